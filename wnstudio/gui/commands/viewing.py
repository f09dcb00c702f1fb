"""Pages, zoom, theme and layout; and help."""

from functools import partial

from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QWidget

from wnstudio.gui.commands.base import Commands, Standard
from wnstudio.gui.state.looks import THEME_CHOICES
from wnstudio.gui.widgets.dialogs import ask
from wnstudio.gui.widgets.wheel import ZOOM_STEP
from wnstudio.version import __version__

_CANVAS_HELP = """On the site plan

Wheel: zoom at the cursor
Middle button, or Space and drag: pan
Drag on empty ground: select several
Ctrl or Shift and click: add to the selection
Double-click, or F2: rename
Page Down, Page Up: select the next, the previous
Arrow keys: nudge; with Shift, five steps
Enter: go to the data of the selection
Alt+1 to Alt+7: insert an element or a plant

On the Today and My designs tabs

Drag from an outlet's dot to an inlet: add a pipe
Drag equipment onto a pipe: add it there
Select a pipe and drag a square: reconnect that end
Drag equipment onto a unit: move it there
Double-click, or Enter: type the flow or duty

In the tables

Type to replace a cell, F2 to edit it
Ctrl+C and Ctrl+V: exchange blocks with a spreadsheet
Delete: clear cells; on a name, remove the row"""
_ABOUT = f"""wnstudio {__version__}

Designs water reuse and heat recovery networks by the method of Ibrić, Ahmetović, Kravanja, Maréchal \
and Kermani, “Synthesis of single and interplant non-isothermal water networks”."""


class ViewCommands(Commands):
    def define(self) -> None:
        area, panels, looks = self.area, self.panels, self.workspace.looks
        pages: dict[str, tuple[QWidget, str]] = {
            "&Site": (area.site, "Ctrl+1"),
            "To&day": (area.today, "Ctrl+Shift+T"),
            "&Flowsheet": (area.flowsheet, "Ctrl+2"),
            "&Pipe plan": (area.pipe_plan, "Ctrl+3"),
            "P&lots": (area.plots, "Ctrl+4"),
            "&My designs": (area.designs, "Ctrl+Shift+E"),
        }
        self.pages = [
            self.action(text, partial(area.show_page, page), [key]) for text, (page, key) in pages.items()
        ]
        docked: dict[str, QWidget] = {
            "&Result": panels.summary,
            "&Details": panels.details,
            "D&ata tables": panels.data,
            "Result &tables": panels.tables,
            "Pro&blems": panels.problems,
        }
        self.go_to_panels = [self.action("&Inspector", panels.inspect, ["Ctrl+I"])] + [
            self.action(text, partial(panels.bring_forward, panel, focus=True), [f"Ctrl+{number}"])
            for number, (text, panel) in enumerate(docked.items(), 5)
        ]
        self.next_table = self.action("&Next table", partial(self._turn_table, 1), ["Ctrl+PgDown"])
        self.previous_table = self.action("Pre&vious table", partial(self._turn_table, -1), ["Ctrl+PgUp"])
        self.zoom_in = self.action(
            "Zoom &in", partial(self._zoom, ZOOM_STEP), [Standard.ZoomIn, "Ctrl+="], "magnify-plus-outline"
        )
        self.zoom_out = self.action(
            "Zoom &out", partial(self._zoom, 1 / ZOOM_STEP), [Standard.ZoomOut], "magnify-minus-outline"
        )
        self.fit = self.action(
            "Fit to &window", lambda: area.drawing().fit(), ["Ctrl+0"], "fit-to-screen-outline"
        )
        self.switches = [
            self.switch("&Grid", partial(self._set_on_canvas, "shows_grid"), "grid"),
            self.switch("S&nap to the grid", partial(self._set_on_canvas, "snaps"), "snap"),
            self.switch(
                "&Result on the site", partial(self._set_on_canvas, "shows_result"), "result_on_site"
            ),
        ]
        self.untouch = self.action("Reset dragged s&ymbols and labels", self._forget_arrangement)
        self.themes = QActionGroup(self)
        for choice, text in THEME_CHOICES.items():
            action = self.themes.addAction(self.action(text, partial(looks.choose, choice)))
            action.setCheckable(True)
            action.setChecked(choice == looks.choice)
        self.toggle_panels = self.action(
            "&Hide or show all panels", panels.toggle_all, ["F11"], "arrow-expand-all"
        )
        self.reset_layout = self.action("Reset the p&anels", panels.reset_layout)
        self.keys = self.action("&Mouse and keys", partial(ask, self.window, _CANVAS_HELP, "OK"), ["F1"])
        self.about = self.action("&About", partial(ask, self.window, _ABOUT, "OK"))

    def _zoom(self, factor: float) -> None:
        self.area.drawing().zoom(factor)

    def _set_on_canvas(self, option: str, value: bool) -> None:
        setattr(self.area.canvas, option, value)
        self.area.canvas.update()

    def _turn_table(self, by: int) -> None:
        panel = (
            self.panels.data if self.panels.foot.currentWidget() is self.panels.data else self.panels.tables
        )
        panel.tabs.setCurrentIndex((panel.tabs.currentIndex() + by) % panel.tabs.count())
        self.panels.bring_forward(panel, focus=True)

    def _forget_arrangement(self) -> None:
        self.document.try_edit("reset the drawings", lambda project: project.changed(arrangement={}))

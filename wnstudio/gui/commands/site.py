"""Ways into the site's settings, and its drawing."""

from functools import partial

from PySide6.QtCore import QPointF

from wnstudio.gui.canvas.backdrop import read_site_drawing
from wnstudio.gui.canvas.tools import MOVE_DRAWING_TOOL, SCALE_TOOL, Tool
from wnstudio.gui.commands.base import Commands
from wnstudio.gui.results.pipe_law import PipeLawDialog
from wnstudio.gui.widgets import dialogs

_SHEETS = ("&Contaminants", "&Distances", "&Forbidden", "&Economics", "U&tilities", "&Rules")


class SiteCommands(Commands):
    def define(self) -> None:
        self.title = self.action("&Name and notes", partial(self.panels.reveal_field, "site", "name"))
        self.sheets = [
            self.action(text, partial(self.panels.show_sheet, text.replace("&", ""))) for text in _SHEETS
        ]
        self.units = self.action("Display &units", partial(self.panels.reveal_field, "display_units", ""))
        self.pipe_law = self.action("&Pipe cost law…", self._derive_pipe_law)
        self.load_drawing = self.action("&Load…", self._load_drawing)
        self.drawing_edits = [
            self.action("&Scale by two points", partial(self._choose_tool, SCALE_TOOL)),
            self.action("&Move", partial(self._choose_tool, MOVE_DRAWING_TOOL)),
            self.action("&Remove", self._remove_drawing),
        ]
        self.area.canvas.tool_changed.connect(self._prompt)
        self.document.changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        for action in self.drawing_edits:
            action.setEnabled(self.document.project.site_drawing is not None)

    def _prompt(self) -> None:
        tool = self.area.canvas.tool
        self.window.statusBar().showMessage(f"{tool.prompt} Esc cancels." if tool else "")

    def _choose_tool(self, tool: Tool) -> None:
        self.area.show_page(self.area.site)
        self.area.canvas.choose_tool(tool)

    def _derive_pipe_law(self) -> None:
        if self.panels.commit_typing():
            dialog = PipeLawDialog(self.document, self.window)
            dialog.exec()
            dialog.deleteLater()

    def _load_drawing(self) -> None:
        kinds = "Pictures (*.png *.jpg *.jpeg *.PNG *.JPG *.JPEG)"
        path = dialogs.file_to_open(self.window, "Site drawing", self.preferences.last_folder(), kinds)
        canvas = self.area.canvas
        corner, width_m = canvas.viewport.position(QPointF()), canvas.width() / canvas.viewport.scale
        if path and self.document.try_edit(
            "load a site drawing", lambda p: p.changed(site_drawing=read_site_drawing(path, corner, width_m))
        ):
            canvas.fit()
            self._choose_tool(SCALE_TOOL)
            self.area.message.tell(f"The drawing has no scale yet. {SCALE_TOOL.prompt}")

    def _remove_drawing(self) -> None:
        self.document.try_edit("remove the site drawing", lambda project: project.changed(site_drawing=None))

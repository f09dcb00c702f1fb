"""The docked panels, and which of them comes forward when."""

from typing import Protocol, runtime_checkable

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QTabWidget, QWidget

from wnstudio.gui.canvas.tools import ELEMENT_TOOLS
from wnstudio.gui.forms.inspector import Inspector
from wnstudio.gui.results.details import DetailsPanel
from wnstudio.gui.results.summary import SummaryPanel
from wnstudio.gui.results.tables import TablesPanel
from wnstudio.gui.shell.problems import ProblemsPanel
from wnstudio.gui.shell.work_area import WorkArea
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.tables.data_panel import DataPanel
from wnstudio.project import edits
from wnstudio.project.elements import ELEMENT_KINDS
from wnstudio.project.problems import Problem

Area = Qt.DockWidgetArea
_SIDE_WIDTH = 330
_LEGIBLE_ZOOM = 0.7
_SMALL_DRAWING = "The drawing is small here. Zoom in with the wheel, or hide the panels (F11)."


@runtime_checkable
class Typing(Protocol):
    def commit_typing(self) -> bool: ...


class Panels:
    def __init__(self, window: QMainWindow, workspace: Workspace, area: WorkArea) -> None:
        self._window, self._document, self._area = window, workspace.document, area
        self.inspector = Inspector(workspace.document, workspace.diagnosis)
        self.data = DataPanel(workspace.document, workspace.diagnosis)
        self.summary, self.details = SummaryPanel(workspace), DetailsPanel(workspace)
        self.tables, self.problems = TablesPanel(workspace), ProblemsPanel(workspace)
        self.side, self.foot = QTabWidget(documentMode=True), QTabWidget(documentMode=True)
        for title, panel in (
            ("Inspector", self.inspector),
            ("Result", self.summary),
            ("Details", self.details),
        ):
            self.side.addTab(panel, title)
        self.foot.setTabPosition(QTabWidget.TabPosition.West)
        self.foot.addTab(self.data, "Data")
        self.foot.addTab(self.tables, "Results")
        self.docks: dict[QWidget, QDockWidget] = {
            widget: self._dock(title, widget)
            for title, widget in (
                ("Properties", self.side),
                ("Problems", self.problems),
                ("Tables", self.foot),
            )
        }
        # Height is what a drawing lacks on a laptop.
        tables = self.docks[self.foot]
        tables.setFeatures(tables.features() | QDockWidget.DockWidgetFeature.DockWidgetVerticalTitleBar)
        window.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        self._state_when_shown = QByteArray()
        self._state_before_making_way: QByteArray | None = None
        self.reset_layout()
        workspace.diagnosis.changed.connect(self._count_problems)
        self.problems.chosen.connect(self.reveal)
        area.tabs.currentChanged.connect(self._follow_page)
        area.canvas.inspection_requested.connect(self.inspect)
        self._document.selection.changed.connect(self._follow_canvas)
        for source in (area.flowsheet, area.pipe_plan, self.tables):
            source.picked.connect(self._follow_pick)
        self._has_offered_room = False
        area.flowsheet.view.found_tidy.connect(self._offer_room)
        self._count_problems()

    def _offer_room(self) -> None:
        """Once in a window's life."""
        view = self._area.flowsheet.view
        is_small = view.isVisible() and view.keeps_fitting and view.transform().m11() < _LEGIBLE_ZOOM
        if is_small and self.foot.isVisible() and not (self._has_offered_room or view.advice.isVisible()):
            self._has_offered_room = True
            view.advice.tell(_SMALL_DRAWING, ("Hide the panels", self.toggle_all))

    def _dock(self, title: str, widget: QWidget) -> QDockWidget:
        dock = QDockWidget(title, self._window)
        dock.setObjectName(title)
        dock.setWidget(widget)
        return dock

    def reset_layout(self) -> None:
        side, problems, foot = self.docks.values()
        for dock, area in (
            (side, Area.RightDockWidgetArea),
            (problems, Area.RightDockWidgetArea),
            (foot, Area.BottomDockWidgetArea),
        ):
            dock.setFloating(False)
            self._window.addDockWidget(area, dock)
            dock.show()
        height = self._window.height()
        self._window.resizeDocks([side], [_SIDE_WIDTH], Qt.Orientation.Horizontal)
        self._window.resizeDocks(
            [side, problems, foot],
            [height * 3 // 4, height // 6, height * 27 // 100],
            Qt.Orientation.Vertical,
        )

    def toggle_all(self) -> None:
        """Gives the whole window to the drawing, and takes it back."""
        if (advice := self._area.flowsheet.view.advice).label.text() == _SMALL_DRAWING:
            advice.hide()
        if any(dock.isVisible() for dock in self.docks.values()):
            self._state_when_shown = self._window.saveState()
            for dock in self.docks.values():
                dock.hide()
        elif self._state_when_shown.isEmpty():
            self.reset_layout()
        else:
            self._window.restoreState(self._state_when_shown)

    def state(self) -> QByteArray:
        """To restore at the next start, which never begins with every panel away."""
        if self._state_before_making_way is not None:
            return self._state_before_making_way
        is_bare = all(dock.isHidden() for dock in self.docks.values())
        return self._state_when_shown if is_bare else self._window.saveState()

    def bring_forward(self, panel: QWidget, *, focus: bool = False) -> None:
        holder = next((tabs for tabs in (self.side, self.foot) if tabs.indexOf(panel) >= 0), None)
        if holder:
            holder.setCurrentWidget(panel)
        dock = self.docks[holder or panel]
        dock.show()
        dock.raise_()
        if focus:
            dock.activateWindow()
            panel.setFocus()

    def inspect(self) -> None:
        self.bring_forward(self.inspector, focus=True)
        self.inspector.focus_on_first_gap()

    def show_sheet(self, title: str) -> None:
        self.data.show_sheet(title)
        self.bring_forward(self.data, focus=True)

    def reveal(self, problem: Problem) -> None:
        """Goes to where the problem is mended."""
        self.reveal_field(problem.place, problem.key)

    def reveal_field(self, place: str, key: str) -> None:
        missing = next((kind for kind in ELEMENT_KINDS if kind.section == place and not key), None)
        if missing:
            self._area.show_page(self._area.site)
            self._area.canvas.choose_tool(ELEMENT_TOOLS[missing])
        elif place == "existing":
            self._area.show_page(self._area.today)
        elif place == "distances_m":
            self._reveal_distance(key)
        else:
            is_element = place in edits.element_names(self._document.project)
            self._document.selection.choose(*([place] if is_element else []))
            self._area.canvas.bring_into_view(place)
            self.bring_forward(self.inspector, focus=True)
            if row := self.inspector.row(place, key):
                self.inspector.focus_on(row)

    def _reveal_distance(self, key: str) -> None:
        self.show_sheet("Distances")
        sheet = self.data.view.sheet
        for row, a in enumerate(sheet.grid.rows):
            for column, b in enumerate(sheet.grid.columns):
                if key == f"{a} to {b}":
                    self.data.view.setCurrentIndex(sheet.index(row, column))

    def commit_typing(self) -> bool:
        """Enters what is being typed anywhere. False if it is refused, and then the user sees why."""
        widget = QApplication.focusWidget()
        while widget and not isinstance(widget, Typing):
            widget = widget.parentWidget()
        if widget is not self.inspector and isinstance(widget, Typing) and not widget.commit_typing():
            return False
        if not self.inspector.commit_typing():
            self.bring_forward(self.inspector)
            return False
        return True

    def _count_problems(self) -> None:
        self.docks[self.problems].setWindowTitle(self.problems.title())

    def _make_way(self) -> None:
        """The panels speak of the project's own design, and beside another network they would mislead."""
        if self._area.stands_alone:
            if any(dock.isVisible() for dock in self.docks.values()):
                self._state_before_making_way = self._window.saveState()
                self.toggle_all()
        elif self._state_before_making_way is not None:
            self._window.restoreState(self._state_before_making_way)
            self._state_before_making_way = None

    def _follow_page(self) -> None:
        self._make_way()
        on_site = self._area.tabs.currentWidget() is self._area.site
        self.side.setCurrentWidget(self.inspector if on_site else self.summary)
        self.foot.setCurrentWidget(self.data if on_site else self.tables)

    def _follow_canvas(self) -> None:
        selection = self._document.selection
        if selection.keys and self._area.canvas.hasFocus():
            is_pipe = (
                isinstance(selection.only, tuple)
                and selection.only not in self._document.project.rules.forbidden
            )
            self.side.setCurrentWidget(self.details if is_pipe else self.inspector)

    def _follow_pick(self) -> None:
        # Whoever has the inspector in front is trying out changes, and keeps it.
        selection = self._document.selection
        if self.side.currentWidget() is not self.inspector or not selection.elements_in(
            self._document.project
        ):
            self.side.setCurrentWidget(self.details if selection.keys else self.summary)

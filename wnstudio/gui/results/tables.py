"""The tables of a result, one to a tab, linked to the selection."""

from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QTabBar, QVBoxLayout

from wnstudio.drawing import tables
from wnstudio.drawing.tables import Table
from wnstudio.drawing.tables.comparison import uses_water
from wnstudio.gui.results.panel import STALE, ResultPanel
from wnstudio.gui.results.table_view import EMPTY, FigureTable
from wnstudio.gui.state.selection import PlantKey
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.widgets.text import HelpLine
from wnstudio.network.result import Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project

Maker = Callable[[Result, VerifiedDesign], Table]
_REFRESH_DELAY_MS = 120


def _of_design(make: Callable[[Project, VerifiedDesign], Table]) -> Maker:
    return lambda result, design: make(result.project, design)


TABLES: dict[str, Maker] = {
    "Streams": _of_design(tables.stream_table),
    "Heat streams": _of_design(tables.heat_stream_table),
    "Branches": _of_design(tables.branch_table),
    "Exchangers": _of_design(tables.exchanger_table),
    "Units": _of_design(tables.unit_table),
    "Works": _of_design(tables.works_table),
    "Costs": _of_design(tables.cost_table),
    "Savings": tables.savings_table,
    "Today's faults": lambda result, _: tables.fault_table(result),
    "Targets": tables.target_table,
    "Utilities": _of_design(tables.utility_table),
    "Discharges": _of_design(tables.discharge_table),
    "Reuse": _of_design(tables.reuse_table),
    "Between plants": _of_design(tables.interplant_table),
    "Limits": _of_design(tables.limit_table),
    "Limit prices": tables.limit_price_table,
    "Alternatives": tables.alternatives_table,
    "Summary": tables.summary_table,
}


def _idle_titles(project: Project) -> set[str]:
    """The tables that this site has no use for."""
    needs = {
        ("Streams", "Units", "Discharges"): uses_water(project) or not project.heat_streams,
        ("Heat streams", "Branches"): project.heat_streams,
        ("Today's faults",): project.is_retrofit,
        ("Reuse", "Between plants"): len(project.plants) > 1,
    }
    return {title for titles, is_needed in needs.items() if not is_needed for title in titles}


class TablesPanel(ResultPanel):
    picked = Signal()
    """The user has selected something here."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, _REFRESH_DELAY_MS)
        self.tabs, self.view = QTabBar(expanding=False, drawBase=False), FigureTable()
        for title in TABLES:
            self.tabs.addTab(title)
        self.note = HelpLine()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for widget in (self.tabs, self.view, self.note):
            layout.addWidget(widget)
        self.setFocusProxy(self.view)
        self._is_choosing = False
        self.tabs.currentChanged.connect(self._turn_page)
        self.view.row_chosen.connect(self._choose)
        self.view.figures.modelReset.connect(self._mark)
        self.document.selection.changed.connect(self._follow_selection)

    @property
    def title(self) -> str:
        return list(TABLES)[self.tabs.currentIndex()]

    def show_table(self, title: str) -> None:
        self.tabs.setCurrentIndex(list(TABLES).index(title))

    def refresh(self) -> None:
        shown, is_stale = self.shown(), self.document.is_stale
        self._offer_tabs(shown[0].project if shown else self.document.project)
        table = TABLES[self.title](*shown) if shown else EMPTY
        self.view.present(table)
        self.note.say(STALE if is_stale else table.note if shown else self.why_empty())
        self.note.setStyleSheet("background: #ffe2b0; color: #1c2733" if is_stale else "")
        self._mark()

    def _offer_tabs(self, project: Project) -> None:
        idle = _idle_titles(project)
        with QSignalBlocker(self.tabs):
            for index, title in enumerate(TABLES):
                if self.tabs.isTabVisible(index) == (title in idle):
                    self.tabs.setTabVisible(index, title not in idle)
            if self.title in idle:
                self.show_table(next(title for title in TABLES if title not in idle))

    def _turn_page(self) -> None:
        self.view.unsort()
        self.refresh()

    def _choose(self, row: int) -> None:
        key = self.view.figures.table.keys[row]
        if self.title == "Alternatives":
            self.document.choose_design(row)
        elif key is not None:
            self._is_choosing = True
            self.document.selection.choose(key)
            self._is_choosing = False
            self.picked.emit()

    def _mark(self) -> None:
        key = self.document.selection.only
        if self.title == "Alternatives":
            self.view.mark_row(
                self.document.design_index
                if self.document.design_index < len(self.view.figures.order)
                else None
            )
        else:
            self.view.mark_key(None if isinstance(key, PlantKey) else key)

    def _follow_selection(self) -> None:
        key, design = self.document.selection.only, self.document.design
        if self._is_choosing or design is None:
            return
        if key is not None and key not in self.view.figures.table.keys and self.isVisible():
            homes: dict[object, str] = dict.fromkeys(
                self.document.selection.elements_in(self.document.project), "Units"
            )
            homes |= {transfer.name: "Exchangers" for transfer in design.heat_transfers}
            homes |= {(stream.source, stream.target): "Streams" for stream in design.streams}
            homes |= {stream.name: "Heat streams" for stream in self.document.project.heat_streams}
            homes |= {(branch.source, branch.target): "Branches" for branch in design.branches}
            self.show_table(homes.get(key, self.title))
        self._mark()

"""A study as a whole: its plot above its tables."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QSplitter, QTabBar, QVBoxLayout, QWidget

from wnstudio.drawing.studies.tables import study_tables
from wnstudio.drawing.style import Theme
from wnstudio.drawing.tables import Table
from wnstudio.gui.results.table_view import EMPTY, FigureTable
from wnstudio.gui.widgets.text import HelpLine
from wnstudio.network.study import Study

if TYPE_CHECKING:
    from wnstudio.drawing.studies.plot import StudyPlot


class TableTabs(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.tabs, self.view, self._note = QTabBar(expanding=False, drawBase=False), FigureTable(), HelpLine()
        self._tables: list[Table] = []
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for widget in (self.tabs, self.view, self._note):
            layout.addWidget(widget)
        self.tabs.currentChanged.connect(self._turn)

    def present(self, tables: list[Table]) -> None:
        earlier, self._tables = self._tables, tables
        if [table.title for table in tables] != [table.title for table in earlier]:
            self.tabs.blockSignals(True)
            while self.tabs.count():
                self.tabs.removeTab(0)
            for table in tables:
                self.tabs.addTab(table.title)
            self.tabs.blockSignals(False)
            self.view.unsort()
        self._show()

    def _turn(self) -> None:
        self.view.unsort()
        self._show()

    def _show(self) -> None:
        table = self._tables[self.tabs.currentIndex()] if self._tables else EMPTY
        self.view.present(table)
        self._note.say(table.note)


class Overview(QSplitter):
    case_opened = Signal(int)

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.plot: StudyPlot | None = None
        self.tables = TableTabs()
        self.addWidget(self.tables)
        self.tables.view.activated.connect(self._open_row)

    def present(self, study: Study, theme: Theme) -> None:
        if self.plot is None:
            from wnstudio.drawing.studies.plot import StudyPlot  # slow to import, so not at launch

            self.plot = StudyPlot()
            self.plot.case_clicked.connect(self.case_opened)
            self.insertWidget(0, self.plot)
            self.setSizes([550, 450])
        if self.plot.theme != theme:
            self.plot.set_theme(theme)
        self.plot.show_study(study)
        self.tables.present(study_tables(study))

    def _open_row(self, index: QModelIndex) -> None:
        figures = self.tables.view.figures
        self.case_opened.emit(int(str(figures.table.keys[figures.order[index.row()]])))

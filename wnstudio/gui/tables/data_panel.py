"""The tables of the project's data, one to a tab."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QStackedWidget,
    QStyle,
    QStyleOptionTab,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from wnstudio.gui.state.diagnosis import Diagnosis
from wnstudio.gui.state.document import Document
from wnstudio.gui.tables.sheet_view import SheetView
from wnstudio.gui.tables.sheets import SHEETS
from wnstudio.gui.widgets.more_button import MoreButton
from wnstudio.gui.widgets.text import HelpLine


class _NarrowTabs(QTabBar):
    """So that all of them fit on a laptop's screen."""

    def tabSizeHint(self, index: int) -> QSize:
        width = self.fontMetrics().horizontalAdvance(self.tabText(index)) + 15
        return QSize(width, super().tabSizeHint(index).height())

    def paintEvent(self, event: QPaintEvent) -> None:
        """The style would cut each title by its own wide margins."""
        with QPainter(self) as painter:
            for index in sorted(range(self.count()), key=lambda index: index == self.currentIndex()):
                self.initStyleOption(tab := QStyleOptionTab(), index)
                tab.text = ""
                self.style().drawControl(QStyle.ControlElement.CE_TabBarTab, tab, painter, self)
                painter.drawText(self.tabRect(index), Qt.AlignmentFlag.AlignCenter, self.tabText(index))


class DataPanel(QWidget):
    def __init__(self, document: Document, diagnosis: Diagnosis) -> None:
        super().__init__()
        self._document, self._diagnosis = document, diagnosis
        self._views: dict[str, SheetView] = {}
        self.tabs = _NarrowTabs(expanding=False, drawBase=False)
        for title in SHEETS:
            self.tabs.addTab(title)
        self._stack = QStackedWidget()
        self.help, self.more = HelpLine(), MoreButton()
        self.more.toggled.connect(self._refresh)
        foot = QHBoxLayout()
        foot.addWidget(self.help, 1)
        foot.addWidget(self.more)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for widget in (self.tabs, self._stack):
            layout.addWidget(widget)
        layout.addLayout(foot)
        self.tabs.currentChanged.connect(self._show_current)
        self.show_sheet("Process units")
        document.changed.connect(self._refresh)
        document.selection.changed.connect(self._follow_selection)

    def show_sheet(self, title: str) -> SheetView:
        self.tabs.setCurrentIndex(list(SHEETS).index(title))
        return self.view

    def _show_current(self) -> None:
        title = list(SHEETS)[self.tabs.currentIndex()]
        if title not in self._views:
            self._views[title] = SheetView(self._document, self._diagnosis, SHEETS[title])
            self._views[title].explained.connect(self.help.say)
            self._stack.addWidget(self._views[title])
        self.view = self._views[title]
        self._refresh()
        self._stack.setCurrentWidget(self.view)
        self.setFocusProxy(self.view)
        self.help.say(self.view.sheet.grid.help)

    def _refresh(self) -> None:
        self.view.shows_more = self.more.isChecked()
        self.view.refresh()
        self.more.setEnabled(bool(self.view.sheet.grid.spare_columns or self.view.sheet.grid.spare_rows))

    def _follow_selection(self) -> None:
        self.view.follow_selection()

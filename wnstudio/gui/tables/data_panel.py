"""The tables of the project's data, one to a tab."""

from PySide6.QtWidgets import QStackedWidget, QTabBar, QVBoxLayout, QWidget

from wnstudio.gui.state.document import Document
from wnstudio.gui.tables.sheet_view import SheetView
from wnstudio.gui.tables.sheets import SHEETS
from wnstudio.gui.widgets.text import HelpLine


class DataPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._views: dict[str, SheetView] = {}
        self.tabs = QTabBar(expanding=False, drawBase=False)
        for title in SHEETS:
            self.tabs.addTab(title)
        self._stack = QStackedWidget()
        self.help = HelpLine()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for widget in (self.tabs, self._stack, self.help):
            layout.addWidget(widget)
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
            self._views[title] = SheetView(self._document, SHEETS[title])
            self._views[title].explained.connect(self.help.say)
            self._stack.addWidget(self._views[title])
        self.view = self._views[title]
        self.view.refresh()
        self._stack.setCurrentWidget(self.view)
        self.setFocusProxy(self.view)
        self.help.say(self.view.sheet.grid.help)

    def _refresh(self) -> None:
        self.view.refresh()

    def _follow_selection(self) -> None:
        self.view.follow_selection()

"""Puts the panels and the commands together."""

from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from wnstudio.assets import RESOURCES
from wnstudio.gui.commands.files import spreadsheet_suffixes
from wnstudio.gui.commands.menus import Menus
from wnstudio.gui.shell.panels import Panels
from wnstudio.gui.shell.start_screen import StartScreen
from wnstudio.gui.shell.status import SolveStatus
from wnstudio.gui.shell.work_area import WorkArea
from wnstudio.gui.state.workspace import Workspace

_FIRST_SIZE = (1560, 940)
_PRELOAD_DELAY_MS = 300


class MainWindow(QMainWindow):
    def __init__(self, user_folder: Path) -> None:
        super().__init__()
        self.workspace = Workspace(user_folder, self)
        self.document = self.workspace.document
        self._restore_geometry()
        self.area, self.start_screen = WorkArea(self.workspace), StartScreen(self.workspace)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_screen)
        self.setCentralWidget(self._pages)
        self._pages.addWidget(self.area)
        self.panels = Panels(self, self.workspace, self.area)
        self.menus = Menus(self, self.workspace, self.area, self.panels)
        self.status = SolveStatus(self.workspace)
        self.statusBar().addPermanentWidget(self.status)
        self.setWindowIcon(QIcon(str(RESOURCES / "icon.svg")))
        self.setAcceptDrops(True)
        self._show_start_screen()
        self.document.replaced.connect(self._show_project)
        document = self.document
        for signal in (document.changed, document.result_changed, document.studies_changed, document.saved):
            signal.connect(self._retitle)

    @property
    def has_project(self) -> bool:
        return self._pages.currentWidget() is self.area

    def _show_start_screen(self) -> None:
        files = self.menus.files
        self.start_screen.beginnings = [
            ("file-plus-outline", "New site", "Draw it on an empty plan", files.start_new),
            ("folder-open-outline", "Open…", "A project that you saved", files.choose_and_open),
            ("table-arrow-left", "Import…", "A spreadsheet of your units", files.choose_and_import),
        ]
        self.start_screen.example_chosen.connect(files.open_example)
        self.start_screen.file_chosen.connect(files.open_file)
        for part in (*self.panels.docks.values(), self.menus.tool_bar):
            part.hide()
        self.menus.set_project_open(False)
        self.setWindowTitle("wnstudio")

    def _show_project(self) -> None:
        if not self.has_project:
            self._pages.setCurrentWidget(self.area)
            self._pages.removeWidget(self.start_screen)
            self.menus.set_project_open(True)
            self.menus.tool_bar.show()
            self.panels.reset_layout()
            QTimer.singleShot(_PRELOAD_DELAY_MS, self, self.workspace.preload)
            self.restoreState(self.workspace.preferences.blob("panels"))
        self.area.show_page(self.area.site)
        self.panels.side.setCurrentWidget(
            self.panels.summary if self.document.result else self.panels.inspector
        )

    def _retitle(self) -> None:
        # Qt takes [*] for the mark of unsaved changes, and two of them for the text itself.
        self.setWindowTitle(f"{self.document.title.replace('[*]', '[*][*]')}[*] – wnstudio")
        self.setWindowModified(self.document.is_modified)

    def _restore_geometry(self) -> None:
        """Qt itself moves a window whose screen has gone onto one that is there."""
        if not self.restoreGeometry(self.workspace.preferences.blob("geometry")):
            screen = QGuiApplication.primaryScreen().availableGeometry()
            self.resize(min(_FIRST_SIZE[0], screen.width() - 8), min(_FIRST_SIZE[1], screen.height() - 40))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        suffixes = (".wns", *spreadsheet_suffixes())
        event.setAccepted(len(urls) == 1 and urls[0].toLocalFile().lower().endswith(suffixes))

    def dropEvent(self, event: QDropEvent) -> None:
        self.menus.files.open_file(Path(event.mimeData().urls()[0].toLocalFile()))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.workspace.is_closed and not self.menus.files.may_leave():
            event.ignore()
            return
        self.workspace.preferences.put("geometry", self.saveGeometry())
        if self.has_project:
            self.workspace.preferences.put("panels", self.panels.state())
        self.hide()
        self.workspace.close(keep_work=False)

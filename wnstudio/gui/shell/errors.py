"""What the user sees of a fault in the program itself."""

import platform
import sys
import threading
import traceback
from collections.abc import Callable
from types import TracebackType

import PySide6
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QVBoxLayout, QWidget

from wnstudio.gui.widgets.text import plain_label
from wnstudio.version import __version__


class ErrorDialog(QDialog):
    def __init__(self, parent: QWidget, details: str, save_as: Callable[[], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Unexpected error")
        self.details = QPlainTextEdit(details, readOnly=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        role = QDialogButtonBox.ButtonRole.ActionRole
        buttons.addButton("C&opy details", role).clicked.connect(
            lambda: QGuiApplication.clipboard().setText(details)
        )
        buttons.addButton("&Save work as…", role).clicked.connect(lambda: save_as())
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(
            plain_label("Something went wrong inside wnstudio. Your work is still open.", bold=True)
        )
        layout.addWidget(plain_label("Save it, and send these details with your report of the fault."))
        layout.addWidget(self.details)
        layout.addWidget(buttons)
        self.resize(680, 400)


class ErrorReporter(QObject):
    """Catches what no other code did, on any thread."""

    _caught = Signal(str)

    def __init__(self, window: QWidget, save_as: Callable[[], object]) -> None:
        super().__init__(window)
        self._window, self._save_as = window, save_as
        self.dialog: ErrorDialog | None = None
        self._seen: set[str] = set()
        # Queued, because the error may come from the middle of a repaint.
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self._catch
        threading.excepthook = lambda args: self._catch(args.exc_type, args.exc_value, args.exc_traceback)

    def _catch(
        self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
    ) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        if sys.stderr:
            sys.stderr.write(details)
        # A fault in painting comes back at every repaint, and must not bar the way to saving.
        if details not in self._seen or "in paint" not in details:
            self._seen.add(details)
            self._caught.emit(details)

    def _show(self, details: str) -> None:
        if self.dialog is None or not self.dialog.isVisible():
            versions = f"wnstudio {__version__}, Python {platform.python_version()}, Qt {PySide6.__version__}"
            self.dialog = ErrorDialog(
                self._window, f"{versions}, {platform.platform()}\n\n{details}", self._save_as
            )
            self.dialog.show()

"""Starts and ends the program."""

from __future__ import annotations

import gc
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from wnstudio.drawing.fonts import load_fonts
from wnstudio.gui.shell.errors import ErrorReporter
from wnstudio.gui.state.preferences import user_folder

if TYPE_CHECKING:
    from wnstudio.gui.main_window import MainWindow


def open_window(folder: Path) -> MainWindow:
    """Needs a QApplication. `folder` holds the settings and the recovery files."""
    from wnstudio.gui.main_window import MainWindow  # not before `run` has paused the collector

    # The one style that follows our palettes on every platform.
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")
    load_fonts()
    window = MainWindow(folder)
    window.show()
    return window


def begin(window: MainWindow, path: Path | None) -> None:
    if path:
        window.menus.files.open_file(path)
    window.menus.files.offer_recovery()


def _end_on_signals(window: MainWindow) -> None:
    """Ctrl+C asks nothing: the next start offers what was unsaved."""

    def end(number: int) -> None:
        window.workspace.close(keep_work=True)
        QApplication.exit(128 + number)

    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):
            # Through the event loop, because a handler may cut into the middle of an edit.
            signal.signal(number, lambda caught, _: QTimer.singleShot(0, lambda: end(caught)))


def run(path: Path | None) -> int:
    # What is made at launch stays for good: collecting among it would only cost time.
    gc.disable()
    application = QApplication.instance() or QApplication(sys.argv[:1])
    application.setApplicationName("wnstudio")
    window = open_window(user_folder())
    gc.freeze()
    ErrorReporter(window, window.menus.files.save_work_as).install()
    _end_on_signals(window)
    QTimer.singleShot(0, lambda: begin(window, path))
    status = application.exec()
    window.workspace.close(keep_work=True)
    return status

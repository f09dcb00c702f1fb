"""Qt for a process that shows no window."""

import sys

from PySide6.QtCore import QThread
from PySide6.QtWidgets import QApplication


def start_qt() -> None:
    """Needs no display. An application that already runs is used as it is."""
    # On Windows the offscreen platform knows no system fonts, and the usual one needs no screen.
    platform = "windows" if sys.platform == "win32" else "offscreen"
    application = QApplication.instance() or QApplication(["wnstudio", "-platform", platform])
    if not isinstance(application, QApplication) or QThread.currentThread() is not application.thread():
        raise RuntimeError("Qt paints on the thread of a QApplication, or in a process of its own")

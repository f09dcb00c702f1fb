"""The real program in a process of its own, for tests that kill or interrupt it."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication


@contextmanager
def running_program(home, path, key):
    """It opens `path`, selects everything, and presses `key` ten times a second."""
    program = subprocess.Popen(
        [sys.executable, "-m", __name__, str(path), key],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"WNSTUDIO_HOME": str(home), "QT_QPA_PLATFORM": "offscreen"},
        start_new_session=True,
    )
    try:
        yield program
    finally:
        program.kill()
        program.wait()


def still_running(processes):
    def is_running(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return list(filter(is_running, processes))


def _main(path, key):
    from wnstudio.gui.app import run

    def press():
        if focus := QApplication.focusWidget():
            QTest.keyClick(focus, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
            QTest.keyClick(focus, Qt.Key[f"Key_{key}"])

    timer = QTimer(QApplication([]), interval=100)
    timer.timeout.connect(press)
    timer.start()
    return run(Path(path))


if __name__ == "__main__":
    sys.exit(_main(*sys.argv[1:]))

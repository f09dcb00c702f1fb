"""Work that must not hold up the window."""

import gc
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

T = TypeVar("T")


class Background(QObject):
    """Runs jobs in turn on one thread, and hands each finished future back on the window's thread."""

    _done = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1, "background")
        self._is_closed = False
        self.pending = 0
        self._done.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def run(self, job: Callable[[], T], then: Callable[[Future[T]], object]) -> None:
        if not self._is_closed:
            self.pending += 1
            self._thread.submit(job).add_done_callback(lambda future: self._done.emit(then, future))

    def close(self) -> None:
        """Waits for the jobs, but calls nobody back."""
        self._is_closed = True
        self._thread.shutdown()

    def _deliver(self, then: Callable[[Future[Any]], object], future: Future[Any]) -> None:
        self.pending -= 1
        if not self._is_closed:
            then(future)


class ThreadManners(QObject):
    """Lets Python's threads run beside Qt's event loop, until `close`."""

    _TICK_MS = 200
    _TICKS_TO_A_FULL_COLLECTION = 300

    def __init__(self, parent: QObject, is_busy: Callable[[], bool]) -> None:
        super().__init__(parent)
        self._is_busy, self._ticks = is_busy, 0
        # Each call from Qt into Python waits this long for a busy thread, and a repaint makes hundreds.
        self._switch_interval = sys.getswitchinterval()
        sys.setswitchinterval(1e-4)
        # The collector would destroy Qt's objects on whichever thread happened to set it off.
        self._was_collecting = gc.isenabled()
        gc.disable()
        self._timer = QTimer(self, interval=self._TICK_MS)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    def _collect(self) -> None:
        self._ticks += 1
        if self._ticks >= self._TICKS_TO_A_FULL_COLLECTION and not self._is_busy():
            self._ticks = 0
            gc.collect()
        else:
            gc.collect(1)

    def close(self) -> None:
        self._timer.stop()
        sys.setswitchinterval(self._switch_interval)
        if self._was_collecting:
            gc.enable()

"""A solve or a study in a thread of its own, which the window polls."""

from threading import Event, Thread
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from wnstudio.gui.state.document import Document
from wnstudio.solver.runtime.keeper import WorkerKeeper

POLL_MS = 100


class Stoppable(Thread):
    def __init__(self, name: str) -> None:
        super().__init__(name=name, daemon=True)
        self.stop, self.abort = Event(), Event()
        """The first ends the search, and the second the finishing work too."""


RunT = TypeVar("RunT", bound=Stoppable)


class Runner(QObject, Generic[RunT]):
    """Holds one thread at a time. Opening another project abandons it."""

    running_changed = Signal()

    def __init__(self, document: Document, keeper: WorkerKeeper) -> None:
        super().__init__(document)
        self._document, self._keeper = document, keeper
        self._run: RunT | None = None
        self._abandoned: list[RunT] = []
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        document.replaced.connect(self.abandon)

    @property
    def is_running(self) -> bool:
        return self._run is not None

    @property
    def is_stopping(self) -> bool:
        return self._run is not None and self._run.stop.is_set()

    def stop(self) -> None:
        """The second time, it cuts the finishing work short."""
        if self._run:
            (self._run.abort if self.is_stopping else self._run.stop).set()
            self.running_changed.emit()

    def abandon(self) -> None:
        if self._run:
            self._run.abort.set()
            self._run.stop.set()
            self._abandoned = [*(run for run in self._abandoned if run.is_alive()), self._run]
            self._end()

    def close(self) -> None:
        """Returns once the workers are handed back."""
        self.abandon()
        for run in self._abandoned:
            run.join()

    def _begin(self, run: RunT) -> None:
        self._run = run
        run.start()
        self._timer.start()
        self.running_changed.emit()

    def _end(self) -> None:
        self._run = None
        self._timer.stop()
        self.running_changed.emit()

    def _poll(self) -> None:
        raise NotImplementedError

"""The background thread that drives a solve."""

from contextlib import suppress
from dataclasses import dataclass
from threading import Event, Thread

from PySide6.QtCore import QObject, QTimer, Signal

from wnstudio.gui.state.document import Document, sentence
from wnstudio.network.result import Progress, Result
from wnstudio.project.problems import InputError
from wnstudio.project.project import Project

POLL_MS = 100
_NICENESS = 7


@dataclass(frozen=True)
class SolveOptions:
    time_limit: float | None = None
    seed: int = 0
    workers: int | None = None
    scheduler: str | None = None


def let_the_window_go_first() -> None:
    """The workers fill every core, and at equal priority they would triple the time of each repaint."""
    import psutil

    window = psutil.Process()
    for worker in window.children():
        with suppress(psutil.Error):
            worker.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", window.nice() + _NICENESS))


def report_failure(document: Document, error: Exception) -> None:
    """A scheduler that does not answer is for the user to mend; anything else is a fault of ours."""
    if not isinstance(error, InputError):
        raise error
    document.refused.emit(f"{sentence(str(error))}. Solve ▸ Options holds the scheduler's address.")


class _Run(Thread):
    """Touches no Qt object: the window polls it, and so never falls behind a flood of progress."""

    def __init__(self, project: Project, start_from: Result | None, options: SolveOptions) -> None:
        super().__init__(name="solve", daemon=True)
        self.project, self.start_from, self.options = project, start_from, options
        self.stop = Event()
        self.progress = Progress("Starting", 0.0, None)
        self.outcome: Result | Exception | None = None

    def run(self) -> None:
        try:
            from wnstudio.solve.driver import solve_project  # slow to import, so not at launch

            self.outcome = solve_project(
                self.project,
                time_limit=self.options.time_limit,
                seed=self.options.seed,
                workers=self.options.workers,
                scheduler=self.options.scheduler,
                start_from=self.start_from,
                on_progress=self._note,
                stop=self.stop,
            )
        except Exception as error:
            self.outcome = error

    def _note(self, progress: Progress) -> None:
        if int(progress.seconds) != int(self.progress.seconds) or not self.progress.seconds:
            let_the_window_go_first()
        self.progress = progress


class Solver(QObject):
    """Puts each better design into the document as it is found."""

    running_changed = Signal()
    progressed = Signal(object)
    finished = Signal(object)
    """With the Result. Not sent for a solve that was abandoned or that failed."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._run: _Run | None = None
        self._abandoned: list[_Run] = []
        self._shown: Progress | None = None
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        document.replaced.connect(self.abandon)

    @property
    def is_running(self) -> bool:
        return self._run is not None

    @property
    def project(self) -> Project | None:
        """What is being solved."""
        return self._run.project if self._run else None

    def start(self, options: SolveOptions, *, afresh: bool = False) -> None:
        self.abandon()
        self._run = _Run(self._document.project, None if afresh else self._document.result, options)
        self._shown = None
        self._run.start()
        self._timer.start()
        self.running_changed.emit()

    def stop(self) -> None:
        if self._run:
            self._run.stop.set()

    def abandon(self) -> None:
        if self._run:
            self.stop()
            self._abandoned = [*(run for run in self._abandoned if run.is_alive()), self._run]
            self._end()

    def close(self) -> None:
        """Returns once the workers are gone."""
        self.abandon()
        for run in self._abandoned:
            run.join()

    def _end(self) -> None:
        self._run = None
        self._timer.stop()
        self.running_changed.emit()

    def _poll(self) -> None:
        if self._run is None:
            return
        if self._run.outcome is not None:
            self._finish(self._run, self._run.outcome)
        elif self._run.progress is not self._shown:
            self._show(self._run, self._run.progress)

    def _show(self, run: _Run, progress: Progress) -> None:
        earlier, self._shown = self._shown and self._shown.best, progress
        best = progress.best
        if best and (not earlier or best.total_annual_cost != earlier.total_annual_cost):
            so_far = Result(
                run.project,
                "solved",
                (best,),
                history=progress.history,
                seed=run.options.seed,
                seconds=progress.seconds,
                tries=progress.tries,
                lower_bound=progress.lower_bound,
            )
            self._document.set_result(so_far)
        self.progressed.emit(progress)

    def _finish(self, run: _Run, outcome: Result | Exception) -> None:
        self._end()
        if isinstance(outcome, Exception):
            report_failure(self._document, outcome)
            return
        # Stopping before the first design must not cost the user the result that they had.
        if outcome.status != "not_found" or not run.stop.is_set():
            self._document.set_result(outcome)
        self.finished.emit(outcome)

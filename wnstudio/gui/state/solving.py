"""The background thread that drives a solve."""

from contextlib import suppress
from dataclasses import dataclass

from PySide6.QtCore import Signal

from wnstudio.gui.state.document import Document, sentence
from wnstudio.gui.state.threads import Runner, Stoppable
from wnstudio.network.design import Design
from wnstudio.network.result import Progress, Result
from wnstudio.project.problems import InputError
from wnstudio.project.project import Project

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


class _Run(Stoppable):
    """Touches no Qt object: the window polls it, and so never falls behind a flood of progress."""

    def __init__(
        self, project: Project, start_from: Result | tuple[Design, ...] | None, options: SolveOptions
    ) -> None:
        super().__init__("solve")
        self.project, self.start_from, self.options = project, start_from, options
        self.progress = Progress("Starting", 0.0, None)
        self.outcome: Result | Exception | None = None

    def run(self) -> None:
        try:
            from wnstudio.solver.runtime.driver import solve_project  # slow to import, so not at launch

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


class Solver(Runner[_Run]):
    """Puts each better design into the document as it is found."""

    progressed = Signal(object)
    finished = Signal(object)
    """With the Result. Not sent for a solve that was abandoned or that failed."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._shown: Progress | None = None

    @property
    def project(self) -> Project | None:
        """What is being solved."""
        return self._run.project if self._run else None

    def start(self, options: SolveOptions, *, afresh: bool = False) -> None:
        self.abandon()
        self._run = _Run(
            self._document.project,
            None if afresh else self._document.result or self._document.starts,
            options,
        )
        self._shown = None
        self._begin(self._run)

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

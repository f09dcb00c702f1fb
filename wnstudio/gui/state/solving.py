"""The background thread that drives a solve."""

from dataclasses import dataclass, replace

from PySide6.QtCore import Signal

from wnstudio.gui.state.document import Document, sentence
from wnstudio.gui.state.preferences import Preferences
from wnstudio.gui.state.threads import Runner, Stoppable
from wnstudio.network.design import Design
from wnstudio.network.result import Progress, Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.problems import InputError
from wnstudio.project.project import Project
from wnstudio.solver.runtime.keeper import WorkerKeeper
from wnstudio.solver.runtime.workers import SolverFailure

FINISHING = "Finishing"
"""The stage that follows the search."""


@dataclass(frozen=True)
class SolveOptions:
    time_limit: float | None = None
    seed: int = 0
    workers: int | None = None
    scheduler: str | None = None


def saved_options(preferences: Preferences) -> SolveOptions:
    count, scheduler = preferences.count, preferences.text("scheduler") or None
    return SolveOptions(count("time_limit") or None, count("seed"), count("workers") or None, scheduler)


def report_failure(document: Document, error: Exception) -> None:
    """A silent scheduler or a broken installation is for the user to mend; all else is a fault of ours."""
    if isinstance(error, SolverFailure):
        document.refused.emit(str(error))
    elif isinstance(error, InputError):
        document.refused.emit(f"{sentence(str(error))}. Solve ▸ Options holds the scheduler's address.")
    else:
        raise error


class _Run(Stoppable):
    """Touches no Qt object: the window polls it, and so never falls behind a flood of progress."""

    def __init__(
        self,
        project: Project,
        start_from: Result | tuple[Design, ...] | None,
        options: SolveOptions,
        keeper: WorkerKeeper,
    ) -> None:
        super().__init__("solve")
        self._keeper = keeper
        self.project, self.start_from, self.options = project, start_from, options
        self.progress = Progress("Starting", 0.0, None)
        self.outcome: Result | Exception | None = None

    def run(self) -> None:
        try:
            from wnstudio.solver.runtime.driver import solve_project  # slow to import, so not at launch

            with self._keeper.lend(self.options.workers, self.options.scheduler) as pool:
                result = solve_project(
                    self.project,
                    time_limit=self.options.time_limit,
                    seed=self.options.seed,
                    pool=pool,
                    start_from=self.start_from,
                    on_progress=self._note,
                    stop=self.stop,
                    abort=self.abort,
                )
            self.outcome = result
        except Exception as error:
            self.outcome = error

    def _note(self, progress: Progress) -> None:
        self.progress = progress


def _news(progress: Progress) -> tuple[object, ...]:
    cost = progress.best and progress.best.total_annual_cost
    return cost, progress.lower_bound, progress.stage.startswith(FINISHING)


class Solver(Runner[_Run]):
    """Puts each better design into the document as it is found."""

    progressed = Signal(object)
    finished = Signal(object)
    """With the Result. Not sent for a solve that was abandoned or that failed."""

    def __init__(self, document: Document, keeper: WorkerKeeper) -> None:
        super().__init__(document, keeper)
        self._shown: Progress | None = None
        self._kept: VerifiedDesign | None = None

    @property
    def project(self) -> Project | None:
        """What is being solved."""
        return self._run.project if self._run else None

    @property
    def is_finishing(self) -> bool:
        """The search is over, and its design is waiting for the baseline and the bound."""
        shown = self._shown
        return bool(
            self._run and shown and shown.best and (self.is_stopping or shown.stage.startswith(FINISHING))
        )

    def start(self, options: SolveOptions, *, afresh: bool = False, own: Design | None = None) -> None:
        """From the user's `own` design alone, if there is one. The best design so far is then kept too."""
        self.abandon()
        document = self._document
        start_from = (own,) if own else None if afresh else document.result or document.starts
        self._run = _Run(document.project, start_from, options, self._keeper)
        self._kept = document.result.best if own and document.result and not document.is_stale else None
        self._shown = None
        self._begin(self._run)

    def _with_kept(self, result: Result) -> Result:
        return result.with_design(self._kept) if self._kept else result

    def _poll(self) -> None:
        if self._run is None:
            return
        if self._run.outcome is not None:
            self._finish(self._run, self._run.outcome)
        elif self._run.progress is not self._shown:
            self._show(self._run, self._run.progress)

    def _show(self, run: _Run, progress: Progress) -> None:
        earlier, self._shown = self._shown, progress
        if (best := progress.best) and (not earlier or _news(progress) != _news(earlier)):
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
            self._document.set_result(self._with_kept(so_far))
        self.progressed.emit(progress)

    def _finish(self, run: _Run, outcome: Result | Exception) -> None:
        self._end()
        if isinstance(outcome, Exception):
            # What was found before the failure must not pass for the end of a whole search.
            if self._shown and self._shown.best and (so_far := self._document.result):
                cause = str(outcome) if isinstance(outcome, SolverFailure) else f"The solve failed: {outcome}"
                self._document.set_result(replace(so_far, notices=(cause,), cut_short=True))
            report_failure(self._document, outcome)
            return
        outcome = self._with_kept(outcome) if outcome.designs or not run.stop.is_set() else outcome
        # Stopping before the first design must not cost the user the result that they had.
        if outcome.status != "not_found" or not run.stop.is_set():
            self._document.set_result(outcome)
        self.finished.emit(outcome)

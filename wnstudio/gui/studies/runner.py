"""The background thread that drives a study."""

from collections.abc import Sequence

from PySide6.QtCore import Signal

from wnstudio.gui.state.document import Document
from wnstudio.gui.state.solving import SolveOptions, report_failure
from wnstudio.gui.state.threads import Runner, Stoppable
from wnstudio.network.design import Design
from wnstudio.network.result import Progress
from wnstudio.network.study import Study
from wnstudio.solver.runtime.keeper import WorkerKeeper


class _Run(Stoppable):
    """Touches no Qt object: the window polls it."""

    def __init__(
        self, study: Study, options: SolveOptions, starts: Sequence[Design], again: bool, keeper: WorkerKeeper
    ) -> None:
        super().__init__("study")
        self.planned = self.study = study
        self._options, self._starts, self._again, self._keeper = options, starts, again, keeper
        self.working_on: tuple[int, Progress] | None = None
        """A case, and how its search is going."""
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            from wnstudio.solver.runtime.studies import solve_study  # slow to import, so not at launch

            with self._keeper.lend(self._options.workers, self._options.scheduler) as pool:
                solve_study(
                    self.planned,
                    time_limit=self._options.time_limit,
                    seed=self._options.seed,
                    pool=pool,
                    start_from=self._starts,
                    again=self._again,
                    on_case=self._keep,
                    on_progress=self._note,
                    stop=self.stop,
                )
        except Exception as error:
            self.error = error

    def _keep(self, study: Study) -> None:
        self.study = study

    def _note(self, case: int, progress: Progress) -> None:
        self.working_on = case, progress


class StudyRunner(Runner[_Run]):
    """Puts the study into the document as each case is solved, so that autosave keeps it."""

    progressed = Signal()

    def __init__(self, document: Document, keeper: WorkerKeeper) -> None:
        super().__init__(document, keeper)
        self._replaced: Study | None = None

    def is_working_on(self, study: Study) -> bool:
        return self._run is not None and self._run.planned.question == study.question

    @property
    def working_on(self) -> tuple[int, Progress] | None:
        return self._run.working_on if self._run else None

    def start(self, study: Study, options: SolveOptions, *, again: bool = False) -> None:
        """Its first starts are the project's own design and those of the study that it replaces."""
        self.abandon()
        document = self._document
        self._replaced = document.study_of(study.question)
        known = [document.result.best if document.result else None]
        known += [case.best for case in self._replaced.cases] if self._replaced else []
        self._run = _Run(study, options, [best.design for best in known if best], again, self._keeper)
        document.keep_study(study)
        self._begin(self._run)

    def _poll(self) -> None:
        if (run := self._run) is None:
            return
        has_ended = not run.is_alive()
        self._document.keep_study(run.study)
        self.progressed.emit()
        if not has_ended:
            return
        # Ending before the first case must not cost the user the study that they had.
        if self._replaced and run.study is run.planned and not run.study.is_finished:
            self._document.keep_study(self._replaced)
        self._end()
        if run.error:
            report_failure(self._document, run.error)

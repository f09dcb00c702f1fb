"""Everything that one window's panels and commands share."""

from concurrent.futures import Future
from functools import partial
from importlib import import_module
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QGuiApplication

from wnstudio.gui.state.appraisals import Appraiser
from wnstudio.gui.state.background import Background, ThreadManners
from wnstudio.gui.state.diagnosis import Diagnosis
from wnstudio.gui.state.document import Document
from wnstudio.gui.state.looks import Looks
from wnstudio.gui.state.preferences import Preferences
from wnstudio.gui.state.recovery import Autosave
from wnstudio.gui.state.solving import Solver, saved_options
from wnstudio.gui.studies.runner import StudyRunner
from wnstudio.solver.runtime.keeper import WorkerKeeper


class Workspace:
    def __init__(self, user_folder: Path, parent: QObject) -> None:
        self.recovery_folder = user_folder / "recovery"
        self.preferences = Preferences(user_folder)
        self.looks = Looks(self.preferences, parent)
        self.document = Document(parent)
        self.diagnosis = Diagnosis(self.document)
        self._keeper = WorkerKeeper()
        self.solver = Solver(self.document, self._keeper)
        self.study_runner = StudyRunner(self.document, self._keeper)
        self.autosave = Autosave(self.document, self.recovery_folder)
        self.drawing_thread, self.export_thread = Background(parent), Background(parent)
        self._appraising_thread = Background(parent)
        self.appraiser = Appraiser(self.document, self.diagnosis, self._appraising_thread)
        self._manners = ThreadManners(parent, self._is_busy)
        self.is_closed = False

    def preload(self) -> None:
        """Gets ready for the first solve, while the user is still looking around."""
        self.start_workers()
        for module in ("wnstudio.drawing.flowsheet", "wnstudio.solver.runtime.driver"):
            self.drawing_thread.run(partial(import_module, module), Future.result)

    def start_workers(self) -> None:
        options = saved_options(self.preferences)
        self.drawing_thread.run(
            partial(self._keeper.warm_up, options.workers, options.scheduler), Future.result
        )

    def _is_busy(self) -> bool:
        return self.solver.is_running or self.study_runner.is_running or bool(QGuiApplication.mouseButtons())

    def close(self, *, keep_work: bool) -> None:
        """With `keep_work`, the next start offers what is unsaved."""
        if not self.is_closed:
            self.is_closed = True
            self._keeper.close()
            self.solver.abandon()
            self.study_runner.abandon()
            self.appraiser.abandon()
            self.document.history.blockSignals(True)  # it would signal from its destructor
            self.autosave.close(keep_work=keep_work)
            for part in (
                self.solver,
                self.study_runner,
                self.drawing_thread,
                self.export_thread,
                self._appraising_thread,
                self._manners,
            ):
                part.close()

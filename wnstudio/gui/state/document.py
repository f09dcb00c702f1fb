"""The open project, its result, its file and its undo history."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import ValidationError
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from wnstudio.files.project_file import write_project
from wnstudio.gui.state.selection import Selection
from wnstudio.network.design import Design
from wnstudio.network.result import Result
from wnstudio.network.study import Study
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.digest import inputs_digest
from wnstudio.project.edits import EditRefused
from wnstudio.project.numbers import NumberError
from wnstudio.project.problems import explain
from wnstudio.project.project import Project, new_project

Change = Callable[[Project], Project]


@contextmanager
def worded_refusals() -> Iterator[None]:
    """Turns each way in which an edit can be refused into EditRefused."""
    try:
        yield
    except ValidationError as error:
        cause = explain(error)
        raise EditRefused(f"It {cause}." if cause.startswith("must") else f"{sentence(cause)}.") from None
    except NumberError as error:
        raise EditRefused(str(error)) from None


def sentence(words: str) -> str:
    return words[:1].upper() + words[1:]


def file_fingerprint(path: Path) -> str | None:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None


@dataclass
class _Moment:
    """A point in the history, shared by the steps before and after it."""

    project: Project


class _Step(QUndoCommand):
    """Projects are immutable and share their parts, so a step simply holds both."""

    def __init__(self, title: str, show: Callable[[_Moment], None], before: _Moment, after: _Moment) -> None:
        super().__init__(title.replace("&", "&&").replace("\n", " "))
        self._show, self._before, self.after = show, before, after
        self.continues_last = False

    def undo(self) -> None:
        self._show(self._before)

    def redo(self) -> None:
        self._show(self.after)

    def id(self) -> int:
        return 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if isinstance(other, _Step) and other.continues_last and other.text() == self.text():
            self.after = other.after
            return True
        return False


class Document(QObject):
    replaced = Signal()
    """Another project was loaded. The signals of change follow."""
    changed = Signal()
    amended = Signal()
    """The flows and duties of one of the user's designs, which nothing else depends on."""
    result_changed = Signal()
    """The result, or the choice among its designs."""
    studies_changed = Signal()
    saved = Signal()
    refused = Signal(str)
    remarked = Signal(str)
    """On an edit that was made, but perhaps not as the user expects."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.selection = Selection(self)
        self._stale: bool | None = None
        self.load(new_project())

    def load(
        self,
        project: Project,
        result: Result | None = None,
        path: Path | None = None,
        *,
        fingerprint: str | None = None,
        unsaved: bool = False,
        studies: tuple[Study, ...] = (),
        starts: tuple[Design, ...] = (),
    ) -> None:
        """`fingerprint` is that of the file at `path` when this work was read from it.

        A solve begins from `starts` while there is no result. They need not hold, and are never shown.
        """
        self.starts = starts
        self._now, self.path, self.fingerprint = _Moment(project), path, fingerprint
        self._keep_result(result)
        self.studies = studies
        self._saved = None if unsaved else (project, result, studies)
        self.history.clear()
        self.selection.choose()
        self.replaced.emit()
        self.changed.emit()
        self.result_changed.emit()
        self.studies_changed.emit()

    def save(self, path: Path) -> None:
        """Raises OSError, and then nothing has changed."""
        write_project(path, self.project, self.result, self.studies)
        self.path, self.fingerprint = path, file_fingerprint(path)
        self._saved = self.project, self.result, self.studies
        self.saved.emit()

    @property
    def project(self) -> Project:
        return self._now.project

    @property
    def is_modified(self) -> bool:
        if self._saved is None:
            return True
        project, result, studies = self._saved
        return project != self.project or result is not self.result or studies != self.studies

    @property
    def is_changed_on_disk(self) -> bool:
        return self.path is not None and file_fingerprint(self.path) not in (None, self.fingerprint)

    @property
    def title(self) -> str:
        return self.path.name if self.path else self.project.name or "Untitled"

    def edit(self, title: str, change: Change, *, continues_last: bool = False) -> None:
        """One undo step. Raises EditRefused, and then nothing has changed."""
        with worded_refusals():
            after = change(self.project)
        if after != self.project:
            step = _Step(title, self._show, self._now, _Moment(after))
            step.continues_last = continues_last
            self.history.push(step)

    def try_edit(self, title: str, change: Change, *, continues_last: bool = False) -> bool:
        """As `edit`, but a refusal goes to the `refused` signal."""
        try:
            self.edit(title, change, continues_last=continues_last)
        except EditRefused as refusal:
            self.refused.emit(str(refusal))
            return False
        return True

    def amend(self, change: Change) -> None:
        """Enters what merely follows from the project as it is. That is no step, and no unsaved change."""
        before, self._now.project = self.project, change(self.project)
        if self._saved and self._saved[0] == before:
            self._saved = self.project, *self._saved[1:]
        self.amended.emit()

    def _show(self, moment: _Moment) -> None:
        before, self._now, self._stale = self.project, moment, None
        self.selection.follow(before, self.project)
        self.changed.emit()

    def _keep_result(self, result: Result | None) -> None:
        self.result, self.design_index = result, result.taken if result else 0
        self._stale = None
        self._result_digest: str | None = None

    def set_result(self, result: Result | None) -> None:
        if result and self.result and result.project is self.result.project:
            self.result, self.design_index = result, result.taken
        else:
            self._keep_result(result)
        self.result_changed.emit()

    def study_of(self, question: tuple[object, ...]) -> Study | None:
        return next((study for study in self.studies if study.question == question), None)

    def keep_study(self, study: Study) -> None:
        """In place of any earlier one of the same question."""
        if study is not self.study_of(study.question):
            self.studies = tuple(
                ({each.question: each for each in self.studies} | {study.question: study}).values()
            )
            self.studies_changed.emit()

    def remove_study(self, question: tuple[object, ...]) -> None:
        self.studies = tuple(study for study in self.studies if study.question != question)
        self.studies_changed.emit()

    def current_studies(self) -> tuple[Study, ...]:
        return tuple(study for study in self.studies if study.is_current_for(self.project))

    def choose_design(self, index: int) -> None:
        if self.result and index != self.design_index and 0 <= index < len(self.result.designs):
            self.design_index = index
            self.result_changed.emit()

    @property
    def design(self) -> VerifiedDesign | None:
        return self.result.designs[self.design_index] if self.result and self.result.designs else None

    @property
    def is_stale(self) -> bool:
        if self.result is None or self.result.project is self.project:
            return False
        if self._stale is None:
            self._result_digest = self._result_digest or inputs_digest(self.result.project)
            self._stale = self._result_digest != inputs_digest(self.project)
        return self._stale

    def shown_result(self) -> Result | None:
        """The result with today's title, drawing and display units, as far as they fit it."""
        if self.result is None:
            return None
        if not self.is_stale:
            return replace(self.result, project=self.project)
        looks = {"display_units": self.project.display_units, "arrangement": self.project.arrangement}
        return replace(self.result, project=self.result.project.model_copy(update=looks))

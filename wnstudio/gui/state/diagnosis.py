"""The problems and likely slips of the open project, kept up to date."""

from PySide6.QtCore import QObject, Signal

from wnstudio.gui.state.document import Document, sentence
from wnstudio.project.checks import find_problems
from wnstudio.project.warnings import find_warnings


def without_file_keys(cause: str) -> str:
    return cause.replace(" (flow_t_h)", "")


class Diagnosis(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._update()
        document.changed.connect(self._update)

    def _update(self) -> None:
        self.problems = find_problems(self._document.project)
        self.warnings = find_warnings(self._document.project)
        self._causes = {(p.place, p.key): p.cause for p in reversed(self.problems)}
        self.changed.emit()

    def fault_at(self, place: str, key: str) -> str:
        """A sentence, or nothing."""
        cause = self._causes.get((place, key))
        return f"{sentence(without_file_keys(cause))}." if cause else ""

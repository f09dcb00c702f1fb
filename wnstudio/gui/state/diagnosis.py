"""The problems and likely slips of the open project, kept up to date."""

from PySide6.QtCore import QObject, Signal

from wnstudio.gui.state.document import Document
from wnstudio.project.checks import find_problems
from wnstudio.project.warnings import find_warnings


class Diagnosis(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.problems, self.warnings = find_problems(document.project), find_warnings(document.project)
        document.changed.connect(self._update)

    def _update(self) -> None:
        self.problems = find_problems(self._document.project)
        self.warnings = find_warnings(self._document.project)
        self.changed.emit()

"""The live list of problems and likely slips."""

from dataclasses import replace

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QVBoxLayout

from wnstudio.gui.fields import catalogue
from wnstudio.gui.state.diagnosis import without_file_keys
from wnstudio.gui.state.document import sentence
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.widgets.lazy import LazyPanel
from wnstudio.project.problems import Problem
from wnstudio.project.project import Project

_MOST_LISTED = 100


def _condensed(problems: list[Problem]) -> list[Problem]:
    """One line for all missing distances, of which there may be hundreds."""
    distances = [problem for problem in problems if problem.place == "distances_m"]
    if not distances:
        return problems
    missing = (
        f"{len(distances)} distances are" if len(distances) > 1 else f"the distance {distances[0].key} is"
    )
    cause = f"{missing} missing: type them, or drag the dashed elements to where they stand"
    return [*(p for p in problems if p.place != "distances_m"), replace(distances[0], cause=cause)]


def _worded(project: Project, problem: Problem) -> str:
    """With the labels of the forms in place of the keys of the file."""
    element = next((e for e in project.elements if e.name == problem.place), None)
    if element:
        fields = catalogue.element_fields(project, type(element), element.name)
    else:
        fields = (
            catalogue.section_fields(project, problem.place)
            if problem.place in ("economics", "rules")
            else []
        )
    labels = {field.key: f"{field.group} {field.label}".strip() for field in fields}
    cause = without_file_keys(problem.cause)
    label = labels.get(problem.key, "")
    place = [problem.place] if element else []
    where = ", ".join([*place, *([label] if label and label.lower() not in cause else [])])
    return f"{where}: {cause}." if where else f"{sentence(cause)}."


class ProblemsPanel(LazyPanel):
    chosen = Signal(object)
    """A Problem."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._listed: list[Problem] = []
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setFrameShape(QFrame.Shape.NoFrame)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setAccessibleName("Problems")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.list)
        self.setFocusProxy(self.list)
        self.list.clicked.connect(self._choose)
        self.list.activated.connect(self._choose)
        workspace.diagnosis.changed.connect(self.invalidate)
        workspace.looks.changed.connect(self.invalidate)

    def title(self) -> str:
        diagnosis = self._workspace.diagnosis
        count = len(_condensed(diagnosis.problems)) + len(diagnosis.warnings)
        return f"Problems ({count})" if count else "Problems"

    def refresh(self) -> None:
        diagnosis, looks = self._workspace.diagnosis, self._workspace.looks
        problems = _condensed(diagnosis.problems)
        self._listed = [*problems, *diagnosis.warnings][:_MOST_LISTED]
        icons = (
            looks.icon("alert-circle", looks.theme.hot),
            looks.icon("help-circle-outline", looks.theme.muted),
        )
        self.list.clear()
        for number, problem in enumerate(self._listed):
            text = _worded(self._workspace.document.project, problem)
            self.list.addItem(QListWidgetItem(icons[number >= len(problems)], text))
        if not self._listed:
            self.list.addItem(
                QListWidgetItem(looks.icon("check-circle-outline"), "None. The site is ready to solve.")
            )

    def _choose(self, index: QModelIndex) -> None:
        if index.row() < len(self._listed):
            self.chosen.emit(self._listed[index.row()])

"""Choosing one of a project's values by name."""

from collections.abc import Iterable, Iterator
from itertools import product

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QCompleter

from wnstudio.project.edits import inlet_names
from wnstudio.project.paths import FORBIDDEN, Parameter, ban, parameters
from wnstudio.project.project import Project


def changeable(project: Project) -> Iterator[Parameter]:
    """Also the connections that are not forbidden yet."""
    yield from (parameter for parameter in parameters(project) if parameter.path[:2] != FORBIDDEN)
    for outlet, inlet in product(project.outlets, inlet_names(project)):
        yield ban(project, outlet, inlet)


class ParameterBox(QComboBox):
    """Typing any part of a name narrows the list."""

    picked = Signal()

    def __init__(self, offered: Iterable[Parameter], placeholder: str) -> None:
        super().__init__(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert, maxVisibleItems=18)
        self._offered = {parameter.label: parameter for parameter in offered}
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(28)
        self.addItems(list(self._offered))
        self.setCurrentIndex(-1)
        if (completer := self.completer()) and (line := self.lineEdit()):
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
            line.setPlaceholderText(placeholder)
        self.activated.connect(self.picked)

    @property
    def parameter(self) -> Parameter | None:
        return self._offered.get(self.currentText())

    def choose(self, parameter: Parameter | None) -> None:
        self.setCurrentIndex(self.findText(parameter.label) if parameter else -1)
        self.setEditText(parameter.label if parameter else "")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._pick_typed()
            event.accept()  # it must not also close the dialog
        elif event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.showPopup()  # stepping would pick every entry on the way
        else:
            super().keyPressEvent(event)

    def _pick_typed(self) -> None:
        """The entry that is highlighted among the matches, or else the first."""
        completer = self.completer()
        if completer and (matches := completer.popup()) and matches.isVisible():
            label = matches.currentIndex().data() or completer.completionModel().index(0, 0).data()
            matches.hide()
            self.choose(self._offered[label])
            self.picked.emit()

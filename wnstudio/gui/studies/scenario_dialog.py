"""Where scenarios are made and changed."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QListWidget,
    QPushButton,
    QScrollArea,
    QWidget,
)

from wnstudio.gui.state.document import Change, Document
from wnstudio.gui.studies.parameters import ParameterBox, changeable
from wnstudio.gui.studies.scenario_form import ScenarioForm, with_scenario
from wnstudio.gui.widgets import dialogs
from wnstudio.gui.widgets.banner import Banner
from wnstudio.gui.widgets.text import plain_label
from wnstudio.network.study_plans import plan_scenarios
from wnstudio.project import scenarios
from wnstudio.project.edits import unused_name
from wnstudio.project.problems import InputError
from wnstudio.project.scenarios import Scenario

_ABOUT = "A scenario is the project with a few values changed. All else follows the base."


class ScenarioDialog(QDialog):
    """Works on a copy of the project, so that keeping its scenarios is one undo step."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Scenarios")
        self._document, self._draft = document, Document(self)
        self._draft.load(document.project)
        self.wants_comparison = False
        self.form: ScenarioForm | None = None
        self.names, self._holder, self.message = QListWidget(), QScrollArea(widgetResizable=True), Banner()
        self.names.setAccessibleName("Scenarios")
        self.picker = ParameterBox(
            changeable(document.project), "Add a change: type part of a name, or choose"
        )
        self.picker.setAccessibleName("Add a change")
        self._lay_out()
        self._draft.changed.connect(self._list_names)
        self._draft.refused.connect(self.message.warn)
        self.names.currentRowChanged.connect(self._show_scenario)
        self.picker.picked.connect(self._add_change)
        self._list_names()
        if not document.project.scenarios:
            self._add()
        self._untouched = self._draft.project.scenarios
        self.names.setCurrentRow(0)
        self.picker.setFocus()

    def _lay_out(self) -> None:
        row = QHBoxLayout()
        for text, run in (("&New", self._add), ("&Duplicate", self._duplicate), ("&Remove", self._remove)):
            row.addWidget(self._button(text, run))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        for text, run in (("&Keep", self._keep), ("Keep and &compare", self._compare)):
            buttons.addButton(self._button(text, run), QDialogButtonBox.ButtonRole.ActionRole)
        # Enter ends the typing in a field, and must not discard the scenarios.
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        buttons.rejected.connect(self.reject)
        layout = QGridLayout(self)
        layout.addWidget(plain_label(_ABOUT, muted=True), 0, 0, 1, 2)
        layout.addWidget(self.names, 1, 0)
        layout.addWidget(self._holder, 1, 1)
        layout.addLayout(row, 2, 0)
        layout.addWidget(self.picker, 2, 1)
        layout.addWidget(self.message, 3, 0, 1, 2)
        layout.addWidget(buttons, 4, 0, 1, 2)
        layout.setColumnStretch(1, 1)
        layout.setRowStretch(1, 1)
        self.resize(900, 420)

    def _button(self, text: str, run: Callable[[], object]) -> QPushButton:
        button = QPushButton(text)
        button.setAutoDefault(False)
        button.clicked.connect(lambda: self._commit() and run())
        return button

    def _commit(self) -> bool:
        return self.form is None or all(row.commit() for row in self.form.rows)

    def _list_names(self) -> None:
        self.message.hide()
        names = [scenario.name for scenario in self._draft.project.scenarios]
        self.names.blockSignals(True)
        while self.names.count() > len(names):
            self.names.takeItem(len(names))
        self.names.addItems(names[self.names.count() :])
        for number, name in enumerate(names):
            self.names.item(number).setText(name)
        self.names.blockSignals(False)

    def _retire_form(self) -> None:
        for row in self.form.rows if self.form else ():
            row.retire()

    def _show_scenario(self) -> None:
        self._retire_form()
        number = self.names.currentRow()
        self.form = ScenarioForm(self._draft, number, self._remove_change) if number >= 0 else None
        if old := self._holder.takeWidget():
            old.setParent(self)  # one of its buttons may be in the middle of a click
            old.deleteLater()
        self._holder.setWidget(self.form or QWidget())
        self.picker.setEnabled(number >= 0)

    def _restructure(self, change: Change, number: int) -> None:
        self._retire_form()
        self._draft.try_edit("", change)
        self.names.setCurrentRow(min(number, self.names.count() - 1))
        self._show_scenario()

    def _append(self, scenario: Scenario) -> None:
        existing = self._draft.project.scenarios
        name = unused_name(scenario.name, [each.name for each in existing])
        self._restructure(
            lambda p: p.changed(scenarios=[*existing, scenario.changed(name=name)]), len(existing)
        )
        if self.form:
            self.form.rows[0].editor.setFocus(Qt.FocusReason.TabFocusReason)

    def _add(self) -> None:
        self._append(Scenario(name="Scenario 1"))

    def _duplicate(self) -> None:
        if self.form:
            self._append(self._draft.project.scenarios[self.names.currentRow()])

    def _remove(self) -> None:
        number = self.names.currentRow()
        kept = [each for n, each in enumerate(self._draft.project.scenarios) if n != number]
        self._restructure(lambda project: project.changed(scenarios=kept), number)

    def _add_change(self) -> None:
        parameter, number = self.picker.parameter, self.names.currentRow()
        if parameter is None or not self._commit():
            return
        changes = self._draft.project.scenarios[number].changes
        paths = [change.path for change in changes]
        if parameter.path not in paths:
            # Whoever adds a switch means to throw it.
            value = not parameter.value if parameter.spec.kind == "switch" else parameter.value
            added = [*changes, scenarios.Change(path=parameter.path, value=value)]
            self._restructure(lambda project: with_scenario(project, number, changes=added), number)
        self.picker.choose(None)
        if self.form:
            editor = self.form.rows[1 + [*paths, parameter.path].index(parameter.path)].editor
            editor.setFocus(Qt.FocusReason.TabFocusReason)

    def _remove_change(self, index: int) -> None:
        number = self.names.currentRow()
        kept = [c for n, c in enumerate(self._draft.project.scenarios[number].changes) if n != index]
        self._restructure(lambda project: with_scenario(project, number, changes=kept), number)

    def _keep(self) -> None:
        kept = self._draft.project.scenarios
        self._document.try_edit("change the scenarios", lambda project: project.changed(scenarios=kept))
        self.accept()

    def _compare(self) -> None:
        try:
            plan_scenarios(self._draft.project)
        except InputError as error:
            self.message.warn(dialogs.listed(list(map(str, error.problems)), 4))
        else:
            self.wants_comparison = True
            self._keep()

    def reject(self) -> None:
        self._commit()
        question = "Discard the changes to the scenarios?"
        is_untouched = self._draft.project.scenarios == self._untouched
        if is_untouched or dialogs.ask(self, question, "&Discard", dialogs.CANCEL) == "Discard":
            super().reject()

"""The name and the changes of one scenario, as a form."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QGridLayout, QToolButton

from wnstudio.gui.fields.field import Field
from wnstudio.gui.forms.form import Form
from wnstudio.gui.state.document import Document, sentence
from wnstudio.gui.widgets.text import plain_label
from wnstudio.project.edits import EditRefused
from wnstudio.project.paths import Parameter, Setting, ValuePath, parameter_at, with_settings
from wnstudio.project.problems import InputError
from wnstudio.project.project import Project
from wnstudio.project.scenarios import BASE, Change


def with_scenario(project: Project, number: int, **changes: Any) -> Project:
    scenarios = list(project.scenarios)
    scenarios[number] = scenarios[number].changed(**changes)
    return project.changed(scenarios=scenarios)


def _name_field(number: int) -> Field:
    def write(project: Project, name: str) -> Project:
        if name in (BASE, *(each.name for n, each in enumerate(project.scenarios) if n != number)):
            raise EditRefused(f"The name “{name}” is taken.")
        return with_scenario(project, number, name=name)

    return Field("scenario", "name", "Name", lambda p: p.scenarios[number].name, write, "text", required=True)


def _field(parameter: Parameter, read: Callable[[Project], Any], write: Callable[..., Project]) -> Field:
    spec, kind = parameter.spec, parameter.spec.kind
    return Field(
        "scenario",
        ".".join(parameter.path),
        parameter.label,
        read,
        write,
        "number" if kind in ("by_contaminant", "group") else kind,
        spec.unit,
        spec.help,
        spec.required,
        "Changes to the base",
        spec.choices,
    )


def _set(number: int, index: int, path: ValuePath, project: Project, value: Any) -> Project:
    try:
        with_settings(project, [Setting(path, value)])
    except InputError as error:
        raise EditRefused(f"It {error.problems[0].cause}.") from None
    changes = list(project.scenarios[number].changes)
    changes[index] = Change(path=path, value=value)
    return with_scenario(project, number, changes=changes)


def _change_field(project: Project, number: int, index: int) -> tuple[Field, str]:
    """With a remark: what the base has, or why a change from an edited file does not fit."""
    change = project.scenarios[number].changes[index]
    try:
        with_settings(project, [Setting(change.path, change.value)])
    except InputError as error:
        path = ".".join(change.path)
        fixed = Field("scenario", path, path, lambda _: change.value, lambda p, _: p, "text")
        return fixed, f"{sentence(error.problems[0].cause)}"
    parameter = parameter_at(project, change.path)
    write = partial(_set, number, index, change.path)
    in_base = _field(parameter, lambda _: parameter.value, write).text(project)
    field = _field(parameter, lambda p: p.scenarios[number].changes[index].value, write)
    return field, f"Base: {in_base or 'empty'}"


class ScenarioForm(Form):
    def __init__(self, draft: Document, number: int, remove: Callable[[int], None]) -> None:
        count = len(draft.project.scenarios[number].changes)
        changes = [_change_field(draft.project, number, index) for index in range(count)]
        super().__init__(draft, [_name_field(number), *(field for field, _ in changes)])
        grid = self.layout()
        assert isinstance(grid, QGridLayout)
        grid.setColumnMinimumWidth(0, 210)
        self.removers: list[QToolButton] = []
        for index, (row, (field, remark)) in enumerate(zip(self.rows[1:], changes, strict=True)):
            place: Any = grid.getItemPosition(grid.indexOf(row.editor))
            self.removers.append(button := QToolButton(autoRaise=True))
            button.setText("✕")
            button.setToolTip("Remove this change")
            button.setAccessibleName(f"Remove {field.label}")
            button.clicked.connect(lambda _=False, index=index: remove(index))
            label = plain_label(remark, muted=True, wrap=len(remark) > 30)
            label.setIndent(10)
            grid.addWidget(label, place[0], 3)
            grid.addWidget(button, place[0], 4)

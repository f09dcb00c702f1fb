"""One value of a project, named by its path: what a sweep varies, a scenario changes or a remedy mends."""

import difflib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from wnstudio.project.economics import OWN_LAW_SPECS, Utility
from wnstudio.project.elements import REJECT, Discharge
from wnstudio.project.fields import FieldSpec, Record
from wnstudio.project.problems import InputError, Problem, explain
from wnstudio.project.project import Project
from wnstudio.project.scenarios import MORE_UTILITIES

ValuePath = tuple[str, ...]
"""Like ("processes", "PU2", "load_kg_h", "A") or ("distances_m", "FW", "PU1")."""
FORBIDDEN: ValuePath = ("rules", "forbidden")
"""Followed by a pair's two names, this is a switch."""


@dataclass(frozen=True)
class Setting:
    path: ValuePath
    value: float | bool | str | None = None
    """In the stored unit. None empties the field."""


@dataclass(frozen=True)
class Parameter:
    path: ValuePath
    label: str
    spec: FieldSpec
    value: float | bool | str | None


_DISTANCE = FieldSpec("distances_m", "Distance", "m", "", "number", False)
_BAN = FieldSpec("forbidden", "Forbidden", "", "", "switch", False)


def _within(project: Project, record: Record, path: ValuePath, owner: str) -> Iterator[Parameter]:
    for spec in record.specs():
        value, here = getattr(record, spec.key), (*path, spec.key)
        if spec.kind == "group":
            yield from _within(project, value, here, spec.label)
        elif spec.kind == "by_contaminant":
            for name in project.contaminants:
                yield Parameter((*here, name), f"{owner}: {spec.label} of {name}", spec, value.get(name))
        else:
            yield Parameter(here, f"{owner}: {spec.label}", spec, value)
    if isinstance(record, Utility):
        for spec in OWN_LAW_SPECS:
            value = getattr(record.exchanger, spec.key, None)
            yield Parameter((*path, "exchanger", spec.key), f"{owner}: {spec.label}", spec, value)


def ban(project: Project, source: str, target: str) -> Parameter:
    is_set = (source, target) in project.rules.forbidden
    return Parameter((*FORBIDDEN, source, target), f"Forbidden: {source} to {target}", _BAN, is_set)


def parameters(project: Project) -> Iterator[Parameter]:
    """Every value that a path can name, empty ones too."""
    yield from _within(project, project.economics, ("economics",), "Economics")
    for utility in project.economics.more_utilities:
        yield from _within(project, utility, (*MORE_UTILITIES, utility.name), f"Utility {utility.name}")
    yield from _within(project, project.rules, ("rules",), "Rules")
    for element in project.elements:
        yield from _within(project, element, element_path(project, element.name), element.name)
    for a, b in project.rules.forbidden:
        yield ban(project, a, b)
    distances = project.distances()
    for a, b in project.pipe_routes():
        metres = distances.get(frozenset((a, b)))
        yield Parameter(("distances_m", a, b), f"Distance: {a} to {b}", _DISTANCE, metres)


def element_path(project: Project, name: str) -> ValuePath:
    element = project.element(name)
    if element is project.discharge:
        return (element.section,)
    return "more_discharges" if isinstance(element, Discharge) else element.section, name


def parameter_at(project: Project, path: ValuePath | str) -> Parameter:
    """A path as text is joined by dots. Raises InputError if the project has no such value."""
    known: dict[ValuePath, Parameter] = {}
    for parameter in parameters(project):
        known[parameter.path] = parameter
        if parameter.spec is _DISTANCE:
            known["distances_m", *parameter.path[:0:-1]] = parameter
        elif parameter.path[0] == "discharge" and project.discharge:
            # A further discharge becomes the first when that one is deleted.
            for section in ("discharge", "more_discharges"):
                known[section, project.discharge.name, *parameter.path[1:]] = parameter
        elif parameter.path[0] == "more_discharges":
            known.setdefault(("discharge", *parameter.path[1:]), parameter)
    if not isinstance(path, str):
        names = {*(e.name for e in project.elements), *(unit.name + REJECT for unit in project.treatments)}
        if path[:2] == FORBIDDEN and len(path) == 4 and names.issuperset(path[2:]):
            return ban(project, path[2], path[3])
        if path in known:
            return known[path]
    by_text = {".".join(steps): parameter for steps, parameter in known.items()}
    text = path if isinstance(path, str) else ".".join(path)
    if text in by_text:
        return by_text[text]
    similar = difflib.get_close_matches(text, by_text, n=1)
    hint = f'; did you mean "{similar[0]}"?' if similar else ""
    raise InputError([Problem("", text, f"the project has no such value{hint}")])


def settings_between(before: Project, after: Project) -> list[Setting]:
    """What turns one project into another that has the same elements."""
    old, new = ({each.path: each.value for each in parameters(project)} for project in (before, after))
    return [Setting(path, new.get(path)) for path in old | new if old.get(path) != new.get(path)]


def _at(holder: Any, path: ValuePath) -> Any:
    for step in path:
        is_list = isinstance(holder, tuple)
        holder = next(item for item in holder if item.name == step) if is_list else getattr(holder, step)
    return holder


def _replaced(holder: Any, path: ValuePath, value: Any) -> Any:
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(holder, tuple):
        return tuple(_replaced(item, rest, value) if item.name == step else item for item in holder)
    if isinstance(holder, dict):
        return {key: entry for key, entry in (holder | {step: value}).items() if entry is not None}
    return holder.changed(**{step: _replaced(getattr(holder, step), rest, value)})


def with_settings(project: Project, settings: Iterable[Setting]) -> Project:
    """Raises InputError for a path that names nothing, or a value out of range."""
    for setting in settings:
        parameter, value = parameter_at(project, setting.path), setting.value
        path = parameter.path
        if parameter.spec.kind == "count" and isinstance(value, float) and value.is_integer():
            value = int(value)
        try:
            if parameter.spec is _DISTANCE:
                others = [entry for entry in project.distances_m if {*entry[:2]} != {*path[1:]}]
                typed = [] if value is None else [(*path[1:], value)]
                project = project.changed(distances_m=others + typed)
            elif parameter.spec is _BAN:
                pairs = [pair for pair in project.rules.forbidden if pair != path[2:]]
                project = _replaced(project, FORBIDDEN, [*pairs, path[2:]] if value else pairs)
            elif parameter.spec in OWN_LAW_SPECS:
                law = project.economics.own_law(_at(project, path[:-2]), path[-1], value)
                project = _replaced(project, path[:-1], law)
            else:
                project = _replaced(project, path, value)
        except ValidationError as error:
            raise InputError([Problem("", ".".join(path), explain(error))]) from None
    return project

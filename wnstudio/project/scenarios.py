"""Named variants of a project, each a few changes to it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Annotated

from pydantic import Field, Strict

from wnstudio.project.elements import ELEMENT_KINDS, Discharge
from wnstudio.project.fields import Name, Record, Switch

BASE = "Base"
"""What the unchanged project is called beside its scenarios."""
MORE_UTILITIES = ("economics", "more_utilities")
NewNames = Mapping[str, str | None]
"""By the old name. None: it was removed."""
_SECTIONS = {("more_discharges",), *((kind.section,) for kind in ELEMENT_KINDS)}
_BY_CONTAMINANT = {
    spec.key for kind in ELEMENT_KINDS for spec in kind.specs() if spec.kind == "by_contaminant"
}


class Change(Record):
    path: tuple[Name, ...]
    """As `paths.parameters` names a value."""
    value: Switch | Annotated[float, Strict()] | Annotated[str, Strict(), Field(max_length=200)] | None = None
    """In the stored unit. None empties the field."""


class Scenario(Record):
    name: Name
    changes: tuple[Change, ...] = ()


def _has_no_name(path: tuple[str, ...]) -> bool:
    """As in ("discharge", "cost_per_t"), which means the first discharge."""
    is_entry = len(path) == 3 and path[1] in _BY_CONTAMINANT
    return path[:1] == (Discharge.section,) and (len(path) <= 2 or is_entry)


def _element_steps(path: tuple[str, ...]) -> range:
    if path[:2] == ("rules", "forbidden"):
        return range(2, 4)
    if path[:1] == ("distances_m",):
        return range(1, 3)
    return range(1, 1 + (path[:1] in _SECTIONS and not _has_no_name(path)))


def _contaminant_steps(path: tuple[str, ...]) -> range:
    key_step = 1 if _has_no_name(path) else 2
    is_entry = len(path) == key_step + 2 and path[:1] in _SECTIONS and path[key_step] in _BY_CONTAMINANT
    return range(key_step + 1, key_step + 1 + is_entry)


def _followed(
    scenarios: Iterable[Scenario], new_names: NewNames, steps_in: Callable[[tuple[str, ...]], range]
) -> list[Scenario]:
    def changes_of(scenario: Scenario) -> Iterable[Change]:
        for change in scenario.changes:
            named = steps_in(change.path)
            path = [new_names.get(step, step) if n in named else step for n, step in enumerate(change.path)]
            if None not in path:
                yield change.changed(path=path)

    return [scenario.changed(changes=list(changes_of(scenario))) for scenario in scenarios]


def following_elements(
    scenarios: Iterable[Scenario], new_names: NewNames, loses_discharge: bool
) -> list[Scenario]:
    """A change to something that was removed goes with it. The first discharge's paths need not name it."""
    followed = _followed(scenarios, new_names, _element_steps)
    gone = {Discharge.section: None} if loses_discharge else {}
    return _followed(followed, gone, lambda path: range(_has_no_name(path)))


def following_utilities(scenarios: Iterable[Scenario], new_names: NewNames) -> list[Scenario]:
    return _followed(scenarios, new_names, lambda path: range(2, 2 + (path[:2] == MORE_UTILITIES)))


def following_contaminants(scenarios: Iterable[Scenario], new_names: NewNames) -> list[Scenario]:
    return _followed(scenarios, new_names, _contaminant_steps)

"""Changes to a project's data. Each returns a new project in which no name repeats or leads nowhere."""

import re
from collections.abc import Collection, Iterable, Mapping
from itertools import count
from typing import Any

from wnstudio.project.appearance import arranged_after_renaming_element, arranged_after_renaming_plant
from wnstudio.project.economics import NamedUtility
from wnstudio.project.elements import (
    ELEMENT_KINDS,
    REJECT,
    Demand,
    Discharge,
    Element,
    HeatStream,
    Plant,
    Process,
    Source,
    Treatment,
)
from wnstudio.project.network_following import (
    making_way_for,
    networks_following_elements,
    networks_following_utilities,
)
from wnstudio.project.project import Project
from wnstudio.project.scenarios import following_contaminants, following_elements, following_utilities
from wnstudio.project.typical import typical_figures, typical_under_new_names

_FIRST_NAMES: dict[type[Element], str] = {
    Source: "FW",
    Process: "PU1",
    Demand: "D1",
    Treatment: "TU1",
    Discharge: "WW",
    HeatStream: "HS1",
}
PLAIN_UTILITIES = {"hot_utility": "Hot utility", "cold_utility": "Cold utility"}
"""What the two that every site has are called beside the named ones."""


class EditRefused(ValueError):
    """The message is a sentence for the user."""


def unused_name(wanted: str, taken: Collection[str]) -> str:
    """`wanted`, or else the same with the next free number."""
    if wanted not in taken:
        return wanted
    number = re.search(r"[0-9]{1,6}$", wanted)
    stem, first = (wanted[: number.start()], int(number[0])) if number else (wanted, 1)
    return next(name for n in count(first + 1) if (name := f"{stem}{n}") not in taken)


def element_names(project: Project) -> list[str]:
    return [element.name for element in project.elements]


def plant_names(project: Project) -> list[str]:
    return [plant.name for plant in project.plants]


def next_element_name(project: Project, kind: type[Element]) -> str:
    return unused_name(_FIRST_NAMES[kind], element_names(project))


def next_plant_name(project: Project) -> str:
    return unused_name("Plant 1", plant_names(project))


def _require_free(name: str, taken: Collection[str], what: str) -> None:
    if name in taken:
        raise EditRefused(f"Another {what} is already named “{name}”.")


def with_elements(project: Project, elements: Iterable[Element]) -> Project:
    """The first discharge becomes the project's `discharge`, and the others its `more_discharges`."""
    sections: dict[str, Any] = {kind.section: [] for kind in ELEMENT_KINDS}
    for element in elements:
        sections[element.section].append(element)
    first, *further = sections["discharge"] or [None]
    changed = project.changed(**sections | {"discharge": first, "more_discharges": further})
    for name in _named_like_a_reject(changed) - _named_like_a_reject(project):
        raise EditRefused(f"“{name}” would name both an element and a reject outlet.")
    return changed


def _named_like_a_reject(project: Project) -> set[str | None]:
    return {unit.reject for unit in project.treatments}.intersection(element_names(project))


def add_element(project: Project, element: Element) -> Project:
    _require_free(element.name, element_names(project), "element")
    return with_elements(making_way_for(project, [element.name]), (*project.elements, element))


def change_element(project: Project, name: str, /, **changes: Any) -> Project:
    return replace_element(project, project.element(name).changed(**changes))


def replace_element(project: Project, element: Element) -> Project:
    """In place of the one of its name. What led from a reject goes when the unit no longer has one."""
    old = project.element(element.name)
    element = _with_evident_side(old, element.changed(typical=typical_figures(element)))
    changed = with_elements(project, (element if e is old else e for e in project.elements))
    if isinstance(old, Treatment) and old.reject and old.reject not in changed.outlets:
        return _follow_elements(changed, {old.reject: None})
    return changed


def _with_evident_side(old: Element, new: Element) -> Element:
    """A stream's temperatures say whether it is hot or cold, unless the user has."""
    if not isinstance(new, HeatStream) or new.kind or getattr(old, "kind", None):
        return new
    if new.inlet_c is None or new.outlet_c is None or new.inlet_c == new.outlet_c:
        return new
    return new.changed(kind="hot" if new.inlet_c > new.outlet_c else "cold")


def rename_element(project: Project, old: str, new: str) -> Project:
    _require_free(new, set(element_names(project)) - {old}, "element")
    renamed = with_elements(project, (e.changed(name=new) if e.name == old else e for e in project.elements))
    new_names, arrangement = with_rejects(project, {old: new}), project.arrangement
    for node, new_node in new_names.items():
        arrangement = arranged_after_renaming_element(arrangement, node, new_node or node)
    return _follow_elements(renamed, new_names).changed(arrangement=arrangement)


def remove_elements(project: Project, names: Collection[str]) -> Project:
    kept = with_elements(project, (element for element in project.elements if element.name not in names))
    loses_discharge = project.discharge is not None and project.discharge.name in names
    return _follow_elements(kept, with_rejects(project, dict.fromkeys(names)), loses_discharge)


def with_rejects(project: Project, new_names: Mapping[str, str | None]) -> dict[str, str | None]:
    """A reject follows its unit. So does one that only a scenario gives it."""
    rejects = {
        unit.name + REJECT: (new := new_names[unit.name]) and new + REJECT
        for unit in project.treatments
        if unit.name in new_names
    }
    elements = set(element_names(project))
    return {old: new for old, new in rejects.items() if old not in elements} | dict(new_names)


def _follow_elements(
    project: Project, new_names: Mapping[str, str | None], loses_discharge: bool = False
) -> Project:
    """Carries new names, and removals (None), through the distances, rules, scenarios and networks."""

    def followed(rows: Iterable[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
        renamed = [(new_names.get(a, a), new_names.get(b, b), *rest) for a, b, *rest in rows]
        return [row for row in renamed if None not in row]

    project = networks_following_elements(project, new_names)
    rules = project.rules.changed(forbidden=followed(project.rules.forbidden))
    scenarios = following_elements(project.scenarios, new_names, loses_discharge)
    return project.changed(distances_m=followed(project.distances_m), rules=rules, scenarios=scenarios)


def add_plant(project: Project, plant: Plant) -> Project:
    _require_free(plant.name, plant_names(project), "plant")
    return project.changed(plants=(*project.plants, plant))


def change_plant(project: Project, name: str, /, **changes: Any) -> Project:
    return project.changed(plants=[p.changed(**changes) if p.name == name else p for p in project.plants])


def rename_plant(project: Project, old: str, new: str) -> Project:
    _require_free(new, set(plant_names(project)) - {old}, "plant")
    arrangement = arranged_after_renaming_plant(project.arrangement, old, new)
    renamed = change_plant(project, old, name=new).changed(arrangement=arrangement)
    return with_elements(renamed, (e.changed(plant=new) if e.plant == old else e for e in project.elements))


def remove_plants(project: Project, names: Collection[str]) -> Project:
    """Their elements stay, as shared ones."""
    kept = project.changed(plants=[plant for plant in project.plants if plant.name not in names])
    return with_elements(kept, (e.changed(plant=None) if e.plant in names else e for e in project.elements))


def set_plant(project: Project, name: str, plant: str | None) -> Project:
    """A plant that does not exist yet is added."""
    if plant is not None and plant not in plant_names(project):
        project = add_plant(project, Plant(name=plant))
    return change_element(project, name, plant=plant)


def add_contaminant(project: Project, name: str) -> Project:
    _require_free(name, project.contaminants, "contaminant")
    return project.changed(contaminants=(*project.contaminants, name))


def rename_contaminant(project: Project, old: str, new: str) -> Project:
    _require_free(new, set(project.contaminants) - {old}, "contaminant")
    return _follow_contaminants(
        project, {name: new if name == old else name for name in project.contaminants}
    )


def remove_contaminants(project: Project, names: Collection[str]) -> Project:
    return _follow_contaminants(project, {name: name for name in project.contaminants if name not in names})


def _follow_contaminants(project: Project, kept: Mapping[str, str]) -> Project:
    def followed(element: Element) -> Element:
        maps = {s.key: getattr(element, s.key) for s in element.specs() if s.kind == "by_contaminant"}
        return element.changed(
            typical=typical_under_new_names(element, kept),
            **{key: {kept[c]: v for c, v in values.items() if c in kept} for key, values in maps.items()},
        )

    scenarios = following_contaminants(project.scenarios, {c: kept.get(c) for c in project.contaminants})
    listed = project.changed(contaminants=tuple(kept.values()), scenarios=scenarios)
    return with_elements(listed, map(followed, project.elements))


def set_distance(project: Project, a: str, b: str, metres: float | None) -> Project:
    """None returns the distance to the drawing."""
    if a == b:
        if metres:
            raise EditRefused(f"{a} is 0 m from itself.")
        return project
    if project.typed_distances().get(frozenset((a, b))) == metres:
        return project
    others = [row for row in project.distances_m if (row[0], row[1]) not in ((a, b), (b, a))]
    return project.changed(distances_m=others if metres is None else [*others, (a, b, metres)])


def inlet_names(project: Project) -> list[str]:
    """The elements that water may enter."""
    return [element.name for element in project.elements if not isinstance(element, Source | HeatStream)]


def set_forbidden(project: Project, source: str, target: str, forbidden: bool) -> Project:
    pairs = project.rules.forbidden
    if forbidden == ((source, target) in pairs):
        return project
    if forbidden and not (source in project.outlets and target in inlet_names(project)):
        raise EditRefused(f"No water can flow from {source} to {target}, so there is nothing to forbid.")
    kept = [*pairs, (source, target)] if forbidden else [pair for pair in pairs if pair != (source, target)]
    return project.changed(rules=project.rules.changed(forbidden=kept))


def utility_names(project: Project) -> list[str]:
    return [*PLAIN_UTILITIES.values(), *(utility.name for utility in project.economics.more_utilities)]


def _with_utilities(project: Project, utilities: Iterable[NamedUtility]) -> Project:
    return project.changed(economics=project.economics.changed(more_utilities=list(utilities)))


def add_utility(project: Project, name: str = "") -> Project:
    """It starts with the temperatures, price and film coefficient of the hot utility."""
    name = name or unused_name("Utility 1", utility_names(project))
    _require_free(name, utility_names(project), "utility")
    hot = project.economics.hot_utility
    like = {spec.key: getattr(hot, spec.key) for spec in hot.specs() if not spec.more}
    added = NamedUtility(name=name, kind="hot", **like)
    return _with_utilities(project, (*project.economics.more_utilities, added))


def change_utility(project: Project, name: str, /, **changes: Any) -> Project:
    utilities = project.economics.more_utilities
    return _with_utilities(project, (u.changed(**changes) if u.name == name else u for u in utilities))


def rename_utility(project: Project, old: str, new: str) -> Project:
    _require_free(new, set(utility_names(project)) - {old}, "utility")
    return _follow_utilities(change_utility(project, old, name=new), {old: new})


def remove_utilities(project: Project, names: Collection[str]) -> Project:
    utilities = project.economics.more_utilities
    if set(names) - {utility.name for utility in utilities}:
        raise EditRefused("The hot and the cold utility stay. To do without one, set its maximum duty to 0.")
    kept = _with_utilities(project, (utility for utility in utilities if utility.name not in names))
    return _follow_utilities(kept, dict.fromkeys(names))


def _follow_utilities(project: Project, new_names: Mapping[str, str | None]) -> Project:
    followed = networks_following_utilities(project, new_names)
    return followed.changed(scenarios=following_utilities(project.scenarios, new_names))

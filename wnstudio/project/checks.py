"""Checks across the fields of a project."""

from collections import Counter
from collections.abc import Iterable, Iterator

from wnstudio.project.elements import Demand, Discharge, Process, Source
from wnstudio.project.problems import Problem
from wnstudio.project.project import Project


def find_problems(project: Project) -> list[Problem]:
    """Everything that stands between the project and a solve."""
    checks = (
        _missing_elements,
        _empty_fields,
        _unset_flows,
        _clashing_fields,
        _utilities,
        _missing_distances,
    )
    return broken_references(project) + [problem for check in checks for problem in check(project)]


def broken_references(project: Project) -> list[Problem]:
    """Faults that no unfinished project has: names that repeat or lead nowhere."""
    checks = (_repeated_names, _unknown_plants, _unknown_contaminants, _bad_distances, _bad_forbidden_pairs)
    return [problem for check in checks for problem in check(project)]


def _repeated(names: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def _repeated_names(project: Project) -> Iterator[Problem]:
    for name in _repeated(element.name for element in project.elements):
        yield Problem(name, "name", "is used by more than one element")
    for name in _repeated(plant.name for plant in project.plants):
        yield Problem(name, "name", "is used by more than one plant")
    for name in _repeated(design.name for design in project.my_designs):
        yield Problem(name, "name", "is used by more than one of your designs")
    for name in _repeated(project.contaminants):
        yield Problem("contaminants", name, "is listed more than once")


def _unknown_plants(project: Project) -> Iterator[Problem]:
    known = {None, *(plant.name for plant in project.plants)}
    for element in project.elements:
        if element.plant not in known:
            yield Problem(element.name, "plant", f'"{element.plant}" is not among the plants')


def _unknown_contaminants(project: Project) -> Iterator[Problem]:
    for element in project.elements:
        for spec in element.specs():
            named = getattr(element, spec.key) if spec.kind == "by_contaminant" else ()
            for name in named:
                if name not in project.contaminants:
                    yield Problem(element.name, f"{spec.key}.{name}", f'"{name}" is not a listed contaminant')


def _bad_distances(project: Project) -> Iterator[Problem]:
    names = {element.name for element in project.elements}
    seen: dict[frozenset[str], float] = {}
    for a, b, metres in project.distances_m:
        earlier = seen.setdefault(frozenset((a, b)), metres)
        for unknown in sorted({a, b} - names):
            yield Problem("distances_m", f"{a} to {b}", f'no element is named "{unknown}"')
        if a == b and metres:
            yield Problem("distances_m", f"{a} to {b}", f"an element is 0 m from itself, not {metres:g} m")
        if earlier != metres:
            yield Problem("distances_m", f"{a} to {b}", f"is given as both {earlier:g} m and {metres:g} m")


def _bad_forbidden_pairs(project: Project) -> Iterator[Problem]:
    elements = {element.name: element for element in project.elements}
    for a, b in project.rules.forbidden:
        for unknown in sorted({a, b} - elements.keys()):
            yield Problem("rules", "forbidden", f'no element is named "{unknown}"')
        if isinstance(elements.get(a), Demand | Discharge):
            yield Problem("rules", "forbidden", f"no water leaves {a}; a pair reads [from, to]")
        elif isinstance(elements.get(b), Source):
            yield Problem("rules", "forbidden", f"no water enters {b}; a pair reads [from, to]")


def _missing_elements(project: Project) -> Iterator[Problem]:
    if project.heat_streams and len(project.heat_streams) == len(project.elements):
        return
    if not project.sources:
        yield Problem("sources", "", "the site needs a source of water")
    if not (project.processes or project.demands or any(source.flow_t_h for source in project.sources)):
        yield Problem("processes", "", "the site needs a process unit, a demand or a by-product stream")
    if not project.discharges:
        yield Problem("discharge", "", "the site needs a discharge")


def _empty_fields(project: Project) -> Iterator[Problem]:
    for element in project.elements:
        has_range = any(getattr(element, f"{end}_temperature_c", None) is not None for end in ("min", "max"))
        for spec in element.specs():
            if spec.key == "temperature_c" and has_range:
                continue
            if spec.required and getattr(element, spec.key) is None:
                yield Problem(element.name, spec.key, f"the {spec.label.lower()} is missing")


def _unset_flows(project: Project) -> Iterator[Problem]:
    for process in project.processes:
        loaded = [name for name, load in process.load_kg_h.items() if load]
        if process.flow_t_h is None and not any(name in process.max_outlet_ppm for name in loaded):
            yield Problem(
                process.name,
                "max_outlet_ppm" if loaded else "load_kg_h",
                "nothing sets the flow: give a load and an outlet limit on it, or a fixed flow (flow_t_h)",
            )
        for name in loaded:
            if process.max_outlet_ppm.get(name) == 0:
                cause = f"is 0 ppm, but the unit adds {process.load_kg_h[name]:g} kg/h"
                yield Problem(process.name, f"max_outlet_ppm.{name}", cause)


def _clashing_fields(project: Project) -> Iterator[Problem]:
    for element in project.elements:
        if isinstance(element, Source | Process) and None not in (element.flow_t_h, element.max_flow_t_h):
            yield Problem(element.name, "max_flow_t_h", "give a highest flow or a fixed flow_t_h, not both")
    for unit in project.treatments:
        least, most = unit.min_flow_t_h, unit.max_flow_t_h
        if least is not None and most is not None and least > most:
            yield Problem(unit.name, "min_flow_t_h", f"{least:g} t/h is above the highest flow, {most:g} t/h")
    outfall = project.discharge
    if outfall and None not in (outfall.temperature_c, outfall.max_temperature_c):
        yield Problem(outfall.name, "max_temperature_c", "give a highest or an exact temperature_c, not both")


def _utilities(project: Project) -> Iterator[Problem]:
    hot, cold = project.economics.hot_utility, project.economics.cold_utility
    if hot.outlet_c > hot.inlet_c:
        cause = f"{hot.outlet_c:g} °C is above the inlet, {hot.inlet_c:g} °C: a hot utility cannot warm up"
        yield Problem("economics", "hot_utility.outlet_c", cause)
    if cold.outlet_c < cold.inlet_c:
        cause = (
            f"{cold.outlet_c:g} °C is below the inlet, {cold.inlet_c:g} °C: a cold utility cannot cool down"
        )
        yield Problem("economics", "cold_utility.outlet_c", cause)


def _missing_distances(project: Project) -> Iterator[Problem]:
    if not project.rules.piping_cost:
        return
    known = project.distances()
    for a, b in project.pipe_routes():
        if frozenset((a, b)) not in known:
            yield Problem("distances_m", f"{a} to {b}", "give this distance, or a position_m for both")

"""Checks across the fields of a project."""

from collections import Counter
from collections.abc import Iterable, Iterator

from wnstudio.project.elements import REJECT, Demand, Discharge, HeatStream, Process, Source
from wnstudio.project.existing_checks import existing_problems
from wnstudio.project.problems import Problem
from wnstudio.project.project import Project


def find_problems(project: Project) -> list[Problem]:
    """Everything that stands between the project and a solve."""
    checks = (
        _missing_elements,
        _empty_fields,
        _unset_flows,
        _clashing_fields,
        _temperature_ranges,
        _water_losses,
        _names_of_rejects,
        _heat_streams,
        _utilities,
        _budget,
        _missing_distances,
        existing_problems,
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
    for name in _repeated(utility.name for utility in project.economics.more_utilities):
        yield Problem("economics", f"more_utilities.{name}.name", "is used by more than one utility")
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
    # A ban on a reject outlasts a recovery of 1, as in a sweep, and then bans nothing.
    rejects = {unit.name + REJECT for unit in project.treatments} - elements.keys()
    for a, b in project.rules.forbidden:
        for unknown in sorted({a, b} - elements.keys() - rejects):
            yield Problem("rules", "forbidden", f'no element is named "{unknown}"')
        if streams := [name for name in (a, b) if isinstance(elements.get(name), HeatStream)]:
            yield Problem("rules", "forbidden", f"{streams[0]} is a heat stream, and carries no water")
        elif isinstance(elements.get(a), Demand | Discharge):
            yield Problem("rules", "forbidden", f"no water leaves {a}; a pair reads [from, to]")
        elif isinstance(elements.get(b), Source) or b in rejects:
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
        # Losing water concentrates every contaminant, so that any outlet limit then sets the flow.
        rising = project.contaminants if (process.water_loss_t_h or 0) > 0 else loaded
        if process.flow_t_h is None and not any(name in process.max_outlet_ppm for name in rising):
            yield Problem(
                process.name,
                "max_outlet_ppm" if rising else "load_kg_h",
                "nothing sets the flow: give a load and an outlet limit on it, or a fixed flow (flow_t_h)",
            )
        for name in loaded:
            if process.max_outlet_ppm.get(name) == 0:
                load = project.display_units.worded(process.load_kg_h[name], "kg/h")
                cause = f"is 0 ppm, but the unit adds {load}"
                yield Problem(process.name, f"max_outlet_ppm.{name}", cause)


def _against(project: Project, value: float, relation: str, other: float, stored_unit: str) -> str:
    worded = project.display_units.worded
    return f"{worded(value, stored_unit)} {relation}, {worded(other, stored_unit)}"


def _clashing_fields(project: Project) -> Iterator[Problem]:
    for element in project.elements:
        if isinstance(element, Source | Process) and None not in (element.flow_t_h, element.max_flow_t_h):
            yield Problem(element.name, "max_flow_t_h", "give a maximum or a fixed flow, not both")
    for unit in project.treatments:
        least, most = unit.min_flow_t_h, unit.max_flow_t_h
        if least is not None and most is not None and least > most:
            cause = _against(project, least, "is above the maximum flow", most, "t/h")
            yield Problem(unit.name, "min_flow_t_h", cause)


def _temperature_ranges(project: Project) -> Iterator[Problem]:
    for element in project.elements:
        exact, low, high = (getattr(element, f"{end}temperature_c", None) for end in ("", "min_", "max_"))
        if exact is not None and (low, high) != (None, None):
            key, word = ("min_temperature_c", "minimum") if high is None else ("max_temperature_c", "maximum")
            yield Problem(element.name, key, f"give a {word} or an exact temperature, not both")
        elif low is not None and high is not None and low > high:
            cause = _against(project, low, "is above the maximum temperature", high, "°C")
            yield Problem(element.name, "min_temperature_c", cause)


def _water_losses(project: Project) -> Iterator[Problem]:
    for unit in project.processes:
        word, most = ("fixed", unit.flow_t_h) if unit.flow_t_h else ("maximum", unit.max_flow_t_h)
        if most and (lost := unit.water_loss_t_h or 0.0) >= most:
            cause = _against(project, lost, f"is not below the {word} flow", most, "t/h")
            yield Problem(unit.name, "water_loss_t_h", f"{cause}: some water must leave the unit")


def _names_of_rejects(project: Project) -> Iterator[Problem]:
    names = {element.name for element in project.elements}
    for unit in project.treatments:
        if unit.reject and unit.reject in names:
            yield Problem(unit.reject, "name", f"is the name of the reject outlet of {unit.name}")


def _wrong_way(project: Project, kind: str | None, what: str, inlet_c: float, outlet_c: float) -> str | None:
    if kind == "hot" and outlet_c > inlet_c:
        against = _against(project, outlet_c, "is above the inlet", inlet_c, "°C")
        return f"{against}: a hot {what} cannot warm up"
    if kind == "cold" and outlet_c < inlet_c:
        against = _against(project, outlet_c, "is below the inlet", inlet_c, "°C")
        return f"{against}: a cold {what} cannot cool down"
    return None


def _heat_streams(project: Project) -> Iterator[Problem]:
    for stream in project.heat_streams:
        if stream.inlet_c is None or stream.outlet_c is None:
            continue
        if cause := _wrong_way(project, stream.kind, "stream", stream.inlet_c, stream.outlet_c):
            yield Problem(stream.name, "outlet_c", cause.replace("the inlet", "the supply temperature"))


def _utilities(project: Project) -> Iterator[Problem]:
    economics = project.economics
    utilities = [
        ("hot_utility", "hot", economics.hot_utility),
        ("cold_utility", "cold", economics.cold_utility),
    ]
    utilities += [(f"more_utilities.{each.name}", each.kind, each) for each in economics.more_utilities]
    for key, kind, utility in utilities:
        if cause := _wrong_way(project, kind, "utility", utility.inlet_c, utility.outlet_c):
            yield Problem("economics", f"{key}.outlet_c", cause)


def _budget(project: Project) -> Iterator[Problem]:
    if project.rules.max_investment is not None and not project.economics.annualisation_factor:
        cause = "needs an annualisation factor above 0, which turns yearly capital into an investment"
        yield Problem("rules", "max_investment", cause)


def _missing_distances(project: Project) -> Iterator[Problem]:
    if not project.rules.piping_cost:
        return
    known = project.distances()
    for a, b in project.pipe_routes():
        if frozenset((a, b)) not in known:
            yield Problem("distances_m", f"{a} to {b}", "give this distance, or a position_m for both")

"""Likely slips: data that can be solved, but is probably not what was meant."""

from collections.abc import Iterator
from statistics import median_low

from wnstudio.project.elements import Demand, Process, Treatment
from wnstudio.project.problems import Problem
from wnstudio.project.project import Project
from wnstudio.project.site import GRAMS_PER_KG

# A slip between grams and kilograms is a factor of 1000, on a unit that may be a third of the others.
_SUSPECT_FLOW_RATIO = 300


def find_warnings(project: Project) -> list[Problem]:
    checks = (
        _outsized_loads,
        _narrow_limits,
        _beyond_utilities,
        _units_in_no_plant,
        _shared_positions,
        _free_water,
    )
    return [warning for check in checks for warning in check(project)]


def _in(project: Project, value: float, stored_unit: str) -> str:
    measure = project.display_units.measure(stored_unit)
    return f"{measure.shown(value):.6g} {measure.label}"


def _outsized_loads(project: Project) -> Iterator[Problem]:
    needs: dict[str, tuple[float, str]] = {}
    for unit in project.processes:
        flows = [
            (GRAMS_PER_KG * load / unit.max_outlet_ppm[name], name)
            for name, load in unit.load_kg_h.items()
            if load and unit.max_outlet_ppm.get(name)
        ]
        if flows:
            needs[unit.name] = max(flows)
    for name, (flow, contaminant) in needs.items():
        others = [other for key, (other, _) in needs.items() if key != name]
        if others and 0 < _SUSPECT_FLOW_RATIO * median_low(others) <= flow:
            cause = (
                f"this load needs {_in(project, flow, 't/h')} of clean water, "
                f"{flow / median_low(others):.0f} times what other units need: check its unit"
            )
            yield Problem(name, f"load_kg_h.{contaminant}", cause)


def _narrow_limits(project: Project) -> Iterator[Problem]:
    for unit in project.processes:
        for name, outlet in unit.max_outlet_ppm.items():
            inlet = unit.max_inlet_ppm.get(name)
            if inlet is not None and (outlet < inlet or (outlet == inlet and unit.load_kg_h.get(name))):
                cause = f"the outlet limit, {outlet:g} ppm, is not above the inlet limit, {inlet:g} ppm"
                yield Problem(unit.name, f"max_outlet_ppm.{name}", cause)


def _beyond_utilities(project: Project) -> Iterator[Problem]:
    hottest = project.economics.hot_utility.inlet_c - project.rules.min_approach_k
    for unit in project.elements:
        if (
            isinstance(unit, Process | Demand | Treatment)
            and unit.temperature_c
            and unit.temperature_c > hottest
        ):
            cause = (
                f"{_in(project, unit.temperature_c, '°C')} is hotter than "
                f"the hot utility can make water, {_in(project, hottest, '°C')}"
            )
            yield Problem(unit.name, "temperature_c", cause)


def _units_in_no_plant(project: Project) -> Iterator[Problem]:
    for unit in (*project.processes, *project.demands) if project.plants else ():
        if unit.plant is None:
            yield Problem(unit.name, "plant", "it is in no plant, so all plants share it")


def _free_water(project: Project) -> Iterator[Problem]:
    for source in project.sources:
        if source.cost_per_t is None and source.flow_t_h is None:
            yield Problem(source.name, "cost_per_t", "this freshwater has no price; type 0 if it is free")


def _shared_positions(project: Project) -> Iterator[Problem]:
    first_at: dict[tuple[float, float], str] = {}
    typed = project.typed_distances()
    for element in project.elements if project.rules.piping_cost else ():
        other = first_at.setdefault(element.position_m, element.name) if element.position_m else element.name
        if other != element.name and frozenset((other, element.name)) not in typed:
            yield Problem(element.name, "position_m", f"it stands on {other}, so a pipe between them is free")

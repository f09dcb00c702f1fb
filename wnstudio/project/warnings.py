"""Likely slips: data that can be solved, but is probably not what was meant."""

from collections.abc import Iterator
from statistics import median_low

from wnstudio.project.elements import Demand, HeatStream, Process, Treatment
from wnstudio.project.problems import Problem
from wnstudio.project.project import Project
from wnstudio.project.site import GRAMS_PER_KG, WATER_RANGE_C
from wnstudio.project.typical import typical_warnings

# A slip between grams and kilograms is a factor of 1000, on a unit that may be a third of the others.
_SUSPECT_FLOW_RATIO = 300
_MOST_NAMED = 5
WHOLE_PPM = 1e6
"""A tonne in each tonne. The balances are linear, and go on past it."""


def find_warnings(project: Project) -> list[Problem]:
    checks = (
        _outsized_loads,
        _narrow_limits,
        _more_than_the_whole,
        _beyond_utilities,
        _units_in_no_plant,
        _shared_positions,
        _free_water,
        _streams_that_cannot_meet,
        _rejects_with_nothing_removed,
        _treatment_in_use_but_not_installed,
        typical_warnings,
    )
    return idle_data(project) + [warning for check in checks for warning in check(project)]


def idle_data(project: Project) -> list[Problem]:
    """The slips that make a design look far better than it is. They are shown with the result too."""
    is_filled_in = all(
        unit.flow_t_h or unit.water_loss_t_h or any(unit.load_kg_h.values()) for unit in project.processes
    )
    if not (is_filled_in and (project.processes or project.demands)):
        return []
    return [*_units_that_need_no_water(project), *_contaminants_that_nobody_adds(project)]


def _units_that_need_no_water(project: Project) -> Iterator[Problem]:
    """Only a load that meets a limit keeps a unit from running on its own water for ever."""
    permit = {name for each in project.discharges for name in (*each.max_inlet_ppm, *each.max_load_kg_h)}
    idle = [
        unit
        for unit in project.processes
        if unit.flow_t_h and not unit.water_loss_t_h
        if not any(
            load and (name in unit.max_inlet_ppm or name in unit.max_outlet_ppm or name in permit)
            for name, load in unit.load_kg_h.items()
        )
    ]
    recycles = project.rules.local_recycle
    if len(idle) < len(project.processes) or project.demands:
        # Beside loads or demands, a unit with no load is often a cooler, whose closed loop is meant.
        idle = [u for u in idle if recycles and u.outlet_temperature_c in (None, u.temperature_c)]
    if idle and (recycles or len(idle) + len(project.treatments) > 1):
        names = ", ".join(unit.name for unit in idle[:_MOST_NAMED])
        names += f" and {len(idle) - _MOST_NAMED} more" if len(idle) > _MOST_NAMED else ""
        cause = (
            f"nothing makes {names} need freshwater: with no load that meets a limit, the same water can "
            "circle for ever. Give loads and limits, or enter water that is used up as a demand"
        )
        yield Problem(idle[0].name, "load_kg_h", cause)


def _contaminants_that_nobody_adds(project: Project) -> Iterator[Problem]:
    amounts = [unit.load_kg_h for unit in project.processes] + [s.concentration_ppm for s in project.sources]
    for name in project.contaminants:
        if not any(amount.get(name) for amount in amounts):
            cause = f"no source carries {name} and no unit adds it, so no limit on it has any effect"
            yield Problem("contaminants", name, cause)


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
                f"this load needs {project.display_units.worded(flow, 't/h')} of clean water, "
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


def _more_than_the_whole(project: Project) -> Iterator[Problem]:
    for element in project.elements:
        for key in ("concentration_ppm", "max_inlet_ppm", "max_outlet_ppm"):
            for name, ppm in getattr(element, key, {}).items():
                if ppm > WHOLE_PPM:
                    cause = f"{ppm:,.0f} ppm is more than any water can hold: check its unit"
                    yield Problem(element.name, f"{key}.{name}", cause)


def _beyond_utilities(project: Project) -> Iterator[Problem]:
    economics = project.economics
    further = [each.inlet_c or 0.0 for each in project.heat_streams if each.kind == "hot"]
    further += [each.inlet_c for each in economics.more_utilities if each.kind == "hot"]
    hottest = max([economics.hot_utility.inlet_c, *further]) - project.rules.min_approach_k
    if project.heat_streams or economics.more_utilities:
        hottest = min(hottest, WATER_RANGE_C[1])
    heaters = "the hot utilities and streams" if further else "the hot utility"
    for unit in project.elements:
        for key in (
            ("temperature_c", "min_temperature_c") if isinstance(unit, Process | Demand | Treatment) else ()
        ):
            if (needed := getattr(unit, key)) and needed > hottest:
                cause = (
                    f"{project.display_units.worded(needed, '°C')} is hotter than "
                    f"{heaters} can make water, {project.display_units.worded(hottest, '°C')}"
                )
                yield Problem(unit.name, key, cause)


def _streams_that_cannot_meet(project: Project) -> Iterator[Problem]:
    hot, cold = ({s.plant for s in project.heat_streams if s.kind == kind} for kind in ("hot", "cold"))
    if hot and cold and project.rules.heat_exchange == "same_site":
        cause = (
            "each heat stream is a site of its own, so hot and cold streams cannot meet in an exchanger "
            "while its sides must stand at one site: allow them within a plant"
        )
        yield Problem("rules", "heat_exchange", cause)
    elif hot and cold and project.rules.heat_exchange == "same_plant" and not hot & cold:
        cause = (
            "no plant has both a hot and a cold heat stream, so none can meet in an exchanger "
            "while its sides must stand within a plant"
        )
        yield Problem("rules", "heat_exchange", cause)


def _rejects_with_nothing_removed(project: Project) -> Iterator[Problem]:
    for unit in project.treatments:
        if unit.reject and not any(unit.removal.values()):
            yield Problem(
                unit.name, "removal", "nothing is removed, so the product is as dirty as the reject"
            )


def _treatment_in_use_but_not_installed(project: Project) -> Iterator[Problem]:
    fed = {pipe.target for pipe in project.existing.pipes if pipe.flow_t_h} if project.existing else set()
    for unit in project.treatments:
        if unit.name in fed and unit.existing_flow_t_h is None:
            cause = "it treats water today, but has no installed capacity, so a design pays for it anew"
            yield Problem(unit.name, "existing_flow_t_h", cause)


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
        if isinstance(element, HeatStream):
            continue
        other = first_at.setdefault(element.position_m, element.name) if element.position_m else element.name
        if other != element.name and frozenset((other, element.name)) not in typed:
            yield Problem(element.name, "position_m", f"it stands on {other}, so a pipe between them is free")

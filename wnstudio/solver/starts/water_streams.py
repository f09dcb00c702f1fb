"""Heaters and coolers for a water network: the streams that a start then matches."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from wnstudio.model.superstructure import Arc
from wnstudio.project.site import Site
from wnstudio.solver.drafts.change import Survey
from wnstudio.solver.drafts.draft import Draft, Spot
from wnstudio.solver.drafts.utilities import by_price

Mixing = Literal["all", "cold apart from hot", "none"]
"""Which of the pipes to one inlet mix before they are heated or cooled."""
_NO_CHANGE_K = 1e-4


def _hot_enough_to_cool(
    site: Site, pipes: dict[Arc, float], outlet_c: Mapping[str, float], duty_kw: float
) -> dict[Arc, float]:
    """All the pipes, unless their mixture is too cold for the cooling water. Then the warmer ones."""
    coolant = min((site.utilities[key] for key in by_price(site, "cold")), key=lambda u: u.outlet_c)
    approach = site.rules.min_approach_k
    arcs = sorted(pipes, key=lambda arc: outlet_c[arc[0]])
    for first in range(len(arcs)):
        flow = sum(pipes[arc] for arc in arcs[first:])
        inlet_c = sum(pipes[arc] * outlet_c[arc[0]] for arc in arcs[first:]) / flow
        cooled_c = inlet_c - duty_kw / (flow * site.economics.kw_per_t_h_k)
        if min(inlet_c - coolant.outlet_c, cooled_c - coolant.inlet_c) >= approach - _NO_CHANGE_K:
            return {arc: pipes[arc] for arc in arcs[first:]}
    return pipes


def with_utilities(
    site: Site, water: Draft, mixing: Mixing, passing_c: Mapping[str, float] | None = None
) -> Draft:
    """The water network with a heater or cooler wherever water arrives at the wrong temperature.

    Mixing first needs less equipment; heating and cooling each pipe apart leaves more heat to recover.
    A unit that water leaves as warm as it came gets it at `passing_c`.
    """
    draft, units = water.copy(), dict(site.units)
    units |= {
        n: replace(units[n], min_inlet_c=c, max_inlet_c=c, outlet_c=c) for n, c in (passing_c or {}).items()
    }
    survey = Survey(replace(site, units=units), water, {})
    outlet_c = survey.outlet_c
    groups: dict[tuple[str, object], dict[Arc, float]] = defaultdict(dict)
    for (source, target), flow in water.flows.items():
        unit = units[target]
        plant = None if site.rules.interplant_water or unit.plant else site.plants[site.outlets[source].unit]
        arrives_c = survey.inlet(target).temperature_c
        if mixing == "none":
            groups[target, (plant, outlet_c[source])][source, target] = flow
        elif mixing == "cold apart from hot":
            groups[target, (plant, outlet_c[source] < unit.max_inlet_c)][source, target] = flow
        elif not unit.min_inlet_c - _NO_CHANGE_K <= arrives_c <= unit.max_inlet_c + _NO_CHANGE_K:
            groups[target, plant][source, target] = flow
    for (target, _), pipes in groups.items():
        unit, flow = units[target], sum(pipes.values())
        mixed = sum(part * outlet_c[source] for (source, _), part in pipes.items()) / flow
        rise = min(max(mixed, unit.min_inlet_c), unit.max_inlet_c) - mixed
        nearby = [
            target,
            *(site.outlets[a].unit for a, _ in sorted(pipes, key=pipes.__getitem__, reverse=True)),
        ]
        if not site.rules.interplant_water and not unit.plant:
            nearby.append(nearby.pop(0))
        host = next((name for name in (*nearby, *site.places) if name in site.places), None)
        if host and abs(rise) > _NO_CHANGE_K:
            duty = abs(rise) * flow * site.economics.kw_per_t_h_k
            served = pipes if rise > 0 else _hot_enough_to_cool(site, pipes, outlet_c, duty)
            draft.detour(served, draft.add(Spot("heater" if rise > 0 else "cooler", host, duty)))
    return draft

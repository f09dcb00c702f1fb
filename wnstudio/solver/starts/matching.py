"""Heat equipment for a water network by rules of thumb: a start for the solver."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from random import Random
from typing import Literal

from wnstudio.model.superstructure import Arc
from wnstudio.project.site import Site
from wnstudio.solver.drafts.change import Survey
from wnstudio.solver.drafts.draft import Draft, Spot, prune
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


def with_utilities(site: Site, water: Draft, mixing: Mixing, passing_c: Mapping[str, float]) -> Draft:
    """The water network with a heater or cooler wherever water arrives at the wrong temperature.

    Mixing first needs less equipment; heating and cooling each pipe apart leaves more heat to recover.
    A unit that water leaves as warm as it came gets it at `passing_c`.
    """
    draft, units = water.copy(), dict(site.units)
    units |= {n: replace(units[n], min_inlet_c=c, max_inlet_c=c, outlet_c=c) for n, c in passing_c.items()}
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


def match_streams(site: Site, streams: Draft, hrat_k: float, rng: Random) -> Draft:
    """Puts exchangers ahead of heaters and coolers, the larger savings first, while they pay their way."""
    draft, economics = streams.copy(), site.economics
    price = economics.hot_utility.cost_per_kw_y + economics.cold_utility.cost_per_kw_y
    most = site.rules.max_exchangers
    while site.heat_recovery and (most is None or len(draft.transfers()) < most):
        survey = Survey(site, draft, {})
        taps = {node: survey.inlet(node) for node in draft.nodes("heater", "cooler")}
        offers = []
        for cooler in draft.nodes("cooler"):
            for heater in draft.nodes("heater"):
                hot, cold = taps[cooler], taps[heater]
                span_k = hot.temperature_c - cold.temperature_c - hrat_k
                limit = span_k * min(hot.flow_t_h, cold.flow_t_h) * economics.kw_per_t_h_k
                duty = min(limit, draft.spots[cooler].duty_kw, draft.spots[heater].duty_kw)
                one_plant = site.units[draft.at(cooler)].plant == site.units[draft.at(heater)].plant
                reachable = (
                    one_plant or site.rules.interplant_water or site.rules.heat_exchange == "any_plant"
                )
                if reachable and duty > 0 and duty * price > 2 * economics.exchanger.fixed_cost_per_y:
                    offers.append(
                        (duty * rng.uniform(0.5, 1) * (1 if one_plant else 0.7), duty, cooler, heater)
                    )
        if not offers:
            break
        _, duty, cooler, heater = max(offers)
        hot_at, cold_at = draft.at(cooler), draft.at(heater)
        sides = draft.add_exchanger(
            hot_at if site.may_exchange_heat(hot_at, cold_at) else cold_at, cold_at, duty
        )
        for node, side in zip((cooler, heater), sides, strict=True):
            draft.detour(draft.into(node), side)
            draft.set_duty(node, draft.spots[node].duty_kw - duty)
        prune(site, draft, 0.0)
    for node in draft.nodes("junction"):
        draft.remove(node)
    return draft

"""A few units of a park as a site of their own, with the rest of the network held as it is.

Water that comes in from the rest is a by-product stream. Water that goes out to it is a demand that takes
nothing dirtier than it gets now.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import combinations

from wnstudio.model.superstructure import Arc
from wnstudio.network import tolerances
from wnstudio.network.states import NodeState, node_states
from wnstudio.project.site import Site, Unit, UnitKind
from wnstudio.solver.drafts.draft import Draft

# No user's name holds a control character, so these cannot clash with one.
_FROM, _TO, _OTHER_EFFLUENT = "\n<", "\n>", "\n="
_SPARE_SOURCES = 2


def _inside(whole: Draft, members: Collection[str]) -> set[str]:
    within = [node for node in whole.spots if all(whole.at(side) in members for side in whole.sides(node))]
    return {*members, *within}


def _port(
    site: Site,
    name: str,
    kind: UnitKind,
    at: str,
    pipes: Mapping[Arc, float],
    states: Mapping[str, NodeState],
) -> Unit:
    flow = sum(pipes.values())
    celsius = sum(part * states[a].outlet_c for (a, _), part in pipes.items()) / flow
    ppm = {
        c: sum(part * states[a].outlet_ppm[c] for (a, _), part in pipes.items()) / flow
        for c in site.contaminants
    }
    blank = replace(site.discharge, name=name, kind=kind, plant=site.units[at].plant, cost_per_t=0.0)
    blank = replace(blank, min_flow_t_h=flow, max_flow_t_h=flow, min_inlet_c=celsius, max_inlet_c=celsius)
    if kind == "demand":
        return replace(blank, max_inlet_ppm=ppm)
    return replace(blank, outlet_c=celsius, supplied_ppm=ppm, max_inlet_ppm=dict.fromkeys(ppm, math.inf))


def _may_discharge(site: Site, water: Unit) -> bool:
    outfall = site.discharge
    warm_enough = outfall.min_inlet_c - tolerances.KELVIN / 2 <= water.outlet_c
    clean = all(ppm <= outfall.max_inlet_ppm[c] * (1 + 1e-6) for c, ppm in water.supplied_ppm.items())
    return clean and warm_enough and water.outlet_c <= outfall.max_inlet_c + tolerances.KELVIN / 2


def _freshwater(site: Site, whole: Draft, inside: set[str], members: Collection[str]) -> dict[str, Unit]:
    """The sources in use and the nearest others, less what the rest draws."""
    fresh = [unit for unit in site.units.values() if unit.is_freshwater]
    fresh.sort(key=lambda unit: min(site.distance_m(unit.name, name) or 0.0 for name in members))
    kinds: dict[object, Unit] = {}
    for unit in fresh:
        kinds.setdefault((unit.cost_per_t, unit.outlet_c, *unit.supplied_ppm.values()), unit)
    chosen = {}
    for unit in fresh:
        drawn = whole.out_of(unit.name)
        if unit in [*kinds.values()][: _SPARE_SOURCES + 1] or any(b in inside for _, b in drawn):
            left = unit.max_flow_t_h - sum(flow for (_, b), flow in drawn.items() if b not in inside)
            chosen[unit.name] = replace(unit, max_flow_t_h=max(0.0, left))
    return chosen


def _rules_for(site: Site, whole: Draft, inside: set[str], units: Collection[str]) -> dict[str, object]:
    rules, inflows = site.rules, whole.inflows()
    pairs = [(a, b) for x, y in rules.forbidden for a in (x, _FROM + x) for b in (y, _TO + y)]
    changes: dict[str, object] = {"forbidden": tuple((a, b) for a, b in pairs if a in units and b in units)}
    if rules.max_exchangers is not None:
        left = rules.max_exchangers - sum(node not in inside for node in whole.transfers())
        fair = rules.max_exchangers * sum(unit.name in inside for unit in site.hosts) // len(site.hosts)
        changes["max_exchangers"] = (
            left if len(whole.transfers()) <= rules.max_exchangers else max(left, fair)
        )
    if rules.max_freshwater_t_h is not None:
        fresh = {name for name, unit in site.units.items() if unit.is_freshwater}
        drawn = sum(flow for (a, b), flow in whole.flows.items() if a in fresh and b not in inside)
        changes["max_freshwater_t_h"] = max(0.0, rules.max_freshwater_t_h - drawn)
    if rules.max_treatment_units is not None:
        others = sum(inflows[unit.name] > 0 for unit in site.of_kind("treatment") if unit.name not in inside)
        changes["max_treatment_units"] = max(0, rules.max_treatment_units - others)
    return changes


def cut_out(site: Site, whole: Draft, members: Collection[str]) -> tuple[Site, Draft]:
    """`members` are units and by-product streams."""
    states, inside, outfall = node_states(site, whole.design()), _inside(whole, members), site.discharge.name
    units = _freshwater(site, whole, inside, members) | {name: site.units[name] for name in sorted(members)}
    units[outfall] = site.discharge
    part = Draft(spots={node: spot for node, spot in whole.spots.items() if node in inside})
    crossing: dict[str, dict[Arc, float]] = defaultdict(dict)
    for (a, b), flow in whole.flows.items():
        if a in inside or b in inside:
            source = a if a in inside or a in units else _FROM + a
            target = b if b in inside or b in units else _TO + b
            part.send(source, target, flow)
            for port in {source, target} - {a, b}:
                crossing[port][a, b] = flow
    place = {name: name for name in units} | {port: whole.at(port[len(_FROM) :]) for port in crossing}
    for port, pipes in crossing.items():
        units[port] = _port(
            site, port, "demand" if port.startswith(_TO) else "source", place[port], pipes, states
        )
    effluents = whole.into(outfall)
    shares = [
        {arc: flow for arc, flow in effluents.items() if (arc[0] in inside) == own} for own in (False, True)
    ]
    waters = [_port(site, _OTHER_EFFLUENT, "source", outfall, pipes, states) for pipes in shares if pipes]
    if shares[0] and not all(_may_discharge(site, water) for water in waters):
        units[_OTHER_EFFLUENT], place[_OTHER_EFFLUENT] = waters[0], outfall
        part.send(_OTHER_EFFLUENT, outfall, waters[0].min_flow_t_h)
    distances = {
        frozenset(pair): site.distance_m(*map(place.__getitem__, pair)) or 0.0
        for pair in combinations(units, 2)
    }
    rules = site.rules.model_copy(update=_rules_for(site, whole, inside, units))
    return replace(site, units=units, rules=rules, distances_m=distances), part


def spliced(site: Site, whole: Draft, members: Collection[str], part: Draft) -> Draft | None:
    """The whole with a new part, which may have been cut from an earlier whole. It has yet to be verified."""
    inside, outfall = _inside(whole, members), site.discharge.name
    draft = Draft(
        {arc: flow for arc, flow in whole.flows.items() if inside.isdisjoint(arc)},
        {node: spot for node, spot in whole.spots.items() if node not in inside},
    )
    mentioned = {*(node for arc in part.flows for node in arc), *(spot.at for spot in part.spots.values())}
    names = {node: node[len(_FROM) :] for node in mentioned if node.startswith((_FROM, _TO))}
    if not all(node in draft.spots or node in site.units for node in names.values()):
        return None
    places = {node: draft.at(names.get(spot.at, spot.at)) for node, spot in part.spots.items()}
    for node in part.nodes("hot"):
        sides = part.sides(node)
        names.update(
            zip(
                sides,
                draft.add_exchanger(places[sides[0]], places[sides[1]], part.spots[node].duty_kw),
                strict=True,
            )
        )
    for node in part.nodes("heater", "cooler", "junction"):
        names[node] = draft.add(part.spots[node]._replace(at=places[node]))
    others = draft.into(outfall)
    for (a, b), flow in part.flows.items():
        if a != _OTHER_EFFLUENT:
            draft.send(names.get(a, a), names.get(b, b), flow)
        elif b != outfall:
            for (origin, _), share in others.items():
                draft.send(origin, outfall, -flow * share / sum(others.values()))
                draft.send(origin, names.get(b, b), flow * share / sum(others.values()))
    return draft

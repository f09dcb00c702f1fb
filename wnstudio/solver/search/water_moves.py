"""Moves that change where water goes, and where equipment stands."""

from collections import Counter

from wnstudio.solver.drafts.change import Change
from wnstudio.solver.drafts.draft import Spot
from wnstudio.solver.drafts.traits import uses_junctions, usual_inlet_c


def close_pipe(change: Change) -> bool:
    draft = change.draft
    # A heat stream's sole pipe cannot close.
    arcs = [a for a in draft.flows if not draft.stream_at(a[0]) or draft.flows[a] < 1 - 1e-6]
    if not arcs:
        return False
    weights = [draft.flows[a, b] ** -0.3 * (1.0 if draft.at(a) == draft.at(b) else 3.0) for a, b in arcs]
    change.closed.add(change.rng.choices(arcs, weights)[0])
    return True


def cross_pipes(change: Change) -> bool:
    """Two pipes swap their destinations."""
    draft, rng, celsius = change.draft, change.rng, change.survey.outlet_c
    if not draft.flows:
        return False
    a, b = rng.choice(list(draft.flows))
    others = [(c, d) for c, d in draft.flows if c != a and d != b and (c, d) != (b, a)]
    others = [(c, d) for c, d in others if draft.stream_at(c) == draft.stream_at(a)]
    if not others:
        return False
    c, d = rng.choices(others, [1 / (10 + abs(celsius[c] - celsius[a])) for c, _ in others])[0]
    draft.cross((a, b), (c, d), rng.choice((1.0, rng.random())))
    return True


def rechain_unit(change: Change) -> bool:
    """Takes a process unit out of its water, and sets it into another pipe."""
    draft, rng, names = change.draft, change.rng, [unit.name for unit in change.site.of_kind("process")]
    name = rng.choice(names)
    celsius, arcs = usual_inlet_c(change.site.units[name]), [arc for arc in draft.water() if name not in arc]
    if not arcs:
        return False
    arc = rng.choices(
        arcs, [draft.flows[a, b] / (10 + abs(change.survey.outlet_c[a] - celsius)) for a, b in arcs]
    )[0]
    flow, feeds = draft.flows[arc], list(draft.into(name))
    ends = [(a, b) for a, _ in feeds for _, b in draft.out_of(name) if (a, b) not in draft.flows]
    draft.bypass(name)
    draft.detour({arc: flow}, name)
    # The water that it had is needed no longer, and freshwater may not be allowed to go on unused.
    for a, b in ends:
        units = change.site.units
        if a in units and b in units and units[a].is_freshwater and units[b].kind == "discharge":
            draft.flows.pop((a, b), None)
    return True


def flood_unit(change: Change) -> bool:
    """Leads water that suits a process unit through it on its way, so that the two share their pipes."""
    site, draft, rng, celsius = change.site, change.draft, change.rng, change.survey.outlet_c
    inflows, water = draft.inflows(), draft.water()
    names = [unit.name for unit in site.of_kind("process") if 0 < inflows[unit.name] < unit.max_flow_t_h]
    options = [(name, arc) for name in names for arc in water if name not in arc]
    if not options:
        return False
    weights = [
        water[a, b] * (6 if (name, b) in water else 1) / (2 + abs(celsius[a] - celsius[name])) ** 2
        for name, (a, b) in options
    ]
    name, arc = rng.choices(options, weights)[0]
    is_bypass = (name, arc[1]) in water
    draft.detour({arc: water[arc]}, name)
    change.closed.add(arc)
    # Equipment that now gets all its water from the unit may best stand there.
    if uses_junctions(site) and is_bypass and arc[1] in draft.spots and rng.random() < 0.5:
        _move_on_mains(change, arc[1], name)
    return True


def _move_on_mains(change: Change, node: str, there: str) -> None:
    """Where several pipes meet at the equipment, they still meet at its old place, and go on as one."""
    draft = change.draft
    before = {side: draft.at(side) for side in draft.sides(node)}
    draft.move(node, there)
    draft.bring_together(change.site, node)
    for side, here in before.items():
        for pipes in (draft.into(side), draft.out_of(side)) if draft.at(side) != here else ():
            far = {arc: flow for arc, flow in pipes.items() if draft.at(arc[0]) != draft.at(arc[1])}
            if len(far) > 1:
                draft.detour(far, draft.add(Spot("junction", here)))


def add_junction(change: Change) -> bool:
    """Leads one stream, or two that then mix, by way of another place."""
    if not (change.site.rules.junctions and change.site.rules.piping_cost and change.draft.water()):
        return False
    first, second = change.any_tap(), change.any_tap()
    junction = change.draft.add(Spot("junction", change.host_near(second)))
    change.draft.detour({**first.pipes, **(second.pipes if change.rng.random() < 0.5 else {})}, junction)
    return True


def add_headers(change: Change) -> bool:
    """Puts a junction at one end of a few long pipes, where other water can then join or leave them."""
    draft, rng, places = change.draft, change.rng, set(change.site.places)
    ends = [
        (arc, draft.at(node))
        for arc in draft.flows
        for node in arc
        if draft.at(arc[0]) != draft.at(arc[1]) and draft.at(node) in places
        if node not in draft.spots or draft.spots[node].role != "junction"
    ]
    if not ends:
        return False
    crowds = Counter(spot.at for spot in draft.spots.values())
    for arc, at in dict(rng.choices(ends, [0.3 + crowds[at] for _, at in ends], k=rng.randint(1, 4))).items():
        draft.detour({arc: draft.flows[arc]}, draft.add(Spot("junction", at)))
    return True


def drop_junctions(change: Change) -> bool:
    nodes = change.draft.nodes("junction")
    if not nodes:
        return False
    for node in nodes if change.rng.random() < 0.4 else [change.rng.choice(nodes)]:
        change.draft.remove(node)
    return True


def relocate(change: Change) -> bool:
    site, draft, rng = change.site, change.draft, change.rng
    movable = [node for node, spot in draft.spots.items() if not spot.on_stream]
    if not (movable and site.rules.piping_cost):
        return False
    node = rng.choice(movable)
    here = draft.at(node)
    hosts = [name for name in site.places if name != here]
    if not hosts:
        return False
    there = rng.choices(hosts, [1 / (1 + (site.distance_m(here, host) or 0.0)) for host in hosts])[0]
    for moved in [other for other in movable if draft.at(other) == here] if rng.random() < 0.3 else [node]:
        draft.move(moved, there)
        draft.bring_together(site, moved)
    return True


def change_treatment(change: Change) -> bool:
    """Takes a treatment unit into use, out of use, or gives it all the water of another."""
    site, draft, rng = change.site, change.draft, change.rng
    inflows = draft.inflows()
    units = [unit.name for unit in site.of_kind("treatment") if unit.max_flow_t_h > 0]
    if not (units and draft.water()):
        return False
    name, used = rng.choice(units), [unit for unit in units if inflows[unit]]
    others = [unit for unit in used if unit != name]
    if name in used and rng.random() < 0.3:
        draft.bypass(name)
    elif others and (
        rng.random() < 0.4 or (name not in used and len(used) == site.rules.max_treatment_units)
    ):
        old = rng.choice(others)
        for (a, b), flow in (draft.into(old) | draft.out_of(old)).items():
            del draft.flows[a, b]
            if {a, b} != {old, name}:
                draft.send(name if a == old else a, name if b == old else b, flow)
    else:
        share = rng.choice((1.0, rng.random()))
        draft.detour({arc: flow * share for arc, flow in change.any_tap().pipes.items()}, name)
    return True

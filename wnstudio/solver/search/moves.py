"""The changes of structure that the search tries. A move keeps water balanced; the solver mends the rest."""

from collections import Counter
from collections.abc import Callable
from itertools import permutations

import numpy as np

from wnstudio.project.site import Site
from wnstudio.solver.drafts.change import Change
from wnstudio.solver.drafts.draft import Role, Spot, prune
from wnstudio.solver.drafts.traits import has_heat, uses_junctions

Move = Callable[[Change], bool]
"""Returns False where it does not apply."""


def add_exchanger(change: Change) -> bool:
    """Between two taps that could pass much heat."""
    if not (change.site.heat_recovery and change.has_room_for_a_transfer()):
        return False
    taps, rng = change.survey.taps, change.rng
    pairs = [rng.choices(taps, k=2) for _ in range(60)]
    pairs = [[hot, cold] for hot, cold in pairs if not hot.pipes.keys() & cold.pipes.keys()]
    potentials = [change.transferable_kw(hot, cold) for hot, cold in pairs]
    if not any(potentials):
        return False
    hot, cold = rng.choices(pairs, potentials)[0]
    change.insert_exchanger(hot, cold, change.transferable_kw(hot, cold) * rng.random() ** 2)
    return True


def add_paying_exchanger(change: Change) -> bool:
    """Between two taps whose heat the duals value so differently that it may pay for area and detours."""
    site, terrain, taps, rng = change.site, change.terrain, change.survey.taps, change.rng
    if not (site.heat_recovery and change.has_room_for_a_transfer()):
        return False
    economics, law = site.economics, site.economics.exchanger
    flows, celsius, prices = np.array([tap[1:] for tap in taps]).T
    spans, lesser = np.subtract.outer(celsius, celsius), np.minimum.outer(flows, flows)
    share = rng.uniform(0.3, 0.9)
    changes_k = share * np.maximum(0.0, spans - site.rules.min_approach_k)
    duties = changes_k * lesser * economics.kw_per_t_h_k
    areas = (
        2 * duties / economics.water_film_kw_m2_k / np.maximum(spans - changes_k, site.rules.min_approach_k)
    )
    gains = (
        duties * (prices - prices[:, None])
        - law.fixed_cost_per_y
        - law.area_cost_per_y * areas**law.area_exponent
    )
    if site.rules.heat_exchange == "same_site":
        places = [
            terrain.places(change.draft, [next(iter(tap.pipes))[end] for tap in taps]) for end in (0, 1)
        ]
        apart = np.minimum.reduce([terrain.metres[np.ix_(a, b)] for a in places for b in places])
        gains -= apart * terrain.per_metre_each(lesser)
    weights = np.cumsum(np.maximum(0.0, gains - 2 * terrain.connection_cost))
    if weights[-1] <= 0:
        return False
    hot, cold = divmod(int(np.searchsorted(weights, rng.random() * weights[-1])), len(taps))
    if taps[hot].pipes.keys() & taps[cold].pipes.keys():
        return False
    change.insert_exchanger(taps[hot], taps[cold], float(duties[hot, cold]) * rng.uniform(0.3, 1.0))
    return True


def branch_exchanger(change: Change) -> bool:
    """Splits the water of a heater, a cooler or an exchanger side, and matches the branch with other water.

    A branch that takes all the water replaces a heater or a cooler.
    """
    draft, rng, site = change.draft, change.rng, change.site
    nodes = draft.nodes("hot", "cold", "heater", "cooler")
    if not (nodes and site.heat_recovery):
        return False
    branch_at = change.survey.inlet
    node = rng.choices(nodes, [1.0 if draft.spots[n].role in ("hot", "cold") else 2.0 for n in nodes])[0]
    gives, own = draft.spots[node].role in ("hot", "cooler"), branch_at(node)
    others = [(n, branch_at(n)) for n in nodes if (draft.spots[n].role in ("hot", "cooler")) != gives]
    others = [(n, tap) for n, tap in others if n not in draft.sides(node)]
    others += [("", tap) for tap in rng.choices(change.survey.taps, k=len(nodes))]
    others = [(n, tap) for n, tap in others if n != node and not any(node in arc for arc in tap.pipes)]
    potentials = [change.transferable_kw(*((own, tap) if gives else (tap, own))) for _, tap in others]
    if not any(potentials):
        return False
    (partner, tap), potential = rng.choices(
        list(zip(others, potentials, strict=True)), [kw**0.5 for kw in potentials]
    )[0]
    is_utility = len(draft.sides(node)) == 1
    share = 1.0 if is_utility and rng.random() < 0.6 else rng.uniform(0.2, 0.8)
    if share < 1 and not change.has_room_for_a_transfer():
        return False
    duty = share * min(potential, draft.spots[node].duty_kw)
    at = draft.at(node), draft.at(partner) if partner else change.host_near(tap)
    if not site.may_exchange_heat(*at):
        at = (rng.choice(at),) * 2
    mine, theirs = draft.add_exchanger(*at, duty) if gives else draft.add_exchanger(at[1], at[0], duty)[::-1]
    if partner:
        draft.branch(partner, theirs, min(0.7, share * own.flow_t_h / tap.flow_t_h))
    else:
        change.insert(tap, theirs)
    draft.branch(node, mine, share)
    return True


def add_utility(change: Change) -> bool:
    if not change.has_room_for_a_transfer():
        return False
    economics, rng, approach = change.site.economics, change.rng, change.site.rules.min_approach_k
    role: Role = "heater" if rng.random() < 0.7 else "cooler"
    taps = change.survey.taps
    room_k = [
        economics.hot_utility.outlet_c - approach - tap.temperature_c
        if role == "heater"
        else tap.temperature_c - approach - economics.cold_utility.outlet_c
        for tap in taps
    ]
    weights = [tap.flow_t_h**0.5 * (room > 0) for tap, room in zip(taps, room_k, strict=True)]
    if not any(weights):
        return False
    tap, room = rng.choices(list(zip(taps, room_k, strict=True)), weights)[0]
    duty = min(room, 15 * rng.random()) * tap.flow_t_h * economics.kw_per_t_h_k
    change.insert(tap, change.draft.add(Spot(role, change.host_near(tap), duty)))
    return True


def drop_transfer(change: Change) -> bool:
    draft = change.draft
    nodes = draft.transfers()
    if not nodes:
        return False
    node = change.rng.choices(nodes, [(draft.spots[node].duty_kw + 1e-9) ** -0.5 for node in nodes])[0]
    if change.site.rules.junctions and change.rng.random() < 0.5:
        draft.idle(node)
    else:
        draft.remove(node)
    return True


def replace_transfer(change: Change) -> bool:
    before = len(change.draft.nodes("hot"))
    if not drop_transfer(change):
        return False
    prune(change.site, change.draft)
    change.resurvey()
    was_exchanger = len(change.draft.nodes("hot")) < before
    return bool(change.draft.flows) and (
        add_exchanger if change.rng.random() < (0.85 if was_exchanger else 0.15) else add_utility
    )(change)


def move_to_other_stream(change: Change) -> bool:
    """Sets a heater, a cooler or one side of an exchanger into other water of a like temperature."""
    draft, rng = change.draft, change.rng
    nodes = draft.nodes("hot", "cold", "heater", "cooler")
    if not nodes:
        return False
    node = rng.choice(nodes)
    spot, was = draft.spots[node], change.survey.inlet(node)
    taps = [tap for tap in change.survey.taps if not any(node in arc for arc in tap.pipes)]
    if not taps:
        return False
    weights = [
        min(tap.flow_t_h, was.flow_t_h) / (10 + abs(tap.temperature_c - was.temperature_c)) for tap in taps
    ]
    tap = rng.choices(taps, weights)[0]
    draft.bypass(node)
    at = change.host_near(tap)
    for side in draft.sides(node):
        if side == node or not change.site.may_exchange_heat(at, draft.at(side)):
            draft.move(side, at)
    draft.set_duty(node, spot.duty_kw * min(1.0, tap.flow_t_h / was.flow_t_h))
    change.insert(tap, node)
    return True


def merge_transfers(change: Change) -> bool:
    """One exchanger, heater or cooler takes over the water and the duty of a like one nearby."""
    draft, rng, celsius = change.draft, change.rng, change.survey.outlet_c
    pairs = [(a, b) for role in ("hot", "heater", "cooler") for a, b in permutations(draft.nodes(role), 2)]
    if not pairs:
        return False

    def unlikeness(a: str, b: str) -> float:
        kelvin = sum(
            abs(celsius[x] - celsius[y]) for x, y in zip(draft.sides(a), draft.sides(b), strict=True)
        )
        return (10 + kelvin) * (50 + (change.site.distance_m(draft.at(a), draft.at(b)) or 0.0))

    kept, dropped = rng.choices(pairs, [unlikeness(a, b) ** -2 for a, b in pairs])[0]
    draft.set_duty(kept, draft.spots[kept].duty_kw + draft.spots[dropped].duty_kw)
    for side, successor in zip(draft.sides(dropped), draft.sides(kept), strict=True):
        draft.replace(side, successor)
    return True


def close_pipe(change: Change) -> bool:
    draft = change.draft
    arcs = list(draft.flows)
    weights = [draft.flows[a, b] ** -0.3 * (1.0 if draft.at(a) == draft.at(b) else 3.0) for a, b in arcs]
    change.closed.add(change.rng.choices(arcs, weights)[0])
    return True


def cross_pipes(change: Change) -> bool:
    """Two pipes swap their destinations."""
    draft, rng, celsius = change.draft, change.rng, change.survey.outlet_c
    a, b = rng.choice(list(draft.flows))
    others = [(c, d) for c, d in draft.flows if c != a and d != b and (c, d) != (b, a)]
    if not others:
        return False
    c, d = rng.choices(others, [1 / (10 + abs(celsius[c] - celsius[a])) for c, _ in others])[0]
    draft.cross((a, b), (c, d), rng.choice((1.0, rng.random())))
    return True


def rechain_unit(change: Change) -> bool:
    """Takes a process unit out of its water, and sets it into another pipe."""
    draft, rng, names = change.draft, change.rng, [unit.name for unit in change.site.of_kind("process")]
    name = rng.choice(names)
    celsius, arcs = change.site.units[name].min_inlet_c, [arc for arc in draft.flows if name not in arc]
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
        if a in change.site.units and change.site.units[a].is_freshwater and b == change.site.discharge.name:
            draft.flows.pop((a, b), None)
    return True


def add_junction(change: Change) -> bool:
    """Leads one stream, or two that then mix, by way of another site."""
    if not (change.site.rules.junctions and change.site.rules.piping_cost):
        return False
    first, second = change.any_tap(), change.any_tap()
    junction = change.draft.add(Spot("junction", change.host_near(second)))
    change.draft.detour({**first.pipes, **(second.pipes if change.rng.random() < 0.5 else {})}, junction)
    return True


def add_headers(change: Change) -> bool:
    """Puts a junction at one end of a few long pipes, where other water can then join or leave them."""
    draft, rng, units = change.draft, change.rng, change.site.units
    ends = [
        (arc, draft.at(node))
        for arc in draft.flows
        for node in arc
        if draft.at(arc[0]) != draft.at(arc[1]) and units[draft.at(node)].hosts_equipment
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
    if not (draft.spots and site.rules.piping_cost):
        return False
    node = rng.choice(list(draft.spots))
    here = draft.at(node)
    hosts = [unit.name for unit in site.hosts if unit.name != here]
    if not hosts:
        return False
    there = rng.choices(hosts, [1 / (1 + (site.distance_m(here, host) or 0.0)) for host in hosts])[0]
    for moved in (
        [other for other in draft.spots if draft.at(other) == here] if rng.random() < 0.3 else [node]
    ):
        draft.move(moved, there)
        for side in draft.sides(moved):
            if not site.may_exchange_heat(there, draft.at(side)):
                draft.move(side, there)
    return True


def change_treatment(change: Change) -> bool:
    """Takes a treatment unit into use, out of use, or gives it all the water of another."""
    site, draft, rng = change.site, change.draft, change.rng
    inflows = draft.inflows()
    units = [unit.name for unit in site.of_kind("treatment") if unit.max_flow_t_h > 0]
    if not units:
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


def keep(change: Change) -> bool:
    """The new pipes that the solve is offered, at scattered costs, are the change."""
    return True


def moves_for(site: Site) -> dict[Move, float]:
    """The moves that can gain anything on this site, and how often to try each."""
    moves: dict[Move, float] = {
        close_pipe: 3.0,
        cross_pipes: 2.5,
        keep: 0.7,
    }
    if site.of_kind("process"):
        moves[rechain_unit] = 0.5 if has_heat(site) else 2.0
    if site.of_kind("treatment"):
        moves[change_treatment] = 0.7 if has_heat(site) else 3.0
    if has_heat(site):
        moves |= {
            add_utility: 1.0,
            drop_transfer: 1.5,
            replace_transfer: 1.5,
            move_to_other_stream: 1.2,
        }
        moves[add_exchanger] = 2.0 * site.heat_recovery
        moves[add_paying_exchanger] = 2.0 * site.heat_recovery
        moves[merge_transfers] = 1.0
        moves[branch_exchanger] = 3.0 * site.heat_recovery
    if uses_junctions(site):
        moves |= {add_junction: 1.0, add_headers: 1.5, drop_junctions: 1.0}
    if site.rules.piping_cost and (has_heat(site) or uses_junctions(site)):
        moves[relocate] = 2.0
    return moves

"""The changes of structure that the search tries. A move keeps water balanced; the solver mends the rest."""

from collections.abc import Callable

from wnstudio.project.site import Site
from wnstudio.solver.drafts.change import Change, Tap
from wnstudio.solver.drafts.draft import Role, Spot, prune
from wnstudio.solver.drafts.traits import has_heat, uses_junctions

Move = Callable[[Change], bool]
"""Returns False where it does not apply."""


def add_exchanger(change: Change) -> bool:
    if not (change.site.heat_recovery and change.has_room_for_a_transfer()):
        return False
    taps, rng = change.taps(), change.rng
    pairs = [
        (hot, cold)
        for hot, cold in (rng.choices(taps, k=2) for _ in range(60))
        if not hot.pipes.keys() & cold.pipes.keys()
    ]
    potentials = [change.transferable_kw(hot, cold) for hot, cold in pairs]
    if not any(potentials):
        return False
    hot, cold = rng.choices(pairs, potentials)[0]
    change.insert_exchanger(hot, cold, change.transferable_kw(hot, cold) * rng.random() ** 2)
    return True


def branch_exchanger(change: Change) -> bool:
    """Splits the water of a heater, a cooler or an exchanger side, and matches the branch with other water.

    A branch that takes all the water replaces a heater or a cooler.
    """
    draft, rng, site = change.draft, change.rng, change.site
    nodes = draft.nodes("hot", "cold", "heater", "cooler")
    if not (nodes and site.heat_recovery):
        return False
    states = change.states()

    def branch_at(node: str) -> Tap:
        return Tap(draft.into(node), states[node].flow_t_h, states[node].inlet_c)

    node = rng.choices(nodes, [1.0 if draft.spots[n].role in ("hot", "cold") else 2.0 for n in nodes])[0]
    gives, own = draft.spots[node].role in ("hot", "cooler"), branch_at(node)
    others = [(n, branch_at(n)) for n in nodes if (draft.spots[n].role in ("hot", "cooler")) != gives]
    others = [(n, tap) for n, tap in others if n not in draft.sides(node)]
    others += [("", tap) for tap in rng.choices(change.taps(), k=len(nodes))]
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
    taps = change.taps()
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
    was_exchanger = len(change.draft.nodes("hot")) < before
    return (add_exchanger if change.rng.random() < (0.85 if was_exchanger else 0.15) else add_utility)(change)


def move_to_other_stream(change: Change) -> bool:
    """Sets a heater, a cooler or one side of an exchanger into other water of a like temperature."""
    draft, rng = change.draft, change.rng
    nodes = draft.nodes("hot", "cold", "heater", "cooler")
    if not nodes:
        return False
    node = rng.choice(nodes)
    spot, was = draft.spots[node], change.states()[node]
    taps = [tap for tap in change.taps() if not any(node in arc for arc in tap.pipes)]
    if not taps:
        return False
    weights = [min(tap.flow_t_h, was.flow_t_h) / (10 + abs(tap.temperature_c - was.inlet_c)) for tap in taps]
    tap = rng.choices(taps, weights)[0]
    draft.bypass(node)
    at = change.host_near(tap)
    for side in draft.sides(node):
        if side == node or not change.site.may_exchange_heat(at, draft.at(side)):
            draft.move(side, at)
    draft.set_duty(node, spot.duty_kw * min(1.0, tap.flow_t_h / was.flow_t_h))
    change.insert(tap, node)
    return True


def close_pipe(change: Change) -> bool:
    draft = change.draft
    arcs = list(draft.flows)
    weights = [draft.flows[a, b] ** -0.3 * (1.0 if draft.at(a) == draft.at(b) else 3.0) for a, b in arcs]
    change.closed.add(change.rng.choices(arcs, weights)[0])
    return True


def cross_pipes(change: Change) -> bool:
    """Two pipes swap their destinations."""
    draft, rng, states = change.draft, change.rng, change.states()
    a, b = rng.choice(list(draft.flows))
    others = [(c, d) for c, d in draft.flows if c != a and d != b and (c, d) != (b, a)]
    if not others:
        return False
    c, d = rng.choices(others, [1 / (10 + abs(states[c].outlet_c - states[a].outlet_c)) for c, _ in others])[
        0
    ]
    draft.cross((a, b), (c, d), rng.choice((1.0, rng.random())))
    return True


def add_junction(change: Change) -> bool:
    """Leads one stream, or two that then mix, by way of another site."""
    if not (change.site.rules.junctions and change.site.rules.piping_cost):
        return False
    first, second = change.any_tap(), change.any_tap()
    junction = change.draft.add(Spot("junction", change.host_near(second)))
    change.draft.detour({**first.pipes, **(second.pipes if change.rng.random() < 0.5 else {})}, junction)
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
    """Takes a treatment unit into use, out of use, or in exchange for another."""
    site, draft, rng = change.site, change.draft, change.rng
    inflows = draft.inflows()
    units = [unit.name for unit in site.of_kind("treatment") if unit.max_flow_t_h > 0]
    if not units:
        return False
    name, used = rng.choice(units), [unit for unit in units if inflows[unit]]
    if name in used and rng.random() < 0.4:
        draft.bypass(name)
    elif name not in used and used and (rng.random() < 0.4 or len(used) == site.rules.max_treatment_units):
        old = rng.choice(used)
        draft.detour(draft.into(old), name)
        draft.bypass(old)
    else:
        share = rng.choice((1.0, rng.random()))
        draft.detour({arc: flow * share for arc, flow in change.any_tap().pipes.items()}, name)
    return True


def keep(change: Change) -> bool:
    """The solve's own random pipe lengths are the change."""
    return True


def moves_for(site: Site) -> dict[Move, float]:
    """The moves that can gain anything on this site, and how often to try each."""
    moves: dict[Move, float] = {
        close_pipe: 3.0,
        cross_pipes: 2.0,
        keep: 0.7,
    }
    if site.of_kind("treatment"):
        moves[change_treatment] = 0.7 if has_heat(site) else 3.0
    if has_heat(site):
        moves |= {
            add_utility: 1.0,
            drop_transfer: 1.5,
            replace_transfer: 2.0,
            move_to_other_stream: 2.0,
        }
        moves[add_exchanger] = 2.0 * site.heat_recovery
        moves[branch_exchanger] = 3.0 * site.heat_recovery
    if uses_junctions(site):
        moves |= {add_junction: 1.0, drop_junctions: 1.0}
    if site.rules.piping_cost and (has_heat(site) or uses_junctions(site)):
        moves[relocate] = 2.0
    return moves

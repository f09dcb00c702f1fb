"""Moves that add, drop or rearrange exchangers, heaters and coolers."""

from itertools import permutations

import numpy as np

from wnstudio.project.site import Side
from wnstudio.solver.drafts.change import Change
from wnstudio.solver.drafts.draft import Spot, prune
from wnstudio.solver.drafts.utilities import by_price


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
    return change.insert_exchanger(hot, cold, change.transferable_kw(hot, cold) * rng.random() ** 2)


def add_paying_exchanger(change: Change) -> bool:
    """Between two taps whose heat the duals value so differently that it may pay for area and detours."""
    site, terrain, taps, rng = change.site, change.terrain, change.survey.taps, change.rng
    if not (site.heat_recovery and change.has_room_for_a_transfer()):
        return False
    law, approach_k = site.economics.exchanger, site.rules.min_approach_k
    flows, celsius, prices, capacities, films, gives, takes = np.array([tap[1:-1] for tap in taps]).T
    spans, lesser = np.subtract.outer(celsius, celsius), np.minimum.outer(capacities, capacities)
    duties = np.minimum(np.maximum(0.0, spans - approach_k) * lesser, np.minimum.outer(gives, takes))
    duties *= rng.uniform(0.3, 0.9)
    areas = duties * np.add.outer(1 / films, 1 / films) / np.maximum(spans - duties / lesser, approach_k)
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
        gains -= apart * terrain.per_metre_each(np.minimum.outer(flows, flows))
    weights = np.cumsum(np.maximum(0.0, gains - 2 * terrain.connection_cost))
    if weights[-1] <= 0:
        return False
    hot, cold = divmod(int(np.searchsorted(weights, rng.random() * weights[-1])), len(taps))
    if taps[hot].pipes.keys() & taps[cold].pipes.keys():
        return False
    return change.insert_exchanger(taps[hot], taps[cold], float(duties[hot, cold]) * rng.uniform(0.3, 1.0))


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
    spots = [
        Spot("hot" if gives else "cold", draft.at(node), duty, bool(own.stream)),
        Spot(
            "cold" if gives else "hot",
            draft.at(partner) if partner else change.host_near(tap),
            duty,
            bool(tap.stream),
        ),
    ]
    if not (sides := change.add_sides(*(spots if gives else spots[::-1]))):
        return False
    mine, theirs = sides if gives else sides[::-1]
    if partner:
        draft.branch(partner, theirs, min(0.7, share * own.flow_t_h / tap.flow_t_h))
    else:
        change.insert(tap, theirs)
    draft.branch(node, mine, share)
    return True


def add_utility(change: Change) -> bool:
    if not change.has_room_for_a_transfer():
        return False
    site, rng, taps = change.site, change.rng, change.survey.taps
    side: Side = "hot" if rng.random() < 0.7 else "cold"
    keys, sign = by_price(site, side), 1 if side == "hot" else -1
    key = rng.choice(keys) if len(keys) > 1 else keys[0]
    reach_c = site.utilities[key].outlet_c - sign * site.rules.min_approach_k
    room_kw = [
        min(
            sign * (reach_c - tap.temperature_c) * tap.kw_per_k,
            tap.may_take_kw if sign > 0 else tap.may_give_kw,
        )
        for tap in taps
    ]
    weights = [tap.flow_t_h**0.5 * (room > 0) for tap, room in zip(taps, room_kw, strict=True)]
    if not any(weights):
        return False
    tap, room = rng.choices(list(zip(taps, room_kw, strict=True)), weights)[0]
    duty = min(room, 15 * rng.random() * tap.flow_t_h * site.economics.kw_per_t_h_k)
    spot = change.spot_on(tap, "heater" if sign > 0 else "cooler", duty)
    change.insert(tap, change.draft.add(spot._replace(utility=key[1])))
    return True


def change_utility(change: Change) -> bool:
    """Gives a heater or a cooler another utility, for all of its duty or ahead of it for a part."""
    draft, rng = change.draft, change.rng
    options = [
        (node, key)
        for node, spot in draft.spots.items()
        if spot.utility_key
        for key in by_price(change.site, spot.utility_key[0])
        if key != spot.utility_key
    ]
    if not options:
        return False
    node, (_, name) = rng.choice(options)
    spot = draft.spots[node]
    if rng.random() < 0.5 or not change.has_room_for_a_transfer():
        draft.spots[node] = spot._replace(utility=name)
    else:
        part = spot._replace(utility=name, duty_kw=0.3 * spot.duty_kw)
        draft.detour(rng.choice((draft.into, draft.out_of))(node), draft.add(part))
        draft.set_duty(node, spot.duty_kw - part.duty_kw)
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
    taps = [tap for tap in taps if (tap.may_give_kw if spot.gives_heat else tap.may_take_kw)]
    if not taps:
        return False
    weights = [
        min(tap.flow_t_h, was.flow_t_h) / (10 + abs(tap.temperature_c - was.temperature_c)) for tap in taps
    ]
    tap = rng.choices(taps, weights)[0]
    draft.bypass(node)
    at = change.host_near(tap)
    draft.spots[node] = spot._replace(at=at, on_stream=bool(tap.stream))
    if not draft.bring_together(change.site, node):
        return False
    room_kw = tap.may_give_kw if spot.gives_heat else tap.may_take_kw
    draft.set_duty(node, min(room_kw, spot.duty_kw * min(1.0, tap.flow_t_h / was.flow_t_h)))
    change.insert(tap, node)
    return True


def merge_transfers(change: Change) -> bool:
    """One exchanger, heater or cooler takes over the water and the duty of a like one nearby."""
    draft, rng, celsius = change.draft, change.rng, change.survey.outlet_c
    pairs = [(a, b) for role in ("hot", "heater", "cooler") for a, b in permutations(draft.nodes(role), 2)]
    if change.site.heat_streams:
        media = {node: [*map(draft.stream_at, draft.sides(node))] for node in draft.transfers()}
        pairs = [(a, b) for a, b in pairs if media[a] == media[b]]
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


def share_end(change: Change) -> bool:
    """The cold or the hot end of an exchanger passes to one beside it, so that the two work in series."""
    draft, rng, celsius = change.draft, change.rng, change.survey.outlet_c
    first, last = rng.choice(((0, 1), (1, 0)))  # the sides whose water enters, and leaves, at that end
    exchangers = [draft.sides(node) for node in draft.nodes("hot")]
    exchangers = [sides for sides in exchangers if not any(map(draft.stream_at, sides))]
    options, weights = [], []
    for own, other in permutations(exchangers, 2):
        if any((a, b) in draft.flows or (b, a) in draft.flows for a, b in zip(own, other, strict=True)):
            continue
        own_c, other_c = (change.survey.inlet(sides[first]).temperature_c for sides in (own, other))
        share = (celsius[other[first]] - own_c) / (celsius[own[first]] - own_c or 1e-9)
        if 0.1 < share < 0.95:
            options.append((own, other, share))
            weights.append((5 + abs(own_c - other_c) + abs(celsius[own[last]] - celsius[other[last]])) ** -2)
    if not options:
        return False
    own, other, share = rng.choices(options, weights)[0]
    draft.detour(draft.into(own[first]), other[first])
    draft.detour(draft.out_of(own[last]), other[last])
    duty_kw = draft.spots[own[0]].duty_kw
    draft.set_duty(own[0], (1 - share) * duty_kw)
    draft.set_duty(other[0], draft.spots[other[0]].duty_kw + share * duty_kw)
    return True

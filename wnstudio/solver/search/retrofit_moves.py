"""Moves that make use of what stands today, or that spend less."""

from dataclasses import replace

from wnstudio.model.superstructure import Arc
from wnstudio.network.standing import run_of
from wnstudio.solver.drafts.change import Change, Survey, Tap
from wnstudio.solver.drafts.draft import Spot, is_working_name
from wnstudio.solver.drafts.standing import at_capacity
from wnstudio.solver.search.heat_moves import add_paying_exchanger

_NEAR_M = 30.0


def _run(change: Change, arc: Arc) -> Arc:
    return run_of(change.site, {node: change.draft.at(node) for node in arc}, arc)


def _metres(change: Change, a: str, b: str) -> float:
    return change.terrain.metres.item(change.terrain.number[a], change.terrain.number[b])


def _nearness(change: Change, tap: Tap, place: str) -> float:
    """Falls with the detour that the tap's water would make. A heat stream can make none."""
    if tap.stream:
        return float(tap.stream == place)
    a, b = _run(change, max(tap.pipes, key=tap.pipes.__getitem__))
    detour = _metres(change, a, place) + _metres(change, place, b) - _metres(change, a, b)
    return 1 / (1 + max(0.0, detour) * change.site.rules.piping_cost / _NEAR_M)


def _taps_near(change: Change, place: str, count: int) -> list[Tap]:
    taps = change.survey.taps
    weights = [tap.flow_t_h**0.5 * _nearness(change, tap, place) for tap in taps]
    return change.rng.choices(taps, weights, k=count) if any(weights) else []


def _set_in(change: Change, old: str) -> bool:
    """Sets an idle existing piece into water near it. It gets its name by `Standing.claim`."""
    standing, rng = change.terrain.standing, change.rng
    spot, approach = standing.spots[old], change.site.rules.min_approach_k
    if key := spot.utility_key:
        sign, utility = 1 if spot.role == "heater" else -1, change.site.utilities[key]
        for tap in _taps_near(change, spot.at, 6):
            room_kw = (sign * (utility.outlet_c - tap.temperature_c) - approach) * tap.kw_per_k
            room_kw = min(room_kw, 15 * tap.kw_per_k, tap.may_take_kw if sign > 0 else tap.may_give_kw)
            if room_kw > 0:
                change.insert(
                    tap, change.draft.add(standing.spot(old, room_kw * rng.random(), bool(tap.stream)))
                )
                return True
        return False
    sides = standing.today.sides(old)
    pairs = zip(*(_taps_near(change, standing.spots[side].at, 30) for side in sides), strict=False)
    apart = [(hot, cold) for hot, cold in pairs if not hot.pipes.keys() & cold.pipes.keys()]
    potentials = [change.transferable_kw(*pair) for pair in apart]
    if not any(potentials):
        return False
    taps = rng.choices(apart, potentials)[0]
    duty = change.transferable_kw(*taps) * rng.uniform(0.1, 0.7)
    spots = [standing.spot(side, duty, bool(tap.stream)) for side, tap in zip(sides, taps, strict=True)]
    for tap, node in zip(taps, change.draft.add_sides(*spots), strict=True):
        change.insert(tap, node)
    return True


def revive_piece(change: Change) -> bool:
    """Brings an idle exchanger, heater or cooler back."""
    idle = change.terrain.standing.idle_transfers(change.draft)
    return bool(idle) and change.has_room_for_a_transfer() and _set_in(change, change.rng.choice(idle))


def use_idle_piece(change: Change) -> bool:
    """Leads the water of a new piece, or of one that stands, to an idle one of its kind instead."""
    standing, draft = change.terrain.standing, change.draft
    pairs = [
        (node, old)
        for old in standing.idle_transfers(draft)
        for node in draft.nodes(standing.spots[old].role)
        if not any(
            draft.spots[side].on_stream and draft.at(side) != standing.spots[other].at
            for side, other in zip(draft.sides(node), standing.today.sides(old), strict=True)
        )
    ]
    if not pairs:
        return False
    weights = [
        (1 + 4 * is_working_name(node)) / (_NEAR_M + _metres(change, draft.at(node), standing.spots[old].at))
        for node, old in pairs
    ]
    node, old = change.rng.choices(pairs, weights)[0]
    names = dict(zip(draft.sides(node), standing.today.sides(old), strict=True))
    draft.rename(draft.adopt(draft.copy(), [side for side in names.values() if side in draft.spots]))
    for side, other in names.items():
        draft.spots[side] = standing.spot(other, draft.spots[side].duty_kw, draft.spots[side].on_stream)
    draft.rename(names)
    return True


def repipe_piece(change: Change) -> bool:
    """An existing piece stays where it is, and one side gets other water of a like temperature."""
    draft, rng = change.draft, change.rng
    nodes = [n for n in draft.nodes("hot", "cold", "heater", "cooler") if not is_working_name(n)]
    if not nodes or draft.spots[node := rng.choice(nodes)].on_stream:
        return False
    was = change.survey.inlet(node)
    taps = [
        t for t in _taps_near(change, draft.at(node), 12) if not (t.stream or any(node in a for a in t.pipes))
    ]
    if not taps:
        return False
    tap = rng.choices(taps, [1 / (10 + abs(tap.temperature_c - was.temperature_c)) for tap in taps])[0]
    if rng.random() < 0.7:
        draft.bypass(node)
        draft.set_duty(node, draft.spots[node].duty_kw * min(1.0, tap.flow_t_h / was.flow_t_h))
    change.insert(tap, node)
    return True


def _header(change: Change, arc: Arc, flow_t_h: float, place: str) -> str:
    junction = change.draft.add(Spot("junction", place))
    change.draft.detour({arc: flow_t_h}, junction)
    return junction


def reopen_pipe(change: Change) -> bool:
    """Leads a new pipe's water along an idle old one for part of its way, with a junction where they meet."""
    standing, draft, places = change.terrain.standing, change.draft, set(change.site.places)
    water = draft.water()
    olds = standing.taken_over(draft, water)
    taken, known = set(olds.values()), change.terrain.number
    idle = {run for old, run in standing.installed.runs.items() if old not in taken and run[0] != run[1]}
    options, weights = [], []
    for arc, (a, b) in ((arc, _run(change, arc)) for arc in water if arc not in olds):
        for x, y in sorted(idle):
            if x in known and y in known and (x == a or x in places) and (y == b or y in places):
                saved = _metres(change, a, b) - _metres(change, a, x) - _metres(change, y, b)
                if saved > 0 and (x, y) != (a, b):
                    options.append((arc, [place for place, end in ((x, a), (y, b)) if place != end]))
                    weights.append(saved * water[arc] ** 0.3)
    if not options:
        return False
    arc, stops = change.rng.choices(options, weights)[0]
    flow = water[arc]
    for place in stops:
        arc = _header(change, arc, flow, place), arc[1]
    return True


def tap_old_pipes(change: Change) -> bool:
    """Puts a junction at an end of one or two old pipes in use, so that other water can share them."""
    draft, rng = change.draft, change.rng
    ends = [
        (arc, place)
        for arc in change.terrain.standing.taken_over(draft, draft.water())
        for node, place in zip(arc, _run(change, arc), strict=True)
        if len(set(_run(change, arc))) == 2 and place in change.site.places
        if node not in draft.spots or draft.spots[node].role != "junction"
    ]
    for arc, place in dict(rng.choices(ends, k=rng.randint(1, 2)) if ends else ()).items():
        _header(change, arc, draft.flows[arc], place)
    return bool(ends)


def join_old_pipe(change: Change) -> bool:
    """A new pipe joins an old one in use that has the same source or the same target, where that ends."""
    standing, draft = change.terrain.standing, change.draft
    water = draft.water()
    olds = standing.taken_over(draft, water)
    options, weights = [], []
    for new in (arc for arc in water if arc not in olds):
        for arc, old in olds.items():
            for end in (end for end in (0, 1) if new[end] == arc[end]):
                run, place = _run(change, new), _run(change, arc)[1 - end]
                saved = _metres(change, *run) - _metres(change, run[1 - end], place)
                room = standing.pipes.capacities_t_h[old] - water[arc]
                if saved > 0 and place in change.site.places:
                    options.append(({new: water[new], arc: water[arc]}, place))
                    weights.append(saved * min(1.0, max(0.2, room / water[new])))
    if not options:
        return False
    pipes, place = change.rng.choices(options, weights)[0]
    draft.detour(pipes, draft.add(Spot("junction", place)))
    return True


def add_thrifty_exchanger(change: Change) -> bool:
    """One that pays for itself many times over, as the best use of a small budget does."""
    prices, hurdle = change.survey.heat_prices, change.rng.uniform(20, 100)
    while prices and hurdle > 1:
        survey = Survey(
            change.site, change.draft.copy(), {node: price / hurdle for node, price in prices.items()}
        )
        if add_paying_exchanger(replace(change, survey=survey)):
            return True
        hurdle /= 2
    return False


def hold_at_capacity(change: Change) -> bool:
    """Does without the enlargement of one existing part."""
    enlarged = change.enlarged()
    if enlarged:
        change.closed.add(at_capacity(change.rng.choice(enlarged)))
    return bool(enlarged)


def close_new_pipe(change: Change) -> bool:
    water = change.draft.water()
    olds = change.terrain.standing.taken_over(change.draft, water)
    new = [arc for arc in water if olds.get(arc) != arc]
    if new:
        change.closed.add(change.rng.choices(new, [1 + 2 * (arc not in olds) for arc in new])[0])
    return bool(new)

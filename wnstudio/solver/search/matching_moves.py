"""Moves that leave the water as it is, and change which streams meet and in which order."""

from wnstudio.solver.drafts.change import Change
from wnstudio.solver.drafts.draft import prune
from wnstudio.solver.starts.pinch_matching import join_utilities, match_by_pinch


def rematch(change: Change) -> bool:
    """Turns a few neighbouring exchangers into heaters and coolers, and matches all of those anew."""
    draft, rng, site = change.draft, change.rng, change.site
    nodes, places = draft.nodes("hot"), set[str]()
    for _ in range(min(len(nodes), rng.randint(1, 4))):
        weights = [1 if places.isdisjoint(map(draft.at, draft.sides(node))) else 8 for node in nodes]
        hot = nodes.pop(rng.choices(range(len(nodes)), weights)[0])
        for side in draft.sides(hot):
            spot = draft.spots[side]
            places.add(spot.at)
            draft.replace(side, draft.add(spot._replace(role="cooler" if side == hot else "heater")))
    for node in draft.nodes("heater", "cooler"):
        if (name := draft.stream_at(node)) and site.heat_streams[name].optional:
            draft.remove(node)
    prune(site, draft)
    join_utilities(draft)
    change.draft = match_by_pinch(site, draft, rng)
    return True


def rearrange(change: Change) -> bool:
    """Sets a piece of equipment before, after or beside another on the same heat stream."""
    draft, rng = change.draft, change.rng
    nodes = [node for node, spot in draft.spots.items() if spot.on_stream]
    pairs = [(a, b) for a in nodes for b in nodes if a != b and draft.at(a) == draft.at(b)]
    if not pairs:
        return False
    node, other = rng.choice(pairs)
    _take_out(change, node)
    if rng.random() < 0.5:
        draft.detour(rng.choice((draft.into, draft.out_of))(other), node)
    else:
        own, others = draft.spots[node].duty_kw, draft.spots[other].duty_kw
        draft.branch(other, node, own / (own + others))
        draft.set_duty(other, others)
    return True


def _take_out(change: Change, node: str) -> None:
    """The branches beside it take its flow, where it is alone on its own."""
    draft = change.draft
    feeders, receivers = [a for a, _ in draft.into(node)], [b for _, b in draft.out_of(node)]
    if len(feeders) == len(receivers) == 1:
        for (_, other), flow in draft.out_of(feeders[0]).items():
            if other != node and draft.out_of(other) == {(other, receivers[0]): flow}:
                spot = draft.spots[node]
                draft.replace(node, other)
                draft.spots[node] = spot
                return
    draft.bypass(node)


def swap_partners(change: Change) -> bool:
    """Two exchangers, or one and a heater or cooler, swap what they warm or what they cool."""
    draft, rng, celsius = change.draft, change.rng, change.survey.outlet_c
    if not (sides := draft.nodes("hot", "cold")):
        return False
    node = rng.choice(sides)
    spot = draft.spots[node]
    others = [
        n for n, s in draft.spots.items() if n != node and s.duty_kw and s.gives_heat == spot.gives_heat
    ]
    if not others:
        return False

    def likeness(other: str) -> float:
        duties = sorted((spot.duty_kw, draft.spots[other].duty_kw))
        return float((duties[0] / duties[1]) ** 0.5 / (20 + abs(celsius[other] - celsius[node])))

    other = rng.choices(others, [*map(likeness, others)])[0]
    theirs, swap = draft.spots[other], {node: other, other: node}
    draft.flows = {(swap.get(a, a), swap.get(b, b)): flow for (a, b), flow in draft.flows.items()}
    draft.spots[node] = spot._replace(at=theirs.at, on_stream=theirs.on_stream)
    draft.spots[other] = theirs._replace(at=spot.at, on_stream=spot.on_stream)
    for side in swap:
        draft.set_duty(side, min(spot.duty_kw, theirs.duty_kw))
    return all(draft.bring_together(change.site, side) for side in swap)

"""Which part of a large network a search looks at: some units, and the paths that their water takes.

The paths run through mains and treatment to the sources and the discharge. So a window can draw less water
or treat more, and can join a main that other plants use, though it holds few nodes.
"""

import heapq
from collections import defaultdict
from collections.abc import Collection
from random import Random

from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.search.subsite import Window

_GUESTS, _SERVED = 3, 4
_FADING = 0.9
"""A node counts for so much less than the one before it on a path."""


def window_around(
    site: Site, whole: Draft, members: Collection[str], room: int, rng: Random, barred: Collection[str] = ()
) -> Window:
    """Takes `room` equipment nodes, by the share of the members' water that passes them."""
    links: dict[tuple[str, bool], dict[str, float]] = defaultdict(dict)
    for (a, b), flow in whole.water().items():
        links[_owner(site, a), True][b] = links[b, False][_owner(site, a)] = flow
    treatments, inside = {unit.name for unit in site.of_kind("treatment")}, set(members)
    inside.update(
        side for node in whole.spots if whole.stream_at(node) in members for side in whole.sides(node)
    )
    if not inside.isdisjoint(barred):
        inside = set(members) - site.heat_streams.keys()  # a stream comes whole or not at all
    waiting = [
        (-0.5 if name in treatments else -1.0, name, downstream)
        for name in sorted(inside)
        for downstream in (False, True)
    ]
    passed: set[tuple[str, bool]] = set()
    while waiting and room > 0:
        share, node, downstream = heapq.heappop(waiting)
        if (node, downstream) in passed:
            continue
        passed.add((node, downstream))
        if node not in inside:
            sides = whole.sides(node) if node in whole.spots else (node,)
            if any(side in barred for side in sides):
                continue
            inside.update(sides)
            room -= len(sides)
            if node in treatments:  # its other water must be free to follow
                heapq.heappush(waiting, (share * 0.5, node, not downstream))
        total = sum(links[node, downstream].values())
        for other, flow in links[node, downstream].items():
            if other in whole.spots or other in treatments:
                weight = 0.9 if whole.at(other) in members else (flow / total) ** 0.5 * rng.uniform(0.8, 1.0)
                heapq.heappush(
                    waiting, (share * max(weight, (flow / total) ** 0.5) * _FADING, other, downstream)
                )
    places = {whole.at(node) for node in inside} or set(members)
    # Heaters and coolers on other streams nearby are what its heat may yet be matched with.
    served = [n for n in whole.nodes("heater", "cooler") if whole.stream_at(n) and n not in barred]
    served = [n for n in served if any(site.may_exchange_heat(whole.at(n), at) for at in places)]
    inside.update(rng.sample(served, min(len(served), _SERVED)))

    def nearest(nodes: Collection[str]) -> list[str]:
        def metres(node: str) -> float:
            return min(site.distance_m(whole.at(node), at) or 0.0 for at in places) * rng.uniform(0.5, 1.0)

        return sorted((node for node in nodes if node not in inside and node not in barred), key=metres)[
            :_GUESTS
        ]

    guests = [node for unit in site.discharges for node in nearest(links[unit.name, False])]
    for name, unit in site.units.items():
        if unit.is_freshwater and not inside.isdisjoint(links[name, True]):
            guests += nearest(links[name, True])
    return Window(
        frozenset(inside), frozenset(guests if site.rules.piping_cost and site.rules.junctions else ())
    )


def claimed_by(site: Site, whole: Draft, window: Window) -> set[str]:
    """What another window must leave alone if both are to fit: this one's nodes, and all that they touch."""
    pipes = [(_owner(site, a), b) for a, b in whole.water()]
    touched = {node for arc in pipes if not window.inside.isdisjoint(arc) for node in arc}
    touched |= {whole.stream_at(node) for node in window.inside if whole.stream_at(node)}
    shared = {name for name, unit in site.units.items() if unit.is_freshwater or unit.kind == "discharge"}
    return (touched | window.inside | window.guests) - shared


def _owner(site: Site, node: str) -> str:
    return site.outlets[node].unit if node in site.outlets else node

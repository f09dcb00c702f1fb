"""Pipes at right angles around the symbols: the cheapest way on the grid, one pipe after another."""

from collections.abc import Iterable, Mapping
from heapq import heappop, heappush
from itertools import pairwise, product

from wnstudio.drawing.layout.graph import Graph, Link, Terminal
from wnstudio.drawing.layout.grid import DIRECTIONS, Spot, opposite, stepped
from wnstudio.drawing.layout.ports import Port, half_size

# Costs, in cells of length.
_BEND = 4.0
_CROSSING = 6.0
_OVERLAP = 60.0
_BESIDE_PIPE = 0.35
_BESIDE_SYMBOL = 1.0
_BEFORE_PORT = 8.0
_THROUGH_SYMBOL = 400.0
"""Finite, so that even a walled-in port gets its pipe."""
_HASTE = 1.15
"""Overrating the distance left makes the search several times quicker, and the way hardly longer."""
_MARGIN = 7


def route_pipes(
    graph: Graph, spots: Mapping[str, Spot], ports: Mapping[Terminal, Port], avoid: Iterable[Spot] = ()
) -> dict[Link, list[Spot]]:
    """The corners of each pipe, from its source to its target."""
    if not graph.links:
        return {}
    router = _Router(list(spots.values()))
    for name, (x, y) in spots.items():
        wide, high = half_size(graph.blocks[name])
        for margin, toll in ((0, _THROUGH_SYMBOL), (1, _BESIDE_SYMBOL)):
            xs, ys = (
                range(x - wide - margin, x + wide + margin + 1),
                range(y - high - margin, y + high + margin + 1),
            )
            router.charge(product(xs, ys), toll)
    for port in ports.values():
        router.charge(port.spots, _THROUGH_SYMBOL)
        router.charge((stepped(*way) for way in port.exits()), _BEFORE_PORT)
    router.charge(avoid, _BEFORE_PORT)

    def span(link: Link) -> int:
        (xa, ya), (xb, yb) = ports[link.source].spot, ports[link.target].spot
        return abs(xa - xb) + abs(ya - yb)

    return {
        link: router.lay(ports[link.source], ports[link.target]) for link in sorted(graph.links, key=span)
    }


class _Router:
    """Cells are numbered row by row. A state of the search is 4 × cell + the direction of arrival."""

    def __init__(self, centres: list[Spot]) -> None:
        xs, ys = zip(*centres, strict=True)
        self.left, self.top = min(xs) - _MARGIN, min(ys) - _MARGIN
        self.width, self.height = max(xs) + _MARGIN + 1 - self.left, max(ys) + _MARGIN + 1 - self.top
        self.steps = [dx + dy * self.width for dx, dy in DIRECTIONS]
        self.tolls: dict[int, float] = {}
        self.piped: set[int] = set()
        self.used: set[int] = set()
        """The states whose last step runs along a pipe."""

    def _cell(self, spot: Spot) -> int:
        return spot[0] - self.left + (spot[1] - self.top) * self.width

    def _spot(self, cell: int) -> Spot:
        return cell % self.width + self.left, cell // self.width + self.top

    def charge(self, spots: Iterable[Spot], toll: float) -> None:
        for cell in map(self._cell, spots):
            self.tolls[cell] = self.tolls.get(cell, 0.0) + toll

    def lay(self, source: Port, target: Port) -> list[Spot]:
        states = self._search(source, target)
        for state in states[1:]:
            cell, way = divmod(state, 4)
            self.used |= {state, 4 * (cell - self.steps[way]) + (way + 2) % 4}
            self.piped.add(cell)
            self.charge([self._spot(cell)], _CROSSING)
            self.charge((self._spot(cell + self.steps[(way + turn) % 4]) for turn in (1, 3)), _BESIDE_PIPE)
        corners = [a for a, b in pairwise(states[1:]) if a % 4 != b % 4]
        return [self._spot(state // 4) for state in (states[0], *corners, states[-1])]

    def _search(self, source: Port, target: Port) -> list[int]:
        goals = {4 * self._cell(spot) + DIRECTIONS.index(opposite(way)) for spot, way in target.exits()}
        starts = {4 * self._cell(spot) + DIRECTIONS.index(way) for spot, way in source.exits()}
        # A port's own pipes pass its doorstep for nothing.
        waived = {self._cell(stepped(*way)) for port in (source, target) for way in port.exits()}
        goal_y, goal_x = divmod(self._cell(target.spot), self.width)
        width, height, tolls, used, steps = self.width, self.height, self.tolls, self.used, self.steps
        came: dict[int, int] = {}
        queue = [(0.0, 0.0, state, -1) for state in sorted(starts)]
        while True:
            _, cost, state, previous = heappop(queue)
            if state in came:
                continue
            came[state] = previous
            if previous >= 0 and state in goals:
                break
            cell, way = divmod(state, 4)
            for turn in (way,) if previous < 0 else (way, (way + 1) % 4, (way + 3) % 4):
                ahead = cell + steps[turn]
                following = 4 * ahead + turn
                y, x = divmod(ahead, width)
                if following in came or not (0 < x < width - 1 and 0 < y < height - 1):
                    continue
                total = cost + 1 + (_OVERLAP if following in used else 0)
                if turn != way:
                    total += _BEND + (_OVERLAP if cell in self.piped else 0)
                if following not in goals:
                    total += tolls.get(ahead, 0.0) - (_BEFORE_PORT if ahead in waived else 0)
                dx, dy = abs(x - goal_x), abs(y - goal_y)
                heappush(
                    queue, (total + _HASTE * (dx + dy) + (_BEND if dx and dy else 0), total, following, state)
                )
        states = [state]
        while came[states[-1]] >= 0:
            states.append(came[states[-1]])
        return states[::-1]

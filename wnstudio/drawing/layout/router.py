"""Pipes at right angles around the symbols: the cheapest way on the grid, one pipe after another."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF

from wnstudio.drawing.layout.grid import CELL, DIRECTIONS, Spot, grown, opposite, stepped
from wnstudio.drawing.layout.ports import Port

# Costs, where a step of one cell costs _STEP.
_STEP = 10
_BEND = 60
_CROSSING = 260
_CROSSING_A_SHORT_PIPE = 1500
"""It needs all its length for its number."""
_IN_A_NUMBER = 1000
_OVERLAP = 8000
_BESIDE_PIPE = 6
_BESIDE_SYMBOL = 8
_BEFORE_PORT = 280
_ON_FRAME = 15
_OUTSIDE, _OFF_THE_PAGE = 12, 150
_BLOCKED = 50_000
"""Finite, so that even a walled-in port gets its pipe."""
_UNREACHED = 10**12
_MARGIN = 7
_FURTHEST_DETOUR = 16
_SHORT, _DETOUR = 9, 8
_MOST_RELAID = 320
"""Pipes that are laid again, in one drawing, to undo crossings."""

Way = list[Spot]
"""The ends and corners of a pipe."""


class Run(NamedTuple):
    """A pipe that is to be laid."""

    key: tuple[str, str]
    source: Port
    target: Port
    is_idle: bool = False
    is_direct: bool = False
    """It joins two symbols of a chain, and gives way to no other pipe."""


class Router:
    """Its arrays are indexed [x, y], after the index into DIRECTIONS where they have one."""

    def __init__(self, symbols: Sequence[QRectF], ports: Sequence[Port], area: QRectF) -> None:
        self.origin = (round(area.left() / CELL) - _MARGIN, round(area.top() / CELL) - _MARGIN)
        shape = (round(area.width() / CELL) + 2 * _MARGIN + 1, round(area.height() / CELL) + 2 * _MARGIN + 1)
        self.tolls = np.full(shape, _STEP + _OUTSIDE)
        self.tolls[self._cells(grown(area, 2 * CELL))] -= _OUTSIDE
        self.bends = np.full(shape, _BEND)
        self.overlaps = np.zeros((4, *shape), dtype=int)
        for symbol in symbols:
            self.tolls[self._cells(grown(symbol, CELL))] += _BESIDE_SYMBOL
        for port in ports:
            for spot, way in port.exits:
                self.tolls[self._index(stepped(spot, way))] += _BEFORE_PORT
                self.bends[self._index(stepped(spot, way))] += 2 * _BEND
        for symbol in symbols:
            self.tolls[self._cells(grown(symbol, 1))] = _BLOCKED

    def _index(self, spot: Spot) -> Spot:
        return stepped(spot, self.origin, -1)

    def _cells(self, rect: QRectF) -> tuple[slice, slice]:
        left, top = self._index((math.ceil(rect.left() / CELL), math.ceil(rect.top() / CELL)))
        right, bottom = self._index((math.floor(rect.right() / CELL), math.floor(rect.bottom() / CELL)))
        return slice(max(0, left), max(0, right + 1)), slice(max(0, top), max(0, bottom + 1))

    def avoid(self, label: QRectF) -> None:
        self.tolls[self._cells(grown(label, 2.5))] += _BLOCKED // 4

    def keep_within(self, page: QRectF) -> None:
        self.tolls += _OFF_THE_PAGE
        self.tolls[self._cells(grown(page, -7))] -= _OFF_THE_PAGE

    def keep_off(self, frame: QRectF) -> None:
        """A pipe along the edge of a frame would hide it."""
        self.tolls[self._cells(grown(frame, 4))] += _ON_FRAME
        self.tolls[self._cells(grown(frame, -4))] -= _ON_FRAME

    def lay_all(self, runs: Sequence[Run], earlier: Mapping[Run, Way]) -> dict[Run, Way]:
        """Short pipes go first, and idle ones last. A pipe keeps its earlier way if that is still clear."""
        ways: dict[Run, Way] = {}
        for run in runs:
            if run in earlier and self._holds(earlier[run]) and self._cost(earlier[run]) < _OVERLAP:
                ways[run] = earlier[run]
                self._occupy(ways[run], 1)
        fresh = sorted(
            (run for run in runs if run not in ways),
            key=lambda run: (run.is_idle, not run.is_direct, _span(run)),
        )
        for run in fresh:
            ways[run] = self._lay(run)
        self._uncross(ways, {run for run in fresh if not run.is_direct})
        return ways

    def clear(self, place: QRectF, ways: dict[Run, Way], own: Run) -> None:
        """Leads the other pipes round a place, where they can go round it."""
        xs, ys = self._cells(grown(place, 2.5))

        def passes(way: Way) -> bool:
            pieces = (sorted((self._index(a), self._index(b))) for a, b in pairwise(way))
            return any(
                a[0] < xs.stop and b[0] >= xs.start and a[1] < ys.stop and b[1] >= ys.start for a, b in pieces
            )

        self.tolls[xs, ys] += _IN_A_NUMBER
        for run in [run for run, way in ways.items() if run != own and not run.is_direct and passes(way)]:
            self._relay(ways, [run])

    def _uncross(self, ways: dict[Run, Way], movable: set[Run]) -> None:
        """Two pipes of one header often cross only because the first took the place of the second."""
        runs, budget = list(ways), _MOST_RELAID
        pairs = [(runs[a], runs[b]) for a, b in _crossing_pairs(list(ways.values()))]
        for a, b in pairs:
            is_shared = {a.source.centre, a.target.centre} & {b.source.centre, b.target.centre}
            if budget > 0 and is_shared and {a, b} <= movable and _crossing_pairs([ways[a], ways[b]]):
                self._relay(ways, sorted((a, b), key=_span, reverse=True))
                budget -= 2
        # Or one goes a long way round, because the other took the near side of a dot.
        for a in [run for run in runs if run in movable and _length(ways[run]) > _span(run) + _DETOUR]:
            dots = {port for port in (a.source, a.target) if port.is_hub and not port.reach}
            rivals = [
                b for b in runs if b != a and b in movable and not dots.isdisjoint((b.source, b.target))
            ]
            if rivals and budget > 0:
                self._relay(ways, [a, *rivals])
                budget -= 1 + len(rivals)
        crossed = {runs[number] for pair in _crossing_pairs(list(ways.values())) for number in pair}
        for run in [run for run in runs if run in crossed and run in movable][: max(0, budget)]:
            self._relay(ways, [run])

    def _relay(self, ways: dict[Run, Way], runs: Sequence[Run]) -> None:
        """Lays them anew in this order, and keeps the cheaper ways."""

        def lifted(laid: Sequence[Way]) -> int:
            total = 0
            for way in laid:
                self._occupy(way, -1)
                total += self._cost(way)
            return total

        old = [ways[run] for run in runs]
        before = lifted(old)
        new = [self._lay(run) for run in runs]
        for run, way in zip(runs, new if lifted(new) < before else old, strict=True):
            ways[run] = way
            self._occupy(way, 1)

    def _holds(self, way: Way) -> bool:
        indices = np.array(way) - self.origin
        return bool(((indices > 0) & (indices < self.tolls.shape)).all())

    def _cost(self, way: Way) -> int:
        total = sum(self.bends[self._index(corner)] for corner in way[1:-1])
        for start, end in pairwise(way):
            (left, top), (right, bottom) = sorted((self._index(start), self._index(end)))
            run = np.s_[left : right + 1, top : bottom + 1]
            total += self.tolls[run].sum() - self.tolls[self._index(start)]
            total += self.overlaps[0 if top == bottom else 1][run].ravel()[1:].sum()
        return int(total - self.tolls[self._index(way[-1])])

    def _lay(self, run: Run) -> Way:
        ends = np.array([self._index(spot) for port in (run.source, run.target) for spot, _ in port.exits])
        left, top = map(int, np.maximum(ends.min(axis=0) - _FURTHEST_DETOUR, 0))
        right, bottom = ends.max(axis=0) + _FURTHEST_DETOUR + 1
        origin = stepped(self.origin, (left, top))
        starts = [(DIRECTIONS.index(way), *stepped(at, origin, -1)) for at, way in run.source.exits]
        goals = [(DIRECTIONS.index(opposite(way)), *stepped(at, origin, -1)) for at, way in run.target.exits]
        entering = self.tolls[left:right, top:bottom] + self.overlaps[:, left:right, top:bottom]
        bends = self.bends[left:right, top:bottom].copy()
        for goal in goals:
            # The way ends in its symbol, and may do nothing else there.
            entering[goal] -= self.tolls[left + goal[1], top + goal[2]] - 1
            bends[goal[1:]] = _BLOCKED
        way = [stepped(corner, origin) for corner in _cheapest_way(entering, bends, starts, goals)]
        self._occupy(way, 1)
        return way

    def _occupy(self, way: Way, sign: int) -> None:
        crossing = _CROSSING_A_SHORT_PIPE if _length(way) <= _SHORT else _CROSSING
        for start, end in pairwise(way):
            (left, top), (right, bottom) = sorted((self._index(start), self._index(end)))
            run = np.s_[left : right + 1, top : bottom + 1]
            self.tolls[run] += sign * crossing
            self.bends[run] += sign * _OVERLAP
            self.tolls[max(0, left - 1) : right + 2, max(0, top - 1) : bottom + 2] += sign * _BESIDE_PIPE
            if top == bottom:
                self.overlaps[0, left + 1 : right + 1, top] += sign * _OVERLAP
                self.overlaps[2, left:right, top] += sign * _OVERLAP
            else:
                self.overlaps[1, left, top + 1 : bottom + 1] += sign * _OVERLAP
                self.overlaps[3, left, top:bottom] += sign * _OVERLAP


def _length(way: Way) -> int:
    return sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in pairwise(way))


def _span(run: Run) -> int:
    return _length([run.source.spot, run.target.spot])


def _crossing_pairs(ways: Sequence[Way]) -> list[tuple[int, int]]:
    pieces = np.array(
        [(*min(a, b), *max(a, b), number) for number, way in enumerate(ways) for a, b in pairwise(way)]
    ).reshape(-1, 5)
    is_level = pieces[:, 1] == pieces[:, 3]
    (left, y, right, _, a), (x, top, _, bottom, b) = pieces[is_level].T[..., None], pieces[~is_level].T
    rows, columns = np.nonzero((left < x) & (x < right) & (top < y) & (y < bottom) & (a != b))
    return sorted(
        {(min(pair), max(pair)) for pair in zip(a[rows, 0].tolist(), b[columns].tolist(), strict=True)}
    )


def _along(array: np.ndarray, way: int) -> np.ndarray:
    """A view in which the way runs along the rising last index."""
    turned = array if way % 2 else array.T
    return turned if way < 2 else turned[:, ::-1]


State = tuple[int, int, int]
"""A way, x and y."""


def _cheapest_way(
    entering: np.ndarray, bends: np.ndarray, starts: list[State], goals: list[State]
) -> list[Spot]:
    """Each sweep carries the least costs along all rows at once, and so allows one more bend."""
    totals = [_along(entering[way], way).cumsum(axis=1) for way in range(4)]
    leaving, arriving = np.full(entering.shape, _UNREACHED), np.full(entering.shape, _UNREACHED)
    for start in starts:
        leaving[start] = 0
    while True:
        before = arriving.copy()
        for way, total in enumerate(totals):
            least = np.minimum.accumulate(_along(leaving[way], way) - total, axis=1)
            _along(arriving[way], way)[:, 1:] = least[:, :-1] + total[:, 1:]
            across = leaving[1 - way % 2 :: 2]
            np.minimum(across, arriving[way] + bends, out=across)
        best = min(int(arriving[goal]) for goal in goals)
        # What is dearer than the best way cannot better it.
        if not (arriving[arriving < before] < best).any() and best < _UNREACHED:
            break
    way, x, y = min(goals, key=lambda goal: int(arriving[goal]))
    corners = [(x, y)]
    while True:
        x, y = stepped((x, y), DIRECTIONS[way], -1)
        if arriving[way, x, y] <= leaving[way, x, y]:
            continue
        corners.append((x, y))
        if leaving[way, x, y] == 0:
            return corners[::-1]
        way = min((way + 1) % 4, (way + 3) % 4, key=lambda turn: int(arriving[turn, x, y]))

"""Pipes at right angles around the symbols: the cheapest way on the grid, one pipe after another."""

import math
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QRectF

from wnstudio.drawing.layout.grid import CELL, DIRECTIONS, Spot, grown, opposite, stepped
from wnstudio.drawing.layout.ports import Port

# Costs, where a step of one cell costs _STEP.
_STEP = 10
_BEND = 60
_CROSSING = 50
_OVERLAP = 3000
_BESIDE_PIPE = 4
_BESIDE_SYMBOL = 12
_BEFORE_PORT = 280
_ON_FRAME = 15
_OUTSIDE = 20
_THROUGH_SYMBOL = 50_000
"""Finite, so that even a walled-in port gets its pipe."""
_UNREACHED = 10**12
_MARGIN = 6
_FURTHEST_DETOUR = 18


class Router:
    """Its arrays are indexed [x, y]. A way is an index into DIRECTIONS."""

    def __init__(self, symbols: list[QRectF], ports: list[Port], area: QRectF) -> None:
        self.origin = (round(area.left() / CELL) - _MARGIN, round(area.top() / CELL) - _MARGIN)
        shape = (round(area.width() / CELL) + 2 * _MARGIN + 1, round(area.height() / CELL) + 2 * _MARGIN + 1)
        self.tolls = np.full(shape, _STEP)
        self.tolls += _OUTSIDE
        self.tolls[self._cells(grown(area, 3 * CELL))] -= _OUTSIDE
        self.bends = np.full(shape, _BEND)
        self.overlaps = np.zeros((4, *shape), dtype=int)
        for symbol in symbols:
            self.tolls[self._cells(grown(symbol, CELL))] += _BESIDE_SYMBOL
        for port in ports:
            for way in port.exits():
                self.tolls[self._index(stepped(*way))] += _BEFORE_PORT
                self.bends[self._index(stepped(*way))] += _BEND
        for rect in (*symbols, *(port.rect for port in ports)):
            self.tolls[self._cells(rect)] = _THROUGH_SYMBOL

    def _index(self, spot: Spot) -> Spot:
        return stepped(spot, self.origin, -1)

    def _cells(self, rect: QRectF) -> tuple[slice, slice]:
        left, top = self._index((math.ceil(rect.left() / CELL), math.ceil(rect.top() / CELL)))
        right, bottom = self._index((math.floor(rect.right() / CELL), math.floor(rect.bottom() / CELL)))
        return slice(max(0, left), max(0, right + 1)), slice(max(0, top), max(0, bottom + 1))

    def avoid(self, label: QRectF, steps: float) -> None:
        """Each cell of the label is worth a detour of so many steps."""
        self.tolls[self._cells(grown(label, 3.5))] += round(steps * _STEP)

    def keep_off(self, frame: QRectF) -> None:
        """A pipe along the edge of a frame would hide it."""
        self.tolls[self._cells(grown(frame, 3))] += _ON_FRAME
        self.tolls[self._cells(grown(frame, -3))] -= _ON_FRAME

    def lay(self, source: Port, target: Port) -> list[Spot]:
        """The ends and corners of a new pipe."""
        ends = np.array([self._index(source.spot), self._index(target.spot)])
        left, top = map(int, np.maximum(ends.min(axis=0) - _FURTHEST_DETOUR, 0))
        right, bottom = ends.max(axis=0) + _FURTHEST_DETOUR + 1
        origin = stepped(self.origin, (left, top))
        corners = _cheapest_way(
            self.tolls[left:right, top:bottom] + self.overlaps[:, left:right, top:bottom],
            self.bends[left:right, top:bottom],
            [(DIRECTIONS.index(way), *stepped(spot, origin, -1)) for spot, way in source.exits()],
            [(DIRECTIONS.index(opposite(way)), *stepped(spot, origin, -1)) for spot, way in target.exits()],
        )
        for start, end in pairwise(corners):
            self._occupy(stepped(start, (left, top)), stepped(end, (left, top)))
        return [stepped(corner, origin) for corner in corners]

    def _occupy(self, start: Spot, end: Spot) -> None:
        (left, top), (right, bottom) = sorted((start, end))
        run = np.s_[left : right + 1, top : bottom + 1]
        self.tolls[run] += _CROSSING
        self.bends[run] = _OVERLAP
        self.tolls[max(0, left - 1) : right + 2, max(0, top - 1) : bottom + 2] += _BESIDE_PIPE
        if top == bottom:
            self.overlaps[0, left + 1 : right + 1, top] = self.overlaps[2, left:right, top] = _OVERLAP
        else:
            self.overlaps[1, left, top + 1 : bottom + 1] = self.overlaps[3, left, top:bottom] = _OVERLAP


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
        # Every goal lies in a symbol. What is dearer than the rest of the best way cannot better it.
        if not (arriving[arriving < before] < best - _THROUGH_SYMBOL).any() and best < _UNREACHED:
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

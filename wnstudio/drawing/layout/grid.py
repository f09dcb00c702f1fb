"""The grid on which symbols stand and pipes run."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF

CELL = 10
"""Pixels between grid lines."""
Spot = tuple[int, int]
"""A grid point, or a step between grid points."""
EAST, SOUTH, WEST, NORTH = DIRECTIONS = ((1, 0), (0, 1), (-1, 0), (0, -1))


class Box(NamedTuple):
    """In cells. Two boxes may share an edge."""

    left: int
    top: int
    right: int
    bottom: int

    def at(self, spot: Spot) -> "Box":
        return Box(self.left + spot[0], self.top + spot[1], self.right + spot[0], self.bottom + spot[1])

    @property
    def area(self) -> int:
        return (self.right - self.left) * (self.bottom - self.top)


def stepped(spot: Spot, step: Spot, count: int = 1) -> Spot:
    return spot[0] + count * step[0], spot[1] + count * step[1]


def opposite(step: Spot) -> Spot:
    return -step[0], -step[1]


def pixel(spot: Spot) -> QPointF:
    return QPointF(CELL * spot[0], CELL * spot[1])


def nearest_spot(x: float, y: float) -> Spot:
    return round(x / CELL), round(y / CELL)


def centred(centre: QPointF, width: float, height: float) -> QRectF:
    return QRectF(centre.x() - width / 2, centre.y() - height / 2, width, height)


def grown(rect: QRectF, margin: float) -> QRectF:
    return rect.adjusted(-margin, -margin, margin, margin)


def bounds_of(rects: Iterable[QRectF]) -> QRectF:
    bounds = QRectF()
    for rect in rects:
        bounds = bounds.united(rect)
    return bounds


def nearest_clear(wanted: Spot, body: Box, taken: Iterable[Box]) -> Spot:
    """The nearest spot at which the body overlaps none of the boxes."""
    # The spots that each box rules out lie strictly within these limits.
    limits = np.array(list(taken)).reshape(-1, 4) - (body.right, body.bottom, body.left, body.top)
    x, y = wanted
    if not ((limits[:, :2] < wanted) & (limits[:, 2:] > wanted)).all(axis=1).any():
        return wanted
    # The nearest clear spot is in line with the wanted one, or just clear of a box.
    xs, ys = (np.unique([wanted[axis], *limits[:, axis::2].flat]) for axis in (0, 1))
    in_x, in_y = (
        ((limits[:, [axis]] < places) & (places < limits[:, [axis + 2]])).astype(np.float32)
        for axis, places in enumerate((xs, ys))
    )
    distances = np.where(in_x.T @ in_y, np.inf, (xs[:, None] - x) ** 2 + (ys - y) ** 2)
    column, row = np.unravel_index(distances.argmin(), distances.shape)
    return int(xs[column]), int(ys[row])

"""The grid on which symbols stand and pipes run."""

from collections.abc import Iterable

from PySide6.QtCore import QPointF, QRectF

CELL = 12
"""Pixels between grid lines."""
Spot = tuple[int, int]
"""A grid point, or a step between grid points."""
EAST, SOUTH, WEST, NORTH = DIRECTIONS = ((1, 0), (0, 1), (-1, 0), (0, -1))
CLEARANCE: Spot = (9, 7)
"""Two symbols leave room for pipes if they are this far apart in x or in y."""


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


def nearest_clear(wanted: Spot, taken: Iterable[Spot], clearance: Spot = CLEARANCE) -> Spot:
    others = list(taken)

    def is_clear(spot: Spot) -> bool:
        return all(abs(spot[0] - x) >= clearance[0] or abs(spot[1] - y) >= clearance[1] for x, y in others)

    if is_clear(wanted):
        return wanted
    # The nearest clear spot is in line with the wanted one, or just clear of another symbol.
    xs = {wanted[0], *(x + side * clearance[0] for x, _ in others for side in (-1, 1))}
    ys = {wanted[1], *(y + side * clearance[1] for _, y in others for side in (-1, 1))}
    spots = sorted(((x - wanted[0]) ** 2 + (y - wanted[1]) ** 2, (x, y)) for x in xs for y in ys)
    return next(spot for _, spot in spots if is_clear(spot))

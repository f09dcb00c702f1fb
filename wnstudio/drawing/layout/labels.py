"""Room for labels: never on a symbol or another label, and off the pipes where that can be."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF

from wnstudio.drawing.layout.grid import grown
from wnstudio.drawing.text import Style, text_width

_DOT = 3
"""Pixels to a dot of the raster in which room is looked up."""
_MARGIN = 200
_GAP = 5.0
_LEADER_COST = 14.0

Line = tuple[str, Style]
Place = tuple[float, QRectF, QPointF]
"""What is against it, where the label would lie, and the point that it describes."""


@dataclass(frozen=True)
class Label:
    id: str
    key: str | tuple[str, str] | None
    lines: tuple[Line, ...]
    rect: QRectF
    anchor: QPointF
    """The nearest point of what it describes."""
    origin: QPointF
    """A dragged label is remembered by its offset from here, so that it follows its symbol."""
    is_quiet: bool = False


def label_size(lines: Sequence[Line]) -> QSizeF:
    return QSizeF(max(text_width(*line) for line in lines) + 2, sum(style.line_height for _, style in lines))


def nearest_in(rect: QRectF, point: QPointF) -> QPointF:
    return QPointF(
        min(max(point.x(), rect.left()), rect.right()), min(max(point.y(), rect.top()), rect.bottom())
    )


def segments(points: Sequence[QPointF]) -> list[QRectF]:
    return [QRectF(a, b).normalized() for a, b in pairwise(points)]


def _beside(point: QPointF, size: QSizeF, dx: float, dy: float, gap: float) -> QRectF:
    """The rectangle that lies `gap` from the point, in a direction given by the signs of dx and dy."""
    x = point.x() + dx * gap + (dx - 1) * size.width() / 2
    y = point.y() + dy * gap + (dy - 1) * size.height() / 2
    return QRectF(QPointF(x, y), size)


def places_at_symbol(symbol: QRectF, size: QSizeF, is_round: bool) -> Iterator[Place]:
    sides = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))
    for rank, (dx, dy) in enumerate(sides):
        point = symbol.center() + QPointF(dx * symbol.width() / 2, dy * symbol.height() / 2)
        anchor = symbol.center() + (point - symbol.center()) * (0.71 if is_round and dx and dy else 1)
        yield 0.4 * rank, _beside(point, size, dx, dy, 3), anchor
        if dx and dy:
            # Tucked against a corner, beside the pipe that leaves the middle of a side.
            yield 2, _beside(QPointF(symbol.center().x() + dx * 4, point.y()), size, dx, dy, 3), anchor
            yield 2, _beside(QPointF(point.x(), symbol.center().y() + dy * 4), size, dx, dy, 3), anchor
            yield 6, _beside(point, size, dx, dy, 7), anchor


def places_at_pipe(points: Sequence[QPointF], size: QSizeF) -> Iterator[Place]:
    for piece in segments(points):
        length, is_level = piece.width() + piece.height(), piece.width() > piece.height()
        needed = size.width() if is_level else size.height()
        reach = min(6, int(length / 16))
        for step in range(-reach, reach + 1):
            shift = step * max(6.0, (length - needed) / 12)
            point = piece.center() + (QPointF(shift, 0) if is_level else QPointF(0, shift))
            overhang = max(0.0, abs(shift) + (needed - length) / 2)
            cost = 0.3 * abs(step) + 0.35 * overhang + (0 if is_level else 1) + max(0, 3 - length / 40)
            for side in (-1, 1):
                direction = (0, side) if is_level else (-side, 0)
                yield cost + 0.3 * side, _beside(point, size, *direction, _GAP), point


class Room:
    def __init__(self, drawing: QRectF) -> None:
        self.drawing, self.area = drawing, grown(drawing, _MARGIN)
        shape = (math.ceil(self.area.height() / _DOT), math.ceil(self.area.width() / _DOT))
        self.taken = np.zeros(shape, dtype=bool)
        self.lines = np.zeros(shape, dtype=np.uint8)

    def _dots(self, rect: QRectF) -> tuple[slice, slice]:
        x, y, width, height = rect.x() - self.area.x(), rect.y() - self.area.y(), rect.width(), rect.height()
        rows = slice(max(0, int(y / _DOT)), max(0, math.ceil((y + height) / _DOT)))
        return rows, slice(max(0, int(x / _DOT)), max(0, math.ceil((x + width) / _DOT)))

    def take(self, rect: QRectF) -> None:
        self.taken[self._dots(rect)] = True

    def add_line(self, piece: QRectF, weight: int) -> None:
        self.lines[self._dots(grown(piece, 1))] = weight

    def best(self, places: Sequence[Place], size: QSizeF, *, far: bool) -> Place | None:
        """The best place beside its owner that covers no pipe; or, if `far`, the best at any distance."""
        found = self._cheapest(places)
        if not far:
            return found if found and not self.lines[self._dots(found[1])].max(initial=0) > 1 else None
        anchors = [place[2] for place in sorted(places, key=lambda place: place[0])[:16:2]]
        for ring in count(1):
            gap = 7.0 * (ring + 1)
            if found and found[0] <= _LEADER_COST + gap / 2:
                return found
            around = [
                (dx, dy)
                for dx in (-1, -0.5, 0, 0.5, 1)
                for dy in (-1, -0.5, 0, 0.5, 1)
                if 1 in (abs(dx), abs(dy))
            ]
            further = [
                (_LEADER_COST + gap / 2, _beside(a, size, *way, gap), a) for a in anchors for way in around
            ]
            found = self._cheapest(further, found)
        return None

    def _cheapest(self, places: Sequence[Place], found: Place | None = None) -> Place | None:
        for cost, rect, anchor in sorted(places, key=lambda place: place[0]):
            if found and cost >= found[0]:
                break
            dots = self._dots(rect)
            if self.taken[dots].any():
                continue
            # Other pipes close by would leave in doubt which one is meant.
            cost += 1.0 * int(self.lines[dots].sum()) + 0.02 * int(
                self.lines[self._dots(grown(rect, 9))].sum()
            )
            cost += 0 if self.drawing.contains(rect) else 8
            cost += 10 * bool(self.taken[self._dots(self._leader(rect, anchor))].any())
            if found is None or cost < found[0]:
                found = (cost, rect, anchor)
        return found

    @staticmethod
    def _leader(rect: QRectF, anchor: QPointF) -> QRectF:
        """The middle of the line from a label to its anchor, or the label itself if it needs none."""
        near = nearest_in(rect, anchor)
        if (near - anchor).manhattanLength() < 14:
            return rect
        return QRectF(near, (near + 2 * anchor) / 3).normalized().adjusted(0, 0, 1, 1)

"""Finds room for labels: never on a symbol or another label, and off the pipes where that can be."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count, product

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF

from wnstudio.drawing.layout.grid import grown
from wnstudio.drawing.layout.labels import Label, Place, Wish, beside, label_size, nearest_in, segments
from wnstudio.project.fields import Point

_DOT = 3
"""Pixels to a dot of the raster in which room is looked up."""
_MARGIN = 200
_FURTHEST_DRAG = 3000.0
# What a dot of a line costs a label that covers it.
_FRAME, _DOORSTEP, _PIPE = 1, 8, 9
_LEADER_COST = 14.0
_AROUND = [(dx / 2, dy / 2) for dx, dy in product(range(-2, 3), repeat=2) if 2 in (abs(dx), abs(dy))]


class Labeller:
    def __init__(self, drawing: QRectF, symbols: Sequence[QRectF], frames: Iterable[QRectF]) -> None:
        self.drawing, self.area, self.symbols = drawing, grown(drawing, _MARGIN), symbols
        self.left, self.top = self.area.x(), self.area.y()
        shape = (math.ceil(self.area.height() / _DOT), math.ceil(self.area.width() / _DOT))
        self.taken = np.zeros(shape, dtype=bool)
        self.lines = np.zeros(shape, dtype=np.uint8)
        self.crossed = np.zeros(shape, dtype=bool)
        self.wishes: list[Wish] = []
        self.claims: dict[str, Place] = {}
        self._clear()
        for frame in frames:
            corners = [frame.topLeft(), frame.topRight(), frame.bottomRight(), frame.bottomLeft()]
            self._draw(segments([*corners, corners[0]]), _FRAME, 0.5)

    def _dots(self, rect: QRectF, margin: float = 0.0) -> tuple[slice, slice]:
        x, y, width, height = rect.x() - self.left, rect.y() - self.top, rect.width(), rect.height()
        rows = slice(max(0, int((y - margin) / _DOT)), max(0, math.ceil((y + height + margin) / _DOT)))
        return rows, slice(max(0, int((x - margin) / _DOT)), max(0, math.ceil((x + width + margin) / _DOT)))

    def _clear(self) -> None:
        self.taken[:] = False
        for symbol in self.symbols:
            self.taken[self._dots(symbol)] = True

    def _draw(self, pieces: Iterable[QRectF], weight: int, margin: float = 1.0) -> None:
        for piece in pieces:
            self.lines[self._dots(piece, margin)] = weight

    def keep_clear(self, doorsteps: Iterable[QRectF]) -> None:
        """Where pipes that are not laid yet may have to pass."""
        self._draw(doorsteps, _DOORSTEP)

    def add_pipe(self, points: Sequence[QPointF]) -> None:
        for piece in segments(points):
            self.crossed[self._dots(piece, 1)] |= self.lines[self._dots(piece, 1)] == _PIPE
        self._draw(segments(points), _PIPE)

    def claim(self, wish: Wish) -> QRectF | None:
        """Holds a place right beside the owner, if one is free."""
        self.wishes.append(wish)
        place = self._beside_owner(wish)
        if place is None:
            return None
        self.claims[wish.label.id] = place
        self.taken[self._dots(place[1], 2)] = True
        return place[1]

    def settled(self, dragged: Mapping[str, Point]) -> list[Label]:
        """Once all pipes are laid: dragged labels, then claims that still hold, then the rest."""
        self.lines[self.lines == _DOORSTEP] = 0
        self._clear()
        labels: dict[str, Label] = {}
        choices = (
            lambda wish: self._as_dragged(wish, dragged.get(wish.label.id)),
            self._as_claimed,
            self._beside_owner,
            self._anywhere,
        )
        for choice, wish in product(choices, self.wishes):
            if wish.label.id not in labels and (place := choice(wish)):
                labels[wish.label.id] = replace(wish.label, rect=place[1], anchor=place[2])
                self.taken[self._dots(place[1], 2)] = True
        return list(labels.values())

    @staticmethod
    def _as_dragged(wish: Wish, offset: Point | None) -> Place | None:
        if offset is None:
            return None
        shift = QPointF(*(min(max(part, -_FURTHEST_DRAG), _FURTHEST_DRAG) for part in offset))
        rect = QRectF(wish.label.origin + shift, label_size(wish.label.lines))
        points = [nearest_in(piece, rect.center()) for piece in wish.outline]
        return 0.0, rect, min(points, key=lambda point: (point - nearest_in(rect, point)).manhattanLength())

    def _is_free(self, rect: QRectF) -> bool:
        dots = self._dots(rect)
        return not self.taken[dots].any() and self.lines[dots].max(initial=0) <= _FRAME

    def _as_claimed(self, wish: Wish) -> Place | None:
        place = self.claims.get(wish.label.id)
        return place if place and self._is_free(place[1]) else None

    def _beside_owner(self, wish: Wish) -> Place | None:
        place = self._cheapest(wish.places)
        return place if place and self._is_free(place[1]) else None

    def _anywhere(self, wish: Wish) -> Place | None:
        """In widening rings, with a leader line."""
        found, size = self._cheapest(wish.places), label_size(wish.label.lines)
        points = {place[2].toTuple(): place[2] for place in sorted(wish.places, key=lambda place: place[0])}
        # A leader that ends on a crossing could mean either pipe.
        anchors = sorted(points.values(), key=lambda at: self.crossed[self._dots(QRectF(at, at), 6)].any())
        for ring in count(2):
            gap = 7.0 * ring
            cost = _LEADER_COST + gap / 2
            if found and found[0] <= cost:
                break
            found = self._cheapest(
                [(cost, beside(a, size, *way, gap), a) for a in anchors[:12:2] for way in _AROUND], found
            )
        return found

    def _cheapest(self, places: Sequence[Place], found: Place | None = None) -> Place | None:
        for cost, rect, anchor in sorted(places, key=lambda place: place[0]):
            if found and cost >= found[0]:
                break
            dots = self._dots(rect)
            if self.taken[dots].any():
                continue
            cost += int(self.lines[dots].sum()) + 0.15 * self._overhang(rect)
            if found and cost >= found[0]:
                continue
            # Other pipes close by would leave in doubt which one is meant.
            cost += 0.008 * int(self.lines[self._dots(rect, 9)].sum()) + 7 * self._things_under_leader(
                rect, anchor
            )
            if found is None or cost < found[0]:
                found = (cost, rect, anchor)
        return found

    def _overhang(self, rect: QRectF) -> float:
        """By how much the label would enlarge the drawing."""
        larger = self.drawing.united(rect)
        return larger.width() - self.drawing.width() + 0.5 * (larger.height() - self.drawing.height())

    def _things_under_leader(self, rect: QRectF, anchor: QPointF) -> int:
        leader = QLineF(nearest_in(rect, anchor), anchor)
        points = (leader.pointAt(at / leader.length()) for at in range(3, int(leader.length()) - 8, 6))
        return sum(bool(self.taken[self._dots(QRectF(point, point), 0.1)].any()) for point in points)

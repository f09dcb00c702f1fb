"""Finds room for labels: never on a pipe, a symbol or another label."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import count

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from wnstudio.drawing.layout.graph import Block, Link
from wnstudio.drawing.layout.grid import bounds_of, grown
from wnstudio.drawing.layout.labels import (
    TITLE,
    Label,
    Line,
    Places,
    Size,
    block_lines,
    failure_lines,
    label_size,
    nearest_in,
    number_size,
    places_at_symbol,
    places_beside_pipe,
    places_in_pipe,
    places_of_title,
    segments,
)
from wnstudio.drawing.options import Part
from wnstudio.drawing.text import LABEL_SIZE, PLAIN, Style, wrapped
from wnstudio.project.fields import Point

_FURTHEST_DRAG = 3000.0
_SOLID, _DOORSTEP, _FRAME, _GONE = -1, -2, -3, -4
"""Whose a rectangle is. A pipe has its own number, from 0."""
_SMALL_PRINT = (7, 4)
_LEGIBLE = 10.0
"""Small print appears at the zoom that makes it so many pixels high."""
_ZOOM_IN_A_CROWD = 1.25
_ALOOF, _NEAREST = np.array([-4, -5, 4, 5]), 24


def _edges(rect: QRectF, half_width: float) -> list[QRectF]:
    corners = [rect.topLeft(), rect.topRight(), rect.bottomRight(), rect.bottomLeft()]
    return [grown(edge, half_width) for edge in segments([*corners, corners[0]])]


class Labeller:
    def __init__(self, dragged: Mapping[str, Point]) -> None:
        self.labels: list[Label] = []
        self._dragged = dragged
        self._rects, self._owners, self._count = np.zeros((256, 4)), np.zeros(256, dtype=int), 0
        self._pipes: dict[Link, tuple[int, Sequence[QPointF]]] = {}

    def _take(self, rects: Iterable[QRectF], owner: int) -> None:
        for rect in rects:
            if self._count == len(self._owners):
                self._rects, self._owners = np.tile(self._rects, (2, 1)), np.tile(self._owners, 2)
            self._rects[self._count] = rect.left(), rect.top(), rect.right(), rect.bottom()
            self._owners[self._count] = owner
            self._count += 1

    def add_symbols(self, symbols: Iterable[QRectF]) -> None:
        self._take((grown(symbol, 1) for symbol in symbols), _SOLID)

    def add_frame(self, frame: QRectF) -> None:
        self._take(_edges(frame, 1), _FRAME)

    def keep_within(self, page: QRectF) -> None:
        self._take(_edges(grown(page, 50), 50), _SOLID)

    def keep_clear(self, doorsteps: Iterable[QRectF], *, if_possible: bool) -> None:
        """Where pipes that are not laid yet may have to pass."""
        self._take((grown(step, 2.5) for step in doorsteps), _FRAME if if_possible else _DOORSTEP)

    def add_pipes(self, pipes: Mapping[Link, Sequence[QPointF]], frames: Iterable[QRectF]) -> None:
        owners = self._owners[: self._count]
        owners[(owners == _DOORSTEP) | (owners == _FRAME)] = _GONE
        for frame in frames:
            self.add_frame(frame)
        for owner, (link, points) in enumerate(pipes.items()):
            self._pipes[link] = owner, points
            self._take((grown(piece, 2.4) for piece in segments(points)), owner)

    def _first_free(self, places: Places, own: int = _GONE, *, sees_pipes: bool = True) -> QRectF | None:
        """Off the frames too, if it can be."""
        if not len(places):
            return None
        rects, owners = self._rects[: self._count], self._owners[: self._count]
        is_near = (rects[:, :2] < places[:, 2:].max(axis=0)) & (rects[:, 2:] > places[:, :2].min(axis=0))
        counts = is_near[:, 0] & is_near[:, 1] & (owners != own) & (owners != _GONE)
        counts &= sees_pipes | (owners < 0)
        (left, top, right, bottom), owners = rects[counts].T, owners[counts]
        a, b, c, d = places.T[..., None]
        hits = (left < c) & (a < right) & (top < d) & (b < bottom)
        for is_hit in (hits.any(axis=1), hits[:, owners != _FRAME].any(axis=1)):
            if not is_hit.all():
                x0, y0, x1, y1 = places[is_hit.argmin()].tolist()
                return QRectF(x0, y0, x1 - x0, y1 - y0)
        return None

    def _around(self, owner: QRectF, size: Size) -> QRectF:
        """In widening rings."""
        rings = (self._first_free(places_at_symbol(owner, size, 3 + 5 * ring)) for ring in count())
        return next(filter(None, rings))

    def _as_dragged(self, name: str, origin: QPointF, size: Size) -> QRectF | None:
        if name not in self._dragged:
            return None
        shift = QPointF(*(min(max(part, -_FURTHEST_DRAG), _FURTHEST_DRAG) for part in self._dragged[name]))
        return QRectF((origin + shift).x(), (origin + shift).y(), *size)

    def _add(
        self,
        name: str,
        key: Part | None,
        lines: Sequence[Line],
        rect: QRectF,
        outline: Sequence[QRectF],
        origin: QPointF,
        least_zoom: float = 0.0,
        is_warning: bool = False,
    ) -> None:
        points = [nearest_in(piece, rect.center()) for piece in outline]
        anchor = min(points, key=lambda point: (point - nearest_in(rect, point)).manhattanLength())
        self.labels.append(Label(name, key, tuple(lines), rect, anchor, origin, least_zoom, is_warning))
        self._take([grown(rect, 1)], _SOLID)

    def put_title(self, plant: str, frame: QRectF) -> None:
        lines = [
            (line, TITLE) for line in wrapped(plant.replace("\n", ": "), max(frame.width() - 16, 118), TITLE)
        ]
        name, size, corner = f"plant:{plant}", label_size(lines), frame.topLeft()
        rect = (
            self._as_dragged(name, corner, size)
            or self._first_free(places_of_title(frame, size))
            or self._around(frame, size)
        )
        self._add(name, None, lines, rect, [frame], corner)

    def put_at_symbol(self, block: Block, symbol: QRectF, hubs: Sequence[QRectF]) -> None:
        if lines := block_lines(block):
            name, size = f"label:{block.id}", label_size(lines)
            rect = (
                self._as_dragged(name, symbol.center(), size)
                or self._first_free(places_at_symbol(symbol, size))
                or self._around(bounds_of([symbol, *hubs]), size)
            )
            outline = [symbol, *hubs]
            self._add(name, block.key, lines, rect, outline, symbol.center(), 0.0, bool(block.failure))

    def put_at_port(self, block: Block, port: str, nozzle: QRectF) -> None:
        lines = [(port, PLAIN)]
        name, size, origin = f"label:{block.id}\n{port}", label_size(lines), nozzle.center()
        rect = self._as_dragged(name, origin, size) or self._around(nozzle, size)
        self._add(name, block.key, lines, rect, [nozzle], origin)

    def fork(self) -> "Labeller":
        other = copy(self)
        other.labels, other._pipes = list(self.labels), dict(self._pipes)
        other._rects, other._owners = self._rects.copy(), self._owners.copy()
        return other

    def place_in_pipe(self, link: Link, *, under_other_pipes: bool) -> QRectF | None:
        (owner, points), size = self._pipes[link], number_size(link)
        return self._first_free(places_in_pipe(points, size), owner, sees_pipes=not under_other_pipes)

    def put_number(self, link: Link) -> QRectF:
        """In its pipe, which breaks off for it. Failing that, beside it."""
        points, size = self._pipes[link][1], number_size(link)
        rect = (
            self.place_in_pipe(link, under_other_pipes=False)
            or self._first_free(places_beside_pipe(points, size, None))
            or self._around(max(segments(points), key=lambda piece: piece.width() + piece.height()), size)
        )
        self._take([grown(rect, 0.5)], self._pipes[link][0])
        return rect

    def put_failure(self, link: Link, number: QRectF | None) -> None:
        points, lines = self._pipes[link][1], failure_lines(link.failure)
        name, size = "pipe:" + "\n".join((*link.key, "failure")), label_size(lines)
        rect = (
            self._as_dragged(name, points[0], size)
            or self._first_free(places_beside_pipe(points, size, number))
            or self._around(number or segments(points)[0], size)
        )
        self._add(name, link.key, lines, rect, segments(points), points[0], is_warning=True)

    def _beside(self, link: Link, places: Places) -> QRectF | None:
        """Well away from other pipes and labels, if a place near the first is: else whose is it?"""
        near = places[:_NEAREST]
        while len(near) and (wide := self._first_free(near + _ALOOF, self._pipes[link][0])):
            index = int(np.abs(near[:, :2] + _ALOOF[:2] - (wide.x(), wide.y())).sum(axis=1).argmin())
            if rect := self._first_free(near[[index]]):
                return rect
            near = np.delete(near, index, axis=0)
        return self._first_free(places)

    def put_figures(self, link: Link, number: QRectF | None, *, is_small: bool) -> bool:
        """Right beside the pipe or not at all. Returns whether there was room."""
        points, name = self._pipes[link][1], "pipe:" + "\n".join(link.key)
        for pixels in _SMALL_PRINT if is_small else (LABEL_SIZE,):
            for texts in dict.fromkeys((link.facts, (", ".join(link.facts),))):
                lines = [(text, Style(pixels)) for text in texts]
                dragged = self._as_dragged(name, points[0], size := label_size(lines))
                if rect := dragged or self._beside(link, places_beside_pipe(points, size, number)):
                    zoom = _LEGIBLE / pixels if is_small else 0.0
                    self._add(name, link.key, lines, rect, segments(points), points[0], zoom)
                    return True
        return False

    def hide_figures(self) -> None:
        """Until one zooms in, but for those that were dragged."""
        for number, label in enumerate(self.labels):
            if isinstance(label.key, tuple) and not label.is_warning and label.id not in self._dragged:
                self.labels[number] = replace(label, least_zoom=_ZOOM_IN_A_CROWD)

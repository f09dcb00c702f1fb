"""Where a drawing's inlets, outlets and pipes lie on the screen, and which of them the mouse means."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, TypeVar

from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QPolygonF, QTransform

from wnstudio.project.networks import Ends

if TYPE_CHECKING:
    from wnstudio.drawing.network_scene import NetworkScene

End = Literal["in", "out"]
Thing = TypeVar("Thing")
_REACH_PIXELS = (4.0, 9.0)
_GRIP_INSET_PIXELS = 18.0


def _nearest(points: Mapping[Thing, QPointF], point: QPointF, reach: float) -> Thing | None:
    distances = {thing: QLineF(point, at).length() for thing, at in points.items()}
    return min(
        (thing for thing in distances if distances[thing] <= reach), key=distances.__getitem__, default=None
    )


def _along(line: list[QPointF], pixels: float) -> QPointF:
    """So far from its start, but no further than a third of the way."""
    pieces = list(map(QLineF, line, line[1:]))
    left = min(pixels, sum(piece.length() for piece in pieces) / 3)
    for piece in pieces:
        if 0 < left <= piece.length():
            return piece.pointAt(left / piece.length())
        left -= piece.length()
    return line[0]


class Ports:
    """All points are in the viewport's pixels."""

    def __init__(self, scene: "NetworkScene", to_pixels: QTransform) -> None:
        self._scene, self._to_pixels, self._to_scene = scene, to_pixels, to_pixels.inverted()[0]
        # In a small drawing the handles shrink, or they would cover their symbols.
        self.reach = min(max(12 * to_pixels.m11(), _REACH_PIXELS[0]), _REACH_PIXELS[1])

    def points(self, end: End) -> dict[str, QPointF]:
        ports = self._scene.port_points().items()
        return {node: self._to_pixels.map(at) for (node, which), at in ports if which == end}

    def handle_at(self, point: QPointF) -> str | None:
        return _nearest(self.points("out"), point, self.reach)

    def symbol_at(self, point: QPointF) -> str | None:
        return self._scene.node_at(self._to_scene.map(point)) or self.symbol_beneath(point)

    def symbol_beneath(self, point: QPointF) -> str | None:
        """Whatever is being dragged over it."""
        at = self._to_scene.map(point)
        return next((node for node, rect in self._scene.symbol_rects().items() if rect.contains(at)), None)

    def port_at(self, point: QPointF, end: End) -> str | None:
        """The end of a drag need not be exact: anywhere on a symbol means its port."""
        points = self.points(end)
        return (
            _nearest(points, point, self.reach)
            or self.symbol_at(point)
            or _nearest(points, point, 3 * self.reach)
        )

    def pipe_at(self, point: QPointF) -> Ends | None:
        steps = [(0, 0), *((x * n, y * n) for n in (4, 8) for x, y in ((0, 1), (0, -1), (1, 0), (-1, 0)))]
        found = (self._scene.pipe_at(self._to_scene.map(point + QPointF(*step))) for step in steps)
        return next(filter(None, found), None)

    def line_of(self, pipe: Ends) -> QPolygonF:
        return self._to_pixels.map(QPolygonF(self._scene.pipe_points(pipe) or []))

    def grips(self, pipe: Ends) -> dict[End, QPointF]:
        """By the kind of port that each end of the pipe is on."""
        line = list(self.line_of(pipe).toList())
        if not line:
            return {}
        return {"out": _along(line, _GRIP_INSET_PIXELS), "in": _along(line[::-1], _GRIP_INSET_PIXELS)}

    def grip_at(self, point: QPointF, pipe: Ends) -> End | None:
        return _nearest(self.grips(pipe), point, _REACH_PIXELS[1] - 2)

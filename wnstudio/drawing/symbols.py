"""Process symbols, told apart by shape as well as colour."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPainterPath, QPen, QPixmap, QPolygonF

from wnstudio.drawing.style import LIGHT, Theme, faded, plant_colour
from wnstudio.project.elements import Demand, Discharge, Element, HeatStream, Process, Source, Treatment

UNIT_KINDS = ("source", "process", "demand", "treatment", "discharge", "hot stream")
ROUND_KINDS = ("exchanger", "heater", "cooler", "junction")
SYMBOL_KINDS = (*UNIT_KINDS, "cold stream", *ROUND_KINDS, "plant")
SYMBOL_TITLES = {
    "source": "Source",
    "process": "Process unit",
    "demand": "Demand",
    "treatment": "Treatment",
    "discharge": "Discharge",
    "hot stream": "Hot stream",
    "cold stream": "Cold stream",
    "exchanger": "Exchanger",
    "heater": "Heater",
    "cooler": "Cooler",
    "junction": "Junction",
    "plant": "Plant",
    "tag": "Drawn elsewhere",
}

Shape = Sequence[tuple[float, float]]
# As shares of the width and height. Each touches the middle of all four sides, where pipes attach.
_BANNER: Shape = ((0, 0.5), (0.1, 0), (1, 0), (1, 0.5), (0.9, 1), (0, 1))
_POLYGONS: dict[str, Shape] = {
    "source": ((0, 0), (0.82, 0), (1, 0.5), (0.82, 1), (0, 1)),
    "demand": ((0.1, 0), (0.9, 0), (1, 0.5), (1, 1), (0, 1), (0, 0.5)),
    "treatment": ((0.13, 0), (0.87, 0), (1, 0.5), (0.87, 1), (0.13, 1), (0, 0.5)),
    "discharge": ((0, 0), (1, 0), (1, 0.76), (0.5, 1), (0, 0.76)),
    "hot stream": _BANNER,
    "cold stream": _BANNER,
    "stream end": ((0, 0), (1, 0.5), (0, 1)),
}
_COIL: Shape = ((0, 0.5), (0.2, 0.5), (0.37, 0.26), (0.63, 0.74), (0.8, 0.5), (1, 0.5))
_KIND_OF = {
    Source: "source",
    Process: "process",
    Demand: "demand",
    Treatment: "treatment",
    Discharge: "discharge",
}


def symbol_kind(element: Element) -> str:
    if isinstance(element, HeatStream):
        return f"{element.kind or 'hot'} stream"
    return _KIND_OF[type(element)]


def _points(shape: Shape, rect: QRectF) -> QPolygonF:
    return QPolygonF([QPointF(rect.x() + x * rect.width(), rect.y() + y * rect.height()) for x, y in shape])


def _square_in(rect: QRectF) -> QRectF:
    side = min(rect.width(), rect.height())
    return QRectF(rect.center().x() - side / 2, rect.center().y() - side / 2, side, side)


def symbol_outline(kind: str, rect: QRectF) -> QPainterPath:
    path = QPainterPath()
    if kind in _POLYGONS:
        path.addPolygon(_points(_POLYGONS[kind], rect))
        path.closeSubpath()
    elif kind in ROUND_KINDS:
        path.addEllipse(_square_in(rect))
    else:
        radius = min(15.0, rect.height() / 2) if kind == "tag" else min(4.0, 0.08 * rect.height())
        path.addRoundedRect(rect, radius, radius)
    return path


def line_pen(colour: QColor | str, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)


def paint_symbol(painter: QPainter, kind: str, rect: QRectF, theme: Theme = LIGHT, side: str = "") -> None:
    """Fills `rect`; a round symbol takes the square at its centre. A unit's middle is free for its name.

    `side` is "hot" or "cold", for one side of an exchanger or the end of a heat stream.
    """
    rect = QRectF(rect)
    width = min(rect.width(), rect.height()) / 60 + 0.75
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if kind == "plant":
        painter.setPen(line_pen(plant_colour(0), width, Qt.PenStyle.DashLine))
        painter.setBrush(faded(plant_colour(0), 0.12))
    else:
        painter.setPen(line_pen(theme.muted if kind == "tag" else theme.ink, width))
        fill = theme.fills.get(f"{side} stream" if side else kind, theme.background)
        painter.setBrush(QColor(theme.ink if kind == "junction" else fill))
    painter.drawPath(symbol_outline(kind, rect))
    if kind == "exchanger":
        # The coil falls where the water cools, and rises where it warms.
        coil = [(x, 1 - y if side == "cold" else y) for x, y in _COIL]
        painter.drawPolyline(_points(coil, _square_in(rect)))
    elif kind == "cold stream":
        painter.drawPolyline(_points(((0, 0.89), (0.92, 0.89)), rect))
    elif kind == "hot stream":
        painter.drawPolyline(_points(((0.08, 0.11), (1, 0.11)), rect))
    elif kind in ("heater", "cooler"):
        _paint_utility_arrow(painter, kind == "heater", _square_in(rect), theme, 1.3 * width)
    elif kind == "demand":
        painter.drawPolyline(_points(((0, 0.89), (1, 0.89)), rect))
    painter.restore()


def _paint_utility_arrow(painter: QPainter, rising: bool, rect: QRectF, theme: Theme, width: float) -> None:
    """The arrow through the circle rises in a heater and falls in a cooler."""

    def turned(shape: Shape) -> QPolygonF:
        return _points([(x, y if rising else 1 - y) for x, y in shape], rect)

    colour = theme.hot if rising else theme.cold
    painter.setPen(line_pen(colour, width))
    painter.drawPolyline(turned(((0.04, 0.96), (0.4, 0.36), (0.6, 0.64), (0.86, 0.18))))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawPolygon(turned(((0.97, -0.02), (0.93, 0.33), (0.69, 0.19))))


def symbol_icon(kind: str, theme: Theme = LIGHT) -> QIcon:
    icon = QIcon()
    for side in (16, 24, 32, 48, 64, 128):
        pixmap = QPixmap(side, side)
        pixmap.fill(Qt.GlobalColor.transparent)
        inset = side * (0.3 if kind == "junction" else 0.08 if kind in ROUND_KINDS else 0.18)
        with QPainter(pixmap) as painter:
            paint_symbol(painter, kind, QRectF(1, inset, side - 2, side - 2 * inset), theme)
        icon.addPixmap(pixmap)
    return icon

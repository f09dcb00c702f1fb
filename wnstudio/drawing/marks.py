"""Lines, numbers and marks that a drawing and its legend share. Each reads in grey print too."""

from typing import Literal

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from wnstudio.drawing.layout.graph import Link, Status
from wnstudio.drawing.style import Theme, blended
from wnstudio.drawing.symbols import line_pen, paint_symbol, symbol_outline
from wnstudio.drawing.text import PLAIN, paint_text

PipeStyle = Literal["plain", "interplant", "heat", "idle"]


def pipe_style(link: Link) -> PipeStyle:
    if link.is_idle:
        return "idle"
    return "heat" if link.medium != "water" else "interplant" if link.is_interplant else "plain"


def paint_pipe_line(
    painter: QPainter, points: list[QPointF], width: float, colour: QColor, style: PipeStyle, theme: Theme
) -> None:
    """Dashed between plants, dotted if idle, and doubled for a heat stream."""
    pen = line_pen(colour, 4.4 if style == "heat" else width)
    if dashes := {"interplant": (9, 3), "idle": (1.5, 2.5)}.get(style):
        pen.setDashPattern([length / width for length in dashes])
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for each in (pen, line_pen(blended(theme.background, colour, 0.2), 1.3))[: 1 + (style == "heat")]:
        painter.setPen(each)
        painter.drawPolyline(QPolygonF(points))


def paint_arrow(painter: QPainter, tip: QPointF, direction: QPointF, width: float, colour: QColor) -> None:
    base, across = tip - direction * 8, QPointF(direction.y(), -direction.x()) * (2.7 + 0.45 * width)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon(QPolygonF([tip, base + across, base - across]))


def number_outline(rect: QRectF) -> QPainterPath:
    path = QPainterPath()
    path.addRoundedRect(rect, rect.height() / 2, rect.height() / 2)
    return path


def paint_number(
    painter: QPainter, rect: QRectF, text: str, colour: QColor, status: Status, theme: Theme
) -> None:
    """White on black for a pipe that is new."""
    fill, ink = (theme.ink, theme.background) if status == "new" else (theme.background, theme.ink)
    painter.setPen(line_pen(colour, 0.9))
    painter.setBrush(QColor(fill))
    painter.drawPath(number_outline(rect))
    paint_text(painter, rect.center().x(), rect.top() + 0.2, text, ink, PLAIN, 0.5)


def paint_hub(painter: QPainter, rect: QRectF, colour: str) -> None:
    """A dot or a header bar."""
    radius = rect.width() / 2 if rect.width() == rect.height() else 1.5
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawRoundedRect(rect, radius, radius)


def paint_place(painter: QPainter, rect: QRectF, theme: Theme) -> None:
    painter.setPen(line_pen(theme.muted, 1))
    painter.setBrush(QColor(theme.background))
    painter.drawRoundedRect(rect, 3, 3)


def paint_idle_symbol(painter: QPainter, kind: str, rect: QRectF, theme: Theme) -> None:
    """Pale, in a dotted outline."""
    outline = symbol_outline(kind, rect)
    painter.save()
    painter.fillPath(outline, QColor(theme.background))
    painter.strokePath(outline, line_pen(theme.muted, 1.2, Qt.PenStyle.DotLine))
    painter.setOpacity(0.25 * painter.opacity())
    paint_symbol(painter, kind, rect, theme)
    painter.restore()


def status_pen(status: Status, width: float, theme: Theme) -> QPen | None:
    """A solid band for what is new, and a barred one for what is enlarged."""
    if status == "enlarged":
        pen = line_pen(blended(theme.marker, theme.ink, 0.35), width)
        pen.setDashPattern([2 / width, 3 / width])
        return pen
    return line_pen(theme.marker, width) if status == "new" else None

"""The things in a network scene."""

import html
from collections.abc import Mapping, Sequence
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPainterPathStroker, QPen, QPolygonF
from PySide6.QtWidgets import QGraphicsItem, QStyleOptionGraphicsItem, QWidget

from wnstudio.drawing.layout.graph import Block, Link, Status
from wnstudio.drawing.layout.grid import bounds_of, centred, grown
from wnstudio.drawing.layout.labels import Label, nearest_in, number_text
from wnstudio.drawing.layout.ports import Port
from wnstudio.drawing.marks import (
    number_outline,
    paint_arrow,
    paint_hub,
    paint_idle_symbol,
    paint_number,
    paint_pipe_line,
    paint_place,
    pipe_style,
    status_pen,
)
from wnstudio.drawing.style import Theme, blended, faded
from wnstudio.drawing.symbols import line_pen, paint_symbol, symbol_outline
from wnstudio.drawing.tables.table import Key
from wnstudio.drawing.text import PLAIN, paint_text

_NO_PEN, _NO_BRUSH = Qt.PenStyle.NoPen, Qt.BrushStyle.NoBrush
_ARROW_SPACING = 150
_NAME_LEADING = 12.0


class Item(QGraphicsItem):
    """Painted in the scene's coordinates. Its position is (0, 0) except while it is dragged."""

    layer = 0.0

    def __init__(self, theme: Theme, bounds: QRectF, key: Key = None) -> None:
        super().__init__()
        self.theme, self.bounds, self.key, self.is_chosen = theme, bounds, key, False
        self.is_marked, self.brightness = False, 1.0
        self.setZValue(self.layer)

    def boundingRect(self) -> QRectF:
        return self.bounds

    def paint(
        self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None
    ) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setOpacity(self.brightness)
        self.draw(painter)

    def halo(self, status: Status, failure: str, width: float) -> QPen | None:
        """The band behind a pipe or around a symbol."""
        if self.is_chosen:
            return line_pen(faded(self.theme.selection, 0.65), width)
        if failure:
            return line_pen(faded(self.theme.warning, 0.55), width)
        return status_pen("new" if self.is_marked else status, width, self.theme)

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError


class UnderlayItem(Item):
    layer = -2

    def __init__(self, theme: Theme, image: QImage, rect: QRectF, within: QRectF) -> None:
        super().__init__(theme, rect.intersected(within))
        self.image, self.rect = image, rect

    def draw(self, painter: QPainter) -> None:
        painter.setClipRect(self.bounds, Qt.ClipOperation.IntersectClip)
        painter.setOpacity(0.3)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(self.rect, self.image)


class FrameItem(Item):
    layer = -1

    def __init__(self, theme: Theme, rect: QRectF, colour: QColor, labels: Sequence[QRectF]) -> None:
        super().__init__(theme, grown(rect, 1))
        self.rect, self.colour = rect, colour
        self.gaps = [x for x in labels if x.intersects(self.bounds) and not grown(rect, -1).contains(x)]

    def draw(self, painter: QPainter) -> None:
        painter.setPen(_NO_PEN)
        painter.setBrush(faded(self.colour, 0.055))
        painter.drawRoundedRect(self.rect, 8, 8)
        painter.save()
        if self.gaps:
            # The edge breaks off at a label, which it would strike out.
            clear = QPainterPath()
            for rect in (self.bounds, *(gap.intersected(self.bounds) for gap in self.gaps)):
                clear.addRect(rect)
            painter.setClipPath(clear, Qt.ClipOperation.IntersectClip)
        painter.setPen(line_pen(blended(self.theme.background, self.colour, 0.5), 1))
        painter.setBrush(_NO_BRUSH)
        painter.drawRoundedRect(self.rect, 8, 8)
        painter.restore()


class PipeItem(Item):
    def __init__(
        self,
        theme: Theme,
        link: Link,
        points: list[QPointF],
        width: float,
        colour: QColor,
        number: QRectF | None,
    ) -> None:
        bounds = QPolygonF(points).boundingRect()
        super().__init__(theme, grown(bounds.united(number) if number else bounds, 8), link.key)
        self.link, self.points, self.width, self.colour, self.number = link, points, width, colour, number
        pieces = [QLineF(a, b) for a, b in pairwise(points)]
        last = pieces[-1]
        self.arrows = [(last.p2(), _heading(last))]
        for piece in pieces:
            tip = piece.pointAt(0.7)
            if piece.length() > _ARROW_SPACING and not (number and grown(number, 14).contains(tip)):
                self.arrows.append((tip, _heading(piece)))
        self.lines = _broken_off([*points[:-1], last.p2() - _heading(last) * min(6, last.length())], number)
        self.setToolTip(
            _tip(link.number and f"Stream {link.number}", " → ".join(link.key), *link.facts, link.failure)
        )

    def shape(self) -> QPainterPath:
        path, stroker = QPainterPath(), QPainterPathStroker()
        path.addPolygon(QPolygonF(self.points))
        stroker.setWidth(9)
        outline = stroker.createStroke(path)
        if self.number:
            outline = outline.united(number_outline(self.number))
        return outline

    def draw(self, painter: QPainter) -> None:
        link, theme = self.link, self.theme
        # The casing cuts a gap in the pipes below, so that a crossing is not read as a joint.
        painter.setBrush(_NO_BRUSH)
        painter.setPen(line_pen(theme.background, self.width + 4))
        painter.drawPolyline(QPolygonF(self.points))
        if halo := self.halo(link.status, link.failure, self.width + 6):
            painter.setPen(halo)
            painter.drawPolyline(QPolygonF(self.points))
        for line in self.lines:
            paint_pipe_line(painter, line, self.width, self.colour, pipe_style(link), theme)
        for tip, heading in self.arrows:
            paint_arrow(painter, tip, heading, self.width, self.colour)
        if self.number:
            paint_number(painter, self.number, number_text(link), self.colour, link.status, theme)


def _heading(piece: QLineF) -> QPointF:
    return (piece.p2() - piece.p1()) / (piece.length() or 1)


def _broken_off(points: list[QPointF], number: QRectF | None) -> list[list[QPointF]]:
    """The pipe before and after its number."""
    for count, (a, b) in enumerate(pairwise(points), 1):
        if number and grown(QRectF(a, b).normalized(), 0.1).contains(number.center()):
            return [[*points[:count], nearest_in(number, a)], [nearest_in(number, b), *points[count:]]]
    return [points]


def _tip(*lines: str | int | None) -> str:
    """Qt would read a name with angle brackets as markup."""
    text = html.escape("\n".join(str(line) for line in lines if line))
    return text and f"<qt>{text}</qt>".replace("\n", "<br>")


class SymbolItem(Item):
    layer = 2

    def __init__(self, theme: Theme, block: Block, rect: QRectF, ports: Mapping[str, Port]) -> None:
        self.hubs = {name: port for name, port in ports.items() if port.kind == "hub"}
        super().__init__(
            theme, grown(bounds_of([rect, *(hub.rect for hub in self.hubs.values())]), 6), block.key
        )
        self.block, self.rect, self.ports = block, rect, ports
        # The coil is the cold side.
        self.is_upright = any((port.facing[0] == 0) != ("hot" in name) for name, port in ports.items())
        self.setToolTip(_tip(block.failure))

    def shape(self) -> QPainterPath:
        path = QPainterPath()
        path.setFillRule(Qt.FillRule.WindingFill)
        for rect in (self.rect, *(hub.rect for hub in self.hubs.values())):
            path.addRect(grown(rect, 2))
        return path

    def draw(self, painter: QPainter) -> None:
        block, theme = self.block, self.theme
        centre = self.rect.center() - QPointF(0, len(block.holds) * PLAIN.line_height / 2)
        is_plain = block.kind in ("junction", "plant", "tag")
        rect = self.rect if is_plain else centred(centre, *block.symbol_size)
        if halo := self.halo(block.status, block.failure, 10):
            painter.strokePath(
                symbol_outline("process" if block.kind == "junction" else block.kind, rect), halo
            )
        if block.rim_pipes and not is_plain:
            paint_place(painter, self.rect, theme)
        for port in self.ports.values():
            if port.kind == "hub":
                painter.setPen(line_pen(theme.ink, 2))
                painter.drawLine(port.root, port.rect.center())
                paint_hub(painter, port.rect, theme.muted)
        if block.kind == "junction":
            paint_hub(painter, rect, theme.rule if block.is_idle else theme.ink)
        else:
            self._paint_body(painter, rect)
        x = centre.x() - 3 * (block.kind == "source")
        top = centre.y() - 3 * (block.kind == "discharge") - len(block.inner_name) * _NAME_LEADING / 2 - 0.5
        ink = theme.muted if block.is_idle else theme.ink
        for row, line in enumerate(block.inner_name):
            paint_text(painter, x, top + row * _NAME_LEADING, line, ink, block.name_style, 0.5)
        below = centre.y() + block.symbol_size[1] / 2 + (-6 if block.kind == "plant" else 2)
        for row, line in enumerate(block.holds):
            paint_text(painter, centre.x(), below + row * PLAIN.line_height, line, theme.ink, PLAIN, 0.5)

    def _paint_body(self, painter: QPainter, rect: QRectF) -> None:
        block, centre = self.block, rect.center()
        painter.save()
        if block.kind == "exchanger" and self.is_upright:
            painter.translate(centre)
            painter.rotate(90)
            painter.translate(-centre)
        if block.is_idle:
            paint_idle_symbol(painter, block.kind, rect, self.theme)
        else:
            side = block.medium if block.kind == "stream end" else block.side
            paint_symbol(
                painter,
                block.kind,
                rect,
                self.theme,
                side,
            )
        painter.restore()


class LabelItem(Item):
    layer = 3

    def __init__(self, theme: Theme, label: Label, colour: QColor | str, is_dragged: bool) -> None:
        self.leader = QLineF(nearest_in(label.rect, label.anchor), label.anchor)
        super().__init__(
            theme, grown(label.rect.united(QRectF(label.anchor, label.anchor + QPointF(1, 1))), 3), label.key
        )
        self.label, self.rect, self.colour, self.is_dragged = label, label.rect, colour, is_dragged

    def shape(self) -> QPainterPath:
        path = QPainterPath()
        path.addRect(self.rect)
        return path

    @property
    def has_leader(self) -> bool:
        """Only one that the user has dragged away: the others lie beside what they describe."""
        return self.key is not None and self.is_dragged and self.leader.length() > 14

    def draw(self, painter: QPainter) -> None:
        if self.has_leader and self.pos().isNull():
            painter.setPen(line_pen(self.theme.muted, 0.7))
            painter.setBrush(QColor(self.theme.muted))
            painter.drawLine(self.leader)
            painter.drawEllipse(self.leader.p2(), 1.4, 1.4)
        if self.is_chosen:
            painter.fillRect(self.rect, faded(self.theme.selection, 0.25))
        # Lines are flush with the side on which the owner lies.
        offset = (self.label.anchor.x() - self.rect.left()) / self.rect.width()
        align = 0.0 if offset < 0.25 else 1.0 if offset > 0.75 else 0.5
        x, top = self.rect.left() + 1 + align * (self.rect.width() - 2), self.rect.top()
        for text, style in self.label.lines:
            paint_text(painter, x, top, text, self.colour, style, align)
            top += style.line_height

"""The things in a network scene."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPainterPathStroker, QPolygonF
from PySide6.QtWidgets import QGraphicsItem, QStyleOptionGraphicsItem, QWidget

from wnstudio.drawing.layout.graph import Block, Link
from wnstudio.drawing.layout.grid import bounds_of, grown, pixel
from wnstudio.drawing.layout.labels import Label, nearest_in
from wnstudio.drawing.layout.ports import Port
from wnstudio.drawing.style import Theme, blended, faded
from wnstudio.drawing.symbols import line_pen, paint_symbol, symbol_outline
from wnstudio.drawing.tables.table import Key
from wnstudio.drawing.text import BOLD, paint_text

_NO_PEN, _NO_BRUSH = Qt.PenStyle.NoPen, Qt.BrushStyle.NoBrush
_ARROW_SPACING = 150


class Item(QGraphicsItem):
    """Painted in the scene's coordinates. Its position is (0, 0) except while it is dragged."""

    layer = 0.0

    def __init__(self, theme: Theme, bounds: QRectF, key: Key = None) -> None:
        super().__init__()
        self.theme, self.bounds, self.key, self.is_chosen = theme, bounds, key, False
        self.is_marked = False
        self.setZValue(self.layer)

    def boundingRect(self) -> QRectF:
        return self.bounds

    def paint(
        self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None
    ) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.draw(painter)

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


def paint_arrow(
    painter: QPainter, tip: QPointF, direction: QPointF, pipe_width: float, colour: QColor
) -> None:
    base, across = (
        tip - direction * (7 + pipe_width),
        QPointF(direction.y(), -direction.x()) * (2.8 + 0.5 * pipe_width),
    )
    painter.setPen(_NO_PEN)
    painter.setBrush(colour)
    painter.drawPolygon(QPolygonF([tip, base + across, base - across]))


def paint_pipe_line(
    painter: QPainter, points: list[QPointF], width: float, colour: QColor, is_dashed: bool
) -> None:
    pen = line_pen(colour, width)
    if is_dashed:
        pen.setDashPattern([8 / width, 3 / width])
    painter.setPen(pen)
    painter.setBrush(_NO_BRUSH)
    painter.drawPolyline(QPolygonF(points))


class PipeItem(Item):
    def __init__(
        self, theme: Theme, link: Link, points: list[QPointF], width: float, colour: QColor, target: Port
    ) -> None:
        super().__init__(theme, grown(QPolygonF(points).boundingRect(), 8), link.key)
        self.link, self.points, self.width, self.colour = link, points, width, colour
        pieces = [QLineF(a, b) for a, b in pairwise(points)]
        last, inset = pieces[-1], 6 if target.is_hub else 0
        self.line = list(points)
        self.arrows = [
            (piece.pointAt(0.22), _heading(piece)) for piece in pieces if piece.length() > _ARROW_SPACING
        ]
        if last.length() >= inset + 12:
            self.arrows.append((last.p2() - _heading(last) * inset, _heading(last)))
            self.line[-1] = last.p2() - _heading(last) * (inset + 6)
        elif not self.arrows:
            longest = max(pieces, key=QLineF.length)
            self.arrows.append((longest.center() + _heading(longest) * 5, _heading(longest)))

    def shape(self) -> QPainterPath:
        path, stroker = QPainterPath(), QPainterPathStroker()
        path.addPolygon(QPolygonF(self.points))
        stroker.setWidth(11)
        return stroker.createStroke(path)

    def draw(self, painter: QPainter) -> None:
        # The casing cuts a gap in the pipes below, so that a crossing is not read as a joint.
        casing = faded(self.theme.selection, 0.6) if self.is_chosen else QColor(self.theme.background)
        if self.is_marked and not self.is_chosen:
            casing = QColor(self.theme.marker)
        margin = 8 if self.is_chosen or self.is_marked else 3.5
        paint_pipe_line(painter, self.points, self.width + margin, casing, False)
        paint_pipe_line(painter, self.line, self.width, self.colour, self.link.is_interplant)
        for tip, heading in self.arrows:
            paint_arrow(painter, tip, heading, self.width, self.colour)


def _heading(piece: QLineF) -> QPointF:
    return (piece.p2() - piece.p1()) / piece.length()


def paint_hub(painter: QPainter, port: Port, is_mixer: bool, theme: Theme) -> None:
    """A wedge that is wide where the pipes are many: dark for a mixer, light for a splitter."""
    out = pixel(port.facing) / 2
    across = QPointF(port.facing[1], port.facing[0])
    wide, centre = max(port.rect.width(), port.rect.height()) / 2, port.rect.center()
    corners = [centre + out + across * wide, centre + out - across * wide]
    corners += [centre - out - across * (wide - 7), centre - out + across * (wide - 7)]
    painter.setPen(line_pen(theme.ink, 1))
    painter.setBrush(QColor(theme.muted if is_mixer else theme.background))
    painter.drawPolygon(QPolygonF(corners))


class SymbolItem(Item):
    layer = 2

    def __init__(self, theme: Theme, block: Block, rect: QRectF, ports: Mapping[str, Port]) -> None:
        self.hubs = {name: port for name, port in ports.items() if port.is_hub and not port.is_junction}
        super().__init__(
            theme, grown(bounds_of([rect, *(hub.rect for hub in self.hubs.values())]), 5), block.key
        )
        self.block, self.rect = block, rect
        # The coil is the cold side.
        self.is_upright = any((port.facing[0] == 0) == ("cold" in name) for name, port in ports.items())

    def shape(self) -> QPainterPath:
        path = QPainterPath()
        path.addRect(grown(self.rect, 3))
        return path

    def draw(self, painter: QPainter) -> None:
        block, centre = self.block, self.rect.center()
        if self.is_marked:
            painter.strokePath(symbol_outline(block.kind, self.rect), line_pen(self.theme.marker, 10))
        if self.is_chosen:
            painter.strokePath(
                symbol_outline(block.kind, self.rect), line_pen(faded(self.theme.selection, 0.7), 9)
            )
        for name, hub in self.hubs.items():
            paint_hub(painter, hub, name.endswith("in"), self.theme)
        painter.save()
        painter.setOpacity(0.45 if block.is_idle else 1)
        if block.kind == "exchanger" and self.is_upright:
            painter.translate(centre)
            painter.rotate(90)
            painter.translate(-centre)
        if block.kind == "junction":
            painter.setPen(_NO_PEN)
            painter.setBrush(QColor(self.theme.ink))
            painter.drawRoundedRect(self.rect, 6, 6)
        else:
            paint_symbol(painter, block.kind, self.rect, self.theme)
        painter.restore()
        if block.holds_name:
            x, y = centre.x() - 2 * (block.kind == "source"), centre.y() - 3 * (block.kind == "discharge")
            paint_text(painter, x, y - BOLD.line_height / 2, block.name, self.theme.ink, BOLD, 0.5)


class LabelItem(Item):
    layer = 3

    def __init__(self, theme: Theme, label: Label, colour: QColor | str) -> None:
        self.leader = QLineF(nearest_in(label.rect, label.anchor), label.anchor)
        super().__init__(
            theme, grown(label.rect.united(QRectF(label.anchor, label.anchor + QPointF(1, 1))), 3), label.key
        )
        self.label, self.rect, self.colour = label, label.rect, colour

    def shape(self) -> QPainterPath:
        path = QPainterPath()
        path.addRect(self.rect)
        return path

    @property
    def has_leader(self) -> bool:
        """A pipe's label gets one sooner, because another pipe can pass between the two."""
        return self.key is not None and self.leader.length() > (10 if isinstance(self.key, tuple) else 17)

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

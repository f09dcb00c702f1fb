"""Lines between elements on the canvas: a design's pipes, forbidden connections and distances."""

import math
from collections.abc import Collection, Iterable

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from wnstudio.drawing.fonts import drawing_font
from wnstudio.drawing.style import Theme, blended, faded
from wnstudio.gui.canvas.painting import paint_tag, stamp_symbol, tag_rect
from wnstudio.gui.canvas.scene import DETAILED_FROM_SIZE, SiteScene, grown
from wnstudio.gui.fields.catalogue import distance_field
from wnstudio.gui.fields.field import figure, quantity
from wnstudio.gui.state.selection import Key

_DISTANCES_SHOWN = 12
_FLOWS_SHOWN = 10


class Tags:
    """Labels, each at the first of its places where it covers no symbol and no other label."""

    def __init__(self, scene: SiteScene, seen: QRectF) -> None:
        drawn = (*scene.symbols.values(), *(rect for _, rect in (*scene.names.values(), *scene.equipment)))
        drawn += tuple(scene.rejects.values())
        self._taken = [
            grown(rect, 1) for rect in (*drawn, *map(scene.title_of, scene.zones)) if seen.intersects(rect)
        ]
        self._seen = seen
        self._waiting: list[tuple[QRectF, str, str, bool]] = []

    def add(
        self, painter: QPainter, places: Iterable[QPointF], text: str, colour: str, bold: bool = False
    ) -> None:
        painter.setFont(drawing_font(11, bold))
        for place in places:
            rect = tag_rect(painter, place, text)
            if self._seen.contains(rect) and not any(map(rect.intersects, self._taken)):
                self._taken.append(rect)
                self._waiting.append((rect, text, colour, bold))
                return

    def paint(self, painter: QPainter, theme: Theme) -> None:
        for rect, text, colour, bold in self._waiting:
            painter.setFont(drawing_font(11, bold))
            paint_tag(painter, rect, text, colour, theme)


def paint_arrow(painter: QPainter, line: QLineF, pen: QPen, stop_short: float = 0) -> None:
    painter.setPen(pen)
    painter.drawLine(line)
    length, head = line.length(), 7 + pen.widthF()
    if length > 2.5 * head:
        along = QPointF(line.dx(), line.dy()) / length
        across, tip = (
            QPointF(-along.y(), along.x()),
            line.p2() - along * min(stop_short, length / 2 - head / 2),
        )
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(pen.color())
        base = tip - along * head * 1.3
        painter.drawPolygon([tip, base + across * head * 0.55, base - across * head * 0.55])


def _clear_of(symbol: QRectF, line: QLineF) -> float:
    """How far before its end a line leaves the symbol that it ends in."""
    reach = min(symbol.width() / max(abs(line.dx()), 1e-9), symbol.height() / max(abs(line.dy()), 1e-9))
    return reach * line.length() / 2 + 2


def paint_pipes(
    painter: QPainter,
    scene: SiteScene,
    theme: Theme,
    selected: Collection[Key],
    tags: Tags | None,
    *,
    stale: bool,
) -> None:
    size, seen = scene.viewport.symbol_size, QRectF(painter.window())
    largest = max((link.flow_t_h for link in scene.links), default=1.0)
    colour = theme.muted if stale else theme.cold
    links = [
        x for x in scene.links if seen.intersects(grown(QRectF(x.line.p1(), x.line.p2()).normalized(), 1))
    ]
    for rank, link in enumerate(links):
        is_selected = any((stream.source, stream.target) in selected for stream in link.streams)
        width = 1 + 2.5 * size * math.sqrt(link.flow_t_h / largest)
        pen = QPen(
            QColor(theme.selection) if is_selected else blended(colour, theme.background, 0.3),
            width + 2 * is_selected,
        )
        if stale and not is_selected:
            pen = QPen(blended(theme.muted, theme.background, 0.5), 1.5, Qt.PenStyle.DashLine)
        paint_arrow(painter, link.line, pen, _clear_of(scene.symbol_at(link.line.p2()), link.line))
        if tags and size >= DETAILED_FROM_SIZE and (is_selected or (rank < _FLOWS_SHOWN and not stale)):
            tags.add(
                painter,
                map(link.line.pointAt, (0.5, 0.36, 0.26, 0.7)),
                quantity(scene.layout.shown, link.flow_t_h, "t/h"),
                colour,
            )


def paint_equipment(painter: QPainter, scene: SiteScene, theme: Theme) -> None:
    seen = QRectF(painter.window())
    for kind, rect in scene.equipment:
        if seen.intersects(rect):
            stamp_symbol(painter, kind, rect, theme)


def paint_bans(painter: QPainter, scene: SiteScene, theme: Theme, selected: Collection[Key]) -> None:
    for pair, line in scene.bans.items():
        colour = QColor(theme.selection if pair in selected else theme.hot)
        paint_arrow(
            painter, line, QPen(colour, 1.5, Qt.PenStyle.DashLine), _clear_of(scene.symbols[pair[1]], line)
        )
        clear = (at for at in map(line.pointAt, (0.5, 0.3, 0.7)) if not scene.element_at(at - QPointF(0, 6)))
        _paint_ban_sign(painter, next(clear, line.center()), colour, theme)
    for source, target in scene.layout.shown.rules.forbidden:
        if source == target:
            _paint_ban_sign(painter, scene.symbols[source].bottomRight(), QColor(theme.hot), theme)


def _paint_ban_sign(painter: QPainter, centre: QPointF, colour: QColor, theme: Theme) -> None:
    painter.setPen(QPen(colour, 2))
    painter.setBrush(QColor(theme.background))
    painter.drawEllipse(centre, 6, 6)
    painter.drawLine(centre - QPointF(4, 4), centre + QPointF(4, 4))


def paint_distances(painter: QPainter, scene: SiteScene, theme: Theme, name: str, tags: Tags) -> None:
    """To the nearest elements. A typed distance is bold, as in the table."""
    project, unit = scene.layout.project, scene.layout.project.display_units.measure("m")
    lines = {other: scene.line_between(name, other) for other in scene.symbols if other != name}
    for other in sorted(lines, key=lambda other: lines[other].length())[:_DISTANCES_SHOWN]:
        field = distance_field(name, other)
        typed = field.read(project)
        metres = field.fallback(project) if typed is None and field.fallback else typed
        if metres is not None:
            painter.setPen(QPen(faded(theme.muted, 0.7), 1, Qt.PenStyle.DotLine))
            painter.drawLine(lines[other])
            # At the far end, where it is plain which distance is meant.
            end, clear = lines[other].p2(), QPointF(0, scene.symbols[other].height() / 2 + 11)
            places = (end + clear, end - clear, *map(lines[other].pointAt, (0.7, 0.5)))
            text = f"{figure(unit.shown(metres), 0 if metres >= 20 else 1)} {unit.label}"
            tags.add(painter, places, text, theme.muted if typed is None else theme.ink, typed is not None)

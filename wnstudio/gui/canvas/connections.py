"""Lines between elements on the canvas: a design's pipes, forbidden connections and distances."""

import math
from collections import Counter
from collections.abc import Collection, Iterable

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from wnstudio.drawing.fonts import drawing_font
from wnstudio.drawing.style import Theme, blended, faded
from wnstudio.gui.canvas.painting import paint_tag, stamp_symbol, tag_rect
from wnstudio.gui.canvas.scene import SiteScene, grown
from wnstudio.gui.fields.catalogue import distance_field
from wnstudio.gui.fields.field import figure, quantity
from wnstudio.gui.state.selection import Key

_DISTANCES_SHOWN = 12
_LABELLED_FROM_SIZE = 0.6


class Tags:
    """Labels, each at the first of its places where it covers no symbol and no other label."""

    def __init__(self, scene: SiteScene) -> None:
        self._taken = [grown(rect, 2) for rect in scene.symbols.values()]
        self._waiting: list[tuple[QRectF, str, str, bool]] = []

    def add(
        self, painter: QPainter, places: Iterable[QPointF], text: str, colour: str, bold: bool = False
    ) -> None:
        painter.setFont(drawing_font(11, bold))
        for place in places:
            rect = tag_rect(painter, place, text)
            if not any(map(rect.intersects, self._taken)):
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
    for link in scene.links:
        if not seen.intersects(grown(QRectF(link.line.p1(), link.line.p2()).normalized(), 1)):
            continue
        is_selected = any((stream.source, stream.target) in selected for stream in link.streams)
        width = 1 + 3.5 * size * math.sqrt(link.flow_t_h / largest)
        pen = QPen(QColor(theme.selection if is_selected else colour), width + 2 * is_selected)
        if stale and not is_selected:
            pen = QPen(blended(theme.muted, theme.background, 0.5), 1.5, Qt.PenStyle.DashLine)
        paint_arrow(painter, link.line, pen, _clear_of(scene.symbol_at(link.line.p2()), link.line))
        if tags and size >= _LABELLED_FROM_SIZE:
            tags.add(
                painter,
                map(link.line.pointAt, (0.5, 0.36, 0.26, 0.7)),
                quantity(scene.layout.shown, link.flow_t_h, "t/h"),
                colour,
            )


def paint_equipment(painter: QPainter, scene: SiteScene, theme: Theme) -> None:
    """In a row under the element where it stands."""
    if scene.design is None or scene.viewport.symbol_size < _LABELLED_FROM_SIZE:
        return
    side, standing = 15 * scene.viewport.symbol_size, Counter[str]()
    items = [(item.hot_at, "exchanger") for item in scene.design.design.exchangers]
    items += [(n.at, n.kind) for n in scene.design.design.equipment_nodes() if n.kind in ("heater", "cooler")]
    for at, kind in items:
        if host := scene.symbols.get(at):
            corner = host.bottomLeft() + QPointF(standing[at] * (side + 2), 3)
            stamp_symbol(painter, kind, QRectF(corner.x(), corner.y(), side, side), theme)
            standing[at] += 1


def paint_bans(painter: QPainter, scene: SiteScene, theme: Theme, selected: Collection[Key]) -> None:
    for pair, line in scene.bans.items():
        colour = QColor(theme.selection if pair in selected else theme.hot)
        paint_arrow(
            painter, line, QPen(colour, 1.5, Qt.PenStyle.DashLine), _clear_of(scene.symbols[pair[1]], line)
        )
        _paint_ban_sign(painter, line.center(), colour, theme)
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
            end, clear = lines[other].p2(), QPointF(0, scene.symbols[other].height() / 2 + 10)
            places = (end - clear, end + clear, lines[other].center())
            text = f"{figure(unit.shown(metres), 0 if metres >= 20 else 1)} {unit.label}"
            tags.add(painter, places, text, theme.muted if typed is None else theme.ink, typed is not None)

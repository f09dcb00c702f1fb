"""Zones and elements on the canvas."""

from collections.abc import Collection, Mapping
from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QPixmap

from wnstudio.drawing.fonts import drawing_font
from wnstudio.drawing.style import Theme, faded, plant_colour
from wnstudio.drawing.symbols import paint_symbol, symbol_kind
from wnstudio.gui.canvas.scene import (
    DETAILED_FROM_SIZE,
    HANDLES,
    LONGEST_NAME,
    SiteScene,
    grown,
    handle_point,
)
from wnstudio.gui.state.selection import Key, PlantKey

CENTRED = Qt.AlignmentFlag.AlignCenter
_BLEED = 2


@lru_cache(maxsize=64)
def _symbol_pixmap(kind: str, width: float, height: float, theme: Theme, ratio: float) -> QPixmap:
    pixmap = QPixmap(round((width + 2 * _BLEED) * ratio), round((height + 2 * _BLEED) * ratio))
    pixmap.setDevicePixelRatio(ratio)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        paint_symbol(painter, kind, QRectF(_BLEED, _BLEED, width, height), theme)
    return pixmap


def stamp_symbol(painter: QPainter, kind: str, rect: QRectF, theme: Theme) -> None:
    ratio = painter.device().devicePixelRatioF()
    pixmap = _symbol_pixmap(kind, round(rect.width(), 1), round(rect.height(), 1), theme, ratio)
    painter.drawPixmap(rect.topLeft() - QPointF(_BLEED, _BLEED), pixmap)


def tag_rect(painter: QPainter, centre: QPointF, text: str) -> QRectF:
    metrics = painter.fontMetrics()
    rect = QRectF(0, 0, metrics.horizontalAdvance(text) + 6, metrics.height())
    rect.moveCenter(centre)
    return rect


def paint_tag(painter: QPainter, rect: QRectF, text: str, colour: str, theme: Theme) -> None:
    painter.fillRect(rect, faded(theme.background, 0.85))
    painter.setPen(QColor(colour))
    painter.drawText(rect, CENTRED, text)


def paint_zones(
    painter: QPainter,
    scene: SiteScene,
    theme: Theme,
    selected: Collection[Key],
    receiving: Collection[str | None],
) -> None:
    """`receiving` are the plants that what is being dragged would join."""
    painter.setFont(drawing_font(12, True))
    metrics = QFontMetricsF(painter.font())
    for number, (name, zone) in enumerate(scene.zones.items()):
        colour, stands_out = plant_colour(number), name in receiving or PlantKey(name) in selected
        painter.fillRect(zone, faded(colour, 0.2 if name in receiving else 0.08))
        painter.setPen(QPen(colour, 2 if stands_out else 1))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(zone)
        title = scene.title_of(name)
        if title.width() > 36:
            painter.fillRect(title, faded(colour, 0.3))
            painter.setPen(QColor(theme.ink))
            painter.drawText(
                title, CENTRED, metrics.elidedText(name, Qt.TextElideMode.ElideRight, title.width() - 6)
            )


def paint_handles(painter: QPainter, zone: QRectF, theme: Theme) -> None:
    painter.setPen(QPen(QColor(theme.selection), 1.5))
    painter.setBrush(QColor(theme.background))
    for handle in HANDLES:
        centre = handle_point(zone, handle)
        painter.drawRect(grown(QRectF(centre, centre), 3.5))


def paint_elements(
    painter: QPainter, scene: SiteScene, theme: Theme, selected: Collection[Key], marks: Mapping[str, str]
) -> None:
    """`marks` holds a colour for each element that has a problem."""
    size, seen = scene.viewport.symbol_size, grown(QRectF(painter.window()), LONGEST_NAME)
    plants = {name: plant_colour(number) for number, name in enumerate(scene.zones)}
    dashed = scene.layout.undecided if scene.layout.project.rules.piping_cost else ()
    _paint_rejects(painter, scene, theme)
    painter.setFont(scene.name_font)
    for element in scene.layout.shown.elements:
        name, rect = element.name, scene.symbols[element.name]
        if not seen.intersects(rect):
            continue
        if name in selected or name in dashed:
            is_selected = name in selected
            style = Qt.PenStyle.DashLine if name in dashed else Qt.PenStyle.SolidLine
            painter.setPen(
                QPen(QColor(theme.selection if is_selected else theme.muted), 1 + is_selected, style)
            )
            painter.setBrush(faded(theme.selection, 0.15 * is_selected))
            painter.drawRoundedRect(grown(rect, 5), 4, 4)
        stamp_symbol(painter, symbol_kind(element), rect, theme)
        if element.plant:
            _paint_dot(painter, rect.topLeft(), 5 * size, plants[element.plant], theme)
        if label := scene.names.get(name):
            _paint_name(painter, *label, theme, inside=label[1] is rect)
        if name in marks:
            _paint_mark(painter, rect.topRight(), size, marks[name], theme)


def _paint_rejects(painter: QPainter, scene: SiteScene, theme: Theme) -> None:
    size = scene.viewport.symbol_size
    painter.setFont(drawing_font(max(1, round(10 * size))))
    for tag in scene.rejects.values():
        painter.setPen(QColor(theme.muted))
        painter.setBrush(QColor(theme.background))
        painter.drawLine(tag.topLeft() - QPointF(12, 12) * size, tag.center())
        painter.drawRoundedRect(tag, 3, 3)
        if size >= DETAILED_FROM_SIZE:
            painter.drawText(tag, CENTRED, "reject")


def _paint_dot(painter: QPainter, centre: QPointF, radius: float, colour: QColor, theme: Theme) -> None:
    painter.setPen(QColor(theme.background))
    painter.setBrush(colour)
    painter.drawEllipse(centre, radius, radius)


def _paint_mark(painter: QPainter, centre: QPointF, size: float, colour: str, theme: Theme) -> None:
    _paint_dot(painter, centre, max(4, 8 * size), QColor(colour), theme)
    if size > 0.6:
        painter.drawText(grown(QRectF(centre, centre), 8), CENTRED, "!")


def _paint_name(painter: QPainter, text: str, rect: QRectF, theme: Theme, *, inside: bool) -> None:
    if not inside:
        painter.fillRect(rect, faded(theme.background, 0.7))
    painter.setPen(QColor(theme.ink))
    painter.drawText(rect, CENTRED, text)


def paint_hint(painter: QPainter, rect: QRectF, text: str, theme: Theme) -> None:
    painter.setFont(drawing_font(14))
    flags = CENTRED | Qt.TextFlag.TextWordWrap
    box = painter.boundingRect(grown(rect, -24), flags, text)
    painter.setPen(QColor(theme.rule))
    painter.setBrush(QColor(theme.panel))
    painter.drawRoundedRect(grown(box, 14), 6, 6)
    painter.setPen(QColor(theme.ink))
    painter.drawText(box, flags, text)

"""The key under a drawing: its colour scale, pipe widths, symbols, scale bar and notes."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPolygonF

from wnstudio.drawing.items import Item
from wnstudio.drawing.layout.graph import Status
from wnstudio.drawing.layout.grid import centred
from wnstudio.drawing.marks import (
    PipeStyle,
    paint_hub,
    paint_number,
    paint_pipe_line,
    paint_place,
    pipe_style,
    status_pen,
)
from wnstudio.drawing.options import Room
from wnstudio.drawing.style import ramp_colour
from wnstudio.drawing.symbols import ROUND_KINDS, SYMBOL_TITLES, line_pen, paint_symbol
from wnstudio.drawing.tables.table import format_number, format_quantity
from wnstudio.drawing.text import PLAIN, paint_text, text_width, wrapped
from wnstudio.drawing.view import View

_ROW = 19.0
_SPACING = 14.0
_NARROWEST = 760.0
_RAMP_WIDTH = 72
_SAMPLE = [QPointF(0, 0), QPointF(26, 0)]


@dataclass(frozen=True)
class _Entry:
    """A sample between two texts. It is painted from x = 0, with its middle on y = 0."""

    after: str
    width: float = 0.0
    paint: Callable[[QPainter], None] | None = None
    before: str = ""

    @property
    def lead(self) -> float:
        return text_width(self.before) + 5 if self.before else 0.0

    @property
    def tail(self) -> float:
        return self.lead + self.width + 5 if self.paint else 0.0


def _rows(view: View, width: float) -> list[tuple[QPointF, _Entry]]:
    """Each entry with its place, from the legend's top left corner."""
    notes = [_Entry(line) for note in view.notes() for line in wrapped(note, width)]
    entries = (
        *_pipe_entries(view),
        *_symbol_entries(view),
        *_status_entries(view),
        *_scale_bar(view),
        *notes,
    )
    placed, x, y = [], 0.0, 4 + _ROW / 2
    for entry in entries:
        needed = entry.tail + text_width(entry.after)
        if x and x + needed > width:
            x, y = 0.0, y + _ROW
        placed.append((QPointF(x, y), entry))
        x += needed + _SPACING
    return placed


def _height(rows: list[tuple[QPointF, _Entry]]) -> float:
    return max((at.y() for at, _ in rows), default=0.0) + _ROW / 2


def room_above_legend(view: View) -> Room:
    """For a view whose symbols have no spots yet."""
    width, height = view.options.room
    return width - 8, max(height / 2, height - 18 - _height(_rows(view, 0.93 * width)))


class LegendItem(Item):
    def __init__(self, view: View, drawing: QRectF) -> None:
        width = max(drawing.width(), min(_NARROWEST, view.options.room[0] - 8))
        corner, rows = QPointF(drawing.center().x() - width / 2, drawing.bottom() + 10), _rows(view, width)
        self.entries = [(corner + at, entry) for at, entry in rows]
        super().__init__(view.options.theme, QRectF(corner.x(), corner.y(), width, _height(rows)))

    def draw(self, painter: QPainter) -> None:
        painter.setPen(line_pen(self.theme.rule, 1))
        painter.drawLine(self.bounds.topLeft() + QPointF(0, 1), self.bounds.topRight() + QPointF(0, 1))
        for at, entry in self.entries:
            for x, text in ((0.0, entry.before), (entry.tail, entry.after)):
                paint_text(painter, at.x() + x, at.y() - PLAIN.line_height / 2, text, self.theme.muted)
            if entry.paint:
                painter.save()
                painter.translate(at + QPointF(entry.lead, 0))
                entry.paint(painter)
                painter.restore()


def _round_below(value: float) -> float:
    power = math.pow(10, math.floor(math.log10(value)))
    return max(step * power for step in (1, 2, 5) if step * power <= value * (1 + 1e-9))


def _pipe_entries(view: View) -> Iterator[_Entry]:
    theme, units, links = view.options.theme, view.project.display_units, view.graph.links

    def ramp(painter: QPainter) -> None:
        for x in range(0, _RAMP_WIDTH, 2):
            painter.fillRect(QRectF(x, -4, min(4, _RAMP_WIDTH - x), 8), ramp_colour(theme, x / _RAMP_WIDTH))

    def line(after: str, width: float, style: PipeStyle = "plain", colour: str = theme.muted) -> _Entry:
        return _Entry(after, 26, lambda it: paint_pipe_line(it, _SAMPLE, width, QColor(colour), style, theme))

    def number(painter: QPainter) -> None:
        paint_number(painter, QRectF(0, -6.5, 17, 13), "1", QColor(theme.muted), "", theme)

    if any(link.number for link in links):
        yield _Entry("Stream number", 17, number)
    if any(link.level is not None for link in links):
        is_ppm = view.options.colour_by in view.project.contaminants
        low, high = (format_quantity(units, x, "ppm" if is_ppm else "°C") for x in view.level_range)
        title = view.options.colour_by if is_ppm else "Water"
        yield _Entry(f"{title}: {low}") if low == high else _Entry(high, _RAMP_WIDTH, ramp, f"{title}: {low}")
        if is_ppm and (shared := view.subject.shared_temperature(units)):
            yield _Entry(f"Water: {shared}")
    if any(link.flow_t_h for link in links):
        flow = units.measure("t/h")
        largest = _round_below(flow.shown(view.largest_flow_t_h))
        for shown in (largest / 10, largest):
            yield line(f"{format_number(shown)} {flow.label}", view.pipe_width(flow.stored(shown)))
    styles = {pipe_style(link) for link in links}
    if "interplant" in styles:
        yield line("Between plants", 2, "interplant")
    if "heat" in styles:
        yield line("Heat stream, not water", 2, "heat")
    if "idle" in styles and not view.subject.statuses:
        yield line("No flow", 1.1, "idle")


def _symbol_entries(view: View) -> Iterator[_Entry]:
    theme, graph = view.options.theme, view.graph
    kinds = {(block.kind, block.side) for block in graph.blocks.values()}

    def symbol(title: str, kind: str, side: str = "") -> _Entry:
        width, height = (16, 16) if kind in ROUND_KINDS else (22, 14)
        rect = centred(QPointF(width / 2, 0), width, height)
        return _Entry(title, width, lambda painter: paint_symbol(painter, kind, rect, theme, side))

    def hubs(painter: QPainter, colour: str) -> None:
        paint_hub(painter, QRectF(0, -4, 8, 8), colour)
        paint_hub(painter, QRectF(12, -8, 5, 16), colour)

    for kind, title in SYMBOL_TITLES.items():
        if (kind, "") in kinds and kind == "junction":
            yield _Entry("Junction, header", 17, partial(hubs, colour=theme.ink))
        elif (kind, "") in kinds:
            yield symbol(title + " (coil: cold side)" * (kind == "exchanger"), kind)
        for side in ("hot", "cold"):
            if (kind, side) in kinds:
                yield symbol(f"{title}, {side} side", kind, side)
    ends = (*graph.arriving, *graph.leaving)
    if any(graph.pipes_at(end) > 1 and end.port not in ("hub", "rim") for end in ends):
        yield _Entry("Mixing or splitting", 17, partial(hubs, colour=theme.muted))
    if any(block.rim_pipes and block.id == block.key for block in graph.blocks.values()):
        yield _Entry(
            "A unit with its equipment", 22, lambda it: paint_place(it, QRectF(0, -7, 22, 14), theme)
        )


def _status_entries(view: View) -> Iterator[_Entry]:
    theme = view.options.theme

    def sample(painter: QPainter, status: Status) -> None:
        ends, colour = [QPointF(0, 0), QPointF(46, 0)], QColor(theme.muted)
        if halo := status_pen(status, 8, theme):
            painter.setPen(halo)
            painter.drawLine(*ends)
        paint_pipe_line(painter, ends, 1.4, colour, "idle" if status == "idle" else "plain", theme)
        if status != "idle":
            text = "1+" if status == "enlarged" else "1"
            paint_number(painter, QRectF(12, -6.5, 22, 13), text, colour, status, theme)

    statuses: tuple[Status, ...] = ("kept", "enlarged", "new", "idle")
    if any(link.status for link in view.graph.links):
        yield from (_Entry(status.capitalize(), 46, partial(sample, status=status)) for status in statuses)


def _scale_bar(view: View) -> Iterator[_Entry]:
    if view.scale is None:
        return
    length = view.project.display_units.measure("m")
    shown = _round_below(length.shown(130 / view.scale.pixels_per_m))
    width = length.stored(shown) * view.scale.pixels_per_m

    def bar(painter: QPainter) -> None:
        painter.setPen(line_pen(view.options.theme.ink, 1.2))
        painter.drawPolyline(
            QPolygonF([QPointF(0, -3), QPointF(0, 3), QPointF(width, 3), QPointF(width, -3)])
        )

    yield _Entry(f"{format_number(shown)} {length.label}", width, bar)

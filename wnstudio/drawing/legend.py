"""The key under a drawing: its colour scale, pipe widths, symbols, scale bar and notes."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPolygonF

from wnstudio.drawing.items import Item, paint_hub, paint_pipe_line
from wnstudio.drawing.layout.grid import EAST, WEST, centred
from wnstudio.drawing.layout.ports import Port
from wnstudio.drawing.style import ramp_colour
from wnstudio.drawing.symbols import SYMBOL_TITLES, line_pen, paint_symbol
from wnstudio.drawing.tables.table import format_number, format_quantity
from wnstudio.drawing.text import PLAIN, paint_text, text_width, wrapped
from wnstudio.drawing.view import View

_ROW = 21.0
_SPACING = 14.0
_NARROWEST = 760.0
_RAMP_WIDTH = 96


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


class LegendItem(Item):
    def __init__(self, view: View, drawing: QRectF) -> None:
        width = max(drawing.width(), _NARROWEST)
        left, top = drawing.center().x() - width / 2, drawing.bottom() + 10
        notes = [_Entry(line) for note in view.notes() for line in wrapped(note, width)]
        self.entries: list[tuple[QPointF, _Entry]] = []
        x, y = 0.0, top + 4 + _ROW / 2
        for entry in (*_pipe_entries(view), *_symbol_entries(view), *_scale_bar(view), *notes):
            needed = entry.tail + text_width(entry.after)
            if x and x + needed > width:
                x, y = 0.0, y + _ROW
            self.entries.append((QPointF(left + x, y), entry))
            x += needed + _SPACING
        super().__init__(view.options.theme, QRectF(left, top, width, y + _ROW / 2 - top))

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

    def ramp(painter: QPainter, reach: float) -> None:
        for x in range(0, _RAMP_WIDTH, 2):
            painter.fillRect(
                QRectF(x, -4, min(4, _RAMP_WIDTH - x), 8), ramp_colour(theme, reach * x / _RAMP_WIDTH)
            )

    def line(after: str, width: float, is_dashed: bool = False) -> _Entry:
        ends = [QPointF(0, 0), QPointF(30, 0)]
        return _Entry(
            after, 30, lambda painter: paint_pipe_line(painter, ends, width, QColor(theme.muted), is_dashed)
        )

    if any(link.level is not None for link in links):
        is_ppm = view.options.colour_by in view.project.contaminants
        low, high = (format_quantity(units, x, "ppm" if is_ppm else "°C") for x in view.level_range)
        title = view.options.colour_by if is_ppm else "Temperature"
        yield _Entry(high, _RAMP_WIDTH, partial(ramp, reach=float(low != high)), f"{title}: {low}")
    flow = units.measure("t/h")
    largest = _round_below(flow.shown(view.largest_flow_t_h))
    for shown in (largest / 10, largest):
        yield line(f"{format_number(shown)} {flow.label}", view.pipe_width(flow.stored(shown)))
    if any(link.is_interplant for link in links):
        yield line("Between plants", 2, is_dashed=True)


def _symbol_entries(view: View) -> Iterator[_Entry]:
    theme, kinds = view.options.theme, {block.kind for block in view.graph.blocks.values()}

    def symbol(painter: QPainter, kind: str, rect: QRectF) -> None:
        paint_symbol(painter, kind, rect, theme)

    def hub(painter: QPainter, is_mixer: bool) -> None:
        painter.translate(5, 0)
        painter.scale(0.8, 0.8)
        paint_hub(painter, Port((0, 0), WEST if is_mixer else EAST, 2), is_mixer, theme)

    for kind, title in SYMBOL_TITLES.items():
        if kind in kinds:
            sizes = {"junction": (8, 8), "exchanger": (16, 16), "heater": (16, 16), "cooler": (16, 16)}
            width, height = sizes.get(kind, (22, 14))
            rect = centred(QPointF(width / 2, 0), width, height)
            title += " (coil: cold side)" if kind == "exchanger" else ""
            yield _Entry(title, width, partial(symbol, kind=kind, rect=rect))
    hubs = {terminal.port for terminal, port in view.sheet.ports.items() if port.is_hub}
    for end, title in (("in", "Mixer"), ("out", "Splitter")):
        if any(name.endswith(end) for name in hubs):
            yield _Entry(title, 10, partial(hub, is_mixer=end == "in"))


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

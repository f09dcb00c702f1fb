"""The two views on paper. The figures that a drawing does not show are in a stream table beneath it."""

import math
from collections.abc import Iterable
from functools import cache, partial
from typing import Protocol

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QColor, QPainter

from wnstudio.drawing.layout.grid import centred
from wnstudio.drawing.network_scene import NetworkScene, view_rect
from wnstudio.drawing.options import Room
from wnstudio.drawing.sheets import Sheets, TableHeight, fits
from wnstudio.drawing.style import LIGHT
from wnstudio.drawing.tables import Key, Table
from wnstudio.drawing.text import LABEL_SIZE, Style, elided, paint_text, text_width
from wnstudio.drawing.view import View
from wnstudio.network.stream_numbers import Ends
from wnstudio.report.pages import HEADING, HEADING_HEIGHT, SMALL, SMALLEST_TEXT, Flow, Page, Part
from wnstudio.report.pictures import paint_picture

_LEAST_ZOOM = SMALLEST_TEXT / LABEL_SIZE
_MOST_ZOOM = 1.25
_LINE, _PAD, _STRIP_GAP = 12.5, 4.0, 5.0
_STRONG = Style(SMALL.size, bold=True)
_FEW_PIPES = 12
_WIDEST_STEP = 1.6
_HALF_PAGE = 0.46
_ROOMY = 1.25
"""From this air on, the flow has pages to fill, and a small drawing takes a whole one."""


class Cut(Protocol):
    def __call__(self, room: Room, *, table_height: TableHeight) -> Sheets: ...


class _StreamFigures:
    """The texts of a stream table, measured once for all the sheets that are tried."""

    def __init__(self, table: Table, width: float) -> None:
        self.heads, self.width = [column.heading for column in table.columns], width
        self.texts = {
            key: [table.text(row, column) for column in range(len(self.heads))]
            for row, key in enumerate(table.keys)
        }
        self.widths = {
            key: max(text_width(text, SMALL) for text in texts) for key, texts in self.texts.items()
        }
        self.lead = max((text_width(head, _STRONG) for head in self.heads), default=0.0) + 2 * _PAD


class _Strips:
    """A stream table as on a process flow diagram: a column for each stream, in strips across the page."""

    def __init__(self, figures: _StreamFigures, pipes: Iterable[Key]) -> None:
        keys = [key for key in pipes if key in figures.texts]
        rows = [n for n in range(len(figures.heads)) if any(figures.texts[key][n] for key in keys)]
        self._heads, self._lead = [figures.heads[n] for n in rows], figures.lead
        self._streams = [[figures.texts[key][n] for n in rows] for key in keys]
        widest = max((figures.widths[key] for key in keys), default=0.0) + 2 * _PAD
        strips = math.ceil(len(keys) / max(1, int((figures.width - self._lead) / widest)))
        self._count = math.ceil(len(keys) / strips) if keys else 1
        self._step = min(_WIDEST_STEP * widest, (figures.width - self._lead) / self._count)
        self._pitch = _LINE * len(self._heads) + _STRIP_GAP
        self.height = self._pitch * strips

    def paint(self, painter: QPainter, room: QRectF) -> None:
        """At the foot of the room."""
        for start in range(0, len(self._streams), self._count):
            strip = self._streams[start : start + self._count]
            top = room.bottom() - self.height + self._pitch * start / self._count + _STRIP_GAP
            width = self._lead + self._step * len(strip)
            for row, head in enumerate(self._heads):
                y, style = top + row * _LINE, SMALL if row else _STRONG
                painter.fillRect(
                    QRectF(room.left(), y, width, _LINE), QColor(LIGHT.panel if row else LIGHT.rule)
                )
                paint_text(painter, room.left() + _PAD, y + 0.4, head, LIGHT.ink, style)
                for number, cells in enumerate(strip, 1):
                    x = room.left() + self._lead + number * self._step - _PAD
                    paint_text(painter, x, y + 0.4, cells[row], LIGHT.ink, style, 1)


def _unlabelled(view: View) -> list[Ends]:
    """The pipes whose figures go in the table: on the site plan all, and else those that have no room."""
    lacking = set(view.pipes_without_figures)
    return [key for key in view.pipe_keys if key in lacking or view.graph.is_on_site]


def _loses_nothing(view: View) -> bool:
    """Whether it does in its room, with all its figures and its scale."""
    has_lost_scale = view.graph.is_on_site and view.scale is None
    return fits(view) and not (view.pipes_without_figures or has_lost_scale)


def _zoom(size: QSizeF, room: QSizeF) -> float:
    return min(_MOST_ZOOM, room.width() / size.width(), room.height() / size.height())


class _Sheet:
    def __init__(self, title: str, view: View, streams: _StreamFigures) -> None:
        self._title, self._view, self._size = title[:1].upper() + title[1:], view, view_rect(view).size()
        self._strips = _Strips(streams, _unlabelled(view))
        self._head, self._foot = HEADING_HEIGHT * bool(title), self._strips.height

    def _paint(self, painter: QPainter, room: QRectF) -> None:
        above = room.adjusted(0, 0, 0, -self._foot)
        size = self._size * _zoom(self._size, above.size())
        target = centred(above.center(), size.width(), size.height())
        paint_picture(painter, NetworkScene(self._view), target)
        self._strips.paint(painter, room.adjusted(0, 0, 0, target.bottom() - above.bottom()))

    def _put(self, flow: Flow, page: Page, room: QRectF) -> QRectF:
        if self._title:
            flow.heading(room, elided(self._title, room.width(), HEADING))
        below = room.adjusted(0, self._head, 0, 0)
        page.paints.append(partial(self._paint, room=below))
        return below

    def add_to(self, flow: Flow) -> None:
        """It takes the height that it needs. If it would not be legible on this paper, its page is larger."""
        least = self._size * _LEAST_ZOOM + QSizeF(0, self._head + self._foot)
        lacking = (least - flow.body.size()).expandedTo(QSizeF(0, 0))
        if max(lacking.width(), lacking.height()) > 0.01:
            page = flow.add_larger_page(lacking)
            self._put(flow, page, page.body)
            return
        room = flow.room(True, least.height() - 0.01)
        zoom = min(_zoom(self._size, room.size()), max(_LEAST_ZOOM, 0.9 * flow.air))
        room.setHeight(min(room.height(), self._size.height() * zoom + self._head + self._foot))
        flow.fill(room, room.bottom(), self._put(flow, flow.page, room))


def drawing_part(blank: Flow, cut: Cut, streams: Table, title: str = "") -> Part:
    """`streams` has a row of figures for each pipe."""
    body = blank.body
    table = _StreamFigures(streams, body.width())

    def cut_for(height: float, table_height: TableHeight) -> Sheets:
        return cut(
            (body.width() / _LEAST_ZOOM, (height - HEADING_HEIGHT) / _LEAST_ZOOM), table_height=table_height
        )

    def sheets_of(views: Sheets) -> list[_Sheet]:
        return [_Sheet(": ".join(filter(None, (title, name))), view, table) for name, view in views]

    @cache
    def full_size() -> list[_Sheet]:
        return sheets_of(cut_for(body.height(), lambda pipes: _Strips(table, pipes).height / _LEAST_ZOOM))

    views = cut_for(_HALF_PAGE * body.height(), lambda _: 0.0) if len(streams.rows) <= _FEW_PIPES else []
    half_size = sheets_of(views) if len(views) == 1 and _loses_nothing(views[0][1]) else []

    def add(flow: Flow) -> None:
        for sheet in half_size if half_size and flow.air < _ROOMY else full_size():
            sheet.add_to(flow)

    return add

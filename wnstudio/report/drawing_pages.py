"""The two views on paper. A drawing with no room for its figures has a stream table beneath it."""

import math
from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QColor, QPainter

from wnstudio.drawing.layout.grid import centred
from wnstudio.drawing.network_scene import NetworkScene, view_rect
from wnstudio.drawing.options import Room
from wnstudio.drawing.sheets import Sheets, fits
from wnstudio.drawing.style import LIGHT
from wnstudio.drawing.tables import Key, Table
from wnstudio.drawing.text import LABEL_SIZE, Style, paint_text, text_width
from wnstudio.drawing.view import View
from wnstudio.report.pages import HEADING_HEIGHT, SMALL, SMALLEST_TEXT, Flow, Page, Part
from wnstudio.report.pictures import paint_picture

_LEAST_ZOOM = SMALLEST_TEXT / LABEL_SIZE
_MOST_ZOOM = 1.25
_LINE, _PAD, _STRIP_GAP = 12.5, 4.0, 5.0
_STRONG = Style(SMALL.size, bold=True)
_FEW_PIPES = 12
_AREA_OF_A_PIPE = 11_000
"""What each takes of the densest sheet."""
_HALF_PAGE = 0.46


class _Strips:
    """A stream table as on a process flow diagram: a column for each stream, in strips across the page."""

    def __init__(self, table: Table, keys: Iterable[Key], width: float) -> None:
        rows = {key: row for row, key in enumerate(table.keys)}
        shown = [rows[key] for key in keys if key in rows]
        columns = [
            c for c in range(len(table.columns)) if any(table.rows[row][c] is not None for row in shown)
        ]
        self._heads = [table.columns[column].heading for column in columns]
        self._streams = [[table.text(row, column) for column in columns] for row in shown]
        self._lead = max((text_width(head, _STRONG) for head in self._heads), default=0.0) + 2 * _PAD
        widest = max((text_width(text, SMALL) for cells in self._streams for text in cells), default=0.0)
        self._count = max(1, int((width - self._lead) / (widest + 2 * _PAD)))
        self._step = (width - self._lead) / self._count
        self._pitch = _LINE * len(self._heads) + _STRIP_GAP

    def height(self, most: float = math.inf) -> float:
        """For so many streams, or all."""
        return self._pitch * math.ceil(min(most, len(self._streams)) / self._count)

    def paint(self, painter: QPainter, room: QRectF) -> None:
        """At the foot of the room."""
        for start in range(0, len(self._streams), self._count):
            strip = self._streams[start : start + self._count]
            top = room.bottom() - self.height(len(self._streams) - start) + _STRIP_GAP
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


def _zoom(size: QSizeF, room: QSizeF) -> float:
    return min(_MOST_ZOOM, room.width() / size.width(), room.height() / size.height())


class _Sheet:
    def __init__(self, title: str, view: View, streams: Table, width: float) -> None:
        self._title, self._view, self._size = title[:1].upper() + title[1:], view, view_rect(view).size()
        self._strips = _Strips(streams, () if view.shows_figures else view.pipe_keys, width)
        self._head, self._foot = HEADING_HEIGHT * bool(title), self._strips.height()

    def _paint(self, painter: QPainter, room: QRectF) -> None:
        above = room.adjusted(0, 0, 0, -self._foot)
        size = self._size * _zoom(self._size, above.size())
        target = centred(above.center(), size.width(), size.height())
        paint_picture(painter, NetworkScene(self._view), target)
        self._strips.paint(painter, room.adjusted(0, 0, 0, target.bottom() - above.bottom()))

    def _put(self, flow: Flow, page: Page, room: QRectF) -> QRectF:
        if self._title:
            flow.heading(room, self._title)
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


def drawing_part(blank: Flow, cut: Callable[[Room], Sheets], streams: Table, title: str = "") -> Part:
    """`cut` makes the sheets for a room, and `streams` has a row of figures for each pipe."""
    body = blank.body

    def cut_for(height: float) -> Sheets:
        return cut((body.width() / _LEAST_ZOOM, (height - HEADING_HEIGHT) / _LEAST_ZOOM))

    views = cut_for(_HALF_PAGE * body.height()) if len(streams.rows) <= _FEW_PIPES else []
    if len(views) != 1 or not (fits(views[0][1]) and views[0][1].shows_figures):
        most = body.width() * body.height() / _AREA_OF_A_PIPE
        views = cut_for(body.height() - _Strips(streams, streams.keys, body.width()).height(most))
    sheets = [
        _Sheet(": ".join(filter(None, (title, name))), view, streams, body.width()) for name, view in views
    ]

    def add(flow: Flow) -> None:
        for sheet in sheets:
            sheet.add_to(flow)

    return add

"""Tables on paper: headers repeat, no row is cut, and a table that is too wide is printed in parts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, takewhile

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from wnstudio.drawing.style import LIGHT
from wnstudio.drawing.tables import Table
from wnstudio.drawing.tables.table import with_columns
from wnstudio.drawing.text import Style, paint_text, text_width, wrapped
from wnstudio.report.pages import BODY, HEADING_HEIGHT, SMALL, Flow, Part, leading, text_height

_PAD = 6.0
_LINE = 12.5
_STRONG = Style(SMALL.size, bold=True)
_NARROWEST_TEXT = 105.0
_FEWEST_ROWS = 4
"""Fewer than these are not left alone at the foot or the top of a page."""
_UNDIVIDED_ROWS = 12

Lines = list[tuple[str, Style]]


@dataclass(frozen=True)
class _Column:
    index: int
    width: float
    is_numeric: bool
    indent: float
    """Keeps text clear of the numbers to its left."""


def _width_range(table: Table, index: int) -> tuple[float, float]:
    """The least that a column can do with, and what it takes when nothing wraps."""
    column = table.columns[index]
    cells = [
        text_width(table.text(row, index), _STRONG if _is_total(table, row) else SMALL)
        for row in range(len(table.rows))
    ]
    widest = max([*cells, text_width(column.unit, SMALL)])
    word = max(text_width(word, _STRONG) for word in column.title.split(" "))
    title = min(text_width(column.title, _STRONG), max(word, 0.7 * _NARROWEST_TEXT))
    least = max(
        min(word, _NARROWEST_TEXT), widest if table.is_numeric(index) else min(widest, _NARROWEST_TEXT)
    )
    return least + 2 * _PAD + 1, max(least, widest, min(title, 2 * _NARROWEST_TEXT)) + 2 * _PAD + 1


def _is_total(table: Table, row: int) -> bool:
    return table.has_total and row == len(table.rows) - 1


def _column_groups(table: Table, least: Sequence[float], width: float) -> list[list[int]]:
    """Groups of columns that fit the width. Each starts with the columns that name the row."""
    names = [0, *takewhile(lambda index: not table.is_numeric(index), range(1, min(3, len(least))))]
    parts = [list(names)]
    for index in range(len(names), len(least)):
        if sum(least[each] for each in parts[-1]) + least[index] > width:
            parts.append(list(names))
        parts[-1].append(index)
    return parts


def _columns(
    table: Table, indices: list[int], ranges: list[tuple[float, float]], width: float
) -> list[_Column]:
    widths = [least for least, _ in ranges]
    # Spare room goes to the columns that would wrap, those that lack least first; the rest is shared.
    for done, number in enumerate(sorted(range(len(ranges)), key=lambda n: ranges[n][1] - ranges[n][0])):
        widths[number] += min(
            ranges[number][1] - widths[number], (width - sum(widths)) / (len(widths) - done)
        )
    spare = (width - sum(widths)) / len(widths)
    columns: list[_Column] = []
    for index, each in zip(indices, widths, strict=True):
        is_numeric = table.is_numeric(index)
        follows_numbers = bool(columns) and columns[-1].is_numeric and not is_numeric
        columns.append(_Column(index, each + spare, is_numeric, min(spare, 16) if follows_numbers else 0))
    return columns


def _height(row: list[Lines], air: float) -> float:
    lines = max(map(len, row))
    return _LINE * lines + 5.5 * air - 2.5 if lines else 0.0


def _paint_row(painter: QPainter, columns: list[_Column], row: list[Lines], rect: QRectF, role: str) -> None:
    if role in ("header", "shaded"):
        painter.fillRect(rect, QColor(LIGHT.fills["process"] if role == "header" else LIGHT.panel))
    if role == "total":
        painter.fillRect(QRectF(rect.left(), rect.top(), rect.width(), 0.8), QColor(LIGHT.muted))
    x, top = rect.left(), rect.center().y() - _LINE * max(map(len, row)) / 2 + 0.3
    for column, lines in zip(columns, row, strict=True):
        for number, (text, style) in enumerate(lines):
            at = x + column.width - _PAD if column.is_numeric else x + _PAD + column.indent
            paint_text(
                painter,
                at,
                top + number * _LINE,
                text,
                LIGHT.ink,
                style,
                float(column.is_numeric),
            )
        x += column.width


class _Sheet:
    """A table, or a group of its columns, with its text wrapped."""

    def __init__(self, table: Table, title: str, columns: list[_Column], is_wide: bool) -> None:
        def cell(text: str, column: _Column, style: Style) -> Lines:
            lines = wrapped(text, column.width - 2 * _PAD - column.indent, style) if text else []
            return [(line, style) for line in lines]

        self.table, self.title, self.columns, self.is_wide = table, title, columns, is_wide
        self.header = [
            cell(table.columns[c.index].title, c, _STRONG) + cell(table.columns[c.index].unit, c, SMALL)
            for c in columns
        ]
        self.rows = [
            [cell(table.text(row, c.index), c, _STRONG if _is_total(table, row) else SMALL) for c in columns]
            for row in range(len(table.rows))
        ]
        self._note_height = text_height(table.note, sum(column.width for column in columns), SMALL) + 4

    def heights(self, air: float) -> list[float]:
        """Of the heading and header together, and then of each row. The note stays with the last."""
        heights = [HEADING_HEIGHT + _height(self.header, air), *(_height(row, air) for row in self.rows)]
        heights[-1] += self._note_height
        return heights

    def add_to(self, flow: Flow, following: float) -> None:
        """`following` is the height of the narrow tables after it, with which it shares the two columns."""
        (above, *heights), done = self.heights(flow.air), 0
        while left := heights[done:]:
            whole = above + sum(left)
            is_short = whole < (flow.body.height() / 2 if len(left) <= _UNDIVIDED_ROWS else flow.kept_whole)
            least = whole if is_short and not done else above + sum(left[:_FEWEST_ROWS])
            room = flow.room(self.is_wide, least, 0.0 if done else whole)
            depth, is_right = room.height(), room.left() > flow.body.left()
            if not (self.is_wide or is_short or is_right):
                level = (sum(flow.tops) + 2 * above + sum(left) + following) / 2 - room.top()
                if whole > level + 2 * above:
                    depth = min(depth, max(level + _LINE, above + sum(left[:_FEWEST_ROWS])))
            count = max(1, sum(above + reach <= depth + 0.01 for reach in accumulate(left)))
            if 0 < len(left) - count < _FEWEST_ROWS <= count / 2:
                count = len(left) - _FEWEST_ROWS
            self._put(flow, room, range(done, done + count))
            done += count
            if is_right and done < len(heights):
                flow.new_page()

    def _put(self, flow: Flow, room: QRectF, numbers: range) -> None:
        top = flow.heading(room, self.title, is_continued=numbers.start > 0)
        roles = [
            "total" if _is_total(self.table, n) else "shaded" * ((n - numbers.start) % 2) for n in numbers
        ]
        for row, role in zip(
            [self.header, *(self.rows[n] for n in numbers)], ["header", *roles], strict=True
        ):
            rect = QRectF(room.left(), top, room.width(), _height(row, flow.air))
            flow.page.paints.append(partial(_paint_row, columns=self.columns, row=row, rect=rect, role=role))
            top = rect.bottom()
        note = self.table.note if numbers.stop == len(self.rows) else ""
        flow.fill(room, flow.page.write(room.left(), top + 4, room.width(), note, SMALL, LIGHT.muted))


def _sheets(blank: Flow, table: Table) -> list[_Sheet]:
    table = with_columns(
        table, [n for n, cells in enumerate(zip(*table.rows, strict=True)) if set(cells) != {None}]
    )
    ranges = [_width_range(table, index) for index in range(len(table.columns))]
    least, most = zip(*ranges, strict=True)
    is_wide = sum(least) > blank.half_width or sum(most) > 1.3 * blank.half_width
    width = blank.body.width() if is_wide else blank.half_width
    groups = _column_groups(table, least, width)
    return [
        _Sheet(
            table,
            f"{table.title}, part {number} of {len(groups)}" if len(groups) > 1 else table.title,
            _columns(table, indices, [ranges[index] for index in indices], width),
            is_wide,
        )
        for number, indices in enumerate(groups, 1)
    ]


def tables_part(blank: Flow, tables: Iterable[Table], *, keeps_order: bool = False) -> Part:
    """The wide tables lead, so that the narrow ones can stand side by side. `blank` gives the page's size."""
    sheets = [sheet for table in tables if table.rows for sheet in _sheets(blank, table)]
    sheets.sort(key=lambda sheet: not (sheet.is_wide or keeps_order))

    def add(flow: Flow) -> None:
        for number, sheet in enumerate(sheets, 1):
            beside = takewhile(lambda later: not later.is_wide, sheets[number:])
            sheet.add_to(flow, sum(sum(later.heights(flow.air)) for later in beside))

    return add


def text_part(title: str, text: str, *, is_wide: bool = False) -> Part:
    def add(flow: Flow) -> None:
        lines, done = wrapped(text, flow.body.width() if is_wide else flow.half_width, BODY), 0
        while text and done < len(lines):
            room = flow.room(is_wide, HEADING_HEIGHT + leading(BODY) * min(len(lines) - done, 8))
            top = flow.heading(room, title, is_continued=done > 0)
            count = max(1, int((room.bottom() - top + 0.01) / leading(BODY)))
            block = "\n".join(lines[done : done + count])
            flow.fill(room, flow.page.write(room.left(), top, room.width(), block))
            done += count

    return add

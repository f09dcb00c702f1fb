"""Tables on paper: headers repeat, no row is cut, and a table that is too wide is printed in parts."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from wnstudio.drawing.style import LIGHT
from wnstudio.drawing.tables import Table
from wnstudio.drawing.text import Style, paint_text, text_width, wrapped
from wnstudio.report.pages import BODY, HEADING, SMALL, Flow, leading, text_height

_PAD = 6.0
_LINE = 12.5
_STRONG = Style(SMALL.size, bold=True)
_NARROWEST_TEXT = 105.0
_TITLE_HEIGHT = leading(HEADING) + 3
_FEWEST_ROWS = 4
"""Fewer than these are not left alone at the foot or the top of a page."""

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


def _parts(table: Table, width: float) -> list[list[int]]:
    """Groups of columns that fit the width. Each starts with the columns that name the row."""
    least = [_width_range(table, index)[0] for index in range(len(table.columns))]
    names = [0, 1] if len(least) > 1 and not table.is_numeric(1) else [0]
    parts = [list(names)]
    for index in range(len(names), len(least)):
        if sum(least[each] for each in parts[-1]) + least[index] > width:
            parts.append(list(names))
        parts[-1].append(index)
    return parts


def _columns(table: Table, indices: list[int], width: float) -> list[_Column]:
    ranges = [_width_range(table, index) for index in indices]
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


def _height(row: list[Lines]) -> float:
    lines = max(map(len, row))
    return _LINE * lines + 4.5 if lines else 0.0


def _paint_row(painter: QPainter, columns: list[_Column], row: list[Lines], rect: QRectF, role: str) -> None:
    if role in ("header", "shaded"):
        painter.fillRect(rect, QColor(LIGHT.fills["process"] if role == "header" else LIGHT.panel))
    if role == "total":
        painter.fillRect(QRectF(rect.left(), rect.top(), rect.width(), 0.8), QColor(LIGHT.muted))
    x = rect.left()
    for column, lines in zip(columns, row, strict=True):
        for number, (text, style) in enumerate(lines):
            at = x + column.width - _PAD if column.is_numeric else x + _PAD + column.indent
            paint_text(
                painter,
                at,
                rect.top() + 2.5 + number * _LINE,
                text,
                LIGHT.ink,
                style,
                float(column.is_numeric),
            )
        x += column.width


def add_table(flow: Flow, table: Table) -> None:
    if not table.rows:
        add_text(flow, table.title, table.note)
        return
    ranges = [_width_range(table, index) for index in range(len(table.columns))]
    least, most = map(sum, zip(*ranges, strict=True))
    is_wide = least > flow.half_width or most > 1.15 * flow.half_width
    width = flow.body.width() if is_wide else flow.half_width
    parts = _parts(table, width)
    for number, indices in enumerate(parts, 1):
        title = f"{table.title}, part {number} of {len(parts)}" if len(parts) > 1 else table.title
        _add_part(flow, table, title, _columns(table, indices, width), is_wide)


def _add_part(flow: Flow, table: Table, title: str, columns: list[_Column], is_wide: bool) -> None:
    def cell(text: str, column: _Column, style: Style) -> Lines:
        return (
            [(line, style) for line in wrapped(text, column.width - 2 * _PAD - column.indent, style)]
            if text
            else []
        )

    header = [
        cell(table.columns[c.index].title, c, _STRONG) + cell(table.columns[c.index].unit, c, SMALL)
        for c in columns
    ]
    rows = [
        [cell(table.text(row, c.index), c, _STRONG if _is_total(table, row) else SMALL) for c in columns]
        for row in range(len(table.rows))
    ]
    heights = [_height(row) for row in rows]
    # The note stays with the last row.
    heights[-1] += text_height(table.note, sum(column.width for column in columns), SMALL) + 4
    above, done = _TITLE_HEIGHT + _height(header), 0
    while done < len(rows):
        is_short = above + sum(heights[done:]) < 0.62 * flow.body.height()
        room = flow.room(
            is_wide, above + sum(heights[done:] if is_short else heights[done : done + _FEWEST_ROWS])
        )
        count = 1
        while done + count < len(rows) and above + sum(heights[done : done + count + 1]) <= room.height():
            count += 1
        if 0 < len(rows) - done - count < _FEWEST_ROWS < count / 2:
            count = len(rows) - done - _FEWEST_ROWS
        top = flow.heading(room, title, is_continued=done > 0)
        roles = [
            "total" if _is_total(table, n) else "shaded" if (n - done) % 2 else ""
            for n in range(done, done + count)
        ]
        for row, role in zip([header, *rows[done : done + count]], ["header", *roles], strict=True):
            rect = QRectF(room.left(), top, room.width(), _height(row))
            flow.page.paints.append(partial(_paint_row, columns=columns, row=row, rect=rect, role=role))
            top = rect.bottom()
        done += count
        if done == len(rows):
            flow.fill(
                room, flow.page.write(room.left(), top + 4, room.width(), table.note, SMALL, LIGHT.muted)
            )
        else:
            flow.fill(room, room.bottom())


def add_text(flow: Flow, title: str, text: str, *, is_wide: bool = False) -> None:
    lines, done = wrapped(text, flow.body.width() if is_wide else flow.half_width, BODY), 0
    while done < len(lines):
        room = flow.room(is_wide, _TITLE_HEIGHT + leading(BODY) * min(len(lines) - done, 8))
        top = flow.heading(room, title, is_continued=done > 0)
        count = max(1, int((room.bottom() - top + 0.01) / leading(BODY)))
        flow.fill(
            room, flow.page.write(room.left(), top, room.width(), "\n".join(lines[done : done + count]))
        )
        done += count

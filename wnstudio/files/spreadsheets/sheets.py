"""Cells as a file holds them, whatever its format."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import zip_longest

from xlsxwriter.utility import xl_col_to_name

from wnstudio.files.spreadsheets.currencies import SIGN
from wnstudio.files.spreadsheets.imported import quoted


@dataclass(frozen=True)
class Unusable:
    """A cell that is not empty, yet holds neither text nor a number."""

    shown: str
    cause: str


Cell = str | float | Unusable
Position = tuple[int, int]
"""Row and column, from 0."""

_INVISIBLE = dict.fromkeys(map(ord, "\0\u00ad\u200b\u2060\ufeff"))
_FIGURE = re.compile(
    rf"([-+−<≤]|{SIGN})? ?[.,]?\d[\d.,'’ ]*([eE][-+]?\d+)?( ?(%|°\w|ppm|K|{SIGN}|\w{{1,3}}/\w{{1,3}}))?"
)


def text_of(cell: Cell) -> str:
    """The cell as it looks, on one line."""
    if isinstance(cell, str):
        return " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split()) if cell else ""
    return cell.shown if isinstance(cell, Unusable) else f"{cell:.15g}"


def is_figure(cell: Cell) -> bool:
    return not isinstance(cell, Unusable) and bool(_FIGURE.fullmatch(text_of(cell)))


@dataclass(frozen=True)
class Sheet:
    name: str
    """Empty for a text file."""
    rows: tuple[tuple[Cell, ...], ...]
    separator: str = ""
    """Of a text file, whose rows may differ in length."""
    turned: bool = False
    """The rows are the file's columns."""

    @property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if column < len(self.rows[row]) else ""

    def text(self, row: int, column: int) -> str:
        return text_of(self.cell(row, column))

    def texts(self, row: int) -> dict[int, str]:
        """By column, for the cells that are not empty."""
        return {column: text for column, cell in enumerate(self.rows[row]) if (text := text_of(cell))}

    def decimal_mark(self, cells: Iterable[Cell]) -> str | None:
        """As those of these figures show it that can be read in only one way."""
        if self.separator == ",":
            return "."
        marks = set()
        for cell in cells:
            if isinstance(cell, str) and is_figure(cell) and (found := re.search(r"[\d.,]+", cell)):
                digits, separators = found[0], re.findall(r"[.,]", found[0])
                if separators and not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
                    groups = separators.count(separators[-1]) > 1
                    marks.add(",.".replace(separators[-1], "") if groups else separators[-1])
        return marks.pop() if len(marks) == 1 else None

    def transposed(self) -> "Sheet":
        return replace(self, rows=tuple(zip_longest(*self.rows, fillvalue="")), turned=not self.turned)

    def only(self, rows: range, columns: range) -> "Sheet":
        """With every other cell emptied, so that those that stay keep their addresses."""
        kept = (
            tuple(cell if row in rows and column in columns else "" for column, cell in enumerate(cells))
            for row, cells in enumerate(self.rows[: rows.stop])
        )
        return replace(self, rows=tuple(kept))

    def address(self, row: int, column: int) -> str:
        return (
            self.row_label(row) + self.column_label(column)
            if self.turned
            else (self.column_label(column) + self.row_label(row))
        )

    def row_label(self, row: int) -> str:
        return str(xl_col_to_name(row) if self.turned else row + 1)

    def column_label(self, column: int) -> str:
        return str(column + 1 if self.turned else xl_col_to_name(column))

    def place(self, row: int, column: int) -> str:
        """Where a fault lies."""
        return f"{f'sheet {quoted(self.name)}, ' if self.name else ''}cell {self.address(row, column)}"

    def row_title(self, row: int) -> str:
        """The subject of a notice about a row."""
        content = quoted(", ".join(self.texts(row).values()))
        return f"{'Column' if self.turned else 'Row'} {self.row_label(row)}{self._of_sheet} ({content})"

    def column_title(self, column: int, heading: str) -> str:
        title = f"{'Row' if self.turned else 'Column'} {self.column_label(column)}{self._of_sheet}"
        return f"{title} ({quoted(heading)})" if heading else title

    @property
    def _of_sheet(self) -> str:
        return f" of sheet {quoted(self.name)}" if self.name else ""


@dataclass(frozen=True)
class Book:
    sheets: tuple[Sheet, ...]
    notices: tuple[str, ...] = ()
    encoding: str = ""
    """Of a text file."""

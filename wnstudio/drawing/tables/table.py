"""A table of figures, and how figures are written."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from wnstudio.project.project import Project
from wnstudio.project.units import MONEY_ONCE, DisplayUnits, Measure

Key = str | tuple[str, str] | None
"""A unit or a piece of equipment by name, a pipe by its two nodes, or nothing."""
Cell = float | str | None
MONEY = "per y"
SHARED_LABEL = "Shared"
_LEAST_WITHOUT_EXPONENT = 1e-6


def decimals_for(value: float, figures: int = 4) -> int:
    """The decimals that show so many figures, and all that stand before the point."""
    size = abs(float(f"{value:.{figures}g}"))
    return min(20, max(0, figures - 1 - math.floor(math.log10(size)))) if size else 0


def figure_decimals(stored_unit: str, *cells: Cell) -> int:
    """For figures that share a row and a unit."""
    largest = max((abs(cell) for cell in cells if isinstance(cell, int | float)), default=0.0)
    return {MONEY: 0, MONEY_ONCE: 0, "": 0, "%": 1, "y": 2}.get(stored_unit, decimals_for(round(largest, 6)))


def format_number(value: float, decimals: int | None = None) -> str:
    """Without `decimals`: as typed, to seven figures."""
    if 0 < abs(value if decimals is None else round(value, decimals)) < _LEAST_WITHOUT_EXPONENT:
        return f"{value:.{7 if decimals is None else 3}g}".replace("e-0", "e-").replace("-", "−")
    if not value and (decimals or 0) > 6:
        return "0"
    text = f"{value:z,.{decimals_for(value, 7) if decimals is None else decimals}f}".replace("-", "−")
    return text.rstrip("0").rstrip(".") if decimals is None and "." in text else text


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def format_money(amount: float) -> str:
    """For where a heading gives the unit. `DisplayUnits.money` adds it."""
    return format_number(amount, 0)


def shown_measure(units: DisplayUnits, stored_unit: str) -> Measure:
    """The user's unit, also for the quantities that only results have."""
    if units.length == "ft" and stored_unit in _CUSTOMARY:
        return _CUSTOMARY[stored_unit]
    return units.measure(stored_unit)


_CUSTOMARY = {"mm": Measure("in", 25.4), "m/s": Measure("ft/s", 0.3048), "kPa": Measure("psi", 6.894757)}


def format_quantity(units: DisplayUnits, stored: float, stored_unit: str, figures: int = 3) -> str:
    measure = shown_measure(units, stored_unit)
    value = measure.shown(stored)
    size = value if stored_unit == "ppm" else round(value, 6)
    decimals = {"°C": 1, "K": 1, MONEY: 0, MONEY_ONCE: 0}.get(stored_unit, decimals_for(size, figures))
    return f"{format_number(value, decimals)} {measure.label}".rstrip()


def estimate(units: DisplayUnits, stored: float, stored_unit: str, figures: int = 3) -> str:
    """Rounded to so many figures, also before the point."""
    measure = units.measure(stored_unit)
    value = float(f"{round(measure.shown(stored), 6):.{figures}g}")
    is_money = stored_unit in (MONEY, MONEY_ONCE)
    return f"{format_number(value, 0 if is_money else decimals_for(value, figures))} {measure.label}".rstrip()


@dataclass(frozen=True)
class Column:
    title: str
    unit: str = ""
    decimals: int | None = None
    """None: each number has the decimals that it needs."""

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


@dataclass(frozen=True)
class Table:
    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]
    """Unrounded numbers in the user's units, plain text, or None for an empty cell."""
    keys: tuple[Key, ...]
    note: str = ""
    has_total: bool = False
    """The last row sums up the others."""
    row_decimals: tuple[int | None, ...] = ()
    """Where each row has a unit of its own: for the columns that set no decimals."""

    def decimals(self, row: int, column: int) -> int | None:
        own, cell = self.columns[column].decimals, self.rows[row][column]
        if own is not None and self.columns[column].unit == "ppm" and isinstance(cell, float) and cell < 1:
            # A trace may be all that a permit allows, and shares its column with a brine.
            return max(own, decimals_for(cell, 3))
        return self.row_decimals[row] if own is None and self.row_decimals else own

    def text(self, row: int, column: int) -> str:
        cell = self.rows[row][column]
        if cell is None or isinstance(cell, str):
            return cell or ""
        decimals = self.decimals(row, column)
        # A trickle among large flows must not read as none.
        if decimals and 1e-4 < abs(cell) < 10**-decimals / 2:
            decimals = decimals_for(cell, 1)
        return format_number(cell, decimals)

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], int | float) for row in self.rows)


Row = tuple[Key, Sequence[Cell]]


def converted_table(
    project: Project,
    title: str,
    columns: Sequence[Column],
    rows: Iterable[Row],
    note: str = "",
    *,
    has_total: bool = False,
    as_typed: bool = False,
) -> Table:
    """A table from columns and figures in stored units. Columns with nothing in them are left out.

    Unless the figures are `as_typed`, a column that sets no decimals gets those that suit its largest.
    """
    keyed = list(rows)
    shown_columns, shown_cells = [], []
    for index, column in enumerate(columns):
        measure = shown_measure(project.display_units, column.unit)
        cells = [shown_cell(measure, row[index]) for _, row in keyed]
        if cells and all(cell is None for cell in cells):
            continue
        decimals = column.decimals
        if decimals is None and not as_typed:
            largest = max((abs(cell) for cell in cells if isinstance(cell, int | float)), default=0)
            decimals = max(1, decimals_for(round(largest, 4)))
            decimals = min(decimals, 3) if column.unit == "ppm" else decimals
        shown_columns.append(Column(column.title, measure.label, decimals))
        shown_cells.append(cells)
    body = tuple(zip(*shown_cells, strict=True))
    return Table(title, tuple(shown_columns), body, tuple(key for key, _ in keyed), note, has_total)


def without_column(table: Table, *titles: str) -> Table:
    return with_columns(table, [n for n, column in enumerate(table.columns) if column.title not in titles])


def with_columns(table: Table, kept: Sequence[int]) -> Table:
    rows = tuple(tuple(row[number] for number in kept) for row in table.rows)
    return replace(table, columns=tuple(table.columns[number] for number in kept), rows=rows)


def sentence_table(title: str, sentences: Sequence[str], note: str = "") -> Table:
    return Table(title, (Column(""),), tuple((text,) for text in sentences), (None,) * len(sentences), note)


def shown_cell(measure: Measure, cell: Cell) -> Cell:
    """An absent limit is stored as infinite, and shown as an empty cell."""
    if cell is None or isinstance(cell, str):
        return cell
    return measure.shown(cell) if math.isfinite(cell) else None


def key_label(key: Key) -> str:
    return " → ".join(key) if isinstance(key, tuple) else key or "Site"

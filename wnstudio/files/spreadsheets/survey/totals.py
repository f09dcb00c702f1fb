"""Tells a row of totals from a unit whose name only sounds like one."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress

from wnstudio.files.spreadsheets.measures import number_in
from wnstudio.files.spreadsheets.survey.clues import clues_in
from wnstudio.files.spreadsheets.survey.table import Column, Table
from wnstudio.files.spreadsheets.survey.vocabulary import TOTAL, kind_named, plain
from wnstudio.project.numbers import NumberError
from wnstudio.project.units import Measure

Figures = dict[Column, float]
_SAYS_NO_MORE = re.compile(
    r"\b((grand |sub ?)?totals?|(zwischen|gesamt)?summe|sum|gesamt|insgesamt|average|mean|mittelwert|σ"
    r"|all|alle|hot|cold|streams|both|overall|whole|units?|(plant|site|werk|area)s?( \w{1,2}\b)?)\b"
)
_ADDITIVE_UNITS = ("kg/h", "t/h", "kW", "kW/K")
# A total is often rounded, or is that of figures that are shown rounded.
_ROUNDING = 0.01


def is_named_like_a_total(label: str) -> bool:
    return bool(TOTAL.fullmatch(plain(label)))


def total_rows(table: Table, measures: Mapping[Column, Measure]) -> set[int]:
    """By the label where that names nothing else, as "Total load" does; otherwise by the figures."""
    labels = {row: label for row in table.rows if (label := _label(table, row))}
    has_names = table.column("name") and not table.column("contaminant")
    nameless = {
        row for row in table.rows if has_names and table.sheet.texts(row) and not table.text(row, "name")
    }
    if not labels and not nameless:
        return set()
    plants = {row: plain(table.text(row, "plant")) for row in table.rows}
    figures = {row: found for row in table.rows if (found := _figures(table, row, measures))}
    totals = {
        row
        for row, label in labels.items()
        if _says_so(table, row, label, plants.values(), figures.get(row, {}))
    }
    for row in sorted((labels.keys() | (nameless & figures.keys())) - totals):
        counted = {at: found for at, found in figures.items() if at not in totals}
        runs = ([counted[at] for at in run] for run in _runs_beside(row, counted, plants))
        if row not in figures or any(_sums_up(figures[row], run) for run in runs):
            totals.add(row)
    return totals


def _label(table: Table, row: int) -> str:
    """Empty unless the row could be a total."""
    first = next(iter(table.sheet.texts(row).values()), "")
    label = next(filter(is_named_like_a_total, (table.text(row, "name"), first)), "")
    return "" if label and kind_named(table.text(row, "type")) else label


def _says_so(table: Table, row: int, label: str, plants: Collection[str], own: Figures) -> bool:
    name, contaminant = table.text(row, "name"), table.text(row, "contaminant")
    if label not in (name, contaminant):
        return not name
    # "Total removal" could be a unit if it has limits of its own.
    clues = clues_in(label)
    is_additive = clues.subject in ("load", "flow") or all(c.stored_unit in _ADDITIVE_UNITS for c in own)
    rest = " ".join(_SAYS_NO_MORE.sub(" ", plain(clues.rest if is_additive else label)).split())
    return rest in ("", plain(table.plant or "")) or rest in plants


def _figures(table: Table, row: int, measures: Mapping[Column, Measure]) -> Figures:
    figures = {}
    for column, measure in measures.items():
        with suppress(NumberError):  # reported with its row
            cell = table.sheet.cell(row, column.index)
            figures[column] = measure.shown(number_in(cell, column.stored_unit, measure, table.decimal_mark))
    return figures


def _runs_beside(row: int, counted: Collection[int], plants: Mapping[int, str]) -> Iterator[list[int]]:
    """The rows that a total could be of: back to the last gap, of its plant, all above, or all below."""
    above = [at for at in counted if at < row]
    gap = max(at for at in range(row) if at not in counted)
    yield [at for at in above if at > gap]
    if above:
        yield [at for at in above if plants[at] == (plants[row] or plants[above[-1]])]
    yield above or [at for at in counted if at > row]


def _sums_up(own: Figures, run: list[Figures]) -> bool:
    """Loads and flows are sums. A limit or a temperature is absent, or else a sum or a mean too."""
    has_gaps = any(figures.keys() - own.keys() for figures in run)
    if len(run) < (1 if has_gaps else 2):
        return False
    limits = [column for column in own if column.stored_unit not in _ADDITIVE_UNITS]
    if limits and not has_gaps and all(each.get(c) == own[c] for each in run for c in limits):
        return False  # like units beside it, and a total would hardly repeat their limits
    for column, value in own.items():
        values = [figures[column] for figures in run if column in figures]
        means = [] if column.stored_unit in _ADDITIVE_UNITS or not values else [sum(values) / len(values)]
        if not any(math.isclose(value, each, rel_tol=_ROUNDING) for each in (sum(values), *means)):
            return False
    return True

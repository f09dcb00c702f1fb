"""Tables that stand beside each other, as sinks and sources do, are first found as one."""

from itertools import pairwise

from wnstudio.files.spreadsheets.sheets import Sheet, is_figure
from wnstudio.files.spreadsheets.survey.layout import find_tables
from wnstudio.files.spreadsheets.survey.table import Table
from wnstudio.files.spreadsheets.survey.vocabulary import text_role

# Each cut that is tried reads the headings again.
_MOST_CUTS_TRIED = 4


def set_apart(tables: list[Table]) -> list[Table]:
    """Takes the tables of one sheet, from the top down."""
    if not any(map(_cuts, tables)):
        return tables
    sheet = tables[0].sheet
    starts = [0, *(_last_row_with_figures(table) + 1 for table in tables[:-1]), len(sheet.rows)]
    bands = [sheet.only(range(*ends), range(sheet.width)) for ends in pairwise(starts)]
    divided = [_divided(band, table) for band, table in zip(bands, tables, strict=True)]
    if not any(divided):
        return tables
    return [table for band, parts in zip(bands, divided, strict=True) for table in parts or find_tables(band)]


def _last_row_with_figures(table: Table) -> int:
    return max(
        (row for row in table.rows if any(map(is_figure, table.sheet.rows[row]))), default=table.rows.start
    )


def _divided(band: Sheet, table: Table) -> list[Table]:
    """Empty if the band holds one table only."""
    rows = range(len(band.rows))
    for cut in _cuts(table):
        left, right = (find_tables(band.only(rows, part)) for part in (range(cut), range(cut, band.width)))
        if left and right and _are_two(left[0], right[0]):
            return left + set_apart(right)
    return []


def _cuts(table: Table) -> list[int]:
    """Columns that could begin another table, the likeliest first."""
    sheet, filled = table.sheet, {column.index for column in table.columns}
    first_figures = min(column.index for column in table.columns if column.holds_figures)
    headings = [
        (index, text)
        for row in range(table.header.start, table.rows.stop)
        for index, text in sheet.texts(row).items()
        if index > first_figures and not is_figure(text) and text_role(text)
    ]
    if not any((text_role(text) or ("",))[0] == "name" for _, text in headings):
        return []
    opening = sheet.text(table.header[-1], min(filled))
    ranked = sorted((index - 1 in filled, text != opening, index) for index, text in headings)
    return list(dict.fromkeys(index for *_, index in ranked))[:_MOST_CUTS_TRIED]


def _are_two(left: Table, right: Table) -> bool:
    """A column of descriptions, or of units of measure, begins no table."""
    names = [left.names(), right.names()]
    if not all(names):
        return False
    held = [{(c.key, c.contaminant) for c in table.columns if c.holds_figures} for table in (left, right)]
    return bool(held[0] & held[1] or names[0] & names[1] or left.kind is not right.kind)

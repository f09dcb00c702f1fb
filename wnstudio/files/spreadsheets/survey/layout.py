"""Finds the tables on a sheet, among titles, blank rows and notes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from wnstudio.files.spreadsheets.imported import quoted, refusal
from wnstudio.files.spreadsheets.sheets import Sheet, is_figure
from wnstudio.files.spreadsheets.survey.clues import clues_in
from wnstudio.files.spreadsheets.survey.headings import Alignment, merit, read_headings
from wnstudio.files.spreadsheets.survey.pinch_headings import heat_role
from wnstudio.files.spreadsheets.survey.table import Column, Table
from wnstudio.files.spreadsheets.survey.vocabulary import (
    DASHES,
    NO_LIMIT,
    NOT_APPLICABLE,
    PLANT_TITLE,
    REMARK,
    UTILITY,
    kind_named,
    plain,
    side_named,
    text_role,
)
from wnstudio.project.elements import Discharge, Element, HeatStream, Process, Treatment
from wnstudio.project.numbers import ends_of_range

MAX_HEADER_ROWS, MAX_HEADING_CELLS = 4, 2000
_SEARCHED_ROWS = 8
# Headings over groups of columns stand at the left, unless another place explains clearly more.
_HANDICAPS: dict[Alignment, float] = {"left": 0, "centre": 0.7, "right": 0.7}
# As in "Table 2: Sink data (limiting)". A credit, "Source: the survey", names no kind.
_AROUND_A_KIND = re.compile(r"^tab(le|elle) \w+[:.]? |( (data|streams))?( ?[(,].*)?$", re.IGNORECASE)
_NO_TEXT = DASHES | NO_LIMIT | NOT_APPLICABLE | {""}


def find_tables(sheet: Sheet) -> list[Table]:
    blocks = list(_blocks(sheet))
    searched = sum(len(sheet.texts(row)) for words, _ in blocks for row in words[-_SEARCHED_ROWS:])
    if searched > MAX_HEADING_CELLS and sheet.turned:
        return []
    if searched > MAX_HEADING_CELLS:
        cause = (
            f"more than {MAX_HEADING_CELLS:,} cells could be headings; copy the table to a file of its own"
        )
        raise refusal(cause, sheet.name and f"sheet {quoted(sheet.name)}")
    found = [table for words, body in blocks if (table := _best_table(sheet, words, body))]
    ends = [table.header.start for table in found[1:]] + [len(sheet.rows)]
    return [
        _completed(replace(table, rows=range(table.header.stop, end)))
        for table, end in zip(found, ends, strict=False)
    ]


def unrecognised_table(sheet: Sheet) -> Table | None:
    """For the user to assign by hand: the first full row as the heading, and the rest below it."""
    counts = [len(sheet.texts(row)) for row in range(len(sheet.rows))]
    top = next((row for row, count in enumerate(counts) if count > max(1, max(counts) / 2)), None)
    if top is None or not any(counts[top + 1 :]):
        return None
    columns = tuple(read_headings([sheet.texts(top)], set(sheet.texts(top)), "left"))
    return _completed(Table(sheet, range(top, top + 1), range(top + 1, len(counts)), columns))


def _blocks(sheet: Sheet) -> Iterator[tuple[list[int], list[int]]]:
    """Each run of rows with words alone, and the run of rows with figures that follows it."""
    words: list[int] = []
    body: list[int] = []
    for row in filter(sheet.texts, range(len(sheet.rows))):
        if any(map(is_figure, sheet.rows[row])) and not (words and _numbers_contaminants(sheet, row)):
            body.append(row)
            continue
        if body:
            yield words, body
            words, body = [], []
        words.append(row)
    if body:
        yield words, body


def _numbers_contaminants(sheet: Sheet, row: int) -> bool:
    """A heading row such as 1, 2, 1, 2."""
    texts = list(sheet.texts(row).values())
    counted = all(
        b in ("1", str(int(a) + 1)) for a, b in pairwise(["0", *texts]) if a.isdecimal() and len(a) < 3
    )
    return counted and all(text.isdecimal() and len(text) < 3 for text in texts) and texts.count("1") > 1


def _best_table(sheet: Sheet, words: list[int], body: list[int]) -> Table | None:
    near = words[-_SEARCHED_ROWS:]
    texts = {row: sheet.texts(row) for row in near}
    if not any(len(cells) > 1 for cells in texts.values()):
        return None
    headings = (text for cells in texts.values() for text in cells.values())
    if not any(clues_in(text).tags or clues_in(text).unit or heat_role(text) for text in headings):
        return None
    left = min(min(sheet.texts(row)) for row in body)
    figures = {
        index
        for index in range(max(max(cells) for cells in texts.values()) + 1)
        if any(is_figure(sheet.cell(row, index)) or ends_of_range(sheet.text(row, index)) for row in body)
        or all(sheet.text(row, index).casefold() in _NO_TEXT for row in body)
    }
    best, best_merit = None, 0.0
    for height in range(1, MAX_HEADER_ROWS + 1):
        for end in range(len(near), height - 1, -1):
            rows = near[end - height : end]
            cells = [texts[row] for row in rows]
            if any(_is_title(row, left) for row in cells):
                continue
            for alignment, handicap in list(_HANDICAPS.items())[: 1 if height == 1 else None]:
                columns = read_headings(cells, figures, alignment)
                # A row of dashes for units is part of the heading, although it explains nothing.
                score = merit(columns) - handicap + 0.01 * sum(set(row.values()) <= DASHES for row in cells)
                if score > best_merit + 1e-6 and _is_heading(columns, cells):
                    best_merit = score
                    best = Table(sheet, range(rows[0], rows[-1] + 1), range(0), tuple(columns))
    return _under_its_title(best, words) if best else None


def _is_title(cells: dict[int, str], left: int) -> bool:
    index, text = next(iter(cells.items()))
    is_placed = index <= left or bool(kind_named(text) and not clues_in(text).tags - {"filler"})
    alone = len(set(cells.values())) == 1 and is_placed and text not in DASHES
    return (alone and clues_in(text).unit != text) or bool(len(cells) < 3 and REMARK.fullmatch(text))


def _is_heading(columns: Sequence[Column], cells: list[dict[int, str]]) -> bool:
    """It names figures and something else, and no row of it is already an element."""
    if not any(column.holds_figures for column in columns) or sum(bool(c.key) for c in columns) < 2:
        return False
    for column in columns:
        if column.key == "name":
            last = [row[column.index] for row in cells if column.index in row][-1]
            return bool(text_role(last) or last in DASHES or plain(last) in ("", "uom", "dimension"))
    return True


def _under_its_title(table: Table, words: list[int]) -> Table:
    above = [set(table.sheet.texts(row).values()) for row in words if row < table.header.start]
    return replace(table, titles=tuple(texts.pop() if len(texts) == 1 else "" for texts in reversed(above)))


def _completed(table: Table) -> Table:
    sheet = table.sheet
    headed = {column.index: column for column in table.columns}
    filled = {index for row in table.rows for index in sheet.texts(row)}
    columns = tuple(
        headed.get(index, Column(index, "", remark="it has no heading"))
        for index in sorted(filled | set(headed))
    )
    table = _with_name_column(_with_type_column_checked(replace(table, columns=columns)))
    plant = next(
        (title for title in (*table.titles[:1], sheet.name) if PLANT_TITLE.fullmatch(plain(title))), None
    )
    return replace(
        table,
        kind=_kind(table),
        plant=None if table.column("plant") else plant,
        decimal_mark=_decimal_mark(table),
    )


def _with_column(table: Table, changed: Column) -> Table:
    return replace(table, columns=tuple(changed if c.index == changed.index else c for c in table.columns))


def _with_type_column_checked(table: Table) -> Table:
    column = table.column("type")
    stated = [table.text(row, "type") for row in table.rows]
    if table.column("inlet_c"):
        is_understood = any(side_named(text) or UTILITY.fullmatch(plain(text)) for text in stated)
    else:
        is_understood = any(map(kind_named, stated))
    if column and not is_understood:
        return _with_column(table, replace(column, key="", remark="it names no kind of element"))
    return _with_heat_columns(table) if HeatStream in map(kind_named, stated) else table


def _with_heat_columns(table: Table) -> Table:
    """For heat streams among other elements, whose columns give their temperatures."""
    for column in table.columns:
        role = None if column.key else heat_role(column.heading)
        if role and role[0] not in ("inlet_c", "outlet_c"):
            table = _with_column(table, replace(column, key=role[0], unit=role[1], remark=""))
    return table


def _with_name_column(table: Table) -> Table:
    """Without a heading for names, a column of different words must hold them."""
    if table.column("name") or not any(column.key for column in table.columns):
        return table
    rows = [row for row in table.rows if any(map(is_figure, table.sheet.rows[row]))]
    for column in sorted(table.columns, key=lambda column: bool(column.key)):
        names = {table.sheet.text(row, column.index) for row in rows} - {""}
        if column.key in ("", "plant") and len(names) == len(rows) and not all(map(is_figure, names)):
            return _with_column(table, replace(column, key="name", remark="is read as the names"))
    return table


def _kind(table: Table) -> type[Element]:
    if table.column("inlet_c"):
        return HeatStream
    if table.column("load_kg_h") or (table.column("max_load_kg_h") and table.column("max_outlet_ppm")):
        return Process
    names = table.column("name")
    for title in (names.heading if names else "", *table.titles, table.sheet.name):
        if kind := kind_named(_AROUND_A_KIND.sub("", title)):
            return kind
    if table.column("removal") or table.column("recovery"):
        return Treatment
    return Discharge if table.column("cost_per_kg") else Process


def _decimal_mark(table: Table) -> str | None:
    cells = (table.sheet.cell(row, c.index) for c in table.columns if c.holds_figures for row in table.rows)
    return table.sheet.decimal_mark(cells)

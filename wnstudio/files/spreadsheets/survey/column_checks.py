"""Whether the columns of a table can be read as they are assigned."""

from functools import lru_cache

from wnstudio.files.spreadsheets.currencies import currency_size
from wnstudio.files.spreadsheets.measures import FRACTION, measure_of, number_in, unknown_unit
from wnstudio.files.spreadsheets.rates import assumptions_in, parts_of
from wnstudio.files.spreadsheets.sheets import Sheet, is_figure, text_of
from wnstudio.files.spreadsheets.survey.clues import MAX_HEADING_LENGTH, UNIT
from wnstudio.files.spreadsheets.survey.findings import Findings
from wnstudio.files.spreadsheets.survey.table import ROLES, Column, Table
from wnstudio.files.spreadsheets.survey.vocabulary import DASHES
from wnstudio.project.numbers import NumberError, ends_of_range
from wnstudio.project.units import Measure

# Process water is rarely this hot in °C, and always hotter than this in K.
_DOUBTFUL_CELSIUS = 150


def usable_columns(table: Table, findings: Findings) -> dict[Column, Measure]:
    """The columns of figures that can be read, with their units."""
    usable: dict[Column, Measure] = {}
    seen: dict[tuple[str, str], Column] = {}
    for column in table.columns:
        if not column.key:
            findings.note(table, column, f"is left out: {column.remark or 'you chose so'}")
            continue
        if column.remark:
            findings.note(table, column, column.remark)
        twin = seen.setdefault((column.key, column.contaminant.casefold()), column)
        if twin is not column:
            label = f"{ROLES[column.key].label.lower()}{column.contaminant and ' of '}{column.contaminant}"
            cause = f"gives the {label}, as does {table.sheet.address(_heading_row(table, twin), twin.index)}"
            findings.refuse(table, _heading_row(table, column), column, f"{cause}; leave one out")
        elif column.holds_figures and (measure := _measure(table, column, findings)):
            usable[column] = measure
    return usable


def _heading_row(table: Table, column: Column) -> int:
    """That of the unit, or else the lowest one."""
    texts = {row: text for row in table.header if (text := table.sheet.text(row, column.index))}
    with_unit = [row for row, text in texts.items() if column.unit and column.unit in text]
    return max(with_unit or texts, default=table.header[-1])


def _measure(table: Table, column: Column, findings: Findings) -> Measure | None:
    stored = column.stored_unit
    measure = measure_of(column.unit, stored)
    cause = _doubt(table, column) if measure else unknown_unit(column.unit, stored)
    if cause:
        findings.refuse(table, _heading_row(table, column), column, cause)
        return None
    if not column.unit and stored:
        findings.note(table, column, f"states no unit; bare figures are read as {stored}")
    if assumed := assumptions_in(column.unit):
        findings.note(table, column, f"is read {' and '.join(assumed)}")
    if stored in ("per t", "per kg", "at 1 t/h") and currency_size(money := parts_of(column.unit)[0]) == 1:
        findings.note(table, column, f"is not converted: give all other prices in {money} too")
    return measure


def _doubt(table: Table, column: Column) -> str:
    """Why a column without a unit may not be in the stored one."""
    stored = column.stored_unit
    if column.unit or not stored:
        return ""
    bare = _bare_figures(table, column)
    if not bare:
        return ""
    if stored == "°C" and max(bare) > _DOUBTFUL_CELSIUS:
        return f"{max(bare):g} could be °C, K or °F; state the unit in the heading"
    if stored == FRACTION and max(bare) > 1:
        return f"{max(bare):g} is no share from 0 to 1; for percentages, put (%) in the heading"
    sheet = table.sheet
    assigned = {other.index for other in table.columns if other.key and other.stored_unit != stored}
    for row, index, unit in _mentioned_units(sheet):
        measure = None if row in table.header and index in assigned else measure_of(unit, stored)
        if measure and (measure.size, measure.zero) != (1, 0):
            return f"states no unit, while {sheet.address(row, index)} speaks of {unit}; state the unit"
    return ""


@lru_cache(maxsize=1)
def _mentioned_units(sheet: Sheet) -> list[tuple[int, int, str]]:
    """In titles, headings and notes. The unit of a single figure says nothing about the others."""
    return [
        (row, index, unit.rstrip("."))
        for row in range(len(sheet.rows))
        for index, text in sheet.texts(row).items()
        if not is_figure(text)
        for unit in UNIT.findall(text[: 5 * MAX_HEADING_LENGTH])
    ]


def repeats_the_units(table: Table, row: int) -> bool:
    """A row of units below headings that state the same ones."""

    def agrees(column: Column) -> bool:
        text = table.sheet.text(row, column.index).strip("()[]")
        if not text or text in DASHES or currency_size(text) == 1:
            return True
        below, above = (measure_of(unit, column.stored_unit) for unit in (text, column.unit))
        return bool(below and above and (below.size, below.zero) == (above.size, above.zero))

    return all(agrees(column) for column in table.columns if column.key)


def _bare_figures(table: Table, column: Column) -> list[float]:
    figures = []
    for row in table.rows:
        whole = table.sheet.cell(row, column.index)
        for cell in ends_of_range(text_of(whole)) or [whole]:
            if not (is_figure(cell) and text_of(cell)[-1].isdigit()):
                continue
            try:
                figures.append(number_in(cell, "", Measure(""), table.decimal_mark))
            except NumberError:
                continue  # reported with its row
    return figures

"""Opens a file by what it holds, whatever its name says."""

import io
import struct
import zlib
from pathlib import Path
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from wnstudio.files.json_text import read_input
from wnstudio.files.spreadsheets.imported import quoted, refusal
from wnstudio.files.spreadsheets.reading.binary_marks import binary_marks
from wnstudio.files.spreadsheets.reading.delimited import read_delimited
from wnstudio.files.spreadsheets.reading.marks import Marks, check_size
from wnstudio.files.spreadsheets.reading.zipped_marks import zipped_marks
from wnstudio.files.spreadsheets.sheets import Book, Cell, Sheet, Unusable
from wnstudio.project.problems import InputError

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (CalamineError, BadZipFile, ParseError, zlib.error, struct.error, EOFError, OSError)
_NONSENSE = (LookupError, ValueError, AttributeError, RuntimeError)


def read_book(path: Path, encoding: str | None = None) -> Book:
    raw = read_input(path)
    if not raw.strip():
        raise refusal("the file is empty")
    if not raw.startswith((_ZIP, _COMPOUND)):
        return read_delimited(raw, encoding)
    try:
        return _read_workbook(raw)
    except InputError:
        raise
    except BaseException as error:
        # A panic in calamine is no Exception, and its class cannot be imported.
        if not isinstance(error, _DAMAGE + _NONSENSE) and type(error).__name__ != "PanicException":
            raise
        raise refusal("the workbook is damaged; open it in a spreadsheet program and save it again") from None


def _read_workbook(raw: bytes) -> Book:
    marks = zipped_marks(ZipFile(io.BytesIO(raw))) if raw.startswith(_ZIP) else binary_marks(raw)
    check_size(sum(sheet.height * sheet.width for sheet in marks.values()))
    sheets, notices = [], []
    with CalamineWorkbook.from_filelike(io.BytesIO(raw)) as workbook:
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            if about.visible != SheetVisibleEnum.Visible:
                notices.append(f"Sheet {quoted(about.name)} is hidden and is left out.")
            elif marks[about.name].height:
                values = workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                sheets.append(
                    _sheet(about.name, [list(map(_cell, row)) for row in values], marks[about.name])
                )
    return Book(tuple(sheets), tuple(notices))


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, str):
        return value
    return Unusable(str(value), f"holds a date or time, {value}; format the cell as a number and retype it")


def _sheet(name: str, rows: list[list[Cell]], marks: Marks) -> Sheet:
    rows += [[] for _ in range(marks.height - len(rows))]
    rows = [[*row, *[""] * (marks.width - len(row))] for row in rows]
    for row, column in marks.percentages:
        if isinstance(share := rows[row][column], float):
            # A fourth decimal keeps the point from passing for a mark of thousands.
            percent = f"{100 * share:.13g}"
            rows[row][column] = f"{percent}{'0' if len(percent.partition('.')[2]) == 3 else ''}%"
    for (row, column), cell in marks.unusable.items():
        rows[row][column] = cell
    _spread_merged_cells(rows, marks)
    return Sheet(name, tuple(map(tuple, rows)))


def _spread_merged_cells(rows: list[list[Cell]], marks: Marks) -> None:
    """A merged cell holds for all that it covers, unless it is a title with a row to itself."""
    titles = {number for number, row in enumerate(rows) if len(row) - row.count("") == 1}
    covered = 0
    for (top, left), (bottom, right) in marks.merged:
        if top >= marks.height or left >= marks.width or top in titles:
            continue
        columns = range(left, min(right + 1, marks.width))
        for row in rows[top : bottom + 1]:
            check_size(covered := covered + len(columns))
            row[columns.start : columns.stop] = [rows[top][left]] * len(columns)

"""The marks of .xlsx and .ods sheets, from their XML."""

import posixpath
from collections.abc import Iterator
from itertools import product
from xml.etree.ElementTree import Element, iterparse, parse
from zipfile import ZipFile

from xlsxwriter.utility import xl_cell_to_rowcol

from wnstudio.files.spreadsheets.imported import refusal
from wnstudio.files.spreadsheets.reading.marks import (
    NO_VALUE,
    Marks,
    check_size,
    error_value,
    is_percent_format,
)

MAX_UNPACKED_BYTES = 100_000_000
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}


def zipped_marks(archive: ZipFile) -> dict[str, Marks]:
    """By the name of the sheet."""
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise refusal(f"the workbook unpacks to more than {MAX_UNPACKED_BYTES // 1_000_000} MB")
    if "content.xml" in archive.namelist():
        return _ods_marks(archive)
    if "xl/workbook.xml" in archive.namelist():
        return _xlsx_marks(archive)
    raise refusal("this kind of file cannot be read; save it as .xlsx, .ods or .csv")


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _finished(archive: ZipFile, part: str, *tags: str) -> Iterator[Element]:
    """Each element is dropped after use, so that a large sheet takes little memory."""
    with archive.open(part) as stream:
        for _, element in iterparse(stream):
            if _local(element.tag) in tags:
                yield element
                element.clear()


def _xlsx_marks(archive: ZipFile) -> dict[str, Marks]:
    links = _finished(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    parts = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    sheets = [_attributes(sheet) for sheet in _finished(archive, "xl/workbook.xml", "sheet")]
    percent_styles = _percent_styles(archive)
    return {
        sheet["name"]: _xlsx_sheet(archive, parts[sheet["id"]], percent_styles)
        for sheet in sheets
        if sheet.get("id") in parts
    }


def _percent_styles(archive: ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    with archive.open("xl/styles.xml") as stream:
        styles = parse(stream)
    formats = _BUILT_IN_PERCENT_FORMATS | {
        item.get("numFmtId", "")
        for item in styles.iterfind("{*}numFmts/*")
        if is_percent_format(item.get("formatCode", ""))
    }
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/*"))
    return {str(number) for number, style in cell_styles if style.get("numFmtId") in formats}


def _xlsx_sheet(archive: ZipFile, part: str, percent_styles: set[str]) -> Marks:
    marks, row = Marks(), -1
    # XlsxWriter and its like store 0 for every formula, and ask for all to be calculated on opening.
    uncalculated = any(
        item.get("fullCalcOnLoad") in ("1", "true")
        for item in _finished(archive, "xl/workbook.xml", "calcPr")
    )
    for element in _finished(archive, part, "row", "mergeCell"):
        if _local(element.tag) == "mergeCell":
            first, _, last = element.attrib["ref"].partition(":")
            marks.merged.append((xl_cell_to_rowcol(first), xl_cell_to_rowcol(last or first)))
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            row, column = xl_cell_to_rowcol(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
            content = {_local(child.tag): child.text or "" for child in cell}
            if not content:
                continue
            marks.reach(row, column)
            value = content.get("v")
            stored = value or "is" in content or (value == "" and cell.get("t") == "str")
            if cell.get("t") == "e":
                marks.unusable[row, column] = error_value(value or "#N/A")
            elif "f" in content and (not stored or (uncalculated and value == "0")):
                marks.unusable[row, column] = NO_VALUE
            elif cell.get("s") in percent_styles:
                marks.percentages.add((row, column))
    return marks


def _ods_marks(archive: ZipFile) -> dict[str, Marks]:
    sheets: dict[str, Marks] = {}
    marks, row = Marks(), 0
    for element in _finished(archive, "content.xml", "table-row", "table"):
        if _local(element.tag) == "table":
            sheets[_attributes(element).get("name", "")] = marks
            check_size(sum(sheet.height * sheet.width for sheet in sheets.values()))
            marks, row = Marks(), 0
            continue
        rows = range(row, row + int(_attributes(element).get("number-rows-repeated", 1)))
        row, column = rows.stop, 0
        for cell in element:
            columns = range(column, column + int(_attributes(cell).get("number-columns-repeated", 1)))
            column = columns.stop
            _mark_ods_cell(marks, cell, rows, columns)
    return sheets


def _mark_ods_cell(marks: Marks, cell: Element, rows: range, columns: range) -> None:
    given, text = _attributes(cell), "".join(cell.itertext()).strip()
    if not (text or given.keys() & {"value-type", "value", "formula"}):
        return
    marks.reach(rows.stop - 1, columns.stop - 1)
    down, across = int(given.get("number-rows-spanned", 1)), int(given.get("number-columns-spanned", 1))
    if down * across > 1:
        marks.merged.append(
            ((rows.start, columns.start), (rows.start + down - 1, columns.start + across - 1))
        )
    # LibreOffice states two types, its own and the standard's.
    types = {value for name, value in cell.attrib.items() if _local(name) == "value-type"}
    if "error" in types or ("formula" in given and text.startswith(("#", "Err:"))):
        marks.unusable |= dict.fromkeys(product(rows, columns), error_value(text))
    elif "formula" in given and "value" not in given and not types & {"string", "boolean"} and not len(cell):
        marks.unusable |= dict.fromkeys(product(rows, columns), NO_VALUE)
    elif "percentage" in types:
        marks.percentages.update(product(rows, columns))

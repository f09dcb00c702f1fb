"""All tables of a result as an Excel workbook. It loads no Qt."""

import io
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import xlsxwriter

from wnstudio.atomic import write_atomically
from wnstudio.drawing.studies.tables import study_tables
from wnstudio.drawing.studies.words import caution, finding, study_title
from wnstudio.drawing.tables import Table, input_tables, run_table, savings_table, summary_table
from wnstudio.drawing.tables.table import sentence_table
from wnstudio.network.result import Result
from wnstudio.network.study import Study
from wnstudio.project.project import Project
from wnstudio.report import contents

_HEADING_ROW = 3
_WIDEST_COLUMN = 90
_NOTE_INK, _HEADING_FILL = "#55626f", "#f2f5f8"


def write_workbook(path: Path, result: Result, *, design: int = 0, studies: Sequence[Study] = ()) -> None:
    """A sheet for each table, with unrounded numbers. OSError leaves any old file whole."""
    project, verified = result.project, contents.chosen_design(result, design)
    if verified:
        tables = [
            summary_table(result, verified),
            *contents.cost_tables(result, verified),
            *contents.works_tables(project, verified),
            *contents.stream_tables(project, verified),
            *contents.alternatives(result, verified),
            *contents.verification_tables(result, verified),
            run_table(result, verified),
        ]
        if result.reference is None:
            tables.insert(1, savings_table(result, verified))  # its note says why it is empty
    else:
        tables = [sentence_table("No design", contents.no_design_sentences(result))]
    if result.cautions:
        tables.insert(0, sentence_table("Notices", list(result.cautions)))
    _write_book(path, project, tables, studies)


def write_studies_workbook(path: Path, project: Project, studies: Sequence[Study]) -> None:
    """As `write_workbook`, for a project that has studies but no result of its own."""
    _write_book(path, project, [], studies)


def _study_sheets(number: int, study: Study) -> dict[str, Table]:
    cases, *others = study_tables(study)
    tables = [
        replace(cases, note=" ".join(filter(None, (finding(study), caution(study), cases.note)))),
        *others,
    ]
    return {
        f"Study {number} {table.title}": replace(table, title=f"{study_title(study)}: {table.title}")
        for table in tables
    }


def _write_book(path: Path, project: Project, results: list[Table], studies: Sequence[Study]) -> None:
    sheets = {table.title: table for table in results}
    for number, study in enumerate(contents.current_studies(project, studies), 1):
        sheets |= _study_sheets(number, study)
    sheets |= {table.title: table for table in (*input_tables(project), contents.assumptions(project))}
    if project.notes.strip():
        sheets["Notes"] = sentence_table("Notes", project.notes.splitlines())
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, table in sheets.items():
            _write_sheet(book, name, table, project.name)
    write_atomically(path, content.getvalue())


def _number_format(decimals: int | None) -> str:
    return "General" if decimals is None else "#,##0" + ("." + "0" * decimals if decimals else "")


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """Never as a formula, a link or a number."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text XML, and write it unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)


def _write_sheet(book: Any, name: str, table: Table, project_name: str) -> None:
    sheet = book.add_worksheet(name)
    title = f"{project_name}: {table.title}" if project_name else table.title
    _write_text(sheet, 0, 0, title, book.add_format({"bold": True, "font_size": 13}))
    _write_text(sheet, 1, 0, table.note, book.add_format({"font_color": _NOTE_INK}))
    for index, column in enumerate(table.columns if table.rows else ()):
        align = "right" if table.is_numeric(index) else "left"
        heading = {"bold": True, "bottom": 1, "bg_color": _HEADING_FILL, "align": align, "indent": 1}
        _write_text(sheet, _HEADING_ROW, index, column.heading, book.add_format(heading))
        texts = [column.heading, *(table.text(row, index) for row in range(len(table.rows)))]
        sheet.set_column(index, index, min(_WIDEST_COLUMN, 1.1 * max(map(len, texts)) + 4))
        for row, cells in enumerate(table.rows):
            cell, is_total = cells[index], table.has_total and row == len(table.rows) - 1
            style = {"bold": is_total, "top": int(is_total), "align": align, "indent": 1, "valign": "top"}
            if isinstance(cell, str):
                style["text_wrap"] = len(cell) > _WIDEST_COLUMN
                _write_text(sheet, _HEADING_ROW + 1 + row, index, cell, book.add_format(style))
            elif cell is not None:
                style["num_format"] = _number_format(table.decimals(row, index))
                sheet.write_number(_HEADING_ROW + 1 + row, index, cell, book.add_format(style))
    sheet.freeze_panes(_HEADING_ROW + 1, 0)
    sheet.repeat_rows(_HEADING_ROW)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)

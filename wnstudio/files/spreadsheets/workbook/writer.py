"""Writes a whole project as a workbook that people can read and edit."""

import io
import json
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from wnstudio.atomic import write_atomically
from wnstudio.files.spreadsheets.workbook.layout import (
    EXISTING,
    FIRST_SHEET,
    FORMAT,
    REMAINDER_SHEET,
    SETTING_HEADINGS,
    VERSION,
    Page,
    Slot,
    pages,
    shielded,
)
from wnstudio.project.elements import Discharge
from wnstudio.project.project import Project

# A cell holds 32,767 UTF-16 units. Longer text goes on in the rows below.
_CELL_LETTERS = 15_000
_EXACT_INTEGERS = 2**53
_GUIDE = (
    "Fill in a row for each element on the other sheets. For a new contaminant, list it under Contaminants"
    " and add columns headed like “Load (kg/h): its name”."
)


class _Exact(float):
    """XlsxWriter formats 16 digits, and a float needs up to 17 to come back equal."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0")


def write_project_workbook(path: Path, project: Project) -> None:
    """Raises OSError, and then leaves any old file as it was."""
    content, buffer = project.model_dump(mode="json"), io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as workbook:
        writer = _Writer(workbook, project.display_units.currency)
        for page in pages():
            if page.path == (Discharge.section,):
                discharges = [each.model_dump(mode="json") for each in project.discharges]
                writer.add_list(page, discharges, project.contaminants)
            elif page.path:
                if page.path[0] != EXISTING or project.existing is not None:
                    writer.add_list(page, _at(content, page.path), project.contaminants)
            elif page.title != REMAINDER_SHEET or any(_at(content, slot.path) for slot in page.slots):
                writer.add_settings(page, content)
    write_atomically(path, buffer.getvalue())


def _at(content: Any, path: tuple[str | int, ...]) -> Any:
    for step in path:
        content = None if content is None else content[step]
    return content


def _shown(value: Any, slot: Slot) -> str | float | None:
    if value is None or value == {}:
        return None
    if slot.form == "json":
        return json.dumps(value)
    if slot.form == "switch":
        return "yes" if value else "no"
    if slot.form == "count" and abs(value) > _EXACT_INTEGERS:
        return str(value)
    return str(value) if slot.form == "text" else _Exact(value)


class _Writer:
    def __init__(self, workbook: Any, currency: str) -> None:
        self.workbook, self.currency = workbook, currency
        self.heading = workbook.add_format(
            {"bold": True, "bg_color": "#DCE9F5", "bottom": 1, "text_wrap": True, "valign": "top"}
        )
        # As text, so that a name such as 007 stays as it is typed.
        self.text = workbook.add_format({"num_format": "@", "valign": "top"})
        self.prose = workbook.add_format({"num_format": "@", "valign": "top", "text_wrap": True})
        self.figure = workbook.add_format({"align": "left", "valign": "top"})
        self.aside = workbook.add_format({"font_color": "#666666", "valign": "top", "text_wrap": True})

    def _put(self, sheet: Any, row: int, column: int, value: str | float | None, style: Any = None) -> None:
        if isinstance(value, str) and value:
            sheet.write_string(row, column, shielded(value), style)
        elif isinstance(value, float):
            sheet.write_number(row, column, value, style)
        else:
            sheet.write_blank(row, column, None, style)

    def add_list(self, page: Page, entries: list[Any], contaminants: tuple[str, ...]) -> None:
        sheet = self.workbook.add_worksheet(page.title)
        sheet.freeze_panes(1, 1)
        sheet.set_row(0, 32)
        columns: list[tuple[Slot, str | None]] = []
        for slot in page.slots:
            if slot.key == "typical" and not any(_at(entry, slot.path) for entry in entries):
                continue
            used = (
                [name for entry in entries for name in _at(entry, slot.path)] if slot.by_contaminant else []
            )
            names = dict.fromkeys([*contaminants, *used]) if slot.by_contaminant else [None]
            columns += [(slot, name) for name in names]
        for index, (slot, name) in enumerate(columns):
            style = self.text if slot.form == "text" else None
            sheet.set_column(index, index, 24 if slot.form == "text" else 15, style)
            heading = slot.heading(self.currency) + ("" if name is None else f": {name}")
            self._put(sheet, 0, index, heading, self.heading)
            if slot.help:
                sheet.data_validation(
                    0, index, 1000, index, {"validate": "any", "input_message": slot.help[:255]}
                )
            for row, entry in enumerate(entries, 1):
                value = _at(entry, slot.path)
                self._put(sheet, row, index, _shown(value if name is None else value.get(name), slot), style)

    def add_settings(self, page: Page, content: dict[str, Any]) -> None:
        sheet = self.workbook.add_worksheet(page.title)
        sheet.freeze_panes(1, 0)
        for index, (heading, width) in enumerate(zip(SETTING_HEADINGS, (32, 40, 12, 60, 40), strict=True)):
            sheet.set_column(index, index, width)
            self._put(sheet, 0, index, heading, self.heading)
        settings = [(slot, _shown(_at(content, slot.path), slot)) for slot in page.slots]
        if page.title == FIRST_SHEET:
            settings.append((Slot(("format",), "Format", "text", help=_GUIDE), FORMAT))
            settings.append((Slot(("version",), "Version", "count"), float(VERSION)))
        row = 1
        for slot, value in settings:
            if choices := ("yes", "no") if slot.form == "switch" else slot.choices:
                sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": list(choices)})
            style = {"text": self.prose, "json": self.text}.get(slot.form, self.figure)
            for piece in _pieces(value):
                self._put(sheet, row, 0, slot.label, self.text)
                self._put(sheet, row, 1, piece, style)
                for index, aside in enumerate((slot.unit_in(self.currency), slot.help, slot.key), 2):
                    self._put(sheet, row, index, aside, self.aside)
                row += 1


def _pieces(value: str | float | None) -> list[str | float | None]:
    if not isinstance(value, str) or not value:
        return [value]
    return [value[start : start + _CELL_LETTERS] for start in range(0, len(value), _CELL_LETTERS)]

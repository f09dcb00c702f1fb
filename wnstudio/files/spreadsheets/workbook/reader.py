"""Reads a project workbook, also after people have edited it."""

import json
import re
from typing import Any

from pydantic import ValidationError

from wnstudio.files.spreadsheets.imported import Imported, quoted, refusal
from wnstudio.files.spreadsheets.measures import measure_of, number_in, unknown_unit
from wnstudio.files.spreadsheets.rates import is_by_calendar
from wnstudio.files.spreadsheets.sheets import Book, Cell, Sheet, Unusable, text_of
from wnstudio.files.spreadsheets.workbook.layout import (
    EXISTING,
    FORMAT,
    FORMER_LABELS,
    VERSION,
    Page,
    Slot,
    pages,
    shielded,
    unshielded,
)
from wnstudio.project.checks import broken_references
from wnstudio.project.problems import InputError, Problem, cause_of
from wnstudio.project.project import Project

Location = tuple[str | int, ...]
_SWITCHES = dict.fromkeys(("yes", "true", "on", "1"), True) | dict.fromkeys(
    ("no", "false", "off", "0"), False
)
_HEADING = re.compile(r"\s*(?P<label>[^(:]*)(\((?P<unit>[^:]*)\))?\s*(: ?(?P<contaminant>.+))?", re.DOTALL)


def is_project_workbook(book: Book) -> bool:
    """Also without its first sheet: read as a survey, it would lose its prices to the defaults."""
    signs = {
        FORMAT,
        *(slot.key for page in pages() for slot in page.slots if slot.path[:1] == ("economics",)),
    }
    return any(signs.intersection(row) for sheet in book.sheets if sheet.name for row in sheet.rows[:200])


def read_project_workbook(book: Book) -> Imported:
    """Raises InputError with every fault found. An unfinished project is read as it is."""
    reader = _Reader()
    sheets = {text_of(sheet.name).casefold(): sheet for sheet in book.sheets}
    for page in pages():
        if sheet := sheets.pop(page.title.casefold(), None):
            (reader.read_list if page.path else reader.read_settings)(page, sheet)
        elif not page.may_be_absent:
            reader.notices.append(
                f"Sheet {quoted(page.title)} is missing, so the project has none of its data."
            )
    unknown = [f"Sheet {quoted(s.name)} is no part of a project and is left out." for s in sheets.values()]
    return Imported(reader.project(), (*book.notices, *reader.notices, *unknown))


def _value(cell: Cell, slot: Slot, unit: str) -> Any:
    """Raises ValueError, in the user's words."""
    if isinstance(cell, Unusable):
        raise ValueError(cell.cause)
    text = text_of(cell)
    if slot.form == "switch":
        if text.casefold() not in _SWITCHES:
            raise ValueError(f"must be yes or no, but is {quoted(text)}")
        return _SWITCHES[text.casefold()]
    if slot.form in ("text", "json"):
        if slot.choices:
            return text.casefold() if text.casefold() in slot.choices else text
        return unshielded(cell) if isinstance(cell, str) else text
    if slot.form == "count" and re.fullmatch("[0-9]{16,300}", text):
        return int(text)
    unit = slot.unit if slot.is_own_unit(unit) else unit
    # The hours that a year's amount passes in are themselves a cell of this workbook.
    measure = None if unit != slot.unit and is_by_calendar(unit) else measure_of(unit, slot.unit)
    if measure is None:
        raise ValueError(unknown_unit(unit, slot.unit))
    number = number_in(cell, slot.unit, measure, None)
    return int(number) if slot.form == "count" and number.is_integer() else number


def _nested(values: dict[Location, Any]) -> Any:
    """Numbered steps make lists, in which a gap is None."""
    if () in values:
        return values[()]
    groups: dict[Any, dict[Location, Any]] = {}
    for location, value in values.items():
        groups.setdefault(location[0], {})[location[1:]] = value
    if groups and all(isinstance(step, int) for step in groups):
        return [_nested(groups[step]) if step in groups else None for step in range(max(groups) + 1)]
    return {step: _nested(group) for step, group in groups.items()}


class _Reader:
    def __init__(self) -> None:
        self.values: dict[Location, Any] = {}
        self.places: dict[Location, tuple[str, str]] = {}
        self.refused: set[Location] = set()
        self.problems: list[Problem] = []
        self.notices: list[str] = []

    def _take(self, location: Location, cell: Cell, slot: Slot, unit: str) -> None:
        if cell == "" or (slot.form != "text" and not text_of(cell)):
            return
        try:
            value = _value(cell, slot, unit)
            self.values[location] = json.loads(value) if slot.form == "json" else value
        except (ValueError, RecursionError) as error:
            self.refused.update(location[:length] for length in range(len(location) + 1))
            cause = "was changed and cannot be read; clear it" if slot.form == "json" else str(error)
            self.problems.append(Problem(*self.places[location], cause))

    def _header_row(self, sheet: Sheet, needed: str) -> int:
        for row in range(min(len(sheet.rows), 50)):
            if needed.casefold() in (text.casefold() for text in sheet.texts(row).values()):
                for above in filter(sheet.texts, range(row)):
                    self.notices.append(f"{sheet.row_title(above)} lies above the headings and is left out.")
                return row
        raise refusal(f"the heading {quoted(needed)} is missing", f"sheet {quoted(sheet.name)}")

    def read_settings(self, page: Page, sheet: Sheet) -> None:
        top = self._header_row(sheet, "Key")
        columns = {text.casefold(): index for index, text in sheet.texts(top).items()}
        if "value" not in columns:
            raise refusal("the heading “Value” is missing", f"sheet {quoted(sheet.name)}")
        slots, gathered = {slot.key: slot for slot in page.slots}, dict[str, list[int]]()
        for row in filter(sheet.texts, range(top + 1, len(sheet.rows))):
            key = sheet.text(row, columns["key"])
            if key == "version" and sheet.text(row, columns["value"]) not in (str(VERSION), f"{VERSION}.0"):
                cause = f"the version must be {VERSION}; for a later one, update wnstudio"
                raise refusal(cause, sheet.place(row, columns["value"]))
            if key in slots:
                gathered.setdefault(key, []).append(row)
            elif not key:
                self.notices.append(f"{sheet.row_title(row)} has no key and is left out.")
            elif key not in ("format", "version"):
                self.problems.append(Problem(sheet.place(row, columns["key"]), key, "unknown key"))
        for key, rows in gathered.items():
            slot, cells = slots[key], [sheet.cell(row, columns["value"]) for row in rows]
            self.places[slot.path] = sheet.place(rows[-1], columns["value"]), slot.label
            if len(cells) > 1 and (
                slot.form not in ("text", "json") or not all(isinstance(c, str) for c in cells)
            ):
                self.problems.append(Problem(*self.places[slot.path], "is given more than once"))
            elif len(cells) > 1:
                cells = [shielded("".join(unshielded(str(cell)) for cell in cells))]
            self._take(
                slot.path, cells[0], slot, sheet.text(rows[0], columns["unit"]) if "unit" in columns else ""
            )

    def read_list(self, page: Page, sheet: Sheet) -> None:
        top = self._header_row(sheet, page.slots[0].heading())
        columns = self._columns(page, sheet, top)
        rows = [
            row for row in range(top + 1, len(sheet.rows)) if any(sheet.text(row, index) for index in columns)
        ]
        if not rows and page.path[0] == EXISTING:
            self.values[page.path] = []
        for number, row in enumerate(rows):
            entry = page.entry_path(number)
            self.places[entry] = sheet.place(row, min(columns)), ""
            for index, (slot, path, unit) in columns.items():
                self.places[*entry, *path] = sheet.place(row, index), sheet.text(top, index)
                self._take((*entry, *path), sheet.cell(row, index), slot, unit)

    def _columns(self, page: Page, sheet: Sheet, top: int) -> dict[int, tuple[Slot, Location, str]]:
        """The slot, the path within an entry, and the unit of each column."""
        slots = {slot.label.casefold(): slot for slot in page.slots}
        columns: dict[int, tuple[Slot, Location, str]] = {}
        for index, cell in enumerate(sheet.rows[top]):
            heading = _HEADING.fullmatch(unshielded(cell) if isinstance(cell, str) else "")
            label = text_of(heading["label"]).casefold() if heading else ""
            slot = slots.get(FORMER_LABELS.get(label, label))
            if not heading or not slot or slot.by_contaminant != bool(heading["contaminant"]):
                if any(sheet.text(row, index) for row in range(top + 1, len(sheet.rows))):
                    title = sheet.column_title(index, text_of(cell))
                    self.notices.append(f"{title} is left out: its heading is not one that is known.")
                continue
            path = (
                (*slot.path, self._contaminant(heading["contaminant"])) if slot.by_contaminant else slot.path
            )
            if any(path == other for _, other, _ in columns.values()):
                self.problems.append(
                    Problem(sheet.place(top, index), text_of(cell), "is given more than once")
                )
            columns[index] = slot, path, text_of(heading["unit"] or "")
        return columns

    def _contaminant(self, written: str) -> str:
        known = [str(name) for location, name in self.values.items() if location[0] == "contaminants"]
        alike = (name for name in known if text_of(name).casefold() == text_of(written).casefold())
        return written if written in known else next(alike, written)

    def project(self) -> Project:
        try:
            project = Project.model_validate(_nested(self.values))
        except ValidationError as error:
            for details in error.errors():
                location = tuple(step for step in details["loc"] if step != "[key]")
                if location not in self.refused:
                    self.problems.append(self._problem(location, cause_of(details)))
        else:
            self.problems += [self._placed(problem, project) for problem in broken_references(project)]
        if self.problems:
            raise InputError(self.problems)
        return project

    def _problem(self, location: Location, cause: str) -> Problem:
        for length in range(len(location), 0, -1):
            if location[:length] in self.places:
                return Problem(*self.places[location[:length]], cause)
        return Problem("", ".".join(map(str, location)), cause)

    def _placed(self, problem: Problem, project: Project) -> Problem:
        """Finds the cell of a fault that is named by its element."""
        for element in reversed(project.elements):
            if element.name == problem.place:
                siblings = (e for e in project.elements if e.section == element.section)
                number = next(n for n, e in enumerate(siblings) if e is element)
                entry = Page("", (), (element.section,)).entry_path(number)
                return self._problem((*entry, *problem.key.split(".", 1)), problem.cause)
        return problem

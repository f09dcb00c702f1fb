"""The survey tables of a file."""

from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from wnstudio.files.spreadsheets.imported import Imported, quoted, refusal
from wnstudio.files.spreadsheets.sheets import Book, Sheet
from wnstudio.files.spreadsheets.survey.assembly import assemble
from wnstudio.files.spreadsheets.survey.findings import Findings
from wnstudio.files.spreadsheets.survey.layout import find_tables, unrecognised_table
from wnstudio.files.spreadsheets.survey.rows import RowReader
from wnstudio.files.spreadsheets.survey.side_by_side import set_apart
from wnstudio.files.spreadsheets.survey.table import LIMITING_FLOW, ROLES, Table
from wnstudio.project.elements import Process
from wnstudio.project.problems import InputError
from wnstudio.project.project import MAX_ELEMENTS

MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 5000, 500, 100_000


@dataclass(frozen=True)
class Survey:
    path: Path
    book: Book
    tables: tuple[Table, ...]

    def imported(self) -> Imported:
        """Raises InputError with every fault found."""
        findings = Findings(notices=[*self.book.notices, *self._outside_the_tables()])
        for table in self.tables:
            RowReader(table, findings).read()
        try:
            if len(findings.entries) > MAX_ELEMENTS:
                raise refusal(
                    f"the table has {len(findings.entries)} elements; a project holds {MAX_ELEMENTS}"
                )
            if not findings.entries and not findings.problems:
                raise refusal("the table has no rows with figures")
            # A file name that the system cannot decode holds letters that no text may.
            project = assemble(self.path.stem.encode(errors="replace").decode(), findings)
        except InputError as error:
            findings.problems += error.problems
        if findings.problems:
            raise InputError(dict.fromkeys(findings.problems), str(self.path))
        return Imported(project, tuple(dict.fromkeys(findings.notices)))

    def _outside_the_tables(self) -> list[str]:
        notices = []
        for sheet in self.book.sheets:
            tables = [table for table in self.tables if table.sheet.name == sheet.name]
            if not tables:
                notices.append(f"Sheet {quoted(sheet.name)} is left out: no table of units is read from it.")
                continue
            # Tables that stand side by side have each their own part of the sheet.
            for part, of_part in groupby(tables, key=lambda table: table.sheet):
                for row in filter(part.texts, range(next(of_part).header.start)):
                    notices.append(f"{part.row_title(row)} lies above the headings and is not read as data.")
            notices += [
                f"The units under {quoted(t.plant)} are put in that plant." for t in tables if t.plant
            ]
        return notices


def find_survey(path: Path, book: Book) -> Survey:
    for sheet in book.sheets:
        if (
            len(sheet.rows) > MAX_ROWS
            or sheet.width > MAX_COLUMNS
            or len(sheet.rows) * sheet.width > MAX_CELLS
        ):
            limits = f"{MAX_ROWS:,} rows, {MAX_COLUMNS} columns and {MAX_CELLS:,} cells"
            raise refusal(
                f"a table of units may span at most {limits}", sheet.name and f"sheet {quoted(sheet.name)}"
            )
    tables = _without_unrelated_sheets(
        [table for sheet in book.sheets for table in _tables_either_way(sheet)]
    )
    tables = tables or list(filter(None, map(unrecognised_table, book.sheets)))[:1]
    if not tables:
        raise refusal(
            "no table was found: it needs a row of headings, such as Unit and Load, and rows below it"
        )
    return Survey(path, book, tuple(tables))


def _tables_either_way(sheet: Sheet) -> list[Table]:
    """Some surveys have a column for each unit."""
    tables = set_apart(find_tables(sheet))
    if any(table.column("name") for table in tables) or len(sheet.rows) > MAX_COLUMNS:
        return tables
    return find_tables(sheet.transposed()) or tables


def _without_unrelated_sheets(tables: list[Table]) -> list[Table]:
    """A list of utilities has names, temperatures and prices too, but says nothing of water."""

    def is_about_water(table: Table) -> bool:
        keys = [column.key for column in table.columns if column.key]
        return table.kind is not Process or any(
            ROLES[k].by_contaminant or k in ("type", "flow_t_h", LIMITING_FLOW) for k in keys
        )

    known = {name for table in tables if is_about_water(table) for name in table.names()}
    related = {table.sheet.name for table in tables if table.names() & known}
    return [table for table in tables if table.sheet.name in related] or tables

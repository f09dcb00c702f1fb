"""Tells a project workbook from a survey table."""

from pathlib import Path

from wnstudio.files.spreadsheets.imported import Imported
from wnstudio.files.spreadsheets.reading.books import read_book
from wnstudio.files.spreadsheets.survey.survey import Survey, find_survey
from wnstudio.files.spreadsheets.workbook.reader import is_project_workbook, read_project_workbook
from wnstudio.project.problems import InputError

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def open_spreadsheet(path: Path, encoding: str | None = None) -> Imported | Survey:
    """A whole project, or a survey whose reading may still be corrected. Raises InputError."""
    try:
        book = read_book(path, encoding)
        return read_project_workbook(book) if is_project_workbook(book) else find_survey(path, book)
    except InputError as error:
        raise InputError(error.problems, str(path)) from None


def read_spreadsheet(path: Path) -> Imported:
    """Raises InputError with every fault found."""
    opened = open_spreadsheet(path)
    return opened.imported() if isinstance(opened, Survey) else opened

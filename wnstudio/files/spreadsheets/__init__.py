"""Whole projects as workbooks, and survey tables as people save them."""

from wnstudio.files.spreadsheets.imported import Imported
from wnstudio.files.spreadsheets.opening import SUFFIXES, read_spreadsheet
from wnstudio.files.spreadsheets.workbook.writer import write_project_workbook

__all__ = ["SUFFIXES", "Imported", "read_spreadsheet", "write_project_workbook"]

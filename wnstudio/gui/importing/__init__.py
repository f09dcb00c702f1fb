"""Importing a spreadsheet, with a preview that the user can correct."""

from wnstudio.gui.importing.dialog import import_spreadsheet

__all__ = ["import_spreadsheet"]

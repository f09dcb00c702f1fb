"""Spreadsheet-like tables of the project's data."""

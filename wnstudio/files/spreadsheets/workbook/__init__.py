"""A whole project as a workbook."""

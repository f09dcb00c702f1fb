"""Blocks of cells on the clipboard, as spreadsheets write and read them."""

import csv
import html
import io
from collections.abc import Sequence

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication

from wnstudio.project.edits import EditRefused


def _html_cell(text: str) -> str:
    """Marked as text where a spreadsheet would run it as a formula."""
    is_formula = text.startswith(("=", "+", "-", "@")) and text.strip("+-.,e0123456789") != ""
    marks = " style='mso-number-format:\"\\@\"' sdnum='1033;0;@'" if is_formula else ""
    return f"<td{marks}>{html.escape(text)}</td>"


def copy_block(rows: Sequence[Sequence[str]]) -> None:
    text = io.StringIO()
    csv.writer(text, "excel-tab", lineterminator="\n").writerows(rows)
    cells = "".join(f"<tr>{''.join(map(_html_cell, row))}</tr>" for row in rows)
    data = QMimeData()
    data.setText(text.getvalue())
    data.setHtml(f"<meta charset='utf-8'><table>{cells}</table>")
    QGuiApplication.clipboard().setMimeData(data)


def pasted_block() -> list[list[str]]:
    text = QGuiApplication.clipboard().text()
    try:
        return [row or [""] for row in csv.reader(io.StringIO(text, newline=""), "excel-tab")]
    except csv.Error as error:
        raise EditRefused(f"The clipboard holds no table: {error}.") from None

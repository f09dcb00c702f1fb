"""Result tables as rich text. Everything that a user may have typed is escaped here."""

import re
from html import escape

from PySide6.QtWidgets import QFrame, QTextBrowser

from wnstudio.drawing.style import Theme
from wnstudio.drawing.tables import Table
from wnstudio.gui.fields.field import localised

_BAR_SPACES = 30


def cell_text(table: Table, row: int, column: int) -> str:
    text = table.text(row, column)
    return text if isinstance(table.rows[row][column], str) else localised(text)


def with_local_figures(sentence: str) -> str:
    return re.sub(r"\d[\d,.]*\d", lambda match: localised(match[0]), sentence)


def paragraph(text: str, colour: str = "") -> str:
    style = f"color: {colour}" if colour else ""
    return (
        f'<p style="margin-top: 6px; margin-bottom: 6px; white-space: pre-wrap; {style}">{escape(text)}</p>'
        if text
        else ""
    )


def heading(text: str) -> str:
    return f'<p style="margin-top: 12px; margin-bottom: 2px"><b>{escape(text)}</b></p>'


def alert(text: str) -> str:
    cell = f'<td bgcolor="#ffe2b0" style="color: #1c2733">{escape(text)}</td>'
    return f'<table width="100%" cellpadding="5"><tr>{cell}</tr></table>'


def cell(text: str, *, right: bool = False, colour: str = "") -> str:
    style = f"color: {colour}" if colour else ""
    return f'<td align="{"right" if right else "left"}" style="white-space: pre; {style}">{escape(text)}</td>'


def grid(rows: list[str]) -> str:
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    # At 100%, Qt's rounding overshoots by a pixel and brings up a scroll bar.
    margins = "margin-top: 4px; margin-bottom: 6px"
    return f'<table width="99%" style="{margins}" cellspacing="0" cellpadding="2">{body}</table>'


def bar(share: float, colour: str) -> str:
    filled = "&nbsp;" * max(1, round(_BAR_SPACES * share))
    return (
        f'<td valign="middle" style="font-size: 7px"><span style="background: {colour}">{filled}</span></td>'
    )


def table_markup(table: Table, theme: Theme) -> str:
    columns = range(len(table.columns))
    right = [table.is_numeric(column) for column in columns]
    titles = [f"{column.title}\n{column.unit}".strip() for column in table.columns]
    # Words would touch the figures on their left.
    gaps = ["  " * (c > 0 and right[c - 1] and not right[c]) for c in columns]
    head = "".join(cell(gaps[c] + titles[c], right=right[c], colour=theme.muted) for c in columns)
    body = [
        "".join(cell(gaps[c] + cell_text(table, r, c), right=right[c]) for c in columns)
        for r in range(len(table.rows))
    ]
    return heading(table.title) + (grid([head, *body]) if body else "") + paragraph(table.note, theme.muted)


class Page(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.document().setDocumentMargin(8)

    def present(self, markup: str) -> None:
        place = self.verticalScrollBar().value()
        self.setHtml(markup)
        self.verticalScrollBar().setValue(place)

"""Plain text, measured and painted alike on screen and on paper. Nothing here reads markup."""

from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from wnstudio.drawing.fonts import drawing_font

LABEL_SIZE = 11
"""The smallest text of any drawing, in pixels."""


class Style(NamedTuple):
    size: int = LABEL_SIZE
    bold: bool = False

    @property
    def line_height(self) -> float:
        return 1.18 * self.size


PLAIN, BOLD = Style(), Style(bold=True)


@lru_cache(maxsize=64)
def _font(style: Style) -> QFont:
    return drawing_font(style.size, style.bold)


@lru_cache(maxsize=20_000)
def text_width(text: str, style: Style = PLAIN) -> float:
    return QFontMetricsF(_font(style)).horizontalAdvance(text)


def wrapped(text: str, width: float, style: Style = PLAIN) -> list[str]:
    """Lines no wider than `width`. A word is broken only if it is too long for a line of its own."""
    lines = []
    for paragraph in text.expandtabs(4).splitlines() or [""]:
        line = None
        for word in paragraph.split(" "):
            if line is not None and text_width(f"{line} {word}", style) <= width:
                line = f"{line} {word}"
                continue
            if line is not None:
                lines.append(line)
            line = word
            while (cut := _fitting(line, width, style)) < len(line):
                lines.append(line[:cut])
                line = line[cut:]
        lines.append(line or "")
    return lines


def _fitting(word: str, width: float, style: Style) -> int:
    """How many of its letters fit; at least one."""
    if len(word) < 400 and text_width(word, style) <= width:
        return len(word)
    count = 1
    while count < min(len(word), 400) and text_width(word[: count + 1], style) <= width:
        count += 1
    return count


def elided(text: str, width: float, style: Style = PLAIN) -> str:
    """On one line, and cut short if need be."""
    text = " ".join(text.splitlines())
    if text_width(text, style) <= width:
        return text
    return f"{text[: _fitting(text, width - style.size, style)].rstrip()}…"


def paint_text(
    painter: QPainter,
    x: float,
    top: float,
    text: str,
    colour: QColor | str,
    style: Style = PLAIN,
    align: float = 0.0,
) -> None:
    """One line. `align` is the share of its width that lies left of `x`."""
    painter.setFont(_font(style))
    painter.setPen(QColor(colour))
    painter.drawText(QPointF(x - align * text_width(text, style), top + 0.94 * style.size), text)

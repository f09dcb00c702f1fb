"""Pages, and the flow of blocks over them. Lengths are pixels at 96 to the inch."""

from collections.abc import Callable
from dataclasses import dataclass, field

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QPainter

from wnstudio.drawing.style import LIGHT
from wnstudio.drawing.text import Style, paint_text, wrapped

DPI = 96
SMALLEST_TEXT = 7.02 / 72 * DPI
MARGIN = 32.0
_HEADER, _FOOTER = 62.0, 42.0
_GUTTER, _BLOCK_GAP = 28.0, 18.0
HEADING, BODY, SMALL = Style(13, bold=True), Style(11), Style(10)

Paint = Callable[[QPainter], None]


def body_of(size: QSizeF) -> QRectF:
    return QRectF(MARGIN, _HEADER, size.width() - 2 * MARGIN, size.height() - _HEADER - _FOOTER)


@dataclass
class Page:
    size: QSizeF
    title: str
    paints: list[Paint] = field(default_factory=list)
    bookmarks: list[tuple[int, str]] = field(default_factory=list)
    """Level and title."""

    @property
    def body(self) -> QRectF:
        return body_of(self.size)

    def write(
        self, x: float, top: float, width: float, text: str, style: Style = BODY, colour: str = LIGHT.ink
    ) -> float:
        """Wraps the text, and returns where it ends."""
        lines = wrapped(text, width, style) if text else []

        def paint(painter: QPainter) -> None:
            for number, line in enumerate(lines):
                paint_text(painter, x, top + number * leading(style), line, colour, style)

        self.paints.append(paint)
        return top + len(lines) * leading(style)


def leading(style: Style) -> float:
    return style.line_height + 2


def text_height(text: str, width: float, style: Style) -> float:
    return len(wrapped(text, width, style)) * leading(style) if text else 0.0


class Flow:
    """Fills pages from the top. A narrow block takes one of two columns, and a wide one takes both."""

    def __init__(self, size: QSizeF) -> None:
        self.size, self.body = size, body_of(size)
        self.half_width = (self.body.width() - _GUTTER) / 2
        self.pages: list[Page] = []
        self._tops = [self.body.top()] * 2

    @property
    def page(self) -> Page:
        return self.pages[-1]

    def start_section(self, title: str) -> Page:
        self.new_page(title).bookmarks.append((0, title))
        return self.page

    def new_page(self, title: str) -> Page:
        self.pages.append(Page(self.size, title))
        self._tops = [self.body.top()] * 2
        return self.page

    def room(self, is_wide: bool, least_height: float) -> QRectF:
        """All that is left of the next column with so much room, on a new page if need be."""
        top = max(self._tops) if is_wide else min(self._tops)
        if top + least_height > self.body.bottom() and top > self.body.top():
            self.new_page(self.page.title)
            top = self.body.top()
        is_right = not is_wide and self._tops[1] < self._tops[0]
        left = self.body.right() - self.half_width if is_right else self.body.left()
        return QRectF(left, top, self.body.width() if is_wide else self.half_width, self.body.bottom() - top)

    def fill(self, room: QRectF, bottom: float) -> None:
        """Marks the room as used down to `bottom`."""
        for column, x in enumerate((self.body.left() + 1, self.body.right() - 1)):
            if room.left() < x < room.right():
                self._tops[column] = bottom + _BLOCK_GAP

    def heading(self, room: QRectF, title: str, *, is_continued: bool = False) -> float:
        if not is_continued:
            self.page.bookmarks.append((1, title))
        text = f"{title} (continued)" if is_continued else title
        return self.page.write(room.left(), room.top(), room.width(), text, HEADING, LIGHT.accent) + 3

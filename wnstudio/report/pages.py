"""Pages, and the flow of blocks over them. Lengths are pixels at 96 to the inch."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, product

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QColor, QPainter

from wnstudio.drawing.style import LIGHT
from wnstudio.drawing.text import Style, elided, paint_text, wrapped

DPI = 96
SMALLEST_TEXT = 7.02 / 72 * DPI
MARGIN = 32.0
_HEADER, _FOOTER = 62.0, 42.0
_GUTTER, _BLOCK_GAP, _SECTION_HEAD = 28.0, 16.0, 42.0
SECTION, HEADING, BODY, SMALL = Style(19, bold=True), Style(13, bold=True), Style(11), Style(10)
_WELL_FILLED = 0.55
_KEPT_WHOLE = (0.42, 0.22)
_AIRS = ((1.0, 0.85, 0.7), (1.15, 0.92, 0.78, 0.55), (1.3, 1.5))
"""In rounds, each tried only if those before leave a page mostly empty."""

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
    zoom: float = 1.0
    """The paper is so many times `size`."""
    used: float = 0.0
    """The share of the body that blocks take."""
    blocks: list[int] = field(default_factory=list)
    """Their numbers in the flow."""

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

    def shade(self, rect: QRectF, colour: str) -> None:
        self.paints.append(lambda painter: painter.fillRect(rect, QColor(colour)))


def leading(style: Style) -> float:
    return style.line_height + 2


def text_height(text: str, width: float, style: Style) -> float:
    return len(wrapped(text, width, style)) * leading(style) if text else 0.0


HEADING_HEIGHT = leading(HEADING) + 3


class Flow:
    """Fills pages from the top. A narrow block takes one of two columns, and a wide one takes both.

    A section starts beneath the one before it, and one that gets no block leaves no trace.
    """

    def __init__(
        self, size: QSizeF, air: float = 1.0, kept_whole: float = _KEPT_WHOLE[0], breaks: Container[int] = ()
    ) -> None:
        """The blocks are numbered as they ask for room, and those in `breaks` begin a page."""
        self._breaks, self._numbers = breaks, count()
        self.size, self.body = size, body_of(size)
        self.air = air
        """Blocks that can be a little taller or shorter follow this factor."""
        self.kept_whole = kept_whole * self.body.height()
        """A table that is lower than this is not divided."""
        self.half_width = (self.body.width() - _GUTTER) / 2
        self.pages: list[Page] = []
        self.tops = [self.body.bottom()] * 2
        """Where the next block of each column would begin."""
        self._section, self._is_announced = "", True
        self._elastic: QRectF | None = None

    @property
    def page(self) -> Page:
        return self.pages[-1]

    def start_section(self, title: str) -> None:
        self._section, self._is_announced = title, False

    def add_full_page(self, page: Page) -> None:
        self._close_page()
        page.used = 1.0
        self.pages.append(page)
        self.tops = [self.body.bottom()] * 2

    def add_larger_page(self, growth: QSizeF) -> Page:
        """For one block that cannot be divided."""
        page = Page(
            self.size + growth, self._section, bookmarks=[(0, self._section)] * (not self._is_announced)
        )
        self._is_announced = True
        self.add_full_page(page)
        return page

    def _close_page(self) -> None:
        if self._elastic is not None:
            self._elastic.setBottom(max(self._elastic.bottom(), self.body.bottom()))
        self._elastic = None

    def new_page(self) -> None:
        self._close_page()
        self.pages.append(Page(self.size, self._section))
        self.tops = [self.body.top()] * 2

    def _announce(self, least_height: float) -> None:
        top = max(self.tops) + _SECTION_HEAD
        if top + max(least_height, 0.65 * self.kept_whole) > self.body.bottom():
            self.new_page()
        else:
            width = self.body.width()
            self.page.write(MARGIN, top - 37, width, elided(self._section, width, SECTION), SECTION)
            self.page.shade(QRectF(MARGIN, top - 10, width, 1.5), LIGHT.accent)
            self.page.used += _SECTION_HEAD / self.body.height()
            self.tops = [top] * 2
        self.page.bookmarks.append((0, self._section))
        self._is_announced = True

    def room(self, is_wide: bool, least_height: float, whole_height: float = 0.0) -> QRectF:
        """All that is left of the next column with so much room, on a new page if need be.

        A block that must be divided, by its `whole_height`, begins in the left column if it can.
        """
        if (number := next(self._numbers)) in self._breaks:
            self.tops = [self.body.bottom()] * 2
        if not self._is_announced:
            self._announce(least_height)
        top = max(self.tops) if is_wide else min(self.tops)
        if top + least_height > self.body.bottom() and top > self.body.top():
            self.new_page()
            top = self.body.top()
        self.page.blocks.append(number)
        is_right = not is_wide and self.tops[1] < self.tops[0]
        if is_right and top + whole_height > self.body.bottom() >= self.tops[0] + least_height:
            is_right, top = False, self.tops[0]
        left = self.body.right() - self.half_width if is_right else self.body.left()
        return QRectF(left, top, self.body.width() if is_wide else self.half_width, self.body.bottom() - top)

    def fill(self, room: QRectF, bottom: float, elastic: QRectF | None = None) -> None:
        """Marks the room as used down to `bottom`. If nothing follows, `elastic` grows to the page's foot."""
        self._elastic = elastic
        for column, x in enumerate((self.body.left() + 1, self.body.right() - 1)):
            if room.left() < x < room.right():
                self.tops[column] = bottom + _BLOCK_GAP * self.air
                self.page.used += (bottom - room.top()) / self.body.height() / 2

    def heading(self, room: QRectF, title: str, *, is_continued: bool = False) -> float:
        if not is_continued:
            self.page.bookmarks.append((1, title))
        text = f"{title} (continued)" if is_continued else title
        return self.page.write(room.left(), room.top(), room.width(), text, HEADING, LIGHT.accent) + 3

    def finish(self) -> list[Page]:
        self._close_page()
        return self.pages


Part = Callable[[Flow], None]
"""Adds its blocks to a flow. It is called for each trial, so its slow work is done beforehand."""


@dataclass(frozen=True)
class _Trial:
    size: QSizeF
    parts: Sequence[Part]
    air: float
    kept_whole: float
    breaks: frozenset[int] = frozenset()

    @cached_property
    def pages(self) -> list[Page]:
        flow = Flow(self.size, self.air, self.kept_whole, self.breaks)
        for part in self.parts:
            part(flow)
        return flow.finish()


def paginated(size: QSizeF, orders: Sequence[Sequence[Part]]) -> list[Page]:
    """The fewest pages of which none is mostly empty, or as near to that as may be.

    Rows and plots are set closer or wider for it, short tables divided, and each of the `orders` tried.
    A page that is still mostly empty then takes the last blocks of the one before it.
    """

    def emptiness(trial: _Trial) -> float:
        return sum(max(0.0, _WELL_FILLED - page.used) for page in trial.pages)

    trials: list[_Trial] = []
    for airs, parts, kept_whole in product(_AIRS, orders, _KEPT_WHOLE):
        trials += [_Trial(size, parts, air, kept_whole) for air in airs]
        if not min(map(emptiness, trials)):
            break
    best = min(trials, key=lambda x: (round(emptiness(x), 1) + (emptiness(x) > 0), len(x.pages)))
    for number in range(1, len(best.pages)):
        if number < len(best.pages) and best.pages[number].used < _WELL_FILLED:
            later_first = reversed(best.pages[number - 1].blocks[1:])
            evened = (replace(best, breaks=best.breaks | {block}) for block in later_first)
            best = min((best, *evened), key=lambda x: (len(x.pages), round(emptiness(x), 2)))
    return best.pages

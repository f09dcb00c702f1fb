"""Labels, and the places where each could lie."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from PySide6.QtCore import QPointF, QRectF, QSizeF

from wnstudio.drawing.layout.graph import Block, Link
from wnstudio.drawing.symbols import ROUND_KINDS
from wnstudio.drawing.text import BOLD, PLAIN, Style, text_width, wrapped

_GAP = 5.0
_NAME_WIDTH = 118
_TITLE = Style(12, bold=True)

Line = tuple[str, Style]
Place = tuple[float, QRectF, QPointF]
"""What is against it, where the label would lie, and the point that it describes."""


@dataclass(frozen=True)
class Label:
    id: str
    key: str | tuple[str, str] | None
    lines: tuple[Line, ...]
    rect: QRectF
    anchor: QPointF
    """The nearest point of what it describes."""
    origin: QPointF
    """A dragged label is remembered by its offset from here, so that it follows its symbol."""
    is_quiet: bool = False


def label_size(lines: Sequence[Line]) -> QSizeF:
    return QSizeF(max(text_width(*line) for line in lines) + 2, sum(style.line_height for _, style in lines))


def nearest_in(rect: QRectF, point: QPointF) -> QPointF:
    return QPointF(
        min(max(point.x(), rect.left()), rect.right()), min(max(point.y(), rect.top()), rect.bottom())
    )


def segments(points: Sequence[QPointF]) -> list[QRectF]:
    return [QRectF(a, b).normalized() for a, b in pairwise(points)]


def beside(point: QPointF, size: QSizeF, dx: float, dy: float, gap: float) -> QRectF:
    """The rectangle that lies `gap` from the point, in a direction given by the signs of dx and dy."""
    x = point.x() + dx * gap + (dx - 1) * size.width() / 2
    y = point.y() + dy * gap + (dy - 1) * size.height() / 2
    return QRectF(QPointF(x, y), size)


def _places_at_symbol(symbol: QRectF, size: QSizeF, is_round: bool) -> Iterator[Place]:
    sides = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))
    for rank, (dx, dy) in enumerate(sides):
        point = symbol.center() + QPointF(dx * symbol.width() / 2, dy * symbol.height() / 2)
        anchor = symbol.center() + (point - symbol.center()) * (0.71 if is_round and dx and dy else 1)
        yield 0.4 * rank, beside(point, size, dx, dy, 3), anchor
        if dx and dy:
            # Tucked against a corner, beside the pipe that leaves the middle of a side.
            yield 2, beside(QPointF(symbol.center().x() + dx * 4, point.y()), size, dx, dy, 3), anchor
            yield 2, beside(QPointF(point.x(), symbol.center().y() + dy * 4), size, dx, dy, 3), anchor
            yield 1.5, beside(anchor, size, dx, dy, 6), anchor
            yield 3, beside(QPointF(symbol.center().x() + dx * 15, point.y()), size, dx, dy, 4), anchor
            yield 3, beside(QPointF(point.x(), symbol.center().y() + dy * 15), size, dx, dy, 4), anchor
            for gap in (7, 13, 19):
                yield gap - 1, beside(point, size, dx, dy, gap), anchor


def _places_at_pipe(points: Sequence[QPointF], size: QSizeF) -> Iterator[Place]:
    for piece in segments(points):
        length, is_level = piece.width() + piece.height(), piece.width() > piece.height()
        needed = size.width() if is_level else size.height()
        reach = min(6, int(length / 16))
        for step in range(-reach, reach + 1):
            shift = step * max(6.0, (length - needed) / 12)
            point = piece.center() + (QPointF(shift, 0) if is_level else QPointF(0, shift))
            overhang = max(0.0, abs(shift) + (needed - length) / 2)
            cost = 0.3 * abs(step) + 0.35 * overhang + (0 if is_level else 1) + max(0, 3 - length / 40)
            for side in (-1, 1):
                direction = (0, side) if is_level else (-side, 0)
                yield cost + 0.3 * side, beside(point, size, *direction, _GAP), point


@dataclass(frozen=True)
class Wish:
    label: Label
    """Not placed yet."""
    places: Sequence[Place]
    outline: Sequence[QRectF]
    """Of what it describes."""


def title_wish(plant: str, frame: QRectF) -> Wish:
    lines = tuple((line, _TITLE) for line in wrapped(plant, max(frame.width() - 16, _NAME_WIDTH), _TITLE))
    size, places = label_size(lines), []
    tops = (frame.top() + 5, frame.bottom() - size.height() - 5, frame.top() - size.height() - 4)
    for (row, top), step in product(enumerate(tops), range(9)):
        corner = QPointF(frame.left() + 7 + step / 8 * (frame.width() - size.width() - 14), top)
        places.append((3.0 * row + (1 if step == 8 else step), QRectF(corner, size), corner))
    return Wish(
        Label(f"plant:{plant}", None, lines, QRectF(), frame.topLeft(), frame.topLeft()), places, [frame]
    )


def symbol_wish(block: Block, symbol: QRectF) -> Wish:
    name = [] if block.holds_name else [(line, BOLD) for line in wrapped(block.name, _NAME_WIDTH, BOLD)]
    lines = (*name, *((line, PLAIN) for fact in block.facts for line in wrapped(fact, _NAME_WIDTH)))
    label = Label(f"label:{block.id}", block.key, lines, QRectF(), symbol.center(), symbol.center())
    return Wish(
        label, list(_places_at_symbol(symbol, label_size(lines), block.kind in ROUND_KINDS)), [symbol]
    )


def pipe_wish(link: Link, points: Sequence[QPointF], origin: QPointF) -> Wish:
    lines = tuple((fact, PLAIN) for fact in link.facts)
    label = Label("pipe:" + "\n".join(link.key), link.key, lines, QRectF(), origin, origin, is_quiet=True)
    return Wish(label, list(_places_at_pipe(points, label_size(lines))), segments(points))

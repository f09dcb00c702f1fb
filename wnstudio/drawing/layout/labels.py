"""Labels, and the places where each could lie, best first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from wnstudio.drawing.layout.graph import Block, Link
from wnstudio.drawing.options import Part
from wnstudio.drawing.text import BOLD, PLAIN, Style, elided, text_width, wrapped

TITLE = Style(12, bold=True)
NUMBER_HEIGHT = 13.0
_NAME_WIDTH = 118
_BESIDE_PIPE = 4.0
_LONGEST_FAILURE = 3
"""Lines. The tooltip has it all."""

Line = tuple[str, Style]
Size = tuple[float, float]
Places = np.ndarray
"""A row for each: left, top, right and bottom."""


@dataclass(frozen=True)
class Label:
    id: str
    key: Part | None
    lines: tuple[Line, ...]
    rect: QRectF
    anchor: QPointF
    """The nearest point of what it describes."""
    origin: QPointF
    """A dragged label is remembered by its offset from here, so that it follows its symbol."""
    least_zoom: float = 0.0
    """Above 0 for the figures of a pipe in a dense drawing, which appear on zooming in."""
    is_warning: bool = False


def label_size(lines: Sequence[Line]) -> Size:
    return max(text_width(*line) for line in lines) + 2, sum(style.line_height for _, style in lines)


def nearest_in(rect: QRectF, point: QPointF) -> QPointF:
    return QPointF(
        min(max(point.x(), rect.left()), rect.right()), min(max(point.y(), rect.top()), rect.bottom())
    )


def segments(points: Sequence[QPointF]) -> list[QRectF]:
    return [QRectF(a, b).normalized() for a, b in pairwise(points)]


def failure_lines(failure: str) -> tuple[Line, ...]:
    lines = wrapped(f"⚠ {failure}", _NAME_WIDTH + 20) if failure else []
    if len(lines) > _LONGEST_FAILURE:
        lines[_LONGEST_FAILURE - 1 :] = [elided(" ".join(lines[_LONGEST_FAILURE - 1 :]), _NAME_WIDTH + 20)]
    return tuple((line, PLAIN) for line in lines)


def block_lines(block: Block) -> tuple[Line, ...]:
    style = block.name_style
    is_named = block.name and not block.inner_name
    name = [(line, style) for line in wrapped(block.name, _NAME_WIDTH, style)] if is_named else []
    facts = [(line, PLAIN) for fact in block.facts for line in wrapped(fact, _NAME_WIDTH)]
    status = [(block.status, BOLD)] * (block.status not in ("", "kept"))
    return (*name, *facts, *status, *failure_lines(block.failure))


def number_text(link: Link) -> str:
    return "" if link.number is None else f"{link.number}{'+' * (link.status == 'enlarged')}"


def number_size(link: Link) -> Size:
    return max(17.0, text_width(number_text(link)) + 6), NUMBER_HEIGHT


def _places(centres: np.ndarray, size: Size) -> Places:
    centres = np.reshape(centres, (-1, 2))
    return np.hstack([centres - np.divide(size, 2), centres + np.divide(size, 2)])


def places_at_symbol(symbol: QRectF, size: Size, gap: float = 3.0) -> Places:
    """Above or below it, then at its corners and sides."""
    x, y = (symbol.width() + size[0]) / 2 + gap, (symbol.height() + size[1]) / 2 + gap
    aside, off_line = size[0] / 2 + 4, size[1] / 2 + 4
    offsets = [(0.0, -y), (0.0, y)]
    for dx, dy in (
        (4.0, y),
        (min(aside, 12), y),
        (aside, y),
        (x, off_line),
        (x, y - size[1]),
        (x, y),
        (x, 0.0),
    ):
        offsets += [(dx, -dy), (-dx, -dy), (dx, dy), (-dx, dy)]
    return _places(np.add(offsets, (symbol.center().x(), symbol.center().y())), size)


def places_of_title(frame: QRectF, size: Size) -> Places:
    xs = np.linspace(frame.left() + 7 + size[0] / 2, frame.right() - 7 - size[0] / 2, 12)
    ys = (frame.top() + 4 + size[1] / 2, frame.bottom() - 4 - size[1] / 2, frame.top() - 3 - size[1] / 2)
    return _places(np.array([(x, y) for y, x in product(ys, xs)]), size)


def _stations(
    points: Sequence[QPointF], size: Size, inset: float
) -> Iterator[tuple[np.ndarray, bool, float]]:
    """For each straight piece: points along it, whether it is level, and the length of pipe before it."""
    before = 0.0
    for number, (a, b) in enumerate(pairwise(points), 2):
        start, step = np.array((a.x(), a.y())), np.array((b.x() - a.x(), b.y() - a.y()))
        length, is_level = float(np.abs(step).sum()), step[1] == 0
        # The last piece ends in an arrow.
        half, arrow = size[not is_level] / 2 + inset, 7 * (number == len(points) and inset >= 0)
        if length >= 2 * half + arrow:
            count = 1 + 2 * min(12, int((length - 2 * half - arrow + 9) / 12))
            along = np.linspace(half, length - half - arrow, count) if count > 1 else [(length - arrow) / 2]
            yield start + np.outer(along, step / length), is_level, before
        before += length


def places_in_pipe(points: Sequence[QPointF], size: Size) -> Places:
    """For its number: on a level piece if it has one, and not far from its start."""
    total = sum(piece.width() + piece.height() for piece in segments(points))
    centres, costs = [np.zeros((0, 2))], [np.zeros(0)]
    for stations, is_level, before in _stations(points, size, 1.5):
        along = before + np.abs(stations - stations[0]).sum(axis=1) + size[not is_level] / 2
        centres.append(stations)
        costs.append(abs(along - min(total / 2 - 4, 70)) + 25 * (not is_level))
    # A corner will do, if it leaves the arrow in sight.
    corners = [
        (at.x(), at.y()) for at in points[1:-1] if (at - points[-1]).manhattanLength() > size[0] / 2 + 7
    ]
    best_first = np.vstack(centres)[np.concatenate(costs).argsort(kind="stable")]
    return _places(np.vstack([best_first, np.reshape(corners, (-1, 2))]), size)


def places_beside_pipe(points: Sequence[QPointF], size: Size, number: QRectF | None) -> Places:
    """Nearest to its number first, or to the middle of its longest piece."""
    centres = [np.zeros((0, 2))]
    for stations, is_level, _ in _stations(points, size, -min(size) / 3):
        for gap in (_BESIDE_PIPE, NUMBER_HEIGHT / 2 + 1.5 if is_level else 12):
            offset = (0, size[1] / 2 + gap) if is_level else (-size[0] / 2 - gap, 0)
            centres += [stations - offset, stations + offset]
    found = np.vstack(centres)
    near = number.center() if number else max(segments(points), key=lambda x: x.width() + x.height()).center()
    distances = np.abs(found - (near.x(), near.y())).sum(axis=1)
    return _places(found[distances.round(3).argsort(kind="stable")], size)

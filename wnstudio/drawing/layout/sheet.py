"""A drawing's finished geometry, from the places of its symbols."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from PySide6.QtCore import QPointF, QRectF

from wnstudio.drawing.layout.graph import Block, Graph, Link, Terminal
from wnstudio.drawing.layout.grid import Spot, bounds_of, centred, grown, nearest_clear, nearest_spot, pixel
from wnstudio.drawing.layout.labels import (
    Label,
    Line,
    Place,
    Room,
    label_size,
    nearest_in,
    places_at_pipe,
    places_at_symbol,
    segments,
)
from wnstudio.drawing.layout.ports import Port, choose_ports
from wnstudio.drawing.layout.router import route_pipes
from wnstudio.drawing.symbols import ROUND_KINDS
from wnstudio.drawing.text import BOLD, PLAIN, Style, wrapped
from wnstudio.project.fields import Point

_NAME_WIDTH = 118
_TITLE = Style(12, bold=True)
_FURTHEST_DRAG = 3000.0


@dataclass(frozen=True)
class Sheet:
    graph: Graph
    symbols: Mapping[str, QRectF]
    ports: Mapping[Terminal, Port]
    pipes: Mapping[Link, list[QPointF]]
    frames: Mapping[str, QRectF]
    """By plant."""
    labels: Sequence[Label]

    @property
    def bounds(self) -> QRectF:
        pieces = (grown(piece, 4) for points in self.pipes.values() for piece in segments(points))
        return bounds_of(
            [*self.symbols.values(), *self.frames.values(), *pieces, *(x.rect for x in self.labels)]
        )


def symbol_id(block: str) -> str:
    return f"symbol:{block}"


def _bounded(value: float, low: float, high: float) -> float:
    return min(max(value, low - _FURTHEST_DRAG), high + _FURTHEST_DRAG)


def with_dragged(
    spots: Mapping[str, Spot], dragged: Mapping[str, Point], origins: Mapping[str, Spot]
) -> dict[str, Spot]:
    """Dragged symbols lie at their offsets from their origins, and the others make way."""
    if not any(symbol_id(name) in dragged for name in spots):
        return dict(spots)
    bounds = bounds_of(centred(pixel(spot), 1, 1) for spot in spots.values())
    moved: dict[str, Spot] = {}
    for name in sorted(spots, key=lambda name: symbol_id(name) not in dragged):
        spot = spots[name]
        if offset := dragged.get(symbol_id(name)):
            at = pixel(origins.get(name, (0, 0))) + QPointF(*offset)
            spot = nearest_spot(
                _bounded(at.x(), bounds.left(), bounds.right()),
                _bounded(at.y(), bounds.top(), bounds.bottom()),
            )
        moved[name] = nearest_clear(spot, moved.values())
    return {name: moved[name] for name in spots}


def lay_out(
    graph: Graph, spots: Mapping[str, Spot], zones: Mapping[str, QRectF], dragged: Mapping[str, Point]
) -> Sheet:
    symbols = {name: centred(pixel(spots[name]), *block.size) for name, block in graph.blocks.items()}
    ports = choose_ports(graph, spots)
    symbols |= {terminal.block: port.rect for terminal, port in ports.items() if port.is_junction}
    frames: dict[str, QRectF] = {}
    for name, block in graph.blocks.items():
        if block.plant:
            frame = frames.get(block.plant, zones.get(block.plant, QRectF()))
            frames[block.plant] = frame.united(centred(pixel(spots[name]), 108, 108).adjusted(0, -6, 0, 0))
    titles = [
        spot for plant, frame in frames.items() for spot in _spots_in(next(_title_places(plant, frame))[1])
    ]
    pipes = {
        link: [
            ports[link.source].pipe_end(way[0]),
            *map(pixel, way[1:-1]),
            ports[link.target].pipe_end(way[-1]),
        ]
        for link, way in route_pipes(graph, spots, ports, titles).items()
    }
    sheet = Sheet(graph, symbols, ports, pipes, frames, ())
    return replace(sheet, labels=_placed_labels(sheet, dragged))


def _spots_in(rect: QRectF) -> Iterator[Spot]:
    (left, top), (right, bottom) = (
        nearest_spot(rect.left(), rect.top()),
        nearest_spot(rect.right(), rect.bottom()),
    )
    return product(range(left, right + 1), range(top, bottom + 1))


def _title_lines(plant: str, frame: QRectF) -> tuple[Line, ...]:
    return tuple((line, _TITLE) for line in wrapped(plant, max(frame.width() - 16, _NAME_WIDTH), _TITLE))


def _title_places(plant: str, frame: QRectF) -> Iterator[Place]:
    size = label_size(_title_lines(plant, frame))
    tops = (frame.top() + 4, frame.bottom() - size.height() - 4, frame.top() - size.height() - 3)
    for (row, top), step in product(enumerate(tops), range(9)):
        corner = QPointF(frame.left() + 6 + step / 8 * (frame.width() - size.width() - 12), top)
        yield 3 * row + (1 if step == 8 else step), QRectF(corner, size), corner


def _block_lines(block: Block) -> tuple[Line, ...]:
    name = [] if block.holds_name else [(line, BOLD) for line in wrapped(block.name, _NAME_WIDTH, BOLD)]
    return (*name, *((line, PLAIN) for fact in block.facts for line in wrapped(fact, _NAME_WIDTH)))


def _wanted_labels(sheet: Sheet) -> Iterator[tuple[Label, list[Place], list[QRectF]]]:
    """Each label with its possible places and the outline of its owner, in the order of choosing."""
    for plant, frame in sheet.frames.items():
        corner = frame.topLeft()
        title = Label(f"plant:{plant}", None, _title_lines(plant, frame), QRectF(), corner, corner)
        yield title, list(_title_places(plant, frame)), [frame]
    wanted = []
    for name, block in sheet.graph.blocks.items():
        if lines := _block_lines(block):
            rect = sheet.symbols[name]
            label = Label(f"label:{name}", block.key, lines, QRectF(), rect.center(), rect.center())
            wanted.append(
                (
                    80.0,
                    label,
                    list(places_at_symbol(rect, label_size(lines), block.kind in ROUND_KINDS)),
                    [rect],
                )
            )
    for link, points in sheet.pipes.items():
        lines, pieces = tuple((fact, PLAIN) for fact in link.facts), segments(points)
        origin = sheet.symbols[link.source.block].center()
        label = Label("pipe:" + "\n".join(link.key), link.key, lines, QRectF(), origin, origin, is_quiet=True)
        length = sum(piece.width() + piece.height() for piece in pieces)
        wanted.append((length, label, list(places_at_pipe(points, label_size(lines))), pieces))
    # A short pipe has the fewest places, so it chooses before the symbols do.
    yield from (entry[1:] for entry in sorted(wanted, key=lambda entry: entry[0]))


def _placed_labels(sheet: Sheet, dragged: Mapping[str, Point]) -> list[Label]:
    room = Room(grown(sheet.bounds, 20))
    for rect in (*sheet.symbols.values(), *(port.rect for port in sheet.ports.values() if port.is_hub)):
        room.take(rect)
    for frame in sheet.frames.values():
        for edge in segments(
            [frame.topLeft(), frame.topRight(), frame.bottomRight(), frame.bottomLeft(), frame.topLeft()]
        ):
            room.add_line(edge, 1)
    for points in sheet.pipes.values():
        for piece in segments(points):
            room.add_line(piece, 8)
    waiting, labels = list(_wanted_labels(sheet)), {}
    for label, _, outline in waiting:
        if offset := dragged.get(label.id):
            corner = label.origin + QPointF(*(_bounded(part, 0, 0) for part in offset))
            rect = QRectF(corner, label_size(label.lines))
            points = [nearest_in(piece, rect.center()) for piece in outline]
            anchor = min(points, key=lambda point: (point - nearest_in(rect, point)).manhattanLength())
            labels[label.id] = replace(label, rect=rect, anchor=anchor)
            room.take(grown(rect, 1))
    # Labels that need a leader line go last, so that they push no other from its owner's side.
    for far, (label, places, _) in product((False, True), waiting):
        if label.id not in labels and (found := room.best(places, label_size(label.lines), far=far)):
            labels[label.id] = replace(label, rect=found[1], anchor=found[2])
            room.take(grown(found[1], 2))
    return list(labels.values())

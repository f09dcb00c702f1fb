"""A drawing's finished geometry, from the places of its symbols."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF

from wnstudio.drawing.layout.graph import Graph, Link, Terminal
from wnstudio.drawing.layout.grid import (
    Spot,
    bounds_of,
    centred,
    grown,
    nearest_clear,
    nearest_spot,
    pixel,
    stepped,
)
from wnstudio.drawing.layout.labeller import Labeller
from wnstudio.drawing.layout.labels import Label, Wish, pipe_wish, segments, symbol_wish, title_wish
from wnstudio.drawing.layout.ports import Port, choose_ports
from wnstudio.drawing.layout.router import Router
from wnstudio.project.fields import Point

_NEXT_DOOR = 84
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
    """Labels claim their room as early as they can, and later pipes go round them."""
    symbols = {name: centred(pixel(spots[name]), *block.size) for name, block in graph.blocks.items()}
    ports = choose_ports(graph, spots)
    symbols |= {terminal.block: port.rect for terminal, port in ports.items() if port.is_junction}
    frames: dict[str, QRectF] = {}
    for name, block in graph.blocks.items():
        if block.plant:
            frame = frames.get(block.plant, zones.get(block.plant, QRectF()))
            frames[block.plant] = frame.united(centred(pixel(spots[name]), 108, 108))
    obstacles = [*symbols.values(), *(port.rect for port in ports.values() if port.is_hub)]
    router = Router(list(symbols.values()), list(ports.values()), bounds_of(symbols.values()))
    labeller = Labeller(grown(bounds_of([*obstacles, *frames.values()]), 12), obstacles, frames.values())
    labeller.keep_clear(
        QRectF(pixel(spot), pixel(stepped(spot, way, 2))).normalized()
        for port in ports.values()
        for spot, way in port.exits()
    )

    def claim(wish: Wish) -> None:
        if rect := labeller.claim(wish):
            router.avoid(rect, steps=3 if wish.label.is_quiet else 16)

    def span(link: Link) -> float:
        return (pixel(ports[link.source].spot) - pixel(ports[link.target].spot)).manhattanLength()

    pipes = {}

    def lay(link: Link) -> None:
        source, target = ports[link.source], ports[link.target]
        way = router.lay(source, target)
        pipes[link] = [source.pipe_end(way[0]), *map(pixel, way[1:-1]), target.pipe_end(way[-1])]
        labeller.add_pipe(pipes[link])
        claim(pipe_wish(link, pipes[link], symbols[link.source.block].center()))

    for plant, frame in frames.items():
        router.keep_off(frame)
        claim(title_wish(plant, frame))
    # Those with the fewest places go first: large labels, pipes to a next-door symbol, junctions' labels.
    labelled = [block for block in graph.blocks.values() if block.facts or not block.holds_name]
    links = sorted(graph.links, key=span)
    for is_first in (True, False):
        for block in labelled:
            if (block.kind != "junction") == is_first:
                claim(symbol_wish(block, symbols[block.id]))
        for link in links:
            if (span(link) <= _NEXT_DOOR) == is_first:
                lay(link)
    return Sheet(graph, symbols, ports, pipes, frames, labeller.settled(dragged))

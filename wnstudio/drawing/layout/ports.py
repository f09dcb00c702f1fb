"""On which side of its symbol each pipe attaches."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import permutations

from PySide6.QtCore import QPointF, QRectF

from wnstudio.drawing.layout.graph import Block, Graph, Terminal
from wnstudio.drawing.layout.grid import (
    CELL,
    DIRECTIONS,
    EAST,
    SOUTH,
    WEST,
    Spot,
    centred,
    opposite,
    pixel,
    stepped,
)


@dataclass(frozen=True)
class Port:
    """Where pipes meet a symbol. With several pipes it is drawn as a mixer or a splitter."""

    spot: Spot
    facing: Spot
    pipes: int
    is_junction: bool = False

    @property
    def is_hub(self) -> bool:
        return self.is_junction or self.pipes > 1

    @property
    def spread(self) -> int:
        """The cells by which it reaches out to each side, to have a way in for each pipe."""
        return min(2, max(0, (self.pipes - (3 if self.is_junction else 2)) // 2))

    @property
    def spots(self) -> list[Spot]:
        across = (self.facing[1], self.facing[0])
        return [stepped(self.spot, across, count) for count in range(-self.spread, self.spread + 1)]

    @property
    def rect(self) -> QRectF:
        breadth = CELL * 2 * self.spread + (12 if self.is_junction else 18)
        return centred(pixel(self.spot), *((CELL, breadth) if self.facing[0] else (breadth, CELL)))

    def exits(self) -> list[tuple[Spot, Spot]]:
        """Each spot and direction in which a pipe can leave it."""
        if not self.is_hub:
            return [(self.spot, self.facing)]
        spots = self.spots
        ways = [way for way in DIRECTIONS if self.is_junction or way != opposite(self.facing)]
        return [(spot, way) for spot in spots for way in ways if stepped(spot, way) not in spots]

    def pipe_end(self, spot: Spot) -> QPointF:
        """A single pipe runs on to the symbol's edge."""
        return pixel(spot) if self.is_hub else pixel(spot) - pixel(self.facing) / 2


def half_size(block: Block) -> Spot:
    """The cells that the symbol covers on each side of its centre."""
    return block.size[0] // (2 * CELL), block.size[1] // (2 * CELL)


def choose_ports(graph: Graph, spots: Mapping[str, Spot]) -> dict[Terminal, Port]:
    partners: dict[str, dict[str, list[Terminal]]] = defaultdict(lambda: defaultdict(list))
    for link in graph.links:
        partners[link.source.block][link.source.port].append(link.target)
        partners[link.target.block][link.target.port].append(link.source)
    ports: dict[Terminal, Port] = {}
    # In the second round each symbol knows where the ports at the far ends are.
    for name in 2 * list(partners):
        block, own = graph.blocks[name], partners[name]
        choices = [
            {port: _port(block, spots[name], sides[port], len(own[port])) for port in own}
            for sides in _side_choices(block)
        ]
        costs = [
            sum(
                _detour(port, ports.get(far), spots[far.block])
                + 0.6 * (port.facing != (WEST if "in" in key else EAST))
                for key, port in choice.items()
                for far in own[key]
            )
            for choice in choices
        ]
        ports |= {Terminal(name, key): port for key, port in choices[costs.index(min(costs))].items()}
    return ports


def _side_choices(block: Block) -> Iterator[dict[str, Spot]]:
    if block.kind == "junction":
        yield from ({"hub": EAST}, {"hub": SOUTH})
        return
    for first, second in permutations(DIRECTIONS, 2):
        if block.kind != "exchanger":
            yield {"in": first, "out": second}
        elif first != opposite(second):
            # Each side runs straight through, so that a reader can follow it.
            yield {
                "cold in": first,
                "cold out": opposite(first),
                "hot in": second,
                "hot out": opposite(second),
            }


def _port(block: Block, centre: Spot, facing: Spot, pipes: int) -> Port:
    if block.kind == "junction":
        return Port(centre, facing, pipes, is_junction=True)
    return Port(stepped(centre, facing, 1 + half_size(block)[0 if facing[0] else 1]), facing, pipes)


def _detour(port: Port, far: Port | None, far_centre: Spot) -> float:
    """A guess at the length and the bends of a pipe, in cells."""
    x, y = far.spot if far else far_centre
    dx, dy = x - port.spot[0], y - port.spot[1]
    ahead = dx * port.facing[0] + dy * port.facing[1]
    aside = abs(dx * port.facing[1]) + abs(dy * port.facing[0])
    if port.is_junction:
        return -0.1 * abs(ahead)
    return abs(dx) + abs(dy) + (3 if aside else 0) + (0 if ahead > 0 else 4 if aside > 2 else 10)

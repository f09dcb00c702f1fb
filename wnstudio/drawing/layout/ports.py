"""Where pipes attach to their symbols: at a nozzle, at a dot, or along a header bar."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product
from typing import Literal

from PySide6.QtCore import QPointF, QRectF

from wnstudio.drawing.layout.graph import Block, Graph, Terminal
from wnstudio.drawing.layout.grid import (
    CELL,
    DIRECTIONS,
    EAST,
    SOUTH,
    WEST,
    Box,
    Spot,
    centred,
    opposite,
    pixel,
    stepped,
)

_DOT, _BAR = 9, 7
_MOST_SPACED_BRANCHES = 9
"""A header with more has them on every grid line, not every second."""


@dataclass(frozen=True)
class Port:
    """A nozzle takes one pipe. A hub mixes or splits beside its symbol, and a junction is a hub by itself."""

    kind: Literal["nozzle", "hub", "junction", "rim"]
    spot: Spot
    facing: Spot
    centre: Spot
    """Of its symbol."""
    size: tuple[int, int]
    reach: int = 0
    """The cells by which a header bar extends to each side. 0 makes a hub a dot."""
    pitch: int = 1

    @property
    def is_hub(self) -> bool:
        return self.kind in ("hub", "junction")

    @property
    def rect(self) -> QRectF:
        """What its pipes end at."""
        if not self.is_hub:
            return centred(pixel(self.centre), *self.size)
        size = (_BAR, 2 * CELL * self.reach + _DOT) if self.reach else (_DOT, _DOT)
        return centred(pixel(self.spot), *(size if self.facing[0] else size[::-1]))

    @property
    def root(self) -> QPointF:
        """Where it meets the edge of its symbol."""
        return pixel(self.centre) + QPointF(self.facing[0] * self.size[0], self.facing[1] * self.size[1]) / 2

    @cached_property
    def exits(self) -> list[tuple[Spot, Spot]]:
        """Each spot and direction in which a pipe can leave it."""
        if self.kind == "nozzle":
            return [(self.spot, self.facing)]
        if self.kind == "rim":
            x, y = (side // (2 * CELL) for side in self.size)
            sides = [((s * x, n), (s, 0)) for s, n in product((-1, 1), range(1 - y, y))]
            sides += [((n, s * y), (0, s)) for s, n in product((-1, 1), range(1 - x, x))]
            return [(stepped(self.centre, offset), way) for offset, way in sides]
        along = (self.facing[1], self.facing[0])
        ways = [self.facing, opposite(self.facing)][: 1 + (self.kind == "junction")]
        spots = [stepped(self.spot, along, n) for n in range(-self.reach, self.reach + 1, self.pitch)]
        return [*product(spots, ways), (spots[0], opposite(along)), (spots[-1], along)]

    def pipe_end(self, spot: Spot, way: Spot) -> QPointF:
        """Of a pipe that leaves the spot in this direction."""
        rect, at = self.rect, pixel(spot)
        if way[0]:
            return QPointF(rect.right() if way[0] > 0 else rect.left(), at.y())
        return QPointF(at.x(), rect.bottom() if way[1] > 0 else rect.top())


def _half_size(block: Block) -> Spot:
    """The cells that the symbol covers on each side of its centre."""
    width, height = block.size
    return width // (2 * CELL), (height + 2) // (2 * CELL)


def _port(graph: Graph, terminal: Terminal, centre: Spot, facing: Spot) -> Port:
    block, pipes = graph.blocks[terminal.block], graph.pipes_at(terminal)
    if terminal.port == "rim":
        return Port("rim", centre, facing, centre, block.size)
    is_junction, depth = block.kind == "junction", _half_size(block)[0 if facing[0] else 1]
    if pipes < 2 and not is_junction:
        return Port("nozzle", stepped(centre, facing, depth), facing, centre, block.size)
    branches = max(graph.arriving[terminal], graph.leaving[terminal])
    pitch = 1 if graph.is_on_site or branches > _MOST_SPACED_BRANCHES else 2
    reach = 0 if pipes <= 2 + is_junction else pitch * max(1, (branches - 1) // 2)
    if is_junction:
        return Port("junction", centre, facing, centre, block.size, reach, pitch)
    return Port("hub", stepped(centre, facing, depth + 2), facing, centre, block.size, reach, pitch)


def _facing_in_flowsheet(port: str) -> Spot:
    return {"in": WEST, "reject": SOUTH}.get(port, EAST)


def body_of(graph: Graph, name: str) -> Box:
    """Around its spot, the least room for a symbol, its hubs and the doorsteps of its pipes."""
    x, y = _half_size(graph.blocks[name])
    left, top, right, bottom = -x - 2, -y - 1, x + 2, y + 1
    for key in graph.ports[name]:
        port = _port(graph, Terminal(name, key), (0, 0), _facing_in_flowsheet(key))
        across, along = (port.reach + 2 if port.is_hub else 0), 2
        dx, dy = (along, across) if port.facing[0] else (across, along)
        left, right = min(left, port.spot[0] - dx), max(right, port.spot[0] + dx)
        top, bottom = min(top, port.spot[1] - dy), max(bottom, port.spot[1] + dy)
    if not graph.is_on_site:
        return Box(left, top, right, bottom)
    wide = max(-left, right, -top, bottom)
    high = max(y + wide - x, -top, bottom)
    return Box(-wide, -high, wide, high)


def choose_ports(graph: Graph, spots: Mapping[str, Spot]) -> dict[Terminal, Port]:
    """In a flowsheet water enters on the left and leaves on the right. On site a port faces its pipes."""
    terminals = [Terminal(name, key) for name, keys in graph.ports.items() for key in keys]
    if not graph.is_on_site:
        return {x: _port(graph, x, spots[x.block], _facing_in_flowsheet(x.port)) for x in terminals}
    partners: dict[Terminal, list[Terminal]] = defaultdict(list)
    for link in graph.links:
        partners[link.source].append(link.target)
        partners[link.target].append(link.source)
    ports: dict[Terminal, Port] = {}

    def cost(choice: Mapping[Terminal, Port]) -> float:
        return sum(
            0.6 * (port.facing != _facing_in_flowsheet(own.port))
            + sum(
                _detour(port, ports[far].spot if far in ports else spots[far.block]) for far in partners[own]
            )
            for own, port in choice.items()
        )

    # In the second round each symbol knows where the ports at the far ends are.
    for name in 2 * list(graph.blocks):
        own = [Terminal(name, key) for key in graph.ports[name]]
        turned = {(x, way): _port(graph, x, spots[name], way) for x in own for way in DIRECTIONS}
        choices = (dict(zip(own, ways, strict=True)) for ways in permutations(DIRECTIONS, len(own)))
        choices_of_ports = ({x: turned[x, way] for x, way in choice.items()} for choice in choices)
        best = min((choice for choice in choices_of_ports if _is_legible(choice)), key=cost)
        ports |= best
    return ports


def _is_legible(choice: Mapping[Terminal, Port]) -> bool:
    """Each side of an exchanger runs straight through, and so does a symbol with a header bar."""
    facings = {terminal.port: port.facing for terminal, port in choice.items()}
    sides = ["hot ", "cold ", *[""] * any(port.reach for port in choice.values())]
    return all(facings[a] == opposite(facings[b]) for a, b in _pairs(sides) if a in facings and b in facings)


def _pairs(sides: list[str]) -> Iterator[tuple[str, str]]:
    return ((f"{side}in", f"{side}out") for side in sides)


def _detour(port: Port, far: Spot) -> float:
    """A guess at the length and the bends of a pipe, in cells."""
    dx, dy = far[0] - port.spot[0], far[1] - port.spot[1]
    ahead = dx * port.facing[0] + dy * port.facing[1]
    aside = abs(dx * port.facing[1]) + abs(dy * port.facing[0])
    if port.kind in ("junction", "rim"):
        return -0.1 * math.fabs(ahead)
    return abs(dx) + abs(dy) + (3 if aside else 0) + (0 if ahead > 0 else 4 if aside > 2 else 10)

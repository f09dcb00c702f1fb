"""What a drawing shows: a block for each symbol and a link for each pipe."""

import hashlib
import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import networkx as nx

from wnstudio.drawing.symbols import ROUND_KINDS
from wnstudio.drawing.text import BOLD, PLAIN, Style, text_width, wrapped

Status = Literal["", "kept", "enlarged", "new", "idle"]
"""Against the network that stands today; empty where there is none."""
_UNIT_WIDTHS, _UNIT_HEIGHT = (50, 70, 90, 110), 38
_SLANTS = {"treatment": 20, "source": 14, "hot stream": 16, "cold stream": 16, "demand": 12, "tag": 14}
"""The width that a shape loses to its corners."""


class Nozzle(NamedTuple):
    """An inlet or an outlet of a node, and the port of the symbol at which it is drawn."""

    port: str
    node: str
    end: Literal["in", "out"]


@dataclass(frozen=True)
class Block:
    id: str
    key: str | None
    """What choosing it selects."""
    kind: str
    name: str
    at: str
    plant: str | None
    facts: tuple[str, ...] = ()
    """Lines of its label, under the name."""
    is_idle: bool = False
    nozzles: tuple[Nozzle, ...] = ()
    side: str = ""
    """Which side of an exchanger it is, if only one."""
    medium: str = "water"
    """Or "hot" or "cold", for what lies on a heat stream."""
    status: Status = ""
    failure: str = ""
    rim_pipes: int = 0
    """Above 0 for a whole plant or place: so many pipes end anywhere on its rim."""
    holds: tuple[str, ...] = ()
    """Lines within its rim, on the equipment that stands there."""
    opens: str | None = None
    """The plant that a double click goes into."""

    @property
    def frame(self) -> str | None:
        """In a flowsheet, a plant's heat streams have a frame of their own."""
        return self.plant and (self.plant if self.medium == "water" else f"{self.plant}\nheat streams")

    @property
    def name_style(self) -> Style:
        return PLAIN if self.kind in ("tag", "junction") else BOLD

    @cached_property
    def _name_and_width(self) -> tuple[tuple[str, ...], int]:
        if self.kind in ROUND_KINDS:
            return (), 10 if self.kind == "junction" else 30
        if self.kind == "stream end":
            return (), 10
        fitting = []
        for width in _UNIT_WIDTHS:
            room = width - _SLANTS.get(self.kind, 6)
            lines = wrapped(self.name, room, self.name_style)
            if len(lines) <= 2 and all(text_width(x, self.name_style) <= room for x in self.name.split()):
                fitting.append((tuple(lines), width))
        # A letter alone on the second line is worth the next size.
        whole = [each for each in fitting[:2] if len(each[0]) == 1 or len(each[0][1]) > 2]
        return next(iter(whole + fitting), ((), _UNIT_WIDTHS[0]))

    @property
    def inner_name(self) -> tuple[str, ...]:
        """The lines of its name, if that fits in the symbol."""
        return self._name_and_width[0]

    @property
    def symbol_size(self) -> tuple[int, int]:
        width = self._name_and_width[1]
        heights = {"tag": 30, "stream end": 16}
        return width, width if self.kind in ROUND_KINDS else heights.get(self.kind, _UNIT_HEIGHT)

    @property
    def size(self) -> tuple[int, int]:
        """With its rim, which has a way in for each pipe and some to spare."""
        width, height = self.symbol_size
        if not self.rim_pipes:
            return width, height
        more = 20 * max(0, math.ceil((self.rim_pipes - 8) / 6))
        wide = max([width + 20 + more, *(20 * math.ceil(text_width(line) / 20) + 10 for line in self.holds)])
        return wide, 50 + max(more, 20 * math.ceil(len(self.holds) * PLAIN.line_height / 20))


class Terminal(NamedTuple):
    block: str
    port: str
    """Such as "in", "reject" or "hot out". A junction has the one port "hub", and a plant "rim"."""


@dataclass(frozen=True)
class Link:
    key: tuple[str, str]
    source: Terminal
    target: Terminal
    flow_t_h: float
    level: float | None
    """The temperature or concentration that sets its colour."""
    facts: tuple[str, ...]
    is_interplant: bool = False
    number: int | None = None
    medium: str = "water"
    """Or "hot" or "cold", for a branch of a heat stream."""
    is_idle: bool = False
    status: Status = ""
    failure: str = ""


@dataclass(frozen=True)
class Graph:
    blocks: dict[str, Block]
    links: tuple[Link, ...]
    is_on_site: bool = False
    """Its symbols stand where the site has them, and may face any way."""

    @cached_property
    def arriving(self) -> Counter[Terminal]:
        return Counter(link.target for link in self.links)

    @cached_property
    def leaving(self) -> Counter[Terminal]:
        return Counter(link.source for link in self.links)

    @cached_property
    def water_pipes(self) -> int:
        return sum(link.medium == "water" for link in self.links)

    @cached_property
    def has_long_numbers(self) -> bool:
        return any((link.number or 0) >= 100 or link.status == "enlarged" for link in self.links)

    def only(self, names: Collection[str]) -> "Graph":
        links = (x for x in self.links if x.source.block in names and x.target.block in names)
        return Graph(
            {x: block for x, block in self.blocks.items() if x in names}, tuple(links), self.is_on_site
        )

    def components(self) -> list[frozenset[str]]:
        """The blocks that pipes join."""
        joined: nx.Graph[str] = nx.Graph()
        joined.add_nodes_from(self.blocks)
        joined.add_edges_from((link.source.block, link.target.block) for link in self.links)
        return list(map(frozenset, nx.connected_components(joined)))

    def pipes_at(self, terminal: Terminal) -> int:
        return self.arriving[terminal] + self.leaving[terminal]

    @cached_property
    def ports(self) -> dict[str, list[str]]:
        """Of each block, with or without pipes."""
        found = {name: [nozzle.port for nozzle in block.nozzles] for name, block in self.blocks.items()}
        for terminal in (*self.arriving, *self.leaving):
            found[terminal.block].append(terminal.port)
        return {name: list(dict.fromkeys(ports)) for name, ports in found.items()}

    @cached_property
    def fingerprint(self) -> str:
        """Equal where the same equipment is piped in the same way, whatever the elements are called."""
        named = {name: name if x.kind in ROUND_KINDS else x.kind for name, x in self.blocks.items()}
        pipes = sorted((named[link.source.block], named[link.target.block]) for link in self.links)
        return hashlib.blake2b(ascii(pipes).encode(), digest_size=6).hexdigest()

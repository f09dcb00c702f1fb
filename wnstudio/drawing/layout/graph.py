"""What a drawing shows: a block for each symbol and a link for each pipe."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from wnstudio.drawing.options import ViewOptions
from wnstudio.drawing.symbols import ROUND_KINDS, symbol_kind
from wnstudio.drawing.tables.table import format_quantity
from wnstudio.drawing.text import BOLD, text_width
from wnstudio.network.costs import Stream
from wnstudio.network.interplant import node_plants
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.elements import Source
from wnstudio.project.project import Project

_WIDEST_TITLE = 72
_LONGEST_HOST_NAME = 24
"""A longer one would swamp the labels of its equipment. The tables have it."""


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

    @property
    def size(self) -> tuple[int, int]:
        return (12, 12) if self.kind == "junction" else (36, 36) if self.kind in ROUND_KINDS else (60, 36)

    @property
    def holds_name(self) -> bool:
        return self.kind not in ROUND_KINDS and text_width(self.name, BOLD) <= 51


class Terminal(NamedTuple):
    block: str
    port: str
    """Such as "in" or "hot out". All pipes of a junction meet at its one port, "hub"."""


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


@dataclass(frozen=True)
class Graph:
    blocks: dict[str, Block]
    links: tuple[Link, ...]


def shown_elements(project: Project, options: ViewOptions) -> set[str]:
    if options.elements is not None:
        return set(options.elements)
    return {e.name for e in project.elements if options.plant is None or (e.plant or "") == options.plant}


def level_of(stream: Stream, colour_by: str | None) -> float:
    return stream.concentration_ppm.get(colour_by or "", stream.temperature_c)


def design_graph(project: Project, verified: VerifiedDesign, options: ViewOptions, *, on_site: bool) -> Graph:
    """`on_site` adds the unused elements, and parts an exchanger whose sides stand apart."""
    shown, plants = shown_elements(project, options), node_plants(project, verified)
    nodes = {node: (block, side) for node, block, side in _node_blocks(project, verified, on_site)}
    places = {node: verified.states[node].at if node in verified.states else node for node in nodes}
    blocks: dict[str, Block] = {}
    for node, (block, _) in nodes.items():
        if places[node] in shown:
            blocks.setdefault(block.id, replace(block, plant=plants.get(node, block.plant)))
    inside = set(blocks)

    def terminal(node: str, end: str) -> Terminal:
        block, side = nodes[node]
        if block.id in inside:
            return Terminal(block.id, "hub" if block.kind == "junction" else f"{side} {end}".strip())
        # A node beyond the drawing gets one tag for the water that it gives and one for what it takes.
        where = (f"in {plants[node]}",) if plants[node] else ()
        name = f"{block.key} {side}".strip()
        tag = Block(f"{node}\n{end}", block.key, "tag", name, places[node], None, where)
        blocks[tag.id] = tag
        return Terminal(tag.id, end)

    links = [
        Link(
            (stream.source, stream.target),
            terminal(stream.source, "out"),
            terminal(stream.target, "in"),
            stream.flow_t_h,
            level_of(stream, options.colour_by),
            _pipe_facts(project, stream, options.colour_by),
            len({plants[stream.source], plants[stream.target]} - {None}) == 2,
        )
        for stream in verified.streams
        if {nodes[stream.source][0].id, nodes[stream.target][0].id} & inside
    ]
    return Graph(blocks, tuple(links))


def _pipe_facts(project: Project, stream: Stream, colour_by: str | None) -> tuple[str, ...]:
    figures = [(stream.flow_t_h, "t/h"), (stream.temperature_c, "°C")]
    if colour_by in project.contaminants:
        figures.append((level_of(stream, colour_by), "ppm"))
    return tuple(format_quantity(project.display_units, *figure) for figure in figures)


def _node_blocks(
    project: Project, verified: VerifiedDesign, on_site: bool
) -> Iterator[tuple[str, Block, str]]:
    """Each node with its block, and with its side if that is an exchanger."""
    for element in project.elements:
        name, is_idle = element.name, element.name not in verified.states
        is_by_product = isinstance(element, Source) and element.flow_t_h is not None
        remarks = ("not used",) if is_idle else ("by-product",) if is_by_product else ()
        if on_site or not is_idle:
            yield (
                name,
                Block(name, name, symbol_kind(element), name, name, element.plant, remarks, is_idle),
                "",
            )
    plants = node_plants(project, verified)
    sizes = {
        item.name: (
            format_quantity(project.display_units, item.duty_kw, "kW"),
            format_quantity(project.display_units, item.area_m2, "m²"),
        )
        for item in verified.heat_transfers
    }

    def equipment(node: str, key: str, kind: str, name: str) -> Block:
        at = verified.states[node].at
        facts: tuple[str, ...] = sizes.get(key, ())
        if on_site and text_width(f"{name} at {at}", BOLD) <= _WIDEST_TITLE:
            name = f"{name} at {at}"
        elif on_site and len(at) <= _LONGEST_HOST_NAME:
            facts = (f"at {at}", *facts)
        return Block(node, key, kind, name, at, plants[node], facts)

    for item in verified.design.exchangers:
        whole = replace(equipment(item.hot, item.name, "exchanger", item.name), id=item.name)
        for side, node in (("hot", item.hot), ("cold", item.cold)):
            is_parted = on_site and item.hot_at != item.cold_at
            yield (
                node,
                equipment(node, item.name, "exchanger", f"{item.name} {side}") if is_parted else whole,
                side,
            )
    for other in verified.design.equipment_nodes():
        if other.kind != "exchanger":
            yield other.name, equipment(other.name, other.name, other.kind, other.name), ""

"""From a network to the blocks and links of its drawing."""

import math
from collections import Counter
from collections.abc import Iterator, Set
from dataclasses import replace

from wnstudio.drawing.layout.graph import Block, Graph, Link, Nozzle, Terminal
from wnstudio.drawing.options import SHARED, ViewOptions
from wnstudio.drawing.subject import Subject
from wnstudio.drawing.symbols import ROUND_KINDS, symbol_kind
from wnstudio.drawing.tables.table import format_quantity
from wnstudio.drawing.text import BOLD, text_width, wrapped
from wnstudio.network.costs import Stream
from wnstudio.network.design import EquipmentNode
from wnstudio.project.elements import Demand, Discharge, Element, HeatStream, Process, Source, Treatment
from wnstudio.project.project import Project

MOST_PIPES_IN_DETAIL = 30
"""With more, labels leave out the areas, and the site plan gathers equipment into the place where it is."""
_WIDEST_TITLE = 72
_LONGEST_HOST_NAME = 24
"""A longer one would swamp the labels of its equipment. The tables have it."""
_MOST_LISTED, _WIDEST_LIST = 12, 96


def level_of(stream: Stream, colour_by: str | None) -> float:
    return stream.concentration_ppm.get(colour_by or "", stream.temperature_c)


def design_graph(
    project: Project, subject: Subject, options: ViewOptions, *, on_site: bool, gathers: bool = True
) -> Graph:
    """The flowsheet has each side of an exchanger on its own line. The site plan has unused elements too."""
    # The sheets of a large site are all cut from one graph.
    key = (on_site, replace(options, plant=None, nodes=None, room=(0, 0)))
    built_for, whole = subject.graphs.get(key, (None, None))
    if whole is None or built_for is not project:
        whole = _Builder(project, subject, options, on_site).graph()
        subject.graphs[key] = project, whole
    blocks = whole.blocks.values()
    if options.nodes is not None:
        inside = {block.id for block in blocks if block.nozzles[0].node in options.nodes}
    else:
        inside = {block.id for block in blocks if options.plant in (None, block.plant or SHARED)}
    return part_of(whole, inside, gathers=gathers and on_site, is_sheet=options.nodes is not None)


class _Builder:
    def __init__(self, project: Project, subject: Subject, options: ViewOptions, on_site: bool) -> None:
        self.project, self.subject, self.options, self.on_site = project, subject, options, on_site
        self.design, self.figures = subject.design, subject.figures
        self.elements = {element.name: element for element in project.elements}
        self.failures: dict[object, str] = {}
        for part, text in options.failing:
            self.failures[part] = f"{self.failures.get(part, '')}\n{text or 'Fails'}".strip()
        self.transfers = {each.name: each for each in self.figures.heat_transfers} if self.figures else {}
        self.flows = {(pipe.source, pipe.target): pipe.flow_t_h for pipe in self.design.pipes}
        self.flows |= {(pipe.source, pipe.target): pipe.share for pipe in self.design.stream_pipes}
        self.piped = Counter(end for a, b in self.flows for end in ((a, "out"), (b, "in")))
        self.wet = {node for ends, flow in self.flows.items() if flow for node in ends}
        streams = {stream.name: stream.kind or "hot" for stream in project.heat_streams}
        self.carried = self.design.carried_streams()
        self.media = {
            node: streams.get(pipe.stream, "hot")
            for pipe in self.design.stream_pipes
            for node in (pipe.source, pipe.target)
        }

    def graph(self) -> Graph:
        found = [block for element in self.project.elements for block in self._element_blocks(element)]
        blocks = {block.id: block for block in (*found, *self._equipment_blocks())}
        terminals = {(z.node, z.end): Terminal(x.id, z.port) for x in blocks.values() for z in x.nozzles}
        links = []
        for link in self._links():
            source, target = terminals.get((link.key[0], "out")), terminals.get((link.key[1], "in"))
            if source and target:
                plants = {blocks[source.block].plant, blocks[target.block].plant} - {None}
                links.append(replace(link, source=source, target=target, is_interplant=len(plants) == 2))
        return Graph(blocks, tuple(sorted(links, key=lambda link: link.number or math.inf)), self.on_site)

    def _quantity(self, value: float, unit: str) -> tuple[str, ...]:
        """Nothing, for a figure that is not known."""
        return (format_quantity(self.project.display_units, value, unit),) if math.isfinite(value) else ()

    def _marked(self, block: Block) -> Block:
        """With its status and its failures."""
        names = dict.fromkeys((block.key, *(nozzle.node for nozzle in block.nozzles)))
        status = self.subject.statuses.get(block.key or "", "")
        return replace(
            block,
            status="" if block.kind == "junction" and status != "idle" else status,
            failure="\n".join(self.failures[name] for name in names if name in self.failures),
        )

    def _element_blocks(self, element: Element) -> Iterator[Block]:
        name, nozzles = element.name, []
        if not isinstance(element, Source):
            nozzles.append(Nozzle("in", name, "in"))
        if not isinstance(element, Demand | Discharge):
            nozzles.append(Nozzle("out", name, "out"))
        if isinstance(element, Treatment) and element.reject:
            nozzles.append(Nozzle("reject", element.reject, "out"))
        is_piped = any(self.piped[nozzle[1:]] for nozzle in nozzles)
        is_wanted = self.options.shows_unused or name in self.failures or name in self.subject.statuses
        if not (is_piped or is_wanted or self.on_site):
            return
        is_idle = self.wet.isdisjoint(nozzle.node for nozzle in nozzles)
        facts = self._element_facts(element)
        if is_idle and name not in self.subject.statuses:
            facts = ("not used",)
        block = Block(
            name, name, symbol_kind(element), name, name, element.plant, facts, is_idle, tuple(nozzles)
        )
        if not isinstance(element, HeatStream):
            yield self._marked(block)
        elif self.on_site:
            yield self._marked(replace(block, medium=element.kind or "hot"))
        else:
            block = replace(block, medium=element.kind or "hot")
            yield self._marked(replace(block, nozzles=(nozzles[1],)))
            yield replace(
                block,
                id=f"{name}\nend",
                kind="stream end",
                name="",
                facts=self._end_facts(element),
                nozzles=(nozzles[0],),
            )

    def _element_facts(self, element: Element) -> tuple[str, ...]:
        if isinstance(element, Source) and element.flow_t_h is not None:
            return ("by-product",)
        if isinstance(element, Process) and (loss := element.water_loss_t_h):
            (flow,) = self._quantity(abs(loss), "t/h")
            return (f"↑ {flow} lost" if loss > 0 else f"↓ {flow} gained",)
        if isinstance(element, HeatStream) and element.inlet_c is not None:
            return self._quantity(element.inlet_c, "°C")
        return ()

    def _end_facts(self, stream: HeatStream) -> tuple[str, ...]:
        state = self.figures.stream_states.get(stream.name) if self.figures else None
        return self._quantity(state.outlet_c, "°C") if state else ()

    def _equipment_blocks(self) -> Iterator[Block]:
        nodes = {node.name: node for node in self.design.equipment_nodes() if node.at in self.elements}
        for exchanger in self.design.exchangers:
            sides = {"hot": nodes.pop(exchanger.hot, None), "cold": nodes.pop(exchanger.cold, None)}
            halves = [self._piece(node, side) for side, node in sides.items() if node]
            nozzles = tuple(z._replace(port=f"{x.side} {z.port}") for x in halves for z in x.nozzles)
            # One symbol has no room for four header bars.
            is_whole = self.on_site and all(self.piped[nozzle[1:]] <= 2 for nozzle in nozzles)
            if is_whole and exchanger.hot_at == exchanger.cold_at and sides["hot"]:
                halves = [replace(self._piece(sides["hot"], ""), id=exchanger.name, nozzles=nozzles)]
            yield from map(self._marked, halves)
        yield from (self._marked(self._piece(node, "")) for node in nodes.values())

    def _piece(self, node: EquipmentNode, side: str) -> Block:
        name, is_junction = f"{node.piece} {side}".strip(), node.kind == "junction"
        facts = self._quantity(abs(node.gain_kw), "kW") if node.gain_kw else ()
        if node.piece in self.transfers and len(self.flows) <= MOST_PIPES_IN_DETAIL:
            facts += self._quantity(self.transfers[node.piece].area_m2, "m²")
        facts += self._utility(node) + (() if self.on_site else self._partner(node, side))
        if self.on_site and text_width(f"{name} at {node.at}", BOLD) <= _WIDEST_TITLE:
            name = f"{name} at {node.at}"
        elif (self.on_site or self.options.shows_places) and len(node.at) <= _LONGEST_HOST_NAME:
            facts = (f"at {node.at}", *facts)
        ports = ("hub", "hub") if is_junction else ("in", "out")
        return Block(
            node.name,
            node.piece,
            node.kind,
            name,
            node.at,
            self.elements[node.at].plant,
            facts,
            is_idle=node.name not in self.wet or not (is_junction or node.gain_kw),
            nozzles=(Nozzle(ports[0], node.name, "in"), Nozzle(ports[1], node.name, "out")),
            side=side,
            medium=self.media.get(node.name, "water"),
        )

    def _partner(self, node: EquipmentNode, side: str) -> tuple[str, ...]:
        """The heat stream on the other side of an exchanger, unless there are too many to name."""
        stream = self.carried.get(f"{node.piece}.{'cold' if side == 'hot' else 'hot'}") if side else None
        is_crowded = node.name in self.carried and len(self.flows) > 2 * MOST_PIPES_IN_DETAIL
        return (f"{'to' if side == 'hot' else 'from'} {stream}",) if stream and not is_crowded else ()

    def _utility(self, node: EquipmentNode) -> tuple[str, ...]:
        """Named only where there is a choice."""
        side = {"heater": "hot", "cooler": "cold"}.get(node.kind)
        if not any(utility.kind == side for utility in self.project.economics.more_utilities):
            return ()
        piece = next(x for x in (*self.design.heaters, *self.design.coolers) if x.name == node.name)
        return (piece.utility or f"{side} utility",)

    def _links(self) -> Iterator[Link]:
        """Not yet joined to their blocks."""
        figures, colour_by, nowhere = self.figures, self.options.colour_by, Terminal("", "")
        streams = {(each.source, each.target): each for each in figures.streams} if figures else {}
        branches = {(each.source, each.target): each for each in figures.branches} if figures else {}
        on_streams = {(pipe.source, pipe.target) for pipe in self.design.stream_pipes}
        # The legend gives a temperature that all the water shares.
        is_isothermal = bool(self.subject.shared_temperature(self.project.display_units))
        for key, flow in self.flows.items():
            level, is_water = math.nan, key not in on_streams
            facts = self._quantity(flow, "t/h") if is_water else (f"{flow:.0%}",) * (flow < 0.995)
            if stream := streams.get(key):
                level = level_of(stream, colour_by)
                facts += () if is_isothermal else self._quantity(stream.temperature_c, "°C")
                facts += self._quantity(level, "ppm") if colour_by in self.project.contaminants else ()
            elif branch := branches.get(key):
                # Its two ends bear the temperatures of the whole stream.
                is_at_end = branch.stream in key and not facts
                facts += () if is_at_end else self._quantity(branch.temperature_c, "°C")
            yield Link(
                key,
                nowhere,
                nowhere,
                flow if is_water else 0.0,
                level if math.isfinite(level) else None,
                facts if flow else (),
                number=self.subject.numbers.get(key),
                medium="water" if is_water else self.media[key[0]],
                is_idle=not flow,
                status=self.subject.statuses.get(key, ""),
                failure=self.failures.get(key, ""),
            )


def part_of(whole: Graph, inside: Set[str], *, gathers: bool, is_sheet: bool = True) -> Graph:
    """A node beyond the drawing gets one tag for what it gives and one for what it takes.

    On a sheet, each tag keeps room for the number of the other sheet.
    """
    blocks = {name: block for name, block in whole.blocks.items() if name in inside}

    def within(terminal: Terminal, node: str, end: str, partner: Terminal) -> Terminal:
        if terminal.block in inside:
            return terminal
        far, plant = whole.blocks[terminal.block], whole.blocks[partner.block].plant
        name = " ".join(
            [far.key or "", *(word for word in ("hot", "cold", "reject") if node == f"{far.key}.{word}")]
        )
        facts = (f"in {far.plant}",) if far.plant and far.plant != plant else ()
        if is_sheet:
            facts = ("sheet 00",)
        # In a flowsheet it stands beside what it is piped to, within the frame of that plant.
        tag = Block(
            f"{node}\n{end}", far.key, "tag", name, far.at, None if whole.is_on_site else plant, facts
        )
        blocks.setdefault(tag.id, replace(tag, opens=far.plant or SHARED, medium=far.medium))
        return Terminal(tag.id, end)

    links = [
        replace(
            link,
            source=within(link.source, link.key[0], "out", link.target),
            target=within(link.target, link.key[1], "in", link.source),
        )
        for link in whole.links
        if inside & {link.source.block, link.target.block}
    ]
    part = Graph(blocks, tuple(links), whole.is_on_site)
    return _by_place(part) if gathers and len(whole.links) > MOST_PIPES_IN_DETAIL else part


def _by_place(graph: Graph) -> Graph:
    """Each element with the equipment that stands at it, and the pipes that run from place to place."""

    own_plants = {block.plant for block in graph.blocks.values()}

    def place(name: str) -> str:
        """All that lies in another plant is one place."""
        block = graph.blocks[name]
        if block.kind != "tag":
            return block.at
        return (
            f"{block.opens}\nplant" if block.opens and block.opens not in own_plants else f"{block.at}\nplace"
        )

    links = [link for link in graph.links if place(link.source.block) != place(link.target.block)]
    pipes = Counter(place(end.block) for link in links for end in (link.source, link.target))
    members: dict[str, list[Block]] = {}
    for name, block in graph.blocks.items():
        members.setdefault(place(name), []).append(block)
    blocks = {}
    for name, (host, *others) in members.items():
        pieces = [
            *dict.fromkeys(x.key or "" for x in others if x.kind in ROUND_KINDS and x.kind != "junction")
        ]
        listed = pieces[:_MOST_LISTED] + [f"{len(pieces) - _MOST_LISTED} more"] * (len(pieces) > _MOST_LISTED)
        if host.kind == "tag":
            host = replace(host, id=name, key=host.at, name=host.at, rim_pipes=pipes[name])
            if host.opens and host.opens not in own_plants:
                facts = tuple(fact for fact in host.facts if fact != f"in {host.opens}")
                host = replace(host, key=None, name=host.opens, facts=facts)
        elif others or pipes[name] > 4:
            holds = tuple(wrapped(", ".join(listed), _WIDEST_LIST)) if listed else ()
            failure = "\n".join(x.failure for x in (host, *others) if x.failure)
            host = replace(host, holds=holds, failure=failure, nozzles=(), rim_pipes=max(1, pipes[name]))
        blocks[name] = host

    def gathered(terminal: Terminal) -> Terminal:
        name = place(terminal.block)
        return Terminal(name, "rim") if blocks[name].rim_pipes else terminal

    joined = (replace(link, source=gathered(link.source), target=gathered(link.target)) for link in links)
    return Graph(blocks, tuple(joined), is_on_site=True)

"""A drawing on paper: whole if it fits its page, or else divided where the fewest pipes are cut."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import combinations

import networkx as nx
import numpy as np

from wnstudio.drawing.design_graph import design_graph, part_of
from wnstudio.drawing.flowsheet import flowsheet_view
from wnstudio.drawing.layout.graph import Graph
from wnstudio.drawing.layout.grid import CELL
from wnstudio.drawing.layout.ground import needed_ground
from wnstudio.drawing.layout.placing import needed_height
from wnstudio.drawing.network_scene import view_rect
from wnstudio.drawing.options import DEFAULT_OPTIONS, Room, ViewOptions
from wnstudio.drawing.placement import placed
from wnstudio.drawing.site_plan import site_plan_view
from wnstudio.drawing.subject import Network, subject_of
from wnstudio.drawing.view import View
from wnstudio.drawing.water_overview import key_plan_view
from wnstudio.network.stream_numbers import Ends
from wnstudio.project.project import Project

Sheets = list[tuple[str, View]]
"""Each with its title, which is empty for the whole."""
TableHeight = Callable[[Sequence[Ends]], float]
"""The room that a sheet with these pipes leaves for their table."""
Blocks = frozenset[str]
_LEGEND_HEIGHT = 70
_FULL = 0.97
"""The load from which a part seldom fits its page."""
_ATTEMPTS, _MOST_OVERFLOW = 3, 0.22
_WORTH_TRYING = 1.2
_MOST_NAMED, _MOST_IN_A_TITLE = 3, 7
_MOST_PIPES = 80
"""More are a thicket, however large the paper."""
_FEWEST_BLOCKS = 8
"""Halves of so few would be mostly tags."""


def fits(view: View) -> bool:
    size, (width, height) = view_rect(view).size(), view.options.room
    return size.width() <= width and size.height() <= height


def _no_table(pipes: Sequence[Ends]) -> float:
    return 0.0


def _sheets(
    project: Project,
    network: Network,
    room: Room,
    options: ViewOptions = DEFAULT_OPTIONS,
    table_height: TableHeight = _no_table,
    *,
    on_site: bool,
) -> Sheets:
    """Only what cannot be divided overflows its room."""
    return _Cutter(project, network, replace(options, room=room), table_height, on_site=on_site).sheets()


flowsheet_sheets = partial(_sheets, on_site=False)
site_plan_sheets = partial(_sheets, on_site=True)


class _Cutter:
    def __init__(
        self,
        project: Project,
        network: Network,
        options: ViewOptions,
        table_height: TableHeight,
        *,
        on_site: bool,
    ) -> None:
        self.project, self.options = project, replace(options, is_for_paper=True)
        self.subject, self.table_height = subject_of(project, network, options), table_height
        self.on_site, self.make = on_site, site_plan_view if on_site else flowsheet_view
        self.whole = design_graph(project, self.subject, self.options, on_site=on_site, gathers=False)
        self.width = int(options.room[0] / CELL) - 1
        self.positions = (
            {x.name: x.position_m or (0.0, 0.0) for x in placed(project).elements} if on_site else {}
        )

    def sheets(self) -> Sheets:
        everything = frozenset(self.whole.blocks)
        if view := self._on_one_sheet(everything):
            return [("", view)]
        if self.on_site and everything != (piped := self._piped_places()) and piped:
            remark = _left_out([x.name for x in self.project.elements if x.name in everything - piped])
            self.options = replace(self.options, remark=f"{self.options.remark} {remark}".strip())
            if view := self._on_one_sheet(everything := piped):
                return [("", view)]
        parts = self._joined([part for group in self._groups(everything) for part in self._divided(group)])
        drawn = sorted((each for part in parts for each in self._drawn(part)), key=self._rank)
        numbers = {name: number for number, (part, _) in enumerate(drawn, 1) for name in part}
        titles = self._titles([part for part, _ in drawn])
        sheets = [
            (f"sheet {number} of {len(drawn)}: {title}", self._referring(view, numbers))
            for number, (title, (_, view)) in enumerate(zip(titles, drawn, strict=True), 1)
        ]
        if self.on_site and len(self.project.plants) > 1 and len(sheets) > 2:
            key = key_plan_view(self.project, self.subject, self.options)
            sheets[:0] = [("key plan", key)] * fits(key)
        return sheets if len(drawn) > 1 else [("", drawn[0][1])]

    def _on_one_sheet(self, part: Blocks) -> View | None:
        return self._fitted(self._options_for(part)) if self._load(part) <= _WORTH_TRYING else None

    def _piped_places(self) -> Blocks:
        """All that stands where there is a water pipe."""
        blocks, pipes = self.whole.blocks, (link for link in self.whole.links if link.medium == "water")
        places = {blocks[end.block].at for link in pipes for end in (link.source, link.target)}
        return frozenset(name for name, block in blocks.items() if block.at in places)

    def _groups(self, part: Blocks) -> list[Blocks]:
        """By plant. A few shared symbols go with the plants that they serve."""
        blocks = self.whole.blocks
        pairs = [(link.source.block, link.target.block) for link in self.whole.only(part).links]
        homes = {x.id: x.plant if self.on_site else x.frame for x in blocks.values() if x.id in part}
        shared = [name for name, home in homes.items() if home is None]
        for name in 2 * shared * (len(shared) <= _FEWEST_BLOCKS):
            # On site, equipment stays with its unit.
            fellows = {x for x in shared if blocks[x].at == blocks[name].at} if self.on_site else {name}
            votes = Counter(
                homes[x] for pair in pairs if fellows.intersection(pair) for x in pair if homes[x]
            )
            homes |= dict.fromkeys(fellows, max(votes, key=votes.__getitem__, default=None))
        return [frozenset(x for x in homes if homes[x] == home) for home in dict.fromkeys(homes.values())]

    def _rank(self, sheet: tuple[Blocks, View]) -> tuple[bool, float, float]:
        """Water first, then by the project's order of plants, and then by stream number."""
        blocks = [self.whole.blocks[name] for name in sheet[0]]
        plants = {block.plant for block in blocks}
        own = (link.number for link in self.whole.links if link.source.block in sheet[0])
        return (
            all(block.medium != "water" for block in blocks),
            min((n for n, plant in enumerate(self.project.plants) if plant.name in plants), default=math.inf),
            min(filter(None, own), default=math.inf),
        )

    def _referring(self, view: View, numbers: Mapping[str, int]) -> View:
        """Each tag says on which sheet its pipes go on."""
        blocks = dict(view.graph.blocks)
        sheet_of: dict[tuple[str, str], int] = {
            (z.node, z.end): numbers.get(x.id, 0) for x in self.whole.blocks.values() for z in x.nozzles
        }
        others: dict[str, set[int]] = defaultdict(set)
        for link in view.graph.links:
            for terminal, node, end in zip((link.source, link.target), link.key, ("out", "in"), strict=True):
                if blocks[terminal.block].kind == "tag":
                    others[terminal.block].add(sheet_of[node, end])
        for name, sheets in others.items():
            blocks[name] = replace(blocks[name], facts=(f"sheet {', '.join(map(str, sorted(sheets)))}",))
        return replace(view, graph=replace(view.graph, blocks=blocks), earlier_ways=view.sheet.ways)

    def _height_for(self, graph: Graph) -> float:
        """What its stream table leaves."""
        room = self.options.room[1]
        return max(room / 2, room - self.table_height([x.key for x in graph.links if x.number is not None]))

    def _options_for(self, part: Blocks) -> ViewOptions:
        nodes = frozenset(self.whole.blocks[name].nozzles[0].node for name in part)
        room = self.options.room[0], self._height_for(part_of(self.whole, part, gathers=self.on_site))
        return replace(self.options, room=room, nodes=nodes if len(part) < len(self.whole.blocks) else None)

    def _load(self, part: Blocks) -> float:
        """A guess at the share of a page that it takes."""
        graph = part_of(self.whole, part, gathers=self.on_site)
        needed = needed_ground(graph) / self.width if self.on_site else needed_height(graph, self.width)
        height = max(9, (self._height_for(graph) - _LEGEND_HEIGHT) / CELL)
        return max(needed / height, graph.water_pipes / _MOST_PIPES)

    def _fitted(self, options: ViewOptions) -> View | None:
        """What overflows a little is drawn again, for a room that is smaller by as much."""
        room = options.room
        for _ in range(_ATTEMPTS):
            view = replace(
                self.make(self.project, self.subject, replace(options, room=room)), options=options
            )
            if fits(view):
                if not (self.on_site and view.scale is None and _has_strays(view)):
                    return view
                # In a room of another shape, the units make way for each other differently.
                room = room[0], room[1] - 2 * CELL
                continue
            if view.dragged:
                # What was arranged in a larger pane closes up if it can, or else is laid out afresh.
                return _closed_up(view) or self._fitted(replace(options, name="paper"))
            size = view_rect(view).size()
            over = size.width() - options.room[0], size.height() - options.room[1]
            if max(over[n] / options.room[n] for n in (0, 1)) > _MOST_OVERFLOW:
                break
            width, height = (room[n] - (over[n] + 2 * CELL) * (over[n] > 0) for n in (0, 1))
            room = width, height
        return None

    def _drawn(self, part: Blocks) -> Iterator[tuple[Blocks, View]]:
        options = self._options_for(part)
        if view := self._fitted(options):
            yield part, view
        elif halves := self._halves(part):
            for half in halves:
                yield from self._drawn(half)
        else:
            yield part, self.make(self.project, self.subject, options)

    def _divided(self, part: Blocks) -> Iterator[Blocks]:
        if self._load(part) <= _FULL:
            yield part
        elif not self.on_site and len(pieces := self.whole.only(part).components()) > 1:
            # Heat streams, mostly. Each stays whole, on the first sheet that has room for it.
            sheets: list[Blocks] = []
            for piece in sorted((x for each in pieces for x in self._divided(each)), key=len, reverse=True):
                free = next((n for n, sheet in enumerate(sheets) if self._load(sheet | piece) <= _FULL), None)
                if free is None:
                    sheets.append(piece)
                else:
                    sheets[free] |= piece
            yield from sheets
        else:
            halves = self._halves(part) if self._load(part) > _WORTH_TRYING else ()
            yield from (each for half in halves for each in self._divided(half)) if halves else (part,)

    def _joined(self, parts: list[Blocks]) -> list[Blocks]:
        """Small parts share a sheet, those with the most pipes between them first, and then neighbours."""
        refused, apart = set[Blocks](), cache(self._apart_m)
        loads = {part: self._load(part) for part in parts}
        while True:
            owner = {name: part for part in parts for name in part}
            ends = ((x.source.block, x.target.block) for x in self.whole.only(owner).links)
            between = Counter(owner[a] | owner[b] for a, b in ends)
            pairs = [
                (a, b)
                for a, b in combinations(parts, 2)
                if a | b not in refused and loads[a] + loads[b] < 1.5
            ]
            if not pairs:
                return parts
            if self.on_site:
                pairs = [p for p in pairs if between[p[0] | p[1]]] or [min(pairs, key=lambda p: apart(*p))]
            a, b = max(pairs, key=lambda p: (between[p[0] | p[1]] + 0.5) / (loads[p[0]] + loads[p[1]]))
            loads[a | b] = self._load(a | b)
            if loads[a | b] > _FULL * (0.8 if self.on_site else 1):
                refused.add(a | b)
            else:
                parts = [a | b if part == a else part for part in parts if part != b]

    def _halves(self, part: Blocks) -> tuple[Blocks, ...]:
        """None for what cannot be divided: a few symbols, or on the site plan one place."""
        owners = {x.id: x.at if self.on_site else x.id for x in self.whole.blocks.values() if x.id in part}
        members = list(dict.fromkeys(owners.values()))
        if len(members) < 2 or len(part) <= _FEWEST_BLOCKS:
            return ()
        pieces = [] if self.on_site else self.whole.only(part).components()
        plants = list(dict.fromkeys(x.plant for x in self.whole.blocks.values() if x.id in part and x.plant))
        if self.on_site and len(plants) > 1:
            first = {owners[x] for x in part if self.whole.blocks[x].plant in plants[: len(plants) // 2]}
        elif len(pieces) > 1 and max(map(len, pieces)) < 0.7 * len(part):
            first = set().union(*sorted(pieces, key=len)[::2])
        else:
            first = set(self._across_the_ground(members) if self.on_site else _least_cut(self.whole, members))
        half = frozenset(name for name in part if owners[name] in first)
        return half, part - half

    def _across_the_ground(self, places: list[str]) -> list[str]:
        spans = np.ptp([self.positions[name] for name in places], axis=0)
        axis = int(spans[1] / self.options.room[1] > spans[0] / self.options.room[0])
        return sorted(places, key=lambda name: self.positions[name][axis])[: len(places) // 2]

    def _apart_m(self, a: Blocks, b: Blocks) -> float:
        """Between their middles."""
        one, other = (
            np.mean([self.positions[self.whole.blocks[x].at] for x in sorted(part)], axis=0)
            for part in (a, b)
        )
        return math.dist(one, other)

    def _titles(self, parts: Sequence[Blocks]) -> list[str]:
        """Where a plant takes several sheets, each names its units, so that a reader can find one."""
        members = [[block for block in self.whole.blocks.values() if block.id in part] for part in parts]
        sheets_of = Counter(frame for blocks in members for frame in {block.frame for block in blocks})
        titles = []
        for blocks in members:
            own = {block.plant for block in blocks}
            plants = [plant.name for plant in self.project.plants if plant.name in own]
            title = ", ".join(plants) or ("shared units" if self.project.plants else "site")
            title += ", heat streams" * all(block.medium != "water" for block in blocks)
            named = [x for x in blocks if x.id == x.at and x.kind not in ("source", "discharge")]
            is_divided = any(sheets_of[block.frame] > 1 for block in named if block.frame or not plants)
            if is_divided and len(named) <= _MOST_IN_A_TITLE:
                title += f" ({', '.join(block.name for block in named)})"
            titles.append(title)
        return titles


def _left_out(names: Sequence[str]) -> str:
    what = ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names)} elements"
    return f"Left out, having no water pipe: {what}."


def _closed_up(view: View) -> View | None:
    size = view_rect(view).size()
    x, y = (
        min(1.0, room / (used + 2 * CELL))
        for room, used in zip(view.options.room, (size.width(), size.height()), strict=True)
    )
    spots = {name: (round(x * a), round(y * b)) for name, (a, b) in view.shown_spots.items()}
    labels = {key: point for key, point in view.dragged.items() if not key.startswith("symbol:")}
    closed = replace(view.with_dragged(labels), spots=spots)
    return closed if not view.graph.is_on_site and closed.shown_spots == spots and fits(closed) else None


def _has_strays(view: View) -> bool:
    """Whether a unit has been squeezed into the frame of another plant."""
    sheet = view.sheet
    return any(
        block.plant not in (None, plant) and frame.contains(sheet.symbols[name].center())
        for plant, frame in sheet.frames.items()
        for name, block in view.graph.blocks.items()
        if block.id == block.at
    )


def _least_cut(whole: Graph, members: list[str]) -> list[str]:
    """About half of them, by Kernighan and Lin's bisection."""
    index = {name: number for number, name in enumerate(members)}
    pairs = [(x.source.block, x.target.block) for x in whole.links]
    edges = [(index[a], index[b]) for a, b in pairs if a in index and b in index]
    graph: nx.Graph[int] = nx.Graph(edges)
    graph.add_nodes_from(index.values())
    halves = min(
        (nx.community.kernighan_lin_bisection(graph, seed=seed) for seed in range(8)),
        key=lambda halves: nx.cut_size(graph, *halves),
    )
    first = set(halves[0])
    # Equal halves leave some symbols cut off from all that they are piped to.
    for node in 2 * list(graph):
        is_astray = 2 * sum((other in first) != (node in first) for other in graph[node]) > len(graph[node])
        if is_astray and 0.35 <= len(first ^ {node}) / len(members) <= 0.65:
            first ^= {node}
    return [members[number] for number in first]

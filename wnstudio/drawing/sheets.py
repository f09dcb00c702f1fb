"""A drawing on paper: whole if it fits its page, or else divided where the fewest pipes are cut."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations

import networkx as nx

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
from wnstudio.project.project import Project

Sheets = list[tuple[str, View]]
"""Each with its title, which is empty for the whole."""
Blocks = frozenset[str]
_LEGEND_HEIGHT = 70
_FULL = 0.97
"""The load from which a part seldom fits its page."""
_ATTEMPTS, _MOST_OVERFLOW = 3, 0.22
_WORTH_TRYING = 1.2
_FEWEST_BLOCKS = 8
"""Halves of so few would be mostly tags."""


def fits(view: View) -> bool:
    size, (width, height) = view_rect(view).size(), view.options.room
    return size.width() <= width and size.height() <= height


def flowsheet_sheets(
    project: Project, network: Network, room: Room, options: ViewOptions = DEFAULT_OPTIONS
) -> Sheets:
    return _Cutter(project, network, replace(options, room=room, is_for_paper=True), on_site=False).sheets()


def site_plan_sheets(
    project: Project, network: Network, room: Room, options: ViewOptions = DEFAULT_OPTIONS
) -> Sheets:
    """Only what cannot be divided overflows its room."""
    return _Cutter(project, network, replace(options, room=room, is_for_paper=True), on_site=True).sheets()


class _Cutter:
    def __init__(self, project: Project, network: Network, options: ViewOptions, *, on_site: bool) -> None:
        self.project, self.subject, self.options = project, subject_of(project, network, options), options
        self.on_site, self.make = on_site, site_plan_view if on_site else flowsheet_view
        self.whole = design_graph(project, self.subject, options, on_site=on_site, gathers=False)
        self.width, self.height = (
            int(options.room[0] / CELL) - 1,
            max(9, (options.room[1] - _LEGEND_HEIGHT) / CELL),
        )

    def sheets(self) -> Sheets:
        everything = frozenset(self.whole.blocks)
        if self._load(everything) <= _WORTH_TRYING and (view := self._fitted(self.options)):
            return [("", view)]
        parts = self._joined([part for group in self._groups() for part in self._divided(group)])
        drawn = sorted((each for part in parts for each in self._drawn(part)), key=self._first_stream)
        numbers = {name: number for number, (part, _) in enumerate(drawn, 1) for name in part}
        sheets = [
            (f"sheet {number} of {len(drawn)}: {self._title(part)}", self._referring(view, numbers))
            for number, (part, view) in enumerate(drawn, 1)
        ]
        if self.on_site and len(self.project.plants) > 1 and len(sheets) > 2:
            key = key_plan_view(self.project, self.subject, self.options)
            sheets[:0] = [("key plan", key)] * fits(key)
        return sheets if len(drawn) > 1 else [("", drawn[0][1])]

    def _groups(self) -> list[Blocks]:
        """By plant, without the unused elements. A few shared symbols go with the plants that they serve."""
        blocks = self.whole.blocks
        pairs = [(link.source.block, link.target.block) for link in self.whole.links]
        used = {blocks[name].at for pair in pairs for name in pair}
        homes = {
            x.id: x.plant if self.on_site else x.frame
            for x in blocks.values()
            if x.at in used or not self.on_site
        }
        shared = [name for name, home in homes.items() if home is None]
        for name in 2 * shared * (len(shared) <= _FEWEST_BLOCKS):
            # On site, equipment stays with its unit.
            fellows = {x for x in shared if blocks[x].at == blocks[name].at} if self.on_site else {name}
            votes = Counter(
                homes[x] for pair in pairs if fellows.intersection(pair) for x in pair if homes[x]
            )
            homes |= dict.fromkeys(fellows, max(votes, key=votes.__getitem__, default=None))
        return [frozenset(x for x in homes if homes[x] == home) for home in dict.fromkeys(homes.values())]

    def _first_stream(self, sheet: tuple[Blocks, View]) -> float:
        own = (link.number for link in self.whole.links if link.source.block in sheet[0])
        return min(filter(None, own), default=math.inf)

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

    def _load(self, part: Blocks) -> float:
        """A guess at the share of a page that it takes."""
        graph = part_of(self.whole, part, gathers=self.on_site)
        needed = needed_ground(graph) / self.width if self.on_site else needed_height(graph, self.width)
        return needed / self.height

    def _fitted(self, options: ViewOptions) -> View | None:
        """What overflows a little is drawn again, for a room that is smaller by as much."""
        room = options.room
        for _ in range(_ATTEMPTS):
            view = replace(
                self.make(self.project, self.subject, replace(options, room=room)), options=options
            )
            if self.on_site and view.scale is None and _has_strays(view):
                break
            if fits(view):
                return view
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
        nodes = frozenset(self.whole.blocks[name].nozzles[0].node for name in part)
        options = replace(self.options, nodes=nodes)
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
        """Small parts share a sheet, those with the most pipes between them first."""
        refused: set[Blocks] = set()
        loads = {part: self._load(part) for part in parts}
        while True:
            owner = {name: part for part in parts for name in part}
            ends = ((x.source.block, x.target.block) for x in self.whole.links)
            between = Counter(owner[a] | owner[b] for a, b in ends)
            pairs = [
                (a, b)
                for a, b in combinations(parts, 2)
                if a | b not in refused and loads[a] + loads[b] < 1.5
                # On the ground, only neighbours can share a sheet; pipes tell which those are.
                if between[a | b] or not self.on_site
            ]
            if not pairs:
                return parts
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
        positions = {x.name: x.position_m or (0.0, 0.0) for x in placed(self.project).elements}
        spans = [max(along) - min(along) for along in zip(*(positions[name] for name in places), strict=True)]
        axis = int(spans[1] / self.options.room[1] > spans[0] / self.options.room[0])
        return sorted(places, key=lambda name: positions[name][axis])[: len(places) // 2]

    def _title(self, part: Blocks) -> str:
        own = {self.whole.blocks[name].plant for name in part}
        plants = [plant.name for plant in self.project.plants if plant.name in own]
        title = ", ".join(plants) or ("shared units" if self.project.plants else "site")
        is_heat = not self.on_site and all(self.whole.blocks[name].medium != "water" for name in part)
        return title + ", heat streams" * is_heat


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

"""A drawing on paper: whole if it fits its page, or else divided where the fewest pipes are cut."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import networkx as nx

from wnstudio.drawing.design_graph import design_graph, part_of
from wnstudio.drawing.flowsheet import flowsheet_view
from wnstudio.drawing.layout.graph import Graph
from wnstudio.drawing.layout.grid import CELL
from wnstudio.drawing.layout.ground import needed_ground
from wnstudio.drawing.layout.placing import needed_area
from wnstudio.drawing.network_scene import view_rect
from wnstudio.drawing.options import DEFAULT_OPTIONS, SHARED, Room, ViewOptions
from wnstudio.drawing.placement import placed
from wnstudio.drawing.site_plan import site_plan_view
from wnstudio.drawing.subject import Network, subject_of
from wnstudio.drawing.view import View
from wnstudio.drawing.water_overview import key_plan_view, plants_view
from wnstudio.project.project import Project

Sheets = list[tuple[str, View]]
"""Each with its title, which is empty for the whole."""
Blocks = frozenset[str]
_LEGEND_HEIGHT = 70
_FEWEST_PLANTS_WITH_A_KEY = 3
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
        self.cells = options.room[0] * (options.room[1] - _LEGEND_HEIGHT) / CELL**2

    def sheets(self) -> Sheets:
        everything = frozenset(self.whole.blocks)
        if self._load(everything) <= 1.15 and (view := self._fitted(self.options)):
            return [("", view)]
        plants = [*(plant.name for plant in self.project.plants), SHARED]
        groups = [
            frozenset(x for x in everything if (self.whole.blocks[x].plant or SHARED) == p) for p in plants
        ]
        parts = self._joined([part for group in groups if group for part in self._divided(group)])
        drawn = [each for part in parts for each in self._drawn(part)]
        titles = [self._title(part) for part, _ in drawn]
        sheets = []
        for number, (title, (_, view)) in enumerate(zip(titles, drawn, strict=True)):
            count, place = titles.count(title), titles[: number + 1].count(title)
            sheets.append((f"{title}, part {place} of {count}" if count > 1 else title, view))
        if len(self.project.plants) >= _FEWEST_PLANTS_WITH_A_KEY and len(sheets) > 2:
            key = (key_plan_view if self.on_site else plants_view)(self.project, self.subject, self.options)
            sheets[:0] = [("key plan" if self.on_site else "plants", key)] * fits(key)
        return sheets

    def _load(self, part: Blocks) -> float:
        """A guess at the share of a page that it takes."""
        graph = part_of(self.whole, part, gathers=self.on_site)
        return (needed_ground if self.on_site else needed_area)(graph) / self.cells

    def _fitted(self, options: ViewOptions) -> View | None:
        """What overflows a little is drawn once more, for a room that is smaller by as much."""
        view = self.make(self.project, self.subject, options)
        if not fits(view):
            size, (width, height) = view_rect(view).size(), options.room
            over = max(0.0, size.width() - width), max(0.0, size.height() - height)
            if over[0] > 0.15 * width or over[1] > 0.15 * height:
                return None
            smaller = (
                width - over[0] - 2 * CELL * bool(over[0]),
                height - over[1] - 2 * CELL * bool(over[1]),
            )
            view = replace(
                self.make(self.project, self.subject, replace(options, room=smaller)), options=options
            )
        return view if fits(view) else None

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
        halves = self._halves(part) if self._load(part) > 1 else ()
        yield from (each for half in halves for each in self._divided(half)) if halves else (part,)

    def _joined(self, parts: list[Blocks]) -> list[Blocks]:
        """Small parts share a sheet, those with the most pipes between them first."""
        refused: set[Blocks] = set()
        loads = {part: self._load(part) for part in parts}
        while True:
            owner = {name: part for part in parts for name in part}
            between = Counter(owner[x.source.block] | owner[x.target.block] for x in self.whole.links)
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
            if loads[a | b] > 1:
                refused.add(a | b)
            else:
                parts = [a | b if part == a else part for part in parts if part != b]

    def _halves(self, part: Blocks) -> tuple[Blocks, ...]:
        """None for what cannot be divided: a few symbols, or on the site plan one place."""
        owners = {x.id: x.at if self.on_site else x.id for x in self.whole.blocks.values() if x.id in part}
        members = list(dict.fromkeys(owners.values()))
        if len(members) < 2 or len(part) <= _FEWEST_BLOCKS:
            return ()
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
        return ", ".join(plants) or ("shared units" if self.project.plants else "site")


def _least_cut(whole: Graph, members: list[str]) -> list[str]:
    """The half that lies further upstream, by Kernighan and Lin's bisection."""
    index = {name: number for number, name in enumerate(members)}
    pairs = [(x.source.block, x.target.block) for x in whole.links]
    edges = [(index[a], index[b]) for a, b in pairs if a in index and b in index]
    graph: nx.Graph[int] = nx.Graph(edges)
    graph.add_nodes_from(index.values())
    halves = min(
        (nx.community.kernighan_lin_bisection(graph, seed=seed) for seed in range(8)),
        key=lambda halves: nx.cut_size(graph, *halves),
    )
    first = max(halves, key=lambda half: sum((a in half) - (b in half) for a, b in edges))
    return [members[number] for number in first]

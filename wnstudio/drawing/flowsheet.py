"""The flowsheet: from freshwater on the left to discharge on the right."""

from dataclasses import replace
from functools import partial

from wnstudio.drawing.design_graph import design_graph
from wnstudio.drawing.layout.graph import Graph
from wnstudio.drawing.layout.grid import CELL, Spot, nearest_spot
from wnstudio.drawing.layout.placing import flowsheet_spots
from wnstudio.drawing.legend import room_above_legend
from wnstudio.drawing.network_scene import NetworkScene
from wnstudio.drawing.options import DEFAULT_OPTIONS, ViewOptions
from wnstudio.drawing.subject import Network, subject_of
from wnstudio.drawing.symbols import ROUND_KINDS
from wnstudio.drawing.view import View, view_name
from wnstudio.project.project import Project

_PIECES = (*ROUND_KINDS, "stream end", "tag")
"""What comes and goes with a design."""
_FURTHEST = 600.0 * CELL


def flowsheet_view(
    project: Project, network: Network, options: ViewOptions = DEFAULT_OPTIONS, previous: View | None = None
) -> View:
    """Symbols stay where the previous view has them."""
    subject = subject_of(project, network, options)
    graph = design_graph(project, subject, options, on_site=False)
    return arranged(View(view_name("flowsheet", options), project, subject, options, graph, {}), previous)


def arranged(view: View, previous: View | None) -> View:
    """With a spot for each symbol."""
    if previous and previous.name != view.name:
        previous = None
    kept = (_lasting(previous, view.graph) if previous else {}) | _remembered(view, "kept")
    # Without the places of the others, a dragged symbol does not bear on their layout.
    pinned = kept | _remembered(view, "symbol") if kept else {}
    room = room_above_legend(view)
    spots = flowsheet_spots(view.graph, room, pinned, must_fit=view.options.is_for_paper)
    ways = previous.sheet.ways if previous else {}
    spots |= {name: spot for name, spot in kept.items() if name in spots}
    return replace(view, spots=spots, room=room, earlier_ways=ways)


def _remembered(view: View, kind: str) -> dict[str, Spot]:
    """From the project. Another design's equipment was other equipment, though it bore the same names."""
    is_same = kind == "symbol" or f"network:{view.graph.fingerprint}" in view.dragged
    return {
        name: nearest_spot(*(min(max(part, -_FURTHEST), _FURTHEST) for part in point))
        for name, block in view.graph.blocks.items()
        if (point := view.dragged.get(f"{kind}:{name}")) and (is_same or block.kind not in _PIECES)
    }


def _lasting(previous: View, graph: Graph) -> dict[str, Spot]:
    """The solver numbers equipment anew for each design, so a piece is also known by what it is piped to."""

    def neighbours(of: Graph) -> dict[str, set[tuple[str, str]]]:
        found: dict[str, set[tuple[str, str]]] = {name: set() for name in of.blocks}
        for link in of.links:
            found[link.source.block].add(("to", link.target.block))
            found[link.target.block].add(("from", link.source.block))
        return found

    old, before, now = previous.graph.blocks, neighbours(previous.graph), neighbours(graph)
    names = {name: name for name, block in graph.blocks.items() if name in old and block.kind not in _PIECES}
    pieces = [name for name, block in graph.blocks.items() if block.kind in _PIECES]
    shared = {link.key for link in graph.links} & {link.key for link in previous.graph.links}
    # An edit changes a few pipes and no name.
    if len(shared) >= 0.75 * min(len(graph.links), len(previous.graph.links)) - 2:
        # A piece that has moved to another plant would take that plant's frame along to its old spot.
        roles = {name: (block.kind, block.frame) for name, block in old.items()}
        names |= {x: x for x in pieces if roles.get(x) == (graph.blocks[x].kind, graph.blocks[x].frame)}

    def likeness(name: str, other: str) -> float:
        a, b = graph.blocks[name], old[other]
        if (a.kind, a.side, a.plant) != (b.kind, b.side, b.plant) or other in names.values():
            return 0.0
        common = {(way, names.get(far)) for way, far in now[name]} & before[other]
        return len(common) / max(1, len(now[name]), len(before[other]))

    for name in 3 * pieces:
        if name not in names and old:
            best = max(old, key=partial(likeness, name))
            if likeness(name, best) >= 0.5:
                names[name] = best
    return {name: previous.spots[other] for name, other in names.items()}


def flowsheet_scene(
    project: Project, network: Network, options: ViewOptions = DEFAULT_OPTIONS
) -> NetworkScene:
    return NetworkScene(flowsheet_view(project, network, options))

"""A large site by its plants: the water that is piped between them, and the elements that they share."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial
from statistics import fmean

from wnstudio.drawing.design_graph import design_graph
from wnstudio.drawing.flowsheet import arranged
from wnstudio.drawing.layout.graph import Block, Graph, Link, Terminal
from wnstudio.drawing.layout.ground import ground_scale, ground_spots, page_of, spread_over
from wnstudio.drawing.legend import room_above_legend
from wnstudio.drawing.options import DEFAULT_OPTIONS, SHARED, ViewOptions
from wnstudio.drawing.placement import placed
from wnstudio.drawing.subject import Network, subject_of
from wnstudio.drawing.symbols import SYMBOL_TITLES, symbol_kind
from wnstudio.drawing.tables.table import format_quantity
from wnstudio.drawing.view import View, view_name
from wnstudio.project.elements import Element, HeatStream
from wnstudio.project.project import Project

_MOST_PEERS = 5
"""More shared elements of one kind are drawn as one."""
_REMARK = "Water piped from plant to plant. What happens within a plant is in its own drawing."


def plants_view(
    project: Project, network: Network, options: ViewOptions = DEFAULT_OPTIONS, previous: View | None = None
) -> View:
    return arranged(_grouped("plants", project, network, options)[0], previous)


def key_plan_view(
    project: Project, network: Network, options: ViewOptions = DEFAULT_OPTIONS, previous: View | None = None
) -> View:
    """The same, with each plant as near to its place as there is room."""
    view, members = _grouped("key plan", project, network, options)
    view = replace(view, remark=f"{view.remark} Each is drawn as near to its place as there is room.")
    graph = replace(view.graph, is_on_site=True)
    room = room_above_legend(view)
    page = page_of(graph, room, must_fit=options.is_for_paper)
    positions = {element.name: element.position_m or (0.0, 0.0) for element in placed(project).elements}
    centres = {
        block: (fmean(positions[name][0] for name in names), fmean(positions[name][1] for name in names))
        for block, names in members.items()
    }
    centres = spread_over(graph, centres, page)
    return replace(
        view,
        graph=graph,
        room=room,
        spots=ground_spots(graph, centres, ground_scale(graph, centres, page, must_fit=True), page),
        earlier_ways=previous.sheet.ways if previous and previous.name == view.name else {},
    )


def _grouped(
    name: str, project: Project, network: Network, options: ViewOptions
) -> tuple[View, dict[str, list[str]]]:
    """A view with no spots yet, and the elements that each of its blocks stands for."""
    subject, options = subject_of(project, network, options), replace(options, plant=None, nodes=None)
    whole = design_graph(project, subject, options, on_site=False)
    places = {block.at for block in whole.blocks.values()}
    used = [element for element in project.elements if element.name in places]
    peers = Counter(symbol_kind(element) for element in used if not element.plant)

    def counts(plant: str) -> tuple[str, ...]:
        own = [element for element in used if element.plant == plant]
        streams = sum(isinstance(element, HeatStream) for element in own)
        numbers = {"unit": len(own) - streams, "heat stream": streams}
        return tuple(f"{count} {what}{'s' * (count > 1)}" for what, count in numbers.items() if count)

    def block(element: Element) -> Block:
        kind, own = symbol_kind(element), element.name
        if plant := element.plant:
            return Block(
                f"plant\n{plant}",
                None,
                "plant",
                plant,
                f"plant\n{plant}",
                None,
                holds=counts(plant),
                opens=plant,
            )
        if peers[kind] > _MOST_PEERS:
            title = f"{SYMBOL_TITLES[kind]} ({peers[kind]})"
            return Block(f"kind\n{kind}", None, kind, title, f"kind\n{kind}", None, opens=SHARED)
        return Block(own, own, kind, own, own, None, opens=SHARED)

    groups = {element.name: block(element) for element in used}
    flows: dict[tuple[str, str], float] = defaultdict(float)
    for link in whole.links:
        source, target = (groups[whole.blocks[end.block].at].id for end in (link.source, link.target))
        if source != target and link.flow_t_h:
            flows[source, target] += link.flow_t_h
    pipes = Counter(end for ends in flows for end in ends)
    blocks = {
        x.id: replace(x, rim_pipes=max(1, pipes[x.id])) if x.kind == "plant" else x for x in groups.values()
    }

    def terminal(group: str, end: str) -> Terminal:
        return Terminal(group, "rim" if blocks[group].rim_pipes else end)

    shown = partial(format_quantity, project.display_units, stored_unit="t/h")
    links = tuple(
        Link((a, b), terminal(a, "out"), terminal(b, "in"), flow, None, (shown(flow),))
        for (a, b), flow in flows.items()
    )
    members = {group: [name for name, each in groups.items() if each.id == group] for group in blocks}
    graph = Graph(blocks, links)
    remark = _REMARK + " A double click opens it." * (not options.is_for_paper)
    return View(view_name(name, options), project, subject, options, graph, {}, remark=remark), members

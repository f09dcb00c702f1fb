"""The site plan: units where they stand, and equipment beside the unit where it is."""

import math
from dataclasses import replace

from wnstudio.drawing.design_graph import design_graph
from wnstudio.drawing.layout.graph import Graph
from wnstudio.drawing.layout.ground import ground_scale, ground_spots, page_of, spread_over
from wnstudio.drawing.legend import room_above_legend
from wnstudio.drawing.network_scene import NetworkScene
from wnstudio.drawing.options import DEFAULT_OPTIONS, ViewOptions
from wnstudio.drawing.placement import placed
from wnstudio.drawing.subject import Network, subject_of
from wnstudio.drawing.view import View, view_name
from wnstudio.project.project import Project

_FURTHEST_NUDGE = 6
"""In cells. A plan whose units make way by more is not called to scale."""


def site_plan_view(
    project: Project, network: Network, options: ViewOptions = DEFAULT_OPTIONS, previous: View | None = None
) -> View:
    subject = subject_of(project, network, options)
    positions = {element.name: element.position_m or (0.0, 0.0) for element in placed(project).elements}
    graph = design_graph(project, subject, options, on_site=True)
    has_tags = any(block.kind == "tag" for block in graph.blocks.values())
    view = View(view_name("site_plan", options), project, subject, options, graph, {})
    # With the longest remark, since the legend takes room from the plan.
    longest = _remark(project, graph, is_nudged=True, is_spread=options.is_for_paper)
    room = room_above_legend(replace(view, remark=longest))
    page = page_of(graph, room, must_fit=options.is_for_paper)
    scale = ground_scale(graph, positions, page, must_fit=options.is_for_paper)
    spots = ground_spots(graph, positions, scale, page)
    nudges = [
        math.dist(spots[x.id], scale.spot(positions[x.id])) for x in graph.blocks.values() if x.id == x.at
    ]
    is_nudged = max(nudges, default=0.0) > _FURTHEST_NUDGE
    # Where no distance is given, there is no scale to lose.
    is_spread = not project.site_drawing and (
        options.is_for_paper and is_nudged if project.distances() else True
    )
    is_spread &= bool(nudges)
    if is_spread:
        positions = spread_over(graph, positions, page)
        scale = ground_scale(graph, positions, page, must_fit=True)
        spots = ground_spots(graph, positions, scale, page)
    has_zones = not (has_tags or is_spread)
    return replace(
        view,
        spots=spots,
        room=room,
        earlier_ways=previous.sheet.ways if previous and previous.name == view.name else {},
        origins={name: scale.spot(positions[b.at]) for name, b in graph.blocks.items() if b.kind != "tag"},
        zones={
            plant.name: scale.rect(*plant.zone_m) for plant in project.plants if plant.zone_m and has_zones
        },
        scale=scale if project.distances() and not is_spread else None,
        remark=_remark(project, graph, is_nudged, is_spread),
    )


def _remark(project: Project, graph: Graph, is_nudged: bool, is_spread: bool) -> str:
    if not project.distances():
        remark = "Not to scale: no distances are given."
    elif is_spread:
        remark = "Not to scale: units are spread over the page, in their order on the site."
    elif all(element.position_m for element in project.elements):
        remark = (
            f"Units stand to scale{', or as near as there is room' * is_nudged}; pipe runs are schematic."
        )
    else:
        remark = "Positions are fitted to the distances."
    is_gathered = any(block.rim_pipes for block in graph.blocks.values())
    return remark + " Pipes within one place are in the flowsheet." * is_gathered


def site_plan_scene(
    project: Project, network: Network, options: ViewOptions = DEFAULT_OPTIONS
) -> NetworkScene:
    return NetworkScene(site_plan_view(project, network, options))

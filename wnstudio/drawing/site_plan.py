"""The site plan: units where they stand, and equipment beside the unit where it is."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF

from wnstudio.drawing.design_graph import design_graph
from wnstudio.drawing.layout.graph import Graph
from wnstudio.drawing.layout.grid import CELL, centred
from wnstudio.drawing.layout.ground import ground_scale, ground_spots, page_of, spread_over
from wnstudio.drawing.legend import room_above_legend
from wnstudio.drawing.network_scene import NetworkScene
from wnstudio.drawing.options import DEFAULT_OPTIONS, ViewOptions
from wnstudio.drawing.placement import placed
from wnstudio.drawing.subject import Network, subject_of
from wnstudio.drawing.view import View, view_name
from wnstudio.project.fields import Point
from wnstudio.project.project import Project

_FURTHEST_NUDGE = 6
"""In cells. A plan whose units make way by more is not called to scale."""
_WIDEST_GAP = 2
"""Times the usual one, in a plan that is not to scale."""


def site_plan_view(
    project: Project, network: Network, options: ViewOptions = DEFAULT_OPTIONS, previous: View | None = None
) -> View:
    subject = subject_of(project, network, options)
    positions = {element.name: element.position_m or (0.0, 0.0) for element in placed(project).elements}
    graph = design_graph(project, subject, options, on_site=True)
    if options.is_for_paper:
        # The flowsheet has the figures, and the table under the plan adds lengths and sizes.
        graph = replace(graph, links=tuple(replace(link, facts=()) for link in graph.links))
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
        positions = spread_over(graph, _drawn_together(graph, positions), page)
        scale = ground_scale(graph, positions, page, must_fit=True)
        spots = ground_spots(graph, positions, scale, page)
    zones = {plant.name: scale.rect(*plant.zone_m) for plant in project.plants if plant.zone_m}
    if is_spread or any(block.kind == "tag" for block in graph.blocks.values()):
        zones = {}
    elif options.is_for_paper:
        # The scale suits the units. A zone that reaches far beyond them is cut off at the edge of the room.
        paper = centred(QPointF(), room[0] - 2 * CELL, room[1] - 2 * CELL)
        zones = {plant: zone & paper for plant, zone in zones.items()}
    return replace(
        view,
        spots=spots,
        room=room,
        earlier_ways=previous.sheet.ways if previous and previous.name == view.name else {},
        origins={name: scale.spot(positions[b.at]) for name, b in graph.blocks.items() if b.kind != "tag"},
        zones=zones,
        scale=scale if project.distances() and not is_spread else None,
        remark=_remark(project, graph, is_nudged, is_spread),
    )


def _drawn_together(graph: Graph, positions: Mapping[str, Point]) -> dict[str, Point]:
    """In the same order, with wide gaps narrowed: one far unit would leave the others in a heap."""
    drawn = np.array([positions[block.at] for block in graph.blocks.values() if block.id == block.at])
    points = np.array(list(positions.values()), dtype=float)
    for axis in (0, 1):
        stops = np.unique(drawn[:, axis])
        if len(gaps := np.diff(stops)) > 1:
            usual = np.quantile(gaps, 0.7, method="lower")
            closer = stops[0] + np.cumsum([0, *np.minimum(gaps, _WIDEST_GAP * usual)])
            # What is drawn elsewhere keeps its distance from the nearest edge, so that its tag points to it.
            points[:, axis] += np.interp(points[:, axis], stops, closer - stops)
    return {name: (x, y) for name, (x, y) in zip(positions, points.tolist(), strict=True)}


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

"""The site plan: units where they stand, and equipment beside the unit where it is."""

from dataclasses import replace

from wnstudio.drawing.design_graph import design_graph
from wnstudio.drawing.layout.ground import ground_scale, ground_spots
from wnstudio.drawing.legend import room_above_legend
from wnstudio.drawing.network_scene import NetworkScene
from wnstudio.drawing.options import DEFAULT_OPTIONS, ViewOptions
from wnstudio.drawing.placement import placed
from wnstudio.drawing.subject import Network, subject_of
from wnstudio.drawing.view import View, view_name
from wnstudio.project.project import Project


def site_plan_view(
    project: Project, network: Network, options: ViewOptions = DEFAULT_OPTIONS, previous: View | None = None
) -> View:
    subject = subject_of(project, network, options)
    positions = {element.name: element.position_m or (0.0, 0.0) for element in placed(project).elements}
    graph = design_graph(project, subject, options, on_site=True)
    has_tags = any(block.kind == "tag" for block in graph.blocks.values())
    view = View(view_name("site_plan", options), project, subject, options, graph, {})
    room = room_above_legend(view)
    scale = ground_scale(graph, positions, room, must_fit=options.is_for_paper)
    is_to_scale = bool(project.distances())
    if all(element.position_m for element in project.elements):
        remark = "Units stand to scale; equipment and pipe runs are schematic."
    else:
        remark = (
            "Positions are fitted to the distances."
            if is_to_scale
            else "Not to scale: no distances are given."
        )
    if any(block.rim_pipes for block in graph.blocks.values()):
        remark += " Pipes within one place are in the flowsheet."
    return replace(
        view,
        spots=ground_spots(graph, positions, scale, room),
        earlier_ways=previous.sheet.ways if previous and previous.name == view.name else {},
        origins={name: scale.spot(positions[b.at]) for name, b in graph.blocks.items() if b.kind != "tag"},
        zones={
            plant.name: scale.rect(*plant.zone_m) for plant in project.plants if plant.zone_m and not has_tags
        },
        scale=scale if is_to_scale else None,
        remark=remark,
    )


def site_plan_scene(
    project: Project, network: Network, options: ViewOptions = DEFAULT_OPTIONS
) -> NetworkScene:
    return NetworkScene(site_plan_view(project, network, options))

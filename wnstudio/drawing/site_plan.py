"""The site plan: units where they stand, and equipment beside the unit where it is."""

from wnstudio.drawing.layout.graph import design_graph
from wnstudio.drawing.layout.ground import ground_scale, ground_spots
from wnstudio.drawing.network_scene import NetworkScene
from wnstudio.drawing.options import DEFAULT_OPTIONS, ViewOptions
from wnstudio.drawing.placement import placed
from wnstudio.drawing.view import View, view_name
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project


def site_plan_view(
    project: Project, verified: VerifiedDesign, options: ViewOptions = DEFAULT_OPTIONS
) -> View:
    positions = {element.name: element.position_m or (0.0, 0.0) for element in placed(project).elements}
    graph = design_graph(project, verified, options, on_site=True)
    has_tags = any(block.kind == "tag" for block in graph.blocks.values())
    scale = ground_scale(graph, positions, rim=2.2 if has_tags else 0.5)
    is_to_scale = bool(project.distances())
    if all(element.position_m for element in project.elements):
        remark = "Units stand to scale; equipment and pipe runs are schematic."
    else:
        remark = (
            "Positions are fitted to the distances."
            if is_to_scale
            else "Not to scale: no distances are given."
        )
    return View(
        view_name("site_plan", options),
        project,
        verified,
        options,
        graph,
        ground_spots(graph, positions, scale),
        origins={name: scale.spot(positions[b.at]) for name, b in graph.blocks.items() if b.kind != "tag"},
        zones={
            plant.name: scale.rect(*plant.zone_m) for plant in project.plants if plant.zone_m and not has_tags
        },
        scale=scale if is_to_scale else None,
        remark=remark,
    )


def site_plan_scene(
    project: Project, verified: VerifiedDesign, options: ViewOptions = DEFAULT_OPTIONS
) -> NetworkScene:
    return NetworkScene(site_plan_view(project, verified, options))

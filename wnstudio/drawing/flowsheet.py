"""The flowsheet: from freshwater on the left to discharge on the right."""

from wnstudio.drawing.layout.graph import design_graph
from wnstudio.drawing.layout.slots import flowsheet_spots
from wnstudio.drawing.network_scene import NetworkScene
from wnstudio.drawing.options import DEFAULT_OPTIONS, ViewOptions
from wnstudio.drawing.view import View, view_name
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project


def flowsheet_view(
    project: Project, verified: VerifiedDesign, options: ViewOptions = DEFAULT_OPTIONS
) -> View:
    graph = design_graph(project, verified, options, on_site=False)
    return View(view_name("flowsheet", options), project, verified, options, graph, flowsheet_spots(graph))


def flowsheet_scene(
    project: Project, verified: VerifiedDesign, options: ViewOptions = DEFAULT_OPTIONS
) -> NetworkScene:
    return NetworkScene(flowsheet_view(project, verified, options))

"""The water network without its equipment, for where the whole flowsheet would be too small to read."""

from collections import defaultdict
from statistics import fmean
from typing import Literal

from wnstudio.drawing.layout.graph import Block, Graph, Link, Terminal
from wnstudio.drawing.layout.ground import ground_scale, ground_spots
from wnstudio.drawing.layout.slots import flowsheet_spots
from wnstudio.drawing.options import DEFAULT_OPTIONS
from wnstudio.drawing.placement import placed
from wnstudio.drawing.symbols import symbol_kind
from wnstudio.drawing.tables.table import format_quantity
from wnstudio.drawing.view import View
from wnstudio.network.interplant import unit_to_unit_flows
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.elements import Element
from wnstudio.project.project import Project

Detail = Literal["units", "plants", "kinds"]
_REMARKS: dict[Detail, str] = {
    "units": "Water from unit to unit. Heat exchange and shared mains are in the flowsheet.",
    "plants": "Water piped from plant to plant. What happens within a plant is in its flowsheet.",
    "kinds": "Water piped between kinds of unit. The flowsheets show each pipe.",
}
_PLURALS = {"source": "Sources", "process": "Process units", "demand": "Demands", "treatment": "Treatment"}


def overview_view(project: Project, verified: VerifiedDesign, detail: Detail, rows: int) -> View:
    graph, _ = _grouped(project, verified, detail, rows)
    return View(
        "overview",
        project,
        verified,
        DEFAULT_OPTIONS,
        graph,
        flowsheet_spots(graph, rows),
        remark=_REMARKS[detail],
    )


def key_plan_view(project: Project, verified: VerifiedDesign) -> View:
    """The plants and the shared elements on one page, for a site plan that takes several."""
    graph, members = _grouped(project, verified, "plants", len(project.elements))
    positions = {element.name: element.position_m or (0.0, 0.0) for element in placed(project).elements}
    centres = {
        block: (fmean(positions[name][0] for name in names), fmean(positions[name][1] for name in names))
        for block, names in members.items()
    }
    spots = ground_spots(
        graph, centres, ground_scale(graph, centres, rim=0.5, must_fit=True), clearance=(12, 11)
    )
    remark = "Water piped from plant to plant. Each is drawn as near to its place as there is room."
    return View("key plan", project, verified, DEFAULT_OPTIONS, graph, spots, remark=remark)


def _grouped(
    project: Project, verified: VerifiedDesign, detail: Detail, most_peers: int
) -> tuple[Graph, dict[str, list[str]]]:
    """The graph, and the elements that each of its blocks stands for."""
    places = {node: state.at for node, state in verified.states.items()}
    sites = set(places if detail == "units" else places.values())
    used = [element for element in project.elements if element.name in sites]

    def block(element: Element) -> Block:
        kind, name = symbol_kind(element), element.name
        if detail == "plants" and element.plant:
            return _group(f"plant\n{element.plant}", "plant", element.plant)
        peers = [e for e in used if type(e) is type(element) and (detail == "kinds" or not e.plant)]
        if detail != "units" and len(peers) > (most_peers if detail == "plants" else 1):
            return _group(f"kind\n{kind}", kind, f"{_PLURALS[kind]} ({len(peers)})")
        return Block(name, name, kind, name, name, element.plant if detail == "units" else None)

    blocks = {element.name: block(element) for element in used}
    flows: dict[tuple[str, str], float] = defaultdict(float)
    if detail == "units":
        flows |= unit_to_unit_flows(verified)
    else:
        for stream in verified.streams:
            source, target = (blocks[places[node]].id for node in (stream.source, stream.target))
            if source != target:
                flows[source, target] += stream.flow_t_h
    by_id = {each.id: each for each in blocks.values()}
    links = tuple(
        Link(
            (source, target),
            Terminal(source, "out"),
            Terminal(target, "in"),
            flow,
            None,
            (format_quantity(project.display_units, flow, "t/h"),),
            len({by_id[source].plant, by_id[target].plant} - {None}) == 2,
        )
        for (source, target), flow in flows.items()
    )
    members = {group: [name for name, each in blocks.items() if each.id == group] for group in by_id}
    return Graph(by_id, links), members


def _group(identity: str, kind: str, name: str) -> Block:
    return Block(identity, None, kind, name, identity, None)

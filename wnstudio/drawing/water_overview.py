"""The water network without its equipment, for where the whole flowsheet would be too small to read."""

from collections import defaultdict
from typing import Literal

from wnstudio.drawing.layout.graph import Block, Graph, Link, Terminal
from wnstudio.drawing.layout.slots import flowsheet_spots
from wnstudio.drawing.options import DEFAULT_OPTIONS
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
    "plants": "Water from plant to plant. Reuse within a plant and heat exchange are in the flowsheets.",
    "kinds": "Water between kinds of unit. Reuse within a kind and heat exchange are in the flowsheets.",
}
_PLURALS = {"source": "Sources", "process": "Process units", "demand": "Demands", "treatment": "Treatment"}


def overview_view(project: Project, verified: VerifiedDesign, detail: Detail, rows: int) -> View:
    used = [element for element in project.elements if element.name in verified.states]

    def block(element: Element) -> Block:
        kind, name = symbol_kind(element), element.name
        if detail == "plants" and element.plant:
            return Block(f"plant\n{element.plant}", None, "plant", element.plant, name, None)
        peers = [e for e in used if type(e) is type(element) and (detail == "kinds" or not e.plant)]
        if detail != "units" and len(peers) > 1:
            return Block(f"kind\n{kind}", None, kind, f"{_PLURALS[kind]} ({len(peers)})", name, None)
        return Block(name, name, kind, name, name, element.plant if detail == "units" else None)

    blocks = {element.name: block(element) for element in used}
    flows: dict[tuple[str, str], float] = defaultdict(float)
    for (source, target), flow in unit_to_unit_flows(verified).items():
        if detail == "units" or blocks[source].id != blocks[target].id:
            flows[blocks[source].id, blocks[target].id] += flow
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
    graph = Graph(by_id, links)
    spots = flowsheet_spots(graph, rows)
    return View("overview", project, verified, DEFAULT_OPTIONS, graph, spots, remark=_REMARKS[detail])

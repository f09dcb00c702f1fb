"""Menu entries that forbid or allow connections."""

from functools import partial

import networkx as nx
from PySide6.QtWidgets import QMenu

from wnstudio.gui.state.document import Document
from wnstudio.gui.widgets.text import menu_text
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project import edits

_MOST_OFFERED = 20
Pair = tuple[str, str]


def connections_through(design: VerifiedDesign, pipe: Pair) -> list[Pair]:
    """The pairs of units whose water takes this pipe. Rules name units, never equipment."""
    equipment = {node.name for node in design.design.equipment_nodes()}
    ends = [(stream.source, stream.target) for stream in design.streams]
    if pipe not in ends:
        return []

    def units_reached(start: str, edges: list[Pair]) -> list[str]:
        graph = nx.DiGraph([(a, b) for a, b in edges if a in equipment])
        return sorted(nx.descendants(graph, start) - equipment) if start in equipment else [start]

    origins = units_reached(pipe[0], [(b, a) for a, b in ends])
    return [(origin, target) for origin in origins for target in units_reached(pipe[1], ends)]


def _add_entry(menu: QMenu, document: Document, pair: Pair) -> None:
    forbid = pair not in document.project.rules.forbidden
    verb = "forbid" if forbid else "allow"
    change = partial(edits.set_forbidden, source=pair[0], target=pair[1], forbidden=forbid)
    text = menu_text(f"{verb.capitalize()} {pair[0]} → {pair[1]}")
    menu.addAction(text, lambda: document.try_edit(f"{verb} a connection", change))


def add_forbidding(menu: QMenu, document: Document) -> None:
    """For the selected pipe, forbidden connection or element."""
    project, key = document.project, document.selection.only
    outlets, inlets = project.outlets, edits.inlet_names(project)
    if isinstance(key, tuple):
        carried = connections_through(document.design, key) if document.design else []
        pairs = dict.fromkeys([*([key] if key in project.rules.forbidden else []), *carried])
        for pair in [(a, b) for a, b in pairs if a in outlets and b in inlets][:_MOST_OFFERED]:
            _add_entry(menu, document, pair)
    elif inlets:
        for outlet in (name for name, element in outlets.items() if element.name == key):
            submenu = menu.addMenu("&Forbid or allow" if outlet == key else "Forbid or allow its re&ject")
            for target in inlets:
                _add_entry(submenu, document, (outlet, target))

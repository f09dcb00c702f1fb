"""The menu of a pipe, a piece or a unit in an edited network."""

from functools import partial

from PySide6.QtWidgets import QMenu

from wnstudio.gui.networks.gestures import Dropping
from wnstudio.gui.networks.page import NetworkPage
from wnstudio.gui.widgets.text import menu_text
from wnstudio.project import network_nodes
from wnstudio.project.networks import Ends, MyDesign, StandingExchanger, places_of


def add_part_entries(menu: QMenu, page: NetworkPage) -> None:
    editing, key = page.editing, page.document.selection.only
    network = editing.network
    if isinstance(key, tuple) and key in network.links():
        menu.addAction("&Type its flow", partial(page.tables.reveal, key, focus=True))
        for kind, button in page.pieces.items():
            if button.isVisible():
                title = "Add an &exchanger with…" if kind == "exchanger" else f"Add a &{kind}"
                menu.addAction(title, partial(_drop, page, kind, key))
    elif isinstance(key, str) and key in network.pieces():
        _add_piece_entries(menu, page, key)
    else:
        if isinstance(key, str):
            menu.addAction("&Delete its pipes", partial(editing.delete, key))
        return
    if isinstance(network, MyDesign) and key in (*network.held_flows, *network.held_duties):
        menu.addAction("&Let the typed value go", partial(editing.let_go, key))
    menu.addAction("&Delete", partial(editing.delete, key))


def _drop(page: NetworkPage, kind: str, pipe: Ends) -> None:
    if kind == "exchanger":
        page.view.begin(Dropping(page.editing, kind, [pipe]))
    else:
        page.editing.drop(kind, [pipe])


def _add_piece_entries(menu: QMenu, page: NetworkPage, name: str) -> None:
    editing, piece = page.editing, page.editing.network.pieces()[name]
    if hasattr(piece, "duty_kw"):
        menu.addAction("&Type its duty", partial(page.tables.reveal, name, focus=True))
    hosts = menu.addMenu("&Move to")
    for place in network_nodes.places(page.document.project):
        action = hosts.addAction(menu_text(place), partial(editing.move, name, place))
        action.setCheckable(True)
        action.setChecked(place in places_of(piece).values())
    if isinstance(piece, StandingExchanger):
        menu.addAction("&Swap its hot and cold sides", partial(editing.swap_sides, name))

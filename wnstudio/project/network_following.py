"""Carries the renaming and removal of elements and utilities through a project's networks."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from wnstudio.project.elements import Demand, Process, Treatment
from wnstudio.project.networks import (
    StandingNetwork,
    StandingStreamPipe,
    StandingUtilityExchanger,
    places_of,
)
from wnstudio.project.project import Project
from wnstudio.project.rewiring import Rewiring, free_piece_name
from wnstudio.project.site import REJECT

NewNames = Mapping[str, str | None]
"""By the old name. None: it was removed."""


def networks_of(project: Project) -> list[StandingNetwork]:
    return [*([project.existing] if project.existing else []), *project.my_designs]


def names_in_use(project: Project) -> set[str]:
    """A piece that shares its name with one of today's is taken for that one, so new names avoid them all."""
    pieces = (name for network in networks_of(project) for name in network.pieces())
    return {element.name for element in project.elements}.union(pieces)


def _in_each(project: Project, change: Callable[[Rewiring[Any]], None]) -> Project:
    def changed(network: StandingNetwork) -> Any:
        wiring = Rewiring(network)
        change(wiring)
        return wiring.done()

    if not networks_of(project):
        return project
    existing = project.existing and changed(project.existing)
    return project.changed(
        existing=None if existing == StandingNetwork() else existing,
        my_designs=list(map(changed, project.my_designs)),
    )


def making_way_for(project: Project, names: Collection[str]) -> Project:
    """Equipment gives up the names that elements are about to take."""
    taken, new_names = names_in_use(project) | set(names), {}
    for network in networks_of(project):
        for name, piece in network.pieces().items():
            if name not in new_names and {name, *places_of(piece)}.intersection(names):
                new_names[name] = free_piece_name(network.kinds()[name], taken)
                taken.add(new_names[name])

    def rename(wiring: Rewiring[Any]) -> None:
        for old in new_names.keys() & wiring.pieces.keys():
            wiring.rename_piece(old, new_names[old])

    return _in_each(project, rename) if new_names else project


def networks_following_elements(project: Project, new_names: NewNames) -> Project:
    """`project` has the new elements already."""
    renamed = {old: new for old, new in new_names.items() if new is not None}
    hosts = {e.name for e in project.elements if isinstance(e, Process | Demand | Treatment)}

    def follow(wiring: Rewiring[Any]) -> None:
        for name in [name for name, new in new_names.items() if new is None]:
            _remove_element(wiring, name, hosts)
        wiring.rename_nodes(renamed | {old + REJECT: new + REJECT for old, new in renamed.items()})
        for node, at in wiring.places().items():
            if at in renamed:
                wiring.place(node, renamed[at])
        for ends, link in wiring.links.items():
            if isinstance(link, StandingStreamPipe) and link.stream in renamed:
                wiring.links[ends] = link.changed(stream=renamed[link.stream])

    return _in_each(making_way_for(project, renamed.values()), follow)


def _remove_element(wiring: Rewiring[Any], name: str, hosts: Collection[str]) -> None:
    """Its pipes go. Equipment that stood there moves to a unit that it is piped to, or else goes too."""
    for piece in list(wiring.pieces.values()):
        if any(wiring.stream_through(node) == name for node in places_of(piece)):
            wiring.remove_piece(piece.name)
    for node in (name, name + REJECT):
        wiring.disconnect(node)
    for piece in list(wiring.pieces.values()):
        places = wiring.places()
        ends = [end for ends in wiring.links if places_of(piece).keys() & ends for end in ends]
        near = (places.get(end, end.removesuffix(REJECT)) for end in ends)
        home = next((place for place in near if place in hosts), None)
        homeless = [node for node, at in places_of(piece).items() if at == name]
        if home:
            for node in homeless:
                wiring.place(node, home)
        elif homeless:
            wiring.remove_piece(piece.name)


def networks_following_utilities(project: Project, new_names: NewNames) -> Project:
    """A heater or cooler whose utility is removed falls back on the site's own."""

    def follow(wiring: Rewiring[Any]) -> None:
        for name, piece in wiring.pieces.items():
            if isinstance(piece, StandingUtilityExchanger) and piece.utility and piece.utility in new_names:
                wiring.pieces[name] = piece.changed(utility=new_names[piece.utility])

    return _in_each(project, follow)


def carried_over(network: StandingNetwork, earlier: Project, project: Project) -> StandingNetwork:
    """A network of the `earlier` project, less what it had of elements and utilities that are gone."""

    def nodes(of: Project) -> set[str]:
        return {element.name for element in of.elements}.union(of.outlets)

    def utilities(of: Project) -> set[str]:
        return {utility.name for utility in of.economics.more_utilities}

    holder = making_way_for(project.changed(existing=network, my_designs=()), nodes(project) - nodes(earlier))
    holder = networks_following_elements(holder, dict.fromkeys(nodes(earlier) - nodes(project)))
    holder = networks_following_utilities(holder, dict.fromkeys(utilities(earlier) - utilities(project)))
    return holder.existing or StandingNetwork()

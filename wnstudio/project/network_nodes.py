"""The inlets and outlets that a network's pipes can join, and the places where its equipment can stand."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

from wnstudio.project.elements import Demand, HeatStream, Process, Source, Treatment
from wnstudio.project.networks import Link, StandingNetwork, StandingStreamPipe, places_of
from wnstudio.project.project import Project
from wnstudio.project.rewiring import Rewiring
from wnstudio.project.site import REJECT


def _equipment_nodes(network: StandingNetwork) -> list[str]:
    return [node for piece in network.pieces().values() for node in places_of(piece)]


def outlets(project: Project, network: StandingNetwork) -> list[str]:
    """A heat stream's name is its start here, and its end among the inlets."""
    return [*project.outlets, *(stream.name for stream in project.heat_streams), *_equipment_nodes(network)]


def inlets(project: Project, network: StandingNetwork) -> list[str]:
    return [e.name for e in project.elements if not isinstance(e, Source)] + _equipment_nodes(network)


def places(project: Project) -> list[str]:
    return [e.name for e in project.elements if isinstance(e, Process | Demand | Treatment | HeatStream)]


def drawable(project: Project, network: StandingNetwork) -> StandingNetwork:
    """Without the pipes that lead from or to nowhere, as they may in a file that was edited by hand."""
    sources, targets, wiring = (
        set(outlets(project, network)),
        set(inlets(project, network)),
        Rewiring(network),
    )
    wiring.links = {(a, b): link for (a, b), link in wiring.links.items() if a in sources and b in targets}
    return wiring.done()


def nearest_places(project: Project, wiring: Rewiring[Any], links: Sequence[Link]) -> tuple[str, ...] | None:
    """Where a piece on one pipe stands, or the sides of an exchanger on two. None if there is no place.

    Of the places at the pipes' ends, it takes those that the rule `heat_exchange` allows and that need the
    least pipe. A heat stream never leaves its own place.
    """
    distances, standing, hosts = project.distances(), wiring.places(), places(project)
    plants = {element.name: element.plant for element in project.elements}
    ends = [
        [standing.get(node) or (node if node in plants else node.removesuffix(REJECT)) for node in link.ends]
        for link in links
    ]
    near = [at for pair in ends for at in reversed(pair) if at in hosts] or hosts

    def choices(link: Link, own: list[str]) -> Iterable[str]:
        if isinstance(link, StandingStreamPipe):
            return [link.stream]
        return dict.fromkeys([*(at for at in reversed(own) if at in hosts), *near])

    def unfitness(chosen: tuple[str, ...]) -> tuple[bool, float]:
        apart = {
            "same_site": len(set(chosen)) > 1,
            "same_plant": len({plants.get(at) for at in chosen}) > 1,
            "any_plant": False,
        }
        routes = [frozenset((at, end)) for at, own in zip(chosen, ends, strict=True) for end in own]
        return apart[project.rules.heat_exchange], sum(distances.get(route, 0.0) for route in routes)

    return min(product(*map(choices, links, ends)), key=unfitness, default=None)

"""Checks of today's network. It may break limits or not balance, but what it names must exist."""

from collections import Counter
from collections.abc import Iterator

from wnstudio.project.elements import Demand, Discharge, HeatStream, Process, Source, Treatment
from wnstudio.project.networks import PIECE_SECTIONS, StandingNetwork, StandingPipe, place_keys, places_of
from wnstudio.project.problems import Problem
from wnstudio.project.project import Project


def existing_problems(project: Project) -> Iterator[Problem]:
    if project.existing:
        yield from _names(project, project.existing)
        yield from _pieces(project, project.existing)
        yield from _pipes(project, project.existing)


def _names(project: Project, network: StandingNetwork) -> Iterator[Problem]:
    pieces = [piece for key in PIECE_SECTIONS.values() for piece in getattr(network, key)]
    names = Counter(name for piece in pieces for name in {piece.name, *place_keys(piece)})
    taken = {element.name for element in project.elements} | project.outlets.keys()
    for name in sorted(names):
        if name in taken:
            yield Problem("existing", name, "this piece of equipment has the name of an element or an outlet")
        elif names[name] > 1 and names[name.rpartition(".")[0]] < 2:
            yield Problem("existing", name, "more than one piece of equipment has this name")


def _pieces(project: Project, network: StandingNetwork) -> Iterator[Problem]:
    hosts = {e.name for e in project.elements if isinstance(e, Process | Demand | Treatment | HeatStream)}
    for name, piece in network.pieces().items():
        for key in place_keys(piece).values():
            if (at := getattr(piece, key)) not in hosts:
                cause = f'"{at}" is no process unit, demand, treatment unit or heat stream'
                yield Problem("existing", f"{name}.{key}", cause)
    for side, items in (("hot", network.heaters), ("cold", network.coolers)):
        known = {None, *(each.name for each in project.economics.more_utilities if each.kind == side)}
        for item in items:
            if item.utility not in known:
                yield Problem("existing", f"{item.name}.utility", f'"{item.utility}" is no {side} utility')


def _pipes(project: Project, network: StandingNetwork) -> Iterator[Problem]:
    equipment = {node: at for piece in network.pieces().values() for node, at in places_of(piece).items()}
    elements = {element.name: element for element in project.elements}
    rejects = project.outlets.keys() - elements.keys()

    def water_end(node: str, is_start: bool) -> str | None:
        if node in rejects:
            return None if is_start else f"no water enters {node}"
        if node in equipment:
            return None
        if node not in elements:
            return f'nothing is named "{node}"'
        if isinstance(elements[node], HeatStream):
            return f"{node} is a heat stream, and carries no water"
        closed = isinstance(elements[node], Demand | Discharge if is_start else Source)
        return f"no water {'leaves' if is_start else 'enters'} {node}" if closed else None

    def stream_end(node: str, stream: str) -> str | None:
        if not isinstance(elements.get(stream), HeatStream):
            return f'"{stream}" is no heat stream'
        return None if stream in (node, equipment.get(node)) else f"{node} is no equipment at {stream}"

    counts = Counter(link.ends for link in network.all_links)
    for (a, b), link in network.links().items():
        if isinstance(link, StandingPipe):
            causes = [water_end(a, True), water_end(b, False)]
        else:
            causes = [stream_end(a, link.stream), stream_end(b, link.stream)]
        if counts[a, b] > 1:
            causes.append("this pipe is listed more than once; add up its flows")
        for cause in dict.fromkeys(filter(None, causes)):
            yield Problem("existing", f"{a} to {b}", cause)

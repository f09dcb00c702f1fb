"""The network that a drawing shows, with whatever is known of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from wnstudio.drawing.layout.graph import Graph, Status
from wnstudio.drawing.options import Part, ViewOptions
from wnstudio.drawing.tables.pipes import shared_temperature
from wnstudio.network.design import Design, Pipe
from wnstudio.network.figures import NetworkFigures
from wnstudio.network.standing import today_design
from wnstudio.network.stream_numbers import Ends, stream_numbers
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.network.works import list_of_works
from wnstudio.project.project import Project
from wnstudio.project.site import Site
from wnstudio.project.units import DisplayUnits


@dataclass(frozen=True)
class Subject:
    design: Design
    """All that is drawn. It need not balance."""
    figures: NetworkFigures | None = None
    """Of the design, or of its working part."""
    statuses: Mapping[Part, Status] = field(default_factory=dict)
    numbered: Design | None = None
    """The part that has stream numbers, where that is not as below."""
    graphs: dict[object, tuple[Project, Graph]] = field(default_factory=dict, init=False, compare=False)
    """What `design_graph` has built of it."""

    @cached_property
    def numbers(self) -> dict[Ends, int]:
        """What a retrofit leaves idle has none."""
        in_use = self.figures.design if self.statuses and self.figures else self.design
        return stream_numbers(self.numbered or in_use)

    def shared_temperature(self, units: DisplayUnits) -> str:
        return shared_temperature(units, self.figures) if self.figures else ""


Network = NetworkFigures | Design | Subject


def subject_of(project: Project, network: Network, options: ViewOptions) -> Subject:
    if isinstance(network, Subject):
        return network
    if isinstance(network, Design):
        return Subject(network)
    if isinstance(network, VerifiedDesign) and project.existing and not options.marked:
        return _retrofit(Site.of(project), network)
    return Subject(network.design, network)


def _retrofit(site: Site, verified: VerifiedDesign) -> Subject:
    """With the parts of today's network that it leaves idle."""
    design, today, works = verified.design, today_design(site), list_of_works(site, verified)
    statuses: dict[Part, Status] = {work.key: work.status for work in works if work.status != "idle"}
    statuses = {work.key: work.status for work in works} | statuses
    idle = {key for key, status in statuses.items() if status == "idle"}
    idle -= {name for node in design.equipment_nodes() for name in (node.name, node.piece)}
    design = replace(
        design,
        exchangers=(*design.exchangers, *(replace(x, duty_kw=0) for x in today.exchangers if x.name in idle)),
        heaters=(*design.heaters, *(replace(x, duty_kw=0) for x in today.heaters if x.name in idle)),
        coolers=(*design.coolers, *(replace(x, duty_kw=0) for x in today.coolers if x.name in idle)),
        junctions=(*design.junctions, *(x for x in today.junctions if x.name in idle)),
    )
    places = {node.name: node.at for node in design.equipment_nodes()}
    # A name of today's may now be that of a junction elsewhere.
    moved = {node.name for node in today.equipment_nodes() if places.get(node.name) != node.at}
    ends = [(pipe.source, pipe.target) for pipe in today.pipes]
    pipes = [Pipe(*pair, 0.0) for pair in ends if pair in idle and moved.isdisjoint(pair)]
    return Subject(replace(design, pipes=(*design.pipes, *pipes)), verified, statuses)

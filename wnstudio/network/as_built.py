"""A design as it stands once it is built, to be run under other conditions."""

from collections.abc import Iterable
from statistics import fmean

from wnstudio.network.assessment import assess
from wnstudio.network.design import Design
from wnstudio.network.figures import standing_of
from wnstudio.network.reuse import taking_over
from wnstudio.network.standing import design_of, with_areas
from wnstudio.network.study_simplicity import surcharged
from wnstudio.project.economics import T_H_PER_KG_S
from wnstudio.project.fields import LARGEST, Amount, Record
from wnstudio.project.networks import StandingNetwork
from wnstudio.project.project import Project
from wnstudio.project.site import Site


class AsBuilt(Record):
    title: str
    network: StandingNetwork
    treatment_t_h: dict[str, Amount]
    """The capacity of each treatment unit."""

    @classmethod
    def of(cls, project: Project, design: Design, title: str) -> "AsBuilt":
        """Each part has the size that the design needs, or that which stands today if it is larger."""
        site = Site.of(project)
        if (today := with_areas(site).existing) and design == design_of(today):  # its idle parts stand too
            capacities = {unit.name: unit.existing_flow_t_h for unit in site.of_kind("treatment")}
            return cls(title=title, network=today, treatment_t_h=capacities)
        figures = assess(site, taking_over(site, design))
        flows = {name: state.flow_t_h for name, state in figures.states.items()}
        capacities = {
            u.name: max(u.existing_flow_t_h, flows.get(u.name, 0.0)) for u in site.of_kind("treatment")
        }
        return cls(title=title, network=standing_of(figures), treatment_t_h=capacities)

    def standing_in(self, project: Project) -> Project:
        """The project in which this stands, and nothing more may be built."""
        treatments = [
            unit.changed(existing_flow_t_h=self.treatment_t_h.get(unit.name) or None)
            for unit in project.treatments
        ]
        rules = project.rules.changed(max_investment=0)
        return project.changed(existing=self.network, treatments=treatments, rules=rules)


def with_dear_enlargements(project: Project, cost_per_y: float) -> Project:
    """Any pipe, exchanger or treatment unit may be enlarged: at this cost each, and ten times that for a
    typical size more. So few parts are, and by no more than is needed.
    """
    dear, existing = surcharged(project, cost_per_y), project.existing or StandingNetwork()
    if not project.rules.piping_cost:
        dear = dear.changed(distances_m=[(*route, 1) for route in dear.pipe_routes()])

    def by_size(sizes: Iterable[float | None]) -> float:
        return min(LARGEST, 10 * cost_per_y / fmean([size for size in sizes if size] or [1.0]))

    economics, factor = dear.economics, dear.economics.annualisation_factor or 1.0
    per_t_h = by_size(pipe.capacity_t_h for pipe in existing.pipes)
    metres = fmean([distance for distance in dear.distances().values() if distance] or [1.0])
    per_m2 = by_size(getattr(piece, "area_m2", None) for piece in existing.pieces().values())
    treating = {"capital_cost": min(LARGEST, per_t_h / factor), "capital_exponent": 1}
    return dear.changed(
        economics=economics.changed(
            annualisation_factor=factor,
            piping=economics.piping.changed(
                cost_per_m_y=min(LARGEST, per_t_h * T_H_PER_KG_S / metres), exponent=1
            ),
            exchanger=economics.exchanger.changed(area_cost_per_y=per_m2, area_exponent=1),
        ),
        treatments=[unit.changed(**treating) for unit in dear.treatments],
    )

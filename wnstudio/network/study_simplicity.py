"""Simplicity against cost: the cheapest design found for each number of pipes and exchangers.

Its searches put a rising surcharge on each pipe and each exchanger, heater and cooler. A surcharge leaves the
best flows of any one network as they are, so it only steers the choice of network.
"""

from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.economics import ExchangerCost, Utility
from wnstudio.project.fields import LARGEST
from wnstudio.project.project import Project

SURCHARGES = (0.0, 0.05, 0.15, 0.5, 2.0, 30.0)
"""For each part, as a share of the cheapest design's mean cost of a part."""


def part_count(verified: VerifiedDesign) -> int:
    """Pipes, exchangers, heaters and coolers."""
    return len(verified.streams) + len(verified.heat_transfers)


def steered(project: Project, search: int, cheapest: VerifiedDesign) -> Project:
    mean = (cheapest.total_annual_cost or 1.0) / max(1, part_count(cheapest))
    return surcharged(project, SURCHARGES[search] * mean)


def surcharged(project: Project, surcharge: float) -> Project:
    """So much a year for each part that is built or enlarged. The budget goes, since no one pays this."""
    economics, piping = project.economics, project.economics.piping
    project = project.changed(rules=project.rules.changed(max_investment=None))
    if not project.rules.piping_cost:
        # Connections are charged only with piping cost on, so turn it on with pipes that are still free.
        piping = piping.changed(
            cost_per_m_y=0, fixed_cost_per_m_y=0, pumping_cost_per_m_y=0, connection_cost_per_y=0
        )
        distances = [(*route, 0) for route in project.pipe_routes()]
        project = project.changed(rules=project.rules.changed(piping_cost=True), distances_m=distances)

    def dearer(law: ExchangerCost) -> ExchangerCost:
        return law.changed(fixed_cost_per_y=min(LARGEST, law.fixed_cost_per_y + surcharge))

    def with_dearer(utility: Utility) -> Utility:
        return utility.changed(exchanger=dearer(utility.exchanger)) if utility.exchanger else utility

    return project.changed(
        economics=economics.changed(
            piping=piping.changed(
                connection_cost_per_y=min(LARGEST, piping.connection_cost_per_y + surcharge)
            ),
            exchanger=dearer(economics.exchanger),
            hot_utility=with_dearer(economics.hot_utility),
            cold_utility=with_dearer(economics.cold_utility),
            more_utilities=list(map(with_dearer, economics.more_utilities)),
        )
    )

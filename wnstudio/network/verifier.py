"""The gate that every design passes before anyone sees it. It shares no equation with the model."""

from collections.abc import Iterator
from dataclasses import dataclass

from wnstudio.network.costs import Costs, as_investment, capital_costs
from wnstudio.network.design import Design
from wnstudio.network.faults import DesignRejected as DesignRejected
from wnstudio.network.faults import Fault
from wnstudio.network.figures import NetworkFigures, figures_of
from wnstudio.network.flow_checks import flow_faults
from wnstudio.network.form_checks import malformed_parts
from wnstudio.network.heat_streams import stream_faults, unbalanced_shares
from wnstudio.network.rule_checks import broken_budget, broken_rules, overdrawn_utilities
from wnstudio.network.standing import Installed, false_claims
from wnstudio.network.state_checks import lost_loads, state_faults, tight_approaches
from wnstudio.network.states import node_states
from wnstudio.project.site import Site


@dataclass(frozen=True)
class VerifiedDesign(NetworkFigures):
    """A design that holds, with all that follows from it. Only `verify` makes one."""

    costs: Costs
    capital_per_y: float
    investment: float | None
    """None if the annualisation factor is 0."""

    @property
    def total_annual_cost(self) -> float:
        return self.costs.total

    @property
    def running_cost(self) -> float:
        return self.running.total


def verify(site: Site, design: Design) -> VerifiedDesign:
    """Recomputes the design from its flows and duties. Raises DesignRejected if anything fails."""
    installed = Installed.of(site)
    # Each round relies on the one before: states mean nothing while the flows do not balance.
    _reject(*malformed_parts(site, design), *false_claims(site, design, installed))
    _reject(*flow_faults(site, design), *unbalanced_shares(design))
    figures = figures_of(site, design, node_states(site, design), installed)
    _reject(*missed_limits(site, figures), *lost_loads(site, design, figures.states))
    capital = capital_costs(site, figures.states, figures.streams, figures.heat_transfers, installed)
    investment = as_investment(site, capital.total)
    _reject(*broken_budget(site, investment))
    costs = figures.running + capital
    return VerifiedDesign(**vars(figures), costs=costs, capital_per_y=capital.total, investment=investment)


def missed_limits(site: Site, figures: NetworkFigures) -> Iterator[Fault]:
    """All but those on flows and on the investment."""
    yield from state_faults(site, figures.states)
    yield from stream_faults(site, figures.design, figures.stream_states)
    yield from tight_approaches(site, figures.heat_transfers)
    yield from overdrawn_utilities(site, figures.utilities)
    yield from broken_rules(site, figures.design)


def _reject(*faults: Fault) -> None:
    if faults:
        raise DesignRejected(faults)

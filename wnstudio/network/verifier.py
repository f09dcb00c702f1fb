"""The gate that every design passes before anyone sees it. It shares no equation with the model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from wnstudio.network.costs import Costs, Stream, annual_costs, streams_of
from wnstudio.network.design import Design
from wnstudio.network.faults import DesignRejected as DesignRejected
from wnstudio.network.faults import Fault
from wnstudio.network.flow_checks import flow_faults, malformed_parts
from wnstudio.network.heat_transfer import HeatTransfer, heat_transfers
from wnstudio.network.rule_checks import broken_rules
from wnstudio.network.state_checks import state_faults, tight_approaches
from wnstudio.network.states import NodeState, node_states
from wnstudio.project.site import Site


@dataclass(frozen=True)
class VerifiedDesign:
    """A design that holds, with all that follows from it. Only `verify` makes one."""

    design: Design
    states: Mapping[str, NodeState]
    """By node. A source or treatment unit that is not used has no entry."""
    streams: tuple[Stream, ...]
    heat_transfers: tuple[HeatTransfer, ...]
    costs: Costs
    freshwater_t_h: float

    @property
    def total_annual_cost(self) -> float:
        return self.costs.total

    @property
    def hot_utility_kw(self) -> float:
        return math.fsum(heater.duty_kw for heater in self.design.heaters)

    @property
    def cold_utility_kw(self) -> float:
        return math.fsum(cooler.duty_kw for cooler in self.design.coolers)

    @property
    def recovered_kw(self) -> float:
        return math.fsum(exchanger.duty_kw for exchanger in self.design.exchangers)


def verify(site: Site, design: Design) -> VerifiedDesign:
    """Recomputes the design from its flows and duties. Raises DesignRejected if anything fails."""
    # Each round relies on the one before: states mean nothing while the flows do not balance.
    _reject(*malformed_parts(site, design))
    _reject(*flow_faults(site, design))
    states = node_states(site, design)
    transfers = heat_transfers(site.economics, design, states)
    _reject(
        *state_faults(site, design, states), *tight_approaches(site, transfers), *broken_rules(site, design)
    )
    streams = streams_of(site, design, states)
    fresh = [
        states[name].flow_t_h for name, unit in site.units.items() if unit.is_freshwater and name in states
    ]
    costs = annual_costs(site, states, streams, transfers)
    return VerifiedDesign(design, states, streams, transfers, costs, math.fsum(fresh))


def _reject(*faults: Fault) -> None:
    if faults:
        raise DesignRejected(faults)

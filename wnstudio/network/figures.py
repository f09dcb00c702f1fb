"""All that follows from a network's flows and duties, whether or not it holds."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass

from wnstudio.network.costs import Costs, Stream, UtilityUse, running_costs, streams_of, utility_uses
from wnstudio.network.design import Design
from wnstudio.network.heat_streams import Branch, StreamState, branches_of, stream_states
from wnstudio.network.heat_transfer import HeatTransfer, heat_transfers
from wnstudio.network.standing import Installed
from wnstudio.network.states import NodeState
from wnstudio.project.networks import StandingNetwork
from wnstudio.project.site import Site


@dataclass(frozen=True)
class NetworkFigures:
    """What a drawing or a table needs. Only its two subclasses say whether the network holds."""

    design: Design
    states: Mapping[str, NodeState]
    """By node that carries water. A source or treatment unit that is not used has no entry."""
    streams: tuple[Stream, ...]
    stream_states: Mapping[str, StreamState]
    """By equipment node that carries a heat stream, and by the name of each such stream."""
    branches: tuple[Branch, ...]
    heat_transfers: tuple[HeatTransfer, ...]
    utilities: tuple[UtilityUse, ...]
    running: Costs
    """All but the capital of treatment, exchangers and pipes."""
    freshwater_t_h: float
    co2_t_per_y: float | None
    """From the utilities that have a figure for it. None if the site has no such utility."""

    @property
    def hot_utility_kw(self) -> float:
        return math.fsum(heater.duty_kw for heater in self.design.heaters)

    @property
    def cold_utility_kw(self) -> float:
        return math.fsum(cooler.duty_kw for cooler in self.design.coolers)

    @property
    def recovered_kw(self) -> float:
        return math.fsum(exchanger.duty_kw for exchanger in self.design.exchangers)


def figures_of(
    site: Site, design: Design, states: Mapping[str, NodeState], installed: Installed
) -> NetworkFigures:
    """For a design with no malformed part."""
    streams, uses = streams_of(site, design, states, installed), utility_uses(site, design)
    carried = stream_states(site, design)
    fresh = [
        states[name].flow_t_h for name, unit in site.units.items() if unit.is_freshwater and name in states
    ]
    counts_co2 = any(utility.co2_kg_per_kwh is not None for utility in site.utilities.values())
    return NetworkFigures(
        design,
        states,
        streams,
        carried,
        branches_of(design, carried),
        heat_transfers(site, design, states, carried, installed.areas_m2),
        uses,
        running_costs(site, states, streams, uses),
        math.fsum(fresh),
        math.fsum(use.co2_t_per_y or 0.0 for use in uses) if counts_co2 else None,
    )


def standing_of(figures: NetworkFigures) -> StandingNetwork:
    """The network as it stands once built: each part has the size that it needs, or its old one if larger."""
    design = figures.design
    areas = {
        t.name: max(t.area_m2, t.installed_m2) for t in figures.heat_transfers if math.isfinite(t.area_m2)
    }
    spare = {(s.source, s.target): s.installed_t_h for s in figures.streams if s.installed_t_h > s.flow_t_h}
    pipes = [
        {
            "from": p.source,
            "to": p.target,
            "flow_t_h": p.flow_t_h,
            "max_flow_t_h": spare.get((p.source, p.target)),
        }
        for p in design.pipes
    ]
    pieces = {
        key: [asdict(item) | {"area_m2": areas.get(item.name)} for item in getattr(design, key)]
        for key in ("exchangers", "heaters", "coolers")
    }
    return StandingNetwork.model_validate(
        pieces
        | {"pipes": pipes, "junctions": [asdict(item) for item in design.junctions]}
        | {"stream_pipes": [asdict(pipe) | {"share": min(pipe.share, 1.0)} for pipe in design.stream_pipes]}
    )

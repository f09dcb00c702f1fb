"""The gate that every design passes before anyone sees it. It shares no equation with the model."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import networkx as nx

from wnstudio.network import tolerances
from wnstudio.network.costs import Costs, Stream, annual_costs, streams_of
from wnstudio.network.design import Design
from wnstudio.network.heat_transfer import HeatTransfer, heat_transfers
from wnstudio.network.rule_checks import broken_rules
from wnstudio.network.states import NodeState, NoSteadyState, flow_totals, node_states
from wnstudio.project.fields import LARGEST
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


class DesignRejected(ValueError):
    def __init__(self, faults: Iterable[str]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "; ".join(self.faults)


def verify(site: Site, design: Design) -> VerifiedDesign:
    """Recomputes the design from its flows and duties. Raises DesignRejected if anything fails."""
    # Each round relies on the one before: states mean nothing while the flows do not balance.
    _reject(*_malformed_equipment(site, design), *_malformed_pipes(site, design))
    _reject(*_flow_faults(site, design), *_unfed_nodes(site, design))
    try:
        states = node_states(site, design)
    except NoSteadyState as error:
        raise DesignRejected([str(error)]) from None
    transfers = heat_transfers(site.economics, design, states)
    _reject(*_missed_limits(site, states), *_tight_approaches(site, transfers), *broken_rules(site, design))
    streams = streams_of(site, design, states)
    fresh = [
        states[name].flow_t_h for name, unit in site.units.items() if unit.is_freshwater and name in states
    ]
    costs = annual_costs(site, states, streams, transfers)
    return VerifiedDesign(design, states, streams, transfers, costs, math.fsum(fresh))


def _reject(*faults: str) -> None:
    if faults:
        raise DesignRejected(faults)


def _is_positive(value: float) -> bool:
    # Beyond LARGEST, sums overflow, and infinite flows would balance each other.
    return 0 < value <= LARGEST


def _malformed_equipment(site: Site, design: Design) -> Iterator[str]:
    nodes = list(design.equipment_nodes())
    names = [*site.units, *(node.name for node in nodes), *(item.name for item in design.exchangers)]
    for name, count in Counter(names).items():
        if count > 1:
            yield f"the name {name} is used {count} times"
    for node in nodes:
        if node.at not in site.units or not site.units[node.at].hosts_equipment:
            yield f"{node.name} stands at {node.at}, which is no process unit, demand or treatment unit"
    duties = [(item.name, item.duty_kw) for item in design.exchangers]
    duties += [(item.name, item.duty_kw) for item in design.heaters + design.coolers]
    for name, duty in duties:
        if not _is_positive(duty):
            yield f"{name} has a duty of {duty:g} kW"


def _malformed_pipes(site: Site, design: Design) -> Iterator[str]:
    equipment = {node.name for node in design.equipment_nodes()}
    outlets = equipment | {name for name, unit in site.units.items() if unit.has_outlet}
    inlets = equipment | {name for name, unit in site.units.items() if unit.has_inlet}
    for pipe in design.pipes:
        if pipe.source not in outlets or pipe.target not in inlets:
            yield f"no pipe can run {pipe.source} → {pipe.target}"
        if not _is_positive(pipe.flow_t_h):
            yield f"{pipe.source} → {pipe.target} has a flow of {pipe.flow_t_h:g} t/h"
    for (source, target), count in Counter((pipe.source, pipe.target) for pipe in design.pipes).items():
        if count > 1:
            yield f"{source} → {target} is listed {count} times"


def _flow_faults(site: Site, design: Design) -> Iterator[str]:
    inflow, outflow = flow_totals(design)
    always_wet = [unit.name for unit in site.of_kind("process", "demand")]
    equipment = [node.name for node in design.equipment_nodes()]
    for name in always_wet + equipment:
        if not inflow[name]:
            yield f"{name} gets no water"
    for name in [unit.name for unit in site.of_kind("process", "treatment")] + equipment:
        if tolerances.flows_differ(inflow[name], outflow[name]) or (outflow[name] and not inflow[name]):
            yield f"water does not balance at {name}: {inflow[name]:g} t/h in, {outflow[name]:g} t/h out"
    for name, unit in site.units.items():
        flow = inflow[name] if unit.has_inlet else outflow[name]
        if tolerances.flow_exceeds(flow, unit.max_flow_t_h):
            yield f"{name} carries {flow:g} t/h, above {unit.max_flow_t_h:g} t/h"
        if tolerances.flow_exceeds(unit.min_flow_t_h, flow) and (flow or unit.kind != "treatment"):
            yield f"{name} carries {flow:g} t/h, below {unit.min_flow_t_h:g} t/h"
    supplied = sum(outflow[unit.name] for unit in site.of_kind("source"))
    leaving = sum(inflow[unit.name] for unit in site.of_kind("demand", "discharge"))
    if tolerances.flows_differ(supplied, leaving):
        yield f"water does not balance over the site: {supplied:g} t/h in, {leaving:g} t/h out"


def _unfed_nodes(site: Site, design: Design) -> Iterator[str]:
    graph = nx.DiGraph([(pipe.source, pipe.target) for pipe in design.pipes])
    fed = {
        node
        for layer in nx.bfs_layers(graph, [name for name in site.units if name in graph])
        for node in layer
    }
    for name in graph:
        if name not in fed:
            yield f"{name} lies on a closed loop that no unit feeds"


def _missed_limits(site: Site, states: Mapping[str, NodeState]) -> Iterator[str]:
    for name, state in states.items():
        unit = site.units.get(name)
        if unit is None or not unit.has_inlet:
            continue
        nearest = min(max(state.inlet_c, unit.min_inlet_c), unit.max_inlet_c)
        if abs(state.inlet_c - nearest) > tolerances.KELVIN:
            yield f"{name} gets water at {state.inlet_c:.4f} °C instead of {nearest:g} °C"
        ends = (
            ("inlet", state.inlet_ppm, unit.max_inlet_ppm),
            ("outlet", state.outlet_ppm, unit.max_outlet_ppm),
        )
        for end, values, limits in ends:
            for contaminant, ppm in values.items():
                if tolerances.concentration_exceeds(ppm, limits[contaminant]):
                    yield f"{name} {end} has {ppm:.4f} ppm of {contaminant}, above {limits[contaminant]:g}"


def _tight_approaches(site: Site, transfers: Iterable[HeatTransfer]) -> Iterator[str]:
    least = site.rules.min_approach_k
    for transfer in transfers:
        if transfer.approach_k <= 0 or transfer.approach_k < least - tolerances.KELVIN:
            yield f"{transfer.name} has an approach of {transfer.approach_k:.4f} K, below {least:g} K"

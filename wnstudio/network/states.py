"""Concentrations and temperatures at every node, from flows and duties alone."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from wnstudio.network.design import Design
from wnstudio.network.faults import DesignRejected, Fault, FaultKind
from wnstudio.network.mixing import BuildsUp, steady_outlets
from wnstudio.project.site import Site


@dataclass(frozen=True)
class NodeState:
    """The water at a unit or an equipment node. At a source or a sink, inlet and outlet are alike."""

    at: str
    """The element where the node stands."""
    flow_t_h: float
    inlet_c: float
    outlet_c: float
    inlet_ppm: Mapping[str, float]
    outlet_ppm: Mapping[str, float]


def flow_totals(design: Design) -> tuple[dict[str, float], dict[str, float]]:
    """What enters and what leaves each node."""
    inflow: dict[str, float] = defaultdict(float)
    outflow: dict[str, float] = defaultdict(float)
    for pipe in design.pipes:
        outflow[pipe.source] += pipe.flow_t_h
        inflow[pipe.target] += pipe.flow_t_h
    return inflow, outflow


class NoSteadyState(DesignRejected):
    """Something builds up for ever in a loop."""


def node_states(site: Site, design: Design) -> dict[str, NodeState]:
    """The state of each node that carries water. The flows must balance."""
    inflow, outflow = flow_totals(design)
    units = [unit for name, unit in site.units.items() if inflow[name] or outflow[name]]
    equipment = [node for node in design.equipment_nodes() if inflow[node.name] or outflow[node.name]]
    nodes = [unit.name for unit in units] + [node.name for node in equipment]
    index = {name: number for number, name in enumerate(nodes)}
    leaving = {name: outflow[name] or inflow[name] for name in nodes}
    shares: list[dict[int, float]] = [{} for _ in nodes]
    for pipe in design.pipes:
        shares[index[pipe.target]][index[pipe.source]] = pipe.flow_t_h / inflow[pipe.target]

    def settle(kind: FaultKind, what: str, kept: list[float], added: list[float]) -> tuple[list[float], ...]:
        """At each inlet and each outlet. Equipment keeps all that it gets."""
        try:
            outlets = steady_outlets(shares, kept + [1.0] * len(equipment), added)
        except BuildsUp as error:
            node = nodes[error.args[0]]
            sentence = f"{what} builds up without end in a closed loop through {node}"
            raise NoSteadyState([Fault(kind, (node,), sentence)]) from None
        inlets = [0.0 if row else outlet for row, outlet in zip(shares, outlets, strict=True)]
        for number, row in enumerate(shares):
            for feeder, share in row.items():
                inlets[number] += share * outlets[feeder]
        return inlets, outlets

    capacity = site.economics.kw_per_t_h_k
    inlet_c, outlet_c = settle(
        "temperature",
        "heat",
        [0.0 if unit.has_outlet else 1.0 for unit in units],
        [unit.outlet_c if unit.has_outlet else 0.0 for unit in units]
        + [node.gain_kw / capacity / leaving[node.name] for node in equipment],
    )
    inlet_ppm: list[dict[str, float]] = [{} for _ in nodes]
    outlet_ppm: list[dict[str, float]] = [{} for _ in nodes]
    for c in site.contaminants:
        added = [unit.supplied_ppm[c] + unit.load_g_h[c] / leaving[unit.name] for unit in units]
        inlets, outlets = settle(
            "concentration", c, [u.kept[c] for u in units], added + [0.0] * len(equipment)
        )
        for number in range(len(nodes)):
            inlet_ppm[number][c], outlet_ppm[number][c] = inlets[number], outlets[number]

    places = nodes[: len(units)] + [node.at for node in equipment]
    flows = [inflow[name] or outflow[name] for name in nodes]
    return dict(
        zip(nodes, map(NodeState, places, flows, inlet_c, outlet_c, inlet_ppm, outlet_ppm), strict=True)
    )

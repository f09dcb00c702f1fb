"""Concentrations and temperatures at every node, from flows and duties alone."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from wnstudio.network.design import Design
from wnstudio.project.site import Site

_ROUNDING = 1e-12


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


class NoSteadyState(ValueError):
    """Something builds up for ever in a loop."""


def node_states(site: Site, design: Design) -> dict[str, NodeState]:
    """The state of each node that carries water. The flows must balance."""
    inflow, outflow = flow_totals(design)
    equipment = {node.name: node for node in design.equipment_nodes()}
    nodes = [name for name in (*site.units, *equipment) if inflow[name] or outflow[name]]
    index = {name: number for number, name in enumerate(nodes)}
    flow = np.array([inflow[name] or outflow[name] for name in nodes])
    mixing = np.zeros((len(nodes), len(nodes)))
    for pipe in design.pipes:
        mixing[index[pipe.target], index[pipe.source]] = pipe.flow_t_h / inflow[pipe.target]
    has_inlet = mixing.any(axis=1)

    def settle(what: str, kept: np.ndarray, added: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Solves outlet = kept · mixed inlet + added at all nodes at once."""
        system = np.eye(len(nodes)) - kept[:, None] * mixing
        outlet = np.linalg.lstsq(system, added)[0]
        if not np.allclose(system @ outlet, added, rtol=1e-9, atol=1e-6):
            raise NoSteadyState(f"{what} builds up without end in a closed loop")
        outlet[np.abs(outlet) < _ROUNDING * np.abs(outlet).max(initial=0.0)] = 0.0  # clean water stays clean
        # Substituting once returns given values exactly, free of the solver's rounding.
        outlet = kept * (mixing @ outlet) + added
        return np.where(has_inlet, mixing @ outlet, outlet), outlet

    kept, added = np.ones(len(nodes)), np.zeros(len(nodes))
    for name, number in index.items():
        if name in equipment:
            added[number] = equipment[name].gain_kw / (site.economics.kw_per_t_h_k * flow[number])
        elif site.units[name].has_outlet:
            kept[number], added[number] = 0.0, site.units[name].outlet_c
    inlet_c, outlet_c = settle("heat", kept, added)

    inlet_ppm, outlet_ppm = {}, {}
    for contaminant in site.contaminants:
        kept, added = np.ones(len(nodes)), np.zeros(len(nodes))
        for name, number in index.items():
            if unit := site.units.get(name):
                kept[number] = unit.kept[contaminant]
                added[number] = unit.supplied_ppm[contaminant] + unit.load_g_h[contaminant] / flow[number]
        inlet_ppm[contaminant], outlet_ppm[contaminant] = settle(contaminant, kept, added)

    return {
        name: NodeState(
            at=equipment[name].at if name in equipment else name,
            flow_t_h=float(flow[number]),
            inlet_c=float(inlet_c[number]),
            outlet_c=float(outlet_c[number]),
            inlet_ppm={key: max(0.0, float(values[number])) for key, values in inlet_ppm.items()},
            outlet_ppm={key: max(0.0, float(values[number])) for key, values in outlet_ppm.items()},
        )
        for name, number in index.items()
    }

"""Concentrations and temperatures of the water at every node, from flows and duties alone."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from wnstudio.network.design import Design, downstream
from wnstudio.network.faults import DesignRejected, Fault, FaultKind
from wnstudio.network.mixing import BuildsUp, steady_outlets
from wnstudio.project.site import Site


@dataclass(frozen=True)
class NodeState:
    """The water at a unit, a reject outlet or an equipment node.

    At a source or a sink, inlet and outlet are alike. A reject has its own flow, and its unit's inlet.
    """

    at: str
    """The element where the node stands."""
    flow_t_h: float
    """What enters, or what a source supplies."""
    inlet_c: float
    outlet_c: float
    inlet_ppm: Mapping[str, float]
    outlet_ppm: Mapping[str, float]
    outflow_t_h: float
    """What the pipes from this node carry."""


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
    return _Mixers(site, design, with_gaps=False).states()


def states_as_far_as_known(site: Site, design: Design) -> tuple[dict[str, NodeState], list[Fault]]:
    """For any flows, with a fault for each loop in which something builds up.

    A figure is not a number in and after such a loop, and after a node that nothing feeds.
    """
    mixers = _Mixers(site, design, with_gaps=True)
    return mixers.states(), mixers.faults


class _Mixers:
    """The nodes that carry water, numbered: units, then rejects, then equipment."""

    def __init__(self, site: Site, design: Design, with_gaps: bool) -> None:
        self._site, self._with_gaps = site, with_gaps
        self.faults: list[Fault] = []
        self._inflow, self._outflow = inflow, outflow = flow_totals(design)
        self._units = [unit for name, unit in site.units.items() if inflow[name] or outflow[name]]
        self._rejects = [each for name, each in site.outlets.items() if name != each.unit and outflow[name]]
        self._equipment = [
            node for node in design.equipment_nodes() if inflow[node.name] or outflow[node.name]
        ]
        self._nodes = [node.name for group in (self._units, self._rejects, self._equipment) for node in group]
        index = {name: number for number, name in enumerate(self._nodes)}
        self._shares: list[dict[int, float]] = [{} for _ in self._nodes]
        for pipe in design.pipes:
            self._shares[index[pipe.target]][index[pipe.source]] = pipe.flow_t_h / inflow[pipe.target]
        for reject in self._rejects:
            if reject.unit in index:
                self._shares[index[reject.name]] = self._shares[index[reject.unit]]

    def _leaving(self, node: str) -> float:
        return self._outflow[node] or self._inflow[node]

    def states(self) -> dict[str, NodeState]:
        inlet_c, outlet_c = self._temperatures()
        inlet_ppm: list[dict[str, float]] = [{} for _ in self._nodes]
        outlet_ppm: list[dict[str, float]] = [{} for _ in self._nodes]
        for c in self._site.contaminants:
            for number, (inlet, outlet) in enumerate(zip(*self._concentrations(c), strict=True)):
                inlet_ppm[number][c], outlet_ppm[number][c] = inlet, outlet
        places = [unit.name for unit in self._units] + [reject.unit for reject in self._rejects]
        places += [node.at for node in self._equipment]
        flows = [self._inflow[name] or self._outflow[name] for name in self._nodes]
        outflows = [self._outflow[name] for name in self._nodes]
        states = map(NodeState, places, flows, inlet_c, outlet_c, inlet_ppm, outlet_ppm, outflows)
        return dict(zip(self._nodes, states, strict=True))

    def _temperatures(self) -> tuple[list[float], list[float]]:
        units = self._units + [self._site.units[reject.unit] for reject in self._rejects]
        kept = [float(math.isnan(unit.outlet_c)) for unit in units] + [1.0] * len(self._equipment)
        added = [0.0 if math.isnan(unit.outlet_c) else unit.outlet_c for unit in units]
        capacity = self._site.economics.kw_per_t_h_k
        added += [node.gain_kw / capacity / self._leaving(node.name) for node in self._equipment]
        unknown: set[int] = set()
        if self._with_gaps:
            given = {number for number, share in enumerate(kept) if not share}
            unknown = set(range(len(kept))) - given - self._after(given, kept)
        return self._settle("temperature", "heat", kept, added, unknown)

    def _concentrations(self, c: str) -> tuple[list[float], list[float]]:
        kept, added = [], []
        for unit in self._units:
            leaving = self._leaving(unit.name)
            # Water that is lost takes no contaminant along, and water that is gained brings none.
            kept.append(self._inflow[unit.name] / leaving if unit.lost_t_h else unit.kept[c])
            added.append(unit.supplied_ppm[c] + unit.load_g_h[c] / leaving)
        kept += [reject.kept[c] for reject in self._rejects] + [1.0] * len(self._equipment)
        added += [0.0] * (len(kept) - len(added))
        unknown: set[int] = set()
        if self._with_gaps:
            sources = {number for number, unit in enumerate(self._units) if not unit.has_inlet}
            unknown = {number for number, row in enumerate(self._shares) if not row} - sources
        return self._settle("concentration", c, kept, added, unknown)

    def _after(self, starts: set[int], kept: list[float]) -> set[int]:
        """The nodes whose outlet depends on that of one of `starts`."""
        readers = defaultdict(list)
        for number, row in enumerate(self._shares):
            for feeder in row if kept[number] else ():
                readers[feeder].append(number)
        return downstream(readers, starts, range(len(kept)))

    def _settle(
        self, kind: FaultKind, what: str, kept: list[float], added: list[float], unknown: set[int]
    ) -> tuple[list[float], list[float]]:
        """At each inlet and each outlet. The outlets in `unknown`, and all that they reach, have no value."""
        while True:
            for number in (unknown := unknown and unknown | self._after(unknown, kept)):
                kept[number] = added[number] = 0.0
            try:
                outlets = steady_outlets(self._shares, kept, added)
                break
            except BuildsUp as error:
                node = self._nodes[error.args[0]]
                sentence = f"{what} builds up without end in a closed loop through {node}"
                self.faults.append(Fault(kind, (node,), sentence))
                if not self._with_gaps:
                    raise NoSteadyState(self.faults) from None
                unknown = unknown | {error.args[0]}
        for number in unknown:
            outlets[number] = math.nan
        inlets = [0.0 if row else outlet for row, outlet in zip(self._shares, outlets, strict=True)]
        for number, row in enumerate(self._shares):
            for feeder, share in row.items():
                inlets[number] += share * outlets[feeder]
        return inlets, outlets

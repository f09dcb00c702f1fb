"""Whether two designs are the same network, whatever their equipment is called."""

import warnings
from functools import lru_cache

import networkx as nx

from wnstudio.network.design import Design

_SMALL_FLOW = 0.05
Flows = dict[tuple[str, str], float]


def _without_junctions(design: Design) -> Flows:
    """Joins what feeds each junction straight to what it feeds."""
    flows = {(pipe.source, pipe.target): pipe.flow_t_h for pipe in design.pipes}
    equipment = {node.name for node in design.equipment_nodes()}
    for junction in design.junctions:
        flows.pop((junction.name, junction.name), None)
        arriving = {a: flows.pop((a, b)) for a, b in list(flows) if b == junction.name}
        leaving = {b: flows.pop((a, b)) for a, b in list(flows) if a == junction.name}
        total = sum(leaving.values())
        for source, flow_in in arriving.items():
            for target, flow_out in leaving.items():
                if source != target or source not in equipment:
                    flows[source, target] = flows.get((source, target), 0.0) + flow_in * flow_out / total
    return flows


@lru_cache(maxsize=1024)
def structure(design: Design) -> str:
    """Equal for networks that differ only in names, small flows, routing or where equipment stands."""
    flows = _without_junctions(design)
    inflows: dict[str, float] = {}
    for (_, target), flow in flows.items():
        inflows[target] = inflows.get(target, 0.0) + flow
    graph: nx.DiGraph[str] = nx.DiGraph()
    for (source, target), flow in flows.items():
        if flow > _SMALL_FLOW * min(inflows[target], inflows.get(source) or inflows[target]):
            graph.add_edge(source, target, kind="pipe")
    roles: dict[str, str] = {node.name: node.kind for node in design.equipment_nodes()}
    for exchanger in design.exchangers:
        graph.add_edge(exchanger.hot, exchanger.cold, kind="heat")
        roles |= {exchanger.hot: "hot", exchanger.cold: "cold"}
    nx.set_node_attributes(graph, {node: roles.get(node) or ascii([node]) for node in graph}, "label")
    with warnings.catch_warnings(action="ignore"):  # networkx notes that its hashes once changed
        return str(nx.weisfeiler_lehman_graph_hash(graph, edge_attr="kind", node_attr="label", iterations=4))

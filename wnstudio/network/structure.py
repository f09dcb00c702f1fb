"""Whether two designs are the same network, whatever their equipment is called."""

import hashlib
from collections import defaultdict
from functools import lru_cache

from wnstudio.network.design import Design

_SMALL_FLOW = 0.05
_ROUNDS = 4
Flows = dict[tuple[str, str], float]


def _without_junctions(design: Design) -> Flows:
    """Joins what feeds each junction straight to what it feeds."""
    flows = {(pipe.source, pipe.target): pipe.flow_t_h for pipe in design.pipes}
    flows |= {(pipe.source, pipe.target): pipe.share for pipe in design.stream_pipes}
    equipment = {node.name for node in design.equipment_nodes()}
    feeders, receivers = defaultdict(list), defaultdict(list)
    for source, target in flows:
        feeders[target].append(source)
        receivers[source].append(target)
    for junction in design.junctions:
        name = junction.name
        flows.pop((name, name), None)
        arriving = {a: flows.pop((a, name)) for a in feeders[name] if (a, name) in flows}
        leaving = {b: flows.pop((name, b)) for b in receivers[name] if (name, b) in flows}
        total = sum(leaving.values())
        for source, flow_in in arriving.items():
            for target, flow_out in leaving.items():
                if source != target or source not in equipment:
                    flows[source, target] = flows.get((source, target), 0.0) + flow_in * flow_out / total
                    feeders[target].append(source)
                    receivers[source].append(target)
    return flows


@lru_cache(maxsize=1024)
def structure(design: Design) -> str:
    """Equal for networks that differ only in names, small flows, routing or where equipment stands."""
    flows = _without_junctions(design)
    inflows: dict[str, float] = {}
    for (_, target), flow in flows.items():
        inflows[target] = inflows.get(target, 0.0) + flow
    roles: dict[str, str] = {node.name: node.kind for node in design.equipment_nodes()}
    for item in design.heaters + design.coolers:
        roles[item.name] += ascii(item.utility) if item.utility else ""
    links = [
        (source, target, "pipe")
        for (source, target), flow in flows.items()
        if flow > _SMALL_FLOW * min(inflows[target], inflows.get(source) or inflows[target])
    ]
    for exchanger in design.exchangers:
        links.append((exchanger.hot, exchanger.cold, "heat"))
        roles |= {exchanger.hot: "hot", exchanger.cold: "cold"}
    return _graph_hash({node: roles.get(node) or ascii([node]) for link in links for node in link[:2]}, links)


def _graph_hash(labels: dict[str, str], links: list[tuple[str, str, str]]) -> str:
    """Weisfeiler and Lehman's: in each round, a node's label takes in those of its neighbours."""
    for _ in range(_ROUNDS):
        around: dict[str, list[str]] = {node: [] for node in labels}
        for source, target, kind in links:
            around[source].append(f"{kind} to {labels[target]}")
            around[target].append(f"{kind} from {labels[source]}")
        labels = {node: _digest([labels[node], *sorted(seen)]) for node, seen in around.items()}
    return _digest(sorted(labels.values()))


def _digest(lines: list[str]) -> str:
    return hashlib.blake2b("\n".join(lines).encode(), digest_size=16).hexdigest()

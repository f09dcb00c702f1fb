"""Gives a draft's equipment its final names, numbered along the flow."""

from dataclasses import replace

from wnstudio.model.superstructure import unused_names
from wnstudio.network.design import Design
from wnstudio.network.reuse import taking_over
from wnstudio.project.site import REJECT, Site
from wnstudio.solver.drafts.draft import Draft, stream_node
from wnstudio.solver.drafts.standing import Standing

_PREFIXES = {"hot": "E", "cold": "E", "heater": "H", "cooler": "C", "junction": "J"}


def _along_the_flow(site: Site, draft: Draft) -> list[str]:
    """Each node after all that feed it. A loop is entered where most of the water has already arrived."""
    inflows = draft.inflows()
    arrived = dict.fromkeys([*{**site.units, **site.outlets}, *draft.spots], 0.0)
    order = [stream_node(name) for name in site.heat_streams]
    for start in order:
        arrived |= {target: share for (_, target), share in draft.out_of(start).items()}
    inflows |= {name: inflows[outlet.unit] for name, outlet in site.outlets.items() if name != outlet.unit}
    while arrived:
        node = max(
            arrived, key=lambda n: (round(arrived[n] / inflows[n], 9) if inflows[n] else 2, inflows[n])
        )
        del arrived[node]
        order.append(node)
        if node + REJECT in arrived:
            arrived[node + REJECT] = inflows[node]
        for (_, target), flow in draft.out_of(node).items():
            if target in arrived:
                arrived[target] += flow
    return order


def numbered(site: Site, draft: Draft) -> Design:
    """Existing pieces keep their names, and no other gets one of these."""
    taken, kept = set(site.plants), set[str]()
    if site.existing:
        standing, draft = Standing(site), draft.copy()
        standing.claim(draft)
        taken, kept = taken | site.existing.pieces().keys(), draft.spots.keys() & standing.spots.keys()
    order = _along_the_flow(site, draft)
    counters = {prefix: unused_names(prefix, taken) for prefix in _PREFIXES.values()}
    names = {node: node for node in order if node not in draft.spots}
    for node in order:
        if node not in names:
            role = draft.spots[node].role
            stem = node.removesuffix(f".{role}") if role in ("hot", "cold") else node
            name = stem if node in kept else next(counters[_PREFIXES[role]])
            names |= {side: side.replace(stem, name, 1) for side in (stem, *draft.sides(node))}
    position = {node: number for number, node in enumerate(order)}
    arcs = sorted(draft.flows, key=lambda arc: (position[arc[0]], position[arc[1]]))
    named = list(names)
    design = Draft({arc: draft.flows[arc] for arc in arcs}, draft.spots).design()
    equipment = {
        kind: tuple(
            replace(item, name=names[item.name])
            for item in sorted(getattr(design, kind), key=lambda item: named.index(item.name))
        )
        for kind in ("exchangers", "heaters", "coolers", "junctions")
    }
    pipes = {
        kind: tuple(
            replace(p, source=names.get(p.source, p.source), target=names.get(p.target, p.target))
            for p in getattr(design, kind)
        )
        for kind in ("pipes", "stream_pipes")
    }
    design = Design(**pipes, **equipment)
    return taking_over(site, design) if site.existing else design

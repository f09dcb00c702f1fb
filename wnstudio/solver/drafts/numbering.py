"""Gives a draft's equipment its final names, numbered along the flow."""

from dataclasses import replace

from wnstudio.model.superstructure import unused_names
from wnstudio.network.design import Design, Pipe
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft

_PREFIXES = {"hot": "E", "cold": "E", "heater": "H", "cooler": "C", "junction": "J"}


def _along_the_flow(site: Site, draft: Draft) -> list[str]:
    """Each node after all that feed it. A loop is entered where most of the water has already arrived."""
    inflows = draft.inflows()
    arrived = dict.fromkeys([*site.units, *draft.spots], 0.0)
    order = []
    while arrived:
        node = max(
            arrived, key=lambda n: (round(arrived[n] / inflows[n], 9) if inflows[n] else 2, inflows[n])
        )
        del arrived[node]
        order.append(node)
        for (_, target), flow in draft.out_of(node).items():
            if target in arrived:
                arrived[target] += flow
    return order


def numbered(site: Site, draft: Draft) -> Design:
    order = _along_the_flow(site, draft)
    counters = {prefix: unused_names(prefix, site.units) for prefix in _PREFIXES.values()}
    names = {name: name for name in site.units}
    for node in order:
        if node not in names:
            role = draft.spots[node].role
            name = next(counters[_PREFIXES[role]])
            stem = node.removesuffix(f".{role}")
            names |= {side: side.replace(stem, name, 1) for side in (stem, *draft.sides(node))}
    position = {node: number for number, node in enumerate(order)}
    arcs = sorted(draft.flows, key=lambda arc: (position[arc[0]], position[arc[1]]))
    named = list(names)
    design = draft.design()
    equipment = {
        kind: tuple(
            replace(item, name=names[item.name])
            for item in sorted(getattr(design, kind), key=lambda item: named.index(item.name))
        )
        for kind in ("exchangers", "heaters", "coolers", "junctions")
    }
    return Design(tuple(Pipe(names[a], names[b], draft.flows[a, b]) for a, b in arcs), **equipment)

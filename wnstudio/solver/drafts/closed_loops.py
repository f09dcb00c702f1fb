"""Loops through units that keep their water's temperature. Each must take in water, however little."""

from wnstudio.network.design import downstream
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.traits import outfall_of

_MAKE_UP = 1e-3
"""What a loop takes in, as a share of its flow."""


def unfed_units(site: Site, draft: Draft) -> list[str]:
    """Those whose water comes from no outlet with a temperature of its own."""
    passing = [name for name, unit in site.units.items() if unit.keeps_temperature]
    if not passing:
        return []
    receivers: dict[str, list[str]] = {}
    for a, b in draft.water():
        receivers.setdefault(site.outlets[a].unit if a in site.outlets else a, []).append(b)
    fed = downstream(receivers, site.units.keys() - passing, {*passing, *draft.spots})
    return [name for name in passing if name in receivers and name not in fed]


def with_make_up(site: Site, draft: Draft) -> tuple[Draft, float]:
    """With a trickle through each such loop, from the source that suits best; and the least such flow."""
    draft, trickles = draft.copy(), []
    while unfed := unfed_units(site, draft):
        unit = site.units[unfed[0]]
        source = min(
            site.of_kind("source"),
            key=lambda each: max(0.0, unit.min_inlet_c - each.outlet_c, each.outlet_c - unit.max_inlet_c),
        )
        trickles.append(_MAKE_UP * sum(draft.out_of(unit.name).values()))
        draft.send(source.name, unit.name, trickles[-1])
        draft.send(unit.name, outfall_of(site).name, trickles[-1])
    return draft, min(trickles)

"""Moves treat a unit as if all its water came out again by one outlet. This allows for rejects and losses."""

from random import Random

from wnstudio.project.site import Site
from wnstudio.solver.drafts.allowed_pipes import BanTable
from wnstudio.solver.drafts.draft import Draft

_BALANCED = 1e-3


def mend_outlets(bans: BanTable, site: Site, draft: Draft, rng: Random) -> None:
    """Gives each such outlet its flow, and a pipe if it has none. A solve mends what lies downstream."""
    for name, outlet in site.outlets.items():
        if outlet.share == 1 and not outlet.lost_t_h:
            continue
        inflow, pipes = sum(draft.into(outlet.unit).values()), draft.out_of(name)
        due, now = max(outlet.share * inflow - outlet.lost_t_h, _BALANCED * inflow), sum(pipes.values())
        if abs(due - now) <= _BALANCED * due:
            continue
        for (_, target), flow in pipes.items():
            draft.send(name, target, flow * (due / now - 1))
        if not pipes:
            _drain(bans, site, draft, name, due, rng)


def _drain(bans: BanTable, site: Site, draft: Draft, outlet: str, flow_t_h: float, rng: Random) -> None:
    """To any open discharge that may take it, or else to any other inlet."""
    inflows = draft.inflows()
    inlets = [u for u in site.units.values() if u.has_inlet and (inflows[u.name] or u.kind == "discharge")]
    for unit in sorted(inlets, key=lambda u: (not u.max_flow_t_h, u.kind != "discharge", rng.random())):
        draft.send(outlet, unit.name, flow_t_h)
        if not bans.is_broken_by(draft):
            return
        del draft.flows[outlet, unit.name]

"""What stands between the nearest miss of a search and a design."""

import math
from dataclasses import replace

from wnstudio.network.advice import Remedy, reached_by
from wnstudio.network.verifier import DesignRejected, verify
from wnstudio.project.fields import LARGEST
from wnstudio.project.limits import limits_of, with_limits
from wnstudio.project.paths import Setting
from wnstudio.project.site import Site
from wnstudio.solver.analysis.obstacles import amount, rounded_up
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.numbering import numbered

_MOST_FAULTS = 5


def nearest_miss(site: Site, draft: Draft) -> list[Remedy]:
    """With a cure where the draft breaks only limits on exchangers, pipes, utilities or investment."""
    design = numbered(site, draft)
    try:
        verify(site, design)
    except DesignRejected as rejection:
        conflicts = [f"In the nearest miss, {fault}." for fault in rejection.faults[:_MOST_FAULTS]]
    else:
        return []
    limits = [limit for limit in limits_of(site) if limit.key in ("max_kw", "max_investment")]
    free = with_limits(site, [replace(limit, value=LARGEST) for limit in limits])
    rules = site.rules
    try:
        verified = verify(
            replace(free, rules=free.rules.changed(max_exchangers=None, min_pipe_flow_t_h=None)), design
        )
    except DesignRejected:
        return [Remedy(conflict, "") for conflict in conflicts]
    count = len(verified.heat_transfers)
    smallest = math.floor(1000 * min((pipe.flow_t_h for pipe in design.pipes), default=0.0)) / 1000
    cures: dict[str, Setting] = {}
    if rules.max_exchangers is not None and count > rules.max_exchangers:
        cures[f"Allow {count} exchangers."] = Setting(("rules", "max_exchangers"), count)
    if design.pipes and smallest < (rules.min_pipe_flow_t_h or 0.0):
        cures[f"Lower the minimum pipe flow to {smallest:g} t/h."] = Setting(
            ("rules", "min_pipe_flow_t_h"), smallest
        )
    for limit in limits:
        if (figure := reached_by(limit, verified, site) or 0.0) > limit.value:
            enough = rounded_up(figure)
            cures[f"Raise the {limit.title} to {amount(enough, limit)}."] = Setting(limit.path(site), enough)
    return [Remedy(" ".join(conflicts), " ".join(cures), settings=tuple(cures.values()))]

"""What stands between the nearest miss of a search and a design."""

import math
from dataclasses import replace

from wnstudio.network.advice import Remedy
from wnstudio.network.verifier import DesignRejected, verify
from wnstudio.project.paths import Setting
from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import judge
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.numbering import numbered

_MOST_FAULTS = 5


def nearest_miss(site: Site, draft: Draft) -> list[Remedy]:
    """With a cure where the draft breaks only the rules that count exchangers or size pipes."""
    try:
        verify(site, numbered(site, draft))
    except DesignRejected as rejection:
        conflicts = [f"In the nearest miss, {fault}." for fault in rejection.faults[:_MOST_FAULTS]]
    else:
        return []
    rules, count = site.rules, len(draft.transfers())
    smallest = math.floor(1000 * min(draft.flows.values(), default=0.0)) / 1000
    changes: dict[str, float] = {}
    cures = []
    if rules.max_exchangers is not None and count > rules.max_exchangers:
        changes["max_exchangers"] = count
        cures.append(f"Allow {count} exchangers.")
    if smallest < (rules.min_pipe_flow_t_h or 0.0) - 1e-3:
        changes["min_pipe_flow_t_h"] = smallest
        cures.append(f"Lower the least pipe flow to {smallest:g} t/h.")
    if not judge(replace(site, rules=rules.changed(**changes)), draft).holds:
        return [Remedy(conflict, "") for conflict in conflicts]
    settings = tuple(Setting(("rules", key), value) for key, value in changes.items())
    return [Remedy(" ".join(conflicts), " ".join(cures), settings=settings)]

"""A draft with its cost, or with how far it is from holding."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from wnstudio.network.verifier import DesignRejected, verify
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.standing import design_on

MISS_PER_FAULT = 0.02


@dataclass(frozen=True)
class Candidate:
    draft: Draft
    cost: float
    """Infinite if the draft does not hold."""
    miss: float = 0.0
    """How far a draft that does not hold is from holding."""
    capital: float = 0.0
    """The share of the cost that a change of structure plays with."""
    heat_prices: Mapping[str, float] = field(default_factory=dict)
    """By node: what is saved if one more kW comes to its inlet."""

    @property
    def holds(self) -> bool:
        return self.cost < math.inf

    @property
    def rank(self) -> tuple[float, float]:
        return self.cost, self.miss


def judge(site: Site, draft: Draft, miss: float = 0.0) -> Candidate:
    """The verifier's word on the draft."""
    try:
        costs = verify(site, design_on(site, draft)).costs
    except DesignRejected as rejection:
        return Candidate(draft, math.inf, miss + MISS_PER_FAULT * len(rejection.faults))
    return Candidate(draft, costs.total, 0.0, costs.exchangers + costs.piping + costs.treatment_capital)


def best_of(first: Candidate, *others: Candidate | None) -> Candidate:
    return min((first, *filter(None, others)), key=lambda candidate: candidate.rank)

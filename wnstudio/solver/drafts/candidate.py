"""A draft with the verifier's word on it."""

import math
from dataclasses import dataclass

from wnstudio.network.faults import Fault
from wnstudio.network.verifier import DesignRejected, verify
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft

WRONG_WATER = 1e3
"""The violation of a draft whose flows or concentrations fail, and not just its equipment."""


@dataclass(frozen=True)
class Candidate:
    draft: Draft
    cost_if_holds: float | None
    violation: float = 0.0
    """How far a draft that does not hold is from holding."""
    hardware_cost: float = 0.0
    """The share of the cost that a change of structure plays with."""
    faults: tuple[Fault, ...] = ()
    """Why the verifier rejected the draft, if it saw it."""

    @property
    def holds(self) -> bool:
        return self.cost_if_holds is not None

    @property
    def cost(self) -> float:
        return math.inf if self.cost_if_holds is None else self.cost_if_holds

    @property
    def rank(self) -> tuple[float, float]:
        return self.cost, self.violation


def judge(site: Site, draft: Draft, violation: float = 0.0) -> Candidate:
    try:
        costs = verify(site, draft.design()).costs
    except DesignRejected as rejection:
        surplus = len(draft.transfers()) - (site.rules.max_exchangers or len(draft.transfers()))
        violation += 0.02 * (len(rejection.faults) + max(0, surplus))
        return Candidate(draft, None, violation, faults=rejection.faults)
    return Candidate(draft, costs.total, 0.0, costs.exchangers + costs.piping + costs.treatment_capital)

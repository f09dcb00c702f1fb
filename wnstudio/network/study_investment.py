"""Saving against investment: the cheapest design found for each budget, from none to the best design's."""

from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.fields import LARGEST
from wnstudio.project.project import Project

BUDGETS = (None, 0.0, 0.05, 0.12, 0.25, 0.45, 0.7, None)
"""As shares of the cheapest design's investment. They rise, so that each search builds on the one before."""
_LEAST_STEP = 0.02
"""Of the fall in cost along the whole curve."""


def steered(project: Project, search: int, cheapest: VerifiedDesign) -> Project:
    if (share := BUDGETS[search]) is None:
        return project
    budget = min(LARGEST, share * (cheapest.investment or 0.0))
    return project.changed(rules=project.rules.changed(max_investment=budget))


def distinct_steps(designs: list[VerifiedDesign]) -> list[VerifiedDesign]:
    """Both ends, and between them no design that is nearly its neighbour. A search meets dozens of those."""
    if len(designs) < 3:
        return designs
    first, *middle, last = designs
    step, kept = _LEAST_STEP * (first.total_annual_cost - last.total_annual_cost), [first]
    for design in middle:
        if design.total_annual_cost < kept[-1].total_annual_cost - step:
            is_same_budget = len(kept) > 1 and design.capital_per_y < 1.02 * kept[-1].capital_per_y
            kept[len(kept) - is_same_budget :] = [design]
    if len(kept) > 1 and last.capital_per_y < 1.02 * kept[-1].capital_per_y:
        kept.pop()
    return [*kept, last]


def step_payback_y(before: VerifiedDesign, after: VerifiedDesign) -> float | None:
    """The further investment over the further fall in running cost."""
    saving = before.running_cost - after.running_cost
    return ((after.investment or 0.0) - (before.investment or 0.0)) / saving if saving > 0 else None

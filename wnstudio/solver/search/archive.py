"""The designs worth showing: the cheapest of each structure, and the simplest near the best."""

from wnstudio.network.design import Design
from wnstudio.network.structure import structure
from wnstudio.network.verifier import DesignRejected, VerifiedDesign, verify
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.numbering import numbered

MOST_DESIGNS = 10
NEAR_BEST = 0.02
FARTHEST = 0.10
"""An alternative costs at most this share more than the best."""


def complexity(design: Design) -> tuple[int, int]:
    """Exchangers, heaters and coolers; then pipes."""
    return len(design.exchangers) + len(design.heaters) + len(design.coolers), len(design.pipes)


class Archive:
    """Verifies all that it is offered, wherever that was found."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self.best: VerifiedDesign | None = None
        self._by_structure: dict[str, VerifiedDesign] = {}
        self._by_complexity: dict[tuple[int, int], tuple[str, VerifiedDesign]] = {}

    def offer(self, draft: Draft) -> bool:
        """Whether the draft is the best so far."""
        try:
            verified = verify(self.site, numbered(self.site, draft))
        except DesignRejected:
            return False
        cost, key, size = verified.total_annual_cost, structure(verified.design), complexity(verified.design)
        if key not in self._by_structure or cost < self._by_structure[key].total_annual_cost:
            self._by_structure[key] = verified
        if size not in self._by_complexity or cost < self._by_complexity[size][1].total_annual_cost:
            self._by_complexity[size] = key, verified
        cheapest = sorted(self._by_structure.items(), key=lambda entry: entry[1].total_annual_cost)
        self._by_structure = dict(cheapest[: 2 * MOST_DESIGNS])
        if self.best and cost >= self.best.total_annual_cost:
            return False
        self.best = verified
        return True

    def designs(self) -> tuple[VerifiedDesign, ...]:
        if self.best is None:
            return ()
        least = self.best.total_annual_cost
        near = [
            entry for _, entry in sorted(self._by_complexity.items()) if _within(entry[1], least, NEAR_BEST)
        ]
        key, simplest = near[0]
        chosen = [self.best]
        if complexity(simplest.design) < complexity(self.best.design):
            chosen.append(simplest)
        taken = {key, structure(self.best.design)}
        chosen += [d for k, d in self._by_structure.items() if k not in taken and _within(d, least, FARTHEST)]
        return tuple(sorted(chosen[:MOST_DESIGNS], key=lambda design: design.total_annual_cost))


def _within(design: VerifiedDesign, least: float, share: float) -> bool:
    return design.total_annual_cost <= least * (1 + share)

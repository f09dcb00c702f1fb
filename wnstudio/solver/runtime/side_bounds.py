"""The rounds of the lower bound beside a search: when one is due, and what they have proven together."""

import math
from dataclasses import astuple

from wnstudio.model.scales import Scales
from wnstudio.network import tolerances
from wnstudio.network.costs import gap_to_bound
from wnstudio.network.result import ProvenTargets, Result
from wnstudio.solver.analysis.proof import Proof
from wnstudio.solver.drafts.traits import is_park, needs_heat
from wnstudio.solver.runtime.side_tasks import Bound
from wnstudio.solver.search.archive import Archive

SHARE = 0.1
"""Of the workers' time, which the rounds may take together."""
_ROUND_S = 3.0
_FIRST_NODES, _LATER_NODES = 300, 6000
_BUILDS_IN_A_ROUND = 3
_WORTH_PROVING = 0.03
"""A gap so small that more branching may close it, and so end the search."""
_TARGET_TOLERANCE = 0.01
_ROUNDING = 1e-12
"""Of a typical cost: what a bound may lie above a cost of 0."""


class Bounds:
    def __init__(self, archive: Archive, workers: int, earlier: Result | None) -> None:
        """`earlier` is a result for the same inputs."""
        self._site, self._archive, self._workers = archive.site, archive, workers
        self.costs = [earlier.lower_bound] if earlier and earlier.lower_bound is not None else []
        """All that were proven. An infinite one says that no design exists."""
        self._targets = earlier.proven if earlier else None
        self._proof = earlier.proof if earlier and isinstance(earlier.proof, Proof) else None
        self._rounds, self._spent_s = 0, 0.0
        self._noise = _ROUNDING * Scales.of(self._site).cost

    def take(self, proof: Proof) -> None:
        self.costs.append(proof.cost)
        self._spent_s += proof.took_s
        self._targets = proof.targets.raised_to(self._targets or ProvenTargets())
        if proof.groundwork or not (self._proof and self._proof.groundwork):
            self._proof = proof

    @property
    def _round_s(self) -> float:
        # SCIP, which takes a site with no heat, starts afresh each time. So each of its rounds is longer.
        usual = _ROUND_S * (1.0 if needs_heat(self._site) else 4.0**self._rounds)
        if not self._rounds:
            return usual * (3 if is_park(self._site) else 1)
        return max(usual, _BUILDS_IN_A_ROUND * self._proof.needs_s if self._proof else 0.0)

    def is_due(self, seconds: float, limit_s: float | None) -> bool:
        """Whether a round after the first may begin. A run with a limit may spend its share ahead of time."""
        if not self._rounds or self.gap <= tolerances.COST or (length := self._round_s) == math.inf:
            return False
        if not needs_heat(self._site) and self.gap < _WORTH_PROVING:
            return seconds > length / 2
        ends_s = seconds + length
        if limit_s is not None and ends_s > limit_s:
            return False
        run_s = ends_s if limit_s is None else min(limit_s, 2 * ends_s)
        return self._spent_s + length <= SHARE * self._workers * run_s

    def next_round(self) -> Bound:
        best, seconds = self._archive.best, self._round_s
        if needs_heat(self._site):
            nodes = _LATER_NODES if self._rounds else _FIRST_NODES
        else:
            nodes = _LATER_NODES * 4**self._rounds
        self._rounds += best is not None
        return Bound(self._site, best.total_annual_cost if best else math.inf, nodes, seconds, self._proof)

    @property
    def false_bound(self) -> float | None:
        """A design may miss its limits by the tolerances, and so undercut a bound by as much."""
        cost = self._archive.best.total_annual_cost if self._archive.best else math.inf
        return next(
            (bound for bound in self.costs if bound > cost * (1 + tolerances.COST) + self._noise), None
        )

    @property
    def lower_bound(self) -> float | None:
        """None too if a design contradicts one, as the others then deserve no trust either."""
        best = self._archive.best
        if best is None or self.false_bound is not None:
            return None
        if not best.total_annual_cost:
            return 0.0
        return min(max(self.costs), best.total_annual_cost) if self.costs else None

    @property
    def gap(self) -> float:
        best, bound = self._archive.best, self.lower_bound
        return 1.0 if best is None or bound is None else gap_to_bound(best.total_annual_cost, bound)

    @property
    def proof(self) -> Proof | None:
        return self._proof if self.false_bound is None else None

    @property
    def _reached(self) -> list[tuple[float, float]]:
        """Each target, and the best design's figure."""
        if not (self._targets and (best := self._archive.best)):
            return []
        figures = (best.freshwater_t_h, best.hot_utility_kw, best.cold_utility_kw)
        return list(zip(astuple(self._targets), figures, strict=True))

    @property
    def has_false_target(self) -> bool:
        return any(target > figure * (1 + _TARGET_TOLERANCE) for target, figure in self._reached)

    @property
    def targets(self) -> ProvenTargets | None:
        if self.false_bound is not None or self.has_false_target or not self._reached:
            return None
        return ProvenTargets(*map(min, self._reached))

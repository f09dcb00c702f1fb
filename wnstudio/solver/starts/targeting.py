"""Step 1: M1–M2 gives targets for water and utilities, and starts for step 2."""

from collections import Counter
from random import Random

import numpy as np

from wnstudio.model.pinch import SMOOTHING_K
from wnstudio.model.superstructure import stages_at
from wnstudio.network.result import Target
from wnstudio.project.site import Site
from wnstudio.solver.drafts.allowed_pipes import open_pipes
from wnstudio.solver.drafts.draft import Draft, prune
from wnstudio.solver.local.pool import TargetPool
from wnstudio.solver.numerics.slp import Effort, SuccessiveLP

_ROUGHLY = Effort(12, first_step=0.3, tolerance=1e-3, violation=0.1)
_NEARLY = Effort(25, first_step=0.3, tolerance=1e-4, violation=1e-3)
_EXACTLY = Effort(25, first_step=0.02, tolerance=1e-6)


def hrat_values(site: Site) -> list[float]:
    """From the least approach, where recovery is greatest, to where exchangers are small."""
    return [site.rules.min_approach_k + extra for extra in (0.0, 4.0, 9.0, 19.0)]


class Targeting:
    def __init__(self, site: Site, slp: SuccessiveLP) -> None:
        self.site, self._slp = site, slp
        # The paper's heating and cooling stage at each site, and a pair for each plant's effluent.
        spare = {unit.plant: unit.name for unit in site.hosts}
        self._hosts = Counter([*(unit.name for unit in site.hosts), *spare.values()])
        self._pool: TargetPool | None = None

    def _pool_for(self, draft: Draft) -> TargetPool:
        def plant(name: str) -> str | None:
            return self.site.units[name].plant

        for spot in draft.spots.values():
            needed = sum(
                other.role == spot.role and plant(other.at) == plant(spot.at)
                for other in draft.spots.values()
            )
            lacking = needed - sum(
                count for name, count in self._hosts.items() if plant(name) == plant(spot.at)
            )
            if lacking > 0:
                self._hosts[spot.at] += lacking
                self._pool = None
        if self._pool is None:
            self._pool = TargetPool(self.site, stages_at(self.site, self._hosts.elements()))
        return self._pool

    def solve(
        self, start: Draft, hrat_k: float, rng: Random, gradually: bool = False
    ) -> tuple[Target, Draft] | None:
        """The target at this HRAT and its streams, each as a heater or a cooler.

        Sharpening the pinch equations `gradually` gets past their kinks, but may lose a good start.
        """
        pool = self._pool_for(start)
        placement = pool.place(start, open_pipes(self.site, start, rng), hrat_k)
        problem, outcome = placement.problem, None
        kelvin = pool.scales.kelvin
        rounds = [(0.1 * kelvin, _ROUGHLY), (0.01 * kelvin, _ROUGHLY)] if gradually else []
        # More water is the easy way out of a poor start, so it is held until the streams are in order.
        held = [
            pool.compiled.position(pool.model.throughput[name])
            for name, unit in self.site.units.items()
            if unit.kind in ("source", "treatment")
        ]
        free, capped = problem.upper, problem.upper.copy()
        if hrat_k == self.site.rules.min_approach_k:
            capped[held] = np.clip(problem.x[held] * (1 + 1e-6), problem.lower[held], free[held])
        for smoothing_k, effort in (*rounds, (SMOOTHING_K, _NEARLY), (SMOOTHING_K, _EXACTLY)):
            problem.parameters[pool.compiled.position(pool.model.smoothing_k)] = smoothing_k
            problem.parameters[pool.compiled.position(pool.model.charge)] = 1e-3 * (effort is not _EXACTLY)
            problem.upper = free if effort is _EXACTLY else capped
            outcome = self._slp.solve(problem, effort)
            problem.x = outcome.x if outcome else problem.x
        if outcome is None or outcome.violation > 1e-4:
            return None
        streams = pool.read(placement, outcome.x)
        prune(self.site, streams, pool.dry_t_h)

        def total(variables: list[object]) -> float:
            return sum(pool.value(outcome.x, variable) for variable in variables)

        model = pool.model
        fresh = total(
            [model.throughput[name] for name, unit in self.site.units.items() if unit.is_freshwater]
        )
        utilities = total(list(model.hot_utility_kw.values())), total(list(model.cold_utility_kw.values()))
        economics, units = self.site.economics, self.site.units
        cost = economics.hours_per_year * sum(
            u.cost_per_t * total([model.throughput[n]]) for n, u in units.items()
        )
        cost += (
            economics.hot_utility.cost_per_kw_y * utilities[0]
            + economics.cold_utility.cost_per_kw_y * utilities[1]
        )
        return Target(hrat_k, fresh, *utilities, cost), streams

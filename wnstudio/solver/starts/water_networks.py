"""Water networks without heat equipment: where step 1 starts."""

from functools import cached_property
from random import Random

import numpy as np

from wnstudio.network.states import NoSteadyState
from wnstudio.project.site import Site
from wnstudio.solver.drafts.allowed_pipes import open_pipes
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.local.pool import WaterPool
from wnstudio.solver.numerics.compiled import Vector
from wnstudio.solver.numerics.slp import Effort, Outcome, SuccessiveLP
from wnstudio.solver.starts.once_through import once_through

_NEARLY_FEASIBLE = 1e-2


class WaterNetworks:
    def __init__(
        self, site: Site, slp: SuccessiveLP, pool: WaterPool | None = None, like: Site | None = None
    ) -> None:
        """`like` is the site whose flows the starts take, where this one's limits are too loose to say."""
        self.site, self._slp, self._given_pool, self._like = site, slp, pool, like or site

    @cached_property
    def _pool(self) -> WaterPool:
        return self._given_pool or WaterPool(self.site)

    def _some_treatments(self, rng: Random) -> list[str]:
        names = [unit.name for unit in self.site.of_kind("treatment") if unit.max_flow_t_h > 0]
        most = self.site.rules.max_treatment_units
        count = min(len(names), len(names) if most is None else most)
        return rng.sample(names, rng.choice((count, rng.randint(min(1, count), count))))

    def _charges(self, rng: Random) -> Vector:
        """Many networks have the same running cost. A small, scattered charge picks a compact one."""
        names = list(self.site.units)
        metres = np.array([[self.site.distance_m(a, b) or 0.0 for b in names] for a in names])
        scatter = np.random.default_rng(rng.getrandbits(32)).random(metres.shape)
        charges: Vector = rng.choice((1e-4, 1e-3, 1e-2)) * (scatter + 2 * metres / (metres.max() or 1.0))
        return charges

    def by_chance(self, rng: Random, reuse: bool = True, best_of: int = 1) -> Draft | None:
        found = filter(None, (self.local_optimum(rng, reuse) for _ in range(best_of)))
        best = min(
            found, key=lambda entry: (max(entry[1].violation, _NEARLY_FEASIBLE), entry[1].cost), default=None
        )
        return best[0] if best else None

    def local_optimum(self, rng: Random, reuse: bool = True) -> tuple[Draft, Outcome] | None:
        """Of M1, next to a random network. It may miss a limit."""
        site, draft = self.site, once_through(self._like)
        outfall = site.discharge.name
        for name in self._some_treatments(rng):
            share = rng.choice((1.0, rng.random()))
            effluents = draft.into(outfall) or draft.flows
            taken = {arc: flow * share for arc, flow in effluents.items() if rng.random() < 0.7}
            draft.detour(taken or dict(effluents), name)
        for _ in range(rng.randrange(3 * len(site.units)) if reuse and len(draft.flows) > 1 else 0):
            (a, b), (c, d) = rng.sample(list(draft.flows), 2)
            draft.cross((a, b), (c, d), rng.choice((1.0, rng.random())))
        # With plenty of water all is clean, and the solver sees reuse that the least flows rule out.
        flush = rng.choice((1, 1, 1, 2, 4, 10))
        draft = Draft({arc: flush * flow for arc, flow in draft.flows.items()})
        opened = open_pipes(site, draft, rng)
        if not reuse:
            units = site.units.values()
            for row, source in enumerate(units):
                opened[row] &= [source.kind == "source" or unit.kind != "process" for unit in units]
        try:
            placement = self._pool.place(draft, opened, self._charges(rng))
        except NoSteadyState:
            return None
        outcome = self._slp.solve(placement.problem, Effort(40, tolerance=1e-5))
        return (self._pool.read(placement, outcome.x), outcome) if outcome else None

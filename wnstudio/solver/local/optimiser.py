"""From a draft to the best network near it: step 2 for one choice of the binaries."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from random import Random

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import MISS_PER_FAULT, Candidate
from wnstudio.solver.drafts.closed_loops import unfed_units, with_make_up
from wnstudio.solver.drafts.draft import Draft, prune
from wnstudio.solver.drafts.outlets import mend_outlets
from wnstudio.solver.drafts.pipe_layout import PipeLayout
from wnstudio.solver.drafts.retrofit_layout import RetrofitLayout
from wnstudio.solver.drafts.standing import is_retrofit
from wnstudio.solver.drafts.terrain import Terrain
from wnstudio.solver.local.costs import Costs
from wnstudio.solver.local.descent import FEASIBLE, Descent, Effort, Outcome
from wnstudio.solver.local.equations import Equations
from wnstudio.solver.local.pipe_columns import Openings
from wnstudio.solver.local.retrofit_descent import RetrofitDescent, RetrofitEquations
from wnstudio.solver.local.unit_tables import LimitKey, UnitTables
from wnstudio.solver.numerics.simplex import Simplex

EXPLORING = Effort(10, first_trust=0.7, tolerance=1e-3, miss=0.3)
STARTING = replace(EXPLORING, steps=25)
SETTLING = Effort(20, first_trust=0.3, tolerance=5e-5, miss=1e-6, fineness=0.5)
POLISHING = Effort(30, first_trust=0.1, tolerance=3e-7, fineness=0.05)
_HOPELESS_MISS, _NEAR_MISS = 0.3, 0.03


class Optimiser:
    def __init__(self, site: Site, soft: Mapping[LimitKey, float] | None = None) -> None:
        self.site, self.terrain, self.simplex = site, Terrain(site), Simplex()
        self.tables = UnitTables(self.terrain, soft)
        self.layout, self.is_retrofit = PipeLayout(self.terrain, self.tables.bans), is_retrofit(site)
        if site.existing:
            self.layout = RetrofitLayout(self.terrain, self.tables.bans, self.terrain.standing)
        self._last: tuple[object, Equations, Costs] | None = None

    def _stated(self, draft: Draft, has_openings: bool) -> tuple[Equations, Costs]:
        """Polishing solves one draft many times over, each time without another pipe."""
        key = [*draft.flows, *draft.spots.items(), has_openings]
        if self._last is None or self._last[0] != key:
            equations = Equations(self.tables, draft)
            self._last = key, equations, Costs(equations)
        return self._last[1:]

    def descent(
        self,
        draft: Draft,
        closed: Collection[Arc] = (),
        openings: Callable[[Equations], Openings] | None = None,
        least_flow_t_h: float = 0.0,
        held: Collection[Arc | str] = (),
    ) -> Descent:
        """On the exact costs. The draft's existing pieces must have their true names."""
        if self.is_retrofit:
            standing = RetrofitEquations(self.tables, self.terrain.standing, draft, closed, bool(openings))
            offers = openings(standing) if openings else None
            return RetrofitDescent(standing, self.simplex, draft, closed, offers, least_flow_t_h, held)
        equations, costs = self._stated(draft, bool(openings))
        offers = openings(equations) if openings else None
        return Descent(equations, costs, self.simplex, draft, closed, offers, least_flow_t_h, held)

    def enlarged(self, draft: Draft) -> dict[Arc | str, float]:
        """The existing parts that are too small for the draft, with their excess."""
        descent = self.descent(draft) if self.is_retrofit and draft.flows else None
        return descent.enlarged() if isinstance(descent, RetrofitDescent) else {}

    def _claimed(self, draft: Draft, closed: Collection[Arc]) -> tuple[Draft, Collection[Arc]]:
        if not self.site.existing:
            return draft, closed
        names = self.terrain.standing.claim(draft := draft.copy())
        return draft, {(names.get(a, a), names.get(b, b)) for a, b in closed}

    def openings(self, equations: Equations, rng: Random) -> Openings:
        count, spread = len(equations.nodes), rng.choice((0.0, 0.3, 0.7))
        scatter = np.exp(spread * np.random.default_rng(rng.getrandbits(32)).normal(size=(count, count)))
        openings = Openings(10 + count, 10 ** rng.uniform(-1, 0), 0.3 * rng.random(), scatter)
        if self.site.rules.max_investment is None:
            return openings
        if (chance := rng.random()) < 0.4:
            # The layout that follows will save some of what is spent now.
            return replace(openings, overdraft=0.6 * rng.random())
        if chance < 0.7:
            # All that is new must pay its way, so that the budget can go to something better.
            return replace(openings, small_share=2.0, kept_share=rng.random())
        return openings

    def improve(
        self,
        draft: Draft,
        rng: Random,
        closed: Collection[Arc] = (),
        ceiling: float = math.inf,
        seen: set[int] | None = None,
    ) -> Candidate | None:
        """Explores with new pipes on offer, then settles on the exact costs.

        None if the draft leads nowhere, to nothing cheaper than `ceiling`, or to a structure that is `seen`.
        """
        draft = draft.copy()
        prune(self.site, draft)
        mend_outlets(self.tables.bans, self.site, draft, rng)
        if self.site.rules.max_investment is not None and self.site.rules.piping_cost and rng.random() < 0.7:
            self.layout.relocate(draft)  # in a poor place, new equipment would be given up to meet the budget
        draft, closed = self._claimed(draft, closed)
        descent = self.descent(draft, closed, partial(self.openings, rng=rng))
        outcome = descent.run(replace(EXPLORING if ceiling < math.inf else STARTING, ceiling=ceiling))
        if outcome is None:
            return None
        draft = outcome.draft
        prune(self.site, draft, self.terrain.dry_t_h)
        if outcome.miss > _HOPELESS_MISS or not draft.flows.keys() >= set(outcome.unclosed):
            return Candidate(draft, math.inf, outcome.miss, heat_prices=outcome.heat_prices)
        if not outcome.unclosed:
            self.layout.tidy(draft)
        if seen is not None:
            if (signature := draft.signature()) in seen:
                return None
            seen.add(signature)
        found = self.settle(draft, replace(SETTLING, ceiling=ceiling), outcome.unclosed, rng)
        if found and seen is not None:
            seen.add(found.draft.signature())
        return found

    def settle(
        self, draft: Draft, effort: Effort = SETTLING, closed: Collection[Arc] = (), rng: Random | None = None
    ) -> Candidate | None:
        """Solves with the exact costs and no new pipe, and again each time that the layout changes.

        The draft must break no ban.
        """
        found = None
        draft, closed = self._claimed(draft, closed)
        for attempt in range(4):
            olds, outcome = self._old_pipes(draft, closed), self._descend(draft, effort, closed, rng)
            if outcome is None:
                return None
            draft, closed, prices = outcome.draft.copy(), (), outcome.heat_prices
            prune(self.site, draft, self.terrain.dry_t_h)
            if outcome.miss > max(FEASIBLE, effort.miss) or outcome.unclosed:
                # Just over the budget, a better layout may be all that it takes.
                is_near = (
                    self.site.rules.max_investment and outcome.miss < _NEAR_MISS and not outcome.unclosed
                )
                if is_near and attempt < 2 and (self.layout.tidy(draft) or attempt == 0):
                    continue
                return Candidate(draft, math.inf, outcome.miss, heat_prices=prices)
            found = Candidate(outcome.draft, outcome.cost, 0.0, outcome.bill.capital, prices)
            is_same = not self.layout.tidy(draft) and draft.spots.keys() == outcome.draft.spots.keys()
            if is_same and self._old_pipes(draft, ()).items() <= olds.items():
                break
        if found:
            prune(self.site, found.draft, self.terrain.dry_t_h)  # if the attempts ran out, some may be idle
        if found and (surplus := self._surplus(found.draft) + len(unfed_units(self.site, found.draft))):
            return replace(found, cost=math.inf, miss=MISS_PER_FAULT * surplus)
        return found

    def _old_pipes(self, draft: Draft, closed: Collection[Arc]) -> dict[Arc, Arc]:
        """Which pipe takes over which. A descent keeps to that, though its new flows may call for another."""
        if not self.site.existing:
            return {}
        return self.terrain.standing.taken_over(
            draft, {a: f for a, f in draft.water().items() if a not in closed}
        )

    def _descend(
        self, draft: Draft, effort: Effort, closed: Collection[Arc], rng: Random | None
    ) -> Outcome | None:
        """Under `min_pipe_flow_t_h`, each pipe is either held above it or closed."""
        least = self.site.rules.min_pipe_flow_t_h or 0.0
        if least:
            closed = [
                *closed,
                *(
                    arc
                    for arc, flow in draft.water().items()
                    if flow < least * (rng.random() if rng else 0.5)
                ),
            ]
        outcome = self.descent(draft, closed, None, least).run(effort)
        if outcome and unfed_units(self.site, outcome.draft):
            fed, trickle = with_make_up(self.site, outcome.draft)
            if not self.tables.bans.is_broken_by(fed):
                return self.descent(fed, closed, None, max(least, trickle)).run(effort)
        return outcome

    def may_go(self, draft: Draft, parts: Iterable[Arc | str]) -> list[Arc | str]:
        return list(self.descent(draft).may_go(parts))

    def _surplus(self, draft: Draft) -> int:
        """How many exchangers and treatment units there are beyond those that the rules allow."""
        rules, surplus = self.site.rules, 0
        if rules.max_exchangers is not None:
            surplus += max(0, len(draft.transfers()) - rules.max_exchangers)
        if rules.max_treatment_units is not None:
            inflows = draft.inflows()
            used = sum(inflows[unit.name] > 0 for unit in self.site.of_kind("treatment"))
            surplus += max(0, used - rules.max_treatment_units)
        return surplus

"""Where a chain of tries begins: a water network, its streams by step 1, and matches between them."""

import math
from contextlib import suppress
from dataclasses import replace
from random import Random

from wnstudio.network.result import Target
from wnstudio.network.states import NoSteadyState
from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import WRONG_WATER, Candidate, judge
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.traits import has_heat
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.starts.matching import Mixing, match_streams, with_utilities
from wnstudio.solver.starts.once_through import once_through
from wnstudio.solver.starts.stagewise import match_stagewise
from wnstudio.solver.starts.targeting import Targeting, hrat_values
from wnstudio.solver.starts.water_networks import WaterNetworks

_STEP_ONE_MIXING: tuple[Mixing, ...] = ("none", "cold apart from hot")


class Starts:
    def __init__(self, site: Site, optimiser: Optimiser) -> None:
        self.site, self._optimiser = site, optimiser
        self.water = WaterNetworks(site, optimiser.slp)
        self._targeting = Targeting(site, optimiser.slp)

    def plain(self, rng: Random, tries: int = 1) -> Candidate:
        """A design with heaters and coolers alone, and no reuse if that will do. It needs no large model."""
        best = self._with_utilities(once_through(self.site))
        for number in range(tries):
            if best.holds:
                break
            if water := self.water.by_chance(rng, reuse=number % 2 == 1):
                best = min(best, self._with_utilities(water), key=lambda candidate: candidate.rank)
        return best

    def _with_utilities(self, water: Draft) -> Candidate:
        site = self.site
        units = {
            name: replace(u, min_inlet_c=-math.inf, max_inlet_c=math.inf) for name, u in site.units.items()
        }
        rules = site.rules.changed(min_pipe_flow_t_h=None)
        miss = 0.0 if judge(replace(site, units=units, rules=rules), water).holds else WRONG_WATER
        try:
            return judge(site, with_utilities(site, water, "all"), miss)
        except NoSteadyState:
            return Candidate(water, None, 2 * WRONG_WATER)

    def targets(self, rng: Random) -> list[tuple[Target, Draft]]:
        """Step 1 over the range of HRAT values. Each answer starts the next, since it is near."""
        if not has_heat(self.site):
            return []
        waters = filter(None, [self.water.by_chance(rng, best_of=8) for _ in range(3)])
        starts = [with_utilities(self.site, water, mixing) for water in waters for mixing in _STEP_ONE_MIXING]
        found: list[tuple[Target, Draft]] = []
        for hrat_k in hrat_values(self.site):
            answers = [self._targeting.solve(start, hrat_k, rng) for start in starts]
            answers += [self._targeting.solve(start, hrat_k, rng, gradually=True) for start in starts[:1]]
            if solved := [answer for answer in answers if answer]:
                found.append(min(solved, key=lambda answer: answer[0].operating_cost))
                starts = [found[-1][1]]
        # What holds at a wide approach holds at a narrower one, so a dearer answer there is a poor local one.
        costs = [target.operating_cost for target, _ in found]
        return [answer for k, answer in enumerate(found) if costs[k] <= min(costs[k:]) * (1 + 1e-6)]

    def fresh(self, rng: Random, like: Draft | None = None) -> Candidate | None:
        """New heat equipment for a new water network, or for that of `like`.

        Step 1 is left out of most: its streams suit the least running cost, and all look alike.
        """
        site = self.site
        water = like.without_equipment() if like else self.water.by_chance(rng, best_of=rng.choice((1, 3, 3)))
        if water is None or not has_heat(site):
            return self._optimiser.improve(water, rng) if water else None
        found = []
        for _ in range(3):
            hrat_k = rng.choice(hrat_values(site)[:2])
            with suppress(NoSteadyState):
                streams = with_utilities(
                    site, water, rng.choice(("all", "cold apart from hot", "cold apart from hot", "none"))
                )
                if site.heat_recovery and rng.random() < 0.1:
                    streams = (self._targeting.solve(streams, hrat_k, rng) or (None, streams))[1]
                found.append(self.matched(streams, hrat_k, rng))
        return min(found, key=lambda candidate: candidate.rank, default=None)

    def _is_modest(self, draft: Draft) -> bool:
        """A model's size grows with the square of its stages."""
        most = self.site.rules.max_exchangers
        within_rule = most is None or len(draft.transfers()) <= most
        return within_rule and len(draft.nodes("hot")) <= max(9, len(self.site.hosts) + 1)

    def matched(self, streams: Draft, hrat_k: float, rng: Random) -> Candidate:
        site = self.site
        draft = match_streams(site, streams, hrat_k, rng)
        if site.heat_recovery and rng.random() < 0.7:
            staged = (match_stagewise(site, streams, hrat_k, rng) for _ in range(4))
            draft = next(filter(self._is_modest, staged), draft)
        if site.rules.piping_cost:
            self._optimiser.piping.relocate(draft)
        found = [judge(self.site, draft, 1.0), self._optimiser.improve(draft, rng)]
        return min(filter(None, found), key=lambda candidate: candidate.rank)

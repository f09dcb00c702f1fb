"""Plans the search of a site as a whole: which chain goes on, and where a new one starts."""

import math
from abc import abstractmethod
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Any, NamedTuple

from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import Candidate, judge
from wnstudio.solver.drafts.change import Survey
from wnstudio.solver.drafts.draft import Draft, prune
from wnstudio.solver.drafts.traits import has_heat
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.local.polish import polish
from wnstudio.solver.search.archive import FARTHEST, NEAR_BEST
from wnstudio.solver.search.chain import Chain, advance, changed
from wnstudio.solver.search.planner import Harvest
from wnstudio.solver.search.tasks import Task
from wnstudio.solver.starts.earlier import doing_nothing
from wnstudio.solver.starts.starts import fresh_start

TRIES_PER_TASK = 20
_STALLED, _CLEAR_GAIN = 30, 1e-3
_ELITE, _MOST_WAITING = 6, 4
_NEW_STARTS = 0.35
"""The share of tasks that begin a chain while others wait."""
_FROM_TODAY = 0.35


class Walked(NamedTuple):
    chain: Chain | None
    harvest: Harvest


@dataclass(frozen=True, eq=False)
class Walk(Task[Walked]):
    """So many tries of one chain."""

    seed: int
    tries: int
    record: float
    """The least cost of a polished design. It says which finds are worth polishing."""

    @abstractmethod
    def begin(self, optimiser: Optimiser, rng: Random) -> Chain | None: ...

    def run(self) -> Walked:
        optimiser, rng = Optimiser(self.site), Random(self.seed)
        chain = self.begin(optimiser, rng)
        if chain is None:
            return Walked(None, Harvest())
        chain = advance(optimiser, chain, rng, self.tries)
        best, simplest, finds = chain.best, chain.simplest, []
        # Polishing costs as much as many tries. So small gains and alternatives wait until the chain stalls.
        has_stalled = chain.stalled >= _STALLED
        reach = FARTHEST if has_stalled else 0.0 if chain.stalled >= self.tries else -_CLEAR_GAIN
        if best.holds and best.cost < min(chain.polished * (1 - 1e-6), self.record * (1 + reach)):
            finds.append(best := polish(optimiser, best))
            current = best if chain.current is chain.best else chain.current
            chain = replace(chain, current=current, best=best, polished=best.cost)
        has_just_stalled = has_stalled and chain.stalled < _STALLED + self.tries
        if has_just_stalled and simplest and simplest.cost < min(best.cost, self.record) * (1 + NEAR_BEST):
            finds.append(polish(optimiser, simplest))
        return Walked(chain, Harvest([f.draft for f in finds if f.holds], max(1, self.tries)))


@dataclass(frozen=True, eq=False)
class GoOn(Walk):
    chain: Chain

    def begin(self, optimiser: Optimiser, rng: Random) -> Chain:
        return self.chain


@dataclass(frozen=True, eq=False)
class StartAfresh(Walk):
    like: Draft | None
    descents: int
    matchings: int = 1

    def begin(self, optimiser: Optimiser, rng: Random) -> Chain | None:
        return Chain.of(fresh_start(optimiser, rng, self.like, self.descents, self.matchings), rng)


@dataclass(frozen=True, eq=False)
class StartFrom(Walk):
    """From the best of these drafts, which need not hold."""

    drafts: Sequence[Draft]

    def begin(self, optimiser: Optimiser, rng: Random) -> Chain | None:
        found: list[Candidate | None] = []
        for draft in map(Draft.copy, self.drafts):
            prune(self.site, draft)
            found.append(judge(self.site, draft, 1.0))
            if not optimiser.tables.bans.is_broken_by(draft):
                found.append(optimiser.settle(draft))
            if not any(candidate and candidate.holds for candidate in found):
                found.append(optimiser.improve(draft, rng))
        return Chain.of(min(filter(None, found), key=lambda candidate: candidate.rank, default=None), rng)


@dataclass(frozen=True, eq=False)
class StartNear(Walk):
    """From a few random changes to a good network, whatever they cost."""

    parent: Candidate

    def begin(self, optimiser: Optimiser, rng: Random) -> Chain | None:
        survey = Survey(self.site, self.parent.draft, self.parent.heat_prices)
        change = changed(optimiser, self.parent, survey, rng, rng.randint(1, 3))
        return Chain.of(optimiser.improve(change.draft, rng, change.closed), rng)


class SiteSearch:
    def __init__(self, site: Site, seed: int, starts: Sequence[Draft] = ()) -> None:
        self.site, self._rng = site, Random(seed)
        self._waiting: list[Chain] = []
        """Cheapest first."""
        self._elite: list[Candidate] = []
        """The best of chains that have ended."""
        self.best: Candidate | None = None
        self._shown = math.inf
        """The least cost of a polished design."""
        self._chain_patience = 12 * max(4, len(site.places))
        self.patience = 400 * max(3, len(site.places))
        self._today = next((Candidate(draft, math.inf) for draft in doing_nothing(site)), None)
        groups = [group for group in (starts[:1], starts[1:5], starts[5:]) if group]
        self._opening = deque[Walk](StartFrom(*self._walk(5), group) for group in groups)
        # A quick one leads, so that there is soon something to show.
        self._opening.append(StartAfresh(*self._walk(0), None, descents=2, matchings=1))
        self._opening.extend(StartAfresh(*self._walk(4), None, descents=self._descents()) for _ in range(5))

    @property
    def _record(self) -> float:
        return self.best.cost if self.best else math.inf

    def _walk(self, tries: int) -> tuple[Site, int, int, float]:
        return self.site, self._rng.getrandbits(32), tries, self._shown

    def _descents(self) -> int:
        """Treatment gives a water network many more local optima."""
        return self._rng.choice((6, 12) if self.site.of_kind("treatment") else (1, 3))

    def next_task(self) -> Walk:
        if self._opening:
            return replace(self._opening.popleft(), record=self._shown)
        # New starts keep coming, since no chain of tries leaves a poor water network.
        if self._waiting and self._rng.random() > _NEW_STARTS:
            chain = self._waiting.pop(int(len(self._waiting) * self._rng.random() ** 2))
            return GoOn(*self._walk(TRIES_PER_TASK), chain)
        chance, walk = self._rng.random(), self._walk(TRIES_PER_TASK // 4)
        if self._today and self._rng.random() < _FROM_TODAY:
            return StartNear(*self._walk(TRIES_PER_TASK), self._today)
        parents = self._elite or ([self.best] if self.best and self.best.holds else [])
        if not parents or chance < 0.4:
            return StartAfresh(*walk, None, self._descents())
        parent = parents[int(len(parents) * self._rng.random() ** 2)]
        if has_heat(self.site) and chance < 0.75:
            return StartAfresh(*walk, parent.draft, self._rng.choice((0, self._descents())))
        return StartNear(*walk, parent)

    def absorb(self, task: Task[Any], answer: Walked | None) -> Harvest:
        if answer is None or answer.chain is None:
            return Harvest()
        chain = answer.chain
        if self.best is None or chain.best.rank < self.best.rank:
            self.best = chain.best
        self._shown = min(self._shown, chain.polished)
        # A chain far behind the best gets less time to show progress.
        behind = chain.best.cost - self._record if chain.best.holds else 0.0
        scale = 0.03 * max(self.best.capital, 0.02 * self._record) or 1.0
        patience = self._chain_patience * (1 if chain.best.holds else 0.3) / (1 + behind / scale)
        if chain.stalled < patience and (behind < scale or chain.age < 2 * patience):
            self._waiting = sorted([*self._waiting, chain], key=lambda waiting: waiting.best.rank)
            if len(self._waiting) > _MOST_WAITING:
                self._retire(self._waiting.pop().best)
        else:
            self._retire(chain.best)
        return answer.harvest

    def _retire(self, candidate: Candidate) -> None:
        others = [kept for kept in self._elite if not math.isclose(kept.cost, candidate.cost, rel_tol=1e-4)]
        if candidate.holds:
            self._elite = sorted([*others, candidate], key=lambda kept: kept.cost)[:_ELITE]

"""Plans the search of one site: which chain goes on, and where a new one starts."""

import math
from collections import deque
from collections.abc import Sequence
from random import Random

from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import Candidate
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.traits import has_heat
from wnstudio.solver.search.tasks import Chain, Task, Yield

TRIES_PER_TASK = 25
_ELITE = 6


class SiteSearch:
    def __init__(
        self,
        site: Site,
        seed: int,
        starts: Sequence[Draft] = (),
        brief: bool = False,
        with_targets: bool = True,
    ) -> None:
        """A `brief` search has few tries: it reports no targets, and its chains give up sooner."""
        self.site, self._rng = site, Random(seed)
        self._waiting: deque[Chain] = deque()
        self._elite: list[Candidate] = []
        """The best of chains that have ended."""
        self.best: Candidate | None = None
        self._patience = 12 * max(4, len(site.hosts)) * (0.3 if brief else 1.0)
        self.patience = 400 * max(3, len(site.hosts))
        self._opening: deque[Task] = deque()
        for group in (starts[:1], starts[1:5], starts[5:]):
            if group:
                self._opening.append(self._start("start_near", tuple(group), 0, tries=5))
        if not brief:
            self._opening.insert(len(starts) > 0, Task("plain_design", (site, self._seed(), 3)))
            self._opening.append(self._start("start_afresh", None, tries=3))
        if with_targets and not brief:
            self._opening.append(self._start("step_one", tries=5))

    @property
    def _record(self) -> float:
        return self.best.cost if self.best else math.inf

    def _seed(self) -> int:
        return self._rng.getrandbits(32)

    def _start(self, job: str, *arguments: object, tries: int = TRIES_PER_TASK) -> Task:
        heat = 0.01 * 3 ** self._rng.uniform(-1, 1)
        return Task(job, (self.site, *arguments, self._seed(), heat, tries, self._record))

    def next_task(self) -> Task:
        if self._opening:
            return self._opening.popleft()
        if self._waiting:
            chain = self._waiting.popleft()
            return Task("go_on", (self.site, chain, self._seed(), TRIES_PER_TASK, self._record))
        chance, heat = self._rng.random(), has_heat(self.site)
        if not self._elite or chance < 0.4:
            return self._start("start_afresh", None, tries=TRIES_PER_TASK if heat else 10)
        parent = self._elite[int(len(self._elite) * self._rng.random() ** 2)]
        if heat and chance < 0.7:
            return self._start("start_afresh", parent.draft)
        return self._start("start_near", (parent.draft,), self._rng.randint(1, 3))

    def absorb(self, task: Task, outcome: Yield) -> Sequence[Draft]:
        """Takes in a task's answer, and returns the designs of the whole site that it brought."""
        chain = outcome.chain
        if chain is None:
            return outcome.finds
        if self.best is None or chain.best.rank < self.best.rank:
            self.best = chain.best
        if task.job == "plain_design":
            return outcome.finds
        # A chain far behind the best gets less time to show progress.
        behind = chain.best.cost - self._record if chain.best.holds else 0.0
        scale = 0.03 * max(self.best.hardware_cost, 0.02 * self._record) or 1.0
        patience = self._patience * (1 if chain.best.holds else 0.3) / (1 + behind / scale)
        if chain.stalled < patience:
            self._waiting.append(chain)
        else:
            self._retire(chain.best)
        return outcome.finds

    def _retire(self, candidate: Candidate) -> None:
        others = [kept for kept in self._elite if not math.isclose(kept.cost, candidate.cost, rel_tol=1e-4)]
        if candidate.holds:
            self._elite = sorted([*others, candidate], key=lambda kept: kept.cost)[:_ELITE]

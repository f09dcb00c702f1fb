"""Networks for a whole park, made by solving its districts alone and joining them."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, NamedTuple

from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import Candidate, best_of
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.local.polish import part_sizes, polish
from wnstudio.solver.search.chain import opened_up
from wnstudio.solver.search.neighbourhoods import Group
from wnstudio.solver.search.sweep import polished, swept
from wnstudio.solver.search.tasks import Task
from wnstudio.solver.starts.districts import district_site, joined
from wnstudio.solver.starts.once_through import once_through
from wnstudio.solver.starts.starts import fresh_start

_ATTEMPTS = 3
_GOING_ON = 0.004
"""A district is improved again for as long as that gains this share of its cost."""


class Care(NamedTuple):
    descents: int
    improvements: int
    reuses_shared: bool
    """Whether a district may reuse the water of shared treatment. The join must then be solved whole."""


QUICK, CAREFUL, THOROUGH = Care(3, 0, False), Care(6, 3, False), Care(6, 5, True)


@dataclass(frozen=True, eq=False)
class SolveDistrict(Task[Candidate]):
    """Its site is the district alone."""

    seed: int
    care: Care
    rival: Candidate | None
    """The district's best so far. Its water network may be the start."""

    def run(self) -> Candidate:
        optimiser, rng = Optimiser(self.site), Random(self.seed)
        best, to_beat = (
            Candidate(once_through(self.site), math.inf, math.inf),
            self.rival.cost if self.rival else math.inf,
        )
        for _ in range(_ATTEMPTS):
            like = self.rival.draft if self.rival and self.rival.holds and rng.random() < 0.7 else None
            if (best := best_of(best, fresh_start(optimiser, rng, like, self.care.descents, 1))).holds:
                break
        for left in range(self.care.improvements, 0, -1):
            before, best = best, best_of(best, optimiser.improve(opened_up(optimiser, best.draft, rng), rng))
            gain = before.cost - best.cost
            if gain < _GOING_ON * best.cost or best.cost - left * gain > to_beat:
                break
        if best.cost >= to_beat:
            return best
        # A baseline is a yardstick, and not a design to be built.
        return (
            polished(optimiser, best) if self.site.heat_recovery else polish(optimiser, best, screened=True)
        )


@dataclass(frozen=True, eq=False)
class JoinDistricts(Task[Candidate]):
    seed: int
    networks: Sequence[Draft]

    def together(self) -> Draft:
        whole = Draft()
        for network in self.networks:
            whole.include(network)
        return whole

    def run(self) -> Candidate:
        return joined(self.site, self.together(), Random(self.seed))


@dataclass(frozen=True, eq=False)
class PolishJoined(Task[Candidate]):
    """The districts are polished, so just what the join has changed is tested."""

    before: Draft
    after: Candidate

    def run(self) -> Candidate:
        return swept(self.site, self.after, part_sizes(self.site, self.before))


class DistrictSearch:
    """Each round solves every district again, and joins their best networks if any changed."""

    def __init__(self, site: Site, districts: Sequence[Group], rng: Random, care: Care) -> None:
        self._site, self._rng, self._care = site, rng, care
        largest_first = sorted(districts, key=len, reverse=True)  # so that the workers end a round together
        self._sites = [district_site(site, members, care.reuses_shared) for members in largest_first]
        self._best: dict[int, Candidate] = {}
        self._due: deque[int] = deque()
        self._out: dict[Task[Any], int | None] = {}
        self._has_changed = False
        self._to_polish: PolishJoined | None = None
        self.rounds = 0

    @property
    def count(self) -> int:
        return len(self._sites)

    @property
    def is_busy(self) -> bool:
        return bool(self._due or self._out or self._has_changed or self._to_polish)

    def begin_round(self) -> None:
        """A lone district is solved twice side by side."""
        self.rounds += 1
        self._due.extend([0, 0] if len(self._sites) == 1 else range(len(self._sites)))

    def next_task(self) -> Task[Candidate] | None:
        task: Task[Candidate]
        if self._to_polish:
            task, self._to_polish = self._to_polish, None
            self._out[task] = None
        elif self._due:
            number = self._due.popleft()
            task = SolveDistrict(
                self._sites[number], self._rng.getrandbits(32), self._care, self._best.get(number)
            )
            self._out[task] = number
        elif self._has_changed and not (self._out and len(self._sites) > 1):
            networks = [self._best[number].draft for number in range(len(self._sites))]
            task = JoinDistricts(self._site, self._rng.getrandbits(32), networks)
            self._has_changed = False
            self._out[task] = None
        else:
            return None
        return task

    def owns(self, task: Task[Any]) -> bool:
        return task in self._out

    def absorb(self, task: Task[Any], answer: Candidate | None, to_beat: float) -> Candidate | None:
        """A network of the whole park, if there is one. One below `to_beat` will be shown, so is polished."""
        number = self._out.pop(task)
        if isinstance(task, JoinDistricts) and answer and answer.cost < to_beat and self._site.heat_recovery:
            self._to_polish = PolishJoined(self._site, task.together(), answer)
            return None
        if number is None:
            return answer
        if answer and (number not in self._best or answer.rank < self._best[number].rank):
            self._best[number], self._has_changed = answer, True
        elif number not in self._best:
            self._due.append(number)
        return None

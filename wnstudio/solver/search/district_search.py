"""Networks for a whole park, made by solving its districts alone and joining them."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import Candidate, best_of
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.traits import is_park
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.local.polish import Part, part_sizes, polish
from wnstudio.solver.search.chain import opened_up
from wnstudio.solver.search.neighbourhoods import Group
from wnstudio.solver.search.sweep import swept
from wnstudio.solver.search.tasks import Task
from wnstudio.solver.starts.districts import district_site, joined
from wnstudio.solver.starts.once_through import once_through
from wnstudio.solver.starts.starts import fresh_start

_ATTEMPTS = 3
_GOING_ON = 0.004
"""A district is improved again for as long as that gains this share of its cost."""
_MANY_PLANTS = 10
"""With more, the first design relies on the screen of `polish`, or a short solve would end without one."""


@dataclass(frozen=True, eq=False)
class SolveDistrict(Task[Candidate]):
    """Its site is the district alone."""

    seed: int
    descents: int
    improvements: int
    rival: Candidate | None
    """The district's best so far. Its water network may be the start."""
    is_screened: bool

    def run(self) -> Candidate:
        optimiser, rng = Optimiser(self.site), Random(self.seed)
        best, to_beat = (
            Candidate(once_through(self.site), math.inf, math.inf),
            self.rival.cost if self.rival else math.inf,
        )
        for _ in range(_ATTEMPTS):
            like = self.rival.draft if self.rival and self.rival.holds and rng.random() < 0.7 else None
            if (best := best_of(best, fresh_start(optimiser, rng, like, self.descents, 1))).holds:
                break
        for left in range(self.improvements, 0, -1):
            before, best = best, best_of(best, optimiser.improve(opened_up(optimiser, best.draft, rng), rng))
            gain = before.cost - best.cost
            if gain < _GOING_ON * best.cost or best.cost - left * gain > to_beat:
                break
        return polish(optimiser, best, screened=self.is_screened) if best.cost < to_beat else best


@dataclass(frozen=True, eq=False)
class JoinDistricts(Task[Candidate]):
    seed: int
    networks: Sequence[tuple[Draft, bool]]
    """Each with whether all its parts are known to be worth keeping."""
    to_beat: float

    def run(self) -> Candidate:
        whole, tested = Draft(), dict[Part, float]()
        for network, is_polished in sorted(self.networks, key=lambda entry: not entry[1]):
            whole.include(network)
            tested = part_sizes(self.site, whole) if is_polished else tested
        found = joined(self.site, whole, Random(self.seed))
        is_shown = found.cost < self.to_beat and self.site.heat_recovery  # a baseline is a yardstick
        return swept(self.site, found, tested) if is_shown else found


class DistrictSearch:
    """Each round solves every district again, and joins their best networks if any changed."""

    def __init__(self, site: Site, districts: Sequence[Group], rng: Random, is_thorough: bool) -> None:
        """A search that `is_thorough` takes longer, and lets districts reuse shared treatment's water."""
        self._site, self._rng, self._is_thorough = site, rng, is_thorough
        self._sites = [district_site(site, members, is_thorough) for members in districts]
        self._best: dict[int, Candidate] = {}
        self._due: deque[int] = deque()
        self._out: dict[Task[Any], int | None] = {}
        self._has_changed = False
        self._is_hurried = not is_thorough and len(districts) > _MANY_PLANTS
        self.rounds = 0

    @property
    def is_busy(self) -> bool:
        return bool(self._due or self._out or self._has_changed)

    def begin_round(self) -> None:
        """A lone district is solved twice side by side."""
        self.rounds += 1
        self._due.extend([0, 0] if len(self._sites) == 1 else range(len(self._sites)))

    def next_task(self, to_beat: float = math.inf) -> Task[Candidate] | None:
        """A joined network that costs less than `to_beat` is polished, since it will be shown."""
        task: Task[Candidate]
        if self._due:
            number = self._due.popleft()
            descents, improvements = (6, 5) if self._is_thorough else (3, 0)
            task = SolveDistrict(
                self._sites[number],
                self._rng.getrandbits(32),
                descents,
                improvements,
                self._best.get(number),
                self._is_hurried or is_park(self._sites[number]),
            )
            self._out[task] = number
        elif self._has_changed and not self._out:
            to_beat = 0.0 if self._is_hurried else to_beat
            networks = [
                (self._best[number].draft, not is_park(site)) for number, site in enumerate(self._sites)
            ]
            task, self._has_changed = (
                JoinDistricts(self._site, self._rng.getrandbits(32), networks, to_beat),
                False,
            )
            self._out[task] = None
        else:
            return None
        return task

    def owns(self, task: Task[Any]) -> bool:
        return task in self._out

    def absorb(self, task: Task[Any], answer: Candidate | None) -> Candidate | None:
        """A network of the whole park, if the task has brought one."""
        number = self._out.pop(task)
        if number is None:
            return answer
        if answer and (number not in self._best or answer.rank < self._best[number].rank):
            self._best[number], self._has_changed = answer, True
        elif number not in self._best:
            self._due.append(number)
        return None

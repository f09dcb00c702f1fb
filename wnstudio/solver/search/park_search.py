"""Plans the search of a park: a site too large to be solved whole at each try.

1. Each plant is solved alone, and the networks are joined. That soon gives a design.
2. In a large park, a few neighbouring plants at a time are solved together, and joined.
3. So are districts of some thirty units. These take long, and find the large savings across plants.
4. Windows of the best network are searched side by side, each around a few units, and send back patches.
   They claim their nodes, so that their patches fit together. A try thus costs the same at any size.

Steps 3 and 4 then take turns, with more windows after each round of districts that has brought nothing.
"""

import math
from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import Any

from wnstudio.network.faults import DesignRejected
from wnstudio.network.states import NoSteadyState, node_states
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import Candidate, best_of, judge
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.standing import design_on, is_retrofit
from wnstudio.solver.drafts.traits import size_in_units
from wnstudio.solver.search.district_search import CAREFUL, QUICK, THOROUGH, DistrictSearch, JoinDistricts
from wnstudio.solver.search.neighbourhoods import DISTRICT_UNITS, FEWEST_UNITS, Group, Neighbourhoods
from wnstudio.solver.search.patches import ApplyPatches, Patch, SearchWindow
from wnstudio.solver.search.planner import Harvest
from wnstudio.solver.search.tasks import Task
from wnstudio.solver.search.windows import claimed_by, window_around
from wnstudio.solver.starts.districts import served

_NEIGHBOUR_UNITS = 15
_WIDE_UNITS = 12, 24
_NODES_PER_UNIT = 5
_TRIES, _WIDE_TRIES = 20, 2
_MOST_WINDOWS_OUT = 3
_FIRST_SAVING, _HIGHEST_HURDLE = 0.2, 50.0
"""At first, a budget is expected to save this share of the cost."""


class ParkSearch:
    def __init__(self, site: Site, seed: int, starts: Sequence[Draft] = ()) -> None:
        self.site, self._rng, self._units = site, Random(seed), served(site)
        self._near = near = Neighbourhoods(site, self._rng)
        members = DISTRICT_UNITS * max(1, len(site.places)) // max(1, round(size_in_units(site)))
        self._districts = DistrictSearch(site, near.districts(self._units, members), self._rng, THOROUGH)
        # A baseline is quick to solve, and a rough one would overstate the savings.
        self._plants = self._districts
        if site.heat_recovery:
            self._plants = DistrictSearch(site, near.districts(self._units, 1), self._rng, QUICK)
        self._visits: Counter[str] = Counter()
        self._claims: dict[Task[Any], set[str]] = {}
        self._patches: list[tuple[Patch, Task[Any]]] = []
        self._applying: list[Task[Any]] | None = None
        self._windows_per_round = max(4, len(self._units) // 2)
        if site.existing and site.rules.max_investment is not None:
            self._windows_per_round *= 3  # a district built anew is seldom within the budget
        self.best: Candidate | None = None
        self.patience = 100 * len(self._units)
        for start in starts if is_retrofit(site) else starts[:1]:
            self._take_up(start)
        self._menders: list[Task[Any]] = []
        if site.existing and self.best and not self.best.holds:
            # Metered flows miss limits everywhere. One solve of the whole mends that sooner than windows do.
            self._menders = [JoinDistricts(site, seed + k, [self.best.draft]) for k in (0, 1)]
            self._plants.begin_round()
        self._due = list(self._menders)
        self._neighbours: DistrictSearch | None = None
        if site.heat_recovery and not self.best and size_in_units(site) > 1.5 * _NEIGHBOUR_UNITS:
            groups = near.districts(self._units, members * _NEIGHBOUR_UNITS // DISTRICT_UNITS)
            if len(groups) < self._plants.count:
                self._neighbours = DistrictSearch(site, groups, self._rng, CAREFUL)
                self._neighbours.begin_round()
        # An earlier design gets its windows first.
        self._windows_due = self._windows_per_round if self.best or not site.heat_recovery else 0

    def _take_up(self, start: Draft) -> None:
        """An earlier design. Where an edit has broken it, its windows are solved anew."""
        try:
            node_states(self.site, start.design())
        except NoSteadyState:
            return
        self.best = best_of(judge(self.site, start), self.best)

    def _at_fault(self, draft: Draft) -> set[str]:
        """The units and heat streams at or nearest to what the verifier rejects."""
        try:
            verify(self.site, design_on(self.site, draft))
        except DesignRejected as rejection:
            named = {name for fault in rejection.faults for name in fault.elements}
            nodes = [node for node in draft.spots if node in named or node.removesuffix(".hot") in named]
            places = [name for name in (*named, *map(draft.at, nodes)) if name in self.site.plants]
            return {
                min(self._units, key=lambda name: (name != at, self._near.metres(name, at))) for at in places
            }
        return set()

    def next_task(self) -> Task[Any] | None:
        if self._due:
            return self._due.pop()
        if self.best is None or (self._menders and not self.best.holds and self._plants.is_busy):
            if not self._plants.is_busy:
                self._plants.begin_round()
            return self._plants.next_task()
        if self._patches and self._applying is None:
            patches, self._patches = self._patches, []
            self._applying = [search for _, search in patches]
            return ApplyPatches(self.site, self.best, [patch for patch, _ in patches])
        if self._neighbours and self._neighbours.is_busy:
            return self._neighbours.next_task() or self._next_window(self.best)
        if self._windows_due <= 0 and not self._districts.is_busy:
            self._districts.begin_round()
            self._windows_due = self._windows_per_round
            self._windows_per_round *= 2
        return self._districts.next_task() or self._next_window(self.best)

    def _next_window(self, best: Candidate) -> SearchWindow | None:
        """Around the unit least visited, or one that is at fault."""
        rng, near, barred = self._rng, self._near, set[str]().union(*self._claims.values())
        # Only a wide window can move money between plants. In a small park one claims all, so they compete.
        has_budget = bool(self.site.rules.max_investment)
        barred = set() if has_budget and len(self._units) <= _WIDE_UNITS[1] else barred
        free = [name for name in self._units if name not in barred]
        is_aside = any(search.is_busy for search in (self._neighbours, self._districts) if search)
        most_out = 1 if is_aside else _MOST_WINDOWS_OUT
        if len(self._claims) >= most_out or len(free) < min(FEWEST_UNITS, len(self._units)):
            return None
        urgent = set[str]() if best.holds else self._at_fault(best.draft)
        first = min(free, key=lambda name: (name not in urgent, self._visits[name], rng.random()))
        chance, tries, afresh = rng.random(), _TRIES, rng.random() < 0.3
        has_treatment = any(
            unit.plant is None and unit.name in barred for unit in self.site.of_kind("treatment")
        )
        if chance < (0.75 if has_budget else 0.4) and not has_treatment and not urgent:
            members = near.across_plants(first, free, best.draft, rng.randint(*_WIDE_UNITS))
            tries, afresh = _WIDE_TRIES * (4 if has_budget else 1), False
        elif rng.random() < 0.3:
            members = near.across_plants(first, free, best.draft, rng.randint(FEWEST_UNITS, 7))
        else:
            members = near.plant_around(first, free, for_window=True)
        self._visits.update(members)
        self._windows_due -= not is_aside
        members += self._treatments_for(members, barred)
        window = window_around(self.site, best.draft, members, _NODES_PER_UNIT * len(members), rng, barred)
        task = SearchWindow(
            self.site, best.draft, window, rng.getrandbits(32), tries, afresh, self._hurdle(best)
        )
        self._claims[task] = claimed_by(self.site, best.draft, window)
        return task

    def _hurdle(self, best: Candidate) -> float:
        """Under a budget, the first windows would spend all of it, however poor its use.

        So what they build must save a multiple of its cost, which halves once each unit has been in two more.
        """
        budget = (self.site.rules.max_investment or 0.0) * self.site.economics.annualisation_factor
        if not (budget and best.holds):
            return 1.0
        rounds = self._visits.total() / len(self._units)
        return max(1.0, min(_HIGHEST_HURDLE, _FIRST_SAVING * best.cost / budget) * 0.5 ** (rounds / 2))

    def _treatments_for(self, members: Group, barred: set[str]) -> Group:
        """Those of their plants, and perhaps another nearby. The ones in use come with the window anyway."""
        plants = {self.site.plants[name] for name in members} - {None}
        units = [
            unit
            for unit in self.site.of_kind("treatment")
            if unit.max_flow_t_h > 0 and unit.name not in barred
        ]
        others = [unit.name for unit in units if unit.plant not in plants]
        others.sort(key=lambda name: self._near.metres(name, members[0]) * self._rng.lognormvariate(0, 0.3))
        return (
            *[unit.name for unit in units if unit.plant in plants][:4],
            *others[: self._rng.choice((0, 1))],
        )

    def absorb(self, task: Task[Any], answer: Any) -> Harvest:
        if isinstance(task, SearchWindow):
            if answer:
                self._patches.append((answer, task))
            else:
                del self._claims[task]
            # It is a design already, and the search may end before it is worked in.
            is_record = answer and self.best and answer.whole.cost < self.best.cost
            return Harvest([answer.whole.draft] if is_record else (), task.tries)
        found: Candidate | None = answer
        if isinstance(task, ApplyPatches):
            for search in self._applying or ():
                del self._claims[search]
            self._applying = None
            if answer and self.best is task.whole:
                self.best = answer  # while it is being mended, fewer faults need not be nearer
        elif task not in self._menders:
            searches = filter(None, (self._plants, self._neighbours, self._districts))
            owner = next(search for search in searches if search.owns(task))
            found = owner.absorb(task, answer, self.best.cost if self.best else math.inf)
            if isinstance(task, JoinDistricts) and answer and not found:
                return Harvest(tries=0, unpolished=answer.draft)
        if found and (self.best is None or found.rank < self.best.rank):
            self.best = found
        return Harvest([found.draft] if found and found.holds and found is self.best else ())

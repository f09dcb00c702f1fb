"""Plans the search of a large site: a few neighbouring units at a time."""

from collections import Counter
from collections.abc import Sequence
from random import Random

from wnstudio.network.states import NoSteadyState
from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import WRONG_WATER, Candidate, judge
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.search.subsite import cut_out, spliced
from wnstudio.solver.search.tasks import Task, Yield

_PART_SIZES = (4, 4, 5, 6)
_FIRST_ROUND_TRIES = 10
_LINKED = 0.3
"""Units that exchange water now count as this much nearer."""


class ParkSearch:
    """Mains shared between parts would tie all parts together, so they are laid in a copy, to be shown."""

    def __init__(self, site: Site, seed: int, starts: Sequence[Draft] = (), tries_per_unit: int = 30) -> None:
        self.site, self._rng, self._tries_per_unit = site, Random(seed), tries_per_unit
        self._members = [
            name for name, unit in site.units.items() if unit.hosts_equipment or unit.min_flow_t_h
        ]
        self._visits: Counter[str] = Counter()
        self._open_parts: list[tuple[Task, tuple[str, ...]]] = []
        self._starts = list(starts[:1])
        self.best: Candidate | None = None
        self._mains_laid_for: Candidate | None = None
        self._laying = False
        self.patience = 12 * tries_per_unit * len(self._members)

    def next_task(self) -> Task | None:
        """None while the tasks that are out must be awaited."""
        seed = self._rng.getrandbits(32)
        if self._starts and self.best is None:
            self._take_up(self._starts.pop())
        if self.best is None or self.best.violation >= WRONG_WATER:
            return Task("plain_design", (self.site, seed, 4))
        if self.best.holds and not self._laying and self._mains_laid_for is not self.best:
            self._laying, self._mains_laid_for = True, self.best
            return Task("lay_mains", (self.site, self.best.draft))
        members = self._neighbourhood(self.best.draft)
        if not members:
            return None
        part_site, part = cut_out(self.site, self.best.draft, members)
        # A quick first round, so that the whole is soon fair.
        first_round = any(not self._visits[name] for name in members)
        tries = min(self._tries_per_unit, _FIRST_ROUND_TRIES) if first_round else self._tries_per_unit
        task = Task("search_part", (part_site, part, seed, tries * len(members)))
        self._open_parts.append((task, members))
        self._visits.update(members)
        return task

    def _take_up(self, start: Draft) -> None:
        """An earlier design, less its mains. Where an edit has broken it, its parts are solved anew."""
        draft = start.copy()
        inflows = draft.inflows()
        if not all(inflows[unit.name] for unit in self.site.of_kind("process", "demand")):
            return
        for node in draft.nodes("junction"):
            if (
                self.site.discharge.name in self._downstream(start, node)
                and not self.site.rules.min_pipe_flow_t_h
            ):
                draft.remove(node)
        try:
            cut_out(self.site, draft, self._members[:1])
        except NoSteadyState:
            return
        self.best = judge(self.site, draft)
        if faults := self.best.faults:
            # The units that the faults name take the first turn.
            self._visits.update(name for name in self._members if not any(name in f.elements for f in faults))

    def _downstream(self, draft: Draft, node: str, through: Sequence[str] | None = None) -> set[str]:
        passable = set(draft.nodes("junction") if through is None else through)
        seen, waiting = set[str](), [node]
        while waiting:
            new = {target for _, target in draft.out_of(waiting.pop())} - seen
            seen |= new
            waiting += new & passable
        return seen

    def _neighbourhood(self, draft: Draft) -> tuple[str, ...]:
        """Grown from the unit least visited, by whole plants where they are small enough."""
        site, rng = self.site, self._rng
        taken = {name for _, members in self._open_parts for name in members}
        free = [name for name in self._members if name not in taken]
        if not free:
            return ()
        chosen = [min(free, key=lambda name: (self._visits[name], rng.random()))]
        fresh = self._visits[chosen[0]] == 0
        size = min(_PART_SIZES) if fresh else rng.choice(_PART_SIZES)
        linked = {frozenset(map(draft.at, arc)) for arc in draft.flows}

        def remoteness(name: str, to: str) -> tuple[bool, float]:
            metres = site.distance_m(name, to)
            metres = (1.0 if metres is None else metres + 1.0) * (
                1.0 if fresh else rng.lognormvariate(0, 0.5)
            )
            elsewhere = site.units[name].plant != site.units[to].plant or site.units[to].plant is None
            return elsewhere, metres * (_LINKED if {name, to} in linked else 1.0)

        while others := [name for name in free if name not in chosen]:
            (elsewhere, _), nearest = min(
                (min(remoteness(name, to) for to in chosen), name) for name in others
            )
            if len(chosen) >= (size if elsewhere else max(_PART_SIZES)):
                break
            chosen.append(nearest)
        treatments = [unit.name for unit in site.of_kind("treatment") if unit.name in others]
        if treatments and rng.random() < 0.7:
            served = set().union(*(self._downstream(draft, name, list(draft.spots)) for name in chosen))
            chosen += [name for name in treatments if name in served][:2] or [rng.choice(treatments)]
        return tuple(chosen)

    def absorb(self, task: Task, outcome: Yield) -> Sequence[Draft]:
        """Takes in a task's answer, and returns the designs of the whole site that it brought."""
        if task.job == "lay_mains":
            self._laying = False
            return outcome.finds
        found = outcome.chain.best if outcome.chain else None
        if task.job == "search_part":
            members = next(members for other, members in self._open_parts if other is task)
            self._open_parts = [entry for entry in self._open_parts if entry[0] is not task]
            whole = (
                spliced(self.site, self.best.draft, members, outcome.finds[0])
                if self.best and outcome.finds
                else None
            )
            found = judge(self.site, whole) if whole else None
        if found is None or (self.best and (found.cost * (1 + 1e-7), found.violation) >= self.best.rank):
            return ()
        self.best = found
        return (found.draft,) if found.holds else ()

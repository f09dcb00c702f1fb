"""One solve: hands the planner's tasks to workers, and keeps what the verifier accepts."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from threading import Event

from wnstudio.network import tolerances
from wnstudio.network.advice import Remedy
from wnstudio.network.design import Design
from wnstudio.network.result import Progress, Result, Status
from wnstudio.network.standing import with_areas
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project
from wnstudio.project.site import Site
from wnstudio.solver.analysis.misses import nearest_miss
from wnstudio.solver.analysis.obstacles import find_obstacles
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.standing import draft_of
from wnstudio.solver.drafts.traits import is_park
from wnstudio.solver.runtime.lanes import Failures, Lane
from wnstudio.solver.runtime.side_jobs import SideJobs
from wnstudio.solver.runtime.workers import SolverFailure, Workers
from wnstudio.solver.starts.earlier import adapted, doing_nothing
from wnstudio.solver.starts.targeting import targets_below

Listener = Callable[[Progress], None]
_TICK_S = 0.1
_GRACE_S, _ESSENTIAL_GRACE_S = 1.2, 2.4
"""How long past the time limit the closing work may run; and a missing bound or baseline."""
_AFTER_STOP_S = 15.0
_FALSE_TARGET = "A verified design beats a proven target, so none is given. That is a fault of wnstudio."
_UNPOLISHED = (
    "The solve ended just after the plants' networks were joined. The design holds, but some of its "
    "junctions and shared mains may be needless. Solve for longer."
)


@dataclass(frozen=True)
class Budget:
    seconds: float | None = None
    tries: int | None = None
    stop: Event | None = None
    abort: Event | None = None
    """Set with or after `stop`: it cuts the finishing work short too."""
    effort: float = 1.0
    """With no limit given: the share that it gets of the usual time and patience."""


def longest_solve_s(site: Site) -> float:
    """A solve with no limit of its own ends by then: 110 s for up to 12 units, and 9 minutes for 100."""
    return 110 + 4.9 * max(0, len(site.of_kind("process")) + len(site.heat_streams) // 3 - 12)


def _is_set(event: Event | None) -> bool:
    return event is not None and event.is_set()


class Run:
    def __init__(
        self,
        project: Project,
        workers: Workers,
        budget: Budget,
        seed: int = 0,
        starts: Sequence[Design] = (),
        earlier: Result | None = None,
        with_side_jobs: bool = True,
    ) -> None:
        """`earlier` is a result for the same inputs, which this run continues."""
        self._began = time.monotonic()
        self._site = site = with_areas(Site.of(project))
        self._workers, self._budget, self._failures = workers, budget, Failures()
        self._limit_s = budget.seconds or (
            math.inf if budget.tries else budget.effort * longest_solve_s(site)
        )
        self._patience = budget.effort**0.5
        self._earlier = earlier or Result(project, "not_found")
        self._blank = Result(project, "not_found", seed=seed)
        self._starts = [*(adapted(site, design) for design in starts), *doing_nothing(site)]
        # Going on with the same seed must not repeat the same tries.
        seed += 1_000_003 * self._earlier.tries
        self._search = Lane(site, workers, self._failures, seed, self._starts)
        self._archive = self._search.archive
        self._side = SideJobs(self._archive, workers, self._failures, seed, earlier, with_side_jobs)
        self._history = list(self._earlier.history)
        self._notices: list[str] = []
        self._changed_at = self._searched_s = 0.0

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def _search_ends_s(self) -> float:
        """A park keeps some time for the prices of limits. Until its plants are joined, it may overrun."""
        if is_park(self._site) and not (self._search.planner.best or self._search.unpolished):
            return self._limit_s + _ESSENTIAL_GRACE_S
        return self._limit_s - is_park(self._site) * min(0.05 * self._limit_s, 0.2 * len(self._site.hosts))

    def result(self, listener: Listener | None = None) -> Result:
        """Raises SolverFailure if the workers keep failing and there is no design."""
        if obstacles := find_obstacles(self._site):
            return self._without_design(obstacles, proven=True)
        try:
            self._search.offer(self._starts)
            self._note_best()
            while not self._is_over():
                self._advance()
                self._tell(listener, self._stage(), self._seconds_left())
            self._searched_s = self._seconds
            self._search.cancel()
            self._fall_back()
            self._finish(listener)
        finally:
            self._search.cancel()
            self._side.cancel()
        if self._failures.are_fatal and self._archive.best is None:
            raise SolverFailure(f"The solver's workers keep failing. {self._failures.cause}")
        return self._outcome()

    def _is_over(self) -> bool:
        budget, side = self._budget, self._side
        is_impossible = math.inf in side.bounds.costs and self._archive.best is None
        if (
            _is_set(budget.stop)
            or is_impossible
            or self._failures.are_fatal
            or self._seconds >= self._search_ends_s
        ):
            return True
        if budget.tries is not None:
            # Each plant of a park counts as a try, and there is no network until all are joined.
            is_joining = is_park(self._site) and not (self._search.planner.best or self._failures.failed)
            return self._search.tries >= budget.tries and not is_joining
        return side.bounds.gap <= tolerances.COST or (
            budget.seconds is None and self._search.tries_to_stall(self._patience) < 0
        )

    def _advance(self) -> None:
        """More tasks are out than there are workers, so that none waits for the planner."""
        depth = max(4, 2 * self._workers.count)
        self._search.fill(depth)
        self._workers.wait(_TICK_S)
        while self._search.take_one(in_order=self._budget.tries is not None):
            self._note_best()
            if self._is_over():
                return
            self._search.fill(depth)
            if self._budget.tries is None:
                break
        self._side.collect()
        # A park's first design comes first. While its plants are being joined, there are workers to spare.
        if not is_park(self._site) or self._search.planner.best or self._search.tasks_out <= 1:
            unchanged_s = self._seconds - self._changed_at
            self._side.go_on(self._search.tries, self._seconds, unchanged_s, self._budget.seconds)

    def _note_best(self) -> None:
        best, before = self._archive.best, self._history[-1][1] if self._history else math.inf
        if best and best.total_annual_cost < before * (1 - 1e-12):
            self._changed_at = self._seconds
            self._history.append((round(self._earlier.seconds + self._seconds, 3), best.total_annual_cost))

    def _fall_back(self) -> None:
        if self._archive.best is None and self._search.unpolished:
            self._search.offer([self._search.unpolished])
            self._note_best()
            self._notices.append(_UNPOLISHED)

    def _finish(self, listener: Listener | None) -> None:
        """After a Stop, only the bound and the baseline are awaited."""
        side, budget, stopped_at = self._side, self._budget, math.inf
        while not (_is_set(budget.abort) or self._failures.are_fatal):
            if _is_set(budget.stop):
                stopped_at = min(stopped_at, self._seconds)
            is_hurried = stopped_at < math.inf or self._seconds > self._limit_s + _GRACE_S
            if is_hurried:
                side.cancel(keep_essentials=True)
            side.finish(essentials_only=is_hurried)
            deadline = min(self._limit_s + _ESSENTIAL_GRACE_S, stopped_at + _AFTER_STOP_S)
            if side.are_done or (is_hurried and side.have_essentials) or self._seconds > deadline:
                break
            self._tell(listener, "Finishing" if self._archive.best else "Looking for the cause", None)
            self._workers.wait(_TICK_S)
            side.collect()
        baseline, best = side.baseline, self._archive.best
        if (
            baseline
            and baseline.design
            and (best is None or baseline.design.total_annual_cost < best.total_annual_cost)
        ):
            self._search.offer(
                [draft_of(self._site, baseline.design.design)]
            )  # it is a design of this site too
            self._note_best()

    def _stage(self) -> str:
        if not self._search.tries:
            return "Step 1: water networks" if self._site.units else "Building a first network"
        if self._archive.best is None:
            return (
                "Looking for a network that meets the limits"
                if self._search.planner.best
                else "Building a first network"
            )
        return "Step 2: searching networks"

    def _seconds_left(self) -> float | None:
        """By the clock, or by the tries still to come if nothing more is found."""
        budget, tries, left_s = self._budget, self._search.tries, self._limit_s - self._seconds
        if budget.seconds is not None and budget.tries is None:
            return max(0.0, left_s)
        if self._archive.best is None or self._seconds < 2:
            return None
        to_come = budget.tries - tries if budget.tries else self._search.tries_to_stall(self._patience)
        if is_park(self._site) and not budget.tries:
            to_come = math.inf  # some window nearly always gains a little
        return max(0.0, min(left_s, to_come * self._seconds / max(1, tries)))

    def _tell(self, listener: Listener | None, stage: str, seconds_left: float | None) -> None:
        if listener:
            seconds, tries = self._earlier.seconds + self._seconds, self._earlier.tries + self._search.tries
            best, bound = self._archive.best, self._side.bounds.lower_bound
            listener(Progress(stage, seconds, best, bound, tuple(self._history), tries, seconds_left))

    def _ended(self) -> Result:
        failures, notices = self._failures, list(self._notices)
        if failures.are_many:
            notices.append(
                f"{failures.failed} of the solver's {failures.tasks} tasks failed. {failures.cause}"
            )
        return replace(
            self._blank,
            seconds=round(self._earlier.seconds + self._seconds, 3),
            tries=self._earlier.tries + self._search.tries,
            notices=tuple(notices),
            cut_short=failures.are_many,
        )

    def _quiet_s(self) -> float:
        """The finishing work does not count, as it looks for no design."""
        has_improved = len(self._history) > len(self._earlier.history)
        carried = 0.0 if has_improved else self._earlier.seconds_since_improvement or 0.0
        return round(carried + max(0.0, self._searched_s - self._changed_at), 3)

    def _outcome(self) -> Result:
        side, best = self._side, self._archive.best
        if best is None:
            return self._without_design(side.remedies or [], proven=math.inf in side.bounds.costs)
        if side.bounds.false_bound is not None:
            self._notices.append(_false_bound(side.bounds.false_bound, best))
        elif side.bounds.has_false_target:
            self._notices.append(_FALSE_TARGET)
        costs = best.costs
        running_cost = costs.total - costs.treatment_capital - costs.exchangers - costs.piping
        targets = targets_below(self._site, side.targets, Draft.of(best.design), running_cost)
        return replace(
            self._ended(),
            status="solved",
            designs=self._archive.designs(),
            history=tuple(self._history),
            seconds_since_improvement=self._quiet_s(),
            targets=targets,
            lower_bound=side.bounds.lower_bound,
            proven=side.bounds.targets,
            proof=side.bounds.proof,
            baseline=side.baseline,
            limit_prices=side.limit_prices,
        )

    def _without_design(self, remedies: Sequence[Remedy], proven: bool) -> Result:
        lacks_cause = not remedies
        if not remedies and (nearest := self._search.planner.best):
            remedies = nearest_miss(self._site, nearest.draft)
        reasons = [str(remedy) for remedy in remedies]
        if not proven:
            ending = "was stopped" if _is_set(self._budget.stop) else "ended"
            reasons.insert(0, f"The search {ending} before it found a design, but one may still exist.")
        elif lacks_cause and self._side.remedies is None:
            reasons.insert(0, "No design exists, but the solve ended before it found why. Give it longer.")
        reasons = reasons or [
            "No water network meets the limits, and no easing of them was found that helps."
        ]
        status: Status = "infeasible" if proven else "not_found"
        return replace(self._ended(), status=status, reasons=tuple(reasons), remedies=tuple(remedies))


def _false_bound(bound: float, best: VerifiedDesign) -> str:
    def money(cost: float) -> str:
        return f"{cost:,.0f}" if cost >= 1e4 else f"{cost:.5g}"

    claim = "that no design exists" if bound == math.inf else f"that no design costs less than {money(bound)}"
    return (
        f"The lower bound says {claim}, but a verified one costs {money(best.total_annual_cost)}. "
        "That is a fault of wnstudio. The design holds; no bound or gap is given."
    )

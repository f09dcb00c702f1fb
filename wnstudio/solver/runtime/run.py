"""One solve: hands the planner's tasks to workers, and keeps what the verifier accepts."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

from wnstudio.network import tolerances
from wnstudio.network.advice import Remedy
from wnstudio.network.design import Design
from wnstudio.network.result import Progress, Result, Status, Target
from wnstudio.project.project import Project
from wnstudio.project.site import Site
from wnstudio.solver.analysis.misses import nearest_miss
from wnstudio.solver.analysis.obstacles import find_obstacles
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.traits import is_park
from wnstudio.solver.runtime.side_jobs import Asides
from wnstudio.solver.runtime.workers import SolverFailure, Workers, answer_of
from wnstudio.solver.search.archive import Archive
from wnstudio.solver.search.planner import adapted, planner_for
from wnstudio.solver.search.tasks import PROGRESS, Task, Yield
from wnstudio.solver.starts.once_through import obvious_drafts

Listener = Callable[[Progress], None]
_TICK_S = 0.1
_GRACE_S = 1.2
"""How long past the time limit the closing work may run."""
_MOST_FAILURES = 12


@dataclass(frozen=True)
class Budget:
    seconds: float | None = None
    tries: int | None = None
    stop: Event | None = None
    abort: Event | None = None
    """Set with or after `stop`: it cuts the finishing work short too."""


class Run:
    def __init__(
        self,
        project: Project,
        workers: Workers,
        budget: Budget,
        seed: int = 0,
        starts: Sequence[Design] = (),
        earlier: Result | None = None,
        with_asides: bool = True,
    ) -> None:
        """`earlier` is a result for the same inputs, which this run continues."""
        self._began = time.monotonic()
        self._site = site = Site.of(project)
        self._workers, self._budget, self._with_asides = workers, budget, with_asides
        self._earlier = earlier or Result(project, "not_found")
        self._blank = Result(project, "not_found", seed=seed)
        self._drafts = [adapted(site, design) for design in starts]
        # Going on with the same seed must not repeat the same tries.
        self._planner = planner_for(
            site,
            seed + 1_000_003 * self._earlier.tries,
            self._drafts,
            with_targets=not (starts and (earlier or not with_asides)),
        )
        self._archive = Archive(site)
        self._asides = Asides(self._archive, workers, seed, earlier)
        self._pending: list[tuple[Task, Future[Any]]] = []
        self._history = list(self._earlier.history)
        self._targets: tuple[Target, ...] = self._earlier.targets
        self._tries = self._tries_at_progress = self._failures = 0
        self._changed_at = 0.0

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def _is_stopped(self) -> bool:
        return self._budget.stop is not None and self._budget.stop.is_set()

    def result(self, listener: Listener | None = None) -> Result:
        if obstacles := find_obstacles(self._site):
            return self._without_design(obstacles, proven=True)
        try:
            self._fill()
            self._offer([*self._drafts, *obvious_drafts(self._site)])
            while not self._is_over():
                self._fill()
                self._workers.wait(_TICK_S)
                self._absorb()
                self._tend_asides()
                self._tell(listener, self._stage())
        finally:
            for _, future in self._pending:
                future.cancel()
        self._close(listener)
        return self._outcome()

    def _is_over(self) -> bool:
        budget, asides = self._budget, self._asides
        if self._is_stopped or (asides.bound == math.inf and self._archive.best is None):
            return True
        if budget.seconds is not None:
            kept_for_closing = min(0.1 * budget.seconds, 0.3 * len(self._site.hosts)) * is_park(self._site)
            if self._seconds >= budget.seconds - kept_for_closing:
                return True
        if budget.tries is not None:
            return self._tries >= budget.tries
        stalled = self._tries - self._tries_at_progress > max(self._planner.patience, self._tries_at_progress)
        return asides.gap <= tolerances.COST or (budget.seconds is None and stalled)

    def _fill(self) -> None:
        """More tasks are out than there are workers, so that none waits for the planner."""
        while len(self._pending) < max(4, 2 * self._workers.count) and (task := self._planner.next_task()):
            self._pending.append((task, self._workers.submit(task)))

    def _absorb(self) -> None:
        """With a budget of tries, answers are taken in the order asked: then timing decides nothing."""
        in_order = self._budget.tries is not None
        while ready := [e for e in self._pending[: 1 if in_order else None] if e[1].done()]:
            task, future = ready[0]
            self._pending = [entry for entry in self._pending if entry is not ready[0]]
            outcome: Yield | None = answer_of(future)
            self._failures = 0 if outcome else self._failures + 1
            if self._failures >= _MOST_FAILURES and self._archive.best is None:
                raise SolverFailure(f"The solver's workers keep failing: {future.exception()!r}")
            outcome = outcome or Yield()
            self._tries += outcome.tries
            self._targets = outcome.targets or self._targets
            self._offer(self._planner.absorb(task, outcome))
            if self._is_over():
                return
            self._fill()

    def _offer(self, drafts: Sequence[Draft]) -> None:
        for draft in drafts:
            if self._archive.offer(draft) and (best := self._archive.best):
                cost, before = best.total_annual_cost, self._history[-1][1] if self._history else math.inf
                self._changed_at = self._seconds
                if cost < before * (1 - PROGRESS):
                    self._tries_at_progress = self._tries
                if cost < before * (1 - 1e-12):
                    self._history.append((round(self._earlier.seconds + self._seconds, 3), cost))

    def _tend_asides(self) -> None:
        self._collect_asides()
        if self._with_asides or self._archive.best is None:
            self._asides.go_on(self._tries, self._seconds, self._seconds - self._changed_at)

    def _close(self, listener: Listener | None) -> None:
        asides, limit = self._asides, self._budget.seconds
        while not self._is_stopped and self._seconds < (limit or math.inf) + _GRACE_S:
            if self._with_asides or self._archive.best is None:
                asides.close()
            if asides.are_idle:
                break
            self._tell(listener, "Finishing" if self._archive.best else "Looking for the cause")
            self._workers.wait(_TICK_S)
            self._collect_asides()
        asides.cancel()

    def _collect_asides(self) -> None:
        before = self._asides.baseline
        self._asides.collect()
        baseline = self._asides.baseline
        if baseline is not before and baseline and baseline.design:
            self._offer([Draft.of(baseline.design.design)])  # it is a design of this site too

    def _stage(self) -> str:
        if not self._tries:
            return "Building the model"
        if self._archive.best is None:
            return "Looking for a network that meets the limits"
        if any(task.job == "step_one" for task, _ in self._pending):
            return "Step 1: targets for water and heat"
        return "Step 2: searching networks"

    def _tell(self, listener: Listener | None, stage: str) -> None:
        if listener:
            seconds, tries = self._earlier.seconds + self._seconds, self._earlier.tries + self._tries
            best, bound = self._archive.best, self._asides.lower_bound
            listener(Progress(stage, seconds, best, bound, tuple(self._history), tries))

    def _timed(self) -> Result:
        seconds = round(self._earlier.seconds + self._seconds, 3)
        return replace(self._blank, seconds=seconds, tries=self._earlier.tries + self._tries)

    def _outcome(self) -> Result:
        asides = self._asides
        if self._archive.best is None:
            return self._without_design(asides.remedies or [], proven=asides.bound == math.inf)
        return replace(
            self._timed(),
            status="solved",
            designs=self._archive.designs(),
            history=tuple(self._history),
            targets=self._targets,
            lower_bound=asides.lower_bound,
            baseline=asides.baseline,
            limit_prices=asides.limit_prices,
        )

    def _without_design(self, remedies: Sequence[Remedy], proven: bool) -> Result:
        if not remedies and self._planner.best:
            remedies = nearest_miss(self._site, self._planner.best.draft)
        reasons = [str(remedy) for remedy in remedies]
        if not proven:
            ending = "was stopped" if self._is_stopped else "ended"
            reasons.insert(0, f"The search {ending} before it found a design, but one may still exist.")
        reasons = reasons or [
            "No water network meets the limits, and no easing of them was found that helps."
        ]
        status: Status = "infeasible" if proven else "not_found"
        return replace(self._timed(), status=status, reasons=tuple(reasons), remedies=tuple(remedies))

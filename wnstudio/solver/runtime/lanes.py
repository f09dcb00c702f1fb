"""One search within a run: its planner, its tasks that are out, and what it has found."""

import math
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.traits import is_park
from wnstudio.solver.runtime.workers import Workers, answer_of
from wnstudio.solver.search.archive import Archive
from wnstudio.solver.search.park_search import ParkSearch
from wnstudio.solver.search.planner import Planner
from wnstudio.solver.search.site_search import SiteSearch
from wnstudio.solver.search.tasks import PROGRESS, Task

_MOST_FAILURES_IN_A_ROW = 12


@dataclass
class Failures:
    """The tasks of a run that raised an error or lost their worker."""

    tasks: int = 0
    failed: int = 0
    in_a_row: int = 0
    cause: str = ""

    def answer(self, future: Future[Any]) -> Any:
        """A finished task's answer, or None."""
        self.tasks += 1
        if error := future.exception():
            self.failed, self.in_a_row = self.failed + 1, self.in_a_row + 1
            self.cause = f"{type(error).__name__}: {error}"
        else:
            self.in_a_row = 0
        return answer_of(future)

    @property
    def are_fatal(self) -> bool:
        return self.in_a_row >= _MOST_FAILURES_IN_A_ROW

    @property
    def are_many(self) -> bool:
        return self.are_fatal or (self.failed > 1 and self.failed >= 0.1 * self.tasks)


class Lane:
    def __init__(
        self, site: Site, workers: Workers, failures: Failures, seed: int, starts: Sequence[Draft] = ()
    ) -> None:
        self.planner: Planner = (ParkSearch if is_park(site) else SiteSearch)(site, seed, starts)
        self.archive, self._workers, self._failures = Archive(site), workers, failures
        self._pending: list[tuple[Task[Any], Future[Any]]] = []
        self.tries = self.tries_at_progress = 0
        self._cost_at_progress = math.inf
        self.unpolished: Draft | None = None

    @property
    def tasks_out(self) -> int:
        return len(self._pending)

    def fill(self, depth: int) -> None:
        while len(self._pending) < depth and (task := self.planner.next_task()):
            self._pending.append((task, self._workers.submit(task)))

    def take_one(self, in_order: bool) -> bool:
        """Takes in a finished task, if there is one. Taken in the order asked, timing decides nothing."""
        ready = next((e for e in self._pending[: 1 if in_order else None] if e[1].done()), None)
        if ready is None:
            return False
        self._pending.remove(ready)
        harvest = self.planner.absorb(ready[0], self._failures.answer(ready[1]))
        self.tries += harvest.tries
        self.unpolished = harvest.unpolished or self.unpolished
        self.offer(harvest.designs)
        return True

    def offer(self, drafts: Sequence[Draft]) -> None:
        for draft in drafts:
            self.archive.offer(draft)
        if (best := self.archive.best) and best.total_annual_cost < self._cost_at_progress * (1 - PROGRESS):
            self.tries_at_progress, self._cost_at_progress = self.tries, best.total_annual_cost

    def tries_to_stall(self, patience_share: float = 1.0) -> float:
        """A search has stalled when the tries since its last progress pass its patience and all before."""
        allowed = patience_share * max(self.planner.patience, self.tries_at_progress)
        return self.tries_at_progress + allowed - self.tries

    def cancel(self) -> None:
        for task, future in self._pending:
            future.cancel()
            self.planner.absorb(task, None)
        self._pending = []

"""The work beside the search: the lower bound, the baseline, step 1, a diagnosis and the prices of limits."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, TypeVar

from wnstudio.network.advice import LimitPrice, Remedy
from wnstudio.network.result import Baseline, Result, Target
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.solver.analysis.baseline import baseline_site
from wnstudio.solver.analysis.obstacles import find_obstacles
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.traits import is_park
from wnstudio.solver.runtime.lanes import Failures, Lane
from wnstudio.solver.runtime.side_bounds import Bounds
from wnstudio.solver.runtime.side_tasks import Diagnosis, Prices, QuickBound, StepOne, WhyNoBaseline
from wnstudio.solver.runtime.workers import Workers
from wnstudio.solver.search.archive import Archive
from wnstudio.solver.search.tasks import Task

Answer = TypeVar("Answer")
_HEAD_START_TRIES = 100
_HEAD_START_S = 3.0
_PRICE_AFTER_S = 8.0
_BASELINE_PATIENCE = 0.06
"""As a share of the main search's. With no reuse and no exchangers there is far less to decide."""


class BaselineSearch:
    """The same search as for the design, on the site with no reuse and no heat recovery."""

    def __init__(
        self, archive: Archive, workers: Workers, failures: Failures, seed: int, earlier: Baseline | None
    ) -> None:
        self.site = baseline_site(archive.site)
        starts = [Draft.of(earlier.design.design)] if earlier and earlier.design else []
        self.lane = Lane(self.site, workers, failures, seed, starts)
        self.lane.offer(starts)
        self._is_blocked = bool(find_obstacles(self.site))

    @property
    def has_ended(self) -> bool:
        share = _BASELINE_PATIENCE if self.lane.archive.best else _BASELINE_PATIENCE / 3
        return self._is_blocked or self.lane.tries_to_stall(share * (3 if is_park(self.site) else 1)) <= 0

    def go_on(self) -> None:
        while not self.has_ended:
            self.lane.fill(1 if self.found else 4 if is_park(self.site) else 2)
            if not self.lane.take_one(in_order=True):
                return
        self.lane.cancel()

    @property
    def found(self) -> Baseline | None:
        return Baseline("solved", best) if (best := self.lane.archive.best) else None


class SideJobs:
    """One at a time, beside one task of the baseline, so that the search keeps most of the workers."""

    def __init__(
        self,
        archive: Archive,
        workers: Workers,
        failures: Failures,
        seed: int,
        earlier: Result | None,
        wanted: bool,
    ) -> None:
        """`earlier` is a result for the same inputs. Unless `wanted`, they only explain a lack of design."""
        self._site, self._archive, self._workers, self._seed = archive.site, archive, workers, seed
        self._failures, self._wanted = failures, wanted
        self._running: list[tuple[Future[Any], Callable[[Any], None], bool]] = []
        self._begun: set[str] = set()
        self._prices: list[LimitPrice] = []
        self._priced: VerifiedDesign | None = None
        self._prices_due = 0
        self._no_baseline: Baseline | None = None
        self._baseline = (
            BaselineSearch(archive, workers, failures, seed, earlier.baseline if earlier else None)
            if wanted
            else None
        )
        self.bounds = Bounds(archive, workers.count, earlier)
        self.targets: tuple[Target, ...] = earlier.targets if earlier else ()
        self.remedies: list[Remedy] | None = None

    @property
    def baseline(self) -> Baseline | None:
        return (self._baseline and self._baseline.found) or self._no_baseline

    @property
    def limit_prices(self) -> tuple[LimitPrice, ...] | None:
        if self._priced is not self._archive.best or self._priced is None or self._prices_due:
            return None
        return tuple(sorted(self._prices, key=lambda price: -price.saving_per_y))

    @property
    def are_done(self) -> bool:
        return not self._running and not (
            self._baseline and self._archive.best and not self._baseline.has_ended
        )

    @property
    def have_essentials(self) -> bool:
        """A bound and a baseline, or the end of the attempts at them."""
        if self._baseline is None or self._archive.best is None:
            return True
        awaited = any(is_essential for _, _, is_essential in self._running)
        return not awaited and (self._baseline.has_ended or self._baseline.found is not None)

    def _run(
        self, task: Task[Answer], receiver: Callable[[Answer], None], is_essential: bool = False
    ) -> None:
        self._running.append((self._workers.submit(task), receiver, is_essential))

    def _once(self, name: str) -> bool:
        is_new = name not in self._begun
        self._begun.add(name)
        return is_new

    def collect(self) -> None:
        for entry in [entry for entry in self._running if entry[0].done()]:
            self._running.remove(entry)
            if (answer := self._failures.answer(entry[0])) is not None:
                entry[1](answer)

    def cancel(self, keep_essentials: bool = False) -> None:
        for entry in [entry for entry in self._running if not (keep_essentials and entry[2])]:
            entry[0].cancel()
            self._running.remove(entry)
        if self._baseline and not keep_essentials:
            self._baseline.lane.cancel()

    def go_on(self, tries: int, seconds: float, seconds_unchanged: float, limit_s: float | None) -> None:
        """Starts what is due while the search runs."""
        best = self._archive.best
        if (best and not self._wanted) or (
            tries < _HEAD_START_TRIES and seconds < _HEAD_START_S and not is_park(self._site)
        ):
            return
        self._tend_baseline()
        if self._running or self._start_next(tries):
            return
        if self.bounds.is_due(seconds, limit_s):
            self._run(self.bounds.next_round(), self.bounds.take)
        elif best and seconds_unchanged > _PRICE_AFTER_S and not is_park(self._site):
            self._start_prices(1)  # so that they are there if the user stops the search

    def finish(self, essentials_only: bool) -> None:
        """Starts all that is still owed, now that the search has ended."""
        if self._archive.best and not self._wanted:
            return
        if self._archive.best:
            self._start_quick_bound()
            if not is_park(self._site):
                self._start_first_round()
            self._tend_baseline()
        if not essentials_only:
            self._start_prices(self._workers.count if is_park(self._site) else 1)
            while self._start_next(math.inf):
                pass

    def _tend_baseline(self) -> None:
        if search := self._baseline:
            search.go_on()
            if search.has_ended and not search.found and self._archive.best and self._once("no baseline"):
                nearest = search.lane.planner.best
                self._run(
                    WhyNoBaseline(search.site, self._seed, nearest.draft if nearest else None),
                    partial(setattr, self, "_no_baseline"),
                    True,
                )

    def _start_quick_bound(self) -> bool:
        if is_due := not self.bounds.costs and self._once("quick bound"):
            self._run(QuickBound(self._site), self.bounds.take, is_essential=True)
        return is_due

    def _start_first_round(self) -> bool:
        """It closes most of the gap. Unless the site is large it is short, and so awaited after a Stop."""
        best = self._archive.best
        if is_due := self._once("bound" if best else "proof"):
            self._run(self.bounds.next_round(), self.bounds.take, bool(best) and not is_park(self._site))
        return is_due

    def _start_next(self, tries: float) -> bool:
        best = self._archive.best
        if self._wanted and self._start_quick_bound():
            return True
        if tries < _HEAD_START_TRIES:
            return False
        if self._start_first_round():
            return True
        if best is None and self._once("diagnosis"):
            self._run(Diagnosis(self._site, self._seed), partial(setattr, self, "remedies"))
        elif best and not self.targets and self._once("step 1"):
            self._run(StepOne(self._site, self._seed, best.design), partial(setattr, self, "targets"))
        else:
            return False
        return True

    def _start_prices(self, shares: int) -> None:
        best = self._archive.best
        if best is None or best is self._priced:
            return
        self._priced, self._prices, self._prices_due = best, [], shares
        for share in range(shares):
            self._run(
                Prices(self._site, best.design, slice(share, None, shares)), partial(self._take_prices, best)
            )

    def _take_prices(self, design: VerifiedDesign, prices: tuple[LimitPrice, ...]) -> None:
        if design is self._priced:
            self._prices += prices
            self._prices_due -= 1

"""The work beside the search: the lower bound, the baseline, a diagnosis and the prices of limits."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from wnstudio.network import tolerances
from wnstudio.network.advice import LimitPrice, Remedy
from wnstudio.network.result import Baseline, Result
from wnstudio.network.verifier import DesignRejected, VerifiedDesign, verify
from wnstudio.solver.analysis.baseline import baseline_site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.numbering import numbered
from wnstudio.solver.drafts.traits import is_isothermal, is_park
from wnstudio.solver.runtime.workers import Workers, answer_of
from wnstudio.solver.search.archive import Archive
from wnstudio.solver.search.tasks import Task

_HEAD_START_TRIES = 60
_BOUND_NODES, _BOUND_SECONDS = 300, 3.0
_WORTH_PROVING = 0.03
"""A gap so small that more branching may close it."""
_PRICE_AFTER_S = 8.0


class Asides:
    """One at a time, so that the search keeps the other workers."""

    def __init__(self, archive: Archive, workers: Workers, seed: int, earlier: Result | None) -> None:
        """`earlier` is a result for the same inputs."""
        self._site, self._archive, self._workers, self._seed = archive.site, archive, workers, seed
        self._running: list[tuple[Future[Any], Callable[[Any], None]]] = []
        self._begun: set[str] = set()
        self._bound_rounds = 0
        self._prices: list[LimitPrice] = []
        self._priced: VerifiedDesign | None = None
        self._prices_due = 0
        self.bound = 0.0
        """Infinite once it is proven that no design exists."""
        self.baseline = earlier.baseline if earlier and earlier.baseline and earlier.baseline.design else None
        self.remedies: list[Remedy] | None = None

    @property
    def are_idle(self) -> bool:
        return not self._running

    @property
    def lower_bound(self) -> float | None:
        """A design may miss its limits by the tolerances, and so undercut the bound by as much."""
        best = self._archive.best
        if best is None or not self.bound or self.bound > best.total_annual_cost * (1 + tolerances.COST):
            return 0.0 if best and not best.total_annual_cost else None
        return min(self.bound, best.total_annual_cost)

    @property
    def gap(self) -> float:
        best, bound = self._archive.best, self.lower_bound
        if best is None or bound is None:
            return 1.0
        return 1 - bound / best.total_annual_cost if best.total_annual_cost else 0.0

    @property
    def limit_prices(self) -> tuple[LimitPrice, ...] | None:
        if self._priced is not self._archive.best or self._priced is None or self._prices_due:
            return None
        return tuple(sorted(self._prices, key=lambda price: -price.saving_per_y))

    def _run(self, receiver: Callable[[Any], None], job: str, *arguments: Any) -> None:
        self._running.append((self._workers.submit(Task(job, arguments)), receiver))

    def _once(self, name: str) -> bool:
        is_new = name not in self._begun
        self._begun.add(name)
        return is_new

    def collect(self) -> None:
        for entry in [entry for entry in self._running if entry[0].done()]:
            self._running.remove(entry)
            if (answer := answer_of(entry[0])) is not None:
                entry[1](answer)

    def cancel(self) -> None:
        for future, _ in self._running:
            future.cancel()

    def go_on(self, tries: int, seconds: float, seconds_unchanged: float) -> None:
        """Starts what is due while the search runs."""
        if self._running or tries < _HEAD_START_TRIES or self._start_next():
            return
        best, rounds = self._archive.best, self._bound_rounds
        provable = is_isothermal(self._site) and tolerances.COST < self.gap < _WORTH_PROVING
        if provable and seconds > _BOUND_SECONDS * 4**rounds / 2:
            self._start_bound()
        elif best and seconds_unchanged > _PRICE_AFTER_S and not is_park(self._site):
            self._start_prices(1)  # so that they are there if the user stops the search

    def close(self) -> None:
        """Starts all that is still owed, now that the search has ended."""
        self._start_prices(self._workers.count if is_park(self._site) else 1)
        while self._start_next():
            pass

    def _start_next(self) -> bool:
        has_design = self._archive.best is not None
        if self._once("bound" if has_design else "proof"):
            self._start_bound()
        elif not has_design and self._once("diagnosis"):
            self._run(self._take_remedies, "diagnose", self._site, self._seed)
        elif has_design and self.baseline is None and self._once("baseline"):
            self._run(self._take_baseline, "solve_baseline", baseline_site(self._site), self._seed)
        else:
            return False
        return True

    def _start_bound(self) -> None:
        best, effort = self._archive.best, 4**self._bound_rounds
        self._bound_rounds += best is not None
        nodes = _BOUND_NODES * effort * (20 if is_isothermal(self._site) else 1)
        seconds = _BOUND_SECONDS * effort * (3 if is_park(self._site) else 1)
        cost = best.total_annual_cost if best else math.inf
        self._run(self._take_bound, "lower_bound", self._site, cost, nodes, seconds)

    def _start_prices(self, shares: int) -> None:
        best = self._archive.best
        if best is None or best is self._priced:
            return
        self._priced, self._prices, self._prices_due = best, [], shares
        for share in range(shares):
            receiver = partial(self._take_prices, best)
            self._run(receiver, "limit_prices", self._site, best.design, slice(share, None, shares))

    def _take_prices(self, design: VerifiedDesign, prices: tuple[LimitPrice, ...]) -> None:
        if design is self._priced:
            self._prices += prices
            self._prices_due -= 1

    def _take_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def _take_remedies(self, remedies: list[Remedy]) -> None:
        self.remedies = remedies

    def _take_baseline(self, answer: Draft | Baseline) -> None:
        if isinstance(answer, Baseline):
            self.baseline = answer
            return
        try:
            verified = verify(baseline_site(self._site), numbered(self._site, answer))
        except DesignRejected:
            return
        if not verified.design.exchangers:
            self.baseline = Baseline("solved", verified)

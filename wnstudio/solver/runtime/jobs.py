"""What a worker does. Compiled models stay with the worker from one task to the next."""

import math
import threading
from collections.abc import Sequence
from dataclasses import replace
from random import Random

from wnstudio.network.result import Baseline
from wnstudio.project.site import Site
from wnstudio.solver.analysis.bound import lower_bound
from wnstudio.solver.analysis.obstacles import find_obstacles
from wnstudio.solver.analysis.prices import limit_prices
from wnstudio.solver.analysis.remedies import find_remedies as diagnose
from wnstudio.solver.drafts.candidate import Candidate, judge
from wnstudio.solver.drafts.draft import Draft, prune
from wnstudio.solver.drafts.pipe_layout import Piping
from wnstudio.solver.drafts.traits import is_park
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.search.chain import advance, try_a_change
from wnstudio.solver.search.park_search import ParkSearch
from wnstudio.solver.search.planner import Planner
from wnstudio.solver.search.site_search import SiteSearch
from wnstudio.solver.search.tasks import Chain, Yield, perform
from wnstudio.solver.starts.starts import Starts

__all__ = [
    "diagnose",
    "go_on",
    "lay_mains",
    "limit_prices",
    "lower_bound",
    "plain_design",
    "search_part",
    "solve_baseline",
    "start_afresh",
    "start_near",
    "step_one",
]
_BASELINE_TRIES_PER_UNIT = 12

_SITES_KEPT = 4
_local = threading.local()


def _tools(site: Site) -> tuple[Optimiser, Starts]:
    kept: dict[str, tuple[Optimiser, Starts]] = _local.__dict__.setdefault("tools", {})
    key = site.fingerprint
    if key not in kept:
        optimiser = Optimiser(site)
        kept[key] = optimiser, Starts(site, optimiser)
    kept[key] = kept.pop(key)
    for old in list(kept)[:-_SITES_KEPT]:
        del kept[old]
    return kept[key]


def _begin(site: Site, start: Candidate | None, rng: Random, heat: float, tries: int, record: float) -> Yield:
    if start is None:
        return Yield(tries=tries)
    return advance(_tools(site)[0], Chain(start, start, heat), rng, tries, record)


def plain_design(site: Site, seed: int, tries: int) -> Yield:
    found = _tools(site)[1].plain(Random(seed), tries)
    return Yield(Chain(found, found, 0.0), (found.draft,) if found.holds else ())


def step_one(site: Site, seed: int, heat: float, tries: int, record: float) -> Yield:
    rng, starts = Random(seed), _tools(site)[1]
    targets = starts.targets(rng)
    matched = [starts.matched(streams, target.hrat_k, rng) for target, streams in targets[:2]]
    start = min(filter(None, matched), key=lambda c: c.rank, default=None) or starts.fresh(rng)
    return replace(_begin(site, start, rng, heat, tries, record), targets=tuple(t for t, _ in targets))


def start_afresh(site: Site, like: Draft | None, seed: int, heat: float, tries: int, record: float) -> Yield:
    rng = Random(seed)
    return _begin(site, _tools(site)[1].fresh(rng, like), rng, heat, tries, record)


def start_near(
    site: Site, drafts: Sequence[Draft], changes: int, seed: int, heat: float, tries: int, record: float
) -> Yield:
    """From the best of these drafts, which need not hold, or from a few random changes to it."""
    rng, optimiser = Random(seed), _tools(site)[0]
    found: list[Candidate | None] = []
    for draft in map(Draft.copy, drafts):
        prune(site, draft)
        if changes:
            found.append(try_a_change(optimiser, draft, rng, float("inf"), changes))
        else:
            found += [judge(site, draft, 1.0), optimiser.settle(draft, rng)]
            if not any(candidate and candidate.holds for candidate in found):
                found.append(optimiser.improve(draft, rng))
    start = min(filter(None, found), key=lambda candidate: candidate.rank, default=None)
    return _begin(site, start, rng, heat, tries, record)


def go_on(site: Site, chain: Chain, seed: int, tries: int, record: float) -> Yield:
    return advance(_tools(site)[0], chain, Random(seed), tries, record)


def _search_here(planner: Planner, tries: int) -> list[Draft]:
    """A short search within this worker. Returns the finished designs that it came upon."""
    finds: list[Draft] = []
    while tries > 0 and (task := planner.next_task()):
        outcome = perform(task)
        tries -= outcome.tries
        finds += planner.absorb(task, outcome)
    return finds


def _cheapest(site: Site, drafts: Sequence[Draft]) -> Draft | None:
    holding = [candidate for draft in drafts if (candidate := judge(site, draft)).holds]
    return min(holding, key=lambda candidate: candidate.cost).draft if holding else None


def search_part(site: Site, part: Draft, seed: int, tries: int) -> Yield:
    search = SiteSearch(site, seed, [part], brief=True)
    best = _cheapest(site, _search_here(search, tries))
    return Yield(finds=(best,) if best else (), tries=tries)


def lay_mains(site: Site, draft: Draft) -> Yield:
    draft = draft.copy()
    Piping(site).tidy(draft)
    return Yield(finds=(draft,))


def solve_baseline(site: Site, seed: int) -> Draft | Baseline:
    """The cheapest design found for a baseline's site, or why there is none."""
    if obstacles := find_obstacles(site):
        return Baseline("infeasible", reasons=tuple(obstacle.conflict for obstacle in obstacles))
    tries = _BASELINE_TRIES_PER_UNIT * max(4, len(site.hosts))
    if is_park(site):
        finds = _search_here(ParkSearch(site, seed, tries_per_unit=_BASELINE_TRIES_PER_UNIT // 2), tries // 2)
        finds += [draft for last in finds[-1:] for draft in lay_mains(site, last).finds]
    else:
        plain = plain_design(site, seed, 6).finds
        finds = [*plain, *_search_here(SiteSearch(site, seed, plain, brief=True), tries)]
    if best := _cheapest(site, finds):
        return best
    proven = lower_bound(site, math.inf, 100, 2.0) == math.inf
    reasons = tuple(remedy.conflict for remedy in diagnose(site, seed)[:1])
    return Baseline("infeasible" if proven else "not_found", reasons=reasons)

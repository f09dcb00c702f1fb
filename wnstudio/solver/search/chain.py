"""A chain of tries: change the structure, solve, and keep the outcome if it is not much worse."""

import math
from dataclasses import dataclass, replace
from random import Random

from wnstudio.solver.drafts.candidate import Candidate
from wnstudio.solver.drafts.change import Change, Survey
from wnstudio.solver.drafts.draft import Draft, prune
from wnstudio.solver.drafts.traits import uses_junctions
from wnstudio.solver.drafts.utilities import choose_utilities, complete_streams
from wnstudio.solver.local.optimiser import SETTLING, Optimiser
from wnstudio.solver.search.archive import NEAR_BEST
from wnstudio.solver.search.moves import moves_for
from wnstudio.solver.search.tasks import PROGRESS
from wnstudio.solver.starts.hubs import through_hubs


@dataclass(frozen=True)
class Chain:
    current: Candidate
    best: Candidate
    boldness: float
    """How readily the chain accepts a dearer network."""
    age: int = 0
    stalled: int = 0
    """Tries since the last progress."""
    simplest: Candidate | None = None
    """Simpler than the best, and nearly as cheap."""
    polished: float = math.inf
    """The cost of the last best that was polished."""

    @classmethod
    def of(cls, start: Candidate | None, rng: Random) -> "Chain | None":
        return cls(start, start, 0.01 * 3 ** rng.uniform(-1, 1)) if start else None


def _size(candidate: Candidate) -> tuple[int, int]:
    return len(candidate.draft.transfers()), len(candidate.draft.flows)


def changed(optimiser: Optimiser, start: Candidate, survey: Survey, rng: Random, changes: int) -> Change:
    """So many moves, each of which applies, and leaves no ban broken and no closed ring."""
    site, moves = optimiser.site, moves_for(optimiser.site)
    change = Change(
        optimiser.terrain, start.draft, survey, rng, set(), lambda: list(optimiser.enlarged(start.draft))
    )
    for _ in range(20 * changes):
        if not (changes and (change.draft.flows or site.heat_streams)):
            break
        trial = replace(change, draft=change.draft.copy(), closed=set(change.closed))
        move = rng.choices(list(moves), list(moves.values()))[0]
        if move(trial):
            prune(site, trial.draft)
            if not (trial.draft.has_closed_ring() or optimiser.tables.bans.is_broken_by(trial.draft)):
                change, changes = trial, changes - 1
                change.resurvey()
    if site.heat_streams and change.draft is not start.draft:
        # Where no heater or cooler is added, the other exchangers must make up for the change.
        choose_utilities(site, change.draft, complete_streams(site, change.draft, may_add=rng.random() < 0.7))
    return change


def opened_up(optimiser: Optimiser, draft: Draft, rng: Random) -> Draft:
    """More often than not with a junction before and after every unit, where a solve can mix anew."""
    if uses_junctions(optimiser.site) and rng.random() < 0.6:
        return through_hubs(optimiser.terrain, draft, rng, by_plant=True, gather=rng.random() < 0.2)
    return draft


def _allowance(chain: Chain, rng: Random) -> float:
    """How much dearer the next network may be: a random share of what its hardware costs."""
    current = chain.current
    return chain.boldness * max(current.capital, 0.05 * current.cost) * rng.expovariate(1.0)


def _priced(optimiser: Optimiser, chain: Chain) -> Chain:
    """What stands is often a local optimum, to which no solve has yet given prices of heat."""
    current = chain.current
    if not optimiser.is_retrofit or current.heat_prices or not current.holds:
        return chain
    outcome = optimiser.descent(current.draft).run(replace(SETTLING, steps=1))
    priced = replace(current, heat_prices=outcome.heat_prices if outcome else {})
    return replace(chain, current=priced, best=priced if chain.best is current else chain.best)


def advance(optimiser: Optimiser, chain: Chain, rng: Random, tries: int) -> Chain:
    chain = _priced(optimiser, chain)
    seen, surveyed = {chain.current.draft.signature()}, None
    for _ in range(tries):
        current, best = chain.current, chain.best
        if surveyed is not current:
            survey, surveyed = Survey(optimiser.site, current.draft, current.heat_prices), current
        ceiling = current.cost + _allowance(chain, rng) if current.holds else math.inf
        change = changed(optimiser, current, survey, rng, 1 + (rng.random() < 0.3) + (rng.random() < 0.1))
        found = optimiser.improve(change.draft, rng, change.closed, ceiling, seen if current.holds else None)
        chain = replace(chain, age=chain.age + 1, stalled=chain.stalled + 1)
        if found is None:
            continue
        if found.cost < ceiling or (not current.holds and found.miss < 1.2 * current.miss):
            chain = replace(chain, current=found)
        if found.rank < best.rank:
            gained = found.cost < best.cost * (1 - PROGRESS) or found.miss < 0.9 * best.miss
            chain = replace(chain, best=found, stalled=0 if gained else chain.stalled)
            if chain.simplest and chain.simplest.cost > found.cost * (1 + NEAR_BEST):
                chain = replace(chain, simplest=None)
        elif found.cost < best.cost * (1 + NEAR_BEST) and _size(found) < _size(chain.simplest or best):
            chain = replace(chain, simplest=found)
    return chain

"""A chain of tries: change the structure, solve, and keep the outcome if it is not much worse."""

import math
from dataclasses import replace
from random import Random

from wnstudio.network.states import NoSteadyState
from wnstudio.solver.drafts.candidate import Candidate
from wnstudio.solver.drafts.change import Change
from wnstudio.solver.drafts.draft import Draft, prune
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.local.polish import finish
from wnstudio.solver.search.archive import FARTHEST, NEAR_BEST
from wnstudio.solver.search.moves import moves_for
from wnstudio.solver.search.tasks import PROGRESS, Chain, Yield


def try_a_change(
    optimiser: Optimiser, draft: Draft, rng: Random, ceiling: float, changes: int = 1
) -> Candidate | None:
    site, moves = optimiser.site, moves_for(optimiser.site)
    change = Change(site, draft.copy(), rng)
    try:
        for _ in range(20 * changes):
            trial = Change(site, change.draft.copy(), rng, set(change.closed))
            move = rng.choices(list(moves), list(moves.values()))[0]
            if trial.draft.flows and move(trial):
                change, changes = trial, changes - 1
                prune(site, change.draft)
                if not changes:
                    break
    except NoSteadyState:
        return None
    return optimiser.improve(change.draft, rng, change.closed, ceiling, draft if ceiling < math.inf else None)


def _allowance(chain: Chain, rng: Random) -> float:
    """How much dearer the next network may be: a random share of what its hardware costs."""
    current = chain.current
    return chain.heat * max(current.hardware_cost, 0.05 * current.cost) * rng.expovariate(1.0)


def advance(optimiser: Optimiser, chain: Chain, rng: Random, tries: int, record: float) -> Yield:
    """`record` is the least cost known anywhere; it says which finds are worth finishing."""
    simplest: Candidate | None = None
    improved = chain.age == 0

    def size(candidate: Candidate) -> tuple[int, int, float]:
        return len(candidate.draft.transfers()), len(candidate.draft.flows), candidate.cost

    for _ in range(tries):
        current, best = chain.current, chain.best
        ceiling = current.cost + _allowance(chain, rng) if current.holds else math.inf
        changes = 1 + (rng.random() < 0.3) + (rng.random() < 0.1)
        found = try_a_change(optimiser, current.draft, rng, ceiling, changes)
        chain = replace(chain, age=chain.age + 1, stalled=chain.stalled + 1)
        if found is None:
            continue
        if found.cost < ceiling or (not current.holds and found.violation < 1.2 * current.violation):
            chain = replace(chain, current=found)
        if found.rank < best.rank:
            gained = found.cost < best.cost * (1 - PROGRESS) or found.violation < 0.9 * best.violation
            chain = replace(chain, best=found, stalled=0 if gained else chain.stalled)
            improved = improved or found.cost < best.cost * (1 - 1e-6)
        if found.cost < min(record, chain.best.cost) * (1 + NEAR_BEST):
            simplest = min(simplest or found, found, key=size)
    finds = []
    if improved and chain.best.holds and chain.best.cost < record * (1 + FARTHEST):
        finds.append(finish(optimiser, chain.best, rng))
        chain = replace(chain, best=min(chain.best, finds[0], key=lambda candidate: candidate.cost))
    if simplest and size(simplest)[:2] < size(chain.best)[:2]:
        finds.append(finish(optimiser, simplest, rng))
    return Yield(chain, tuple(find.draft for find in finds), tries)

"""The last work on a design before anyone sees it: full precision, and no trickle of a pipe."""

from random import Random

from wnstudio.model.superstructure import Arc
from wnstudio.solver.drafts.candidate import Candidate
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.local.optimiser import POLISHING, Optimiser

TRICKLE = 0.01
"""A pipe that carries less than this share of the flow at each of its ends."""
_WORTH_KEEPING = 3e-5
"""A trickle stays if it saves more than this share of the cost."""


def trickles(draft: Draft) -> list[Arc]:
    carried = draft.inflows()
    for (source, _), flow in draft.flows.items():
        if not draft.into(source):
            carried[source] += flow
    shares = {(a, b): flow / min(carried[a], carried[b]) for (a, b), flow in draft.flows.items()}
    return sorted((arc for arc in shares if shares[arc] < TRICKLE), key=shares.__getitem__)


def finish(optimiser: Optimiser, candidate: Candidate, rng: Random) -> Candidate:
    def without(pipes: list[Arc]) -> Candidate | None:
        """Opens no new pipe, which could be the next trickle."""
        draft = candidate.draft
        nodes = [*optimiser.site.units, *draft.spots]
        closed = [(a, b) for a in nodes for b in nodes if (a, b) not in draft.flows]
        return optimiser.settle(draft, rng, POLISHING, closed + pipes)

    polished = optimiser.settle(candidate.draft, rng, POLISHING)
    if polished and polished.cost < candidate.cost:
        candidate = polished
    ceiling = candidate.cost * (1 + _WORTH_KEEPING)
    kept: set[Arc] = set()
    for _ in range(len(candidate.draft.flows)):
        arc = next((arc for arc in trickles(candidate.draft) if arc not in kept), None)
        if arc is None:
            break
        kept.add(arc)
        if (cleaner := without([arc])) and cleaner.cost <= ceiling:
            candidate = cleaner
    return candidate

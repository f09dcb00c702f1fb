"""The last work on a design before anyone sees it: full precision, and nothing that could go for nothing."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from wnstudio.model.superstructure import Arc
from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import Candidate, judge
from wnstudio.solver.drafts.draft import Draft, prune
from wnstudio.solver.drafts.standing import at_capacity
from wnstudio.solver.local.optimiser import POLISHING, SETTLING, Optimiser

WORTH_KEEPING = 3e-5
"""A pipe or a piece of equipment stays if it saves more than this share of the cost."""
_ROUNDS = 20
Part = Arc | str
"""A pipe, a transfer or a junction."""


def _spare_pipes(site: Site, draft: Draft) -> list[Arc]:
    """Smallest first. A unit's sole feed cannot go, and that of equipment goes with the equipment."""
    leaving, entering = (Counter(arc[end] for arc in draft.flows) for end in (0, 1))
    units = site.units

    def may_run_dry(node: str) -> bool:
        node = site.outlets[node].unit if node in site.outlets else node
        return node in units and (units[node].kind in ("treatment", "discharge") or units[node].is_freshwater)

    spare = [
        (a, b)
        for a, b in draft.flows
        if (leaving[a] > 1 or may_run_dry(a)) and (entering[b] > 1 or may_run_dry(b))
    ]
    return sorted(spare, key=draft.flows.__getitem__)


def part_sizes(site: Site, draft: Draft) -> dict[Part, float]:
    """What might go: transfers with their duties, then junctions and pipes with their flows.

    Pipes come last, since equipment that goes leaves new pipes to be tested.
    """
    duties, inflows = {node: draft.spots[node].duty_kw for node in draft.transfers()}, draft.inflows()
    sizes: dict[Part, float] = {node: duties[node] for node in sorted(duties, key=duties.__getitem__)}
    sizes.update((node, inflows[node]) for node in draft.nodes("junction"))
    sizes.update((arc, draft.flows[arc]) for arc in _spare_pipes(site, draft))
    return sizes


def untested(sizes: Mapping[Part, float], tested: Mapping[Part, float]) -> dict[Part, float]:
    """A part that has stayed is tested again once its size has changed."""
    return {p: size for p, size in sizes.items() if not math.isclose(size, tested.get(p, 0.0), rel_tol=0.1)}


def _without(optimiser: Optimiser, draft: Draft, part: Part, ceiling: float) -> Candidate | None:
    # A junction may go with the part, and save connections that the descent does not see.
    effort = replace(SETTLING, first_trust=0.7, ceiling=ceiling + 2 * optimiser.terrain.connection_cost)
    if not isinstance(part, str):
        return optimiser.settle(draft, effort, [part])
    simpler = draft.copy()
    (simpler.remove if draft.spots[part].role == "junction" else simpler.idle)(part)
    prune(optimiser.site, simpler)
    optimiser.layout.tidy(simpler)  # which mostly lays a main again as it was
    return None if simpler.signature() == draft.signature() else optimiser.settle(simpler, effort)


def _parts(candidate: Candidate) -> int:
    return len(candidate.draft.flows) + len(candidate.draft.spots) + len(candidate.draft.transfers())


def polish(
    optimiser: Optimiser,
    candidate: Candidate,
    tested: Mapping[Part, float] | None = None,
    screened: bool = False,
) -> Candidate:
    """Tries the network without each part in turn, but for those `tested`. The verifier has the last word.

    If `screened`, it tries just the pipes and transfers that a linear program picks. That is several times
    faster and may miss one, so it serves to prepare a large network.
    """
    site, best, is_exact, tested = optimiser.site, candidate, False, dict(tested or {})
    tested_in: dict[Part, int] = {}
    for _ in range(_ROUNDS):
        before, sizes = best, part_sizes(site, best.draft)
        due = untested(sizes, tested)
        if not (due or screened):
            # Once one part has gone, another may have lost its use, though it is as large as before.
            now = best.draft.signature()
            due = {part: size for part, size in sizes.items() if tested_in.get(part, now) != now}
        if screened:
            junctions = best.draft.nodes("junction")
            due = {part: size for part, size in due.items() if part not in junctions}
        tested |= due
        doubtful = optimiser.may_go(best.draft, due) if due and screened else list(due)
        excesses = {at_capacity(part): size for part, size in optimiser.enlarged(best.draft).items()}
        doubtful += [
            p for p, size in excesses.items() if not math.isclose(size, tested.get(p, 0), rel_tol=0.1)
        ]
        tested.update(excesses.items())
        for part in doubtful:
            if part in best.draft.flows or part in best.draft.spots or part in excesses:
                ceiling, tested_in[part] = best.cost * (1 + WORTH_KEEPING), best.draft.signature()
                simpler = _without(optimiser, best.draft, part, ceiling)
                if simpler and simpler.cost <= ceiling:
                    is_cheaper = simpler.cost < best.cost * (1 - WORTH_KEEPING)
                    best = simpler if is_cheaper or _parts(simpler) < _parts(best) else best
        if best is before and due and not screened:
            continue
        if best is before and not is_exact:
            exact, is_exact = optimiser.settle(best.draft, POLISHING), True
            best = exact if exact and exact.cost <= best.cost * (1 + WORTH_KEEPING) else best
        elif best is before:
            break
        else:
            is_exact = False
    verdict = judge(site, best.draft)
    if not verdict.holds and (closed := optimiser.settle(best.draft, replace(POLISHING, steps=0))):
        verdict = judge(site, closed.draft)
    return replace(verdict, heat_prices=best.heat_prices) if verdict.holds else judge(site, candidate.draft)

"""The tasks of a park: search one window, and work what was found into the network as it is by then."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import NamedTuple

from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import Candidate, best_of, judge
from wnstudio.solver.drafts.draft import Draft, prune
from wnstudio.solver.drafts.standing_parts import with_dearer_capital
from wnstudio.solver.local.optimiser import POLISHING, Optimiser
from wnstudio.solver.local.polish import part_sizes, polish
from wnstudio.solver.search.chain import Chain, advance, opened_up
from wnstudio.solver.search.subsite import Subsite, Window
from wnstudio.solver.search.tasks import Task
from wnstudio.solver.starts.starts import fresh_start

_BOLDNESS = 0.003
_WORTH_A_PATCH = 1e-5


class Patch(NamedTuple):
    window: Window
    before: Draft
    after: Draft
    whole: Candidate
    """The network that the window was cut from, with this patch."""


def with_part(site: Site, subsite: Subsite, part: Draft) -> Candidate:
    draft = subsite.spliced(part)
    prune(site, draft)
    return judge(site, draft)


@dataclass(frozen=True, eq=False)
class SearchWindow(Task[Patch | None]):
    whole: Draft
    window: Window
    seed: int
    tries: int
    afresh: bool
    """Whether to build the window's network anew, beside changing the present one."""
    hurdle: float = 1.0
    """What is built must save so many times its yearly cost."""

    def run(self) -> Patch | None:
        rng, subsite = Random(self.seed), Subsite(self.site, self.whole, self.window)
        optimiser, part = Optimiser(with_dearer_capital(subsite.site, self.hurdle)), subsite.part
        best = before = judge(optimiser.site, part, 1.0)
        if not (self.afresh and before.holds):
            best = best_of(best, optimiser.improve(opened_up(optimiser, part, rng), rng))
        if self.afresh or not best.holds:
            best = best_of(best, self._rebuilt(optimiser, best, rng))
        if best is not before or not self.afresh:
            best = advance(optimiser, Chain(best, best, _BOLDNESS), rng, self.tries).best
        if (best.cost * (1 + _WORTH_A_PATCH), best.miss) >= before.rank:
            return None
        if best.holds:
            best = polish(optimiser, best, part_sizes(subsite.site, part) if before.holds else {})
        after = subsite.grounded(best.draft)
        window = replace(self.window, places=frozenset(spot.at for spot in after.spots.values()))
        return Patch(window, part, after, with_part(self.site, subsite, after))

    def _rebuilt(self, optimiser: Optimiser, present: Candidate, rng: Random) -> Candidate | None:
        """A new start, improved for as long as it may overtake the present network."""
        like = present.draft if rng.random() < 0.5 else None
        best = fresh_start(optimiser, rng, like, rng.choice((0, 3, 6) if like else (3, 6)), 1)
        if best is None:
            return None
        for reach in (0.4, 0.1):
            if best.cost > present.cost + reach * present.capital:
                break
            best = best_of(best, optimiser.improve(opened_up(optimiser, best.draft, rng), rng))
            best = advance(optimiser, Chain(best, best, _BOLDNESS), rng, self.tries // 3).best
        renamed = Draft(named=present.draft.named)
        renamed.include(best.draft)
        return replace(best, draft=renamed, heat_prices={})


@dataclass(frozen=True, eq=False)
class ApplyPatches(Task[Candidate]):
    whole: Candidate
    patches: Sequence[Patch]

    def run(self) -> Candidate:
        whole = self.whole
        for patch in self.patches:
            found = self._fitted(whole.draft, patch)
            if found and (found.cost < whole.cost or not whole.holds):
                whole = found
            elif patch.whole.cost < whole.cost:
                whole = patch.whole  # it clashes with later patches, and is worth more than they are
        return whole

    def _fitted(self, whole: Draft, patch: Patch) -> Candidate | None:
        """None if the window has changed since. The other effluent may have, and is then allowed for."""
        subsite = Subsite(self.site, whole, patch.window)
        part = subsite.refitted(patch.before, patch.after)
        if part is None:
            return None
        if patch.whole.holds and not judge(subsite.site, part).holds:
            settled = Optimiser(subsite.site).settle(part, replace(POLISHING, steps=4))
            part = settled.draft if settled else part
        return with_part(self.site, subsite, part)

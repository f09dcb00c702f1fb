"""The best flows and duties for a network whose structure is given. Nothing is added or moved."""

import math
from collections.abc import Collection, Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from random import Random
from threading import Event
from typing import NamedTuple

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.network.assessment import assess
from wnstudio.network.design import Design
from wnstudio.network.faults import DesignRejected
from wnstudio.network.reuse import taking_over
from wnstudio.network.standing import with_areas
from wnstudio.network.tuning import Held, Tuned, flows_of, resized
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import MISS_PER_FAULT
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.standing import at_capacity
from wnstudio.solver.local.descent import Descent, Effort
from wnstudio.solver.local.equations import Equations
from wnstudio.solver.local.optimiser import POLISHING, SETTLING, Optimiser
from wnstudio.solver.local.polish import WORTH_KEEPING
from wnstudio.solver.search.tasks import Task
from wnstudio.solver.starts.drawn import arc_of, as_drawn, in_use, start_of

_FROM_AFAR = replace(SETTLING, steps=40, first_trust=0.6)
_STARTS, _STARTS_IN_VAIN, _OMISSIONS = 5, 12, 12
_SMALL = 70
"""Those counts hold for up to so many pipes. A larger network gets fewer."""


@dataclass(frozen=True, eq=False)
class KeepStructure(Task[Tuned]):
    """The design may be anything drawn. Its empty pipes and idle equipment are tried too."""

    design: Design
    held: Held = field(default_factory=Held)
    seed: int = 0

    def run(self) -> Tuned:
        return self.run_until(Event())

    def run_until(self, stop: Event) -> Tuned:
        """Raises CancelledError soon after `stop` is set."""
        return _Tuner(with_areas(self.site), self.design, self.held, Random(self.seed), stop).best().tuned


class _Found(NamedTuple):
    draft: Draft
    tuned: Tuned
    miss: float

    @property
    def cost(self) -> float:
        return self.tuned.verified.total_annual_cost if self.tuned.verified else math.inf

    def beats(self, other: "_Found", by: float = WORTH_KEEPING) -> bool:
        """By enough to be worth changing the user's figures."""
        if self.cost == other.cost == math.inf:
            return self.miss < 0.99 * other.miss
        return self.cost < other.cost * (1 - by)


class _Tuner:
    """A part that has run dry cannot come back in a descent, and one that does not pay its fixed cost does
    not leave. So descents begin at several starts, and the best is then tried without its doubtful parts.
    """

    def __init__(self, site: Site, design: Design, held: Held, rng: Random, stop: Event) -> None:
        self._stop = stop
        self._site, self._design, self._rng, self._optimiser = site, design, rng, Optimiser(site)
        # A heat stream may bypass its equipment, if it is drawn so.
        self._optimiser.tables.recycles[self._optimiser.terrain.is_stream] = True
        self._drawn = drawn = as_drawn(site, design)
        self._names = {
            node: node.removesuffix(".hot") if drawn.spots[node].role == "hot" else node
            for node in drawn.transfers()
        }
        self._held: set[Arc | str] = {node for node, name in self._names.items() if name in held.duties}
        self._held.update(arc_of(site, ends) for ends in held.flows)
        # A descent may lift a held flow to the minimum pipe flow. The verifier judges what was typed.
        self._typed_flows = {ends: flow for ends, flow in flows_of(design).items() if ends in held.flows}
        self._typed_duties = {
            n.piece: abs(n.gain_kw) for n in design.equipment_nodes() if n.piece in held.duties
        }
        self._effort = min(1.0, _SMALL / max(1, len(drawn.flows))) ** 2

    def best(self) -> _Found:
        given = Draft({arc: flow for arc, flow in self._drawn.flows.items() if flow}, self._drawn.spots)
        best = self._judged(given, math.inf)
        for number, (size, spread) in enumerate(self._starts()):
            if spread and number >= self._effort * (_STARTS if best.tuned.verified else _STARTS_IN_VAIN):
                break
            start = start_of(self._optimiser, self._drawn, self._held, size, spread, self._rng)
            found = self._descended(start, _FROM_AFAR, is_random=spread > 0)
            best = found if found and found.beats(best) else best
        for part in list(islice(self._doubtful(best), 2 + int(self._effort * _OMISSIONS))):
            found = self._without(best, part)
            best = found if found and found.beats(best) else best
        found = self._descended(best.draft, POLISHING)
        return found if found and found.beats(best, by=1e-7) else best

    def _starts(self) -> Iterator[tuple[float, float]]:
        """The size of the empty parts, and the spread."""
        drawn = self._drawn
        if not all((*drawn.flows.values(), *(drawn.spots[node].duty_kw for node in self._names))):
            yield from ((0.1, 0.0), (0.6, 0.0))
        yield 0.0, 0.0
        while True:
            yield self._rng.random(), self._rng.uniform(0.2, 1.0)

    def _descent(self, draft: Draft, closed: Collection[Arc] = (), is_random: bool = False) -> Descent:
        least = self._site.rules.min_pipe_flow_t_h or 0.0
        trickle = least * (self._rng.random() if is_random else 0.5)
        closed = {*closed, *(arc for arc, flow in draft.water().items() if flow < trickle)} - self._held
        closed |= self._banned(draft, [arc for arc in draft.flows if arc not in closed], is_random)
        return self._optimiser.descent(draft, closed, None, least, self._held)

    def _banned(self, draft: Draft, arcs: list[Arc], is_random: bool) -> set[Arc]:
        """Pipes without which no ban is broken: the least, as drawn, of those that break one together."""
        equations, banned = Equations(self._optimiser.tables, draft), set[Arc]()
        while arcs := [arc for arc in arcs if arc not in banned]:
            sources, targets = np.array([[equations.number[node] for node in arc] for arc in arcs]).T
            allowed = equations.bans.allowed(sources, targets)[sources, targets]
            breaking = [a for a, may in zip(arcs, allowed, strict=True) if not may and a not in self._held]
            if not breaking:
                break
            banned.add(
                self._rng.choice(breaking) if is_random else min(breaking, key=self._drawn.flows.__getitem__)
            )
        return banned

    def _descended(
        self, draft: Draft, effort: Effort, closed: Collection[Arc] = (), is_random: bool = False
    ) -> _Found | None:
        effort = replace(effort, stop=self._stop)
        outcome = self._descent(draft, closed, is_random).run(effort) if draft.flows else None
        if self._stop.is_set():
            raise CancelledError
        return self._judged(outcome.draft, outcome.miss) if outcome else None

    def _doubtful(self, found: _Found) -> Iterable[Arc | str]:
        """Parts that may cost more than they save, or that may be why the network fails."""
        draft = found.draft
        duties = {node: draft.spots[node].duty_kw for node in self._names}
        parts: list[Arc | str] = [*sorted(filter(duties.get, duties), key=duties.__getitem__)]
        parts += sorted(draft.flows, key=draft.flows.__getitem__)
        parts = [part for part in parts if part not in self._held]
        excesses = [at_capacity(part) for part in self._optimiser.enlarged(draft)]
        if found.tuned.verified:
            return chain(excesses, self._descent(draft).may_go(parts))
        named = {name for fault in found.tuned.faults for name in fault.elements}
        is_general = any(not fault.elements for fault in found.tuned.faults)
        return [
            part
            for part in parts
            if is_general or named.issuperset([self._names[part]] if isinstance(part, str) else part)
        ]

    def _without(self, found: _Found, part: Arc | str) -> _Found | None:
        draft, effort = found.draft.copy(), replace(_FROM_AFAR, ceiling=found.cost)
        if isinstance(part, str):
            draft.set_duty(part, 0.0)
            return self._descended(draft, effort)
        return self._descended(draft, effort, [part])

    def _judged(self, draft: Draft, miss: float) -> _Found:
        duties = {name: draft.spots[node].duty_kw for node, name in self._names.items()}
        design = resized(
            self._design, flows_of(draft.design()) | self._typed_flows, duties | self._typed_duties
        )
        working = taking_over(self._site, in_use(self._site, design))
        try:
            return _Found(draft, Tuned(design, verify(self._site, working)), 0.0)
        except DesignRejected as rejection:
            faults = assess(self._site, working).faults or rejection.faults
            return _Found(draft, Tuned(design, None, faults), miss + MISS_PER_FAULT * len(faults))

"""From a draft to the best network near it: step 2 for one choice of the binaries."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from random import Random
from typing import Any

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.network.states import NoSteadyState
from wnstudio.project.site import Site
from wnstudio.solver.drafts.allowed_pipes import Mask, open_pipes
from wnstudio.solver.drafts.candidate import Candidate, judge
from wnstudio.solver.drafts.draft import Draft, Role, prune
from wnstudio.solver.drafts.pipe_layout import Piping
from wnstudio.solver.drafts.traits import has_heat, uses_junctions
from wnstudio.solver.local.pool import DesignPool, Placement
from wnstudio.solver.numerics.slp import Effort, SuccessiveLP

FINE_SMOOTHING = 1e-5
EXPLORING = Effort(14, first_step=1.0, tolerance=1e-3, violation=0.3)
SETTLING = Effort(25, first_step=0.3, tolerance=3e-5)
POLISHING = Effort(80, first_step=0.1, tolerance=1e-7)
_HOPELESS_VIOLATION = 0.3


def capacity_for(site: Site, draft: Draft) -> Counter[Role]:
    """The least of a ladder of sizes that holds the draft.

    Few sizes mean few compilations, and as the size follows from the draft alone, so does the answer.
    """
    needed = Counter(spot.role for spot in draft.spots.values())
    heat, junctions = (
        has_heat(site) or bool(draft.transfers()),
        uses_junctions(site) or needed["junction"] > 0,
    )
    size = 6 if len(site.hosts) <= 6 else 10
    while True:
        capacity: Counter[Role] = Counter({"junction": junctions * (size + size // 3)})
        if heat:
            capacity["hot"] = capacity["cold"] = size * (site.heat_recovery or needed["hot"] > 0)
            capacity["heater"], capacity["cooler"] = size // 2 + 1, size // 2
        if needed <= capacity:
            return capacity
        size += size // 2


class Optimiser:
    def __init__(self, site: Site) -> None:
        self.site, self.piping, self.slp = site, Piping(site), SuccessiveLP()
        self._pools: dict[tuple[int, ...], DesignPool] = {}

    def pool_for(self, draft: Draft) -> DesignPool:
        capacity = capacity_for(self.site, draft)
        key = tuple(capacity[role] for role in ("hot", "heater", "junction"))
        if key not in self._pools:
            self._pools[key] = DesignPool(self.site, capacity)
        return self._pools[key]

    def improve(
        self,
        draft: Draft,
        rng: Random,
        closed: Collection[Arc] = (),
        ceiling: float = math.inf,
        origin: Draft | None = None,
    ) -> Candidate | None:
        """Explores with rounded costs and scattered lengths, then settles on the exact ones.

        None if the draft leads nowhere, to nothing cheaper than `ceiling`, or back to the `origin` that it
        is a change of.
        """
        altered = {arc for arc, _ in origin.flows.items() ^ draft.flows.items()} if origin else set()
        touched = {node for arc in (*altered, *closed) for node in arc}
        draft = draft.copy()
        prune(self.site, draft)
        lengths = self.piping.lengths_m(draft)
        scatter = np.random.default_rng(rng.getrandbits(32)).normal(size=lengths.shape)
        lengths = lengths * np.exp(rng.choice((0.0, 0.2, 0.5)) * scatter)
        smoothing = 10 ** rng.uniform(-2.5, -0.3)
        pool = self.pool_for(draft)
        try:
            placement = pool.place(draft, self._some_pipes(draft, rng, 8, touched), lengths, smoothing)
        except NoSteadyState:
            return None
        _close(placement, closed)
        outcome = self.slp.solve(placement.problem, replace(EXPLORING, give_up_above=ceiling))
        if outcome is None:
            return None
        draft = pool.read(placement, outcome.x)
        prune(self.site, draft, pool.dry_t_h)
        if outcome.violation > _HOPELESS_VIOLATION:
            return Candidate(draft, None, outcome.violation)
        self.piping.tidy(draft)
        if origin and _is_much_the_same(draft, origin):
            return None
        return self.settle(draft, rng, replace(SETTLING, give_up_above=ceiling))

    def settle(
        self, draft: Draft, rng: Random, effort: Effort = SETTLING, closed: Collection[Arc] = ()
    ) -> Candidate | None:
        """Solves with the exact costs, and again each time that equipment falls idle."""
        for _ in range(4):
            pool = self.pool_for(draft)
            opened, lengths = (
                self._some_pipes(draft, rng, 3 if self.site.rules.piping_cost else 12),
                self.piping.lengths_m(draft),
            )
            try:
                placement = pool.place(draft, opened, lengths, FINE_SMOOTHING)
            except NoSteadyState:
                return None
            _close(placement, closed)
            held = self._hold_least_flow(placement, rng)
            outcome = self.slp.solve(placement.problem, effort)
            if outcome is None:
                return None
            draft = pool.read(placement, outcome.x)
            transfers = len(draft.transfers())
            prune(self.site, draft, pool.dry_t_h)
            if outcome.violation > 1e-5:
                return Candidate(draft, None, outcome.violation)
            self.piping.tidy(draft)
            candidate = judge(self.site, draft, outcome.violation)
            if len(draft.transfers()) == transfers and (candidate.holds or not held):
                break
        return candidate

    def _some_pipes(self, draft: Draft, rng: Random, per_node: float, touched: Collection[str] = ()) -> Mask:
        """The pipes in use and a sample of the others, rather short ones and those at `touched` nodes.

        An LP's time grows with its columns, and nearly all pipes stay empty.
        """
        opened = open_pipes(self.site, draft, rng)
        number = {node: k for k, node in enumerate((*self.site.units, *draft.spots))}
        weights = opened.astype(float)
        if self.site.rules.piping_cost:
            lengths = self.piping.lengths_m(draft)
            weights /= lengths + 0.2 * lengths.mean() + 1e-9
        near = [number[node] for node in touched if node in number]
        weights[near, :] *= 3
        weights[:, near] *= 3
        draws = np.random.default_rng(rng.getrandbits(32)).random(opened.shape)
        chosen: Mask = draws * weights.sum() < weights * per_node * len(number)
        for source, target in draft.flows:
            chosen[number[source], number[target]] = opened[number[source], number[target]]
        return chosen

    def _hold_least_flow(self, placement: Placement, rng: Random) -> bool:
        """Under `min_pipe_flow_t_h`, each pipe is either held above it or closed."""
        least, problem = self.site.rules.min_pipe_flow_t_h, placement.problem
        if not least:
            return False
        flows = placement.draft.flows
        kept = [placement.pipe(*arc) for arc, flow in flows.items() if flow > least * rng.random()]
        kept = [position for position in kept if position >= 0 and problem.upper[position] > 0]
        problem.upper[placement.pipes[placement.pipes >= 0]] = 0.0
        problem.lower[kept], problem.upper[kept] = least / problem.model.scale[kept], np.inf
        return True


def _is_much_the_same(draft: Draft, other: Draft) -> bool:
    """The same pipes between the same kinds of node at the same sites, with flows within a tenth."""

    def pipes(network: Draft) -> list[tuple[list[Any], float]]:
        spots = network.spots
        ends = {arc: [spots[node][:2] if node in spots else (node,) for node in arc] for arc in network.flows}
        return sorted((ends[arc], flow) for arc, flow in network.flows.items())

    return len(draft.flows) == len(other.flows) and all(
        ends == other_ends and math.isclose(flow, other_flow, rel_tol=0.1)
        for (ends, flow), (other_ends, other_flow) in zip(pipes(draft), pipes(other), strict=True)
    )


def _close(placement: Placement, arcs: Collection[Arc]) -> None:
    for arc in arcs:
        if all(end in placement.nodes for end in arc) and (position := placement.pipe(*arc)) >= 0:
            placement.problem.upper[position] = 0.0

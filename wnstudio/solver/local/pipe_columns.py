"""Which pipes a descent works with: those in use, and a few spare columns for new ones.

After each step the duals price every other pipe, and the spare columns take those that promise most. Pipe
costs are concave, so a slope says little about a new pipe. It is charged its whole cost instead, spread over
the flow that it is expected to carry. That expectation follows the flow, so a pipe that does not pay its way
grows dearer, and closes again.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.local.costs import Costs
from wnstudio.solver.local.equations import Equations, Point
from wnstudio.solver.numerics.arrays import Floats, Indices, Mask

FADING = 0.4
"""An expected flow falls by at most this factor in a step, since a pipe may be waiting for a second one."""
_LEADING = 5.0
"""Each node's best pipe counts so many times, which spreads the offers over the network."""


@dataclass(frozen=True)
class Openings:
    """How a descent looks for new pipes."""

    spare: int
    expected_share: float
    """What a new pipe is first expected to carry, as a share of the flow at its ends."""
    small_share: float
    """A pipe in use that carries less than this share must pay its way like a new one."""
    scatter: Floats | None = None
    """By source and target, a factor on the cost of such pipes."""
    kept_share: float = 1.0
    """Under a budget: how much of what is spent now is taken to stay, and so not to pay for new parts."""
    overdraft: float = 0.0
    """By how much the budget may be passed, as a share of it."""


class PipeColumns:
    def __init__(
        self,
        equations: Equations,
        costs: Costs,
        draft: Draft,
        closed: Collection[Arc],
        openings: Openings | None,
        least_flow_t_h: float,
    ) -> None:
        self._equations, self._costs, self.openings = equations, costs, openings
        number, spare = equations.number, openings.spare if openings else 0
        ends = [(number[a], number[b]) for a, b in draft.flows] + [(0, 0)] * spare
        self.sources, self.targets = np.array(ends, dtype=np.intp).reshape(-1, 2).T.copy()
        flows = np.array([*draft.flows.values(), *[0.0] * spare])
        self._open: Mask = np.outer(equations.has_outlet, equations.has_inlet) & equations.bans.alike
        self._open[np.diag_indices(len(number))] &= equations.by_node(equations.tables.recycles, 0.0) > 0
        for a, b in closed:
            if a in number and b in number:
                self._open[number[a], number[b]] = False
        self._allowed = self._open
        self._in_play, self._is_new = flows > 0, flows == 0
        self.least = least_flow_t_h * (self._in_play & self._open[self.sources, self.targets])
        self.least *= equations.is_water[self.sources]
        self.start_flows = np.maximum(flows, self.least)
        self.expected = np.zeros(len(flows))
        """For a pipe that must pay its way, the flow that its cost is spread over. Otherwise 0."""
        self._scatter = np.ones(self._open.shape)
        if openings and openings.scatter is not None:
            self._scatter = openings.scatter

    def begin(self, point: Point) -> None:
        if self.openings:
            small = point.flows < self.openings.small_share * self.local_flows(point)
            self.expected[small] = point.flows[small]
            self._apply_bans(point)

    def local_flows(self, point: Point) -> Floats:
        """For each pipe, the lesser of the flows at its ends. A source counts as at least a typical one."""
        size = np.where(
            self._equations.has_inlet, point.size, np.maximum(point.size, self._equations.typical)
        )
        lesser: Floats = np.minimum(size[self.sources], size[self.targets])
        return lesser

    def closing(self, point: Point) -> Mask:
        """The pipes that carry water, but must not."""
        closing: Mask = ~self._open[self.sources, self.targets] & (point.flows > 0)
        return closing

    def may_grow(self, point: Point) -> Mask:
        alive = point.wet | self._equations.may_start
        allowed: Mask = self._in_play & self._allowed[self.sources, self.targets]
        return allowed & alive[self.sources] & alive[self.targets]

    def slopes(self, point: Point) -> Floats:
        """What 1 t/h more in each pipe costs, there and at its ends."""
        slopes, paying = self._costs.pipe_slopes(point), np.flatnonzero(self.expected)
        if len(paying):
            ends, expected = (self.sources[paying], self.targets[paying]), self.expected[paying]
            slopes[paying] = self._costs.pipe_costs(*ends, expected) / expected * self._scatter[ends]
        leaving, entering = self._costs.node_slopes(point)
        return slopes + leaving[self.sources] + entering[self.targets]

    def follow(self, before: Point, point: Point) -> None:
        """After a step."""
        if self.openings:
            faded = np.where(point.flows > 0, FADING, 1.0) * self.expected
            self.expected = np.maximum(point.flows, faded) * (self.expected > 0)
            if ((point.flows > 0) != (before.flows > 0)).any():
                self._apply_bans(point)

    def _apply_bans(self, point: Point) -> None:
        """Where pipes break a ban together, a new one is closed, and of those the smallest."""
        sources, targets = self.sources, self.targets
        while True:
            used = (point.flows > 0) & self._open[sources, targets]
            allowed = self._equations.bans.allowed(sources[used], targets[used])
            breaking = np.flatnonzero(used & ~allowed[sources, targets]).tolist()
            if not breaking:
                self._allowed = allowed & self._open
                return
            worst = min(breaking, key=lambda pipe: (not self._is_new[pipe], point.flows[pipe]))
            self._open[sources[worst], targets[worst]], self.least[worst] = False, 0.0

    def offer(self, point: Point, values: Floats, expected_share: float, noise: float) -> Indices:
        """Gives the empty columns to the pipes of least reduced cost, and returns those columns.

        `values` is what 1 t/h in any pipe does for the rows. A reduced cost below `noise` counts as none.
        """
        expected, alive = expected_share * point.size, point.wet | self._equations.may_start
        leaving, entering = self._costs.node_slopes(point)
        reduced = self._costs.average_costs(expected) * self._scatter + leaving[:, None] + entering - values
        reduced *= np.minimum.outer(expected, expected)
        reduced[~(self._allowed & np.outer(alive, alive))] = np.inf
        # A column that is still worth offering stays where it is, and so keeps its place in the basis.
        staying = (point.flows > 0) | (self._in_play & (reduced[self.sources, self.targets] < noise))
        reduced[self.sources[staying], self.targets[staying]] = np.inf
        nodes, leading = np.arange(len(reduced)), np.zeros(reduced.shape, dtype=bool)
        leading[reduced.argmin(axis=0), nodes] = leading[nodes, reduced.argmin(axis=1)] = True
        reduced[leading] *= np.where(reduced[leading] < 0, _LEADING, 1 / _LEADING)
        free, reduced = np.flatnonzero(~staying), reduced.ravel()
        chosen = np.argpartition(reduced, min(len(free), len(reduced) - 1))[: len(free)]
        chosen = np.sort(chosen[reduced[chosen] < np.inf])
        filled = free[: len(chosen)]
        self.sources[filled], self.targets[filled] = np.divmod(chosen, len(nodes))
        self._in_play[free] = False
        self._in_play[filled] = self._is_new[filled] = True
        self.expected[filled] = np.minimum(expected[self.sources[filled]], expected[self.targets[filled]])
        return free

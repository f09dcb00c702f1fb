"""Successive linear programming: from a draft to the nearest optimum of its flows and duties.

A network optimum lies at or near a vertex, where most pipes are empty. A warm simplex reaches it in a
fraction of an interior-point method's time, stays near its start, and does not mind nodes that run dry.

Each step solves the linearised problem with every variable held within its *trust*: a share of the flow
around it. The trust halves when the variable turns back, and grows while it keeps going. A row's *miss* is
how far it lies outside its bounds, relative to its limit.
"""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from threading import Event

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.local.costs import Bill, Costs
from wnstudio.solver.local.equations import Equations, Point, Slopes
from wnstudio.solver.local.linear_step import LinearStep, Step, Variables
from wnstudio.solver.local.pipe_columns import Openings, PipeColumns
from wnstudio.solver.local.unit_tables import KELVIN_SCALE
from wnstudio.solver.numerics.arrays import Floats
from wnstudio.solver.numerics.simplex import Simplex

FEASIBLE = 2e-8
"""The largest miss that counts as none."""
_SHRINK, _GROW = 0.5, 1.5
_CLOSING_STEPS = 10
_OPTIMISM = 3.0
"""A descent is given up if so many more steps like the last would not bring it below its ceiling."""
_FAR_OUTSIDE = 1.0
_ROUGH_BLUR = 2e-3
_TRICKLE = 0.02
_MARGIN = 0.02
"""Of an average node's share of the cost."""


@dataclass(frozen=True)
class Effort:
    steps: int
    first_trust: float
    tolerance: float
    """Stop when a step promises less, as a share of the cost."""
    miss: float = FEASIBLE
    """What may be left. A point that is only a start for another descent need not be feasible."""
    fineness: float = 1.0
    """Scales the segments of `LinearStep`."""
    ceiling: float = math.inf
    """A cost that the point has to beat to be of use."""
    stop: Event | None = None
    """Once it is set, the descent gives up. It cannot be sent to another process."""


@dataclass(frozen=True)
class Outcome:
    draft: Draft
    point: Point
    bill: Bill
    cost: float
    """The bill, with what soft limits cost."""
    miss: float
    unclosed: list[Arc]
    """Pipes that were to be emptied, or that break a ban, and still carry water."""
    heat_prices: dict[str, float]
    """By node: what is saved if one more kW comes to its inlet."""


class Descent:
    def __init__(
        self,
        equations: Equations,
        costs: Costs,
        simplex: Simplex,
        draft: Draft,
        closed: Collection[Arc] = (),
        openings: Openings | None = None,
        least_flow_t_h: float = 0.0,
        held: Collection[Arc | str] = (),
    ) -> None:
        """The `closed` pipes are emptied, and all others keep `least_flow_t_h`.
        The `held` pipes and transfers stay as they are.

        Without `openings` no pipe is added, and the draft must break no ban.
        """
        self._equations, self._costs, self._draft = equations, costs, draft
        self._pipes = pipes = PipeColumns(equations, costs, draft, closed, openings, least_flow_t_h)
        self._point = equations.at(pipes.sources, pipes.targets, pipes.start_flows, equations.start_duties)
        self._bill = costs.at(self._point)
        softest = 10 * equations.row_price.max(initial=0.0)
        money = max(self._bill.total, 0.1 * equations.tables.scales.cost, softest)
        self._linear = LinearStep(equations, costs, simplex, money)
        self._misses = self._linear.misses(self._point)
        self._heat_prices: tuple[Slopes, Floats] | None = None
        self._held_pipes = [k for k, arc in enumerate(draft.flows) if arc in held]
        self._held_duties = [k for k, node in enumerate(equations.transfers) if node in held]
        pipes.begin(self._point)

    def _row_miss(self) -> float:
        is_hard = self._linear.prices(self._point, self._misses) == 0
        return float(np.abs(self._misses * is_hard).max(initial=0.0))

    def _unclosed(self, flows: Floats) -> float:
        """What these flows leave in pipes that must close, as a miss."""
        closing = self._pipes.closing(self._point)
        return float((flows / self._pipes.local_flows(self._point)) @ closing) if closing.any() else 0.0

    def _cost(self) -> float:
        return self._bill.total + float(self._linear.prices(self._point, self._misses) @ np.abs(self._misses))

    def _variables(self, slopes: Slopes, trust: Floats) -> Variables:
        equations, point, pipes = self._equations, self._point, self._pipes
        local, closing, count = pipes.local_flows(point), pipes.closing(point), len(point.flows)
        scale = np.concatenate([local, equations.duty_steps(point)])
        upper = trust * scale
        lower = -np.minimum(np.concatenate([point.flows - pipes.least, point.duties]), upper)
        upper[:count] *= pipes.may_grow(point)
        upper[count:] = np.minimum(upper[count:], np.maximum(0.0, equations.most_duties - point.duties))
        lower[:count][closing] = -point.flows[closing]
        costs = np.concatenate([pipes.slopes(point), self._costs.duty_slopes(point, self._bill)])
        costs[:count][closing] = self._linear.penalty / local[closing]
        scale[scale == 0] = 1.0
        if held := self._held_pipes + [count + k for k in self._held_duties]:
            lower[held] = upper[held] = 0.0
        columns = np.vstack([equations.pipe_slopes(slopes, point.sources, point.targets), slopes.duties])
        return Variables(columns, costs, lower, upper, scale)

    def _duties_for(self, flows: Floats, duties: Floats) -> Floats:
        """As a side runs dry its duty must follow, or its temperature would have no bound."""
        equations, old = self._equations, self._point
        lesser = equations.capacities_kw_k(np.bincount(old.targets, flows, len(old.size)).astype(float))
        kelvin = old.duties[: len(lesser)] / np.maximum(equations.capacities_kw_k(old.through), 1e-300)
        bounded = np.minimum(duties[: len(lesser)], lesser * (kelvin + 5 * KELVIN_SCALE))
        duties[: len(lesser)] = np.where(bounded < 1e-6 * lesser, 0.0, bounded)
        if self._held_duties:
            duties[self._held_duties] = old.duties[self._held_duties]
        return duties

    def _move(self, change: Floats) -> float:
        """Takes the step, or a part of it where the whole leads far outside the limits. Returns that part."""
        equations, old, count, before = self._equations, self._point, len(self._point.flows), self._row_miss()
        for share in (1.0, 0.5, 0.2, 0.05):
            self._point = old
            flows = old.flows + share * change[:count]
            flows[flows < equations.terrain.dry_t_h] = 0.0
            duties = np.maximum(0.0, old.duties + share * change[count:])
            duties = self._duties_for(flows, duties) if equations.transfers else duties
            self._point = equations.at(old.sources, old.targets, flows, duties)
            self._misses = self._linear.misses(self._point)
            if self._row_miss() < max(_FAR_OUTSIDE, 1.5 * before):
                break
        self._bill = self._costs.at(self._point)
        self._pipes.follow(old, self._point)
        return share

    def _hope(self, predicted: float, promise: float) -> float:
        """The least cost that the descent may yet reach. Pipes that must pay their way may close."""
        return predicted - _OPTIMISM * promise - 0.5 * float(self._bill.pipes @ (self._pipes.expected > 0))

    def run(self, effort: Effort) -> Outcome | None:
        """None if it gives up."""
        equations, openings, pipes = self._equations, self._pipes.openings, len(self._point.flows)
        trust = np.full(pipes + len(self._point.duties), effort.first_trust)
        previous = np.zeros(len(trust))
        step: Step | None = None
        promise, stuck, left = math.inf, 0, math.inf
        for count in range((effort.steps + _CLOSING_STEPS) * bool(len(trust))):
            if effort.stop and effort.stop.is_set():
                return None
            point, cost, unclosed = self._point, self._cost(), self._unclosed(self._point.flows)
            converged = promise <= effort.tolerance * cost or count >= effort.steps
            if converged and self._row_miss() + unclosed < effort.miss:
                break
            slopes = equations.slopes(point)
            if converged:
                # Errors go with the square of the step: shorter steps now close the rows.
                trust = np.minimum(1.0, trust * (0.25 if left < FEASIBLE else 2.0))
            elif openings and step:
                values = equations.pipe_values(point, slopes, step.duals)
                new = self._pipes.offer(point, values, openings.expected_share, 1e-9 * self._linear.penalty)
                trust[new], previous[new] = effort.first_trust, 0.0
            variables = self._variables(slopes, trust)
            blur = 0.0 if converged else min(_ROUGH_BLUR, 3 * effort.tolerance)
            step = self._linear.solve(point, self._bill, self._misses, variables, effort.fineness, blur)
            if step is None:
                return None
            self._heat_prices, change = (slopes, step.duals), step.change
            before, left = left, step.miss_left + self._unclosed(point.flows + change[:pipes])
            stuck = stuck + 1 if left > max(FEASIBLE, 0.9 * before) else 0
            if stuck >= (1 if effort.ceiling < math.inf and count > 1 else 3):
                break
            if not converged:
                promise = max(0.0, step.repair_cost - step.cost_change)
                if left > FEASIBLE or unclosed or (openings and count == 0):
                    promise = math.inf
                elif count > 0 and self._hope(cost + step.cost_change, promise) > effort.ceiling:
                    return None
                turn, at_limit = change * previous, np.abs(change) > 0.99 * trust * variables.scale
                factors = np.where(turn < 0, _SHRINK, np.where(at_limit & (turn > 0), _GROW, 1.0))
                trust = np.minimum(1.0, trust * factors)
                previous = np.where(np.abs(change) > 1e-9 * variables.scale, change, previous)
            trust *= self._move(change)
        return self.outcome()

    def may_go(self, parts: Iterable[Arc | str]) -> Iterator[Arc | str]:
        """Those of these pipes and transfers that may be worth doing without, by one linear program each.

        It estimates what the rest of the network would cost more. That is weighed against what the part
        costs itself, with a wide margin, since the step may be long.
        """
        equations, point, bill = self._equations, self._point, self._bill
        column: dict[Arc | str, int] = {}
        column.update((arc, k) for k, arc in enumerate(self._draft.flows))
        column.update((node, k) for k, node in enumerate(equations.transfers, len(point.flows)))
        trust = np.repeat([1.0, 2.0], [len(point.flows), len(point.duties)])
        variables = self._variables(equations.slopes(point), trust)
        step = self._linear.solve(point, bill, self._misses, variables, 1.0, _ROUGH_BLUR)
        own = np.concatenate([bill.pipes, bill.areas + self._costs.fixed])
        margins = 2 * own + _MARGIN * bill.total / len(equations.nodes)
        is_trickle = np.concatenate([point.flows, point.duties]) < _TRICKLE * variables.scale
        for part in parts:
            k = column[part]
            if step is None or is_trickle[k] or self._linear.cost_of_emptying(step, k) < margins[k]:
                yield part

    def outcome(self) -> Outcome:
        equations, point, nodes = self._equations, self._point, self._equations.nodes
        arcs = [
            (nodes[a], nodes[b]) for a, b in zip(point.sources.tolist(), point.targets.tolist(), strict=True)
        ]
        flows = {arc: flow for arc, flow in zip(arcs, point.flows.tolist(), strict=True) if flow}
        draft = Draft(flows, dict(self._draft.spots), self._draft.named)
        for node, duty in zip(equations.transfers, point.duties.tolist(), strict=False):
            draft.set_duty(node, duty)
        prices = {}
        if self._heat_prices:
            per_kelvin = equations.quality_prices(*self._heat_prices)[:, -1]
            per_kw = per_kelvin / equations.kw_per_k
            prices = dict(zip(nodes, per_kw.tolist(), strict=True))
        unclosed = [arcs[k] for k in np.flatnonzero(self._pipes.closing(point))]
        miss = self._row_miss() + self._unclosed(point.flows)
        return Outcome(draft, point, self._bill, self._cost(), miss, unclosed, prices)

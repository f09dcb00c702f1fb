"""One step of successive linear programming: the best change of flows and duties within given limits."""

import math
from typing import NamedTuple

import numpy as np

from wnstudio.solver.local.costs import Bill, Costs
from wnstudio.solver.local.equations import Equations, Point
from wnstudio.solver.local.unit_tables import KELVIN_SCALE
from wnstudio.solver.numerics.arrays import Floats
from wnstudio.solver.numerics.simplex import Program, Simplex

PENALTY = 100.0
"""What a miss of 1 in a row costs, as a multiple of the whole network's cost."""
_COST_UNITS = 100.0
_SEGMENTS, _FINEST, _COARSEST = 4, 0.06, 1.2
"""Segments end at logarithms of the change in an end's temperature difference, from and to these."""
_WIDEST_K = 500.0


class Variables(NamedTuple):
    """The changes in the flows, and then in the duties."""

    columns: Floats
    """By variable and row."""
    costs: Floats
    lower: Floats
    upper: Floats
    scale: Floats


class Step(NamedTuple):
    change: Floats
    cost_change: float
    repair_cost: float
    """The part of that which goes to closing the present misses."""
    miss_left: float
    """What even the linear model cannot close."""
    duals: Floats
    program: Program
    x: Floats


class LinearStep:
    """The program has a column for each pipe and duty, and single columns of two kinds.

    A *slack* lets a row go on missing its bound, by no more than it does now, at the penalty.

    *Segments* add up to the change in an end's temperature difference. Area is convex in that difference,
    so segments with rising slopes give the program the curvature that decides between area and utilities.
    """

    def __init__(self, equations: Equations, costs: Costs, simplex: Simplex, money: float) -> None:
        self._equations, self._costs, self._simplex = equations, costs, simplex
        self._unit, self.penalty = money / _COST_UNITS, PENALTY * money
        self._raised = np.flatnonzero(equations.row_lower > -np.inf)
        self._lowered = np.flatnonzero(equations.row_upper < np.inf)
        self._slack_rows = np.concatenate([self._raised, self._lowered])
        ends = np.tile(np.arange(equations.ends.start, equations.ends.stop), _SEGMENTS)
        self._single_rows = np.concatenate([self._slack_rows, ends, ends])
        counts = [len(self._raised), len(self._lowered), len(ends), len(ends)]
        self._single_signs = np.repeat([1.0, -1.0, -1.0, 1.0], counts)
        simplex.forget()

    def misses(self, point: Point) -> Floats:
        """By row: how far it lies above its bounds, or below them if negative."""
        equations = self._equations
        misses: Floats = point.rows - np.minimum(
            np.maximum(point.rows, equations.row_lower), equations.row_upper
        )
        idle = point.duties[: len(equations.hot)] == 0
        misses[equations.ends].reshape(2, -1)[:, idle] = 0.0
        return misses

    def prices(self, point: Point, misses: Floats) -> Floats:
        """By row: what a miss of 1 to that side costs where it is allowed, and otherwise 0."""
        prices = self._equations.row_prices(point).copy()
        prices[self._equations.limits :] *= (
            misses[self._equations.limits :] >= 0
        )  # a least flow is never soft
        return prices

    def _segments(self, bill: Bill, fineness: float) -> tuple[Floats, Floats]:
        """Widths and slopes, in the rows' scale: those that widen each end, then those that narrow it."""
        ends_k, least_k = bill.ends_k.ravel(), self._equations.site.rules.min_approach_k
        finest = _FINEST * fineness
        logarithms = np.append(0.0, finest * (_COARSEST / finest) ** (np.arange(_SEGMENTS) / (_SEGMENTS - 1)))
        bends = np.maximum(np.exp(np.multiply.outer([1.0, -1.0], logarithms))[:, :, None], least_k / ends_k)
        power = self._costs.end_elasticities(bill).ravel()
        middles = (bends[:, 1:] + bends[:, :-1]) / 2
        slopes = np.concatenate([bill.areas, bill.areas]) * power / ends_k * middles ** (-power - 1)
        slopes[0] *= -1
        widths = np.abs(bends[:, 1:] - bends[:, :-1]) * ends_k
        widths[0, -1] = _WIDEST_K
        return widths.ravel() / KELVIN_SCALE, slopes.ravel() * KELVIN_SCALE

    def solve(
        self, point: Point, bill: Bill, misses: Floats, variables: Variables, fineness: float, blur: float
    ) -> Step | None:
        """A pipe's slight effects on distant limits make the program dense. Those below `blur` go."""
        columns, gradient, *bounds, scale = variables
        equations, ends = self._equations, self._equations.ends
        row_lower, row_upper = equations.row_lower - point.rows, equations.row_upper - point.rows
        working = np.concatenate([point.duties[: len(bill.areas)]] * 2) > 0
        row_lower[ends] = np.where(working, -misses[ends], -np.inf)
        row_upper[ends] = np.where(working, -misses[ends], np.inf)
        slack_limits = np.maximum(0.0, np.concatenate([-misses[self._raised], misses[self._lowered]]))
        prices = equations.row_prices(point)
        slack_prices = prices[self._slack_rows]
        is_soft = (slack_prices > 0) & (
            (self._single_signs[: len(slack_prices)] < 0) | (self._slack_rows < equations.limits)
        )
        widths, slopes = self._segments(bill, fineness)
        if len(equations.loads):
            gradient = gradient + columns[:, equations.loads] @ equations.load_fees
        costs = np.concatenate([gradient * scale, np.where(is_soft, slack_prices, self.penalty), slopes])
        upper = np.concatenate([bounds[1] / scale, np.where(is_soft, np.inf, slack_limits), widths])
        lower = np.zeros(len(upper))
        lower[: len(scale)] = bounds[0] / scale
        singles = self._single_rows, self._single_signs
        columns = columns * scale[:, None]
        if blur:
            effects = np.abs(columns[:, : ends.stop])
            columns[:, : ends.stop] *= effects > blur * np.minimum(1.0, effects.max(axis=0))
        program = Program(columns, *singles, costs / self._unit, lower, upper, row_lower, row_upper)
        solution = self._simplex.solve(program)
        if solution is None:
            return None
        x, duals = solution.x, solution.duals * self._unit
        left = float(x[len(scale) : len(scale) + len(is_soft)] @ ~is_soft)
        cost_change = float(costs @ x - self.penalty * left - (slack_prices * is_soft) @ slack_limits)
        repair = -float(duals @ (misses * (self.prices(point, misses) == 0)))
        duals[equations.loads] -= equations.load_fees
        return Step(x[: len(scale)] * scale, cost_change, repair, left, duals, program, x)

    def cost_of_emptying(self, step: Step, column: int) -> float:
        """How much dearer the step just taken would be with this variable near its lower bound."""
        program = step.program
        x = self._simplex.pushed_down(program, column, self.penalty / self._unit)
        if x is None:
            return 0.0
        if x[column] > 0.8 * program.lower[column]:
            return math.inf
        others = program.costs.copy()
        others[column] = 0.0
        return float(others @ (x - step.x)) * self._unit

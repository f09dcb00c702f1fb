"""Successive linear programming: the search's local solver.

A network optimum lies at or near a vertex, and most pipes are empty there. A warm simplex reaches it in a
fraction of an interior-point method's time, stays near its start, and does not mind stages that run dry.
"""

import math
from dataclasses import dataclass

import highspy
import numpy as np

from wnstudio.solver.numerics.compiled import CompiledModel, Vector

PENALTY = 100.0
"""Cost of a unit of violation, in scaled terms. Every row is elastic, so each LP has a solution."""
FEASIBLE = 1e-8
_PRIMAL = 4
_SHRINK, _GROW = 0.5, 1.5


@dataclass
class Problem:
    """A compiled model with its start, its bounds and the first step that each variable may take."""

    model: CompiledModel
    x: Vector
    lower: Vector
    upper: Vector
    parameters: Vector
    absolute_step: Vector
    relative_step: Vector


@dataclass(frozen=True)
class Effort:
    iterations: int
    first_step: float = 1.0
    tolerance: float = 1e-5
    """Stop when a step promises less, as a share of the cost."""
    violation: float = FEASIBLE
    """What may be left. A point that is only a start for another solve need not be feasible."""
    give_up_above: float = math.inf
    """A cost, in money, that the point has to beat to be of use."""


@dataclass(frozen=True)
class Outcome:
    x: Vector
    cost: float
    violation: float


class _Subproblem:
    """The elastic LP in the step, over the variables that are free and the rows that they touch."""

    def __init__(self, problem: Problem) -> None:
        model, self.local = problem.model, problem.model.linearisation
        self._model = model
        is_free = problem.lower < problem.upper
        self.free = np.flatnonzero(is_free)
        self.entries = np.flatnonzero(is_free[self.local.entry_column])
        self.rows, entry_rows = np.unique(self.local.entry_row[self.entries], return_inverse=True)
        self.row_lower, self.row_upper = model.row_lower[self.rows], model.row_upper[self.rows]
        raising, lowering = np.flatnonzero(self.row_lower > -np.inf), np.flatnonzero(self.row_upper < np.inf)
        slacks = len(raising) + len(lowering)
        starts = np.searchsorted(self.local.entry_column[self.entries], self.free)
        self.starts = np.concatenate([starts, len(self.entries) + np.arange(slacks)]).astype(np.int32)
        self.indices = np.concatenate([entry_rows, raising, lowering]).astype(np.int32)
        self.values = np.concatenate(
            [np.zeros(len(self.entries)), np.ones(len(raising)), -np.ones(len(lowering))]
        )
        columns = len(self.free) + slacks
        self.costs, self.lower, self.upper = (
            np.full(columns, PENALTY),
            np.zeros(columns),
            np.full(columns, np.inf),
        )
        self.continuous = np.zeros(columns, dtype=np.int32)
        self.basis = None

    def violation(self) -> float:
        values = self.local.rows[self.rows]
        return float(np.maximum(0, np.maximum(self.row_lower - values, values - self.row_upper)).sum())

    def is_hopeless(self) -> bool:
        """Whether a row fails that no free variable touches, as when all pipes into a unit are closed."""
        misses = np.maximum(self._model.row_lower - self.local.rows, self.local.rows - self._model.row_upper)
        misses[self.rows] = 0.0
        return bool((misses > FEASIBLE).any())

    def _crash_basis(self, lowest: Vector, highest: Vector) -> highspy.HighsBasis:
        """What is off its bound at the start is basic. HiGHS mends the count."""
        values = self.local.rows[self.rows]
        columns = np.zeros(len(self.costs), dtype=bool)
        columns[: len(lowest)] = (lowest < -1e-9) & (highest > 1e-9)
        rows = (values > self.row_lower + 1e-7) & (values < self.row_upper - 1e-7)
        basis, status = highspy.HighsBasis(), highspy.HighsBasisStatus
        choices = (status.kNonbasic, status.kBasic)
        basis.col_status, basis.row_status = ([choices[k] for k in mask.tolist()] for mask in (columns, rows))
        basis.alien = True
        return basis

    def step(self, highs: highspy.Highs, lowest: Vector, highest: Vector) -> tuple[Vector, float] | None:
        """The best step within the limits, and the violation that even the linear model cannot remove."""
        free, values = len(self.free), self.local.rows[self.rows]
        self.values[: len(self.entries)] = self.local.entries[self.entries]
        self.costs[:free], self.lower[:free], self.upper[:free] = (
            self.local.gradient[self.free],
            lowest,
            highest,
        )
        if not math.isfinite(self.costs.sum() + self.values.sum() + values.sum()):
            return None
        sizes = (len(self.costs), len(self.rows), len(self.values))
        layout = (int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0)
        columns = (self.costs, self.lower, self.upper)
        rows = (self.row_lower - values, self.row_upper - values)
        highs.passModel(
            *sizes, *layout, *columns, *rows, self.starts, self.indices, self.values, self.continuous
        )
        highs.setBasis(self.basis or self._crash_basis(lowest, highest))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal and not _solved_with_care(highs):
            return None
        self.basis = highs.getBasis()
        solution = np.array(highs.getSolution().col_value)
        return solution[:free], float(solution[free:].sum())


def _solved_with_care(highs: highspy.Highs) -> bool:
    """Scaling and presolve are slow for our small problems, but get through where the plain simplex fails."""
    highs.clearSolver()
    highs.setOptionValue("presolve", "on")
    highs.setOptionValue("simplex_scale_strategy", 2)
    highs.run()
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("simplex_scale_strategy", 0)
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


class SuccessiveLP:
    def __init__(self) -> None:
        self._highs = highspy.Highs()
        self.steps = 0
        options = {
            "output_flag": False,
            "presolve": "off",
            "threads": 1,
            "simplex_strategy": _PRIMAL,
            "simplex_scale_strategy": 0,
            "simplex_dual_edge_weight_strategy": 0,
            "primal_feasibility_tolerance": 1e-9,
            "simplex_iteration_limit": 5_000,
        }
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def solve(self, problem: Problem, effort: Effort) -> Outcome | None:
        """Takes every step, and halves a variable's limit each time it turns back. None if it gives up."""
        lp, local = _Subproblem(problem), problem.model.linearisation
        x, free = np.clip(problem.x, problem.lower, problem.upper), lp.free
        lower, upper = problem.lower[free], problem.upper[free]
        absolute, relative = problem.absolute_step[free], problem.relative_step[free]
        trust, previous = np.full(len(free), effort.first_step), np.zeros(len(free))
        ceiling = effort.give_up_above / problem.model.cost_scale
        promise, stuck, last_left = math.inf, 0, math.inf
        for iteration in range(effort.iterations + _CLOSING_STEPS):
            local.evaluate(x, problem.parameters)
            if iteration == 0 and lp.is_hopeless():
                return None
            cost, violation = float(local.cost[0]), lp.violation()
            converged = promise < effort.tolerance * abs(cost) + 1e-9 or iteration >= effort.iterations
            if converged and violation < effort.violation:
                break
            if iteration > 2 and cost - _OPTIMISM * promise > ceiling:
                return None
            if converged:
                # Errors go with the square of the step: shorter steps now close the balances.
                trust = np.minimum(1.0, trust * (0.25 if last_left < FEASIBLE else 2.0))
            limit = trust * (absolute + relative * np.abs(x[free]))
            found = lp.step(
                self._highs, np.maximum(lower - x[free], -limit), np.minimum(upper - x[free], limit)
            )
            self.steps += 1
            if found is None:
                return None
            step, left = found
            stuck = stuck + 1 if left > max(FEASIBLE, 0.9 * last_left) else 0
            if stuck >= 3:
                break
            last_left = left
            if not converged:
                promise = abs(float(lp.costs[: len(free)] @ step)) + left
                turn = step * previous
                at_limit = np.abs(step) > 0.99 * limit
                trust *= np.where(turn < -1e-14, _SHRINK, np.where(at_limit & (turn > 0), _GROW, 1.0))
                previous = np.where(np.abs(step) > 1e-9, step, previous)
                np.minimum(trust, 1.0, out=trust)
            x[free] += step
            np.clip(x, problem.lower, problem.upper, out=x)
        return Outcome(x, cost * problem.model.cost_scale, violation)


_CLOSING_STEPS = 10
_OPTIMISM = 4.0

"""A linear program that is asked for the least of one sum after another."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import highspy
import numpy as np
import pyomo.core as pyo
from numpy.typing import ArrayLike, NDArray
from pyomo.repn.standard_repn import generate_standard_repn

Vector = NDArray[np.float64]
_MARGIN = 1e-6
"""By which an answer is lowered, for the solver's tolerances."""
_DUAL, _PRIMAL = 1, 4
_DEVEX = 1
_VERDICTS = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
_LARGE = 25_000


def quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1}.items():
        highs.setOptionValue(name, value)
    return highs


class LinearProgram:
    """Bounds, rows and answers are in the caller's units. The solver sees each column over its `scale`."""

    def __init__(self) -> None:
        self._scale, self._highs = np.zeros(0), quiet_highs()
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)  # nothing to work out afresh
        self._row_scale: list[float] = []
        self._cost_scale, self._is_feasible = 1.0, False

    def add_columns(
        self, count: int, scale: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = math.inf
    ) -> range:
        scales = np.full(count, scale, dtype=float)
        self._highs.addVars(count, np.divide(lower, scales), np.divide(upper, scales))
        self._scale = np.append(self._scale, scales)
        return range(len(self._scale) - count, len(self._scale))

    def add_row(
        self, columns: ArrayLike, factors: ArrayLike, lower: float, upper: float, scale: float
    ) -> int:
        """lower ≤ Σ factors·x[columns] ≤ upper, where `scale` is the size of a difference that matters."""
        index = np.asarray(columns, dtype=np.int32)
        entries = np.multiply(factors, self._scale[index]) / scale
        self._highs.addRow(lower / scale, upper / scale, len(index), index, entries)
        self._row_scale.append(scale)
        self._is_feasible = False
        return len(self._row_scale) - 1

    def set_factor(self, row: int, column: int, factor: float) -> None:
        self._highs.changeCoeff(row, column, factor * self._scale[column] / self._row_scale[row])
        self._is_feasible = False

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower / self._row_scale[row], upper / self._row_scale[row])
        self._is_feasible = False

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._highs.changeColBounds(column, lower / self._scale[column], upper / self._scale[column])
        self._is_feasible = False

    def least(self, columns: Sequence[int], weights: ArrayLike, seconds: float = math.inf) -> float:
        """Of Σ weights·x[columns], for weights ≥ 0. Infinite if infeasible, and 0 if the solver fails."""
        costs = np.zeros(len(self._scale))
        np.add.at(costs, np.asarray(columns, dtype=int), weights)
        costs *= self._scale
        size = float(np.abs(costs).max(initial=0.0)) or 1.0
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + max(0.0, seconds))
        for _ in range(3):
            self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs / size)
            self._highs.setOptionValue("simplex_strategy", _PRIMAL if self._is_feasible else _DUAL)
            self._run()
            status, was_feasible = self._highs.getModelStatus(), self._is_feasible
            self._cost_scale, self._is_feasible = size, status == highspy.HighsModelStatus.kOptimal
            if not self._is_feasible:
                return (
                    math.inf if status == highspy.HighsModelStatus.kInfeasible and not was_feasible else 0.0
                )
            value = float(self._highs.getObjectiveValue())
            if value > 0.01:
                return size * value * (1 - _MARGIN)
            if value < 1e-9:
                break
            # Beside a price that is far higher than those paid, the solver may stop short of the least.
            size *= value
        return 0.0

    def solution(self) -> tuple[Vector, Vector] | None:
        """The columns' values and the rows' prices at the last least. None if there was none."""
        if not self._is_feasible:
            return None
        found = self._highs.getSolution()
        return self._scale * found.col_value, self._cost_scale * np.divide(found.row_dual, self._row_scale)

    def _run(self) -> None:
        is_cold = not self._highs.getBasis().valid
        if is_cold and self._highs.getNumNz() > _LARGE:
            self._run_with(solver="ipm")  # from cold it is several times faster, and leaves a basis
        if (status := self._run_with(solver="simplex")) not in _VERDICTS:
            self._highs.clearSolver()  # a warm start can lead into a basis that is all but singular
            is_cold, status = True, self._run_with(solver="ipm")
        if is_cold and status == highspy.HighsModelStatus.kInfeasible:
            self._highs.clearSolver()  # presolve can lose a point that has nothing to spare
            self._run_with(solver="simplex", presolve="off")

    def _run_with(self, solver: str, presolve: str = "choose") -> highspy.HighsModelStatus:
        self._highs.setOptionValue("solver", solver)
        self._highs.setOptionValue("presolve", presolve)
        self._highs.run()
        return self._highs.getModelStatus()


class PyomoProgram(LinearProgram):
    """Takes in linear Pyomo models that have a `scaling_factor` for each variable and constraint."""

    def __init__(self) -> None:
        super().__init__()
        self._number: dict[int, int] = {}

    def add(self, model: Any) -> None:
        """All of the model that is not here yet. It must live as long as this program."""
        variables = [v for v in model.component_data_objects(pyo.Var) if id(v) not in self._number]
        columns = self.add_columns(
            len(variables),
            [1 / model.scaling_factor[variable] for variable in variables],
            [variable.lb if variable.has_lb() else -math.inf for variable in variables],
            [variable.ub if variable.has_ub() else math.inf for variable in variables],
        )
        self._number |= zip(map(id, variables), columns, strict=True)
        for row in model.component_data_objects(pyo.Constraint):
            if id(row) not in self._number:
                lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
                terms = generate_standard_repn(body, quadratic=False)
                self._number[id(row)] = self.add_row(
                    self.numbers(terms.linear_vars),
                    terms.linear_coefs,
                    -math.inf if lower is None else lower - terms.constant,
                    math.inf if upper is None else upper - terms.constant,
                    1 / model.scaling_factor[row],
                )

    def numbers(self, components: Iterable[Any]) -> list[int]:
        """The columns of variables, or the rows of constraints."""
        return [self._number[id(component)] for component in components]

    def terms(self, expression: Any) -> dict[int, float]:
        """By column, of a sum with no constant."""
        terms = generate_standard_repn(expression, quadratic=False)
        return dict(zip(self.numbers(terms.linear_vars), terms.linear_coefs, strict=True))

    def least_of(self, terms: Mapping[int, float], seconds: float = math.inf) -> float:
        return self.least(list(terms), list(terms.values()), seconds)

"""A linear program that is asked for the least of one sum after another."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import highspy
import numpy as np
import pyomo.core as pyo
from numpy.typing import ArrayLike, NDArray
from pyomo.repn.standard_repn import generate_standard_repn

Vector = NDArray[np.float64]
_MARGIN = 1e-6
"""By which an answer is lowered, for the solver's tolerances."""
_PRIMAL = 4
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

    def add_columns(
        self, count: int, scale: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = math.inf
    ) -> range:
        scales = np.full(count, scale, dtype=float)
        self._highs.addVars(count, np.divide(lower, scales), np.divide(upper, scales))
        self._scale = np.append(self._scale, scales)
        return range(len(self._scale) - count, len(self._scale))

    def add_row(
        self, columns: ArrayLike, factors: ArrayLike, lower: float, upper: float, scale: float
    ) -> None:
        """lower ≤ Σ factors·x[columns] ≤ upper, where `scale` is the size of a difference that matters."""
        index = np.asarray(columns, dtype=np.int32)
        entries = np.multiply(factors, self._scale[index]) / scale
        self._highs.addRow(lower / scale, upper / scale, len(index), index, entries)

    def least(self, columns: Sequence[int], weights: ArrayLike, seconds: float = math.inf) -> float:
        """Of Σ weights·x[columns], for weights ≥ 0. Infinite if infeasible, and 0 if the solver fails."""
        costs = np.zeros(len(self._scale))
        costs[list(columns)] = weights
        costs *= self._scale
        size = float(np.abs(costs).max(initial=0.0)) or 1.0
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + max(0.0, seconds))
        for attempt in range(3):
            self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs / size)
            self._run()
            if (status := self._highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
                return math.inf if status == highspy.HighsModelStatus.kInfeasible and not attempt else 0.0
            self._highs.setOptionValue("simplex_strategy", _PRIMAL)  # from here on, only the costs change
            value = float(self._highs.getObjectiveValue())
            if value > 0.01:
                return size * value * (1 - _MARGIN)
            if value < 1e-9:
                break
            # Beside a price that is far higher than those paid, the solver may stop short of the least.
            size *= value
        return 0.0

    def _run(self) -> None:
        if self._highs.getNumNz() > _LARGE and not self._highs.getBasis().valid:
            # From cold, an interior point is several times faster. The verdict is still the simplex method's.
            self._highs.setOptionValue("solver", "ipm")
            self._highs.run()
        self._highs.setOptionValue("solver", "simplex")
        self._highs.run()


class PyomoProgram(LinearProgram):
    """From a linear Pyomo model with a `scaling_factor` for each variable and constraint."""

    def __init__(self, model: Any) -> None:
        variables = list(model.component_data_objects(pyo.Var))
        self._column = {id(variable): number for number, variable in enumerate(variables)}
        super().__init__()
        self.add_columns(
            len(variables),
            [1 / model.scaling_factor[variable] for variable in variables],
            [variable.lb if variable.has_lb() else -math.inf for variable in variables],
            [variable.ub if variable.has_ub() else math.inf for variable in variables],
        )
        for row in model.component_data_objects(pyo.Constraint):
            lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
            terms = generate_standard_repn(body, quadratic=False)
            self.add_row(
                self.columns(terms.linear_vars),
                terms.linear_coefs,
                -math.inf if lower is None else lower - terms.constant,
                math.inf if upper is None else upper - terms.constant,
                1 / model.scaling_factor[row],
            )

    def columns(self, variables: Iterable[Any]) -> list[int]:
        return [self._column[id(variable)] for variable in variables]

    def least_of(self, expression: Any, seconds: float) -> float:
        terms = generate_standard_repn(expression, quadratic=False)
        return self.least(self.columns(terms.linear_vars), terms.linear_coefs, seconds)

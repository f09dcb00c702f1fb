"""A Pyomo model as fast numerical functions: compiled once, solved often."""

import math
from typing import Any

import casadi
import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray

from wnstudio.solver.numerics.pyomo_to_casadi import Combination, Tape, coefficients

Vector = NDArray[np.float64]
Indices = NDArray[np.intp]


def _limit(value: float | None, absent: float) -> float:
    return absent if value is None else value


class CompiledModel:
    """Variables, rows and cost are scaled to about 1. Mutable Params are the vector `parameters`."""

    def __init__(self, model: Any) -> None:
        self.model = model
        variables = list(model.component_data_objects(pyo.Var))
        parameters = [entry for param in model.component_objects(pyo.Param) for entry in param.values()]
        rows = list(model.component_data_objects(pyo.Constraint))
        self._position = {id(entry): k for group in (variables, parameters) for k, entry in enumerate(group)}
        self.scale = np.array([1 / model.scaling_factor.get(variable, 1.0) for variable in variables])
        self.lower = np.array([_limit(variable.lb, -math.inf) for variable in variables]) / self.scale
        self.upper = np.array([_limit(variable.ub, math.inf) for variable in variables]) / self.scale
        self.parameters = np.array([parameter.value for parameter in parameters], dtype=float)
        self.cost_scale = 1 / model.scaling_factor[model.cost]

        x, p = casadi.SX.sym("x", len(variables)), casadi.SX.sym("p", len(parameters))
        bounded = [row.to_bounded_expression(evaluate_bounds=True) for row in rows]
        factors = [model.scaling_factor[row] for row in rows]
        self.row_lower = np.multiply(factors, [_limit(lower, -math.inf) for lower, _, _ in bounded])
        self.row_upper = np.multiply(factors, [_limit(upper, math.inf) for _, _, upper in bounded])
        tape = Tape(variables + parameters)
        bodies = [tape.combination(body, k) for (_, body, _), k in zip(bounded, factors, strict=True)]
        cost = tape.combination(model.cost.expr, 1 / self.cost_scale)
        values = tape.values(casadi.vertcat(x * self.scale, p))
        self.linearisation = Linearisation(x, p, values, cost, bodies)

    def position(self, entry: Any) -> int:
        """Of a variable among the variables, or of a parameter among the parameters."""
        return self._position[id(entry)]

    def positions(self, component: Any) -> Indices:
        return np.array([self._position[id(entry)] for entry in component.values()], dtype=np.intp)


class Linearisation:
    """Values and first derivatives, written into the same arrays at each call."""

    def __init__(self, x: Any, p: Any, values: Any, cost: Combination, rows: list[Combination]) -> None:
        # Each term has few variables and each row has many, so differentiating the terms takes few sweeps.
        used = sorted({slot for row in rows for slot in row})
        weights = coefficients(rows, values.numel())[:, used]
        jacobian = casadi.mtimes(weights, casadi.jacobian(values[used], x))
        total = casadi.mtimes(coefficients([cost], values.numel()), values)
        dense = (total, casadi.gradient(total, x), casadi.mtimes(weights, values[used]))
        outputs = [*map(casadi.densify, dense), jacobian]
        self.entry_row, self.entry_column = (
            np.array(k, dtype=np.intp) for k in jacobian.sparsity().get_triplet()
        )
        self._inputs = [np.zeros(x.numel()), np.zeros(p.numel())]
        results = [np.zeros(output.nnz()) for output in outputs]
        self.cost, self.gradient, self.rows, self.entries = results
        self._function = casadi.Function("linearisation", [x, p], outputs)
        self._buffer, self._evaluate = self._function.buffer()
        for number, array in enumerate(self._inputs):
            self._buffer.set_arg(number, array.data)
        for number, array in enumerate(results):
            self._buffer.set_res(number, array.data)

    def evaluate(self, x: Vector, parameters: Vector) -> None:
        self._inputs[0][:], self._inputs[1][:] = x, parameters
        self._evaluate()

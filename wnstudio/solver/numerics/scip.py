"""Hands a Pyomo model to SCIP, in memory and scaled."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import pyomo.core as pyo
import pyscipopt
from pyomo.core import expr

_PROCESSOR_TIME = 1
_OPERATIONS: tuple[tuple[type, Callable[..., Any]], ...] = (
    (expr.SumExpression, lambda *terms: reduce(operator.add, terms)),
    (expr.ProductExpression, operator.mul),
    (expr.DivisionExpression, operator.truediv),
    (expr.PowExpression, operator.pow),
    (expr.NegationExpression, operator.neg),
)


def _translate(node: Any, known: dict[int, Any]) -> Any:
    """A Pyomo expression in SCIP's terms. `known` maps the id of each variable to its stand-in."""
    if isinstance(node, int | float):
        return node
    if id(node) not in known:
        operation = next(function for kind, function in _OPERATIONS if isinstance(node, kind))
        known[id(node)] = operation(*(_translate(argument, known) for argument in node.args))
    return known[id(node)]


class ScipModel:
    def __init__(self, model: Any, cost_scale: float) -> None:
        self.scip = scip = pyscipopt.Model()
        scip.hideOutput()
        self._known: dict[int, Any] = {}
        self._kept: list[Any] = []
        self.cost_scale = cost_scale
        for variable in model.component_data_objects(pyo.Var):
            scale = 1 / model.scaling_factor.get(variable, 1.0)
            lower = variable.lb if variable.has_lb() else -math.inf
            upper = variable.ub if variable.has_ub() else math.inf
            kind = "B" if variable.is_binary() else "C"
            column = scip.addVar(lb=lower / scale, ub=upper / scale, vtype=kind)
            self._known[id(variable)] = scale * column
        for parameter in model.component_objects(pyo.Param):
            self._known |= {id(entry): entry.value for entry in parameter.values()}
        for row in model.component_data_objects(pyo.Constraint):
            least, body, most = row.to_bounded_expression(evaluate_bounds=True)
            self._add(least, body, most, model.scaling_factor[row])
        self._cost = self._expression(model.cost.expr) / self.cost_scale

    def _expression(self, expression: Any) -> Any:
        self._kept.append(expression)  # the cache goes by id, so nothing in it may be freed
        return _translate(expression, self._known) + pyscipopt.Expr()

    def _add(self, lower: float | None, body: Any, upper: float | None, factor: float) -> None:
        sides = [None if side is None else side * factor for side in (lower, upper)]
        self.scip.addCons(pyscipopt.ExprCons(self._expression(body) * factor, *sides))

    def minimise(self, *, nodes: int, seconds: float, gap: float, ceiling: float) -> None:
        scip = self.scip
        cost = scip.addVar(lb=0.0, ub=ceiling / self.cost_scale)
        scip.addCons(self._cost - cost <= 0)
        scip.setObjective(cost)
        limits = {"limits/nodes": nodes, "limits/time": seconds, "limits/gap": gap, "limits/memory": 300}
        scip.setParams(limits | {"misc/catchctrlc": False, "timing/clocktype": _PROCESSOR_TIME})
        scip.optimizeNogil()

    @property
    def is_infeasible(self) -> bool:
        return bool(self.scip.getStatus() == "infeasible")

    @property
    def dual_bound(self) -> float:
        return float(self.scip.getDualbound() * self.cost_scale)

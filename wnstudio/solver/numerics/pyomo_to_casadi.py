"""Pyomo expressions as CasADi expressions, made in a few vector operations.

A call into CasADi takes some 20 µs, and a model has 100,000 operations. So the operations are first listed,
and then made level by level.
"""

import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import casadi
from pyomo.core import expr

Combination = dict[int, float]
"""A linear combination of the tape's slots. Slot 0 holds the number 1."""
_NUMBER = (int, float)
_BINARY: tuple[tuple[type, Callable[[Any, Any], Any]], ...] = (
    (expr.ProductExpression, operator.mul),
    (expr.DivisionExpression, operator.truediv),
    (expr.PowExpression, operator.pow),
)


def coefficients(combinations: Sequence[Combination], columns: int) -> Any:
    rows = [row for row, combination in enumerate(combinations) for _ in combination]
    slots = [slot for combination in combinations for slot in combination]
    weights = [weight for combination in combinations for weight in combination.values()]
    return casadi.DM.triplet(rows, slots, casadi.DM(weights), len(combinations), columns)


class Tape:
    def __init__(self, leaves: Iterable[Any]) -> None:
        """The leaves, Pyomo's variables and parameters, take the slots from 1 on."""
        self._leaves = {id(leaf): slot for slot, leaf in enumerate(leaves, 1)}
        self._levels = [0] * (1 + len(self._leaves))
        self._slots: dict[tuple[Any, ...], int] = {}

    def combination(self, node: Any, weight: float = 1.0) -> Combination:
        terms: Combination = defaultdict(float)
        self._add(node, weight, terms)
        return terms

    def _add(self, node: Any, weight: float, terms: Combination) -> None:
        if isinstance(node, _NUMBER):
            terms[0] += weight * node
        elif slot := self._leaves.get(id(node)):
            terms[slot] += weight
        elif isinstance(node, expr.SumExpression):
            for argument in node.args:
                self._add(argument, weight, terms)
        elif isinstance(node, expr.NegationExpression):
            self._add(node.args[0], -weight, terms)
        else:
            operation = next(function for kind, function in _BINARY if isinstance(node, kind))
            left, right = node.args
            if operation is operator.mul and isinstance(left, _NUMBER):
                self._add(right, weight * left, terms)
            elif operation is not operator.pow and isinstance(right, _NUMBER):
                self._add(left, operation(weight, right), terms)
            else:
                inputs = self._slot_of(left), self._slot_of(right)
                terms[self._slot((operation, *inputs), inputs)] += weight

    def _slot_of(self, node: Any) -> int:
        if slot := self._leaves.get(id(node)):
            return slot
        terms = self.combination(node)
        return self._slot((sum, *terms.items()), terms)

    def _slot(self, step: tuple[Any, ...], inputs: Iterable[int]) -> int:
        if step not in self._slots:
            self._slots[step] = len(self._levels)
            self._levels.append(1 + max((self._levels[slot] for slot in inputs), default=0))
        return self._slots[step]

    def values(self, leaves: Any) -> Any:
        """A column with the value of each slot, from a column with those of the leaves."""
        values = casadi.vertcat(1, leaves, casadi.SX.zeros(len(self._slots)))
        batches: dict[tuple[int, Any], dict[int, tuple[Any, ...]]] = defaultdict(dict)
        for (operation, *inputs), slot in self._slots.items():
            batches[self._levels[slot], operation][slot] = tuple(inputs)
        for (_, operation), steps in sorted(batches.items(), key=lambda batch: batch[0][0]):
            if operation is sum:
                made = casadi.mtimes(coefficients([*map(dict, steps.values())], values.numel()), values)
            else:
                made = operation(*(values[list(side)] for side in zip(*steps.values(), strict=True)))
            values[list(steps)] = casadi.densify(made)
        return values

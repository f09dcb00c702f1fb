"""A series of small linear programs of one shape, each solved by HiGHS from the basis of the one before."""

import importlib
import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wnstudio.solver.numerics.arrays import Floats, Indices

_PRIMAL, _DUAL, _DEVEX, _BY_COLUMN, _MINIMISE = 4, 1, 1, 1, 1
_SMALL_ROWS = 200
"""Up to this size the primal simplex is the faster from a crash basis. Otherwise the dual one is."""
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    # The callers scale their programs, and presolve costs more than it saves at this size.
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": _DEVEX,
    "primal_feasibility_tolerance": 1e-9,
    "simplex_iteration_limit": 20_000,
}
_NEGLIGIBLE = 2e-9


class Program(NamedTuple):
    """Minimise costs·x with lower ≤ x ≤ upper and row_lower ≤ A x ≤ row_upper."""

    columns: Floats
    """The leading columns of A, one in each row of this matrix."""
    single_rows: Indices
    single_signs: Floats
    """Each further column has one entry: this sign, in that row."""
    costs: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats


class Solution(NamedTuple):
    x: Floats
    duals: Floats
    """By row: how the least cost moves with the row's bound."""


class Simplex:
    def __init__(self) -> None:
        self._basis: Any = None

    @cached_property
    def _library(self) -> Any:
        """Only workers solve, so the planning process loads no native solver."""
        return importlib.import_module("highspy")

    @cached_property
    def _highs(self) -> Any:
        highs = self._library.Highs()
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        return highs

    def forget(self) -> None:
        """The next program has another shape."""
        self._basis = None

    def solve(self, program: Program) -> Solution | None:
        highs, columns = self._highs, program.columns
        if not math.isfinite(columns.sum() + program.costs.sum()):
            return None
        width, height = columns.shape
        entries = np.flatnonzero(np.abs(columns) > _NEGLIGIBLE)
        starts = np.searchsorted(entries, np.arange(width) * height)
        starts = np.concatenate([starts, len(entries) + np.arange(len(program.single_rows))], dtype=np.int32)
        rows = np.concatenate([entries % height, program.single_rows], dtype=np.int32)
        values = np.concatenate([columns.ravel()[entries], program.single_signs])
        highs.passModel(
            *(len(starts), height, len(values), _BY_COLUMN, _MINIMISE, 0.0),
            *(program.costs, program.lower, program.upper, program.row_lower, program.row_upper),
            *(starts, rows, values, np.zeros(len(starts), dtype=np.int32)),
        )
        highs.setOptionValue("simplex_strategy", _DUAL if self._basis or height > _SMALL_ROWS else _PRIMAL)
        highs.setBasis(self._basis or self._crash_basis(program))
        if not (self._is_solved() or self._is_solved_with_care()):
            return None
        self._basis, solution = highs.getBasis(), highs.getSolution()
        return Solution(np.array(solution.col_value), np.array(solution.row_dual))

    def pushed_down(self, program: Program, column: int, price: float) -> Floats | None:
        """The solution of the program just solved, if this column cost `price` instead."""
        highs = self._highs
        highs.setOptionValue("simplex_strategy", _PRIMAL)
        highs.changeColCost(column, price)
        x = np.array(highs.getSolution().col_value) if self._is_solved() else None
        highs.changeColCost(column, program.costs[column])
        return x

    def _crash_basis(self, program: Program) -> Any:
        """For the point x = 0: what is off its bounds there is basic. HiGHS mends the count."""
        basis, status = self._library.HighsBasis(), self._library.HighsBasisStatus
        choices = status.kNonbasic, status.kBasic
        columns = (program.lower < -1e-9) & (program.upper > 1e-9)
        rows = (program.row_lower < -1e-7) & (program.row_upper > 1e-7)
        basis.col_status, basis.row_status = ([choices[k] for k in mask.tolist()] for mask in (columns, rows))
        basis.alien = True
        return basis

    def _is_solved(self) -> bool:
        self._highs.run()
        return bool(self._highs.getModelStatus() == self._library.HighsModelStatus.kOptimal)

    def _is_solved_with_care(self) -> bool:
        """Scaling and presolve get through where the plain simplex fails."""
        careful = {"presolve": "on", "simplex_scale_strategy": 2}
        self._highs.clearSolver()
        for name, value in careful.items():
            self._highs.setOptionValue(name, value)
        solved = self._is_solved()
        for name in careful:
            self._highs.setOptionValue(name, _OPTIONS[name])
        return solved

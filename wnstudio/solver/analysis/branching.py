"""Branch and bound on a linear program that is exact but for concave costs and uneven splitters.

Within a span of sizes a concave cost lies above its chord, and within a span of concentrations a splitter
can be only so uneven. Halving a span at the program's solution makes both halves exact there. The least bound
of all leaves holds at any moment, and the leaf that has it is the next to be split.
"""

import heapq
import math
import time
from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import NamedTuple, Protocol

import numpy as np

from wnstudio.model.heat_levels import Span
from wnstudio.solver.analysis.capital import CostLaw
from wnstudio.solver.analysis.cascades import NOTICEABLE
from wnstudio.solver.analysis.proof import CLOSE, Leaf, Tree
from wnstudio.solver.numerics.linear_program import PyomoProgram, Vector

_NARROWEST = 1e-4
"""As a share of a span's upper end. It keeps rounding from deciding a leaf."""
_MOST_TRIALS, _PROVEN_AFTER = 6, 3
_FEWEST_SOLVES, _FEWEST_S, _HURRIED_S = 7, 3.0, 1.0
STALLED_S = 60.0
"""A solve that takes longer has failed, and proves nothing."""


class Branch(Protocol):
    whole: Span
    promise: float
    """The share of its error that a split may be hoped to make good."""

    def confine(self, span: Span) -> None: ...

    def error(self, span: Span, values: Vector, prices: Vector) -> tuple[float, float]:
        """About what the solution gains by being inexact here, and where to split the span."""


class ConcaveCost:
    """A column for the size beyond what stands today, and one for its cost, which lies above the chord."""

    promise = 0.5

    def __init__(
        self,
        program: PyomoProgram,
        law: CostLaw,
        size: Mapping[int, float],
        typical: float,
        price: float = 1.0,
    ) -> None:
        """`price` is that of the cost in the objective."""
        self._price = price
        self._program, self.law, self.whole = program, law, Span(0.0, math.inf)
        self._smallest, money = NOTICEABLE * typical, law.cost(typical)
        self.size, self.cost = program.add_columns(2, [typical, money])
        program.add_row([*size, self.size], [*size.values(), -1.0], -math.inf, law.free, typical)
        self._chord = program.add_row([self.cost], [1.0], 0.0, math.inf, money)

    def span_within(self, cost: float) -> Span:
        return Span(0.0, max(self._smallest, self.law.largest_for(cost)))

    def confine(self, span: Span) -> None:
        low, high = span
        slope = (self.law.cost(high) - self.law.cost(low)) / (high - low) if low < high < math.inf else 0.0
        self._program.set_bounds(self.size, low, high)
        self._program.set_factor(self._chord, self.size, -slope)
        self._program.set_row_bounds(self._chord, self.law.cost(low) - slope * low, math.inf)

    def error(self, span: Span, values: Vector, prices: Vector) -> tuple[float, float]:
        size = float(values[self.size])
        if not max(self._smallest, span.low * (1 + _NARROWEST)) < size < span.high * (1 - _NARROWEST):
            return 0.0, size
        return self._price * max(0.0, self.law.cost(size) - values[self.cost]), size


class Splitter:
    """One contaminant at one outlet: each pipe's load lies between its flow times the ends of the span."""

    promise = 0.1

    def __init__(
        self,
        program: PyomoProgram,
        whole: Span,
        columns: tuple[Sequence[int], Sequence[int]],
        rows: tuple[Sequence[int], Sequence[int]],
        finest_ppm: float,
    ) -> None:
        """`columns` are the pipes' flows and loads, and `rows` hold the loads to the low and the high end."""
        self._program, self.whole, self._rows, self._finest_ppm = program, whole, rows, finest_ppm
        (self._flows, self._loads), self._span = columns, whole

    def confine(self, span: Span) -> None:
        for rows, ppm, before in zip(self._rows, span, self._span, strict=True):
            for row, column in zip(rows, self._flows, strict=True) if ppm != before else ():
                self._program.set_factor(row, column, -ppm)
        self._span = span

    def error(self, span: Span, values: Vector, prices: Vector) -> tuple[float, float]:
        """To first order, by the prices of the rows that would close in on the mean concentration."""
        flows, width = values[self._flows], span.high - span.low
        if flows.sum() <= 0 or width < 10 * _NARROWEST * max(span.high, self._finest_ppm):
            return 0.0, span.low
        mean = float(np.clip(values[self._loads].sum() / flows.sum(), *span))
        low, high = (float(np.abs(prices[rows]) @ flows) for rows in self._rows)
        error = low * (mean - span.low) + high * (span.high - mean)
        return error, float(np.clip(mean, span.low + 0.1 * width, span.high - 0.1 * width))


class _Node(NamedTuple):
    bound: float
    order: int
    spans: Mapping[int, Span]
    errors: Vector | None


class Brancher:
    def __init__(
        self, program: PyomoProgram, prices: Mapping[int, float], branches: Sequence[Branch]
    ) -> None:
        self._program, self._prices, self._branches = program, prices, branches
        self._spans = [branch.whole for branch in branches]
        self._solves = 0
        self._gains = np.array([(0.1 * branch.promise, 0.1) for branch in branches]).reshape(-1, 2)
        """By branch: the sum of the shares of its errors that its splits made good, and their count."""

    def solve(self, spans: Mapping[int, Span]) -> float:
        for number, branch in enumerate(self._branches):
            if (span := spans.get(number, branch.whole)) != self._spans[number]:
                branch.confine(span)
                self._spans[number] = span
        return self._program.least_of(self._prices, STALLED_S)

    def _errors(self) -> Vector | None:
        """A row for each branch, with its error and its point. None with no solution, or no branch."""
        if not ((found := self._program.solution()) and self._branches):
            return None
        return np.array([b.error(span, *found) for b, span in zip(self._branches, self._spans, strict=True)])

    def _visit(self, spans: Mapping[int, Span], floor: float) -> _Node:
        self._solves += 1
        bound = max(floor, self.solve(spans))
        return _Node(bound, self._solves, spans, self._errors())

    def _split(self, node: _Node, errors: Vector, closed: float, trials: int) -> list[_Node]:
        """By the branch that raises both halves the most. Those of unknown worth are tried out."""
        best: tuple[float, list[_Node]] = (-1.0, [])
        hopes = errors[:, 0] * (self._gains[:, 0] / self._gains[:, 1])
        for number in np.argsort(-hopes)[:trials].tolist():
            if best[1] and (hopes[number] <= best[0] or not errors[number, 0]):
                break
            low, high = node.spans.get(number, self._branches[number].whole)
            error, point = errors[number].tolist()
            halves = [
                self._visit({**node.spans, number: half}, node.bound)
                for half in (Span(low, point), Span(point, high))
            ]
            lesser, greater = sorted(min(error, min(half.bound, closed) - node.bound) for half in halves)
            gain = 0.85 * lesser + 0.15 * greater
            self._gains[number] += (gain / error, 1)
            best = max(best, (gain, halves), key=itemgetter(0))
            if self._gains[number, 1] > _PROVEN_AFTER:
                break
        return best[1]

    def grow(self, tree: Tree, solves: int, seconds_left: Callable[[], float]) -> Tree:
        """A few quick solves are made however late it is, as the first splits give the most."""
        closed, first, began = tree.closed, self._solves, time.thread_time()
        heap = sorted(_Node(leaf.bound, -number, leaf.spans, None) for number, leaf in enumerate(tree.leaves))
        while heap and heap[0].bound < closed * (1 - CLOSE) and (made := self._solves - first) < solves:
            if not seconds_left() and (made >= _FEWEST_SOLVES or time.thread_time() - began > _FEWEST_S):
                break
            node, trials = heapq.heappop(heap), _MOST_TRIALS if seconds_left() > _HURRIED_S else 1
            if node.errors is None:
                nodes = [self._visit(node.spans, node.bound)]
            else:
                nodes = self._split(node, node.errors, closed, trials)
            for each in nodes:
                if each.errors is None or each.errors[:, 0].sum() <= CLOSE * each.bound:
                    closed = min(closed, each.bound)
                if each.bound < math.inf:
                    heapq.heappush(heap, each)
        return Tree(tuple(Leaf(node.bound, node.spans) for node in heap if node.bound <= closed), closed)

"""The balanced flows that lie nearest to metered ones."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wnstudio.network.design import Design
from wnstudio.project.site import Site

_PRECISION = 1e-11
"""As a share of the largest flow."""
_MOST_STEPS = 200


class CannotBalance(ValueError):
    """No flows in these pipes balance. The message says where."""


class _Row(NamedTuple):
    """Σ weight × flow = total, over the pipes by their number."""

    node: str
    weights: Mapping[int, float]
    total: float


def nearest_balanced(site: Site, design: Design) -> Design:
    """The same parts in the same order, with the least sum of squared changes to flows and shares.

    No flow is negative, losses and recoveries hold, and so do the fixed flows of units that have pipes.
    """
    flows = _nearest([pipe.flow_t_h for pipe in design.pipes], _water_rows(site, design))
    shares = _nearest([pipe.share for pipe in design.stream_pipes], _stream_rows(design))
    return replace(
        design,
        pipes=tuple(replace(pipe, flow_t_h=flow) for pipe, flow in zip(design.pipes, flows, strict=True)),
        stream_pipes=tuple(
            replace(pipe, share=min(share, 1.0))
            for pipe, share in zip(design.stream_pipes, shares, strict=True)
        ),
    )


def _numbers_by(ends: Iterable[Hashable]) -> dict[Hashable, list[int]]:
    numbers = defaultdict(list)
    for number, end in enumerate(ends):
        numbers[end].append(number)
    return numbers


def _balance(
    node: str, entering: list[int], leaving: list[int], share: float = 1.0, lost: float = 0.0
) -> _Row:
    weights = dict.fromkeys(entering, share)
    return _Row(node, weights | {number: weights.get(number, 0.0) - 1 for number in leaving}, lost)


def _water_rows(site: Site, design: Design) -> list[_Row]:
    into = _numbers_by(pipe.target for pipe in design.pipes)
    out_of = _numbers_by(pipe.source for pipe in design.pipes)
    rows = [_balance(node.name, into[node.name], out_of[node.name]) for node in design.equipment_nodes()]
    for name, outlet in site.outlets.items():
        if site.units[outlet.unit].has_inlet:
            rows.append(_balance(name, into[outlet.unit], out_of[name], outlet.share, outlet.lost_t_h))
    for name, unit in site.units.items():
        metered = into[name] if unit.has_inlet else out_of[name]
        if metered and unit.kind != "treatment" and unit.min_flow_t_h:
            rows.append(_Row(name, dict.fromkeys(metered, 1.0), unit.min_flow_t_h))
    return rows


def _stream_rows(design: Design) -> list[_Row]:
    into = _numbers_by(pipe.target for pipe in design.stream_pipes)
    out_of = _numbers_by(pipe.source for pipe in design.stream_pipes)
    rows = [_balance(node, into[node], out_of[node]) for node in design.carried_streams()]
    used = dict.fromkeys(pipe.stream for pipe in design.stream_pipes if pipe.share)
    return rows + [_Row(name, dict.fromkeys(out_of[name], 1.0), 1.0) for name in used]


def _nearest(metered: Sequence[float], rows: Sequence[_Row]) -> list[float]:
    matrix, totals = np.zeros((len(rows), len(metered))), np.array([row.total for row in rows])
    for number, row in enumerate(rows):
        matrix[number, list(row.weights)] = list(row.weights.values())
    scale = max([*metered, *np.abs(totals)], default=0.0) or 1.0
    values = _projection(matrix, totals / scale, np.array(metered) / scale)
    missed = np.abs(matrix @ values - totals / scale)
    if missed.max(initial=0.0) > 100 * _PRECISION:
        nodes = dict.fromkeys(
            row.node for row, miss in zip(rows, missed, strict=True) if miss > missed.max() / 10
        )
        raise CannotBalance(
            f"No flows in these pipes balance at {', '.join(nodes)}. "
            "A pipe may be missing there, or a fixed flow or a loss may be wrong."
        )
    return [float(f"{value * scale:.12g}") if value > _PRECISION else 0.0 for value in values]


def _projection(
    matrix: NDArray[np.float64], totals: NDArray[np.float64], point: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The x ≥ 0 with matrix·x = totals that is nearest to `point`. If there is none, one that misses.

    For multipliers y, the best x is max(0, point + matrixᵀ·y). Newton's method finds the y at which that x
    balances, by climbing the concave dual, totals·y − |x|²/2. A little damping copes with dependent rows.
    """
    shifted = point
    for _ in range(_MOST_STEPS):
        missed = totals - matrix @ np.maximum(shifted, 0)
        largest = np.abs(missed).max(initial=0.0)
        if largest <= _PRECISION / 1000:
            break
        free = matrix[:, shifted > 0]
        damping = np.clip(largest / 100, 1e-10, 1e-4)
        step = np.linalg.solve(free @ free.T + damping * np.eye(len(totals)), missed)
        change, rise = matrix.T @ step, totals @ step
        length = 1.0
        if rise < change @ np.maximum(shifted + change, 0):
            # The step has passed the top of the dual, whose slope falls steadily along it.
            short, long = 0.0, 1.0
            for _ in range(50):
                length = (short + long) / 2
                is_rising = rise > change @ np.maximum(shifted + length * change, 0)
                short, long = (length, long) if is_rising else (short, length)
        shifted = shifted + length * change
    return np.maximum(shifted, 0)

"""The least that pipes can cost, from the water that must enter groups of elements.

Pipes that together carry a flow cost at least as much per metre as one pipe with that flow. Draw a ring
around each group, so that the rings which any pipe enters are together no wider than the pipe is long. Width
times cost per metre, summed over the rings, is then a bound.
"""

import math
from itertools import product

import numpy as np
from numpy.typing import NDArray

from wnstudio.network.costs import pipe_cost_per_m_y
from wnstudio.project.economics import T_H_PER_KG_S
from wnstudio.project.site import Site
from wnstudio.solver.numerics.linear_program import Vector, quiet_highs

_ALL_GROUPS_UP_TO = 7
_BALLS_UP_TO = 16
_MOST_ROUNDS = 30


class Rings:
    def __init__(self, site: Site) -> None:
        self._site, units = site, list(site.units.values())
        metres = np.array([[site.distance_m(a, b) for b in site.units] for a in site.units], dtype=float)
        metres[np.isnan(metres)] = math.inf
        self.groups = _groups(metres)
        """A row for each ring, and a column for each unit."""
        # Equipment at a demand may send water on, but no pipe leaves the discharge or enters a source.
        may_run = np.outer([unit.kind != "discharge" for unit in units], [unit.has_inlet for unit in units])
        self._metres = np.where(may_run, metres, math.inf)

    def least_cost(self, inflows_t_h: Vector) -> float:
        """`inflows_t_h` has the least flow into each of `groups`."""
        prices = np.array([_least_cost_per_m_y(self._site, flow) if flow else 0.0 for flow in inflows_t_h])
        groups, prices = self.groups[prices > 0], prices[prices > 0]
        return float(prices @ _widths_m(groups, prices, self._metres)) if len(groups) else 0.0


def _groups(metres: Vector) -> NDArray[np.bool_]:
    """Any choice is valid; close neighbours give the most. With each group comes all that lies outside it."""
    count = len(metres)
    if count <= _ALL_GROUPS_UP_TO:
        return np.array(list(product((False, True), repeat=count))[1:-1])
    groups = list(np.eye(count, dtype=bool))
    if count <= _BALLS_UP_TO:
        ranks = np.argsort(np.argsort(metres, kind="stable"), kind="stable")
        groups += [rank < size for rank in ranks for size in range(2, count)]
    cluster = np.arange(count)
    for a, b in zip(
        *np.unravel_index(np.argsort(metres, axis=None, kind="stable"), metres.shape), strict=True
    ):
        if cluster[a] != cluster[b]:
            cluster[cluster == cluster[b]] = cluster[a]
            if (joined := cluster == cluster[a]).all():
                break
            groups.append(joined)
    return np.array(list({side.tobytes(): side for group in groups for side in (group, ~group)}.values()))


def _least_cost_per_m_y(site: Site, flow_t_h: float) -> float:
    """Of pipes side by side that together carry this flow."""
    law = site.economics.piping
    if law.exponent <= 1:
        return pipe_cost_per_m_y(site, flow_t_h)
    return law.fixed_cost_per_m_y + law.pumping_cost_per_m_y * flow_t_h / T_H_PER_KG_S


def _widths_m(groups: NDArray[np.bool_], prices: Vector, metres: Vector) -> Vector:
    """A linear program, which takes in only the pipes that turn out too short for the rings around them."""
    inside, count = groups.astype(float), len(groups)
    shortest = np.array([metres[np.ix_(~group, group)].min() for group in groups])
    widest = np.where(np.isfinite(shortest), shortest, 0.0)
    unit_m = widest.max() or 1.0
    highs = quiet_highs()
    highs.addVars(count, np.zeros(count), widest / unit_m)
    highs.changeColsCost(count, np.arange(count, dtype=np.int32), -prices / prices.max())
    everyone = np.arange(len(metres))
    for _ in range(_MOST_ROUNDS):
        highs.run()
        widths = np.clip(np.array(highs.getSolution().col_value) * unit_m, 0.0, widest)
        crossed_m = (1 - inside).T @ (widths[:, None] * inside)
        overrun = np.divide(crossed_m, metres, out=np.zeros_like(metres), where=metres > 0)
        if overrun.max() < 1 + 1e-6:
            break
        worst = {
            *zip(everyone, overrun.argmax(axis=1), strict=True),
            *zip(overrun.argmax(axis=0), everyone, strict=True),
        }
        for a, b in sorted(worst):
            if overrun[a, b] > 1 + 1e-6:
                entered = np.flatnonzero(groups[:, b] & ~groups[:, a]).astype(np.int32)
                highs.addRow(0.0, metres[a, b] / unit_m, len(entered), entered, np.ones(len(entered)))
    # Whatever the solver returned, the rings fit once they are narrowed by this.
    return np.asarray(widths / max(1.0, overrun.max()))

"""The least that pipes can cost, from the water that must enter groups of elements.

Pipes that together carry a flow cost at least as much per metre as one pipe with that flow. Draw a ring
around each group, so that the rings which any pipe enters are together no wider than the pipe is long. Width
times cost per metre, summed over the rings, is then a bound.
"""

import math
from itertools import product

import numpy as np
from numpy.typing import NDArray

from wnstudio.network.costs import pumping_per_m_y
from wnstudio.network.standing import Installed
from wnstudio.project.site import Site
from wnstudio.solver.analysis.capital import pipe_law
from wnstudio.solver.numerics.linear_program import Vector, quiet_highs

_ALL_GROUPS_UP_TO = 7
_BALLS_UP_TO = 16
_MOST_ROUNDS = 30


class Rings:
    def __init__(self, site: Site) -> None:
        self._site, self.places = site, [*site.units, *site.heat_streams]
        metres = np.array([[site.distance_m(a, b) for b in self.places] for a in self.places], dtype=float)
        metres[np.isnan(metres)] = math.inf
        if not site.rules.interplant_water:
            plants = np.array([site.plants[name] or "" for name in self.places])
            metres[(plants[:, None] != plants) & np.outer(plants != "", plants != "")] = math.inf
        self.members = _groups(metres)
        self.groups = self.members[:, : len(site.units)]
        """A row for each ring, and a column for each unit. A ring may hold heat streams too."""
        # Equipment at a demand may send water on, but no pipe leaves a discharge or enters a source.
        kinds = np.array([site.units[name].kind if name in site.units else "" for name in self.places])
        self.metres = np.where(np.outer(kinds != "discharge", kinds != "source"), metres, math.inf)
        installed, number = Installed.of(site), {name: n for n, name in enumerate(self.places)}
        self.standing_t_h = np.zeros_like(metres)
        """What today's pipes can carry from place to place."""
        for ends, (start, end) in installed.runs.items():
            if start in number and end in number:
                self.standing_t_h[number[start], number[end]] += installed.capacities_t_h[ends]

    def new_prices(self, inflows_t_h: Vector) -> Vector:
        """The least cost per metre of the new pipes into each of `groups`, given the least flow into it."""
        standing = ((~self.members @ self.standing_t_h) * self.members).sum(axis=1)
        laws = (pipe_law(self._site, installed) for installed in standing)
        return np.array([law.cost(flow - law.free) for law, flow in zip(laws, inflows_t_h, strict=True)])

    def widths_m(self, prices: Vector) -> Vector:
        """Those that make the most of these costs per metre."""
        widths, paid = np.zeros(len(prices)), prices > 0
        if paid.any():
            widths[paid] = _widths_m(self.members[paid], prices[paid], self.metres)
        return widths

    def least_cost(self, inflows_t_h: Vector, *, with_pumping: bool) -> float:
        prices = self.new_prices(inflows_t_h) + with_pumping * pumping_per_m_y(self._site, 1.0) * inflows_t_h
        return float(prices @ self.widths_m(prices))

    def shortest_m(self) -> dict[tuple[str, str], float]:
        """From unit to unit, by way of any places."""
        metres = self.metres
        for via in range(len(metres)):
            metres = np.minimum(metres, metres[:, via, None] + metres[via])
        return dict(
            zip(product(self.places, self.places), np.nan_to_num(metres, posinf=0.0).flat, strict=True)
        )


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

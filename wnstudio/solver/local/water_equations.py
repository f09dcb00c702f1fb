"""M1–M2 for step 1: water straight from unit to unit, with the least utilities that it needs.

Every outlet's temperature is given, so the heat cascade is linear in the flows. Take a pinch θ, and for each
inlet a level between θ and θ plus the approach. A pipe's water must gain

    max(0, inlet − level) − max(0, outlet − level)

kelvin above that level, and the hot utility covers the sum over all pipes, for each θ. The argument is in
`model.least_utilities`. The level θ suits an inlet that needs warm water, and the highest level a cold one.
"""

import numpy as np

from wnstudio.model.scales import temperature_range_c
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.local.costs import Costs
from wnstudio.solver.local.equations import Equations, Point, Slopes
from wnstudio.solver.local.unit_tables import KELVIN_SCALE, UnitTables
from wnstudio.solver.numerics.arrays import Floats, Indices

_MOST_PINCHES = 24


class WaterEquations(Equations):
    """The two duties are the hot and the cold utility, and their rows come last."""

    def __init__(self, tables: UnitTables, water: Draft, hrat_k: float, transfer_price: float) -> None:
        """Each kW by which an inlet's water must be warmed or cooled costs `transfer_price`, for area."""
        super().__init__(tables, water)
        per_kelvin = self.site.economics.kw_per_t_h_k
        self._temperatures = np.flatnonzero(self.quality == len(self.kept) - 1)
        self._transfer_price = max(
            transfer_price * per_kelvin * KELVIN_SCALE, 1e-9 * tables.scales.cost / tables.scales.flow_t_h
        )
        self._duty_scale = per_kelvin * KELVIN_SCALE * self.terrain.typical_flow_t_h
        needs, self._covered = self._cascade(hrat_k)
        self._needs = needs * (per_kelvin / self._duty_scale)
        self._water_rows = len(self.row_lower)
        rows = len(self._covered[0])
        self.row_lower = np.append(self.row_lower, np.full(rows, -np.inf))
        self.row_upper = np.append(self.row_upper, np.zeros(rows))
        self.row_price = np.append(self.row_price, np.zeros(rows))
        blank = np.zeros((len(self.nodes), rows))
        self._entering, self._leaving = np.hstack([self._entering, blank]), np.hstack([self._leaving, blank])
        pipes = [(self.number[a], self.number[b], flow) for (a, b), flow in water.flows.items()]
        self.start_duties = self.least_utilities_kw(
            sum((flow * self._needs[a, b] for a, b, flow in pipes), np.zeros(rows))
        )

    def _cascade(self, hrat_k: float) -> tuple[Floats, Floats]:
        """Kelvin needed, by source, target and row; and how each utility counts in each row."""
        units, (coldest, hottest) = (
            [self.site.units[node] for node in self.nodes],
            temperature_range_c(self.site),
        )
        given = self.given[-1]
        lowest = np.array([max(unit.min_inlet_c, min(coldest, unit.max_inlet_c)) for unit in units])
        highest = np.array([min(unit.max_inlet_c, max(hottest, unit.min_inlet_c)) for unit in units])
        offered, reach = given[self.has_outlet], hrat_k if self.site.heat_recovery else hottest - coldest
        pinches = np.unique(np.concatenate([offered, offered - hrat_k]))
        pinches = pinches[(offered.min() <= pinches) & (pinches < lowest[self.has_inlet].max())]
        pinches = pinches[:: -(-len(pinches) // _MOST_PINCHES) or 1]
        inlet, tops = lowest[:, None], pinches + reach
        # For an inlet between θ and the top, either θ or its own temperature may ask the most.
        own = np.where(inlet >= tops, pinches, np.where(inlet < pinches, tops, inlet))
        levels = np.unique(np.hstack([own, np.where(inlet < pinches, tops, pinches)]), axis=1)
        above = np.maximum(0, lowest[:, None] - levels) - np.maximum(0, given[:, None, None] - levels)
        warming, cooling = lowest - given[:, None], given[:, None] - highest
        covered = np.array([[1.0] * levels.shape[1] + [1.0, -1.0], [0.0] * levels.shape[1] + [-1.0, 1.0]])
        return np.dstack([above, warming, cooling]), covered / self._duty_scale

    def least_utilities_kw(self, needs: Floats) -> Floats:
        hot = max(0.0, float(needs[:-1].max()))
        utilities: Floats = np.array([hot, max(0.0, hot + needs[-1])]) * self._duty_scale
        return utilities

    def at(self, sources: Indices, targets: Indices, flows: Floats, duties: Floats) -> Point:
        point = super().at(sources, targets, flows, duties)
        point.rows[self._water_rows :] = flows @ self._needs[sources, targets] - duties @ self._covered
        return point

    def slopes(self, point: Point) -> Slopes:
        slopes = super().slopes(point)
        slopes.duties[:, self._water_rows :] = -self._covered
        return slopes

    def pipe_slopes(self, slopes: Slopes, sources: Indices, targets: Indices) -> Floats:
        columns = super().pipe_slopes(slopes, sources, targets)
        columns[:, self._water_rows :] = self._needs[sources, targets]
        return columns

    def pipe_values(self, point: Point, slopes: Slopes, duals: Floats) -> Floats:
        return super().pipe_values(point, slopes, duals) + self._needs @ duals[self._water_rows :]

    def row_prices(self, point: Point) -> Floats:
        prices = self.row_price.copy()
        prices[self._temperatures] = self._transfer_price * point.size[self.limit_nodes[self._temperatures]]
        return prices

    def duty_steps(self, point: Point) -> Floats:
        """They enter linearly, so no step is too long."""
        return np.full(2, 1e3 * self._duty_scale * len(self.nodes))


def water_costs(equations: WaterEquations, capital_share: float, utility_share: float = 1.0) -> Costs:
    costs, economics = Costs(equations, capital_share), equations.site.economics
    costs.duty_price = utility_share * np.array(
        [economics.hot_utility.cost_per_kw_y, economics.cold_utility.cost_per_kw_y]
    )
    return costs

"""M1–M2 for step 1: water straight from unit to unit, with the least utilities that it needs.

Every outlet's temperature is given, so the heat cascade is linear in the flows. Take a pinch θ, and for each
inlet a level between θ and θ plus the approach. A pipe's water must gain

    max(0, inlet − level) − max(0, outlet − level)

kelvin above that level, and the hot utility covers the sum over all pipes, for each θ. The argument is in
`model.least_utilities`. The level θ suits an inlet that needs warm water, and the highest level a cold one.

Heat streams add constants to these sums. Of several utilities, a hot one counts at the pinches that it is
warm enough for, and a cold one counts against those that it lies above.
"""

import math
from collections.abc import Mapping

import numpy as np

from wnstudio.model.scales import temperature_range_c
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.traits import usual_inlet_c
from wnstudio.solver.local.costs import Costs
from wnstudio.solver.local.equations import Equations, Point, Slopes
from wnstudio.solver.local.unit_tables import KELVIN_SCALE, UnitTables
from wnstudio.solver.numerics.arrays import Floats, Indices, Mask

_MOST_PINCHES = 24
_BESIDE_K = 1e-6
"""A stream that condenses makes a step in the cascade, which has a pinch on either side."""


class WaterEquations(Equations):
    """The duties are those of the site's utilities, and their rows come last."""

    def __init__(
        self,
        tables: UnitTables,
        water: Draft,
        hrat_k: float,
        transfer_price: float,
        passing_c: Mapping[str, float] | None = None,
    ) -> None:
        """Each kW by which an inlet's water must be warmed or cooled costs `transfer_price`, for area.

        A unit that water leaves as warm as it came is held at `passing_c`.
        """
        super().__init__(tables, water, with_streams=False)
        self._hold_temperatures(passing_c or {})
        utilities = self.site.utilities
        self.is_heating = np.array([side == "hot" for side, _ in utilities])
        self.utility_prices = np.array([utility.cost_per_kw_y for utility in utilities.values()])
        self._most_kw = np.array([math.inf if u.max_kw is None else u.max_kw for u in utilities.values()])
        per_kelvin = self.site.economics.kw_per_t_h_k
        self._temperatures = np.flatnonzero(self.quality == len(self.kept) - 1)
        self._transfer_price = max(
            transfer_price * per_kelvin * KELVIN_SCALE, 1e-9 * tables.scales.cost / tables.scales.flow_t_h
        )
        self._duty_scale = per_kelvin * KELVIN_SCALE * self.terrain.typical_flow_t_h
        needs, self._of_streams, self._covered = self._cascade(hrat_k)
        self._needs = needs * (per_kelvin / self._duty_scale)
        self._water_rows = len(self.row_lower)
        self.most_duties = self._most_kw
        rows = len(self._covered[0])
        self.row_lower = np.append(self.row_lower, np.full(rows, -np.inf))
        self.row_upper = np.append(self.row_upper, np.zeros(rows))
        self.row_price = np.append(self.row_price, np.zeros(rows))
        blank = np.zeros((len(self.nodes), rows))
        self._entering, self._leaving = np.hstack([self._entering, blank]), np.hstack([self._leaving, blank])
        pipes = [(self.number[a], self.number[b], flow) for (a, b), flow in water.flows.items()]
        self.start_duties = self.least_utilities_kw(
            sum((flow * self._needs[a, b] for a, b, flow in pipes), self._of_streams)
        )

    def _hold_temperatures(self, passing_c: Mapping[str, float]) -> None:
        units = [self.site.units[self.terrain.owners[place]] for place in self.places]
        self._inlet_c = np.reshape([(unit.min_inlet_c, unit.max_inlet_c) for unit in units], (-1, 2))
        for node, unit in enumerate(units):
            if unit.keeps_temperature:
                celsius = passing_c.get(unit.name, usual_inlet_c(unit))
                self.kept[-1, node], self.given[-1, node], self._inlet_c[node] = 0.0, celsius, celsius
                is_heat = self.quality[: self.limits] == len(self.kept) - 1
                self._constant[np.flatnonzero(is_heat & (self.limit_nodes == node))] = -celsius

    def _cascade(self, hrat_k: float) -> tuple[Floats, Floats, Floats]:
        """Kelvin needed, by source, target and row; what heat streams add; and how each utility counts."""
        site, given, (coldest, hottest) = self.site, self.given[-1], temperature_range_c(self.site)
        lowest = np.maximum(self._inlet_c[:, 0], np.minimum(coldest, self._inlet_c[:, 1]))
        highest = np.minimum(self._inlet_c[:, 1], np.maximum(hottest, self._inlet_c[:, 0]))
        offered, reach = given[self.has_outlet], hrat_k if site.heat_recovery else hottest - coldest
        pinches = np.unique(np.concatenate([offered, offered - hrat_k]))
        pinches = pinches[offered.min(initial=np.inf) <= pinches]
        pinches = pinches[pinches < lowest[self.has_inlet].max(initial=-np.inf)]
        pinches = pinches[:: -(-len(pinches) // _MOST_PINCHES) or 1]
        supply_c = np.array([utility.inlet_c for utility in site.utilities.values()])
        supply_c += site.rules.min_approach_k * np.where(self.is_heating, -1, 1)
        if has_levels := bool(site.heat_streams or site.economics.more_utilities):
            ends = [s.inlet_c - hrat_k * (s.kind == "hot") for s in site.heat_streams.values()]
            beside = np.add.outer([*ends, *(supply_c - hrat_k * ~self.is_heating)], [-_BESIDE_K, _BESIDE_K])
            pinches = np.unique(np.concatenate([pinches, beside.ravel()]))
        inlet, tops = lowest[:, None], pinches + reach
        # For an inlet between θ and the top, either θ or its own temperature may ask the most.
        own = np.where(inlet >= tops, pinches, np.where(inlet < pinches, tops, inlet))
        levels = np.hstack([own, np.where(inlet < pinches, tops, pinches)])
        levels = np.unique(np.vstack([np.tile(pinches, 2) * has_levels, levels]), axis=1)
        pinches, levels = levels[0], levels[1:]
        above = np.maximum(0, lowest[:, None] - levels) - np.maximum(0, given[:, None, None] - levels)
        warming, cooling = lowest - given[:, None], given[:, None] - highest
        signs = np.where(self.is_heating, 1.0, -1.0)[:, None]
        counts = (supply_c - hrat_k * ~self.is_heating)[:, None] > pinches if has_levels else signs > pinches
        counts[:, ~(counts & self.is_heating[:, None]).any(axis=0)] = self.is_heating[:, None]
        # With optional streams the overall balance is open, so cooling needs a row at each pinch too.
        below = slice(len(pinches) * any(stream.optional for stream in site.heat_streams.values()))
        covered = np.hstack([signs * counts, signs, (~counts & (signs < 0))[:, below], -signs])
        needs = np.dstack([above, warming, (above + cooling[:, :, None])[:, :, below], cooling])
        self._pinches = len(pinches)
        return (
            needs,
            _needs_of_streams(site, pinches, below, hrat_k) / self._duty_scale,
            covered / self._duty_scale,
        )

    def least_utilities_kw(self, needs: Floats) -> Floats:
        """From the top down, each need gets the cheapest hot utility that reaches it; and so for cooling."""
        duties, covered = np.zeros(len(self._covered)), self._covered * self._duty_scale
        needs, heating = needs * self._duty_scale, self._pinches + 1
        reaches = covered[:, :heating] != 0
        self._cover(duties, needs[:heating], reaches & self.is_heating[:, None])
        surplus = needs[-1] + duties.sum()
        below = np.append(surplus + (needs - duties @ covered)[: self._pinches], surplus)
        if len(needs) > heating + 1:
            below[:-1] = np.maximum(below[:-1], needs[heating:-1])
        reaches[:, -1] = False
        self._cover(duties, below, ~reaches & ~self.is_heating[:, None])
        return duties

    def _cover(self, duties: Floats, needs: Floats, reaches: Mask) -> None:
        for row in np.argsort(reaches.sum(axis=0), kind="stable")[: len(needs) * bool(needs.max() > 0)]:
            able = sorted(np.flatnonzero(reaches[:, row]), key=self.utility_prices.__getitem__)
            for k in able:
                short = needs[row] - duties[able].sum()
                duties[k] += max(0.0, short if k == able[-1] else min(short, self._most_kw[k] - duties[k]))

    def at(self, sources: Indices, targets: Indices, flows: Floats, duties: Floats) -> Point:
        point = super().at(sources, targets, flows, duties)
        point.rows[self._water_rows :] = flows @ self._needs[sources, targets] - duties @ self._covered
        point.rows[self._water_rows :] += self._of_streams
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
        return np.full(len(self._covered), 1e3 * self._duty_scale * len(self.nodes))


def water_costs(equations: WaterEquations, capital_share: float, utility_share: float = 1.0) -> Costs:
    costs = Costs(equations, capital_share)
    costs.duty_price = utility_share * equations.utility_prices
    return costs


def _needs_of_streams(site: Site, pinches: Floats, below: slice, hrat_k: float) -> Floats:
    """In kW: heating above each pinch and in all, then cooling likewise. An optional stream only helps."""
    needs = np.zeros(len(pinches) + len(pinches[below]) + 2)
    for stream in site.heat_streams.values():
        is_hot, (low, high) = stream.kind == "hot", sorted((stream.inlet_c, stream.outlet_c))
        shares = np.clip((high - hrat_k * is_hot - pinches) / max(high - low, _BESIDE_K / 2), 0.0, 1.0)
        own = np.hstack([shares, 1.0, shares[below] - 1, -1.0]) * stream.duty_kw * (-1 if is_hot else 1)
        needs += np.minimum(own, 0.0) if stream.optional else own
    return needs

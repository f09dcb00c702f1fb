"""The descent where parts stand already, or the investment is capped.

An existing part of size x and capacity K costs nothing up to K. Beyond, a second one is built: the cost
jumps, and then rises with an endless slope, which no linear step can see. So the excess e is a variable,

    x − e ≤ K,    e ≥ 0,

and is charged like a new pipe: its whole cost, spread over the excess that is expected. While e is 0, a step
that overshoots K leaves a miss for the next to close, and no cost. The budget is one more row.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from wnstudio.model.superstructure import Arc
from wnstudio.network import tolerances
from wnstudio.solver.drafts.draft import TOKEN_K, Draft
from wnstudio.solver.drafts.standing import Standing
from wnstudio.solver.local.capacities import Capacities
from wnstudio.solver.local.descent import Descent
from wnstudio.solver.local.equations import Equations, Point, Slopes
from wnstudio.solver.local.linear_step import Variables
from wnstudio.solver.local.pipe_columns import FADING, Openings
from wnstudio.solver.local.retrofit_costs import RetrofitCosts
from wnstudio.solver.local.unit_tables import KELVIN_SCALE, UnitTables
from wnstudio.solver.numerics.arrays import Floats, Indices
from wnstudio.solver.numerics.simplex import Simplex

_NONE, _UNAVOIDABLE_EXCESS, _SETTLING_EXCESS, _SMALL, _LONGEST_STEP = 1e-7, 2e-4, 0.02, 0.05, 3.0
"""Each as a share of the part's size."""
_BUDGET_SCALE = 0.1
"""A small budget's miss is measured against this share of the whole cost."""


@dataclass
class _Slopes(Slopes):
    by_ends: Floats
    """How the further rows move with the row of each end of a transfer."""


class RetrofitEquations(Equations):
    """With a further row and a further duty for each capacity, and last a row for the budget."""

    def __init__(
        self, tables: UnitTables, standing: Standing, draft: Draft, closed: Collection[Arc], with_idle: bool
    ) -> None:
        super().__init__(tables, draft)
        self.capacities = parts = Capacities(self, standing, draft, closed, with_idle)
        self.costs = RetrofitCosts(self, standing, parts)
        self.first, count, most = len(self.row_lower), len(parts.parts), self.site.rules.max_investment
        factor = self.site.economics.annualisation_factor
        self.budget = math.inf if most is None or not factor else most * factor
        ends = np.array([(self.number[a], self.number[b]) for a, b in draft.flows], dtype=np.intp)
        (sources, targets), flows = ends.reshape(-1, 2).T, np.array(list(draft.flows.values()))
        start = super().at(sources, targets, flows, np.append(self.start_duties, np.zeros(count)))
        sizes = self._sizes(start)
        # An overload that the rules let pass stays free, since rounded data may leave no other way.
        fits = sizes <= parts.installed * (1 + tolerances.SPARE)
        spared = np.clip(sizes, parts.installed, parts.installed * (1 + 0.9 * tolerances.SPARE))
        self.limit, self.scale = np.where(fits, spared, parts.installed), np.maximum(parts.installed, sizes)
        self.start_duties = np.append(self.start_duties, (sizes - self.limit) * ~(fits | parts.is_capped))
        self.most_duties = np.append(self.most_duties, np.where(parts.is_capped, 0.0, np.inf))
        self.budget_scale = max(self.budget, _BUDGET_SCALE * self.costs.at(start).total) or 1.0
        upper = np.append(
            np.zeros(count), [self.budget / self.budget_scale] if self.budget < math.inf else []
        )
        self.row_lower = np.append(self.row_lower, np.full(len(upper), -np.inf))
        self.row_upper, self.row_price = (
            np.append(self.row_upper, upper),
            np.append(self.row_price, 0 * upper),
        )
        blank = np.zeros((len(self.nodes), len(upper)))
        self._leaving = np.hstack([self._leaving, blank])
        blank[parts.nodes, np.arange(count)[parts.units]] = 1 / self.scale[parts.units]
        self._entering = np.hstack([self._entering, blank])

    def _sizes(self, point: Point) -> Floats:
        parts = self.capacities
        flows = np.bincount(parts.old[point.sources, point.targets] + 1, point.flows, parts.pipes.stop + 1)
        areas = self.costs.areas_m2(point)[0][parts.transfers] if len(parts.transfers) else ()
        return np.concatenate([flows[1:], point.through[parts.nodes], areas])

    def at(self, sources: Indices, targets: Indices, flows: Floats, duties: Floats) -> Point:
        """An excess above 0 is set to what its part really needs."""
        point = super().at(sources, targets, flows, duties)
        beyond, excess = self._sizes(point) - self.limit, self.costs.excess(point)
        excess[:] = np.where(np.minimum(excess, beyond) > _NONE * self.scale, beyond, 0.0)
        point.rows[self.first : self.first + len(excess)] = (beyond - excess) / self.scale
        if self.budget < math.inf:
            point.rows[-1] = self.costs.built(point, self.costs.at(point)) / self.budget_scale
        return point

    def slopes(self, point: Point) -> Slopes:
        """An area's row is taken as duty / U − (K + e) · mean difference, which is nearly linear."""
        slopes, parts, count = super().slopes(point), self.capacities, len(self.hot)
        rows, (areas, ends_k) = np.arange(len(self.scale)), self.costs.areas_m2(point)
        by_ends: Floats = np.zeros((2, count, len(point.rows) - self.first))
        widening = KELVIN_SCALE / 3 * (1 / ends_k + 1 / ends_k.sum(axis=0))
        is_working = point.duties[parts.transfers] > 0
        room = ((self.limit + self.costs.excess(point)) / self.scale)[parts.areas] * is_working
        by_ends[:, parts.transfers, rows[parts.areas]] = -room * widening[:, parts.transfers]
        if self.budget < math.inf:
            bill = self.costs.at(point)
            falling = bill.areas * self.costs.end_elasticities(bill) / ends_k
            by_ends[:, :, -1] = -KELVIN_SCALE * falling / self.budget_scale
        by_ends = by_ends.reshape(2 * count, by_ends.shape[-1])
        slopes.duties[:, self.first :] = slopes.duties[:, self.ends] @ by_ends
        per_kw = (areas / np.maximum(point.duties[:count], 1e-300))[parts.transfers]
        slopes.duties[parts.transfers, self.first + rows[parts.areas]] += per_kw / self.scale[parts.areas]
        slopes.duties[count + rows, self.first + rows] = -1 / self.scale
        return _Slopes(**vars(slopes), by_ends=by_ends)

    def pipe_slopes(self, slopes: Slopes, sources: Indices, targets: Indices) -> Floats:
        assert isinstance(slopes, _Slopes)
        columns, olds = super().pipe_slopes(slopes, sources, targets), self.capacities.old[sources, targets]
        columns[:, self.first :] += columns[:, self.ends] @ slopes.by_ends
        using = np.flatnonzero(olds >= 0)
        columns[using, self.first + olds[using]] = 1 / self.scale[olds[using]]
        return columns

    def _through_ends(self, slopes: Slopes, duals: Floats) -> Floats:
        """With the duals of areas and of the budget passed on to the ends that they depend on."""
        assert isinstance(slopes, _Slopes)
        passed = duals.copy()
        passed[self.ends] += slopes.by_ends @ duals[self.first :]
        passed[self.first + self.capacities.areas.start :] = 0.0
        return passed

    def quality_prices(self, slopes: Slopes, duals: Floats) -> Floats:
        return super().quality_prices(slopes, self._through_ends(slopes, duals))

    def pipe_values(self, point: Point, slopes: Slopes, duals: Floats) -> Floats:
        if self.budget < math.inf:
            self.costs.thrift = max(0.0, -duals[-1] / self.budget_scale)
        of_olds = np.append(duals[self.first : self.first + len(self.scale)] / self.scale, 0.0)
        values = super().pipe_values(point, slopes, self._through_ends(slopes, duals))
        values += of_olds[self.capacities.old]
        return values

    def duty_steps(self, point: Point) -> Floats:
        return np.append(super().duty_steps(point), self.scale)


class RetrofitDescent(Descent):
    def __init__(
        self,
        equations: RetrofitEquations,
        simplex: Simplex,
        draft: Draft,
        closed: Collection[Arc] = (),
        openings: Openings | None = None,
        least_flow_t_h: float = 0.0,
        held: Collection[Arc | str] = (),
    ) -> None:
        if openings and equations.budget < math.inf:
            equations.row_upper[-1] *= 1 + openings.overdraft
        super().__init__(equations, equations.costs, simplex, draft, closed, openings, least_flow_t_h, held)
        self._retrofit, costs, scale = equations, equations.costs, equations.scale
        excess, small = costs.excess(self._point), max(_SMALL, openings.small_share if openings else 0.0)
        # Under a budget, enlargements that come and go would keep its row from closing.
        self._least = _SETTLING_EXCESS if equations.budget == math.inf else _UNAVOIDABLE_EXCESS
        first = scale * (openings.expected_share if openings else self._least)
        self._expected = np.where(excess > small * scale, 0.0, np.where(excess > 0, excess, first))
        """For an excess that must pay its way, the size that its cost is spread over. Otherwise 0."""
        if equations.budget < math.inf:
            spent = costs.built(self._point, self._bill) * (openings.kept_share if openings else 0.0)
            spent *= spent <= equations.budget * (
                1 + tolerances.COST
            )  # beyond the budget, much must change anyway
            costs.affordable = max(0.0, equations.budget - spent)
            is_dear = equations.capacities.costs(_SETTLING_EXCESS * scale) > costs.affordable
            equations.most_duties[len(equations.hot) :][is_dear & (excess == 0)] = 0.0
        # An existing piece keeps a token duty where a junction could not take over its pipes as they are.
        self._stays = np.zeros(len(equations.hot), dtype=bool)
        self._stays[equations.capacities.transfers] = True
        self._stays &= (equations.hot < 0) | (equations.cold < 0) | (not equations.site.rules.junctions)

    def _variables(self, slopes: Slopes, trust: Floats) -> Variables:
        variables, equations, point = super()._variables(slopes, trust), self._retrofit, self._point
        pipes, parts, excess = len(point.flows), equations.capacities, equations.costs.excess(point)
        first = pipes + len(equations.hot)
        duties, added = slice(pipes, first), slice(first, None)
        token = TOKEN_K * equations.capacities_kw_k(point.through) * self._stays
        spare = np.maximum(0.0, point.duties[: len(token)] - token)
        variables.lower[duties] = np.maximum(variables.lower[duties], -spare)
        variables.lower[added] = -excess
        variables.upper[added] = np.minimum(
            _LONGEST_STEP * equations.scale, equations.most_duties[len(token) :]
        )
        size = np.maximum(np.where(self._expected > 0, self._expected, excess), _NONE * equations.scale)
        variables.costs[added] = np.where(self._expected > 0, parts.costs(size) / size, parts.slopes(size))
        if equations.budget < math.inf:
            built = np.concatenate([self._pipes.slopes(point), variables.costs[pipes:]])
            built -= np.concatenate([equations.costs.running_slopes(point), equations.costs.duty_price])
            variables.columns[:, -1] += np.maximum(built, 0.0) / equations.budget_scale
        return variables

    def _move(self, change: Floats) -> float:
        share, scale = super()._move(change), self._retrofit.scale
        excess, is_paying = self._retrofit.costs.excess(self._point), self._expected > 0
        faded = np.maximum(excess, np.where(excess > 0, FADING, 1.0) * self._expected)
        is_paying &= bool(self._pipes.openings) | (excess < 2 * _SMALL * scale)
        small = np.where(excess > 0, excess * (excess < _SMALL * scale), self._least * scale)
        self._expected = np.where(is_paying, faded, small)
        return share

    def _hope(self, predicted: float, promise: float) -> float:
        paying = self._retrofit.capacities.costs(self._retrofit.costs.excess(self._point)) @ (
            self._expected > 0
        )
        return super()._hope(predicted, promise) - float(paying)

    def enlarged(self) -> dict[Arc | str, float]:
        """The existing parts that are too small, with their excess."""
        excess = self._retrofit.costs.excess(self._point).tolist()
        return {part: e for part, e in zip(self._retrofit.capacities.parts, excess, strict=True) if e}

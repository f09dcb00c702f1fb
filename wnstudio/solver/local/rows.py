"""What one structure must satisfy, as rows with bounds."""

import numpy as np

from wnstudio.project.site import WATER_RANGE_C
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.terrain import working_span_k
from wnstudio.solver.local.nodes import Nodes
from wnstudio.solver.local.unit_tables import KELVIN_SCALE, QualityLimit, UnitTables, working_outlet_c
from wnstudio.solver.numerics.arrays import Floats


class Rows(Nodes):
    """Limits on qualities, the hot and the cold end of each transfer, then water, then utilities."""

    def __init__(self, tables: UnitTables, draft: Draft, with_streams: bool = True) -> None:
        super().__init__(tables, draft, with_streams)
        self._list_quality_rows(draft)
        self._list_water_rows()

    def _equipment_limits(self, draft: Draft) -> list[QualityLimit]:
        """No branch of a heat stream passes its target, and water neither freezes nor boils away."""
        site, limits, heat = self.site, list[QualityLimit](), len(self.kept) - 1
        if not (site.heat_streams or site.economics.more_utilities):
            return limits
        agents = [each.inlet_c for each in site.utilities.values()]
        agents += [each.inlet_c for each in site.heat_streams.values()]
        agents += [unit.outlet_c for unit in site.units.values() if unit.outlet_c > WATER_RANGE_C[1]]
        for number, spot in enumerate(draft.spots.values()):
            sign = -1 if spot.gives_heat else 1
            if spot.on_stream:
                limit = working_outlet_c(site.heat_streams[spot.at])
            elif not any(sign * (celsius - (limit := WATER_RANGE_C[sign > 0])) > 0 for celsius in agents):
                continue
            limits.append(QualityLimit(number, heat, True, limit, sign * KELVIN_SCALE, False, 0.0))
        return limits

    def _real_temperatures(self) -> tuple[Floats, Floats]:
        """By node, and last for a utility: the real temperature is offset + factor · the working one."""
        offset, factor = np.zeros(len(self.nodes) + 1), np.ones(len(self.nodes) + 1)
        for node in np.flatnonzero(~self.is_water).tolist():
            stream = self.site.heat_streams[self.terrain.names[self.places[node]]]
            factor[node] = abs(stream.outlet_c - stream.inlet_c) / working_span_k(stream)
            offset[node] = (1 - factor[node]) * stream.inlet_c
        return offset, factor

    def _list_quality_rows(self, draft: Draft) -> None:
        """Each is one entry less another, plus a constant, of the list: inlets, outlets, and a zero."""
        count, heat = len(self.nodes), len(self.kept) - 1
        node_of = np.full(len(self.terrain.names), -1)
        node_of[self.units] = np.arange(self.spots, count)
        limits = self.tables.limits[node_of[self.tables.limits[:, 0].astype(np.intp)] >= 0]
        limits[:, 0] = node_of[limits[:, 0].astype(np.intp)]
        if of_equipment := self._equipment_limits(draft):
            limits = np.vstack([limits, of_equipment])
        self.limit_nodes, quality, at_outlet = limits[:, :3].astype(np.intp).T
        limit, scale, is_exact, price, most_load, load_fee = limits[:, 3:].T
        self.limits = len(limits)
        self.ends = slice(self.limits, self.limits + 2 * len(self.hot))
        agents = [self.site.utilities[key] if key else None for key in self.utilities]
        supply_c, return_c = np.reshape([(u.inlet_c, u.outlet_c) if u else (0, 0) for u in agents], (-1, 2)).T
        offset, factor = self._real_temperatures()
        apart = offset[self.hot] - offset[self.cold]
        self._plus_factor, self._minus_factor = (
            np.concatenate([np.ones(self.limits), factor[side], factor[side]])
            for side in (self.hot, self.cold)
        )
        zero, heater, cooler = 2 * count, self.hot < 0, self.cold < 0
        self._plus = np.concatenate(
            [
                self.limit_nodes + count * at_outlet,
                np.where(heater, zero, self.hot),
                np.where(heater, zero, self.hot + count),
            ]
        )
        self._minus = np.concatenate(
            [
                np.full(self.limits, zero),
                np.where(cooler, zero, self.cold + count),
                np.where(cooler, zero, self.cold),
            ]
        )
        self._constant = np.concatenate(
            [
                -limit,
                apart + heater * supply_c - cooler * return_c,
                apart + heater * return_c - cooler * supply_c,
            ]
        )
        ends = 2 * len(self.hot)
        self.quality = np.concatenate([quality, np.full(ends, heat)])
        self._weight = 1 / np.concatenate([scale, np.full(ends, KELVIN_SCALE)])
        self._is_quality = (self.quality[:, None] == np.arange(heat + 1)).astype(float)
        direct = np.zeros((zero + 1, len(self.quality)))
        direct[self._plus, np.arange(len(self.quality))] = self._plus_factor
        direct[self._minus, np.arange(len(self.quality))] -= self._minus_factor
        self._direct = direct[:count] * self._weight
        # A hard limit is stated times the flow, which makes it linear in the unit's own pipes.
        self._times_flow = (price == 0) | ~np.isnan(most_load)
        self.loads = np.flatnonzero(~np.isnan(most_load))
        """The rows that are on a load: a concentration times the flow, over a typical one."""
        load_scale = scale[self.loads] * self.terrain.typical_flow_t_h
        self.load_fees = load_fee[self.loads] * load_scale
        least_k = self.site.rules.min_approach_k / KELVIN_SCALE
        self.row_lower = np.concatenate([np.where(is_exact, 0.0, -np.inf), np.full(ends, least_k)])
        self.row_upper = np.concatenate([np.zeros(self.limits), np.full(ends, np.inf)])
        self.row_upper[self.loads] = most_load[self.loads] / load_scale
        self.row_price = np.concatenate([price, np.zeros(ends)])

    def _list_water_rows(self) -> None:
        """Each is a sum of nodes' inflows and outflows, over a typical flow."""
        tables, count = self.tables, len(self.nodes)
        least, most = self.by_node(tables.least_flow_t_h, 0.0), self.by_node(tables.most_flow_t_h, np.inf)
        least = np.minimum(least, most)
        limited = np.flatnonzero((least > 0) | (most < np.inf))
        each = np.diag(1 / self.typical)
        passing = (each * self._share)[:, : self.inner]
        passing[self._rejecting, self._rejects] = passing[self._rejects, self._rejects]
        entering = [passing, (each * self.has_inlet)[:, limited]]
        leaving = [-each[:, : self.inner], (each * ~self.has_inlet)[:, limited]]
        typical, balanced = self.typical[limited], (self._lost / self.typical)[: self.inner]
        lower = [balanced, np.where(least > 0, least, -np.inf)[limited] / typical]
        upper = [balanced, most[limited] / typical]
        price = [np.zeros(self.inner), self.by_node(tables.flow_price, 0.0)[limited] * typical]
        if (cap := self.site.rules.max_freshwater_t_h) is not None:
            scale = self.terrain.typical_flow_t_h
            entering.append(np.zeros((count, 1)))
            leaving.append(self.by_node(tables.is_fresh, 0.0)[:, None] / scale)
            lower.append(np.array([-np.inf]))
            upper.append(np.array([cap / scale]))
            price.append(np.array([scale * tables.soft.get(("", "max_freshwater_t_h", ""), 0.0)]))
        capped = [
            key
            for key in dict.fromkeys(self.utilities)
            if key and self.site.utilities[key].max_kw is not None
        ]
        caps = np.array([self.site.utilities[key].max_kw for key in capped], dtype=float)
        scales = np.where(caps > 0, caps, tables.scales.duty_kw)
        self._draws = (
            np.reshape([[own == key for key in capped] for own in self.utilities], (len(self.hot), len(caps)))
            / scales
        )
        first = len(self.quality) + sum(map(len, lower))
        self._caps = slice(first, first + len(caps))
        entering.append(np.zeros((count, len(caps))))
        leaving.append(entering[-1])
        lower.append(np.full(len(caps), -np.inf))
        upper.append(caps / scales)
        price.append(0 * caps)
        blank = np.zeros((count, len(self.quality)))
        self._entering, self._leaving = np.hstack([blank, *entering]), np.hstack([blank, *leaving])
        self.row_lower = np.concatenate([self.row_lower, *lower])
        self.row_upper = np.concatenate([self.row_upper, *upper])
        self.row_price = np.concatenate([self.row_price, *price])

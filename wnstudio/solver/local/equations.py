"""M1–M3 for one structure, in its flows and duties alone.

With the flows fixed, every concentration and temperature follows from a linear system. For each quality,

    inlet = M · outlet,    outlet = kept · inlet + given + load / F,

where F is a node's inflow and M[b, a] the share of it that comes from a. An equipment node's load of heat
is its duty. So the balances of contaminants and heat always hold, and what is left to a solver is small:
the water balances, the limits, and the approaches. The inverse of that system gives their derivatives by
any pipe's flow, whether the pipe exists or not.

A unit that loses L of its water multiplies its outlet's concentrations by F / (F − L). A reject outlet is a
node with its unit's row of M. A heat stream is a unit with a flow of 1, whose heat is a working temperature
that rises with the heat taken up, and is the real one unless the stream all but condenses.

Pyomo's model in `wnstudio.model` states the same equations, and a property test holds the two equal.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wnstudio.project.site import WATER_RANGE_C
from wnstudio.solver.drafts.draft import Draft, other_side
from wnstudio.solver.drafts.terrain import working_span_k
from wnstudio.solver.local.unit_tables import KELVIN_SCALE, QualityLimit, UnitTables, working_outlet_c
from wnstudio.solver.numerics.arrays import Floats, Indices, Mask

_LEAK = 1 - 1e-11
"""Keeps the system of a closed loop from being singular."""
_LEAST_LEFT = 1e-5
"""The share of its inflow that a unit is taken to pass on, even where it loses more than it gets."""


@dataclass
class Point:
    """Flows and duties, and all that follows from them. Qualities are by quality and node."""

    sources: Indices
    targets: Indices
    flows: Floats
    duties: Floats
    through: Floats
    """The flow through each node."""
    wet: Mask
    size: Floats
    """That flow, or at a dry node a typical one."""
    thickening: Floats
    """By quality and node: F / (F − L)."""
    mixing: Floats
    inverse: Floats
    load: Floats
    inlet: Floats
    outlet: Floats
    differences: Floats
    """How far each limit is passed, over its scale; then the temperature difference at each end."""
    rows: Floats


@dataclass
class Slopes:
    """Derivatives of the rows, by node and row.

    A pipe from a to b changes them by carried[b] · (outlet[a] − inlet[b]) + entering[b] + leaving[a],
    where each row takes the quality that it is about.
    """

    carried: Floats
    entering: Floats
    leaving: Floats
    outlet: Floats
    inlet: Floats
    duties: Floats
    """By duty and row."""

    def of_pipes(self, sources: Indices, targets: Indices) -> Floats:
        slopes: Floats = self.entering[targets] + self.leaving[sources]
        mixed = self.carried[targets] * (self.outlet[sources] - self.inlet[targets])
        slopes[:, : mixed.shape[1]] += mixed
        return slopes


class Equations:
    """Rows: limits on qualities, the hot and the cold end of each transfer, then water, then utilities."""

    def __init__(self, tables: UnitTables, draft: Draft, with_streams: bool = True) -> None:
        self.tables, self.terrain, self.site = tables, tables.terrain, tables.site
        self._number_nodes(draft, with_streams)
        self._number_transfers(draft)
        self._list_quality_rows(draft)
        self._list_water_rows()
        self.bans = tables.bans.among(draft, self.nodes)

    def _number_nodes(self, draft: Draft, with_streams: bool) -> None:
        """Equipment, then the units that water passes through, then sources and sinks."""
        tables, terrain = self.tables, self.terrain
        piped = {node for arc in draft.flows for node in arc}
        used = tables.is_always_there | np.array([node in piped for node in terrain.nodes])
        for reject in terrain.rejects:
            both = [terrain.number[reject.name], terrain.number[reject.unit]]
            used[both] = used[both].any()
        used[terrain.is_stream] |= np.array(
            [with_streams and not s.optional for s in self.site.heat_streams.values()], dtype=bool
        )
        passes = (terrain.has_inlet & terrain.has_outlet) | terrain.is_reject
        self.units = units = np.concatenate([np.flatnonzero(used & passes), np.flatnonzero(used & ~passes)])
        self.nodes = [*draft.spots, *(terrain.nodes[unit] for unit in units.tolist())]
        self.number = {node: number for number, node in enumerate(self.nodes)}
        self.spots = spots = len(draft.spots)
        self.inner = spots + int((used & passes).sum())
        self.places = terrain.places(draft, self.nodes)
        self.kept, self.given, self.load = (
            self.by_node(*entry) for entry in ((tables.kept, 1.0), (tables.given, 0.0), (tables.load, 0.0))
        )
        self.has_inlet, self.has_outlet = (
            self.by_node(mask, 1.0) > 0 for mask in (terrain.has_inlet, terrain.has_outlet)
        )
        least = self.by_node(terrain.least_flow_t_h, 0.0)
        self.is_water = ~self.by_node(terrain.is_stream, 0.0).astype(bool)
        self.is_water[:spots] = [not spot.on_stream for spot in draft.spots.values()]
        self.kw_per_k = np.where(
            self.is_water, self.site.economics.kw_per_t_h_k, terrain.kw_per_k[self.places]
        )
        self._lost, self._share = self.by_node(tables.lost_t_h, 0.0), self.by_node(tables.share, 1.0)
        self._losing = np.flatnonzero(self._lost)
        self._rejects = np.flatnonzero(self.by_node(terrain.is_reject, 0.0))
        self._rejecting = [self.number[terrain.owners[place]] for place in self.places[self._rejects]]
        least = np.maximum(least, np.abs(self._lost))
        self.typical = np.where(least > 0, least, np.where(self.is_water, terrain.typical_flow_t_h, 1.0))
        self.may_start = (least > 0) | (np.arange(len(least)) >= self.inner)
        """Whether a new pipe may bring water to the node while it is dry."""
        self._identity = np.eye(self.inner)

    def by_node(self, by_unit: Floats | Mask, at_equipment: float) -> Floats:
        values = np.full((*by_unit.shape[:-1], len(self.nodes)), at_equipment)
        values[..., self.spots :] = by_unit[..., self.units]
        return values

    def _number_transfers(self, draft: Draft) -> None:
        """A side that is a utility has the number −1."""
        self.transfers = draft.transfers()
        sides = [
            (-1, self.number[node])
            if (role := draft.spots[node].role) == "heater"
            else (self.number[node], -1 if role == "cooler" else self.number[other_side(node)])
            for node in self.transfers
        ]
        self.hot, self.cold = np.array(sides, dtype=np.intp).reshape(-1, 2).T
        self.start_duties = np.array([draft.spots[node].duty_kw for node in self.transfers])
        gains = np.zeros((len(sides), len(self.nodes) + 1))
        gains[np.arange(len(sides)), self.hot], gains[np.arange(len(sides)), self.cold] = -1.0, 1.0
        self._heat_gains = gains[:, :-1] / self.kw_per_k
        self.utilities = [draft.spots[node].utility_key for node in self.transfers]
        self.most_duties = np.full(len(sides), np.inf)
        self._side_kw_per_k = np.append(self.kw_per_k, 1.0)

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

    def at(self, sources: Indices, targets: Indices, flows: Floats, duties: Floats) -> Point:
        count, inner = len(self.nodes), self.inner
        pipes = np.bincount(targets * count + sources, flows, count * count).reshape(count, count)
        inflow, outflow = pipes.sum(axis=1), pipes.sum(axis=0)
        through = np.where(self.has_inlet, inflow, outflow)
        if len(self._rejects):
            through[self._rejects], pipes[self._rejects] = through[self._rejecting], pipes[self._rejecting]
        wet = through > self.terrain.dry_t_h
        size = np.where(wet, through, self.typical)
        mixing: Floats = pipes * (_LEAK / size)[:, None]
        load = self.load.copy()
        load[-1] = duties[: len(self.hot)] @ self._heat_gains
        thickening = np.ones(load.shape)
        if len(self._losing):
            entering, lost = size[self._losing], self._lost[self._losing]
            thickening[:-1, self._losing] = entering / np.maximum(entering - lost, _LEAST_LEFT * entering)
        outlet, kept = self.given + load * thickening / size, (self.kept * thickening)[:, :inner]
        inverse: Any = np.linalg.inv(self._identity - kept[:, :, None] * mixing[:inner, :inner])
        supplied = outlet[:, :inner] + kept * (outlet[:, inner:] @ mixing[:inner, inner:].T)
        outlet[:, :inner] = (inverse @ supplied[:, :, None])[:, :, 0]
        inlet = outlet @ mixing.T
        entries = np.concatenate([inlet, outlet, np.zeros((len(inlet), 1))], axis=1)
        differences = entries[self.quality, self._plus] * self._plus_factor + self._constant
        differences -= entries[self.quality, self._minus] * self._minus_factor
        differences *= self._weight
        rows = inflow @ self._entering + outflow @ self._leaving
        rows[: len(differences)] = differences
        rows[: self.limits] *= wet[self.limit_nodes]
        if len(self.loads):
            rows[self.loads] *= size[self.limit_nodes[self.loads]] / self.terrain.typical_flow_t_h
        rows[self._caps] = duties[: len(self.hot)] @ self._draws
        return Point(
            sources,
            targets,
            flows,
            duties,
            through,
            wet,
            size,
            thickening,
            mixing,
            inverse,
            load,
            inlet,
            outlet,
            differences,
            rows,
        )

    def slopes(self, point: Point) -> Slopes:
        count, inner, quality = len(self.nodes), self.inner, self.quality
        # How each inlet and outlet moves when one node's outlet is raised by 1.
        responses = np.zeros((len(self.kept), 2 * count + 1, inner))
        responses[:, :count] = point.mixing[:, :inner] @ point.inverse
        responses[:, count : count + inner] = point.inverse
        raised = responses[quality, self._plus].T * (self._plus_factor * self._weight)
        raised -= responses[quality, self._minus].T * (self._minus_factor * self._weight)
        per_flow = 1 / point.size
        raised *= per_flow[:inner, None]
        carried = self._direct * per_flow[:, None]
        carried[:inner] += raised * (self.kept * point.thickening).T[:inner, quality]
        if len(self._rejects):
            carried[self._rejecting] += carried[self._rejects]
        diluted = (point.load + self._lost * point.inlet * (point.thickening != 1)) * point.thickening**2
        entering = self._entering.copy()
        entering[:inner, : len(quality)] = -raised * (diluted * per_flow).T[:inner, quality]
        passed = point.differences[: self.limits] * per_flow[self.limit_nodes] * self._times_flow
        entering[self.limit_nodes, np.arange(self.limits)] += passed
        if len(self.loads):
            flows = point.size[self.limit_nodes[self.loads]] / self.terrain.typical_flow_t_h
            carried[:, self.loads] *= flows
            entering[:, self.loads] *= flows
        duties = np.zeros((len(point.duties), len(point.rows)))
        duties[: len(self.hot), self._caps] = self._draws
        duties[: len(self.hot), : len(quality)] = (
            self._heat_gains[:, :inner] @ raised * self._is_quality[:, -1]
        )
        return Slopes(
            carried, entering, self._leaving, point.outlet.T[:, quality], point.inlet.T[:, quality], duties
        )

    def quality_prices(self, slopes: Slopes, duals: Floats) -> Floats:
        """By node and quality: what is saved if 1 t/h brings one more ppm or kelvin to the inlet."""
        prices: Floats = slopes.carried @ (self._is_quality * duals[: len(self.quality), None])
        return prices

    def pipe_values(self, point: Point, slopes: Slopes, duals: Floats) -> Floats:
        """By source and target: what 1 t/h in that pipe does for the rows, at these duals."""
        prices = self.quality_prices(slopes, duals)
        at_target = slopes.entering @ duals - (prices * point.inlet.T).sum(axis=1)
        values: Floats = point.outlet.T @ prices.T + at_target + (slopes.leaving @ duals)[:, None]
        return values

    def pipe_slopes(self, slopes: Slopes, sources: Indices, targets: Indices) -> Floats:
        return slopes.of_pipes(sources, targets)

    def row_prices(self, point: Point) -> Floats:
        """What a miss of 1 costs in each row that may be missed. It is 0 in the others."""
        return self.row_price

    def capacities_kw_k(self, flows: Floats) -> Floats:
        """For each transfer, from the flows through the nodes: the lesser heat capacity of its sides."""
        capacities = np.append(flows, np.inf) * self._side_kw_per_k
        lesser: Floats = np.minimum(capacities[self.hot], capacities[self.cold])
        return lesser

    def duty_steps(self, point: Point) -> Floats:
        """How far each duty may change in a full step."""
        per_kelvin = self.capacities_kw_k(point.through)
        duties = point.duties[: len(per_kelvin)]
        return (duties > 0) * (2 * KELVIN_SCALE * per_kelvin + 0.5 * duties)

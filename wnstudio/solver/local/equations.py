"""M1–M3 for one structure, in its flows and duties alone.

With the flows fixed, every concentration and temperature follows from a linear system. For each quality,

    inlet = M · outlet,    outlet = kept · inlet + given + load / F,

where F is a node's inflow and M[b, a] the share of it that comes from a. An equipment node's load of heat
is its duty. So the balances of contaminants and heat always hold, and what is left to a solver is small:
the water balances, the limits, and the approaches. The inverse of that system gives their derivatives by
any pipe's flow, whether the pipe exists or not.

Pyomo's model in `wnstudio.model` states the same equations, and a property test holds the two equal.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wnstudio.solver.drafts.draft import Draft, other_side
from wnstudio.solver.local.unit_tables import KELVIN_SCALE, UnitTables
from wnstudio.solver.numerics.arrays import Floats, Indices, Mask

_LEAK = 1 - 1e-11
"""Keeps the system of a closed loop from being singular."""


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
    """Rows: the limits on qualities, the hot and the cold end of each transfer, then water and flows."""

    def __init__(self, tables: UnitTables, draft: Draft) -> None:
        self.tables, self.terrain, self.site = tables, tables.terrain, tables.site
        self._number_nodes(draft)
        self._number_transfers(draft)
        self._list_quality_rows()
        self._list_water_rows()
        self.bans = tables.bans.among(draft, self.nodes)

    def _number_nodes(self, draft: Draft) -> None:
        """Equipment, then the units that water passes through, then sources and sinks."""
        tables, terrain = self.tables, self.terrain
        piped = {node for arc in draft.flows for node in arc}
        used = np.array(
            [
                name in piped or (unit.kind != "treatment" and unit.max_flow_t_h > 0)
                for name, unit in self.site.units.items()
            ]
        )
        passes = terrain.has_inlet & terrain.has_outlet
        self.units = units = np.concatenate([np.flatnonzero(used & passes), np.flatnonzero(used & ~passes)])
        self.nodes = [*draft.spots, *(terrain.names[unit] for unit in units.tolist())]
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
        self.typical = np.where(least > 0, least, terrain.typical_flow_t_h)
        self.may_start = (least > 0) | ~(self.has_inlet & self.has_outlet)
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
        self._heat_gains = gains[:, :-1] / self.site.economics.kw_per_t_h_k

    def _list_quality_rows(self) -> None:
        """Each is one entry less another, plus a constant, of the list: inlets, outlets, and a zero."""
        count, heat = len(self.nodes), len(self.kept) - 1
        node_of = np.full(len(self.terrain.names), -1)
        node_of[self.units] = np.arange(self.spots, count)
        limits = self.tables.limits[node_of[self.tables.limits[:, 0].astype(np.intp)] >= 0]
        unit, quality, at_outlet = limits[:, :3].astype(np.intp).T
        limit, scale, is_exact, price = limits[:, 3:].T
        self.limit_nodes, self.limits = node_of[unit], len(limits)
        self.ends = slice(self.limits, self.limits + 2 * len(self.hot))
        steam, coolant = self.site.economics.hot_utility, self.site.economics.cold_utility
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
                heater * steam.inlet_c - cooler * coolant.outlet_c,
                heater * steam.outlet_c - cooler * coolant.inlet_c,
            ]
        )
        ends = 2 * len(self.hot)
        self.quality = np.concatenate([quality, np.full(ends, heat)])
        self._weight = 1 / np.concatenate([scale, np.full(ends, KELVIN_SCALE)])
        self._is_quality = (self.quality[:, None] == np.arange(heat + 1)).astype(float)
        direct = np.zeros((zero + 1, len(self.quality)))
        direct[self._plus, np.arange(len(self.quality))] = 1.0
        direct[self._minus, np.arange(len(self.quality))] -= 1.0
        self._direct = direct[:count] * self._weight
        # A hard limit is stated times the flow, which makes it linear in the unit's own pipes.
        self._times_flow = price == 0
        least_k = self.site.rules.min_approach_k / KELVIN_SCALE
        self.row_lower = np.concatenate([np.where(is_exact, 0.0, -np.inf), np.full(ends, least_k)])
        self.row_upper = np.concatenate([np.zeros(self.limits), np.full(ends, np.inf)])
        self.row_price = np.concatenate([price, np.zeros(ends)])

    def _list_water_rows(self) -> None:
        """Each is a sum of nodes' inflows and outflows, over a typical flow."""
        tables, count = self.tables, len(self.nodes)
        least, most = self.by_node(tables.least_flow_t_h, 0.0), self.by_node(tables.most_flow_t_h, np.inf)
        least = np.minimum(least, most)
        limited = np.flatnonzero((least > 0) | (most < np.inf))
        each = np.diag(1 / self.typical)
        entering = [each[:, : self.inner], (each * self.has_inlet)[:, limited]]
        leaving = [-each[:, : self.inner], (each * ~self.has_inlet)[:, limited]]
        typical, balanced = self.typical[limited], np.zeros(self.inner)
        lower = [balanced, np.where(least > 0, least, -np.inf)[limited] / typical]
        upper = [balanced, most[limited] / typical]
        price = [balanced, self.by_node(tables.flow_price, 0.0)[limited] * typical]
        if (cap := self.site.rules.max_freshwater_t_h) is not None:
            scale = self.terrain.typical_flow_t_h
            entering.append(np.zeros((count, 1)))
            leaving.append(self.by_node(tables.is_fresh, 0.0)[:, None] / scale)
            lower.append(np.array([-np.inf]))
            upper.append(np.array([cap / scale]))
            price.append(np.array([scale * tables.soft.get(("", "max_freshwater_t_h", ""), 0.0)]))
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
        wet = through > self.terrain.dry_t_h
        size = np.where(wet, through, self.typical)
        mixing: Floats = pipes * (_LEAK / size)[:, None]
        load = self.load.copy()
        load[-1] = duties[: len(self.hot)] @ self._heat_gains
        outlet, kept = self.given + load / size, self.kept[:, :inner]
        inverse: Any = np.linalg.inv(self._identity - kept[:, :, None] * mixing[:inner, :inner])
        supplied = outlet[:, :inner] + kept * (outlet[:, inner:] @ mixing[:inner, inner:].T)
        outlet[:, :inner] = (inverse @ supplied[:, :, None])[:, :, 0]
        inlet = outlet @ mixing.T
        entries = np.concatenate([inlet, outlet, np.zeros((len(inlet), 1))], axis=1)
        differences = entries[self.quality, self._plus] - entries[self.quality, self._minus] + self._constant
        differences *= self._weight
        rows = inflow @ self._entering + outflow @ self._leaving
        rows[: len(differences)] = differences
        rows[: self.limits] *= wet[self.limit_nodes]
        return Point(
            sources,
            targets,
            flows,
            duties,
            through,
            wet,
            size,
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
        raised = (responses[quality, self._plus] - responses[quality, self._minus]).T * self._weight
        per_flow = 1 / point.size
        raised *= per_flow[:inner, None]
        carried = self._direct * per_flow[:, None]
        carried[:inner] += raised * self.kept.T[:inner, quality]
        entering = self._entering.copy()
        entering[:inner, : len(quality)] = -raised * (point.load * per_flow).T[:inner, quality]
        passed = point.differences[: self.limits] * per_flow[self.limit_nodes] * self._times_flow
        entering[self.limit_nodes, np.arange(self.limits)] += passed
        duties = np.zeros((len(point.duties), len(point.rows)))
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

    def side_flows(self, point: Point) -> Floats:
        """For each transfer, the lesser of its flows of water."""
        flows = np.append(point.through, np.inf)
        lesser: Floats = np.minimum(flows[self.hot], flows[self.cold])
        return lesser

    def duty_steps(self, point: Point) -> Floats:
        """How far each duty may change in a full step."""
        per_kelvin = self.side_flows(point) * self.site.economics.kw_per_t_h_k
        return (point.duties > 0) * (2 * KELVIN_SCALE * per_kelvin + 0.5 * point.duties)

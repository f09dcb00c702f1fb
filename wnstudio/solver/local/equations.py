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

import numpy as np

from wnstudio.solver.local.rows import Rows
from wnstudio.solver.local.unit_tables import KELVIN_SCALE
from wnstudio.solver.numerics.arrays import Floats, Indices, Mask

_LEAK = 1 - 1e-11
"""Keeps the system of a closed loop from being singular."""
_LEAST_LEFT = 1e-5
"""The share of its inflow that a unit is taken to pass on, even where it loses more than it gets."""
_FEW_SPOTS = 16
"""With less equipment, one plain inverse is the faster."""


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


def _inverse(kept: Floats, mixing: Floats, spots: int) -> Floats:
    """Of 1 − kept · M, for each quality.

    Equipment, the first `spots` nodes, keeps all of every quality. So its block is inverted once, and each
    quality needs just the inverse among the units, whose water then mixes through all equipment at once.
    """
    count = len(mixing)
    if spots < _FEW_SPOTS:
        return np.asarray(np.linalg.inv(np.eye(count) - kept[:, :, None] * mixing), dtype=float)
    own, units, kept = slice(spots), slice(spots, None), kept[:, spots:, None]
    within = np.linalg.inv(np.eye(spots) - mixing[own, own])
    from_units, to_units = within @ mixing[own, units], mixing[units, own] @ within
    among = mixing[units, units] + mixing[units, own] @ from_units
    inverse = np.empty((len(kept), count, count))
    inverse[:, units, units] = np.linalg.inv(np.eye(count - spots) - kept * among)
    inverse[:, units, own] = inverse[:, units, units] @ (kept * to_units)
    inverse[:, own] = from_units @ inverse[:, units]
    inverse[:, own, own] += within
    return inverse


class Equations(Rows):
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
        inverse = _inverse(kept, mixing[:inner, :inner], self.spots)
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
        own = np.arange(self.spots)
        responses[:, : self.spots] = point.inverse[:, : self.spots]
        responses[:, own, own] -= 1.0  # equipment passes on what it gets
        responses[:, self.spots : count] = point.mixing[self.spots :, :inner] @ point.inverse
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

"""Eq. 30 for one structure, and its slopes."""

from typing import NamedTuple

import numpy as np

from wnstudio.solver.local.equations import Equations, Point
from wnstudio.solver.local.unit_tables import KELVIN_SCALE
from wnstudio.solver.numerics.arrays import Floats, Indices

_SMALLEST = 1e-4
"""Concave laws have no slope at zero size, so theirs is taken at this share of a typical one."""


class Bill(NamedTuple):
    running: float
    capital: float
    """Of pipes, exchangers and treatment."""
    pipes: Floats
    areas: Floats
    """What the area of each transfer costs."""
    ends_k: Floats
    """By end and transfer: the temperature difference, or the minimum approach if that is more."""

    @property
    def total(self) -> float:
        return self.running + self.capital


class Costs:
    def __init__(self, equations: Equations, capital_share: float = 1.0) -> None:
        """Capital counts `capital_share` times: step 1 all but leaves it out."""
        tables, economics = equations.tables, equations.site.economics
        self._equations, self._terrain, self._share = equations, equations.terrain, capital_share
        self.metres = self._terrain.metres[np.ix_(equations.places, equations.places)]
        self._price = equations.by_node(tables.price, 0.0)
        self._capital = equations.by_node(tables.capital, 0.0)
        self._exponent = equations.by_node(tables.capital_exponent, 1.0)
        self._own_metres = equations.by_node(0 * tables.price, economics.piping.equipment_length_m)
        self._own_metres *= equations.is_water
        self._connection: Floats = self._terrain.connection_cost * equations.is_water
        site, keys, films = equations.site, equations.utilities, self._films()
        self.duty_price = np.array([site.utilities[key].cost_per_kw_y if key else 0.0 for key in keys])
        utility_films = np.array([site.utilities[key].film_kw_m2_k if key else np.inf for key in keys])
        self._resistance = 1 / films[equations.hot] + 1 / films[equations.cold] + 1 / utility_films
        laws = [
            (w.fixed_cost_per_y, w.area_cost_per_y, w.area_exponent) for w in map(site.exchanger_law, keys)
        ]
        self.fixed, self._area_cost, self._area_exponent = np.reshape(laws, (-1, 3)).T

    def _films(self) -> Floats:
        """By node; and last an infinite one, for the side that is a utility."""
        equations, site = self._equations, self._equations.site
        films = np.append(np.full(len(equations.nodes), site.economics.water_film_kw_m2_k), np.inf)
        for node in np.flatnonzero(~equations.is_water).tolist():
            films[node] = site.heat_streams[self._terrain.names[equations.places[node]]].film_kw_m2_k
        return films

    def areas_m2(self, point: Point) -> tuple[Floats, Floats]:
        """With the ends that they follow from, as in `Bill.ends_k`."""
        ends = KELVIN_SCALE * point.differences[self._equations.ends].reshape(2, -1)
        hot_end, cold_end = ends = np.maximum(ends, self._equations.site.rules.min_approach_k)
        mean_k = np.cbrt(hot_end * cold_end * (hot_end + cold_end) / 2)
        return point.duties[: len(mean_k)] * self._resistance / mean_k, ends

    def at(self, point: Point) -> Bill:
        equations, terrain = self._equations, self._terrain
        pipes = self.pipe_costs(point.sources, point.targets, point.flows) * (point.flows > 0)
        duties, (areas_m2, ends) = point.duties[: len(self.fixed)], self.areas_m2(point)
        areas = self._area_cost * areas_m2**self._area_exponent
        others = (
            areas.sum()
            + self.fixed @ (duties > 0)
            + self._capital @ point.through**self._exponent
            + self._own_metres @ (terrain.per_metre_each(point.through) * point.wet)
        )
        running = self._price @ point.through + self.duty_price @ point.duties
        running += equations.load_fees @ point.rows[equations.loads]
        return Bill(float(running), float(pipes.sum() + self._share * others), pipes, areas, ends)

    def pipe_costs(self, sources: Indices, targets: Indices, flows: Floats) -> Floats:
        terrain = self._terrain
        return self._share * (
            self.metres[sources, targets] * terrain.per_metre_each(flows) + self._connection[sources]
        )

    def average_costs(self, flows: Floats) -> Floats:
        """By source and target: the cost for each t/h of a pipe that carries the lesser of their flows."""
        per_metre, lesser = self._terrain.per_metre_each(flows), np.minimum.outer(flows, flows)
        costs = self.metres * np.minimum.outer(per_metre, per_metre) + self._connection
        averages: Floats = self._share * costs / lesser
        return averages

    def pipe_slopes(self, point: Point) -> Floats:
        flows = np.maximum(point.flows, _SMALLEST * self._equations.typical[point.targets])
        return self._share * self.metres[point.sources, point.targets] * self._terrain.per_metre_slope(flows)

    def node_slopes(self, point: Point) -> tuple[Floats, Floats]:
        """By node: what 1 t/h more costs that leaves it, and that enters it."""
        flows = np.maximum(point.through, _SMALLEST * self._equations.typical)
        capital = self._capital * self._exponent * flows ** (self._exponent - 1)
        slopes = self._price + self._share * (
            capital + self._own_metres * self._terrain.per_metre_slope(flows)
        )
        entering = slopes * self._equations.has_inlet
        return slopes - entering, entering

    def duty_slopes(self, point: Point, bill: Bill) -> Floats:
        slopes, count = self.duty_price.copy(), len(bill.areas)
        slopes[:count] += self._area_exponent * bill.areas / np.maximum(point.duties[:count], 1e-300)
        return slopes

    def end_elasticities(self, bill: Bill) -> Floats:
        """The cost of an area goes with an end's temperature difference to minus this power."""
        elasticities: Floats = self._area_exponent / 3 * (1 + bill.ends_k / bill.ends_k.sum(axis=0))
        return elasticities

"""A site as arrays: what every try on it needs, worked out once."""

import math
from functools import cached_property

import numpy as np

from wnstudio.project.economics import T_H_PER_KG_S
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.numerics.arrays import Floats, Indices, Mask

_DRY = 1e-7


class Terrain:
    """Arrays run over the site's units. Water carries *qualities*: each contaminant, and last its heat."""

    def __init__(self, site: Site) -> None:
        self.site, self.names = site, list(site.units)
        self.number = {name: number for number, name in enumerate(self.names)}
        units = list(site.units.values())
        self.has_inlet: Mask = np.array([unit.has_inlet for unit in units])
        self.has_outlet: Mask = np.array([unit.has_outlet for unit in units])
        self.is_host: Mask = np.array([unit.hosts_equipment for unit in units])
        self.least_flow_t_h: Floats = np.array([unit.least_flow_t_h for unit in units])
        needs = self.least_flow_t_h[self.least_flow_t_h > 0]
        self.typical_flow_t_h = float(needs.mean()) if len(needs) else 1.0
        self.dry_t_h = _DRY * float(needs.min(initial=self.typical_flow_t_h))
        """A flow below this is no flow."""
        law, paid = site.economics.piping, site.rules.piping_cost
        self._sized = paid * law.cost_per_m_y / T_H_PER_KG_S**law.exponent
        self._pumping = paid * law.pumping_cost_per_m_y / T_H_PER_KG_S
        self._fixed, self._exponent = paid * law.fixed_cost_per_m_y, law.exponent
        self.connection_cost = paid * law.connection_cost_per_y

    @cached_property
    def metres(self) -> Floats:
        metres = np.zeros((len(self.names),) * 2)
        for pair, distance in self.site.distances_m.items():
            if len(pair) == 2:
                a, b = pair
                metres[self.number[a], self.number[b]] = metres[self.number[b], self.number[a]] = distance
        return metres

    @cached_property
    def same_plant(self) -> Mask:
        plants = np.array([repr(unit.plant) for unit in self.site.units.values()])
        same: Mask = plants[:, None] == plants
        return same

    @cached_property
    def may_exchange_heat(self) -> Mask:
        """Where the two sides of an exchanger may stand."""
        rule = self.site.rules.heat_exchange
        if rule == "same_site":
            return np.eye(len(self.names), dtype=bool)
        return self.same_plant | (rule == "any_plant")

    def places(self, draft: Draft, nodes: list[str]) -> Indices:
        return np.array([self.number[draft.at(node)] for node in nodes], dtype=np.intp)

    def per_metre(self, flow_t_h: float) -> float:
        """The yearly cost of a metre of pipe."""
        return float(
            self._sized * math.pow(flow_t_h, self._exponent) + self._pumping * flow_t_h + self._fixed
        )

    def per_metre_each(self, flows_t_h: Floats) -> Floats:
        costs: Floats = self._sized * flows_t_h**self._exponent + self._pumping * flows_t_h + self._fixed
        return costs

    def per_metre_slope(self, flows_t_h: Floats) -> Floats:
        slopes: Floats = self._sized * self._exponent * flows_t_h ** (self._exponent - 1) + self._pumping
        return slopes

"""A site as arrays: what every try on it needs, worked out once."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from wnstudio.project.economics import T_H_PER_KG_S
from wnstudio.project.site import Carrier, Site
from wnstudio.solver.drafts.draft import Draft, stream_node
from wnstudio.solver.drafts.standing import Standing
from wnstudio.solver.numerics.arrays import Floats, Indices, Mask

_DRY = 1e-7
_TRICKLE = 1e-4
"""Of a loss or a gain: what must at least leave the unit, or enter it."""
_NARROWEST_K = 20.0


def working_span_k(stream: Carrier) -> float:
    """A heat stream is followed by a working temperature, which moves so far even if the stream condenses."""
    return max(abs(stream.outlet_c - stream.inlet_c), _NARROWEST_K)


class Terrain:
    """Arrays run over the site's units, then its reject outlets, then its heat streams.

    Water carries *qualities*: each contaminant, and last its heat.
    """

    def __init__(self, site: Site) -> None:
        self.site, units, streams = site, list(site.units.values()), list(site.heat_streams.values())
        self.rejects = [outlet for outlet in site.outlets.values() if outlet.name != outlet.unit]
        self.names = [*site.units, *(outlet.name for outlet in self.rejects), *site.heat_streams]
        self.number = {name: number for number, name in enumerate(self.names)}
        self.nodes = [stream_node(name) if name in site.heat_streams else name for name in self.names]
        self.owners = [site.outlets[name].unit if name in site.outlets else name for name in self.names]
        """The element that each belongs to."""
        self.is_stream = self.listed([False] * len(units), False, True)
        self.is_reject = self.listed([False] * len(units), True, False)
        self.has_inlet = self.listed([unit.has_inlet for unit in units], False, True)
        self.has_outlet = self.listed([unit.has_outlet for unit in units], True, True)
        self.is_host = self.listed([unit.hosts_equipment for unit in units], False, True)
        least = [
            max(unit.least_flow_t_h, max(unit.lost_t_h, 0.0) + _TRICKLE * abs(unit.lost_t_h))
            for unit in units
        ]
        self.least_flow_t_h: Floats = self.listed(least, 0.0, 0.0)
        self.kw_per_k: Floats = np.full(len(self.names), site.economics.kw_per_t_h_k)
        """What moves the working temperature of a flow of 1 by 1 K."""
        self.kw_per_k[self.is_stream] = [stream.duty_kw / working_span_k(stream) for stream in streams]
        needs = self.least_flow_t_h[self.least_flow_t_h > 0]
        self.typical_flow_t_h = float(needs.mean()) if len(needs) else 1.0
        self.dry_t_h = _DRY * float(needs.min(initial=1.0 if streams else self.typical_flow_t_h))
        """A flow below this is no flow."""
        law, paid = site.economics.piping, site.rules.piping_cost
        self._sized = paid * law.cost_per_m_y / T_H_PER_KG_S**law.exponent
        self.pumping = paid * law.pumping_cost_per_m_y / T_H_PER_KG_S
        self._fixed, self._exponent = paid * law.fixed_cost_per_m_y, law.exponent
        self.connection_cost = paid * law.connection_cost_per_y

    def listed(self, of_units: list[Any], at_rejects: Any, at_streams: Any) -> Any:
        return np.array(
            of_units + [at_rejects] * len(self.rejects) + [at_streams] * len(self.site.heat_streams)
        )

    @cached_property
    def metres(self) -> Floats:
        metres = np.zeros((len(self.names),) * 2)
        for pair, distance in self.site.distances_m.items():
            if len(pair) == 2 and pair <= self.number.keys():
                a, b = pair
                metres[self.number[a], self.number[b]] = metres[self.number[b], self.number[a]] = distance
        owners = [self.number[owner] for owner in self.owners]
        return metres[np.ix_(owners, owners)]

    @cached_property
    def standing(self) -> Standing:
        return Standing(self.site)

    @cached_property
    def same_plant(self) -> Mask:
        plants = np.array([repr(self.site.plants[owner]) for owner in self.owners])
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
        return float(self._sized * math.pow(flow_t_h, self._exponent) + self.pumping * flow_t_h + self._fixed)

    def per_metre_each(self, flows_t_h: Floats) -> Floats:
        costs: Floats = self._sized * flows_t_h**self._exponent + self.pumping * flows_t_h + self._fixed
        return costs

    @property
    def laying_law(self) -> tuple[float, float, float]:
        """Without pumping, a metre costs a + b · flow^c."""
        return self._fixed, self._sized, self._exponent

    def laying_each(self, flows_t_h: Floats) -> Floats:
        costs: Floats = (self._sized * flows_t_h**self._exponent + self._fixed) * (flows_t_h > 0)
        return costs

    def per_metre_slope(self, flows_t_h: Floats) -> Floats:
        slopes: Floats = self._sized * self._exponent * flows_t_h ** (self._exponent - 1) + self.pumping
        return slopes

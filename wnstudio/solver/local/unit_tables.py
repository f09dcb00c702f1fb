"""What each unit does to water and what it accepts, as the arrays that the equations are cut from."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from wnstudio.model.scales import Scales, highest_ppm
from wnstudio.project.limits import Limit
from wnstudio.project.site import GRAMS_PER_KG, Carrier, Unit
from wnstudio.solver.drafts.allowed_pipes import BanTable, gains_from_own_water
from wnstudio.solver.drafts.terrain import Terrain, working_span_k

KELVIN_SCALE = 10.0
"""A miss of so many kelvin counts like a concentration of twice its limit."""
LimitKey = tuple[str, str, str]
"""A limit's element, key and contaminant."""


class QualityLimit(NamedTuple):
    """On a concentration or the temperature, at a unit's inlet or outlet."""

    unit: int
    quality: int
    at_outlet: bool
    limit: float
    scale: float
    """Negative for a minimum."""
    is_exact: bool
    price: float
    """Where the limit may be passed, what a miss of one `scale` costs. Otherwise 0."""
    most_load: float = math.nan
    """If a number, the row is on concentration times flow, and this its limit in g/h, perhaps infinite."""
    load_fee: float = 0.0
    """The yearly cost of 1 g/h."""


def working_outlet_c(stream: Carrier) -> float:
    return stream.inlet_c + working_span_k(stream) * (-1 if stream.kind == "hot" else 1)


def key_of(limit: Limit) -> LimitKey:
    return limit.element, limit.key, limit.contaminant


class UnitTables:
    """At every node, outlet = kept · inlet + given + load / flow, for each quality."""

    def __init__(self, terrain: Terrain, soft: Mapping[LimitKey, float] | None = None) -> None:
        """`soft` limits may be passed, at this price for each ppm or t/h."""
        site = terrain.site
        self.terrain, self.site, self.bans, self.soft = terrain, site, BanTable(terrain, not soft), soft or {}
        self.scales = Scales.of(site)
        units, contaminants = list(site.units.values()), site.contaminants
        hours, factor = site.economics.hours_per_year, site.economics.annualisation_factor
        listed, nothing = terrain.listed, [0.0] * (len(contaminants) + 1)
        outlets = [unit.outlets[0] if unit.has_outlet else None for unit in units] + terrain.rejects
        owners = [*units, *(site.units[reject.unit] for reject in terrain.rejects)]
        kept = [
            [*((outlet or unit).kept[c] * unit.has_inlet for c in contaminants), unit.keeps_temperature]
            for outlet, unit in zip(outlets, owners, strict=True)
        ]
        given = [[*(u.supplied_ppm[c] for c in contaminants), np.nan_to_num(u.outlet_c)] for u in owners]
        streams = site.heat_streams.values()
        self.kept = np.array(kept + [nothing] * len(streams), dtype=float).T
        self.given = np.array(given + [[*nothing[1:], stream.inlet_c] for stream in streams]).T
        self.load = listed([[*(u.load_g_h[c] for c in contaminants), 0.0] for u in units], nothing, nothing).T
        self.share = np.array([outlet.share if outlet else 1.0 for outlet in outlets] + [1.0] * len(streams))
        self.lost_t_h = listed([unit.lost_t_h for unit in units], 0.0, 0.0)
        self.price = listed([hours * unit.cost_per_t for unit in units], 0.0, 0.0)
        self.capital = listed([factor * unit.capital_cost for unit in units], 0.0, 0.0)
        self.capital_exponent = listed([unit.capital_exponent for unit in units], 1.0, 1.0)
        self.is_fresh = listed([unit.is_freshwater for unit in units], False, False)
        self.recycles = listed([gains_from_own_water(unit) for unit in units], False, False)
        self.most_flow_t_h = listed([unit.max_flow_t_h for unit in units], math.inf, 1.0)
        least = terrain.least_flow_t_h
        if soft:
            least = 1e-3 * least + (1 - 1e-3) * np.maximum(self.lost_t_h, 0.0)
        self.least_flow_t_h = np.maximum(least, listed([unit.min_flow_t_h for unit in units], 0.0, 1.0))
        self.flow_price = listed([self.soft.get((u.name, "max_flow_t_h", ""), 0.0) for u in units], 0.0, 0.0)
        self.is_always_there = listed(
            [u.kind != "treatment" and u.max_flow_t_h > 0 for u in units], False, False
        )
        self.is_always_there |= self.flow_price * listed([u.kind == "discharge" for u in units], 0, 0) > 0
        # Where limits are soft, water may get dirtier than they say.
        self._highest_ppm = {c: math.inf if soft else highest_ppm(site, c) for c in contaminants}
        limits = [limit for k, unit in enumerate(units) if unit.has_inlet for limit in self._limits(k, unit)]
        limits += [
            QualityLimit(
                terrain.number[s.name], len(contaminants), False, working_outlet_c(s), KELVIN_SCALE, True, 0
            )
            for s in streams
            if not s.optional
        ]
        self.limits = np.array(limits, dtype=float).reshape(-1, len(QualityLimit._fields))

    def _limits(self, number: int, unit: Unit) -> list[QualityLimit]:
        limits = []
        for quality, c in enumerate(self.site.contaminants):
            for key, ppm in (
                ("max_inlet_ppm", unit.max_inlet_ppm[c]),
                ("max_outlet_ppm", unit.max_outlet_ppm[c]),
            ):
                at_outlet = key == "max_outlet_ppm"
                if ppm < (math.inf if at_outlet else self._highest_ppm[c]):
                    scale = ppm or self.scales.low_ppm[c]
                    price = scale * self.soft.get((unit.name, key, c), 0.0)
                    limits.append(QualityLimit(number, quality, at_outlet, ppm, scale, False, price))
            if c in unit.max_load_g_h or c in unit.cost_per_g:
                most, flow = unit.max_load_g_h.get(c, math.inf), self.terrain.typical_flow_t_h
                scale = (most / flow if most < math.inf else self.scales.high_ppm[c]) or self.scales.low_ppm[
                    c
                ]
                price = scale * flow / GRAMS_PER_KG * self.soft.get((unit.name, "max_load_kg_h", c), 0.0)
                fee = self.site.economics.hours_per_year * unit.cost_per_g.get(c, 0.0)
                limits.append(QualityLimit(number, quality, False, 0.0, scale, False, price, most, fee))
        heat, is_exact = len(self.site.contaminants), unit.min_inlet_c == unit.max_inlet_c
        if unit.max_inlet_c < math.inf:
            limits.append(QualityLimit(number, heat, False, unit.max_inlet_c, KELVIN_SCALE, is_exact, 0.0))
        if unit.min_inlet_c > -math.inf and not is_exact:
            limits.append(QualityLimit(number, heat, False, unit.min_inlet_c, -KELVIN_SCALE, False, 0.0))
        return limits

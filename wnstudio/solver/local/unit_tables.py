"""What each unit does to water and what it accepts, as the arrays that the equations are cut from."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from wnstudio.model.scales import Scales, highest_ppm
from wnstudio.project.limits import Limit
from wnstudio.project.site import Unit
from wnstudio.solver.drafts.allowed_pipes import BanTable, gains_from_own_water
from wnstudio.solver.drafts.terrain import Terrain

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
    is_exact: bool
    price: float
    """Where the limit may be passed, what a miss of one `scale` costs. Otherwise 0."""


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
        self.kept = np.array([[*(u.kept[c] * u.has_inlet for c in contaminants), 0.0] for u in units]).T
        self.load = np.array([[*(u.load_g_h[c] for c in contaminants), 0.0] for u in units]).T
        self.given = np.array(
            [[*(u.supplied_ppm[c] for c in contaminants), u.outlet_c if u.has_outlet else 0] for u in units]
        ).T
        self.price = np.array([hours * unit.cost_per_t for unit in units])
        self.capital = np.array([factor * unit.capital_cost for unit in units])
        self.capital_exponent = np.array([unit.capital_exponent for unit in units])
        self.is_fresh = np.array([unit.is_freshwater for unit in units])
        self.recycles = np.array([gains_from_own_water(unit) for unit in units])
        self.most_flow_t_h = np.array([unit.max_flow_t_h for unit in units])
        self.least_flow_t_h = np.maximum(
            terrain.least_flow_t_h * (1e-3 if soft else 1.0), [unit.min_flow_t_h for unit in units]
        )
        self.flow_price = np.array([self.soft.get((unit.name, "max_flow_t_h", ""), 0.0) for unit in units])
        # Where limits are soft, water may get dirtier than they say.
        self._highest_ppm = {c: math.inf if soft else highest_ppm(site, c) for c in contaminants}
        limits = [limit for k, unit in enumerate(units) if unit.has_inlet for limit in self._limits(k, unit)]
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
        if unit.max_inlet_c < math.inf:
            heat, is_exact = len(self.site.contaminants), unit.min_inlet_c == unit.max_inlet_c
            limits.append(QualityLimit(number, heat, False, unit.max_inlet_c, KELVIN_SCALE, is_exact, 0.0))
        return limits

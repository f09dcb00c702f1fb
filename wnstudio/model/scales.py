"""Typical magnitudes and bounds, derived from the data."""

import math
from dataclasses import dataclass

from wnstudio.project.site import Site, Unit


def temperature_range_c(site: Site) -> tuple[float, float]:
    """No water can be colder or hotter: mixing and exchange stay between what units and utilities give."""
    given = [unit.outlet_c for unit in site.units.values() if unit.has_outlet]
    economics, approach = site.economics, site.rules.min_approach_k
    return (
        min(*given, economics.cold_utility.inlet_c + approach),
        max(*given, economics.hot_utility.inlet_c - approach),
    )


def highest_ppm(site: Site, contaminant: str) -> float:
    """No water can be dirtier. Infinite if a unit adds the contaminant with no limit on it."""
    peaks = [unit.supplied_ppm[contaminant] for unit in site.units.values()]
    for unit in site.of_kind("process"):
        if load := unit.load_g_h[contaminant]:
            by_inlet = unit.max_inlet_ppm[contaminant] + load / unit.least_flow_t_h
            peaks.append(min(unit.max_outlet_ppm[contaminant], by_inlet))
    return max(peaks)


@dataclass(frozen=True)
class Scales:
    flow_t_h: float
    kelvin: float
    duty_kw: float
    cost: float
    low_ppm: dict[str, float]
    """The tightest limit above zero: the finest difference that matters."""
    high_ppm: dict[str, float]

    @classmethod
    def of(cls, site: Site) -> "Scales":
        units, economics = list(site.units.values()), site.economics
        needs = sorted((unit.least_flow_t_h for unit in units), reverse=True)
        # A pipe serves a few units however large the site is.
        flow = sum(needs[:4])
        temperatures = [t for unit in units for t in (unit.outlet_c, unit.max_inlet_c) if math.isfinite(t)]
        spread = max(temperatures) - min(temperatures)
        kelvin = max(spread, 10.0)
        duty = flow * kelvin * economics.kw_per_t_h_k
        cost = (
            flow * economics.hours_per_year * sum(unit.cost_per_t for unit in units)
            + economics.annualisation_factor * sum(u.capital_cost * flow**u.capital_exponent for u in units)
            + 0.1 * flow * spread * economics.kw_per_t_h_k * economics.hot_utility.cost_per_kw_y
            + (economics.exchanger.fixed_cost_per_y if spread else 0.0)
            + _typical_piping_cost(site, flow)
        )
        levels = {name: _levels_ppm(site, name) for name in site.contaminants}
        low = {name: min(values) for name, values in levels.items()}
        high = {name: max(values) for name, values in levels.items()}
        return cls(flow, kelvin, duty, cost or 1.0, low, high)

    def flow_at(self, unit: Unit | None) -> float:
        """A small unit's balances must not drown in the tolerance that suits a large one."""
        return (unit.least_flow_t_h if unit else 0.0) or self.flow_t_h


def _typical_piping_cost(site: Site, flow_t_h: float) -> float:
    if not site.rules.piping_cost:
        return 0.0
    law, lengths = site.economics.piping, sorted(site.distances_m.values())
    per_metre = law.cost_per_m_y * math.pow(flow_t_h / 3.6, law.exponent) + law.fixed_cost_per_m_y
    per_metre += law.pumping_cost_per_m_y * flow_t_h / 3.6
    return 4 * (lengths[len(lengths) // 4] * per_metre + law.connection_cost_per_y)


def _levels_ppm(site: Site, contaminant: str) -> list[float]:
    """A faint load or supply matters little beside a strong one, but a limit matters however low it is."""
    limits, amounts = [], []
    for unit in site.units.values():
        limits += [unit.max_inlet_ppm[contaminant], unit.max_outlet_ppm[contaminant]]
        if load := unit.load_g_h[contaminant]:
            amounts.append(load / unit.least_flow_t_h)
        amounts.append(unit.supplied_ppm[contaminant])
    limits = [limit for limit in limits if 0 < limit < math.inf]
    faintest = 1e-4 * max(limits + amounts)
    return limits + [max(amount, faintest) for amount in amounts if amount] or [1.0]

"""Typical magnitudes and bounds, derived from the data."""

import math
from dataclasses import dataclass

from wnstudio.project.site import WATER_RANGE_C, Site, Unit


def temperature_range_c(site: Site) -> tuple[float, float]:
    """No water can be colder or hotter: mixing and exchange stay between the given levels."""
    given = [unit.outlet_c for unit in site.units.values() if math.isfinite(unit.outlet_c)]
    agents = [(side, utility.inlet_c) for (side, _), utility in site.utilities.items()]
    agents += [(stream.kind, stream.inlet_c) for stream in site.heat_streams.values()]
    approach = site.rules.min_approach_k
    coldest = min(celsius + approach for side, celsius in agents if side == "cold")
    hottest = max(celsius - approach for side, celsius in agents if side == "hot")
    if site.heat_streams or site.economics.more_utilities:
        coldest, hottest = max(coldest, WATER_RANGE_C[0]), min(hottest, WATER_RANGE_C[1])
    return min([*given, coldest]), max([*given, hottest])


def highest_ppm(site: Site, contaminant: str) -> float:
    """No water can be dirtier. Infinite if a unit adds or concentrates it with no limit on it."""
    peaks = [0.0, *(unit.supplied_ppm[contaminant] for unit in site.units.values())]
    for unit in site.of_kind("treatment"):
        if (factor := unit.outlets[-1].kept[contaminant]) > 1:  # a reject concentrates it
            peaks.append(factor * unit.max_inlet_ppm[contaminant])
    for unit in site.of_kind("process"):
        if unit.lost_t_h > 0 or (unit.lost_t_h and unit.load_g_h[contaminant]):
            peaks.append(unit.max_outlet_ppm[contaminant])
        elif load := unit.load_g_h[contaminant]:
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
        flow = sum(needs[:4]) or sum(abs(unit.lost_t_h) for unit in units) or 1.0
        streams = site.heat_streams.values()
        temperatures = [
            t for u in units for t in (u.outlet_c, u.min_inlet_c, u.max_inlet_c) if math.isfinite(t)
        ]
        temperatures += [t for stream in streams for t in (stream.inlet_c, stream.outlet_c)]
        stream_kw = sum(sorted(stream.duty_kw for stream in streams)[-4:])
        spread = max(temperatures) - min(temperatures)
        kelvin = max(spread, 10.0)
        duty = bool(units) * flow * kelvin * economics.kw_per_t_h_k + stream_kw
        cost = (
            flow * economics.hours_per_year * sum(unit.cost_per_t for unit in units)
            + economics.annualisation_factor * sum(u.capital_cost * flow**u.capital_exponent for u in units)
            + 0.1
            * (bool(units) * flow * spread * economics.kw_per_t_h_k + stream_kw)
            * economics.hot_utility.cost_per_kw_y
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
    if not (site.rules.piping_cost and site.units):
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
            amounts.append(load / (unit.least_flow_t_h or abs(unit.lost_t_h)))
        amounts.append(unit.supplied_ppm[contaminant])
    limits = [limit for limit in limits if 0 < limit < math.inf]
    faintest = 1e-4 * max(limits + amounts, default=0.0)
    return limits + [max(amount, faintest) for amount in amounts if amount] or [1.0]

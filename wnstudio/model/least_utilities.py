"""The utilities that a water network needs, however its streams are mixed and matched.

This is M2 for flows straight from unit to unit. As all their temperatures are given, it is linear.
"""

import math
from collections.abc import Iterator

from wnstudio.model.base import Builder, Expression, total
from wnstudio.model.scales import temperature_range_c
from wnstudio.project.site import Site

_MOST_PINCHES = 12


def add_least_utilities(b: Builder) -> None:
    for utility in ("hot_utility_kw", "cold_utility_kw"):
        b.variable(utility, [""], b.scales.duty_kw)
    b.constrain(least_heating, [""], b.scales.duty_kw)
    b.constrain(least_cooling, [""], b.scales.duty_kw)
    pinches, inlets = pinches_c(b.site), [node for node in b.site.units if b.feeders[node]]
    deficits = [(pinch, node) for pinch in pinches for node in inlets]
    b.variable("deficit_kw", deficits, b.scales.duty_kw, (-math.inf, math.inf))
    levels = [(pinch, node, level) for pinch, node in deficits for level in _levels_c(b.site, pinch, node)]
    b.constrain(deficit_above_pinch, levels, b.scales.duty_kw)
    b.constrain(deficits_covered, pinches, b.scales.duty_kw)


def pinches_c(site: Site) -> list[float]:
    """On the cold streams' scale. Leaving some out only weakens the bound."""
    given = sorted({unit.outlet_c for unit in site.units.values() if unit.has_outlet}, reverse=True)
    needed = max(unit.min_inlet_c for unit in site.units.values() if unit.has_inlet)
    if not site.heat_recovery:
        return given[-1:]
    shifted = [temperature - site.rules.min_approach_k for temperature in given]
    candidates = [pinch for pinch in dict.fromkeys(shifted + given) if given[-1] <= pinch < needed]
    return candidates[:: math.ceil(len(candidates) / _MOST_PINCHES) or 1]


def _levels_c(site: Site, pinch: float, node: str) -> Iterator[float]:
    # With no recovery, it is as if the approach were wider than all temperatures.
    top = pinch + site.rules.min_approach_k if site.heat_recovery else temperature_range_c(site)[1]
    yield from (pinch, top)
    if pinch < site.units[node].min_inlet_c < top:
        yield site.units[node].min_inlet_c


def deficit_above_pinch(b: Builder, pinch: float, node: str, level: float) -> Expression:
    """Eqs. A.1 and A.2 for the water bound for one inlet.

    Mixing can only lose heat that lies above a level. So for any level within the approach, what this water
    must gain above it is at most what it takes up above the pinch, less what it gives off above the pinch
    plus the approach.
    """
    units = b.site.units
    needed_k = max(0.0, units[node].min_inlet_c - level)
    gain = total(
        b.model.flow[a, node] * (needed_k - max(0.0, units[a].outlet_c - level)) for a in b.feeders[node]
    )
    return b.model.deficit_kw[pinch, node] >= b.site.economics.kw_per_t_h_k * gain


def deficits_covered(b: Builder, pinch: float) -> Expression:
    deficit = total(b.model.deficit_kw[pinch, node] for node in b.site.units if b.feeders[node])
    return b.model.hot_utility_kw[""] >= deficit


def _net_heating_kw(b: Builder, discharge_c: float) -> Expression:
    def rise(name: str) -> float:
        unit = b.site.units[name]
        needed = discharge_c if unit.kind == "discharge" else unit.max_inlet_c if unit.has_inlet else 0.0
        return needed - (unit.outlet_c if unit.has_outlet else 0.0)

    return b.site.economics.kw_per_t_h_k * total(
        rise(name) * b.model.throughput[name] for name in b.site.units
    )


def least_heating(b: Builder, cascade: str) -> Expression:
    """Eq. A.3, with the effluent as cold as it may be."""
    required = b.site.discharge.min_inlet_c
    coldest = required if math.isfinite(required) else temperature_range_c(b.site)[0]
    return b.model.hot_utility_kw[cascade] - b.model.cold_utility_kw[cascade] >= _net_heating_kw(b, coldest)


def least_cooling(b: Builder, cascade: str) -> Expression:
    """Eq. A.3, with the effluent as warm as it may be."""
    required = b.site.discharge.max_inlet_c
    warmest = required if math.isfinite(required) else temperature_range_c(b.site)[1]
    return b.model.hot_utility_kw[cascade] - b.model.cold_utility_kw[cascade] <= _net_heating_kw(b, warmest)

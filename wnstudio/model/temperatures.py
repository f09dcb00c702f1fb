"""M1, the heat balances of non-isothermal mixing, and the streams that M2 and M3 see (Eqs. A.36 to A.41)."""

import math
from collections.abc import Collection

from wnstudio.model.base import SKIP, Builder, Expression, total
from wnstudio.model.scales import temperature_range_c
from wnstudio.project.site import WATER_RANGE_C


def add_temperatures(b: Builder, with_duty: Collection[str]) -> None:
    """A stage that can have no duty gets no outlet temperature of its own, nor does a unit that keeps it."""
    units, (coldest, hottest) = b.site.units, temperature_range_c(b.site)
    leaving = coldest, hottest
    if b.site.heat_streams or b.site.economics.more_utilities:
        leaving = max(coldest, WATER_RANGE_C[0]), min(hottest, WATER_RANGE_C[1])

    def inlet_bounds(node: str) -> tuple[float, float]:
        return (coldest, hottest) if node in with_duty or node in units else leaving

    passing = [*(name for name, unit in units.items() if unit.keeps_temperature), *b.stages]
    b.variable("inlet_c", passing, b.scales.kelvin, inlet_bounds)
    b.variable("outlet_c", with_duty, b.scales.kelvin, leaving)
    fed = [name for name in units if b.feeders[name]]
    for rule, nodes in ((mixer_heat, passing), (warmest_inlet, fed), (coldest_inlet, fed)):
        b.constrain(rule, nodes, lambda node: b.flow_scale(node) * b.scales.kelvin)


def outlet_c(b: Builder, outlet: str) -> Expression:
    node = b.unit_of(outlet)
    if node not in b.model.inlet_c:
        return b.site.units[node].outlet_c
    return b.model.outlet_c[node] if node in b.model.outlet_c else b.model.inlet_c[node]


def capacity_kw_k(b: Builder, stage: str) -> Expression:
    """Eqs. A.36 and A.39."""
    return b.site.economics.kw_per_t_h_k * b.model.throughput[stage]


def _above(b: Builder, node: str, celsius: Expression) -> Expression:
    """The heat that arrives above this temperature, in t/h × K."""
    arriving = total(b.model.flow[source, node] * outlet_c(b, source) for source in b.feeders[node])
    return arriving - b.model.throughput[node] * celsius


def mixer_heat(b: Builder, node: str) -> Expression:
    """Eqs. 4 and 8."""
    return _above(b, node, b.model.inlet_c[node]) == 0


def warmest_inlet(b: Builder, name: str) -> Expression:
    """Eqs. 12, 18 and 26, where the temperature is exact. A unit may have a range instead."""
    unit = b.site.units[name]
    if unit.max_inlet_c == math.inf:
        return SKIP
    excess = _above(b, name, unit.max_inlet_c)
    return excess == 0 if unit.min_inlet_c == unit.max_inlet_c else excess <= 0


def coldest_inlet(b: Builder, name: str) -> Expression:
    unit = b.site.units[name]
    return _above(b, name, unit.min_inlet_c) >= 0 if -math.inf < unit.min_inlet_c < unit.max_inlet_c else SKIP

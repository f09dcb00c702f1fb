"""M1, the heat balances of non-isothermal mixing, and the streams that M2 and M3 see (Eqs. A.36 to A.41)."""

import math
from collections.abc import Iterable

from wnstudio.model.base import SKIP, Builder, Expression, total
from wnstudio.model.scales import temperature_range_c


def add_temperatures(b: Builder, with_duty: Iterable[str]) -> None:
    """A stage that can have no duty gets no outlet temperature of its own."""
    bounds = temperature_range_c(b.site)
    b.variable("inlet_c", b.stages, b.scales.kelvin, bounds)
    b.variable("outlet_c", with_duty, b.scales.kelvin, bounds)
    inlets = [node for node in b.nodes if b.feeders[node]]
    b.constrain(mixer_heat, inlets, lambda node: b.flow_scale(node) * b.scales.kelvin)


def outlet_c(b: Builder, node: str) -> Expression:
    if node in b.site.units:
        return b.site.units[node].outlet_c
    return b.model.outlet_c[node] if node in b.model.outlet_c else b.model.inlet_c[node]


def capacity_kw_k(b: Builder, stage: str) -> Expression:
    """Eqs. A.36 and A.39."""
    return b.site.economics.kw_per_t_h_k * b.model.throughput[stage]


def mixer_heat(b: Builder, node: str) -> Expression:
    """Eqs. 4, 8, 12, 18 and 26. The discharge may have a highest temperature instead, or none."""
    arriving = total(b.model.flow[source, node] * outlet_c(b, source) for source in b.feeders[node])
    flow, unit = b.model.throughput[node], b.site.units.get(node)
    if unit is None:
        return arriving - flow * b.model.inlet_c[node] == 0
    if unit.max_inlet_c == math.inf:
        return SKIP
    excess = arriving - flow * unit.max_inlet_c
    return excess == 0 if unit.min_inlet_c == unit.max_inlet_c else excess <= 0

"""Limits that may be stretched. The model is built for a looser site; these rows hold it to the real one."""

from collections.abc import Sequence

from wnstudio.model.base import SKIP, Builder, Expression, total
from wnstudio.model.scales import Scales
from wnstudio.model.temperatures import outlet_c
from wnstudio.model.water import arriving_g_h, freshwater_t_h
from wnstudio.project.limits import Limit


def size_of(limit: Limit, scales: Scales) -> float:
    """What a stretch is measured against. For a limit of 0 that is the site's finest figure of its kind."""
    if limit.key == "max_temperature_c":
        return scales.kelvin
    return limit.value or (scales.low_ppm[limit.contaminant] if limit.contaminant else scales.flow_t_h)


def add_soft_limits(b: Builder, limits: Sequence[Limit]) -> None:
    """`stretch[k]` is how far limit k is eased, in its own unit."""

    def row_scale(k: int) -> float:
        by_flow = limits[k].key in ("max_inlet_ppm", "max_temperature_c")
        return size_of(limits[k], b.scales) * (b.flow_scale(limits[k].element) if by_flow else 1.0)

    def soft_limit(b: Builder, k: int) -> Expression:
        limit, model = limits[k], b.model
        node, eased = limit.element, limit.value + limit.sign * model.stretch[k]
        if limit.key == "min_approach_k":
            return SKIP
        if limit.key == "max_freshwater_t_h":
            return freshwater_t_h(b) - eased <= 0
        if limit.key == "max_outlet_ppm":
            return model.outlet_ppm[node, limit.contaminant] - eased <= 0
        if limit.key == "max_inlet_ppm":
            return arriving_g_h(b, node, limit.contaminant) - eased * model.throughput[node] <= 0
        if limit.key == "max_temperature_c":
            heat = total(model.flow[source, node] * outlet_c(b, source) for source in b.feeders[node])
            return heat - eased * model.throughput[node] <= 0
        return limit.sign * (model.throughput[node] - eased) <= 0

    def soft_approach(b: Builder, k: int, *end: object) -> Expression:
        return b.model.approach_k[end] + b.model.stretch[k] >= limits[k].value

    b.variable("stretch", range(len(limits)), lambda k: size_of(limits[k], b.scales))
    b.constrain(soft_limit, range(len(limits)), row_scale)
    approaches = [k for k, limit in enumerate(limits) if limit.key == "min_approach_k"]
    b.constrain(soft_approach, [(k, *end) for k in approaches for end in b.model.approach_k], b.scales.kelvin)

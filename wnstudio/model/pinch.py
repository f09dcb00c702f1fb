"""M2, Duran and Grossmann's pinch model (Eqs. A.1 to A.5), with one heat cascade for each plant."""

import pyomo.core as pyo

from wnstudio.model.base import Builder, Expression, total
from wnstudio.model.temperatures import capacity_kw_k

SMOOTHING_K = 0.01


def _cascade_of(b: Builder, stage: str) -> str:
    if b.site.rules.heat_exchange == "any_plant":
        return ""
    return b.site.units[b.stages[stage].at].plant or ""


def _cascade(b: Builder, name: str) -> list[str]:
    return [stage for stage in b.stages if _cascade_of(b, stage) == name]


def add_pinch_targets(b: Builder) -> None:
    cascades = list(dict.fromkeys(_cascade_of(b, stage) for stage in b.stages))
    b.model.hrat_k = pyo.Param(initialize=b.site.rules.min_approach_k, mutable=True)
    b.model.smoothing_k = pyo.Param(initialize=SMOOTHING_K, mutable=True)
    add_utilities(b, cascades)
    b.constrain(stream_direction, b.stages, b.scales.kelvin)
    b.constrain(heat_above_pinch, b.stages, b.scales.duty_kw)
    b.constrain(cascade_heat, cascades, b.scales.duty_kw)


def add_utilities(b: Builder, cascades: list[str]) -> None:
    b.variable("hot_utility_kw", cascades, b.scales.duty_kw)
    b.variable("cold_utility_kw", cascades, b.scales.duty_kw)


def _positive_part(b: Builder, kelvin: Expression) -> Expression:
    """The smooth max(0, x) of Biegler, Grossmann and Westerberg."""
    return (kelvin + (kelvin**2 + b.model.smoothing_k**2) ** 0.5) / 2


def _shifted_c(b: Builder, stage: str, temperature: Expression) -> Expression:
    return temperature + b.model.hrat_k if b.stages[stage].side == "cold" else temperature


def stream_direction(b: Builder, stage: str) -> Expression:
    """A hot stream cools and a cold stream warms, so that Eqs. A.4 and A.5 are not negative."""
    rise = b.model.outlet_c[stage] - b.model.inlet_c[stage]
    return rise >= 0 if b.stages[stage].side == "cold" else rise <= 0


def heat_above_pinch(b: Builder, candidate: str) -> Expression:
    """Eqs. A.1 and A.2: the hot utility covers the deficit above the inlet of each stream."""
    pinch = _shifted_c(b, candidate, b.model.inlet_c[candidate])

    def above(stage: str, temperature: Expression) -> Expression:
        return _positive_part(b, _shifted_c(b, stage, temperature) - pinch)

    cascade = _cascade_of(b, candidate)
    deficit = total(
        capacity_kw_k(b, stage)
        * (above(stage, b.model.outlet_c[stage]) - above(stage, b.model.inlet_c[stage]))
        for stage in _cascade(b, cascade)
    )
    return b.model.hot_utility_kw[cascade] >= deficit


def cascade_heat(b: Builder, cascade: str) -> Expression:
    """Eqs. A.3 to A.5."""
    taken_up = total(
        capacity_kw_k(b, stage) * (b.model.outlet_c[stage] - b.model.inlet_c[stage])
        for stage in _cascade(b, cascade)
    )
    return b.model.hot_utility_kw[cascade] - b.model.cold_utility_kw[cascade] == taken_up

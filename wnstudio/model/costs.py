"""The two objectives, Eqs. 29 and 30."""

import pyomo.core as pyo

from wnstudio.model.base import Builder, Expression, total
from wnstudio.project.economics import T_H_PER_KG_S
from wnstudio.project.site import Site


def minimise(b: Builder, cost: Expression) -> None:
    b.model.cost = pyo.Objective(expr=cost)
    b.model.scaling_factor[b.model.cost] = 1 / b.scales.cost


def add_smoothing(b: Builder) -> None:
    """A share of the typical flow or area. At 0 the costs are exact, but have no slope at zero size."""
    b.model.smoothing = pyo.Param(initialize=0.0, mutable=True)


def power(b: Builder, size: Expression, exponent: float, typical: float) -> Expression:
    if exponent == 1:
        return size
    offset = b.model.smoothing * typical
    return (size + offset) ** exponent - offset**exponent


def _running_cost(b: Builder, hot_utility_kw: Expression, cold_utility_kw: Expression) -> Expression:
    economics = b.site.economics
    by_the_tonne = total(unit.cost_per_t * b.model.throughput[name] for name, unit in b.site.units.items())
    return (
        economics.hours_per_year * by_the_tonne
        + economics.hot_utility.cost_per_kw_y * hot_utility_kw
        + economics.cold_utility.cost_per_kw_y * cold_utility_kw
    )


def operating_cost(b: Builder) -> Expression:
    """Eq. 29: water, treatment and utilities, and the discharge fee."""
    return _running_cost(b, total(b.model.hot_utility_kw.values()), total(b.model.cold_utility_kw.values()))


def treatment_capital(b: Builder) -> Expression:
    return b.site.economics.annualisation_factor * total(
        unit.capital_cost * power(b, b.model.throughput[unit.name], unit.capital_exponent, b.scales.flow_t_h)
        for unit in b.site.of_kind("treatment")
    )


def has_fixed_pipe_cost(site: Site) -> bool:
    """Whether a pipe costs something however little it carries."""
    law = site.economics.piping
    return site.rules.piping_cost and bool(law.fixed_cost_per_m_y or law.connection_cost_per_y)


def piping_cost(b: Builder) -> Expression:
    """Lengths are parameters, so that moving a stage does not mean building the model again."""
    model, law = b.model, b.site.economics.piping
    lengths = {(a, z): b.site.distance_m(b.place_of(a), b.place_of(z)) or 0.0 for a, z in b.structure.pipes}
    model.length_m = pyo.Param(list(lengths), initialize=lengths, mutable=True)
    if not b.site.rules.piping_cost:
        return 0.0

    def present(flow_t_h: Expression, binaries: str, key: object) -> Expression:
        """Where the model has no binary for a pipe, a smooth step stands in for it."""
        if hasattr(model, binaries):
            return getattr(model, binaries)[key]
        return flow_t_h / (flow_t_h + model.smoothing * b.scales.flow_t_h)

    def per_metre(flow_t_h: Expression, binaries: str, key: object) -> Expression:
        sized = power(b, flow_t_h, law.exponent, b.scales.flow_t_h) / T_H_PER_KG_S**law.exponent
        cost = law.cost_per_m_y * sized
        if law.pumping_cost_per_m_y:
            cost += law.pumping_cost_per_m_y / T_H_PER_KG_S * flow_t_h
        if law.fixed_cost_per_m_y:
            cost += law.fixed_cost_per_m_y * present(flow_t_h, binaries, key)
        return cost

    between = total(model.length_m[arc] * per_metre(model.flow[arc], "laid", arc) for arc in lengths)
    if law.connection_cost_per_y:
        between += law.connection_cost_per_y * total(present(model.flow[arc], "laid", arc) for arc in lengths)
    within = total(per_metre(model.throughput[stage], "in_use", stage) for stage in b.stages)
    return between + law.equipment_length_m * within

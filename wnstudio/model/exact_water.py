"""M1 in the flows straight from unit to unit, with even splitters: the model that SCIP bounds."""

from wnstudio.model.base import SKIP, Builder, Expression, total
from wnstudio.model.bypass import Problem, outlet_spans_ppm
from wnstudio.model.costs import has_fixed_pipe_cost, minimise
from wnstudio.model.superstructure import Superstructure
from wnstudio.model.water import add_water_network, arriving_g_h, hourly_cost
from wnstudio.project.economics import T_H_PER_KG_S


def exact_water_model(problem: Problem, with_pipes: bool) -> Builder:
    """With the capital of new treatment. `with_pipes` prices the flows as pipes, on a new site."""
    site, spans = problem.site, outlet_spans_ppm(problem)
    b = Builder(site, Superstructure((), (), problem.pipes))
    add_water_network(b)
    for key, ppm in b.model.outlet_ppm.items():
        ppm.bounds = spans[key]
    b.constrain(load_leaves, b.model.outlet_ppm, lambda node, c: b.flow_scale(node) * b.scales.low_ppm[c])
    treatments = [unit for unit in site.of_kind("treatment") if not unit.existing_flow_t_h]
    investment = total(u.capital_cost * b.model.throughput[u.name] ** u.capital_exponent for u in treatments)
    cost = site.economics.hours_per_year * hourly_cost(b) + site.economics.annualisation_factor * investment
    minimise(b, cost + (_pipe_cost(b) if with_pipes else 0.0))
    return b


def load_leaves(b: Builder, node: str, c: str) -> Expression:
    """The splitter's balance times its concentration. It adds nothing, but tightens a solver's relaxation."""
    if not b.receivers[node]:
        return SKIP
    outlet, ppm = b.site.outlets[node], b.model.outlet_ppm[node, c]
    leaving = total(b.model.flow[node, target] * ppm for target in b.receivers[node])
    passing = outlet.share * outlet.kept[c] * arriving_g_h(b, outlet.unit, c)
    return leaving == passing + b.site.units[outlet.unit].load_g_h[c]


def _pipe_cost(b: Builder) -> Expression:
    site, law = b.site, b.site.economics.piping
    has_fixed_cost = has_fixed_pipe_cost(site)
    b.binary("laid", b.structure.pipes if has_fixed_cost else ())
    b.constrain(no_flow_unless_laid, b.model.laid, b.scales.flow_t_h)
    costs = []
    for source, target in b.structure.pipes:
        metres = site.distance_m(site.outlets[source].unit, target) or 0.0
        kg_s = b.model.flow[source, target] / T_H_PER_KG_S
        if metres:
            costs.append(metres * (law.cost_per_m_y * kg_s**law.exponent + law.pumping_cost_per_m_y * kg_s))
        if has_fixed_cost:
            fixed = metres * law.fixed_cost_per_m_y + law.connection_cost_per_y
            costs.append(fixed * b.model.laid[source, target])
    return total(costs)


def no_flow_unless_laid(b: Builder, source: str, target: str) -> Expression:
    return b.model.flow[source, target] * (1 - b.model.laid[source, target]) <= 0

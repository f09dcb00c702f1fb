"""The total annual cost, Eq. 30, as running cost and the capital of all that does not stand yet."""

from wnstudio.model.base import SKIP, Expression, total
from wnstudio.model.costs import add_smoothing, minimise, power
from wnstudio.model.existing import Retrofit
from wnstudio.model.superstructure import Arc
from wnstudio.model.water import hourly_cost
from wnstudio.project.economics import T_H_PER_KG_S


def add_total_cost(b: Retrofit) -> None:
    add_smoothing(b)
    capital = _treatment_capital(b) + _exchanger_capital(b) + _pipe_capital(b)

    def within_budget(_: Retrofit, __: int) -> Expression:
        most = b.site.rules.max_investment
        if most is None or isinstance(capital, int | float):
            return SKIP
        return capital <= b.site.economics.annualisation_factor * most

    b.constrain(within_budget, [0], b.scales.cost)
    minimise(b, _running_cost(b) + capital)


def _length_m(b: Retrofit, arc: Arc) -> float:
    return b.site.distance_m(*map(b.place_of, arc)) or 0.0


def _running_cost(b: Retrofit) -> Expression:
    """Eq. 29, with the fees for discharge and with pumping."""
    site, model, law = b.site, b.model, b.site.economics.piping
    cost = site.economics.hours_per_year * hourly_cost(b)
    cost += total(utility.cost_per_kw_y * b.utility_kw(key) for key, utility in site.utilities.items())
    if site.rules.piping_cost and law.pumping_cost_per_m_y:
        moved = total(_length_m(b, arc) * model.flow[arc] for arc in b.structure.pipes)
        moved += law.equipment_length_m * total(model.throughput[stage] for stage in b.stages)
        cost += law.pumping_cost_per_m_y / T_H_PER_KG_S * moved
    return cost


def _treatment_capital(b: Retrofit) -> Expression:
    def built_t_h(name: str) -> Expression:
        return (b.model.added_treatment_t_h if name in b.model.added_treatment_t_h else b.model.throughput)[
            name
        ]

    return b.site.economics.annualisation_factor * total(
        unit.capital_cost * power(b, built_t_h(unit.name), unit.capital_exponent, b.scales.flow_t_h)
        for unit in b.site.of_kind("treatment")
    )


def _exchanger_capital(b: Retrofit) -> Expression:
    model, costs = b.model, []
    for transfer in b.transfers:
        law = b.site.exchanger_law(b.utility_of.get(transfer))
        if transfer in model.added_area_m2:
            is_built, area_m2 = model.enlarged_area[transfer], model.added_area_m2[transfer]
        else:
            is_built, area_m2 = model.exists[transfer], b.area_m2(transfer)
        costs.append(
            law.fixed_cost_per_y * is_built
            + law.area_cost_per_y * power(b, area_m2, law.area_exponent, b.typical_m2)
        )
    return total(costs)


def _pipe_capital(b: Retrofit) -> Expression:
    if not b.site.rules.piping_cost:
        return 0.0
    model, law = b.model, b.site.economics.piping

    def present(binaries: str, key: object) -> Expression:
        """A model without the binary is of one structure, in which every part is there."""
        found = model.component(binaries)
        return found[key] if found is not None and key in found else 1.0

    def run(metres: float, flow_t_h: Expression, is_laid: Expression) -> Expression:
        if not metres:
            return 0.0
        sized = (
            law.cost_per_m_y
            / T_H_PER_KG_S**law.exponent
            * power(b, flow_t_h, law.exponent, b.scales.flow_t_h)
        )
        return metres * (sized + law.fixed_cost_per_m_y * is_laid)

    costs = [
        run(law.equipment_length_m, model.throughput[stage], present("in_use", stage))
        for stage in b.stages
        if stage not in b.standing
    ]
    for arc in b.structure.pipes:
        if arc in b.reusable:
            built, is_laid, is_connected = (
                model.added_pipe_t_h[arc],
                model.enlarged_pipe[arc],
                model.reconnected[arc],
            )
        else:
            built, is_laid, is_connected = model.flow[arc], present("laid", arc), present("laid", arc)
        costs.append(run(_length_m(b, arc), built, is_laid) + law.connection_cost_per_y * is_connected)
    return total(costs)

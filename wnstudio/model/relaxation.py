"""What every design must satisfy, whatever its equipment: the models behind the lower bound.

Follow the water of any design through its stages, and it becomes flows straight from unit to unit, with the
same concentrations at every unit. These models are written in those flows. They have no bound that is not
implied by the data.
"""

import math
from dataclasses import replace

from wnstudio.model import costs
from wnstudio.model.base import SKIP, Builder, Expression, total
from wnstudio.model.bypass import Narrowed
from wnstudio.model.least_utilities import add_least_utilities, pinches_c
from wnstudio.model.scales import Scales, temperature_range_c
from wnstudio.model.superstructure import Arc, Superstructure
from wnstudio.model.water import add_flows, add_water_network, arriving_g_h, outlet_range_ppm
from wnstudio.project.limits import limits_of, with_limits
from wnstudio.project.site import Site

KINDS = ("exchanger", "heater", "cooler")
_PRECISION = 1e-5


def model_size(site: Site) -> int:
    """About the number of terms in these models, from which their time and memory follow."""
    pairs = sum(u.has_outlet for u in site.units.values()) * sum(u.has_inlet for u in site.units.values())
    return pairs * (2 + 6 * len(site.contaminants) + 2 * len(pinches_c(site)))


def within_precision(site: Site) -> Site:
    """Raises each limit that is too faint, beside its contaminant's other figures, for a solver."""
    faintest = {c: _PRECISION * ppm for c, ppm in Scales.of(site).high_ppm.items()}
    faint = [limit for limit in limits_of(site) if 0 < limit.value < faintest.get(limit.contaminant, 0.0)]
    # An outlet limit sets the flow of a unit with a load, and that flow is a figure like any other.
    raised = [
        k for k in faint if k.key == "max_inlet_ppm" or not site.units[k.element].load_g_h[k.contaminant]
    ]
    return with_limits(site, [replace(limit, value=faintest[limit.contaminant]) for limit in raised])


def _builder(problem: Narrowed) -> Builder:
    b = Builder(problem.site, Superstructure((), (), problem.pipes))
    b.least_outlet_ppm = problem.least_outlet_ppm
    return b


def bound_model(problem: Narrowed) -> Builder:
    """M1 with the heat that must be moved, and the least that the equipment to move it can cost."""
    b = _builder(problem)
    add_water_network(b)
    b.constrain(load_leaves, _carriers(b), lambda node, c: b.flow_scale(node) * b.scales.low_ppm[c])
    add_least_utilities(b)
    costs.add_smoothing(b)
    costs.minimise(b, costs.operating_cost(b) + costs.treatment_capital(b) + _heat_equipment_cost(b))
    return b


def unequipped_model(site: Site, pipes: tuple[Arc, ...]) -> Builder:
    """A site at one temperature with no equipment. Its pipes are then the flows, at their exact cost."""
    b = Builder(site, Superstructure((), (), pipes))
    add_water_network(b)
    b.constrain(load_leaves, _carriers(b), lambda node, c: b.flow_scale(node) * b.scales.low_ppm[c])
    add_least_utilities(b)
    costs.add_smoothing(b)
    b.binary("laid", pipes if costs.has_fixed_pipe_cost(site) else ())
    b.constrain(no_flow_unless_laid, b.model.laid, b.scales.flow_t_h)
    costs.minimise(b, costs.operating_cost(b) + costs.treatment_capital(b) + costs.piping_cost(b))
    return b


def no_flow_unless_laid(b: Builder, source: str, target: str) -> Expression:
    return b.model.flow[source, target] * (1 - b.model.laid[source, target]) <= 0


def _carriers(b: Builder) -> list[tuple[str, str]]:
    return [(unit.name, c) for unit in b.site.of_kind("process", "treatment") for c in b.site.contaminants]


def load_leaves(b: Builder, node: str, c: str) -> Expression:
    """The splitter's balance times its concentration. It adds nothing, but tightens a solver's relaxation."""
    if not b.receivers[node]:
        return SKIP
    unit, ppm = b.site.units[node], b.model.outlet_ppm[node, c]
    leaving = total(b.model.flow[node, target] * ppm for target in b.receivers[node])
    return leaving == unit.kept[c] * arriving_g_h(b, node, c) + unit.load_g_h[c]


def _heat_equipment_cost(b: Builder) -> Expression:
    """One piece of each kind, at the widest temperature difference there can be, costs the least."""
    scales = b.scales
    inlets = [name for name in b.site.units if b.feeders[name]]
    b.variable("warming_kw", inlets, scales.duty_kw)
    b.variable("cooling_kw", inlets, scales.duty_kw)
    b.variable("moved_kw", KINDS, scales.duty_kw)
    b.binary("built", KINDS)
    for rule in (water_warmed, water_cooled):
        b.constrain(rule, inlets, scales.duty_kw)
    for by_kind in (duty_needed, no_duty_unless_built):
        b.constrain(by_kind, KINDS, scales.duty_kw)
    b.constrain(recovery_needed, [0], scales.duty_kw)
    return total(
        least_piece_cost(b.site, kind) * b.model.built[kind]
        + least_area_cost(b.site, kind, b.model.moved_kw[kind])
        for kind in KINDS
    )


def least_piece_cost(site: Site, kind: str) -> float:
    """Its fixed cost, and the connection of the pipe into each of its water sides."""
    sides = 2 if kind == "exchanger" else 1
    return site.economics.exchanger.fixed_cost_per_y + sides * site.connection_cost_per_y


def least_area_cost(site: Site, kind: str, duty_kw: Expression) -> Expression:
    economics, (coldest, hottest) = site.economics, temperature_range_c(site)
    steam, coolant, water = economics.hot_utility, economics.cold_utility, economics.water_film_kw_m2_k
    widest_k, film = {
        "exchanger": (hottest - coldest, water),
        "heater": (steam.inlet_c - coldest, steam.film_kw_m2_k),
        "cooler": (hottest - coolant.inlet_c, coolant.film_kw_m2_k),
    }[kind]
    law = economics.exchanger
    if widest_k <= 0 or law.area_exponent > 1:
        return 0.0
    return law.area_cost_per_y * (duty_kw * ((1 / water + 1 / film) / widest_k)) ** law.area_exponent


def _rise_kw(b: Builder, node: str, inlet_c: float) -> Expression:
    rises = (b.model.flow[a, node] * (inlet_c - b.site.units[a].outlet_c) for a in b.feeders[node])
    return b.site.economics.kw_per_t_h_k * total(rises)


def water_warmed(b: Builder, node: str) -> Expression:
    """Mixing cannot warm the water of one inlet at the expense of another's: equipment must do it."""
    least_c = b.site.units[node].min_inlet_c
    return b.model.warming_kw[node] >= _rise_kw(b, node, least_c) if math.isfinite(least_c) else SKIP


def water_cooled(b: Builder, node: str) -> Expression:
    most_c = b.site.units[node].max_inlet_c
    return b.model.cooling_kw[node] >= -_rise_kw(b, node, most_c) if math.isfinite(most_c) else SKIP


def duty_needed(b: Builder, kind: str) -> Expression:
    model = b.model
    heating, cooling = model.hot_utility_kw[""], model.cold_utility_kw[""]
    needed = {"exchanger": total(model.warming_kw.values()) - heating, "heater": heating, "cooler": cooling}
    return model.moved_kw[kind] >= needed[kind]


def recovery_needed(b: Builder, _: int) -> Expression:
    return b.model.moved_kw["exchanger"] >= total(b.model.cooling_kw.values()) - b.model.cold_utility_kw[""]


def no_duty_unless_built(b: Builder, kind: str) -> Expression:
    return b.model.moved_kw[kind] * (1 - b.model.built[kind]) <= 0


def linear_model(problem: Narrowed) -> Builder:
    """M1 made linear: a splitter may share out a contaminant unevenly, within the unit's outlet range."""
    b, site, pipes = _builder(problem), problem.site, problem.pipes
    add_flows(b)

    def scale(*key: str) -> float:
        return b.scales.flow_t_h * b.scales.low_ppm[key[-1]]

    loads = [(*arc, c) for arc in pipes for c in site.contaminants if site.units[arc[0]].kind != "source"]
    b.variable("load_g_h", loads, scale)
    b.constrain(load_within_limit, loads, scale)
    b.constrain(load_above_least, loads, scale)
    b.constrain(load_balance, _carriers(b), scale)
    b.constrain(load_accepted, [(n, c) for n in site.units for c in site.contaminants if b.feeders[n]], scale)
    add_least_utilities(b)
    costs.minimise(b, costs.operating_cost(b))
    return b


def _load_arriving(b: Builder, node: str, c: str) -> Expression:
    units = b.site.units
    return total(
        units[a].supplied_ppm[c] * b.model.flow[a, node]
        if units[a].kind == "source"
        else b.model.load_g_h[a, node, c]
        for a in b.feeders[node]
    )


def load_within_limit(b: Builder, source: str, target: str, c: str) -> Expression:
    highest = outlet_range_ppm(b, source, c)[1]
    if highest == math.inf:
        return SKIP
    return b.model.load_g_h[source, target, c] <= highest * b.model.flow[source, target]


def load_above_least(b: Builder, source: str, target: str, c: str) -> Expression:
    least = outlet_range_ppm(b, source, c)[0]
    return b.model.load_g_h[source, target, c] >= least * b.model.flow[source, target] if least else SKIP


def load_balance(b: Builder, node: str, c: str) -> Expression:
    if not b.receivers[node]:
        return SKIP
    unit = b.site.units[node]
    leaving = total(b.model.load_g_h[node, target, c] for target in b.receivers[node])
    return leaving == unit.kept[c] * _load_arriving(b, node, c) + unit.load_g_h[c]


def load_accepted(b: Builder, node: str, c: str) -> Expression:
    limit, arriving = b.site.units[node].max_inlet_ppm[c], _load_arriving(b, node, c)
    if limit == math.inf or isinstance(arriving, int | float):
        return SKIP
    return arriving <= limit * b.model.throughput[node]

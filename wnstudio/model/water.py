"""M1, the water network: balances of water and contaminants (Eqs. 1 to 28).

The paper's global balances, Eqs. 27 and 28, are sums of the balances here.
"""

import math
from functools import partial

from wnstudio.model.base import SKIP, Builder, Expression, total


def _inlets(b: Builder) -> list[str]:
    return [node for node in b.nodes if node in b.stages or b.site.units[node].has_inlet]


def _outlets(b: Builder) -> list[str]:
    return [*b.site.outlets, *b.stages]


def outflow_t_h(b: Builder, node: str) -> Expression:
    """One throughput serves a unit's inlet and its outlets, which is Eqs. 13 and 19."""
    if outlet := b.site.outlets.get(node):
        return outlet.share * b.model.throughput[outlet.unit] - outlet.lost_t_h
    return b.model.throughput[node]


def add_flows(b: Builder) -> None:
    units = b.site.units

    def flow_bounds(node: str) -> tuple[float, float]:
        return (units[node].least_flow_t_h, units[node].max_flow_t_h) if node in units else (0.0, math.inf)

    b.variable("flow", b.structure.pipes, b.scales.flow_t_h)
    b.variable("throughput", b.nodes, b.scales.flow_t_h, flow_bounds)
    b.constrain(mixer_water, _inlets(b), b.flow_scale)
    b.constrain(splitter_water, _outlets(b), b.flow_scale)
    b.constrain(freshwater_cap, [0], b.scales.flow_t_h)


def outlet_range_ppm(b: Builder, node: str, c: str) -> tuple[float, float]:
    unit, ceiling = b.site.units.get(b.unit_of(node)), b.highest_ppm[c]
    if unit is None:
        return 0.0, ceiling
    if unit.kind == "treatment":
        kept = b.site.outlets[node].kept[c]
        return 0.0, kept * min(ceiling, unit.max_inlet_ppm[c]) if kept else 0.0
    highest = min(unit.max_outlet_ppm[c], ceiling)
    return 0.0, highest


def add_water_network(b: Builder) -> None:
    inlets, outlets, contaminants = _inlets(b), _outlets(b), b.site.contaminants
    carrying = [(node, c) for node in outlets if b.unit_of(node) in inlets for c in contaminants]

    def load_scale(node: str, c: str) -> float:
        return b.flow_scale(node) * b.scales.low_ppm[c]

    add_flows(b)
    b.variable("outlet_ppm", carrying, lambda _, c: b.scales.high_ppm[c], partial(outlet_range_ppm, b))
    b.constrain(contaminant_balance, carrying, load_scale)
    b.constrain(inlet_limit, [(n, c) for n in inlets if n in b.site.units for c in contaminants], load_scale)
    b.constrain(
        load_limit, [(n, c) for n, unit in b.site.units.items() for c in unit.max_load_g_h], load_scale
    )


def mixer_water(b: Builder, node: str) -> Expression:
    """Eqs. 2, 6, 10, 16 and 24."""
    return total(b.model.flow[source, node] for source in b.feeders[node]) == b.model.throughput[node]


def splitter_water(b: Builder, node: str) -> Expression:
    """Eqs. 1, 5, 9, 15 and 23."""
    return total(b.model.flow[node, target] for target in b.receivers[node]) == outflow_t_h(b, node)


def freshwater_t_h(b: Builder) -> Expression:
    return total(b.model.throughput[name] for name, unit in b.site.units.items() if unit.is_freshwater)


def freshwater_cap(b: Builder, _: int) -> Expression:
    most, drawn = b.site.rules.max_freshwater_t_h, freshwater_t_h(b)
    return SKIP if most is None or isinstance(drawn, int) else drawn <= most


def arriving_g_h(b: Builder, node: str, c: str) -> Expression:
    def ppm(source: str) -> Expression:
        unit = b.site.units.get(source)
        return unit.supplied_ppm[c] if unit and unit.kind == "source" else b.model.outlet_ppm[source, c]

    return total(b.model.flow[source, node] * ppm(source) for source in b.feeders[node])


def contaminant_balance(b: Builder, node: str, c: str) -> Expression:
    """Stages: Eqs. 3 and 7. Process units: Eqs. 11 and 14. Treatment units: Eqs. 17 and 20."""
    outlet, inlet = b.site.outlets.get(node), b.unit_of(node)
    taken, load = (outlet.share * outlet.kept[c], b.site.units[inlet].load_g_h[c]) if outlet else (1.0, 0.0)
    return taken * arriving_g_h(b, inlet, c) + load == outflow_t_h(b, node) * b.model.outlet_ppm[node, c]


def load_limit(b: Builder, node: str, c: str) -> Expression:
    arriving = arriving_g_h(b, node, c)
    return SKIP if isinstance(arriving, int | float) else arriving <= b.site.units[node].max_load_g_h[c]


def inlet_limit(b: Builder, node: str, c: str) -> Expression:
    """Eqs. 11, 17 and 25, with the inlet concentration at most its limit."""
    limit = b.site.units[node].max_inlet_ppm[c]
    if limit == math.inf or not b.feeders[node]:
        return SKIP
    arriving = arriving_g_h(b, node, c)
    if limit == 0 and isinstance(arriving, int | float):
        return SKIP  # only pure sources feed it
    return arriving <= limit * b.model.throughput[node]


def hourly_cost(b: Builder) -> Expression:
    """Of water, treatment and discharge, by the tonne and by the load."""
    site, model = b.site, b.model
    hourly = total(unit.cost_per_t * model.throughput[name] for name, unit in site.units.items())
    hourly += total(
        fee * arriving_g_h(b, unit.name, c) for unit in site.discharges for c, fee in unit.cost_per_g.items()
    )
    return hourly

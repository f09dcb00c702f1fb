"""What enters and leaves each node, added up from the pipes as a reader would do it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from wnstudio.network.costs import Stream
from wnstudio.network.figures import NetworkFigures
from wnstudio.project.site import GRAMS_PER_KG, Site


@dataclass(frozen=True)
class Balance:
    node: str
    quantity: str
    unit: str
    entering: float
    gained: float
    """What the node itself adds; negative where it takes away."""
    leaving: float

    @property
    def imbalance(self) -> float:
        return self.entering + self.gained - self.leaving


def balances_at(site: Site, figures: NetworkFigures, node: str) -> list[Balance]:
    """Water, heat above 0 °C, then each contaminant. What is supplied or consumed counts as gained.

    A reject counts with its unit. A node that carries a heat stream has one balance, of its heat.
    """
    if node in figures.stream_states:
        return [_stream_balance(site, figures, node)]
    node = site.outlets[node].unit if node in site.outlets else node

    def amounts(flow_t_h: float, temperature_c: float, ppm: Mapping[str, float]) -> list[float]:
        heat = flow_t_h * temperature_c * site.economics.kw_per_t_h_k
        return [flow_t_h, heat, *(flow_t_h * ppm[name] / GRAMS_PER_KG for name in site.contaminants)]

    def carried(streams: Iterable[Stream]) -> list[float]:
        each = [amounts(s.flow_t_h, s.temperature_c, s.concentration_ppm) for s in streams]
        return [sum(row[column] for row in each) for column in range(2 + len(site.contaminants))]

    unit, state = site.units.get(node), figures.states[node]
    outlets = {outlet.name for outlet in unit.outlets} if unit else {node}
    entering = carried(stream for stream in figures.streams if stream.target == node)
    leaving = carried(stream for stream in figures.streams if stream.source in outlets)
    if unit is None:
        duty = next(item.gain_kw for item in figures.design.equipment_nodes() if item.name == node)
        gained = [0.0, duty, *(0.0 for _ in site.contaminants)]
    elif not unit.has_inlet:
        gained = amounts(state.flow_t_h, unit.outlet_c, unit.supplied_ppm)
    elif not unit.has_outlet:
        gained = [-amount for amount in amounts(state.flow_t_h, state.inlet_c, state.inlet_ppm)]
    else:
        # From the stated temperatures, so that water which arrives too warm or too cold shows as imbalance.
        due_c = min(max(state.inlet_c, unit.min_inlet_c), unit.max_inlet_c)
        leaves_c = due_c if unit.keeps_temperature else unit.outlet_c
        heat = (state.flow_t_h * (leaves_c - due_c) - unit.lost_t_h * leaves_c) * site.economics.kw_per_t_h_k
        gained = [0.0 - unit.lost_t_h, heat] + [
            unit.load_g_h[name] / GRAMS_PER_KG - (len(outlets) == 1) * (1 - unit.kept[name]) * arriving
            for name, arriving in zip(site.contaminants, entering[2:], strict=True)
        ]
    quantities = [("Water", "t/h"), ("Heat", "kW"), *((name, "kg/h") for name in site.contaminants)]
    rows = zip(quantities, entering, gained, leaving, strict=True)
    return [Balance(node, *quantity, *amounts) for quantity, *amounts in rows]


def _stream_balance(site: Site, figures: NetworkFigures, node: str) -> Balance:
    """Its heat is counted from the stream's colder end, and so never falls below 0."""
    states = figures.stream_states
    stream = site.heat_streams[states[node].stream]

    def heat_kw(share: float, passed: float) -> float:
        return share * stream.duty_kw * (1 - passed if stream.kind == "hot" else passed)

    starts, ends = (
        sum(
            heat_kw(each.share, 0.0 if each.source == stream.name else states[each.source].passed)
            for each in figures.branches
            if getattr(each, end) == node
        )
        for end in ("source", "target")
    )
    entering, leaving = (starts, ends) if node == stream.name else (ends, starts)
    gained = states[node].duty_kw * (-1 if stream.kind == "hot" else 1)
    return Balance(node, "Heat of streams", "kW", entering, gained, leaving)


def largest_imbalances(site: Site, figures: NetworkFigures) -> list[Balance]:
    """For each quantity, the node that balances worst."""
    return [
        max(balances, key=lambda balance: abs(balance.imbalance))
        for nodes in (figures.states, figures.stream_states)
        for balances in zip(*(balances_at(site, figures, node) for node in nodes), strict=True)
    ]

"""What enters and leaves each node, added up from the pipes as a reader would do it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from wnstudio.network.costs import Stream
from wnstudio.network.verifier import VerifiedDesign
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


def balances_at(site: Site, verified: VerifiedDesign, node: str) -> list[Balance]:
    """Water, heat above 0 °C, then each contaminant. What is supplied or consumed counts as gained."""

    def amounts(flow_t_h: float, temperature_c: float, ppm: Mapping[str, float]) -> list[float]:
        heat = flow_t_h * temperature_c * site.economics.kw_per_t_h_k
        return [flow_t_h, heat, *(flow_t_h * ppm[name] / GRAMS_PER_KG for name in site.contaminants)]

    def carried(streams: Iterable[Stream]) -> list[float]:
        each = [amounts(s.flow_t_h, s.temperature_c, s.concentration_ppm) for s in streams]
        return [sum(row[column] for row in each) for column in range(2 + len(site.contaminants))]

    entering = carried(stream for stream in verified.streams if stream.target == node)
    leaving = carried(stream for stream in verified.streams if stream.source == node)
    unit, state = site.units.get(node), verified.states[node]
    if unit is None:
        duty = next(item.gain_kw for item in verified.design.equipment_nodes() if item.name == node)
        gained = [0.0, duty, *(0.0 for _ in site.contaminants)]
    elif not unit.has_inlet:
        gained = amounts(state.flow_t_h, unit.outlet_c, unit.supplied_ppm)
    elif not unit.has_outlet:
        gained = [-amount for amount in amounts(state.flow_t_h, state.inlet_c, state.inlet_ppm)]
    else:
        # From the stated temperatures, so that water which arrives too warm or too cold shows as imbalance.
        heat = state.flow_t_h * (unit.outlet_c - unit.min_inlet_c) * site.economics.kw_per_t_h_k
        gained = [0.0, heat] + [
            unit.load_g_h[name] / GRAMS_PER_KG - (1 - unit.kept[name]) * arriving
            for name, arriving in zip(site.contaminants, entering[2:], strict=True)
        ]
    quantities = [("Water", "t/h"), ("Heat", "kW"), *((name, "kg/h") for name in site.contaminants)]
    rows = zip(quantities, entering, gained, leaving, strict=True)
    return [Balance(node, *quantity, *figures) for quantity, *figures in rows]


def largest_imbalances(site: Site, verified: VerifiedDesign) -> list[Balance]:
    """For each quantity, the node that balances worst."""
    by_quantity = zip(*(balances_at(site, verified, node) for node in verified.states), strict=True)
    return [max(balances, key=lambda balance: abs(balance.imbalance)) for balances in by_quantity]

"""Driving forces, areas and costs of exchangers, heaters and coolers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from wnstudio.network.design import Design
from wnstudio.network.states import NodeState
from wnstudio.project.economics import Economics


@dataclass(frozen=True)
class HeatTransfer:
    """A counter-current exchanger, heater or cooler. One side of the last two is the utility."""

    name: str
    kind: Literal["exchanger", "heater", "cooler"]
    duty_kw: float
    hot_inlet_c: float
    hot_outlet_c: float
    cold_inlet_c: float
    cold_outlet_c: float
    coefficient_kw_m2_k: float

    @property
    def end_differences_k(self) -> tuple[float, float]:
        return self.hot_inlet_c - self.cold_outlet_c, self.hot_outlet_c - self.cold_inlet_c

    @property
    def approach_k(self) -> float:
        return min(self.end_differences_k)

    @property
    def mean_difference_k(self) -> float:
        """Chen's approximation of the logarithmic mean (Eq. A.30)."""
        hot_end, cold_end = self.end_differences_k
        return math.cbrt(hot_end * cold_end * (hot_end + cold_end) / 2)

    @property
    def area_m2(self) -> float:
        return self.duty_kw / (self.coefficient_kw_m2_k * self.mean_difference_k)

    def cost_per_y(self, economics: Economics) -> float:
        law = economics.exchanger
        return law.fixed_cost_per_y + law.area_cost_per_y * math.pow(self.area_m2, law.area_exponent)


def heat_transfers(
    economics: Economics, design: Design, states: Mapping[str, NodeState]
) -> tuple[HeatTransfer, ...]:
    def water(node: str) -> tuple[float, float]:
        return states[node].inlet_c, states[node].outlet_c

    def overall(other_film: float) -> float:
        return 1 / (1 / economics.water_film_kw_m2_k + 1 / other_film)

    hot, cold = economics.hot_utility, economics.cold_utility
    steam, coolant = (hot.inlet_c, hot.outlet_c), (cold.inlet_c, cold.outlet_c)
    water_to_water = overall(economics.water_film_kw_m2_k)
    return (
        *(
            HeatTransfer(
                item.name, "exchanger", item.duty_kw, *water(item.hot), *water(item.cold), water_to_water
            )
            for item in design.exchangers
        ),
        *(
            HeatTransfer(
                item.name, "heater", item.duty_kw, *steam, *water(item.name), overall(hot.film_kw_m2_k)
            )
            for item in design.heaters
        ),
        *(
            HeatTransfer(
                item.name, "cooler", item.duty_kw, *water(item.name), *coolant, overall(cold.film_kw_m2_k)
            )
            for item in design.coolers
        ),
    )

"""Driving forces, areas and costs of exchangers, heaters and coolers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from wnstudio.network import tolerances
from wnstudio.network.design import Design
from wnstudio.network.heat_streams import StreamState
from wnstudio.network.states import NodeState
from wnstudio.project.economics import ExchangerCost
from wnstudio.project.site import Site, UtilityKey

TransferKind = Literal["exchanger", "heater", "cooler"]


class TransferSide(NamedTuple):
    medium: Literal["water", "stream", "utility"]
    name: str | None
    """Of the heat stream or the further utility."""
    inlet_c: float
    outlet_c: float
    film_kw_m2_k: float


@dataclass(frozen=True)
class HeatTransfer:
    """A counter-current exchanger, heater or cooler. One side of the last two is a utility."""

    name: str
    kind: TransferKind
    duty_kw: float
    hot: TransferSide
    cold: TransferSide
    law: ExchangerCost
    installed_m2: float = 0.0

    @property
    def hot_inlet_c(self) -> float:
        return self.hot.inlet_c

    @property
    def hot_outlet_c(self) -> float:
        return self.hot.outlet_c

    @property
    def cold_inlet_c(self) -> float:
        return self.cold.inlet_c

    @property
    def cold_outlet_c(self) -> float:
        return self.cold.outlet_c

    @property
    def coefficient_kw_m2_k(self) -> float:
        return 1 / (1 / self.hot.film_kw_m2_k + 1 / self.cold.film_kw_m2_k)

    @property
    def end_differences_k(self) -> tuple[float, float]:
        return self.hot.inlet_c - self.cold.outlet_c, self.hot.outlet_c - self.cold.inlet_c

    @property
    def approach_k(self) -> float:
        ends = self.end_differences_k
        return math.nan if math.isnan(sum(ends)) else min(ends)

    @property
    def mean_difference_k(self) -> float:
        """Chen's approximation of the logarithmic mean (Eq. A.30). Not a number if temperatures cross."""
        hot_end, cold_end = self.end_differences_k
        product = hot_end * cold_end * (hot_end + cold_end) / 2
        return math.cbrt(product) if hot_end > 0 < cold_end and product else math.nan

    @property
    def area_m2(self) -> float:
        return self.duty_kw / (self.coefficient_kw_m2_k * self.mean_difference_k)

    @property
    def added_m2(self) -> float:
        return tolerances.beyond(self.area_m2, self.installed_m2)

    @property
    def cost_per_y(self) -> float:
        """Area beyond the installed is priced as a second exchanger."""
        law, added = self.law, self.added_m2
        return (
            law.fixed_cost_per_y + law.area_cost_per_y * math.pow(added, law.area_exponent) if added else 0.0
        )


def heat_transfers(
    site: Site,
    design: Design,
    states: Mapping[str, NodeState],
    stream_states: Mapping[str, StreamState],
    installed_m2: Mapping[str, float],
) -> tuple[HeatTransfer, ...]:
    """Less any piece that has no duty, or a side through which nothing flows."""

    def passing(node: str) -> TransferSide | None:
        if water := states.get(node):
            return TransferSide(
                "water", None, water.inlet_c, water.outlet_c, site.economics.water_film_kw_m2_k
            )
        if branch := stream_states.get(node):
            film = site.heat_streams[branch.stream].film_kw_m2_k
            return TransferSide("stream", branch.stream, branch.inlet_c, branch.outlet_c, film)
        return None

    def bought(key: UtilityKey) -> TransferSide:
        utility = site.utilities[key]
        return TransferSide("utility", key[1], utility.inlet_c, utility.outlet_c, utility.film_kw_m2_k)

    transfers = []

    def add(
        name: str,
        kind: TransferKind,
        duty_kw: float,
        *sides: TransferSide | None,
        key: UtilityKey | None = None,
    ) -> None:
        hot, cold = sides
        if duty_kw and hot and cold:
            law = site.exchanger_law(key)
            transfers.append(HeatTransfer(name, kind, duty_kw, hot, cold, law, installed_m2.get(name, 0.0)))

    for item in design.exchangers:
        add(item.name, "exchanger", item.duty_kw, passing(item.hot), passing(item.cold))
    for heater in design.heaters:
        key: UtilityKey = ("hot", heater.utility)
        add(heater.name, "heater", heater.duty_kw, bought(key), passing(heater.name), key=key)
    for cooler in design.coolers:
        key = ("cold", cooler.utility)
        add(cooler.name, "cooler", cooler.duty_kw, passing(cooler.name), bought(key), key=key)
    return tuple(transfers)

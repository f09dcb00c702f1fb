"""M3, Yee and Grossmann's exchanger network (Eqs. A.6 to A.35).

Eqs. A.6, A.7, A.25 and A.26 are sums of the balances here. The monotony of Eqs. A.14 to A.17 is stated only
in the whole MINLP: it follows from the balances wherever water flows.
"""

from collections import defaultdict
from typing import NamedTuple

from wnstudio.model.base import Builder, Expression, total
from wnstudio.model.scales import temperature_range_c
from wnstudio.model.superstructure import Match
from wnstudio.model.temperatures import add_temperatures, capacity_kw_k

UTILITY = -1
"""In place of an interval: the heater or cooler that ends a stream."""
ENDS = ("hot_end", "cold_end")


class Section(NamedTuple):
    """The part of a stream that lies in one interval, or in its heater or cooler."""

    stage: str
    interval: int


class ExchangerNetwork(Builder):
    """Matches, heaters and coolers are all indexed (hot, cold, interval); a utility's side is ""."""

    def add_exchangers(self) -> None:
        self.transfers = [*self.structure.matches]
        for stage in self.structure.stages:
            if stage.has_utility:
                sides = (stage.name, "") if stage.side == "hot" else ("", stage.name)
                self.transfers.append(Match(*sides, UTILITY))
        self.transfers_in: dict[Section, list[Match]] = defaultdict(list)
        for transfer in self.transfers:
            for side in filter(None, (transfer.hot, transfer.cold)):
                self.transfers_in[Section(side, transfer.interval)].append(transfer)
        self.sections = {name: self._sections_along(name) for name in self.stages}

        scales, bounds = self.scales, temperature_range_c(self.site)
        economics, approach = self.site.economics, self.site.rules.min_approach_k
        widest = max(bounds[1], economics.hot_utility.inlet_c) - min(
            bounds[0], economics.cold_utility.inlet_c
        )
        self.gamma_k = widest + approach
        ends = [(*transfer, end) for transfer in self.transfers for end in ENDS]
        add_temperatures(self, [name for name, sections in self.sections.items() if sections])
        inner = [section for sections in self.sections.values() for section in sections[:-1]]
        self.variable("between_c", inner, scales.kelvin, bounds)
        self.variable("duty_kw", self.transfers, scales.duty_kw)
        self.variable("approach_k", ends, scales.kelvin, (approach, self.gamma_k))
        self.binary("exists", self.transfers)
        self.constrain(section_heat, self.transfers_in, scales.duty_kw)
        self.constrain(driving_force, ends, scales.kelvin)

    def _sections_along(self, stage: str) -> list[Section]:
        """In the order that the water passes them. Intervals with no match need no temperature."""
        intervals = [*range(self.structure.intervals)]
        if self.stages[stage].side == "cold":
            intervals.reverse()
        return [Section(stage, k) for k in [*intervals, UTILITY] if Section(stage, k) in self.transfers_in]

    def section_c(self, stage: str, interval: int) -> tuple[Expression, Expression]:
        """Inlet and outlet temperature. The stream's own are those of its end sections (Eqs. A.12, A.13)."""
        sections = self.sections[stage]
        between = [self.model.between_c[section] for section in sections[:-1]]
        profile = [self.model.inlet_c[stage], *between, self.model.outlet_c[stage]]
        position = sections.index(Section(stage, interval))
        return profile[position], profile[position + 1]

    def section_change_k(self, stage: str, interval: int) -> Expression:
        inlet, outlet = self.section_c(stage, interval)
        return inlet - outlet if self.stages[stage].side == "hot" else outlet - inlet

    def area_m2(self, transfer: Match) -> Expression:
        """Eqs. A.27 to A.35, with Chen's mean temperature difference."""
        economics = self.site.economics
        hot_film = economics.water_film_kw_m2_k if transfer.hot else economics.hot_utility.film_kw_m2_k
        cold_film = economics.water_film_kw_m2_k if transfer.cold else economics.cold_utility.film_kw_m2_k
        hot_end, cold_end = (self.model.approach_k[(*transfer, end)] for end in ENDS)
        mean_k = (hot_end * cold_end * (hot_end + cold_end) / 2) ** (1 / 3)
        return self.model.duty_kw[transfer] * (1 / hot_film + 1 / cold_film) / mean_k


def section_heat(b: ExchangerNetwork, stage: str, interval: int) -> Expression:
    """Eqs. A.8 to A.11."""
    duties = total(b.model.duty_kw[transfer] for transfer in b.transfers_in[Section(stage, interval)])
    return capacity_kw_k(b, stage) * b.section_change_k(stage, interval) == duties


def driving_force(b: ExchangerNetwork, hot: str, cold: str, interval: int, end: str) -> Expression:
    """Eqs. A.21 to A.24, at both ends of heaters and coolers too."""
    steam, coolant = b.site.economics.hot_utility, b.site.economics.cold_utility
    hot_in, hot_out = b.section_c(hot, interval) if hot else (steam.inlet_c, steam.outlet_c)
    cold_in, cold_out = b.section_c(cold, interval) if cold else (coolant.inlet_c, coolant.outlet_c)
    difference = hot_in - cold_out if end == "hot_end" else hot_out - cold_in
    slack = (b.gamma_k + steam.inlet_c - steam.outlet_c + coolant.outlet_c - coolant.inlet_c) * (
        1 - b.model.exists[hot, cold, interval]
    )
    return b.model.approach_k[hot, cold, interval, end] <= difference + slack

"""M3, Yee and Grossmann's exchanger network (Eqs. A.6 to A.35).

Eqs. A.6, A.7, A.25 and A.26 are sums of the balances here. The monotony of Eqs. A.14 to A.17 is stated only
in the whole MINLP: it follows from the balances wherever water flows.
"""

from collections import defaultdict
from typing import NamedTuple

from wnstudio.model.base import SKIP, Builder, Expression, total
from wnstudio.model.heat_streams import add_heat_streams, branch_duty_kw, stream_c
from wnstudio.model.scales import temperature_range_c
from wnstudio.model.superstructure import Match, Stage
from wnstudio.model.temperatures import add_temperatures, capacity_kw_k
from wnstudio.project.networks import StandingUtilityExchanger
from wnstudio.project.site import Side, UtilityKey

UTILITY = -1
"""In place of an interval: the heaters or coolers that end a stream."""
ENDS = ("hot_end", "cold_end")


class Section(NamedTuple):
    """The part of a stream that lies in one interval, or in its heaters or coolers."""

    stage: str
    interval: int


class ExchangerNetwork(Builder):
    """Matches, heaters and coolers are all indexed (hot, cold, interval).

    A utility's side holds its name, which is "" for the site's own two.
    """

    def add_exchangers(self) -> None:
        self.all_stages = {stage.name: stage for stage in self.structure.stages}
        self.utility_of = {
            transfer: key
            for stage in self.structure.stages
            for transfer, key in self._utilities_at(stage).items()
        }
        self.transfers = [*self.structure.matches, *self.utility_of]
        self.transfers_in: dict[Section, list[Match]] = defaultdict(list)
        for transfer in self.transfers:
            for stage in self.stages_of(transfer):
                self.transfers_in[Section(stage, transfer.interval)].append(transfer)
        self.sections = {name: self._sections_along(name) for name in self.all_stages}

        site, scales, bounds = self.site, self.scales, temperature_range_c(self.site)
        agents = [(each.inlet_c, each.outlet_c) for each in site.utilities.values()]
        agents += [(each.inlet_c, each.outlet_c) for each in site.heat_streams.values()]
        levels, approach = (
            [celsius for ends in (bounds, *agents) for celsius in ends],
            site.rules.min_approach_k,
        )
        self.gamma_k = max(levels) - min(levels) + approach
        self.typical_m2 = scales.duty_kw / (site.economics.water_film_kw_m2_k * scales.kelvin)
        add_temperatures(self, [name for name in self.stages if self.sections[name]])
        add_heat_streams(self, [name for name in self.stream_stages if self.sections[name]])
        inner = [section for sections in self.sections.values() for section in sections[:-1]]
        self.variable("between_c", [s for s in inner if s.stage in self.stages], scales.kelvin, bounds)
        self.variable("between_passed", [s for s in inner if s.stage in self.stream_stages], 1.0, (0.0, 1.0))
        ends = [(*transfer, end) for transfer in self.transfers for end in ENDS]
        self.variable("duty_kw", self.transfers, scales.duty_kw)
        self.variable("approach_k", ends, scales.kelvin, (approach, self.gamma_k))
        self.binary("exists", self.transfers)
        self.constrain(section_heat, self.transfers_in, scales.duty_kw)
        self.constrain(driving_force, ends, scales.kelvin)
        self.constrain(stream_duty, site.heat_streams, lambda name: site.heat_streams[name].duty_kw)
        self.constrain(utility_limit, [(side, name or "") for side, name in site.utilities], scales.duty_kw)

    def _utilities_at(self, stage: Stage) -> dict[Match, UtilityKey]:
        """An existing heater or cooler keeps its utility."""
        side: Side = "cold" if stage.side == "hot" else "hot"
        piece = self.site.existing.pieces().get(stage.name) if self.site.existing else None
        names = [name for kind, name in self.site.utilities if kind == side and stage.has_utility]
        return {
            utility_match(stage.name, (side, name)): (side, name)
            for name in names
            if not isinstance(piece, StandingUtilityExchanger) or piece.utility == name
        }

    def stages_of(self, transfer: Match) -> list[str]:
        utility = self.utility_of.get(transfer)
        return [transfer.cold if utility[0] == "hot" else transfer.hot] if utility else [*transfer[:2]]

    def _sections_along(self, stage: str) -> list[Section]:
        """In the order that the stream passes them. Intervals with no match need no temperature."""
        intervals = [*range(self.structure.intervals)]
        if self.all_stages[stage].side == "cold":
            intervals.reverse()
        return [Section(stage, k) for k in [*intervals, UTILITY] if Section(stage, k) in self.transfers_in]

    def levels_of(self, stage: str) -> list[Expression]:
        """Before and after each section: water's temperature, or how far a heat stream has `passed`."""
        quantity = "c" if stage in self.stages else "passed"
        inlet, between, outlet = (
            self.model.component(f"{at}_{quantity}") for at in ("inlet", "between", "outlet")
        )
        sections = self.sections[stage]
        return [
            inlet[stage],
            *(between[section] for section in sections[:-1]),
            *([outlet[stage]] if sections else []),
        ]

    def _section_levels(self, stage: str, interval: int) -> list[Expression]:
        """The stream's own inlet and outlet are those of its end sections (Eqs. A.12, A.13)."""
        position = self.sections[stage].index(Section(stage, interval))
        return self.levels_of(stage)[position : position + 2]

    def section_change(self, stage: str, interval: int) -> Expression:
        """In kelvin, or on a heat stream as a share of its way. It is never negative."""
        inlet, outlet = self._section_levels(stage, interval)
        return inlet - outlet if stage in self.stages and self.stages[stage].side == "hot" else outlet - inlet

    def side_of(self, transfer: Match, side: Side) -> tuple[Expression, Expression, float]:
        """Its inlet and outlet temperature, and its film coefficient."""
        key, stage = self.utility_of.get(transfer), getattr(transfer, side)
        if key and key[0] == side:
            utility = self.site.utilities[key]
            return utility.inlet_c, utility.outlet_c, utility.film_kw_m2_k
        inlet, outlet = self._section_levels(stage, transfer.interval)
        if stage in self.stages:
            return inlet, outlet, self.site.economics.water_film_kw_m2_k
        film = self.site.heat_streams[self.stream_stages[stage].at].film_kw_m2_k
        return stream_c(self, stage, inlet), stream_c(self, stage, outlet), film

    def area_m2(self, transfer: Match) -> Expression:
        """Eqs. A.27 to A.35, with Chen's mean temperature difference."""
        resistance = 1 / self.side_of(transfer, "hot")[2] + 1 / self.side_of(transfer, "cold")[2]
        hot_end, cold_end = (self.model.approach_k[(*transfer, end)] for end in ENDS)
        mean_k = (hot_end * cold_end * (hot_end + cold_end) / 2) ** (1 / 3)
        return self.model.duty_kw[transfer] * resistance / mean_k

    def utility_kw(self, key: UtilityKey) -> Expression:
        return total(
            self.model.duty_kw[transfer] for transfer, used in self.utility_of.items() if used == key
        )


def utility_match(stage: str, utility: UtilityKey) -> Match:
    side, name = utility
    return Match(name or "", stage, UTILITY) if side == "hot" else Match(stage, name or "", UTILITY)


def section_heat(b: ExchangerNetwork, stage: str, interval: int) -> Expression:
    """Eqs. A.8 to A.11."""
    duties = total(b.model.duty_kw[transfer] for transfer in b.transfers_in[Section(stage, interval)])
    capacity = capacity_kw_k(b, stage) if stage in b.stages else branch_duty_kw(b, stage)
    return capacity * b.section_change(stage, interval) == duties


def driving_force(b: ExchangerNetwork, hot: str, cold: str, interval: int, end: str) -> Expression:
    """Eqs. A.21 to A.24, at both ends of heaters and coolers too."""
    transfer = Match(hot, cold, interval)
    (hot_in, hot_out, _), (cold_in, cold_out, _) = b.side_of(transfer, "hot"), b.side_of(transfer, "cold")
    difference = hot_in - cold_out if end == "hot_end" else hot_out - cold_in
    return b.model.approach_k[(*transfer, end)] <= difference + b.gamma_k * (1 - b.model.exists[transfer])


def stream_duty(b: ExchangerNetwork, name: str) -> Expression:
    """No branch passes the target, so an optional stream needs no row."""
    stream = b.site.heat_streams[name]
    sections = [s for stage in b.stream_stages.values() if stage.at == name for s in b.sections[stage.name]]
    passed_kw = total(
        b.model.duty_kw[transfer] for section in sections for transfer in b.transfers_in[section]
    )
    return SKIP if stream.optional else passed_kw == stream.duty_kw


def utility_limit(b: ExchangerNetwork, side: Side, name: str) -> Expression:
    most, used = b.site.utilities[side, name or None].max_kw, b.utility_kw((side, name or None))
    return SKIP if most is None or isinstance(used, int) else used <= most

"""Heat as the lower bound counts it: how much of it lies above a level of temperature."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from wnstudio.model.scales import temperature_range_c
from wnstudio.project.site import Side, Site, UtilityKey

_NARROWEST_K = 1e-4
"""Condensing and boiling are spread over this, to their advantage, so that no level splits a tie."""


class Level(NamedTuple):
    """A sharp level, or the mean of all the levels from `low_c` to `high_c`."""

    low_c: float
    high_c: float

    def excess_k(self, celsius: float) -> float:
        """(T − level)⁺. It is convex in T, so mixing never raises its sum over the water."""
        if celsius >= self.high_c:
            return celsius - (self.low_c + self.high_c) / 2
        return (celsius - self.low_c) ** 2 / (2 * (self.high_c - self.low_c)) if celsius > self.low_c else 0.0

    def slope(self, celsius: float) -> float:
        """Of `excess_k`: the share of heat passed at this temperature that counts as above the level."""
        if celsius >= self.high_c:
            return 1.0
        return (celsius - self.low_c) / (self.high_c - self.low_c) if celsius > self.low_c else 0.0


def sharp(celsius: float) -> Level:
    return Level(celsius, celsius)


class Medium(NamedTuple):
    """A utility or a heat stream. Its heat is spread evenly from `low_c` to `high_c`."""

    side: Side
    low_c: float
    high_c: float
    least_kw: float
    most_kw: float
    film_kw_m2_k: float
    utility: UtilityKey | None
    cost_per_kw_y: float

    @property
    def sign(self) -> int:
        return 1 if self.side == "hot" else -1

    @property
    def is_optional_stream(self) -> bool:
        """Any part of its range may be used, where a utility always runs through the whole."""
        return self.utility is None and self.least_kw < self.most_kw

    def share_above(self, level: Level) -> float:
        if level.high_c <= self.low_c:
            return 1.0
        return (level.excess_k(self.high_c) - level.excess_k(self.low_c)) / (self.high_c - self.low_c)

    def share_above_pinch(self, pinch_c: float, approach_k: float) -> float:
        """A pinch is on the cold side's scale."""
        return self.share_above(sharp(pinch_c + approach_k * (self.side == "hot")))


def media_of(site: Site) -> list[Medium]:
    """The utilities, and then the heat streams."""

    def span(side: Side, *ends: float) -> tuple[Side, float, float]:
        low, high = sorted(ends)
        if side == "hot":
            return side, low, max(high, low + _NARROWEST_K)
        return side, min(low, high - _NARROWEST_K), high

    media = []
    for key, utility in site.utilities.items():
        most = math.inf if utility.max_kw is None else utility.max_kw
        ends = span(key[0], utility.inlet_c, utility.outlet_c)
        media.append(Medium(*ends, 0.0, most, utility.film_kw_m2_k, key, utility.cost_per_kw_y))
    for stream in site.heat_streams.values():
        least = 0.0 if stream.optional else stream.duty_kw
        ends = span(stream.kind, stream.inlet_c, stream.outlet_c)
        media.append(Medium(*ends, least, stream.duty_kw, stream.film_kw_m2_k, None, 0.0))
    return media


class Span(NamedTuple):
    low: float
    high: float

    @property
    def is_point(self) -> bool:
        return self.high <= self.low


def water_spans_c(site: Site) -> tuple[dict[str, Span], dict[str, Span]]:
    """What the temperature lies within, at each inlet and at each outlet."""
    if not site.units:
        return {}, {}
    coldest, hottest = temperature_range_c(site)
    inlets = {
        name: Span(max(unit.min_inlet_c, coldest), min(unit.max_inlet_c, hottest))
        for name, unit in site.units.items()
        if unit.has_inlet
    }
    units = {name: site.units[outlet.unit] for name, outlet in site.outlets.items()}
    outlets = {
        name: inlets[unit.name] if unit.keeps_temperature else Span(unit.outlet_c, unit.outlet_c)
        for name, unit in units.items()
    }
    return inlets, outlets


def thinned(levels: Iterable[float], most: int) -> list[float]:
    """In rising order, with the highest. Leaving levels out only weakens a bound."""
    ordered = sorted({level for level in levels if math.isfinite(level)}, reverse=True)
    return ordered[:: math.ceil(len(ordered) / most) or 1][::-1]

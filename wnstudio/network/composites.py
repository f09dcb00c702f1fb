"""Composite curves of heat and of each contaminant."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wnstudio.network.states import NodeState
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.site import GRAMS_PER_KG, Side, Site, Unit

Curve = tuple[tuple[float, float], ...]
"""Points of (amount so far, level): kW and °C, or kg/h and ppm."""
Span = tuple[float, float, float]
"""An amount that is spread evenly from a low level to a high one: (low, high, amount)."""
_SHIFTS: dict[Side, int] = {"hot": -1, "cold": 1}


@dataclass(frozen=True)
class Pinch:
    heat_kw: float
    hot_c: float
    cold_c: float


@dataclass(frozen=True)
class HeatComposites:
    hot: Curve
    cold: Curve
    """Starts at the cold utility's duty, so that the curves overlap by the heat recovered."""
    pinch: Pinch | None
    """Where the curves come closest. None without heat recovery."""


@dataclass(frozen=True)
class WaterComposite:
    limiting: Curve
    supply: Curve
    """The line of the least freshwater that takes up this contaminant, if there is one."""
    pinch: tuple[float, float] | None
    least_flow_t_h: float | None


def composite(spans: Sequence[Span], start: float = 0.0) -> Curve:
    """A span with no width, as of a stream that condenses, is a step: its level has two points."""
    points = []
    for level in sorted({level for low, high, _ in spans for level in (low, high)}):
        below = start + sum(
            amount * (1.0 if high < level else (level - low) / (high - low))
            for low, high, amount in spans
            if low < level
        )
        steps = [amount for low, high, amount in spans if low == high == level]
        points += [(below, level)] + [(below + sum(steps), level)] * bool(steps)
    return tuple(points)


def heat_spans(verified: VerifiedDesign, side: Side) -> list[Span]:
    """The water in exchangers, heaters and coolers, and as much of each heat stream as is used."""
    passing = [(getattr(item, side), item.duty_kw) for item in verified.heat_transfers]
    streams = dict.fromkeys(each.name for each, _ in passing if each.medium == "stream")
    ends = [(each.inlet_c, each.outlet_c, duty) for each, duty in passing if each.medium == "water"]
    ends += [(s.inlet_c, s.outlet_c, s.duty_kw) for s in map(verified.stream_states.__getitem__, streams)]
    return [(min(inlet, outlet), max(inlet, outlet), duty) for inlet, outlet, duty in ends]


def heat_composites(verified: VerifiedDesign) -> HeatComposites:
    """Heat that passes by mixing is not in them."""
    hot = composite(heat_spans(verified, "hot"))
    cold = composite(heat_spans(verified, "cold"), verified.cold_utility_kw)
    return HeatComposites(hot, cold, _closest_approach(hot, cold) if verified.design.exchangers else None)


def grand_composite(verified: VerifiedDesign, approach_k: float) -> Curve:
    """The heat that flows down past each shifted temperature, coldest first, with the least hot utility.

    Hot streams are shifted down by half the approach, and cold ones up. The flow at a level is the cold
    utility, less the surplus that is released below it. The curve touches 0 at the pinch.
    """
    spans = [
        (low + sign * approach_k / 2, high + sign * approach_k / 2, sign * duty)
        for side, sign in _SHIFTS.items()
        for low, high, duty in heat_spans(verified, side)
    ]
    cascade = composite(spans)
    least = min((heat for heat, _ in cascade), default=0.0)
    return tuple((heat - least, level) for heat, level in cascade)


def _closest_approach(hot: Curve, cold: Curve) -> Pinch | None:
    def levels(curve: Curve, amounts: Iterable[float]) -> list[float]:
        heats, temperatures = np.array(curve).T
        return [float(np.interp(amount, heats, temperatures)) for amount in amounts]

    start, end = cold[0][0], hot[-1][0]
    corners = sorted({min(max(amount, start), end) for amount, _ in hot + cold})
    # A curve may jump at a corner, so each stretch is read just inside its ends.
    inset = 1e-7 * (end - start)
    amounts = [x for a, b in pairwise(corners) if b - a > 2 * inset for x in (a + inset, b - inset)]
    gaps = map(Pinch, amounts, levels(hot, amounts), levels(cold, amounts))
    return min(gaps, key=lambda gap: gap.hot_c - gap.cold_c, default=None)


def water_composite(site: Site, verified: VerifiedDesign, contaminant: str) -> WaterComposite:
    """Wang and Smith's limiting composite curve of the process units."""
    loaded = [unit for unit in site.of_kind("process") if unit.load_g_h[contaminant]]
    limiting = composite([_limiting_span(unit, verified.states[unit.name], contaminant) for unit in loaded])
    fresh = min(
        (u.supplied_ppm[contaminant] for u in site.units.values() if u.is_freshwater), default=math.inf
    )
    loaded_points = [(load, ppm) for load, ppm in limiting if load > 0]
    # Water that is lost or gained does not follow one supply line.
    if any(unit.lost_t_h for unit in site.of_kind("process")):
        return WaterComposite(limiting, (), None, None)
    if not loaded_points or limiting[0][1] < fresh * (1 - 1e-9):
        return WaterComposite(limiting, (), None, None)
    load, ppm = min(loaded_points, key=lambda point: (point[1] - fresh) / point[0])
    total = limiting[-1][0]
    supply = ((0.0, fresh), (total, fresh + (ppm - fresh) * total / load))
    return WaterComposite(limiting, supply, (load, ppm), GRAMS_PER_KG * load / (ppm - fresh))


def _limiting_span(unit: Unit, state: NodeState, contaminant: str) -> Span:
    """The dirtiest water that the unit allows. The design's value closes an end left open."""
    load, inlet, outlet = (
        each[contaminant] for each in (unit.load_g_h, unit.max_inlet_ppm, unit.max_outlet_ppm)
    )
    if unit.min_flow_t_h or math.isinf(outlet) or inlet >= outlet:
        rise = load / state.flow_t_h
        inlet = min(inlet, outlet - rise)
        inlet = max(0.0, inlet) if math.isfinite(inlet) else state.inlet_ppm[contaminant]
        outlet = inlet + rise
    return min(inlet, outlet - load / unit.max_flow_t_h), outlet, load / GRAMS_PER_KG

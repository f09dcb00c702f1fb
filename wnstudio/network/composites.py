"""Composite curves of heat and of each contaminant."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wnstudio.network.states import NodeState
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.site import GRAMS_PER_KG, Site, Unit

Curve = tuple[tuple[float, float], ...]
"""Points of (amount so far, level): kW and °C, or kg/h and ppm."""
Span = tuple[float, float, float]
"""An amount that is spread evenly from a low level to a high one: (low, high, amount)."""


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
    def share(level: float, low: float, high: float) -> float:
        return min(1.0, max(0.0, (level - low) / (high - low))) if high > low else float(level >= high)

    levels = sorted({level for low, high, _ in spans for level in (low, high)})
    return tuple(
        (start + sum(amount * share(level, low, high) for low, high, amount in spans), level)
        for level in levels
    )


def heat_composites(verified: VerifiedDesign) -> HeatComposites:
    """Of the water that passes exchangers, heaters and coolers. Heat passed by mixing is not in them."""
    transfers = verified.heat_transfers
    hot = composite([(t.hot_outlet_c, t.hot_inlet_c, t.duty_kw) for t in transfers if t.kind != "heater"])
    cold_spans = [(t.cold_inlet_c, t.cold_outlet_c, t.duty_kw) for t in transfers if t.kind != "cooler"]
    cold = composite(cold_spans, verified.cold_utility_kw)
    return HeatComposites(hot, cold, _closest_approach(hot, cold) if verified.design.exchangers else None)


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

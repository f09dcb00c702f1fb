"""The utilities that a water network needs, however its streams are mixed and matched.

This is M2 for flows straight from unit to unit, and it is linear in them. Equipment shares its duty among
the inlets that its water is bound for. Mixing can only lose heat that lies above a level, so the water for
one inlet must gain, above each level, what the inlet needs there less what its feeders bring.
"""

import math

from wnstudio.model.base import SKIP, Expression, total
from wnstudio.model.heat_levels import Level, sharp, thinned
from wnstudio.model.relaxation import Relaxed, on_its_side

FREE = (-math.inf, math.inf)
_FEWEST_PINCHES, _MOST_PINCHES, _MOST_TERMS = 12, 120, 12_000


def add_least_utilities(b: Relaxed) -> None:
    duty, units = b.scales.duty_kw, b.site.units
    b.variable("duty_kw", range(len(b.media)), duty, lambda m: (b.media[m].least_kw, b.media[m].most_kw))
    # Heat in water counts from 0 °C. Where a temperature may vary, it is a variable.
    b.variable("inlet_kw", b.inlets, duty, FREE)
    varying = [(source, target) for source, target in b.pipes if not b.outlet_c[source].is_point]
    b.variable("pipe_kw", varying, duty, FREE)
    b.constrain(inlet_in_range, [(name, end) for name in b.inlets for end in (0, 1)], duty)
    b.constrain(pipe_in_range, [(*arc, end) for arc in varying for end in (0, 1)], duty)
    passing = [name for name, outlet in b.site.outlets.items() if units[outlet.unit].keeps_temperature]
    b.constrain(heat_passes, [(name, end) for name in passing for end in (0, 1)], duty)
    b.constrain(first_law, [0], duty)

    pinches = pinches_c(b)
    deficits = [(pinch, name) for pinch in pinches for name in b.inlets]
    b.variable("deficit_kw", deficits, duty, FREE)
    rows = [
        (pinch, name, level, celsius)
        for pinch, name in deficits
        for level in (pinch, pinch + b.site.rules.min_approach_k)
        for celsius in tangents_c(b, name, sharp(level))
    ]
    b.constrain(deficit_above_pinch, list(dict.fromkeys(rows)), duty)
    optional = [
        (pinch, m) for pinch in pinches for m, medium in enumerate(b.media) if medium.is_optional_stream
    ]
    b.variable("optional_kw", optional, duty, lambda pinch, m: _optional_range_kw(b, pinch, m))
    b.constrain(optional_part, optional, duty)
    b.constrain(deficits_covered, pinches, duty)


def pinches_c(b: Relaxed) -> list[float]:
    """On the cold side's scale: where water or a medium begins. Leaving some out only weakens the bound."""
    approach, given = b.site.rules.min_approach_k, [end for span in b.outlet_c.values() for end in span]
    water = [*given, *(celsius - approach for celsius in given)]
    media = [end - approach * (m.side == "hot") for m in b.media for end in (m.low_c, m.high_c)]
    most = min(_MOST_PINCHES, max(_FEWEST_PINCHES, _MOST_TERMS // (len(b.pipes) + 1)))
    return sorted({*thinned(water, most), *thinned(media, most)})


def _heat_kw(b: Relaxed, flow_t_h: Expression, celsius: float) -> Expression:
    return b.site.economics.kw_per_t_h_k * celsius * flow_t_h


def inlet_in_range(b: Relaxed, name: str, end: int) -> Expression:
    at_end = _heat_kw(b, b.model.throughput[name], b.inlet_c[name][end])
    return on_its_side(b.model.inlet_kw[name] - at_end, end)


def pipe_in_range(b: Relaxed, source: str, target: str, end: int) -> Expression:
    at_end = _heat_kw(b, b.model.flow[source, target], b.outlet_c[source][end])
    return on_its_side(b.model.pipe_kw[source, target] - at_end, end)


def _carried_kw(b: Relaxed, source: str, target: str) -> Expression:
    span = b.outlet_c[source]
    return (
        _heat_kw(b, b.model.flow[source, target], span.low)
        if span.is_point
        else b.model.pipe_kw[source, target]
    )


def heat_passes(b: Relaxed, name: str, end: int) -> Expression:
    """Water leaves as warm as it came. What is lost or gained has some temperature within the range."""
    outlet, span = b.site.outlets[name], b.outlet_c[name]
    if span.is_point:
        return SKIP
    leaving = total(_carried_kw(b, name, target) for target in b.receivers[name])
    lost = sorted(_heat_kw(b, outlet.lost_t_h, celsius) for celsius in span)[end]
    return on_its_side(outlet.share * b.model.inlet_kw[outlet.unit] - leaving - lost, end)


def gain_kw(b: Relaxed, name: str) -> Expression:
    """What equipment adds, net, to the water for this inlet."""
    return b.model.inlet_kw[name] - total(_carried_kw(b, source, name) for source in b.feeders[name])


def first_law(b: Relaxed, _: int) -> Expression:
    """Eq. A.3."""
    given = total(medium.sign * b.model.duty_kw[m] for m, medium in enumerate(b.media))
    return given == total(gain_kw(b, name) for name in b.inlets)


def tangents_c(b: Relaxed, name: str, level: Level) -> list[float]:
    """Where `least_gain_kw` is to be exact for this inlet."""
    low, high = b.inlet_c[name]
    points = (level.low_c - 1, (level.low_c + level.high_c) / 2, level.high_c)
    return sorted({max(low, min(high, celsius)) for celsius in points})


def least_gain_kw(b: Relaxed, name: str, level: Level, celsius: float) -> Expression:
    """What the water for this inlet must gain above the level.

    The excess over a level is convex. So the inlet needs at least its tangent at any temperature, `celsius`,
    and a feeder whose temperature may vary brings at most its chord.
    """
    slope, capacity = level.slope(celsius), b.site.economics.kw_per_t_h_k
    terms = [
        slope * b.model.inlet_kw[name],
        capacity * (level.excess_k(celsius) - slope * celsius) * b.model.throughput[name],
    ]
    for source in b.feeders[name]:
        low, high = span = b.outlet_c[source]
        chord = 0.0 if span.is_point else (level.excess_k(high) - level.excess_k(low)) / (high - low)
        if at_zero := level.excess_k(low) - chord * low:
            terms.append(-capacity * at_zero * b.model.flow[source, name])
        if chord:
            terms.append(-chord * b.model.pipe_kw[source, name])
    return total(terms)


def deficit_above_pinch(b: Relaxed, pinch: float, name: str, level: float, celsius: float) -> Expression:
    """Eqs. A.1 and A.2.

    The deficit is what the water for this inlet takes up above the pinch, less what it gives off above the
    pinch plus the approach. That is at least its net gain above any level between the two.
    """
    return b.model.deficit_kw[pinch, name] >= least_gain_kw(b, name, sharp(level), celsius)


def _share_above(b: Relaxed, pinch: float, m: int) -> float:
    return b.media[m].share_above_pinch(pinch, b.site.rules.min_approach_k)


def _optional_range_kw(b: Relaxed, pinch: float, m: int) -> tuple[float, float]:
    return 0.0, b.media[m].most_kw * _share_above(b, pinch, m)


def optional_part(b: Relaxed, pinch: float, m: int) -> Expression:
    """At best, a hot stream is used from its top down, and a cold one from its bottom up."""
    medium, above, used = b.media[m], b.model.optional_kw[pinch, m], b.model.duty_kw[m]
    if medium.side == "hot":
        return above <= used
    return above >= used - medium.most_kw * (1 - _share_above(b, pinch, m))


def deficits_covered(b: Relaxed, pinch: float) -> Expression:
    """All heat that is taken up above the pinch is given off above the pinch plus the approach."""
    offered = [
        medium.sign * b.model.optional_kw[pinch, m]
        if medium.is_optional_stream
        else medium.sign * _share_above(b, pinch, m) * b.model.duty_kw[m]
        for m, medium in enumerate(b.media)
    ]
    return total(offered) >= total(b.model.deficit_kw[pinch, name] for name in b.inlets)

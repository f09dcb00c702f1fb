"""A narrower problem with the same lower bound, and the concentrations that it leaves possible.

Water that a process unit does not need can be led around it. Every other unit then gets the same flow and
concentrations as before, no more heat has to be moved, and no more water crosses any line on the map. So a
bound need only cover networks in which no unit takes more than it needs, if it allows those bypasses.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from wnstudio.model.bans import allowed_targets, purity_bans, rule_bans
from wnstudio.model.heat_levels import Span
from wnstudio.model.superstructure import Arc
from wnstudio.project.site import Outlet, Site, Unit

_SWEEPS = 3


@dataclass(frozen=True)
class Problem:
    site: Site
    pipes: tuple[Arc, ...]
    """Straight from an outlet to a unit."""
    at_limit: Mapping[str, str] = field(default_factory=dict)
    """The units whose water leaves right at the limit of this contaminant."""


def may_be_bypassed(unit: Unit) -> bool:
    """Whether more water than it needs would pass the unit unchanged, but for the load."""
    keeps = unit.keeps_temperature or unit.min_inlet_c == unit.outlet_c == unit.max_inlet_c
    return unit.kind == "process" and keeps and not unit.min_flow_t_h and not unit.lost_t_h


def whole_problem(site: Site) -> Problem:
    """With all pipes that no ban rules out, less the recycles that can gain nothing."""
    targets = allowed_targets(site, [*rule_bans(site, {}), *purity_bans(site, {})])
    pipes = [(a, b) for a in targets for b in site.units if b in targets[a]]
    return Problem(site, tuple((a, b) for a, b in pipes if a != b or not may_be_bypassed(site.units[a])))


def _limited_loads(unit: Unit) -> list[str]:
    return [c for c, load in unit.load_g_h.items() if load and unit.max_outlet_ppm[c] < math.inf]


def limiting_flow_t_h(unit: Unit) -> float:
    """Enough even of the dirtiest water that the unit accepts."""
    spans = {c: unit.max_outlet_ppm[c] - unit.max_inlet_ppm[c] for c in _limited_loads(unit)}
    flows = (unit.load_g_h[c] / span if span > 0 else math.inf for c, span in spans.items())
    return max(flows, default=math.inf)


def narrowed(problem: Problem) -> Problem:
    site = problem.site
    units, arcs, at_limit = dict(site.units), dict.fromkeys(problem.pipes), {}
    for unit in filter(may_be_bypassed, site.units.values()):
        name, limited = unit.name, _limited_loads(unit)
        units[name] = replace(unit, max_flow_t_h=min(unit.max_flow_t_h, limiting_flow_t_h(unit)))
        if len(limited) == 1:
            at_limit[name] = limited[0]
        if len(limited) == 1 or units[name].max_flow_t_h < unit.max_flow_t_h:
            feeders = [a for a, b in arcs if b == name]
            receivers = [b for a, b in arcs if a == name]
            arcs |= dict.fromkeys((a, b) for a in feeders for b in receivers)
    return Problem(replace(site, units=units), tuple(arcs), at_limit)


def _leaving_ppm(unit: Unit, outlet: Outlet, c: str, inlet_ppm: float) -> Span:
    """(F·c + load) / (F − loss), which is monotonic in the flow F, at its least and its greatest."""
    if unit.kind != "process":
        ppm = unit.supplied_ppm[c] + (outlet.kept[c] * inlet_ppm if outlet.kept[c] else 0.0)
        return Span(ppm, ppm)
    if inlet_ppm == math.inf:
        return Span(0.0, math.inf)
    excess_g_h = unit.load_g_h[c] + unit.lost_t_h * inlet_ppm
    outflows = (flow - unit.lost_t_h for flow in (unit.least_flow_t_h, unit.max_flow_t_h))
    rises = [excess_g_h / flow if flow > 0 else math.inf if excess_g_h else 0.0 for flow in outflows]
    return Span(max(0.0, inlet_ppm + min(rises)), inlet_ppm + max(rises))


def site_span_ppm(site: Site, c: str) -> Span:
    """What all water lies within. A peak is at an outlet that adds or concentrates the contaminant."""
    units, peaks = site.units.values(), [0.0]
    for unit in units:
        for outlet in unit.outlets:
            if not unit.has_inlet or unit.load_g_h[c] or unit.lost_t_h > 0 or outlet.kept[c] > 1:
                by_inlet = _leaving_ppm(unit, outlet, c, unit.max_inlet_ppm[c] if unit.has_inlet else 0.0)
                peaks.append(min(unit.max_outlet_ppm[c], by_inlet.high))
    if any(unit.kept[c] < 1 or unit.lost_t_h < 0 for unit in units):
        return Span(0.0, max(peaks))
    # Water in a closed loop may be taken to have any concentration that its limits allow.
    figures = [ppm for unit in units for ppm in (unit.max_inlet_ppm[c], unit.max_outlet_ppm[c])]
    figures += [unit.supplied_ppm[c] for unit in site.of_kind("source")]
    return Span(min([*figures, max(peaks)]), max(peaks))


def outlet_spans_ppm(problem: Problem) -> dict[tuple[str, str], Span]:
    """By outlet and contaminant. A mix lies between the cleanest and the dirtiest water that may enter it."""
    site, feeders = problem.site, defaultdict(list)
    spans: dict[tuple[str, str], Span] = {}
    for source, target in problem.pipes:
        feeders[target].append(source)
    for c in site.contaminants:
        known = dict.fromkeys(site.outlets, site_span_ppm(site, c))
        for name, outlet in [*site.outlets.items()] * _SWEEPS:
            unit, arriving = site.units[outlet.unit], [known[a] for a in feeders[outlet.unit]]
            cleanest = min((span.low for span in arriving), default=0.0)
            dirtiest = min(unit.max_inlet_ppm[c], max((span.high for span in arriving), default=0.0))
            high = min(known[name].high, unit.max_outlet_ppm[c], _leaving_ppm(unit, outlet, c, dirtiest).high)
            low = max(known[name].low, _leaving_ppm(unit, outlet, c, cleanest).low)
            known[name] = Span(unit.max_outlet_ppm[c] if problem.at_limit.get(name) == c else low, high)
        spans |= {(name, c): Span(min(span), span.high) for name, span in known.items()}
    return spans

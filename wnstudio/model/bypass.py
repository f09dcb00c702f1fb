"""A narrower problem with the same lower bound.

Water that a process unit does not need can be led around it. Every other unit then gets the same flow and
concentrations as before, no more heat has to be moved, and no more water crosses any line on the map. So a
bound need only cover networks in which no unit takes more than it needs, if it allows those bypasses.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from wnstudio.model.superstructure import Arc
from wnstudio.project.site import Site, Unit


@dataclass(frozen=True)
class Narrowed:
    site: Site
    pipes: tuple[Arc, ...]
    least_outlet_ppm: Mapping[tuple[str, str], float]


def _limited_loads(unit: Unit) -> list[str]:
    return [c for c, load in unit.load_g_h.items() if load and unit.max_outlet_ppm[c] < math.inf]


def limiting_flow_t_h(unit: Unit) -> float:
    """Enough even of the dirtiest water that the unit accepts."""
    spans = {c: unit.max_outlet_ppm[c] - unit.max_inlet_ppm[c] for c in _limited_loads(unit)}
    return max(unit.load_g_h[c] / span if span > 0 else math.inf for c, span in spans.items())


def narrowed(site: Site, pipes: tuple[Arc, ...]) -> Narrowed:
    units, arcs, least_ppm = dict(site.units), dict.fromkeys(pipes), {}
    for unit in site.of_kind("process"):
        name, limited = unit.name, _limited_loads(unit)
        if unit.min_flow_t_h == 0 and unit.outlet_c == unit.min_inlet_c:
            units[name] = replace(unit, max_flow_t_h=min(unit.max_flow_t_h, limiting_flow_t_h(unit)))
            if len(limited) == 1:
                least_ppm[name, limited[0]] = unit.max_outlet_ppm[limited[0]]
            if len(limited) == 1 or units[name] != unit:
                feeders = [a for a, b in arcs if b == name]
                receivers = [b for a, b in arcs if a == name]
                arcs |= dict.fromkeys((a, b) for a in feeders for b in receivers)
        for c, load in unit.load_g_h.items():
            least_ppm.setdefault((name, c), min(load / units[name].max_flow_t_h, unit.max_outlet_ppm[c]))
    return Narrowed(replace(site, units=units), tuple(arcs), least_ppm)

"""What the water of every design must satisfy, whatever its equipment: the model behind the lower bound.

Follow the water of any design through its equipment, and it becomes flows straight from unit to unit, with
the same concentrations at every unit. This is M1 in those flows and in the loads that they carry. It is
linear, because a splitter may share out a contaminant unevenly, and has no bound that the data do not imply.
"""

import math
from dataclasses import replace

from wnstudio.model.base import SKIP, Builder, Expression, total
from wnstudio.model.bypass import Problem, outlet_spans_ppm
from wnstudio.model.heat_levels import Span, media_of, water_spans_c
from wnstudio.model.scales import Scales
from wnstudio.model.superstructure import Superstructure
from wnstudio.model.water import add_flows
from wnstudio.project.limits import limits_of, with_limits
from wnstudio.project.site import Site, Unit

_PRECISION = 1e-5
_EASING = 2e-5


def eased(site: Site) -> Site:
    """With limits that a solver's rounding cannot close. That can only lower a bound.

    A limit that is too faint beside its contaminant's other figures is raised, and all get a little to spare.
    """
    faintest = {c: _PRECISION * ppm for c, ppm in Scales.of(site).high_ppm.items()}
    limits = []
    for limit in limits_of(site):
        # An outlet limit sets the flow of a unit with a load, and that flow is a figure like any other.
        sets_flow = limit.key == "max_outlet_ppm" and site.units[limit.element].load_g_h[limit.contaminant]
        least = faintest[limit.contaminant] if limit.unit == "ppm" and limit.value and not sets_flow else 0.0
        if limit.unit in ("ppm", "t/h", "kg/h", "kW"):
            limits.append(replace(limit, value=max(least, limit.value) * (1 + limit.sign * _EASING)))
    return with_limits(site, limits)


class Relaxed(Builder):
    """The model of the water. `least_utilities` and `least_area` add the heat to it."""

    def __init__(self, problem: Problem) -> None:
        site = problem.site
        super().__init__(site, Superstructure((), (), problem.pipes))
        self.pipes, self.spans_ppm, self.media = problem.pipes, outlet_spans_ppm(problem), media_of(site)
        self.inlet_c, self.outlet_c = water_spans_c(site)
        self.inlets = [name for name, unit in site.units.items() if unit.has_inlet]
        self.mixtures = [key for key, span in self.spans_ppm.items() if not span.is_point]
        """The outlets and contaminants whose concentration is not known beforehand."""
        self.spans_per_t = {u.name: _share_span(u) for u in site.of_kind("process") if _ties_loads(u)}
        """For the units whose loads are tied together: the share of the outflow that 1 t/h is."""
        _add_water(self)
        _add_shares(self)

    def load_scale(self, *key: str) -> float:
        return self.scales.flow_t_h * self.scales.low_ppm[key[-1]]

    def carried_g_h(self, source: str, target: str, c: str) -> Expression:
        if (span := self.spans_ppm[source, c]).is_point:
            return span.high * self.model.flow[source, target]
        return self.model.load_g_h[source, target, c]


def _add_water(b: Relaxed) -> None:
    site = b.site

    def arriving_bounds(name: str, c: str) -> tuple[float, float]:
        return 0.0, site.units[name].max_load_g_h.get(c, math.inf)

    add_flows(b)
    for unit in site.of_kind("treatment") if site.rules.max_treatment_units == 0 else ():
        b.model.throughput[unit.name].setub(0.0)
    loads = [(source, target, c) for source, c in b.mixtures for target in b.receivers[source]]
    arrivals = [(name, c) for name in b.inlets for c in site.contaminants]
    b.variable("load_g_h", loads, b.load_scale)
    b.variable("arriving_g_h", arrivals, b.load_scale, arriving_bounds)
    for by_pipe in (load_at_most, load_at_least):
        b.constrain(by_pipe, loads, b.load_scale)
    for by_inlet in (load_arrives, load_accepted):
        b.constrain(by_inlet, arrivals, b.load_scale)
    b.constrain(load_leaves, b.spans_ppm, b.load_scale)


def load_at_most(b: Relaxed, source: str, target: str, c: str) -> Expression:
    high = b.spans_ppm[source, c].high
    return (
        SKIP
        if high == math.inf
        else b.model.load_g_h[source, target, c] - high * b.model.flow[source, target] <= 0
    )


def load_at_least(b: Relaxed, source: str, target: str, c: str) -> Expression:
    return (
        b.model.load_g_h[source, target, c] - b.spans_ppm[source, c].low * b.model.flow[source, target] >= 0
    )


def load_arrives(b: Relaxed, name: str, c: str) -> Expression:
    return (
        total(b.carried_g_h(source, name, c) for source in b.feeders[name]) == b.model.arriving_g_h[name, c]
    )


def load_accepted(b: Relaxed, name: str, c: str) -> Expression:
    limit = b.site.units[name].max_inlet_ppm[c]
    return SKIP if limit == math.inf else b.model.arriving_g_h[name, c] <= limit * b.model.throughput[name]


def load_leaves(b: Relaxed, name: str, c: str) -> Expression:
    """Water that is lost takes none of it along."""
    outlet = b.site.outlets[name]
    unit, leaving = b.site.units[outlet.unit], total(b.carried_g_h(name, to, c) for to in b.receivers[name])
    if not unit.has_inlet or not (b.receivers[name] and (outlet.kept[c] or b.spans_ppm[name, c].high)):
        return SKIP
    return leaving == outlet.share * outlet.kept[c] * b.model.arriving_g_h[unit.name, c] + unit.load_g_h[c]


def _ties_loads(unit: Unit) -> bool:
    changes = sum(map(bool, unit.load_g_h.values())) + bool(unit.lost_t_h and unit.load_g_h)
    return changes > 1 and unit.least_flow_t_h < unit.max_flow_t_h


def _share_span(unit: Unit) -> Span:
    least, most = (flow - unit.lost_t_h for flow in (unit.least_flow_t_h, unit.max_flow_t_h))
    return Span(1 / most, 1 / least if least > 0 else math.inf)


def _add_shares(b: Relaxed) -> None:
    """A pipe takes the same share of every load that its unit adds, however uneven the splitter is."""
    pipes = [(source, target) for source in b.spans_per_t for target in b.receivers[source]]
    b.variable("share", pipes, 1.0)
    b.constrain(shares_add_up, [name for name in b.spans_per_t if b.receivers[name]])
    for by_pipe in (share_at_least, share_at_most):
        b.constrain(by_pipe, pipes)
    rows = [(*key, end) for key in b.model.load_g_h if key[0] in b.spans_per_t for end in (0, 1)]
    b.constrain(load_follows_share, rows, lambda *key: b.load_scale(key[2]))


def shares_add_up(b: Relaxed, name: str) -> Expression:
    return total(b.model.share[name, target] for target in b.receivers[name]) == 1


def share_at_least(b: Relaxed, source: str, target: str) -> Expression:
    return b.model.share[source, target] - b.spans_per_t[source].low * b.model.flow[source, target] >= 0


def share_at_most(b: Relaxed, source: str, target: str) -> Expression:
    high = b.spans_per_t[source].high
    return (
        SKIP if high == math.inf else b.model.share[source, target] - high * b.model.flow[source, target] <= 0
    )


def load_follows_share(b: Relaxed, source: str, target: str, c: str, end: int) -> Expression:
    """With c at the inlet, a pipe carries c·flow + (load + c·loss)·share, and c lies between two ends."""
    unit, arriving = b.site.units[source], [b.spans_ppm[feeder, c] for feeder in b.feeders[source]]
    cleanest = min((span.low for span in arriving), default=0.0)
    ppm = min(unit.max_inlet_ppm[c], max((span.high for span in arriving), default=0.0) if end else cleanest)
    if ppm == math.inf:
        return SKIP
    added = (unit.load_g_h[c] + ppm * unit.lost_t_h) * b.model.share[source, target]
    return on_its_side(b.model.load_g_h[source, target, c] - ppm * b.model.flow[source, target] - added, end)


def on_its_side(difference: Expression, end: int) -> Expression:
    """Not below the low end, 0, of a span, or not above its high end, 1."""
    return difference <= 0 if end else difference >= 0

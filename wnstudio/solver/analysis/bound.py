"""Lower bounds on the total annual cost of any design. docs/method.md gives the argument for each term.

The cost falls into parts that share nothing: running cost; the capital of treatment and of heat equipment;
the length of pipes; and their connections. Each has its own floor, which a better one may replace.
"""

import math
import time
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from wnstudio.model.bans import rule_bans, unit_pipes
from wnstudio.model.base import Builder
from wnstudio.model.bypass import Narrowed, narrowed
from wnstudio.model.relaxation import (
    bound_model,
    least_area_cost,
    least_piece_cost,
    linear_model,
    model_size,
    unequipped_model,
    within_precision,
)
from wnstudio.project.limits import limits_of, with_limits
from wnstudio.project.site import Site
from wnstudio.solver.analysis.cascades import NOTICEABLE, Cascades
from wnstudio.solver.analysis.rings import Rings
from wnstudio.solver.drafts.traits import is_isothermal
from wnstudio.solver.numerics.linear_program import PyomoProgram
from wnstudio.solver.numerics.scip import ScipModel

_GAP = 2e-5
_EASING = 2e-5
_CEILING = 1.001
"""Far enough above a known cost that a bound which contradicts that cost is seen to."""
# In `model_size`: what can be built and solved in a second, and what fits in memory.
_LINEAR_PER_SECOND, _LINEAR_AT_MOST = 15_000, 300_000
_NONLINEAR_PER_SECOND, _NONLINEAR_AT_MOST = 5_000, 60_000


@dataclass(frozen=True)
class Floors:
    running: float
    capital: float = 0.0
    pipes: float = 0.0
    connections: float = 0.0

    @property
    def total(self) -> float:
        return self.running + self.capital + self.pipes + self.connections


def quick_bound(site: Site) -> float:
    """From the site as a whole, in about a second at most. Infinite if no design exists."""
    return quick_floors(site).total


def _is_argued(site: Site) -> bool:
    """Whether the site has only features for which the terms here have been shown to hold."""
    if site.heat_streams or site.existing or len(site.utilities) > 2 or len(site.discharges) != 1:
        return False
    return not any(utility.exchanger for utility in site.utilities.values()) and not any(
        unit.lost_t_h
        or unit.recovery < 1
        or unit.takes_freshwater
        or unit.existing_flow_t_h
        or (unit.kind != "source" and unit.kind != "discharge" and unit.min_inlet_c != unit.max_inlet_c)
        for unit in site.units.values()
    )


def quick_floors(site: Site) -> Floors:
    if not _is_argued(site):
        return Floors(0.0)
    cascades = Cascades(site)
    if (running := cascades.least_running_cost()) == math.inf:
        return Floors(running)
    capital = _least_treatment_capital(cascades) + _least_utility_equipment(cascades)
    if not site.rules.piping_cost:
        return Floors(running, capital)
    rings = Rings(site)
    pipes = rings.least_cost(cascades.least_inflows_t_h(rings.groups))
    return Floors(running, capital, pipes, site.connection_cost_per_y * _fewest_pipes(cascades))


def _least_treatment_capital(cascades: Cascades) -> float:
    """For one exponent e ≤ 1, Σ a·F^e ≥ (Σ a^(1/e)·F)^e, and the sum in brackets is linear."""
    units = [unit for unit in cascades.site.of_kind("treatment") if unit.capital_cost]
    investment = 0.0
    for exponent in sorted({unit.capital_exponent for unit in units if unit.capital_exponent <= 1}):
        alike = [unit for unit in units if unit.capital_exponent == exponent]
        dearest = max(unit.capital_cost for unit in alike)
        weights = {unit.name: (unit.capital_cost / dearest) ** (1 / exponent) for unit in alike}
        investment += dearest * cascades.least_flow_t_h(weights) ** exponent
    return cascades.site.economics.annualisation_factor * investment


def _least_utility_equipment(cascades: Cascades) -> float:
    duties = {
        "heater": cascades.least_duty_kw(cascades.heating),
        "cooler": cascades.least_duty_kw(cascades.cooling),
    }
    site = cascades.site
    return sum(
        least_piece_cost(site, kind) + least_area_cost(site, kind, kw) for kind, kw in duties.items() if kw
    )


def _fewest_pipes(cascades: Cascades) -> int:
    """Each inlet in use ends a pipe, and each outlet in use begins one. Those of equipment come on top."""
    site = cascades.site

    def is_used(names: list[str]) -> bool:
        return bool(names and cascades.least_flow_t_h(dict.fromkeys(names, 1.0)))

    fresh = [unit.name for unit in site.units.values() if unit.is_freshwater]
    both = len(site.of_kind("process")) + is_used([unit.name for unit in site.of_kind("treatment")])
    inlets = len(site.of_kind("demand")) + is_used([site.discharge.name])
    outlets = len(site.of_kind("source")) - len(fresh) + is_used(fresh)
    return both + max(inlets, outlets)


class LinearRelaxation:
    """Flows from unit to unit, with splitters that may share out a contaminant unevenly."""

    def __init__(self, problem: Narrowed, seconds: float = math.inf) -> None:
        self.problem, builder = problem, linear_model(problem)
        self._program, self._flow_t_h = PyomoProgram(builder.model), builder.scales.flow_t_h
        self._pipes = self._program.columns(builder.model.flow[arc] for arc in problem.pipes)
        self._utilities = self._program.columns(
            [builder.model.hot_utility_kw[""], builder.model.cold_utility_kw[""]]
        )
        number = {name: n for n, name in enumerate(problem.site.units)}
        self._from, self._to = ([number[arc[end]] for arc in problem.pipes] for end in (0, 1))
        self.least_running_cost = self._program.least_of(builder.model.cost.expr, seconds)
        """Infinite if no network meets the limits."""

    def least_utility_cost(self, seconds: float) -> float:
        economics = self.problem.site.economics
        prices = [utility.cost_per_kw_y for utility in (economics.hot_utility, economics.cold_utility)]
        return self._program.least(self._utilities, prices, seconds)

    def least_inflow_t_h(self, group: NDArray[np.bool_], seconds: float) -> float:
        entering = ~group[self._from] & group[self._to]
        least = self._program.least(self._pipes, entering, seconds)
        return least if NOTICEABLE * self._flow_t_h < least < math.inf else 0.0


class _Clock:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return max(0.0, self._end - time.monotonic())


def _least_pipe_cost(cascades: Cascades, relaxation: LinearRelaxation, clock: _Clock) -> float:
    rings = Rings(cascades.site)
    inflows = cascades.least_inflows_t_h(rings.groups)
    for number, group in enumerate(rings.groups):
        if seconds := clock.left:
            inflows[number] = max(inflows[number], relaxation.least_inflow_t_h(group, seconds))
    return rings.least_cost(inflows)


def _dual_bound(builder: Builder, floor: float, ceiling: float, nodes: int, clock: _Clock) -> float:
    """The ceiling only spares work: a design that it cuts off costs more than the bound returned."""
    if ceiling <= floor:
        return floor
    scip = ScipModel(builder.model, min(builder.scales.cost, max(floor, 1e-4 * builder.scales.cost)))
    scip.minimise(nodes=nodes, seconds=clock.left, gap=_GAP, ceiling=ceiling)
    return ceiling if scip.is_infeasible else max(floor, min(scip.dual_bound, ceiling))


def _eased(site: Site) -> Site:
    """Where limits leave no room at all, SCIP's rounding can cut off the one point that meets them."""
    limits = [limit for limit in limits_of(site) if limit.unit in ("ppm", "t/h")]
    return with_limits(site, [replace(k, value=k.value * (1 + k.sign * _EASING)) for k in limits])


def _is_infeasible(problem: Narrowed, nodes: int, clock: _Clock) -> bool:
    return _dual_bound(bound_model(problem), 0.0, math.inf, nodes, clock) == math.inf


def lower_bound(site: Site, known_cost: float, nodes: int, seconds: float) -> float:
    """At least `quick_bound`, and as much more as the seconds allow. Infinite if no design exists.

    `known_cost` is that of any design, or infinite. It does not cap the answer: if the argument or a solver
    is at fault, the bound comes out above it, for the caller to see.
    """
    clock, floors = _Clock(seconds), quick_floors(site)
    size = model_size(site) if _is_argued(site) else 0
    if (
        not _is_argued(site)
        or floors.total == math.inf
        or size > min(_LINEAR_PER_SECOND * seconds, _LINEAR_AT_MOST)
    ):
        return floors.total
    branches = size <= min(_NONLINEAR_PER_SECOND * seconds, _NONLINEAR_AT_MOST)
    coarse = _eased(within_precision(site))
    wide = Narrowed(coarse, unit_pipes(coarse), {})
    relaxation = LinearRelaxation(narrowed(coarse, wide.pipes), clock.left)
    if rule_bans(site, {}) and clock.left > seconds / 2:
        # The narrower problem allows bypasses that the rules may ban, so the wider one can say more.
        other = LinearRelaxation(wide, clock.left / 2)
        if other.least_running_cost > 1.001 * relaxation.least_running_cost:
            relaxation = other
        elif branches and known_cost == math.inf and _is_infeasible(wide, nodes, _Clock(clock.left / 3)):
            return math.inf
    # The cascades often know more of the water, and the flows between units more of the heat.
    cascades = Cascades(site)
    apart = cascades.least_running_cost(with_utilities=False) + relaxation.least_utility_cost(clock.left)
    floors = replace(floors, running=max(floors.running, relaxation.least_running_cost, apart))
    if site.rules.piping_cost and floors.total < math.inf:
        pipes = _least_pipe_cost(cascades, relaxation, _Clock(clock.left / (2 if branches else 1)))
        floors = replace(floors, pipes=max(floors.pipes, pipes))
    if not (branches and clock.left) or floors.total == math.inf:
        return floors.total

    ceiling, piping = _CEILING * known_cost, floors.pipes + floors.connections
    is_bare = site.rules.piping_cost and not site.rules.junctions and is_isothermal(site)
    share = _Clock(clock.left / (2 if is_bare else 1))
    model = bound_model(relaxation.problem)
    bound = piping + _dual_bound(model, floors.running + floors.capital, ceiling - piping, nodes, share)
    if is_bare and bound < math.inf and clock.left:
        # Pipes can then be shared only through a heater, cooler or exchanger that serves no other purpose.
        bare = _dual_bound(unequipped_model(coarse, wide.pipes), bound, ceiling, nodes, clock)
        bound = min(bound + site.economics.exchanger.fixed_cost_per_y, bare)
    return bound

"""Lower bounds on the total annual cost of any design. docs/method.md gives the argument, step by step."""

import math
import time
from dataclasses import replace
from itertools import takewhile

import numpy as np

from wnstudio.model.bans import rule_bans
from wnstudio.model.base import Builder
from wnstudio.model.bypass import Problem, narrowed, whole_problem
from wnstudio.model.exact_water import exact_water_model
from wnstudio.model.heat_levels import Span
from wnstudio.model.least_area import COARSE_STEPS, FINE_STEPS
from wnstudio.model.relaxation import eased
from wnstudio.project.site import Site
from wnstudio.solver.analysis.branching import STALLED_S, Brancher
from wnstudio.solver.analysis.capital import further_pieces_cost
from wnstudio.solver.analysis.cascades import Cascades
from wnstudio.solver.analysis.pipe_network import LARGEST_NETWORK, least_network_cost
from wnstudio.solver.analysis.proof import Groundwork, Leaf, Proof, Tree
from wnstudio.solver.analysis.quick_bound import Floors, budget_per_y, quick_floors
from wnstudio.solver.analysis.relaxed_program import RelaxedProgram
from wnstudio.solver.analysis.rings import Rings
from wnstudio.solver.drafts.traits import needs_heat
from wnstudio.solver.numerics.scip import ScipModel

_GAP = 2e-5
_CEILING = 1.001
"""Far enough above a known cost that a bound which contradicts that cost is seen to."""
_FINE_FROM_S = 1.0
_REACH = 3
"""No more than this multiple of a first estimate is tried to be proven."""
# In `model_size`: what can be built and solved in a second, and what fits in memory.
_LINEAR_PER_SECOND, _LINEAR_AT_MOST = 15_000, 300_000
_NONLINEAR_PER_SECOND, _NONLINEAR_AT_MOST = 5_000, 60_000


class Clock:
    """Counts this thread's own time, so that a busy machine gives a later bound and not a weaker one."""

    def __init__(self, seconds: float) -> None:
        self._end = time.thread_time() + seconds

    def left(self) -> float:
        return max(0.0, self._end - time.thread_time())


def model_size(site: Site) -> int:
    """About the number of terms in the models of the flows, from which their time and memory follow."""
    pairs = len(site.outlets) * sum(unit.has_inlet for unit in site.units.values())
    return pairs * (2 + 6 * len(site.contaminants) + 24 * needs_heat(site))


def quick_proof(site: Site) -> Proof:
    """From the site as a whole, in about a second at most."""
    cascades = Cascades(site)
    return _from_floors(cascades, quick_floors(cascades))


def _needs_s(site: Site) -> float:
    size = model_size(site)
    return size / _LINEAR_PER_SECOND if size <= _LINEAR_AT_MOST else math.inf


def _from_floors(cascades: Cascades, floors: Floors) -> Proof:
    if floors.total == math.inf or floors.yearly_capital > budget_per_y(cascades.site):
        return Proof(math.inf)
    return Proof(floors.total, cascades.targets(), needs_s=_needs_s(cascades.site))


def lower_bound(site: Site, known_cost: float, nodes: int, seconds: float) -> float:
    return prove(site, known_cost, nodes, seconds).cost


def prove(site: Site, known_cost: float, nodes: int, seconds: float, earlier: Proof | None = None) -> Proof:
    """At least `quick_proof` and the `earlier` proof, and as much more as the nodes and seconds allow.

    `known_cost` is that of any design, or infinite. It does not cap the answer: if the argument or a solver
    is at fault, the bound comes out above it, for the caller to see.
    """
    clock, cascades, size = Clock(seconds), Cascades(site), model_size(site)
    floors = quick_floors(cascades)
    if not (earlier and earlier.groundwork and earlier.groundwork.fingerprint == site.fingerprint):
        earlier = _from_floors(cascades, floors)
    if seconds <= earlier.needs_s:
        return earlier
    whole, ceiling = whole_problem(eased(site)), _CEILING * known_cost
    suits_scip = size <= min(_NONLINEAR_PER_SECOND * seconds, _NONLINEAR_AT_MOST) and bool(whole.pipes)
    if (
        suits_scip
        and known_cost == math.inf
        and _has_no_water_network(whole, floors.running, nodes, Clock(seconds / 3))
    ):
        return Proof(math.inf)
    is_exact = suits_scip and not needs_heat(site)
    share = Clock(clock.left() / (6 if is_exact else 1))
    proof = _branched(whole, cascades, floors, earlier, ceiling, nodes, share)
    if is_exact and proof.cost < ceiling and proof.groundwork:
        piping = max(floors.pipes + floors.connections, proof.groundwork.piping)
        problem = narrowed(whole) if proof.groundwork.is_narrowed else whole
        cost = _without_heat(problem, whole, piping, Span(proof.cost, ceiling), nodes, clock)
        proof = replace(proof, cost=max(proof.cost, cost), needs_s=_needs_s(site))
    return proof


def _groundwork(whole: Problem, cascades: Cascades, floors: Floors, nodes: int, clock: Clock) -> Groundwork:
    """From the water alone."""
    steps = FINE_STEPS if clock.left() > _FINE_FROM_S else COARSE_STEPS
    site, relaxed, is_narrowed = cascades.site, RelaxedProgram(narrowed(whole)), True
    running = relaxed.program.least_of(relaxed.running, STALLED_S)
    if rule_bans(site, {}):
        # The narrower problem allows bypasses that the rules may ban, so the whole one can say more.
        other = RelaxedProgram(whole)
        if other.program.least_of(other.running, STALLED_S) > 1.001 * running:
            relaxed, is_narrowed = other, False
    piping = floors.connections
    if site.rules.piping_cost and site.units:
        piping += _least_new_pipes(relaxed, cascades, nodes, Clock(clock.left() / 2))
    return Groundwork(site.fingerprint, is_narrowed, relaxed.telling_levels(), steps, piping)


def _least_new_pipes(relaxed: RelaxedProgram, cascades: Cascades, nodes: int, clock: Clock) -> float:
    rings = Rings(cascades.site)
    inflows, is_small = cascades.least_inflows_t_h(rings.groups), len(rings.places) <= LARGEST_NETWORK
    # Only the rings that come out with a width matter. One water network shows how much each could get.
    found = relaxed.program.solution()
    most = (
        np.array([found[0][relaxed.pipes_into(group)].sum() for group in rings.groups]) if found else inflows
    )
    while clock.left():
        hopeful = most > 1.001 * inflows
        if not is_small:
            hopeful &= rings.widths_m(rings.new_prices(np.maximum(most, inflows))) > 0
        if not hopeful.any():
            break
        for number in takewhile(lambda _: clock.left(), np.flatnonzero(hopeful)):
            most[number] = inflows[number] = max(
                inflows[number], relaxed.least_inflow_t_h(rings.groups[number])
            )
    if is_small:
        return least_network_cost(RelaxedProgram(relaxed.problem), rings, inflows, nodes, clock.left)
    return rings.least_cost(inflows, with_pumping=False)


def heated_program(whole: Problem, groundwork: Groundwork) -> RelaxedProgram:
    """With all but the capital. Each round builds the same, so that the leaves keep their meaning."""
    relaxed = RelaxedProgram(narrowed(whole) if groundwork.is_narrowed else whole)
    relaxed.add_rooms(groundwork.levels)
    relaxed.add_utilities()
    return relaxed


def _branched(
    whole: Problem,
    cascades: Cascades,
    floors: Floors,
    earlier: Proof,
    ceiling: float,
    nodes: int,
    clock: Clock,
) -> Proof:
    site, targets, tree = cascades.site, earlier.targets, earlier.tree
    groundwork = earlier.groundwork or _groundwork(whole, cascades, floors, nodes, clock)
    relaxed = heated_program(whole, groundwork)
    if tree is None:
        targets = targets.raised_to(relaxed.cascades.targets(STALLED_S))
    apart = groundwork.piping + further_pieces_cost(site)
    if (budget := budget_per_y(site) - apart) < 0:
        return Proof(math.inf)
    relaxed.add_capital(budget, groundwork.steps)
    brancher = relaxed.brancher()
    if tree is None:
        tree = _root(relaxed, brancher, ceiling - apart, budget)
    tree = brancher.grow(tree, nodes, clock.left)
    needs_s = _needs_s(site) if tree.can_rise else math.inf
    return Proof(max(earlier.cost, apart + tree.bound), targets, groundwork, tree, needs_s)


def _root(relaxed: RelaxedProgram, brancher: Brancher, ceiling: float, budget: float) -> Tree:
    """A chord needs a largest size. That follows from the budget, or a ceiling that then caps the bound."""
    running, concave = brancher.solve({}), relaxed.concave_costs
    if not (found := relaxed.program.solution()):
        return Tree((), running)
    estimate = running + sum(each.law.cost(found[0][each.size]) for each in concave)
    if budget < math.inf and ceiling == math.inf:
        room = budget  # with no cap, so that it can be proven that no design exists
    elif (ceiling := min(ceiling, _REACH * estimate)) > running:
        room = min(budget, ceiling - running)
    else:
        return Tree((), running)
    return Tree((Leaf(running, dict(enumerate(each.span_within(room) for each in concave))),), ceiling)


def _dual_bound(b: Builder, span: Span, nodes: int, clock: Clock, gap: float = _GAP) -> float:
    """The low end is about the answer's size. The high end only spares work, and caps the answer."""
    if span.high <= 0:
        return 0.0
    scip = ScipModel(b.model, min(b.scales.cost, max(span.low, 1e-4 * b.scales.cost)))
    scip.minimise(nodes=nodes, seconds=clock.left(), gap=gap, ceiling=span.high)
    return span.high if scip.is_infeasible else max(0.0, min(scip.dual_bound, span.high))


def _has_no_water_network(problem: Problem, floor: float, nodes: int, clock: Clock) -> bool:
    """SCIP may stop at the first network that it finds."""
    return (
        _dual_bound(exact_water_model(problem, False), Span(floor, math.inf), nodes, clock, 1e6) == math.inf
    )


def _without_heat(
    problem: Problem, whole: Problem, piping: float, span: Span, nodes: int, clock: Clock
) -> float:
    """SCIP's bound for a site at one temperature, where the model of the water is nearly all there is."""
    site = whole.site
    is_bare = site.rules.piping_cost and not site.rules.junctions and site.existing is None
    share, rest = Clock(clock.left() / (2 if is_bare else 1)), Span(span.low - piping, span.high - piping)
    bound = piping + _dual_bound(exact_water_model(problem, False), rest, nodes, share)
    if is_bare and bound < span.high and clock.left():
        # Pipes can then be shared only through a heater, cooler or exchanger that serves no other purpose.
        piece = min(site.exchanger_law(key).fixed_cost_per_y for key in (None, *site.utilities))
        bare = _dual_bound(exact_water_model(whole, True), span, nodes, clock)
        bound = max(bound, min(bound + piece, bare))
    return bound

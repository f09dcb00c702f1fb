"""Holds a verified design against the relaxation behind the lower bound."""

import math
from dataclasses import astuple
from random import Random

from tests.random_plants import plant_around_a_design
from tests.random_sites import scaled, scaled_design, site_around_a_design
from wnstudio.model.bypass import may_be_bypassed, narrowed, whole_problem
from wnstudio.model.heat_levels import Span
from wnstudio.model.least_area import COARSE_STEPS
from wnstudio.model.relaxation import eased
from wnstudio.network.interplant import outlet_to_unit_flows
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site
from wnstudio.solver.analysis.bound import prove
from wnstudio.solver.analysis.capital import further_pieces_cost
from wnstudio.solver.analysis.obstacles import find_obstacles
from wnstudio.solver.analysis.quick_bound import budget_per_y
from wnstudio.solver.analysis.relaxed_program import RelaxedProgram

ROUNDING = 1e-6


def random_design(seed):
    """A site and a design that no solver made. Most draw on all features, and one in three is scaled."""
    project, design = (plant_around_a_design if seed % 4 else site_around_a_design)(seed)
    rng = Random(f"magnitudes {seed}")
    magnitudes = [10 ** rng.uniform(-most, most) if seed % 3 == 0 else 1 for most in (6, 6, 3)]
    site = Site.of(scaled(project, *magnitudes))
    return site, verify(site, scaled_design(design, magnitudes[2]))


def _around(value, share=ROUNDING):
    return Span(value * (1 - share), value * (1 + share))


def cost_in_relaxation(site, verified, problem, is_narrowed=False, area_share=1.0, steps=COARSE_STEPS):
    """The least cost of the program at the design's flows, duties, concentrations and sizes.

    It is infinite if those break any of its rows, and no number if the solver fails.
    The narrowed problem leads water around some units, so
    their flows and concentrations, and all pipes, are left to the program.
    """
    relaxed = RelaxedProgram(problem)
    relaxed.add_rooms(
        (c, k) for c, room in relaxed.cascades.rooms.items() for k in range(len(room.levels_ppm))
    )
    relaxed.add_utilities()
    relaxed.add_capital(budget_per_y(site), steps)
    program, flows = relaxed.program, outlet_to_unit_flows(verified)
    idle = [(a, b) for a, b in flows if a == b and may_be_bypassed(site.units[a])]
    if flows.keys() - {*problem.pipes, *idle}:
        return math.inf

    def hold(column, value):
        program.add_row([column], [1.0], *_around(value), value or 1.0)

    for column, arc in () if is_narrowed else zip(relaxed.pipes, problem.pipes, strict=True):
        hold(column, flows.get(arc, 0.0))
    through = {
        name: verified.states[name].flow_t_h if name in verified.states else 0.0 for name in site.units
    }
    for column, (name, unit) in zip(relaxed.cascades.flows, site.units.items(), strict=True):
        if not may_be_bypassed(unit):
            hold(column, through[name])
    duties = {(use.side, use.name): use.duty_kw for use in verified.utilities}
    for column, medium in zip(relaxed.cascades.duties, relaxed.b.media, strict=True):
        if medium.utility and relaxed.areas:
            hold(column, duties.get(medium.utility, 0.0))

    areas = areas_m2(verified)
    sizes = [through[name] for name in relaxed.treatments] + [
        area_share * areas.get(k, 0) for k in relaxed.areas
    ]
    added = (max(0.0, size - each.law.free) for size, each in zip(sizes, relaxed.concave_costs, strict=True))
    spans = [Span(size, size * (1 + ROUNDING)) for size in added]
    splitters = relaxed.splitters()
    for (outlet, c), splitter in splitters.items():
        if outlet not in verified.states or (
            is_narrowed and may_be_bypassed(site.units[site.outlets[outlet].unit])
        ):
            spans.append(splitter.whole)
        else:
            state = verified.states[outlet]
            outflow = state.outflow_t_h - (flows[outlet, outlet] if (outlet, outlet) in idle else 0.0)
            low, high = _around(state.outlet_ppm[c] if c else 1 / outflow, 10 * ROUNDING)
            spans.append(Span(max(low, splitter.whole.low), min(high, splitter.whole.high)))
    cost = relaxed.brancher().solve(dict(enumerate(spans)))
    return cost if cost == math.inf or program.solution() else math.nan


def areas_m2(verified):
    """By utility, and under None of the exchangers."""
    areas = {}
    for each in verified.heat_transfers:
        sides = (("hot", each.hot), ("cold", each.cold))
        key = next(((kind, side.name) for kind, side in sides if side.medium == "utility"), None)
        areas[key] = areas.get(key, 0.0) + each.area_m2
    return areas


def contradictions(site, verified, nodes=20):
    """Each way in which the design shows the bound to be false. The bound is told no cost."""
    cost, whole = verified.total_annual_cost, whole_problem(eased(site))
    proof = prove(site, math.inf, nodes, 1.0)
    apart = further_pieces_cost(site) + (proof.groundwork.piping if proof.groundwork else 0.0)
    claims = {
        "bound": (proof.cost, cost),
        "whole problem": (apart + cost_in_relaxation(site, verified, whole), cost),
        "obstacles": (len(find_obstacles(site)), 0),
    }
    if (narrow := narrowed(whole)) != whole:
        claims["narrowed problem"] = (apart + cost_in_relaxation(site, verified, narrow, True), cost)
    figures = (verified.freshwater_t_h, verified.hot_utility_kw, verified.cold_utility_kw)
    claims |= zip(
        ("freshwater", "heating", "cooling"), zip(astuple(proof.targets), figures, strict=True), strict=True
    )
    return [
        f"{name}: {claim:.8g} against {real:.8g}"
        for name, (claim, real) in claims.items()
        if not claim <= real * (1 + ROUNDING)
    ]

"""The least that the new pipes of a small site can cost, if all water that runs one way shares one pipe.

The rings know only that water must enter each group. Here the pipes must also balance at every place, and
carry into all groups the flows of one and the same water network.
"""

import math
from collections.abc import Callable

import numpy as np

from wnstudio.model.heat_levels import Span
from wnstudio.solver.analysis.branching import Brancher, ConcaveCost
from wnstudio.solver.analysis.capital import pipe_law
from wnstudio.solver.analysis.proof import Leaf, Tree
from wnstudio.solver.analysis.relaxed_program import RelaxedProgram
from wnstudio.solver.analysis.rings import Rings
from wnstudio.solver.numerics.linear_program import Vector

LARGEST_NETWORK = 7
"""In places. Beyond that, branching on each run adds little to the rings."""
_REACH = 2
"""No more than this multiple of the rings' floor is tried to be proven."""


def least_network_cost(
    relaxed: RelaxedProgram, rings: Rings, inflows_t_h: Vector, nodes: int, seconds_left: Callable[[], float]
) -> float:
    """`relaxed` has the water alone, and is used up. `inflows_t_h` has the least flow into each ring."""
    site, program, typical = relaxed.site, relaxed.program, relaxed.b.scales.flow_t_h
    if not (floor := rings.least_cost(inflows_t_h, with_pumping=False)):
        return 0.0
    runs = np.argwhere(np.isfinite(rings.metres) & ~np.eye(len(rings.metres), dtype=bool))
    (starts, ends), metres = runs.T, rings.metres[tuple(runs.T)]
    flows = np.array(program.add_columns(len(runs), typical))
    laws = [pipe_law(site, rings.standing_t_h[start, end]) for start, end in runs]
    costs = [
        ConcaveCost(program, law, {flow: 1.0}, typical, m)
        for law, flow, m in zip(laws, flows, metres, strict=True)
    ]
    cost_columns = np.array([each.cost for each in costs])
    for place, name in enumerate(rings.places):
        terms = dict(zip(flows, 1.0 * (ends == place) - (starts == place), strict=True))
        lost = site.units[name].lost_t_h if name in site.units else 0.0
        if unit := site.units.get(name):
            terms[relaxed.cascades.flows[place]] = unit.has_outlet - unit.has_inlet
        program.add_row(list(terms), list(terms.values()), lost, lost, typical)
    for members, price in zip(rings.members, rings.new_prices(inflows_t_h), strict=True):
        enters, needed = ~members[starts] & members[ends], relaxed.pipes_into(members[: len(site.units)])
        factors = [1.0] * enters.sum() + [-1.0] * len(needed)
        program.add_row([*flows[enters], *needed], factors, 0.0, math.inf, typical)
        if price:
            program.add_row(cost_columns[enters], np.ones(enters.sum()), price, math.inf, price)
    ceiling = _REACH * floor
    spans: dict[int, Span] = {
        n: each.span_within(ceiling / m if m else math.inf)
        for n, (each, m) in enumerate(zip(costs, metres, strict=True))
    }
    brancher = Brancher(program, dict(zip(cost_columns, metres, strict=True)), costs)
    return brancher.grow(Tree((Leaf(floor, spans),), ceiling), nodes, seconds_left).bound

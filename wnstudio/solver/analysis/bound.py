"""A lower bound on the total annual cost of any design. docs/method.md gives the argument."""

import math
import time
from collections.abc import Iterator
from itertools import combinations, takewhile

import highspy
import networkx as nx
import numpy as np

from wnstudio.model.bans import rule_bans
from wnstudio.model.base import Builder
from wnstudio.model.bypass import Narrowed, narrowed
from wnstudio.model.relaxation import bound_model, linear_model, unequipped_model
from wnstudio.network.costs import pipe_cost_per_m_y
from wnstudio.project.economics import T_H_PER_KG_S
from wnstudio.project.site import Site
from wnstudio.solver.drafts.allowed_pipes import unit_pipes
from wnstudio.solver.drafts.traits import is_isothermal
from wnstudio.solver.numerics.compiled import CompiledModel, Vector
from wnstudio.solver.numerics.scip import ScipModel

_ALL_GROUPS_UP_TO = 7
_BALLS_UP_TO = 16
_LP_MARGIN = 1 - 1e-6
_PRIMAL = 4
_GAP = 2e-5


def _highs() -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1}.items():
        highs.setOptionValue(name, value)
    return highs


class LinearRelaxation:
    def __init__(self, site: Site, narrow: bool = True) -> None:
        self.problem = narrowed(site, unit_pipes(site)) if narrow else Narrowed(site, unit_pipes(site), {})
        builder = linear_model(self.problem)
        self._model = model = CompiledModel(builder.model)
        self._flows = model.positions(builder.model.flow)
        local, columns = model.linearisation, len(model.scale)
        local.evaluate(np.zeros(columns), model.parameters)
        self._highs = _highs()
        self._highs.passModel(
            *(columns, len(local.rows), len(local.entries)),
            *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(local.gradient, model.lower, model.upper),
            *(model.row_lower - local.rows, model.row_upper - local.rows),
            np.searchsorted(local.entry_column, np.arange(columns)).astype(np.int32),
            *(local.entry_row.astype(np.int32), local.entries, np.zeros(columns, dtype=np.int32)),
        )
        self.least_running_cost = self._least(local.gradient) * model.cost_scale
        """Infinite if no network meets the limits."""
        self._highs.setOptionValue("simplex_strategy", _PRIMAL)  # from here on, only the costs change

    def _least(self, costs: Vector) -> float:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self._highs.run()
        status = self._highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return max(0.0, float(self._highs.getObjectiveValue()) * _LP_MARGIN)
        return math.inf if status == highspy.HighsModelStatus.kInfeasible else 0.0

    def least_inflow_t_h(self, group: frozenset[str]) -> float:
        costs = np.zeros(len(self._model.scale))
        costs[self._flows] = [a not in group and b in group for a, b in self.problem.pipes]
        least = self._least(costs)
        # The cost law is steep near zero, where a solver's rounding must not count as water.
        return float(least * self._model.scale[self._flows[0]]) if 1e-6 < least < math.inf else 0.0


def _groups(site: Site) -> Iterator[frozenset[str]]:
    """Sets of elements around which to draw a ring. Any choice is valid; close neighbours give the most."""
    names = list(site.units)

    def metres(a: str, b: str) -> float:
        distance = site.distance_m(a, b)
        return math.inf if distance is None else distance

    if len(names) <= _ALL_GROUPS_UP_TO:
        for size in range(1, len(names)):
            yield from map(frozenset, combinations(names, size))
        return
    for name in names:
        nearest = sorted(names, key=lambda other: (other != name, metres(name, other)))
        sizes = range(1, len(names)) if len(names) <= _BALLS_UP_TO else (1,)
        yield from (frozenset(nearest[:size]) for size in sizes)
    clusters = nx.utils.UnionFind(names)
    for a, b in sorted(combinations(names, 2), key=lambda pair: metres(*pair)):
        if clusters[a] != clusters[b]:
            clusters.union(a, b)
            yield frozenset(name for name in names if clusters[name] == clusters[a])


def _least_cost_per_m_y(site: Site, flow_t_h: float) -> float:
    """Of pipes side by side that together carry this flow."""
    law = site.economics.piping
    if law.exponent <= 1:
        return pipe_cost_per_m_y(site, flow_t_h)
    return law.fixed_cost_per_m_y + law.pumping_cost_per_m_y * flow_t_h / T_H_PER_KG_S


def least_piping_cost(site: Site, relaxation: LinearRelaxation, seconds: float) -> float:
    """Gives each ring a width, so that those which a pipe enters are together no wider than it is long."""
    if not site.rules.piping_cost:
        return 0.0
    everything = frozenset(site.units)
    groups = dict.fromkeys(side for group in _groups(site) for side in (group, everything - group))
    deadline = time.monotonic() + seconds
    in_time = takewhile(lambda _: time.monotonic() < deadline, groups)
    flows = {group: flow for group in in_time if (flow := relaxation.least_inflow_t_h(group))}
    if not flows:
        return 0.0
    highs = _highs()
    widths = {group: highs.addVariable(obj=-_least_cost_per_m_y(site, flow)) for group, flow in flows.items()}
    for a, source in site.units.items():
        for b, target in site.units.items():
            crossed = [width for group, width in widths.items() if b in group and a not in group]
            if crossed and target.has_inlet and source.kind != "discharge":
                highs.addConstr(highs.qsum(crossed) <= site.distance_m(a, b))
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return -float(highs.getObjectiveValue()) * _LP_MARGIN if solved else 0.0


def _dual_bound(builder: Builder, ceiling: float, nodes: int, seconds: float) -> float:
    """The ceiling only spares work: a design that it cuts off costs more than the bound returned."""
    scip = ScipModel(builder.model)
    scip.minimise(nodes=nodes, seconds=seconds, gap=_GAP, ceiling=ceiling)
    return ceiling if scip.is_infeasible else min(max(0.0, scip.dual_bound), ceiling)


def lower_bound(site: Site, known_cost: float, nodes: int, seconds: float) -> float:
    """Infinite if no design exists. `known_cost` is that of any design, or infinite."""
    relaxation = LinearRelaxation(site)
    if rule_bans(site, {}):
        # The narrower problem allows bypasses that the rules may ban, so the wider one can say more.
        wide = LinearRelaxation(site, narrow=False)
        if wide.least_running_cost > 1.001 * relaxation.least_running_cost:
            relaxation = wide
        elif known_cost == math.inf == _dual_bound(bound_model(wide.problem), math.inf, nodes, seconds):
            return math.inf
    if relaxation.least_running_cost == math.inf:
        return math.inf
    piping, ceiling = least_piping_cost(site, relaxation, seconds), known_cost * (1 + 1e-3)
    rest = _dual_bound(bound_model(relaxation.problem), max(0.0, ceiling - piping), nodes, seconds)
    bound = piping + max(rest, relaxation.least_running_cost)
    if site.rules.piping_cost and not site.rules.junctions and is_isothermal(site) and bound < math.inf:
        # Pipes can then be shared only through a heater, cooler or exchanger that serves no other purpose.
        equipped = bound + site.economics.exchanger.fixed_cost_per_y
        bare = _dual_bound(unequipped_model(site, unit_pipes(site)), ceiling, nodes, seconds)
        bound = max(bound, min(equipped, bare))
    return bound

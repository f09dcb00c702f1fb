"""The cascades and the flows from unit to unit as one linear program: steps 6 to 10 of docs/method.md."""

import math

import numpy as np
from numpy.typing import NDArray

from wnstudio.model.bypass import Problem
from wnstudio.model.least_area import Transport
from wnstudio.model.least_utilities import add_least_utilities
from wnstudio.model.relaxation import Relaxed
from wnstudio.network.costs import pumping_per_m_y
from wnstudio.project.site import UtilityKey
from wnstudio.solver.analysis.branching import STALLED_S, ConcaveCost, Splitter
from wnstudio.solver.analysis.capital import CostLaw, area_law, treatment_law
from wnstudio.solver.analysis.cascades import NOTICEABLE, Cascades
from wnstudio.solver.analysis.rings import Rings
from wnstudio.solver.drafts.traits import needs_heat

_LEVELS = 32


class RelaxedProgram:
    """It begins with the water, and grows in the order of the methods. Each stage can be solved."""

    def __init__(self, problem: Problem) -> None:
        self.site, self.cascades, self.b = problem.site, Cascades(problem.site, _LEVELS), Relaxed(problem)
        self.program, model, scales = self.cascades.program, self.b.model, self.b.scales
        self.program.add(model)
        for name, column in zip(self.site.units, self.cascades.flows, strict=True):
            self._equate(model.throughput[name], {column: 1.0}, scales.flow_t_h)
        for (name, c), terms in self.cascades.arriving_g_h.items():
            self._equate(model.arriving_g_h[name, c], terms, scales.flow_t_h * scales.high_ppm[c])
        self.pipes = self.program.numbers(model.flow[arc] for arc in problem.pipes)
        self.running = self.cascades.running_prices()
        self.pumping: dict[int, float] = {}
        self.treatments: dict[str, ConcaveCost] = {}
        self.areas: dict[UtilityKey | None, ConcaveCost] = {}

    def _equate(self, variable: object, terms: dict[int, float], scale: float) -> None:
        columns = [*terms, *self.program.numbers([variable])]
        self.program.add_row(columns, [*terms.values(), -1.0], 0.0, 0.0, scale)

    def least_inflow_t_h(self, group: NDArray[np.bool_]) -> float:
        inside, outlets = dict(zip(self.site.units, group, strict=True)), self.site.outlets
        entering = [inside[target] and not inside[outlets[source].unit] for source, target in self.b.pipes]
        least = self.program.least(self.pipes, entering, STALLED_S)
        return least if NOTICEABLE * self.b.scales.flow_t_h < least < math.inf else 0.0

    def add_utilities(self) -> None:
        if needs_heat(self.site):
            add_least_utilities(self.b)
            self.program.add(self.b.model)
            for m, column in enumerate(self.cascades.duties):
                self._equate(self.b.model.duty_kw[m], {column: 1.0}, self.b.scales.duty_kw)

    def add_capital(self, budget_per_y: float) -> None:
        """Pumping comes with it, along the shortest way."""
        site, scales, program = self.site, self.b.scales, self.program
        for unit, column in zip(site.units.values(), self.cascades.flows, strict=True):
            if (law := treatment_law(site, unit)).factor:
                self.treatments[unit.name] = ConcaveCost(program, law, {column: 1.0}, scales.flow_t_h)
        if needs_heat(site):
            areas = Transport(self.b).areas_m2
            program.add(self.b.model)
            typical_m2 = scales.duty_kw / (site.economics.water_film_kw_m2_k * scales.kelvin)
            laws: dict[UtilityKey | None, CostLaw] = {key: area_law(site, key) for key in areas}
            for key, law in laws.items():
                if law.fixed or law.factor:
                    self.areas[key] = ConcaveCost(program, law, program.terms(areas[key]), typical_m2)
        if budget_per_y < math.inf and (columns := [each.cost for each in self.concave_costs]):
            program.add_row(columns, np.ones(len(columns)), -math.inf, budget_per_y, scales.cost)
        if self.pipes and (price := pumping_per_m_y(site, 1.0)):
            metres = Rings(site).shortest_m()
            for column, (source, target) in zip(self.pipes, self.b.pipes, strict=True):
                self.pumping[column] = price * metres[site.outlets[source].unit, target]

    @property
    def concave_costs(self) -> list[ConcaveCost]:
        return [*self.treatments.values(), *self.areas.values()]

    @property
    def prices(self) -> dict[int, float]:
        """The whole cost, but for new pipes and their connections."""
        return self.running | self.pumping | {each.cost: 1.0 for each in self.concave_costs}

    def splitters(self) -> dict[tuple[str, str], Splitter]:
        """By outlet and contaminant."""
        b, model, numbers, found = self.b, self.b.model, self.program.numbers, {}
        for source, c in b.mixtures:
            keys, span = [(source, target, c) for target in b.receivers[source]], b.spans_ppm[source, c]
            if len(keys) > 1 and span.high < math.inf:
                columns = (
                    numbers(model.flow[key[:2]] for key in keys),
                    numbers(model.load_g_h[k] for k in keys),
                )
                rows = (
                    numbers(model.load_at_least[k] for k in keys),
                    numbers(model.load_at_most[k] for k in keys),
                )
                found[source, c] = Splitter(self.program, span, columns, rows, b.scales.low_ppm[c])
        return found

"""The cascades and the flows from unit to unit as one linear program: steps 6 to 12 of docs/method.md."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import compress, groupby
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from wnstudio.model.bypass import Problem
from wnstudio.model.heat_levels import Span
from wnstudio.model.least_area import COARSE_STEPS, Transport
from wnstudio.model.least_utilities import add_least_utilities
from wnstudio.model.relaxation import Relaxed
from wnstudio.network.costs import pumping_per_m_y
from wnstudio.project.site import UtilityKey
from wnstudio.solver.analysis.branching import STALLED_S, Brancher, ConcaveCost, Splitter
from wnstudio.solver.analysis.capital import CostLaw, area_law, treatment_law
from wnstudio.solver.analysis.cascades import NOTICEABLE, Cascades
from wnstudio.solver.analysis.proof import RoomLevel
from wnstudio.solver.analysis.rings import Rings
from wnstudio.solver.analysis.unit_rooms import add_unit_rooms
from wnstudio.solver.drafts.traits import needs_heat

_LEVELS, _ROOM_LEVELS, _MOST_PIPE_LOADS = 32, 10, 500


class RelaxedProgram:
    """It begins with the water, and grows in the order of the methods. Each stage can be solved."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.site = problem, problem.site
        self.cascades, self.b = Cascades(problem.site, _LEVELS), Relaxed(problem)
        self.program, model, scales = self.cascades.program, self.b.model, self.b.scales
        self.program.add(model)
        for name, column in zip(self.site.units, self.cascades.flows, strict=True):
            self._equate(model.throughput[name], {column: 1.0}, scales.flow_t_h)
        for (name, c), terms in self.cascades.arriving_g_h.items():
            self._equate(model.arriving_g_h[name, c], terms, scales.flow_t_h * scales.high_ppm[c])
        self.pipes = self.program.numbers(model.flow[arc] for arc in problem.pipes)
        number = {name: n for n, name in enumerate(self.site.units)}
        self._sources = [number[self.site.outlets[source].unit] for source, _ in problem.pipes]
        self._targets = [number[target] for _, target in problem.pipes]
        self.running = self.cascades.running_prices()
        self.pumping: dict[int, float] = {}
        self.treatments: dict[str, ConcaveCost] = {}
        self.areas: dict[UtilityKey | None, ConcaveCost] = {}

    def _equate(self, variable: object, terms: dict[int, float], scale: float) -> None:
        columns = [*terms, *self.program.numbers([variable])]
        self.program.add_row(columns, [*terms.values(), -1.0], 0.0, 0.0, scale)

    def pipes_into(self, group: NDArray[np.bool_]) -> list[int]:
        """The columns of the flows that enter this group of units."""
        return list(compress(self.pipes, ~group[self._sources] & group[self._targets]))

    def least_inflow_t_h(self, group: NDArray[np.bool_]) -> float:
        least = self.program.least_of(dict.fromkeys(self.pipes_into(group), 1.0), STALLED_S)
        return least if NOTICEABLE * self.b.scales.flow_t_h < least < math.inf else 0.0

    def add_rooms(self, levels: Iterable[RoomLevel]) -> dict[int, RoomLevel]:
        """Returns the level of each row that balances a unit's room."""
        rows: dict[int, RoomLevel] = {}
        for c, chosen in groupby(sorted(levels), key=itemgetter(0)):
            added = add_unit_rooms(self.program, self.b, c, self.cascades.rooms[c], [k for _, k in chosen])
            rows |= {row: (c, level) for row, level in added.items()}
        return rows

    def telling_levels(self) -> tuple[RoomLevel, ...]:
        """The few levels at which the units' rooms are worth the most. This uses the program up."""
        rooms = self.cascades.rooms
        if not 0 < len(self.pipes) * len(rooms) <= _MOST_PIPE_LOADS:
            return ()
        before = self.program.least_of(self.running, STALLED_S)
        rows = self.add_rooms((c, k) for c, room in rooms.items() for k in range(len(room.levels_ppm)))
        after, worth = self.program.least_of(self.running, STALLED_S), Counter[RoomLevel]()
        if after > 1.001 * before and (found := self.program.solution()):
            for row, (c, k) in rows.items():
                worth[c, k] += abs(found[1][row]) * rooms[c].levels_ppm[k]
        return tuple(level for level, price in worth.most_common(_ROOM_LEVELS) if price)

    def add_utilities(self) -> None:
        if needs_heat(self.site):
            add_least_utilities(self.b)
            self.program.add(self.b.model)
            for m, column in enumerate(self.cascades.duties):
                self._equate(self.b.model.duty_kw[m], {column: 1.0}, self.b.scales.duty_kw)

    def add_capital(self, budget_per_y: float, steps: int = COARSE_STEPS) -> None:
        """Pumping comes with it, along the shortest way."""
        site, scales, program = self.site, self.b.scales, self.program
        for unit, column in zip(site.units.values(), self.cascades.flows, strict=True):
            if (law := treatment_law(site, unit)).factor:
                self.treatments[unit.name] = ConcaveCost(program, law, {column: 1.0}, scales.flow_t_h)
        if needs_heat(site):
            areas = Transport(self.b, steps).areas_m2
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

    def splitters(self) -> dict[tuple[str, str | None], Splitter]:
        """By outlet and contaminant, or with None for the shares of the outlet's pipes."""
        b, model, numbers = self.b, self.b.model, self.program.numbers
        loads = (model.load_g_h, model.load_at_least, model.load_at_most)
        shares = (model.share, model.share_at_least, model.share_at_most)
        spans: dict[tuple[str, str | None], Span] = {key: b.spans_ppm[key] for key in b.mixtures}
        spans |= {(name, None): span for name, span in b.spans_per_t.items()}
        found = {}
        for (source, c), span in spans.items():
            pipes = [(source, target) for target in b.receivers[source]]
            if len(pipes) > 1 and span.high < math.inf:
                keys = pipes if c is None else [(*pipe, c) for pipe in pipes]
                carried, low, high = (
                    numbers(each[k] for k in keys) for each in (shares if c is None else loads)
                )
                flows, finest = (
                    numbers(model.flow[pipe] for pipe in pipes),
                    b.scales.low_ppm[c] if c else span.high,
                )
                found[source, c] = Splitter(self.program, span, (flows, carried), (low, high), finest)
        return found

    def brancher(self) -> Brancher:
        """It numbers the concave costs first, and then the splitters."""
        return Brancher(self.program, self.prices, [*self.concave_costs, *self.splitters().values()])

"""What every design must satisfy over the site as a whole, with no word on which unit feeds which.

Water at c ppm has (θ − c)⁺ of *room* below a level θ. Mixing can only lose room, so at every level the room
that sources bring and treatment regains covers what the units use up. Heat above a level cascades likewise.
Each level is one linear row in the flows through the units, so the work grows with their number alone.
docs/method.md gives the argument.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from wnstudio.model.scales import Scales, highest_ppm, temperature_range_c
from wnstudio.project.site import Site, Unit
from wnstudio.solver.numerics.linear_program import LinearProgram, Vector

NOTICEABLE = 1e-4
"""A least flow or duty below this share of the typical one may be rounding, and so pays no fixed cost."""
_MOST_LEVELS = 200
_MOST_ROOM_ROWS = 2000
_MOST_TREATMENT_TERMS = 150_000


def _limiting_span(unit: Unit, c: str) -> tuple[float, float]:
    """The dirtiest that the water of a process unit with a load can be, as it enters and as it leaves."""
    load, outlet = unit.load_g_h[c], unit.max_outlet_ppm[c]
    inlet = max(0.0, min(unit.max_inlet_ppm[c], outlet - load / unit.max_flow_t_h))
    return inlet, min(outlet, inlet + load / unit.least_flow_t_h)


def _thinned(levels: Iterable[float], most: int) -> Vector:
    """Leaving levels out only weakens the bound."""
    ordered = sorted({level for level in levels if math.isfinite(level)})
    return np.array(ordered[:: math.ceil(len(ordered) / most) or 1])


class Room:
    """For one contaminant, by unit and level: a unit uses up at least `used_g_h` + `used_ppm` × its flow."""

    def __init__(self, site: Site, c: str) -> None:
        units = list(site.units.values())
        self.highest_ppm = highest_ppm(site, c)
        spans = {unit.name: _limiting_span(unit, c) for unit in units if unit.load_g_h[c]}
        figures = [ppm for span in spans.values() for ppm in span]
        figures += [ppm for unit in units for ppm in (unit.supplied_ppm[c], unit.max_inlet_ppm[c])]
        figures = [ppm for ppm in figures if 0 < ppm < math.inf]
        most = min(_MOST_LEVELS, _MOST_ROOM_ROWS // len(site.contaminants))
        if figures and (removers := sum(unit.kept[c] < 1 for unit in units)):
            # Treated water may be at any concentration, and each level makes a column for each treatment.
            most = min(most, math.isqrt(_MOST_TREATMENT_TERMS // (removers * len(site.contaminants))) + 1)
            figures = [
                *_thinned(figures, most // 2 + 1),
                *np.geomspace(min(figures) / 100, max(figures), most // 4),
            ]
        self.levels_ppm = levels = _thinned(figures, most)
        self.used_g_h, self.used_ppm = np.zeros((2, len(units), len(levels)))
        for number, unit in enumerate(units):
            if unit.kind == "source":
                self.used_ppm[number] = -self.at(unit.supplied_ppm[c])
            elif unit.kind == "treatment":
                dirtiest = min(unit.max_inlet_ppm[c], self.highest_ppm)
                self.used_ppm[number] = -(1 - unit.kept[c]) * np.minimum(levels, dirtiest)
            elif not unit.has_outlet:
                self.used_ppm[number] = self.at(unit.max_inlet_ppm[c])
            elif unit.name in spans:
                inlet, outlet = spans[unit.name]
                below = (
                    np.clip((levels - inlet) / (outlet - inlet), 0, 1) if outlet > inlet else levels >= outlet
                )
                self.used_g_h[number] = unit.load_g_h[c] * below

    def at(self, ppm: float) -> Vector:
        """The room in such water, below each level."""
        return np.maximum(0.0, self.levels_ppm - ppm)


class Cascades:
    """The linear program. Its first columns are the units' flows and the two utilities."""

    def __init__(self, site: Site) -> None:
        self.site, self.scales, self.units = site, Scales.of(site), list(site.units.values())
        self.rooms = {c: Room(site, c) for c in site.contaminants}
        count, scales = len(self.units), self.scales
        self.lower = np.array([unit.least_flow_t_h for unit in self.units])
        treats = site.rules.max_treatment_units != 0
        self.upper = np.array(
            [u.max_flow_t_h if treats or u.kind != "treatment" else 0.0 for u in self.units]
        )
        self._program = LinearProgram()
        self._program.add_columns(count, scales.flow_t_h, self.lower, self.upper)
        self.heating, self.cooling = self._program.add_columns(2, scales.duty_kw)
        self._add_water()
        self._add_heat()
        for c in site.contaminants:
            self._add_contaminant(c)

    def _add(self, factors: Mapping[int, float] | Vector, lower: float, upper: float, scale: float) -> None:
        entries = factors.items() if isinstance(factors, Mapping) else enumerate(factors.tolist())
        row = {column: factor for column, factor in entries if factor}
        self._program.add_row(list(row), list(row.values()), lower, upper, scale)

    def _add_water(self) -> None:
        flow = self.scales.flow_t_h
        self._add(np.array([float(u.has_outlet - u.has_inlet) for u in self.units]), 0.0, 0.0, flow)
        if (most := self.site.rules.max_freshwater_t_h) is not None:
            self._add(np.array([float(unit.is_freshwater) for unit in self.units]), 0.0, most, flow)

    def _add_heat(self) -> None:
        coldest, hottest = temperature_range_c(self.site)
        capacity, duty = self.site.economics.kw_per_t_h_k, self.scales.duty_kw
        enters, leaves = (
            np.array(side) for side in zip(*((u.has_inlet, u.has_outlet) for u in self.units), strict=True)
        )
        least = np.array([u.min_inlet_c if u.min_inlet_c > -math.inf else coldest for u in self.units])
        most = np.array([u.max_inlet_c if u.max_inlet_c < math.inf else hottest for u in self.units])
        given = np.nan_to_num([unit.outlet_c for unit in self.units])
        # The first law, with the effluent as cold and as warm as it may be.
        self._add(np.append(capacity * (least * enters - given), (-1, 1)), -math.inf, 0.0, duty)
        self._add(np.append(capacity * (most * enters - given), (-1, 1)), 0.0, math.inf, duty)
        for level in _thinned([*least[enters], *given[leaves]], _MOST_LEVELS):
            gain_k = np.maximum(0, least - level) * enters - np.maximum(0, given - level) * leaves
            self._add(np.append(capacity * gain_k, -1), -math.inf, 0.0, duty)

    def _add_contaminant(self, c: str) -> None:
        room, flow = self.rooms[c], self.scales.flow_t_h
        typical_g_h = flow * self.scales.high_ppm[c]
        taken_out = {number: -unit.supplied_ppm[c] for number, unit in enumerate(self.units)}
        used_ppm: dict[int, Vector] = {}
        for number, unit in enumerate(self.units):
            dirtiest = min(unit.max_inlet_ppm[c], room.highest_ppm)
            if unit.kind != "treatment":
                used_ppm[number] = room.used_ppm[number]
            elif unit.kept[c] < 1:
                for column, ppm in self._feeds(number, room.levels_ppm, dirtiest).items():
                    taken_out[column] = (1 - unit.kept[c]) * ppm
                    used_ppm[column] = room.at(ppm) - room.at(unit.kept[c] * ppm)
            if not unit.has_outlet or (unit.kept[c] < 1 and dirtiest == math.inf):
                (column,) = self._program.add_columns(1, typical_g_h)
                taken_out[column] = 1.0
                if dirtiest < math.inf:
                    self._add({column: 1.0, number: -dirtiest}, -math.inf, 0.0, typical_g_h)
        added = sum(unit.load_g_h[c] for unit in self.units)
        self._add(taken_out, added, added, typical_g_h)
        rows = np.array(list(used_ppm.values())).T.tolist()
        for level, row, used_g_h in zip(room.levels_ppm, rows, room.used_g_h.sum(axis=0), strict=True):
            self._add(dict(zip(used_ppm, row, strict=True)), -math.inf, -used_g_h, flow * level)

    def _feeds(self, treatment: int, levels_ppm: Vector, dirtiest: float) -> dict[int, float]:
        """Columns that share out a treatment unit's flow, each with the concentration that it arrives at.

        Between two levels, the room regained is convex in that concentration. So a feed that lies between
        them regains no more than the blend of the two that has the same flow and load.
        """
        points = [0.0, *levels_ppm[levels_ppm < dirtiest].tolist(), *[dirtiest] * (dirtiest < math.inf)]
        columns = self._program.add_columns(len(points), self.scales.flow_t_h)
        self._add(dict.fromkeys(columns, 1.0) | {treatment: -1.0}, 0.0, 0.0, self.scales.flow_t_h)
        return dict(zip(columns, points, strict=True))

    def _least(self, factors: Mapping[int, float]) -> float:
        return self._program.least(list(factors), list(factors.values()))

    def least_running_cost(self, *, with_utilities: bool = True) -> float:
        """Eq. 29. Infinite if no network meets the limits."""
        economics = self.site.economics
        prices = {n: economics.hours_per_year * unit.cost_per_t for n, unit in enumerate(self.units)}
        if with_utilities:
            prices[self.heating] = economics.hot_utility.cost_per_kw_y
            prices[self.cooling] = economics.cold_utility.cost_per_kw_y
        return self._least(prices)

    def least_flow_t_h(self, weights: Mapping[str, float]) -> float:
        """Of a sum of the named units' flows, with weights of at most 1."""
        least = self._least(
            {n: weights[unit.name] for n, unit in enumerate(self.units) if unit.name in weights}
        )
        return least if NOTICEABLE * self.scales.flow_t_h < least < math.inf else 0.0

    def least_duty_kw(self, column: int) -> float:
        least = self._least({column: 1.0})
        return least if NOTICEABLE * self.scales.duty_kw < least < math.inf else 0.0

    def least_inflows_t_h(self, groups: NDArray[np.bool_]) -> Vector:
        """The water that must enter each group of units, a row of `groups`, from outside."""
        inflows, outside = self._drawn_t_h(groups), ~groups
        # What enters a group leaves the rest of the site, which must shed all that it draws and does not use.
        supplied = [u.min_flow_t_h * (u.has_outlet - u.has_inlet) for u in self.units]
        shed = self._drawn_t_h(outside) + outside @ np.array(supplied)
        drains = outside[:, self.units.index(self.site.discharge)]
        inflows = np.where(drains, inflows, np.maximum(inflows, shed))
        return np.where(inflows > NOTICEABLE * self.scales.flow_t_h, inflows * (1 - 1e-6), 0.0)

    def _drawn_t_h(self, groups: NDArray[np.bool_]) -> Vector:
        """By the cascades of each group alone, if what it takes in is as clean as any water on the site."""
        members, lower, upper = groups.astype(float), self.lower.copy(), self.upper
        lower[self.units.index(self.site.discharge)] = self.least_flow_t_h({self.site.discharge.name: 1.0})

        def used(by_flow: Vector, fixed: Vector | float) -> Vector:
            """By group and level: at least 0, and 0 where a member can make up for any need."""
            flows = np.where(by_flow < 0, upper[:, None], lower[:, None])
            endless = np.isinf(flows)
            amounts = members @ (by_flow * np.where(endless, 0.0, flows) + fixed)
            return np.where(members @ endless > 0, 0.0, np.maximum(0.0, amounts))

        drawn = used(np.array([[float(u.has_inlet - u.has_outlet)] for u in self.units]), 0.0)[:, 0]
        for c, room in self.rooms.items():
            is_treated = any(unit.kept[c] < 1 for unit in self.units)
            cleanest = (
                0.0 if is_treated else min(unit.supplied_ppm[c] for unit in self.site.of_kind("source"))
            )
            above = room.levels_ppm > cleanest * (1 + 1e-6)
            needs = used(room.used_ppm[:, above], room.used_g_h[:, above]) / (
                room.levels_ppm[above] - cleanest
            )
            drawn = np.maximum(drawn, needs.max(axis=1, initial=0.0))
        if not self.site.rules.local_recycle:
            alone = members.sum(axis=1) == 1
            own = members @ (lower * [unit.has_inlet for unit in self.units])
            drawn = np.where(alone, np.maximum(drawn, own), drawn)
        return drawn

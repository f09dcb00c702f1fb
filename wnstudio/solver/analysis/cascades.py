"""What every design must satisfy over the site as a whole, with no word on which unit feeds which.

Water at c ppm has (θ − c)⁺ of *room* below a level θ. Mixing can only lose room, so at every level the room
that sources bring and treatment regains covers what the units use up. Heat above a level cascades likewise.
Each level is one linear row in the flows through the units, so the work grows with their number alone.
docs/method.md gives the argument.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from wnstudio.model.bypass import site_span_ppm
from wnstudio.model.heat_levels import media_of, thinned, water_spans_c
from wnstudio.model.scales import Scales
from wnstudio.network.result import ProvenTargets
from wnstudio.project.site import Side, Site, Unit
from wnstudio.solver.numerics.linear_program import PyomoProgram, Vector

NOTICEABLE = 1e-4
"""A least flow or duty below this share of the typical one may be rounding, and so pays no fixed cost."""
_MOST_LEVELS = 200
_MOST_ROOM_ROWS = 2000
_MOST_TREATMENT_TERMS = 150_000


def _limiting_span(unit: Unit, c: str) -> tuple[float, float]:
    """The dirtiest that the water of a process unit can be, as it enters and as it leaves."""
    inlet, outlet, least = unit.max_inlet_ppm[c], unit.max_outlet_ppm[c], unit.least_flow_t_h
    if least and not unit.lost_t_h:
        outlet = min(outlet, inlet + unit.load_g_h[c] / least)
    if outlet < math.inf and (rise_g_h := unit.load_g_h[c] + unit.lost_t_h * outlet) > 0:
        inlet = max(0.0, min(inlet, outlet - rise_g_h / unit.max_flow_t_h))
    return inlet, outlet


def _used_by_process(unit: Unit, c: str, levels_ppm: Vector) -> Vector:
    """The room in the inlet's water, or the load and the room of the lost water, whichever is less.

    The inlet has the least room on the limiting line, with the flow that takes it from one end to the other.
    """
    inlet, outlet = _limiting_span(unit, c)
    rise_g_h = unit.load_g_h[c] + unit.lost_t_h * outlet if inlet < outlet < math.inf else 0.0
    flow = max(unit.least_flow_t_h, rise_g_h / (outlet - inlet) if rise_g_h > 0 else 0.0)
    whole = unit.load_g_h[c] + unit.lost_t_h * levels_ppm
    return np.where(
        levels_ppm >= outlet, whole, np.minimum(whole, flow * np.maximum(0.0, levels_ppm - inlet))
    )


class Room:
    """For one contaminant, by unit and level: a unit uses up at least `used_g_h` + `used_ppm` × its flow."""

    def __init__(self, site: Site, c: str, most_levels: int) -> None:
        units, self._contaminant = list(site.units.values()), c
        self.lowest_ppm, self.highest_ppm = site_span_ppm(site, c)
        changers = [unit for unit in units if unit.load_g_h[c] or unit.lost_t_h]
        figures = [ppm for unit in changers for ppm in _limiting_span(unit, c)]
        figures += [ppm for unit in units for ppm in (unit.supplied_ppm[c], unit.max_inlet_ppm[c])]
        figures = [ppm for ppm in figures if 0 < ppm < math.inf]
        most = max(1, min(most_levels, _MOST_ROOM_ROWS // len(site.contaminants)))
        if figures and (removers := sum(unit.kept[c] < 1 for unit in units)):
            # Treated water may be at any concentration, and each level makes a column for each treatment.
            most = min(most, math.isqrt(_MOST_TREATMENT_TERMS // (removers * len(site.contaminants))) + 1)
            spread = np.geomspace(min(figures) / 100, max(figures), most // 4)
            figures = [*thinned(figures, most // 2 + 1), *spread]
        self.levels_ppm = levels = np.array(thinned(figures, most))
        self.used_g_h, self.used_ppm = np.zeros((2, len(units), len(levels)))
        for number, unit in enumerate(units):
            if unit.kind == "source":
                self.used_ppm[number] = -self.at(unit.supplied_ppm[c])
            elif unit.kind == "treatment":
                # It regains the most from a feed right at the level.
                feeds = np.minimum(levels, min(unit.max_inlet_ppm[c], self.highest_ppm))
                self.used_ppm[number] = np.minimum(0.0, self.used_by_treatment(unit, feeds))
            elif not unit.has_outlet:
                self.used_ppm[number] = self.at(unit.max_inlet_ppm[c])
            elif unit.load_g_h[c] or unit.lost_t_h:
                self.used_g_h[number] = _used_by_process(unit, c, levels)

    def used_by_treatment(self, unit: Unit, feed_ppm: float | Vector) -> Vector:
        leaving = (each.share * self.at(each.kept[self._contaminant] * feed_ppm) for each in unit.outlets)
        return np.asarray(self.at(feed_ppm) - sum(leaving))

    def at(self, ppm: float | Vector) -> Vector:
        """The room in such water, below each level."""
        return np.asarray(np.maximum(0.0, self.levels_ppm - ppm))


class Cascades:
    """The linear program. Its first columns are the units' flows, and then the duties of the media."""

    def __init__(self, site: Site, most_levels: int = _MOST_LEVELS) -> None:
        self.site, self.scales, self.units = site, Scales.of(site), list(site.units.values())
        self.media, self._most_levels = media_of(site), most_levels
        self.rooms = {c: Room(site, c, most_levels) for c in site.contaminants}
        self.lower = np.array([unit.least_flow_t_h for unit in self.units])
        treats = site.rules.max_treatment_units != 0
        self.upper = np.array(
            [u.max_flow_t_h if treats or u.kind != "treatment" else 0.0 for u in self.units]
        )
        self.program = PyomoProgram()
        self.flows = self.program.add_columns(len(self.units), self.scales.flow_t_h, self.lower, self.upper)
        least, most = [m.least_kw for m in self.media], [m.most_kw for m in self.media]
        self.duties = self.program.add_columns(len(self.media), self.scales.duty_kw, least, most)
        self.arriving_g_h: dict[tuple[str, str], dict[int, float]] = {}
        """As a sum of columns, for each sink, and each treatment unit that removes the contaminant."""
        self._add_water()
        self._add_heat()
        for c in site.contaminants:
            self._add_contaminant(c)

    def _add(self, factors: Mapping[int, float] | Vector, lower: float, upper: float, scale: float) -> None:
        entries = factors.items() if isinstance(factors, Mapping) else enumerate(factors.tolist())
        row = {column: factor for column, factor in entries if factor}
        self.program.add_row(list(row), list(row.values()), lower, upper, scale)

    def _add_water(self) -> None:
        flow, lost = self.scales.flow_t_h, sum(unit.lost_t_h for unit in self.units)
        self._add(np.array([float(u.has_outlet - u.has_inlet) for u in self.units]), lost, lost, flow)
        if (most := self.site.rules.max_freshwater_t_h) is not None:
            self._add(np.array([float(unit.is_freshwater) for unit in self.units]), 0.0, most, flow)

    def _add_heat(self) -> None:
        inlets, outlets = water_spans_c(self.site)
        capacity, duty = self.site.economics.kw_per_t_h_k, self.scales.duty_kw
        lost = np.array([unit.lost_t_h for unit in self.units])
        passes = np.array([unit.keeps_temperature for unit in self.units], dtype=bool)
        # A missing inlet or outlet is at a temperature that counts for nothing.
        coldest, warmest = (
            np.array([inlets[u.name][end] if u.has_inlet else -math.inf for u in self.units])
            for end in (0, 1)
        )
        given = np.nan_to_num([unit.outlet_c for unit in self.units], nan=-math.inf)

        def gain_kw(level: float, usual: Vector, other: Vector) -> tuple[Vector, float]:
            """Of the water above the level, by flow and fixed, with each inlet at its `usual` end.

            A unit that passes the temperature on needs and brings the same, but for what it loses or gains.
            """
            needed, brought = np.maximum(0.0, usual - level), np.maximum(0.0, given - level)
            taken_along = np.where(
                passes, np.where(lost > 0, needed, np.maximum(0.0, other - level)), brought
            )
            return capacity * np.where(passes, 0.0, needed - brought), capacity * float(lost @ taken_along)

        figures = [end for span in (*inlets.values(), *outlets.values()) for end in span]
        signs, bottom = np.array([medium.sign for medium in self.media]), min(figures, default=0.0)
        for ends, sign in (((coldest, warmest), 1), ((warmest, coldest), -1)):  # the first law
            by_flow, fixed = gain_kw(bottom, *ends)
            self._add(sign * np.append(by_flow, -signs), -math.inf, -sign * fixed, duty)
        figures += [end for medium in self.media for end in (medium.low_c, medium.high_c)]
        for level in thinned(figures, self._most_levels):
            by_flow, fixed = gain_kw(level, coldest, warmest)
            for pinch in (level, level - self.site.rules.min_approach_k):
                by_duty, free_kw = self._offered_above(pinch)
                self._add(np.append(by_flow, -by_duty), -math.inf, free_kw - fixed, duty)

    def _offered_above(self, pinch: float) -> tuple[Vector, float]:
        """By duty and fixed: the most that media give above pinch and approach, less what they take."""
        by_duty, fixed = np.zeros(len(self.media)), 0.0
        for m, medium in enumerate(self.media):
            share = medium.share_above_pinch(pinch, self.site.rules.min_approach_k)
            if not medium.is_optional_stream or share == 1:
                by_duty[m] = medium.sign * share
            elif medium.side == "hot":
                fixed += share * medium.most_kw
        return by_duty, fixed

    def _add_contaminant(self, c: str) -> None:
        room, flow = self.rooms[c], self.scales.flow_t_h
        typical_g_h = flow * self.scales.high_ppm[c]
        taken_out = {number: -unit.supplied_ppm[c] for number, unit in enumerate(self.units)}
        used_ppm: dict[int, Vector] = {}
        for number, unit in enumerate(self.units):
            dirtiest, arriving = min(unit.max_inlet_ppm[c], room.highest_ppm), {}
            if unit.kind != "treatment":
                used_ppm[number] = room.used_ppm[number]
            elif unit.kept[c] < 1:
                arriving = self._feeds(number, room.levels_ppm, dirtiest)
                used_ppm |= {column: room.used_by_treatment(unit, ppm) for column, ppm in arriving.items()}
            if not unit.has_outlet or (arriving and dirtiest == math.inf):
                (column,) = self.program.add_columns(1, typical_g_h, 0.0, unit.max_load_g_h.get(c, math.inf))
                arriving[column] = 1.0
                if dirtiest < math.inf:
                    self._add({column: 1.0, number: -dirtiest}, -math.inf, 0.0, typical_g_h)
            if arriving:
                self.arriving_g_h[unit.name, c] = arriving
                # What a unit with a reject removes stays in the water.
                gone = (1 - unit.kept[c]) * (unit.recovery == 1) if unit.has_outlet else 1.0
                taken_out |= {column: gone * factor for column, factor in arriving.items()}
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
        columns = self.program.add_columns(len(points), self.scales.flow_t_h)
        self._add(dict.fromkeys(columns, 1.0) | {treatment: -1.0}, 0.0, 0.0, self.scales.flow_t_h)
        return dict(zip(columns, points, strict=True))

    def running_prices(self) -> dict[int, float]:
        """Eq. 29 with the fees on loads, by column."""
        hours = self.site.economics.hours_per_year
        prices = {
            column: hours * unit.cost_per_t for column, unit in zip(self.flows, self.units, strict=True)
        }
        prices |= {column: m.cost_per_kw_y for column, m in zip(self.duties, self.media, strict=True)}
        for unit in self.units:
            for c, fee in unit.cost_per_g.items():
                prices |= dict.fromkeys(self.arriving_g_h[unit.name, c], hours * fee)
        return prices

    def least_flow_t_h(self, weights: Mapping[str, float], seconds: float = math.inf) -> float:
        """Of a sum of the named units' flows, with weights of at most 1."""
        terms = {n: weights[unit.name] for n, unit in enumerate(self.units) if unit.name in weights}
        least = self.program.least_of(terms, seconds)
        return least if NOTICEABLE * self.scales.flow_t_h < least < math.inf else 0.0

    def least_duty_kw(self, side: Side, seconds: float = math.inf) -> float:
        """Of all the utilities of that side."""
        columns = [n for n, m in zip(self.duties, self.media, strict=True) if m.utility and m.side == side]
        least = self.program.least_of(dict.fromkeys(columns, 1.0), seconds)
        return least if NOTICEABLE * self.scales.duty_kw < least < math.inf else 0.0

    def targets(self, seconds: float = math.inf) -> ProvenTargets:
        """By all that the program holds so far."""
        fresh = {unit.name: 1.0 for unit in self.units if unit.is_freshwater}
        duties = (self.least_duty_kw(side, seconds) for side in ("hot", "cold"))
        return ProvenTargets(self.least_flow_t_h(fresh, seconds), *duties)

    def least_inflows_t_h(self, groups: NDArray[np.bool_]) -> Vector:
        """The water that must enter each group of units, a row of `groups`, from outside."""
        lower, drains = self.lower.copy(), np.array([unit.kind == "discharge" for unit in self.units])
        lower[drains] = [self.least_flow_t_h({unit.name: 1.0}) for unit in self.site.discharges]
        inflows, outside = self._drawn_t_h(groups, lower), ~groups
        # What enters a group leaves the rest of the site, which must shed all that it draws and does not use.
        supplied = [u.min_flow_t_h * (u.has_outlet - u.has_inlet) - u.lost_t_h for u in self.units]
        shed = self._drawn_t_h(outside, lower) + outside @ np.array(supplied)
        inflows = np.where(outside[:, drains].any(axis=1), inflows, np.maximum(inflows, shed))
        return np.where(inflows > NOTICEABLE * self.scales.flow_t_h, inflows * (1 - 1e-6), 0.0)

    def _drawn_t_h(self, groups: NDArray[np.bool_], lower: Vector) -> Vector:
        """By the cascades of each group alone, if what it takes in is as clean as any water on the site."""
        members, upper = groups.astype(float), self.upper

        def used(by_flow: Vector, fixed: Vector) -> Vector:
            """By group and level: at least 0, and 0 where a member can make up for any need."""
            flows = np.where(by_flow < 0, upper[:, None], lower[:, None])
            endless = np.isinf(flows)
            amounts = members @ (by_flow * np.where(endless, 0.0, flows) + fixed)
            return np.where(members @ endless > 0, 0.0, np.maximum(0.0, amounts))

        consumed = np.array([[float(u.has_inlet - u.has_outlet)] for u in self.units])
        drawn = used(consumed, np.array([[unit.lost_t_h] for unit in self.units]))[:, 0]
        for room in self.rooms.values():
            cleanest = room.lowest_ppm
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

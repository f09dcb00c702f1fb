"""The area that a water network needs, however its streams are mixed and matched.

Heat dq that passes from T to t needs an area of dq / (U·(T − t)). On a grid of temperatures, heat between
two nodes counts partly at each, in proportion to its nearness. So all exchange becomes a transport of heat
from hot nodes to cold ones, and its area is linear. docs/method.md gives the argument.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations_with_replacement, pairwise, product
from typing import NamedTuple

from wnstudio.model.base import Expression, total
from wnstudio.model.heat_levels import Level, Medium, thinned
from wnstudio.model.least_utilities import FREE, gain_kw, least_gain_kw, tangents_c
from wnstudio.model.relaxation import Relaxed
from wnstudio.project.site import Side, UtilityKey

COARSE_STEPS, FINE_STEPS, _MOST_TERMS = 12, 64, 2600
_STEPS_IN_APPROACH = 3
_WIDENING = 1.5
_MOST_FILMS = 5
_NO_SHARE = 1e-9
_SPARE_K = 0.002


class Party(NamedTuple):
    """What may be on one side of a piece of equipment: the water, a utility, or the streams of one film."""

    side: Side
    film_kw_m2_k: float
    utility: UtilityKey | None = None
    is_water: bool = False


def grid_c(b: Relaxed, most_steps: int) -> list[float]:
    """Even over the temperatures of the units and streams, and ever wider out to those of the utilities."""
    figures = [t for u in b.site.units.values() for t in (u.min_inlet_c, u.max_inlet_c, u.outlet_c)]
    figures += [end for medium in b.media if not medium.utility for end in (medium.low_c, medium.high_c)]
    coldest = min([*(m.low_c for m in b.media), *(span.low for span in b.outlet_c.values())])
    hottest = max([*(m.high_c for m in b.media), *(span.high for span in b.outlet_c.values())])
    inner = [min(max(t, coldest), hottest) for t in figures if math.isfinite(t)] or [coldest, hottest]
    steps = min(most_steps, max(COARSE_STEPS, _MOST_TERMS // (len(b.pipes) + 5 * len(b.media))))
    step = max((max(inner) - min(inner)) / steps, b.site.rules.min_approach_k / _STEPS_IN_APPROACH, 0.1)
    nodes = [min(inner) + step * k for k in range(-1, math.ceil((max(inner) - min(inner)) / step) + 2)]
    while nodes[0] > coldest:
        nodes.insert(0, nodes[0] - _WIDENING * (nodes[1] - nodes[0]))
    while nodes[-1] < hottest:
        nodes.append(nodes[-1] + _WIDENING * (nodes[-1] - nodes[-2]))
    return nodes


def inverse_differences(nodes_c: list[float], approach_k: float) -> dict[tuple[int, int], float]:
    """For each hot and cold node that may exchange, a figure that interpolates to at most 1 / (T − t).

    Each cell of the grid is cut into two triangles, along the diagonal of equal differences. 1/x lies above
    its tangent (2m − x)/m² at any m. Each triangle that allows the approach takes the tangent that fits it
    best, and each corner the least of its triangles' tangents.
    """
    figures: dict[tuple[int, int], float] = defaultdict(lambda: math.inf)
    for cold, hot in combinations_with_replacement(range(len(nodes_c) - 1), 2):
        for third in ((hot + 1, cold), (hot, cold + 1)):
            corners = {(h, c): nodes_c[h] - nodes_c[c] for h, c in ((hot, cold), (hot + 1, cold + 1), third)}
            least, most = min(corners.values()), max(corners.values())
            if most > max(0.0, approach_k - _SPARE_K):
                middle = max((least + most) / 2, 0.75 * most)
                for corner, difference in corners.items():
                    figures[corner] = min(figures[corner], (2 * middle - difference) / middle**2)
    return dict(figures)


class Transport:
    """Adds the transport to a model that has `least_utilities`. A port is a party and a node."""

    def __init__(self, b: Relaxed, most_steps: int) -> None:
        self.b, self.nodes_c = b, grid_c(b, most_steps)
        self.levels = {k + 1: Level(*ends) for k, ends in enumerate(pairwise(self.nodes_c))}
        """Heat at node k or higher is what counts as above level k."""
        self.shares = [self._shares(medium) for medium in b.media]
        self.members: dict[tuple[Party, int], list[int]] = defaultdict(list)
        self._add_water()
        self._add_media()
        self._add_matches()

    def _shares(self, medium: Medium) -> dict[int, float]:
        above = [1.0, *map(medium.share_above, self.levels.values()), 0.0]
        shares = {k: a - z for k, (a, z) in enumerate(pairwise(above)) if a - z > _NO_SHARE}
        return {k: share / sum(shares.values()) for k, share in shares.items()}

    def _add_water(self) -> None:
        b, duty, nodes = self.b, self.b.scales.duty_kw, range(len(self.nodes_c))
        b.variable("gain_above_kw", product(b.inlets, nodes), duty, FREE)
        b.variable("warmed_kw", product(b.inlets, nodes), duty)
        rows = [
            (n, k, t) for n in b.inlets for k, level in self.levels.items() for t in tangents_c(b, n, level)
        ]
        b.constrain(self.whole_gain, b.inlets, duty)
        b.constrain(self.gain_suffices, rows, duty)
        b.constrain(self.warming_covers_gain, product(b.inlets, nodes), duty)
        film = b.site.economics.water_film_kw_m2_k
        for k in nodes if b.inlets else ():
            self.members[Party("hot", film, is_water=True), k] = []
            self.members[Party("cold", film, is_water=True), k] = []

    def whole_gain(self, b: Relaxed, name: str) -> Expression:
        return b.model.gain_above_kw[name, 0] == gain_kw(b, name)

    def gain_suffices(self, b: Relaxed, name: str, k: int, celsius: float) -> Expression:
        return b.model.gain_above_kw[name, k] >= least_gain_kw(b, name, self.levels[k], celsius)

    def _net_kw(self, name: str, k: int) -> Expression:
        above = self.b.model.gain_above_kw
        return above[name, k] - above[name, k + 1] if k + 1 in self.levels else above[name, k]

    def warming_covers_gain(self, b: Relaxed, name: str, k: int) -> Expression:
        """The rest is its cooling. Mixing cannot warm the water of one inlet at the expense of another's."""
        return b.model.warmed_kw[name, k] >= self._net_kw(name, k)

    def _add_media(self) -> None:
        b, duty = self.b, self.b.scales.duty_kw
        # A better film only needs less area, so many streams make few parties.
        films = thinned((medium.film_kw_m2_k for medium in b.media if not medium.utility), 2 * _MOST_FILMS)
        for m, medium in enumerate(b.media):
            film = medium.film_kw_m2_k
            party = Party(
                medium.side, film if medium.utility else min(f for f in films if f >= film), medium.utility
            )
            for k in self.shares[m]:
                self.members[party, k].append(m)
        optional = [m for m, medium in enumerate(b.media) if medium.is_optional_stream]
        parts = [(m, k) for m in optional for k in self.shares[m]]
        b.variable("part_kw", parts, duty, lambda m, k: (0.0, b.media[m].most_kw * self.shares[m][k]))
        b.constrain(self.parts_add_up, optional, duty)

    def parts_add_up(self, b: Relaxed, m: int) -> Expression:
        return total(b.model.part_kw[m, k] for k in self.shares[m]) == b.model.duty_kw[m]

    def _may_meet(self, hot: Party, cold: Party) -> bool:
        if hot.utility or cold.utility:
            return not (hot.utility and cold.utility)
        return hot.is_water or cold.is_water or self.b.site.rules.heat_exchange != "same_site"

    def _matches(self) -> Iterator[tuple[int, int, UtilityKey | None, float]]:
        """The hot port, the cold port, the utility if there is one, and the m² for each kW."""
        inverse = inverse_differences(self.nodes_c, self.b.site.rules.min_approach_k)
        sides = [
            [(p, *port) for p, port in enumerate(self.ports) if port[0].side == side]
            for side in ("hot", "cold")
        ]
        for (giver, hot, h), (taker, cold, c) in product(*sides):
            if (h, c) in inverse and self._may_meet(hot, cold):
                resistance = 1 / hot.film_kw_m2_k + 1 / cold.film_kw_m2_k
                yield giver, taker, hot.utility or cold.utility, resistance * inverse[h, c]

    def _add_matches(self) -> None:
        b, self.ports = self.b, list(self.members)
        matches = list(self._matches())
        b.variable("passed_kw", [match[:2] for match in matches], b.scales.duty_kw)
        self._at_port: dict[int, list[Expression]] = defaultdict(list)
        areas: dict[UtilityKey | None, list[Expression]] = defaultdict(list)
        for giver, taker, utility, m2_per_kw in matches:
            passed = b.model.passed_kw[giver, taker]
            self._at_port[giver].append(passed)
            self._at_port[taker].append(passed)
            areas[utility].append(m2_per_kw * passed)
        b.constrain(self.port_balance, range(len(self.ports)), b.scales.duty_kw)
        self.areas_m2 = {utility: total(terms) for utility, terms in areas.items()}
        """Of each utility's heaters or coolers, and under None of the exchangers."""

    def port_balance(self, b: Relaxed, port: int) -> Expression:
        party, k = self.ports[port]
        terms = [
            b.model.part_kw[m, k] if b.media[m].is_optional_stream else self.shares[m][k] * b.model.duty_kw[m]
            for m in self.members[party, k]
        ]
        for name in b.inlets if party.is_water else ():
            terms.append(b.model.warmed_kw[name, k] - (self._net_kw(name, k) if party.side == "hot" else 0.0))
        return total(self._at_port[port]) == total(terms)

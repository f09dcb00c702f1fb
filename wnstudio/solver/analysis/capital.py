"""The least that equipment of a given size can cost, in however many pieces it is built."""

import math
from typing import NamedTuple

from wnstudio.network.standing import Installed
from wnstudio.network.tolerances import SPARE
from wnstudio.project.economics import T_H_PER_KG_S
from wnstudio.project.site import Site, Unit, UtilityKey


class CostLaw(NamedTuple):
    """fixed + factor·size^exponent for any size above 0. It is concave, so one piece costs the least."""

    fixed: float
    factor: float
    exponent: float
    free: float
    """The size that stands today. The law is for what is added to that."""

    @classmethod
    def of(cls, fixed: float, factor: float, exponent: float, installed: float) -> "CostLaw":
        """Above an exponent of 1, many small pieces cost less than one, and that term is left out."""
        return cls(fixed, factor * (exponent <= 1), min(exponent, 1.0), installed * (1 + 2 * SPARE))

    def cost(self, added: float) -> float:
        return self.fixed + self.factor * math.pow(added, self.exponent) if added > 0 else 0.0

    def largest_for(self, cost: float) -> float:
        if cost < self.fixed:
            return 0.0
        try:
            return math.pow((cost - self.fixed) / self.factor, 1 / self.exponent)
        except (ZeroDivisionError, OverflowError):
            return math.inf


def treatment_law(site: Site, unit: Unit) -> CostLaw:
    factor = site.economics.annualisation_factor * unit.capital_cost
    return CostLaw.of(0.0, factor, unit.capital_exponent, unit.existing_flow_t_h)


def pipe_law(site: Site, installed_t_h: float = 0.0) -> CostLaw:
    """For one metre, by the flow."""
    law = site.economics.piping
    factor = law.cost_per_m_y / T_H_PER_KG_S**law.exponent
    return CostLaw.of(law.fixed_cost_per_m_y, factor, law.exponent, installed_t_h)


def area_law(site: Site, utility: UtilityKey | None) -> CostLaw:
    """For a utility's heaters or coolers, or for the exchangers, with the pipe into each sure water side."""
    law, kinds = site.exchanger_law(utility), {stream.kind for stream in site.heat_streams.values()}
    water_sides = len({"hot", "cold"} - kinds - {utility and utility[0]}) * (site.existing is None)
    fixed = law.fixed_cost_per_y + water_sides * site.connection_cost_per_y
    return CostLaw.of(fixed, law.area_cost_per_y, law.area_exponent, _installed_m2(site, utility))


def _installed_m2(site: Site, utility: UtilityKey | None) -> float:
    if (existing := site.existing) is None:
        return 0.0
    names = [piece.name for piece in existing.exchangers]
    if utility:
        pieces = existing.heaters if utility[0] == "hot" else existing.coolers
        names = [piece.name for piece in pieces if piece.utility == utility[1]]
    areas = Installed.of(site).areas_m2
    return sum(areas[name] for name in names)


def further_pieces_cost(site: Site) -> float:
    """No two hot streams share a piece, nor two cold ones. `area_law` pays for one piece of each kind."""
    costs = [0.0]
    for kind in ("hot", "cold"):
        kinds = [None, *(key for key in site.utilities if key[0] != kind)]
        pieces = sum(stream.kind == kind and not stream.optional for stream in site.heat_streams.values())
        pieces -= len(kinds) + len(Installed.of(site).areas_m2)
        costs.append(pieces * min(site.exchanger_law(key).fixed_cost_per_y for key in kinds))
    return max(costs)

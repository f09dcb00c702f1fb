"""The lower bound from the site as a whole, at any size: steps 1 to 5 of docs/method.md.

The cost falls into parts that share nothing: running cost; the capital of treatment and of heat equipment;
the length of pipes; and their connections. Each has its own floor, which a better one may replace.
"""

import math
from dataclasses import dataclass

from wnstudio.model.heat_levels import water_spans_c
from wnstudio.network import tolerances
from wnstudio.project.site import Side, Site
from wnstudio.solver.analysis.capital import area_law, further_pieces_cost
from wnstudio.solver.analysis.cascades import Cascades
from wnstudio.solver.analysis.rings import Rings


@dataclass(frozen=True)
class Floors:
    running: float
    capital: float = 0.0
    connections: float = 0.0
    pipes: float = 0.0
    """With their pumping."""
    new_pipes: float = 0.0
    """Without it. This is worked out only where there is a budget."""

    @property
    def total(self) -> float:
        return self.running + self.capital + self.pipes + self.connections

    @property
    def yearly_capital(self) -> float:
        return self.capital + self.new_pipes + self.connections


def budget_per_y(site: Site) -> float:
    """What the yearly capital of a design cannot pass."""
    most, factor = site.rules.max_investment, site.economics.annualisation_factor
    return math.inf if most is None or not factor else most * factor * (1 + tolerances.COST)


def quick_floors(cascades: Cascades) -> Floors:
    """The running cost is infinite if no design exists."""
    site = cascades.site
    if (running := cascades.program.least_of(cascades.running_prices())) == math.inf:
        return Floors(running)
    capital = _least_treatment_capital(cascades) + further_pieces_cost(site)
    capital += _least_utility_equipment(cascades, "hot") + _least_utility_equipment(cascades, "cold")
    pipes = connections = new_pipes = 0.0
    if site.rules.piping_cost and site.units:
        rings, connections = Rings(site), site.connection_cost_per_y * _fewest_new_pipes(cascades)
        inflows = cascades.least_inflows_t_h(rings.groups)
        pipes = rings.least_cost(inflows, with_pumping=True)
        new_pipes = rings.least_cost(inflows, with_pumping=False) if budget_per_y(site) < math.inf else 0.0
    return Floors(running, capital, connections, pipes, new_pipes)


def _least_treatment_capital(cascades: Cascades) -> float:
    """For one exponent e ≤ 1, Σ a·F^e ≥ (Σ a^(1/e)·F)^e, and the sum in brackets is linear."""
    units = [u for u in cascades.site.of_kind("treatment") if u.capital_cost and not u.existing_flow_t_h]
    investment = 0.0
    for exponent in sorted({unit.capital_exponent for unit in units if unit.capital_exponent <= 1}):
        alike = [unit for unit in units if unit.capital_exponent == exponent]
        dearest = max(unit.capital_cost for unit in alike)
        weights = {unit.name: (unit.capital_cost / dearest) ** (1 / exponent) for unit in alike}
        investment += dearest * cascades.least_flow_t_h(weights) ** exponent
    return cascades.site.economics.annualisation_factor * investment


def _least_utility_equipment(cascades: Cascades, side: Side) -> float:
    """One piece, of the utility that suits best, at the widest temperature difference there can be."""
    site, duty_kw = cascades.site, cascades.least_duty_kw(side)
    laws = {m: area_law(site, m.utility) for m in cascades.media if m.utility and m.side == side}
    if not duty_kw or any(law.free for law in laws.values()):
        return 0.0
    streams = [m for m in cascades.media if not m.utility and m.side != side]
    inlets, outlets = water_spans_c(site)
    served_c = [end for span in (*inlets.values(), *outlets.values()) for end in span]
    served_c += [end for stream in streams for end in (stream.low_c, stream.high_c)]
    film = max([site.economics.water_film_kw_m2_k, *(stream.film_kw_m2_k for stream in streams)])
    costs = []
    for utility, law in laws.items():
        widest_k = utility.high_c - min(served_c) if side == "hot" else max(served_c) - utility.low_c
        if widest_k > 0:
            costs.append(law.cost(duty_kw * (1 / film + 1 / utility.film_kw_m2_k) / widest_k))
    return min(costs, default=0.0)


def _fewest_new_pipes(cascades: Cascades) -> int:
    """Each inlet in use ends a pipe, and each outlet in use begins one. Those of equipment come on top."""
    site = cascades.site

    def is_used(names: list[str]) -> bool:
        return bool(names and cascades.least_flow_t_h(dict.fromkeys(names, 1.0)))

    fresh = [unit.name for unit in site.units.values() if unit.is_freshwater]
    both = len(site.of_kind("process")) + is_used([unit.name for unit in site.of_kind("treatment")])
    inlets = len(site.of_kind("demand")) + is_used([unit.name for unit in site.discharges])
    outlets = len(site.of_kind("source")) - len(fresh) + is_used(fresh)
    return max(0, both + max(inlets, outlets) - len(site.existing.pipes if site.existing else ()))

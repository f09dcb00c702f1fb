"""Water networks without heat equipment: step 1, and where every chain of tries begins."""

from collections.abc import Mapping
from random import Random

from wnstudio.project.site import Site
from wnstudio.solver.drafts.change import Survey
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.outlets import mend_outlets
from wnstudio.solver.local.descent import Descent, Effort, Outcome
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.local.water_equations import WaterEquations, water_costs
from wnstudio.solver.starts.water_changes import scrambled_water, shaken_water, treated_water

_NEARLY_FEASIBLE = 1e-2
_ROUGHLY = Effort(25, first_trust=1.0, tolerance=3e-4, miss=1e-3)


def _transfer_price(optimiser: Optimiser) -> float:
    """What area costs for each kW, in an exchanger that changes a typical flow by 30 K over 10 K."""
    economics, law = optimiser.site.economics, optimiser.site.economics.exchanger
    duty_kw = 30 * optimiser.terrain.typical_flow_t_h * economics.kw_per_t_h_k
    area_m2 = duty_kw * 2 / economics.water_film_kw_m2_k / 10
    return float(law.fixed_cost_per_y + law.area_cost_per_y * area_m2**law.area_exponent) / duty_kw


def passing_temperatures(site: Site, like: Draft | None, rng: Random | None = None) -> dict[str, float]:
    """Step 1 needs every outlet's temperature, so it fixes those of the units that keep their inlet's.

    They are those of `like`, or else the coldest, within each unit's range. With `rng`, some are drawn anew.
    """
    passing, given = {}, [unit.outlet_c for unit in site.units.values() if unit.outlet_c >= 0]
    survey, inflows = (Survey(site, like, {}), like.inflows()) if like else (None, {})
    for name, unit in site.units.items():
        if unit.keeps_temperature:
            celsius = survey.outlet_c[name] if survey and inflows.get(name) else min(given)
            if rng and rng.random() < (0.2 if inflows.get(name) else 0.7):
                celsius = rng.choice(given)
            passing[name] = min(max(celsius, unit.min_inlet_c), unit.max_inlet_c)
    return passing


def optimised_water(
    optimiser: Optimiser,
    water: Draft,
    rng: Random,
    hrat_k: float,
    capital_share: float,
    effort: Effort = _ROUGHLY,
    passing_c: Mapping[str, float] | None = None,
) -> Outcome | None:
    """The nearest optimum of M1–M2. It may miss a limit."""
    price = capital_share * _transfer_price(optimiser) * rng.uniform(0.1, 1.0)
    water = water.copy()
    mend_outlets(optimiser.tables.bans, optimiser.site, water, rng)
    equations = WaterEquations(optimiser.tables, water, hrat_k, price, passing_c)
    costs, openings = water_costs(equations, capital_share), optimiser.openings(equations, rng)
    return Descent(equations, costs, optimiser.simplex, water, (), openings).run(effort)


def water_network(
    optimiser: Optimiser,
    rng: Random,
    descents: int = 1,
    near: Draft | None = None,
    capital_share: float | None = None,
    hrat_k: float | None = None,
    passing_c: Mapping[str, float] | None = None,
) -> Outcome | None:
    """The best of so many descents. Each starts from the best so far, shaken, or from scratch."""
    hrat_k = hrat_k or optimiser.site.rules.min_approach_k + rng.choice((0.0, 4.0))
    share, best = capital_share or rng.choice((1.0, 0.3, 0.05)), None
    # With many treatment units, changes to the best so far add up, and a start from scratch gains little.
    treatments = sum(unit.max_flow_t_h > 0 for unit in optimiser.site.of_kind("treatment"))
    upgrading = min(0.5, 1 / treatments) if treatments else 0.0
    for _ in range(descents):
        water = best.draft if best and best.miss < _NEARLY_FEASIBLE else near
        if not (water or best) and rng.random() < (0.9 if descents > 1 else 0.5):
            start = treated_water(optimiser.site, rng)
        elif rng.random() < upgrading:
            start = treated_water(optimiser.site, rng, upgrading=True)
        elif water and rng.random() < 0.8:
            start = shaken_water(optimiser, water, rng)
        else:
            start = scrambled_water(optimiser, rng)
        if (found := optimised_water(optimiser, start, rng, hrat_k, share, passing_c=passing_c)) and (
            not best or _rank(found) < _rank(best)
        ):
            best = found
    return best


def _rank(outcome: Outcome) -> tuple[float, float]:
    return max(outcome.miss, _NEARLY_FEASIBLE), outcome.cost

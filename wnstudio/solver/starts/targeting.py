"""Step 1: the least running cost that M1–M2 finds, for several heat recovery approach temperatures."""

from collections.abc import Mapping
from random import Random

from wnstudio.network.result import Target
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.traits import has_heat, is_park
from wnstudio.solver.local.descent import Descent, Effort
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.local.water_equations import WaterEquations, water_costs
from wnstudio.solver.starts.water_networks import optimised_water, passing_temperatures, water_network

_TIE_BREAK = 1e-4
"""The share of capital that is counted, to pick a compact network among equal ones."""
_DESCENTS = 10
_EXACTLY = Effort(30, first_trust=0.3, tolerance=1e-7)
_BRIEFLY = Effort(6, first_trust=0.3, tolerance=1e-4, miss=1e-6)


def hrat_values(site: Site) -> list[float]:
    """From the minimum approach, where recovery is greatest, to where exchangers are small."""
    return [
        site.rules.min_approach_k + extra for extra in ((0.0, 4.0, 9.0, 19.0) if has_heat(site) else (0.0,))
    ]


def target_of(
    optimiser: Optimiser, water: Draft, hrat_k: float, passing_c: Mapping[str, float] | None = None
) -> Target:
    """This water network with the least utilities that it needs."""
    equations = WaterEquations(optimiser.tables, water, hrat_k, 0.0, passing_c)
    outcome = Descent(equations, water_costs(equations, 0.0), optimiser.simplex, water).outcome()
    fresh = outcome.point.through @ equations.by_node(optimiser.tables.is_fresh, 0.0)
    hot_kw = float(outcome.point.duties[equations.is_heating].sum())
    cold_kw = float(outcome.point.duties[~equations.is_heating].sum())
    return Target(hrat_k, float(fresh), hot_kw, cold_kw, outcome.bill.running)


def find_targets(site: Site, seed: int, known: Draft | None = None) -> tuple[Target, ...]:
    """`known` is a design that holds. Its water network is one of the starts."""
    optimiser, rng, hrats = Optimiser(site), Random(seed), hrat_values(site)
    waters = [known.without_equipment()] if known else []
    if not site.units:
        return tuple(target_of(optimiser, Draft(), hrat_k) for hrat_k in hrats)
    starts, passing_c = list(waters), passing_temperatures(site, known)
    if not (known and is_park(site)) and (
        found := water_network(
            optimiser, rng, _DESCENTS, capital_share=_TIE_BREAK, hrat_k=hrats[0], passing_c=passing_c
        )
    ):
        starts.append(found.draft)
    for hrat_k in hrats[:1] if is_park(site) else hrats:
        effort = _BRIEFLY if is_park(site) else _EXACTLY
        outcomes = [
            optimised_water(optimiser, start, rng, hrat_k, _TIE_BREAK, effort, passing_c) for start in starts
        ]
        starts = [outcome.draft for outcome in outcomes if outcome and outcome.miss <= effort.miss]
        waters += starts
    return tuple(
        min(
            (target_of(optimiser, water, hrat_k, passing_c) for water in waters),
            key=lambda target: target.operating_cost,
        )
        for hrat_k in (hrats if waters else ())
    )


def targets_below(
    site: Site, found: tuple[Target, ...], design: Draft, running_cost: float
) -> tuple[Target, ...]:
    """The design's own water network may beat what step 1 found. A target that the design beats is none."""
    optimiser, water = Optimiser(site), design.without_equipment()
    best = {target.hrat_k: target for target in found}
    for hrat_k in hrat_values(site):
        own = target_of(optimiser, water, hrat_k, passing_temperatures(site, design))
        best[hrat_k] = min(best.get(hrat_k, own), own, key=lambda target: target.operating_cost)
    leading, *others = (best[hrat_k] for hrat_k in hrat_values(site))
    return leading, *(target for target in others if target.operating_cost <= running_cost * (1 + 1e-7))

"""The smallest easing of limits or rules under which a water network exists."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from random import Random

from wnstudio.model.scales import Scales
from wnstudio.network.advice import Remedy, reached
from wnstudio.network.states import NodeState, NoSteadyState, node_states
from wnstudio.project.fields import LARGEST
from wnstudio.project.limits import Limit, limits_of, with_limits
from wnstudio.project.paths import Setting
from wnstudio.project.site import Site
from wnstudio.solver.analysis.obstacles import rounded_up, rule_changes
from wnstudio.solver.analysis.prices import size_of
from wnstudio.solver.drafts.outlets import mend_outlets
from wnstudio.solver.drafts.traits import is_park
from wnstudio.solver.local.descent import Descent, Effort
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.local.unit_tables import key_of
from wnstudio.solver.local.water_equations import WaterEquations, water_costs
from wnstudio.solver.starts.water_changes import scrambled_water

_STARTS = 8
_FLOW_CHARGE = 3e-2
_EFFORT = Effort(40, first_trust=1.0, tolerance=1e-6)
_MOST_RULES_TRIED = 12
_MARGIN = 1e-6


def _nearest_network(site: Site, soft: Sequence[Limit], rng: Random) -> dict[str, NodeState] | None:
    """M1 with the soft limits stretched least. A small charge on flow keeps dilution within reason."""
    scales, economics = Scales.of(site), site.economics
    charge = _FLOW_CHARGE * scales.cost / (scales.flow_t_h * economics.hours_per_year)
    units = {name: replace(unit, cost_per_t=charge, cost_per_g={}) for name, unit in site.units.items()}
    uncapped = [replace(limit, value=LARGEST) for limit in limits_of(site) if limit.utility]
    charged = with_limits(replace(site, units=units, heat_streams={}, existing=None), uncapped)
    optimiser = Optimiser(charged, {key_of(limit): scales.cost / size_of(limit, scales) for limit in soft})
    sound = []
    for _ in range(2 if is_park(site) else _STARTS):
        water = scrambled_water(optimiser, rng)
        mend_outlets(optimiser.tables.bans, charged, water, rng)
        equations = WaterEquations(optimiser.tables, water, site.rules.min_approach_k, 0.0)
        costs, openings = water_costs(equations, 0.0, 0.0), optimiser.openings(equations, rng)
        outcome = Descent(equations, costs, optimiser.simplex, water, (), openings).run(_EFFORT)
        if outcome and outcome.miss < 1e-6:
            with suppress(NoSteadyState):
                sound.append((outcome.cost, node_states(charged, outcome.draft.design())))
    return min(sound, key=lambda entry: entry[0])[1] if sound else None


def _conflict(limit: Limit, figure: float) -> str:
    name, value, needed = limit.element, f"{limit.value:g} {limit.unit}", f"{figure:.4g} {limit.unit}"
    if limit.key == "max_inlet_ppm":
        return f"{name} accepts {value} of {limit.contaminant}, but the nearest network brings it {needed}."
    if limit.key == "max_outlet_ppm":
        allowed = f"Water may leave {name} with {value} of {limit.contaminant}"
        return f"{allowed}, but the nearest network has {needed}."
    if limit.key == "max_load_kg_h":
        return f"{name} may take {value} of {limit.contaminant}, but the nearest network brings it {needed}."
    if name and not limit.value:
        return f"{name} is closed, but the nearest network sends {needed} through it."
    if not name:
        return f"The site may draw {value} of freshwater, but the nearest network needs {needed}."
    return f"{name} carries at most {value}, but the nearest network needs {needed}."


def _stretched(site: Site, soft: Sequence[Limit], rng: Random) -> tuple[float, Remedy] | None:
    """The remedy, and its size as the sum of the shares by which it eases limits."""
    states = _nearest_network(site, soft, rng) if soft else None
    if states is None:
        return None
    scales = Scales.of(site)
    figures = {limit: reached(limit, states, site) or 0.0 for limit in soft}
    missed = {k: figure for k, figure in figures.items() if figure > k.value + _MARGIN * size_of(k, scales)}
    eased = {limit: rounded_up(figure) for limit, figure in missed.items()}
    cures = [
        f"the {k.title}{k.element and ' at ' + k.element} to {value:g} {k.unit}" for k, value in eased.items()
    ]
    return sum((figure - k.value) / size_of(k, scales) for k, figure in missed.items()), Remedy(
        " ".join(_conflict(limit, figure) for limit, figure in missed.items()),
        f"Raise {' and '.join(cures)}.",
        tuple(dict.fromkeys(limit.element for limit in missed if limit.element)),
        tuple(Setting(limit.path(site), value) for limit, value in eased.items()),
    )


def _lifted_rules(site: Site, rng: Random) -> Iterator[Remedy]:
    for lifted, rule, cure, setting in islice(rule_changes(site), _MOST_RULES_TRIED):
        if _nearest_network(lifted, (), rng):
            names = setting.path[2:] if setting.path[0] == "rules" else setting.path[1:2]
            yield Remedy(f"The limits could be met, but {rule}.", cure, names, (setting,))


def find_remedies(site: Site, seed: int) -> list[Remedy]:
    """Alternatives, the smallest leading. Empty if the water limits can be met as they are."""
    rng = Random(seed)
    if not site.units:
        return []
    soft = [limit for limit in limits_of(site) if limit.sign > 0 and limit.unit in ("ppm", "t/h", "kg/h")]
    outfalls = {unit.name for unit in site.discharges}
    families = [
        soft,
        [limit for limit in soft if limit.unit == "t/h"],
        [limit for limit in soft if limit.element in outfalls],
    ]
    sized = [found for family in families if (found := _stretched(site, family, rng))]
    if any(not remedy.settings for _, remedy in sized):
        return []
    distinct: dict[object, Remedy] = {}
    for _, remedy in sorted(sized, key=lambda entry: entry[0]):
        distinct.setdefault(tuple(setting.path for setting in remedy.settings), remedy)
    return [*distinct.values(), *_lifted_rules(site, rng)]

"""Conflicts beyond the water: limits on utilities or on the investment, and the rules on exchanging heat.

Each is proven by the lower bound's linear program, which has no solution with the limit and one without it.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from wnstudio.model.bypass import whole_problem
from wnstudio.model.relaxation import eased
from wnstudio.network.advice import Remedy
from wnstudio.project.fields import LARGEST
from wnstudio.project.limits import Limit, limits_of, with_limits
from wnstudio.project.paths import Setting
from wnstudio.project.site import Site
from wnstudio.solver.analysis.bound import lower_bound, model_size
from wnstudio.solver.analysis.cascades import Cascades
from wnstudio.solver.analysis.obstacles import amount, further_reach
from wnstudio.solver.analysis.relaxed_program import RelaxedProgram

_LARGEST_MODEL = 30_000
_NODES, _SECONDS = 300, 3.0


def heat_remedies(site: Site) -> list[Remedy]:
    """Empty if nothing is proven, or if the water alone is at fault."""
    if _relaxed(site):
        return list(_short_budget(site))
    return [*_short_utilities(site), *_exchange_rules(site), *_utilities_out_of_reach(site)]


def _relaxed(site: Site) -> Cascades | None:
    """The fullest program that is quick to solve, if it has a solution."""
    if model_size(site) > _LARGEST_MODEL:
        cascades = Cascades(eased(site))
    else:
        relaxed = RelaxedProgram(whole_problem(eased(site)))
        relaxed.add_utilities()
        relaxed.add_capital(math.inf)
        cascades = relaxed.cascades
    return cascades if cascades.program.least_of(cascades.running_prices()) < math.inf else None


def _without(site: Site, limits: list[Limit]) -> Site:
    return with_limits(site, [replace(limit, value=LARGEST / 2) for limit in limits])


def _short_utilities(site: Site) -> Iterator[Remedy]:
    """Each limit that is at fault alone, or else all of them together."""
    limits, is_named = [limit for limit in limits_of(site) if limit.utility], False
    for limit in limits:
        if cascades := _relaxed(_without(site, [limit])):
            column = cascades.duties[[medium.utility for medium in cascades.media].index(limit.utility)]
            least, is_named = amount(cascades.program.least_of({column: 1.0}), limit), True
            conflict = (
                f"The {limit.title} is {amount(limit.value, limit)}, but any design needs at least {least}."
            )
            yield Remedy(conflict, "Lift that limit.", settings=(Setting(limit.path(site), None),))
    if not is_named and len(limits) > 1 and _relaxed(_without(site, limits)):
        lifted = tuple(Setting(limit.path(site), None) for limit in limits)
        yield Remedy(
            "The utilities cannot serve the site within their maximum duties.",
            "Lift those limits.",
            (),
            lifted,
        )


def _utilities_out_of_reach(site: Site) -> Iterator[Remedy]:
    for lifted, remedy in filter(None, (further_reach(site, "hot"), further_reach(site, "cold"))):
        if _relaxed(lifted):
            yield remedy


def _exchange_rules(site: Site) -> Iterator[Remedy]:
    rules = site.rules
    is_apart = site.heat_streams and rules.heat_exchange == "same_site"
    if is_apart and _relaxed(replace(site, rules=rules.changed(heat_exchange="any_plant"))):
        plants = {stream.plant for stream in site.heat_streams.values()}
        yield Remedy(
            "The heat streams must exchange with each other, but the rules keep an exchanger to one site.",
            "Let its sides stand apart.",
            tuple(site.heat_streams),
            (Setting(("rules", "heat_exchange"), "same_plant" if len(plants) == 1 else "any_plant"),),
        )
    for approach in (rules.min_approach_k / 2, rules.min_approach_k / 10):
        if _relaxed(replace(site, rules=rules.changed(min_approach_k=approach))):
            yield Remedy(
                f"The heat cannot be passed with a minimum approach of {rules.min_approach_k:g} K.",
                f"Lower it to {approach:g} K.",
                settings=(Setting(("rules", "min_approach_k"), approach),),
            )
            return


def _short_budget(site: Site) -> Iterator[Remedy]:
    for limit in (limit for limit in limits_of(site) if limit.key == "max_investment"):
        bounds = (lower_bound(each, math.inf, _NODES, _SECONDS) for each in (site, _without(site, [limit])))
        if next(bounds) == math.inf and next(bounds) < math.inf:
            conflict = f"No design can be built for {amount(limit.value, limit)}."
            yield Remedy(
                conflict, "Lift the maximum investment.", settings=(Setting(limit.path(site), None),)
            )

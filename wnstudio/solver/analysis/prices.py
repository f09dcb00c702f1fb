"""What each binding limit costs: the design is solved again with that limit eased a little."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

from wnstudio.model.scales import Scales
from wnstudio.network.advice import LimitPrice, reached_by
from wnstudio.network.design import Design
from wnstudio.network.verifier import verify
from wnstudio.project.limits import Limit, limits_of, with_limits
from wnstudio.project.site import GRAMS_PER_KG, Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.standing import draft_of
from wnstudio.solver.drafts.traits import is_park
from wnstudio.solver.local.descent import Effort, Outcome
from wnstudio.solver.local.equations import Equations
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.local.pipe_columns import Openings
from wnstudio.solver.search.subsite import Subsite
from wnstudio.solver.search.windows import window_around

EASING = 0.01
_BINDS = 1e-4
_NOISE = 3e-7
_EFFORT = Effort(30, first_trust=0.03, tolerance=3e-8, fineness=0.03)
_WINDOW_NODES = 50
_MOST_NODES = 150
"""A rule of the whole site is priced on the whole network, which takes too long beyond this size."""


def size_of(limit: Limit, scales: Scales) -> float:
    """What an easing is measured against. For a limit of 0 that is the site's finest figure of its kind."""
    if limit.unit == "°C":
        return scales.kelvin
    ppm = scales.low_ppm.get(limit.contaminant, 0.0)
    finest = {
        "ppm": ppm,
        "kg/h": ppm * scales.flow_t_h / GRAMS_PER_KG,
        "kW": scales.duty_kw,
        "money": scales.cost,
    }
    return limit.value or finest.get(limit.unit, scales.flow_t_h)


def _solved(site: Site, draft: Draft) -> Outcome | None:
    """With the same equipment, and the same pipes where they cost money or have a least flow."""
    optimiser, least = Optimiser(site), site.rules.min_pipe_flow_t_h or 0.0

    def openings(equations: Equations) -> Openings:
        return Openings(2 * len(equations.nodes), 1.0, 0.0)

    outcome = optimiser.descent(draft, (), None if site.rules.piping_cost or least else openings, least).run(
        _EFFORT
    )
    return outcome if outcome and outcome.miss < 1e-6 else None


def _prices(site: Site, draft: Draft, limits: Sequence[Limit], scales: Scales) -> Iterator[LimitPrice]:
    if (base := _solved(site, draft)) is None:
        return
    own = {replace(limit, value=0.0): limit for limit in limits_of(site)}
    for limit in limits:
        # In a window, a source's limit is what the rest leaves of it.
        step, here = EASING * size_of(limit, scales), own.get(replace(limit, value=0.0))
        eased = here and _solved(
            with_limits(site, [replace(here, value=here.value + here.sign * step)]), base.draft
        )
        if eased:
            saving = base.cost - eased.cost
            yield LimitPrice(limit, saving / step if saving > _NOISE * base.cost else 0.0, step)


def limit_prices(site: Site, design: Design, share: slice = slice(None)) -> tuple[LimitPrice, ...]:
    """`share` picks among the elements with binding limits, so that several workers can divide them."""
    verified, scales, draft = verify(site, design), Scales.of(site), draft_of(site, design)
    binding: dict[str, list[Limit]] = defaultdict(list)
    for limit in limits_of(site):
        figure = reached_by(limit, verified, site)
        if figure is not None and abs(figure - limit.value) <= _BINDS * size_of(limit, scales):
            binding[limit.element if is_park(site) else ""].append(limit)
    prices: list[LimitPrice] = []
    for element, limits in list(binding.items())[share]:
        if element:
            prices += _prices(*_window_at(site, draft, element), limits, scales)
        elif not is_park(site) or len(verified.states) <= _MOST_NODES:
            prices += _prices(site, draft, limits, scales)
    return tuple(prices)


def _window_at(site: Site, draft: Draft, element: str) -> tuple[Site, Draft]:
    """The element, the units that trade most water with it, and the paths of their water."""
    water = draft.without_equipment()
    pipes = water.into(element) | water.out_of(element)
    near = dict.fromkeys(name for arc in sorted(pipes, key=pipes.__getitem__, reverse=True) for name in arc)
    owners = (site.outlets[name].unit if name in site.outlets else name for name in (element, *near))
    members = [name for name in dict.fromkeys(owners) if site.units[name].hosts_equipment][:8]
    subsite = Subsite(site, draft, window_around(site, draft, members, _WINDOW_NODES, Random(0)))
    return subsite.site, subsite.part

"""What stands today, for a part of a park that is solved as a site of its own."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from wnstudio.model.superstructure import Arc
from wnstudio.network.assessment import assess
from wnstudio.network.costs import as_investment, capital_costs
from wnstudio.network.standing import Installed, with_areas
from wnstudio.project.fields import Record
from wnstudio.project.networks import StandingJunction, StandingNetwork, StandingPipe, place_keys
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.standing import STUB, Standing, design_on

Priced = TypeVar("Priced", bound=Record)
_SHRINKING = 0.8
"""Where the whole is over its budget, a window need cut its own investment to no less than this share."""


def _network(site: Site, places: Mapping[str, str], capacities: Mapping[Arc, float]) -> StandingNetwork:
    """With the equipment nodes in `places`. One that is no whole piece of the site's is a junction."""
    existing, left, pieces = with_areas(site).existing or StandingNetwork(), dict(places), {}
    for section in ("exchangers", "heaters", "coolers"):
        whole = [piece for piece in getattr(existing, section) if left.keys() >= place_keys(piece).keys()]
        pieces[section] = tuple(
            piece.model_copy(update={key: left.pop(node) for node, key in place_keys(piece).items()})
            for piece in whole
        )
    # Unchecked, since ports and stubs have names that no user could give.
    junctions = tuple(StandingJunction.model_construct(name=node, at=at) for node, at in left.items())
    pipes = tuple(
        StandingPipe.model_construct(source=a, target=b, flow_t_h=f) for (a, b), f in capacities.items()
    )
    return existing.model_copy(update=pieces | {"junctions": junctions, "pipes": pipes, "stream_pipes": ()})


def district_standing(site: Site, district: Site, portion: float) -> Site:
    """The district with all that stands within it.

    One of several has no budget, since no fair share is known. Their joined network is cut down to it.
    """
    if site.existing:
        installed = Installed.of(site)
        places = {node: at for node, at in installed.places.items() if at in district.plants}
        inner = [old for old, run in installed.runs.items() if district.plants.keys() >= set(run)]
        district = replace(
            district, existing=_network(site, places, {o: installed.capacities_t_h[o] for o in inner})
        )
    if portion < 1 and site.rules.max_investment is not None:
        district = replace(district, rules=district.rules.model_copy(update={"max_investment": None}))
    return district


def window_standing(site: Site, whole: Draft, window: Site, part: Draft, cut: Mapping[Arc, Arc]) -> Site:
    """The window with the existing parts that the rest does not use, and with what that leaves of the budget.

    `cut` gives each pipe of the whole that is in the window's `part` its ends there.
    """
    if site.existing:
        window = replace(window, existing=_left_for(site, whole, window, part, cut))
    if (budget := site.rules.max_investment) is not None:
        own = _investment(window, part)
        left = budget - _investment(site, whole) + own
        left = max(left, own if left > own - 1e-4 * budget else _SHRINKING * own)
        window = replace(window, rules=window.rules.model_copy(update={"max_investment": left}))
    return window


def with_dearer_capital(site: Site, hurdle: float) -> Site:
    """All yearly capital counts `hurdle` times. Investments stay as they are, and so does the budget."""
    if hurdle == 1:
        return site

    def dearer(record: Priced, *keys: str) -> Priced:
        return record.model_copy(update={key: hurdle * getattr(record, key) for key in keys})

    def with_law(record: Priced) -> Priced:
        law = getattr(record, "exchanger", None)
        return record.model_copy(
            update={"exchanger": law and dearer(law, "fixed_cost_per_y", "area_cost_per_y")}
        )

    economics = site.economics
    parts = {
        "piping": dearer(economics.piping, "cost_per_m_y", "fixed_cost_per_m_y", "connection_cost_per_y"),
        "hot_utility": with_law(economics.hot_utility),
        "cold_utility": with_law(economics.cold_utility),
        "more_utilities": tuple(map(with_law, economics.more_utilities)),
    }
    return replace(
        site, economics=with_law(dearer(economics, "annualisation_factor")).model_copy(update=parts)
    )


def _investment(site: Site, draft: Draft) -> float:
    figures = assess(site, design_on(site, draft))
    capital = capital_costs(site, figures.states, figures.streams, figures.heat_transfers, Installed.of(site))
    investment = as_investment(site, capital.total) or 0.0
    return investment if investment > 0 else 0.0  # not a number, where temperatures cross


def _left_for(site: Site, whole: Draft, window: Site, part: Draft, cut: Mapping[Arc, Arc]) -> StandingNetwork:
    standing, known = Standing(site), {*window.plants, *window.outlets}
    installed, places = standing.installed, {}
    for node, spot in standing.spots.items():
        sides = standing.today.sides(node)
        if node in part.spots:
            places[node] = part.at(node)
        elif spot.at in known and all(side in part.spots or side not in whole.spots for side in sides):
            places[node] = spot.at
    ports = {(end, arc[end]): ends[end] for arc, ends in cut.items() for end in (0, 1)}
    users = {old: arc for arc, old in standing.taken_over(whole, whole.water()).items()}
    capacities: dict[Arc, float] = {}
    for old, capacity in installed.capacities_t_h.items():
        user = users.get(old, old)
        if old in users and user not in cut:
            continue
        ends = []
        for end, place in enumerate(installed.runs[old]):
            node = ports.get((end, user[end]), user[end])
            is_there = node in known or node in places
            if not (is_there and user[end] == old[end]):
                place = part.at(node) if old in users else place
                places[node := f"{STUB}{len(places)}"] = (
                    window.outlets[place].unit if place in window.outlets else place
                )
            ends.append(node)
        if all(places.get(node, node) in known for node in ends):
            capacities[ends[0], ends[1]] = capacity
    return _network(site, {node: at for node, at in places.items() if at in known}, capacities)

"""Where a chain of tries begins: a water network, its hot and cold streams, and matches between them."""

from random import Random

from wnstudio.solver.drafts.candidate import Candidate
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.traits import has_heat, uses_junctions
from wnstudio.solver.drafts.utilities import choose_utilities, complete_streams
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.starts.curve_matching import match_along_curves
from wnstudio.solver.starts.hubs import through_hubs
from wnstudio.solver.starts.pinch_matching import match_by_pinch
from wnstudio.solver.starts.water_networks import passing_temperatures, water_network
from wnstudio.solver.starts.water_streams import Mixing, with_utilities

_MIXINGS: tuple[Mixing, ...] = ("all", "cold apart from hot", "cold apart from hot", "none")


def fresh_start(
    optimiser: Optimiser, rng: Random, like: Draft | None = None, descents: int = 12, matchings: int = 3
) -> Candidate | None:
    """New heat equipment for a new water network, or for that of `like`."""
    site = optimiser.site
    water = like.without_equipment() if like else None if site.units else Draft()
    passing_c = passing_temperatures(site, like, rng)
    if (
        site.units
        and descents
        and (found := water_network(optimiser, rng, descents, water, passing_c=passing_c))
    ):
        water = found.draft
    if water is None or not has_heat(site):
        return optimiser.improve(water, rng) if water else None
    starts = []
    for _ in range(matchings):
        streams = with_utilities(site, water, rng.choice(_MIXINGS), passing_c)
        complete_streams(site, streams)
        starts.append(_matched(optimiser, streams, rng))
    return min(filter(None, starts), key=lambda candidate: candidate.rank, default=None)


def _matched(optimiser: Optimiser, streams: Draft, rng: Random) -> Candidate | None:
    site = optimiser.site
    hrat_k, most = site.rules.min_approach_k + rng.choice((0.0, 4.0)), site.rules.max_exchangers

    def is_modest(draft: Draft) -> bool:
        within_rule = most is None or len(draft.transfers()) <= most
        return within_rule and len(draft.nodes("hot")) <= max(9, len(site.hosts) + 1)

    along_curves = (
        match_along_curves(site, streams, hrat_k, rng)
        for _ in range(4 * (site.heat_recovery and not site.heat_streams and rng.random() < 0.6))
    )
    if draft := next(filter(is_modest, along_curves), None):
        choose_utilities(site, draft, draft.nodes("heater", "cooler"))
    else:
        draft = match_by_pinch(site, streams, rng)
    if uses_junctions(site) and rng.random() < 0.5:
        draft = through_hubs(
            optimiser.terrain,
            draft,
            rng,
            not site.rules.interplant_water or rng.random() < len(site.hosts) / 25,
        )
    elif site.rules.piping_cost:
        optimiser.layout.relocate(draft)
    return optimiser.improve(draft, rng)

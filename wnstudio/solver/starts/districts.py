"""The start for a park: each district of a few units is solved alone, and the networks are joined."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import combinations
from random import Random

from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import Candidate, judge
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.local.descent import Effort
from wnstudio.solver.local.optimiser import Optimiser

_MENDING = Effort(6, first_trust=0.2, tolerance=1e-3, fineness=0.5)
_MOST_NODES = 1000
"""The algebra of a solve is dense, so a larger network is left to be mended window by window."""


def users_of_water(site: Site) -> list[str]:
    """Process units, demands and by-product streams: all that every design must serve."""
    return [name for name, unit in site.units.items() if unit.least_flow_t_h and unit.kind != "treatment"]


def district_site(site: Site, members: Collection[str], reuses_shared: bool) -> Site:
    """With its share of what is scarce, its own plants' treatment units, and those that all share.

    Shared treatment gets the water of other districts too. Unless the district `reuses_shared`, none of that
    comes back to its units. All that districts send there then adds up, and their joined network holds.
    """
    everyone = users_of_water(site)
    share = sum(site.units[n].least_flow_t_h for n in members) / sum(
        site.units[n].least_flow_t_h for n in everyone
    )
    plants = {site.units[name].plant for name in members}
    elsewhere = {site.units[name].plant for name in everyone if name not in members}
    treatments = site.of_kind("treatment")
    own = [unit for unit in treatments if unit.plant in plants - elsewhere - {None}]
    shared = [unit for unit in treatments if unit not in own and unit.plant in {None, *plants}]
    shared = [unit for unit in shared if share * unit.max_flow_t_h >= unit.min_flow_t_h]
    scarce = [*shared, *(unit for unit in site.units.values() if unit.is_freshwater)]
    chosen = {
        name: site.units[name] for name in (*members, site.discharge.name, *(unit.name for unit in own))
    }
    chosen |= {u.name: replace(u, max_flow_t_h=share * u.max_flow_t_h) for u in scarce}
    units, rules = {name: chosen[name] for name in site.units if name in chosen}, site.rules
    users = [
        name
        for name in (*members, *(unit.name for unit in own))
        if units[name].has_inlet and not reuses_shared
    ]
    forbidden = [(a, b) for a, b in rules.forbidden if a in units and b in units]
    changes: dict[str, object] = {
        "forbidden": (*forbidden, *((unit.name, b) for unit in shared for b in users))
    }
    if rules.max_freshwater_t_h is not None:
        changes["max_freshwater_t_h"] = share * rules.max_freshwater_t_h
    if rules.max_exchangers is not None:
        changes["max_exchangers"] = rules.max_exchangers * len(members) // len(everyone)
    pairs = map(frozenset, combinations(units, 2))
    distances = {pair: site.distances_m[pair] for pair in pairs if pair in site.distances_m}
    return replace(site, units=units, rules=rules.model_copy(update=changes), distances_m=distances)


def joined(site: Site, networks: Sequence[Draft], rng: Random) -> Candidate:
    """With shared mains, and solved as a whole where the districts' waters do not add up. It may not hold."""
    whole, optimiser = Draft(), Optimiser(site)
    for network in networks:
        whole.include(network)
    optimiser.layout.tidy(whole)
    plain = judge(site, whole)
    if plain.holds or len(whole.spots) > _MOST_NODES or optimiser.tables.bans.is_broken_by(whole):
        return plain
    mended = optimiser.settle(whole, _MENDING)
    if not (mended and mended.holds):
        mended = optimiser.improve(mended.draft if mended else whole, rng)
    return judge(site, mended.draft) if mended and mended.holds else plain

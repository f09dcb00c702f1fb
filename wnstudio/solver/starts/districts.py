"""The start for a park: each district of a few units is solved alone, and the networks are joined."""

from collections.abc import Collection
from dataclasses import replace
from itertools import combinations
from random import Random

from wnstudio.project.site import Site, Unit
from wnstudio.solver.drafts.candidate import Candidate, judge
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.standing_parts import district_standing
from wnstudio.solver.drafts.traits import with_utility_limits
from wnstudio.solver.local.descent import Effort
from wnstudio.solver.local.optimiser import Optimiser

_MENDING = Effort(6, first_trust=0.2, tolerance=1e-3, fineness=0.5)
_MOST_NODES = 1000
"""The algebra of a solve is dense, so a larger network is left to be mended window by window."""


def served(site: Site) -> list[str]:
    """Process units, demands, by-product streams and heat streams: what districts and windows share out."""
    users = [
        u.name for u in site.units.values() if u.kind != "treatment" and (u.least_flow_t_h or u.lost_t_h)
    ]
    return [*users, *site.heat_streams]


def district_site(site: Site, members: Collection[str], reuses_shared: bool) -> Site:
    """With its share of what is scarce, its own plants' treatment units, and those that all share.

    Shared treatment gets the water of other districts too. Unless the district `reuses_shared`, none of that
    comes back to its units. All that districts send there then adds up, and their joined network holds.
    """
    everyone, portion = served(site), len(members) / len(served(site))
    streams = {name: stream for name, stream in site.heat_streams.items() if name in members}
    plants = {site.plants[name] for name in members}
    elsewhere = {site.plants[name] for name in everyone if name not in members and name in site.units}
    members = [name for name in members if name not in streams]
    share = sum(site.units[n].least_flow_t_h for n in members) / (site.needed_t_h or 1.0)
    treatments = site.of_kind("treatment")
    own = [unit for unit in treatments if unit.plant in plants - elsewhere - {None}]
    shared = [unit for unit in treatments if unit not in own and unit.plant in {None, *plants}]
    shared = [unit for unit in shared if share * unit.max_flow_t_h >= unit.min_flow_t_h]
    scarce = [*shared, *(unit for unit in site.units.values() if unit.is_freshwater)]
    chosen = {name: site.units[name] for name in (*members, *(unit.name for unit in own))}
    chosen |= {unit.name: _share_of(unit, share) for unit in (*scarce, *site.discharges)}
    units, rules = {name: chosen[name] for name in site.units if name in chosen and members}, site.rules
    outlets = {outlet.name for unit in units.values() for outlet in unit.outlets}
    users = [
        name
        for name in (*members, *(unit.name for unit in own))
        if members and units[name].has_inlet and not reuses_shared
    ]
    forbidden = [(a, b) for a, b in rules.forbidden if a in outlets and b in units]
    changes: dict[str, object] = {
        "forbidden": (
            *forbidden,
            *((outlet.name, b) for unit in shared for outlet in unit.outlets for b in users),
        )
    }
    if rules.max_freshwater_t_h is not None:
        changes["max_freshwater_t_h"] = share * rules.max_freshwater_t_h
    if rules.max_exchangers is not None:
        changes["max_exchangers"] = int(rules.max_exchangers * portion + 1e-9)
    pairs = map(frozenset, combinations([*units, *streams], 2))
    distances = {pair: site.distances_m[pair] for pair in pairs if pair in site.distances_m}
    economics, rules = (
        with_utility_limits(site, lambda _, most: portion * most),
        rules.model_copy(update=changes),
    )
    district = replace(
        site, units=units, heat_streams=streams, economics=economics, rules=rules, distances_m=distances
    )
    return district_standing(site, district, portion)


def _share_of(unit: Unit, share: float) -> Unit:
    loads = {name: share * load for name, load in unit.max_load_g_h.items()}
    most_t_h = share * unit.max_flow_t_h if share else unit.max_flow_t_h
    return replace(
        unit, max_flow_t_h=most_t_h, max_load_g_h=loads, existing_flow_t_h=share * unit.existing_flow_t_h
    )


def joined(site: Site, whole: Draft, rng: Random) -> Candidate:
    """With shared mains, and solved as a whole where the districts' waters do not add up. It may not hold."""
    optimiser = Optimiser(site)
    optimiser.layout.tidy(whole)
    plain = judge(site, whole)
    if plain.holds or len(whole.spots) > _MOST_NODES or optimiser.tables.bans.is_broken_by(whole):
        return plain
    mended = optimiser.settle(whole, _MENDING)
    if not (mended and mended.holds):
        mended = optimiser.improve(mended.draft if mended else whole, rng)
    return judge(site, mended.draft) if mended and mended.holds else plain

"""Which pipes a solve may use, so that no ban can be broken whatever flows it finds."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from random import Random

import numpy as np
from numpy.typing import NDArray

from wnstudio.model.bans import Ban, purity_bans, rule_bans
from wnstudio.model.superstructure import Arc
from wnstudio.project.site import Site, Unit
from wnstudio.solver.drafts.draft import Draft

Mask = NDArray[np.bool_]


def _spread(starts: Iterable[str], neighbours: Mapping[str, list[str]], through: frozenset[str]) -> set[str]:
    seen: set[str] = set()
    waiting = list(starts)
    while waiting:
        for node in neighbours.get(waiting.pop(), ()):
            if node in through and node not in seen:
                seen.add(node)
                waiting.append(node)
    return seen


def _gains_from_own_water(unit: Unit) -> bool:
    return unit.kind == "treatment" or unit.min_flow_t_h > 0 or unit.outlet_c != unit.min_inlet_c


def all_bans(site: Site, draft: Draft) -> list[Ban]:
    stage_sites = {node: spot.at for node, spot in draft.spots.items()}
    return [*rule_bans(site, stage_sites), *purity_bans(site, stage_sites)]


def open_pipes(site: Site, draft: Draft, rng: Random) -> Mask:
    """A matrix over the site's units and then the draft's spots.

    For each ban, some nodes are marked as free to hold the banned water. The marks must cover the nodes that
    hold it now and spare those that feed a target now; the nodes that do neither go one way or the other by
    chance, so that over many solves each arrangement gets its turn.
    """
    index = {node: number for number, node in enumerate((*site.units, *draft.spots))}
    downstream, upstream = defaultdict(list), defaultdict(list)
    for source, target in draft.flows:
        downstream[source].append(target)
        upstream[target].append(source)
    mask = np.ones((len(index), len(index)), dtype=bool)
    np.fill_diagonal(mask, [node in site.units and _gains_from_own_water(site.units[node]) for node in index])
    for ban in all_bans(site, draft):
        if rng.random() < 0.5:
            marked = _spread(ban.origins, downstream, ban.through)
        else:
            marked = set(ban.through - _spread(ban.targets, upstream, ban.through))
        holding = [index[node] for node in ban.origins | marked]
        shielded = [index[node] for node in ban.targets | (ban.through - marked)]
        mask[np.ix_(holding, shielded)] = False
    return mask


def breaks_a_ban(site: Site, draft: Draft) -> bool:
    downstream = defaultdict(list)
    for source, target in draft.flows:
        downstream[source].append(target)
    return any(
        not ban.targets.isdisjoint(downstream[node])
        for ban in all_bans(site, draft)
        for node in ban.origins | _spread(ban.origins, downstream, ban.through)
    )


def unit_pipes(site: Site) -> tuple[Arc, ...]:
    """The pipes straight from unit to unit that no ban rules out."""
    bans = all_bans(site, Draft())
    return tuple(
        (a, b)
        for a, source in site.units.items()
        for b, target in site.units.items()
        if source.has_outlet and target.has_inlet and (a != b or _gains_from_own_water(source))
        if not any(a in ban.origins and b in ban.targets for ban in bans)
    )

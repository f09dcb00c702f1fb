"""Polishes a network too large to be solved whole: part by part, each in a small window around it."""

from collections import defaultdict
from collections.abc import Mapping

from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import Candidate, judge
from wnstudio.solver.drafts.draft import Draft, place_of
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.local.polish import WORTH_KEEPING, Part, part_sizes, polish, untested
from wnstudio.solver.search.patches import with_part
from wnstudio.solver.search.subsite import Subsite, Window

_CORE, _RIM = 14, 30
"""The parts at so many nodes are tested together, in a window of at least so many."""
_MOST_SPOTS = 60
"""Up to so many equipment nodes, it is no slower to test each part in the whole network."""


def _neighbours(site: Site, draft: Draft) -> dict[str, list[str]]:
    """By pipe and by exchanger, but not by way of the sources and discharges that all windows share."""
    shared = {name for name, unit in site.units.items() if unit.is_freshwater or unit.kind == "discharge"}
    near: dict[str, list[str]] = defaultdict(list)
    for arc in draft.flows:
        a, b = (node if node in draft.spots else place_of(site, draft, node) for node in arc)
        near[a] += [b] * (b not in shared)
        near[b] += [a] * (a not in shared)
    for node, spot in draft.spots.items():
        near[node] += [*draft.sides(node), *[spot.at] * spot.on_stream]
    return {node: [] if node in shared else others for node, others in near.items()}


def _nodes(site: Site, draft: Draft, part: Part) -> set[str]:
    """Those that a window must hold to do without the part."""
    nodes = draft.sides(part) if isinstance(part, str) else part
    names = {node if node in draft.spots else place_of(site, draft, node) for node in nodes}
    units = [site.units[name] for name in names if name in site.units]
    return names - {unit.name for unit in units if unit.is_freshwater or unit.kind == "discharge"}


def _window(site: Site, draft: Draft, part: Part) -> tuple[set[str], Window]:
    near, order = _neighbours(site, draft), sorted(_nodes(site, draft, part))
    for node in order:
        order += [other for other in dict.fromkeys(near[node]) if other not in order]
        if len(order) >= _RIM:
            break
    core = set(order[:_CORE] if len(order) >= _RIM else order)
    inside = {*order[:_RIM], *(other for node in core for other in near[node])}
    inside.update(node for node in draft.spots if draft.stream_at(node) in inside)
    inside.update(side for node in inside & draft.spots.keys() for side in draft.sides(node))
    return core, Window(frozenset(inside))


def swept(site: Site, whole: Candidate, tested: Mapping[Part, float]) -> Candidate:
    """`tested` holds the parts that are known to be worth keeping, with their sizes then."""
    tested = dict(tested)
    while due := untested(part_sizes(site, whole.draft), tested):
        draft, first = whole.draft, next(iter(due))
        core, window = _window(site, draft, first)
        due = {part: size for part, size in due.items() if _nodes(site, draft, part) <= core}
        tested |= due
        if not window.inside:
            continue
        subsite = Subsite(site, draft, window)
        before = judge(subsite.site, subsite.part)
        sizes = part_sizes(subsite.site, subsite.part)
        others = {part: size for part, size in sizes.items() if part not in due}
        after = polish(Optimiser(subsite.site), before, others) if before.holds else before
        if after.draft.flows.keys() != before.draft.flows.keys():
            found = with_part(site, subsite, after.draft)
            if found.cost <= whole.cost + WORTH_KEEPING * before.cost:
                whole, sizes = found, part_sizes(site, found.draft)
                waiting = {*draft.flows, *draft.spots} - due.keys()
                tested |= {part: size for part, size in sizes.items() if part not in waiting}
    return whole


def polished(optimiser: Optimiser, candidate: Candidate) -> Candidate:
    """Of any size. A large network has its likeliest parts tested in the whole, and then all in windows."""
    if len(candidate.draft.spots) <= _MOST_SPOTS:
        return polish(optimiser, candidate)
    screened = polish(optimiser, candidate, screened=True)
    return swept(optimiser.site, screened, {}) if screened.holds else screened

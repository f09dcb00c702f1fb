"""What a run needs of a search, and which search suits a site."""

from collections.abc import Sequence
from typing import Protocol

from wnstudio.network.design import Design
from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import Candidate
from wnstudio.solver.drafts.draft import Draft, prune
from wnstudio.solver.drafts.traits import is_park
from wnstudio.solver.search.park_search import ParkSearch
from wnstudio.solver.search.site_search import SiteSearch
from wnstudio.solver.search.tasks import Task, Yield


class Planner(Protocol):
    best: Candidate | None
    """The cheapest network, or else the nearest miss."""
    patience: int
    """Tries without progress after which a search with no limit ends."""

    def next_task(self) -> Task | None: ...

    def absorb(self, task: Task, outcome: Yield) -> Sequence[Draft]: ...


def planner_for(site: Site, seed: int, starts: Sequence[Draft], with_targets: bool) -> Planner:
    if is_park(site):
        return ParkSearch(site, seed, starts)
    return SiteSearch(site, seed, starts, with_targets=with_targets)


def adapted(site: Site, design: Design) -> Draft:
    """An earlier design, less what the site no longer has. The solver mends the rest."""
    draft = Draft.of(design)
    for node in [
        end for arc in draft.flows for end in arc if end not in site.units and end not in draft.spots
    ]:
        draft.bypass(node)
    for node in list(draft.spots):
        unit = site.units.get(draft.at(node))
        if node in draft.spots and not (unit and unit.hosts_equipment):
            if site.hosts:
                draft.move(node, site.hosts[0].name)
            else:
                draft.remove(node)
    for node in draft.nodes("hot"):
        if not site.may_exchange_heat(*map(draft.at, draft.sides(node))):
            draft.move(draft.sides(node)[1], draft.at(node))
    for a, b in list(draft.flows):
        if (a in site.units and not site.units[a].has_outlet) or (
            b in site.units and not site.units[b].has_inlet
        ):
            del draft.flows[a, b]
    prune(site, draft)
    return draft

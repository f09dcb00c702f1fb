"""An earlier design as a start for a site that has changed."""

from wnstudio.network.design import Design
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft, prune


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

"""An earlier design as a start for a site that has changed."""

from contextlib import suppress

from wnstudio.network.assessment import assess_today
from wnstudio.network.design import Design
from wnstudio.network.reconciliation import CannotBalance, nearest_balanced
from wnstudio.network.standing import today_design
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft, prune, stream_node
from wnstudio.solver.drafts.standing import draft_of
from wnstudio.solver.drafts.utilities import choose_utilities, complete_streams
from wnstudio.solver.starts.drawn import in_use


def doing_nothing(site: Site) -> list[Draft]:
    """Today's network, if there is one; with the nearest flows that balance, if its own do not."""
    design = today_design(site)
    if not (design.pipes or design.stream_pipes):
        return []
    if not assess_today(site).is_balanced:
        with suppress(CannotBalance):
            design = nearest_balanced(site, design)
    return [draft for draft in [adapted(site, in_use(site, design))] if draft.flows]


def adapted(site: Site, design: Design) -> Draft:
    """An earlier design, less what the site no longer has. The solver mends the rest."""
    draft = draft_of(site, design)
    streams = {stream_node(name): stream.kind == "hot" for name, stream in site.heat_streams.items()}
    for node, spot in list(draft.spots.items()):
        is_sound = streams.get(stream_node(spot.at)) == spot.gives_heat or spot.role == "junction"
        if node in draft.spots and spot.on_stream and not (is_sound and spot.at in site.heat_streams):
            draft.remove(node)
    known = {*site.units, *site.outlets, *draft.spots, *streams}
    for node in [end for arc in draft.flows for end in arc if end not in known]:
        draft.bypass(node)
    for node in list(draft.spots):
        if node in draft.spots and draft.at(node) not in site.places:
            if site.places:
                draft.move(node, site.places[0])
            else:
                draft.remove(node)
    for node in draft.nodes("hot"):
        if not draft.bring_together(site, node):
            draft.remove(node)
    for a, b in list(draft.flows):
        if (a in site.units and not site.units[a].has_outlet) or (
            b in site.units and not site.units[b].has_inlet
        ):
            del draft.flows[a, b]
    unserved = [
        n for n, spot in draft.spots.items() if spot.utility and spot.utility_key not in site.utilities
    ]
    draft.spots |= {node: draft.spots[node]._replace(utility=None) for node in unserved}
    prune(site, draft)
    choose_utilities(site, draft, complete_streams(site, draft))
    return draft

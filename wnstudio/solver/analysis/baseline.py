"""The site as it would run with no reuse and no heat recovery."""

from dataclasses import replace

from wnstudio.project.site import Site


def baseline_site(site: Site) -> Site:
    """Process units and demands get freshwater alone, and heaters and coolers are the only exchangers.

    A treatment unit that takes freshwater prepares it, as for a boiler: its product counts as fresh, and it
    gets no used water. Waste heat goes unused. The budget is for the design, and does not bind here.
    """
    preparers = [unit.name for unit in site.of_kind("treatment") if unit.takes_freshwater]
    users = [*(unit.name for unit in site.of_kind("process", "demand")), *preparers]
    used = [
        name
        for name, outlet in site.outlets.items()
        if name not in preparers and not site.units[outlet.unit].is_freshwater
    ]
    forbidden = dict.fromkeys([*site.rules.forbidden, *((origin, user) for origin in used for user in users)])
    rules = site.rules.changed(forbidden=list(forbidden), max_investment=None)
    return replace(site, rules=rules, heat_recovery=False)

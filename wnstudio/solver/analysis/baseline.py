"""The site as it would run with no reuse and no heat recovery."""

from dataclasses import replace

from wnstudio.project.site import Site


def baseline_site(site: Site) -> Site:
    """Process units and demands get freshwater alone, and heaters and coolers are the only exchangers."""
    used = [unit.name for unit in site.units.values() if unit.has_outlet and not unit.is_freshwater]
    reuse = [(origin, user.name) for origin in used for user in site.of_kind("process", "demand")]
    rules = site.rules.changed(forbidden=list(dict.fromkeys([*site.rules.forbidden, *reuse])))
    return replace(site, rules=rules, heat_recovery=False)

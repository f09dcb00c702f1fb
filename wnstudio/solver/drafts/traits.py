"""What kind of site this is, as far as the search cares."""

from wnstudio.project.site import Site

LARGEST_WHOLE_SITE = 14
"""With more units than this, windows of the network gain more in a second than tries on the whole."""


def is_isothermal(site: Site) -> bool:
    """Whether all water suits every inlet as it comes."""
    given = [unit.outlet_c for unit in site.units.values() if unit.has_outlet]
    inlets = [unit for unit in site.units.values() if unit.has_inlet]
    return all(unit.min_inlet_c <= min(given) and max(given) <= unit.max_inlet_c for unit in inlets)


def has_heat(site: Site) -> bool:
    """Whether heat equipment can be of use."""
    return not is_isothermal(site) and bool(site.hosts) and site.rules.max_exchangers != 0


def uses_junctions(site: Site) -> bool:
    return site.rules.junctions and site.rules.piping_cost and bool(site.hosts)


def is_park(site: Site) -> bool:
    """Whether to search it by districts and windows."""
    return len(site.hosts) > LARGEST_WHOLE_SITE and (has_heat(site) or uses_junctions(site))

"""What kind of site this is, as far as the search cares."""

from collections.abc import Callable

from wnstudio.project.economics import Economics
from wnstudio.project.site import Site, Unit, UtilityKey

LARGEST_WHOLE_SITE = 14
"""With more units than this, windows of the network gain more in a second than tries on the whole."""
_MAINS_C = 20.0


def is_isothermal(site: Site) -> bool:
    """Whether all water suits every inlet as it comes."""
    given = [unit.outlet_c for unit in site.units.values() if unit.has_outlet and not unit.keeps_temperature]
    inlets = [unit for unit in site.units.values() if unit.has_inlet]
    return all(unit.min_inlet_c <= min(given) and max(given) <= unit.max_inlet_c for unit in inlets)


def needs_heat(site: Site) -> bool:
    """Whether any water or stream may have to be heated or cooled."""
    return bool(site.heat_streams) or not is_isothermal(site)


def has_heat(site: Site) -> bool:
    """Whether heat equipment can be of use."""
    is_needed = bool(site.heat_streams or (site.hosts and not is_isothermal(site)))
    return is_needed and site.rules.max_exchangers != 0


def usual_inlet_c(unit: Unit) -> float:
    """Within the unit's range, and as near to mains water as that allows."""
    return min(max(_MAINS_C, unit.min_inlet_c), unit.max_inlet_c)


def outfall_of(site: Site) -> Unit:
    """Where starts send their effluent: the cheapest discharge that is open, if one is."""
    return min(site.discharges, key=lambda unit: (unit.max_flow_t_h == 0, unit.cost_per_t))


def uses_junctions(site: Site) -> bool:
    return site.rules.junctions and site.rules.piping_cost and bool(site.units and site.places)


def size_in_units(site: Site) -> float:
    """A heat stream has no pipes to choose, so it is less work than a unit."""
    return len(site.hosts) + len(site.heat_streams) / 3


def with_utility_limits(site: Site, limit_kw: Callable[[UtilityKey, float], float]) -> Economics:
    """For a part of the site. `limit_kw` gives the part's limit from a utility and the whole's."""
    hot, cold, *more = (
        each if each.max_kw is None else each.changed(max_kw=max(0.0, limit_kw(key, each.max_kw)))
        for key, each in site.utilities.items()
    )
    return site.economics.model_copy(
        update={"hot_utility": hot, "cold_utility": cold, "more_utilities": tuple(more)}
    )


def is_park(site: Site) -> bool:
    """Whether to search it by districts and windows."""
    return size_in_units(site) > LARGEST_WHOLE_SITE and (has_heat(site) or uses_junctions(site))

"""The rules on where water may go, each as a ban that holds through equipment."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from wnstudio.project.site import Site


@dataclass(frozen=True)
class Ban:
    """No water from `origins` reaches `targets`, directly or by way of the nodes in `through`."""

    origins: frozenset[str]
    targets: frozenset[str]
    through: frozenset[str]


def rule_bans(site: Site, stage_places: Mapping[str, str]) -> list[Ban]:
    return [*_unit_bans(site, frozenset(stage_places)), *_plant_bans(site, stage_places)]


def _unit_bans(site: Site, stages: frozenset[str]) -> Iterator[Ban]:
    """`forbidden`, `local_recycle` and `dilution`. Origins with the same targets share one ban."""
    origins_by_targets: dict[frozenset[str], set[str]] = defaultdict(set)
    for name, outlet in site.outlets.items():
        targets, unit = set(site.forbidden[name]), site.units[outlet.unit]
        if not site.rules.local_recycle and unit.has_inlet:
            targets.add(unit.name)
        if not site.rules.dilution and unit.is_freshwater:
            targets |= {other.name for other in site.units.values() if other.refuses_freshwater}
        if targets:
            origins_by_targets[frozenset(targets)].add(name)
    for targets_of_all, origins in origins_by_targets.items():
        yield Ban(frozenset(origins), targets_of_all, stages)


def _plant_bans(site: Site, stage_places: Mapping[str, str]) -> Iterator[Ban]:
    """WINT = 0: the paper's YPP, YPT and YTT (Eqs. 32 to 34), read off each unit's plant."""
    if site.rules.interplant_water:
        return
    plants = {name: unit.plant for name, unit in site.units.items()}
    plants |= {name: plants[outlet.unit] for name, outlet in site.outlets.items()}
    plants |= {name: site.plants[at] for name, at in stage_places.items()}
    shared = frozenset(name for name, plant in plants.items() if plant is None)
    through = shared & {*stage_places, *(unit.name for unit in site.of_kind("process"))}
    for plant in dict.fromkeys(plant for plant in plants.values() if plant is not None):
        members = frozenset(name for name in plants if plants[name] == plant)
        yield Ban(members, frozenset(plants) - members - shared, through)


def purity_bans(site: Site, stage_places: Mapping[str, str]) -> Iterator[Ban]:
    """What a limit of 0 ppm implies. Closing these pipes spares a solver a constraint with no interior."""
    for contaminant in site.contaminants:
        pure = frozenset(
            name
            for name, unit in site.units.items()
            if unit.max_inlet_ppm[contaminant] == 0 or unit.max_outlet_ppm[contaminant] == 0
        )
        dirty = frozenset(
            name
            for name, unit in site.units.items()
            if unit.supplied_ppm[contaminant] or unit.load_g_h[contaminant]
        )
        passing = {unit.name for unit in site.of_kind("process", "treatment") if unit.kept[contaminant] > 0}
        if pure and dirty:
            yield Ban(dirty, pure, frozenset(stage_places) | (passing - dirty - pure))


def allowed_targets(site: Site, bans: Iterable[Ban]) -> dict[str, set[str]]:
    """The units that each outlet may feed directly."""
    inlets = {name for name, unit in site.units.items() if unit.has_inlet}
    targets = {name: set(inlets) for name in site.outlets}
    for ban in bans:
        for origin in ban.origins & targets.keys():
            targets[origin] -= ban.targets
    return targets

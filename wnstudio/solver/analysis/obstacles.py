"""Direct checks, each of which proves that no design exists."""

import math
from collections.abc import Iterator
from dataclasses import replace

from wnstudio.model.bans import allowed_targets, rule_bans
from wnstudio.network.advice import Remedy
from wnstudio.network.design import downstream
from wnstudio.project.limits import unit_path
from wnstudio.project.paths import FORBIDDEN, Setting
from wnstudio.project.site import Site, Unit


def find_obstacles(site: Site) -> list[Remedy]:
    checks = (_dirty_water, _short_supply, _temperatures_out_of_reach, _cut_off_units)
    return [remedy for check in checks for remedy in check(site)]


def rounded_up(value: float) -> float:
    """To three digits, so that a suggested limit is readable and still enough."""
    if value <= 0:
        return 0.0
    digits = 2 - math.floor(math.log10(value))
    return round(math.ceil(value * 10.0**digits * (1 - 1e-7)) / 10.0**digits, digits)


def _is_treated(site: Site, contaminant: str) -> bool:
    return any(unit.kept[contaminant] < 1 for unit in site.of_kind("treatment"))


def _needs_throughflow(site: Site, unit: Unit) -> bool:
    """Whether the unit's water must come from a source. Otherwise it might circle in a closed loop."""
    if unit.kind == "discharge":
        sheds = any(_needs_throughflow(site, other) for other in site.of_kind("process", "source"))
        return sheds and not site.of_kind("demand")
    lasting_load = any(load and not _is_treated(site, c) for c, load in unit.load_g_h.items())
    return lasting_load or (unit.kind in ("demand", "source") and unit.min_flow_t_h > 0)


def _dirty_water(site: Site) -> Iterator[Remedy]:
    for c in site.contaminants:
        cleanest = min(site.of_kind("source"), key=lambda source: source.supplied_ppm[c])
        ppm = cleanest.supplied_ppm[c]
        for unit in () if _is_treated(site, c) else site.of_kind("process", "demand", "discharge"):
            least = ppm + unit.load_g_h[c] / unit.max_flow_t_h
            is_tight = unit.max_inlet_ppm[c] < ppm or unit.max_outlet_ppm[c] <= least
            if not (is_tight and _needs_throughflow(site, unit)):
                continue
            water, names = f"the cleanest water, {cleanest.name}, has {ppm:g} ppm", (unit.name, cleanest.name)
            if unit.max_inlet_ppm[c] < ppm:
                yield Remedy(
                    f"{unit.name} accepts {unit.max_inlet_ppm[c]:g} ppm of {c}, but {water}.",
                    f"Raise the inlet limit of {unit.name} to {ppm:g} ppm.",
                    names,
                    (Setting((*unit_path(unit), "max_inlet_ppm", c), ppm),),
                )
            limit, load = unit.max_outlet_ppm[c], unit.load_g_h[c]
            if limit < least * (1 - 1e-9) or (load and limit <= ppm):
                # With no cap on the flow, keep the rise in concentration that the limits were meant to allow.
                enough = rounded_up(least if least > ppm or not load else ppm + limit)
                after = f", which the load raises to {least:.4g} ppm at {unit.max_flow_t_h:g} t/h"
                yield Remedy(
                    f"Water may leave {unit.name} with {limit:g} ppm of {c}, but {water}"
                    f"{after if least > ppm else ' even before the load'}.",
                    f"Raise the outlet limit of {unit.name} to {enough:g} ppm.",
                    names,
                    (Setting((*unit_path(unit), "max_outlet_ppm", c), enough),),
                )


def _short_supply(site: Site) -> Iterator[Remedy]:
    sources, demands = site.of_kind("source"), site.of_kind("demand")
    supply, consumed = sum(unit.max_flow_t_h for unit in sources), sum(unit.min_flow_t_h for unit in demands)
    if consumed <= supply * (1 + 1e-9):
        return
    conflict = f"The demands consume {consumed:g} t/h, but the sources give at most {supply:g} t/h."
    names = tuple(unit.name for unit in sources + demands)
    fresh = next((source for source in sources if source.is_freshwater), None)
    if fresh is None:
        yield Remedy(conflict, "Add a source of freshwater.", names)
        return
    enough = rounded_up(fresh.max_flow_t_h + consumed - supply)
    cure = f"Raise the highest flow of {fresh.name} to at least {enough:g} t/h."
    yield Remedy(conflict, cure, names, (Setting((*unit_path(fresh), "max_flow_t_h"), enough),))


def _given_temperatures(site: Site, unit: Unit) -> list[float]:
    """Those of water that could reach the unit without a utility.

    A process that leaves the temperature as it was makes none of its own. Only water that circles with no
    load could keep such a temperature for ever.
    """
    may_circle = unit.kind == "process" and not any(unit.load_g_h.values())
    makers = [other for other in site.units.values() if other.has_outlet]
    return [u.outlet_c for u in makers if may_circle or u.kind != "process" or u.outlet_c != u.min_inlet_c]


def _temperatures_out_of_reach(site: Site) -> Iterator[Remedy]:
    approach, economics = site.rules.min_approach_k, site.economics
    for unit in site.of_kind("process", "demand", "discharge"):
        given = _given_temperatures(site, unit)
        coldest = min(*given, economics.cold_utility.inlet_c + approach)
        hottest = max(*given, economics.hot_utility.inlet_c - approach)
        too_hot, too_cold = unit.min_inlet_c > max(given), unit.max_inlet_c < min(given)
        if not (too_hot or too_cold) or (unit.kind == "discharge" and not _needs_throughflow(site, unit)):
            continue
        needed, name = (unit.min_inlet_c, "hot") if too_hot else (unit.max_inlet_c, "cold")
        wish = f"{unit.name} needs water at {needed:g} °C"
        if not coldest <= needed <= hottest:
            utility = economics.hot_utility if too_hot else economics.cold_utility
            enough = needed + approach if too_hot else needed - approach
            shift, path = enough - utility.inlet_c, ("economics", f"{name}_utility")
            yield Remedy(
                f"{wish}, but the {name} utility at {utility.inlet_c:g} °C and an approach of {approach:g} K "
                f"give {hottest if too_hot else coldest:g} °C at best.",
                f"Supply the {name} utility at {enough:g} °C.",
                (unit.name,),
                (Setting((*path, "inlet_c"), enough), Setting((*path, "outlet_c"), utility.outlet_c + shift)),
            )
        elif site.rules.max_exchangers == 0 or not site.hosts:
            nearest = f"warmest water has {max(given):g}" if too_hot else f"coldest water has {min(given):g}"
            have = f"{wish}, but the {nearest} °C"
            if site.hosts:
                lifted = (Setting(("rules", "max_exchangers"), None),)
                yield Remedy(
                    f"{have}, and the rules allow 0 exchangers.", "Lift that limit.", (unit.name,), lifted
                )
            else:
                yield Remedy(
                    f"{have}, and there is no unit at which equipment could stand.", "", (unit.name,)
                )


def rule_changes(site: Site) -> Iterator[tuple[Site, str, str, Setting]]:
    """Each way to lift one rule: the site without it, the rule in words, the cure, and the setting."""
    rules = site.rules
    for pair in rules.forbidden:
        others = rules.changed(forbidden=[other for other in rules.forbidden if other != pair])
        yield replace(site, rules=others), *_allowing(pair)
    yield from _switch_changes(site)


def _allowing(pair: tuple[str, str]) -> tuple[str, str, Setting]:
    words = f"{pair[0]} to {pair[1]}"
    return f"{words} is forbidden", f"Allow {words}.", Setting((*FORBIDDEN, *pair), False)


def _switch_changes(site: Site) -> Iterator[tuple[Site, str, str, Setting]]:
    rules = site.rules
    switches = {
        "interplant_water": "water between plants",
        "dilution": "dilution",
        "local_recycle": "local recycle",
    }
    for key, words in switches.items():
        if not getattr(rules, key):
            lifted = replace(site, rules=rules.changed(**{key: True}))
            yield lifted, f"{words} is off", f"Allow {words}.", Setting(("rules", key), True)
    if (most := rules.max_treatment_units) is not None and most < len(site.of_kind("treatment")):
        more = replace(site, rules=rules.changed(max_treatment_units=most + 1))
        setting = Setting(("rules", "max_treatment_units"), most + 1)
        yield more, f"the most treatment units allowed is {most}", f"Allow {most + 1}.", setting


class _Routes:
    """Where the rules let water go, from unit to unit."""

    def __init__(self, site: Site) -> None:
        self.site, self.targets = site, allowed_targets(site, rule_bans(site, {}))
        self.feeders: dict[str, set[str]] = {name: set() for name in site.units}
        for source, targets in self.targets.items():
            for target in targets:
                self.feeders[target].add(source)
        self.fed = self._onward(self.targets, [unit.name for unit in site.of_kind("source")])
        self.drained = self._onward(self.feeders, [unit.name for unit in site.of_kind("demand", "discharge")])

    def _onward(self, links: dict[str, set[str]], starts: list[str]) -> set[str]:
        return {*starts, *downstream(links, starts, self.site.units)}

    def lacks(self, unit: Unit) -> tuple[bool, bool]:
        """Whether no water can reach the unit, and whether its water can go nowhere."""
        name = unit.name
        if _needs_throughflow(self.site, unit):
            return name not in self.fed, name not in self.drained
        return unit.has_inlet and not self.feeders[name], unit.has_outlet and not self.targets[name]

    def mending_pair(self, unit: Unit, unforbidden: "_Routes") -> tuple[str, str] | None:
        """The first forbidden pair that alone cuts the unit off. `unforbidden` has the other rules only."""
        (dry, blocked), name, everyone = self.lacks(unit), unit.name, set(self.site.units)
        if _needs_throughflow(self.site, unit):
            origins = (self.fed if dry else everyone) & (
                self._onward(self.targets, [name]) if blocked else everyone
            )
            ends = (self.drained if blocked else everyone) & (
                self._onward(self.feeders, [name]) if dry else everyone
            )
        else:
            origins, ends = {name} if blocked else everyone, {name} if dry else everyone
        pairs = self.site.rules.forbidden
        return next(
            ((a, b) for a, b in pairs if b in ends and a in origins and b in unforbidden.targets[a]), None
        )


def _cut_off_units(site: Site) -> Iterator[Remedy]:
    routes = _Routes(site)
    units = [
        u for u in site.of_kind("process", "demand", "source") if not u.is_freshwater and any(routes.lacks(u))
    ]
    if not units:
        return
    unforbidden = _Routes(replace(site, rules=site.rules.changed(forbidden=())))
    switches = [
        (_Routes(lifted), (rule, cure, setting)) for lifted, rule, cure, setting in _switch_changes(site)
    ]
    for unit in units:
        lack = (
            f"No water may reach {unit.name}"
            if routes.lacks(unit)[0]
            else f"The water of {unit.name} may go nowhere"
        )
        changes = [change for lifted, change in switches if not any(lifted.lacks(unit))]
        if pair := routes.mending_pair(unit, unforbidden):
            changes.insert(0, _allowing(pair))
        if changes:
            rule, cure, setting = changes[0]
            yield Remedy(f"{lack}, because {rule}.", cure, (unit.name,), (setting,))
        else:
            yield Remedy(f"{lack}: several rules together cut it off.", "", (unit.name,))

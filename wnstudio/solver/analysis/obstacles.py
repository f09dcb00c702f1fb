"""Direct checks, each of which proves that no design exists."""

import math
from collections.abc import Iterator
from dataclasses import replace

from pydantic import ValidationError

from wnstudio.model.bans import allowed_targets, rule_bans
from wnstudio.network.advice import Remedy
from wnstudio.network.design import downstream
from wnstudio.project.limits import Limit, unit_path, with_utility
from wnstudio.project.paths import FORBIDDEN, Setting
from wnstudio.project.site import Side, Site, Unit, UtilityKey

_ROUNDING_K = 1e-9


def find_obstacles(site: Site) -> list[Remedy]:
    checks = (
        _dirty_water,
        _short_supply,
        _temperatures_out_of_reach,
        _streams_out_of_reach,
        _streams_in_other_plants,
        _cut_off_units,
    )
    return [remedy for check in checks for remedy in check(site)]


def rounded_up(value: float) -> float:
    """To three digits, so that a suggested limit is readable and still enough."""
    if value <= 0:
        return 0.0
    digits = 2 - math.floor(math.log10(value))
    return round(math.ceil(value * 10.0**digits * (1 - 1e-7)) / 10.0**digits, digits)


def amount(value: float, limit: Limit) -> str:
    """A figure for the limit, in a sentence. The solver knows no currency."""
    digits = f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
    return digits if limit.unit == "money" else f"{digits} {limit.unit}"


def _is_treated(site: Site, contaminant: str) -> bool:
    return any(unit.kept[contaminant] < 1 for unit in site.of_kind("treatment"))


def _has_lasting_load(site: Site, unit: Unit) -> bool:
    return any(load and not _is_treated(site, c) for c, load in unit.load_g_h.items())


def _needs_throughflow(site: Site, unit: Unit) -> bool:
    """Whether water from outside must pass the unit. Otherwise it might circle in a closed loop, or idle."""
    if unit.kind == "discharge":
        exits = [other for other in site.of_kind("demand", "discharge") if other.max_flow_t_h]
        sheds = any(_has_lasting_load(site, other) for other in site.of_kind("process"))
        surplus = sum(other.min_flow_t_h for other in site.of_kind("source")) - _lost_t_h(site)
        return exits == [unit] and (sheds or surplus > 1e-9 * site.needed_t_h)
    is_fixed = unit.kind in ("demand", "source") and unit.min_flow_t_h > 0
    return is_fixed or unit.lost_t_h != 0 or _has_lasting_load(site, unit)


def _lost_t_h(site: Site) -> float:
    return sum(unit.lost_t_h for unit in site.units.values())


def _dirty_water(site: Site) -> Iterator[Remedy]:
    """No water is cleaner than the cleanest source, unless it is treated, or a unit adds pure water."""
    if any(unit.lost_t_h < 0 for unit in site.units.values()) or not site.of_kind("source"):
        return
    for c in site.contaminants:
        cleanest = min(site.of_kind("source"), key=lambda source: source.supplied_ppm[c])
        ppm = cleanest.supplied_ppm[c]
        for unit in () if _is_treated(site, c) else site.of_kind("process", "demand", "discharge"):
            limit, excess_g_h = unit.max_outlet_ppm[c], unit.load_g_h[c] + unit.lost_t_h * ppm
            least = ppm + excess_g_h / (unit.max_flow_t_h - unit.lost_t_h) if excess_g_h else ppm
            if not ((unit.max_inlet_ppm[c] < ppm or limit <= least) and _needs_throughflow(site, unit)):
                continue
            water, names = f"the cleanest water, {cleanest.name}, has {ppm:g} ppm", (unit.name, cleanest.name)
            if unit.max_inlet_ppm[c] < ppm:
                yield Remedy(
                    f"{unit.name} accepts {unit.max_inlet_ppm[c]:g} ppm of {c}, but {water}.",
                    f"Raise the inlet limit of {unit.name} to {ppm:g} ppm.",
                    names,
                    (Setting(Limit(unit.name, "max_inlet_ppm", c, ppm).path(site), ppm),),
                )
            if limit < least * (1 - 1e-9) or (excess_g_h and limit <= ppm):
                # With no cap on the flow, keep the rise in concentration that the limits were meant to allow.
                enough = rounded_up(least if least > ppm or not excess_g_h else ppm + limit)
                cause = "the load and the loss raise" if unit.lost_t_h else "the load raises"
                after = f", which {cause} to {least:.4g} ppm at {unit.max_flow_t_h:g} t/h"
                yield Remedy(
                    f"Water may leave {unit.name} with {limit:g} ppm of {c}, but {water}"
                    f"{after if least > ppm else ' even before the load'}.",
                    f"Raise the outlet limit of {unit.name} to {enough:g} ppm.",
                    names,
                    (Setting(Limit(unit.name, "max_outlet_ppm", c, limit).path(site), enough),),
                )


def _short_supply(site: Site) -> Iterator[Remedy]:
    sources, demands = site.of_kind("source"), site.of_kind("demand")
    losers = [unit for unit in site.of_kind("process") if unit.lost_t_h]
    supply = sum(unit.max_flow_t_h for unit in sources)
    consumed = sum(unit.min_flow_t_h for unit in demands) + _lost_t_h(site)
    if consumed <= supply + 1e-9 * site.needed_t_h:
        return
    users = " and ".join(["demands"] * bool(demands) + ["losses"] * bool(losers))
    conflict = f"The {users} consume {consumed:g} t/h, but the sources give at most {supply:g} t/h."
    names = tuple(unit.name for unit in sources + demands + losers)
    fresh = next((source for source in sources if source.is_freshwater), None)
    if fresh is None:
        yield Remedy(conflict, "Add a source of freshwater.", names)
        return
    enough = rounded_up(fresh.max_flow_t_h + consumed - supply)
    cure = f"Raise the maximum flow of {fresh.name} to at least {enough:g} t/h."
    yield Remedy(conflict, cure, names, (Setting((*unit_path(fresh), "max_flow_t_h"), enough),))


def _given_temperatures(site: Site, unit: Unit | None = None) -> list[float]:
    """Those of water that could reach the unit with no heat equipment.

    A process that leaves the temperature as it was makes none of its own. Only water that circles with no
    load, or that a unit adds, could keep such a temperature for ever.
    """
    may_circle = unit is None or (unit.kind == "process" and not _has_lasting_load(site, unit))
    return [
        u.outlet_c
        for u in site.units.values()
        if math.isfinite(u.outlet_c)
        and (
            may_circle
            or u.kind != "process"
            or u.lost_t_h < 0
            or not u.min_inlet_c == u.outlet_c == u.max_inlet_c
        )
    ]


def _farthest(site: Site, side: Side) -> tuple[UtilityKey, float]:
    """The hottest hot utility or the coldest cold one, and the same extreme with the heat streams too."""
    extreme = max if side == "hot" else min
    key = extreme((k for k in site.utilities if k[0] == side), key=lambda k: site.utilities[k].inlet_c)
    streams = [stream.inlet_c for stream in site.heat_streams.values() if stream.kind == side]
    return key, extreme([site.utilities[key].inlet_c, *streams])


def _beyond_utilities(
    site: Site, side: Side, wish: str, task_c: tuple[float, float], best_c: float, name: str
) -> Remedy:
    """`task_c` is the temperature to start from, and the one that is needed."""
    start_c, needed_c = task_c
    key, approach = _farthest(site, side)[0], site.rules.min_approach_k
    utility, title = site.utilities[key], key[1] or f"the {side} utility"
    given = utility.inlet_c - approach if side == "hot" else utility.inlet_c + approach
    enough = needed_c + approach if side == "hot" else needed_c - approach
    path = ("economics", "more_utilities", key[1]) if key[1] else ("economics", f"{side}_utility")
    shifted_c = utility.outlet_c + enough - utility.inlet_c
    outlet_c = max(shifted_c, start_c + approach) if side == "hot" else min(shifted_c, start_c - approach)
    means = f"{title} at {utility.inlet_c:g} °C" + ("" if given == best_c else ", the other streams")
    return Remedy(
        f"{wish}, but {means} and an approach of {approach:g} K give {best_c:g} °C at best.",
        f"Supply {title} at {enough:g} °C"
        + (f", and return it at {outlet_c:g} °C." if outlet_c != enough else "."),
        (name,),
        (Setting((*path, "inlet_c"), enough), Setting((*path, "outlet_c"), outlet_c)),
    )


def _temperatures_out_of_reach(site: Site) -> Iterator[Remedy]:
    approach = site.rules.min_approach_k
    for unit in site.of_kind("process", "demand", "discharge"):
        if not (given := _given_temperatures(site, unit)):
            continue
        coldest = min(*given, _farthest(site, "cold")[1] + approach)
        hottest = max(*given, _farthest(site, "hot")[1] - approach)
        too_hot, too_cold = unit.min_inlet_c > max(given), unit.max_inlet_c < min(given)
        if not (too_hot or too_cold) or (unit.kind == "discharge" and not _needs_throughflow(site, unit)):
            continue
        needed = unit.min_inlet_c if too_hot else unit.max_inlet_c
        wish = f"{unit.name} needs water at {needed:g} °C"
        if not coldest - _ROUNDING_K <= needed <= hottest + _ROUNDING_K:
            side: Side = "hot" if too_hot else "cold"
            yield _beyond_utilities(
                site,
                side,
                wish,
                (max(given) if too_hot else min(given), needed),
                hottest if too_hot else coldest,
                unit.name,
            )
        elif site.rules.max_exchangers == 0 or not site.places:
            nearest = f"warmest water has {max(given):g}" if too_hot else f"coldest water has {min(given):g}"
            have = f"{wish}, but the {nearest} °C"
            if site.places:
                lifted = (Setting(("rules", "max_exchangers"), None),)
                yield Remedy(
                    f"{have}, and the rules allow 0 exchangers.", "Lift that limit.", (unit.name,), lifted
                )
            else:
                yield Remedy(
                    f"{have}, and there is no unit at which equipment could stand.", "", (unit.name,)
                )


def further_reach(site: Site, side: Side) -> tuple[Site, Remedy] | None:
    """The site with a utility that reaches every temperature, if none does yet. Alone this proves nothing:
    recovered heat may suffice, and a treatment unit may stay unused."""
    sign, key = (1 if side == "hot" else -1), _farthest(site, side)[0]
    best_c = site.utilities[key].inlet_c - sign * site.rules.min_approach_k
    needs = [(u.min_inlet_c if side == "hot" else u.max_inlet_c, u.name) for u in site.units.values()]
    needs += [(s.outlet_c, s.name) for s in site.heat_streams.values() if s.kind != side and not s.optional]
    needed_c, name = max(needs, key=lambda need: sign * need[0], default=(best_c, ""))
    if sign * (needed_c - best_c) <= _ROUNDING_K:
        return None
    wish = f"{name} needs {needed_c:g} °C, for which recovery does not suffice"
    remedy = _beyond_utilities(site, side, wish, (best_c, needed_c), best_c, name)
    fields = {setting.path[-1]: setting.value for setting in remedy.settings}
    try:
        return replace(site, economics=with_utility(site.economics, key, **fields)), remedy
    except ValidationError:  # no utility may be that hot or cold
        return None


def _streams_in_other_plants(site: Site) -> Iterator[Remedy]:
    """With no water to carry heat, a stream has only the utilities and the streams of its own plant."""
    if site.units or site.rules.heat_exchange != "same_plant" or not site.heat_recovery:
        return
    for stream in (stream for stream in site.heat_streams.values() if not stream.optional):
        side: Side = "hot" if stream.kind == "cold" else "cold"
        sign = 1 if side == "hot" else -1
        own = {name: other for name, other in site.heat_streams.items() if other.plant == stream.plant}
        near_c, far_c = (_farthest(each, side)[1] for each in (replace(site, heat_streams=own), site))
        if sign * near_c < sign * stream.outlet_c + site.rules.min_approach_k - _ROUNDING_K <= sign * far_c:
            yield Remedy(
                f"Only a stream of another plant can take {stream.name} to {stream.outlet_c:g} °C, "
                "but the rules keep an exchanger within a plant.",
                "Let its sides stand anywhere.",
                (stream.name,),
                (Setting(("rules", "heat_exchange"), "any_plant"),),
            )


def _streams_out_of_reach(site: Site) -> Iterator[Remedy]:
    """No branch of a stream passes its outlet temperature, so the last piece on it must reach that."""
    approach, water = site.rules.min_approach_k, _given_temperatures(site) if site.heat_recovery else []
    coldest = min([*water, _farthest(site, "cold")[1]]) + approach
    hottest = max([*water, _farthest(site, "hot")[1]]) - approach
    required = [stream for stream in site.heat_streams.values() if not stream.optional]
    for stream in required:
        name, needed = stream.name, stream.outlet_c
        if stream.kind == "hot" and needed < coldest - _ROUNDING_K:
            yield _beyond_utilities(
                site, "cold", f"{name} must cool to {needed:g} °C", (stream.inlet_c, needed), coldest, name
            )
        if stream.kind == "cold" and needed > hottest + _ROUNDING_K:
            yield _beyond_utilities(
                site, "hot", f"{name} must warm to {needed:g} °C", (stream.inlet_c, needed), hottest, name
            )
    most = site.rules.max_exchangers
    fewest = max(sum(stream.kind == kind for stream in required) for kind in ("hot", "cold"))
    if most is not None and most < fewest:
        yield Remedy(
            f"The heat streams need at least {fewest} exchangers, but the rules allow {most}.",
            "Lift that limit.",
            tuple(stream.name for stream in required),
            (Setting(("rules", "max_exchangers"), None),),
        )


def rule_changes(site: Site) -> Iterator[tuple[Site, str, str, Setting]]:
    """Each way to lift one rule: the site without it, the rule in words, the cure, and the setting."""
    rules = site.rules
    for pair in rules.forbidden:
        others = rules.changed(forbidden=[other for other in rules.forbidden if other != pair])
        yield replace(site, rules=others), *_allowing(pair)
    yield from _switch_changes(site)
    for unit in () if rules.dilution else site.of_kind("treatment"):
        if not unit.takes_freshwater:
            lifted = replace(site, units={**site.units, unit.name: replace(unit, takes_freshwater=True)})
            setting = Setting((*unit_path(unit), "takes_freshwater"), True)
            yield lifted, f"{unit.name} may not take freshwater", "Let it take freshwater.", setting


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
        yield more, f"the maximum of treatment units is {most}", f"Allow {most + 1}.", setting


class _Routes:
    """Where the rules let water go, from unit to unit, by either outlet."""

    def __init__(self, site: Site) -> None:
        self.site, self.by_outlet = site, allowed_targets(site, rule_bans(site, {}))
        self.targets: dict[str, set[str]] = {name: set() for name in site.units}
        self.feeders: dict[str, set[str]] = {name: set() for name in site.units}
        for outlet, targets in self.by_outlet.items():
            self.targets[site.outlets[outlet].unit] |= targets
            for target in targets:
                self.feeders[target].add(site.outlets[outlet].unit)
        units = site.units.values()
        self.fed = self._onward(self.targets, [u.name for u in units if not u.has_inlet or u.lost_t_h < 0])
        self.drained = self._onward(
            self.feeders, [u.name for u in units if not u.has_outlet or u.lost_t_h > 0]
        )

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
        pairs = [(a, b) for a, b in self.site.rules.forbidden if b in unforbidden.by_outlet.get(a, ())]
        return next(((a, b) for a, b in pairs if b in ends and self.site.outlets[a].unit in origins), None)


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

"""Direct checks, each of which proves that no design exists."""

import math
from collections.abc import Iterator
from dataclasses import replace

import networkx as nx

from wnstudio.model.bans import rule_bans
from wnstudio.network.advice import Remedy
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
            if not _needs_throughflow(site, unit):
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
            least = ppm + load / unit.max_flow_t_h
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


def _allowed_pipes(site: Site) -> "nx.DiGraph[str]":
    bans = rule_bans(site, {})
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(site.units)
    graph.add_edges_from(
        (a, b)
        for a, source in site.units.items()
        for b, target in site.units.items()
        if source.has_outlet and target.has_inlet
        if not any(a in ban.origins and b in ban.targets for ban in bans)
    )
    return graph


def _lack(site: Site, graph: "nx.DiGraph[str]", unit: Unit) -> str:
    through = _needs_throughflow(site, unit)
    sources = {other.name for other in site.of_kind("source")}
    sinks = {other.name for other in site.of_kind("demand", "discharge")}
    if unit.has_inlet and not (
        sources & nx.ancestors(graph, unit.name) if through else graph.in_degree(unit.name)
    ):
        return f"No water may reach {unit.name}"
    if unit.has_outlet and not (
        sinks & nx.descendants(graph, unit.name) if through else graph.out_degree(unit.name)
    ):
        return f"The water of {unit.name} may go nowhere"
    return ""


def rule_changes(site: Site) -> Iterator[tuple[Site, str, str, Setting]]:
    """Each way to lift one rule: the site without it, the rule in words, the cure, and the setting."""
    rules = site.rules
    for pair in rules.forbidden:
        others = rules.changed(forbidden=[other for other in rules.forbidden if other != pair])
        words = f"{pair[0]} to {pair[1]}"
        yield (
            replace(site, rules=others),
            f"{words} is forbidden",
            f"Allow {words}.",
            Setting((*FORBIDDEN, *pair), False),
        )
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


def _cut_off_units(site: Site) -> Iterator[Remedy]:
    graph = _allowed_pipes(site)
    for unit in site.of_kind("process", "demand", "source"):
        if unit.is_freshwater or not (lack := _lack(site, graph, unit)):
            continue
        for lifted, rule, cure, setting in rule_changes(site):
            if not _lack(lifted, _allowed_pipes(lifted), unit):
                yield Remedy(f"{lack}, because {rule}.", cure, (unit.name,), (setting,))
                break
        else:
            yield Remedy(f"{lack}: several rules together cut it off.", "", (unit.name,))

"""The limits of a site that an engineer could ease: what a diagnosis stretches and a price is put on."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from wnstudio.project.economics import Economics
from wnstudio.project.paths import ValuePath
from wnstudio.project.site import GRAMS_PER_KG, Site, Unit, UtilityKey

LimitKey = Literal[
    "max_inlet_ppm",
    "max_outlet_ppm",
    "max_flow_t_h",
    "min_flow_t_h",
    "max_temperature_c",
    "min_temperature_c",
    "max_load_kg_h",
    "max_kw",
    "min_approach_k",
    "max_freshwater_t_h",
    "max_investment",
]
_SECTIONS = {"source": "sources", "process": "processes", "demand": "demands", "treatment": "treatments"}
_WORDS: dict[LimitKey, tuple[str, str]] = {
    "max_inlet_ppm": ("inlet limit", "ppm"),
    "max_outlet_ppm": ("outlet limit", "ppm"),
    "max_flow_t_h": ("maximum flow", "t/h"),
    "min_flow_t_h": ("minimum flow", "t/h"),
    "max_temperature_c": ("maximum temperature", "°C"),
    "min_approach_k": ("minimum approach (ΔTmin)", "K"),
    "max_freshwater_t_h": ("maximum freshwater", "t/h"),
    "min_temperature_c": ("minimum temperature", "°C"),
    "max_load_kg_h": ("load limit", "kg/h"),
    "max_kw": ("maximum duty", "kW"),
    "max_investment": ("maximum investment", "money"),
}
_UNIT_FIELDS = {
    "max_temperature_c": "max_inlet_c",
    "min_temperature_c": "min_inlet_c",
    "max_load_kg_h": "max_load_g_h",
}


@dataclass(frozen=True)
class Limit:
    element: str
    """Empty for a rule or a utility."""
    key: LimitKey
    contaminant: str
    value: float
    utility: UtilityKey | None = None

    @property
    def sign(self) -> int:
        """Which way eases it."""
        return -1 if self.key.startswith("min") else 1

    @property
    def unit(self) -> str:
        return _WORDS[self.key][1]

    @property
    def title(self) -> str:
        whose = (self.utility[1] or f"the {self.utility[0]} utility") if self.utility else self.contaminant
        return _WORDS[self.key][0] + (f" of {whose}" if whose else "")

    def path(self, site: Site) -> ValuePath:
        if self.utility:
            side, name = self.utility
            return ("economics", *(("more_utilities", name) if name else (f"{side}_utility",)), self.key)
        owner = unit_path(site.units[self.element]) if self.element else ("rules",)
        return (*owner, self.key, self.contaminant) if self.contaminant else (*owner, self.key)


def unit_path(unit: Unit) -> ValuePath:
    return _SECTIONS.get(unit.kind, "discharge"), unit.name


def _limits_at(unit: Unit) -> Iterator[Limit]:
    yield from (Limit(unit.name, "max_inlet_ppm", c, ppm) for c, ppm in unit.max_inlet_ppm.items())
    yield from (Limit(unit.name, "max_outlet_ppm", c, ppm) for c, ppm in unit.max_outlet_ppm.items())
    if unit.kind == "treatment" or unit.min_flow_t_h == 0:
        yield Limit(unit.name, "max_flow_t_h", "", unit.max_flow_t_h)
    if unit.kind == "treatment" and unit.min_flow_t_h:
        yield Limit(unit.name, "min_flow_t_h", "", unit.min_flow_t_h)
    if unit.has_inlet and (unit.min_inlet_c < unit.max_inlet_c or unit.keeps_temperature):
        yield Limit(unit.name, "max_temperature_c", "", unit.max_inlet_c)
        yield Limit(unit.name, "min_temperature_c", "", unit.min_inlet_c)
    for c, load in unit.max_load_g_h.items():
        yield Limit(unit.name, "max_load_kg_h", c, load / GRAMS_PER_KG)


def limits_of(site: Site) -> list[Limit]:
    """Fixed flows and exact temperatures are data, not limits."""
    given = [
        limit for unit in site.units.values() for limit in _limits_at(unit) if math.isfinite(limit.value)
    ]
    if site.rules.max_freshwater_t_h is not None and any(unit.is_freshwater for unit in site.units.values()):
        given.append(Limit("", "max_freshwater_t_h", "", site.rules.max_freshwater_t_h))
    for key, utility in site.utilities.items():
        if utility.max_kw is not None:
            given.append(Limit("", "max_kw", "", utility.max_kw, key))
    if site.rules.max_investment is not None:
        given.append(Limit("", "max_investment", "", site.rules.max_investment))
    return [*given, Limit("", "min_approach_k", "", site.rules.min_approach_k)]


def with_limits(site: Site, limits: Iterable[Limit]) -> Site:
    units, rules, economics = dict(site.units), site.rules, site.economics
    for limit in limits:
        if limit.utility:
            economics = with_utility(economics, limit.utility, max_kw=limit.value)
        elif not limit.element:
            rules = rules.changed(**{limit.key: limit.value})
        else:
            unit, field = units[limit.element], _UNIT_FIELDS.get(limit.key, limit.key)
            figure = limit.value * (GRAMS_PER_KG if limit.key == "max_load_kg_h" else 1)
            value = {**getattr(unit, field), limit.contaminant: figure} if limit.contaminant else figure
            units[limit.element] = replace(unit, **{field: value})  # type: ignore[arg-type]
    return replace(site, units=units, rules=rules, economics=economics)


def with_utility(economics: Economics, utility: UtilityKey, **fields: object) -> Economics:
    side, name = utility
    if name is None:
        key = f"{side}_utility"
        return economics.changed(**{key: getattr(economics, key).changed(**fields)})
    further = [each.changed(**fields) if each.name == name else each for each in economics.more_utilities]
    return economics.changed(more_utilities=further)

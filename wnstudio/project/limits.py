"""The limits of a site that an engineer could ease: what a diagnosis stretches and a price is put on."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from wnstudio.project.paths import ValuePath
from wnstudio.project.site import Site, Unit

LimitKey = Literal[
    "max_inlet_ppm",
    "max_outlet_ppm",
    "max_flow_t_h",
    "min_flow_t_h",
    "max_temperature_c",
    "min_approach_k",
    "max_freshwater_t_h",
]
_SECTIONS = {"source": "sources", "process": "processes", "demand": "demands", "treatment": "treatments"}
_WORDS: dict[LimitKey, tuple[str, str]] = {
    "max_inlet_ppm": ("inlet limit", "ppm"),
    "max_outlet_ppm": ("outlet limit", "ppm"),
    "max_flow_t_h": ("highest flow", "t/h"),
    "min_flow_t_h": ("least flow", "t/h"),
    "max_temperature_c": ("highest temperature", "°C"),
    "min_approach_k": ("least approach", "K"),
    "max_freshwater_t_h": ("cap on freshwater", "t/h"),
}


@dataclass(frozen=True)
class Limit:
    element: str
    """Empty for a rule."""
    key: LimitKey
    contaminant: str
    value: float

    @property
    def sign(self) -> int:
        """Which way eases it."""
        return -1 if self.key.startswith("min") else 1

    @property
    def unit(self) -> str:
        return _WORDS[self.key][1]

    @property
    def title(self) -> str:
        return _WORDS[self.key][0] + (f" of {self.contaminant}" if self.contaminant else "")

    def path(self, site: Site) -> ValuePath:
        owner = unit_path(site.units[self.element]) if self.element else ("rules",)
        return (*owner, self.key, self.contaminant) if self.contaminant else (*owner, self.key)


def unit_path(unit: Unit) -> ValuePath:
    return (_SECTIONS[unit.kind], unit.name) if unit.kind in _SECTIONS else ("discharge",)


def _limits_at(unit: Unit) -> Iterator[Limit]:
    yield from (Limit(unit.name, "max_inlet_ppm", c, ppm) for c, ppm in unit.max_inlet_ppm.items())
    yield from (Limit(unit.name, "max_outlet_ppm", c, ppm) for c, ppm in unit.max_outlet_ppm.items())
    if unit.kind == "treatment" or unit.min_flow_t_h == 0:
        yield Limit(unit.name, "max_flow_t_h", "", unit.max_flow_t_h)
    if unit.kind == "treatment" and unit.min_flow_t_h:
        yield Limit(unit.name, "min_flow_t_h", "", unit.min_flow_t_h)
    if unit.kind == "discharge" and unit.min_inlet_c < unit.max_inlet_c:
        yield Limit(unit.name, "max_temperature_c", "", unit.max_inlet_c)


def limits_of(site: Site) -> list[Limit]:
    """Fixed flows and exact temperatures are data, not limits."""
    given = [limit for unit in site.units.values() for limit in _limits_at(unit) if limit.value < math.inf]
    if site.rules.max_freshwater_t_h is not None and any(unit.is_freshwater for unit in site.units.values()):
        given.append(Limit("", "max_freshwater_t_h", "", site.rules.max_freshwater_t_h))
    return [*given, Limit("", "min_approach_k", "", site.rules.min_approach_k)]


def with_limits(site: Site, limits: Iterable[Limit]) -> Site:
    units, rules = dict(site.units), site.rules
    for limit in limits:
        if not limit.element:
            rules = rules.changed(**{limit.key: limit.value})
            continue
        unit, field = units[limit.element], limit.key.replace("max_temperature_c", "max_inlet_c")
        value = {**getattr(unit, field), limit.contaminant: limit.value} if limit.contaminant else limit.value
        units[limit.element] = replace(unit, **{field: value})  # type: ignore[arg-type]
    return replace(site, units=units, rules=rules)

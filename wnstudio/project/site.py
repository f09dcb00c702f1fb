"""A finished project in the uniform, gap-free form that the model and the verifier read."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from wnstudio.project.checks import find_problems
from wnstudio.project.economics import Economics, ExchangerCost, Utility
from wnstudio.project.elements import REJECT as REJECT
from wnstudio.project.elements import Demand, Discharge, Element, HeatStream, Process, Source, Treatment
from wnstudio.project.networks import StandingNetwork
from wnstudio.project.problems import InputError
from wnstudio.project.project import Pair, Project
from wnstudio.project.rules import Rules

UnitKind = Literal["source", "process", "demand", "treatment", "discharge"]
_KINDS: dict[type[Element], UnitKind] = {
    Source: "source",
    Process: "process",
    Demand: "demand",
    Treatment: "treatment",
    Discharge: "discharge",
}
GRAMS_PER_KG = 1000.0
Side = Literal["hot", "cold"]
UtilityKey = tuple[Side, str | None]
"""A utility's side and name. The site's `hot_utility` and `cold_utility` have no name."""
SPARE = 1e-4
"""The share by which what stands today may be overloaded for nothing."""
WATER_RANGE_C = (0.0, 200.0)
"""What water stays within on a site with heat streams or further utilities."""


class Outlet(NamedTuple):
    """A node by which water leaves a unit. Its flow is share × the unit's inflow − lost_t_h."""

    name: str
    unit: str
    share: float
    lost_t_h: float
    kept: Mapping[str, float]
    """Its concentration over the inlet's, before any load is added or water is lost."""


@dataclass(frozen=True)
class Unit:
    """Any element that water passes. Each map holds every contaminant, and an absent limit is infinite."""

    name: str
    kind: UnitKind
    plant: str | None
    min_inlet_c: float
    max_inlet_c: float
    outlet_c: float
    """Not a number where no water leaves, or where it leaves as warm as it came."""
    min_flow_t_h: float
    """For a treatment unit, this holds only if it is used."""
    max_flow_t_h: float
    supplied_ppm: Mapping[str, float]
    """What a source's water carries."""
    load_g_h: Mapping[str, float]
    kept: Mapping[str, float]
    """The share of a contaminant that passes through: 1 less the removal."""
    max_inlet_ppm: Mapping[str, float]
    max_outlet_ppm: Mapping[str, float]
    cost_per_t: float
    capital_cost: float
    capital_exponent: float
    lost_t_h: float = 0.0
    """Negative for a gain."""
    recovery: float = 1.0
    takes_freshwater: bool = False
    existing_flow_t_h: float = 0.0
    max_load_g_h: Mapping[str, float] = field(default_factory=dict)
    """This map and the next hold just the contaminants that have a figure."""
    cost_per_g: Mapping[str, float] = field(default_factory=dict)

    @property
    def outlets(self) -> tuple[Outlet, ...]:
        """The product, which bears the unit's name, and then any reject."""
        if not self.has_outlet:
            return ()
        product = Outlet(self.name, self.name, self.recovery, self.lost_t_h, self.kept)
        if self.recovery == 1:
            return (product,)
        share = 1 - self.recovery
        kept = {c: (1 - self.recovery * passing) / share for c, passing in self.kept.items()}
        return product, Outlet(self.name + REJECT, self.name, share, 0.0, kept)

    @property
    def keeps_temperature(self) -> bool:
        """Whether the water leaves as warm as it really came, and so at no known temperature."""
        return self.has_outlet and math.isnan(self.outlet_c)

    @property
    def refuses_freshwater(self) -> bool:
        """Where the rule `dilution` is off."""
        return self.kind in ("treatment", "discharge") and not self.takes_freshwater

    @property
    def has_inlet(self) -> bool:
        return self.kind != "source"

    @property
    def has_outlet(self) -> bool:
        return self.kind not in ("demand", "discharge")

    @property
    def hosts_equipment(self) -> bool:
        return self.kind in ("process", "demand", "treatment")

    @property
    def is_freshwater(self) -> bool:
        return self.kind == "source" and self.min_flow_t_h == 0

    @property
    def least_flow_t_h(self) -> float:
        """What the unit needs even of pure water."""
        if self.kind == "treatment":
            return 0.0
        needs = [load / self.max_outlet_ppm[name] for name, load in self.load_g_h.items() if load]
        return max(self.min_flow_t_h, max(needs, default=0.0) + self.lost_t_h, 0.0)


@dataclass(frozen=True)
class Carrier:
    """A heat stream. Its temperature is linear in the heat that it has passed."""

    name: str
    plant: str | None
    kind: Side
    inlet_c: float
    outlet_c: float
    duty_kw: float
    film_kw_m2_k: float
    optional: bool


def _unit(element: Element, contaminants: tuple[str, ...]) -> Unit:
    given: dict[str, Any] = element.model_dump(exclude_none=True)

    def each(key: str, absent: float) -> dict[str, float]:
        return {name: given.get(key, {}).get(name, absent) for name in contaminants}

    temperature = given.get("temperature_c")
    is_sink = isinstance(element, Demand | Discharge)
    leaves_c = given.get("outlet_temperature_c", given.get("temperature_c", math.nan))
    return Unit(
        name=element.name,
        kind=_KINDS[type(element)],
        plant=element.plant,
        min_inlet_c=given.get("min_temperature_c", -math.inf) if temperature is None else temperature,
        max_inlet_c=given.get("max_temperature_c", math.inf) if temperature is None else temperature,
        outlet_c=math.nan if is_sink else leaves_c,
        min_flow_t_h=given.get("flow_t_h", given.get("min_flow_t_h", 0.0)),
        max_flow_t_h=given.get("flow_t_h", given.get("max_flow_t_h", math.inf)),
        supplied_ppm=each("concentration_ppm", 0.0),
        load_g_h={name: GRAMS_PER_KG * load for name, load in each("load_kg_h", 0.0).items()},
        kept={name: 1 - removal for name, removal in each("removal", 0.0).items()},
        max_inlet_ppm=each("max_inlet_ppm", math.inf),
        max_outlet_ppm=each("max_outlet_ppm", math.inf),
        cost_per_t=given.get("cost_per_t", 0.0),
        capital_cost=given.get("capital_cost", 0.0),
        capital_exponent=given.get("capital_exponent", 1.0),
        lost_t_h=given.get("water_loss_t_h", 0.0),
        recovery=given.get("recovery", 1.0),
        takes_freshwater=given.get("takes_freshwater", False),
        existing_flow_t_h=given.get("existing_flow_t_h", 0.0),
        max_load_g_h={c: GRAMS_PER_KG * load for c, load in given.get("max_load_kg_h", {}).items()},
        cost_per_g={c: fee / GRAMS_PER_KG for c, fee in given.get("cost_per_kg", {}).items() if fee},
    )


@dataclass(frozen=True)
class Site:
    contaminants: tuple[str, ...]
    units: Mapping[str, Unit]
    economics: Economics
    rules: Rules
    distances_m: Mapping[Pair, float]
    heat_recovery: bool = True
    """False for the baseline, in which heaters and coolers are the only exchangers."""
    heat_streams: Mapping[str, Carrier] = field(default_factory=dict)
    existing: StandingNetwork | None = None

    @classmethod
    def of(cls, project: Project) -> "Site":
        """Raises InputError if the project is unfinished."""
        if problems := find_problems(project):
            raise InputError(problems)
        units = {
            element.name: _unit(element, project.contaminants)
            for element in project.elements
            if not isinstance(element, HeatStream)
        }
        streams = {
            stream.name: Carrier(**stream.model_dump(include=set(Carrier.__dataclass_fields__)))
            for stream in project.heat_streams
        }
        given = (project.contaminants, units, project.economics, project.rules, project.distances())
        return cls(*given, heat_streams=streams, existing=project.existing)

    def __getstate__(self) -> dict[str, object]:
        """A copy, as one thread may fill a cached property while another sends the site to a worker."""
        return vars(self).copy()

    def of_kind(self, *kinds: UnitKind) -> list[Unit]:
        return [unit for unit in self.units.values() if unit.kind in kinds]

    @cached_property
    def discharges(self) -> list[Unit]:
        return self.of_kind("discharge")

    @cached_property
    def outlets(self) -> Mapping[str, Outlet]:
        """Each node by which water leaves a unit."""
        return {outlet.name: outlet for unit in self.units.values() for outlet in unit.outlets}

    @cached_property
    def plants(self) -> Mapping[str, str | None]:
        """Of each unit and heat stream."""
        elements: list[Unit | Carrier] = [*self.units.values(), *self.heat_streams.values()]
        return {element.name: element.plant for element in elements}

    @cached_property
    def utilities(self) -> Mapping[UtilityKey, Utility]:
        economics = self.economics
        plain: dict[UtilityKey, Utility] = {
            ("hot", None): economics.hot_utility,
            ("cold", None): economics.cold_utility,
        }
        return plain | {(each.kind, each.name): each for each in economics.more_utilities}

    @cached_property
    def places(self) -> list[str]:
        """The units and heat streams at which equipment may stand."""
        return [*(unit.name for unit in self.hosts), *self.heat_streams]

    def exchanger_law(self, utility: UtilityKey | None) -> ExchangerCost:
        return (self.utilities[utility].exchanger if utility else None) or self.economics.exchanger

    @cached_property
    def hosts(self) -> list[Unit]:
        """The units at which equipment may stand."""
        return [unit for unit in self.units.values() if unit.hosts_equipment]

    @cached_property
    def forbidden(self) -> Mapping[str, frozenset[str]]:
        """The targets that the rule `forbidden` denies to each unit and outlet."""
        targets: dict[str, list[str]] = {name: [] for name in (*self.units, *self.outlets)}
        for source, target in self.rules.forbidden:
            targets.setdefault(source, []).append(target)
        return {name: frozenset(denied) for name, denied in targets.items()}

    @cached_property
    def needed_t_h(self) -> float:
        """The least flows of all units together."""
        return sum(unit.least_flow_t_h for unit in self.units.values())

    @cached_property
    def finest_ppm(self) -> Mapping[str, float]:
        """Each contaminant's lowest limit or supplied concentration above 0; infinite if it has none."""
        maps = [m for u in self.units.values() for m in (u.max_inlet_ppm, u.max_outlet_ppm, u.supplied_ppm)]
        return {c: min((ppm[c] for ppm in maps if ppm[c]), default=math.inf) for c in self.contaminants}

    @cached_property
    def fingerprint(self) -> str:
        """Equal for equal sites, in any process."""
        distances = sorted((sorted(pair), metres) for pair, metres in self.distances_m.items())
        parts = (self.contaminants, self.units, self.economics, self.rules, distances, self.heat_recovery)
        return hashlib.sha256(repr((parts, self.heat_streams, self.existing)).encode()).hexdigest()

    @property
    def connection_cost_per_y(self) -> float:
        """What each pipe costs, however short."""
        return self.economics.piping.connection_cost_per_y if self.rules.piping_cost else 0.0

    def distance_m(self, a: str, b: str) -> float | None:
        """None only where pipes are free, or between two sources."""
        return 0.0 if a == b else self.distances_m.get(frozenset((a, b)))

    def may_exchange_heat(self, hot_at: str, cold_at: str) -> bool:
        if self.rules.heat_exchange == "same_site":
            return hot_at == cold_at
        return self.rules.heat_exchange == "any_plant" or self.plants[hot_at] == self.plants[cold_at]

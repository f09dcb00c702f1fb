"""A project: everything that the user enters, finished or not."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

from pydantic import Field, model_validator

from wnstudio.project.appearance import Arrangement, SiteDrawing
from wnstudio.project.economics import NEW_ECONOMICS, Economics
from wnstudio.project.elements import (
    ELEMENT_KINDS,
    Demand,
    Discharge,
    Element,
    HeatStream,
    Plant,
    Process,
    Source,
    Treatment,
)
from wnstudio.project.fields import Amount, Name, Record, Text
from wnstudio.project.networks import MyDesign, StandingNetwork
from wnstudio.project.pipe_economics import PipeEconomics
from wnstudio.project.rules import DEFAULT_RULES, Rules
from wnstudio.project.scenarios import Scenario
from wnstudio.project.units import DisplayUnits

Pair = frozenset[str]

MAX_ELEMENTS = 500
MAX_PLANTS = 200
MAX_CONTAMINANTS = 100
MAX_SCENARIOS = 100
MAX_DESIGNS = 100
MAX_PAIRS = MAX_ELEMENTS**2


class Project(Record):
    name: Text = ""
    notes: Text = ""
    contaminants: tuple[Name, ...] = ()
    plants: tuple[Plant, ...] = ()
    sources: tuple[Source, ...] = ()
    processes: tuple[Process, ...] = ()
    demands: tuple[Demand, ...] = ()
    treatments: tuple[Treatment, ...] = ()
    discharge: Discharge | None = None
    more_discharges: tuple[Discharge, ...] = ()
    heat_streams: tuple[HeatStream, ...] = ()
    economics: Economics
    rules: Rules
    distances_m: tuple[tuple[Name, Name, Amount], ...] = ()
    existing: StandingNetwork | None = None
    my_designs: tuple[MyDesign, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    pipe_economics: PipeEconomics = PipeEconomics()
    display_units: DisplayUnits = DisplayUnits()
    arrangement: Arrangement = Field(default_factory=dict)
    site_drawing: SiteDrawing | None = None

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, given: Any) -> Any:
        """Counted before anything is validated, so that an outsized file is refused at once."""

        def count(key: str) -> int:
            entries = given.get(key) if isinstance(given, dict) else None
            return len(entries) if isinstance(entries, list | tuple) else int(entries is not None)

        sections = {"more_discharges", *(kind.section for kind in ELEMENT_KINDS)}
        for what, number, most in (
            ("elements", sum(map(count, sections)), MAX_ELEMENTS),
            ("plants", count("plants"), MAX_PLANTS),
            ("contaminants", count("contaminants"), MAX_CONTAMINANTS),
            ("scenarios", count("scenarios"), MAX_SCENARIOS),
            ("designs of your own", count("my_designs"), MAX_DESIGNS),
            ("distances", count("distances_m"), MAX_PAIRS),
        ):
            if number > most:
                raise ValueError(f"a project holds at most {most} {what}, and this one would have {number}")
        return given

    @property
    def is_retrofit(self) -> bool:
        """A today's network without a single pipe is an empty field."""
        return bool(self.existing and self.existing.all_links)

    @property
    def discharges(self) -> tuple[Discharge, ...]:
        return (self.discharge, *self.more_discharges) if self.discharge else self.more_discharges

    @property
    def elements(self) -> tuple[Element, ...]:
        units = (*self.sources, *self.processes, *self.demands, *self.treatments)
        return (*units, *self.discharges, *self.heat_streams)

    @property
    def outlets(self) -> Mapping[str, Element]:
        """Each way by which water leaves an element, by its name."""
        outlets: dict[str, Element] = {e.name: e for e in (*self.sources, *self.processes)}
        for unit in self.treatments:
            outlets |= dict.fromkeys(filter(None, (unit.name, unit.reject)), unit)
        return outlets

    def element(self, name: str) -> Element:
        for element in self.elements:
            if element.name == name:
                return element
        raise KeyError(name)

    def typed_distances(self) -> Mapping[Pair, float]:
        return {frozenset((a, b)): metres for a, b, metres in self.distances_m}

    def distances(self) -> Mapping[Pair, float]:
        """Each known distance: as typed, or else |dx| + |dy| between the positions."""
        placed = [(element.name, element.position_m) for element in self.elements if element.position_m]
        drawn = {
            frozenset((a, b)): abs(xa - xb) + abs(ya - yb)
            for (a, (xa, ya)), (b, (xb, yb)) in combinations(placed, 2)
        }
        return {**drawn, **self.typed_distances()}

    def pipe_routes(self) -> list[tuple[str, str]]:
        """The pairs that a pipe could join, and which so need a distance."""
        if len(self.heat_streams) == len(self.elements):
            return []
        return [
            (a.name, b.name)
            for a, b in combinations(self.elements, 2)
            if not (isinstance(a, Source) and isinstance(b, Source))
        ]


def new_project() -> Project:
    return Project(name="Untitled site", contaminants=("A",), economics=NEW_ECONOMICS, rules=DEFAULT_RULES)

"""Common units with typical figures, to start from. The prices are of the size of dollars or euros."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from wnstudio.project import edits
from wnstudio.project.elements import Demand, Element, HeatStream, Process, Treatment
from wnstudio.project.project import Project, new_project
from wnstudio.project.typical import figures_of

# What a project may call the contaminants that the figures below are for.
_ALSO_CALLED = {
    "COD": ("cod", "csb", "organics"),
    "TDS": ("tds", "salt", "salts", "salinity", "dissolved solids"),
    "TSS": ("tss", "ss", "afs", "suspended solids"),
}


@dataclass(frozen=True)
class ReadyUnit:
    title: str
    kind: type[Element]
    about: str
    needs: str
    """The contaminant without which it makes no sense. Figures for others apply if the project has them."""
    fields: Mapping[str, Any]

    def added_to(self, project: Project, **place: Any) -> Project:
        if self.needs and self.needs not in _own_names(project):
            project = edits.add_contaminant(_without_placeholder(project), self.needs)
        names = _own_names(project)
        fields = {
            key: {names[c]: v for c, v in value.items() if c in names} if isinstance(value, dict) else value
            for key, value in self.fields.items()
        }
        name = edits.unused_name(self.title, edits.element_names(project))
        element = self.kind.model_validate({"name": name, **fields, **place})
        return edits.add_element(project, element.changed(typical=figures_of(element)))


def _own_names(project: Project) -> dict[str, str]:
    return {
        usual: name
        for name in reversed(project.contaminants)
        for usual, spellings in _ALSO_CALLED.items()
        if name.casefold() in spellings
    }


def _without_placeholder(project: Project) -> Project:
    """A new project's one contaminant goes, unless it has a figure already."""
    is_used = any("." in key for element in project.elements for key in figures_of(element))
    if is_used or project.scenarios or project.contaminants != new_project().contaminants:
        return project
    return edits.remove_contaminants(project, project.contaminants)


def _costs(per_t: float, capital: float) -> dict[str, float]:
    return {"cost_per_t": per_t, "capital_cost": capital, "capital_exponent": 0.7}


READY_UNITS = (
    ReadyUnit(
        "Cooling tower",
        Process,
        "Evaporates water, and bleeds off enough to hold the salts down",
        "TDS",
        {
            "max_temperature_c": 35,
            "water_loss_t_h": 10,
            "max_inlet_ppm": {"TDS": 1000, "COD": 60, "TSS": 25},
            "max_outlet_ppm": {"TDS": 2500, "COD": 200, "TSS": 100},
        },
    ),
    ReadyUnit(
        "Boiler feed",
        Demand,
        "Uses up very clean water",
        "TDS",
        {"max_temperature_c": 95, "flow_t_h": 10, "max_inlet_ppm": {"TDS": 50, "COD": 5, "TSS": 1}},
    ),
    ReadyUnit(
        "Reverse osmosis",
        Treatment,
        "Removes salts, and rejects them in a brine",
        "TDS",
        {
            "max_temperature_c": 40,
            "removal": {"TDS": 0.97, "COD": 0.95, "TSS": 0.99},
            "max_inlet_ppm": {"TDS": 5000, "COD": 100, "TSS": 5},
            "recovery": 0.75,
            "takes_freshwater": True,
            **_costs(0.45, 40_000),
        },
    ),
    ReadyUnit(
        "Biological stage",
        Treatment,
        "Breaks down organic load",
        "COD",
        {
            "min_temperature_c": 15,
            "max_temperature_c": 37,
            "removal": {"COD": 0.9, "TSS": 0.9},
            **_costs(0.25, 50_000),
        },
    ),
    ReadyUnit(
        "Filter",
        Treatment,
        "Removes suspended solids",
        "TSS",
        {"max_temperature_c": 60, "removal": {"TSS": 0.9}, "takes_freshwater": True, **_costs(0.05, 8000)},
    ),
    ReadyUnit(
        "Evaporator",
        Treatment,
        "Distils a brine down to a concentrate; its energy is in its operating cost",
        "TDS",
        {
            "max_temperature_c": 95,
            "removal": {"TDS": 0.999, "COD": 0.95, "TSS": 0.999},
            "max_inlet_ppm": {"TDS": 25_000},
            "recovery": 0.9,
            **_costs(4, 300_000),
        },
    ),
    ReadyUnit(
        "Waste heat",
        HeatStream,
        "A hot stream that may be used or left",
        "",
        {
            "kind": "hot",
            "inlet_c": 90,
            "outlet_c": 40,
            "duty_kw": 1000,
            "film_kw_m2_k": 0.5,
            "optional": True,
        },
    ),
)

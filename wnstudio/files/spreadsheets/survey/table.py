"""How a table is read. The import window shows this, and changes it at the user's word."""

from dataclasses import dataclass

from wnstudio.files.spreadsheets.sheets import Sheet
from wnstudio.project.elements import Demand, Discharge, Element, HeatStream, Process, Source, Treatment


@dataclass(frozen=True)
class Role:
    """What a column can hold."""

    label: str
    unit: str | None = None
    """The stored unit; None for text."""
    by_contaminant: bool = False


def _field_roles() -> dict[str, Role]:
    roles: dict[str, Role] = {}
    for kind in (Process, Source, Demand, Treatment, Discharge, HeatStream):
        # Hot or cold is said in the column of kinds.
        for spec in (spec for spec in kind.specs() if spec.kind != "choice"):
            unit = None if spec.kind == "switch" else spec.unit
            roles.setdefault(spec.key, Role(spec.label, unit, spec.kind == "by_contaminant"))
    return roles


LIMITING_FLOW = "limiting_flow_t_h"
"""That of a unit at both of its limits. It gives the loads, and is not kept."""
WATER_GAINED, OUTLET_FLOW = "water_gain_t_h", "outlet_flow_t_h"
CP, SPECIFIC_HEAT = "cp_kw_k", "specific_heat_kj_kg_k"
"""Nor are these: they give the water lost, and a stream's duty."""
SWITCHES = ("takes_freshwater", "optional")
NOT_KNOWN = "its heading is not one that is known"
ROLES = {
    "name": Role("Name"),
    "plant": Role("Plant"),
    "type": Role("Kind of element"),
    "contaminant": Role("Contaminant"),
    **_field_roles(),
    LIMITING_FLOW: Role("Limiting flow", "t/h"),
    WATER_GAINED: Role("Water gained", "t/h"),
    OUTLET_FLOW: Role("Outlet flow", "t/h"),
    CP: Role("Heat capacity flow (CP)", "kW/K"),
    SPECIFIC_HEAT: Role("Specific heat", "kJ/(kg·K)"),
    "x": Role("Position x", "m"),
    "y": Role("Position y", "m"),
}
UNNAMED_CONTAMINANT = "A"


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    key: str = ""
    """One of ROLES, or empty for a column that is left out."""
    contaminant: str = ""
    unit: str = ""
    """As it is spelt. Empty if the table states none."""
    remark: str = ""
    """Why the column is left out, or what was made of an unclear heading."""

    @property
    def holds_figures(self) -> bool:
        return bool(self.key) and ROLES[self.key].unit is not None

    @property
    def stored_unit(self) -> str:
        return (ROLES[self.key].unit or "") if self.key else ""


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: range
    rows: range
    columns: tuple[Column, ...]
    kind: type[Element] = Process
    """Of the rows that state none."""
    plant: str | None = None
    """From the title above the table or the name of its sheet."""
    decimal_mark: str | None = None
    """None if nothing tells: then 1,500 is refused."""
    titles: tuple[str, ...] = ()
    """The rows above it, the nearest first; empty for one that has several cells."""

    def column(self, key: str) -> Column | None:
        return next((column for column in self.columns if column.key == key), None)

    def text(self, row: int, key: str) -> str:
        column = self.column(key)
        return self.sheet.text(row, column.index) if column else ""

    def names(self) -> set[str]:
        return {self.text(row, "name") for row in self.rows} - {""}

"""The things that stand on a site. A value of None is an empty field."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from wnstudio.project.fields import (
    Amount,
    Coordinate,
    Exponent,
    Fraction,
    Name,
    Point,
    Positive,
    Record,
    Signed,
    Switch,
    Text,
    UtilityTemperature,
    WaterTemperature,
    described,
)

REJECT = ".reject"
SIDE_LABELS = {"hot": "Hot", "cold": "Cold"}


def _optional(label: str, unit: str, help: str) -> Any:
    return described(label, unit, help, default=None)


def _needed(label: str, unit: str, help: str) -> Any:
    return described(label, unit, help, default=None, required=True)


def _further(label: str, unit: str, help: str) -> Any:
    return described(label, unit, help, default=None, more=True)


def _by_contaminant(label: str, unit: str, help: str, more: bool = False) -> Any:
    return described(label, unit, help, kind="by_contaminant", more=more, default_factory=dict)


def _coldest_inlet() -> Any:
    return _further(
        "Minimum temperature", "°C", "Of the inlet, in place of an exact temperature. Empty: no limit."
    )


def _warmest_inlet() -> Any:
    return _further(
        "Maximum temperature", "°C", "Of the inlet, in place of an exact temperature. Empty: no limit."
    )


def _inlet_temperature() -> Any:
    return _needed(
        "Temperature", "°C", "The water must arrive at this temperature. Type 50 to 70 for a range."
    )


def _outlet_temperature() -> Any:
    return _optional("Outlet temperature", "°C", "Empty: the water leaves as warm as it came.")


def _inlet_limits() -> Any:
    return _by_contaminant("Inlet limit", "ppm", "Maximum concentration accepted. Empty: no limit.")


def _flow_limit() -> Any:
    return _optional("Maximum flow", "t/h", "Empty: no limit.")


class Plant(Record):
    name: Name
    zone_m: tuple[Coordinate, Coordinate, Positive, Positive] | None = None
    """x, y, width and height."""


class Element(Record):
    title: ClassVar[str]
    section: ClassVar[str]
    """The project's key that holds elements of this kind."""

    name: Name
    plant: Name | None = None
    position_m: Point | None = None
    typical: dict[Text, Signed] = Field(default_factory=dict)
    """Figures that the user has not given, by a key like "removal.COD". See `typical.py`."""


class Source(Element):
    title = "Source"
    section = "sources"

    temperature_c: WaterTemperature | None = _needed("Temperature", "°C", "As the water is supplied.")
    cost_per_t: Amount | None = _optional("Price", "per t", "Paid for each tonne drawn. Empty: free.")
    concentration_ppm: dict[Name, Amount] = _by_contaminant("Concentration", "ppm", "Empty: none.")
    max_flow_t_h: Amount | None = _flow_limit()
    flow_t_h: Positive | None = _optional(
        "Fixed flow", "t/h", "For a by-product stream, all of which must go somewhere. Empty: freshwater."
    )


class Process(Element):
    title = "Process unit"
    section = "processes"

    temperature_c: WaterTemperature | None = _inlet_temperature()
    min_temperature_c: WaterTemperature | None = _coldest_inlet()
    max_temperature_c: WaterTemperature | None = _warmest_inlet()
    load_kg_h: dict[Name, Amount] = _by_contaminant("Load", "kg/h", "What the water picks up. Empty: none.")
    max_inlet_ppm: dict[Name, Amount] = _inlet_limits()
    max_outlet_ppm: dict[Name, Amount] = _by_contaminant(
        "Outlet limit", "ppm", "Maximum concentration in the water that leaves. Empty: no limit."
    )
    outlet_temperature_c: WaterTemperature | None = _outlet_temperature()
    flow_t_h: Positive | None = _optional("Fixed flow", "t/h", "Empty: the optimiser chooses the flow.")
    max_flow_t_h: Positive | None = _flow_limit()
    water_loss_t_h: Signed | None = _further(
        "Water lost",
        "t/h",
        "Evaporates or leaves with the product, and takes no load along. Negative: a gain. Empty: none.",
    )


class Demand(Element):
    title = "Demand"
    section = "demands"

    temperature_c: WaterTemperature | None = _inlet_temperature()
    min_temperature_c: WaterTemperature | None = _coldest_inlet()
    max_temperature_c: WaterTemperature | None = _warmest_inlet()
    flow_t_h: Positive | None = _needed("Flow", "t/h", "Water consumed, such as boiler feed.")
    max_inlet_ppm: dict[Name, Amount] = _inlet_limits()


class Treatment(Element):
    title = "Treatment unit"
    section = "treatments"

    temperature_c: WaterTemperature | None = _inlet_temperature()
    min_temperature_c: WaterTemperature | None = _coldest_inlet()
    max_temperature_c: WaterTemperature | None = _warmest_inlet()
    removal: dict[Name, Fraction] = _by_contaminant("Removal", "0 to 1", "The share removed. Empty: none.")
    cost_per_t: Amount | None = _needed("Operating cost", "per t", "Paid for each tonne treated.")
    capital_cost: Amount | None = _needed("Capital cost", "at 1 t/h", "Investment in a unit of 1 t/h.")
    capital_exponent: Exponent | None = _needed(
        "Capital exponent", "", "Investment grows with the flow to this power, often 0.7."
    )
    max_inlet_ppm: dict[Name, Amount] = _inlet_limits()
    outlet_temperature_c: WaterTemperature | None = _outlet_temperature()
    min_flow_t_h: Amount | None = _optional("Minimum flow", "t/h", "Holds if the unit is used at all.")
    max_flow_t_h: Amount | None = _flow_limit()
    recovery: Annotated[Fraction, Field(gt=0)] | None = _further(
        "Recovery",
        "0 to 1",
        "The share that leaves as product. The rest is reject, with all that is removed. Empty: all.",
    )
    takes_freshwater: Switch = described(
        "Takes freshwater", "", "Even where dilution is off.", kind="switch", default=False, more=True
    )
    existing_flow_t_h: Amount | None = _further(
        "Installed capacity",
        "t/h",
        "What stands today. Only the flow beyond it needs investment. Empty: none.",
    )

    @property
    def reject(self) -> str | None:
        """The name of its second outlet, if it has one."""
        return self.name + REJECT if (self.recovery or 1) < 1 else None


class Discharge(Element):
    title = "Discharge"
    section = "discharge"

    temperature_c: WaterTemperature | None = _optional(
        "Temperature", "°C", "The effluent leaves at exactly this temperature. Empty: any."
    )
    max_temperature_c: WaterTemperature | None = _optional(
        "Maximum temperature", "°C", "In place of an exact temperature. Empty: no limit."
    )
    max_inlet_ppm: dict[Name, Amount] = _by_contaminant("Limit", "ppm", "The permit. Empty: no limit.")
    cost_per_t: Amount | None = _optional("Fee", "per t", "Paid for each tonne discharged. Empty: free.")
    max_flow_t_h: Amount | None = _further("Maximum flow", "t/h", "0 closes this discharge. Empty: no limit.")
    max_load_kg_h: dict[Name, Amount] = _by_contaminant(
        "Load limit", "kg/h", "The permit on the load. Empty: no limit.", more=True
    )
    cost_per_kg: dict[Name, Amount] = _by_contaminant(
        "Load fee", "per kg", "Paid for each kilogram discharged. Empty: free.", more=True
    )


class HeatStream(Element):
    """Gives or takes heat, and is not water."""

    title = "Heat stream"
    section = "heat_streams"

    kind: Literal["hot", "cold"] | None = described(
        "Kind",
        "",
        "A hot stream gives heat; a cold one takes it.",
        kind="choice",
        choices=SIDE_LABELS,
        default=None,
        required=True,
    )
    inlet_c: UtilityTemperature | None = _needed("Supply temperature", "°C", "As the stream arrives.")
    outlet_c: UtilityTemperature | None = _needed(
        "Target temperature", "°C", "The same as the supply temperature if it condenses or boils."
    )
    duty_kw: Positive | None = _needed("Duty", "kW", "The heat between those two temperatures.")
    film_kw_m2_k: Positive | None = _needed("Film coefficient", "kW/(m²·K)", "On this stream's side.")
    optional: Switch = described(
        "Optional",
        "",
        "On: any part of the duty may go unused, as with waste heat.",
        kind="switch",
        default=False,
    )


ELEMENT_KINDS: tuple[type[Element], ...] = (Source, Process, Demand, Treatment, Discharge, HeatStream)

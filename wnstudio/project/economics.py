"""Prices and physical constants. Money is in one unnamed currency."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from wnstudio.project.fields import Amount, Exponent, Name, Positive, Record, UtilityTemperature, described

T_H_PER_KG_S = 3.6


class ExchangerCost(Record):
    fixed_cost_per_y: Amount = described("Fixed cost", "per y", "For each exchanger, heater and cooler.")
    area_cost_per_y: Amount = described("Area cost", "per y", "For an area of 1 m².")
    area_exponent: Exponent = described("Area exponent", "", "Cost grows with the area to this power.")


class Utility(Record):
    inlet_c: UtilityTemperature = described("Inlet temperature", "°C", "As the utility is supplied.")
    outlet_c: UtilityTemperature = described("Outlet temperature", "°C", "As the utility is returned.")
    cost_per_kw_y: Amount = described("Price", "per kW·y", "For one kW over a whole year.")
    film_kw_m2_k: Positive = described("Film coefficient", "kW/(m²·K)", "On the utility's side.")
    max_kw: Amount | None = described("Maximum duty", "kW", "Empty: no limit.", default=None, more=True)
    co2_kg_per_kwh: Amount | None = described(
        "CO₂", "kg/kWh", "Reported, and no part of the cost. Empty: not known.", default=None, more=True
    )
    exchanger: ExchangerCost | None = None
    """The cost law of this utility's heaters or coolers, where it is not the site's."""


class NamedUtility(Utility):
    name: Name
    kind: Literal["hot", "cold"]


class PipingCost(Record):
    cost_per_m_y: Amount = described("Pipe cost", "per m·y", "For a pipe that carries 1 kg/s.")
    exponent: Exponent = described("Flow exponent", "", "Cost grows with the flow to this power.")
    equipment_length_m: Amount = described(
        "Length at equipment", "m", "Pipe added for each exchanger side, heater, cooler and junction."
    )
    fixed_cost_per_m_y: Amount = described("Fixed cost", "per m·y", "Whatever the flow.", default=0.0)
    pumping_cost_per_m_y: Amount = described("Pumping cost", "per m·y", "For each kg/s.", default=0.0)
    connection_cost_per_y: Amount = described(
        "Connection cost",
        "per y",
        "For each pipe, however short: its valve, meter and tie-in.",
        more=True,
        default=0.0,
    )


class Economics(Record):
    hours_per_year: Annotated[Positive, Field(le=8784)] = described(
        "Operating hours", "h/y", "Hours a year that the site runs."
    )
    annualisation_factor: Amount = described(
        "Annualisation factor", "1/y", "Turns the investment in treatment into a yearly cost."
    )
    heat_capacity_kj_kg_k: Positive = described("Heat capacity", "kJ/(kg·K)", "Of water, taken as constant.")
    water_film_kw_m2_k: Positive = described("Film coefficient", "kW/(m²·K)", "On a water side.")
    hot_utility: Utility = described("Hot utility", "", "Feeds the heaters.", kind="group")
    cold_utility: Utility = described("Cold utility", "", "Feeds the coolers.", kind="group")
    exchanger: ExchangerCost = described("Exchangers", "", "The yearly cost of heat transfer.", kind="group")
    piping: PipingCost = described("Piping", "", "The yearly cost of pipes.", kind="group")
    more_utilities: tuple[NamedUtility, ...] = ()

    @property
    def kw_per_t_h_k(self) -> float:
        """The duty that warms 1 t/h by 1 K."""
        return self.heat_capacity_kj_kg_k / T_H_PER_KG_S

    def own_law(self, utility: Utility, key: str, value: object) -> ExchangerCost | None:
        """The utility's exchanger cost with one figure changed. What is not given is the site's."""
        law = utility.exchanger or self.exchanger
        law = law.changed(**{key: getattr(self.exchanger, key) if value is None else value})
        return None if value is None and law == self.exchanger else law


OWN_LAW_SPECS = tuple(
    replace(
        spec,
        label=label,
        help=f"Of this utility's heaters or coolers, in place of the {spec.label.lower()} of exchangers. "
        "Empty: the site's.",
        required=False,
        more=True,
    )
    for spec, label in zip(
        ExchangerCost.specs(), ("Own fixed cost", "Own area cost", "Own area exponent"), strict=True
    )
)
"""The fields of `Utility.exchanger`."""


PAPER_ECONOMICS = Economics(
    hours_per_year=8000,
    annualisation_factor=0.1,
    heat_capacity_kj_kg_k=4.2,
    water_film_kw_m2_k=1,
    hot_utility=Utility(inlet_c=120, outlet_c=120, cost_per_kw_y=377, film_kw_m2_k=1),
    cold_utility=Utility(inlet_c=10, outlet_c=20, cost_per_kw_y=189, film_kw_m2_k=1),
    exchanger=ExchangerCost(fixed_cost_per_y=8000, area_cost_per_y=1200, area_exponent=0.6),
    piping=PipingCost(cost_per_m_y=27.89, exponent=0.284, equipment_length_m=1),
)

NEW_ECONOMICS = PAPER_ECONOMICS.changed(piping=PAPER_ECONOMICS.piping.changed(connection_cost_per_y=3000))
"""The paper's pipes are free within a site, which rewards a tangle of small ones."""

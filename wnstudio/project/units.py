"""The units that a user reads and types. Stored values are always in the units of the file format."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field, Strict

from wnstudio.project.fields import Record

DEFAULT_CURRENCY = "$"
MONEY_ONCE = "money"
"""The stored unit of an investment. That of a price is "per" its base, as in "per y" or "per t"."""
_KG_PER_LB = 0.45359237
_M_PER_FT = 0.3048
_M3_PER_US_GALLON = 0.003785411784
_KJ_PER_BTU = 1.05505585262


@dataclass(frozen=True)
class Measure:
    """A unit, as stored = (shown − zero) · size."""

    label: str
    size: float = 1.0
    zero: float = 0.0

    def shown(self, stored: float) -> float:
        return stored / self.size + self.zero

    def stored(self, shown: float) -> float:
        return (shown - self.zero) * self.size


def _by_label(*measures: Measure) -> dict[str, Measure]:
    return {measure.label: measure for measure in measures}


# By quantity; the stored unit leads. A cubic metre of water counts as a tonne.
MEASURES: dict[str, dict[str, Measure]] = {
    "flow": _by_label(
        Measure("t/h"),
        Measure("kg/s", 3.6),
        Measure("m³/h"),
        Measure("m³/d", 1 / 24),
        Measure("US gpm", 60 * _M3_PER_US_GALLON),
    ),
    "temperature": _by_label(Measure("°C"), Measure("K", 1.0, 273.15), Measure("°F", 5 / 9, 32.0)),
    "load": _by_label(
        Measure("kg/h"), Measure("g/h", 1e-3), Measure("g/s", 3.6), Measure("lb/h", _KG_PER_LB)
    ),
    "length": _by_label(Measure("m"), Measure("ft", _M_PER_FT)),
    "power": _by_label(Measure("kW"), Measure("MW", 1e3), Measure("MMBtu/h", 1e6 * _KJ_PER_BTU / 3600)),
}


class DisplayUnits(Record):
    flow: Literal["t/h", "kg/s", "m³/h", "m³/d", "US gpm"] = "t/h"
    temperature: Literal["°C", "K", "°F"] = "°C"
    load: Literal["kg/h", "g/h", "g/s", "lb/h"] = "kg/h"
    length: Literal["m", "ft"] = "m"
    power: Literal["kW", "MW", "MMBtu/h"] = "kW"
    currency: Annotated[str, Strict(), Field(max_length=12)] = ""
    """A label alone: money is never converted. Empty: $."""

    def measure(self, stored_unit: str) -> Measure:
        """How to show a value stored in `stored_unit`. A stored "K" is a difference of temperatures."""
        for quantity, measures in MEASURES.items():
            if stored_unit == next(iter(measures)):
                return measures[getattr(self, quantity)]
        if stored_unit == "K" and self.temperature == "°F":
            return Measure("°F", 5 / 9)
        if stored_unit == "kW/K":
            power, step = self.measure("kW"), self.measure("K")
            return Measure(f"{power.label}/{step.label}", power.size / step.size)
        if stored_unit == "m²" and self.length == "ft":
            return Measure("ft²", _M_PER_FT**2)
        return Measure(unit_label(stored_unit, self.currency))

    def worded(self, stored: float, stored_unit: str) -> str:
        """For a message about what the user has typed."""
        measure = self.measure(stored_unit)
        return f"{measure.shown(stored):.6g} {measure.label}"

    def money(self, amount: float, stored_unit: str = MONEY_ONCE, figures: int | None = None) -> str:
        """Like "1,234,568 $", or "1,230,000 $/yr" for "per y" and three `figures`."""
        rounded = float(f"{amount:.{figures}g}") if figures else amount
        return f"{rounded:z,.0f} {unit_label(stored_unit, self.currency)}".replace("-", "−", rounded <= -0.5)


def unit_label(stored_unit: str, currency: str = "") -> str:
    """As the trade writes a stored unit: "per kW·y" is $/(kW·yr)."""
    sign, label = currency or DEFAULT_CURRENCY, re.sub(r"\by$", "yr", stored_unit)
    if label.startswith("per "):
        base = label.removeprefix("per ")
        return f"{sign}/({base})" if "·" in base else f"{sign}/{base}"
    return sign if label == MONEY_ONCE else f"{sign} {label}" if label.startswith("at ") else label

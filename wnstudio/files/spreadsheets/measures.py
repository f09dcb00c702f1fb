"""Units as headings spell them, and the value of a cell in its column's unit."""

import math
import re
import unicodedata

from wnstudio.files.spreadsheets.sheets import Cell, Unusable, text_of
from wnstudio.project.numbers import NumberError, find_measure, parse_number
from wnstudio.project.units import MEASURES, Measure

FRACTION = "0 to 1"
_KG = {"µg": 1e-9, "μg": 1e-9, "ug": 1e-9, "mg": 1e-6, "g": 1e-3, "kg": 1.0, "t": 1e3, "tonne": 1e3}
_KG |= {"tonnes": 1e3} | dict.fromkeys(("lb", "lbs"), MEASURES["load"]["lb/h"].size)
_KG_OF_WATER = _KG | {"l": 1.0, "dm3": 1.0, "m3": 1e3, "cbm": 1e3}
_HOURS = {"s": 1 / 3600, "sec": 1 / 3600, "second": 1 / 3600, "min": 1 / 60, "minute": 1 / 60}
_HOURS |= dict.fromkeys(("h", "hr", "hour", "std"), 1.0) | dict.fromkeys(("d", "day", "tag"), 24.0)
# By stored unit: what may stand above and below the stroke, and the size of kg over kg or hours.
_RATIOS = {"kg/h": (_KG, _HOURS, 1.0), "t/h": (_KG_OF_WATER, _HOURS, 1e-3), "ppm": (_KG, _KG_OF_WATER, 1e6)}
CURRENCY = r"(?:[€$£¥]|us\$|eur|euro|usd|gbp|chf)"
_RESPELLINGS = (
    (r"^in ", ""),
    (r"[ ·*.]+(\w+)\^?[-−]1$", r"/\1"),
    (r"^(\w+)[ ·*.]+m\^?[-−]3$", r"\1/m3"),
    (r"(?<=\S)( per | pro |_)", "/"),
    (r"[ ^]|\.$", ""),
    (r"^(°|o|deg(rees?)?/?|grad)?(c|celsius)$", "°C"),
    (r"^(°|o|deg(rees?)?/?)?(f|fahrenheit)$", "°F"),
    (r"^kelvin$", "K"),
    (r"^(w?ppm(w|wt)?)$", "ppm"),
    (r"^(percent|prozent|pct)$", "%"),
    (r"^(fraction|0(-|–|\.+|to)1)$", FRACTION),
)
_OFFERED = {"ppm": ("ppm", "mg/L", "g/L", "ppb"), FRACTION: (FRACTION, "%"), "per t": ("per t", "per m³")}


def offered_units(stored_unit: str) -> tuple[str, ...]:
    """The usual ones among the units that `measure_of` knows."""
    family = next((tuple(units) for units in MEASURES.values() if next(iter(units)) == stored_unit), None)
    more = {"kg/h": ("kg/d", "kg/s"), "t/h": ("kg/h", "L/s")}.get(stored_unit, ())
    return (*(family or _OFFERED.get(stored_unit, (stored_unit,))), *more)


def measure_of(unit: str, stored_unit: str) -> Measure | None:
    """None if `unit` does not convert to `stored_unit`. No unit means the stored one."""
    if unit in ("", stored_unit):
        return Measure(stored_unit)
    spelling = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("˚", "°")).casefold()
    for pattern, replacement in _RESPELLINGS:
        spelling = re.sub(pattern, replacement, spelling)
    above, _, below = spelling.partition("/")
    if stored_unit in _RATIOS:
        amounts, bases, scale = _RATIOS[stored_unit]
        if above in amounts and below in bases:
            return Measure(unit, float(f"{scale * amounts[above] / bases[below]:.15g}"))
    if stored_unit == FRACTION:
        return {"%": Measure("%", 0.01), FRACTION: Measure(FRACTION)}.get(spelling)
    money = {"per t": rf"{CURRENCY}?(/|per)(t|tonne|m3)", "at 1 t/h": CURRENCY}
    if stored_unit in money:
        return Measure(unit) if re.fullmatch(money[stored_unit], spelling) else None
    try:
        return find_measure(spelling, stored_unit)
    except NumberError:
        return None


def unknown_unit(unit: str, stored_unit: str) -> str:
    advice = f"use {', '.join(offered_units(stored_unit))}" if stored_unit else "this value has no unit"
    return f"unknown unit “{unit}”; {advice}"


def number_in(cell: Cell, stored_unit: str, measure: Measure, decimal_mark: str | None) -> float:
    """In the stored unit. Raises NumberError."""
    if isinstance(cell, Unusable):
        raise NumberError(cell.cause)
    if isinstance(cell, float) and (measure.size, measure.zero) == (1, 0) and math.isfinite(cell):
        return cell
    if isinstance(cell, float):
        return parse_number(repr(cell), decimal_mark=".", shown=measure)
    unit = "" if stored_unit == FRACTION else stored_unit
    return parse_number(text_of(cell), decimal_mark=decimal_mark, stored_unit=unit, shown=measure)

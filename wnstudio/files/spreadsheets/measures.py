"""Units as headings spell them, and the value of a cell in its column's unit."""

import math
import re
import unicodedata

from wnstudio.files.spreadsheets.currencies import SIGN
from wnstudio.files.spreadsheets.rates import money_size, parts_of, rate_size
from wnstudio.files.spreadsheets.sheets import Cell, Unusable, text_of
from wnstudio.project.heat_units import HEAT_UNITS, heat_size
from wnstudio.project.numbers import NumberError, find_measure, parse_number
from wnstudio.project.units import MEASURES, Measure

FRACTION = "0 to 1"
_RESPELLINGS = (
    (r"^in | as \w+$", ""),
    (r"(?<=\S)_", "/"),
    (r"[ ^]|\.$", ""),
    (r"^(°|o|deg(rees?)?/?|grad)?(c|celsius|centigrade)$", "°C"),
    (r"^(°|o|deg(rees?)?/?)?(f|fahrenheit)$", "°F"),
    (r"^kelvin$", "K"),
    (r"^(w?ppm(w|wt)?)$", "ppm"),
    (r"^(percent|prozent|pct)$", "%"),
    (r"^(fraction|0(-|–|\.+|to)1)$", FRACTION),
)
_OFFERED = {
    "ppm": ("ppm", "mg/L", "g/L", "ppb"),
    FRACTION: (FRACTION, "%"),
    "per t": ("per t", "per m³", "per 1000 gal"),
    "per kg": ("per kg", "per t", "per lb"),
    "kW/K": ("kW/K", "MW/K", "W/K", "kJ/(h·K)", "kcal/(h·K)", "Btu/(h·°F)", "MMBtu/(h·°F)"),
    "kW/(m²·K)": ("kW/(m²·K)", "W/(m²·K)", "kcal/(h·m²·K)", "Btu/(h·ft²·°F)"),
    "kJ/(kg·K)": ("kJ/(kg·K)", "J/(kg·K)", "kcal/(kg·K)", "Btu/(lb·°F)"),
}
_MORE_OFFERED = {
    "kg/h": ("kg/d", "kg/s"),
    "t/h": ("kg/h", "L/s", "L/min", "MGD", "m³/y"),
    "kW": ("GJ/h", "MJ/h", "kJ/h", "Gcal/h", "kcal/h", "Btu/h"),
}
_MONEY = ("per t", "per kg", "at 1 t/h")


def offered_units(stored_unit: str) -> tuple[str, ...]:
    """The usual ones among the units that `measure_of` knows."""
    family = next((tuple(units) for units in MEASURES.values() if next(iter(units)) == stored_unit), None)
    return (*(family or _OFFERED.get(stored_unit, (stored_unit,))), *_MORE_OFFERED.get(stored_unit, ()))


def measure_of(unit: str, stored_unit: str) -> Measure | None:
    """None if `unit` does not convert to `stored_unit`. No unit means the stored one."""
    if unit in ("", stored_unit):
        return Measure(stored_unit)
    if size := money_size(unit) if stored_unit == "at 1 t/h" else rate_size(unit, stored_unit):
        return Measure(unit, size)
    if stored_unit in HEAT_UNITS:
        size = heat_size(unit.removeprefix("in "), stored_unit)
        return Measure(unit, size) if size else None
    if stored_unit in ("kg/h", "t/h", *_MONEY):
        return None
    spelling = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("˚", "°")).casefold()
    for pattern, replacement in _RESPELLINGS:
        spelling = re.sub(pattern, replacement, spelling)
    if stored_unit == FRACTION:
        return {"%": Measure("%", 0.01), FRACTION: Measure(FRACTION)}.get(spelling)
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
    text = _without_currency_sign(text_of(cell), measure) if stored_unit in _MONEY else text_of(cell)
    return parse_number(text, decimal_mark=decimal_mark, stored_unit=unit, shown=measure)


def _without_currency_sign(text: str, measure: Measure) -> str:
    """A spreadsheet shows money with its sign, which must not contradict the heading."""
    sign = re.search(f"^{SIGN}|{SIGN}$", text)
    money = "" if measure.label in _MONEY else parts_of(measure.label)[0]
    if not sign or money_size(money) != money_size(sign[0]) or set(re.findall(SIGN, money)) - {sign[0]}:
        return text
    return text.strip(sign[0])

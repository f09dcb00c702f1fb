"""The one reader of numbers that people type, paste or import. It never guesses."""

import math
import re
import unicodedata
from decimal import Decimal

from wnstudio.project.heat_units import heat_size
from wnstudio.project.units import MEASURES, Measure


class NumberError(ValueError):
    """The text is not a number of the expected kind. The message is a sentence for the user."""


class AmbiguousNumber(NumberError):
    """The text could be either of two numbers, such as 15,000."""


_NUMBER = re.compile(
    r"(?P<sign>[+-]?)\s*(?P<digits>[.,]?[0-9](?:[0-9.,']| (?=[0-9]))*)"
    r"(?P<exponent>[eE][+-]?[0-9]+)?\s*(?P<unit>.*)",
    re.DOTALL,
)
_RANGE = re.compile(
    r"(?P<low>[0-9][0-9.,]*?( ?(°? ?[CF]|K))?) ?(-|—|~|\.{2,3}|to|bis) ?(?P<high>[0-9].*)", re.IGNORECASE
)
_ONE_END = re.compile(r"((?P<below><=?|≤|max\.?|up to)|>=?|≥|min\.?) ?(?P<figure>[0-9].*)", re.IGNORECASE)
_COULD_GROUP_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "’": "'", "º": "°"})

# Units that are understood when typed, although they are not offered for display.
_FURTHER_MEASURES: dict[str, tuple[Measure, ...]] = {
    "t/h": (
        *(Measure(label) for label in ("tph", "tonne/h", "tonnes/h")),
        Measure("kg/h", 1e-3),
        Measure("t/d", 1 / 24),
        Measure("L/s", 3.6),
        Measure("L/min", 0.06),
        Measure("gpm", MEASURES["flow"]["US gpm"].size),
    ),
    "kg/h": (Measure("kg/s", 3600), Measure("kg/d", 1 / 24), Measure("mg/s", 3.6e-3), Measure("t/h", 1e3)),
    "m": (Measure("km", 1e3),),
    "K": (Measure("°C"), Measure("°F", 5 / 9)),
    "ppm": (*(Measure(label) for label in ("mg/L", "mg/kg", "g/t", "g/m³")), Measure("ppb", 1e-3)),
    "": (Measure("%", 0.01),),
}


def parse_number(
    text: str, *, decimal_mark: str | None = None, stored_unit: str = "", shown: Measure | None = None
) -> float:
    """The value of `text` in `stored_unit`.

    A number without a unit is in `shown`, or else in `stored_unit`. `decimal_mark` ("." or ",") is
    consulted only for spellings such as 15,000: 1,5 and 1.5 are one and a half everywhere.
    """
    plain = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).strip()
    if not plain:
        raise NumberError("A number is needed.")
    match = _NUMBER.fullmatch(plain)
    digits = match and _without_grouping(match["digits"], decimal_mark)
    if not match or not digits:
        raise NumberError(f"“{_shortened(text)}” is not a number.")
    value = float(match["sign"] + digits + (match["exponent"] or ""))
    measure = find_measure(match["unit"], stored_unit, shown) if match["unit"] else shown
    if measure and (measure.size, measure.zero) != (1, 0):
        # 68 °F is 20 °C, not 20.000000000000004.
        value = float(f"{measure.stored(value):.13g}")
    if not math.isfinite(value):
        raise NumberError(f"“{_shortened(text)}” is too large.")
    return value + 0.0


def ends_of_range(text: str) -> tuple[str, str] | None:
    """The two figures of "50 to 70 °F" or "50–70", each with the unit. "≤ 70" has an empty lower end."""
    text = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).strip()
    if found := _RANGE.fullmatch(text):
        unit = found["high"].lstrip("0123456789.,")
        return found["low"] + unit * (found["low"][-1] in "0123456789.,"), found["high"]
    if found := _ONE_END.fullmatch(text):
        return ("", found["figure"]) if found["below"] else (found["figure"], "")
    return None


def find_measure(unit: str, stored_unit: str, shown: Measure | None = None) -> Measure:
    """The unit spelt `unit`, among those that convert to `stored_unit`."""
    family = next((list(m.values()) for m in MEASURES.values() if next(iter(m)) == stored_unit), None)
    usual = family or [Measure(stored_unit)]
    # Milliwatts must not pass for megawatts.
    if unit.strip() != "mW":
        for measure in (*([shown] if shown else []), *usual, *_FURTHER_MEASURES.get(stored_unit, ())):
            if _spelling(measure.label) == _spelling(unit):
                return measure
    if size := heat_size(unit, stored_unit):
        return Measure(unit, size)
    advice = f"Use {', '.join(m.label for m in usual)}." if stored_unit else "This value has no unit."
    raise NumberError(f"“{_shortened(unit)}” is not a unit of this value. {advice}")


def format_number(value: float, *, decimal_mark: str = ".", shown: Measure | None = None) -> str:
    """Text that `parse_number` reads back with the same mark: no grouping, ten significant digits."""
    return f"{(shown.shown(value) if shown else value) + 0.0:.10g}".replace(".", decimal_mark)


def in_a_sentence(value: float, figures: int = 7) -> str:
    """With no exponent, however small: a permit reads 0.00007, as it was typed."""
    return format(Decimal(f"{value:.{figures}g}"), "f") if 1e-15 < abs(value) < 1e15 else f"{value:g}"


def _without_grouping(digits: str, decimal_mark: str | None) -> str | None:
    """The digits as Python reads them, or None where their separators make no sense."""
    marks = [character for character in digits if character in ".,"]
    if _COULD_GROUP_THOUSANDS.fullmatch(digits):
        as_decimal, as_thousands = digits.replace(",", "."), digits.replace(marks[0], "")
        if decimal_mark is None:
            raise AmbiguousNumber(
                f"“{digits}” could mean {float(as_decimal):g} or {as_thousands}. "
                f"Write {as_thousands}, or {digits}0 if the mark is a decimal one."
            )
        return as_decimal if marks[0] == decimal_mark else as_thousands
    whole, fraction = digits, ""
    if marks and marks.count(marks[-1]) == 1:
        whole, fraction = digits.split(marks[-1])
    grouped = re.fullmatch(r"[1-9][0-9]{0,2}([., '])[0-9]{3}(\1[0-9]{3})*", whole)
    if not (grouped or re.fullmatch(r"[0-9]*", whole)) or not re.fullmatch(r"[0-9]*", fraction):
        return None
    return f"{re.sub(r'[^0-9]', '', whole)}.{fraction}"


def _spelling(unit: str) -> str:
    unit = re.sub(r"[\s°^]", "", unicodedata.normalize("NFKC", unit.translate(_LOOKALIKES)).casefold())
    for long, short in ((r"^deg", ""), (r"/(hr|hour)$", "/h"), (r"/day$", "/d"), (r"/sec$", "/s")):
        unit = re.sub(long, short, unit)
    return unit


def _shortened(text: str) -> str:
    text = text.strip()
    return text if len(text) <= 40 else f"{text[:39]}…"

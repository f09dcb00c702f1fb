"""Units of heat as plants spell them: a power or an energy over any of time, area, mass and temperature."""

import re
import unicodedata
from functools import lru_cache

from wnstudio.project.units import MEASURES

_BTU = MEASURES["power"]["MMBtu/h"].size * 3600 / 1e6
_CALORIE = 4.1868e-3
# In kW and kJ. MBtu and Btu's M in general are missing: it may be a thousand or a million.
_POWERS = {"w": 1e-3, "kw": 1.0, "mw": 1e3, "gw": 1e6, "mbh": _BTU / 3.6, "btuh": _BTU / 3600}
_ENERGIES = {
    **{"j": 1e-3, "kj": 1.0, "mj": 1e3, "gj": 1e6, "kwh": 3600.0, "mwh": 3.6e6},
    **{"cal": _CALORIE, "kcal": 1e3 * _CALORIE, "mcal": 1e6 * _CALORIE, "gcal": 1e9 * _CALORIE},
    **{"mmkcal": 1e9 * _CALORIE, "btu": _BTU, "kbtu": 1e3 * _BTU, "mmbtu": 1e6 * _BTU},
}
# Each with its quantity, and its size in s, m², kg or K. Longer spellings come first.
_DIVISORS = (
    ("hour|hr|h", "time", 3600.0),
    ("min", "time", 60.0),
    ("sqft|ft2", "area", MEASURES["length"]["ft"].size ** 2),
    ("sec|s", "time", 1.0),
    ("m2", "area", 1.0),
    ("kg", "mass", 1.0),
    ("lbm?", "mass", MEASURES["load"]["lb/h"].size),
    ("(?:deg|o)?[ck]", "temperature", 1.0),
    ("(?:deg|o)?f|r", "temperature", 5 / 9),
    ("day|d", "time", 86400.0),
)
_DIVISOR = re.compile("|".join(f"({spellings})" for spellings, _, _ in _DIVISORS))
# What an energy is divided by.
HEAT_UNITS = {
    "kW": ["time"],
    "kW/K": ["temperature", "time"],
    "kW/(m²·K)": ["area", "temperature", "time"],
    "kJ/(kg·K)": ["mass", "temperature"],
}
_ABOVE = re.compile(
    r"(?:[x×]?(?P<multiple>10[36]|1,?000|million))?"
    rf"(?P<name>{'|'.join(sorted(_POWERS | _ENERGIES, key=len, reverse=True))})(?:_?th)?(?P<below>.*)"
)
_MULTIPLES = {None: 1.0, "103": 1e3, "1000": 1e3, "1,000": 1e3, "106": 1e6, "million": 1e6}


@lru_cache(maxsize=4096)
def heat_size(unit: str, stored_unit: str) -> float | None:
    """How many of `stored_unit` make one `unit`. None if it is no unit of that quantity."""
    spelling = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("˚", "°")).strip()
    # Millijoules and milliwatts must not pass for megajoules and megawatts.
    if stored_unit not in HEAT_UNITS or re.match("m[WJ]", spelling):
        return None
    spelling = re.sub(r"\bper\b", "/", spelling.casefold().replace("−", "-").replace("^", ""))
    has_exponents = bool(re.search(r"-[12]\b", spelling))
    found = _ABOVE.fullmatch(re.sub(r"\s", "", re.sub(r"-1\b", "", spelling).replace("-2", "2")))
    if not found or not (has_exponents or found["below"][:1] in ("", "/")):
        return None
    name, below = found["name"], re.sub(r"[/()·⋅*.°_,-]", "", found["below"])
    size, quantities = (
        _MULTIPLES[found["multiple"]] * (_POWERS | _ENERGIES)[name],
        ["time"] * (name in _POWERS),
    )
    while below:
        if not (divisor := _DIVISOR.match(below)):
            return None
        _, quantity, base = _DIVISORS[(divisor.lastindex or 1) - 1]
        size, below = size / base, below[divisor.end() :]
        quantities.append(quantity)
    return size if sorted(quantities) == HEAT_UNITS[stored_unit] else None

"""Units that are one amount over another: flows, loads, concentrations and prices of water."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import lru_cache, partial

from wnstudio.files.spreadsheets.currencies import currency_size
from wnstudio.project.project import new_project
from wnstudio.project.units import MEASURES

_Size = Callable[[str], float | None]


def _sizes(sizes: Mapping[str, float]) -> dict[str, float]:
    return {name: size for names, size in sizes.items() for name in names.split("|")}


HOURS_PER_YEAR = new_project().economics.hours_per_year
"""A year's amount passes in the hours that the site runs, so that its yearly cost comes out right."""
_POUND = MEASURES["load"]["lb/h"].size
_GALLON = 1000 * MEASURES["flow"]["US gpm"].size / 60
_CUBIC_FOOT = 1000 * MEASURES["length"]["ft"].size ** 3

# In kg, of which a litre of water is one. A ton is missing because it may be 907, 1000 or 1016.
_MASSES = _sizes({"g|gram": 1e-3, "kg|kilogram": 1, "t|te|tonne|metric ton|MT": 1e3, "kt": 1e6})
_MASSES |= _sizes({"lb|pound": _POUND, "klb": 1e3 * _POUND, "short ton": 2000 * _POUND})
_SOLUTES = _MASSES | _sizes({"ng": 1e-12, "μg|ug|mcg": 1e-9, "mg": 1e-6, "gr|grain": _POUND / 7000})
_WATER = _MASSES | _sizes(
    {
        "l|lt|ltr|litre|liter|dm3": 1,
        "hl": 100,
        "m3|м3|cbm|cum|cu m|cubic metre|cubic meter|kl|kilolitre|kiloliter": 1e3,
        "ML|Ml|megalitre|megaliter": 1e6,
        "GL|gigalitre|gigaliter": 1e9,
        "gal|gallon|usg|usgal|us gal|us gallon": _GALLON,
        "kgal|k gal": 1e3 * _GALLON,
        "MG|mmgal|mm gal": 1e6 * _GALLON,
        "impgal": 4.54609,
        "ft3|cf|cu ft|cubic foot|cubic feet": _CUBIC_FOOT,
        "ccf|hcf": 100 * _CUBIC_FOOT,
        "af|acre-ft|acre-foot|acre-feet|ac-ft": 43560 * _CUBIC_FOOT,
        "bbl|barrel": 42 * _GALLON,
    }
)
# In a flow, Mgal is a million gallons. On a water bill it is often a thousand, so no price may use it.
_FLOWING = _WATER | {"mgal": 1e6 * _GALLON}
_CLOCK = _sizes(
    {"s|sec|second": 1 / 3600, "min|minute": 1 / 60, "h|hr|hour|std": 1, "d|day|tag|24h|24 h": 24}
)
_CALENDAR = _sizes({"a|y|yr|year|annum|jahr": HOURS_PER_YEAR, "mo|mth|month|monat": HOURS_PER_YEAR / 12})
_ABBREVIATED = {
    f"{short}{time[0]}": f"{amount}/{time}"
    for short, amount, times in (
        ("gp", "gal", "min h d y"),
        ("usgp", "gal", "min h d"),
        ("igp", "impgal", "min h d"),
        ("mg", "MG", "d y"),
        ("mig", "million impgal", "d"),
        ("lp", "l", "s min h d"),
        ("kl", "kl", "h d"),
        ("klp", "kl", "h d"),
        ("ml", "ML", "d"),
        ("cm", "m3", "h d"),
        ("cf", "cf", "s min h"),
        ("tp", "t", "h d y a"),
        ("pp", "lb", "d"),
        ("bp", "bbl", "d"),
        ("af", "af", "y"),
    )
    for time in times.split()
} | {"gpg": "grain/gal", "ppb": "ug/kg", "wt%": "g/100 g", "%wt": "g/100 g", "%w/w": "g/100 g"}
_ABBREVIATED |= dict.fromkeys(("cumec", "cumecs"), "m3/s")
IMPERIAL = re.compile(r"\(?\b(?:uk|imp|imperial)\b\.?\)?", re.IGNORECASE)
# 10³ has lost its superscript by now.
_MULTIPLES = {"100": 1e2, "1[,. ]?000|'000|103|thousand": 1e3, "106|million|mio": 1e6}
_RESPELLINGS = (
    (r"^in | as \w+$|\^|(?<!\d)\.(?= |/|$)", ""),
    (r"(?<=[a-z]{2})\.(?=[a-z]+/)", " "),
    (r"[ ·*.]+(\w+)[-−]1$", r"/\1"),
    (r"^(\w+)[ ·*.]+m[-−]3$", r"\1/m3"),
    (r"(?:^|[ _])(?:per|pro|je)[ _]|(?<=\S)_", "/"),
    (r" ?/ ?", "/"),
)


def _amount(sizes: Mapping[str, float], spelling: str) -> float | None:
    """Names with capitals count only as they are spelt: ML is no millilitre."""
    lower = spelling.casefold()
    # The s of ms or ts makes no plural.
    singular = lower.removesuffix("s") if len(lower) > 2 else lower
    return next((sizes[name] for name in (spelling, lower, singular) if name in sizes), None)


def _multiplied(size_of: _Size, spelling: str) -> float | None:
    for pattern, factor in _MULTIPLES.items():
        found = re.fullmatch(rf"[x×]? ?(?:{pattern}) ?(\D.*)", spelling, re.IGNORECASE)
        if found and (size := size_of(found[1])):
            return factor * size
    return size_of(spelling)


def money_size(spelling: str) -> float | None:
    return _multiplied(currency_size, spelling) if spelling else 1.0


def parts_of(unit: str) -> tuple[str, str]:
    """What stands above and below the stroke."""
    spelling, is_imperial = IMPERIAL.subn(" ", unicodedata.normalize("NFKC", unit))
    spelling = " ".join(spelling.split())
    spelling = _ABBREVIATED.get(re.sub(r"[ .]", "", spelling.casefold()), spelling)
    for pattern, replacement in _RESPELLINGS:
        spelling = re.sub(pattern, replacement, spelling, flags=re.IGNORECASE)
    if is_imperial:
        # Wherever the word stands. With no gallon to qualify, it makes the unit an unknown one.
        spelling, gallons = re.subn(
            r"(?i)\b(?:imp)?gal(?:lon)?s?\b", "impgal", re.sub(r"\bMG\b", "million gal", spelling)
        )
        spelling = spelling if gallons else unit
    above, _, below = spelling.partition("/")
    return above, below


def _among(sizes: Mapping[str, float]) -> _Size:
    return partial(_multiplied, partial(_amount, sizes))


_TIME = partial(_amount, _CLOCK | _CALENDAR)
# By stored unit: the sizes above and below the stroke, and the size of their ratio.
_RATES: dict[str, tuple[_Size, _Size, float]] = {
    "kg/h": (_among(_SOLUTES), _TIME, 1.0),
    "t/h": (_among(_FLOWING), _TIME, 1e-3),
    "ppm": (partial(_amount, _SOLUTES), _among(_WATER), 1e6),
    "per t": (money_size, _among(_WATER), 1e3),
    "per kg": (money_size, _among(_MASSES), 1.0),
}


@lru_cache(maxsize=4096)
def rate_size(unit: str, stored_unit: str) -> float | None:
    """How many of `stored_unit` make one `unit`. None if it is no such rate, or could be either of two."""
    if stored_unit not in _RATES:
        return None
    above, below = parts_of(unit)
    # Milligrams or megagrams; tonnes an hour or petroleum hydrocarbons.
    if stored_unit == "kg/h" and (above == "Mg" or unit == "TPH"):
        return None
    # MG/ML is typed in capitals, and is no milligram in a megalitre.
    if stored_unit == "ppm" and below.casefold() == "ml":
        return None
    size_above, size_below, scale = _RATES[stored_unit]
    amount, base = size_above(above), size_below(below)
    return float(f"{scale * amount / base:.15g}") if amount and base else None


def is_by_calendar(unit: str) -> bool:
    """Its size depends on the hours that the site runs."""
    return _amount(_CALENDAR, parts_of(unit)[1]) is not None


def is_per_time(unit: str) -> bool:
    return _TIME(parts_of(unit)[1]) is not None


def assumptions_in(unit: str) -> list[str]:
    """What the reading of `unit` takes for granted, each to follow "is read"."""
    spelling = "/".join(parts_of(unit))
    is_gallons = "gal" in spelling.casefold() or ("MG" in parts_of(unit) and not rate_size(unit, "ppm"))
    assumed = {
        f"for {HOURS_PER_YEAR:,g} operating hours a year": is_by_calendar(unit),
        "in US gallons": is_gallons and not re.search(r"(?i)imp|uk|us ?g", f"{unit} {spelling}"),
    }
    return [assumption for assumption, applies in assumed.items() if applies]

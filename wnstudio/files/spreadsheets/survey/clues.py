"""Takes one heading cell apart into known words, a unit and the rest."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from wnstudio.files.spreadsheets.currencies import UNMISTAKABLE as CURRENCY
from wnstudio.files.spreadsheets.measures import measure_of
from wnstudio.files.spreadsheets.rates import IMPERIAL
from wnstudio.files.spreadsheets.survey.vocabulary import (
    DASHES,
    OF_WATER,
    SUBJECTS,
    SYMBOLS,
    plain,
    tags_of,
    without_indexes,
)

MAX_HEADING_LENGTH = 160
_AMOUNT = rf"(?:[kmµμu]?g|t|tonnes?|tons?|lbs?|l|m\^?3|cbm|gal|k?mol|[µμm]s|k?{CURRENCY})"
_BASE = r"(?:s|sec|min|h|hr|hour|std|d|day|l|kg|t|m\^?3)"
UNIT = re.compile(
    rf"(?<![^\W_])(?:{_AMOUNT}(?: ?/ ?| per | pro )(?!°|deg)[^\s,;()\[\]]+|{_AMOUNT}_{_BASE}|[a-z]+/{_BASE}"
    rf"|{_AMOUNT}[ ·*.]+[a-z]+\^?[-−][13]|per[ _](?:t|tonne|m3)|w?pp[mb](?: ?wt?)?"
    r"|(?:us )?gpm|gpd|mgd|[km]ld|lpm|(?-i:tph)"
    rf"|deg(?:rees?)?[ _]?[cf]|celsius|kelvin|fahrenheit|percent|0 to 1|k?{CURRENCY})(?![^\W_])|° ?[a-z]\b|%",
    re.IGNORECASE,
)
_NAME_WITHIN_UNIT = re.compile(rf"\b({_AMOUNT}) ([^\s/]+) ?/ ?({_BASE})\b", re.IGNORECASE)
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_PER_APART = re.compile(r"(.+?)(?: per | ?/ ?)([^()\[\]]+?)(?: ?[(\[]([^()\[\]]+)[)\]])?", re.IGNORECASE)
_RATES = ("kg/h", "t/h", "ppm", "per t")
_WITHOUT_CONTAMINANT = {"flow", "cost", "capital", "temperature", "loss", "gain"}
_PUNCTUATION = " _,;:./-–^"


@dataclass(frozen=True)
class Clues:
    tags: frozenset[str] = frozenset()
    unit: str = ""
    rest: str = ""
    """What may be the name of a contaminant."""
    bare_c: bool = False
    """The rest is a C that may stand for concentration."""

    @property
    def subject(self) -> str:
        """The quantity that the words name, or else the unit."""
        by_unit = {"°C": "temperature", "ppm": "concentration"}
        measured = (name for unit, name in by_unit.items() if self.unit and measure_of(self.unit, unit))
        return next((subject for subject in SUBJECTS if subject in self.tags), next(measured, ""))


@lru_cache(maxsize=4096)
def clues_in(heading: str) -> Clues:
    if heading in DASHES or len(heading) > MAX_HEADING_LENGTH:
        return Clues()
    text = unicodedata.normalize("NFKC", heading.replace("º", "°").replace("˚", "°"))
    text = _NAME_WITHIN_UNIT.sub(r"\2, \1/\3", re.sub(r"\*+$|[(\[][-–]?[)\]]", "", text))
    text, unit = _without_unit(_with_unit_joined(without_indexes(text)))
    tags: set[str] = set()
    text = re.sub(r"[^\W_]+", lambda word: _unknown_part(word[0], tags), text)
    if "out" in tags and not re.search(r"inlet|eintritt|zulauf", heading, re.IGNORECASE):
        tags.discard("in")  # as in "Outlet in ppm"
    text = re.sub(r"[(\[{]\s*[)\]}]", " ", text)
    words = [word for word in (part.strip(_PUNCTUATION) for part in re.split(r"[\s_,]+", text)) if word]
    subject = Clues(frozenset(tags), unit).subject
    if subject:
        words = [word for word in words if word.casefold() not in ("sink", "source")]
    symbol = _symbol(heading, words, subject)
    is_c = symbol == "concentration" and subject in ("", symbol) and len(heading) > 1
    bare_c = is_c and len(words) == 1
    # A letter on its own is rather a contaminant than a symbol, and so is any beside another quantity.
    if symbol and not bare_c and subject in ("", symbol) and (tags or unit or is_c or words == ["T"]):
        tags.add(subject := symbol)
        words = words[1:]
    if subject == "temperature" and not unit and words and measure_of(words[-1], "°C"):
        unit = words.pop()
    rest = re.sub(r"^[(\[{] ?([^()]*?) ?[)\]}]$", r"\1", " ".join(words))
    rest = rest.strip(_PUNCTUATION)
    if IMPERIAL.fullmatch(rest) and measure_of(f"{unit} {rest}", "per t" if subject == "cost" else "t/h"):
        unit, rest = f"{unit} {rest}", ""
    return Clues(frozenset(tags), unit, rest, bare_c)


def _with_unit_joined(text: str) -> str:
    """Of "Price per 1000 gal ($)", "Cost/kL" and "gal/min (UK)". French degrees are no Fahrenheit."""
    text = IMPERIAL.sub(
        lambda word: word[0].strip("()") if word[0][0] + word[0][-1] == "()" else word[0], text
    )
    found = _PER_APART.fullmatch(text)
    if found and all(_known_words(found[1])):
        unit, tags = f"{found[3] or ''} per {found[2]}".strip(), clues_in(found[1]).tags
        if measure_of(unit, "per t" if "cost" in tags else "t/h"):
            return f"{found[1]} ({unit})"
    return re.sub(r"(?i)((?:hardness|härte).*° ?f)\b", r"\1H", text)


def _symbol(heading: str, words: list[str], subject: str) -> str:
    """The quantity of a letter that stands where no contaminant would."""
    if not words:
        return ""
    leads = heading.startswith(words[0]) or subject in ("temperature", "flow")
    indexed = words[0] in ("C", "c") and re.search(r"(?i)\bc[ _,]+(in|out|ein|aus)(?![a-z])", heading)
    return SYMBOLS.get(words[0].casefold(), "") if leads or indexed else ""


def _without_unit(text: str) -> tuple[str, str]:
    """Brackets hold a unit, unless they hold known words or the only name of a contaminant."""
    brackets = list(_BRACKETED.finditer(text))
    for bracket in reversed(brackets):
        inner = bracket[1].strip()
        if _converts(inner, text) or ("/" in inner and not re.search("[ ,]", inner)):
            return f"{text[: bracket.start()]} {text[bracket.end() :]}", inner.removeprefix("in ")
    if split := _unit_set_apart(text) or _rate_at_the_end(text):
        return split
    if found := UNIT.search(text):
        return f"{text[: found.start()]} {text[found.end() :]}", found[0]
    for bracket in reversed(brackets):
        inner, outer = bracket[1].strip(), f"{text[: bracket.start()]} {text[bracket.end() :]}"
        named_outside = not all(_known_words(outer))
        if not all(_known_words(inner)) and (named_outside or not inner[:1].isupper() or "/" in inner):
            return outer, inner
    head, _, tail = text.rpartition(", ")
    if head and tail.islower() and len(tail) > 3 and not any(_known_words(tail)):
        return head, tail
    return text, ""


def _rate_at_the_end(text: str) -> tuple[str, str] | None:
    """With all its words, as in "Price, $ per 1000 gal"."""
    for gap in re.finditer(r"^|[ _,]+", text):
        unit = text[gap.end() :].removeprefix("in ")
        # TPH is rather petroleum hydrocarbons than tonnes an hour.
        if unit not in ("", "TPH") and any(measure_of(unit, stored) for stored in _RATES):
            return text[: gap.start()], unit
    return None


def _unit_set_apart(text: str) -> tuple[str, str] | None:
    """A flow, a price or a temperature is of no contaminant, so what is set apart from it is its unit."""
    apart = (
        r"(.*?)[(\[{]([^()\[\]{}]+)[)\]}] *",
        r"(.*?)(?:, | / |(?<!ture) in )([^()]+)",
        r"(.*?[a-z])[ _]([A-Z]{2,}|\S*[\d/]\S* \S+/\S+)",
    )
    for found in filter(None, (re.fullmatch(pattern, text) for pattern in apart)):
        words, unit = found[1], found[2].strip()
        tags = {tag for word in _words(words) for tag in tags_of(word) or ()}
        is_position = words.strip().casefold() in ("x", "y")
        if is_position or (
            tags & _WITHOUT_CONTAMINANT and not tags & {"load", "concentration", "contaminant"}
        ):
            leftover = UNIT.sub(" ", unit)
            is_remark = ", " in unit or UNIT.search(words) or OF_WATER.fullmatch(unit.casefold())
            if not all(_known_words(leftover)) and not is_remark:
                return words, unit
    return None


def _converts(unit: str, heading: str) -> bool:
    if len(unit) == 1 and unit.isalpha():
        # (C), (K) and (F) may as well be contaminants.
        return unit == "m" or (bool(measure_of(unit, "°C")) and bool(re.search(r"(?i)temp|^\W|^t", heading)))
    return bool(unit) and any(measure_of(unit, stored) for stored in (*_RATES, "°C", "0 to 1"))


def _words(text: str) -> list[str]:
    return plain(text).split()


def _known_words(text: str) -> list[bool]:
    return [bool(tags_of(word)) for word in _words(text)]


def _unknown_part(word: str, tags: set[str]) -> str:
    """Adds the tags of a word, or of its head as in MaxInletCOD, and returns what is left of it."""
    humps = [match.start() for match in re.finditer(r"(?<=[a-z]{3})[A-Z]", word)]
    for cut in (len(word), *reversed(humps)):
        if found := tags_of(word[:cut].casefold()):
            tags |= found
            return f" {word[cut:]}"
    return word

"""The headings of a pinch table, whose rows are hot and cold streams."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from wnstudio.files.spreadsheets.measures import measure_of
from wnstudio.files.spreadsheets.survey.clues import MAX_HEADING_LENGTH
from wnstudio.files.spreadsheets.survey.table import CP, NOT_KNOWN, ROLES, SPECIFIC_HEAT, Column
from wnstudio.files.spreadsheets.survey.vocabulary import plain

Stack = tuple[Sequence[str], Sequence[str]]
"""The heading cells of a column: its own, and those together with the ones that span it."""
_TEMPERATURE = "t temp temperature temperatures temperatur θ"
# For each role: words of which one must be there, and words that may be.
_WORDS = {
    "inlet_c": (
        "supply source inlet in start initial from ts tin ti t1 s tsupply tsup tstart tinlet ein tein"
        " eintritt eintrittstemperatur starttemperatur anfangstemperatur",
        _TEMPERATURE,
    ),
    "outlet_c": (
        "target outlet out end final exit to tt tout tf t2 ttarget ttar tend toutlet aus taus austritt ziel"
        " austrittstemperatur zieltemperatur endtemperatur",
        _TEMPERATURE,
    ),
    "duty_kw": (
        "duty q δh dh enthalpy load heat heatflow heatload power leistung wärmeleistung wärmestrom",
        "flow rate change delta h thermal total available required",
    ),
    CP: (
        "cp mcp fcp wcp ṁcp capacity wärmekapazitätsstrom",
        "heat flow flowrate rate m f ṁ x mass",
    ),
    SPECIFIC_HEAT: ("specific cp capacity wärmekapazität", "heat spezifische"),
    "film_kw_m2_k": (
        "h htc film α alpha coefficient coeff wärmeübergangskoeffizient",
        "heat transfer individual",
    ),
}
_ANYWHERE = {"stream", "streams", "of", "the", "process"}
_BY_UNIT_ALONE = ("duty_kw", CP, SPECIFIC_HEAT, "film_kw_m2_k")
_UNITS = tuple(dict.fromkeys(ROLES[key].unit or "" for key in _WORDS))
_ONLY_OF_STREAMS = re.compile(r"\b(streams?|supply|target|ts|tt|hot|cold)\b")


def _without_brackets(text: str) -> str:
    return re.sub(r"^[(\[{](.*)[)\]}]$", r"\1", text.strip(" ,_/")).strip().removeprefix("in ")


def _words_and_unit(heading: str) -> tuple[str, str]:
    """The longest ending that is a known unit, or else what the last brackets hold."""
    for gap in re.finditer(r"^|[ _,/]+|(?=[(\[{°])", heading):
        unit = _without_brackets(heading[gap.end() :])
        # W and C alone are rather symbols.
        is_unit = unit and (gap.start() or len(unit) > 1) and any(measure_of(unit, s) for s in _UNITS)
        # The "in" of "T in °C" is taken for the inlet.
        if is_unit and plain(heading[: gap.start()]) not in _TEMPERATURE.split():
            return heading[: gap.start()], unit
    found = re.fullmatch(r"(.+?)([(\[{].*[)\]}])", heading)
    is_symbol = found and _roles_named(plain(found[2])) and _roles_named(plain(heading))
    return (found[1], _without_brackets(found[2])) if found and not is_symbol else (heading, "")


def _roles_named(text: str) -> list[str]:
    words = set(text.replace("c p", "cp").replace("delta h", "δh").split()) - _ANYWHERE
    if text == "t t":
        return ["outlet_c"]
    return [
        key
        for key, (needed, allowed) in _WORDS.items()
        if words & set(needed.split()) and words <= {*needed.split(), *allowed.split()}
    ]


@lru_cache(maxsize=4096)
def heat_role(heading: str) -> tuple[str, str] | None:
    """The key and the unit. Every word must be known, so that a ΔT contribution is no temperature."""
    if len(heading) > MAX_HEADING_LENGTH:
        return None
    text = unicodedata.normalize("NFKC", heading.replace("º", "°").replace("˚", "°").replace("∆", "Δ"))
    words, unit = _words_and_unit(text.replace(" · ", " ").rstrip("* "))
    named = _roles_named(plain(words))
    if not named and plain(words) in ("", "h", "c"):
        named = [key for key in _BY_UNIT_ALONE if unit and measure_of(unit, ROLES[key].unit or "")]
    fitting = [key for key in named if measure_of(unit, ROLES[key].unit or "")]
    # A load in kg/h is a contaminant's. A unit that is not known at all stays, and so is refused.
    if not named or (not fitting and any(measure_of(unit, stored) for stored in ("kg/h", "t/h", "ppm"))):
        return None
    return (fitting or named)[0], unit


def _role_of_stack(own: Sequence[str], with_groups: Sequence[str]) -> tuple[str, str] | None:
    """The unit may stand above the words or below them, also over a group of columns."""
    orders = (own, own[::-1], with_groups, with_groups[::-1])
    roles = filter(None, (heat_role(" ".join(cells)) for cells in orders if own))
    return max(roles, key=lambda role: bool(role[1]), default=None)


def as_pinch_columns(columns: list[Column], headings: Mapping[int, Stack]) -> list[Column] | None:
    """None unless they give two temperatures and a duty or CP, and say nothing of contaminants."""
    roles = {index: role for index, stack in headings.items() if (role := _role_of_stack(*stack))}
    keys = {key for key, _ in roles.values()}
    others = [column for column in columns if column.key and column.index not in roles]
    if not ({"inlet_c", "outlet_c"} <= keys and keys & {"duty_kw", CP, SPECIFIC_HEAT}):
        return None
    if any(ROLES[column.key].by_contaminant for column in others):
        return None
    has_flow = any(column.key == "flow_t_h" for column in others)
    # Coolers are listed with their water, its two temperatures and their duty, too.
    if has_flow and not (
        keys & {CP, SPECIFIC_HEAT} or _ONLY_OF_STREAMS.search(plain(" ".join(c.heading for c in columns)))
    ):
        return None
    if has_flow and SPECIFIC_HEAT not in keys:
        roles = {index: (SPECIFIC_HEAT, "") if role == (CP, "") else role for index, role in roles.items()}
    uses_flow = any(key == SPECIFIC_HEAT for key, _ in roles.values())

    def read(column: Column) -> Column:
        if role := roles.get(column.index):
            return Column(column.index, column.heading, role[0], unit=role[1])
        if column.key == "flow_t_h" and uses_flow:
            is_mass = not column.unit or re.match(r"(?i)k?g|t|k?lb", column.unit)
            return column if is_mass else replace(column, remark="is read with a cubic metre as a tonne")
        if column.holds_figures and column.key not in ("x", "y"):
            return replace(column, key="", contaminant="", remark=NOT_KNOWN)
        return column

    return list(map(read, columns))

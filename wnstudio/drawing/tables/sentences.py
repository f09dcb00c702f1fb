"""Faults and reasons as the user reads them.

Their sentences are stored with a result, in the file's units and with the verifier's digits, and the display
units may change afterwards. So the figures are restated in the finished sentence.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from wnstudio.drawing.tables.table import decimals_for, format_number
from wnstudio.network.result import Result
from wnstudio.project.project import Project

_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?"
_FIGURE = (
    rf"(?<![\w.,])(?P<number>{_NUMBER}) (?P<unit>t/h|kg/h|°C|K|kW|m²|ppm)(?![\w/])"
    # A limit has the unit of the figure before it.
    rf"|(?P<cue>, above |, but has | instead of |; the maximum is | the minimum, |, outside )"
    rf"(?P<limit>{_NUMBER})(?![.,]?\d| (?:t/h|kg/h|°C|K|kW|m²|ppm)\b)"
)
_ROUGH, _TO_BE_TYPED, _MOST_DIGITS = 3, 6, 12


class _Figure(NamedTuple):
    start: int
    end: int
    value: float
    unit: str


def _figures(project: Project, text: str) -> list[_Figure]:
    names = [x.name for x in project.elements] + [x.name for x in project.economics.more_utilities]
    # Such as "Tank at 80 °C".
    lookalikes = [name for name in (*names, *project.contaminants) if re.search(_FIGURE, name)]
    pattern = "|".join([*map(re.escape, sorted(lookalikes, key=len, reverse=True)), _FIGURE])
    found: list[_Figure] = []
    for match in re.finditer(pattern, text):
        if match["unit"]:
            found.append(_Figure(*match.span(), float(match["number"]), match["unit"]))
        elif match["limit"] and found and ";" not in text[found[-1].end : match.start()]:
            found.append(_Figure(*match.span("limit"), float(match["limit"]), found[-1].unit))
    return found


def _rounded(value: float, unit: str, digits: int) -> str:
    text = format_number(value, max(decimals_for(value, digits), int(unit == "°C")))
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def _told_apart(project: Project, figures: Sequence[_Figure], fewest: int) -> list[str]:
    """With as many digits as it takes: nothing is above its limit by being equal to it."""
    shown = [(project.display_units.measure(x.unit).shown(x.value), x.unit) for x in figures]
    texts = []
    for value, unit in shown:
        others = {other for other, same in shown if same == unit and other != value}
        digits = fewest
        while digits < _MOST_DIGITS and _rounded(value, unit, digits) in (
            _rounded(other, unit, digits) for other in others
        ):
            digits += 1
        texts.append(_rounded(value, unit, digits))
    return texts


def restated(
    project: Project, text: str, localised: Callable[[str], str] = str, *, digits: int = _ROUGH
) -> str:
    """With its figures rounded, and in the project's display units."""
    figures = _figures(project, text)
    for figure, number in reversed(list(zip(figures, _told_apart(project, figures, digits), strict=True))):
        label = project.display_units.measure(figure.unit).label
        text = f"{text[: figure.start]}{localised(number)} {label}{text[figure.end :]}"
    return text


def restated_reasons(
    project: Project, result: Result, localised: Callable[[str], str] = str
) -> dict[str, str]:
    """By the stored sentence. A remedy keeps its digits, for it may be typed in as it reads."""
    remedies = [str(remedy) for remedy in result.remedies]
    return {
        text: restated(project, text, localised, digits=_TO_BE_TYPED if text in remedies else _ROUGH)
        for text in (*result.reasons, *remedies)
    }

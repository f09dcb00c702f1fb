"""Colours. Hues are from Okabe and Ito's palette for colour-blind readers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from PySide6.QtGui import QColor


@dataclass(frozen=True)
class Theme:
    name: str
    background: str
    ink: str
    muted: str
    """Text of second rank."""
    rule: str
    """Grid lines and borders."""
    panel: str
    accent: str
    selection: str
    hot: str
    cold: str
    warning: str
    marker: str
    """Behind what is new, or differs from another design."""
    ramp: tuple[str, ...]
    """From low to high. Lightness changes one way only, so that it reads without hue."""
    fills: Mapping[str, str] = field(hash=False)
    """By kind of symbol."""


LIGHT = Theme(
    name="light",
    background="#ffffff",
    ink="#1c2733",
    muted="#55626f",
    rule="#d3d9df",
    panel="#f2f5f8",
    accent="#0b5c8f",
    selection="#19a7f0",
    hot="#d55e00",
    cold="#0072b2",
    warning="#b03a00",
    marker="#8fe3b8",
    ramp=("#12307a", "#6a35a0", "#b93f80", "#e56b45", "#f0a818"),
    fills={
        "source": "#cde9fa",
        "process": "#e6ebf0",
        "demand": "#f8f0bd",
        "treatment": "#c8eddf",
        "discharge": "#e8d9cb",
        "hot stream": "#fbd9cc",
        "cold stream": "#dcdff8",
        "exchanger": "#ffffff",
        "heater": "#fde3cf",
        "cooler": "#d5eaf8",
    },
)

DARK = Theme(
    name="dark",
    background="#1b2026",
    ink="#e6ebf0",
    muted="#a5b1bd",
    rule="#3a444f",
    panel="#252c34",
    accent="#6dbdf0",
    selection="#38c0ff",
    hot="#ff9350",
    cold="#56b4e9",
    warning="#ffab70",
    marker="#1f7a52",
    ramp=("#4f6fe0", "#a070dc", "#e673a8", "#ffa070", "#ffe066"),
    fills={
        "source": "#1c4964",
        "process": "#38434f",
        "demand": "#575020",
        "treatment": "#1a5040",
        "discharge": "#544335",
        "hot stream": "#61301f",
        "cold stream": "#30356b",
        "exchanger": "#252c34",
        "heater": "#58331a",
        "cooler": "#1a3f58",
    },
)

_PLANT_COLOURS = ("#0072b2", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#d55e00", "#8f8a1c", "#7f7f7f")


def plant_colour(index: int) -> QColor:
    return QColor(_PLANT_COLOURS[index % len(_PLANT_COLOURS)])


def faded(colour: QColor | str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def blended(start: QColor | str, end: QColor | str, share: float) -> QColor:
    a, b = QColor(start), QColor(end)
    channels = ((a.red(), b.red()), (a.green(), b.green()), (a.blue(), b.blue()))
    red, green, blue = (round(low + share * (high - low)) for low, high in channels)
    return QColor(red, green, blue)


def ramp_colour(theme: Theme, share: float) -> QColor:
    position = min(max(share, 0.0), 1.0) * (len(theme.ramp) - 1)
    step = min(int(position), len(theme.ramp) - 2)
    return blended(theme.ramp[step], theme.ramp[step + 1], position - step)

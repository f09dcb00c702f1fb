"""How a design is shown."""

from dataclasses import dataclass

from wnstudio.drawing.style import LIGHT, Theme

SHARED = ""
"""Stands for the elements that belong to no plant. No plant can have this name."""


@dataclass(frozen=True)
class ViewOptions:
    theme: Theme = LIGHT
    colour_by: str | None = None
    """A contaminant, or None for temperature."""
    plant: str | None = None
    """One plant or SHARED, with tags where pipes leave it. None shows the whole site."""
    elements: frozenset[str] | None = None
    """In place of a plant: these elements alone, and the equipment that stands at them."""
    marked: frozenset[str | tuple[str, str]] = frozenset()
    """Equipment and pipes that are made to stand out."""


DEFAULT_OPTIONS = ViewOptions()

"""How a design is shown."""

from dataclasses import dataclass

from wnstudio.drawing.style import LIGHT, Theme

SHARED = ""
"""Stands for the elements that belong to no plant. No plant can have this name."""

Part = str | tuple[str, str]
"""An element, a piece of equipment or one of its nodes by name, or a pipe by its two ends."""
Room = tuple[float, float]
"""A width and a height, in pixels of the drawing."""


@dataclass(frozen=True)
class ViewOptions:
    theme: Theme = LIGHT
    colour_by: str | None = None
    """A contaminant, or None for temperature."""
    plant: str | None = None
    """One plant or SHARED, with tags where pipes leave it. None shows the whole site."""
    nodes: frozenset[str] | None = None
    """In place of a plant: these elements and equipment nodes alone."""
    marked: frozenset[Part] = frozenset()
    """What is made to stand out."""
    failing: tuple[tuple[Part, str], ...] = ()
    """What does not work, and why."""
    dims_unrelated: bool = True
    """Choosing a part dims what its water does not pass."""
    shows_unused: bool = False
    """Elements without a pipe are drawn too, so that one can be led to them."""
    shows_places: bool = False
    """The flowsheet too says at which unit each piece of equipment stands."""
    room: Room = (1240.0, 800.0)
    """The page or pane, legend included. A drawing that needs more keeps this shape."""
    is_for_paper: bool = False
    """Leaves out the small print that appears on zooming in."""
    remark: str = ""
    """Written under the legend."""
    name: str = ""
    """Gives the drawing an arrangement of its own."""


DEFAULT_OPTIONS = ViewOptions()

"""A view of a design, worked out but not yet in a scene. It may be made on any thread."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor

from wnstudio.drawing.design_graph import level_of
from wnstudio.drawing.layout.graph import Graph, Link
from wnstudio.drawing.layout.grid import CELL, Spot, nearest_clear, nearest_spot, pixel
from wnstudio.drawing.layout.ground import Scale
from wnstudio.drawing.layout.ports import body_of
from wnstudio.drawing.layout.router import Run, Way
from wnstudio.drawing.layout.sheet import Sheet, lay_out, parted
from wnstudio.drawing.options import Room, ViewOptions
from wnstudio.drawing.style import blended, ramp_colour
from wnstudio.drawing.subject import Subject
from wnstudio.drawing.tables.pipes import pressure_note
from wnstudio.project.fields import Point
from wnstudio.project.project import Project

_MOST_FORBIDDEN_NOTED = 4
_FURTHEST_DRAG = 300
"""In cells, beyond the other symbols."""


@dataclass(frozen=True)
class View:
    name: str
    """Its key in the project's `arrangement`."""
    project: Project
    subject: Subject
    options: ViewOptions
    graph: Graph
    spots: Mapping[str, Spot]
    """Where the symbols stand until they are dragged."""
    origins: Mapping[str, Spot] = field(default_factory=dict)
    """The spots from which dragged symbols are measured; (0, 0) for those not listed."""
    zones: Mapping[str, QRectF] = field(default_factory=dict)
    scale: Scale | None = None
    remark: str = ""
    room: Room | None = None
    """That which the legend leaves."""
    earlier_ways: Mapping[Run, Way] = field(default_factory=dict)
    """Of the view before it. A pipe whose ends have not moved keeps its way."""

    @property
    def dragged(self) -> Mapping[str, Point]:
        return self.project.arrangement.get(self.name, {})

    def with_dragged(self, dragged: Mapping[str, Point]) -> Self:
        arrangement = {**self.project.arrangement, self.name: dict(dragged)}
        project = self.project.model_copy(update={"arrangement": arrangement})
        return replace(self, project=project, earlier_ways=self.sheet.ways)

    @cached_property
    def shown_spots(self) -> dict[str, Spot]:
        """Dragged symbols lie at their offsets from their origins, and the others make way."""
        spots, moved = dict(self.spots), set()
        for name in spots:
            if offset := self.dragged.get(f"symbol:{name}"):
                at = pixel(self.origins.get(name, (0, 0))) + QPointF(*offset)
                spots[name] = bounded(nearest_spot(at.x(), at.y()), self.spots)
                moved.add(name)
        return parted(self.graph, spots, moved)

    def after_dropping(self, name: str, centre: QPointF) -> dict[str, Point]:
        """The view's arrangement with this symbol at the nearest clear spot."""
        others = [body_of(self.graph, x).at(spot) for x, spot in self.shown_spots.items() if x != name]
        spot = nearest_clear(nearest_spot(centre.x(), centre.y()), body_of(self.graph, name), others)
        offset = pixel(spot) - pixel(self.origins.get(name, (0, 0)))
        dragged = {**self.dragged, f"symbol:{name}": (offset.x(), offset.y())}
        if self.graph.is_on_site:
            return dragged
        # A flowsheet's own layout depends on its room, so the other symbols are remembered too.
        kept = {f"kept:{x}": (float(CELL * a), float(CELL * b)) for x, (a, b) in self.spots.items()}
        stay = {key: point for key, point in dragged.items() if not key.startswith(("kept:", "network:"))}
        return stay | kept | {f"network:{self.graph.fingerprint}": (0.0, 0.0)}

    @cached_property
    def sheet(self) -> Sheet:
        """The slow part: routing the pipes and placing the labels."""
        return lay_out(
            self.graph,
            self.shown_spots,
            self.zones,
            self.dragged,
            self.earlier_ways,
            self.room if self.options.is_for_paper else None,
        )

    @property
    def pipe_keys(self) -> list[tuple[str, str]]:
        """Of the numbered pipes that it draws, in the order of their numbers."""
        return [link.key for link in self.graph.links if link.number is not None]

    @property
    def pipes_without_figures(self) -> list[tuple[str, str]]:
        """Those that have no room for their flow and temperature, or show them only on zooming in."""
        labelled = {
            label.key for label in self.sheet.labels if label.id.startswith("pipe:") and not label.least_zoom
        }
        return [link.key for link in self.graph.links if link.facts and link.key not in labelled]

    @cached_property
    def level_range(self) -> tuple[float, float]:
        """Over the whole design, so that all of its pages share one colour scale."""
        streams = self.subject.figures.streams if self.subject.figures else ()
        levels = list(filter(math.isfinite, (level_of(stream, self.options.colour_by) for stream in streams)))
        return min(levels, default=0.0), max(levels, default=0.0)

    @cached_property
    def largest_flow_t_h(self) -> float:
        flows = [pipe.flow_t_h for pipe in self.subject.design.pipes]
        return max(flows + [link.flow_t_h for link in self.graph.links], default=0.0) or 1.0

    def pipe_width(self, flow_t_h: float) -> float:
        return 1.1 + 3.4 * flow_t_h / self.largest_flow_t_h

    def pipe_colour(self, link: Link) -> QColor:
        theme = self.options.theme
        if link.is_idle:
            return blended(theme.muted, theme.background, 0.25)
        if link.level is None:
            return QColor({"hot": theme.hot, "cold": theme.cold}.get(link.medium, theme.accent))
        low, high = self.level_range
        return ramp_colour(theme, (link.level - low) / (high - low) if high - low > 5e-5 * abs(high) else 0)

    def notes(self) -> list[str]:
        drawn = {nozzle.node for block in self.graph.blocks.values() for nozzle in block.nozzles}
        drawn |= {block.key or "" for block in self.graph.blocks.values()}
        pairs = [f"{a} → {b}" for a, b in self.project.rules.forbidden if drawn & {a, b}]
        more = len(pairs) - _MOST_FORBIDDEN_NOTED
        forbidden = "; ".join(pairs[:_MOST_FORBIDDEN_NOTED]) + (f"; and {more} more" if more > 0 else "")
        notes = (
            self.remark,
            self.options.remark,
            self.subject.figures and pressure_note(self.project, self.subject.figures, set(self.pipe_keys)),
            forbidden and f"Forbidden: {forbidden}.",
        )
        return [note for note in notes if note]


def bounded(spot: Spot, others: Mapping[str, Spot]) -> Spot:
    """Within reach of the others, whatever a file says."""
    x, y = (
        min(max(spot[n], min(along) - _FURTHEST_DRAG), max(along) + _FURTHEST_DRAG)
        for n, along in enumerate(zip(*others.values(), strict=True))
    )
    return x, y


def view_name(kind: str, options: ViewOptions) -> str:
    """A plant's view has an arrangement of its own."""
    kind = f"{kind} of {options.name.replace(':', ' ')}" if options.name else kind
    if options.nodes is not None:
        return "\n".join((kind, *sorted(options.nodes)))
    return kind if options.plant is None else f"{kind}:{options.plant}"

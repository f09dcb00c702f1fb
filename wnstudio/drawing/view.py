"""A view of a design, worked out but not yet in a scene. It may be made on any thread."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from wnstudio.drawing.layout.graph import Graph, Link, level_of
from wnstudio.drawing.layout.grid import Spot
from wnstudio.drawing.layout.ground import Scale
from wnstudio.drawing.layout.sheet import Sheet, lay_out, with_dragged
from wnstudio.drawing.options import ViewOptions
from wnstudio.drawing.style import ramp_colour
from wnstudio.drawing.tables.pipes import pressure_note
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.fields import Point
from wnstudio.project.project import Project

_MOST_FORBIDDEN_NOTED = 4


@dataclass(frozen=True)
class View:
    name: str
    """Its key in the project's `arrangement`."""
    project: Project
    verified: VerifiedDesign
    options: ViewOptions
    graph: Graph
    spots: Mapping[str, Spot]
    """Where the symbols stand until they are dragged."""
    origins: Mapping[str, Spot] = field(default_factory=dict)
    """The spots from which dragged symbols are measured; (0, 0) for those not listed."""
    zones: Mapping[str, QRectF] = field(default_factory=dict)
    scale: Scale | None = None
    remark: str = ""

    @property
    def dragged(self) -> Mapping[str, Point]:
        return self.project.arrangement.get(self.name, {})

    def with_dragged(self, dragged: Mapping[str, Point]) -> Self:
        arrangement = {**self.project.arrangement, self.name: dict(dragged)}
        return replace(self, project=self.project.model_copy(update={"arrangement": arrangement}))

    @cached_property
    def sheet(self) -> Sheet:
        """The slow part: routing the pipes and placing the labels."""
        return lay_out(
            self.graph, with_dragged(self.spots, self.dragged, self.origins), self.zones, self.dragged
        )

    @cached_property
    def level_range(self) -> tuple[float, float]:
        """Over the whole design, so that all of its pages share one colour scale."""
        levels = [level_of(stream, self.options.colour_by) for stream in self.verified.streams]
        return min(levels, default=0.0), max(levels, default=0.0)

    @cached_property
    def largest_flow_t_h(self) -> float:
        flows = [stream.flow_t_h for stream in self.verified.streams]
        return max(flows + [link.flow_t_h for link in self.graph.links], default=1.0)

    def pipe_width(self, flow_t_h: float) -> float:
        return 1.1 + 3.7 * flow_t_h / self.largest_flow_t_h

    def pipe_colour(self, link: Link) -> QColor:
        if link.level is None:
            return QColor(self.options.theme.cold)
        low, high = self.level_range
        return ramp_colour(
            self.options.theme, (link.level - low) / (high - low) if high - low > 5e-5 * abs(high) else 0
        )

    def notes(self) -> list[str]:
        drawn = {block.key for block in self.graph.blocks.values()}
        pairs = [f"{a} → {b}" for a, b in self.project.rules.forbidden if drawn & {a, b}]
        more = len(pairs) - _MOST_FORBIDDEN_NOTED
        forbidden = "; ".join(pairs[:_MOST_FORBIDDEN_NOTED]) + (f"; and {more} more" if more > 0 else "")
        notes = (
            self.remark,
            pressure_note(self.project, self.verified),
            forbidden and f"Forbidden: {forbidden}.",
        )
        return [note for note in notes if note]


def view_name(kind: str, options: ViewOptions) -> str:
    """A plant's view has an arrangement of its own."""
    if options.elements is not None:
        return "\n".join((kind, *sorted(options.elements)))
    return kind if options.plant is None else f"{kind}:{options.plant}"

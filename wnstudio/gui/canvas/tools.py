"""What the next click or drag on the canvas does, once a tool is chosen."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QInputDialog

from wnstudio.drawing.style import Theme
from wnstudio.drawing.symbols import symbol_kind
from wnstudio.gui.canvas.backdrop import rescaled
from wnstudio.gui.canvas.connections import paint_arrow
from wnstudio.gui.canvas.gestures import Edit, Gesture
from wnstudio.gui.canvas.painting import stamp_symbol
from wnstudio.gui.fields.field import read_number
from wnstudio.gui.state.document import Change
from wnstudio.project import edits, plan_edits
from wnstudio.project.elements import ELEMENT_KINDS, Element
from wnstudio.project.project import Project
from wnstudio.project.ready_units import READY_UNITS, ReadyUnit

if TYPE_CHECKING:
    from wnstudio.gui.canvas.canvas import Canvas

_NEW_ZONE_PIXELS = QPointF(240, 160)


@dataclass(frozen=True)
class Tool:
    title: str
    prompt: str
    gesture: Callable[[Canvas, QPointF], Gesture]
    symbol: str = ""
    follows_mouse: bool = False
    """Its gesture shows under the mouse before the button is pressed."""


class Drop(Gesture):
    def __init__(self, kind: type[Element], canvas: Canvas, start: QPointF) -> None:
        super().__init__(canvas, start)
        self._kind = kind

    def _position(self) -> plan_edits.Position:
        return self.canvas.snapped(self.canvas.viewport.position(self.now))

    def finish(self) -> None:
        title = f"add a {self._kind.title.lower()}"
        self.canvas.add(title, partial(plan_edits.drop_element, kind=self._kind, position=self._position()))

    def paint(self, painter: QPainter, theme: Theme) -> None:
        rect = self.canvas.scene().symbol_at(self.canvas.viewport.pixel(self._position()))
        painter.setOpacity(0.6)
        stamp_symbol(painter, symbol_kind(self._kind(name="new")), rect, theme)

    def receiving_plants(self) -> set[str | None]:
        return {plan_edits.plant_at(self.canvas.layout_now.shown, self._position())}


class DropReadyUnit(Drop):
    def __init__(self, unit: ReadyUnit, canvas: Canvas, start: QPointF) -> None:
        super().__init__(unit.kind, canvas, start)
        self._unit = unit

    def finish(self) -> None:
        document, unit = self.canvas.document, self._unit
        before = document.project.contaminants
        drop = partial(plan_edits.drop_ready_unit, unit=unit, position=self._position())
        self.canvas.add(f"add {unit.title}", drop)
        if unit.needs in set(document.project.contaminants) - set(before):
            document.remarked.emit(f"{unit.title} needs the contaminant {unit.needs}, so that was added.")


class DrawZone(Edit):
    def change(self) -> Change:
        canvas = self.canvas
        corner = self.now if self.is_drag else self.start + _NEW_ZONE_PIXELS
        (x1, y1), (x2, y2) = canvas.snapped(self.start_m), canvas.snapped(canvas.viewport.position(corner))
        width, height = (round(max(abs(span), canvas.step_m), 6) for span in (x2 - x1, y2 - y1))
        return partial(plan_edits.draw_plant, zone=(min(x1, x2), min(y1, y2), width, height))

    def finish(self) -> None:
        self.canvas.add("add a plant", self.change())


class TwoPoints(Gesture):
    """A drag from one point to another, or a click on each."""

    def join(self, first: QPointF, second: QPointF) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        if self.is_drag:
            self.join(self.canvas.viewport.pixel(self.start_m), self.now)
        else:
            self.canvas.carry_on(self)

    def paint(self, painter: QPainter, theme: Theme) -> None:
        line = QLineF(self.canvas.viewport.pixel(self.start_m), self.now)
        paint_arrow(painter, line, QPen(QColor(theme.hot), 2, Qt.PenStyle.DashLine))


class Forbid(TwoPoints):
    def join(self, first: QPointF, second: QPointF) -> None:
        document, scene = self.canvas.document, self.canvas.scene()
        source, target = scene.outlet_at(first), scene.element_at(second)
        if source and target:
            document.try_edit("forbid a connection", lambda p: edits.set_forbidden(p, source, target, True))
        else:
            document.refused.emit("A forbidden connection runs from one element to another.")


class ScaleDrawing(TwoPoints):
    def join(self, first: QPointF, second: QPointF) -> None:
        document = self.canvas.document
        ends = self.canvas.viewport.position(first), self.canvas.viewport.position(second)
        unit = document.project.display_units.measure("m")
        question = f"How far apart are these two points, in {unit.label}?"
        text, accepted = QInputDialog.getText(self.canvas, "Scale of the site drawing", question)

        def scaled(project: Project) -> Project:
            metres = read_number(text, "m", unit)
            if metres <= 0 or ends[0] == ends[1]:
                raise edits.EditRefused("The two points must lie apart.")
            drawing = project.site_drawing
            return project.changed(site_drawing=drawing and rescaled(drawing, *ends, metres))

        if accepted and document.try_edit("scale the site drawing", scaled):
            self.canvas.fit()


class MoveDrawing(Edit):
    title = "move the site drawing"

    def change(self) -> Change:
        drawing = self.canvas.document.project.site_drawing
        moved = drawing and drawing.changed(origin_m=plan_edits.shifted(drawing.origin_m, self.dragged_m()))
        return lambda project: project.changed(site_drawing=moved)


ELEMENT_TOOLS = {
    kind: Tool(
        kind.title,
        f"Click where the {kind.title.lower()} stands. Hold Shift to place several.",
        partial(Drop, kind),
        symbol_kind(kind(name="new")),
        follows_mouse=True,
    )
    for kind in ELEMENT_KINDS
}
READY_TOOLS = {
    unit.title: Tool(
        unit.title,
        f"{unit.about}. Click where it stands.",
        partial(DropReadyUnit, unit),
        ELEMENT_TOOLS[unit.kind].symbol,
        follows_mouse=True,
    )
    for unit in READY_UNITS
}
PLANT_TOOL = Tool("Plant", "Drag from corner to corner of the plant's zone.", DrawZone, "plant")
FORBID_TOOL = Tool(
    "Forbid", "Drag from an element, or its reject, to one that its water must not reach.", Forbid
)
SCALE_TOOL = Tool("Scale", "Click two points of the site drawing whose distance you know.", ScaleDrawing)
MOVE_DRAWING_TOOL = Tool("Move", "Drag the site drawing into place.", MoveDrawing)

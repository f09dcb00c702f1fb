"""One object for each press, drag and release of the mouse. Each makes at most one undo step."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QApplication

from wnstudio.drawing.style import Theme, faded
from wnstudio.gui.canvas.scene import Handle
from wnstudio.gui.state.document import Change
from wnstudio.gui.state.selection import Key, PlantKey
from wnstudio.project import plan_edits

if TYPE_CHECKING:
    from wnstudio.gui.canvas.canvas import Canvas


class Gesture:
    def __init__(self, canvas: Canvas, start: QPointF) -> None:
        self.canvas, self.start, self.now = canvas, start, start
        # In metres, because the user may zoom in the middle of a drag.
        self.start_m = canvas.viewport.position(start)
        self.is_drag = False

    def move_to(self, point: QPointF) -> None:
        self.now = point
        self.is_drag |= QLineF(self.start, point).length() >= QApplication.startDragDistance() / 2
        if self.is_drag:
            self.drag()

    def drag(self) -> None:
        pass

    def finish(self) -> None:
        pass

    def paint(self, painter: QPainter, theme: Theme) -> None:
        pass

    def receiving_plants(self) -> set[str | None]:
        return set()

    def dragged_m(self) -> plan_edits.Position:
        x, y = self.canvas.viewport.position(self.now)
        return x - self.start_m[0], y - self.start_m[1]


class Pan(Gesture):
    def drag(self) -> None:
        viewport = self.canvas.viewport
        self.canvas.look_at(viewport.panned(self.now - viewport.pixel(self.start_m)))


class RubberBand(Gesture):
    """A click without a drag selects the plant under it, or nothing."""

    def __init__(self, canvas: Canvas, start: QPointF, *, adding: bool) -> None:
        super().__init__(canvas, start)
        self._kept = canvas.selection.keys if adding else ()

    def _band(self) -> QRectF:
        return QRectF(self.canvas.viewport.pixel(self.start_m), self.now).normalized()

    def finish(self) -> None:
        plant = plan_edits.plant_at(self.canvas.layout_now.shown, self.start_m)
        clicked = [PlantKey(plant)] if plant else []
        self.canvas.selection.choose(
            *self._kept, *(self.canvas.scene().keys_within(self._band()) if self.is_drag else clicked)
        )

    def paint(self, painter: QPainter, theme: Theme) -> None:
        if self.is_drag:
            painter.setPen(QPen(QColor(theme.selection), 1))
            painter.setBrush(faded(theme.selection, 0.12))
            painter.drawRect(self._band())


class Edit(Gesture):
    """Shows its change while the mouse moves, and makes it on release."""

    title = ""
    touched: frozenset[str] = frozenset()

    def change(self) -> Change:
        raise NotImplementedError

    def drag(self) -> None:
        self.canvas.preview(self.change(), self.touched)

    def finish(self) -> None:
        if self.is_drag:
            self.canvas.edit(self.title, self.change(), self.touched)


class Move(Edit):
    title = "move"

    def __init__(self, canvas: Canvas, start: QPointF, grabbed: Key) -> None:
        super().__init__(canvas, start)
        shown, self._grabbed = canvas.layout_now.shown, grabbed
        self._elements, self._plants = canvas.selection.elements_in(shown), canvas.selection.plants
        self.touched = frozenset(canvas.layout_now.with_members(self._elements, self._plants))
        anchors: dict[Key, plan_edits.Position | None] = {e.name: e.position_m for e in shown.elements}
        anchors |= {PlantKey(plant.name): plant.zone_m and plant.zone_m[:2] for plant in shown.plants}
        self._anchor = anchors[grabbed] or self.start_m

    def change(self) -> Change:
        x, y = self.canvas.snapped(plan_edits.shifted(self._anchor, self.dragged_m()))
        by = x - self._anchor[0], y - self._anchor[1]
        return lambda project: plan_edits.move(project, self._elements, self._plants, by)

    def finish(self) -> None:
        super().finish()
        if not self.is_drag:
            self.canvas.selection.choose(self._grabbed)

    def receiving_plants(self) -> set[str | None]:
        shown = self.canvas.scene().layout.shown
        return {e.plant for e in shown.elements if e.name in self._elements and self.is_drag}


class Resize(Edit):
    title = "resize a zone"

    def __init__(self, canvas: Canvas, start: QPointF, plant: str, handle: Handle) -> None:
        super().__init__(canvas, start)
        self._plant, self._handle = plant, handle
        self._zone = next(p.zone_m for p in canvas.layout_now.shown.plants if p.name == plant and p.zone_m)

    def change(self) -> Change:
        least, mouse = self.canvas.step_m, self.canvas.snapped(self.canvas.viewport.position(self.now))
        spans = []
        for axis, side in enumerate(self._handle):
            low, high = self._zone[axis], self._zone[axis] + self._zone[axis + 2]
            low = min(mouse[axis], high - least) if side < 0 else low
            high = max(mouse[axis], low + least) if side > 0 else high
            spans.append((low, round(high - low, 6)))
        (x, width), (y, height) = spans
        return lambda project: plan_edits.set_zone(project, self._plant, (x, y, width, height))

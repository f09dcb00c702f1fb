"""The mouse and the keys on the canvas."""

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QNativeGestureEvent, QWheelEvent

from wnstudio.gui.canvas.canvas import Canvas
from wnstudio.gui.canvas.gestures import Gesture, Move, Pan, Resize, RubberBand
from wnstudio.gui.canvas.renaming import NameEditor
from wnstudio.gui.canvas.scene import Handle
from wnstudio.gui.canvas.tools import TwoPoints
from wnstudio.gui.state.selection import PlantKey, keys_of
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.widgets.wheel import zoom_factor
from wnstudio.project import plan_edits

Key, Modifier, Cursor = Qt.Key, Qt.KeyboardModifier, Qt.CursorShape
_ARROWS: dict[int, tuple[int, int]] = {
    Key.Key_Left: (-1, 0),
    Key.Key_Right: (1, 0),
    Key.Key_Up: (0, -1),
    Key.Key_Down: (0, 1),
}
_PAN_PIXELS = 60


def _resize_cursor(handle: Handle) -> Qt.CursorShape:
    if 0 in handle:
        return Cursor.SizeHorCursor if handle[0] else Cursor.SizeVerCursor
    return Cursor.SizeFDiagCursor if handle[0] == handle[1] else Cursor.SizeBDiagCursor


class InteractiveCanvas(Canvas):
    menu_requested = Signal(QPoint)
    inspection_requested = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._space_is_down = False
        self.setMouseTracking(True)

    def rename(self) -> None:
        scene, key = self.scene(), self.selection.only
        if isinstance(key, PlantKey):
            NameEditor(self, key, scene.title_of(key.name))
        elif isinstance(key, str) and key in scene.symbols:
            self.bring_into_view(key)
            NameEditor(self, key, self.scene().symbols[key])

    def hover(self, point: QPointF) -> None:
        """Shows what the chosen tool would drop here."""
        if self.tool and self.tool.follows_mouse:
            self.carry_on(self.tool.gesture(self, point) if QRectF(self.rect()).contains(point) else None)

    def finish_gesture(self, *, keep_tool: bool = False) -> None:
        gesture = self.gesture
        self.carry_on(None)
        if gesture:
            gesture.finish()
            if self.tool and not (keep_tool or self.gesture or isinstance(gesture, Pan)):
                self.choose_tool(None)

    def _handle_at(self, point: QPointF) -> tuple[str, Handle] | None:
        only = self.selection.only
        if isinstance(only, PlantKey) and (handle := self.scene().handle_at(only.name, point)):
            return only.name, handle
        return None

    def _gesture_for(self, point: QPointF, modifiers: Qt.KeyboardModifier) -> Gesture | None:
        if self.tool:
            return self.gesture if isinstance(self.gesture, TwoPoints) else self.tool.gesture(self, point)
        if grip := self._handle_at(point):
            return Resize(self, point, *grip)
        key = self.scene().key_at(point)
        adding = bool(modifiers & (Modifier.ControlModifier | Modifier.ShiftModifier))
        if key is None:
            plant = plan_edits.plant_at(self.layout_now.shown, self.viewport.position(point))
            if plant in self.selection.plants and plant and not adding:
                return Move(self, point, PlantKey(plant))
            return RubberBand(self, point, adding=adding)
        if adding:
            self.selection.toggle(key)
        elif key not in self.selection.keys:
            self.selection.choose(key)
        return None if adding or isinstance(key, tuple) else Move(self, point, key)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        button, point = event.button(), event.position()
        if button == Qt.MouseButton.MiddleButton or self._space_is_down:
            self.carry_on(Pan(self, point))
        elif button == Qt.MouseButton.LeftButton:
            self.carry_on(self._gesture_for(point, event.modifiers()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self.gesture and (event.buttons() or isinstance(self.gesture, TwoPoints)):
            self.gesture.move_to(point)
            self.update()
        elif self.tool:
            self.hover(point)
        elif not self._space_is_down:
            grip = self._handle_at(point)
            self.setCursor(_resize_cursor(grip[1]) if grip else Cursor.ArrowCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.gesture and event.button() != Qt.MouseButton.RightButton:
            self.gesture.move_to(event.position())
            self.finish_gesture(keep_tool=bool(event.modifiers() & Modifier.ShiftModifier))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        key = self.scene().key_at(event.position())
        if key and not self.tool and event.button() == Qt.MouseButton.LeftButton:
            self.selection.choose(key)
            self.rename()
        else:
            self.mousePressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.hover(QPointF(-1, -1))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if factor := zoom_factor(event):
            self.zoom(factor, event.position())
        else:
            self.look_at(self.viewport.panned(QPointF(event.pixelDelta())))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.tool or self.gesture:
            self.choose_tool(None)
            return
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            point = QPointF(event.pos())
            plant = plan_edits.plant_at(self.layout_now.shown, self.viewport.position(point))
            key = self.scene().key_at(point) or (PlantKey(plant) if plant else None)
            if key not in self.selection.keys:
                self.selection.choose(*([key] if key else []))
        self.menu_requested.emit(event.globalPos())

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self.zoom(1 + event.value(), event.position())
            return True
        if event.type() == QEvent.Type.FocusOut:
            self._space_is_down = False
        is_escape = isinstance(event, QKeyEvent) and event.key() == Key.Key_Escape
        if event.type() == QEvent.Type.ShortcutOverride and is_escape and (self.tool or self.gesture):
            event.accept()  # drops the tool rather than stopping the solve
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key in _ARROWS:
            self._nudge(*_ARROWS[key], event)
        elif key == Key.Key_Escape and (self.tool or self.gesture):
            self.choose_tool(None)
        elif key == Key.Key_Escape:
            self.selection.choose()
        elif key in (Key.Key_Return, Key.Key_Enter):
            self.inspection_requested.emit()
        elif key in (Key.Key_PageDown, Key.Key_PageUp):
            self._select_next(
                1 if key == Key.Key_PageDown else -1, bool(event.modifiers() & Modifier.ShiftModifier)
            )
        elif key == Key.Key_Space:
            self._space_is_down = True
            self.setCursor(Cursor.OpenHandCursor)
        else:
            super().keyPressEvent(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Key.Key_Space and not event.isAutoRepeat():
            self._space_is_down = False
            self.setCursor(Cursor.CrossCursor if self.tool else Cursor.ArrowCursor)

    def _nudge(self, right: int, down: int, event: QKeyEvent) -> None:
        elements, plants = self.selection.elements_in(self.document.project), self.selection.plants
        if not (elements or plants):
            self.look_at(self.viewport.panned(QPointF(-right, -down) * _PAN_PIXELS))
            return
        step = self.step_m * (5 if event.modifiers() & Modifier.ShiftModifier else 1)
        self.edit(
            "nudge",
            lambda project: plan_edits.move(project, elements, plants, (right * step, down * step)),
            self.layout_now.with_members(elements, plants),
            continues_last=event.isAutoRepeat(),
        )

    def _select_next(self, direction: int, adding: bool) -> None:
        keys, chosen = keys_of(self.document.project), self.selection.keys
        if keys:
            last = keys.index(chosen[-1]) if chosen and chosen[-1] in keys else min(0, -direction)
            key = keys[(last + direction) % len(keys)]
            self.selection.choose(*(chosen if adding else ()), key)
            if isinstance(key, str):
                self.bring_into_view(key)

"""A flowsheet on which pipes are drawn and equipment is dropped."""

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication

from wnstudio.drawing.symbols import line_pen
from wnstudio.gui.networks.editing import NetworkEditing
from wnstudio.gui.networks.gestures import Dropping, Gesture, Piping, paint_handle
from wnstudio.gui.networks.ports import Ports
from wnstudio.gui.results.network_view import NetworkView
from wnstudio.gui.state.selection import PlantKey
from wnstudio.gui.state.workspace import Workspace
from wnstudio.project.networks import Ends

_LEFT = Qt.MouseButton.LeftButton


class EditableView(NetworkView):
    gesture_changed = Signal()
    typing_requested = Signal(object)
    """With the key of the pipe or piece whose flow or duty the user wants to type."""
    paste_requested = Signal()

    def __init__(self, workspace: Workspace, editing: NetworkEditing) -> None:
        super().__init__(workspace.drawing_thread)
        self._editing, self._looks, self._selection = editing, workspace.looks, workspace.document.selection
        self.gesture: Gesture | None = None
        self._mouse, self._pressed = QPointF(-99, -99), QPointF()
        self._carried: str | None = None
        self.viewport().setMouseTracking(True)
        self._selection.changed.connect(self.viewport().update)
        workspace.document.changed.connect(self.cancel)

    def ports(self) -> Ports | None:
        """None where a box stands for a whole plant, and a line for many pipes."""
        scene = self.network_scene
        if scene is None or any(block.kind == "plant" for block in scene.view.graph.blocks.values()):
            return None
        return Ports(scene, self.viewportTransform())

    @property
    def _selected_pipe(self) -> Ends | None:
        return self._selection.only if isinstance(self._selection.only, tuple) else None

    def begin(self, gesture: Gesture | None) -> None:
        self.gesture = gesture
        self.viewport().update()
        self.gesture_changed.emit()

    def cancel(self) -> None:
        self.begin(None)

    def hover(self, point: QPointF) -> None:
        self._mouse = point
        self.viewport().update()

    def finish_at(self, point: QPointF) -> None:
        if self.gesture and (ports := self.ports()):
            self.begin(None if self.gesture.finish(ports, point) else self.gesture)

    def delete(self) -> None:
        if (key := self._selection.only) and not isinstance(key, PlantKey):
            self._editing.delete(key)

    def paste(self) -> None:
        self.paste_requested.emit()

    def _piping_from(self, ports: Ports, point: QPointF) -> Piping | None:
        pipe = self._selected_pipe
        if pipe and (end := ports.grip_at(point, pipe)):
            return Piping(self._editing, pipe[0] if end == "in" else pipe[1], end, pipe)
        outlet = ports.handle_at(point)
        return Piping(self._editing, outlet) if outlet else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._mouse = self._pressed = event.position()
        if event.button() == _LEFT and (ports := self.ports()):
            if gesture := self.gesture or self._piping_from(ports, event.position()):
                self.begin(gesture)
                return
            node = ports.symbol_at(event.position())
            self._carried = node and self._editing.owner(node)
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.gesture and not event.buttons() & Qt.MouseButton.MiddleButton:
            self.hover(event.position())
            return
        super().mouseMoveEvent(event)
        if not event.buttons() and (ports := self.ports()):
            on_handle = self._piping_from(ports, event.position())
            self.viewport().setCursor(
                Qt.CursorShape.CrossCursor if on_handle else Qt.CursorShape.OpenHandCursor
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        carried, self._carried, ports = self._carried, None, self.ports()
        is_drag = (event.position() - self._pressed).manhattanLength() >= QApplication.startDragDistance()
        if self.gesture and event.button() == _LEFT:
            if is_drag or isinstance(self.gesture, Dropping):
                self.finish_at(event.position())
            else:
                self.cancel()
            return
        under = ports.symbol_beneath(event.position()) if ports and carried else None
        if carried and under and self.network_scene and not self._editing.owner(under):
            self.network_scene.cancel_drag()
            self._editing.move(carried, under)
        super().mouseReleaseEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        key = self.network_scene and self.network_scene.key_at(self.mapToScene(event.position().toPoint()))
        network = self._editing.network
        if self.gesture or ((ports := self.ports()) and ports.handle_at(event.position())):
            self.mousePressEvent(event)
        elif key in network.links() or key in network.pieces():
            self.typing_requested.emit(key)
        else:
            super().mouseDoubleClickEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.cancel()
        super().contextMenuEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.cancel()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self._selection.only:
            self.typing_requested.emit(self._selection.only)
        else:
            super().keyPressEvent(event)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if (ports := self.ports()) is None:
            return
        theme = self._looks.theme
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.gesture:
                self.gesture.paint(painter, ports, self._mouse, theme)
                return
            for at in ports.points("out").values():
                paint_handle(painter, at, ports.reach * 0.55, theme, is_full=True)
            painter.setPen(line_pen(theme.ink, 1))
            painter.setBrush(QColor(theme.selection))
            for at in ports.grips(self._selected_pipe).values() if self._selected_pipe else ():
                painter.drawRect(QRectF(at.x() - 4, at.y() - 4, 8, 8))

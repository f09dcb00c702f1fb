"""A view of a scene that zooms at the cursor, pans, and keeps fitting until the user does either."""

from PySide6.QtCore import QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QTransform, QWheelEvent
from PySide6.QtWidgets import QFrame, QGraphicsScene, QGraphicsView

from wnstudio.gui.widgets.snapshot import Snapshot
from wnstudio.gui.widgets.wheel import zoom_factor

_SCALES = (0.02, 8.0)
_LARGEST_FIT = 1.3
_ROOM_TO_PAN = 4000
_MOST_PAINTED_AT_ONCE = 150


class ZoomingView(QGraphicsView):
    zoomed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.setDragMode(QGraphicsView.DragMode.ScrollHandDrag)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.keeps_fitting = True
        self._as_fitted: QTransform | None = None
        self._pressed_at: QPoint | None = None
        self._is_large = False
        self._snapshot = Snapshot(self)
        self._snapshot.completed.connect(self.viewport().update)

    def show_scene(self, scene: QGraphicsScene | None) -> None:
        place = self.horizontalScrollBar().value(), self.verticalScrollBar().value()
        self._is_large = scene is not None and len(scene.items()) > _MOST_PAINTED_AT_ONCE
        self._snapshot.abandon(keep_picture=self._is_large)
        self.setScene(scene)
        if scene:
            scene.changed.connect(self._snapshot.outdate)
            self.setSceneRect(
                scene.sceneRect().adjusted(-_ROOM_TO_PAN, -_ROOM_TO_PAN, _ROOM_TO_PAN, _ROOM_TO_PAN)
            )
        if self.keeps_fitting:
            self.fit()
        else:
            self.horizontalScrollBar().setValue(place[0])
            self.verticalScrollBar().setValue(place[1])

    def fit(self) -> None:
        self.keeps_fitting = True
        if self.scene() and not (rect := self.scene().sceneRect()).isEmpty():
            room = self.viewport().size()
            scale = min(_LARGEST_FIT, (room.width() - 8) / rect.width(), (room.height() - 8) / rect.height())
            self.setTransform(QTransform.fromScale(max(scale, _SCALES[0]), max(scale, _SCALES[0])))
            self.centerOn(rect.center())
            self._as_fitted = self.viewportTransform()
            self.zoomed.emit()

    def zoom(self, factor: float, fixed: QPointF | None = None) -> None:
        pixel = (QRectF(self.viewport().rect()).center() if fixed is None else fixed).toPoint()
        point, scale = (
            self.mapToScene(pixel),
            min(max(self.transform().m11() * factor, _SCALES[0]), _SCALES[1]),
        )
        self.setTransform(QTransform.fromScale(scale, scale))
        self._pan(pixel - self.mapFromScene(point))
        self.zoomed.emit()

    def _pan(self, pixels: QPoint) -> None:
        self.keeps_fitting = False
        self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() - pixels.x())
        self.verticalScrollBar().setValue(self.verticalScrollBar().value() - pixels.y())

    def paintEvent(self, event: QPaintEvent) -> None:
        whole, part = self.viewport().size(), event.rect().size()
        if self._is_large and 4 * part.width() * part.height() > whole.width() * whole.height():
            with QPainter(self.viewport()) as painter:
                self._snapshot.paint(painter, self.scene(), self.viewportTransform(), whole)
        else:
            super().paintEvent(event)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        if self._is_large:
            self.viewport().update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if factor := zoom_factor(event):
            self.zoom(factor, event.position())
        else:
            self._pan(event.pixelDelta())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position().toPoint()
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if self._pressed_at is not None and event.buttons() & Qt.MouseButton.MiddleButton:
            self._pan(point - self._pressed_at)
            self._pressed_at = point
        elif event.buttons():
            self.keeps_fitting = False
        super().mouseMoveEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        # Dragging a symbol ends the fitting, lest the drawing jump under the pointer, but only until now.
        is_unmoved = self.viewportTransform() == self._as_fitted
        super().resizeEvent(event)
        if self.keeps_fitting or is_unmoved:
            self.fit()

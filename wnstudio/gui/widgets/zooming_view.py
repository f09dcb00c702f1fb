"""A view of a scene that zooms at the cursor, pans, and keeps fitting until the user does either."""

from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QResizeEvent, QTransform, QWheelEvent
from PySide6.QtWidgets import QFrame, QGraphicsScene, QGraphicsView

from wnstudio.gui.widgets.wheel import zoom_factor

_SCALES = (0.02, 8.0)
_LARGEST_FIT = 1.3
_ROOM_TO_PAN = 4000


class ZoomingView(QGraphicsView):
    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.setDragMode(QGraphicsView.DragMode.ScrollHandDrag)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.keeps_fitting = True
        self._pressed_at: QPoint | None = None

    def show_scene(self, scene: QGraphicsScene | None) -> None:
        place = self.horizontalScrollBar().value(), self.verticalScrollBar().value()
        self.setScene(scene)
        if scene:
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

    def zoom(self, factor: float, fixed: QPointF | None = None) -> None:
        pixel = (QRectF(self.viewport().rect()).center() if fixed is None else fixed).toPoint()
        point, scale = (
            self.mapToScene(pixel),
            min(max(self.transform().m11() * factor, _SCALES[0]), _SCALES[1]),
        )
        self.setTransform(QTransform.fromScale(scale, scale))
        self._pan(pixel - self.mapFromScene(point))

    def _pan(self, pixels: QPoint) -> None:
        self.keeps_fitting = False
        self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() - pixels.x())
        self.verticalScrollBar().setValue(self.verticalScrollBar().value() - pixels.y())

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
        super().resizeEvent(event)
        if self.keeps_fitting:
            self.fit()

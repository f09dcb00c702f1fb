"""A picture of a large scene, painted a little at a time so that the window keeps answering."""

import time
from dataclasses import dataclass

from PySide6.QtCore import QObject, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPixmap, QTransform
from PySide6.QtWidgets import QGraphicsItem, QGraphicsScene, QStyleOptionGraphicsItem

_SLICE_S = 0.01


@dataclass
class _Picture:
    pixmap: QPixmap
    transform: QTransform
    """From the scene to the pixmap."""
    unpainted: list[QGraphicsItem]
    """Topmost first."""


class Snapshot(QObject):
    completed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._complete: _Picture | None = None
        self._begun: _Picture | None = None
        self._taken_for: object = None
        self._timer = QTimer(self, interval=1)
        self._timer.timeout.connect(self._paint_slice)

    def outdate(self) -> None:
        self._taken_for = None

    def abandon(self, *, keep_picture: bool) -> None:
        """Call it before the scene goes."""
        self._timer.stop()
        self._begun, self._taken_for = None, None
        self._complete = self._complete if keep_picture else None

    def paint(self, painter: QPainter, scene: QGraphicsScene, transform: QTransform, size: QSize) -> None:
        """Paints the last complete picture, stretched into place, and begins a new one if it is due."""
        ratio = painter.device().devicePixelRatioF()
        painter.fillRect(QRectF(0, 0, size.width(), size.height()), scene.backgroundBrush())
        if self._complete:
            painter.setTransform(self._complete.transform.inverted()[0] * transform)
            painter.drawPixmap(0, 0, self._complete.pixmap)
        if self._begun is None and self._taken_for != (transform, size, ratio):
            self._taken_for = transform, size, ratio
            pixmap = QPixmap(size * ratio)
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(scene.backgroundBrush().color())
            # Only a query by area gives the stacking order in a scene that has no index.
            seen = transform.inverted()[0].mapRect(QRectF(0, 0, size.width(), size.height()))
            self._begun = _Picture(
                pixmap, transform, scene.items(seen, Qt.ItemSelectionMode.IntersectsItemBoundingRect)
            )
            self._timer.start()

    def _paint_slice(self) -> None:
        if (picture := self._begun) is None:
            return
        until, option = time.perf_counter() + _SLICE_S, QStyleOptionGraphicsItem()
        with QPainter(picture.pixmap) as painter:
            while picture.unpainted and time.perf_counter() < until:
                item = picture.unpainted.pop()
                painter.save()
                painter.setTransform(item.sceneTransform() * picture.transform)
                item.paint(painter, option)
                painter.restore()
        if not picture.unpainted:
            self._timer.stop()
            self._complete, self._begun = picture, None
            self.completed.emit()

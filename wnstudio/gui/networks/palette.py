"""The equipment above an edited network. Drag a piece onto a pipe, or click it and then the pipe."""

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QToolButton

from wnstudio.gui.networks.editing import NetworkEditing
from wnstudio.gui.networks.gestures import Dropping
from wnstudio.gui.networks.view import EditableView


class PieceButton(QToolButton):
    def __init__(self, view: EditableView, editing: NetworkEditing, kind: str) -> None:
        super().__init__(autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._view, self._editing, self.kind = view, editing, kind
        self.setText(kind.capitalize())
        self.setToolTip("Drag it onto a pipe" + ", then click the other pipe" * (kind == "exchanger"))
        self.setCheckable(True)
        self.setIconSize(QSize(22, 22))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        view.gesture_changed.connect(self._mark)

    def _mark(self) -> None:
        self.setChecked(isinstance(self._view.gesture, Dropping) and self._view.gesture.kind == self.kind)

    def _on_view(self, event: QMouseEvent) -> QPointF:
        return self._view.viewport().mapFromGlobal(event.globalPosition())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._view.setFocus()
        self._view.begin(None if self.isChecked() else Dropping(self._editing, self.kind))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() and not self.rect().contains(event.position().toPoint()):
            if not self.isChecked():
                self._view.begin(Dropping(self._editing, self.kind))
            self._view.hover(self._on_view(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._view.viewport().rect().contains((point := self._on_view(event)).toPoint()):
            self._view.finish_at(point)

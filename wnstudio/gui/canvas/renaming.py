"""Renaming an element or a plant where it stands."""

from PySide6.QtCore import QEvent, QRect, QRectF, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit

from wnstudio.gui.canvas.canvas import Canvas
from wnstudio.gui.state.selection import PlantKey
from wnstudio.project import edits


class NameEditor(QLineEdit):
    def __init__(self, canvas: Canvas, key: str | PlantKey, over: QRectF) -> None:
        self._name = key.name if isinstance(key, PlantKey) else key
        super().__init__(self._name, canvas, alignment=Qt.AlignmentFlag.AlignCenter)
        self._canvas, self._is_open = canvas, True
        self._rename = edits.rename_plant if isinstance(key, PlantKey) else edits.rename_element
        box = QRect(
            0, 0, max(140, self.fontMetrics().horizontalAdvance(self._name) + 40), self.sizeHint().height()
        )
        box.moveCenter(over.center().toPoint())
        box.moveTo(max(0, min(box.left(), canvas.width() - box.width())), max(0, box.top()))
        self.setGeometry(box)
        self.selectAll()
        self.show()
        self.setFocus()
        canvas.document.changed.connect(self._close)

    def commit_typing(self) -> bool:
        if not self._is_open:
            return True
        self._close()
        return self._canvas.document.try_edit(
            "rename", lambda p: self._rename(p, self._name, self.text().strip())
        )

    def _close(self) -> None:
        if self._is_open:
            self._is_open = False
            if self.hasFocus():
                self._canvas.setFocus()
            self.hide()
            self.deleteLater()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                self._close()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.commit_typing()
        else:
            super().keyPressEvent(event)
            event.accept()  # or the canvas would take the arrow keys for nudges

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self.commit_typing()

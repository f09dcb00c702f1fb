"""Editing a cell, and the mark that returns a typed distance to the drawing."""

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, QRect, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QComboBox, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from wnstudio.gui.tables.sheet_model import Index, SheetModel

_MARK_WIDTH = 18


def revert_mark(cell: QRect) -> QRect:
    return QRect(cell.left(), cell.top(), _MARK_WIDTH, cell.height())


class SheetDelegate(QStyledItemDelegate):
    def __init__(self, model: SheetModel, parent: QObject) -> None:
        super().__init__(parent)
        self._model = model

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        field = self._model.field(index)
        if field and field.kind == "choice":
            choices = QComboBox(parent)
            choices.addItems(list(field.choices.values()))
            choices.activated.connect(lambda: self.commitData.emit(choices))
            return choices
        line = QLineEdit(parent)
        line.setPlaceholderText(field.placeholder if field else "")
        return line

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        text = index.data(Qt.ItemDataRole.EditRole)
        if isinstance(editor, QComboBox):
            editor.setCurrentIndex(editor.findText(text))
        elif isinstance(editor, QLineEdit) and not editor.isModified():
            editor.setText(text)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QComboBox):
            model.setData(index, editor.currentText())
        # Opening and closing a cell must not turn a drawn distance into a typed one.
        elif isinstance(editor, QLineEdit) and editor.isModified():
            editor.setModified(False)
            model.setData(index, editor.text())

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        # Qt puts Enter off until later, and would send a fast typist's next key to the old cell.
        is_enter = isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and event.type() == QEvent.Type.KeyPress and isinstance(editor, QLineEdit):
            self.commitData.emit(editor)
            self.closeEditor.emit(editor, self.EndEditHint.SubmitModelCache)
            return True
        return super().eventFilter(editor, event)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if self._model.grid.is_symmetric and self._model.can_revert(index):
            painter.setPen(option.palette.placeholderText().color())
            painter.drawText(revert_mark(option.rect), Qt.AlignmentFlag.AlignCenter, "↺")

    def editorEvent(
        self, event: QEvent, model: QAbstractItemModel, option: QStyleOptionViewItem, index: Index
    ) -> bool:
        if (
            isinstance(event, QMouseEvent)
            and event.type() == QEvent.Type.MouseButtonPress
            and event.button() == Qt.MouseButton.LeftButton
            and revert_mark(option.rect).contains(event.position().toPoint())
            and self._model.can_revert(index)
        ):
            return model.setData(index, "")
        return super().editorEvent(event, model, option, index)

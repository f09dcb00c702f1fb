"""One table of the project's data, with a spreadsheet's keys."""

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QLineEdit, QMenu, QWidget

from wnstudio.gui.state.diagnosis import Diagnosis
from wnstudio.gui.state.document import Document
from wnstudio.gui.tables.blocks import additions, entries_of
from wnstudio.gui.tables.delegate import SheetDelegate
from wnstudio.gui.tables.sheet_model import Index, SheetModel
from wnstudio.gui.tables.sheets import Sheet
from wnstudio.gui.widgets.clipboard import pasted_block
from wnstudio.gui.widgets.table import CopyableTable
from wnstudio.project.edits import EditRefused

_NAME_WIDTH = 110
_WIDEST_ROW_HEADER = 240


class SheetView(CopyableTable):
    explained = Signal(str)

    def __init__(self, document: Document, diagnosis: Diagnosis, sheet: Sheet) -> None:
        super().__init__()
        self._document = document
        self.sheet = SheetModel(document, diagnosis, sheet, self)
        self.setModel(self.sheet)
        self.setItemDelegate(SheetDelegate(self.sheet, self))
        self.shows_more = False
        self._fitted: object = None
        self._row_start: int | None = None
        self.verticalHeader().setMaximumWidth(_WIDEST_ROW_HEADER)
        self.horizontalScrollBar().valueChanged.connect(self._keep_names_in_sight)
        self.refresh()

    def _keep_names_in_sight(self, scrolled: int) -> None:
        self.sheet.name_rows(scrolled > 0)

    def refresh(self) -> None:
        row, column = self.currentIndex().row(), self.currentIndex().column()
        self.sheet.refresh()
        if not self.currentIndex().isValid() and row >= 0:
            self.setCurrentIndex(self.sheet.index(min(row, self.sheet.rowCount() - 1), column))
        grid = self.sheet.grid
        for n in range(len(grid.columns)):
            self.setColumnHidden(n, n in grid.spare_columns and not self.shows_more)
        for n in range(len(grid.rows)):
            self.setRowHidden(n, n in grid.spare_rows and not self.shows_more)
        if self._fitted != (shape := (grid.columns, grid.rows, grid.spare_columns, self.shows_more)):
            self._fitted = shape
            self.fit_columns(least=84 if grid.is_symmetric else 64, most=700)
            if grid.key or len(grid.columns) <= 3:
                self.setColumnWidth(0, max(self.columnWidth(0), _NAME_WIDTH))
        self.viewport().update()

    def has_row_headers(self) -> bool:
        return self.sheet.grid.has_row_headers

    def follow_selection(self) -> None:
        grid, only = self.sheet.grid, self._document.selection.only
        keys = [grid.key(name) for name in grid.rows] if grid.key else []
        if only in keys and not self.hasFocus() and keys.index(only) != self.currentIndex().row():
            self.setCurrentIndex(self.sheet.index(keys.index(only), max(0, self.currentIndex().column())))

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        grid, field = self.sheet.grid, self.sheet.field(current)
        unit = field.measure(self.sheet.project).label if field and grid.is_symmetric else ""
        self.explained.emit(
            f"{field.full_label}{f' in {unit}' if unit else ''}. {self.sheet.about(field)}"
            if field
            else grid.help
        )
        if self.hasFocus() and grid.key and 0 <= current.row() < len(grid.rows):
            self._document.selection.choose(grid.key(grid.rows[current.row()]))

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """As in a spreadsheet: Tab goes on, and Enter goes down to where the Tabs began."""
        hints, current = QAbstractItemDelegate.EndEditHint, self.currentIndex()
        super().closeEditor(editor, hints.NoHint)
        if hint == hints.EditNextItem:
            start = current.column() if self._row_start is None else self._row_start
            self.setCurrentIndex(self.moveCursor(self.CursorAction.MoveNext, Qt.KeyboardModifier.NoModifier))
            self._row_start = start
        elif hint == hints.EditPreviousItem:
            self.setCurrentIndex(
                self.moveCursor(self.CursorAction.MovePrevious, Qt.KeyboardModifier.NoModifier)
            )
        elif hint == hints.SubmitModelCache:
            self._go_down(current)

    def _go_down(self, current: QModelIndex) -> None:
        column = current.column() if self._row_start is None else self._row_start
        self._row_start = None
        below = range(current.row() + 1, self.sheet.rowCount())
        row = next((row for row in below if not self.isRowHidden(row)), current.row())
        if self.sheet.grid.is_symmetric and row == column < self.sheet.columnCount() - 1:
            # Past the diagonal, so that a triangle can be typed row after row.
            column += 1
        self.setCurrentIndex(self.sheet.index(row, column))

    def keyboardSearch(self, search: str) -> None:
        """Qt would jump to a cell that begins with the key, and the rest of the number would overwrite it."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._row_start = None
        super().mousePressEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Left, Qt.Key.Key_Right):
            self._row_start = None
        elif event.key() == Qt.Key.Key_Tab and self._row_start is None and self.currentIndex().isValid():
            self._row_start = self.currentIndex().column()
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.state() != self.State.EditingState:
            self._go_down(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def commit_typing(self) -> bool:
        """False if the cell that was being edited is refused."""
        editor = self.indexWidget(self.currentIndex())
        if not isinstance(editor, QLineEdit):
            return True
        index, text, is_typed = self.currentIndex(), editor.text(), editor.isModified()
        editor.setModified(False)
        self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
        return not is_typed or self.sheet.setData(index, text)

    def _selected_cells(self) -> list[tuple[int, int]]:
        return [(index.row(), index.column()) for index in self.selectedIndexes()]

    def paste(self) -> None:
        cells = self._selected_cells() or [(0, 0)]
        try:
            block = pasted_block()
            if not block:
                return
            if len(block) == len(block[0]) == 1 and len(cells) > 1:
                entries = [(r, c, block[0][0]) for r, c in cells if r < len(self.sheet.grid.rows)]
            else:
                entries = entries_of(self.sheet.grid, block, *min(cells), self.shows_more)
        except EditRefused as refusal:
            self._document.refused.emit(str(refusal))
            return
        before = self.sheet.grid
        if self.sheet.enter("paste", entries) and (
            remark := additions(before, self.sheet.grid, entries, min(cells)[0])
        ):
            self._document.remarked.emit(remark)

    def cut(self) -> None:
        self.copy()
        self.delete()

    def delete(self) -> None:
        """Clears cells, but removes the rows whose name is selected."""
        cells = self._selected_cells()
        if self.sheet.grid.remove_rows and any(column == 0 for _, column in cells):
            self.remove_rows({row for row, column in cells if column == 0})
        else:
            self.sheet.enter("clear cells", [(row, column, "") for row, column in cells])

    def remove_rows(self, rows: set[int]) -> None:
        grid = self.sheet.grid
        if remove := grid.remove_rows:
            names = [name for row, name in enumerate(grid.rows) if row in rows]
            self._document.try_edit("delete rows", lambda _: remove(names))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu, grid = QMenu(self), self.sheet.grid
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("&Copy", lambda: self.copy())
        menu.addAction("Copy with &headers", lambda: self.copy(with_headers=True))
        menu.addAction("&Paste", self.paste)
        if grid.remove_rows:
            menu.addAction(
                "&Delete rows", lambda: self.remove_rows({row for row, _ in self._selected_cells()})
            )
        if grid.is_symmetric:
            menu.addAction("&Return to the drawing", self.delete)
        menu.popup(event.globalPos())

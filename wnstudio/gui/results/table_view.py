"""A table of figures that sorts and copies."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, QRect, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QFocusEvent, QFont, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QMenu

from wnstudio.drawing.tables import Key, Table
from wnstudio.gui.fields.field import decimal_mark
from wnstudio.gui.results.markup import cell_text
from wnstudio.gui.tables.sheet_model import NO_PARENT, RIGHT, Index, Role
from wnstudio.gui.widgets.table import CopyableTable
from wnstudio.project.numbers import format_number

EMPTY = Table("", (), (), ())
_NARROWEST_REMARK, _CELL_MARGINS = 320, 8
_ROLES = frozenset(map(int, (Role.DisplayRole, Role.EditRole, Role.TextAlignmentRole, Role.FontRole)))


class FigureModel(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.table = EMPTY
        self.order: list[int] = []
        """The table's rows, as they are shown."""
        self._sorting = (-1, Qt.SortOrder.AscendingOrder)

    def present(self, table: Table) -> None:
        self.beginResetModel()
        self.table = table
        column, direction = self._sorting
        body = list(range(len(table.rows) - table.has_total))
        if 0 <= column < len(table.columns):
            cells = [row[column] for row in table.rows]
            filled = [row for row in body if cells[row] is not None]
            filled.sort(
                key=lambda row: (isinstance(cells[row], str), cells[row]),
                reverse=direction == Qt.SortOrder.DescendingOrder,
            )
            body = filled + [row for row in body if cells[row] is None]
        self.order = body + [len(body)] * table.has_total
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order
        self.present(self.table)

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole or orientation != Qt.Orientation.Horizontal:
            return None
        column = self.table.columns[section]
        return f"{column.title}\n{column.unit}".strip()

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in _ROLES:
            return None
        row, column = self.order[index.row()], index.column()
        value = self.table.rows[row][column]
        if role == Role.DisplayRole:
            return cell_text(self.table, row, column)
        if role == Role.EditRole:
            return (
                format_number(value, decimal_mark=decimal_mark()) if isinstance(value, int | float) else value
            )
        if role == Role.TextAlignmentRole:
            return None if isinstance(value, str) else RIGHT
        if self.table.has_total and row == len(self.order) - 1:
            font = QFont()
            font.setBold(True)
            return font
        return None


class FigureTable(CopyableTable):
    row_chosen = Signal(int)
    """By the user. The number counts the table's own rows, however they are sorted."""

    def __init__(self) -> None:
        super().__init__()
        self.figures = FigureModel(self)
        self.setModel(self.figures)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.horizontalHeader().setSortIndicatorClearable(True)
        self.unsort()
        self.setSortingEnabled(True)
        self._is_marking = False
        self.horizontalHeader().sortIndicatorChanged.connect(self._wrap_sentences)

    def unsort(self) -> None:
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)

    def present(self, table: Table) -> None:
        if table != self.figures.table:
            self.figures.present(table)
            self.fit_columns(least=52)
            self._wrap_sentences()

    def _wrap_sentences(self) -> None:
        """Remarks in the last column take the width that is left, and as many lines as they need."""
        table, metrics, last = self.figures.table, self.fontMetrics(), self.figures.columnCount() - 1
        texts = [table.rows[row][last] for row in self.figures.order]
        sentences = {line: text for line, text in enumerate(texts) if isinstance(text, str)}
        self.setWordWrap(any(metrics.horizontalAdvance(x) > _NARROWEST_REMARK for x in sentences.values()))
        if not self.wordWrap():
            return
        width = max(_NARROWEST_REMARK, self.viewport().width() - sum(map(self.columnWidth, range(last))))
        self.setColumnWidth(last, width)
        for line in range(len(texts)):
            room = QRect(0, 0, width - _CELL_MARGINS, 0)
            needed = metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, sentences.get(line, " "))
            self.setRowHeight(line, needed.height() + _CELL_MARGINS)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.wordWrap() and event.size().width() != event.oldSize().width():
            self._wrap_sentences()

    def mark_row(self, row: int | None) -> None:
        line = -1 if row is None else self.figures.order.index(row)
        if line != self.currentIndex().row():
            self._is_marking = True
            self.setCurrentIndex(self.figures.index(line, 0))
            if row is None:
                self.clearSelection()
            self._is_marking = False

    def mark_key(self, key: Key) -> None:
        keys, line = self.figures.table.keys, self.currentIndex().row()
        if key is None or line < 0 or keys[self.figures.order[line]] != key:
            self.mark_row(keys.index(key) if key is not None and key in keys else None)

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and not self._is_marking:
            self.row_chosen.emit(self.figures.order[current.row()])

    def focusInEvent(self, event: QFocusEvent) -> None:
        # On getting the focus, Qt makes the first row current without selecting it.
        self._is_marking = True
        super().focusInEvent(event)
        self._is_marking = False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (index := self.indexAt(event.position().toPoint())).isValid() and index == self.currentIndex():
            self.row_chosen.emit(self.figures.order[index.row()])
        super().mousePressEvent(event)

    def copy(self, *, with_headers: bool = False) -> None:
        everything = len(self.selectionModel().selectedRows()) == self.figures.rowCount()
        super().copy(with_headers=with_headers or everything)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("&Copy", lambda: self.copy())
        menu.addAction("Copy with &headers", lambda: self.copy(with_headers=True))
        menu.addAction("Select &all", self.selectAll)
        menu.popup(event.globalPos())

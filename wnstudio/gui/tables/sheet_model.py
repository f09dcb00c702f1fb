"""A sheet as Qt's table model."""

from functools import cache
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication

from wnstudio.gui.fields.field import Field
from wnstudio.gui.state.diagnosis import Diagnosis
from wnstudio.gui.state.document import Document
from wnstudio.gui.tables.blocks import Entry, entered
from wnstudio.gui.tables.sheets import Sheet
from wnstudio.gui.widgets.text import tooltip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
NO_PARENT = QModelIndex()
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_NEEDED = QColor(255, 170, 0, 70)
_WRONG = QColor(230, 60, 40, 80)
_DIGITS_SHOWN = 7


class SheetModel(QAbstractTableModel):
    def __init__(self, document: Document, diagnosis: Diagnosis, sheet: Sheet, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._diagnosis, self._sheet = document, diagnosis, sheet
        self._read()
        self._names_rows = self.grid.has_row_headers

    def _read(self) -> None:
        self.project, self._is_outdated = self._document.project, False
        self.grid = self._sheet(self.project)
        # Qt asks for seven roles of each cell at every repaint.
        self._roles = cache(self._describe)

    def outdate(self) -> None:
        """For a sheet that shows more than the project."""
        self._is_outdated = True

    def refresh(self) -> None:
        if self.project is self._document.project and not self._is_outdated:
            return
        grid = self._sheet(self._document.project)
        old_rows, new_rows = self.rowCount(), len(grid.rows) + (grid.add_row is not None)
        if len(grid.columns) != self.columnCount() or new_rows < old_rows:
            self.beginResetModel()
            self._read()
            self.endResetModel()
            return
        if new_rows > old_rows:
            self.beginInsertRows(NO_PARENT, old_rows, new_rows - 1)
        self._read()
        if new_rows > old_rows:
            self.endInsertRows()
        if new_rows and grid.columns:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(grid.columns) - 1)
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, new_rows - 1)

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.grid.rows) + (self.grid.add_row is not None)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.grid.columns)

    def field(self, index: Index) -> Field | None:
        exists = index.isValid() and index.row() < len(self.grid.rows)
        cell = self.grid.cell(index.row(), index.column()) if exists else None
        return cell if isinstance(cell, Field) else None

    def about(self, field: Field) -> str:
        """What is wrong with its value, or else what it means."""
        typical = "A typical figure: change it, or confirm it in the Inspector. " * field.is_typical
        return field.fault(self.project, self._diagnosis) or typical + field.help

    def can_revert(self, index: Index) -> bool:
        """The cell holds a typed value in place of one that would follow from elsewhere."""
        field = self.field(index)
        return bool(field and field.fallback and field.read(self.project) is not None)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Horizontal:
            return self.grid.columns[section]
        if section >= len(self.grid.rows):
            return "+"
        return self.grid.rows[section] if self._names_rows else str(section + 1)

    def name_rows(self, wanted: bool) -> None:
        """Puts the names into the row headers, for while their column is scrolled out of sight."""
        if self._names_rows != (wanted or self.grid.has_row_headers):
            self._names_rows = not self._names_rows
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, self.rowCount() - 1)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags, field = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable, self.field(index)
        if field and field.kind == "switch":
            return flags | Qt.ItemFlag.ItemIsUserCheckable
        return flags | Qt.ItemFlag.ItemIsEditable if field or index.row() >= len(self.grid.rows) else flags

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        return self._roles(index.row(), index.column()).get(role)

    def _describe(self, row: int, column: int) -> dict[int, Any]:
        muted = QGuiApplication.palette().placeholderText()
        if row >= len(self.grid.rows):
            return {Role.DisplayRole: "" if column else "Add…", Role.EditRole: "", Role.ForegroundRole: muted}
        field, project = self.grid.cell(row, column), self.project
        if isinstance(field, str):
            shade = None if field else QColor(128, 128, 128, 40)
            return {Role.DisplayRole: field, Role.EditRole: field, Role.BackgroundRole: shade}
        value, text = field.read(project), field.text(project)
        roles: dict[int, Any] = {Role.EditRole: text, Role.ToolTipRole: tooltip(self.about(field))}
        if field.kind == "switch":
            return roles | {Role.CheckStateRole: Qt.CheckState.Checked if value else Qt.CheckState.Unchecked}
        roles[Role.DisplayRole] = field.text(project, _DIGITS_SHOWN)
        if field.kind in ("number", "count"):
            roles[Role.TextAlignmentRole] = RIGHT
        if not text and (field.required or (field.fallback and project.rules.piping_cost)):
            roles[Role.BackgroundRole] = _NEEDED
        if field.fault(project, self._diagnosis):
            roles[Role.BackgroundRole] = _WRONG
        if field.is_typical:
            font = QFont()
            font.setItalic(True)
            roles[Role.FontRole] = font
        elif field.fallback:
            font = QFont()
            font.setBold(value is not None)
            font.setItalic(value is None)
            roles |= {Role.FontRole: font, Role.ForegroundRole: muted if value is None else None}
        return roles

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            value = "yes" if Qt.CheckState(value) == Qt.CheckState.Checked else "no"
        field = self.field(index)
        return self.enter(
            f"change {field.full_label}" if field else "add a row", [(index.row(), index.column(), value)]
        )

    def enter(self, title: str, entries: list[Entry]) -> bool:
        return self._document.try_edit(title, lambda project: entered(project, self._sheet, entries))

"""A row for each column of a table: what it is read as, in which unit, and with what outcome."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QComboBox, QLineEdit, QTableWidget, QTableWidgetItem

from wnstudio.files.spreadsheets.measures import FRACTION, measure_of, number_in, offered_units
from wnstudio.files.spreadsheets.survey.table import ROLES, Column, Table
from wnstudio.gui.widgets.text import tooltip
from wnstudio.project.numbers import NumberError, ends_of_range

_HEADINGS = {"Heading in the file": 290, "Read as": 190, "Contaminant": 110, "Unit": 135, "First values": 200}
_HEADING, _ROLE, _CONTAMINANT, _UNIT, _SAMPLE = range(len(_HEADINGS))
_SAMPLES = 3


class ColumnList(QTableWidget):
    corrected = Signal()

    def __init__(self) -> None:
        super().__init__(0, len(_HEADINGS))
        self.setAccessibleName("Columns of the table")
        self.setHorizontalHeaderLabels(list(_HEADINGS))
        for index, width in enumerate(_HEADINGS.values()):
            self.setColumnWidth(index, width)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 12)
        self.editors: list[ColumnEditors] = []

    def show_table(self, table: Table) -> None:
        self.setRowCount(0)
        self.setRowCount(len(table.columns))
        self.setVerticalHeaderLabels([table.sheet.column_label(column.index) for column in table.columns])
        self.editors = [ColumnEditors(column) for column in table.columns]
        for row, editors in enumerate(self.editors):
            editors.changed.connect(self.corrected)
            for index, widget in enumerate((editors.role, editors.contaminant, editors.unit), _ROLE):
                widget.setAccessibleName(f"{list(_HEADINGS)[index]}: {editors.column.heading}")
                widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
                widget.installEventFilter(self)
                self.setCellWidget(row, index, widget)

    def columns(self) -> tuple[Column, ...]:
        return tuple(editors.column for editors in self.editors)

    def show_samples(self, table: Table) -> None:
        for row, column in enumerate(table.columns):
            for index, text in (
                (_HEADING, column.heading or "(no heading)"),
                (_SAMPLE, _sample(table, column)),
            ):
                item = QTableWidgetItem(text)
                item.setToolTip(tooltip(text))
                if not column.key:
                    item.setForeground(self.palette().brush(QPalette.ColorRole.PlaceholderText))
                self.setItem(row, index, item)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # Scrolling through the list must not change a unit that passes under the pointer.
        if event.type() == QEvent.Type.Wheel and isinstance(watched, QComboBox):
            event.ignore()
            return True
        return super().eventFilter(watched, event)


class ColumnEditors(QObject):
    changed = Signal()

    def __init__(self, column: Column) -> None:
        super().__init__()
        self.column = column
        self.role, self.contaminant, self.unit = QComboBox(), QLineEdit(column.contaminant), QComboBox()
        self.role.addItem("(left out)", "")
        for key, role in ROLES.items():
            self.role.addItem(role.label, key)
        self.role.setMaxVisibleItems(24)
        self.role.setCurrentIndex(self.role.findData(column.key))
        self.contaminant.setFrame(False)
        self._offer()
        self.role.activated.connect(self._choose_role)
        self.unit.activated.connect(lambda: self._change(replace(self.column, unit=self.unit.currentData())))
        self.contaminant.textEdited.connect(
            lambda text: self._change(replace(self.column, contaminant=text.strip()))
        )

    def _choose_role(self) -> None:
        key = self.role.currentData()
        if key == self.column.key:
            return
        keeps_contaminant = key and ROLES[key].by_contaminant
        contaminant = self.contaminant.text().strip() if keeps_contaminant else ""
        # The unit stays, so that one which does not suit the new role is questioned.
        self._change(replace(self.column, key=key, contaminant=contaminant, remark=""))
        self._offer()

    def _change(self, column: Column) -> None:
        self.column = column
        self.changed.emit()

    def _offer(self) -> None:
        column, stored = self.column, self.column.stored_unit
        by_contaminant = bool(column.key) and ROLES[column.key].by_contaminant
        self.contaminant.setEnabled(by_contaminant)
        self.contaminant.setText(column.contaminant)
        self.contaminant.setPlaceholderText("not named" if by_contaminant else "")
        self.unit.clear()
        self.unit.setEnabled(column.holds_figures)
        if not column.holds_figures:
            return
        offered = offered_units(stored)
        if column.unit not in offered:
            known = measure_of(column.unit, stored)
            label = (column.unit if known else f"{column.unit} (unknown)") or f"{stored} (assumed)"
            self.unit.addItem(label, column.unit)
        for unit in offered:
            self.unit.addItem(unit or "none", unit)
        self.unit.setCurrentIndex(self.unit.findData(column.unit))


def _sample(table: Table, column: Column) -> str:
    """The first cells as they stand in the file, and as they are stored if that differs."""
    sheet = table.sheet
    rows = [row for row in table.rows if sheet.text(row, column.index)][:_SAMPLES]
    written = ";  ".join(sheet.text(row, column.index) for row in rows)
    measure = measure_of(column.unit, column.stored_unit)
    has_ranges = any(ends_of_range(sheet.text(row, column.index)) for row in rows)
    if not column.holds_figures or measure is None or (has_ranges and column.key == "temperature_c"):
        return written
    values = []
    for cell in (sheet.cell(row, column.index) for row in rows):
        try:
            values.append(f"{number_in(cell, column.stored_unit, measure, table.decimal_mark):.10g}")
        except NumberError:
            values.append("?")
    stored = ";  ".join(values)
    unit = "" if column.stored_unit == FRACTION else column.stored_unit
    return written if stored == written else f"{written}   →   {stored} {unit}"

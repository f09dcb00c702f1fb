"""The tabs of tables under an edited network."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStyleOptionViewItem, QTabWidget, QWidget

from wnstudio.gui.networks.editing import NetworkEditing
from wnstudio.gui.networks.figure_tables import units_table
from wnstudio.gui.networks.sheets import NetworkSheets
from wnstudio.gui.results.table_view import EMPTY, FigureTable
from wnstudio.gui.state.appraisals import Appraisal
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.tables.delegate import SheetDelegate
from wnstudio.gui.tables.sheet_model import RIGHT, Index
from wnstudio.gui.tables.sheet_view import SheetView
from wnstudio.gui.tables.sheets import Sheet
from wnstudio.gui.widgets.clipboard import pasted_block
from wnstudio.project.edits import EditRefused
from wnstudio.project.network_edits import Key

_AMOUNTS = ("Flow", "Share", "Duty")


class _Aligning(SheetDelegate):
    """Figures that cannot be typed are aligned like those that can."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        if not index.flags() & Qt.ItemFlag.ItemIsEditable and not option.text[:1].isalpha():
            option.displayAlignment = RIGHT


class _PartsView(SheetView):
    def __init__(self, workspace: Workspace, sheet: Sheet) -> None:
        super().__init__(workspace.document, workspace.diagnosis, sheet)
        self.verticalHeader().hide()
        self.setItemDelegate(_Aligning(self.sheet, self))
        self.paste_table: Callable[[], object] | None = None

    def paste(self) -> None:
        """A block with names in it is a whole table of flows, where one is taken."""
        try:
            block = pasted_block()
        except EditRefused:
            block = []
        has_names = any(len(row) > 1 and any(map(str.isalpha, row[0] + row[1])) for row in block)
        (self.paste_table if self.paste_table and has_names else super().paste)()

    def row_of(self, key: Key) -> int | None:
        grid = self.sheet.grid
        return next((row for row, label in enumerate(grid.rows) if grid.key and grid.key(label) == key), None)

    def amount_column(self) -> int:
        return next(n for n, title in enumerate(self.sheet.grid.columns) if title.startswith(_AMOUNTS))


class NetworkTables(QTabWidget):
    def __init__(self, workspace: Workspace, editing: NetworkEditing) -> None:
        super().__init__(documentMode=True)
        self._document, self._sheets = workspace.document, NetworkSheets(editing)
        self.pipes, self.branches, self.equipment = (
            _PartsView(workspace, sheet)
            for sheet in (self._sheets.pipes, self._sheets.branches, self._sheets.equipment)
        )
        self.units = FigureTable()
        tabs: dict[str, QWidget] = {"Pipes": self.pipes, "Heat streams": self.branches}
        for title, table in (tabs | {"Equipment": self.equipment, "Units": self.units}).items():
            self.addTab(table, title)
        self.parts = (self.pipes, self.branches, self.equipment)
        self._document.selection.changed.connect(self._follow_selection)
        self.units.row_chosen.connect(self._choose_unit)

    def present(self, appraisal: Appraisal | None) -> None:
        self._sheets.appraisal, project = appraisal, self._document.project
        for view in self.parts:
            view.sheet.outdate()
            view.refresh()
            view.resizeColumnToContents(0)
        self.setTabVisible(self.indexOf(self.branches), bool(project.heat_streams))
        self.units.present(
            units_table(project, appraisal.figures) if appraisal and appraisal.figures else EMPTY
        )

    def _follow_selection(self) -> None:
        for view in self.parts if not self._document.selection.keys else ():
            view.selectionModel().clear()

    def _choose_unit(self, row: int) -> None:
        if (name := self.units.figures.table.keys[row]) is not None:
            self._document.selection.choose(name)

    def reveal(self, key: Key, *, focus: bool = False) -> None:
        """Goes to its flow or duty, so that with the focus the user need only type."""
        for view in self.parts:
            if (row := view.row_of(key)) is not None:
                self.setCurrentWidget(view)
                view.setCurrentIndex(view.sheet.index(row, view.amount_column()))
                if focus:
                    view.setFocus()
                return
        if key in self.units.figures.table.keys:
            self.setCurrentWidget(self.units)
            self.units.mark_key(key)

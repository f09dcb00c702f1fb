"""What all tables share: their look, and copying."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTableView

from wnstudio.gui.widgets.clipboard import copy_block

_COLUMN_PADDING = 18


class CopyableTable(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setHighlightSections(False)

    def fit_columns(self, least: int = 64, most: int = 420) -> None:
        """From a sample of rows; Qt's own way asks Python for every role of every cell."""
        model, metrics = self.model(), self.fontMetrics()
        rows = range(min(model.rowCount(), 20))
        for column in range(model.columnCount()):
            texts = str(model.headerData(column, Qt.Orientation.Horizontal)).split("\n")
            texts += [model.index(row, column).data() or "" for row in rows]
            width = max(map(metrics.horizontalAdvance, texts)) + _COLUMN_PADDING
            self.setColumnWidth(column, min(max(width, least), most))

    def copy(self, *, with_headers: bool = False) -> None:
        model = self.model()
        cells = {
            (i.row(), i.column()): i.data(Qt.ItemDataRole.EditRole) or "" for i in self.selectedIndexes()
        }
        rows, columns = (sorted({cell[axis] for cell in cells}) for axis in (0, 1))
        block = [[cells.get((row, column), "") for column in columns] for row in rows]
        if with_headers:
            block.insert(
                0, [model.headerData(c, Qt.Orientation.Horizontal).replace("\n", " ") for c in columns]
            )
            if self.has_row_headers():
                names = ["", *(model.headerData(row, Qt.Orientation.Vertical) for row in rows)]
                block = [[name, *line] for name, line in zip(names, block, strict=True)]
        if cells:
            copy_block(block)

    def has_row_headers(self) -> bool:
        return False

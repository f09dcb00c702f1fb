"""What an import would give: its faults, or its notices and elements."""

from collections.abc import Sequence

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QTableWidget, QTableWidgetItem, QTabWidget

from wnstudio.files.spreadsheets import Imported
from wnstudio.project.elements import Element
from wnstudio.project.problems import InputError
from wnstudio.project.units import unit_label

_MESSAGES_SHOWN = 500


class Outcome(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.messages = QListWidget()
        self.messages.setWordWrap(True)
        self.messages.setIconSize(QSize(16, 16))
        self.messages.setSpacing(1)
        self.elements = QTableWidget()
        self.elements.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.elements.setTabKeyNavigation(False)
        self.elements.verticalHeader().hide()
        self.elements.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.addTab(self.messages, "Notes")
        self.addTab(self.elements, "Elements")

    def show_faults(self, error: InputError) -> None:
        faults = [text[:1].upper() + text[1:] for text in map(str, error.problems)]
        self._list("Faults", faults, QStyle.StandardPixmap.SP_MessageBoxCritical)
        self.setCurrentWidget(self.messages)
        self.setTabText(1, "Elements")
        self.setTabEnabled(1, False)

    def show_import(self, imported: Imported) -> None:
        self._list("Notes", imported.notices, QStyle.StandardPixmap.SP_MessageBoxInformation)
        rows = [_cells(element) for element in imported.project.elements]
        headings = list(dict.fromkeys(heading for row in rows for heading in row))
        self.elements.clear()
        self.elements.setRowCount(len(rows))
        self.elements.setColumnCount(len(headings))
        self.elements.setHorizontalHeaderLabels(headings)
        for number, row in enumerate(rows):
            for heading, text in row.items():
                self.elements.setItem(number, headings.index(heading), QTableWidgetItem(text))
        self.elements.resizeColumnsToContents()
        self.setTabText(1, f"Elements ({len(rows)})")
        self.setTabEnabled(1, True)

    def _list(self, title: str, texts: Sequence[str], symbol: QStyle.StandardPixmap) -> None:
        icon = self.style().standardIcon(symbol)
        self.messages.clear()
        for text in texts[:_MESSAGES_SHOWN]:
            self.messages.addItem(QListWidgetItem(icon, text))
        if len(texts) > _MESSAGES_SHOWN:
            self.messages.addItem(f"… and {len(texts) - _MESSAGES_SHOWN} more.")
        self.setTabText(0, f"{title} ({len(texts)})")


def _cells(element: Element) -> dict[str, str]:
    cells = {"Name": element.name, "Kind": element.title, "Plant": element.plant or "(shared)"}
    for spec in element.specs():
        value = getattr(element, spec.key)
        for contaminant, figure in value.items() if isinstance(value, dict) else [("", value)]:
            heading = f"{spec.label} {contaminant}".strip() + f"\n{unit_label(spec.unit)}"
            if isinstance(figure, str):
                cells["Kind"] = f"{spec.choices[figure]} stream"
            elif figure is not None and figure is not False:
                cells[heading] = "yes" if figure is True else f"{figure:.10g}"
    return cells

"""The balance around what is selected, and the limits that bind there."""

from PySide6.QtWidgets import QVBoxLayout

from wnstudio.drawing.tables import details
from wnstudio.gui.results.markup import Page, alert, paragraph, table_markup
from wnstudio.gui.results.panel import STALE, ResultPanel
from wnstudio.gui.state.selection import PlantKey
from wnstudio.gui.state.workspace import Workspace


class DetailsPanel(ResultPanel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.page = Page()
        font = self.page.font()
        font.setPointSizeF(0.88 * font.pointSizeF())
        self.page.setFont(font)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.page)
        self.document.selection.changed.connect(self.invalidate)

    def refresh(self) -> None:
        shown, key, theme = self.shown(), self.document.selection.only, self.workspace.looks.theme
        if shown is None:
            markup = paragraph(self.why_empty(), theme.muted)
        elif key is None or isinstance(key, PlantKey):
            markup = paragraph("Select a unit, a pipe or an exchanger to see its balance.", theme.muted)
        else:
            markup = "".join(table_markup(table, theme) for table in details(shown[0].project, shown[1], key))
        unused = paragraph("This design does not use what is selected.", theme.muted)
        self.page.present((alert(STALE) if self.document.is_stale else "") + (markup or unused))

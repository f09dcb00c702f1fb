"""The middle of the window: the canvas and the views of the result, with messages beneath."""

from PySide6.QtWidgets import QHBoxLayout, QTabWidget, QVBoxLayout, QWidget

from wnstudio.drawing.named_views import FLOWSHEET, PIPE_PLAN
from wnstudio.gui.canvas.input import InteractiveCanvas
from wnstudio.gui.canvas.palette import Palette
from wnstudio.gui.results.network_panel import NetworkPanel, ViewChoices
from wnstudio.gui.results.plots_panel import PlotsPanel
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.studies.page import StudiesPage
from wnstudio.gui.widgets.banner import Banner
from wnstudio.gui.widgets.zooming_view import ZoomingView


class WorkArea(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.canvas = InteractiveCanvas(workspace)
        self.tools = Palette(self.canvas, workspace.looks)
        self.site = QWidget()
        self.site.setFocusProxy(self.canvas)
        row = QHBoxLayout(self.site)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(self.tools)
        row.addWidget(self.canvas, 1)
        self.choices = ViewChoices()
        self.flowsheet = NetworkPanel(workspace, FLOWSHEET, self.choices)
        self.pipe_plan = NetworkPanel(workspace, PIPE_PLAN, self.choices)
        self.plots = PlotsPanel(workspace)
        self.studies = StudiesPage(workspace)
        self.tabs = QTabWidget(documentMode=True)
        pages = {"Site": self.site, FLOWSHEET: self.flowsheet, PIPE_PLAN: self.pipe_plan, "Plots": self.plots}
        for title, page in (pages | {"Studies": self.studies}).items():
            self.tabs.addTab(page, title)
        self.tabs.setCornerWidget(self.choices)
        self.choices.hide()
        # Beneath the views, so that the drawing does not jump when one appears.
        self.message, self.stale_notice = Banner(), Banner(closable=False)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.tabs, 1)
        layout.addWidget(self.stale_notice)
        layout.addWidget(self.message)
        self.tabs.currentChanged.connect(self._offer_choices)
        workspace.document.refused.connect(self.message.warn)
        workspace.document.remarked.connect(self.message.tell)
        workspace.document.changed.connect(self.message.hide)
        workspace.document.result_changed.connect(self._offer_choices)
        workspace.autosave.failed.connect(self.message.warn)
        self._document = workspace.document

    def show_page(self, page: QWidget) -> None:
        self.tabs.setCurrentWidget(page)
        page.setFocus()

    def drawing(self) -> InteractiveCanvas | ZoomingView:
        """The one that zoom commands mean."""
        page = self.tabs.currentWidget()
        if page is self.studies:
            return self.studies.case.view
        return page.view if isinstance(page, NetworkPanel) else self.canvas

    def _offer_choices(self) -> None:
        has_drawing = (
            isinstance(self.tabs.currentWidget(), NetworkPanel) and self._document.design is not None
        )
        self.choices.setVisible(has_drawing)

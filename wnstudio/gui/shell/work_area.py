"""The middle of the window: the canvas and the views of the result, with messages beneath."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QTabWidget, QToolButton, QVBoxLayout, QWidget

from wnstudio.drawing.named_views import FLOWSHEET, PIPE_PLAN
from wnstudio.gui.canvas.input import InteractiveCanvas
from wnstudio.gui.canvas.palette import Palette
from wnstudio.gui.networks.designs_page import DesignsPage
from wnstudio.gui.networks.page import NetworkPage
from wnstudio.gui.networks.today_page import TodayPage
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
        self.today, self.designs = TodayPage(workspace, self.choices), DesignsPage(workspace, self.choices)
        self.tabs = QTabWidget(documentMode=True)
        pages: dict[str, QWidget] = {
            "Site": self.site,
            self.today.name: self.today,
            FLOWSHEET: self.flowsheet,
            PIPE_PLAN: self.pipe_plan,
            "Plots": self.plots,
            self.designs.name: self.designs,
            "Studies": self.studies,
        }
        for title, page in pages.items():
            self.tabs.addTab(page, title)
        self.edit_button = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._corner = QWidget()
        corner = QHBoxLayout(self._corner)
        corner.setContentsMargins(0, 0, 0, 0)
        corner.addWidget(self.edit_button)
        corner.addWidget(self.choices)
        self.tabs.setCornerWidget(self._corner)
        self._corner.hide()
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

    @property
    def stands_alone(self) -> bool:
        """Whether the page in front is about another network than the solver's design."""
        return self.tabs.currentWidget() in (self.today, self.designs, self.studies)

    def drawing(self) -> InteractiveCanvas | ZoomingView:
        """The one that zoom commands mean."""
        page = self.tabs.currentWidget()
        if page is self.studies:
            return self.studies.case.view
        return page.view if isinstance(page, NetworkPanel | NetworkPage) else self.canvas

    def _offer_choices(self) -> None:
        page = self.tabs.currentWidget()
        has_design = isinstance(page, NetworkPanel) and self._document.design is not None
        self.edit_button.setVisible(has_design)
        self._corner.setVisible(has_design or isinstance(page, NetworkPage))

"""The plots of the chosen design. The cost history follows a running solve."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QStackedWidget, QTabBar, QVBoxLayout

from wnstudio.drawing.named_views import COST_HISTORY, PLOTS, fill_plot, new_plot
from wnstudio.drawing.tables.comparison import uses_water
from wnstudio.gui.results.panel import ResultPanel
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.widgets.text import plain_label
from wnstudio.network.result import Progress

if TYPE_CHECKING:
    from wnstudio.drawing.plots import Plot

_REFRESH_DELAY_MS = 250
_OF_WATER = ("Sankey", "Water composites")


class PlotsPanel(ResultPanel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, _REFRESH_DELAY_MS)
        self.plots: dict[str, Plot] = {}
        self._progress: Progress | None = None
        self.tabs, self._stack = QTabBar(expanding=False, drawBase=False), QStackedWidget()
        for name in PLOTS:
            self.tabs.addTab(name)
        self._message = plain_label(muted=True, scale=1.2)
        self._message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack.addWidget(self._message)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 2, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.tabs)
        layout.addWidget(self._stack)
        self.setFocusProxy(self.tabs)
        self.tabs.currentChanged.connect(self.refresh)
        workspace.solver.progressed.connect(self._follow_progress)

    @property
    def name(self) -> str:
        return PLOTS[self.tabs.currentIndex()]

    def _follow_progress(self, progress: Progress) -> None:
        self._progress = progress
        if self.name == COST_HISTORY:
            self.invalidate()

    def _offer_tabs(self, has_water: bool) -> None:
        with QSignalBlocker(self.tabs):
            if not has_water and self.name in _OF_WATER:
                self.tabs.setCurrentIndex(next(n for n, name in enumerate(PLOTS) if name not in _OF_WATER))
            for index in map(PLOTS.index, _OF_WATER):
                if self.tabs.isTabVisible(index) != has_water:
                    self.tabs.setTabVisible(index, has_water)

    def refresh(self) -> None:
        shown = self.shown()
        if shown is None:
            self._message.setText(self.why_empty())
            self._stack.setCurrentWidget(self._message)
            return
        result, design = shown
        self._offer_tabs(uses_water(result.project))
        if self.workspace.solver.is_running and (live := self._progress) and live.history:
            result = replace(result, history=live.history, lower_bound=live.lower_bound, seconds=live.seconds)
        if self.name not in self.plots:
            self.plots[self.name] = new_plot(self.name)
            self._stack.addWidget(self.plots[self.name])
        plot = self.plots[self.name]
        if plot.theme != self.workspace.looks.theme:
            plot.set_theme(self.workspace.looks.theme)
        fill_plot(plot, result, design)
        self._stack.setCurrentWidget(plot)

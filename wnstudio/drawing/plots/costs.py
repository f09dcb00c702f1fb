"""Plots of money."""

from collections.abc import Sequence
from dataclasses import asdict

import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from wnstudio.drawing.plots.plot import DesignPlot, Plot
from wnstudio.drawing.tables.table import MONEY, format_money
from wnstudio.drawing.text import text_width
from wnstudio.network.costs import COST_LABELS
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project
from wnstudio.project.units import unit_label


class CostChart(DesignPlot):
    def draw_design(self, project: Project, verified: VerifiedDesign) -> None:
        costs = sorted((cost, COST_LABELS[key]) for key, cost in asdict(verified.costs).items() if cost)
        if not costs:
            self.say("The design costs nothing.")
            return
        panel = self.add_panel(f"Cost ({project.display_units.measure(MONEY).label})", "")
        amounts, largest = [cost for cost, _ in costs], costs[-1][0]
        bars = pg.BarGraphItem(
            x0=0, y=range(len(costs)), height=0.62, width=amounts, brush=self.theme.accent, pen=pg.mkPen(None)
        )
        panel.item.addItem(bars)
        names = panel.item.getAxis("left")
        names.setTicks([[(row, label) for row, (_, label) in enumerate(costs)]])
        names.setWidth(max(text_width(label) for _, label in costs) + 14)
        panel.item.getAxis("bottom").setTickDensity(0.7)
        for row, cost in enumerate(amounts):
            text = f"{format_money(cost)} ({cost / verified.total_annual_cost:.1%})"
            if cost > largest / 2:
                panel.note(cost, row, text, (1, 0.5), self.theme.background)
            else:
                panel.note(cost, row, text, (0, 0.5))
        panel.item.setRange(xRange=(0, 1.1 * largest), yRange=(-0.6, len(costs) - 0.4), padding=0)


class CostHistory(Plot):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._history: Sequence[tuple[float, float]] = ()
        self._bound: float | None = None
        self._seconds, self._currency = 0.0, ""

    def show_history(
        self,
        history: Sequence[tuple[float, float]],
        lower_bound: float | None,
        seconds: float = 0.0,
        currency: str = "",
    ) -> None:
        """The last cost is drawn on to `seconds`."""
        self._history, self._bound, self._seconds, self._currency = history, lower_bound, seconds, currency
        self._changed()

    def draw(self) -> None:
        if not self._history:
            self.say("No design has been found yet.")
            return
        panel = self.add_panel("Time (s)", f"Best cost ({unit_label(MONEY, self._currency)})")
        panel.legend_offset = (-8, 2)
        best = self._history[-1][1]
        end = max(self._seconds, 1.05 * self._history[-1][0], 0.1)
        untils = [*(seconds for seconds, _ in self._history[1:]), end]
        steps = [
            (x, cost)
            for (since, cost), until in zip(self._history, untils, strict=True)
            for x in (since, until)
        ]
        panel.line(steps, self.theme.accent, name=f"Best: {format_money(best)}")
        # The first designs can cost many times the last, and would flatten all that follows.
        # But the scale reaches the cost at half time, or a long descent would leave the plot empty.
        halfway = min(
            (cost for since, cost in self._history if since <= end / 2), default=self._history[0][1]
        )
        shown = [best, halfway, min(max(self._history[0][1], 1.02 * best), 1.5 * best)]
        if self._bound is not None:
            name = f"Proven lower bound: {format_money(self._bound)}"
            panel.line(
                [(0, self._bound), (end, self._bound)], self.theme.muted, name=name, is_dashed=True, width=1
            )
            shown.append(self._bound)
        panel.item.getAxis("left").setWidth(text_width(format_money(max(10 * best, 1000))) + 26)
        panel.frame([0, end], shown, headroom=0.25)

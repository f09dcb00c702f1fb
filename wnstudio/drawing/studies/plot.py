"""The plot of a study: bars of cost for named cases, curves for swept ones."""

import math
from dataclasses import asdict
from itertools import pairwise
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Signal
from PySide6.QtWidgets import QWidget

from wnstudio.drawing.plots.plot import Panel, Plot
from wnstudio.drawing.studies import words
from wnstudio.drawing.style import plant_colour, ramp_colour
from wnstudio.drawing.tables.table import MONEY, format_money
from wnstudio.drawing.text import elided, text_width
from wnstudio.network.costs import COST_LABELS
from wnstudio.network.study import Study
from wnstudio.network.study_plans import SITE_CASES
from wnstudio.network.study_simplicity import part_count
from wnstudio.project.units import MONEY_ONCE

_REACH_PX = 12
_BAR = 0.62
_MOST_TICKS = 16
_LABEL_SHARE = 0.035
"""A label closer to the last than this share of the plot's width goes beneath its point."""
_WIDEST_NAME = 260
_MOST_LINES_NAMED = 8
_MOST_LABELLED_POINTS = 60
Bar = tuple[str, list[int]]
"""A title, and the cases whose costs it sums."""


class StudyPlot(Plot):
    case_clicked = Signal(int)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._study: Study | None = None
        self._targets: dict[int, QRectF] = {}
        """Where each case is drawn, in the axes' units."""
        self.canvas.scene().sigMouseClicked.connect(self._click)

    def show_study(self, study: Study) -> None:
        self._study = study
        self._changed()

    def area_of(self, number: int) -> QRectF:
        """Where a click means this case, in the scene."""
        box, target = self.panels[0].item.getViewBox(), self._targets[number]
        area = QRectF(box.mapViewToScene(target.topLeft()), box.mapViewToScene(target.bottomRight()))
        reach = 0 if target.height() else _REACH_PX
        return area.normalized().adjusted(-reach, -reach, reach, reach)

    def _click(self, event: Any) -> None:
        at: QPointF = event.scenePos()
        hit = {n: area for n in self._targets if (area := self.area_of(n)).contains(at)}
        if hit:
            self.case_clicked.emit(min(hit, key=lambda n: (hit[n].center() - at).manhattanLength()))

    def draw(self) -> None:
        study, self._targets = self._study, {}
        self._empty()  # bars and curves set up their axes differently
        if study is None or not any(case.best for case in study.cases):
            self.say("No case has a design." if study and study.is_finished else "No design yet.")
        elif study.is_curve:
            self._draw_curves(study)
        else:
            self._draw_bars(study)

    def _cost_title(self, study: Study) -> str:
        title = "Saving" if study.kind == "investment" else words.cost_title(study)
        return f"{title} ({study.base.display_units.measure(MONEY).label})"

    def _draw_bars(self, study: Study) -> None:
        bars: list[Bar] = [(title, [number]) for number, title in enumerate(words.case_titles(study))]
        if study.kind == "interplant":
            alone = list(range(SITE_CASES, len(bars)))
            bars = [*bars[SITE_CASES:], ("All plants alone, summed", alone), *bars[:SITE_CASES]]
        panel = self.add_panel(self._cost_title(study), "")
        totals = [self._draw_bar(panel, study, -row, numbers) for row, (_, numbers) in enumerate(bars)]
        widest = 1.14 * (max(totals) or 1.0)
        for row, (_, numbers) in enumerate(bars):
            if len(numbers) == 1:
                self._targets[numbers[0]] = QRectF(0, -row - _BAR / 2, widest, _BAR)
        titles = [elided(title, _WIDEST_NAME) for title, _ in bars]
        names = panel.item.getAxis("left")
        names.setTicks([[(-row, title) for row, title in enumerate(titles)]])
        names.setWidth(max(map(text_width, titles)) + 14)
        panel.item.getAxis("bottom").setTickDensity(0.7)
        for index, (key, label) in enumerate(COST_LABELS.items()):
            if any(case.best and getattr(case.best.costs, key) for case in study.cases):
                panel.key(pg.ScatterPlotItem(symbol="s", size=11, brush=plant_colour(index), pen=None), label)
        panel.set_key_aside()
        panel.item.setRange(xRange=(0, widest), yRange=(0.4 - len(bars), 0.6), padding=0)

    def _draw_bar(self, panel: Panel, study: Study, y: int, numbers: list[int]) -> float:
        cases = [study.cases[number] for number in numbers]
        if lacking := next((case for case in cases if case.best is None), None):
            colour = self.theme.warning if lacking.result else self.theme.muted
            said = words.outcome(study, lacking)
            panel.note(
                0,
                y,
                elided(said, 2 * _WIDEST_NAME) if study.subject else said.partition(". ")[0],
                (0, 0.5),
                colour,
            )
            return 0.0
        left, edge = 0.0, pg.mkPen(self.theme.background)
        for index, key in enumerate(COST_LABELS):
            if cost := sum(asdict(case.best.costs)[key] for case in cases if case.best):
                look = {"brush": plant_colour(index), "pen": edge}
                panel.item.addItem(pg.BarGraphItem(x0=[left], y=[y], height=_BAR, width=[cost], **look))
                left += cost
        panel.note(left, y, format_money(left), (0, 0.5))
        return left

    def _draw_curves(self, study: Study) -> None:
        title, xs = _abscissa(study)
        panel, others = self.add_panel(title, self._cost_title(study)), words.swept(study)[1:]
        marks_changes = not study.has_points  # where every step is one
        ys = words.savings_per_y(study) if study.kind == "investment" else [case.cost for case in study.cases]
        costs = [y for y in ys if y is not None]
        x_range, y_range = _padded(list(xs.values()), 0.04), _padded(costs, 0.3 if study.has_points else 0.14)
        floor = y_range[0] + 0.03 * (y_range[1] - y_range[0])
        for number, (case, y) in enumerate(zip(study.cases, ys, strict=True)):
            if case.result and number in xs:
                self._targets[number] = QRectF(xs[number], floor if y is None else y, 0, 0)
        curves, names = words.curves(study), words.network_names(study)
        if study.kind == "investment":
            paybacks = words.paybacks_y(study)
            names = [
                f"{name}: {words.years(y)}" if y else name for name, y in zip(names, paybacks, strict=True)
            ]
        for index, curve in enumerate(curves):
            colour = (
                ramp_colour(self.theme, index / (len(curves) - 1)).name() if curves[1:] else self.theme.accent
            )
            self._draw_curve(
                panel, [(number, name) for number in curve if (name := names[number])], colour, marks_changes
            )
            if others and index % -(-len(curves) // _MOST_LINES_NAMED) == 0:
                value = words.value_text(others[0][1], study.cases[curve[0]].values[1])
                name = f"{elided(others[0][0].label, _WIDEST_NAME)} = {value}"
                panel.key(pg.PlotCurveItem(pen=pg.mkPen(colour, width=2)), name)
        if study.kind == "simplicity":
            step = max(1, math.ceil((x_range[1] - x_range[0]) / _MOST_TICKS))
            panel.item.getAxis("bottom").setTickSpacing(levels=[(step, 0)])  # counts are whole numbers
        elif marks_changes and len(set(filter(None, names))) > 1:
            panel.line([], self.theme.muted, name="The structure changes", is_dashed=True)
        if failed := [number for number in self._targets if names[number] is None]:
            panel.key(self._mark(panel, failed, "x", self.theme.warning), "No design")
        panel.set_key_aside()
        panel.item.getAxis("left").setWidth(text_width(format_money(max(10 * max(costs), 1000))) + 26)
        panel.item.setRange(xRange=x_range, yRange=y_range, padding=0)

    def _draw_curve(
        self, panel: Panel, solved: list[tuple[int, str]], colour: str, marks_changes: bool
    ) -> None:
        points = {number: (self._targets[number].x(), self._targets[number].y()) for number, _ in solved}
        for (a, before), (b, after) in pairwise(solved):
            panel.line([points[a], points[b]], colour, is_dashed=marks_changes and before != after)
        self._mark(panel, list(points), "o", colour)
        xs = [target.x() for target in self._targets.values()]
        if self._study and self._study.kind == "investment":
            self._label_rising(panel, [(points[number], name) for number, name in solved], max(xs) - min(xs))
            return
        crowded, last_above = _LABEL_SHARE * (max(xs) - min(xs)), -math.inf
        for index, (number, name) in enumerate(solved):
            is_new = index == 0 or solved[index - 1][1] != name
            if is_new and len(self._targets) <= _MOST_LABELLED_POINTS:
                is_above = abs(points[number][0] - last_above) >= crowded
                last_above = points[number][0] if is_above else last_above
                panel.note(*points[number], name, (0.5, 1.15 if is_above else -0.15))

    def _label_rising(
        self, panel: Panel, labels: list[tuple[tuple[float, float], str]], width: float
    ) -> None:
        """Beside a rising curve there is room below on the right, and above on the left."""
        last_below = -math.inf
        for (x, y), name in labels:
            is_below = x - last_below > 2 * _LABEL_SHARE * width and x - labels[0][0][0] < 0.9 * width
            last_below = x if is_below else last_below
            panel.note(x, y, name, (0, -0.05) if is_below else (0.9, 1.15))

    def _mark(self, panel: Panel, numbers: list[int], symbol: str, colour: str) -> Any:
        places = [self._targets[number] for number in numbers]
        look = {"symbol": symbol, "size": 9, "brush": colour, "pen": pg.mkPen(None), "antialias": True}
        marks = pg.ScatterPlotItem([at.x() for at in places], [at.y() for at in places], **look)
        panel.item.addItem(marks)
        return marks


def _abscissa(study: Study) -> tuple[str, dict[int, float]]:
    """The title of a curve's horizontal axis, and where each case lies on it."""
    cases = list(enumerate(study.cases))
    if study.kind == "simplicity":
        return "Number of pipes and exchangers", {n: part_count(case.best) for n, case in cases if case.best}
    if study.kind == "investment":
        title = f"Investment ({study.base.display_units.measure(MONEY_ONCE).label}), with its payback"
        return title, {n: case.best.investment or 0.0 for n, case in cases if case.best}
    (parameter, measure), is_water = words.swept(study)[0], study.kind == "water"
    label = "Freshwater" if is_water else parameter.label
    return f"{label} ({measure.label})" if measure.label else label, {
        number: measure.shown(case.best.freshwater_t_h if is_water and case.best else case.values[0])
        for number, case in cases
        if case.best or case.values
    }


def _padded(values: list[float], share: float) -> tuple[float, float]:
    low, high = min(values), max(values)
    # Differences of rounding must not fill the plot.
    margin = share * (max(high - low, 0.02 * abs(high)) or 1.0)
    return low - margin, high + margin

"""What all plots share: the theme, the font, plain text, and painting as vectors."""

import html
import math
from collections.abc import Callable, Sequence
from typing import Any

import pyqtgraph as pg

# pyqtgraph takes whichever Qt binding is loaded already.
import PySide6.QtWidgets  # noqa: F401
from PySide6.QtCore import QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QResizeEvent
from PySide6.QtWidgets import QFrame, QGraphicsItem, QGraphicsWidget, QScrollArea, QSizePolicy, QWidget

from wnstudio.drawing.fonts import FAMILY, drawing_font
from wnstudio.drawing.style import LIGHT, Theme
from wnstudio.drawing.tables.table import decimals_for, format_number
from wnstudio.drawing.text import BOLD, LABEL_SIZE, elided, text_width
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project

Points = Sequence[tuple[float, float]]
Painter = Callable[[QPainter, QRectF], None]
_MARGINS = QSizeF(20, 20)
_SMALLEST_PANEL = QSize(250, 170)


def _as_html(text: str, colour: str, bold: bool = False) -> str:
    """pyqtgraph reads its titles as HTML, so the user's text is escaped."""
    style = f"font-family: '{FAMILY}'; font-size: {LABEL_SIZE}px; color: {colour}; white-space: pre"
    return f'<span style="{style}; font-weight: {700 if bold else 400}">{html.escape(text)}</span>'


def _tick_texts(values: Sequence[float], scale: float, spacing: float) -> list[str]:
    return [format_number(round(value, decimals_for(spacing, 4))) for value in values]


class Panel:
    """One pair of axes."""

    def __init__(self, item: Any, theme: Theme, title: str, x_title: str, y_title: str) -> None:
        self.item, self.theme = item, theme
        self.legend_offset = (8, 2)
        """From the top left corner; a negative x counts from the right."""
        if item.legend:
            item.legend.clear()
        item.clear()
        item.setMouseEnabled(False, False)
        item.hideButtons()
        if title:
            item.setTitle(_as_html(title, theme.ink, bold=True))
            item.titleLabel.item.setFont(drawing_font(LABEL_SIZE))
        for side, text in (("bottom", x_title), ("left", y_title)):
            axis = item.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(
                tickFont=drawing_font(LABEL_SIZE), maxTickLevel=0, tickLength=4, hideOverlappingLabels=False
            )
            axis.setTickDensity(1.3)
            axis.setPen(theme.muted)
            axis.setTextPen(theme.muted)
            axis.tickStrings = _tick_texts
            axis.label.setFont(drawing_font(LABEL_SIZE))
            if text:
                axis.setLabel(_as_html(text, theme.muted))
        item.getAxis("left").setWidth(58)
        item.getAxis("bottom").setHeight(38)

    def line(
        self, points: Points, colour: str, *, name: str = "", is_dashed: bool = False, width: float = 2
    ) -> None:
        style = Qt.PenStyle.DashLine if is_dashed else Qt.PenStyle.SolidLine
        xs, ys = [x for x, _ in points], [y for _, y in points]
        curve = pg.PlotCurveItem(xs, ys, pen=pg.mkPen(colour, width=width, style=style), antialias=True)
        curve.setSegmentedLineMode("off")
        self.item.addItem(curve)
        if name:
            self.key(curve, name)

    def key(self, sample: Any, name: str) -> None:
        """Adds an entry to the legend."""
        legend = self.item.addLegend(offset=self.legend_offset, verSpacing=-6)
        legend.addItem(sample, _as_html(name, self.theme.ink))
        legend.items[-1][1].item.setFont(drawing_font(LABEL_SIZE))
        legend.setEnabled(False)

    def set_key_aside(self) -> None:
        """To the right of the axes, where it can cover nothing."""
        if legend := self.item.legend:
            widest = max(text_width(label.item.toPlainText()) for _, label in legend.items)
            self.item.layout.setContentsMargins(1, 1, widest + 60, 1)
            legend.setParentItem(self.item)  # the axes would clip it
            legend.anchor(itemPos=(1, 0), parentPos=(1, 0), offset=(0, 0))

    def note(self, x: float, y: float, text: str, anchor: tuple[float, float], colour: str = "") -> None:
        label = pg.TextItem(text, colour or self.theme.ink, anchor=anchor)
        label.setFont(drawing_font(LABEL_SIZE))
        label.setPos(x, y)
        self.item.addItem(label, ignoreBounds=True)

    def frame(self, xs: Sequence[float], ys: Sequence[float], headroom: float = 0.08) -> None:
        """Shows these values, with some room above."""
        low, high = min(ys), max(ys)
        span = high - low or abs(high) or 1.0
        if high < 0.01:
            self.item.getAxis("left").setWidth(84)  # the ticks of a trace have many decimals
        bottom = low if low == 0 else low - 0.1 * span
        self.item.setRange(
            xRange=(min(xs), max(xs) * 1.03 or 1), yRange=(bottom, high + headroom * span), padding=0
        )


class Plot(QScrollArea):
    """A grid of panels, which scrolls where they would get too small."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.theme = LIGHT
        self.panels: list[Panel] = []
        self.canvas = pg.GraphicsLayoutWidget()
        self.canvas.setAntialiasing(True)
        self.canvas.setBackground(self.theme.background)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidgetResizable(True)
        self.setWidget(self.canvas)
        self._columns, self._count = 1, 1
        self._axes: list[Any] = []
        self._is_stale = False

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.canvas.setBackground(theme.background)
        self._changed()

    def draw(self) -> None:
        """Adds the panels."""
        raise NotImplementedError

    def _changed(self) -> None:
        # A plot in a hidden tab costs nothing until it is shown.
        self._is_stale = True
        if self.isVisible():
            self.refresh()

    def refresh(self) -> None:
        if self._is_stale:
            self._is_stale = False
            self.panels = []
            self.draw()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._columns_for(self._count) != self._columns:
            self._changed()

    def _columns_for(self, count: int) -> int:
        most = max(1, self.width() // _SMALLEST_PANEL.width())
        return math.ceil(count / math.ceil(count / most))

    def add_panel(self, x_title: str, y_title: str, title: str = "", of: int = 1) -> Panel:
        """The next of so many panels."""
        columns = self._columns_for(of)
        # Axes are slow to build, so they are kept while the grid stays the same.
        if (of, columns) != (self._count, self._columns) or not self._axes:
            self._empty()
            self._count, self._columns = of, columns
            self._axes = [
                self.canvas.addPlot(*divmod(number, columns), enableMenu=False) for number in range(of)
            ]
        rows = math.ceil(of / self._columns)
        self.canvas.setMinimumHeight(rows * _SMALLEST_PANEL.height() if rows > 1 else 0)
        title = elided(title, self.width() / self._columns - 80, BOLD)
        self.panels.append(Panel(self._axes[len(self.panels)], self.theme, title, x_title, y_title))
        return self.panels[-1]

    def _empty(self) -> None:
        self.canvas.clear()
        self.canvas.setMinimumSize(0, 0)
        self._axes = []

    def say(self, message: str) -> None:
        """In place of a plot."""
        self._empty()
        self.canvas.addLabel(_as_html(message, self.theme.muted)).item.setFont(drawing_font(LABEL_SIZE))

    def picture_size(self) -> QSize:
        self.refresh()
        return self.size().expandedTo(self.canvas.minimumSize())

    def paint_into(self, painter: QPainter, target: QRectF) -> None:
        size = self.picture_size()
        source, before = QRectF(0, 0, size.width(), size.height()), self.canvas.ci.geometry()
        self.canvas.ci.setGeometry(source)
        for layout in (self.canvas.ci.layout, *(panel.item.layout for panel in self.panels)):
            layout.activate()
        scene = self.canvas.scene()
        scene.prepareForPaint()
        exporting = [item for item in scene.items() if hasattr(item, "setExportMode")]
        for item in scene.items():
            item.setCacheMode(QGraphicsItem.CacheMode.NoCache)
        for item in exporting:
            item.setExportMode(True, {"antialias": True, "painter": painter})
        painter.fillRect(target, QColor(self.theme.background))
        scene.render(painter, target, source)
        for item in exporting:
            item.setExportMode(False)
        self.canvas.ci.setGeometry(before)


class _Painting(QGraphicsWidget):
    def __init__(self, draw: Painter) -> None:
        super().__init__()
        self._draw = draw
        self.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def paint(self, painter: QPainter, option: Any, widget: QWidget | None = None) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw(painter, self.rect())


class PaintedPlot(Plot):
    """A diagram with no axes, which a function paints alike on screen and on paper."""

    def present(self, draw: Painter, least: QSizeF) -> None:
        """It scrolls where it has less room than `least`."""
        self._empty()
        self.canvas.addItem(_Painting(draw))
        self.canvas.setMinimumSize((least + _MARGINS).toSize())


class DesignPlot(Plot):
    only: Sequence[str] | None = None
    """In a plot with a panel for each exchanger or contaminant: those to show. None for all."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._shown: tuple[Project, VerifiedDesign] | None = None

    def show_design(self, project: Project, verified: VerifiedDesign) -> None:
        self._shown = (project, verified)
        self._changed()

    def draw(self) -> None:
        if self._shown:
            self.draw_design(*self._shown)

    def draw_design(self, project: Project, verified: VerifiedDesign) -> None:
        raise NotImplementedError

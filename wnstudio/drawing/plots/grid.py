"""The grid diagram of the exchangers."""

from collections.abc import Mapping
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from wnstudio.drawing.plots.grid_layout import Grid, GridMaker, Line, Side
from wnstudio.drawing.plots.heat import NO_HEAT
from wnstudio.drawing.plots.plot import DesignPlot, PaintedPlot
from wnstudio.drawing.style import Theme
from wnstudio.drawing.tables.table import decimals_for, format_number, format_quantity
from wnstudio.drawing.text import Style, elided, paint_text, text_width
from wnstudio.network.interplant import node_plants
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project

_TEXT, _STRONG = Style(10), Style(10, bold=True)
_LABELS, _END, _COLUMN, _ROW, _KEY = 176.0, 22.0, 66.0, 35.0, 30.0
_WIDEST_COLUMN, _TALLEST_ROW = 130.0, 56.0
_RADIUS = 9.0


def grid_size(grid: Grid) -> QSizeF:
    """The least that it needs."""
    columns, rows = grid.shape
    return QSizeF(max(540, _LABELS + 2 * _END + _COLUMN * columns), _ROW * rows + _KEY + 4)


def grid_sheets(project: Project, verified: VerifiedDesign, room: QSizeF) -> list[Grid]:
    columns, rows = (room.width() - _LABELS - 2 * _END) / _COLUMN, (room.height() - _KEY - 4) / _ROW
    return GridMaker(verified).sheets(int(columns), int(rows), node_plants(project, verified))


def paint_grid(painter: QPainter, rect: QRectF, project: Project, grid: Grid, theme: Theme) -> None:
    _GridPainter(project, grid, rect, theme).paint(painter)


def _paint_arrow(painter: QPainter, tip: QPointF, way: QPointF) -> None:
    back, aside = tip - way * 9, QPointF(way.y(), way.x()) * 4
    painter.drawPolygon(QPolygonF([tip, back + aside, back - aside]))


class _GridPainter:
    def __init__(self, project: Project, grid: Grid, rect: QRectF, theme: Theme) -> None:
        self._project, self._units, self._grid, self._theme = project, project.display_units, grid, theme
        columns, rows = grid.shape
        widest = 7 + max(max(map(text_width, self._names(line), (_STRONG, _TEXT))) for line in grid.lines)
        self._labels = max(_LABELS, min(widest, rect.width() - 2 * _END - _COLUMN * max(columns, 3)))
        self._step = min(_WIDEST_COLUMN, (rect.width() - self._labels - 2 * _END) / columns)
        self._pitch = min(_TALLEST_ROW, (rect.height() - _KEY - 4) / rows)
        self._left, self._top = rect.left(), rect.top()
        self._start = rect.left() + self._labels
        self._end = min(rect.right(), self._start + 2 * _END + self._step * max(columns, 3))
        self._foot = rect.top() + self._pitch * rows + 8
        self.centres: Mapping[str, QPointF] = {
            side.node: self._point(grid.columns[side.transfer.name], number)
            for line, first in zip(grid.lines, grid.first_rows, strict=False)
            for number, row in enumerate(line.rows, first)
            for side in row
        }

    def _point(self, column: float, row: int) -> QPointF:
        columns = self._grid.shape[0]
        x = (self._start + self._end) / 2 + self._step * (column - (columns - 1) / 2)
        x = self._start if column == -1 else self._end if column == columns else x
        return QPointF(x, self._top + self._pitch * (row + 0.45))

    def paint(self, painter: QPainter) -> None:
        grid = self._grid
        sides = [side for line in grid.lines for row in line.rows for side in row]
        for line, courses, first in zip(grid.lines, grid.courses, grid.first_rows, strict=False):
            self._paint_line(
                painter, line, [[self._point(x, first + y) for x, y in each] for each in courses]
            )
            self._paint_name(painter, line)
            self._paint_temperatures(painter, line)
        painter.setPen(QPen(QColor(self._theme.ink), 1.1))
        for side in sides:
            if side.is_hot and side.transfer.kind == "exchanger":
                painter.drawLine(self.centres[side.node], self.centres[f"{side.transfer.name}.cold"])
        for side in sides:
            self._paint_side(painter, side)
        served: dict[str, list[str]] = {}
        for item in (side.transfer for side in sides):
            for utility in (
                end.name for end in (item.hot, item.cold) if end.medium == "utility" and end.name
            ):
                served.setdefault(utility, []).append(item.name)
        key = (
            f"Temperatures in {self._units.temperature}, duties in {self._units.power}."
            + " Water is named by its main origin and destination." * any(not side.stream for side in sides),
            " ".join(f"{utility}: {', '.join(names)}." for utility, names in served.items()),
        )
        for number, text in enumerate(key):
            fitted = elided(text, self._end - self._left, _TEXT)
            paint_text(painter, self._left, self._foot + 12 * number, fitted, self._theme.muted, _TEXT)

    def _colour(self, line: Line) -> QColor:
        return QColor(self._theme.hot if line.first.is_hot else self._theme.cold)

    def _paint_line(self, painter: QPainter, line: Line, courses: list[list[QPointF]]) -> None:
        way = QPointF(1 if line.first.is_hot else -1, 0)
        end = QPointF(self._end if line.first.is_hot else self._start, self.centres[line.first.node].y())
        painter.setPen(QPen(self._colour(line), 1.7))
        for course in courses:
            painter.drawPolyline(QPolygonF([end - way * 6 if point == end else point for point in course]))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(self._colour(line))
        _paint_arrow(painter, end, way)
        for a, b in (pair for course in courses for pair in pairwise(course)):
            if a.y() != b.y():
                _paint_arrow(painter, b, QPointF(0, 0.8 if b.y() > a.y() else -0.8))

    def _names(self, line: Line) -> tuple[str, str]:
        if stream := next((s for s in self._project.heat_streams if s.name == line.first.stream), None):
            ends = dict.fromkeys(self._degrees(each or 0.0) for each in (stream.inlet_c, stream.outlet_c))
            duty = format_quantity(self._units, stream.duty_kw or 0.0, "kW")
            span = f"{' → '.join(ends)} {self._units.temperature}"
            title, detail = (
                stream.name + " (part)" * (not line.is_whole),
                f"{span}, {'up to ' * stream.optional}{duty}",
            )
        else:
            flows = sorted(self._units.measure("t/h").shown(side.amount) for side in line.rows[0])
            span = "–".join(
                dict.fromkeys(format_number(f, decimals_for(f, 3)) for f in (flows[0], flows[-1]))
            )
            title, detail = line.ends[0], f"{span} {self._units.flow} to {line.ends[1]}"
        return title, detail

    def _paint_name(self, painter: QPainter, line: Line) -> None:
        (title, detail), y, width = self._names(line), self.centres[line.first.node].y(), self._labels - 6
        paint_text(painter, self._left, y - 12, elided(title, width, _STRONG), self._theme.ink, _STRONG)
        paint_text(painter, self._left, y, elided(detail, width, _TEXT), self._theme.muted, _TEXT)
        for row in line.rows[1:]:
            y = self.centres[row[0].node].y()
            paint_text(painter, self._left, y - 6, f"branch, {row[0].amount:.0%}", self._theme.muted, _TEXT)

    def _degrees(self, celsius: float) -> str:
        shown = self._units.measure("°C").shown(celsius)
        return format_number(shown, 1 if abs(round(shown, 1)) < 100 else 0).removesuffix(".0")

    def _paint_temperatures(self, painter: QPainter, line: Line) -> None:
        """Beside each side. An inlet's is left out where it repeats the outlet before it."""
        way = 1 if line.first.is_hot else -1
        for row in line.rows:
            before = ""
            for side in row:
                at, inlet, outlet = (
                    self.centres[side.node],
                    *map(self._degrees, (side.inlet_c, side.outlet_c)),
                )
                for text, towards in ((inlet * (inlet != before), -way), (outlet, way)):
                    x = at.x() + towards * (_RADIUS - 0.5)
                    paint_text(painter, x, at.y() - 16, text, self._colour(line), _TEXT, (1 - towards) / 2)
                before = outlet

    def _paint_side(self, painter: QPainter, side: Side) -> None:
        at, item, theme = self.centres[side.node], side.transfer, self._theme
        name = elided(item.name, self._step - 16, _TEXT)
        half = max(_RADIUS, text_width(name, _TEXT) / 2 + 2.5)
        painter.setPen(QPen(QColor(theme.ink), 1.1))
        painter.setBrush(QColor(theme.fills[item.kind]))
        height = _RADIUS if half < 10 else 6.5
        painter.drawRoundedRect(QRectF(at.x() - half, at.y() - height, 2 * half, 2 * height), height, height)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        paint_text(painter, at.x(), at.y() - 5.8, name, theme.ink, _TEXT, 0.5)
        if not (side.is_hot and item.kind == "exchanger"):
            duty = self._units.measure("kW").shown(item.duty_kw)
            text = format_number(duty, decimals_for(duty, 3))
            paint_text(painter, at.x(), at.y() + height, text, theme.ink, _STRONG, 0.5)


class GridDiagram(PaintedPlot, DesignPlot):
    def draw_design(self, project: Project, verified: VerifiedDesign) -> None:
        if not verified.heat_transfers:
            self.say(NO_HEAT)
            return
        grid = GridMaker(verified).grid()
        self.present(
            lambda painter, rect: paint_grid(painter, rect, project, grid, self.theme), grid_size(grid)
        )

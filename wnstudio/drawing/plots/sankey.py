"""Sankey diagrams of the water, side by side and to one scale."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise
from random import Random

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from wnstudio.drawing.plots.plot import PaintedPlot
from wnstudio.drawing.plots.water_routes import RETURNED, SENT_BACK, Node, Routes, water_routes
from wnstudio.drawing.style import Theme, faded
from wnstudio.drawing.tables.table import decimals_for, format_number
from wnstudio.drawing.text import Style, elided, paint_text, text_width, wrapped
from wnstudio.network.figures import NetworkFigures
from wnstudio.project.project import Project

Titled = tuple[str, NetworkFigures]
Band = tuple[Node, Node]
Slot = Node | tuple[Band, int]
"""A node, or a band where it passes a column."""

_NAME, _FIGURE, _TITLE = Style(10), Style(10, bold=True), Style(12, bold=True)
_LINE, _BAR, _GAP, _BETWEEN = 12.0, 7.0, 6.0, 22.0
_HEAD, _FOOT, _LOOP_ROOM = 22.0, 16.0, 12.0
_LAST_LABELS, _NARROWEST_STEP = 74.0, 100.0
_TALLEST_NODE = 0.7
_SHUFFLES = 8
_THINNEST = 0.7
_GREEN = "#009e73"


class _Diagram:
    """One network: the order of its nodes and bands, and their labels."""

    def __init__(self, project: Project, routes: Routes, width: float) -> None:
        self.routes, last = routes, max(routes.columns.values())
        self.step = (width - _LAST_LABELS - _BAR) / last
        self.paths: dict[Band, list[Slot]] = {
            (a, b): [a, *(((a, b), column) for column in range(routes.columns[a] + 1, routes.columns[b])), b]
            for a, b in routes.bands
        }
        self.flows: dict[Slot, float] = {node: routes.flow_t_h(node) for node in routes.columns}
        self.flows |= {slot: routes.bands[band] for band, path in self.paths.items() for slot in path[1:-1]}
        self.stacks: list[list[Slot]] = [[] for _ in range(last + 1)]
        for slot in sorted(self.flows, key=lambda slot: -self.flows[slot]):
            self.stacks[routes.columns[slot] if isinstance(slot, Node) else slot[1]].append(slot)
        self._untangle()
        self.labels = {
            node: self._label(project, node, _LAST_LABELS - 3 if column == last else self.step - _BAR - 8)
            for node, column in routes.columns.items()
        }

    def _label(self, project: Project, node: Node, width: float) -> tuple[list[str], str]:
        """Its lines, and the figure that ends the last of them."""
        flow = project.display_units.measure("t/h").shown(self.flows[node])
        figure = format_number(float(f"{flow:.3g}"), max(int(flow < 99.95), decimals_for(flow, 2)))
        first, *rest = wrapped(node.label, width, _NAME)
        lines = [first, elided(" ".join(rest), width, _NAME)] if rest else [first]
        is_full = text_width(f"{lines[-1]} ", _NAME) + text_width(figure, _FIGURE) > width
        return lines + [""] * is_full, figure

    def _untangle(self) -> None:
        """Of several shuffles, each sorted by barycentres, keeps that in which the least flow crosses."""
        steps: list[list[tuple[Slot, Slot, float]]] = [[] for _ in self.stacks[1:]]
        for band, path in self.paths.items():
            for column, (left, right) in enumerate(pairwise(path), self.routes.columns[band[0]]):
                steps[column].append((left, right, self.routes.bands[band]))

        def crossing(stacks: list[list[Slot]]) -> float:
            rank = {slot: number for stack in stacks for number, slot in enumerate(stack)}
            ranked = ([(rank[a], rank[b], flow) for a, b, flow in step] for step in steps)
            pairs = (pair for step in ranked for pair in combinations(step, 2))
            return sum(f * g for (a, b, f), (c, d, g) in pairs if (a - c) * (b - d) < 0)

        lot = Random(0)
        shuffles = ([lot.sample(stack, len(stack)) for stack in self.stacks] for _ in range(_SHUFFLES))
        trials = (self._by_barycentres(stacks, steps) for stacks in (self.stacks, *shuffles))
        self.stacks = min(trials, key=crossing)

    def _by_barycentres(
        self, stacks: list[list[Slot]], steps: list[list[tuple[Slot, Slot, float]]]
    ) -> list[list[Slot]]:
        """Each slot moves to the mean place of its neighbours, weighted by flow. The loop stays lowest."""
        places: dict[Slot, float] = {}

        def settle(stack: list[Slot], pulls: list[tuple[Slot, Slot, float]]) -> None:
            moments: dict[Slot, float] = defaultdict(float)
            for neighbour, slot, flow in pulls:
                moments[slot] += places[neighbour] * flow / self.flows[slot]
            stack.sort(key=lambda slot: (slot in (RETURNED, SENT_BACK), moments.get(slot, 0.0)))
            total, above = sum(self.flows[slot] for slot in stack), 0.0
            for slot in stack:
                places[slot] = (above + self.flows[slot] / 2) / total
                above += self.flows[slot]

        settle(stacks[-1], [])
        for _ in range(2):
            for stack, step in zip(stacks[-2::-1], steps[::-1], strict=True):
                settle(stack, [(right, left, flow) for left, right, flow in step])
            for stack, step in zip(stacks[1:], steps, strict=True):
                settle(stack, step)
        return stacks

    def _heights(self, stack: list[Slot], scale: float) -> list[float]:
        return [
            max(scale * self.flows[slot], _LINE * len(self.labels[slot][0])) + _GAP
            if isinstance(slot, Node)
            else scale * self.flows[slot]
            for slot in stack
        ]

    def height(self, scale: float) -> float:
        return max(sum(self._heights(stack, scale)) for stack in self.stacks)

    def boxes(self, room: QRectF, scale: float) -> dict[Slot, QRectF]:
        found = {}
        for column, stack in enumerate(self.stacks):
            heights = self._heights(stack, scale)
            nodes = sum(isinstance(slot, Node) for slot in stack)
            air = min(24.0, (room.height() - sum(heights)) / max(1, nodes))
            top = room.center().y() - (sum(heights) + air * nodes) / 2
            for slot, height in zip(stack, heights, strict=True):
                height += air * isinstance(slot, Node)
                thickness = scale * self.flows[slot]
                left = room.left() + column * self.step
                found[slot] = QRectF(left, top + (height - thickness) / 2, _BAR, thickness)
                top += height
        return found

    def paint(self, painter: QPainter, room: QRectF, scale: float, theme: Theme) -> None:
        boxes = self.boxes(room, scale)
        self._paint_bands(painter, boxes, scale, theme)
        colours = {"source": theme.cold, "loop": _GREEN, "sink": theme.muted}
        for node, (lines, figure) in self.labels.items():
            box = boxes[node]
            bar = box.adjusted(0, 0, 0, max(0.0, 1 - box.height()))
            painter.fillRect(bar, QColor(colours.get(node.role, theme.ink)))
            x, top = box.right() + 3, box.center().y() - _LINE * len(lines) / 2
            for number, line in enumerate(lines):
                paint_text(painter, x, top + number * _LINE, f"{line} ", theme.ink, _NAME)
            x += text_width(f"{lines[-1]} ", _NAME) if lines[-1] else 0
            paint_text(painter, x, top + (len(lines) - 1) * _LINE, figure, theme.ink, _FIGURE)
        if RETURNED in boxes:
            low = min(room.bottom(), max(box.bottom() for box in boxes.values()) + _LINE) + _LOOP_ROOM - 4
            _paint_loop(painter, boxes[SENT_BACK], boxes[RETURNED], low)

    def _paint_bands(self, painter: QPainter, boxes: dict[Slot, QRectF], scale: float, theme: Theme) -> None:
        tops: dict[tuple[Band, Slot], float] = {}
        for end, beside in ((0, 1), (-1, -2)):
            taken: dict[Slot, float] = defaultdict(float)
            for band, path in sorted(self.paths.items(), key=lambda item: boxes[item[1][beside]].top()):
                tops[band, path[end]] = boxes[path[end]].top() + taken[path[end]]
                taken[path[end]] += scale * self.routes.bands[band]
        for band, path in self.paths.items():
            if (thickness := scale * self.routes.bands[band]) >= _THINNEST:
                edge = [
                    QPointF(boxes[slot].left(), tops.get((band, slot), boxes[slot].top())) for slot in path
                ]
                painter.fillPath(_ribbon(edge, thickness), faded(_colour(band, theme), 0.3))


def _colour(band: Band, theme: Theme) -> str:
    source, target = band
    if source.role == "source":
        return theme.cold
    return _GREEN if "loop" in (source.role, target.role) or target.role == "user" else theme.muted


def _ribbon(edge: list[QPointF], thickness: float) -> QPainterPath:
    """`edge` holds its top left corner in each column."""
    upper = [point for corner in edge for point in (corner, corner + QPointF(_BAR, 0))][1:-1]
    outline = [*upper, *(point + QPointF(0, thickness) for point in reversed(upper))]
    path = QPainterPath(outline[0])
    for start, end in pairwise(outline):
        middle = (start.x() + end.x()) / 2
        path.cubicTo(QPointF(middle, start.y()), QPointF(middle, end.y()), end)
    path.closeSubpath()
    return path


def _paint_loop(painter: QPainter, start: QRectF, end: QRectF, low: float) -> None:
    right, left, tip = start.center().x(), end.center().x(), end.bottom() + 1
    corners = ((right, start.bottom()), (right, low), (left, low), (left, tip + 5))
    painter.setPen(QPen(QColor(_GREEN), 1.4))
    painter.drawPolyline(QPolygonF([QPointF(*corner) for corner in corners]))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(_GREEN))
    painter.drawPolygon(
        QPolygonF([QPointF(left, tip), QPointF(left - 4, tip + 7), QPointF(left + 4, tip + 7)])
    )
    painter.setBrush(Qt.BrushStyle.NoBrush)


def paint_sankeys(
    painter: QPainter, rect: QRectF, project: Project, networks: Sequence[Titled], theme: Theme
) -> None:
    width = (rect.width() + _BETWEEN) / len(networks) - _BETWEEN
    height = rect.height() - _HEAD - _FOOT - _LOOP_ROOM
    inner_columns = min(4, max(2, int((width - _LAST_LABELS) / _NARROWEST_STEP) - 1))
    most_users = min(16, max(3, int(height / 32)))
    routes = water_routes(project, [network for _, network in networks], most_users, inner_columns)
    # Water that only circles in equipment has no band.
    diagrams = [
        (title, _Diagram(project, each, width))
        for (title, _), each in zip(networks, routes, strict=True)
        if each.bands
    ]
    low, high = (
        0.0,
        _TALLEST_NODE * height / max(flow for _, diagram in diagrams for flow in diagram.flows.values()),
    )
    for _ in range(20):
        scale = (low + high) / 2
        fits = all(diagram.height(scale) <= height for _, diagram in diagrams)
        low, high = (scale, high) if fits else (low, scale)
    for number, (title, diagram) in enumerate(diagrams):
        left = rect.left() + number * (width + _BETWEEN)
        paint_text(painter, left, rect.top(), title, theme.accent, _TITLE)
        diagram.paint(painter, QRectF(left, rect.top() + _HEAD, width, height), low, theme)
    key = (
        f"Water in {project.display_units.flow}{', both to one scale' * (len(networks) > 1)}. "
        "Blue: supplied. Green: reused. Grey: spent. Small flows are gathered."
    )
    paint_text(painter, rect.left(), rect.bottom() - _LINE, key, theme.muted, _NAME)


class SankeyPlot(PaintedPlot):
    _shown: tuple[Project, Sequence[Titled]] | None = None

    def show_networks(self, project: Project, networks: Sequence[Titled]) -> None:
        self._shown = project, networks
        self._changed()

    def draw(self) -> None:
        if self._shown is None:
            return
        project, networks = self._shown[0], [each for each in self._shown[1] if each[1].streams]
        if not networks:
            self.say("The site uses no water.")
            return
        self.present(
            lambda painter, rect: paint_sankeys(painter, rect, project, networks, self.theme),
            QSizeF(340 * len(networks), 240),
        )

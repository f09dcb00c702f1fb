"""What the mouse is in the middle of, on an edited network."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from wnstudio.drawing.style import Theme, faded
from wnstudio.drawing.symbols import line_pen, paint_symbol
from wnstudio.gui.networks.editing import NetworkEditing
from wnstudio.gui.networks.ports import End, Ports
from wnstudio.project.networks import Ends

_SYMBOL_PIXELS = 26


def paint_handle(painter: QPainter, at: QPointF, radius: float, theme: Theme, *, is_full: bool) -> None:
    painter.setPen(line_pen(theme.background if is_full else theme.accent, 1.2))
    painter.setBrush(QColor(theme.accent if is_full else theme.background))
    painter.drawEllipse(at, radius, radius)


class Gesture:
    def __init__(self, editing: NetworkEditing) -> None:
        self._editing = editing

    @property
    def prompt(self) -> str:
        raise NotImplementedError

    def finish(self, ports: Ports, point: QPointF) -> bool:
        """False if it goes on, and waits for another click."""
        raise NotImplementedError

    def paint(self, painter: QPainter, ports: Ports, point: QPointF, theme: Theme) -> None:
        raise NotImplementedError


class Piping(Gesture):
    """One end of a pipe stays at `anchor`, and the other is led to a port of the kind `loose`."""

    def __init__(
        self, editing: NetworkEditing, anchor: str, loose: End = "in", old: Ends | None = None
    ) -> None:
        super().__init__(editing)
        self._anchor, self._loose, self._old = anchor, loose, old

    @property
    def prompt(self) -> str:
        if self._loose == "in":
            return f"Let go on the unit or equipment that {self._anchor} feeds."
        return f"Let go on the outlet that feeds {self._anchor}."

    def finish(self, ports: Ports, point: QPointF) -> bool:
        if node := ports.port_at(point, self._loose):
            ends = (self._anchor, node) if self._loose == "in" else (node, self._anchor)
            if self._old:
                self._editing.reconnect(self._old, ends)
            else:
                self._editing.connect_nodes(ends)
        return True

    def paint(self, painter: QPainter, ports: Ports, point: QPointF, theme: Theme) -> None:
        choices, node = ports.points(self._loose), ports.port_at(point, self._loose)
        start = ports.points("out" if self._loose == "in" else "in").get(self._anchor, point)
        painter.setPen(line_pen(theme.selection, 2.5, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(start, choices.get(node or "", point)))
        for name, at in choices.items():
            paint_handle(
                painter, at, ports.reach * (0.8 if name == node else 0.5), theme, is_full=name == node
            )


class Dropping(Gesture):
    """A piece goes onto one pipe, and an exchanger onto two in turn."""

    def __init__(self, editing: NetworkEditing, kind: str, chosen: Sequence[Ends] = ()) -> None:
        super().__init__(editing)
        self.kind, self.chosen = kind, list(chosen)

    @property
    def prompt(self) -> str:
        if self.chosen:
            return "Now click the exchanger's other pipe. Esc cancels."
        if self.kind == "exchanger":
            return "Click the pipe that gives heat, and then the one that takes it. Esc cancels."
        return f"Click the pipe on which the {self.kind} stands. Esc cancels."

    def _pipe_at(self, ports: Ports, point: QPointF) -> Ends | None:
        """A heat stream's symbol stands for its last pipe, or for the one that it does not have yet."""
        name = ports.symbol_at(point)
        if name and any(stream.name == name for stream in self._editing.document.project.heat_streams):
            return next((ends for ends in self._editing.network.links() if ends[1] == name), (name, name))
        return ports.pipe_at(point)

    def finish(self, ports: Ports, point: QPointF) -> bool:
        pipe = self._pipe_at(ports, point)
        if pipe is None or pipe in self.chosen:
            return False
        self.chosen.append(pipe)
        if is_done := self.kind != "exchanger" or len(self.chosen) == 2:
            self._editing.drop(self.kind, self.chosen)
        return is_done

    def paint(self, painter: QPainter, ports: Ports, point: QPointF, theme: Theme) -> None:
        painter.setPen(line_pen(faded(theme.selection, 0.6), 9))
        for pipe in filter(None, (*self.chosen, self._pipe_at(ports, point))):
            painter.drawPolyline(ports.line_of(pipe))
        rect = QRectF(0, 0, _SYMBOL_PIXELS, _SYMBOL_PIXELS)
        rect.moveCenter(point)
        painter.setOpacity(0.75)
        paint_symbol(painter, self.kind, rect, theme)
        painter.setOpacity(1)

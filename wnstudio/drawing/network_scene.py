"""A view of a design as a Qt scene, in which things can be chosen and dragged."""

import base64
import binascii

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QApplication, QGraphicsScene, QGraphicsSceneMouseEvent

from wnstudio.drawing.items import FrameItem, Item, LabelItem, PipeItem, SymbolItem, UnderlayItem
from wnstudio.drawing.layout.graph import Link, Terminal
from wnstudio.drawing.layout.grid import grown
from wnstudio.drawing.legend import LegendItem
from wnstudio.drawing.style import blended, plant_colour
from wnstudio.drawing.tables.table import Key
from wnstudio.drawing.tracing import NEAR, UNRELATED, lit_parts
from wnstudio.drawing.view import View


def view_rect(view: View) -> QRectF:
    """The room that the view takes, with its legend."""
    bounds = view.sheet.bounds
    return grown(bounds.united(LegendItem(view, bounds).bounds), 4)


class NetworkScene(QGraphicsScene):
    chosen = Signal(object)
    """The user clicked this key, or None for the background."""
    opened = Signal(str)
    """The user double-clicked this plant, or a tag that leads into it."""
    rearranged = Signal(str, object)
    """The view's name and its new dict in the project's `arrangement`.

    What was dropped lies in its new place. Its pipes follow in a scene of `view.with_dragged(...)`.
    """

    def __init__(self, view: View) -> None:
        super().__init__()
        self.setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.view = view
        self.chosen_key: Key = None
        self.parts: list[Item] = []
        self._held: list[SymbolItem | LabelItem] = []
        self.arrangement = dict(view.dragged)
        """The view's, with what has been dropped since."""
        self._held_from, self._is_dragging = QPointF(), False
        self._fill()
        self.show_figures(0.0)

    @property
    def is_dragging(self) -> bool:
        return bool(self._held) and self._is_dragging

    def choose(self, key: Key) -> None:
        """Lights up its water, without a signal. An exchanger's side or a reject stands for its owner."""
        blocks = self.view.graph.blocks.values()
        owners = {nozzle.node: block.key for block in blocks for nozzle in block.nozzles}
        self.chosen_key = owners.get(key, key) if isinstance(key, str) else key
        dims = self.view.options.dims_unrelated
        lit = lit_parts(self.view.graph, self.chosen_key) if self.chosen_key and dims else {}
        by_label = {
            f"pipe:{x.key[0]}\n{x.key[1]}" if isinstance(x, Link) else f"label:{x}": lit[x] for x in lit
        }
        for part in self.parts:
            brightness = NEAR
            if lit and isinstance(part, SymbolItem | PipeItem):
                brightness = lit.get(part.link if isinstance(part, PipeItem) else part.block.id, UNRELATED)
            elif lit and isinstance(part, LabelItem) and part.key and not part.label.is_warning:
                brightness = by_label.get(part.label.id.removesuffix("\nreject"), UNRELATED)
            state = (part.key is not None and part.key == self.chosen_key, brightness)
            if (part.is_chosen, part.brightness) != state:
                part.is_chosen, part.brightness = state
                part.setZValue(part.layer + brightness - NEAR)
                part.update()

    def show_figures(self, zoom: float) -> None:
        """Those that can be read at this zoom; all of them at infinity."""
        for part in self.parts:
            if isinstance(part, LabelItem) and part.label.least_zoom:
                part.setVisible(zoom >= part.label.least_zoom)

    def key_at(self, scene_pos: QPointF) -> Key:
        part = self._part_at(scene_pos)
        return part.key if part else None

    def node_at(self, scene_pos: QPointF) -> str | None:
        """Such as "E1.hot", where the key is "E1"."""
        part = self._part_at(scene_pos)
        return part.block.nozzles[0].node if isinstance(part, SymbolItem) and part.block.nozzles else None

    def pipe_at(self, scene_pos: QPointF) -> tuple[str, str] | None:
        return next((x.link.key for x in self.items(scene_pos) if isinstance(x, PipeItem)), None)

    def pipe_points(self, key: tuple[str, str]) -> list[QPointF]:
        """Its ends and corners. Empty if it is not drawn."""
        return next((points for link, points in self.view.sheet.pipes.items() if link.key == key), [])

    def port_points(self) -> dict[tuple[str, str], QPointF]:
        """By node and "in" or "out", with or without a pipe."""
        points: dict[tuple[str, str], QPointF] = {}
        for name, block in self.view.graph.blocks.items():
            for nozzle in block.nozzles:
                port = self.view.sheet.ports[Terminal(name, nozzle.port)]
                aside = (port.kind == "junction") * (7 if nozzle.end == "out" else -7)
                points[nozzle.node, nozzle.end] = (
                    port.rect.center() + QPointF(aside, 0) if port.is_hub else port.root
                )
        return points

    def symbol_rects(self) -> dict[str, QRectF]:
        """By node. A heat stream has that of its start."""
        blocks, rects = self.view.graph.blocks, self.view.sheet.symbols
        return {z.node: rects[name] for name in reversed(blocks) for z in blocks[name].nozzles}

    def cancel_drag(self) -> None:
        """What is held goes back to where it was."""
        for part in self._held:
            part.setPos(self._held_from)
        self._held = []

    def rect_of(self, key: Key) -> QRectF | None:
        """Where a symbol or pipe is, to scroll it into sight."""
        drawn = (part for part in self.parts if isinstance(part, SymbolItem | PipeItem))
        return next((part.sceneBoundingRect() for part in drawn if key is not None and part.key == key), None)

    def _part_at(self, point: QPointF) -> SymbolItem | LabelItem | PipeItem | None:
        return next((x for x in self.items(point) if isinstance(x, SymbolItem | LabelItem | PipeItem)), None)

    def _fill(self) -> None:
        view, sheet, theme = self.view, self.view.sheet, self.view.options.theme
        colours = {plant.name: plant_colour(index) for index, plant in enumerate(view.project.plants)}
        colours = {frame: colours[frame.partition("\n")[0]] for frame in sheet.frames}
        titles = {f"plant:{name}": blended(colour, theme.ink, 0.35) for name, colour in colours.items()}
        self.parts = [*self._underlay(), LegendItem(view, sheet.bounds)]
        labels = [label.rect for label in sheet.labels if not label.least_zoom]
        self.parts += [FrameItem(theme, rect, colours[plant], labels) for plant, rect in sheet.frames.items()]
        for link, points in sheet.pipes.items():
            width, colour = view.pipe_width(link.flow_t_h), view.pipe_colour(link)
            self.parts.append(PipeItem(theme, link, points, width, colour, sheet.numbers.get(link)))
        for name, rect in sheet.symbols.items():
            ports = {key: sheet.ports[Terminal(name, key)] for key in view.graph.ports[name]}
            self.parts.append(SymbolItem(theme, view.graph.blocks[name], rect, ports))
        for label in sheet.labels:
            ink = (
                theme.warning
                if label.is_warning
                else theme.muted
                if label.id.startswith("pipe:")
                else theme.ink
            )
            self.parts.append(LabelItem(theme, label, titles.get(label.id, ink), label.id in view.dragged))
        for part in self.parts:
            part.is_marked = part.key in view.options.marked
            self.addItem(part)
        self.setBackgroundBrush(QColor(theme.background))
        self.setSceneRect(view_rect(view))

    def _underlay(self) -> list[Item]:
        drawing, scale = self.view.project.site_drawing, self.view.scale
        if drawing is None or scale is None:
            return []
        try:
            image = QImage.fromData(base64.b64decode(drawing.image_base64))
        except (binascii.Error, ValueError):
            return []
        size = (drawing.metres_per_pixel * side for side in (image.width(), image.height()))
        rect = scale.rect(*drawing.origin_m, *size)
        return [UnderlayItem(self.view.options.theme, image, rect, self.view.sheet.bounds)]

    def mousePressEvent(self, event: QGraphicsSceneMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            event.ignore()
            return
        part = self._part_at(event.scenePos())
        self._held, self._is_dragging = [part] if isinstance(part, SymbolItem | LabelItem) else [], False
        if isinstance(part, SymbolItem):
            own = f"label:{part.block.id}"
            self._held += [x for x in self.parts if isinstance(x, LabelItem) and x.label.id == own]
        self._held_from = part.pos() if part else QPointF()
        # A press on the background is left to the view, which may pan.
        event.setAccepted(part is not None)
        self.choose(part.key if part else None)
        self.chosen.emit(self.chosen_key)

    def mouseMoveEvent(self, event: QGraphicsSceneMouseEvent) -> None:
        left = Qt.MouseButton.LeftButton
        if not self._held or not event.buttons() & left:
            return
        travel = (event.screenPos() - event.buttonDownScreenPos(left)).manhattanLength()
        self._is_dragging |= travel >= QApplication.startDragDistance()
        if self._is_dragging:
            for part in self._held:
                part.setPos(self._held_from + event.scenePos() - event.buttonDownScenePos(left))

    def mouseReleaseEvent(self, event: QGraphicsSceneMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        held, self._held = self._held, []
        if held and self._is_dragging:
            self._drop(held)

    def mouseDoubleClickEvent(self, event: QGraphicsSceneMouseEvent) -> None:
        part, frames = self._part_at(event.scenePos()), self.view.sheet.frames
        plant = part.block.opens if isinstance(part, SymbolItem) else None
        if part is None or part.key is None:
            plant = plant or next((name for name in frames if frames[name].contains(event.scenePos())), None)
        if plant is None or event.button() != Qt.MouseButton.LeftButton:
            self.mousePressEvent(event)
        else:
            self.opened.emit(plant.partition("\n")[0])

    def _drop(self, held: list[SymbolItem | LabelItem]) -> None:
        part, view = held[0], self.view
        if self.arrangement != view.dragged:
            view = view.with_dragged(self.arrangement)
        if isinstance(part, LabelItem):
            offset = part.rect.topLeft() + part.pos() - part.label.origin
            self.arrangement = {
                **self.arrangement,
                part.label.id: (round(offset.x(), 1), round(offset.y(), 1)),
            }
        else:
            self.arrangement = view.after_dropping(part.block.id, part.rect.center() + part.pos())
        self.rearranged.emit(view.name, self.arrangement)

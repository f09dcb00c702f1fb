"""A view of a design as a Qt scene, in which things can be chosen and dragged."""

import base64
import binascii

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QApplication, QGraphicsScene, QGraphicsSceneMouseEvent

from wnstudio.drawing.items import FrameItem, Item, LabelItem, PipeItem, SymbolItem, UnderlayItem
from wnstudio.drawing.layout.grid import grown, nearest_clear, nearest_spot, pixel
from wnstudio.drawing.layout.sheet import symbol_id
from wnstudio.drawing.legend import LegendItem
from wnstudio.drawing.style import blended, plant_colour
from wnstudio.drawing.tables.table import Key
from wnstudio.drawing.view import View


def view_rect(view: View) -> QRectF:
    """The room that the view takes, with its legend."""
    bounds = view.sheet.bounds
    return grown(bounds.united(LegendItem(view, bounds).bounds), 4)


class NetworkScene(QGraphicsScene):
    chosen = Signal(object)
    """The user clicked this key, or None for the background."""
    rearranged = Signal(str, object)
    """The view's name and its new dict in the project's `arrangement`. The scene already shows it."""

    def __init__(self, view: View) -> None:
        super().__init__()
        self.setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.view = view
        self.chosen_key: Key = None
        self.parts: list[Item] = []
        self._held: list[SymbolItem | LabelItem] = []
        self._is_dragging = False
        self._fill()

    def choose(self, key: Key) -> None:
        """Highlights it, without a signal. A side of an exchanger stands for the exchanger."""
        sides = {
            node: item.name for item in self.view.verified.design.exchangers for node in (item.hot, item.cold)
        }
        self.chosen_key = sides.get(key, key) if isinstance(key, str) else key
        for part in self.parts:
            if part.is_chosen != (part.key is not None and part.key == self.chosen_key):
                part.is_chosen = not part.is_chosen
                part.update()

    def key_at(self, scene_pos: QPointF) -> Key:
        part = self._part_at(scene_pos)
        return part.key if part else None

    def rect_of(self, key: Key) -> QRectF | None:
        """Where a symbol or pipe is, to scroll it into sight."""
        drawn = (part for part in self.parts if isinstance(part, SymbolItem | PipeItem))
        return next((part.bounds for part in drawn if key is not None and part.key == key), None)

    def _part_at(self, point: QPointF) -> SymbolItem | LabelItem | PipeItem | None:
        return next((x for x in self.items(point) if isinstance(x, SymbolItem | LabelItem | PipeItem)), None)

    def _fill(self) -> None:
        for part in self.parts:
            self.removeItem(part)
        view, sheet, theme = self.view, self.view.sheet, self.view.options.theme
        colours = {plant.name: plant_colour(index) for index, plant in enumerate(view.project.plants)}
        titles = {f"plant:{name}": blended(colour, theme.ink, 0.35) for name, colour in colours.items()}
        self.parts = [*self._underlay(), LegendItem(view, sheet.bounds)]
        labels = [label.rect for label in sheet.labels]
        self.parts += [FrameItem(theme, rect, colours[plant], labels) for plant, rect in sheet.frames.items()]
        for link, points in sheet.pipes.items():
            width, colour = view.pipe_width(link.flow_t_h), view.pipe_colour(link)
            self.parts.append(PipeItem(theme, link, points, width, colour, sheet.ports[link.target]))
        for name, rect in sheet.symbols.items():
            ports = {terminal.port: port for terminal, port in sheet.ports.items() if terminal.block == name}
            self.parts.append(SymbolItem(theme, view.graph.blocks[name], rect, ports))
        for label in sheet.labels:
            ink = theme.muted if label.is_quiet else theme.ink
            self.parts.append(LabelItem(theme, label, titles.get(label.id, ink)))
        for part in self.parts:
            part.is_marked = part.key in view.options.marked
            self.addItem(part)
        self.setBackgroundBrush(QColor(theme.background))
        self.setSceneRect(view_rect(view))
        self.choose(self.chosen_key)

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
                part.setPos(event.scenePos() - event.buttonDownScenePos(left))

    def mouseReleaseEvent(self, event: QGraphicsSceneMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        held, self._held = self._held, []
        if held and self._is_dragging:
            self._drop(held[0])

    def _drop(self, part: SymbolItem | LabelItem) -> None:
        if isinstance(part, LabelItem):
            name, offset = part.label.id, part.rect.topLeft() + part.pos() - part.label.origin
        else:
            block, centre = part.block.id, part.rect.center() + part.pos()
            others = [rect.center() for name, rect in self.view.sheet.symbols.items() if name != block]
            spot = nearest_clear(
                nearest_spot(centre.x(), centre.y()), (nearest_spot(p.x(), p.y()) for p in others)
            )
            name, offset = symbol_id(block), pixel(spot) - pixel(self.view.origins.get(block, (0, 0)))
        dragged = {**self.view.dragged, name: (round(offset.x(), 1), round(offset.y(), 1))}
        self.view = self.view.with_dragged(dragged)
        self._fill()
        self.rearranged.emit(self.view.name, dragged)

"""What the Edit and Insert menus do to the selection on the canvas."""

from functools import partial
from itertools import product

from pydantic import ValidationError
from PySide6.QtCore import QMimeData, QPointF, QRectF
from PySide6.QtGui import QGuiApplication

from wnstudio.gui.canvas.input import InteractiveCanvas
from wnstudio.gui.canvas.scene import SYMBOL_HEIGHT, SYMBOL_WIDTH, grown
from wnstudio.gui.canvas.tools import Tool
from wnstudio.gui.state.selection import keys_of
from wnstudio.project import edits, plan_edits
from wnstudio.project.checks import broken_references
from wnstudio.project.fragments import copy_fragment, paste_fragment
from wnstudio.project.project import Project

FRAGMENT_TYPE = "application/x-wnstudio-fragment"
_PASTE_STEPS = 4


class CanvasEditing:
    """The clipboard methods are named as those of Qt's editors, so that one command serves both."""

    def __init__(self, canvas: InteractiveCanvas) -> None:
        self._canvas, self._document, self._selection = canvas, canvas.document, canvas.selection

    def _elements(self) -> set[str]:
        return self._selection.elements_in(self._document.project)

    def _fragment(self) -> Project | None:
        fragment = copy_fragment(self._canvas.layout_now.shown, self._elements(), self._selection.plants)
        return fragment if keys_of(fragment) else None

    def selectAll(self) -> None:
        self._selection.choose(*keys_of(self._document.project))

    def copy(self) -> None:
        if fragment := self._fragment():
            data = QMimeData()
            data.setData(FRAGMENT_TYPE, fragment.model_dump_json().encode())
            data.setText("\n".join(edits.element_names(fragment)))
            QGuiApplication.clipboard().setMimeData(data)

    def cut(self) -> None:
        self.copy()
        self._remove("cut", self._canvas.layout_now.with_members(self._elements(), self._selection.plants))

    def delete(self) -> None:
        """A plant's elements stay, unless they are selected too."""
        self._remove("delete", self._elements())

    def _remove(self, title: str, elements: set[str]) -> None:
        def removed(project: Project) -> Project:
            for source, target in (key for key in self._selection.keys if isinstance(key, tuple)):
                project = edits.set_forbidden(project, source, target, False)
            return edits.remove_plants(edits.remove_elements(project, elements), self._selection.plants)

        self._document.try_edit(title, removed)

    def paste(self) -> None:
        data = QGuiApplication.clipboard().mimeData()
        try:
            fragment = Project.model_validate_json(bytes(data.data(FRAGMENT_TYPE).data()) if data else b"")
        except ValidationError:
            fragment = None
        if fragment is None or broken_references(fragment):
            self._document.refused.emit(
                "The clipboard holds no elements. To paste cells, click in a table first."
            )
        else:
            self._put_down("paste", fragment)

    def duplicate(self) -> None:
        if fragment := self._fragment():
            self._put_down("duplicate", fragment)

    def _put_down(self, title: str, fragment: Project) -> None:
        """Where it was, or the first free place beside that; in view in any case."""
        canvas = self._canvas
        zones = [plant.zone_m for plant in fragment.plants if plant.zone_m]
        anchors = [*(zone[:2] for zone in zones), *(e.position_m for e in fragment.elements if e.position_m)]
        offset, view = (0.0, 0.0), QRectF(canvas.rect())
        if anchors and not any(view.contains(canvas.viewport.pixel(anchor)) for anchor in anchors):
            x, y = canvas.viewport.position(view.center())
            offset = canvas.snapped((x - anchors[0][0], y - anchors[0][1]))
        shown, gap = canvas.layout_now.shown, _PASTE_STEPS * canvas.step_m
        taken = {e.position_m for e in shown.elements} | {p.zone_m[:2] for p in shown.plants if p.zone_m}
        width = max(x + w for x, _, w, _ in zones) - min(x for x, *_ in zones) if zones else 0
        while any(plan_edits.shifted(anchor, offset) in taken for anchor in anchors):
            offset = plan_edits.shifted(offset, (width + gap, 0 if zones else gap))
        canvas.add(title, partial(paste_fragment, fragment=fragment, offset=offset))

    def align(self, alignment: plan_edits.Alignment) -> None:
        names = self._elements()
        self._canvas.edit("align", partial(plan_edits.align, names=names, alignment=alignment), names)

    def keep_positions(self) -> None:
        self._canvas.edit("keep the positions", lambda project: project, self._canvas.layout_now.undecided)

    def insert(self, tool: Tool) -> None:
        """At the free place nearest to the middle of the view, or of the selected plant."""
        canvas, scene = self._canvas, self._canvas.scene()
        zone = next((scene.zones[name] for name in self._selection.plants if tool.follows_mouse), None)
        middle = (zone or QRectF(canvas.rect())).center()
        steps = sorted(product(range(-6, 7), repeat=2), key=lambda step: abs(step[0]) + abs(step[1]))
        places = (middle + QPointF(x * 1.6 * SYMBOL_WIDTH, y * 2 * SYMBOL_HEIGHT) for x, y in steps)
        taken = [grown(rect, 8) for rect in scene.symbols.values()]
        free = next((at for at in places if not any(map(scene.symbol_at(at).intersects, taken))), middle)
        tool.gesture(canvas, free).finish()

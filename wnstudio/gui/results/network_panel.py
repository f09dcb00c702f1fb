"""The flowsheet or the pipe plan of the chosen design."""

from __future__ import annotations

from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QStackedLayout, QWidget

from wnstudio.drawing.named_views import laid_out_view
from wnstudio.drawing.options import SHARED, ViewOptions
from wnstudio.gui.results.panel import ResultPanel
from wnstudio.gui.state.selection import PlantKey
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.widgets.text import plain_label
from wnstudio.gui.widgets.zooming_view import ZoomingView
from wnstudio.project.fields import Point
from wnstudio.project.project import Project

if TYPE_CHECKING:
    from wnstudio.drawing.network_scene import NetworkScene
    from wnstudio.drawing.view import View

_BREATH_MS = 5


class ViewChoices(QWidget):
    """What the drawings colour by, and which part of the site they show."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colour_by, self.part = QComboBox(), QComboBox()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 4, 1)
        for text, box in (("Colour by", self.colour_by), ("Show", self.part)):
            box.setAccessibleName(text)
            box.setMinimumContentsLength(10)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.activated.connect(self.changed)
            layout.addWidget(plain_label(text, muted=True))
            layout.addWidget(box)

    def offer_for(self, project: Project) -> None:
        used = {element.plant or SHARED for element in project.elements}
        parts = {plant.name: plant.name for plant in project.plants} | {SHARED: "Shared elements"}
        _fill(self.colour_by, {None: "Temperature", **{name: name for name in project.contaminants}})
        _fill(self.part, {None: "Whole site", **{key: text for key, text in parts.items() if key in used}})


def _fill(box: QComboBox, labels: dict[str | None, str]) -> None:
    if [box.itemData(index) for index in range(box.count())] != list(labels):
        chosen = box.currentData()
        box.clear()
        for value, label in labels.items():
            box.addItem(label, value)
        box.setCurrentIndex(list(labels).index(chosen) if chosen in labels else 0)


class NetworkPanel(ResultPanel):
    picked = Signal()
    """The user has clicked on the drawing."""
    menu_requested = Signal(QPoint)

    def __init__(self, workspace: Workspace, name: str, choices: ViewChoices) -> None:
        super().__init__(workspace)
        self.name, self._choices = name, choices
        self.scene: NetworkScene | None = None
        self.view, self.message = ZoomingView(), plain_label(muted=True, scale=1.2)
        self.view.setAccessibleName(name)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.message)
        self._pages.addWidget(self.view)
        self.setFocusProxy(self.view)
        self._drawn_for: object = None
        self._is_drawing = False
        choices.changed.connect(self.invalidate)
        self.view.customContextMenuRequested.connect(self._ask_for_menu)
        self.document.selection.changed.connect(self._follow_selection)
        self.document.replaced.connect(self._clear)

    def options(self) -> ViewOptions:
        colour_by, part = self._choices.colour_by.currentData(), self._choices.part.currentData()
        return ViewOptions(self.workspace.looks.theme, colour_by, part)

    def refresh(self) -> None:
        shown = self.shown()
        if shown is None:
            self._clear()
            self.message.setText(self.why_empty())
            return
        self._choices.offer_for(shown[0].project)
        wanted = shown[0].project, shown[1], self.options()
        # One drawing at a time: designs that come and go meanwhile are skipped.
        if wanted != self._drawn_for and not self._is_drawing:
            self._drawn_for, self._is_drawing = wanted, True
            self.message.setText("Drawing the network…")
            self.workspace.drawing_thread.run(partial(laid_out_view, self.name, *wanted), self._show)

    def _clear(self) -> None:
        self._drawn_for = None
        self._replace_scene(None)
        self.view.fit()

    def _show(self, drawn: Future[View]) -> None:
        from wnstudio.drawing.network_scene import NetworkScene

        if drawn.exception():
            self._is_drawing = False
            self._replace_scene(None)
            self.message.setText("This design could not be drawn. Its tables are complete.")
        scene = NetworkScene(drawn.result())
        scene.chosen.connect(self._choose)
        scene.rearranged.connect(self._keep_arrangement)
        # Making a large scene and showing it each take a while: the window answers in between.
        QTimer.singleShot(_BREATH_MS, self, partial(self._present, scene))

    def _present(self, scene: NetworkScene) -> None:
        self._is_drawing = False
        self.invalidate()
        if self._drawn_for is None:
            return
        if self.scene and self.scene.view.name != scene.view.name:
            self.view.keeps_fitting = True
        self._replace_scene(scene)

    def _replace_scene(self, scene: NetworkScene | None) -> None:
        old, self.scene = self.scene, scene
        self._pages.setCurrentWidget(self.view if scene else self.message)
        self.view.show_scene(scene)
        self._follow_selection(scroll=False)
        if old:
            old.deleteLater()

    def _choose(self, key: str | tuple[str, str] | None) -> None:
        self.document.selection.choose(*([] if key is None else [key]))
        self.picked.emit()

    def _follow_selection(self, *, scroll: bool = True) -> None:
        only = self.document.selection.only
        key = None if isinstance(only, PlantKey) else only
        if self.scene and key != self.scene.chosen_key:
            self.scene.choose(key)
            if scroll and not self.view.keeps_fitting and (rect := self.scene.rect_of(key)):
                self.view.ensureVisible(rect)

    def _keep_arrangement(self, view: str, dragged: dict[str, Point]) -> None:
        self.document.try_edit(
            "rearrange the drawing", lambda p: p.changed(arrangement=p.arrangement | {view: dragged})
        )
        if shown := self.shown():
            self._drawn_for = shown[0].project, shown[1], self.options()

    def _ask_for_menu(self, point: QPoint) -> None:
        if self.scene:
            self._choose(self.scene.key_at(self.view.mapToScene(point)))
            self.menu_requested.emit(self.view.viewport().mapToGlobal(point))

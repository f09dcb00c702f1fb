"""The flowsheet or the pipe plan of the chosen design."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QStackedLayout, QToolButton, QWidget

from wnstudio.drawing.named_views import FLOWSHEET, laid_out_view
from wnstudio.drawing.options import SHARED, ViewOptions
from wnstudio.drawing.style import Theme
from wnstudio.gui.results.network_view import NetworkView
from wnstudio.gui.results.panel import ResultPanel
from wnstudio.gui.state.document import Document
from wnstudio.gui.state.selection import PlantKey
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.widgets.text import plain_label
from wnstudio.project.fields import Point
from wnstudio.project.project import Project

if TYPE_CHECKING:
    from wnstudio.drawing.network_scene import NetworkScene

_MOST_ELEMENTS_AT_FIRST = 20
"""A site with more opens on its plants."""
_WHOLE, _PLANTS = "Whole site", "Plants"
_REST_MS = 500
"""Whoever steps through the designs is not kept waiting by a second layout of each."""


class ViewChoices(QWidget):
    """What the drawings colour by, which part of the site they show, and whether with all figures."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colour_by, self.part = QComboBox(), QComboBox()
        self.figures, self.tidy = QCheckBox("Flows"), QToolButton()
        self.tidy.setText("Tidy")
        self.figures.setToolTip("Show every pipe's flow and temperature, without zooming in")
        self.tidy.setToolTip("Lay the drawing out afresh, for the shape of this pane")
        self._is_large = False
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 4, 1)
        for text, box in (("Colour by", self.colour_by), ("Show", self.part)):
            box.setAccessibleName(text)
            box.setToolTip(text)
            box.setMinimumContentsLength(9)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.activated.connect(self.changed)
            layout.addWidget(box)
        layout.addWidget(self.figures)
        layout.addWidget(self.tidy)

    @property
    def shows_plants(self) -> bool:
        return self.part.currentData() is None and self.part.currentText() == _PLANTS

    def options(self, theme: Theme) -> ViewOptions:
        return ViewOptions(theme, self.colour_by.currentData(), self.part.currentData())

    def govern(self, view: NetworkView) -> None:
        """The switch, the button and a double click on a plant then act on this view too."""
        self.figures.toggled.connect(view.show_figures)
        self.tidy.clicked.connect(lambda: view.tidy() if view.isVisible() else None)
        view.opened.connect(self._go_into)

    def offer_for(self, project: Project) -> None:
        used = {element.plant or SHARED for element in project.elements}
        names = {plant.name: plant.name for plant in project.plants} | {SHARED: "Shared elements"}
        parts: list[tuple[str | None, str]] = [(key, text) for key, text in names.items() if key in used]
        has_plants = len(used - {SHARED}) > 1
        is_large = has_plants and len(project.elements) > _MOST_ELEMENTS_AT_FIRST
        wholes = [(None, _WHOLE), (None, _PLANTS)][: 1 + has_plants]
        _fill(self.colour_by, [(None, "Temperature"), *((name, name) for name in project.contaminants)])
        _fill(self.part, [*(wholes[::-1] if is_large else wholes), *parts])
        if is_large != self._is_large:
            self._is_large = is_large
            self.part.setCurrentIndex(0)

    def show_whole_site(self) -> None:
        self.part.setCurrentText(_WHOLE)
        self.changed.emit()

    def _go_into(self, plant: str) -> None:
        if (index := self.part.findData(plant)) >= 0 and index != self.part.currentIndex():
            self.part.setCurrentIndex(index)
            self.changed.emit()


def _fill(box: QComboBox, entries: list[tuple[str | None, str]]) -> None:
    if [(box.itemData(index), box.itemText(index)) for index in range(box.count())] != entries:
        chosen = box.currentData(), box.currentText()
        box.clear()
        for value, label in entries:
            box.addItem(label, value)
        box.setCurrentIndex(entries.index(chosen) if chosen in entries else 0)


def keep_arrangement(document: Document, view: str, dragged: dict[str, Point]) -> None:
    def rearranged(project: Project) -> Project:
        arrangement = project.arrangement | {view: dragged}
        return project.changed(arrangement={name: each for name, each in arrangement.items() if each})

    document.try_edit("rearrange the drawing", rearranged)


class NetworkPanel(ResultPanel):
    picked = Signal()
    """The user has clicked on the drawing."""

    def __init__(self, workspace: Workspace, name: str, choices: ViewChoices) -> None:
        super().__init__(workspace)
        self.name, self._choices = name, choices
        self.view, self.message = NetworkView(workspace.drawing_thread), plain_label(muted=True, scale=1.2)
        self.view.setAccessibleName(name)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.message)
        self._pages.addWidget(self.view)
        self.setFocusProxy(self.view)
        choices.govern(self.view)
        choices.changed.connect(self.invalidate)
        self.view.shown.connect(self._show)
        self.view.failed.connect(
            lambda: self._say("This design could not be drawn. Its tables are complete.")
        )
        self.view.chosen.connect(self._choose)
        self.view.rearranged.connect(partial(keep_arrangement, self.document))
        self.view.rearranged.connect(self.invalidate)
        self.document.selection.changed.connect(self._follow_selection)
        self.document.replaced.connect(self._clear)
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._come_to_rest)
        for signal in (self.view.shown, workspace.solver.running_changed):
            signal.connect(self._rest.start)

    @property
    def scene(self) -> NetworkScene | None:
        return self.view.network_scene

    def options(self) -> ViewOptions:
        return self._choices.options(self.workspace.looks.theme)

    def refresh(self) -> None:
        shown = self.shown()
        if shown is None:
            self._clear()
            return
        project, design = shown[0].project, shown[1]
        self._choices.offer_for(project)
        name, options, by_plant = self.name, self.options(), self._choices.shows_plants
        if (project, design, options, by_plant) != self.view.drawn_for:
            self.view.drawn_for = project, design, options, by_plant
            self.message.setText("Drawing the network…")
            self.view.draw(
                lambda previous, room: laid_out_view(
                    name, project, design, replace(options, room=room), previous, by_plant=by_plant
                )
            )

    def _come_to_rest(self) -> None:
        if self.name == FLOWSHEET and not self.workspace.solver.is_running:
            self.view.offer_tidying()

    def _clear(self) -> None:
        self.view.clear()
        self._say(self.why_empty())

    def _say(self, sentence: str) -> None:
        self.message.setText(sentence)
        self._pages.setCurrentWidget(self.message)

    def _show(self) -> None:
        self._pages.setCurrentWidget(self.view)
        self._follow_selection(scroll=False)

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

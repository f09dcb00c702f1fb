"""A drawing of a network that is laid out on another thread, for the shape of its pane."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from math import inf
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QResizeEvent
from PySide6.QtWidgets import QVBoxLayout

from wnstudio.drawing.options import DEFAULT_OPTIONS, Room
from wnstudio.gui.state.background import Background
from wnstudio.gui.widgets.banner import Banner
from wnstudio.gui.widgets.zooming_view import ZoomingView
from wnstudio.project.fields import Point

if TYPE_CHECKING:
    from wnstudio.drawing.network_scene import NetworkScene
    from wnstudio.drawing.view import View

    Maker = Callable[[View | None, Room], View]
    """From the view before, if its symbols are to stay in place, and the room."""

_BREATH_MS, _SETTLING_MS = 5, 300
_LEAST_ZOOM = 0.75
"""A drawing is laid out for a room that is larger than its pane by as much."""
_SMALLEST_PANE = 200
_OTHER_SHAPE = 1.5
"""The change in the pane's proportions at which the symbols move."""


def _laid_out(make: Maker, previous: View | None, room: Room) -> View:
    view = make(previous, room)
    _ = view.sheet
    return view


def _gain_by_tidying(make: Maker, shown: View, room: Room) -> str:
    from wnstudio.drawing.tidying import gain_by_tidying  # slow to import, so not at launch

    return gain_by_tidying(shown, make(None, room))


class NetworkView(ZoomingView):
    shown = Signal()
    """`network_scene` is a new one."""
    failed = Signal()
    found_tidy = Signal()
    """`offer_tidying` has nothing to offer."""
    chosen = Signal(object)
    opened = Signal(str)
    rearranged = Signal(str, object)
    menu_requested = Signal(QPoint)
    """With a place on the screen. What lies there has been chosen."""

    def __init__(self, thread: Background) -> None:
        super().__init__()
        self.network_scene: NetworkScene | None = None
        self.drawn_for: object = None
        """Its owner's note of what it shows."""
        self._thread = thread
        self._make: Maker | None = None
        self._inherited: View | None = None
        self._is_due = self._is_drawing = self._starts_afresh = self._shows_figures = False
        self._room = DEFAULT_OPTIONS.room
        self._after_resizing = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._after_resizing.timeout.connect(self._follow_shape)
        self.zoomed.connect(self._show_legible)
        self.advice = Banner(wraps=False)
        self._may_be_tangled = False
        # Over the legend's corner: beside the drawing, it would make that jump.
        corner = QVBoxLayout(self)
        corner.setContentsMargins(0, 0, 0, 0)
        corner.setSizeConstraint(QVBoxLayout.SizeConstraint.SetNoConstraint)
        corner.addWidget(self.advice, alignment=Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight)

    @property
    def is_drawing(self) -> bool:
        return self._is_drawing

    def draw(self, make: Maker) -> None:
        """One drawing at a time: those that come and go meanwhile are skipped."""
        self._make, self._is_due = make, True
        self._start()

    def go_on_from(self, view: View) -> None:
        """The next drawing has its symbols where this one has them."""
        self._inherited, self.drawn_for, self.keeps_fitting = view, None, True

    def clear(self) -> None:
        self._inherited = None
        self._make, self._is_due, self.drawn_for = None, False, None
        self._replace_scene(None)
        self.fit()

    def show_figures(self, is_on: bool) -> None:
        """The flows and temperatures of all pipes, at any zoom."""
        self._shows_figures = is_on
        self._show_legible()

    def tidy(self) -> None:
        """Lays the drawing out afresh, and forgets what was dragged in it."""
        if self.network_scene and self._make:
            view, self._starts_afresh, self.keeps_fitting = self.network_scene.view, True, True
            if view.dragged:
                self._rearrange(view.name, {})
            else:
                self.draw(self._make)

    def offer_tidying(self) -> None:
        """If symbols have stayed in place from another design, and this one would read much better."""
        scene = self.network_scene
        if scene is None or self._make is None or self._is_drawing:
            return
        if scene.arrangement or not self._may_be_tangled:
            self.found_tidy.emit()
        else:
            self._may_be_tangled = False
            job = partial(_gain_by_tidying, self._make, scene.view, self._pane_room())
            self._thread.run(job, partial(self._offer, scene))

    def _offer(self, scene: NetworkScene, gain: Future[str]) -> None:
        if scene is not self.network_scene:
            return
        if gain.result():
            self.advice.tell(gain.result(), ("Tidy", self.tidy))
        else:
            self.found_tidy.emit()

    def _pane_room(self) -> Room:
        # A page that waits behind a message has not been given its size yet.
        pane = self.viewport() if self.isVisible() else self.parentWidget() or self
        width, height = pane.width(), pane.height()
        is_sized = min(width, height) >= _SMALLEST_PANE
        return (round(width / _LEAST_ZOOM), round(height / _LEAST_ZOOM)) if is_sized else self._room

    def _start(self) -> None:
        if self._make and self._is_due and not self._is_drawing:
            previous = self.network_scene.view if self.network_scene and not self._starts_afresh else None
            if self._inherited:
                # Its shape is that of the other pane. This one may not have been given its size yet.
                self._room = self._inherited.options.room
            elif previous is None:
                self._room = self._pane_room()
            previous, self._inherited = self._inherited or previous, None
            self._may_be_tangled = previous is not None
            self._is_due, self._is_drawing, self._starts_afresh = False, True, False
            self._thread.run(partial(_laid_out, self._make, previous, self._room), self._make_scene)

    def _make_scene(self, drawn: Future[View]) -> None:
        from wnstudio.drawing.network_scene import NetworkScene  # slow to import, so not at launch

        if drawn.exception():
            self._is_drawing = False
            self._replace_scene(None)
            self.failed.emit()
            self._start()
        # Making a large scene and showing it each take a while: the window answers in between.
        QTimer.singleShot(_BREATH_MS, self, partial(self._present, NetworkScene(drawn.result())))

    def _present(self, scene: NetworkScene) -> None:
        old = self.network_scene
        if old and old.is_dragging:
            QTimer.singleShot(10 * _BREATH_MS, self, partial(self._present, scene))
            return
        self._is_drawing = False
        # It would put back what has been dropped since.
        is_outdated = old and self._is_due and old.arrangement != old.view.dragged
        if self._make and not is_outdated:
            self.keeps_fitting |= not old or old.view.name != scene.view.name
            scene.chosen.connect(self.chosen)
            scene.opened.connect(self.opened)
            scene.rearranged.connect(self._redraw_dropped)
            scene.choose(old.chosen_key if old else None)
            self._replace_scene(scene)
            self._after_resizing.start()
        self._start()

    def _replace_scene(self, scene: NetworkScene | None) -> None:
        old, self.network_scene = self.network_scene, scene
        self.advice.hide()
        self.show_scene(scene)
        self._show_legible()
        if old:
            old.deleteLater()
        if scene:
            self.shown.emit()

    def _redraw_dropped(self, name: str, dragged: dict[str, Point]) -> None:
        if self.network_scene and self._make:
            view = self.network_scene.view.with_dragged(dragged)
            self.draw(lambda _previous, _room: view)
            self._rearrange(name, dragged)

    def _rearrange(self, name: str, dragged: dict[str, Point]) -> None:
        # The drawing is ahead of the project now, even if the edit is undone at once.
        self.drawn_for = None
        self.rearranged.emit(name, dragged)

    def _show_legible(self) -> None:
        if self.network_scene:
            self.network_scene.show_figures(inf if self._shows_figures else self.transform().m11())

    def _follow_shape(self) -> None:
        (width, height), scene = self._pane_room(), self.network_scene
        change = width / height * self._room[1] / self._room[0]
        is_other = not 1 / _OTHER_SHAPE < change < _OTHER_SHAPE
        if is_other and scene and not scene.arrangement and self.keeps_fitting and self.isVisible():
            self.tidy()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.network_scene:
            self.chosen.emit(self.network_scene.key_at(self.mapToScene(event.pos())))
            self.menu_requested.emit(event.globalPos())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._after_resizing.start()

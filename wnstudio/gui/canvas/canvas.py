"""The site plan as a widget. `InteractiveCanvas` adds the mouse and the keys."""

from collections.abc import Collection
from contextlib import suppress

from pydantic import ValidationError
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from wnstudio.gui.canvas import connections, painting
from wnstudio.gui.canvas.backdrop import Backdrop, extent_of, paint_scale_bar
from wnstudio.gui.canvas.gestures import Gesture
from wnstudio.gui.canvas.scene import SiteScene
from wnstudio.gui.canvas.tools import Tool
from wnstudio.gui.canvas.viewport import Viewport, fitted
from wnstudio.gui.state.document import Change
from wnstudio.gui.state.layout import Layout
from wnstudio.gui.state.selection import PlantKey, keys_of
from wnstudio.gui.state.workspace import Workspace
from wnstudio.project.plan_edits import Position

EMPTY_HINT = (
    "Drag a source, your process units and a discharge here from the palette on the left.\n"
    "Fill in their data on the right, or paste it from a spreadsheet into the tables below.\n"
    "Then press Solve."
)


class Canvas(QWidget):
    tool_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.document = workspace, workspace.document
        self.selection = self.document.selection
        self.viewport, self.layout_now = Viewport(), Layout.of(self.document.project)
        self.tool: Tool | None = None
        self.gesture: Gesture | None = None
        self.shows_grid = self.snaps = self.shows_result = True
        self._previewed: Layout | None = None
        self._backdrop = Backdrop()
        self._keeps_fitting = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Site plan")
        self.setMinimumSize(240, 140)
        self.document.replaced.connect(self._start_over)
        self.document.changed.connect(self._follow_project)
        for signal in (self.document.result_changed, self.selection.changed, workspace.looks.changed):
            signal.connect(self.update)

    def scene(self) -> SiteScene:
        design = self.document.design if self.shows_result else None
        return SiteScene(self._previewed or self.layout_now, self.viewport, design)

    @property
    def step_m(self) -> float:
        return self.viewport.grid_step_m(self.document.project.display_units.measure("m").size)

    def snapped(self, position: Position) -> Position:
        step = self.step_m if self.snaps else self.step_m / 100
        x, y = (round(round(value / step) * step, 6) for value in position)
        return x, y

    def look_at(self, viewport: Viewport) -> None:
        self.viewport, self._keeps_fitting = viewport, False
        self.update()

    def zoom(self, factor: float, fixed: QPointF | None = None) -> None:
        self.look_at(self.viewport.zoomed(factor, QRectF(self.rect()).center() if fixed is None else fixed))

    def fit(self) -> None:
        drawing = self.document.project.site_drawing
        self.look_at(fitted(self.layout_now.shown, self.size(), extent_of(drawing) if drawing else None))
        self._keeps_fitting = True

    def bring_into_view(self, name: str) -> None:
        rect, view = self.scene().symbols.get(name), QRectF(self.rect())
        if rect and not view.contains(rect):
            self.look_at(self.viewport.panned(view.center() - rect.center()))

    def choose_tool(self, tool: Tool | None) -> None:
        self.tool = tool
        self.carry_on(None)
        self.setCursor(Qt.CursorShape.CrossCursor if tool else Qt.CursorShape.ArrowCursor)
        self.tool_changed.emit()

    def carry_on(self, gesture: Gesture | None) -> None:
        self.gesture, self._previewed = gesture, None
        self.update()

    def preview(self, change: Change, touched: Collection[str]) -> None:
        with suppress(ValidationError):  # beyond the edge of the world: the release will say so
            self._previewed = self.layout_now.previewed(change, touched)

    def edit(
        self, title: str, change: Change, touched: Collection[str] = (), *, continues_last: bool = False
    ) -> bool:
        self._keeps_fitting = False
        return self.document.try_edit(
            title, lambda _: self.layout_now.applied(change, touched), continues_last=continues_last
        )

    def add(self, title: str, change: Change) -> None:
        """Selects what the change adds."""
        before = set(keys_of(self.document.project))
        if self.edit(title, change):
            self.selection.choose(*(key for key in keys_of(self.document.project) if key not in before))

    def _start_over(self) -> None:
        self.layout_now = Layout.of(self.document.project)
        self.choose_tool(None)
        self.fit()

    def _follow_project(self) -> None:
        earlier, self.layout_now = self.layout_now, Layout.of(self.document.project, self.layout_now)
        self.carry_on(None)
        known = {element.position_m for element in earlier.shown.elements}
        pairs = zip(self.layout_now.project.elements, self.layout_now.shown.elements, strict=True)
        suggested = [e.position_m for own, e in pairs if own.position_m is None and e.position_m not in known]
        if any(not QRectF(self.rect()).contains(self.viewport.pixel(at)) for at in suggested if at):
            self.fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._keeps_fitting:
            self.fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        scene, theme = self.scene(), self._workspace.looks.theme
        project, step = scene.layout.project, self.step_m if self.shows_grid else None
        with QPainter(self) as painter:
            self._backdrop.paint(painter, self.size(), self.viewport, theme, project.site_drawing, step)
            receiving = self.gesture.receiving_plants() if self.gesture else ()
            painting.paint_zones(painter, scene, theme, self.selection.keys, receiving)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_site(painter, scene)
            paint_scale_bar(painter, self.size(), self.viewport, theme, project.display_units.measure("m"))
            if not (project.elements or project.plants or project.site_drawing or self.tool):
                painting.paint_hint(painter, QRectF(self.rect()), EMPTY_HINT, theme)
            if self.gesture:
                self.gesture.paint(painter, theme)

    def _paint_site(self, painter: QPainter, scene: SiteScene) -> None:
        theme, diagnosis = self._workspace.looks.theme, self._workspace.diagnosis
        selected, only, tags = (
            set(self.selection.keys),
            self.selection.only,
            connections.Tags(scene, QRectF(self.rect())),
        )
        measures = isinstance(only, str) and only in scene.symbols
        flow_tags = None if measures else tags
        connections.paint_pipes(painter, scene, theme, selected, flow_tags, stale=self.document.is_stale)
        if measures and isinstance(only, str):
            connections.paint_distances(painter, scene, theme, only, tags)
        connections.paint_bans(painter, scene, theme, selected)
        connections.paint_equipment(painter, scene, theme)
        marks = {warning.place: theme.muted for warning in diagnosis.warnings}
        if (result := self.document.result) and not self.document.is_stale:
            marks |= {name: theme.hot for remedy in result.remedies for name in remedy.elements}
        marks |= {problem.place: theme.hot for problem in diagnosis.problems}
        painting.paint_elements(painter, scene, theme, selected, marks)
        tags.paint(painter, theme)
        if isinstance(only, PlantKey):
            painting.paint_handles(painter, scene.zones[only.name], theme)

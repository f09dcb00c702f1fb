"""What the Today and My designs tabs share: a drawing to edit, its tables, and a verdict beside them."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from wnstudio.drawing.options import Part, ViewOptions
from wnstudio.drawing.symbols import ROUND_KINDS, symbol_icon
from wnstudio.drawing.tables.sentences import restated
from wnstudio.gui.networks.editing import NetworkEditing
from wnstudio.gui.networks.layout import editable_view
from wnstudio.gui.networks.palette import PieceButton
from wnstudio.gui.networks.tables import NetworkTables
from wnstudio.gui.networks.verdicts import missed_by
from wnstudio.gui.networks.view import EditableView
from wnstudio.gui.results.markup import Page
from wnstudio.gui.results.network_panel import ViewChoices, keep_arrangement
from wnstudio.gui.state.appraisals import Appraisal
from wnstudio.gui.state.selection import PlantKey
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.widgets.buttons import push_button
from wnstudio.gui.widgets.lazy import LazyPanel
from wnstudio.gui.widgets.text import HelpLine
from wnstudio.network.faults import Fault
from wnstudio.project.networks import StandingNetwork

_REFRESH_DELAY_MS = 15
_SIDE_WIDTH, _TABLES_HEIGHT = 320, 175
_HINT = "Drag from an outlet's dot to an inlet to add a pipe. Drag equipment from above onto a pipe."
_PLANTS_HINT = (
    "Double-click a plant to edit its pipes. For a new pipe between plants, choose Whole site above."
)
_PIPE_HINT = "Drag a square to reconnect that end. Enter goes to its flow, and Delete removes it."
_PIECE_HINT = "Drag it onto a unit to move it there. Enter goes to its duty, and Delete removes it."


def parts_at_fault(fault: Fault, network: StandingNetwork) -> tuple[Part, ...]:
    """The pipe between the two that it names, if there is one."""
    return next(((ends,) for ends in network.links() if ends == fault.elements), fault.elements)


class NetworkPage(LazyPanel):
    refreshed = Signal()

    def __init__(self, workspace: Workspace, name: str, choices: ViewChoices) -> None:
        super().__init__(_REFRESH_DELAY_MS)
        self.workspace, self.document, self.name, self._choices = workspace, workspace.document, name, choices
        self.editing = NetworkEditing(workspace, self)
        self.view, self.tables = EditableView(workspace, self.editing), NetworkTables(workspace, self.editing)
        self.pieces = {kind: PieceButton(self.view, self.editing, kind) for kind in ROUND_KINDS}
        self.verdict, self.hint = Page(), HelpLine()
        self.bar, self._offers, self.body = QHBoxLayout(), QVBoxLayout(), QWidget()
        self.appraisal: Appraisal | None = None
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        self.view.setAccessibleName(self.name)
        self.setFocusProxy(self.view)
        self.bar.setContentsMargins(4, 3, 6, 3)
        for button in self.pieces.values():
            self.bar.addWidget(button)
        self.bar.addStretch()
        drawing, side = QWidget(), QWidget()
        for holder, parts in ((drawing, (self.view, self.hint)), (side, (self.verdict,))):
            column = QVBoxLayout(holder)
            column.setContentsMargins(0, 0, 0, 0)
            column.setSpacing(0)
            for part in parts:
                column.addWidget(part)
        column.insertLayout(0, self._offers)
        down, across = QSplitter(Qt.Orientation.Vertical), QSplitter()
        for splitter, main, other, size in (
            (down, drawing, self.tables, _TABLES_HEIGHT),
            (across, down, side, _SIDE_WIDTH),
        ):
            splitter.addWidget(main)
            splitter.addWidget(other)
            splitter.setStretchFactor(0, 1)
            splitter.setSizes([size, size])
        body = QVBoxLayout(self.body)
        body.setContentsMargins(0, 0, 0, 0)
        body.setSpacing(0)
        body.addLayout(self.bar)
        body.addWidget(across, 1)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.addWidget(self.body)

    def offer(self, action: QAction) -> None:
        """Above the verdict, for as long as it is enabled."""
        button = push_button(action)
        action.enabledChanged.connect(button.setVisible)
        self._offers.addWidget(button)

    def _connect(self) -> None:
        document, view = self.document, self.view
        for signal in (
            document.result_changed,
            self.workspace.appraiser.changed,
            self.workspace.looks.changed,
            self._choices.changed,
        ):
            signal.connect(self.invalidate)
        document.changed.connect(self._follow_project)
        document.replaced.connect(self._clear)
        self._choices.govern(view)
        document.selection.changed.connect(self._follow_selection)
        view.shown.connect(self._follow_selection)
        view.gesture_changed.connect(self._keep_units_in_sight)
        view.gesture_changed.connect(self._show_hint)
        view.chosen.connect(self._choose)
        view.rearranged.connect(partial(keep_arrangement, self.document))
        view.rearranged.connect(self.invalidate)
        view.typing_requested.connect(partial(self.tables.reveal, focus=True))
        self.verdict.anchorClicked.connect(self._go_to_fault)
        for table in self.tables.parts:
            table.explained.connect(partial(self._explain, table))

    def _clear(self) -> None:
        self.appraisal = None
        self.view.clear()

    def _explain(self, table: QWidget, text: str) -> None:
        if table.hasFocus():
            self.hint.say(text)

    def _follow_project(self) -> None:
        """The tables follow at once, as the next key may be on its way to them."""
        if self.isVisible():
            self.tables.present(self.appraisal)
        self.invalidate()

    def options(self) -> ViewOptions:
        return self._choices.options(self.workspace.looks.theme)

    def refresh(self) -> None:
        self.appraisal = self.editing.appraisal()
        project, theme = self.document.project, self.workspace.looks.theme
        self._choices.offer_for(project)
        for kind, button in self.pieces.items():
            button.setIcon(symbol_icon(kind, theme))
            button.setVisible(kind != "junction" or project.rules.junctions)
        self.tables.present(self.appraisal)
        self.present()
        self.refreshed.emit()

    @property
    def is_waiting(self) -> bool:
        return self.appraisal is None and not self.workspace.diagnosis.problems

    def present(self) -> None:
        """Gives the verdict, and draws."""
        raise NotImplementedError

    @property
    def _shows_plants(self) -> bool:
        """A network with no pipes has nothing to sum up, and its units are needed to draw the first."""
        return self._choices.shows_plants and bool(self.editing.network.pipes)

    def _keep_units_in_sight(self) -> None:
        """Else the first pipe that is drawn on a large site would turn the drawing to its plants."""
        if self.view.gesture and self._choices.shows_plants and not self._shows_plants:
            self._choices.show_whole_site()

    def draw(self, remark: str, failing: Iterable[tuple[Part, str]] = ()) -> None:
        options = replace(self.options(), failing=tuple(failing), name=self.name, remark=remark)
        wanted = self.document.project, self.editing.network, self.appraisal, options
        if (wanted, self._shows_plants) != self.view.drawn_for:
            self.view.drawn_for = wanted, self._shows_plants
            self.view.draw(partial(editable_view, *wanted, by_plant=self._shows_plants))

    def marks(self, faults: Iterable[Fault]) -> list[tuple[Part, str]]:
        project = self.document.project
        return [
            (part, missed_by(project, fault) or restated(project, fault.sentence))
            for fault in faults
            for part in parts_at_fault(fault, self.editing.network)
        ]

    def _choose(self, key: Part | None) -> None:
        self.document.selection.choose(*([] if key is None else [key]))
        if key is not None:
            self.tables.reveal(key)

    def _follow_selection(self) -> None:
        only = self.document.selection.only
        if scene := self.view.network_scene:
            scene.choose(None if isinstance(only, PlantKey) else only)
        self._show_hint()

    def _show_hint(self) -> None:
        """A table that has the focus gives its own."""
        if self.tables.isAncestorOf(self.window().focusWidget() or self):
            return
        only, network = self.document.selection.only, self.editing.network
        hint = _PIPE_HINT if only in network.links() else _PIECE_HINT if only in network.pieces() else _HINT
        hint = self.view.gesture.prompt if self.view.gesture else hint
        self.hint.say(_PLANTS_HINT if self._shows_plants else hint)

    def _go_to_fault(self, link: QUrl) -> None:
        faults = self.appraisal.faults[int(link.fragment()) :] if self.appraisal else ()
        for part in parts_at_fault(faults[0], self.editing.network)[:1] if faults else ():
            key = (isinstance(part, str) and self.editing.owner(part)) or part
            self._choose(key)
            if self.view.network_scene and (rect := self.view.network_scene.rect_of(key)):
                self.view.ensureVisible(rect)

"""One case of a study: its flowsheet, marked against another case, and its tables."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QSplitter, QStackedWidget, QVBoxLayout

from wnstudio.drawing import tables
from wnstudio.drawing.options import Room, ViewOptions
from wnstudio.drawing.studies import words
from wnstudio.gui.fields.field import yearly
from wnstudio.gui.results.network_view import NetworkView
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.studies.overview import TableTabs
from wnstudio.gui.widgets.lazy import LazyPanel
from wnstudio.gui.widgets.text import plain_label
from wnstudio.network.study import Study

if TYPE_CHECKING:
    from wnstudio.drawing.network_scene import NetworkScene
    from wnstudio.drawing.view import View

_TABLES = (tables.stream_table, tables.exchanger_table, tables.unit_table, tables.cost_table)


def _drawn(
    study: Study, number: int, rival: int | None, options: ViewOptions, previous: View | None, room: Room
) -> View:
    from wnstudio.drawing.studies.comparison import case_view  # slow to import, so not at launch

    return case_view(study, number, rival, replace(options, room=room), previous)


def _case_box(name: str) -> QComboBox:
    box = QComboBox(minimumContentsLength=24)
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


class CasePanel(LazyPanel):
    chosen = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._study: Study | None = None
        self.number = 0
        self.rival: int | None = None
        self._drawn_for: object = None
        self.cases, self.rivals = _case_box("Case"), _case_box("Compare with")
        self.swap, self.cost = QPushButton("Swap"), plain_label(bold=True)
        self.view, self.tables = NetworkView(workspace.drawing_thread), TableTabs()
        self.message = plain_label(wrap=True, scale=1.2)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(40)
        self._pages, self._splitter = QStackedWidget(), QSplitter()
        self.bar = QHBoxLayout()
        self._lay_out()
        self.cases.activated.connect(self.open_case)
        self.rivals.activated.connect(lambda: self._choose(self.number, self.rivals.currentData()))
        self.swap.clicked.connect(self._swap)
        self.view.shown.connect(lambda: self._pages.setCurrentWidget(self._splitter))
        self.view.failed.connect(lambda: self.message.setText("This design could not be drawn."))
        self.view.chosen.connect(self.tables.view.mark_key)
        self.tables.view.row_chosen.connect(self._mark_in_drawing)

    def _lay_out(self) -> None:
        self._splitter.addWidget(self.view)
        self._splitter.addWidget(self.tables)
        self._splitter.setSizes([700, 300])
        self._pages.addWidget(self.message)
        self._pages.addWidget(self._splitter)
        for widget in (self.cases, plain_label("against", muted=True), self.rivals, self.swap, self.cost):
            self.bar.addWidget(widget)
        self.bar.addStretch()
        self.bar.setContentsMargins(6, 4, 6, 2)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(self.bar)
        layout.addWidget(self._pages, 1)

    def present(self, study: Study) -> None:
        earlier, self._study = self._study, study
        if earlier is None or (earlier.question, len(earlier.cases)) != (study.question, len(study.cases)):
            self.number, self.rival = 0, None
        self.invalidate()

    def open_case(self, number: int) -> None:
        from wnstudio.drawing.studies.comparison import usual_rival

        if self._study:
            self._choose(number, usual_rival(self._study, number))

    def _swap(self) -> None:
        if self.rival is not None:
            self._choose(self.rival, self.number)

    def _choose(self, number: int, rival: int | None) -> None:
        self.number, self.rival, self.view.keeps_fitting = number, rival, True
        self.invalidate()
        self.chosen.emit()

    def refresh(self) -> None:
        if (study := self._study) is None:
            return
        self._list_cases(study)
        case, options = study.cases[self.number], ViewOptions(self._workspace.looks.theme)
        other = None if self.rival is None else study.cases[self.rival]
        self.cost.setText("" if case.cost is None else yearly(study.base, case.cost))
        wanted = case, other, options, study.base.display_units
        if wanted == self._drawn_for:
            return
        self._drawn_for = wanted
        self.message.setText(words.outcome(study, case) or "Drawing the network…")
        self._pages.setCurrentWidget(self.message)
        self.view.clear()
        if case.best:
            project = case.project.model_copy(update={"display_units": study.base.display_units})
            self.tables.present([table for make in _TABLES if (table := make(project, case.best)).rows])
            self.view.draw(partial(_drawn, study, self.number, self.rival, options))

    def _list_cases(self, study: Study) -> None:
        titles = words.case_titles(study)
        self.cases.clear()
        self.cases.addItems(titles)
        self.cases.setCurrentIndex(self.number)
        self.rivals.clear()
        self.rivals.addItem("Nothing", None)
        for number, case in enumerate(study.cases):
            if case.best and number != self.number:
                self.rivals.addItem(titles[number], number)
        self.rivals.setCurrentIndex(0 if self.rival is None else max(0, self.rivals.findData(self.rival)))
        self.swap.setEnabled(self.rival is not None)

    @property
    def scene(self) -> NetworkScene | None:
        return self.view.network_scene

    def _mark_in_drawing(self, row: int) -> None:
        if self.scene:
            self.scene.choose(self.tables.view.figures.table.keys[row])

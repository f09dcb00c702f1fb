"""The My designs tab: structures that the user edits, with their flows and duties optimised."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from wnstudio.gui.networks import verdicts
from wnstudio.gui.networks.figure_tables import comparison_table
from wnstudio.gui.networks.page import NetworkPage
from wnstudio.gui.results.markup import paragraph
from wnstudio.gui.results.network_panel import ViewChoices
from wnstudio.gui.results.table_view import FigureTable
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.widgets.buttons import push_button
from wnstudio.gui.widgets.text import plain_label
from wnstudio.network.design import Design
from wnstudio.network.result import Result
from wnstudio.network.standing import design_of
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.network_edits import as_built
from wnstudio.project.networks import MyDesign

MY_DESIGNS = "My designs"
_NONE = ""
"""No design can have this name."""
_OPTIMISING = "Optimising the flows and duties… You can go on editing, and Stop (Esc) ends it."
_STOPPED = "Stopped. The design has no cost until its flows and duties are optimised."
_WELCOME = (
    "Take a copy of a design, and add, delete or move pipes and equipment.\n"
    "After each edit its flows and duties are optimised, and you see what the change costs.\n"
    "This needs a design from Solve (F5), or a network on the Today tab."
)


class DesignsPage(NetworkPage):
    def __init__(self, workspace: Workspace, choices: ViewChoices) -> None:
        super().__init__(workspace, MY_DESIGNS, choices)
        self.editing.which = _NONE
        self._known: tuple[MyDesign, ...] = ()
        self._last: dict[str, tuple[VerifiedDesign, float | None]] = {}
        """By name: the design when it last worked, and its cost the time before."""
        self.chooser, self.comparison = QComboBox(minimumContentsLength=14), FigureTable()
        self.chooser.setAccessibleName("Design")
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.chooser.textActivated.connect(self.show_design)
        self.bar.addWidget(self.chooser)
        self.tables.addTab(self.comparison, "Comparison")
        self.tables.currentChanged.connect(self.invalidate)
        self.comparison.row_chosen.connect(self._show_row)
        self._empty = QWidget()
        self._welcome = QVBoxLayout(self._empty)
        self._welcome.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._welcome.setSpacing(14)
        self._welcome.addWidget(plain_label("Try a design of your own", scale=1.4))
        self._welcome.addWidget(plain_label(_WELCOME, muted=True))
        self.column.addWidget(self._empty)
        self.body.hide()
        self.document.replaced.connect(self._forget)
        self.document.amended.connect(self._note_designs)

    def offer_at_first(self, beginning: QAction) -> None:
        self._welcome.addWidget(push_button(beginning))

    def _forget(self) -> None:
        self._last, self._known, self.editing.which = {}, (), _NONE

    def _note_designs(self) -> None:
        self._known = self.document.project.my_designs

    def _follow_project(self) -> None:
        """Turns to the design that a step has changed, so that an undo is seen."""
        designs = self.document.project.my_designs
        changed = [design.name for design in designs if design not in self._known]
        if len(changed) == 1 or not self.editing.exists:
            self.editing.which = next(iter(changed or [design.name for design in designs]), _NONE)
        self._note_designs()
        super()._follow_project()

    def show_design(self, name: str) -> None:
        if name != self.editing.which:
            self.editing.which, self.appraisal = name, None
            self.view.cancel()
            self._follow_project()

    def _show_row(self, row: int) -> None:
        if isinstance(name := self.comparison.figures.table.keys[row], str):
            self.show_design(name)

    def _solvers_result(self) -> Result:
        shown = None if self.document.is_stale else self.document.shown_result()
        return shown or Result(self.document.project, "not_found")

    def verified(self) -> VerifiedDesign | None:
        appraisal = self.editing.appraisal()
        return appraisal.verified if appraisal else None

    def as_start(self) -> Design | None:
        """For the search, which also mends a structure that does not work."""
        if design := self.verified():
            return design.design
        in_use = design_of(as_built(self.editing.network))
        return in_use if in_use.pipes or in_use.stream_pipes else None

    def result(self) -> Result | None:
        """The solver's, if it is current, with the design in sight taken. None unless that is verified."""
        if (design := self.verified()) is None:
            return None
        result = self._solvers_result().taking(design)
        origin = (
            f"This is “{self.editing.which}”, whose structure was drawn by hand and not found by the search."
        )
        return replace(result, notices=(origin, *result.notices))

    def present(self) -> None:
        project, theme, appraisal = self.document.project, self.workspace.looks.theme, self.appraisal
        names = [design.name for design in project.my_designs]
        self.body.setVisible(bool(names))
        self._empty.setVisible(not names)
        if names != [self.chooser.itemText(index) for index in range(self.chooser.count())]:
            self.chooser.clear()
            self.chooser.addItems(names)
        if not (name := self.editing.which):
            return
        self.chooser.setCurrentIndex(names.index(name))
        known = self._solvers_result()
        if appraisal is None:
            waiting = paragraph(_STOPPED if self.workspace.appraiser.is_stopped else _OPTIMISING, theme.muted)
            problems = self.workspace.diagnosis.problems
            self.verdict.present(verdicts.unfinished_verdict(problems) if problems else waiting)
            self.draw("Not verified.")
        elif design := appraisal.verified:
            earlier = self._earlier_cost(name, design)
            self.verdict.present(verdicts.design_verdict(known, design, appraisal.network, earlier, theme))
            self.draw("")
        else:
            self.verdict.present(verdicts.failure_verdict(project, appraisal, theme))
            self.draw("Not verified: this structure does not work.", self.marks(appraisal.faults))
        if self.tables.currentWidget() is self.comparison:
            self.comparison.present(
                comparison_table(known, {n: self.workspace.appraiser.of(n) for n in names})
            )
            self.comparison.mark_key(name)

    def _earlier_cost(self, name: str, design: VerifiedDesign) -> float | None:
        last = self._last.get(name)
        if last is None or last[0] is not design:
            self._last[name] = design, last[0].total_annual_cost if last else None
        return self._last[name][1]

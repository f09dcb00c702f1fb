"""Solve, stop, search longer, and step through the designs."""

from dataclasses import replace

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QSpinBox

from wnstudio.gui.commands.base import Commands
from wnstudio.gui.results.panel import STALE
from wnstudio.gui.state.solving import SolveOptions, saved_options
from wnstudio.gui.widgets.buttons import tool_button
from wnstudio.gui.widgets.text import plain_label
from wnstudio.network.design import Design
from wnstudio.network.result import Result
from wnstudio.project.digest import inputs_digest

_LEAST_LONGER_S = 30.0
# By setting: its label, its greatest value, and what 0 means.
_OPTIONS = {
    "time_limit": ("&Time limit, in seconds", 86_400, "Until it stops improving"),
    "study_time_limit": ("For each case of a stud&y", 86_400, "Until it stops improving"),
    "workers": ("&Worker processes", 256, "One for each core, up to 8"),
    "seed": ("Random &seed", 999_999, ""),
}
_TRUST = "A cluster gets your data and can run code on this computer. Name only one that you trust."


class SolveCommands(Commands):
    def define(self) -> None:
        self._solver = self.workspace.solver
        self.solve = self.action("&Solve", self._solve, ["F5"], "play")
        self.stop = self.action("S&top", self._stop, ["Esc"], "stop")
        self.search_longer = self.action("Search &longer", self._search_longer, ["Shift+F5"], "fast-forward")
        self.afresh = self.action("Solve &afresh", lambda: self._start(self._options(), afresh=True))
        self.from_design = self.action("Solve from &my design", self._solve_from_design, icon="play-outline")
        self.from_design.setIconText("Solve from this")
        self.from_design.setToolTip("Searches on from the design on the My designs tab, which stays as it is")
        self.area.designs.bar.addWidget(tool_button(self.from_design))
        self.area.designs.refreshed.connect(self._enable)
        self.options = self.action("&Options…", self._edit_options)
        self.previous = self.action("&Previous design", lambda: self._step(-1), ["Ctrl+["], "chevron-left")
        self.next = self.action("&Next design", lambda: self._step(1), ["Ctrl+]"], "chevron-right")
        self.compare = self.action("&Compare designs", self._compare, icon="table")
        for action in (self.previous, self.next, self.compare):
            self.panels.summary.add_step_button(action)
        for signal in (self._solver.running_changed, self.document.changed, self.document.result_changed):
            signal.connect(self._enable)
        self.workspace.study_runner.running_changed.connect(self._enable)
        self.workspace.appraiser.running_changed.connect(self._enable_stop)
        self.area.tabs.currentChanged.connect(self._enable)
        self._solver.finished.connect(self._announce)
        self._enable()

    def _enable_stop(self) -> None:
        others = self.workspace.study_runner.is_running or self.workspace.appraiser.is_optimising
        self.stop.setEnabled(self._solver.is_running or others)

    def _enable(self) -> None:
        document, is_running = self.document, self._solver.is_running
        count = len(document.result.designs) if document.result else 0
        self._enable_stop()
        self.search_longer.setEnabled(
            (not is_running or self._solver.is_stopping)
            and document.result is not None
            and not document.is_stale
        )
        designs = self.area.designs
        self.from_design.setEnabled(self.area.tabs.currentWidget() is designs and bool(designs.as_start()))
        self.previous.setEnabled(document.design_index > 0)
        self.next.setEnabled(document.design_index < count - 1)
        self.compare.setEnabled(count > 1)
        if document.is_stale and not self.area.stands_alone:
            self.area.stale_notice.tell(
                f"{STALE} It cannot be exported.", ("Solve again", self._solve), warning=True
            )
        else:
            self.area.stale_notice.hide()

    def _options(self) -> SolveOptions:
        return saved_options(self.preferences)

    def _solve(self) -> None:
        self._start(self._options())

    def _solve_from_design(self) -> None:
        if self.panels.commit_typing():
            self._start(self._options(), own=self.area.designs.as_start())

    def _stop(self) -> None:
        self._solver.stop()
        self.workspace.study_runner.stop()
        self.workspace.appraiser.stop()

    def _search_longer(self) -> None:
        if result := self.document.result:
            # Another seed, or it would try the same networks again.
            self._start(
                replace(
                    self._options(), time_limit=max(_LEAST_LONGER_S, 2 * result.seconds), seed=result.seed + 1
                )
            )

    def _start(self, options: SolveOptions, *, afresh: bool = False, own: Design | None = None) -> None:
        if not self.panels.commit_typing():
            return
        if problems := self.workspace.diagnosis.problems:
            if self.area.stands_alone:
                self.area.show_page(self.area.site)
            self.panels.bring_forward(self.panels.problems)
            self.panels.reveal(problems[0])
            self.area.message.warn("The site cannot be solved yet. The list of problems says what it needs.")
            return
        running = None if self._solver.is_stopping else self._solver.project
        if running and not (afresh or own) and inputs_digest(running) == inputs_digest(self.document.project):
            return
        page = self.area.tabs.currentWidget()
        if self.area.stands_alone or (self.document.design is None and page is self.area.site):
            # What was last typed into is still selected, and would dim the rest of the first drawing.
            self.document.selection.choose()
            self.area.show_page(self.area.flowsheet)
        self.area.message.hide()
        self.panels.side.setCurrentWidget(self.panels.summary)
        self._solver.start(options, afresh=afresh, own=own)

    def _announce(self, result: Result) -> None:
        if result is not self.document.result:
            self.area.message.tell("Stopped before a design was found.")
        elif not result.designs and not self.area.stands_alone:
            self.area.show_page(self.area.site)  # where the elements in conflict are marked
            self.panels.bring_forward(self.panels.summary)
        if result.cautions:
            self.area.message.warn(" ".join(result.cautions))

    def _step(self, by: int) -> None:
        self.document.choose_design(self.document.design_index + by)

    def _compare(self) -> None:
        self.panels.tables.show_table("Alternatives")
        self.panels.bring_forward(self.panels.tables, focus=True)

    def _edit_options(self) -> None:
        dialog = QDialog(self.window)
        dialog.setWindowTitle("Solve options")
        form, boxes = QFormLayout(dialog), {}
        for setting, (label, most, zero) in _OPTIONS.items():
            boxes[setting] = QSpinBox(maximum=most)
            boxes[setting].setSpecialValueText(zero)
            boxes[setting].setValue(self.preferences.count(setting))
            form.addRow(label, boxes[setting])
        scheduler = QLineEdit(self.preferences.text("scheduler"), placeholderText="Empty: this computer")
        form.addRow("&Dask scheduler", scheduler)
        form.addRow(plain_label(_TRUST, wrap=True, muted=True))
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(dialog.accept)
        buttons.rejected.connect(dialog.reject)
        form.addRow(buttons)
        if dialog.exec():
            for setting, box in boxes.items():
                self.preferences.put(setting, box.value())
            self.preferences.put("scheduler", scheduler.text().strip())
            self.workspace.start_workers()
        dialog.deleteLater()

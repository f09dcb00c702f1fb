"""The state of the solve, at the foot of the window."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QWidget

from wnstudio.drawing.tables.overview import gap_of, standing
from wnstudio.gui.fields.field import figure, yearly
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.widgets.text import plain_label
from wnstudio.network.result import Progress


class SolveStatus(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._document, self._solver = workspace.document, workspace.solver
        self._study_runner, self._stage = workspace.study_runner, ""
        self._study_runner.running_changed.connect(self._refresh)
        self.label, self._busy = plain_label(), QProgressBar(maximum=0, textVisible=False)
        self.label.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._busy.setFixedSize(90, 12)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 4, 0)
        layout.addWidget(self.label)
        layout.addWidget(self._busy)
        self._solver.progressed.connect(self._follow)
        for signal in (self._solver.running_changed, self._document.changed, self._document.result_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _follow(self, progress: Progress) -> None:
        self._stage = f"{progress.stage}, {progress.timing}"
        self._refresh()

    def _refresh(self) -> None:
        result, design, is_running = (
            self._document.shown_result(),
            self._document.design,
            self._solver.is_running,
        )
        self._stage = (self._stage or "Starting") if is_running else ""
        if self._solver.is_finishing:
            self._stage = (
                "Finishing the baseline and the bound" + " (Stop again skips that)" * self._solver.is_stopping
            )
        elif self._solver.is_stopping:
            self._stage = "Stopping (Stop again ends it at once)"
        parts = ["A study is running" * self._study_runner.is_running, self._stage]
        if result and design:
            known = (
                "Out of date"
                if self._document.is_stale
                else "Best so far"
                if is_running
                else standing(result, design)
            )
            parts.append(f"{known}: {yearly(result.project, design.total_annual_cost)}")
            if (gap := gap_of(result, design)) is not None and not result.proven_optimal:
                parts.append(f"gap {figure(100 * gap, 1)}%")
        self.label.setText("  ·  ".join(filter(None, parts)))
        self._busy.setVisible(is_running or self._study_runner.is_running)

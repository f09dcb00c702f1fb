"""What the panels that show a result share."""

from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.widgets.lazy import LazyPanel
from wnstudio.network.result import Result
from wnstudio.network.verifier import VerifiedDesign

STALE = "Out of date: the data have changed since this was solved."
_REFRESH_DELAY_MS = 30


class ResultPanel(LazyPanel):
    """Refreshed when anything that it could show has changed, but not for further edits to stale data."""

    def __init__(self, workspace: Workspace, delay_ms: int = _REFRESH_DELAY_MS) -> None:
        super().__init__(delay_ms)
        self.workspace, self.document = workspace, workspace.document
        self._looks_when_stale: object = None
        self.document.changed.connect(self._follow_project)
        for signal in (
            self.document.result_changed,
            workspace.looks.changed,
            workspace.solver.running_changed,
        ):
            signal.connect(self.invalidate)

    def _follow_project(self) -> None:
        project = self.document.project
        looks = (project.display_units, project.arrangement) if self.document.is_stale else None
        if self.document.result and (looks is None or looks != self._looks_when_stale):
            self.invalidate()
        self._looks_when_stale = looks

    def shown(self) -> tuple[Result, VerifiedDesign] | None:
        result, design = self.document.shown_result(), self.document.design
        return (result, design) if result and design else None

    def why_empty(self) -> str:
        if self.workspace.solver.is_running:
            return "Searching for a first design…"
        if self.document.result:
            return "The solve found no design. The Result panel says why."
        return "There is no design yet. Press Solve (F5)."

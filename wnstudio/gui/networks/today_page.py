"""The Today tab: the network as it stands."""

from wnstudio.gui.networks.page import NetworkPage
from wnstudio.gui.networks.verdicts import imbalance_words, today_verdict
from wnstudio.gui.results.network_panel import ViewChoices
from wnstudio.gui.state.workspace import Workspace
from wnstudio.project.network_edits import Key
from wnstudio.project.networks import StandingNetwork

TODAY = "Today"
_REMARK = "Today's network, as it was entered. It is not a verified design."


class TodayPage(NetworkPage):
    def __init__(self, workspace: Workspace, choices: ViewChoices) -> None:
        super().__init__(workspace, TODAY, choices)
        self.editing.added.connect(self._ask_for_amount)

    def present(self) -> None:
        project, appraisal = self.document.project, self.appraisal
        if self.is_waiting:
            return
        problems, theme = self.workspace.diagnosis.problems, self.workspace.looks.theme
        self.verdict.present(today_verdict(project, appraisal, problems, theme))
        if appraisal is None or project.existing is None:
            self.draw("")
        elif appraisal.figures and (gaps := appraisal.figures.imbalances):
            self.draw(_REMARK, [(node, imbalance_words(project, gap)) for node, gap in gaps.items()])
        else:
            self.draw(_REMARK, self.marks(appraisal.faults))

    def balanced(self) -> StandingNetwork | None:
        appraisal = self.editing.appraisal()
        return appraisal.balanced if appraisal and not isinstance(appraisal.balanced, str) else None

    def balance(self) -> None:
        if balanced := self.balanced():
            self.editing.edit("balance the flows", lambda *_: balanced)

    def tempered(self) -> StandingNetwork | None:
        appraisal = self.editing.appraisal()
        return appraisal.tempered if appraisal else None

    def temper(self) -> None:
        if tempered := self.tempered():
            self.editing.edit("set the duties", lambda *_: tempered)

    def _ask_for_amount(self, key: Key) -> None:
        self.tables.reveal(key, focus=True)
        self.hint.say(
            f"Type its {'duty' if isinstance(key, str) else 'flow'} and press Enter, or go on drawing."
        )

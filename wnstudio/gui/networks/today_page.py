"""The Today tab: the network as it stands."""

from PySide6.QtWidgets import QPushButton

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
        self.balance_button = QPushButton("Use the nearest balanced flows")
        self.balance_button.clicked.connect(self.balance)
        self.balance_button.hide()
        self.balance_button.setMinimumHeight(30)
        self.offers.addWidget(self.balance_button)
        self.editing.added.connect(self._ask_for_amount)

    def present(self) -> None:
        project, appraisal = self.document.project, self.appraisal
        if self.is_waiting:
            return
        self.verdict.present(today_verdict(project, appraisal, self.workspace.looks.theme))
        self.balance_button.setVisible(self.balanced() is not None)
        if appraisal is None or project.existing is None:
            self.draw("")
        elif appraisal.figures and (gaps := appraisal.figures.imbalances):
            self.draw(
                _REMARK, [(node, f"{imbalance_words(project, gap)} leaves") for node, gap in gaps.items()]
            )
        else:
            self.draw(_REMARK, self.marks(appraisal.faults))

    def balanced(self) -> StandingNetwork | None:
        appraisal = self.editing.appraisal()
        return appraisal.balanced if appraisal and not isinstance(appraisal.balanced, str) else None

    def balance(self) -> None:
        if balanced := self.balanced():
            self.editing.edit("balance the flows", lambda *_: balanced)

    def _ask_for_amount(self, key: Key) -> None:
        self.tables.reveal(key, focus=True)
        self.hint.say(
            f"Type its {'duty' if isinstance(key, str) else 'flow'} and press Enter, or go on drawing."
        )

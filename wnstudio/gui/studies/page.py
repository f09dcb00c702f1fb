"""The Studies tab: one of the project's studies at a time."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QSizePolicy,
    QStackedLayout,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from wnstudio.drawing.studies import words
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.studies.case_panel import CasePanel
from wnstudio.gui.studies.overview import Overview
from wnstudio.gui.widgets.banner import Banner
from wnstudio.gui.widgets.buttons import tool_button
from wnstudio.gui.widgets.lazy import LazyPanel
from wnstudio.gui.widgets.text import plain_label
from wnstudio.network.study import Study

_REFRESH_DELAY_MS = 60
_HINT = "Click a bar or a point to open its design."
_TAKING_HINT = "Click a point to take its design."
_STALE = "Out of date: the data have changed since this study ran. It is left out of reports."


class StudiesPage(LazyPanel):
    shown_changed = Signal()
    """Another study or case is in front."""
    run_requested = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(_REFRESH_DELAY_MS)
        self._workspace, self._document, self._runner = workspace, workspace.document, workspace.study_runner
        self._question: tuple[object, ...] = ()
        self._presented: tuple[object, ...] = ()
        self.chooser, self.progress = QComboBox(minimumContentsLength=30), plain_label(muted=True)
        self.chooser.setAccessibleName("Study")
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.progress.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.finding, self.notice = plain_label(wrap=True, bold=True), Banner(closable=False)
        self.finding.setContentsMargins(8, 2, 8, 2)
        self.overview, self.case = Overview(), CasePanel(workspace)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.overview, "All cases")
        self.tabs.addTab(self.case, "Design of a case")
        self._welcome, self._bar, self._pages = QGridLayout(), QHBoxLayout(), QStackedLayout(self)
        self._lay_out()
        self.chooser.activated.connect(lambda index: self.show_study(self._document.studies[index]))
        self.overview.case_opened.connect(self._open_case)
        self.case.chosen.connect(self.shown_changed)
        self.tabs.currentChanged.connect(self._show_progress)
        self._runner.progressed.connect(self._show_progress)
        document, runner = self._document, self._runner
        for signal in (
            document.changed,
            document.studies_changed,
            runner.running_changed,
            workspace.looks.changed,
        ):
            signal.connect(self.invalidate)

    def _lay_out(self) -> None:
        welcome, studies = QWidget(), QWidget()
        self._welcome.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._welcome.setSpacing(14)
        self._welcome.addWidget(plain_label("Ask more than one solve can answer", scale=1.4), 0, 0, 1, 2)
        welcome.setLayout(self._welcome)
        self._bar.setContentsMargins(6, 6, 6, 0)
        self._bar.addWidget(self.chooser, 2)
        self._bar.addWidget(self.progress, 2)
        layout = QVBoxLayout(studies)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addLayout(self._bar)
        layout.addWidget(self.finding)
        layout.addWidget(self.tabs, 1)
        layout.addWidget(self.notice)
        self._pages.addWidget(welcome)
        self._pages.addWidget(studies)

    def offer(self, beginnings: dict[QAction, str], on_study: list[QAction], on_case: QAction) -> None:
        """`beginnings` start a study, each with the question that it answers."""
        for row, (action, question) in enumerate(beginnings.items(), 1):
            button = tool_button(action)
            button.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Fixed)
            button.setMinimumHeight(36)
            self._welcome.addWidget(button, row, 0)
            self._welcome.addWidget(plain_label(question, muted=True), row, 1)
        new = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        new.setText("New study ")
        new.addActions(list(beginnings))
        new.setMinimumHeight(new.fontMetrics().height() + 10)
        for widget in (*map(tool_button, on_study), new):
            self._bar.addWidget(widget)
        self.case.bar.addWidget(tool_button(on_case))

    @property
    def study(self) -> Study | None:
        return self._document.study_of(self._question) or next(iter(self._document.studies), None)

    def show_study(self, study: Study) -> None:
        self._question = study.question
        self.tabs.setCurrentWidget(self.overview)
        self.invalidate()

    def _open_case(self, number: int) -> None:
        self.case.open_case(number)
        self.tabs.setCurrentWidget(self.case)

    def refresh(self) -> None:
        study, project, theme = self.study, self._document.project, self._workspace.looks.theme
        self._pages.setCurrentIndex(study is not None)
        if study:
            self._list_studies(study)
            self._show_standing(study)
            self._show_progress()
            if self._presented != (presented := (study, project.display_units, theme)):
                self._presented, shown = presented, words.in_units_of(project, study)
                self.finding.setText(words.finding(shown))
                self.overview.present(shown, theme)
                self.case.present(shown)
        self.shown_changed.emit()

    def _list_studies(self, shown: Study) -> None:
        studies, project = self._document.studies, self._document.project
        titles = [words.study_title(s) + " (out of date)" * (not s.is_current_for(project)) for s in studies]
        if titles != [self.chooser.itemText(index) for index in range(self.chooser.count())]:
            self.chooser.clear()
            self.chooser.addItems(titles)
        self.chooser.setCurrentIndex([study.question for study in studies].index(shown.question))

    def _show_standing(self, study: Study) -> None:
        run = self.run_requested.emit
        if not study.is_current_for(self._document.project):
            self.notice.tell(_STALE, ("Run again", run), warning=True)
        elif not study.is_finished and not self._runner.is_working_on(study):
            self.notice.tell(f"Stopped with {words.left_to_do(study)} to go.", ("Resume", run))
        elif caution := words.caution(study):
            self.notice.warn(caution)
        else:
            self.notice.hide()

    def _show_progress(self) -> None:
        study, at = self.study, self._runner.working_on
        if study is None or not self._runner.is_working_on(study):
            hint = _TAKING_HINT if study and study.has_points else _HINT
            self.progress.setText(hint if self.tabs.currentWidget() is self.overview else "")
            return
        now = f"This one: {at[1].timing}" if at else "Starting"
        if at and not study.has_points:
            now = f"Case {at[0] + 1}: {at[1].timing}"
        self.progress.setText(f"{words.left_to_do(study)} to go. {now}. Esc stops.")

"""Start, resume, prolong and remove studies."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import fmean

from wnstudio.drawing.studies.words import case_titles, study_title
from wnstudio.gui.commands.base import Commands
from wnstudio.gui.state.solving import SolveOptions, saved_options
from wnstudio.gui.studies.scenario_dialog import ScenarioDialog
from wnstudio.gui.studies.sweep_dialog import SweepDialog
from wnstudio.gui.widgets.buttons import tool_button
from wnstudio.gui.widgets.dialogs import CANCEL, ask, listed
from wnstudio.network import study_plans
from wnstudio.network.as_built import AsBuilt
from wnstudio.network.design import Design
from wnstudio.network.standing import design_of
from wnstudio.network.study import Study
from wnstudio.network.study_plans import SITE_CASES
from wnstudio.network.study_points import CURVES, cheapest_of
from wnstudio.project.paths import settings_between, with_settings
from wnstudio.project.problems import InputError
from wnstudio.project.project import Project

_TIME_LIMIT = "study_time_limit"
_LEAST_LONGER_S = 10.0
_USE, _TAKE = "&Make this case the project", "Ta&ke this design"


class StudyCommands(Commands):
    def define(self) -> None:
        self._page, self._runner = self.area.studies, self.workspace.study_runner
        self.show = self.action("Show the s&tudies", partial(self.area.show_page, self._page), ["Ctrl+T"])
        scenarios = partial(self._edit_scenarios, study_plans.plan_scenarios)
        interplant = partial(self._run, study_plans.plan_interplant)
        water = partial(self._run, study_plans.plan_water_curve)
        simplicity = partial(self._run, study_plans.plan_simplicity)
        investment = partial(self._run, study_plans.plan_investment)
        check = self.action("&Does it still work?", self._check_shown, icon="check-decagram-outline")
        for page in (self.area.today, self.area.designs):
            page.bar.addWidget(tool_button(check))
        self.beginnings = {
            self.action("&Scenarios…", scenarios, icon="source-branch"): (
                "How do a few named variants of the site compare?"
            ),
            self.action("&Interplant study", interplant, icon="factory"): "Is linking the plants worth it?",
            self.action("S&weep…", self._sweep, icon="chart-line"): "What if a price or a limit changes?",
            self.action("Water against &cost", water, icon="water-outline"): (
                "What does it cost to use less freshwater?"
            ),
            self.action("Sim&plicity against cost", simplicity, icon="vector-polyline"): (
                "What does it cost to build fewer pipes and exchangers?"
            ),
            self.action("Saving against i&nvestment", investment, icon="cash-clock"): (
                "What does each budget save on today's network, and how soon does it pay back?"
            ),
            check: ("Does one design, as built, meet its limits under each scenario?"),
        }
        self.resume = self.action("&Resume or run again", self._run_shown)
        self.edit = self.action("&Edit…", self._edit_shown)
        self.longer = self.action("Search each case &longer", self._search_longer)
        self.remove = self.action("Remo&ve this study", self._remove)
        self.use = self.action(_USE, self._use_case)
        self.longer.setIconText("Search each longer")
        self.remove.setIconText("Remove")
        self.edit.setIconText("Edit…")
        self._page.offer(self.beginnings, [self.edit, self.longer, self.remove], self.use)
        self._page.run_requested.connect(self._run_shown)
        self._page.overview.case_opened.connect(self._take_clicked)
        for signal in (
            self._page.shown_changed,
            self._page.tabs.currentChanged,
            self.area.tabs.currentChanged,
        ):
            signal.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        """These act on the study in sight."""
        study = self._page.study if self.area.tabs.currentWidget() is self._page else None
        is_current = bool(study and study.is_current_for(self.document.project))
        is_done = is_current and bool(study and study.is_finished)
        self.resume.setEnabled(bool(study) and not is_done)
        self.edit.setEnabled(bool(study and (study.has_scenarios or study.kind == "sweep")))
        self.longer.setEnabled(is_done and not self._runner.is_running and not (study and study.subject))
        self.remove.setEnabled(bool(study))
        self.use.setText(_TAKE if study and study.has_points else _USE)
        self.use.setEnabled(
            is_current and self._page.tabs.currentWidget() is self._page.case and self._is_usable()
        )

    def _is_usable(self) -> bool:
        study, number = self._page.study, self._page.case.number
        if study is None or number >= (SITE_CASES if study.kind == "interplant" else len(study.cases)):
            return False
        case = study.cases[number]
        return not study.subject and (case.best if study.has_points else case.result) is not None

    def _options(self) -> SolveOptions:
        return replace(
            saved_options(self.preferences), time_limit=self.preferences.count(_TIME_LIMIT) or None
        )

    def _is_solvable(self) -> bool:
        if not self.panels.commit_typing():
            return False
        if problems := self.workspace.diagnosis.problems:
            self.area.show_page(self.area.site)
            self.panels.bring_forward(self.panels.problems)
            self.panels.reveal(problems[0])
            self.area.message.warn("The site cannot be studied yet. The list of problems says what it needs.")
        return not problems

    def _run(self, plan: Callable[[Project], Study]) -> None:
        if not self._is_solvable():
            return
        try:
            study = plan(self.document.project)
        except InputError as error:
            # These sections of the file mean nothing in the window, and their causes are whole sentences.
            faults = [
                p.cause if p.place in ("plants", "sources", "existing") else str(p) for p in error.problems
            ]
            self.area.message.warn(f"The study cannot run: {listed(faults, 4)}")
            return
        if earlier := self.document.study_of(study.question):
            goes_on = study.finds_its_cases and earlier.is_current_for(self.document.project)
            study = earlier if goes_on else study.with_results_of(earlier)
        self._start(study, self._options())

    def _start(self, study: Study, options: SolveOptions, *, again: bool = False) -> None:
        self.area.message.hide()
        self._runner.start(study, options, again=again)
        self._page.show_study(study)
        self.area.show_page(self._page)

    def _run_shown(self) -> None:
        if study := self._page.study:
            self._run(partial(study_plans.planned_anew, study))

    def _search_longer(self) -> None:
        if study := self._page.study:
            results = [case.result for case in study.cases if case.result]
            searches = CURVES[study.kind].searches if study.has_points else 1  # behind each result
            seconds = max(_LEAST_LONGER_S, 2 * fmean(result.seconds for result in results) / searches)
            # Another seed, or it would try the same networks again.
            seed = sum(result.tries for result in results)
            self._start(study, replace(self._options(), time_limit=seconds, seed=seed), again=True)

    def _edit_shown(self) -> None:
        if (study := self._page.study) and study.kind == "sweep":
            self._sweep()
        elif study:
            self._edit_scenarios(partial(study_plans.planned_anew, study))

    def _edit_scenarios(self, plan: Callable[[Project], Study]) -> None:
        if self.panels.commit_typing():
            dialog = ScenarioDialog(self.document, self.window)
            if dialog.exec() and dialog.wants_comparison:
                self._run(plan)
            dialog.deleteLater()

    def check_design(self, design: Design, title: str) -> None:
        """Runs it under each scenario. With none yet, the user is asked for some first."""

        def plan(project: Project) -> Study:
            return study_plans.plan_stress(project, AsBuilt.of(project, design, title))

        if self.document.project.scenarios:
            self._run(plan)
        elif self._is_solvable():
            self._edit_scenarios(plan)

    def _check_shown(self) -> None:
        """The network on the tab in front; elsewhere the solver's design, or else today's network."""
        document, page, own = self.document, self.area.tabs.currentWidget(), self.area.designs
        if not self.panels.commit_typing():
            return
        if page is own and own.editing.which:
            if design := own.verified():
                self.check_design(design.design, own.editing.which)
            else:
                self.area.message.warn(
                    "This design is not verified for the site's own data. Mend that first."
                )
        elif document.project.existing and (page is self.area.today or not document.design):
            self.check_design(design_of(document.project.existing), "Today's network")
        elif page is self.area.today:
            self.area.message.warn("Enter today's network first.")
        elif document.design and not document.is_stale:
            self.check_design(document.design.design, f"Design {document.design_index + 1}")
        else:
            self.area.message.warn("There is no design for the present data. Solve first.")

    def _sweep(self) -> None:
        if not self._is_solvable():
            return
        shown, seconds = self._page.study, self.preferences.count(_TIME_LIMIT)
        earlier = shown if shown and shown.kind == "sweep" else None
        dialog = SweepDialog(self.document.project, earlier, seconds, self.window)
        if dialog.exec() and (study := dialog.study):
            self.preferences.put(_TIME_LIMIT, dialog.seconds.value())
            self._run(lambda _: study)
        dialog.deleteLater()

    def _remove(self) -> None:
        if (study := self._page.study) is None:
            return
        question = f"Remove the results of “{study_title(study)}”? This cannot be undone."
        if ask(self.window, question, "&Remove", CANCEL) != CANCEL:
            if self._runner.is_working_on(study):
                self._runner.abandon()
            self.document.remove_study(study.question)

    def _use_case(self) -> None:
        study, number = self._page.study, self._page.case.number
        if study is None or (result := study.cases[number].result) is None:
            return
        self.workspace.solver.abandon()
        if study.has_points:
            self._take(study, number)
        else:
            settings = settings_between(study.base, study.cases[number].project)
            title = f"use {case_titles(study)[number]}"
            self.document.edit(
                title,
                lambda project: with_settings(project, settings).changed(existing=result.project.existing),
            )
            self.document.set_result(replace(result, project=self.document.project))
        self.area.show_page(self.area.flowsheet)

    def _take_clicked(self, number: int) -> None:
        """A click must not end a solve that is running; the button may."""
        study = self._page.study
        may_take = (
            study and study.is_current_for(self.document.project) and not self.workspace.solver.is_running
        )
        if study and may_take and study.has_points:
            self._take(study, number)

    def _take(self, study: Study, number: int) -> None:
        """The point joins the project's designs, so nothing is lost, and it is held against the cheapest."""
        document, point, cheapest = self.document, study.cases[number].best, cheapest_of(study)
        if point is None or cheapest is None or cheapest.best is None:
            return
        own = document.result if document.design and not document.is_stale else None
        result = (own or cheapest).with_design(cheapest.best).taking(point)
        document.set_result(
            replace(result, project=document.project, baseline=result.baseline or cheapest.baseline)
        )
        self.area.message.tell(
            f"The design with {case_titles(study)[number]} is now the one that is shown, saved and exported.",
            ("Show its flowsheet", partial(self.area.show_page, self.area.flowsheet)),
        )

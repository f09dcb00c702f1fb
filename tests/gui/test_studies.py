import sys
from dataclasses import replace

import openpyxl
import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

from tests import studies
from tests.report.test_pdf import all_words
from tests.studies import ODD_NAME, costs, solved
from wnstudio.files.project_file import read_project, write_project
from wnstudio.gui.state.recovery import claim_orphans
from wnstudio.project import edits
from wnstudio.solver.runtime import studies as engine


@pytest.fixture
def page(user, monkeypatch):
    """The real solver, but with a budget of tries, which the window does not offer."""
    solve = engine.solve_study
    monkeypatch.setattr(engine, "solve_study", lambda study, **given: solve(study, **given | studies.BUDGET))
    return user.area.studies


def finish(user):
    user.wait(lambda: not user.window.workspace.study_runner.is_running)
    user.area.studies.bring_up_to_date()


def open_with(user, study):
    write_project(path := user.folder / "site.wns", study.base, None, [study])
    user.will_answer(path)
    user.press("Ctrl+O", "Ctrl+T")
    user.wait(lambda: user.area.studies.overview.plot and user.area.studies.overview.plot.panels)
    user.settle()


def click_case(user, number):
    plot = user.area.studies.overview.plot
    plot.grab()  # the axes settle when they are painted
    point = plot.canvas.mapFromScene(plot.area_of(number).center())
    QTest.mouseMove(plot.canvas.viewport(), point)
    user.click(plot.canvas.viewport(), point)
    user.area.studies.case.bring_up_to_date()


def retype(user, line, text):
    user.click(line)
    QTest.keyClick(line, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    QTest.keyClicks(line, text.removesuffix("\n"))
    if text.endswith("\n"):
        QTest.keyClick(line, Qt.Key.Key_Return)


def pick(user, box, text):
    retype(user, box, text)
    QTest.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_Return)
    user.settle()


def test_the_interplant_study_takes_one_click_and_is_saved_and_autosaved(user, page):
    path = user.open(studies.site())
    user.press("Ctrl+T")
    user.click_button(page, "Interplant study")
    finish(user)
    assert costs(page.study) == [36_000, 28_000, 28_000, 16_000, 20_000]
    assert "8,000 $/yr (22.2%) less" in page.finding.text()
    user.wait(lambda: list(user.window.workspace.recovery_folder.glob("*/origin.json")))
    user.press("Ctrl+S")
    assert costs(read_project(path).studies[0]) == costs(page.study)
    assert not user.document.is_modified


def test_a_scenario_is_made_compared_and_undone(user, page):
    def make(dialog):
        retype(user, dialog.form.rows[0].editor, "Dear\n")
        pick(user, dialog.picker, "fw: pr")
        retype(user, dialog.form.rows[1].editor, "-1\n")
        assert "at least 0" in dialog.form.rows[1].error.text()
        retype(user, dialog.form.rows[1].editor, "0,3")
        user.click_button(dialog, "Keep and compare")

    user.open(studies.site())
    user.will_answer(make)
    user.choose("Studies", "Scenarios")
    finish(user)
    assert (page.study.cases[1].label, costs(page.study)) == ("Dear", [28_000, 84_000])
    user.press("Ctrl+Z")
    assert user.project == studies.site()


def test_a_bad_sweep_is_refused_and_a_stopped_one_is_recovered_and_resumed(launch, user, page, monkeypatch):
    def set_up(dialog):
        pick(user, dialog.first.picker, "fw: pr")
        retype(user, dialog.first.values, "0.1; many\n")
        assert "“many” is not a number" in dialog.message.label.text()
        retype(user, dialog.first.values, "0.1; 0.2; 0.3\n")

    user.open(studies.site())
    solve = engine.solve_study

    def pausing(study, on_case, stop, **given):
        return solve(study, on_case=lambda latest: (on_case(latest), stop.wait(60)), stop=stop, **given)

    user.will_answer(set_up)
    with monkeypatch.context() as patch:
        patch.setattr(engine, "solve_study", pausing)  # or the sweep might end before Esc is pressed
        user.choose("Studies", "Sweep")
        user.wait(lambda: page.study.cases[0].result)
        user.press("Esc")
        finish(user)
    first, workspace = page.study.cases[0].result, user.window.workspace
    assert not page.study.is_finished
    workspace.close(keep_work=True)

    user = launch()
    (orphan,) = claim_orphans(workspace.recovery_folder)
    orphan.load_into(user.document)
    orphan.release()
    user.press("Ctrl+T")
    user.wait(user.area.studies.notice.isVisible)
    user.click_button(user.area.studies, "Resume")
    finish(user)
    assert costs(user.area.studies.study) == [28_000, 56_000, 84_000]
    assert user.area.studies.study.cases[0].result.tries == first.tries


def test_a_click_opens_a_design_with_its_differences_or_its_reason(user, page):
    open_with(user, solved("scenarios"))
    click_case(user, 2)
    user.wait(lambda: page.case.scene)
    assert page.case.cases.currentText() == ODD_NAME
    marked = {part.key for part in page.case.scene.parts if part.is_marked}
    assert ("Wash", "WW") in marked
    assert ("FW", "Wash") not in marked
    user.click_button(page, "Swap")
    user.wait(lambda: page.case.scene and ("Wash", "Rinse") in page.case.scene.view.options.marked)
    user.turn_to(page.tabs.tabBar(), "All cases")
    click_case(user, 3)
    assert "Wash accepts 0 ppm" in page.case.message.text()


def test_a_point_of_a_sweep_becomes_the_project_undoably(user, page):
    open_with(user, solved("sweep"))
    assert not user.panels.side.isVisible()
    click_case(user, 4)
    user.click_button(page, "Make this case the project")
    assert user.project.element("Rinse").max_inlet_ppm == {"A": 20}
    assert (user.document.design, user.document.is_stale) == (solved("sweep").cases[4].best, False)
    assert user.panels.side.isVisible()
    user.press("Ctrl+Z")
    assert user.project == studies.site()


def test_a_change_to_the_base_makes_a_study_stale_and_keeps_it_from_exports(user, page):
    open_with(user, solved("water"))
    assert "Minimum water" in all_words(PdfReader(user.export("PDF", "report.pdf")))
    assert "Study 1 Cases" in openpyxl.load_workbook(user.export("Workbook", "book.xlsx")).sheetnames
    assert "Freshwater (t/h)" in user.export("This view as SVG", "plot.svg").read_text(encoding="utf-8")
    user.document.edit("", lambda project: edits.change_element(project, "FW", cost_per_t=0.2))
    user.wait(page.notice.isVisible)
    assert "Out of date" in page.notice.label.text()
    assert not user.window.menus.exports.pdf.isEnabled()


def test_a_study_that_cannot_run_says_why(user, page):
    user.open(edits.remove_plants(studies.site(), ["North"]))
    user.choose("Studies", "Interplant")
    assert user.message == "The study cannot run: an interplant study needs units in at least two plants"
    assert not user.document.studies


def test_a_scheduler_out_of_reach_gets_advice_and_costs_no_results(user, page, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)  # as without the extra: nothing is contacted

    def name_scheduler(dialog):
        (line,) = (each for each in dialog.findChildren(QLineEdit) if each.placeholderText())
        retype(user, line, "cluster\n")

    open_with(user, solved("interplant"))
    user.will_answer(name_scheduler)
    user.choose("Solve", "Options")
    user.document.edit("", lambda project: edits.change_element(project, "FW", cost_per_t=0.2))
    user.choose("Studies", "Interplant")
    finish(user)
    assert "needs the Dask extra" in user.message
    assert costs(page.study) == costs(solved("interplant"))
    user.press("F5")
    user.wait(lambda: not user.solver.is_running)
    assert "needs the Dask extra" in user.message


def test_a_click_takes_a_simpler_design_which_is_saved_exported_and_shown_again(user, page, monkeypatch):
    monkeypatch.setattr(studies, "BUDGET", studies.CHAIN_BUDGET)
    path = user.open(studies.three_units())
    user.press("Ctrl+T")
    user.click_button(page, "Simplicity against cost")
    finish(user)
    assert costs(page.study) == [72_000, 112_000]
    user.settle()
    click_case(user, 1)
    assert (user.document.design, user.document.is_stale) == (page.study.cases[1].best, False)
    assert "Alternative to the" in user.window.status.label.text()
    front = PdfReader(user.export("PDF", "report.pdf")).pages[0].extract_text()
    assert "112,000" in front
    user.press("Ctrl+S")
    user.will_answer(path)
    user.press("Ctrl+O")
    assert len(user.document.design.streams) == 4
    assert user.document.result.best.total_annual_cost == pytest.approx(72_000, rel=1e-4)
    assert costs(page.study) == [72_000, 112_000]


def test_taking_a_point_keeps_the_projects_own_designs(user, page):
    study = solved("simplicity")
    open_with(user, study)
    own = replace(study.cases[1].result, project=user.project, seed=77)
    user.document.set_result(own)
    click_case(user, 0)
    user.click_button(page, "Take this design")
    assert user.document.result.designs == (study.cases[0].best, own.best)
    assert (user.document.design_index, user.document.result.seed) == (0, 77)
    assert user.area.tabs.currentWidget() is user.area.flowsheet


def test_a_point_of_a_stale_study_is_shown_but_not_taken(user, page):
    open_with(user, solved("simplicity"))
    user.document.edit("", lambda project: edits.change_element(project, "FW", cost_per_t=0.2))
    user.wait(page.notice.isVisible)
    click_case(user, 1)
    assert (page.case.number, user.document.result) == (1, None)


def test_saving_against_investment_is_run_read_and_a_point_is_taken(user, page):
    user.open(studies.site())
    user.choose("Studies", "Saving against investment")
    assert "today's network" in user.message
    user.open(studies.standing(), name="standing.wns")
    user.choose("Studies", "Saving against investment")
    finish(user)
    assert "needs 10,000 $ and saves 12,000 $/yr, which pays back in 0.83 years" in page.finding.text()
    user.settle()
    click_case(user, 0)
    assert (user.document.design.investment, user.document.result.best.investment) == (0, 10_000)
    text = all_words(PdfReader(user.export("PDF", "report.pdf")))
    assert "Changing only the flows saves 4,000 $/yr" in text
    assert "Payback of the step" in text


def test_does_it_still_work_asks_for_a_scenario_and_says_where_it_fails(user, page):
    def make(dialog):
        retype(user, dialog.form.rows[0].editor, "Busy\n")
        pick(user, dialog.picker, "rinse: load")
        retype(user, dialog.form.rows[1].editor, "9")
        user.click_button(dialog, "Keep and compare")

    user.open(studies.site())
    user.choose("Studies", "Does it still work")
    assert "Solve first" in user.message
    user.open(studies.standing(), name="standing.wns")
    user.will_answer(make)
    user.choose("Studies", "Does it still work")
    finish(user)
    assert page.chooser.currentText() == "Does it still work? Today's network"
    assert (
        page.finding.text()
        == "It works in 1 of the 2 cases, and costs 36,000 $/yr to run. It fails in “Busy”."
    )
    user.settle()
    click_case(user, 1)
    assert "FW → Rinse needs 45 t/h, but has 40 t/h" in page.case.message.text()
    assert not user.window.menus.studying.use.isEnabled()

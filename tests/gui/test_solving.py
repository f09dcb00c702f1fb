import os
import signal

import psutil
import pytest
from PySide6.QtWidgets import QLabel

from tests.gui.program import running_program, still_running, workers_of
from tests.support import BROKEN_PERMIT, example
from wnstudio.files.project_file import write_project
from wnstudio.project import edits

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def stop(user):
    user.press("Esc")
    user.wait(lambda: not user.solver.is_running)


def test_an_unfinished_site_is_not_solved_and_the_first_gap_gets_the_focus(user):
    user.open(edits.change_element(example("1"), "PU3", temperature_c=None))
    user.press("F5")
    assert not user.solver.is_running
    assert user.editor("PU3", "temperature_c").hasFocus()


def test_editing_goes_on_during_a_solve_whose_result_is_then_stale(user):
    user.open(example("1"))
    user.press("F5", "Ctrl+1")
    user.select("PU1")
    user.enter("PU1", "temperature_c", "45\n")
    assert user.solver.is_running
    user.wait(lambda: user.document.design)
    stop(user)
    assert user.document.result.project == example("1")
    assert user.document.is_stale
    user.press("Ctrl+Z")
    assert not user.document.is_stale


def test_stopping_at_once_keeps_a_result(user, solved):
    user.open(solved.project, solved)
    user.press("Shift+F5")
    assert user.solver.is_running
    stop(user)
    assert user.document.design.total_annual_cost <= solved.best.total_annual_cost * (1 + 1e-9)


def test_solving_again_after_an_edit_gives_a_current_result_and_a_live_history(user, solved):
    user.open(edits.change_element(solved.project, "PU1", load_kg_h={"A": 2.2}), solved)
    user.press("Ctrl+4")
    user.turn_to(user.area.plots.tabs, "Cost history")
    user.click_button(user.area.stale_notice, "Solve again")
    user.wait(lambda: not user.document.is_stale and user.area.plots.plots["Cost history"].panels)
    assert user.solver.is_running
    stop(user)
    assert not user.area.stale_notice.isVisible()


def test_a_site_without_a_design_shows_the_reasons(user):
    user.open(edits.change_element(example("1"), "FW", concentration_ppm={"A": 10}))
    user.press("F5")
    user.wait(lambda: not user.solver.is_running)
    assert user.document.design is None
    user.wait(lambda: user.document.result.reasons[0] in user.panels.summary.page.toPlainText())


def test_a_solve_does_not_reach_the_project_that_is_opened_next(user):
    user.open(example("1"))
    user.press("F5", "Ctrl+N")
    user.solver.close()
    user.settle()
    assert (user.solver.is_running, user.document.result) == (False, None)


def test_closing_the_window_leaves_no_worker(user):
    user.open(example("3"))
    user.press("F5")
    user.wait(lambda: user.document.design)
    workers = workers_of(os.getpid())
    user.will_answer("Discard")
    user.press("Ctrl+Q")
    assert workers
    assert not user.window.isVisible()
    assert not still_running(workers)


@posix_only
@pytest.mark.parametrize("how", ["Ctrl+C", "kill -9"])
def test_ending_the_program_from_outside_leaves_no_process(qtbot, tmp_path, how):
    write_project(tmp_path / "site.wns", example("3"))
    with running_program(tmp_path / "home", tmp_path / "site.wns", "F5") as program:
        qtbot.waitUntil(lambda: bool(workers_of(program.pid)), timeout=120_000)
        children = psutil.Process(program.pid).children(recursive=True)
        if how == "Ctrl+C":
            os.killpg(program.pid, signal.SIGINT)  # as a terminal does
            assert program.wait(60) == 130
        else:
            program.kill()
        qtbot.waitUntil(lambda: not still_running(children), timeout=60_000)


def test_a_saved_design_above_its_permit_is_not_shown_and_serves_as_a_start(user):
    user.will_answer(BROKEN_PERMIT)
    user.press("Ctrl+O")
    assert user.document.result is None
    assert any("above 0.00007" in label.text() for label in user.area.message.findChildren(QLabel))
    assert len(user.document.starts) == 1
    user.press("F5")
    user.wait(lambda: user.document.design)
    stop(user)
    assert user.document.design.states["WW"].inlet_ppm["PFOS"] < 7.01e-5

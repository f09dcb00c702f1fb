import os
import signal
from dataclasses import replace

import psutil
import pytest
from PySide6.QtWidgets import QLabel

from tests.gui.program import running_program, still_running
from tests.support import BROKEN_PERMIT, example, small_site, with_broken_library, workers_of
from wnstudio.files.project_file import write_project
from wnstudio.network.result import CUT_SHORT, Progress
from wnstudio.project import edits
from wnstudio.solver.runtime import driver, studies
from wnstudio.solver.runtime.workers import worker_count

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


def test_workers_start_when_a_project_opens_and_serve_solves_and_studies(early_workers, user, monkeypatch):
    pools, solve, study = [], driver.solve_project, studies.solve_study

    def noting(run):
        def noted(subject, pool, **given):
            pools.append((pool, set(workers_of(os.getpid()))))
            return run(subject, pool=pool, **given | {"tries": 10})

        return noted

    monkeypatch.setattr(driver, "solve_project", noting(solve))
    monkeypatch.setattr(studies, "solve_study", noting(study))
    user.open(small_site())
    user.wait(lambda: len(workers_of(os.getpid())) == worker_count(None))
    early = set(workers_of(os.getpid()))
    user.press("F5")
    user.wait(lambda: not user.solver.is_running)
    user.choose("Studies", "Water against")
    user.wait(lambda: not user.window.workspace.study_runner.is_running)
    assert pools[0][1] == early
    assert pools[0][0] is pools[1][0]
    user.will_answer("Discard")
    user.press("Ctrl+Q")
    assert not still_running(early) + workers_of(os.getpid())


def test_a_library_that_fails_to_load_is_named_in_the_window(user, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", with_broken_library(tmp_path, "highspy")["PYTHONPATH"])
    user.open(example("1"))
    user.press("F5")
    user.wait(lambda: not user.solver.is_running)
    assert "highspy fails to load (ImportError: libfoo.so.9" in user.message
    assert user.document.result is None or user.document.result.cut_short


@pytest.fixture
def lingering(monkeypatch, solved):
    """In place of the solver: it has a design at once, and finishes until it is aborted."""

    def solve(project, on_progress, stop, abort, **_):
        on_progress(Progress("Searching", 4.0, solved.best, seconds_left=70))
        stop.wait()
        on_progress(Progress("Finishing", 5.0, solved.best))
        abort.wait()
        return replace(solved, notices=("Many <b>tries</b> failed.",), cut_short=True)

    monkeypatch.setattr(driver, "solve_project", solve)


def test_stop_shows_what_is_being_finished_and_a_second_stop_skips_it(user, solved, lingering):
    status, summary = user.window.status.label, user.panels.summary.page
    user.open(solved.project)
    user.press("F5")
    user.wait(lambda: "Searching, 4 s, about 1 min left" in status.text())
    user.press("Esc")
    assert "Finishing the baseline and the bound (Stop again skips that)" in status.text()
    user.wait(lambda: "The search has ended" in summary.toPlainText())
    assert (user.solver.is_running, user.document.design) == (True, solved.best)
    stop(user)
    assert user.message == f"{CUT_SHORT} Many <b>tries</b> failed."
    user.wait(lambda: user.message in summary.toPlainText())


def test_neither_a_new_solve_nor_closing_waits_for_the_finishing_work(user, solved, lingering):
    user.open(solved.project)
    user.press("F5")
    user.wait(lambda: user.document.design)
    user.press("Esc", "Shift+F5")
    assert (user.solver.is_running, user.solver.is_stopping) == (True, False)
    user.will_answer("Discard")
    user.press("Ctrl+Q")
    assert user.window.workspace.is_closed

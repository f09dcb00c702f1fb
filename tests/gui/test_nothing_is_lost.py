import os
import signal
import sys
import threading
from contextlib import contextmanager

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from tests.gui.program import running_program
from tests.support import example
from wnstudio.files.project_file import read_project, write_project
from wnstudio.gui.app import begin
from wnstudio.gui.shell.errors import ErrorReporter
from wnstudio.project import edits

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits, users and signals")
NOBODY = 65534


@pytest.fixture
def edited(user):
    """The path of Example 1, which is open with one unsaved change."""
    path = user.open(example("1"), name="Мойка 工場 1.wns")
    user.select("PU1")
    user.enter("PU1", "temperature_c", "41\n")
    return path


def copies_in(folder):
    return list(folder.glob("home/recovery/*/origin.json"))


@contextmanager
def full_disk(folder):
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, limits[1]))
    try:
        yield "too large"
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@contextmanager
def no_permission(folder):
    user_id = os.geteuid()
    folder.chmod(0o555)
    os.seteuid(user_id or NOBODY)  # root may write anywhere
    try:
        yield "Permission denied"
    finally:
        os.seteuid(user_id)
        folder.chmod(0o700)


@posix_only
@pytest.mark.parametrize("fault", [full_disk, no_permission])
def test_a_failed_save_keeps_the_file_the_work_and_the_window(user, edited, fault):
    before = edited.read_bytes()
    user.will_answer("Save", "OK")
    with fault(user.folder) as cause:
        user.press("Ctrl+Q")
    assert cause in user.dialogs_read[-1]
    assert edited.read_bytes() == before
    assert not list(user.folder.glob(".*.tmp"))
    assert user.window.isVisible() and user.window.isWindowModified()
    user.press("Ctrl+S")
    assert read_project(edited).project.element("PU1").temperature_c == 41


@pytest.mark.parametrize(
    ("answer", "stays", "saved"), [("Cancel", True, 40), ("Discard", False, 40), ("Save", False, 41)]
)
def test_closing_asks_about_unsaved_changes(user, edited, answer, stays, saved):
    user.will_answer(answer)
    user.press("Ctrl+Q")
    assert user.window.isVisible() is stays
    assert read_project(edited).project.element("PU1").temperature_c == saved
    assert stays or not copies_in(user.folder)


def test_undoing_to_the_saved_state_leaves_nothing_to_ask(user, edited):
    user.press("Ctrl+Z", "Ctrl+Q")
    assert not user.window.isVisible()


def test_a_file_that_someone_else_changed_is_overwritten_only_on_request(user, edited):
    write_project(edited, example("3"))
    user.will_answer("Cancel")
    user.press("Ctrl+S")
    assert read_project(edited).project == example("3")
    user.will_answer("Overwrite")
    user.press("Ctrl+S")
    assert read_project(edited).project == user.project


def test_a_damaged_file_is_explained_and_the_open_work_stays(user):
    user.open(example("1"))
    damaged = user.folder / "damaged.wns"
    damaged.write_text(
        (user.folder / "site.wns").read_text("utf-8").replace('"A": 30.0', '"Z": 1, "A": -30'), "utf-8"
    )
    user.will_answer(damaged, "OK")
    user.press("Ctrl+O")
    assert "PU3: load_kg_h.A: must be at least 0" in user.dialogs_read[-1]
    assert "PU3: load_kg_h.Z" in user.dialogs_read[-1]
    assert user.project == example("1")


def test_a_stale_result_is_stale_when_reopened(user, solved):
    path = user.open(solved.project, solved)
    user.select("PU4")
    user.press("Del", "Ctrl+S", "Ctrl+N")
    user.choose("File", "Open recent", "1")
    assert (user.document.path, user.document.is_stale) == (path, True)
    assert user.area.stale_notice.isVisible()


@posix_only
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGINT"])
def test_the_next_start_offers_the_work_of_a_program_that_was_ended(launch, qtbot, tmp_path, ending):
    path = tmp_path / "site.wns"
    write_project(path, example("1"))
    # It never pauses its editing, so a copy that waited for a pause would never come.
    with running_program(tmp_path / "home", path, "Right") as program:
        qtbot.waitUntil(lambda: bool(copies_in(tmp_path)), timeout=120_000)
        program.send_signal(signal.Signals[ending])
        program.wait(60)
    user = launch()
    user.will_answer("Later")
    begin(user.window, None)
    user.settle()
    user.will_answer("Recover")
    user.choose("File", "Recover")
    assert user.project.element("PU1").position_m is not None
    assert (user.document.path, user.document.is_modified) == (path, True)
    assert len(copies_in(tmp_path)) == 1
    user.press("Ctrl+S")
    user.wait(lambda: not copies_in(tmp_path))


def test_two_windows_leave_each_others_recovery_alone(launch, user, edited):
    user.wait(lambda: copies_in(user.folder))
    first = copies_in(user.folder)
    other = launch()
    other.will_answer("OK")
    other.choose("File", "Recover")
    assert "no unsaved work" in other.dialogs_read[-1]
    other.press("Ctrl+N", "Alt+2")
    other.wait(lambda: len(copies_in(user.folder)) == 2)
    other.will_answer("Discard")
    other.press("Ctrl+Q")
    assert copies_in(user.folder) == first


def test_a_damaged_recovery_copy_is_set_aside(user):
    folder = user.folder / "home" / "recovery" / "crashed"
    folder.mkdir(parents=True)
    (folder / "work.wns").write_text('{"format": "wnstu')
    user.will_answer("Recover", "OK")
    user.choose("File", "Recover")
    assert folder.with_suffix(".damaged.wns").read_text() == '{"format": "wnstu'
    assert "crashed.damaged.wns" in user.dialogs_read[-1]


def test_the_user_is_told_when_no_recovery_copy_can_be_kept(user):
    (user.folder / "home").mkdir(exist_ok=True)
    (user.folder / "home" / "recovery").write_text("a file is in the way")
    user.press("Alt+2")
    user.wait(lambda: "No recovery copy" in user.message)
    assert edits.element_names(user.project) == ["PU1"]


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_shows_its_details_and_the_work_can_be_saved(user, edited, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    reporter = ErrorReporter(user.window, user.window.menus.files.save_work_as)
    reporter.install()
    QTimer.singleShot(0, lambda: 1 / 0)
    user.wait(lambda: reporter.dialog)
    user.click_button(reporter.dialog, "Copy details")
    assert "ZeroDivisionError" in QApplication.clipboard().text()
    user.will_answer(user.folder / "rescued.wns")
    user.click_button(reporter.dialog, "Save work as…")
    assert read_project(user.folder / "rescued.wns").project == user.project

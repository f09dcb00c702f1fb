import pytest
from PySide6.QtCore import QEvent, QLocale, QSettings
from PySide6.QtWidgets import QApplication

from tests.gui.user import User
from tests.support import example, simple_design
from wnstudio.gui.app import open_window
from wnstudio.gui.state.workspace import Workspace
from wnstudio.network.result import Result
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site


@pytest.fixture
def early_workers():
    """Most tests solve nothing, and are spared the workers that start when a project opens."""


@pytest.fixture
def launch(qtbot, tmp_path, monkeypatch, request):
    """Opens a window. All of one test share their settings and recovery folder."""
    for kind in (QSettings.Format.NativeFormat, QSettings.Format.IniFormat):
        QSettings.setPath(kind, QSettings.Scope.UserScope, str(tmp_path / "qt"))  # file dialogs keep settings
    QLocale.setDefault(QLocale("en_US"))
    users = []
    if "early_workers" not in request.fixturenames:
        monkeypatch.setattr(Workspace, "start_workers", lambda _: None)

    def launched():
        for earlier in users:
            earlier.look_away()
        users.append(User(open_window(tmp_path / "home"), qtbot, tmp_path))
        return users[-1]

    yield launched
    for user in reversed(users):
        user.look_away()
        user.window.workspace.close(keep_work=False)
        user.window.close()
        user.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QApplication.clipboard().clear()
    QLocale.setDefault(QLocale.system())
    assert [(user.surprises, list(user.answers)) for user in users] == [([], [])] * len(users)


@pytest.fixture
def user(launch):
    """At an empty canvas."""
    user = launch()
    user.click_button(user.window.start_screen, "New site")
    user.settle()
    return user


@pytest.fixture
def solved():
    project = example("1")
    return Result(project, "solved", (verify(Site.of(project), simple_design()),), history=((1.0, 3e6),))

import errno
import os

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# On a real display, tests that run side by side would share the focus and the clipboard.
if "PYTEST_XDIST_WORKER" in os.environ or "QT_QPA_PLATFORM" not in os.environ:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

SLOW = (
    "cli/",
    "drawing/test_legibility.py",
    "drawing/test_steadiness.py",
    "files/test_saved_studies.py",
    "gui/test_drawings.py",
    "gui/test_main_job.py",
    "gui/test_my_designs.py",
    "gui/test_nothing_is_lost.py",
    "gui/test_random_edits.py",
    "gui/test_remedies.py",
    "gui/test_results.py",
    "gui/test_solving.py",
    "gui/test_studies.py",
    "gui/test_today.py",
    "gui/test_undo_machine.py",
    "model/",
    "report/test_as_a_library.py",
    "report/test_pdf.py",
    "report/test_plant_reports.py",
    "report/test_study_reports.py",
    *(
        f"solver/test_{name}.py"
        for name in (
            "advice",
            "bound",
            "cluster",
            "infeasibility",
            "parks",
            "real_plants",
            "retrofit",
            "retrofit_studies",
            "rules",
            "run",
            "search",
            "simplicity",
            "step_one",
            "studies",
            "traces",
            "worker_faults",
            "workers",
        )
    ),
)


def pytest_itemcollected(item):
    if item.nodeid.removeprefix("tests/").startswith(SLOW):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def folders_of_its_own(tmp_path_factory):
    """No run shares settings, recovery files or a sweep's points with another, or with the user."""
    with pytest.MonkeyPatch.context() as patch:
        for variable in ("WNSTUDIO_HOME", "XDG_CACHE_HOME"):
            patch.setenv(variable, str(tmp_path_factory.mktemp("user")))
        yield


@pytest.fixture
def open_elsewhere(monkeypatch):
    """The names of files that cannot be replaced, as on Windows while a program has them open."""
    names, replace = set(), os.replace

    def replace_unless_open(source, target):
        if os.path.split(target)[1] in names:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_open)
    return names

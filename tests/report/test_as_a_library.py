"""An export leaves the process that asks for it as it was."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader

import wnstudio
from tests.support import saved_result

SOLVED = Path(__file__).parent.parent / "data" / "solved" / "example-1.wns"
OPENING = "import os, sys, wnstudio; result = wnstudio.load_result(sys.argv[1]); before = dict(os.environ)\n"


def in_a_new_process(folder, script, **variables):
    bare = {key: value for key, value in os.environ.items() if not key.endswith(("DISPLAY", "QPA_PLATFORM"))}
    bare["PYTHONPATH"] = str(Path(wnstudio.__file__).parent.parent)
    command = [sys.executable, "-c", OPENING + script, SOLVED]
    done = subprocess.run(command, cwd=folder, env=bare | variables, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def states_the_cost(path):
    cost = f"{saved_result('1').best.total_annual_cost:,.0f}"
    return any(cost in page.extract_text() for page in PdfReader(path).pages)


def test_no_qt_is_left_and_pyomo_still_imports(tmp_path):
    script = """
wnstudio.export_pdf("report", result)
wnstudio.export_workbook("tables.xlsx", result)
assert not [name for name in sys.modules if name.startswith(("PySide6", "shiboken6", "pyqtgraph"))]
assert dict(os.environ) == before
import pyomo.environ
"""
    in_a_new_process(tmp_path, script, QT_QPA_PLATFORM="xcb", QT_QPA_PLATFORM_PLUGIN_PATH="of another Qt")
    assert states_the_cost(tmp_path / "report")


def test_the_workbook_is_written_where_qt_cannot_load(tmp_path):
    in_a_new_process(tmp_path, "sys.modules['PySide6'] = None; wnstudio.export_workbook('t.xlsx', result)")
    assert "Streams" in openpyxl.load_workbook(tmp_path / "t.xlsx").sheetnames


def test_a_caller_may_have_a_qt_application_that_cannot_paint(tmp_path):
    script = """
from PySide6.QtCore import QCoreApplication
application = QCoreApplication([])
wnstudio.export_pdf("r.pdf", result)
assert QCoreApplication.instance() is application and "PySide6.QtGui" not in sys.modules
"""
    in_a_new_process(tmp_path, script)
    assert states_the_cost(tmp_path / "r.pdf")


def test_a_caller_with_windows_of_its_own_may_export_on_another_thread(qapp, tmp_path):
    before = (qapp.font(), qapp.palette(), qapp.allWidgets())
    with ThreadPoolExecutor() as pool:
        pool.submit(wnstudio.export_pdf, tmp_path / "r.pdf", saved_result("1"), paper="letter").result()
    assert (
        states_the_cost(tmp_path / "r.pdf") and PdfReader(tmp_path / "r.pdf").pages[0].mediabox.width == 792
    )
    assert (qapp.font(), qapp.palette(), qapp.allWidgets()) == before


def test_faults_are_raised_in_the_caller(tmp_path, monkeypatch):
    for options in ({"paper": "A9"}, {"design": 99}):
        with pytest.raises(ValueError):
            wnstudio.export_pdf(tmp_path / "r.pdf", saved_result("1"), **options)
    (tmp_path / "PySide6.py").write_text("raise ImportError('libEGL.so.1: cannot open shared object file')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(OSError, match="libEGL"):
        wnstudio.export_pdf(tmp_path / "r.pdf", saved_result("1"))
    assert not (tmp_path / "r.pdf").exists()


@pytest.mark.parametrize(("system", "platform"), [("win32", "windows"), ("darwin", "offscreen")])
def test_qt_is_started_on_a_platform_that_has_the_system_fonts(tmp_path, system, platform):
    """Qt's platform for Windows cannot start here, so only the request for it is seen."""
    script = f"""
from wnstudio.report import headless
class Spy(headless.QApplication):
    def __init__(self, arguments):
        print(*arguments[1:])
        super().__init__(["wnstudio", "-platform", "offscreen"])
headless.QApplication, sys.platform = Spy, {system!r}
headless.start_qt()
"""
    assert in_a_new_process(tmp_path, script) == f"-platform {platform}\n"

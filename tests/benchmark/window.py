"""Times the window: launch, dragging with a result shown, stalls during a solve, a drop, and Stop.

    python -m tests.benchmark.window PROJECT.wns [--solve-seconds 20]

It uses the display if there is one (try `xvfb-run -s "-screen 0 1920x1080x24"`). Exit status 1 means
that a target was missed. A project without a result gets one from the timed solve.
"""

import argparse
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from wnstudio.assets import example_files
from wnstudio.gui.app import open_window

LAUNCHES, FRAMES = 5, 120
LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
# Runs the real command, and reports once the canvas has been painted and the event loop is free.
_LAUNCH = """
import os, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from wnstudio.cli.main import main

loop = QApplication.exec
def usable():
    if any(getattr(window, "has_project", False) for window in QApplication.topLevelWidgets()):
        QApplication.processEvents()
        os._exit(0)
def watched_loop(*_):
    timer = QTimer(interval=1, timeout=usable)
    timer.start()
    return loop()
QApplication.exec = watched_loop
main()
"""


def launch_seconds(path, folder):
    """The median, after a first launch that fills the bytecode cache as an installation does."""
    environment = os.environ | {"WNSTUDIO_HOME": str(folder), "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    times = []
    for _ in range(LAUNCHES + 1):
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", _LAUNCH, str(path)], env=environment, check=True, timeout=120)
        times.append(time.perf_counter() - began)
    return statistics.median(times[1:])


def longest_stall_ms(until, clock=time.perf_counter):
    """Runs the event loop, and returns the longest time for which it did not answer."""
    loop, timer, beats = QEventLoop(), QTimer(interval=2), [clock()]

    def beat():
        beats.append(clock())
        if until():
            loop.quit()

    timer.timeout.connect(beat)
    timer.start()
    loop.exec()
    timer.stop()
    return 1000 * max(later - earlier for earlier, later in pairwise(beats))


def after(seconds):
    end = time.perf_counter() + seconds
    return lambda: time.perf_counter() > end


def solve_figures(window, seconds):
    """The longest stall, and how long Stop takes. The flowsheet is in front and follows each design."""
    solver, is_time = window.workspace.solver, after(seconds)
    window.area.show_page(window.area.flowsheet)
    QTimer.singleShot(0, window.menus.solving.afresh.trigger)
    stall = longest_stall_ms(lambda: is_time() and (window.document.design or not solver.is_running))
    began = time.perf_counter()
    for _ in range(2):  # the first Stop alone goes on to finish the baseline and the bound
        window.menus.solving.stop.trigger()
    stall = max(stall, longest_stall_ms(lambda: not solver.is_running))
    stopping = time.perf_counter() - began
    drawn = after(1)
    return max(
        stall, longest_stall_ms(lambda: drawn() and not window.workspace.drawing_thread.pending)
    ), stopping


def drop_ms(window):
    """The most processor time that the window's thread spends at once, from a drop to its new drawing."""
    view, workspace = window.area.flowsheet.view, window.workspace
    start = view.mapFromScene(next(iter(view.network_scene.view.sheet.symbols.values())).center())
    QTest.mousePress(view.viewport(), LEFT, PLAIN, start)
    QTest.mouseMove(view.viewport(), end := start + QPoint(0, 40))
    QTimer.singleShot(0, lambda: QTest.mouseRelease(view.viewport(), LEFT, PLAIN, end))
    drawn = after(1)
    longest = longest_stall_ms(lambda: drawn() and not workspace.drawing_thread.pending, time.thread_time)
    if not window.document.project.arrangement:
        sys.exit("The drop moved nothing.")
    window.document.history.undo()
    longest_stall_ms(lambda: not workspace.drawing_thread.pending)
    return longest


def frames_per_second(window, zoom):
    canvas = window.area.canvas
    window.area.show_page(window.area.site)
    canvas.fit()
    start = canvas.scene().symbols[window.document.project.processes[0].name].center()
    canvas.zoom(zoom, start)
    QTest.mousePress(canvas, LEFT, PLAIN, start.toPoint())
    QApplication.processEvents()
    began = time.perf_counter()
    for frame in range(FRAMES):
        point = start.toPoint() + QPoint(round(60 * math.cos(frame / 5)), round(60 * math.sin(frame / 5)))
        QTest.mouseMove(canvas, point)
        canvas.repaint()
    rate = FRAMES / (time.perf_counter() - began)
    QTest.mouseRelease(canvas, LEFT, PLAIN, point)
    if not window.document.history.canUndo() or window.document.design is None:
        sys.exit("The drag moved nothing, or no result was shown.")
    window.document.history.undo()
    return rate


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("project", type=Path)
    parser.add_argument("--solve-seconds", type=float, default=20)
    arguments = parser.parse_args()
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        launch = launch_seconds(example_files()[0], Path(folder))
        application = QApplication([])
        window = open_window(Path(folder))
        window.menus.files.open_file(arguments.project)
        longest_stall_ms(after(3))
        stall, stopping = solve_figures(window, arguments.solve_seconds)
        dropping = drop_ms(window)
        rate = min(frames_per_second(window, zoom) for zoom in (1, 4))
        print(f"{arguments.project.name}, {window.width()}×{window.height()} on {application.platformName()}")
        window.workspace.close(keep_work=False)
    rows = (
        ("Launch, with an example open", f"{launch:.2f} s", "at most 2 s", launch <= 2),
        ("Dragging with the result shown", f"{rate:.0f} frames/s", "at least 30", rate >= 30),
        ("Longest stall during a solve", f"{stall:.0f} ms", "at most 100 ms", stall <= 100),
        ("Dropping a flowsheet's symbol", f"{dropping:.0f} ms", "at most 100 ms", dropping <= 100),
        ("Stop, pressed twice", f"{stopping:.2f} s", "under 1 s", stopping < 1),
    )
    for what, measured, target, holds in rows:
        print(f"{what:32}{measured:>14}   {target:16}{'holds' if holds else 'MISSED'}")
    return 0 if all(row[-1] for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())

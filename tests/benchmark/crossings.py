"""Counts the crossings in the flowsheets of the stored designs, as drawn today and by an earlier commit.

    python -m tests.benchmark.crossings [COMMIT]

It needs the repository's history, and pygraphviz for the first release.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from dataclasses import asdict
from pathlib import Path

from PySide6.QtCore import QPointF

from tests.drawing.cases import stored
from tests.drawing.tidiness import backward, crossings, overlaps
from wnstudio.drawing.flowsheet import flowsheet_view
from wnstudio.files.project_file import write_project
from wnstudio.report.headless import start_qt

ROOT = Path(__file__).parents[2]
COMPARED = ("example-3", "works-7", "works-15")
# Runs in the earlier tree, on a project and a design without the keys that it does not know.
EARLIER = """
import json, sys
from pathlib import Path
from PySide6.QtWidgets import QApplication
from wnstudio.drawing.flowsheet import flowsheet_view
from wnstudio.files.project_file import read_project
from wnstudio.network.design import Design, Exchanger, Junction, Pipe, UtilityExchanger
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site

application = QApplication(["wnstudio", "-platform", "offscreen"])
project, parts = read_project(Path(sys.argv[1])).project, json.load(sys.stdin)
kinds = (Pipe, Exchanger, UtilityExchanger, UtilityExchanger, Junction)
design = Design(*(tuple(kind(**item) for item in items) for kind, items in zip(kinds, parts)))
sheet = flowsheet_view(project, verify(Site.of(project), design)).sheet
json.dump([[point.toTuple() for point in points] for points in sheet.pipes.values()], sys.stdout)
"""


def earlier_pipes(tree, result):
    write_project(tree / "case.wns", result.project)
    parts = [
        [{key: value for key, value in item.items() if value is not None} for item in items]
        for items in asdict(result.best.design).values()
    ]
    drawn = subprocess.run(
        [sys.executable, "-c", EARLIER, "case.wns"],
        input=json.dumps(parts),
        cwd=tree,
        env=os.environ | {"PYTHONPATH": str(tree)},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return [[QPointF(*point) for point in points] for points in json.loads(drawn.stdout)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default="0da657f")
    commit = parser.parse_args().commit
    start_qt()
    archive = subprocess.check_output(["git", "archive", commit, "wnstudio", "resources"], cwd=ROOT)
    is_better = True
    print(f"| Design | Pipes | Crossings at {commit} | Crossings | Leftward | Overlaps | CPU s |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        for name in (*COMPARED, "kraft-mill"):
            result, start = stored(name), time.process_time()
            sheet = flowsheet_view(result.project, result.best).sheet
            seconds, now = time.process_time() - start, crossings(sheet.pipes.values())
            before = crossings(earlier_pipes(Path(folder), result)) if name in COMPARED else None
            is_better &= before is None or now < before
            counts = (len(sheet.pipes), before or "–", now, len(backward(sheet)), len(overlaps(sheet)))
            print(f"| {name} | {' | '.join(map(str, counts))} | {seconds:.1f} |", flush=True)
    sys.exit(0 if is_better else "Not every drawing has fewer crossings.")


if __name__ == "__main__":
    main()

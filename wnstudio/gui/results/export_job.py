"""Writes an export in a process of its own: Qt paints widgets on its main thread alone."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

import wnstudio
from wnstudio.files.project_file import read_project, write_project
from wnstudio.network.result import Result

_PLOT_PIXELS = (900, 540)


class ExportFailed(Exception):
    """The message says why."""


@dataclass(frozen=True)
class Export:
    path: str
    """Its suffix says what to write."""
    design: int
    paper: str = "A4"
    view: str = ""
    colour_by: str | None = None
    plant: str | None = None


def run_export(export: Export, result: Result) -> None:
    """Blocks until it is done. Raises ExportFailed."""
    try:
        with tempfile.TemporaryDirectory(prefix="wnstudio-") as folder:
            source = Path(folder) / "export.wns"
            write_project(source, result.project, result)
            job = subprocess.run(
                [sys.executable, "-m", __name__, str(source), json.dumps(asdict(export))],
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                # From there, -m finds this very package, and nothing that lies in the user's folder.
                cwd=Path(wnstudio.__file__).parent.parent,
                env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "QT_SCALE_FACTOR": "1", "PYTHONUTF8": "1"},
            )
    except OSError as error:
        raise ExportFailed(error.strerror) from None
    if job.returncode:
        raise ExportFailed(job.stderr.strip().rpartition("\n")[2] or f"exit status {job.returncode}")


def _write(export: Export, result: Result) -> None:
    from PySide6.QtWidgets import QApplication

    _application = QApplication([])
    path = Path(export.path)
    if path.suffix.lower() == ".pdf":
        from wnstudio.report.pdf import write_pdf

        write_pdf(path, result, design=export.design, paper="Letter" if export.paper == "Letter" else "A4")
    elif path.suffix.lower() == ".xlsx":
        from wnstudio.report.workbook import write_workbook

        write_workbook(path, result, design=export.design)
    else:
        _write_picture(export, result)


def _write_picture(export: Export, result: Result) -> None:
    from wnstudio.drawing.network_scene import NetworkScene
    from wnstudio.drawing.options import ViewOptions
    from wnstudio.gui.results.views import PLOTS, fill_plot, laid_out_view, new_plot
    from wnstudio.report.pictures import write_picture

    design = result.designs[export.design]
    if export.view in PLOTS:
        plot = new_plot(export.view)
        plot.resize(*_PLOT_PIXELS)
        fill_plot(plot, result, design)
        write_picture(Path(export.path), plot)
    else:
        options = ViewOptions(colour_by=export.colour_by, plant=export.plant)
        write_picture(
            Path(export.path), NetworkScene(laid_out_view(export.view, result.project, design, options))
        )


def _main(source: str, request: str) -> None:
    opened = read_project(Path(source))
    if opened.result is None:
        sys.exit(" ".join(opened.notices))
    try:
        _write(Export(**json.loads(request)), opened.result)
    except OSError as error:
        sys.exit(error.strerror or str(error))


if __name__ == "__main__":
    _main(*sys.argv[1:])

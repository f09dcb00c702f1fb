"""Writes an export in a process of its own: Qt paints widgets on its main thread alone."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

import wnstudio
from wnstudio.drawing.studies.words import in_units_of
from wnstudio.files.project_file import ProjectFile, read_project, write_project
from wnstudio.network.result import Result
from wnstudio.network.study import Study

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
    case: int | None = None
    """With no result, a picture is of the first study: this case's flowsheet, or else its plot."""
    rival: int | None = None


def run_export(export: Export, work: ProjectFile) -> None:
    """Blocks until it is done. Raises ExportFailed."""
    try:
        with tempfile.TemporaryDirectory(prefix="wnstudio-") as folder:
            source = Path(folder) / "export.wns"
            write_project(source, work.project, work.result, work.studies)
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


def _write(export: Export, work: ProjectFile) -> None:
    from PySide6.QtWidgets import QApplication

    _application = QApplication([])
    path, result, studies = Path(export.path), work.result, work.studies
    if path.suffix.lower() == ".pdf":
        from wnstudio.report.pdf import write_pdf, write_studies_pdf

        if result:
            write_pdf(path, result, design=export.design, paper=export.paper, studies=studies)
        else:
            write_studies_pdf(path, work.project, studies, paper=export.paper)
    elif path.suffix.lower() == ".xlsx":
        from wnstudio.report.workbook import write_studies_workbook, write_workbook

        if result:
            write_workbook(path, result, design=export.design, studies=studies)
        else:
            write_studies_workbook(path, work.project, studies)
    elif result:
        _write_picture(export, result)
    else:
        _write_study_picture(export, in_units_of(work.project, studies[0]))


def _write_study_picture(export: Export, study: Study) -> None:
    from wnstudio.drawing.network_scene import NetworkScene
    from wnstudio.drawing.studies.comparison import case_view
    from wnstudio.drawing.studies.plot import StudyPlot
    from wnstudio.report.pictures import write_picture

    if export.case is None:
        plot = StudyPlot()
        plot.resize(*_PLOT_PIXELS)
        plot.show_study(study)
        write_picture(Path(export.path), plot)
    else:
        write_picture(Path(export.path), NetworkScene(case_view(study, export.case, export.rival)))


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
    if opened.notices:
        sys.exit(" ".join(opened.notices))
    try:
        _write(Export(**json.loads(request)), opened)
    except OSError as error:
        sys.exit(error.strerror or str(error))


if __name__ == "__main__":
    _main(*sys.argv[1:])

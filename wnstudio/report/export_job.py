"""Writes an export in a process of its own.

Qt paints on its main thread alone, cannot be unloaded, and once loaded makes `import pyomo.environ` fail.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from wnstudio.atomic import write_atomically
from wnstudio.drawing.studies.words import in_units_of
from wnstudio.files.project_file import ProjectFile, read_project, write_project
from wnstudio.network.result import Result
from wnstudio.network.study import Study
from wnstudio.report import contents
from wnstudio.report.options import NO_TITLE_BLOCK, TitleBlock, paper_named, sections_named

_PLOT_PIXELS = (900, 540)
# Qt's other variables suit the caller's screen, or another Qt that it has loaded.
_INHERITED = ("QT_PLUGIN_PATH", "QT_QPA_FONTDIR")
_SETTINGS = {"QT_ENABLE_HIGHDPI_SCALING": "0", "PYQTGRAPH_QT_LIB": "PySide6", "PYTHONUTF8": "1"}


class ExportFailed(OSError):
    """The file could not be made. The message says why."""


@dataclass(frozen=True)
class Export:
    path: str
    design: int = 0
    paper: str = "A4"
    view: str = ""
    colour_by: str | None = None
    plant: str | None = None
    by_plant: bool = False
    all_figures: bool = False
    case: int | None = None
    """With no result, a picture is of the first study: this case's flowsheet, or else its plot."""
    rival: int | None = None
    suffix: str = ""
    """What to write, if the suffix of `path` does not say."""
    sections: tuple[str, ...] | None = None
    title_block: TitleBlock = NO_TITLE_BLOCK


def run_export(export: Export, work: ProjectFile) -> None:
    """Blocks until it is done, on any thread. Raises OSError, and then any old file is whole."""
    with tempfile.TemporaryDirectory(prefix="wnstudio-", ignore_cleanup_errors=True) as folder:
        source, made = (
            Path(folder) / "work.wns",
            Path(folder) / f"export{export.suffix or Path(export.path).suffix}",
        )
        write_project(source, work.project, work.result, work.studies)
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("QT_") or k in _INHERITED}
        job = subprocess.run(
            [
                sys.executable,
                "-m",
                __name__,
                str(source),
                json.dumps(asdict(replace(export, path=str(made)))),
            ],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            # From there, -m finds this very package, and nothing that lies in the user's folder.
            cwd=Path(__file__).parents[2],
            env=inherited | _SETTINGS,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        if job.returncode:
            raise ExportFailed(job.stderr.strip().rpartition("\n")[2] or f"exit status {job.returncode}")
        write_atomically(Path(export.path), made.read_bytes())


def export_report(
    path: Path,
    result: Result,
    *,
    design: int = 0,
    paper: str = "A4",
    studies: tuple[Study, ...] = (),
    sections: Iterable[str] | None = None,
    title_block: Mapping[str, object] | None = None,
) -> None:
    """The PDF, whatever the suffix of `path`. Raises ValueError for a choice that does not exist."""
    contents.chosen_design(result, design)
    export = Export(str(path), design, paper_named(paper), suffix=".pdf", sections=sections_named(sections))
    export = replace(export, title_block=TitleBlock.of(title_block))
    run_export(export, ProjectFile(result.project, result, studies=studies))


def _write(export: Export, work: ProjectFile) -> None:
    path, result, studies = Path(export.path), work.result, work.studies
    if path.suffix.lower() == ".pdf":
        from wnstudio.report.pdf import write_pdf, write_studies_pdf

        looks: dict[str, Any] = {
            "paper": export.paper,
            "sections": export.sections,
            "title_block": export.title_block,
        }
        if result:
            write_pdf(path, result, design=export.design, studies=studies, **looks)
        else:
            write_studies_pdf(path, work.project, studies, **looks)
    elif path.suffix.lower() == ".xlsx":
        from wnstudio.report.workbook import write_studies_workbook, write_workbook

        if result:
            write_workbook(path, result, design=export.design, studies=studies)
        else:
            write_studies_workbook(path, work.project, studies)
    else:
        from wnstudio.report.headless import start_qt

        start_qt()
        if result:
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
    from wnstudio.drawing.named_views import PLOTS, fill_plot, laid_out_view, new_plot
    from wnstudio.drawing.network_scene import NetworkScene
    from wnstudio.drawing.options import ViewOptions
    from wnstudio.report.pictures import write_picture

    design = result.designs[export.design]
    if export.view in PLOTS:
        plot = new_plot(export.view)
        plot.resize(*_PLOT_PIXELS)
        fill_plot(plot, result, design)
        write_picture(Path(export.path), plot)
    else:
        options = ViewOptions(colour_by=export.colour_by, plant=export.plant)
        scene = NetworkScene(
            laid_out_view(export.view, result.project, design, options, by_plant=export.by_plant)
        )
        scene.show_figures(float("inf") if export.all_figures else 0.0)
        write_picture(Path(export.path), scene)


def _main(source: str, request: str) -> None:
    opened = read_project(Path(source))
    if opened.notices:
        sys.exit(" ".join(opened.notices))
    given = json.loads(request)
    try:
        _write(Export(**given | {"title_block": TitleBlock(**given["title_block"])}), opened)
    except ValueError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(error.strerror or str(error))


if __name__ == "__main__":
    _main(*sys.argv[1:])

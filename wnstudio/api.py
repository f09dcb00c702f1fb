"""The public functions. Each loads the heavy libraries only when it is called."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from threading import Event

from wnstudio.files import project_file, result_file
from wnstudio.network.result import Progress, Result
from wnstudio.project.checks import find_problems
from wnstudio.project.problems import InputError, Problem
from wnstudio.project.project import Project
from wnstudio.solver.runtime.worker_process import SolverFailure

__all__ = [
    "InputError",
    "Problem",
    "Progress",
    "Project",
    "Result",
    "SolverFailure",
    "check",
    "export_json",
    "export_pdf",
    "export_workbook",
    "load",
    "load_result",
    "save",
    "solve",
]

AnyPath = str | PathLike[str]


def load(path: AnyPath) -> Project:
    """Reads a project, finished or not. Raises InputError if the file is damaged."""
    return project_file.read_project(Path(path)).project


def load_result(path: AnyPath) -> Result | None:
    """The result saved in a project file, verified again. None if there is none for the data it now holds.

    What fails verification is left out, with a UserWarning that says why.
    """
    saved = project_file.read_project(Path(path))
    for notice in saved.notices:
        warnings.warn(f"{path}: {notice}", stacklevel=2)
    return saved.result if saved.result and saved.result.is_current_for(saved.project) else None


def check(project: Project) -> list[Problem]:
    """All that stands between the project and a solve."""
    return find_problems(project)


def solve(
    project: Project,
    *,
    time_limit: float | None = None,
    tries: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    start_from: Result | AnyPath | None = None,
    keep_structure: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Result:
    """Searches for the cheapest network. Raises InputError if the project is unfinished.

    With neither `time_limit` (seconds) nor `tries`, the search ends when it has stopped improving.
    `start_from` is an earlier result, or a project file whose saved designs need not hold.
    With `keep_structure`, only the flows and duties of its first design are optimised.
    Raises SolverFailure, with the cause, if the workers cannot work.
    """
    from wnstudio.solver.runtime.driver import solve_project

    budgets = {"time_limit": time_limit, "tries": tries, "workers": workers}
    if bad := [name for name, value in budgets.items() if value is not None and not value > 0]:
        raise InputError(Problem("", name, f"must be above 0, but is {budgets[name]}") for name in bad)
    return solve_project(
        project,
        time_limit=time_limit,
        tries=tries,
        start_from=(
            project_file.read_project(Path(start_from)).starts
            if isinstance(start_from, str | PathLike)
            else start_from
        ),
        keep_structure=keep_structure,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        on_progress=on_progress,
        stop=stop,
    )


def save(path: AnyPath, project: Project, result: Result | None = None) -> None:
    """Writes a project file. Like each function that writes, it leaves any old file whole if it fails.

    Studies that the file already holds stay in it, stale if the project has changed.
    """
    try:
        studies = project_file.read_project(Path(path)).studies if Path(path).is_file() else ()
    except InputError:
        studies = ()
    project_file.write_project(Path(path), project, result, studies=studies)


def export_json(path: AnyPath, result: Result) -> None:
    result_file.write_result(Path(path), result)


def export_pdf(
    path: AnyPath,
    result: Result,
    *,
    design: int = 0,
    paper: str = "A4",
    sections: Iterable[str] | None = None,
    title_block: Mapping[str, object] | None = None,
) -> None:
    """The report on `result.designs[design]`. It is drawn in a process of its own, with no display.

    `title_block` may hold `client`, `author`, `date`, `revision`, and the path of a `logo`.
    """
    from wnstudio.report.export_job import export_report

    export_report(Path(path), result, design=design, paper=paper, sections=sections, title_block=title_block)


def export_workbook(path: AnyPath, result: Result, *, design: int = 0) -> None:
    from wnstudio.report.workbook import write_workbook

    write_workbook(Path(path), result, design=design)

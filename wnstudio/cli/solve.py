"""`wnstudio solve`."""

import math
import time
from enum import StrEnum
from functools import partial
from pathlib import Path
from threading import Event
from typing import Annotated

import typer

from wnstudio.cli import common
from wnstudio.cli.outputs import Writer, keep_aside, write_outputs
from wnstudio.cli.summary import result_summary
from wnstudio.files.project_file import write_project
from wnstudio.files.result_file import write_result
from wnstudio.network.costs import gap_to_bound
from wnstudio.network.result import Progress, Result
from wnstudio.network.study import Study
from wnstudio.solver.runtime.driver import solve_project
from wnstudio.solver.runtime.kept import NO_STRUCTURE

_QUIET_S = 10.0


class Paper(StrEnum):
    A4 = "A4"
    A3 = "A3"
    LETTER = "Letter"


def _output(help: str) -> object:
    return typer.Option(metavar="OUT", help=help)


def solve(
    context: typer.Context,
    file: common.ProjectPath,
    time_limit: common.TimeLimit = None,
    tries: common.Tries = None,
    seed: common.Seed = 0,
    workers: common.WorkerCount = None,
    scheduler: common.Scheduler = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Do not start from the designs saved in FILE.")
    ] = False,
    keep_structure: Annotated[
        bool,
        typer.Option("--keep-structure", help="Optimise only the flows and duties of FILE's first design."),
    ] = False,
    json: Annotated[Path | None, _output("Write the result file.")] = None,
    pdf: Annotated[Path | None, _output("Write the report.")] = None,
    xlsx: Annotated[Path | None, _output("Write a workbook of all tables.")] = None,
    paper: Annotated[Paper, typer.Option(case_sensitive=False, help="Of the report.")] = Paper.A4,
) -> None:
    """Search for the cheapest network, with no display. Ctrl+C stops early and keeps the best design."""
    saved = common.read_finished(file)
    common.require_writable(file, json, pdf, xlsx)
    if keep_structure and fresh:
        raise typer.BadParameter("--keep-structure needs the saved design, which --fresh leaves out")
    if keep_structure and not saved.starts:
        raise common.refusal(file, NO_STRUCTURE)
    for notice in () if fresh or keep_structure else saved.notices:
        common.tell(f"{file}: warning: {notice}")
    if time_limit is not None:
        # Starting the program counts towards the limit.
        time_limit = max(time_limit / 2, time_limit - min(time.process_time(), 1.0))
    with common.stop_on_interrupt() as (stop, abort):
        result = solve_project(
            saved.project,
            time_limit=time_limit,
            tries=tries,
            start_from=() if fresh else saved.starts,
            keep_structure=keep_structure,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            pool=context.obj,
            on_progress=ProgressLines(stop),
            stop=stop,
            abort=abort,
        )
    if context.obj:
        context.obj.close()  # the exports need the cores and the memory
    for caution in result.cautions:
        common.tell(f"Notice: {caution}")
    common.show(result_summary(result))
    writers: dict[Path | None, Writer] = {
        json: partial(write_result, result=result),
        pdf: partial(_write_pdf, result=result, paper=paper, studies=saved.studies),
        xlsx: partial(_write_workbook, result=result, studies=saved.studies),
    }
    for path in filter(None, () if result.best else (pdf, xlsx)):
        common.tell(f"{path}: not written, because there is no design")
        del writers[path]
    if not write_outputs({path: write for path, write in writers.items() if path}):
        keep_aside(
            file.name, partial(write_project, project=saved.project, result=result, studies=saved.studies)
        )
        raise typer.Exit(common.BAD_INPUT)
    raise typer.Exit(0 if result.best else common.NO_DESIGN)


def _write_pdf(path: Path, result: Result, paper: str, studies: tuple[Study, ...]) -> None:
    from wnstudio.report.export_job import export_report

    export_report(path, result, paper=paper, studies=studies)


def _write_workbook(path: Path, result: Result, studies: tuple[Study, ...]) -> None:
    from wnstudio.report.workbook import write_workbook

    write_workbook(path, result, studies=studies)


class ProgressLines:
    """A line for each improvement and each stage, and one now and then in between."""

    def __init__(self, stop: Event | None = None) -> None:
        self._stop = stop
        self._shown: object = None
        self._shown_at = -math.inf

    def __call__(self, progress: Progress) -> None:
        if self._stop and self._stop.is_set():
            self._stop = None
            common.tell("Stopping. Ctrl+C again skips the baseline and the bound, if they are not done yet.")
        best = f", best {progress.best.total_annual_cost:,.0f}" if progress.best else ""
        if progress.best and progress.lower_bound:
            best += f", gap {gap_to_bound(progress.best.total_annual_cost, progress.lower_bound):.1%}"
        news = progress.stage, best, progress.best and progress.best.total_annual_cost
        if news != self._shown or progress.seconds > self._shown_at + _QUIET_S:
            left = f" ({progress.time_left})" if progress.time_left else ""
            common.tell(f"{progress.seconds:6.1f} s  {progress.stage}{best}{left}")
            self._shown, self._shown_at = news, progress.seconds

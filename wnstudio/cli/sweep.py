"""`wnstudio sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from wnstudio.cli import common
from wnstudio.cli.outputs import write_outputs
from wnstudio.files.checkpoint import Checkpoint
from wnstudio.files.sweep_csv import write_sweep_csv
from wnstudio.network.study import Axis, Case, Study
from wnstudio.network.study_plans import plan_sweep
from wnstudio.project.numbers import NumberError, parse_number
from wnstudio.project.paths import parameter_at
from wnstudio.project.problems import InputError, Problem
from wnstudio.project.project import Project
from wnstudio.solver.runtime.studies import solve_study


def _axis(project: Project, text: str) -> Axis:
    path, equals, listed = text.rpartition("=")
    if not equals:
        raise InputError([Problem("--vary", text, "must read PATH=V1,V2,…")])
    parameter = parameter_at(project, path)
    try:
        values = [
            parse_number(v, decimal_mark=".", stored_unit=parameter.spec.unit) for v in listed.split(",")
        ]
    except NumberError as error:
        raise InputError([Problem("--vary", path, str(error))]) from None
    return Axis(parameter.path, tuple(values))


def _line(case: Case) -> str:
    if case.result is None:
        return f"{case.label:>16}  not solved"
    figure = " ".join(case.result.reasons) if case.cost is None else f"{case.cost:,.0f}"
    return "  ".join((f"{case.label:>16}", case.result.status, figure, *case.result.cautions))


def sweep(
    context: typer.Context,
    file: common.ProjectPath,
    vary: Annotated[
        list[str], typer.Option(metavar="PATH=V1,V2,…", help="A number and its values; once or twice.")
    ],
    time_limit: common.TimeLimit = None,
    tries: common.Tries = None,
    seed: common.Seed = 0,
    workers: common.WorkerCount = None,
    scheduler: common.Scheduler = None,
    csv: Annotated[Path | None, typer.Option(metavar="OUT", help="Write a row for each point.")] = None,
) -> None:
    """Solve once for each value. If it is interrupted, the same command resumes it."""
    project = common.read_finished(file).project
    common.require_writable(file, csv)
    try:
        study = plan_sweep(project, [_axis(project, text) for text in vary])
    except InputError as error:
        raise InputError(error.problems, str(file)) from None
    checkpoint = Checkpoint(study, time_limit, tries, seed)
    study = checkpoint.resumed(study)
    done = {number for number, case in enumerate(study.cases) if case.result}
    if done:
        common.tell(f"Resuming: {len(done)} of {len(study.cases)} points are done")

    def keep(latest: Study) -> None:
        checkpoint.keep(latest)
        for number, case in enumerate(latest.cases):
            if case.result and number not in done:
                done.add(number)
                common.tell(f"Point {number + 1} of {len(latest.cases)}: {_line(case).strip()}")

    with common.stop_on_interrupt() as (stop, _):
        study = solve_study(
            study,
            time_limit=time_limit,
            tries=tries,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            pool=context.obj,
            on_case=keep,
            stop=stop,
        )
    common.show("\n".join(map(_line, study.cases)))
    if csv and not write_outputs({csv: lambda path: write_sweep_csv(path, study)}):
        common.tell("The points are kept: the same command writes them without solving them again.")
        raise typer.Exit(common.BAD_INPUT)
    if not study.is_finished:
        common.tell("Stopped. The same command goes on from here.")
        raise typer.Exit(common.INTERRUPTED)
    checkpoint.clear()
    raise typer.Exit(0 if any(case.cost is not None for case in study.cases) else common.NO_DESIGN)

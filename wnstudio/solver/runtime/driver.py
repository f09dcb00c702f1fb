"""Runs a solve from start to end. This process plans and verifies; the workers calculate."""

from collections.abc import Sequence
from threading import Event

from wnstudio.network.design import Design
from wnstudio.network.result import Result
from wnstudio.project.problems import InputError, Problem
from wnstudio.project.project import Project
from wnstudio.solver.runtime.cluster import open_workers
from wnstudio.solver.runtime.kept import NO_STRUCTURE, with_structure_kept
from wnstudio.solver.runtime.run import Budget, Listener, Run
from wnstudio.solver.runtime.workers import Workers


def solve_project(
    project: Project,
    *,
    time_limit: float | None = None,
    tries: int | None = None,
    start_from: Result | Sequence[Design] | None = None,
    keep_structure: bool = False,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    pool: Workers | None = None,
    on_progress: Listener | None = None,
    stop: Event | None = None,
    abort: Event | None = None,
) -> Result:
    """With neither `time_limit` nor `tries`, the search ends when it has stopped improving.

    The designs of `start_from` are the starts, whether or not the project has changed since.
    With `keep_structure` there is no search: the first of them gets its best flows and duties.
    A `pool` takes the place of `workers` and `scheduler`, and is left open.
    `stop` ends the search, and `abort` also the finishing work that follows it.
    Raises InputError if the project is unfinished or the scheduler does not answer, and SolverFailure.
    """
    starts, earlier = start_from or (), None
    if isinstance(starts, Result):
        earlier = starts if starts.designs and starts.is_current_for(project) else None
        starts = [verified.design for verified in starts.designs]
    if keep_structure and not starts:
        raise InputError([Problem("", "", NO_STRUCTURE)])
    budget = Budget(time_limit, tries, stop, abort)
    with open_workers(workers, scheduler, pool) as opened:
        if keep_structure:
            return with_structure_kept(project, starts[0], opened, budget, seed)
        return Run(project, opened, budget, seed, starts, earlier).result(on_progress)

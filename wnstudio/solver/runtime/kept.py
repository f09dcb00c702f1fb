"""A solve that keeps the structure of a design: one task for a worker, and no search."""

import math
import time

from wnstudio.network.design import Design
from wnstudio.network.result import Result
from wnstudio.network.tuning import Tuned
from wnstudio.network.verifier import verify
from wnstudio.project.project import Project
from wnstudio.project.site import Site
from wnstudio.solver.runtime.run import Budget
from wnstudio.solver.runtime.workers import SolverFailure, Workers
from wnstudio.solver.search.keep_structure import KeepStructure
from wnstudio.solver.search.tasks import Task

NO_STRUCTURE = "there is no saved design whose structure could be kept; solve the project and save it first"
_TICK_S, _GRACE_S = 0.1, 2.4
_ATTEMPTS = 3


def with_structure_kept(
    project: Project, design: Design, workers: Workers, budget: Budget, seed: int
) -> Result:
    """Raises SolverFailure."""
    began, site = time.monotonic(), Site.of(project)
    tuned = tuned_by(workers, KeepStructure(site, design, seed=seed), budget)
    seconds = round(time.monotonic() - began, 3)
    if tuned and tuned.verified:
        verified = verify(site, tuned.verified.design)
        history = ((seconds, verified.total_annual_cost),)
        return Result(project, "solved", (verified,), history=history, seed=seed, seconds=seconds, tries=1)
    reasons = ["The solve was ended before it found flows and duties for this structure."]
    if tuned:
        reasons = ["No flows and duties were found with which this structure works."]
        reasons += [f"In the nearest miss, {fault}." for fault in tuned.faults]
    return Result(project, "not_found", reasons=tuple(reasons), seed=seed, seconds=seconds, tries=1)


def tuned_by(workers: Workers, task: Task[Tuned], budget: Budget) -> Tuned | None:
    """None if it is stopped, or the time runs out. Raises SolverFailure."""
    deadline = time.monotonic() + (budget.seconds or math.inf) + _GRACE_S
    for _ in range(_ATTEMPTS):
        future = workers.submit(task)
        while not future.done():
            if time.monotonic() > deadline or (budget.stop and budget.stop.is_set()):
                future.cancel()
                return None
            workers.wait(_TICK_S)
        if (error := future.exception()) is None:
            tuned: Tuned = future.result()
            return tuned
    raise SolverFailure(f"The solver's workers keep failing. {type(error).__name__}: {error}")

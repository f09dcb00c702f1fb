"""A solve that keeps the structure of a design: one task for a worker, and no search."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from wnstudio.network.as_built import with_dear_enlargements
from wnstudio.network.assessment import assess_today, overloads
from wnstudio.network.design import Design
from wnstudio.network.faults import DesignRejected, Fault
from wnstudio.network.result import Result
from wnstudio.network.reuse import taking_over
from wnstudio.network.standing import today_design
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
_ATTEMPTS, _MOST_LISTED = 3, 8
_ENLARGEMENT = 2.0
"""The price of one, as a multiple of the running cost."""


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


def as_it_stands(project: Project, workers: Workers, budget: Budget, seed: int) -> Result:
    """Today's network with its best flows and duties, within its areas and capacities. Raises SolverFailure.

    Enlargements are allowed, at a price far above all else. So a failure can say what is too small.
    """
    began, site = time.monotonic(), Site.of(project)
    price = _ENLARGEMENT * (assess_today(site).running_cost or 1e6)
    task = KeepStructure(Site.of(with_dear_enlargements(project, price)), today_design(site), seed=seed)
    tuned = tuned_by(workers, task, replace(budget, seconds=None))
    result = Result(project, "not_found", seed=seed, seconds=round(time.monotonic() - began, 3), tries=1)
    if tuned is None:
        return result
    if tuned.verified is None:
        return replace(
            result, reasons=(f"At best, {_listed(tuned.faults)}.", "No enlargement was found that helps.")
        )
    if too_small := list(overloads(task.site, tuned.verified)):
        return replace(result, reasons=(f"{_listed(too_small)}.",))
    try:
        return replace(
            result, status="solved", designs=(verify(site, taking_over(site, tuned.verified.design)),)
        )
    except DesignRejected as rejection:
        return replace(result, reasons=(f"At best, {_listed(rejection.faults)}.",))


def _listed(faults: Sequence[Fault]) -> str:
    more = len(faults) - _MOST_LISTED
    return "; ".join(map(str, faults[:_MOST_LISTED])) + f"; and {more} more" * (more > 0)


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

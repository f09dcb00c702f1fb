"""Solves the cases of a study, each starting from the designs of the others."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from threading import Event

from wnstudio.network.result import Result
from wnstudio.network.study import Axis, Case, Study
from wnstudio.network.study_plans import FRESHWATER_CAP
from wnstudio.network.verifier import DesignRejected, VerifiedDesign, verify
from wnstudio.project.checks import find_problems
from wnstudio.project.paths import Setting, with_settings
from wnstudio.project.project import Project
from wnstudio.project.site import Site
from wnstudio.solve.cluster import open_workers
from wnstudio.solve.run import Budget, Run
from wnstudio.solve.workers import Workers

StudyListener = Callable[[Study], None]
_WATER_ABOVE_ALL = 1000.0
"""To find the least water, it is priced at this many times the whole cost."""
_SAME_WATER = 1e-4


def solve_study(
    study: Study,
    *,
    time_limit: float | None = None,
    tries: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    on_case: StudyListener | None = None,
    stop: Event | None = None,
) -> Study:
    """Solves the cases that have no result; the limits are for each. A stopped case is left unsolved."""
    with closing(open_workers(workers, scheduler)) as pool:
        solver = _CaseSolver(pool, Budget(time_limit, tries, stop), seed)
        while not study.is_finished and not (stop and stop.is_set()):
            study = solver.advance(study)
            if on_case:
                on_case(study)
    return study


def _names(project: Project) -> set[str]:
    return {element.name for element in project.elements}


def _adopting(case: Case, offered: list[VerifiedDesign]) -> Case:
    """The case with any offered design that holds for it and is cheaper than its own."""
    if case.result is None or find_problems(case.project):
        return case
    site, result = Site.of(case.project), case.result
    for other in offered:
        try:
            verified = verify(site, other.design)
        except DesignRejected:
            continue
        if result.best is None or verified.total_annual_cost < result.best.total_annual_cost:
            history = (*result.history, (result.seconds, verified.total_annual_cost))
            result = replace(
                result, status="solved", designs=(verified,), history=history, reasons=(), remedies=()
            )
    return replace(case, result=result)


class _CaseSolver:
    def __init__(self, workers: Workers, budget: Budget, seed: int) -> None:
        self._workers, self._budget, self._seed = workers, budget, seed

    def _solve(self, project: Project, starts: list[VerifiedDesign]) -> Result | None:
        if problems := find_problems(project):
            return Result(
                project, "infeasible", reasons=tuple(f"{problem.cause.capitalize()}." for problem in problems)
            )
        designs = [start.design for start in starts]
        result = Run(project, self._workers, self._budget, self._seed, designs, with_asides=False).result()
        stopped = self._budget.stop and self._budget.stop.is_set()
        return None if stopped else replace(result, designs=result.designs[:1])

    def advance(self, study: Study) -> Study:
        """Solves one more case. As each case tries all the others' designs, luck cannot bend the curve."""
        number, case = next(entry for entry in enumerate(study.cases) if entry[1].result is None)
        if study.kind == "water" and number and not study.axes[0].values:
            return self._with_caps(study)
        nearest_first = sorted(enumerate(study.cases), key=lambda entry: abs(entry[0] - number))
        alike = [other.result for _, other in nearest_first if _names(other.project) == _names(case.project)]
        starts = [result.best for result in alike if result and result.best]
        result = self._solve(case.project, starts)
        if result is None:
            return study
        cases = [_adopting(other, list(result.designs)) for other in study.cases]
        cases[number] = _adopting(replace(case, result=result), starts)
        return replace(study, cases=tuple(cases))

    def _with_caps(self, study: Study) -> Study:
        """Finds the least water, and spreads the caps between that and the cheapest design's."""
        first, base = study.cases[0], study.base
        cheapest = first.result.best if first.result else None
        if cheapest is None or not cheapest.freshwater_t_h:
            return replace(study, cases=(first,))
        hours = base.economics.hours_per_year
        price = _WATER_ABOVE_ALL * (cheapest.total_annual_cost or 1.0) / (cheapest.freshwater_t_h * hours)
        dear = [Setting(("sources", s.name, "cost_per_t"), price) for s in base.sources if s.flow_t_h is None]
        thrifty = self._solve(with_settings(base, dear), [cheapest])
        if thrifty is None or thrifty.best is None:
            return study if thrifty is None else replace(study, cases=(first,))
        most, least = cheapest.freshwater_t_h, thrifty.best.freshwater_t_h
        first = replace(first, values=(most,))
        if math.isclose(most, least, rel_tol=_SAME_WATER) or least > most:
            return replace(study, cases=(first,), axes=(Axis(FRESHWATER_CAP, (most,)),))
        steps = len(study.cases) - 1
        caps = [least + (most - least) * (steps - k) / steps for k in range(1, steps + 1)]
        cases = [
            Case(f"{cap:.5g}", with_settings(base, [Setting(FRESHWATER_CAP, cap)]), (cap,)) for cap in caps
        ]
        last = self._solve(cases[-1].project, [thrifty.best, cheapest])
        if last is None:
            return study
        cases[-1] = replace(cases[-1], label="Least water", result=last)
        first = _adopting(first, list(last.designs))
        return replace(study, cases=(first, *cases), axes=(Axis(FRESHWATER_CAP, (most, *caps)),))

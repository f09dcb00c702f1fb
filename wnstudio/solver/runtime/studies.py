"""Solves the cases of a study, each starting from the designs of the others."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from threading import Event

from wnstudio.network import study_points
from wnstudio.network.design import Design
from wnstudio.network.result import Progress, Result
from wnstudio.network.reuse import taking_over
from wnstudio.network.structure import structure
from wnstudio.network.study import Case, Study
from wnstudio.network.study_plans import SITE_CASES, plan_water_curve, with_caps
from wnstudio.network.verifier import DesignRejected, VerifiedDesign, verify
from wnstudio.project.edits import element_names
from wnstudio.project.paths import Setting, with_settings
from wnstudio.project.project import Project
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.runtime.cluster import open_workers
from wnstudio.solver.runtime.kept import as_it_stands
from wnstudio.solver.runtime.run import Budget, Listener, Run
from wnstudio.solver.runtime.workers import Workers

StudyListener = Callable[[Study], None]
CaseListener = Callable[[int, Progress], None]
_MOST_STARTS = 5
_REVISIT_TRIES, _REVISIT_SHARE = 20, 0.1
"""A second look at a case takes so many tries, and at most this share of the time limit."""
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
    pool: Workers | None = None,
    start_from: Sequence[Design] = (),
    again: bool = False,
    on_case: StudyListener | None = None,
    on_progress: CaseListener | None = None,
    stop: Event | None = None,
) -> Study:
    """Solves the cases that have no result, or all `again`; the limits are for each.

    A stopped case is left as it was. Raises InputError if the scheduler does not answer.
    """
    budget = Budget(time_limit, tries, stop, abort=stop)
    with open_workers(workers, scheduler, pool) as opened:
        run = _StudyRun(study, opened, budget, seed, start_from, on_case, on_progress)
        with suppress(_Stopped):
            run.solve(again)
    return run.study


class _Stopped(Exception):
    pass


def _holding(project: Project, designs: Sequence[Design]) -> list[VerifiedDesign]:
    """Cheapest first."""
    site, holding = Site.of(project), []
    for design in designs:
        with suppress(DesignRejected):
            holding.append(verify(site, taking_over(site, design)))
    return sorted(holding, key=lambda verified: verified.total_annual_cost)


def _adopting(case: Case, offered: Sequence[Design]) -> Case:
    """The case with the cheapest offered design that holds for it, if that beats its own."""
    result = case.result
    if result is None or result.status == "infeasible":
        return case
    best = next(iter(_holding(case.project, offered)), None)
    if best is None or (case.cost is not None and best.total_annual_cost >= case.cost):
        return case
    return replace(case, result=replace(result.with_design(best), designs=(best,)))


def _side_by_side(designs: Sequence[Design]) -> Design:
    """The networks of several plants as one."""
    whole = Draft()
    for design in designs:
        whole.include(Draft.of(design))
    return whole.design()


class _StudyRun:
    """Each design is offered to every case, so that the luck of one search cannot bend a curve."""

    def __init__(
        self,
        study: Study,
        workers: Workers,
        budget: Budget,
        seed: int,
        known: Sequence[Design],
        on_case: StudyListener | None,
        on_progress: CaseListener | None,
    ) -> None:
        self.study, self._workers, self._budget, self._seed = study, workers, budget, seed
        self._known, self._on_case = list(known), on_case
        self._on_progress: CaseListener = on_progress or (lambda number, progress: None)
        self._explored: dict[int, set[str]] = defaultdict(set)
        """By case, the structures that were optimised for its data."""
        for number, case in enumerate(study.cases):
            if case.best:
                self._explored[number].add(structure(case.best.design))

    def solve(self, again: bool) -> None:
        if self.study.has_points:
            self._find_points(again)
            return
        if self.study.kind == "stress":
            self._stress()
            return
        if self.study.lacks_caps or (again and self.study.kind == "water"):
            if again or self.study.cases[0].result is None:
                self._search(0, self._budget)
            self._set_caps()
            again = False  # the new caps are unsolved
        numbers = list(range(len(self.study.cases)))
        if self.study.kind == "interplant":
            numbers = numbers[SITE_CASES:] + numbers[:SITE_CASES]  # together, the plants alone are a start
        for number in numbers:
            result = self.study.cases[number].result
            if result is None or (again and result.status != "infeasible"):
                self._search(number, self._budget)
        for number in reversed(numbers):
            self._revisit(number)

    def _run_in_full(
        self,
        project: Project,
        starts: Sequence[Design],
        budget: Budget,
        listener: Listener,
        with_side_jobs: bool,
    ) -> Result:
        result = Run(project, self._workers, budget, self._seed, starts, None, with_side_jobs).result(
            listener
        )
        if budget.stop and budget.stop.is_set():
            raise _Stopped
        return result

    def _run(self, number: int, project: Project, starts: Sequence[Design], budget: Budget) -> Result:
        result = self._run_in_full(project, starts, budget, partial(self._on_progress, number), False)
        return replace(result, designs=result.designs[:1])

    def _publish(self, study: Study) -> None:
        self.study = study
        if self._on_case:
            self._on_case(study)

    def _offers(self, number: int) -> list[Design]:
        """The designs of the cases that have the same elements, nearest first."""
        study, names = self.study, element_names(self.study.cases[number].project)
        nearest = sorted(range(len(study.cases)), key=partial(study.steps_between, number))
        alike = [case for n in nearest if element_names((case := study.cases[n]).project) == names]
        offers = [case.best.design for case in alike if case.best]
        alone = [case.best.design for case in study.cases[SITE_CASES:] if case.best]
        if study.kind == "interplant" and number == 0 and alone and study.cases[0].result is None:
            offers.append(_side_by_side(alone))
        return offers + self._known * (names == element_names(study.base))

    def _starts(self, number: int) -> list[Design]:
        """The cheapest design that holds as it is, then the nearest of each other structure."""
        offers = self._offers(number)
        cheapest = [verified.design for verified in _holding(self.study.cases[number].project, offers)[:1]]
        distinct: dict[str, Design] = {}
        for design in (*cheapest, *offers):
            distinct.setdefault(structure(design), design)
        return list(distinct.values())[:_MOST_STARTS]

    def _search(self, number: int, budget: Budget, is_brief: bool = False) -> None:
        case, starts = self.study.cases[number], self._starts(number)
        result = self._run(number, case.project, starts, budget)
        found = [verified.design for verified in result.designs]
        self._explored[number] |= set(map(structure, (*starts, *found)))
        if case.result:
            seconds, tries = case.result.seconds + result.seconds, case.result.tries + result.tries
            # A brief look does not make up for a search that was cut short.
            telling = case.result if is_brief and (case.result.notices or case.result.cut_short) else result
            result = replace(
                case.result,
                seconds=seconds,
                tries=tries,
                notices=telling.notices,
                cut_short=telling.cut_short,
            )
        cases = [*self.study.cases[:number], replace(case, result=result), *self.study.cases[number + 1 :]]
        self._publish(replace(self.study, cases=tuple(_adopting(each, found) for each in cases)))

    def _revisit(self, number: int) -> None:
        """Optimises, for this case, the structures that later ones have found."""
        case, limit = self.study.cases[number], self._budget.seconds
        if case.result is None or case.result.status == "infeasible":
            return
        starts = self._starts(number)
        if any(structure(design) not in self._explored[number] for design in starts):
            self._search(
                number,
                replace(self._budget, seconds=limit and _REVISIT_SHARE * limit, tries=_REVISIT_TRIES),
                is_brief=True,
            )
        elif (better := _adopting(case, starts[:1])) is not case:
            self._publish(self.study.with_case(number, better))

    def _set_caps(self) -> None:
        """Finds the least water, and spreads the caps between that and the cheapest design's."""
        study, cheapest = self.study, self.study.cases[0].best
        self._known += [case.best.design for case in reversed(study.cases) if case.best]
        if len(study.cases) == 1:
            study = plan_water_curve(study.base).with_case(0, study.cases[0])
        last = len(study.cases) - 1
        thrifty = self._least_water(cheapest, last) if cheapest and cheapest.freshwater_t_h else None
        if cheapest is None or thrifty is None:
            self._publish(with_caps(study, ()))
            return
        most, least = cheapest.freshwater_t_h, thrifty.freshwater_t_h
        capped = with_caps(study, [least + (most - least) * (last - k) / last for k in range(1, last + 1)])
        # Solved before it is published: a resumed study would no longer have the thrifty design.
        result = self._run(last, capped.cases[last].project, [thrifty.design, cheapest.design], self._budget)
        capped = capped.with_case(last, replace(capped.cases[last], result=result))
        self._publish(capped.with_case(0, _adopting(capped.cases[0], [d.design for d in result.designs])))

    def _least_water(self, cheapest: VerifiedDesign, number: int) -> VerifiedDesign | None:
        """None if no design is found that needs less than the cheapest."""
        base, most = self.study.base, cheapest.freshwater_t_h
        price = (
            _WATER_ABOVE_ALL * (cheapest.total_annual_cost or 1.0) / (most * base.economics.hours_per_year)
        )
        dear = [Setting(("sources", s.name, "cost_per_t"), price) for s in base.sources if s.flow_t_h is None]
        project = with_settings(base, dear)
        starts = [verified.design for verified in _holding(project, self._known)[:_MOST_STARTS]]
        best = self._run(number, project, starts, self._budget).best
        least = best.freshwater_t_h if best else math.inf
        return best if least < most * (1 - _SAME_WATER) else None

    def _stress(self) -> None:
        for number, case in enumerate(self.study.cases):
            if case.result is None:
                result = as_it_stands(case.project, self._workers, self._budget, self._seed)
                if self._budget.stop and self._budget.stop.is_set():
                    raise _Stopped
                self._publish(self.study.with_case(number, replace(case, result=result)))

    def _find_points(self, again: bool) -> None:
        """Each point's result states the effort and the notices of all searches."""
        if again:
            results = [
                replace(r, notices=(), cut_short=False) for case in self.study.cases if (r := case.result)
            ]
            self.study = study_points.with_points(self.study, results)
        while left := study_points.searches_left(self.study):
            result, met = self._search_for_points()
            points = study_points.unbeaten(self.study.kind, _holding(self.study.base, met))
            if not points:
                self._publish(study_points.with_points(self.study, [result], 0))
                return
            whole = replace(self._summed(result), designs=(), history=(), targets=(), limit_prices=None)
            self._publish(study_points.with_points(self.study, map(whole.with_design, points), left - 1))

    def _search_for_points(self) -> tuple[Result, list[Design]]:
        """The next search's result, and every design known by its end, however its search was steered."""
        study, project = self.study, study_points.next_project(self.study)
        curve, left = study_points.CURVES[study.kind], study_points.searches_left(study)
        known = [point.design for point in study_points.points_of(study)] + self._known
        passed: list[Design] = []

        def note(progress: Progress) -> None:
            if progress.best and progress.best.design not in passed[-1:]:
                passed.append(progress.best.design)
            self._on_progress(len(study.cases) - left, progress)

        holding = [verified.design for verified in _holding(project, known)]
        # Under a budget, the next design beyond it may be trimmed to fit.
        beyond = [design for design in known if design not in holding]
        starts = list(dict.fromkeys((*holding[:3], *beyond[:1], *holding, *known)))[:_MOST_STARTS]
        # The first search solves the baseline and the bound too, for the report on any point.
        is_first = left == curve.searches
        result = self._run_in_full(
            project, starts, replace(self._budget, effort=curve.effort), note, is_first
        )
        if not is_first:
            result = replace(result, baseline=None, lower_bound=None, proven=None)
        return result, [*known, *(verified.design for verified in result.designs), *passed]

    def _summed(self, latest: Result) -> Result:
        earlier = self.study.cases[0].result
        if earlier is None or earlier.best is None:
            return latest
        return replace(
            earlier,
            seconds=earlier.seconds + latest.seconds,
            tries=earlier.tries + latest.tries,
            notices=tuple(dict.fromkeys((*earlier.notices, *latest.notices))),
            cut_short=earlier.cut_short or latest.cut_short,
            baseline=earlier.baseline or latest.baseline,
            lower_bound=earlier.lower_bound if latest.lower_bound is None else latest.lower_bound,
            proven=latest.proven or earlier.proven,
        )

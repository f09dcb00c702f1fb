"""Studies whose cases are found by searching: the cheapest design for each value of some other measure.

Such a study searches several times, each time steered to another part of its curve. All designs met are
priced at the true costs, and those that no other beats on both the measure and the cost are its *points*.
These lead the study's cases; an unsolved case follows for each search yet to run.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from wnstudio.network import study_investment, study_simplicity
from wnstudio.network.result import Result
from wnstudio.network.study import Case, Study
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project

_SAME_COST = 1e-6


class Curve(NamedTuple):
    measure: Callable[[VerifiedDesign], float]
    searches: int
    steered: Callable[[Project, int, VerifiedDesign], Project]
    """The project of a search after the first, by its number and the cheapest design so far."""
    chosen: Callable[[list[VerifiedDesign]], list[VerifiedDesign]]
    """The points as they are listed, from the unbeaten designs by rising measure."""
    effort: float = 1.0
    """With no limit given, each search gets this share of what a solve gets."""


CURVES = {
    "simplicity": Curve(
        study_simplicity.part_count,
        len(study_simplicity.SURCHARGES),
        study_simplicity.steered,
        lambda designs: designs[::-1],
    ),
    "investment": Curve(
        lambda design: design.capital_per_y,
        len(study_investment.BUDGETS),
        study_investment.steered,
        study_investment.distinct_steps,
        effort=0.25,
    ),
}


def points_of(study: Study) -> list[VerifiedDesign]:
    return [case.best for case in study.cases if case.best]


def cheapest_of(study: Study) -> Result | None:
    results = [(case.cost, case.result) for case in study.cases if case.cost is not None]
    return min(results, key=lambda entry: entry[0])[1] if results else None


def searches_left(study: Study) -> int:
    return sum(case.result is None for case in study.cases)


def with_points(study: Study, results: Iterable[Result | None], left: int | None = None) -> Study:
    """Unless `left` says otherwise, all searches are yet to run."""
    count = CURVES[study.kind].searches
    points = [Case(f"Point {n}", study.base, result=result) for n, result in enumerate(results, 1)]
    searches = [Case(f"Search {n}", study.base) for n in range(1, count + 1)]
    return replace(study, cases=(*points, *searches[0 if left is None else count - left :]))


def next_project(study: Study) -> Project:
    """The first search is on the project as it is."""
    curve, cheapest = CURVES[study.kind], cheapest_of(study)
    number = curve.searches - searches_left(study)
    return (
        curve.steered(study.base, number, cheapest.best)
        if number and cheapest and cheapest.best
        else study.base
    )


def unbeaten(kind: str, designs: Sequence[VerifiedDesign]) -> list[VerifiedDesign]:
    curve, kept = CURVES[kind], list[VerifiedDesign]()
    for design in sorted(designs, key=lambda each: (curve.measure(each), each.total_annual_cost)):
        if not kept or design.total_annual_cost < kept[-1].total_annual_cost * (1 - _SAME_COST):
            kept.append(design)
    return curve.chosen(kept)

"""Simplicity against cost: the cheapest design found for each number of pipes and exchangers.

The study searches several times, with a rising surcharge on each pipe and each exchanger, heater and cooler.
A surcharge leaves the best flows of any one network as they are, so it only steers the choice of network.
All designs met are priced at the true costs, and those that no other beats on both count and cost are kept.
These points lead the study's cases, cheapest first; an unsolved case follows for each search yet to run.
"""

from collections.abc import Iterable
from dataclasses import replace

from wnstudio.network.result import Result
from wnstudio.network.study import Case, Study
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.fields import LARGEST
from wnstudio.project.project import Project

SURCHARGES = (0.0, 0.05, 0.15, 0.5, 2.0, 30.0)
"""For each part, as a share of the cheapest design's mean cost of a part."""
_SAME_COST = 1e-6


def part_count(verified: VerifiedDesign) -> int:
    """Pipes, exchangers, heaters and coolers."""
    return len(verified.streams) + len(verified.heat_transfers)


def points_of(study: Study) -> list[VerifiedDesign]:
    return [case.best for case in study.cases if case.best]


def searches_left(study: Study) -> int:
    return sum(case.result is None for case in study.cases)


def with_points(study: Study, results: Iterable[Result | None], left: int) -> Study:
    points = [Case(f"Point {n}", study.base, result=result) for n, result in enumerate(results, 1)]
    searches = [Case(f"Search {n}", study.base) for n in range(1, len(SURCHARGES) + 1)]
    return replace(study, cases=(*points, *searches[len(searches) - left :]))


def unbeaten(designs: Iterable[VerifiedDesign]) -> list[VerifiedDesign]:
    """Cheapest first; each is simpler than the one before it."""
    kept: list[VerifiedDesign] = []
    for design in sorted(designs, key=lambda each: (part_count(each), each.total_annual_cost)):
        if not kept or design.total_annual_cost < kept[-1].total_annual_cost * (1 - _SAME_COST):
            kept.append(design)
    return kept[::-1]


def next_surcharge(study: Study) -> float:
    """A year, for each part."""
    share, points = SURCHARGES[-searches_left(study)], points_of(study)
    return share * (points[0].total_annual_cost or 1.0) / max(1, part_count(points[0])) if points else 0.0


def surcharged(project: Project, surcharge: float) -> Project:
    if not surcharge:
        return project
    economics, piping = project.economics, project.economics.piping
    if not project.rules.piping_cost:
        # Connections are charged only with piping cost on, so turn it on with pipes that are still free.
        piping = piping.changed(
            cost_per_m_y=0, fixed_cost_per_m_y=0, pumping_cost_per_m_y=0, connection_cost_per_y=0
        )
        distances = [(*route, 0) for route in project.pipe_routes()]
        project = project.changed(rules=project.rules.changed(piping_cost=True), distances_m=distances)
    piping = piping.changed(connection_cost_per_y=min(LARGEST, piping.connection_cost_per_y + surcharge))
    exchanger = economics.exchanger.changed(
        fixed_cost_per_y=min(LARGEST, economics.exchanger.fixed_cost_per_y + surcharge)
    )
    return project.changed(economics=economics.changed(piping=piping, exchanger=exchanger))

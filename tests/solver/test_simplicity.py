"""Simplicity against cost, on a site whose points are worked out in `three_units`."""

from dataclasses import replace
from threading import Event

import pytest

from tests import studies
from tests.studies import BUDGET, CHAIN_BUDGET, costs, solved
from tests.support import example, saved_result, simple_design
from wnstudio.network.study_plans import plan_simplicity
from wnstudio.network.study_points import points_of, searches_left, unbeaten
from wnstudio.network.study_simplicity import part_count, surcharged
from wnstudio.network.verifier import verify
from wnstudio.project import edits
from wnstudio.project.site import Site
from wnstudio.solver.runtime.studies import solve_study


def counts(study):
    return [part_count(point) for point in points_of(study)]


def test_the_points_are_those_worked_out_on_paper_with_free_pipes():
    study = solved("simplicity")
    assert (counts(study), costs(study)) == ([5, 4], [90 * 800, 140 * 800])
    assert study.is_finished
    assert all(case.result.project == studies.three_units() for case in study.cases)


def test_costs_are_the_true_ones_where_connections_are_charged():
    project = studies.three_units(piping_cost=True)
    piping = project.economics.piping.changed(cost_per_m_y=0, connection_cost_per_y=1000)
    project = project.changed(
        economics=project.economics.changed(piping=piping),
        distances_m=[(*route, 10) for route in project.pipe_routes()],
    )
    assert costs(solve_study(plan_simplicity(project), **CHAIN_BUDGET)) == [72_000 + 5000, 112_000 + 4000]


@pytest.mark.parametrize("piping_cost", [True, False])
def test_a_surcharge_is_paid_once_for_each_part_and_changes_nothing_else(piping_cost):
    project = example("1", piping_cost=piping_cost)
    piping = project.economics.piping.changed(
        connection_cost_per_y=70, pumping_cost_per_m_y=1, fixed_cost_per_m_y=2
    )
    project = project.changed(economics=project.economics.changed(piping=piping))
    true, dear = (verify(Site.of(each), simple_design()) for each in (project, surcharged(project, 500)))
    assert dear.total_annual_cost - true.total_annual_cost == pytest.approx(500 * (14 + 5))


def test_no_point_is_beaten_and_every_other_design_is():
    designs = [*saved_result("1").designs, verify(Site.of(example("1")), simple_design())]
    designs += [verify(Site.of(surcharged(example("1"), 5000)), each.design) for each in designs]
    marks = [(part_count(design), design.total_annual_cost) for design in designs]
    expected = {a for a in marks if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in marks)}
    points = [(part_count(point), point.total_annual_cost) for point in unbeaten("simplicity", designs)]
    assert points == sorted(expected, reverse=True)
    assert len(points) < len(designs)


def test_a_stopped_study_keeps_its_points_and_resumes():
    stop = Event()
    stopped = solve_study(studies.planned("simplicity"), on_case=lambda _: stop.set(), stop=stop, **BUDGET)
    assert (costs(stopped)[0], searches_left(stopped), stopped.is_finished) == (72_000, 5, False)
    assert costs(solve_study(stopped, **CHAIN_BUDGET)) == [72_000, 112_000]


def test_searching_again_keeps_the_points_and_clears_old_notices():
    study = solved("simplicity")
    cases = [replace(case, result=replace(case.result, cut_short=True)) for case in study.cases]
    again = solve_study(replace(study, cases=tuple(cases)), again=True, **BUDGET)
    assert costs(again) == costs(study)
    assert again.cases[0].result.tries > study.cases[0].result.tries
    assert not any(case.result.cut_short for case in again.cases)


def test_a_site_with_no_design_ends_with_its_reason():
    dirty = edits.change_element(studies.three_units(), "FW", concentration_ppm={"A": 10})
    (case,) = solve_study(plan_simplicity(dirty), **BUDGET).cases
    assert case.result.status == "infeasible"
    assert "accepts 0 ppm" in case.result.reasons[0]

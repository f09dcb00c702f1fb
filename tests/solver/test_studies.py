from itertools import pairwise
from threading import Event

import pytest

from tests import studies
from tests.studies import BUDGET, PRICE, costs, solved
from tests.support import example
from wnstudio.files.checkpoint import Checkpoint
from wnstudio.network import study_plans
from wnstudio.network.study import Axis
from wnstudio.project import edits
from wnstudio.project.problems import InputError
from wnstudio.solver.runtime.studies import solve_study


def test_the_interplant_study_gives_the_costs_worked_out_on_paper():
    study = solved("interplant")
    assert costs(study) == [36_000, 28_000, 28_000, 16_000, 20_000]
    assert [case.project.rules.interplant_water for case in study.cases[:3]] == [False, True, True]
    assert "upper limit" in study.cases[2].label


def test_a_plant_with_no_source_to_itself_cannot_run_alone():
    study = study_plans.plan_interplant(edits.set_plant(studies.site(), "FW", "North"))
    assert study.cases[-1].result.reasons == ("Alone, the site needs a source of water.",)


def test_an_infeasible_scenario_has_its_reason_and_the_rest_go_on():
    study = solved("scenarios")
    assert costs(study) == [28_000, 56_000, 36_000, None]
    assert "Wash accepts 0 ppm" in study.cases[-1].result.reasons[0]


def test_a_sweep_of_two_parameters_keeps_the_order_given():
    study = solved("sweep")
    assert [case.values for case in study.cases[:3]] == [(100, 0), (100, 10), (0, 0)]
    assert costs(study) == [28_000, None, 36_000, None, 33_780, None]


def test_a_higher_price_never_costs_less_however_short_the_search():
    steam = Axis(("economics", "hot_utility", "cost_per_kw_y"), (377, 379, 376, 378))
    study = solve_study(study_plans.plan_sweep(example("1"), [steam]), tries=4, workers=1)
    rising = [case.cost for case in sorted(study.cases, key=lambda case: case.values)]
    assert rising == sorted(rising)


def test_the_water_curve_runs_from_the_cheapest_design_to_the_least_water():
    study = solved("water")
    assert [case.best.freshwater_t_h for case in study.cases] == pytest.approx([35, 30, 25, 20], abs=0.01)
    assert all(a.cost < b.cost for a, b in pairwise(study.cases))


def test_a_site_with_no_water_to_save_has_a_curve_of_one_point_and_can_be_searched_again():
    study = solve_study(study_plans.plan_water_curve(studies.site()), **BUDGET)
    again = solve_study(study, again=True, **BUDGET)
    assert costs(study) == costs(again) == [28_000]
    assert again.cases[0].result.tries > study.cases[0].result.tries


def test_a_stopped_sweep_resumes_without_redoing_finished_points(tmp_path):
    plan, stop = study_plans.plan_sweep(studies.site(), [Axis(PRICE, (0.1, 0.2, 0.3))]), Event()

    def keep_and_stop(study):
        Checkpoint(plan, within=tmp_path).keep(study)
        stop.set()

    assert costs(solve_study(plan, on_case=keep_and_stop, stop=stop, **BUDGET)) == [28_000, None, None]
    resumed, searched = Checkpoint(plan, within=tmp_path).resumed(plan), set()
    study = solve_study(resumed, on_progress=lambda case, _: searched.add(case), **BUDGET)
    assert (costs(study), searched) == ([28_000, 56_000, 84_000], {1, 2})


@pytest.mark.parametrize(
    ("axes", "cause"),
    [
        ([Axis(PRICE, (-1,))], "must be at least 0"),
        ([Axis(("rules", "dilution"), (1,))], "is no number"),
        ([Axis(PRICE, (1,)), Axis(PRICE, (2,))], "two different ones"),
        ([Axis(PRICE, tuple(range(401)))], "401 points"),
    ],
)
def test_a_bad_sweep_is_refused(axes, cause):
    with pytest.raises(InputError, match=cause):
        study_plans.plan_sweep(studies.site(), axes)

"""Saving against investment, and Does it still work?, on the site that `tests.studies` works out."""

from collections import deque
from concurrent.futures import Future
from threading import Event

import pytest

from tests import studies
from tests.drawing import dairy
from tests.studies import costs, solved
from tests.support import InProcess, example, kilowatts, simple_design, small_site, treatment, unit
from wnstudio.drawing.studies import words
from wnstudio.drawing.studies.tables import study_tables
from wnstudio.files.project_file import read_project, write_project
from wnstudio.network.as_built import AsBuilt
from wnstudio.network.design import Design, Pipe, UtilityExchanger
from wnstudio.network.standing import Installed, design_of
from wnstudio.network.study import Axis
from wnstudio.network.study_plans import PLANS, plan_investment, plan_simplicity, plan_stress, plan_sweep
from wnstudio.network.study_points import points_of, searches_left
from wnstudio.project import edits
from wnstudio.project.problems import InputError
from wnstudio.project.scenarios import Change, Scenario
from wnstudio.project.site import Site
from wnstudio.solver.runtime.studies import solve_study


class WhenAwaited(InProcess):
    """Spends no time on the tasks that a short search cancels."""

    def __init__(self):
        self._waiting = deque()

    def submit(self, task):
        self._waiting.append((task, answer := Future()))
        return answer

    def wait(self, seconds):
        while self._waiting:
            task, answer = self._waiting.popleft()
            if not answer.cancelled():
                return answer.set_result(task.run())
        return None


BUDGET = {"tries": 10, "pool": WhenAwaited()}


def column(study, title):
    table = study_tables(study)[0]
    index = [each.title for each in table.columns].index(title)
    return [row[index] for row in table.rows]


def stressed(project, design, *changes):
    scenarios = [
        Scenario(name=f"S{n}", changes=[Change(path=p, value=v)]) for n, (p, v) in enumerate(changes)
    ]
    subject = AsBuilt.of(project, design, "Mine")
    return solve_study(plan_stress(project.changed(scenarios=scenarios), subject), **BUDGET)


def test_the_curve_runs_from_no_spending_to_the_best_design():
    study = solved("investment")
    assert study.is_finished
    assert column(study, "Investment") == pytest.approx([0, 10_000])
    assert column(study, "Saving") == pytest.approx([4000, 12_000])
    assert column(study, "Payback") == [None, pytest.approx(10 / 12)]
    assert column(study, "Payback of the step") == [None, pytest.approx(10 / 8)]
    assert words.finding(study) == (
        "Changing only the flows saves 4,000 $/yr. "
        "The best design found needs 10,000 $ and saves 12,000 $/yr, which pays back in 0.83 years."
    )


def test_the_curve_stays_within_the_projects_own_budget():
    study = solve_study(plan_investment(studies.standing(max_investment=9000)), **BUDGET)
    assert costs(study) == [36_000]
    assert "No investment was found that pays" in words.finding(study)


def test_where_today_cannot_hold_the_curve_starts_at_the_least_investment():
    project = edits.change_element(studies.standing(), "FW", max_flow_t_h=36)
    study = solve_study(plan_investment(project), **BUDGET)
    assert [point.investment for point in points_of(study)] == pytest.approx([10_000])
    assert "for less than 10,000 $" in words.finding(study)


def test_a_stopped_curve_resumes():
    stop = Event()
    stopped = solve_study(studies.planned("investment"), on_case=lambda _: stop.set(), stop=stop, **BUDGET)
    assert searches_left(stopped) == 7
    assert costs(solve_study(stopped, **BUDGET)) == [36_000, 29_000]


def test_the_curve_needs_todays_network():
    with pytest.raises(InputError, match="today's network"):
        plan_investment(example("1"))


def test_a_surcharge_for_simplicity_does_not_use_up_the_budget():
    study = solve_study(plan_simplicity(studies.standing(max_investment=10_000)), **BUDGET)
    assert costs(study)[0] == 29_000


def test_a_design_runs_or_says_what_is_too_small_or_which_limit_breaks():
    study = solved("stress")
    assert costs(study) == [28_000, 56_000, None, None]
    # 6 kg/h and Wash's 2 leave at 200 ppm in 40 t/h.
    assert (
        column(study, "Remark")[2]
        == "Fails. FW → Rinse needs 20 t/h, but has 15 t/h; Rinse → WW needs 40 t/h, but has 35 t/h."
    )
    assert "Wash inlet has 10 ppm of A" in column(study, "Remark")[3]
    assert words.finding(study).endswith("It fails in “Higher load”, “Dirty river”.")


def test_a_colder_river_needs_more_area_and_a_warmer_one_less_steam():
    project = small_site(processes=[unit("Wash", 6, 100, 400, temperature_c=50)])
    pipes = tuple(Pipe(*ends, 15) for ends in (("FW", "H1"), ("H1", "Wash"), ("Wash", "WW")))
    design = Design(pipes, heaters=(UtilityExchanger("H1", kilowatts(15, 30), "Wash"),))
    river = ("sources", "FW", "temperature_c")
    base, warm, cold = stressed(project, design, (river, 30), (river, 10)).cases
    assert base.cost - warm.cost == pytest.approx(377 * kilowatts(15, 10))
    needed_m2 = 2 * kilowatts(15, 40) / (70 * 110 * 90) ** (1 / 3)
    assert f"H1 needs {needed_m2:.2f}" in cold.result.reasons[0]


def test_the_spare_capacity_of_today_is_used():
    project, load = studies.standing(), ("processes", "Rinse", "load_kg_h", "A")
    assert costs(stressed(project, design_of(project.existing), (load, 8), (load, 9))) == [
        36_000,
        48_000,
        None,
    ]


def test_a_treatment_unit_has_its_capacity_even_where_it_cost_nothing():
    discharge = {"name": "WW", "max_inlet_ppm": {"A": 200}}
    project = small_site(
        processes=[unit("Wash", 6, 0, 400, flow_t_h=15)],
        treatments=[treatment("T", 1, 1)],
        discharge=discharge,
    )
    flows = {("FW", "Wash"): 15, ("Wash", "T"): 7.5, ("T", "WW"): 7.5, ("Wash", "WW"): 7.5}
    design = Design(tuple(Pipe(*ends, flow) for ends, flow in flows.items()))
    study = stressed(project, design, (("discharge", "WW", "max_inlet_ppm", "A"), 100))
    assert "; T needs 11.25 t/h, but has 7.5" in study.cases[1].result.reasons[0]


def test_a_network_with_exchangers_works_as_it_was_designed():
    base, dear = stressed(example("1"), simple_design(), (studies.PRICE, 1.0)).cases
    assert base.best.investment == dear.best.investment == 0
    assert base.cost < dear.cost


def test_an_area_that_follows_from_todays_duty_stays_the_same_in_every_case():
    pipes = [{"from": a, "to": b, "flow_t_h": 15} for a, b in (("FW", "H1"), ("H1", "Wash"), ("Wash", "WW"))]
    existing = {"pipes": pipes, "heaters": [{"name": "H1", "duty_kw": kilowatts(15, 30), "at": "Wash"}]}
    project = small_site(processes=[unit("Wash", 6, 100, 400, temperature_c=50)], existing=existing)
    study = plan_sweep(project, [Axis(("economics", "water_film_kw_m2_k"), (0.5, 2.0))])
    area_m2 = 2 * kilowatts(15, 30) / (70 * 100 * 85) ** (1 / 3)
    assert [Installed.of(Site.of(case.project)).areas_m2 for case in study.cases] == [
        {"H1": pytest.approx(area_m2)}
    ] * 2


def test_a_heater_that_stands_idle_today_serves_when_the_river_is_cold():
    pipes = [{"from": a, "to": b, "flow_t_h": 15} for a, b in (("FW", "H1"), ("H1", "Wash"), ("Wash", "WW"))]
    existing = {"pipes": pipes, "heaters": [{"name": "H1", "duty_kw": 0, "at": "Wash", "area_m2": 10}]}
    project = small_site(processes=[unit("Wash", 6, 100, 400)], existing=existing)
    base, cold = stressed(
        project, design_of(project.existing), (("sources", "FW", "temperature_c"), 10)
    ).cases
    assert cold.cost - base.cost == pytest.approx(377 * kilowatts(15, 10), rel=1e-5)


@pytest.mark.parametrize(
    "kind", ["scenarios", "sweep", "water", "simplicity", "interplant", "investment", "stress"]
)
def test_each_study_runs_with_every_feature_and_is_shown_and_saved(kind, tmp_path):
    limit = ("economics", "more_utilities", "Low steam", "max_kw")
    project = dairy.retrofit().project
    plants = {"Washer": "A", "Exhaust": "A", "Air": "B", "Condenser": "B"}
    project = project.changed(
        plants=[{"name": "A"}, {"name": "B"}],
        scenarios=[Scenario(name="Short of steam", changes=[Change(path=limit, value=100)])],
    )
    for name, plant in plants.items():
        project = edits.change_element(project, name, plant=plant)
    if kind == "stress":
        study = plan_stress(project, AsBuilt.of(project, dairy.design(), "Mine"))
    else:
        study = plan_sweep(project, [Axis(limit, (0, 900))]) if kind == "sweep" else PLANS[kind](project)
    study = solve_study(study, tries=1, pool=WhenAwaited(), start_from=[dairy.design()])
    assert study.is_finished
    assert study.cases[0].best.branches or kind == "interplant"
    assert words.finding(study) and study_tables(study)
    write_project(tmp_path / "dairy.wns", project, None, [study])
    opened = read_project(tmp_path / "dairy.wns")
    assert (opened.notices, costs(opened.studies[0])) == ((), costs(study))
    assert opened.studies[0].is_current_for(opened.project)

"""How a solve ends, and what it says when something in it has failed."""

from concurrent.futures import Future
from threading import Event

import pytest

import wnstudio
from tests.random_sites import unlike_works
from tests.support import InProcess, example, small_site, unit
from wnstudio.files.result_file import parse_result, result_content
from wnstudio.project.site import Site
from wnstudio.solver.analysis.proof import Proof
from wnstudio.solver.runtime.run import Budget, Run, longest_solve_s
from wnstudio.solver.runtime.side_tasks import Bound, QuickBound
from wnstudio.solver.runtime.workers import SolverFailure, WorkerLost


class Tampering(InProcess):
    """`answer(task, number)` gives an error, another answer, or None for the real one."""

    def __init__(self, answer):
        self._answer, self.tasks = answer, 0

    def submit(self, task):
        self.tasks += 1
        if (answer := self._answer(task, self.tasks)) is None:
            return super().submit(task)
        future = Future()
        (future.set_exception if isinstance(answer, Exception) else future.set_result)(answer)
        return future


def solve(answer, tries=150):
    return Run(example("1"), Tampering(answer), Budget(tries=tries)).result()


def test_workers_that_never_work_are_an_error_with_the_cause():
    with pytest.raises(SolverFailure, match="OSError: the disk is on fire"):
        solve(lambda *_: OSError("the disk is on fire"))


@pytest.mark.parametrize(
    "fails", [lambda number: number > 3, lambda number: number % 3 == 0], ids=["all later", "a third"]
)
def test_many_failures_cut_the_search_short(fails):
    result = solve(lambda _, number: WorkerLost("the cluster has no workers") if fails(number) else None)
    assert result.best and result.cut_short
    assert "the cluster has no workers" in result.notices[0]


def test_one_lost_task_is_no_cause_for_a_notice():
    result = solve(lambda _, number: WorkerLost("gone") if number == 3 else None)
    assert (result.cut_short, result.notices) == (False, ())


@pytest.mark.parametrize(
    ("bound", "claim"), [(2e6, "costs less than 2,000,000"), (float("inf"), "no design exists")]
)
def test_a_bound_above_a_verified_cost_is_owned_up_to(bound, claim):
    result = solve(lambda task, _: Proof(bound) if isinstance(task, Bound) else None)
    assert (result.status, result.lower_bound, result.proven_optimal) == ("solved", None, False)
    assert claim in result.notices[0] and "fault of wnstudio" in result.notices[0]


@pytest.mark.parametrize("project", [example("3"), unlike_works(0, 18)], ids=["site", "park"])
def test_after_a_stop_the_bound_and_the_baseline_are_finished(project):
    stop = Event()
    result = wnstudio.solve(project, stop=stop, on_progress=lambda progress: progress.best and stop.set())
    assert result.tries < 50
    assert 0 < result.lower_bound < result.best.total_annual_cost < result.baseline.design.total_annual_cost


def test_a_second_stop_ends_that_too(monkeypatch):
    monkeypatch.setattr("wnstudio.solver.runtime.side_jobs._HEAD_START_S", 3600)  # however slow the machine
    stop, started = Event(), []
    workers = Tampering(lambda task, _: started.append(type(task)))
    budget = Budget(stop=stop, abort=stop)
    result = Run(example("3"), workers, budget).result(lambda progress: progress.best and stop.set())
    assert result.best and QuickBound not in started


def test_the_baseline_is_the_least_that_a_hand_calculation_gives():
    """Rinse and Wash draw 20 and 15 t/h, which one heater warms by 60 K."""
    hot = [unit("Rinse", 2, 0, 100, temperature_c=80), unit("Wash", 6, 100, 400, temperature_c=80)]
    baseline = Run(small_site(processes=hot), InProcess(), Budget(tries=30)).result().baseline.design
    duty_kw = 35 / 3.6 * 4.2 * 60
    area_m2 = 2 * duty_kw / (100 * 40 * 70) ** (1 / 3)
    assert baseline.total_annual_cost == pytest.approx(35 * 8000 + 377 * duty_kw + 8000 + 1200 * area_m2**0.6)


def test_a_solve_with_no_limit_has_an_end_and_tells_the_time_to_it():
    assert longest_solve_s(Site.of(unlike_works(0, 12))) + 3 < 120
    assert longest_solve_s(Site.of(unlike_works(0, 100))) + 3 < 600
    seen = []
    Run(example("1"), InProcess(), Budget(seconds=3600, tries=None, stop=(stop := Event()))).result(
        lambda progress: (seen.append(progress), stop.set())
    )
    assert seen[0].seconds_left == pytest.approx(3600 - seen[0].seconds, abs=1)


def test_the_finishing_work_is_no_time_spent_searching(monkeypatch):
    def finish_an_hour_later(run, _):
        run._began -= 3600

    monkeypatch.setattr(Run, "_finish", finish_an_hour_later)
    result = solve(lambda *_: None, tries=3)
    assert result.seconds_since_improvement < 1800 < result.seconds
    reopened = parse_result(result_content(result), result.project)
    assert reopened.seconds_since_improvement == result.seconds_since_improvement


def test_a_proof_without_its_cause_says_that_time_ran_out(monkeypatch):
    monkeypatch.setattr(Run, "_finish", lambda run, _: run._side.bounds.take(Proof(float("inf"))))
    hot = [unit("Rinse", 2, 0, 100, temperature_c=80, outlet_temperature_c=70)]
    project = small_site(
        processes=hot, discharge={"name": "WW", "temperature_c": 20}, rules={"max_exchangers": 1}
    )
    result = Run(project, InProcess(), Budget(tries=2)).result()
    assert result.status == "infeasible" and "before it found why" in result.reasons[0]

import math
from contextlib import closing
from functools import cache
from pathlib import Path
from threading import Event

import pytest

from tests.random_sites import scaled, site_around_a_design, unlike_works
from tests.support import InProcess, benchmark_case, example, saved_result, solved
from wnstudio.files.project_file import read_project
from wnstudio.network.structure import structure
from wnstudio.network.verifier import verify
from wnstudio.project.edits import remove_elements, rename_element
from wnstudio.project.paths import Setting, parameters, with_settings
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.runtime.run import Budget, Run
from wnstudio.solver.runtime.side_tasks import StepOne
from wnstudio.solver.runtime.workers import LocalWorkers
from wnstudio.solver.search.archive import complexity
from wnstudio.solver.search.site_search import StartAfresh

PUBLISHED = {"1": 916_836, "2a": 1_357_522, "2b": 1_007_805, "3": 11_558_833}


@pytest.fixture(scope="module")
def example_1():
    return solved(example("1"), 300, side_jobs=True)


@pytest.mark.parametrize("name", PUBLISHED)
def test_each_example_comes_out_below_its_published_cost(name):
    assert solved(example(name), 80).best.total_annual_cost < PUBLISHED[name]


def test_alternatives_differ_and_include_the_simplest_near_the_best(example_1):
    designs = example_1.designs
    costs = [design.total_annual_cost for design in designs]
    assert 2 <= len(designs) <= 10
    assert costs == sorted(costs)
    assert len({(structure(d.design), complexity(d.design)) for d in designs}) == len(designs)
    # The paper's network has one exchanger and one heater, and none can have fewer.
    assert min(len(d.heat_transfers) for d in designs if d.total_annual_cost < 1.02 * costs[0]) == 2


def test_designs_are_clean(example_1):
    for verified in example_1.designs:
        assert min(pipe.flow_t_h for pipe in verified.design.pipes) > 0.05
        assert min(transfer.duty_kw for transfer in verified.heat_transfers) > 1
        for junction in verified.design.junctions:
            assert sum(junction.name in (pipe.source, pipe.target) for pipe in verified.design.pipes) > 2


def test_history_falls_to_the_best_cost(example_1):
    seconds, costs = zip(*example_1.history, strict=True)
    assert list(seconds) == sorted(seconds)
    assert list(costs) == sorted(set(costs), reverse=True)
    assert costs[-1] == pytest.approx(example_1.best.total_annual_cost)


def test_the_baseline_has_no_reuse_and_no_exchanger(example_1):
    baseline = example_1.baseline.design
    assert not baseline.design.exchangers
    assert all(baseline.states[f"PU{k}"].inlet_ppm["A"] < 1e-9 for k in range(1, 5))
    # Load over outlet limit: 20 + 50 + 37.5 + 5 t/h.
    assert baseline.freshwater_t_h >= 112.5 - 1e-4


def test_renaming_and_reordering_leave_the_result_as_good(example_1):
    project = example("1")
    for old, new in {"PU1": "E1", "PU2": "H1", "PU3": "E2.hot", "PU4": "J1", "FW": "S1"}.items():
        project = rename_element(project, old, new)
    best = solved(project.changed(processes=project.processes[::-1]), 300).best
    assert best.total_annual_cost == pytest.approx(example_1.best.total_annual_cost, rel=5e-3)


SCALES = [
    {"contaminant": 1e-6},
    {"contaminant": 1e6},
    {"prices": 1e-6},
    {"prices": 1e6},
    {"flows": 1e-3},
    {"flows": 1e3},
]


TRIES = {"2b": 30, 1: 200, 2: 30, 3: 30, 4: 150, 5: 30}
"""By example or seed."""


@cache
def least_cost(name, **factors):
    """Of four seeds, since rounding sends a scaled search down other paths."""
    project = scaled(example(name) if isinstance(name, str) else site_around_a_design(name)[0], **factors)
    return min(solved(project, TRIES[name], seed).best.total_annual_cost for seed in range(4))


@pytest.mark.parametrize("factors", SCALES, ids=str)
@pytest.mark.parametrize("name", TRIES)
def test_the_answer_scales_with_the_data(name, factors):
    expected = least_cost(name) * factors.get("prices", 1) * factors.get("flows", 1)
    assert least_cost(name, **factors) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("freshwater_t_h", [0.1, 10_000])
def test_tiny_and_huge_sites_solve(freshwater_t_h):
    """With every cost linear in size, Example 1 scales exactly, and its least water is 90 t/h."""
    project, factor = example("1", piping_cost=False), freshwater_t_h / 90
    settings = [Setting(p.path, factor * p.value) for p in parameters(project) if "load_kg_h" in p.path]
    exchanger = {"fixed_cost_per_y": 8000 * factor, "area_cost_per_y": 1200 * factor**0.4}
    settings += [Setting(("economics", "exchanger", key), value) for key, value in exchanger.items()]
    best = solved(with_settings(project, settings), 150).best
    assert best.freshwater_t_h == pytest.approx(freshwater_t_h, rel=1e-3)
    assert best.total_annual_cost < 800_077 * factor * 1.0001


def test_a_warm_start_is_near_a_long_run_within_a_few_tries():
    before = saved_result("2b")
    edited = with_settings(before.project, [Setting(("processes", "PU2", "load_kg_h", "A"), 5.5)])
    warm = solved(edited, 1, starts=[before.best.design])
    assert warm.tries <= 5
    assert warm.best.total_annual_cost < 1.005 * solved(edited, 300).best.total_annual_cost


def test_a_start_may_name_units_that_are_gone():
    before = saved_result("2b")
    result = solved(remove_elements(before.project, ["PU3"]), 30, starts=[d.design for d in before.designs])
    assert result.best.total_annual_cost < before.best.total_annual_cost


@pytest.mark.parametrize("tries", [1, 150])
def test_a_works_gets_reuse_and_heat_recovery_from_the_start(tries):
    result = solved(benchmark_case("works-7"), tries)
    assert result.best.recovered_kw > 2 * result.best.hot_utility_kw
    assert result.history[0][1] < 1.3e6  # with no reuse it is 3.3 million
    assert result.best.total_annual_cost < 959_044 * (1.1 if tries > 1 else 1.3)


def test_the_kraft_mill_is_solved_at_once():
    assert solved(benchmark_case("kraft-water"), 10).best.total_annual_cost < 7_291_226


def test_a_connection_cost_buys_a_simpler_network():
    free = solved(benchmark_case("works-7"), 20).best
    valves = benchmark_case("works-7-valves")
    priced = solved(valves, 40, starts=[free.design]).best
    assert len(priced.design.pipes) < 0.85 * len(free.design.pipes)
    assert priced.total_annual_cost < verify(Site.of(valves), free.design).total_annual_cost


@pytest.mark.parametrize("seed", range(3))
def test_the_first_design_has_nothing_that_could_go_for_nothing(seed):
    project = unlike_works(seed, 5)
    stop, optimiser = Event(), Optimiser(Site.of(project))
    run = Run(project, InProcess(), Budget(stop=stop), seed, with_side_jobs=False)
    best = run.result(lambda progress: progress.best and stop.set()).best
    draft = Draft.of(best.design)
    without = [optimiser.settle(draft, closed=[arc]) for arc in draft.flows]
    for node in draft.transfers() + draft.nodes("junction"):
        fewer = draft.copy()
        fewer.remove(node)
        without.append(optimiser.settle(fewer))
    smaller = [
        found for found in without if found and found.holds and len(found.draft.flows) < len(draft.flows)
    ]
    assert smaller
    assert min(found.cost for found in smaller) > best.total_annual_cost * (1 - 1e-3)
    assert min(draft.flows.values()) > 0.01


def test_a_task_gives_the_same_answer_in_a_fresh_and_a_used_worker():
    site = Site.of(example("3"))
    tasks = [StepOne(site, 1, saved_result("3").best.design), StartAfresh(site, 2, 5, math.inf, None, 3)]
    answers = []
    for warming_up in ([], [StartAfresh(site, 7, 5, math.inf, None, 3), *tasks]):
        with closing(LocalWorkers(1)) as workers:
            futures = [workers.submit(task) for task in (*warming_up, *tasks)]
            while not futures[-1].done():
                workers.wait(1)
            answers.append([future.result() for future in futures[-2:]])
    assert answers[0] == answers[1]
    assert answers[0][0] and answers[0][1].harvest.designs


def test_no_try_fails_where_all_stands_at_one_spot(caplog):
    result = solved(
        read_project(Path(__file__).parents[1] / "data" / "same-spot.wns").project, 300, side_jobs=True
    )
    assert result.best
    assert not caplog.records and not result.notices

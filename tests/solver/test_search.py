import pytest

from tests.random_sites import unlike_park
from tests.support import example, saved_result, solved
from wnstudio.network.structure import structure
from wnstudio.project.edits import remove_elements, rename_element
from wnstudio.project.paths import Setting, parameters, with_settings
from wnstudio.solver.search.archive import complexity

PUBLISHED = {"1": 916_836, "2a": 1_357_522, "2b": 1_007_805, "3": 11_558_833}
PRICES = ("cost_per_t", "cost_per_kw_y", "fixed_cost_per_y", "area_cost_per_y", "cost_per_m_y")


@pytest.fixture(scope="module")
def example_1():
    return solved(example("1"), 300, asides=True)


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


def test_prices_a_thousand_times_higher_leave_the_result_as_good(example_1):
    project = example("1")
    dear = [Setting(p.path, 1000 * p.value) for p in parameters(project) if p.path[-1] in PRICES and p.value]
    best = solved(with_settings(project, dear), 300).best
    assert best.total_annual_cost == pytest.approx(1000 * example_1.best.total_annual_cost, rel=5e-3)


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


@pytest.fixture(scope="module")
def park():
    return solved(unlike_park(0, plants=4), 400)


def test_a_park_is_solved_part_by_part(park):
    assert len(park.project.processes) > 11
    assert park.best.total_annual_cost < 0.5 * park.history[0][1]
    assert len({park.best.states[e.hot].at for e in park.best.design.exchangers}) >= 3


@pytest.mark.parametrize("number", (0, 4, 8))
def test_an_edited_park_is_mended_and_not_solved_anew(park, number):
    unit = park.project.processes[number]
    path = ("processes", unit.name, "temperature_c")
    edited = with_settings(park.project, [Setting(path, unit.temperature_c + 2)])
    warm = solved(edited, 60, starts=[park.best.design])
    assert warm.best.total_annual_cost < 1.1 * park.best.total_annual_cost

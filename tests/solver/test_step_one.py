import pytest

from tests.random_sites import unlike_works
from tests.support import example, small_site, solved, unit
from wnstudio.project.site import Site
from wnstudio.solver.starts.targeting import find_targets


def targets(name, seed):
    return find_targets(Site.of(example(name)), seed)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(("name", "kg_s"), [("1", 25.0), ("2a", 35.883), ("2b", 26.535)])
def test_step_one_alone_gives_the_papers_freshwater(name, kg_s, seed):
    first = targets(name, seed)[0]
    assert first.hrat_k == 1
    assert first.freshwater_t_h / 3.6 == pytest.approx(kg_s, abs=5e-4)
    # The water comes at 20 °C and leaves at 30 °C, and all other heat is recovered.
    assert first.hot_utility_kw == pytest.approx(kg_s * 4.2 * 10, rel=1e-4)


def test_a_wide_approach_needs_more_heat():
    found = targets("1", 0)
    assert [target.hrat_k for target in found] == [1, 5, 10, 20]
    # Nothing is hotter than PU2, so steam does the last 20 K for its 50 t/h.
    assert found[-1].hot_utility_kw >= 50 / 3.6 * 4.2 * 20 * (1 - 1e-6) > found[0].hot_utility_kw


def test_the_approach_sets_the_hot_utility():
    """20 t/h at 80 °C can get no warmer than 80 °C less the approach from its own effluent."""
    site = Site.of(small_site(processes=[unit("Rinse", 2, 0, 100, temperature_c=80)]))
    for target in find_targets(site, 0):
        assert target.hot_utility_kw == pytest.approx(20 / 3.6 * 4.2 * target.hrat_k, rel=1e-5)


@pytest.mark.parametrize(
    "project", [example("3"), unlike_works(1, 5), unlike_works(2, 16)], ids=["3", "5", "16"]
)
@pytest.mark.parametrize("side_jobs", [False, True])
def test_no_target_is_dearer_than_running_the_design(project, side_jobs):
    result = solved(project, 8, side_jobs=side_jobs)
    costs = result.best.costs
    running = (
        costs.water + costs.discharge + costs.hot_utility + costs.cold_utility + costs.treatment_operating
    )
    assert result.targets[0].hrat_k == project.rules.min_approach_k
    assert all(0.5 * running < target.operating_cost <= running * (1 + 1e-6) for target in result.targets)

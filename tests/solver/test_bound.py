import math

import pytest

from tests.random_sites import odd_site
from tests.support import example, saved_result, small_site, solved, unit
from wnstudio.project.site import Site
from wnstudio.solver.analysis.bound import LinearRelaxation, least_piping_cost, lower_bound


def bound(project):
    """With no known cost, so that nothing caps it."""
    return lower_bound(Site.of(project), math.inf, 200, 60)


@pytest.mark.parametrize("name", ["1", "2a", "2b", "3"])
def test_the_gap_on_each_example_is_under_a_fifth(name):
    result = saved_result(name)
    cost = result.best.total_annual_cost
    assert 0.8 * cost < lower_bound(Site.of(result.project), 2 * cost, 300, 60) < cost


def test_the_running_cost_of_example_1():
    """90 t/h of water, warmed by 10 K."""
    least = LinearRelaxation(Site.of(example("1"))).least_running_cost
    assert least == pytest.approx(90 * 0.375 * 8000 + 1050 * 377, rel=1e-5)


def test_the_approach_forces_a_hot_utility():
    """20 t/h at 80 °C can get no warmer than 70 °C from its own effluent."""
    project = small_site(processes=[unit("Rinse", 2, 0, 100, temperature_c=80)])
    least = LinearRelaxation(Site.of(project)).least_running_cost
    assert least == pytest.approx(20 * 8000 + 20 / 3.6 * 4.2 * 10 * 377, rel=1e-5)


def test_pipes_along_a_line_are_counted_in_full():
    metres = [("FW", "Rinse", 100), ("Rinse", "WW", 50), ("FW", "WW", 150)]
    site = Site.of(
        small_site(processes=[unit("Rinse", 2, 0, 100)], distances_m=metres, rules={"piping_cost": True})
    )
    expected = 150 * 27.89 * (20 / 3.6) ** 0.284
    assert least_piping_cost(site, LinearRelaxation(site), 60) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("seed", [0, 3, 9, 11, 13, 21, 25, 31, 34, 43, 46, 61, 69, 74])
def test_no_design_undercuts_the_bound(seed):
    """These are sites where the bound is close."""
    project = odd_site(seed)
    assert 0 < bound(project) <= solved(project, 60).best.total_annual_cost * (1 + 1e-6)


def test_a_bound_that_meets_the_cost_proves_it_optimal():
    result = solved(small_site(), 60, asides=True)
    assert result.lower_bound == pytest.approx(20 * 8000, rel=1e-4)
    assert result.proven_optimal

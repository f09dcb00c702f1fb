"""The bounds are asked with no known cost, or a wrong one, so that nothing caps them."""

import math
from dataclasses import astuple
from random import Random

import pytest
from pytest import approx

from tests.random_sites import odd_site, scaled, scaled_design, site_around_a_design, unlike_park
from tests.relaxation import contradictions, cost_in_relaxation, random_design
from tests.support import example, kilowatts, saved_result, small_site, solved, treatment, unit, with_piping
from wnstudio.model.bypass import whole_problem
from wnstudio.model.relaxation import eased
from wnstudio.network import tolerances
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site
from wnstudio.solver.analysis.bound import lower_bound, prove, quick_proof
from wnstudio.solver.analysis.cascades import Cascades
from wnstudio.solver.analysis.quick_bound import quick_floors

PRICES = {"Bottled": 1e9, "Town": 1.5, "FW": 1}
MAGNITUDES = [
    (1e-6, 1, 1),
    (1e6, 1, 1),
    (1, 1e-6, 1),
    (1, 1e6, 1),
    (1, 1, 1e-3),
    (1, 1, 1e3),
    (1e-6, 1e-6, 1e-3),
]


def bound(project, nodes=200):
    return lower_bound(Site.of(project), math.inf, nodes, 60)


def quick_bound(site):
    return quick_proof(site).cost


def in_a_line(**fields):
    metres = [("FW", "Rinse", 100), ("Rinse", "WW", 50), ("FW", "WW", 150)]
    rinse = unit("Rinse", 2, 0, 100, **fields)
    return small_site(processes=[rinse], distances_m=metres, rules={"piping_cost": True})


def with_a_permit(factor=1.0):
    """T must remove 1,000 of the 2,000 g/h in 20 t/h, at 90 g/t: 11.1 t/h. Dilution is dearer."""
    units = {"processes": [unit("Rinse", 2, 0, 100)], "discharge": {"name": "WW", "max_inlet_ppm": {"A": 50}}}
    carbon = treatment("T", 0.9, 0.1, capital_cost=10_000, capital_exponent=0.7)
    return scaled(small_site(treatments=[carbon], **units), contaminant=factor)


@pytest.mark.parametrize("name", ["1", "2a", "2b", "3"])
def test_the_gap_on_each_example_is_under_a_fifth(name):
    result = saved_result(name)
    cost = result.best.total_annual_cost
    assert 0.8 * cost < lower_bound(Site.of(result.project), 2 * cost, 300, 60) < cost


def test_the_running_cost_of_example_1():
    """90 t/h of water, warmed by 10 K."""
    site, expected = Site.of(example("1")), 90 * 0.375 * 8000 + 1050 * 377
    assert quick_floors(Cascades(site)).running == approx(expected, rel=1e-5)
    assert astuple(quick_proof(site).targets) == approx((90, 1050, 0), rel=1e-5)


def test_the_approach_forces_a_hot_utility():
    """20 t/h at 80 °C can get no warmer than 70 °C from its own effluent."""
    site = Site.of(small_site(processes=[unit("Rinse", 2, 0, 100, temperature_c=80)]))
    assert prove(site, math.inf, 20, 60).targets.hot_utility_kw == approx(kilowatts(20, 10), rel=1e-4)


def test_pipes_along_a_line_and_their_connections_are_counted_in_full():
    project = with_piping(in_a_line(), connection_cost_per_y=3000)
    expected = 20 * 8000 + 150 * 27.89 * (20 / 3.6) ** 0.284 + 2 * 3000
    assert quick_bound(Site.of(project)) == approx(expected, rel=1e-5)
    assert bound(project) == approx(expected, rel=1e-5)


def test_a_heater_that_must_be_there_pays_for_its_connection():
    plain = in_a_line(temperature_c=80, outlet_temperature_c=20)
    dearer = with_piping(plain, connection_cost_per_y=3000)
    assert quick_bound(Site.of(dearer)) - quick_bound(Site.of(plain)) == approx(3 * 3000)
    assert bound(dearer) - bound(plain) == approx(3 * 3000, rel=1e-2)


@pytest.mark.parametrize("factor", [1e-9, 1e-6, 1, 1e6])
def test_a_permit_is_priced_however_faint_it_is(factor):
    treated = 1000 / 90
    cost = 20 * 8000 + 0.1 * 8000 * treated + 1000 * treated**0.7
    assert bound(with_a_permit(factor)) == approx(cost, rel=1e-4)
    assert 0.1 * 8000 * treated < quick_bound(Site.of(with_a_permit(factor))) <= cost


@pytest.mark.parametrize("magnitudes", MAGNITUDES)
def test_the_bounds_scale_with_the_site(magnitudes):
    project = with_piping(example("1"), connection_cost_per_y=3000, fixed_cost_per_m_y=5)
    other, money = scaled(project, *magnitudes), magnitudes[1] * magnitudes[2]
    assert quick_bound(Site.of(other)) == approx(money * quick_bound(Site.of(project)), rel=1e-5)
    assert bound(other) == approx(money * bound(project), rel=1e-4)


def test_a_price_that_nobody_need_pay_does_not_lift_the_bound():
    sources = [{"name": name, "temperature_c": 20, "cost_per_t": price} for name, price in PRICES.items()]
    assert quick_bound(Site.of(small_site(sources=sources))) <= 20 * 8000
    assert bound(small_site(sources=sources)) == approx(20 * 8000, rel=1e-4)


def scaled_around_a_design(seed):
    (project, design), magnitudes = site_around_a_design(seed), Random(seed).choice([(1, 1, 1), *MAGNITUDES])
    site = Site.of(scaled(project, *magnitudes))
    return site, verify(site, scaled_design(design, magnitudes[2])).total_annual_cost


def test_no_design_made_without_a_solver_undercuts_the_quick_bound():
    shares = {
        seed: quick_bound(site) / cost for seed in range(300) for site, cost in [scaled_around_a_design(seed)]
    }
    assert {seed: share for seed, share in shares.items() if share > 1 + 1e-6} == {}
    assert sum(share > 0.97 for share in shares.values()) > 30


@pytest.mark.parametrize("seed", range(40))
def test_a_design_made_without_a_solver_satisfies_the_relaxation_at_no_more_than_its_cost(seed):
    assert contradictions(*random_design(seed)) == []


@pytest.mark.parametrize("name", ["1", "2a", "2b", "3"])
def test_an_optimised_design_satisfies_the_relaxation_but_not_with_far_less_area(name):
    result = saved_result(name)
    site, problem = Site.of(result.project), whole_problem(eased(Site.of(result.project)))
    assert cost_in_relaxation(site, result.best, problem) < result.best.total_annual_cost
    assert cost_in_relaxation(site, result.best, problem, area_share=0.4) == math.inf


@pytest.mark.parametrize("seed", [0, 3, 9, 11, 13, 21, 25, 31, 34, 43, 46, 61, 69, 74])
def test_no_design_of_the_search_undercuts_the_bound(seed):
    """These are sites where the bound is close."""
    project = odd_site(seed)
    assert 0 < bound(project) <= solved(project, 60).best.total_annual_cost * (1 + 1e-6)


@pytest.mark.parametrize("share", [0, 0.5, 0.99])
def test_a_known_cost_that_cannot_be_true_is_contradicted(share):
    site = Site.of(with_a_permit())
    claimed = share * bound(with_a_permit())
    assert lower_bound(site, claimed, 200, 60) > claimed * (1 + 5 * tolerances.COST)


def test_a_large_site_has_a_bound_with_no_time_to_spare():
    site = Site.of(unlike_park(1, plants=33))
    freshwater_t_h = max(sum(u.load_g_h[c] for u in site.units.values()) / 1000 for c in site.contaminants)
    assert len(site.hosts) > 90
    assert lower_bound(site, math.inf, 300, 0) == quick_bound(site) > freshwater_t_h * 0.375 * 8000


def test_a_bound_that_meets_the_cost_proves_it_optimal():
    result = solved(small_site(), 60, side_jobs=True)
    assert result.lower_bound == approx(20 * 8000, rel=1e-4)
    assert result.proven_optimal

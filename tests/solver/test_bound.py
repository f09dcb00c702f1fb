"""The bounds are asked with no known cost, or a wrong one, so that nothing caps them."""

import math
from dataclasses import astuple
from itertools import product
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from tests.random_sites import odd_site, scaled, scaled_design, site_around_a_design, unlike_park
from tests.relaxation import contradictions, cost_in_relaxation, random_design
from tests.support import (
    InProcess,
    example,
    kilowatts,
    saved_result,
    small_site,
    solved,
    treatment,
    unit,
    with_piping,
)
from wnstudio.model.bypass import whole_problem
from wnstudio.model.least_area import FINE_STEPS, inverse_differences
from wnstudio.model.relaxation import eased
from wnstudio.network import tolerances
from wnstudio.network.verifier import verify
from wnstudio.project.economics import PAPER_ECONOMICS
from wnstudio.project.site import Site
from wnstudio.solver.analysis.bound import lower_bound, prove, quick_proof
from wnstudio.solver.analysis.cascades import Cascades
from wnstudio.solver.analysis.proof import Proof
from wnstudio.solver.analysis.quick_bound import quick_floors
from wnstudio.solver.runtime.run import Budget, Run
from wnstudio.solver.runtime.side_bounds import Bounds

BEST_KNOWN = {"1": 873_873, "2a": 1_299_972, "2b": 960_932, "3": 11_171_794}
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


@pytest.mark.parametrize(("name", "gap"), [("1", 0.06), ("2a", 0.11), ("2b", 0.07), ("3", 0.05)])
def test_the_gap_on_each_example_is_worth_quoting(name, gap):
    cost = BEST_KNOWN[name]
    assert (1 - gap) * cost < lower_bound(Site.of(example(name)), 2 * cost, 300, 60) < cost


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
    assert bound(other, 3000) == approx(money * bound(project, 3000), rel=1e-4)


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


@pytest.mark.parametrize("seed", range(30))
def test_a_design_made_without_a_solver_satisfies_the_relaxation_at_no_more_than_its_cost(seed):
    assert contradictions(*random_design(seed)) == []


@pytest.mark.parametrize("name", ["1", "2a", "2b", "3"])
def test_an_optimised_design_satisfies_the_relaxation_but_not_with_far_less_area(name):
    result = saved_result(name)
    site, problem = Site.of(result.project), whole_problem(eased(Site.of(result.project)))
    assert cost_in_relaxation(site, result.best, problem, steps=FINE_STEPS) < result.best.total_annual_cost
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


def heat_only(*streams, **fields):
    keys = ("name", "kind", "inlet_c", "outlet_c", "duty_kw")
    listed = [dict(zip(keys, stream, strict=True)) | {"film_kw_m2_k": 1} for stream in streams]
    none = {"sources": [], "processes": [], "discharge": None}
    return small_site(heat_streams=listed, rules={"heat_exchange": "any_plant"}, **none | fields)


def test_the_area_of_one_exchanger_is_priced_to_within_its_grid():
    """5,000 kW pass over 30 K throughout, which takes 333 m²."""
    project = heat_only(("Flue", "hot", 110, 60, 5000), ("Oil", "cold", 30, 80, 5000))
    cost = 8000 + 1200 * (5000 * 2 / 30) ** 0.6
    assert 0.995 * cost < bound(project) <= cost


def test_the_targets_of_heat_streams_are_those_of_the_problem_table():
    """With 10 K, the pinch is at 90 and 80 °C. Above it the streams bring 330 kW and need 350."""
    streams = [("H1", "hot", 170, 60, 330), ("H2", "hot", 150, 30, 180)]
    streams += [("C1", "cold", 20, 135, 230), ("C2", "cold", 80, 140, 240)]
    steam = PAPER_ECONOMICS.hot_utility.changed(inlet_c=200, outlet_c=200)
    site = Site.of(heat_only(*streams, economics=PAPER_ECONOMICS.changed(hot_utility=steam)))
    for proof in (quick_proof(site), prove(site, math.inf, 20, 60)):
        assert astuple(proof.targets) == approx((0, 20, 60), rel=1e-4)


def test_a_cooling_tower_needs_its_loss_and_its_blowdown():
    """Five cycles of concentration: 30 t/h evaporate and 7.5 drain."""
    well = {"name": "FW", "temperature_c": 20, "cost_per_t": 1, "concentration_ppm": {"A": 100}}
    project = small_site(sources=[well], processes=[unit("Tower", 0, 100, 500, water_loss_t_h=30)])
    assert quick_proof(Site.of(project)).targets.freshwater_t_h == approx(37.5, rel=1e-4)
    assert bound(project) == approx(37.5 * 8000, rel=1e-4)


def test_a_reject_and_a_fee_on_its_load_are_paid_for():
    """The boiler's 12 t/h take 16 of feed, and the brine has all but 12 × 10 of its 16 × 100 g/h."""
    well = {"name": "FW", "temperature_c": 20, "cost_per_t": 1, "concentration_ppm": {"A": 100}}
    project = small_site(
        sources=[well],
        processes=[],
        demands=[{"name": "Boiler", "temperature_c": 20, "flow_t_h": 12, "max_inlet_ppm": {"A": 10}}],
        treatments=[treatment("RO", 0.9, 0.5, recovery=0.75, takes_freshwater=True)],
        discharge={"name": "WW", "cost_per_kg": {"A": 2}},
    )
    assert bound(project) == approx(8000 * (16 * 1.5 + 2 * 1.48), rel=2e-4)


def test_what_stands_today_is_free_as_far_as_it_reaches():
    def with_pipes(capacity_t_h):
        pipes = [
            {"from": a, "to": b, "flow_t_h": capacity_t_h} for a, b in (("FW", "Rinse"), ("Rinse", "WW"))
        ]
        return in_a_line().changed(existing={"pipes": pipes})

    assert bound(with_pipes(20)) == approx(20 * 8000, rel=1e-4)
    assert bound(with_pipes(15)) == approx(20 * 8000 + 150 * 27.89 * (5 / 3.6) ** 0.284, rel=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_the_figures_of_an_uneven_grid_never_overstate_an_area(seed):
    rng = np.random.default_rng(seed)
    nodes = np.cumsum(rng.uniform(0.5, 20, 12)).tolist()
    figures = inverse_differences(nodes, 3.0)
    for hot_c, cold_c in product(rng.uniform(nodes[0], nodes[-1], 40), repeat=2):
        if hot_c - cold_c >= 3:
            (h, c), (up, right) = np.divmod(np.interp([hot_c, cold_c], nodes, range(12)), 1)
            third = (h + 1, c) if up > right else (h, c + 1)
            weights = {(h, c): 1 - max(up, right), (h + 1, c + 1): min(up, right), third: abs(up - right)}
            assert sum(weight * figures[corner] for corner, weight in weights.items()) <= 1 / (hot_c - cold_c)


def test_a_later_round_takes_the_bound_further():
    site, cost = Site.of(example("3")), BEST_KNOWN["3"]
    proofs = [prove(site, cost, 2, 60)]
    for _ in range(2):
        proofs.append(prove(site, cost, 8, 60, proofs[-1]))
    assert proofs[0].cost < proofs[1].cost < proofs[2].cost < cost


def test_a_longer_search_goes_on_from_the_earlier_proof(monkeypatch):
    monkeypatch.setattr("wnstudio.solver.runtime.side_bounds._FIRST_NODES", 6)
    monkeypatch.setattr("wnstudio.solver.runtime.side_bounds.SHARE", 0)
    project, design = example("1"), saved_result("1").best.design
    first = Run(project, InProcess(), Budget(tries=1), starts=[design]).result()
    second = Run(project, InProcess(), Budget(tries=1), starts=[design], earlier=first).result()
    assert first.lower_bound < second.lower_bound
    assert astuple(second.proven) == approx((90, 1050, 0), rel=1e-4)


@pytest.mark.parametrize("limit_s", [60, None])
def test_the_rounds_take_a_tenth_of_the_workers_time(limit_s):
    archive = SimpleNamespace(site=Site.of(example("1")), best=saved_result("1").best)
    bounds, now, spent = Bounds(archive, 2, None), 0.0, []
    while now < 60:
        if not spent or bounds.is_due(now, limit_s):
            spent.append(bounds.next_round().seconds)
            bounds.take(Proof(1.0, needs_s=0.5, took_s=spent[-1]))
            now += spent[-1]
        now += 0.1
    assert len(spent) > 2 and 9 <= sum(spent) <= 12.6

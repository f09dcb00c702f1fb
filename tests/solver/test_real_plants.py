"""The search with ranges, losses, rejects, several discharges, heat streams and utilities."""

import math
from random import Random

import pytest

from tests.random_plants import FEATURES, plant_around_a_design
from tests.solver.networks import started
from tests.support import benchmark_case, kilowatts, small_site, solved, treatment, unit
from wnstudio.network.verifier import verify
from wnstudio.project.economics import PAPER_ECONOMICS
from wnstudio.project.site import Site
from wnstudio.solver.drafts import traits
from wnstudio.solver.drafts.candidate import judge
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.search.patches import with_part
from wnstudio.solver.search.subsite import Subsite
from wnstudio.solver.search.windows import window_around
from wnstudio.solver.starts.districts import served

HOURS = 8000
SALTY = [{"name": "FW", "temperature_c": 20, "cost_per_t": 1, "concentration_ppm": {"A": 500}}]


def stream(name, inlet_c, outlet_c, duty_kw, **fields):
    kind = "hot" if inlet_c >= outlet_c else "cold"
    figures = {"inlet_c": inlet_c, "outlet_c": outlet_c, "duty_kw": duty_kw, "film_kw_m2_k": 1}
    return {"name": name, "kind": kind} | figures | fields


def of_streams(*streams, **economics):
    return small_site(
        sources=[],
        processes=[],
        discharge=None,
        heat_streams=streams,
        economics=PAPER_ECONOMICS.changed(**economics),
        rules={"heat_exchange": "same_plant"},
    )


def test_a_cooling_tower_runs_at_its_cycles_of_concentration():
    """At 2000 ppm over 500, the blowdown is a third of the 30 t/h that evaporate."""
    tower = unit("Tower", 0, 500, 2000, water_loss_t_h=30)
    best = solved(small_site(sources=SALTY, processes=[tower]), 20).best
    assert best.freshwater_t_h == pytest.approx(40)
    assert best.states["WW"].flow_t_h == pytest.approx(10)


def test_brine_goes_to_the_dear_discharge_as_far_as_the_cheap_one_is_full():
    """30 t/h of product need 40 t/h of feed. The reject carries 19.7 kg/h, and the sewer takes half."""
    project = small_site(
        sources=SALTY,
        processes=[],
        demands=[{"name": "Boiler", "temperature_c": 20, "flow_t_h": 30, "max_inlet_ppm": {"A": 10}}],
        treatments=[treatment("RO", 0.98, 0.5, recovery=0.75, takes_freshwater=True)],
        discharge={"name": "Sewer", "max_load_kg_h": {"A": 9.85}, "cost_per_kg": {"A": 0.2}},
        more_discharges=[{"name": "Tanker", "cost_per_t": 9}],
    )
    best = solved(project, 20).best
    assert best.total_annual_cost == pytest.approx(HOURS * (40 * 1.5 + 9.85 * 0.2 + 5 * 9), rel=1e-5)


def test_with_every_discharge_closed_all_water_evaporates():
    project = small_site(
        processes=[unit("Tower", 2, 100, 400, water_loss_t_h=10)],
        treatments=[treatment("Softener", 0.9, 0.1)],
        discharge={"name": "WW", "max_flow_t_h": 0},
    )
    best = solved(project, 20).best
    # The softener must take out 2 kg/h, which is 0.9 of 400 ppm in its flow.
    assert best.total_annual_cost == pytest.approx(HOURS * (10 + 0.1 * 2000 / 360), rel=1e-5)


def test_water_is_heated_just_to_the_bottom_of_a_range_and_stays_that_warm():
    ranges = {"temperature_c": None, "max_temperature_c": 70}
    units = [
        unit("Rinse", 2, 0, 100, min_temperature_c=50) | ranges,
        unit("Wash", 6, 100, 400, min_temperature_c=45) | ranges,
    ]
    best = solved(small_site(processes=units, rules={"max_exchangers": 1}), 40).best
    assert best.hot_utility_kw == pytest.approx(kilowatts(20, 30), rel=1e-5)
    assert best.states["Wash"].inlet_c == pytest.approx(50, abs=1e-3)


def test_a_loop_that_could_run_closed_takes_in_a_trickle():
    """With no intake at all, nothing would set its temperature."""
    seal = {"name": "Seal", "max_temperature_c": 40, "flow_t_h": 10}
    best = solved(small_site(processes=[seal], rules={"local_recycle": True}), 20).best
    assert 0 < best.freshwater_t_h < 0.1


def test_a_condenser_heats_a_cold_stream_and_waste_heat_is_left_where_it_is_of_no_use():
    best = solved(
        of_streams(
            stream("Vapour", 100, 100, 600),
            stream("Air", 20, 80, 600),
            stream("Flue", 90, 50, 80, optional=True),
        ),
        20,
    ).best
    area_m2 = 600 / 0.5 / (80 * 20 * 50) ** (1 / 3)
    assert best.total_annual_cost == pytest.approx(8000 + 1200 * area_m2**0.6, rel=1e-6)
    assert {pipe.stream for pipe in best.design.stream_pipes} == {"Vapour", "Air"}


@pytest.mark.parametrize(("most_kw", "low_kw"), [(None, 6000), (2500, 2500)])
def test_cheap_steam_heats_as_far_as_it_reaches_or_lasts(most_kw, low_kw):
    low = {
        "name": "Low",
        "kind": "hot",
        "inlet_c": 90,
        "outlet_c": 90,
        "cost_per_kw_y": 100,
        "film_kw_m2_k": 1,
    }
    result = solved(of_streams(stream("Air", 20, 100, 8000), more_utilities=[low | {"max_kw": most_kw}]), 20)
    duties = {heater.utility: heater.duty_kw for heater in result.best.design.heaters}
    assert duties == pytest.approx({"Low": low_kw, None: 8000 - low_kw}, rel=1e-5)
    assert result.targets[0].operating_cost == pytest.approx(100 * low_kw + 377 * (8000 - low_kw), rel=1e-5)


def test_a_stream_is_split_where_no_series_would_do():
    """Both cold streams need all of the hot one's range."""
    streams = stream("Oil", 110, 50, 6000), stream("A", 40, 100, 2400), stream("B", 40, 100, 3600)
    best = solved(of_streams(*streams), 60).best
    assert best.hot_utility_kw == best.cold_utility_kw == 0
    shares = sorted(pipe.share for pipe in best.design.stream_pipes if pipe.source == "Oil")
    assert shares == pytest.approx([0.4, 0.6], abs=1e-4)


def test_step_one_gives_the_published_least_utility_cost():
    result = solved(benchmark_case("heat-balanced5"), 1)
    assert result.targets[0].operating_cost == pytest.approx(22460, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "tries", "cost"),
    [
        ("salty-works", 20, 1.002 * 783_865),
        ("salty-works-no-sewer", 20, 1.002 * 975_752),
        ("heat-aromatics", 200, 1.02 * 2_905_807),
        ("kraft-mill", 40, 1.1 * 27_457_504),
    ],
)
def test_the_benchmarks_cases(name, tries, cost):
    assert solved(benchmark_case(name), tries).best.total_annual_cost <= cost


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("as_a_park", [False, True])
def test_a_random_plant_gets_a_design_no_dearer_than_the_one_it_was_built_around(
    seed, as_a_park, monkeypatch
):
    monkeypatch.setattr(traits, "LARGEST_WHOLE_SITE", 0 if as_a_park else math.inf)
    project, design = plant_around_a_design(seed, FEATURES[:6])
    result = solved(project, 30)
    assert not result.notices
    assert result.best.total_annual_cost <= verify(Site.of(project), design).total_annual_cost
    assert result.targets[0].operating_cost <= result.best.running_cost * (1 + 1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_a_draft_keeps_the_whole_design(seed):
    project, design = plant_around_a_design(seed, FEATURES[:6])
    site = Site.of(project)
    assert judge(site, Draft.of(design)).cost == pytest.approx(verify(site, design).total_annual_cost)


@pytest.mark.parametrize("seed", range(12))
def test_a_window_through_heat_streams_holds_and_fits_back(seed):
    (optimiser, start), rng = started("mill"), Random(seed)
    site = optimiser.site
    window = window_around(site, start.draft, rng.sample(served(site), 2), rng.randint(0, 8), rng)
    subsite = Subsite(site, start.draft, window)
    before = judge(subsite.site, subsite.part)
    assert before.holds
    assert with_part(site, subsite, subsite.part).cost == pytest.approx(start.cost, rel=1e-6)

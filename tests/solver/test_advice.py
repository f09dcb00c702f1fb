"""Why there is no design, and what a limit costs."""

import pytest

from tests.real_plants import changed, warm
from tests.support import example, kilowatts, small_site, solved, treatment, unit
from wnstudio.network.design import Design, Pipe, UtilityExchanger
from wnstudio.network.verifier import verify
from wnstudio.project.economics import PAPER_ECONOMICS
from wnstudio.project.paths import Setting, with_settings
from wnstudio.project.site import Site
from wnstudio.solver.analysis.baseline import baseline_site
from wnstudio.solver.analysis.misses import nearest_miss
from wnstudio.solver.analysis.prices import limit_prices
from wnstudio.solver.analysis.remedies import find_remedies
from wnstudio.solver.drafts.standing import draft_of

FW = {"name": "FW", "temperature_c": 20, "cost_per_t": 1}
CAPPED = [unit("Rinse", 2, 0, 100, max_flow_t_h=20), unit("Wash", 6, 100, 400, max_flow_t_h=20)]
TOWER = unit("Tower", 0, 200, 500, water_loss_t_h=30)
HOT_RINSE = unit("Rinse", 2, 0, 100, temperature_c=80)
NO_WATER = {"sources": [], "processes": [], "discharge": None}


def stream(name, kind, inlet_c, outlet_c):
    ends = {"inlet_c": inlet_c, "outlet_c": outlet_c}
    return {"name": name, "kind": kind, "duty_kw": 500, "film_kw_m2_k": 1} | ends


def steam_of(max_kw):
    return PAPER_ECONOMICS.changed(hot_utility=PAPER_ECONOMICS.hot_utility.changed(max_kw=max_kw))


FLUE, OIL = stream("Flue", "hot", 300, 200), stream("Oil", "cold", 100, 180)
OSMOSIS = treatment("RO", 0.95, 0.5, recovery=0.75)
BOILER_FEED = {
    "sources": [FW | {"concentration_ppm": {"A": 200}}],
    "processes": [],
    "demands": [{"name": "Boiler", "temperature_c": 20, "flow_t_h": 12, "max_inlet_ppm": {"A": 20}}],
}
TWO_DISCHARGES = {
    "discharge": {"name": "WW", "max_flow_t_h": 15, "cost_per_t": 0.1},
    "more_discharges": [{"name": "Tanker", "cost_per_t": 2, "cost_per_kg": {"A": 1}}],
}
CONFLICTS = {
    "dirty source": (
        {"sources": [FW | {"concentration_ppm": {"A": 10}}]},
        "Rinse accepts 0 ppm of A, but the cleanest water, FW, has 10 ppm.",
    ),
    "short supply": (
        {"sources": [FW | {"max_flow_t_h": 15}]},
        "FW carries at most 15 t/h, but the nearest network needs 20 t/h.",
    ),
    "thirsty demand": (
        {
            "sources": [FW | {"max_flow_t_h": 30}],
            "demands": [{"name": "D", "temperature_c": 20, "flow_t_h": 40}],
        },
        "The demands consume 40 t/h, but the sources give at most 30 t/h.",
    ),
    "permit": (
        {"processes": CAPPED, "discharge": {"name": "WW", "max_inlet_ppm": {"A": 150}}},
        "WW accepts 150 ppm of A, but the nearest network brings it 200 ppm.",
    ),
    "too hot": (
        {"processes": [unit("Rinse", 2, 0, 100, temperature_c=130)]},
        "Rinse needs water at 130 °C, but the hot utility at 120 °C and an approach of 10 K give 110 °C",
    ),
    "too cold": (
        {"discharge": {"name": "WW", "max_temperature_c": 12}},
        "WW needs water at 12 °C, but the cold utility at 10 °C and an approach of 10 K give 20 °C",
    ),
    "cut off": (
        {"rules": {"forbidden": [("FW", "Rinse"), ("Wash", "Rinse")]}},
        "No water may reach Rinse, because FW to Rinse is forbidden.",
    ),
    "only dirty water allowed": ({"rules": {"forbidden": [("FW", "Rinse")]}}, "FW to Rinse is forbidden"),
    "evaporation": (
        {
            "sources": [FW | {"max_flow_t_h": 30}],
            "processes": [TOWER],
            "demands": [{"name": "D", "temperature_c": 20, "flow_t_h": 10}],
        },
        "The demands and losses consume 40 t/h, but the sources give at most 30 t/h.",
    ),
    "concentration by a loss": (
        {"sources": [FW | {"concentration_ppm": {"A": 100}}], "processes": [TOWER | {"max_flow_t_h": 32}]},
        "which the load and the loss raise to 1600 ppm at 32 t/h",
    ),
    "no discharge open": (
        {"discharge": {"name": "WW", "max_flow_t_h": 0}},
        "WW is closed, but the nearest network sends",
    ),
    "load permit": (
        {"discharge": {"name": "WW", "max_load_kg_h": {"A": 5}}},
        "WW may take 5 kg/h of A, but the nearest network brings it 8 kg/h.",
    ),
    "short steam": (
        {"processes": [HOT_RINSE], "economics": steam_of(100)},
        "The maximum duty of the hot utility is 100 kW, but any design needs at least 233.3 kW.",
    ),
    "stream too cold": (
        {"heat_streams": [stream("Oil", "hot", 90, 15)]},
        "Oil must cool to 15 °C, but the cold utility at 10 °C and an approach of 10 K give 20 °C at best.",
    ),
    "streams kept apart": (
        NO_WATER | {"heat_streams": [FLUE, OIL]},
        "The heat streams must exchange with each other",
    ),
    "streams in two plants": (
        NO_WATER
        | {"plants": [{"name": "X"}, {"name": "Y"}], "rules": {"heat_exchange": "same_plant"}}
        | {"heat_streams": [FLUE | {"plant": "X"}, OIL | {"plant": "Y"}]},
        "Only a stream of another plant can take Oil to 180 °C",
    ),
    "too little waste heat": (
        NO_WATER
        | {
            "heat_streams": [FLUE | {"optional": True, "duty_kw": 50}, OIL],
            "rules": {"heat_exchange": "same_plant"},
        },
        "Oil needs 180 °C, for which recovery does not suffice, but the hot utility at 120 °C",
    ),
    "range too hot": (
        {"demands": [{"name": "D", "flow_t_h": 5, "min_temperature_c": 125}]},
        "D needs water at 125 °C, but the hot utility at 120 °C",
    ),
    "needed treatment too cold": (
        {
            "treatments": [treatment("T", 0.9, 0.1, temperature_c=None, max_temperature_c=5)],
            "discharge": {"name": "WW", "max_load_kg_h": {"A": 5}},
        },
        "T needs 5 °C, for which recovery does not suffice, but the cold utility at 10 °C",
    ),
    "membrane without freshwater": (
        BOILER_FEED | {"treatments": [OSMOSIS], "rules": {"dilution": False}},
        "The limits could be met, but RO may not take freshwater.",
    ),
    "reject with no way out": (
        BOILER_FEED
        | {"treatments": [OSMOSIS], "rules": {"dilution": True, "forbidden": [("RO.reject", "WW")]}},
        "RO.reject to WW is forbidden",
    ),
    "two discharges full": (
        {
            "discharge": {"name": "WW", "max_flow_t_h": 5},
            "more_discharges": [{"name": "Tanker", "max_flow_t_h": 5}],
        },
        "Tanker carries at most 5 t/h",
    ),
    "too few exchangers": (
        NO_WATER
        | {"heat_streams": [stream(name, "hot", 90, 40) for name in "AB"], "rules": {"max_exchangers": 1}},
        "The heat streams need at least 2 exchangers, but the rules allow 1.",
    ),
    "short budget": (
        {"processes": [HOT_RINSE], "rules": {"max_investment": 50_000}},
        "No design can be built for 50,000.",
    ),
}


@pytest.mark.parametrize("name", CONFLICTS)
def test_a_conflict_is_proven_named_and_mended(name):
    changes, sentence = CONFLICTS[name]
    project = small_site(**changes)
    result = solved(project)
    assert (result.status, result.designs) == ("infeasible", ())
    assert any(sentence in reason for reason in result.reasons), result.reasons
    for remedy in result.remedies:
        assert remedy.settings
        assert solved(with_settings(project, remedy.settings)).status == "solved", remedy


def test_without_proof_the_status_is_not_found_with_the_nearest_miss():
    cold_units = [unit("Rinse", 2, 0, 100, temperature_c=80, outlet_temperature_c=70)]
    discharge = {"name": "WW", "temperature_c": 20}
    project = small_site(processes=cold_units, discharge=discharge, rules={"max_exchangers": 1})
    result = solved(project)
    assert result.status == "not_found"
    assert "one may still exist" in result.reasons[0]
    assert "In the nearest miss" in result.reasons[1]


def test_a_closed_loop_is_not_called_infeasible():
    dirty = FW | {"concentration_ppm": {"A": 10}}
    assert solved(small_site(sources=[dirty], treatments=[treatment("T", 1, 1)])).status == "solved"


def test_limit_prices_on_paper():
    """Freshwater is 2,000 g/h over the outlet limit of Rinse."""
    project = small_site(processes=[unit("Rinse", 2, 0, 100), unit("Wash", 3, 200, 400)])
    prices = solved(project, side_jobs=True).limit_prices
    dearest = prices[0]
    assert (dearest.limit.element, dearest.limit.key) == ("Rinse", "max_outlet_ppm")
    assert dearest.saving_per_y == pytest.approx(8000 * (2000 / 100 - 2000 / 101), rel=1e-3)
    assert [price.saving_per_y for price in prices] == sorted((p.saving_per_y for p in prices), reverse=True)


def test_limit_prices_agree_with_solving_again():
    project = example("2b", min_approach_k=12)
    site, best = Site.of(project), solved(project, 150).best
    prices = sorted(limit_prices(site, best.design), key=lambda price: -price.saving_per_y * price.step)
    assert len(prices) >= 4
    for price in prices[:3]:
        eased = Setting(price.limit.path(site), price.limit.value + price.limit.sign * price.step)
        again = solved(with_settings(project, [eased]), 1, starts=[best.design]).best
        saving = best.total_annual_cost - again.total_annual_cost
        assert price.saving_per_y * price.step == pytest.approx(saving, rel=0.05)


def price_of(project, key):
    (price,) = (
        p for p in limit_prices(Site.of(project), solved(project, 30).best.design) if p.limit.key == key
    )
    return price.saving_per_y


def test_the_price_of_a_load_permit_is_the_treatment_that_it_spares():
    """A tonne of Rinse's water gives up 90 g in T, for 0.1."""
    fields = {"processes": [unit("Rinse", 2, 0, 100)], "treatments": [treatment("T", 0.9, 0.1)]}
    project = small_site(discharge={"name": "WW", "max_load_kg_h": {"A": 1}}, **fields)
    assert price_of(project, "max_load_kg_h") == pytest.approx(8000 * 0.1 / 0.09, rel=1e-3)


def test_the_price_of_a_limited_utility_is_what_the_dearer_one_costs_more():
    free = PAPER_ECONOMICS.exchanger.changed(fixed_cost_per_y=10, area_cost_per_y=0)
    cheap = PAPER_ECONOMICS.hot_utility.model_dump() | {"name": "Flash", "kind": "hot", "cost_per_kw_y": 77}
    economics = PAPER_ECONOMICS.changed(exchanger=free, more_utilities=[cheap | {"max_kw": 200}])
    project = small_site(heat_streams=[stream("Oil", "cold", 20, 60)], economics=economics, **NO_WATER)
    assert price_of(project, "max_kw") == pytest.approx(377 - 77, rel=1e-3)


def test_the_price_of_a_minimum_temperature_is_the_steam_for_one_degree():
    economics = PAPER_ECONOMICS.changed(exchanger=PAPER_ECONOMICS.exchanger.changed(area_cost_per_y=0))
    tank = {"name": "Tank", "flow_t_h": 10, "min_temperature_c": 50, "max_temperature_c": 70}
    project = small_site(processes=[], demands=[tank], economics=economics)
    assert price_of(project, "min_temperature_c") == pytest.approx(377 * kilowatts(10, 1), rel=1e-3)


def test_the_price_of_a_full_discharge_is_what_the_next_one_costs_more():
    """A tonne at 400 ppm pays 2 and a fee of 0.4 in the tanker, and 0.1 in WW."""
    assert price_of(small_site(**TWO_DISCHARGES), "max_flow_t_h") == pytest.approx(8000 * 2.3, rel=1e-3)


def test_the_price_of_a_towers_outlet_limit_is_the_blowdown_that_it_spares():
    spared_t_h = 30 * 500 / 300 - 30 * 505 / 305
    project = small_site(sources=BOILER_FEED["sources"], processes=[TOWER])
    assert price_of(project, "max_outlet_ppm") == pytest.approx(8000 * spared_t_h / 5, rel=1e-3)


def test_the_price_of_a_boilers_limit_is_the_osmosis_and_reject_that_it_spares():
    """Each ppm lets 12 / 190 t/h bypass. A tonne of product takes 4/3 of feed at 1.5, against 1."""
    project = small_site(**BOILER_FEED, treatments=[OSMOSIS | {"takes_freshwater": True}])
    assert price_of(project, "max_inlet_ppm") == pytest.approx(8000 * 12 / 190, rel=1e-3)


@pytest.mark.parametrize(
    ("fields", "per_h"),
    [
        (BOILER_FEED | {"demands": [], "processes": [TOWER]}, 50),
        # WW takes Wash's 15 t/h, and the tanker Rinse's 20 t/h with their 2 kg/h.
        (TWO_DISCHARGES, 35 + 15 * 0.1 + 20 * 2 + 2),
        # The 12 t/h at 20 ppm are 18 parts of product at 10 ppm, and one of freshwater.
        (
            BOILER_FEED | {"treatments": [OSMOSIS | {"takes_freshwater": True}]},
            12 / 19 * (18 / 0.75 * 1.5 + 1),
        ),
    ],
    ids=["loss", "discharges", "reject"],
)
def test_the_baseline_of_real_units_by_hand(fields, per_h):
    baseline = solved(small_site(**fields), 10, side_jobs=True).baseline.design
    assert baseline.total_annual_cost == pytest.approx(8000 * per_h, rel=1e-4)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"processes": [HOT_RINSE], "economics": steam_of(500)}, "1400 kW"),
        (
            BOILER_FEED
            | {"demands": [], "processes": [TOWER], "treatments": [treatment("Crystalliser", 1, 5)]}
            | {"discharge": {"name": "WW", "max_flow_t_h": 0}},
            "WW is closed",
        ),
    ],
    ids=["short of steam", "zero liquid discharge"],
)
def test_a_site_that_runs_only_with_reuse_or_recovery_says_why_it_has_no_baseline(fields, reason):
    result = solved(small_site(**fields), 20, side_jobs=True)
    assert result.best and result.saving_per_y(result.best) is None
    assert reason in result.baseline.reasons[0]


def test_a_miss_of_the_budget_and_of_a_utility_has_a_cure():
    project = small_site(processes=[HOT_RINSE])
    best = solved(project, 20).best
    tight = project.changed(economics=steam_of(100), rules=project.rules.changed(max_investment=1000))
    (remedy,) = nearest_miss(Site.of(tight), draft_of(Site.of(tight), best.design))
    values = {setting.path[-1]: setting.value for setting in remedy.settings}
    assert values == pytest.approx(
        {"max_kw": best.hot_utility_kw, "max_investment": best.investment}, rel=0.01
    )
    assert verify(Site.of(with_settings(tight, remedy.settings)), best.design)


def test_the_baseline_serves_heat_streams_by_utilities_alone():
    streams = [stream("Flue", "hot", 110, 70), stream("Oil", "cold", 20, 60)]
    project = small_site(heat_streams=streams, rules={"heat_exchange": "same_plant"}, **NO_WATER)
    result = solved(project, 20, side_jobs=True)
    baseline = result.baseline.design
    assert (baseline.hot_utility_kw, baseline.cold_utility_kw) == pytest.approx((500, 500))
    assert result.best.hot_utility_kw == 0


def test_in_the_baseline_a_unit_that_prepares_freshwater_may_feed_a_boiler_and_its_reject_may_not():
    osmosis = treatment("RO", 0.9, 0.1, recovery=0.75, takes_freshwater=True)
    forbidden = baseline_site(Site.of(small_site(treatments=[osmosis]))).forbidden
    assert "Rinse" not in forbidden["RO"]
    assert {"Rinse", "RO"} <= forbidden["RO.reject"] & forbidden["Wash"]


def test_a_site_with_placed_heat_streams_gets_its_remedy():
    project = changed(warm()[0], {"sources.FW.max_flow_t_h": 15})
    project = project.changed(distances_m=[(a, b, 10) for a, b in project.pipe_routes()])
    settings = [setting for remedy in find_remedies(Site.of(project), 0) for setting in remedy.settings]
    assert ("sources", "FW", "max_flow_t_h") in [setting.path for setting in settings]


def test_a_nearest_miss_names_equipment_as_a_design_would():
    site = Site.of(small_site(processes=[HOT_RINSE]))
    name = "\t24"
    pipes = (Pipe("FW", name, 30), Pipe(name, "Rinse", 20), Pipe("Rinse", "WW", 20))
    draft = draft_of(site, Design(pipes, heaters=(UtilityExchanger(name, 100, "Rinse"),)))
    told = " ".join(map(str, nearest_miss(site, draft)))
    assert "does not balance at H1" in told and name not in told

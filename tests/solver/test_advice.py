"""Why there is no design, and what a limit costs."""

import pytest

from tests.support import example, small_site, solved, treatment, unit
from wnstudio.project.paths import Setting, with_settings
from wnstudio.project.site import Site
from wnstudio.solver.analysis.prices import limit_prices

FW = {"name": "FW", "temperature_c": 20, "cost_per_t": 1}
CAPPED = [unit("Rinse", 2, 0, 100, max_flow_t_h=20), unit("Wash", 6, 100, 400, max_flow_t_h=20)]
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

"""Composite curves, balances, limits and the water between units."""

from dataclasses import replace

import pytest

from tests.drawing import cases
from tests.random_sites import scaled, scaled_design
from tests.support import kilowatts
from wnstudio.network.balances import balances_at, largest_imbalances
from wnstudio.network.composites import heat_composites, water_composite
from wnstudio.network.interplant import unit_to_unit_flows
from wnstudio.network.margins import margins_of
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site


def test_the_limiting_curve_of_example_1_gives_the_papers_25_kg_s():
    result = cases.simple()
    curves = water_composite(Site.of(result.project), result.best, "A")
    assert [x for point in curves.limiting for x in point] == pytest.approx(
        [0, 0, 1, 50, 9, 100, 21, 400, 41, 800]
    )
    assert curves.pinch == pytest.approx((9, 100))
    assert curves.least_flow_t_h == pytest.approx(25 * 3.6)


def test_a_fixed_flow_sets_the_open_end_of_a_limiting_line():
    result = cases.mill()
    assert water_composite(Site.of(result.project), result.best, "COD").limiting == ((0, 50), (3, 150))


def test_heat_composites_overlap_by_the_recovery_and_stick_out_by_the_utilities():
    design = cases.simple().best
    curves = heat_composites(design)
    assert curves.cold[0][0] == pytest.approx(design.cold_utility_kw)
    assert curves.hot[-1][0] - curves.cold[0][0] == pytest.approx(kilowatts(100, 55))
    assert curves.cold[-1][0] - curves.hot[-1][0] == pytest.approx(design.hot_utility_kw)
    # Where the cooler's water ends, 100 t/h have cooled to 32.5 °C, and 120 t/h have warmed from 20 °C.
    end = 4250 / 120
    assert (curves.pinch.hot_c, curves.pinch.cold_c) == pytest.approx(
        (end, 20 + (end - 32.5) * 100 / 120), abs=1e-3
    )
    assert heat_composites(cases.mill().best).pinch is None


@pytest.mark.parametrize("result", [cases.mill(), cases.solved("3")], ids=["mill", "3"])
def test_everything_balances(result):
    assert all(abs(b.imbalance) < 1e-2 for b in largest_imbalances(Site.of(result.project), result.best))


def test_a_treatment_unit_removes_and_a_wrong_pipe_shows():
    result = cases.mill()
    site, design = Site.of(result.project), result.best
    cod = balances_at(site, design, "Filter")[2]
    assert (cod.entering, cod.gained, cod.leaving) == pytest.approx((3, -2.7, 0.3))
    leaky = replace(design, streams=(replace(design.streams[0], flow_t_h=9), *design.streams[1:]))
    assert abs(largest_imbalances(site, leaky)[0].imbalance) == pytest.approx(1)


def test_the_limits_that_bind_come_first():
    result = cases.mill()
    limits = margins_of(Site.of(result.project), result.best)
    assert {(limit.place, limit.what) for limit in limits[:5] if limit.binds} == {
        ("River", "Flow"),
        ("Outfall", "Temperature"),
        (None, "Exchangers"),
        (("Condensate", "H1"), "Pipe flow"),
        (("H1", "Boiler"), "Pipe flow"),
    }
    assert (limits[5].place, limits[5].binds, limits[5].room_share) == ("Boiler", False, pytest.approx(0.2))


def test_water_is_followed_through_equipment():
    assert unit_to_unit_flows(cases.simple().best) == pytest.approx(
        {
            ("FW", "PU1"): 20,
            ("FW", "PU2"): 50,
            ("FW", "PU3"): 50,
            ("PU1", "PU4"): 20,
            ("PU2", "WW"): 50,
            ("PU3", "WW"): 50,
            ("PU4", "WW"): 20,
        }
    )


@pytest.mark.parametrize(("contaminant", "flows"), [(1e-9, 1), (1e6, 1), (1, 1e-6)])
def test_the_same_limits_bind_at_any_magnitude(contaminant, flows):
    def binding(project, design):
        site = Site.of(project)
        return {(each.place, each.what) for each in margins_of(site, verify(site, design)) if each.binds}

    result = cases.mill()
    project, design = result.project, result.best.design
    assert binding(scaled(project, contaminant, flows=flows), scaled_design(design, flows)) == binding(
        project, design
    )

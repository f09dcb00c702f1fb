"""Ranges, losses, rejects, discharges, heat streams and utilities: figures by hand, and each rule broken."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.real_plants import changed, pipes, salty, warm
from tests.support import kilowatts, small_site, treatment, unit
from wnstudio.network.advice import reached_by
from wnstudio.network.balances import balances_at, largest_imbalances
from wnstudio.network.design import Design, Exchanger, Junction, StreamPipe, UtilityExchanger
from wnstudio.network.differences import differences
from wnstudio.network.interplant import outlet_to_unit_flows, unit_to_unit_flows
from wnstudio.network.margins import margins_of
from wnstudio.network.mixing import BuildsUp, steady_outlets
from wnstudio.network.structure import structure
from wnstudio.network.tuning import flows_of, resized
from wnstudio.network.verifier import DesignRejected, verify
from wnstudio.project.limits import limits_of, with_limits
from wnstudio.project.paths import Setting, parameter_at, with_settings
from wnstudio.project.site import Site


def verified(project, design):
    return verify(Site.of(project), design)


def faults(project, design):
    with pytest.raises(DesignRejected) as caught:
        verified(project, design)
    return str(caught.value)


def with_amounts(design, flows=(), **duties):
    pieces = design.exchangers + design.heaters + design.coolers
    return resized(design, flows_of(design) | dict(flows), {p.name: p.duty_kw for p in pieces} | duties)


def chen(a, b):
    return (a * b * (a + b) / 2) ** (1 / 3)


def test_a_loss_concentrates_a_gain_dilutes_and_a_reject_takes_all_that_is_removed():
    states = verified(*salty()).states
    found = {
        name: (states[name].outflow_t_h, states[name].outlet_ppm["A"])
        for name in ("Tower", "Press", "RO", "RO.reject")
    }
    assert found == {
        "Tower": (10, 900),
        "Press": (12, 1000),
        "RO": approx((12, 20)),
        "RO.reject": approx((4, 740)),
    }


def test_each_discharge_has_its_own_fees():
    costs = verified(*salty()).costs
    assert costs.discharge == approx(8000 * (12 * 0.5 + 12 * 0.25 + 4 * 9))
    assert (costs.water, costs.treatment_operating) == approx((8000 * 56, 8000 * 16 * 0.5))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"processes.Tower.water_loss_t_h": 29.99}, "at Tower: 40 t/h in, 10 t/h out instead of 10.01"),
        ({"processes.Press.water_loss_t_h": None}, "water does not balance at Press"),
        ({"processes.Tower.max_flow_t_h": 39}, "Tower carries 40 t/h, above 39"),
        ({"processes.Tower.max_outlet_ppm.A": 899}, "Tower outlet has 900.0000 ppm"),
        ({"treatments.RO.recovery": 0.76}, "water does not balance at RO.reject"),
        ({"treatments.RO.recovery": 1}, "no pipe can run RO.reject → Tanker"),
        ({"treatments.RO.takes_freshwater": False}, "freshwater from FW reaches RO"),
        ({"discharge.Tanker.max_inlet_ppm.A": 739}, "Tanker inlet has 740.0000 ppm"),
        ({"discharge.Tanker.max_flow_t_h": 0}, "Tanker carries 4 t/h, above 0"),
        ({"discharge.Sewer.max_load_kg_h.A": 11.999}, "Sewer gets 12 kg/h of A, above 11.999"),
    ],
)
def test_a_limit_of_the_water_is_held(change, fault):
    project, design = salty()
    assert fault in faults(changed(project, change), design)


def test_the_rules_know_a_reject_and_every_discharge():
    project, design = salty()
    banned = project.changed(rules=project.rules.changed(forbidden=[("RO.reject", "Tanker")]))
    assert faults(banned, design) == "water from RO.reject reaches Tanker, which is forbidden"
    assert verified(project.changed(rules=project.rules.changed(forbidden=[("RO", "Tanker")])), design)
    roomy = changed(project, {"discharge.Tanker.max_flow_t_h": None, "demands.Boiler.max_inlet_ppm.A": None})
    diluted = replace(design, pipes=design.pipes + pipes(("FW", "Tanker", 1)))
    assert "freshwater from FW reaches Tanker" in faults(roomy, diluted)
    recycled = with_amounts(design, {("FW", "RO"): 14, ("RO.reject", "Tanker"): 2})
    recycled = replace(recycled, pipes=recycled.pipes + pipes(("RO.reject", "RO", 2)))
    assert faults(roomy, recycled) == "water from RO.reject returns to RO, but local recycle is off"
    # 14 t/h bring 2800 g/h. An inlet of c gives 12 × 0.1c in the product and 2 × 3.7c in the reject.
    states = verified(changed(roomy, {"rules.local_recycle": True}), recycled).states
    assert states["RO"].inlet_ppm["A"] == approx(2800 / 8.6)


def test_a_reject_belongs_to_the_plant_of_its_unit():
    project, design = salty()
    apart = project.changed(
        plants=[{"name": "North"}, {"name": "South"}],
        treatments=[project.treatments[0].changed(plant="North")],
        more_discharges=[project.more_discharges[0].changed(plant="South")],
    )
    assert "RO.reject reaches Tanker in another plant" in faults(
        changed(apart, {"rules.interplant_water": False}), design
    )


def tower(**fields):
    return small_site(
        processes=[unit("Tower", 1, 1e9, 1e9, water_loss_t_h=3) | fields], rules={"local_recycle": True}
    )


@pytest.mark.parametrize("recycle", [0.7, 1, 10, 33.3, 1e4])
@pytest.mark.parametrize("drift", [0, 3e-6, -3e-6])
def test_a_tower_with_no_blowdown_has_no_steady_state(recycle, drift):
    rows = pipes(("FW", "Tower", 3 + drift), ("Tower", "Tower", recycle))
    assert "A builds up without end" in faults(tower(), Design(rows))


def test_some_water_must_leave_a_unit_that_loses_water():
    assert "no water leaves Tower" in faults(tower(), Design(pipes(("FW", "Tower", 3))))


def test_a_site_may_run_on_what_a_unit_gains():
    design = Design(pipes(("Tower", "Tower", 5), ("Tower", "WW", 0.1 + 0.2)))
    assert verified(tower(water_loss_t_h=-0.3), design).states["WW"].inlet_ppm["A"] == approx(1000 / 0.3)


@pytest.mark.parametrize("seed", range(30))
def test_the_steady_state_with_concentrating_nodes_is_that_of_a_dense_solve_or_there_is_none(seed):
    rng, size = np.random.default_rng(seed), 12
    flows = rng.random((size, size)) * (rng.random((size, size)) < 0.15)
    flows[np.arange(1, size), np.arange(size - 1)] += 0.5
    flows[0] = 0
    shares = flows / np.maximum(flows.sum(axis=1, keepdims=True), 1e-300)
    kept, added = rng.choice([0.3, 1, 1, 3], size), np.eye(size)[0]
    rows = [{j: share for j, share in enumerate(row) if share} for row in shares.tolist()]
    if np.abs(np.linalg.eigvals(kept[:, None] * shares)).max() < 1:
        expected = np.linalg.solve(np.eye(size) - kept[:, None] * shares, added)
        assert steady_outlets(rows, kept.tolist(), added.tolist()) == approx(expected, rel=1e-8)
    else:
        with pytest.raises(BuildsUp):
            steady_outlets(rows, kept.tolist(), added.tolist())
    assert steady_outlets(rows, kept.tolist(), [0.0] * size) == [0.0] * size


def test_water_leaves_a_range_as_warm_as_it_came_unless_the_outlet_is_given():
    project, design = warm()
    assert verified(project, design).states["WW"].inlet_c == approx(55)
    cooled = changed(project, {"processes.Washer.outlet_temperature_c": 41})
    assert verified(cooled, design).states["WW"].inlet_c == approx(41)


def test_a_reject_is_as_warm_as_the_product():
    ranged = treatment("RO", 0.9, 0, recovery=0.5, temperature_c=None, max_temperature_c=40)
    project = small_site(processes=[unit("P", 1, 0, 100, outlet_temperature_c=33)], treatments=[ranged])
    design = Design(pipes(("FW", "P", 10), ("P", "RO", 10), ("RO", "WW", 5), ("RO.reject", "WW", 5)))
    assert verified(project, design).states["RO.reject"].outlet_c == approx(33)
    given = changed(project, {"treatments.RO.outlet_temperature_c": 27})
    assert verified(given, design).states["RO.reject"].outlet_c == approx(27)


def test_a_closed_loop_needs_something_that_sets_its_temperature():
    loop = {"name": "Loop", "max_temperature_c": 60, "flow_t_h": 10}
    project, design = (
        small_site(processes=[loop], rules={"local_recycle": True}),
        Design(pipes(("Loop", "Loop", 10))),
    )
    assert "nothing sets the temperature of the water at Loop" in faults(project, design)
    assert verified(changed(project, {"processes.Loop.outlet_temperature_c": 50}), design)


def test_a_heat_stream_splits_rejoins_and_condenses():
    found = verified(*warm())
    ends = {
        t.name: (t.hot_inlet_c, t.hot_outlet_c, t.cold_inlet_c, t.cold_outlet_c) for t in found.heat_transfers
    }
    expected = {
        "E1": (150, 80, 20, 35),
        "E2": (90, 90, 35, 50),
        "H1": (105, 100, 50, 55),
        "C1": (115, 50, 10, 20),
    }
    assert ends == {name: approx(figures) for name, figures in expected.items()}
    assert [branch.temperature_c for branch in found.branches] == approx([150, 80, 150, 50, 90, 90])
    assert found.stream_states["Vapour"].duty_kw == 350
    assert [(t.hot.medium, t.cold.medium) for t in found.heat_transfers][1:] == [
        ("stream", "water"),
        ("utility", "water"),
        ("stream", "utility"),
    ]


def test_each_side_has_its_own_film_and_each_utility_its_price_law_and_co2():
    found, steam_kw = verified(*warm()), 350 / 3
    areas = [350 * 5 / chen(115, 60), 350 * 1.25 / chen(40, 55), steam_kw * 1.25 / 50, 650 * 5 / chen(95, 40)]
    assert [transfer.area_m2 for transfer in found.heat_transfers] == approx(areas)
    usual = sum(8000 + 1200 * area**0.6 for area in (*areas[:2], areas[3]))
    assert found.costs.exchangers == approx(usual + 1000 + 100 * areas[2])
    assert (found.costs.hot_utility, found.costs.cold_utility) == approx((120 * steam_kw, 189 * 650))
    assert found.co2_t_per_y == approx(steam_kw * 8000 * 0.25 / 1000)
    assert verified(*salty()).co2_t_per_y is None


def test_a_heat_stream_costs_no_pipe():
    project, design = warm()
    names = [element.name for element in project.elements]
    piped = changed(
        project.changed(distances_m=[(a, b, 10) for k, a in enumerate(names) for b in names[:k]]),
        {"rules.piping_cost": True},
    )
    # Four runs of 10 m, and 1 m at each of the three nodes that carry water.
    assert verified(piped, design).costs.piping == approx(43 * 27.89 * (20 / 3.6) ** 0.284)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"processes.Washer.min_temperature_c": 55.002}, "Washer gets water at 55.0000 °C instead of 55.002"),
        ({"processes.Washer.max_temperature_c": 54.998}, "Washer gets water at 55.0000 °C instead of 54.998"),
        ({"heat_streams.Oil.duty_kw": 1000.02}, "Oil gives 1000 kW, but its duty is 1000.02 kW"),
        ({"heat_streams.Vapour.optional": False}, "Vapour gives 350 kW, but its duty is 2000 kW"),
        ({"heat_streams.Vapour.duty_kw": 349}, "E2.hot takes its branch of Vapour 1 kW past"),
        (
            {"heat_streams.Vapour.inlet_c": 59, "heat_streams.Vapour.outlet_c": 59},
            "E2 has an approach of 9.0000 K",
        ),
        ({"heat_streams.Vapour.kind": "cold"}, "E2.hot cools Vapour, which is a cold stream"),
        ({"economics.more_utilities.LP.max_kw": 116.66}, "kW of LP is used, above its maximum of 116.66 kW"),
        ({"economics.cold_utility.max_kw": 0}, "650 kW of the cold utility is used"),
    ],
)
def test_a_limit_of_the_heat_is_held(change, fault):
    project, design = warm()
    assert fault in faults(changed(project, change), design)


def with_branches(design, *rows):
    return replace(design, stream_pipes=design.stream_pipes + tuple(StreamPipe(*row) for row in rows))


def test_a_damaged_course_of_a_heat_stream_is_rejected():
    project, design = warm()
    narrow = {("Oil", "E1.hot"): 0.3, ("E1.hot", "C1"): 0.3, ("Oil", "C1"): 0.7}
    looped = with_branches(
        with_amounts(design, {("E1.hot", "C1"): 0.6, ("C1", "Oil"): 1}), ("Oil", "C1", "E1.hot", 0.1)
    )
    moved = replace(design, coolers=(UtilityExchanger("C1", 650, "Washer"),))
    for damaged, fault in (
        (with_amounts(design, narrow), "E1.hot takes its branch of Oil 50 kW past the target temperature"),
        (with_amounts(design, {("Oil", "C1"): 0.4}), "Oil does not balance at C1: 90% in, 100% out"),
        (
            with_branches(design, ("Vapour", "Vapour", "Vapour", 0.5)),
            "all of Vapour must be routed, but 150%",
        ),
        (with_amounts(design, {("C1", "Oil"): 0}), "C1 → Oil has a share of 0"),
        (with_amounts(design, {("C1", "Oil"): math.nan}), "C1 → Oil has a share of nan"),
        (looped, "Oil runs in a loop through"),
        (with_branches(design, ("Oil", "Oil", "C1", 0.5)), "Oil → C1 is listed 2 times"),
        (with_branches(design, ("Gas", "Gas", "Gas", 1)), "Gas, which is no heat stream"),
        (with_branches(design, ("Oil", "Oil", "E2.hot", 0.1)), "Oil cannot pass E2.hot"),
        (moved, "Oil cannot pass C1, which is no equipment at its site"),
        (
            replace(design, pipes=design.pipes + pipes(("FW", "C1", 1), ("C1", "WW", 1))),
            "C1 carries both water and Oil",
        ),
        (replace(design, pipes=design.pipes + pipes(("FW", "Oil", 1))), "no pipe can run FW → Oil"),
        (replace(design, junctions=(Junction("Oil", "Washer"),)), "the name Oil is used 2 times"),
        (
            replace(design, coolers=(UtilityExchanger("C1", 650, "Oil", "LP"),)),
            "C1 uses LP, which is no cold utility",
        ),
    ):
        assert fault in faults(project, damaged)


def two_streams(rule):
    hot = {"name": "Hot", "kind": "hot", "inlet_c": 300, "outlet_c": 200, "duty_kw": 500, "film_kw_m2_k": 1}
    cold = hot | {"name": "Cold", "kind": "cold", "inlet_c": 100, "outlet_c": 200}
    rules = {"heat_exchange": rule, "piping_cost": True}
    project = small_site(sources=[], processes=[], discharge=None, heat_streams=[hot, cold], rules=rules)
    rows = [
        (name, *ends, 1)
        for name in ("Hot", "Cold")
        for node in [f"E1.{name.lower()}"]
        for ends in ((name, node), (node, name))
    ]
    return project, with_branches(Design((), (Exchanger("E1", 500, "Hot", "Cold"),)), *rows)


def test_heat_streams_alone_need_no_water_but_cannot_meet_at_one_site():
    assert verified(*two_streams("same_plant")).total_annual_cost == approx(8000 + 1200 * 10**0.6)
    assert "E1 spans Hot and Cold" in faults(*two_streams("same_site"))


def test_water_stays_below_200_degrees_beside_further_utilities():
    project = small_site(processes=[unit("P", 1, 0, 100, temperature_c=210)])
    project = changed(project, {"economics.hot_utility.inlet_c": 250, "economics.hot_utility.outlet_c": 250})
    heater = UtilityExchanger("H", kilowatts(10, 190), "P")
    design = Design(pipes(("FW", "H", 10), ("H", "P", 10), ("P", "WW", 10)), heaters=(heater,))
    assert verified(project, design)
    further = project.economics.changed(more_utilities=warm()[0].economics.more_utilities)
    assert (
        faults(project.changed(economics=further), design)
        == "water leaves H at 210.0000 °C, outside 0 to 200 °C"
    )


def test_the_balances_count_losses_rejects_and_heat_streams():
    def figures(case, node):
        project, design = case()
        site = Site.of(project)
        assert all(abs(each.imbalance) < 1e-9 for each in largest_imbalances(site, verify(site, design)))
        return [(b.entering, b.gained, b.leaving) for b in balances_at(site, verify(site, design), node)]

    assert figures(salty, "Tower") == [(40, -30, 10), approx((2800 / 3, -700, 700 / 3)), (8, 1, 9)]
    assert figures(salty, "RO.reject")[::2] == [(16, 0, 16), approx((3.2, 0, 3.2))]
    assert figures(warm, "C1") == [approx((650, -650, 0))]
    assert figures(warm, "Vapour") == [approx((2000, -350, 1650))]


def test_a_reject_is_followed_to_where_it_goes():
    found = verified(*salty())
    assert (
        outlet_to_unit_flows(found)["RO.reject", "Tanker"]
        == unit_to_unit_flows(found)["RO", "Tanker"]
        == approx(4)
    )
    assert unit_to_unit_flows(verified(*two_streams("any_plant"))) == {}


def test_the_margins_hold_the_new_limits():
    def room(project, design):
        margins = margins_of(Site.of(project), verified(project, design))
        return {(each.place, each.what, each.sense): each.room for each in margins}

    assert room(*salty())["Sewer", "Load of A", "at most"] == approx(0)
    expected = {
        ("Washer", "Temperature", "at least"): 5,
        ("Washer", "Temperature", "at most"): 15,
        (None, "LP", "at most"): 10 / 3,
        ("Vapour", "Duty", "at most"): 1650,
    }
    assert {key: room(*warm())[key] for key in expected} == approx(expected)


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (salty, {("Sewer", "max_load_kg_h"): 12, ("Tanker", "max_flow_t_h"): 4}),
        (
            warm,
            {
                ("Washer", "min_temperature_c"): 55,
                ("Washer", "max_temperature_c"): 55,
                ("", "max_kw"): 350 / 3,
            },
        ),
    ],
)
def test_each_limit_can_be_read_off_a_design_and_eased_in_the_site_as_in_the_project(case, expected):
    project, design = case()
    project = changed(project, {"rules.max_investment": 1e9})
    site, found = Site.of(project), verified(project, design)
    figures = {(limit.element, limit.key): reached_by(limit, found, site) for limit in limits_of(site)}
    assert {key: figures[key] for key in expected} == approx(expected)
    assert figures["", "max_investment"] == found.investment
    for limit in limits_of(site):
        eased = replace(limit, value=limit.value + limit.sign)
        assert parameter_at(project, limit.path(site)).value == limit.value
        assert with_limits(site, [eased]) == Site.of(
            with_settings(project, [Setting(limit.path(site), eased.value)])
        )


def test_another_utility_or_another_course_of_a_stream_is_another_network():
    project, design = warm()
    steam = replace(design, heaters=(replace(design.heaters[0], utility=None),))
    flows = {("Oil", "E1.hot"): 1, ("E1.hot", "C1"): 1}
    series = with_amounts(
        replace(design, stream_pipes=design.stream_pipes[:2] + design.stream_pipes[3:]), flows
    )
    assert len({structure(each) for each in (design, steam, series)}) == 3
    assert differences(verified(project, design), verified(project, steam)).equipment == {"H1"}
    assert differences(verified(project, design), verified(project, series)).pipes == {("Oil", "C1")}

"""What stands today: its price, its assessment, the list of works, and the nearest balanced flows."""

import json
import math
from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest
from pytest import approx

from tests.drawing import dairy
from tests.network.test_real_plants import chen, faults, verified, with_amounts
from tests.random_plants import plant_around_a_design
from tests.real_plants import changed, pipes, salty, standing, warm
from tests.support import small_site, unit
from wnstudio.files.project_file import read_project, write_project
from wnstudio.files.result_file import parse_result, result_content
from wnstudio.network.assessment import assess, assess_today
from wnstudio.network.design import Design, Exchanger, Junction, Pipe, StreamPipe, UtilityExchanger
from wnstudio.network.figures import standing_of
from wnstudio.network.reconciliation import CannotBalance, nearest_balanced
from wnstudio.network.result import Baseline, Result
from wnstudio.network.standing import Installed, today_design, with_areas
from wnstudio.network.tuning import flows_of
from wnstudio.network.verifier import DesignRejected, VerifiedDesign, verify
from wnstudio.network.works import list_of_works
from wnstudio.project.digest import inputs_digest
from wnstudio.project.problems import InputError
from wnstudio.project.site import Site

H1_M2 = 420 * 2 / chen(90, 100)
H2_M2 = 105 * 2 / chen(95, 100)
C1_M2 = 210 * 2 / chen(10, 15)
WORKS = {
    "Filter": ("enlarged", 16, 0.1 * 1000 * 16),
    "H1": ("enlarged", H1_M2 - 5, 8000 + 1200 * (H1_M2 - 5) ** 0.6),
    "C1": ("new", C1_M2, 8000 + 1200 * C1_M2**0.6 + 2 * (2 * 10 + 1)),
    "H2": ("idle", 0, 0),
    ("FW", "H1"): ("kept", 0, 0),
    ("H1", "Rinse"): ("enlarged", 18, 500),
    ("Rinse", "C1"): ("kept", 0, 500),
    ("C1", "Wash"): ("new", 36, 500),
    ("Wash", "Filter"): ("enlarged", 18, 500 + 100 * (2 * 5 + 1)),
    ("Filter", "WW"): ("kept", 0, 0),
    ("Rinse", "WW"): ("idle", 0, 0),
    ("FW", "H2"): ("idle", 0, 0),
    ("H2", "Wash"): ("idle", 0, 0),
}
CAPITAL = sum(cost for *_, cost in WORKS.values())
RUNNING = 8000 * 36 * 1.1 + 377 * 420 + 189 * 210 + 0.5 * 10 * (400 + 2 * 2)
TODAY = 8000 * (36 + 1.8) + 377 * 315 + 0.5 * 5 * (500 + 2 * 2)


def with_existing(project, **parts):
    return project.changed(existing=project.existing.changed(**parts))


def test_only_what_goes_beyond_the_installed_is_paid_for_but_all_is_pumped():
    found = verified(*standing())
    assert (found.running_cost, found.capital_per_y) == approx((RUNNING, CAPITAL))
    assert (found.total_annual_cost, found.investment) == approx((RUNNING + CAPITAL, CAPITAL / 0.1))


def test_the_list_of_works_gives_each_part_its_status_size_and_price():
    project, design = standing()
    works = list_of_works(Site.of(project), verified(project, design))
    assert {w.key: w.status for w in works} == {key: status for key, (status, *_) in WORKS.items()}
    assert {w.key: (w.added, w.investment) for w in works} == {
        key: approx((added, 10 * cost)) for key, (_, added, cost) in WORKS.items()
    }


@pytest.mark.parametrize(("capacity", "cost"), [(36 / 1.00009, 0), (36 / 1.00011, 600 + 200 * 0.0011)])
def test_a_hundredth_of_a_percent_beyond_a_capacity_is_free(capacity, cost):
    project, design = standing()
    first, *others = project.existing.pipes
    narrow = with_existing(project, pipes=[first.changed(max_flow_t_h=capacity), *others])
    assert verified(narrow, design).capital_per_y - CAPITAL == approx(cost, abs=1e-3)


def test_the_budget_caps_the_investment():
    project, design = standing()
    assert verified(changed(project, {"rules.max_investment": 10 * CAPITAL}), design)
    assert "the maximum is" in faults(changed(project, {"rules.max_investment": 9.999 * CAPITAL}), design)


def test_with_no_annualisation_there_is_no_investment_to_state():
    project, design = standing()
    project = changed(project, {"economics.annualisation_factor": 0})
    (stated,) = result_content(Result(project, "solved", (verified(project, design),)))["designs"]
    assert not {"investment", "payback_y"} & stated.keys()


def test_a_false_claim_on_what_stands_is_rejected():
    project, design = standing()

    def reusing(number, ends):
        return replace(
            design,
            pipes=tuple(replace(p, reuses=ends) if k == number else p for k, p in enumerate(design.pipes)),
        )

    further = project.changed(
        economics=project.economics.changed(more_utilities=warm()[0].economics.more_utilities)
    )
    twice = reusing(3, ("H2", "Wash"))
    twice = replace(twice, pipes=(*twice.pipes, Pipe("Wash", "C1", 1, ("H2", "Wash"))))
    for damaged, fault in (
        (reusing(0, ("FW", "Rinse")), "reuses FW → Rinse, which does not exist"),
        (reusing(2, ("Rinse", "WW")), "reuses Rinse → WW, which runs from Rinse to WW"),
        (twice, "which 2 pipes take over"),
        (
            replace(design, heaters=(UtilityExchanger("H1", 420, "Wash"),)),
            "H1 has the name of an existing piece",
        ),
        (
            replace(design, heaters=(UtilityExchanger("H1", 420, "Rinse", "LP"),)),
            "H1 has the name of an existing piece",
        ),
        (replace(design, junctions=(Junction("H2", "Wash"),)), "H2 has the name of an existing piece"),
    ):
        assert fault in faults(further, damaged)
    assert "which does not exist" in faults(project.changed(existing=None), design)


def test_today_has_its_cost_its_figures_and_its_faults_and_is_no_verified_design():
    today = assess_today(Site.of(standing()[0]))
    assert (today.is_balanced, today.running_cost) == (True, approx(TODAY))
    assert today.states["WW"].inlet_c == approx(27.5)
    assert [(f.elements, f.excess, f.unit) for f in today.faults] == [(("Rinse",), approx(100), "ppm")]
    assert not isinstance(today, VerifiedDesign)
    assert not hasattr(today, "total_annual_cost")


def test_today_must_fit_the_sizes_that_are_typed_for_it():
    project = changed(standing()[0], {"treatments.Filter.existing_flow_t_h": 15})
    project = with_existing(
        project, heaters=[project.existing.heaters[0].changed(area_m2=4), project.existing.heaters[1]]
    )
    found = {f.elements: f.excess for f in assess_today(Site.of(project)).faults if f.kind == "capacity"}
    assert found == approx({("Filter",): 3, ("H1",): H1_M2 / 2 - 4})


def test_an_area_follows_the_duty_until_it_is_typed(tmp_path):
    project, path = standing()[0], tmp_path / "site.wns"
    assert Installed.of(Site.of(project)).areas_m2 == approx({"H1": 5, "H2": H2_M2})
    assert with_areas(Site.of(project)).existing.heaters[1].area_m2 == approx(H2_M2)
    write_project(path, project)
    content = json.loads(path.read_text("utf-8"))
    assert content["existing"]["heaters"][1]["area_m2"] == approx(H2_M2)
    assert read_project(path).project == project
    content["existing"]["heaters"][1]["area_m2"] = 7
    path.write_text(json.dumps(content))
    assert read_project(path).project.existing.heaters[1].area_m2 == 7


def test_payback_is_against_today_and_the_file_says_so():
    project, design = standing()
    first, second = project.existing.heaters
    # Today's steam is wasted: Rinse gets its water far too warm.
    project = with_existing(project, heaters=[first.changed(duty_kw=840), second])
    result = Result(project, "solved", (verified(project, design),))
    saving = TODAY + 377 * 630 - RUNNING
    content = result_content(result)
    assert content["today"]["running_cost"] == approx(saving + RUNNING)
    assert content["today"]["faults"][0] == "Rinse gets water at 60.0000 °C instead of 30 °C"
    assert (
        content["designs"][0]["payback_y"] == result.payback_y(result.best) == approx(10 * CAPITAL / saving)
    )
    assert content["designs"][0]["pipes"][2]["reuses"] == ["Rinse", "Wash"]
    for key in ("running_cost", "investment"):
        wrong = content | {"designs": [content["designs"][0] | {key: 1000.0}]}
        with pytest.raises(InputError, match=f"{key.replace('_', ' ')} is stated as 1,000"):
            parse_result(wrong, project)


def test_there_is_no_payback_without_a_saving_or_a_balanced_today():
    project, design = standing()
    dearer = Result(project, "solved", (verified(project, design),))
    assert (dearer.saving_per_y(dearer.best), dearer.payback_y(dearer.best)) == (
        approx(TODAY - RUNNING),
        None,
    )
    first, *others = project.existing.pipes
    metered = with_existing(project, pipes=[first.changed(flow_t_h=39), *others])
    result = Result(metered, "solved", (verified(metered, design),), baseline=Baseline("solved", dearer.best))
    assert (result.today, result.reference, result.payback_y(result.best)) == (None, None, None)
    assert "today" not in result_content(result)


def test_on_an_empty_field_payback_is_against_the_baseline_which_needs_no_budget():
    project = changed(
        small_site(), {"rules.piping_cost": True, "economics.piping.connection_cost_per_y": 100}
    )
    project = project.changed(distances_m=[(a, b, 0) for a, b in project.pipe_routes()])
    reuse = Design(pipes(("FW", "Rinse", 20), ("Rinse", "Wash", 20), ("Wash", "WW", 20)))
    plain = Design(pipes(("FW", "Rinse", 20), ("FW", "Wash", 15), ("Rinse", "WW", 20), ("Wash", "WW", 15)))
    capped, baseline = (
        changed(project, {"rules.max_investment": 3000}),
        Baseline("solved", verified(project, plain)),
    )
    result = Result(capped, "solved", (verified(capped, reuse),), baseline=baseline)
    assert result.payback_y(result.best) == approx(3000 / (15 * 8000))
    assert parse_result(result_content(result), capped).baseline == baseline


def test_the_digest_sees_today_but_not_its_order():
    project = standing()[0]
    laid = project.existing.pipes
    assert inputs_digest(with_existing(project, pipes=laid[::-1])) == inputs_digest(project)
    assert inputs_digest(with_existing(project, pipes=laid[1:])) != inputs_digest(project)
    assert inputs_digest(project.changed(existing={})) == inputs_digest(project.changed(existing=None))


def test_an_assessment_names_each_imbalance_and_keeps_the_figures_that_exist():
    project, design = salty()
    found = assess(Site.of(project), with_amounts(design, {("FW", "Tower"): 0, ("RO.reject", "Tanker"): 3}))
    assert found.imbalances == approx({"Tower": -40, "RO.reject": 1})
    assert (found.is_balanced, found.running_cost) == (False, None)
    assert math.isnan(found.states["Sewer"].inlet_ppm["A"])
    assert (found.states["Sewer"].inlet_c, found.states["Boiler"].inlet_ppm["A"]) == approx((20, 20))


def test_idle_parts_are_no_fault_in_an_assessment():
    project, design = warm()
    idle = replace(
        design,
        pipes=design.pipes + pipes(("FW", "WW", 0)),
        exchangers=(*design.exchangers, Exchanger("E9", 0, "Oil", "Washer")),
        junctions=(Junction("J9", "Washer"),),
    )
    found = assess(Site.of(project), idle)
    assert (found.faults, found.design) == ((), design)


def damaged(rng, site, design):
    nodes = [*site.plants, *site.outlets, *(node.name for node in design.equipment_nodes()), "Nowhere"]
    amount = rng.choice((0, 0.5, 1, 30, -1, math.nan, math.inf))
    key = rng.choice([key for key, parts in vars(design).items() if parts])
    parts = list(getattr(design, key))
    part = parts[k := rng.randrange(len(parts))]
    field = rng.choice([name for name in vars(part) if name != "reuses"])
    other = replace(
        part, **{field: rng.choice(nodes) if isinstance(getattr(part, field), str | None) else amount}
    )
    parts[k : k + 1] = rng.choice(([], [other], [other], [part, other]))
    return replace(design, **{key: tuple(parts)})


@pytest.mark.parametrize("seed", range(25))
def test_any_damage_is_assessed_and_the_verifier_finds_no_more(seed):
    rng, (project, design) = Random(seed), plant_around_a_design(seed)
    site = Site.of(project)
    for _ in range(20):
        broken = damaged(rng, site, damaged(rng, site, design) if rng.random() < 0.5 else design)
        found = assess(site, broken)
        try:
            assert verify(site, broken).running_cost == found.running_cost
            assert not found.faults
        except DesignRejected:
            pieces = broken.exchangers + broken.heaters + broken.coolers
            assert found.faults or found.design != broken or not all(piece.duty_kw for piece in pieces)


@pytest.mark.parametrize("seed", range(25))
def test_any_design_survives_its_file_adds_up_in_its_works_and_once_built_needs_nothing(seed, tmp_path):
    project, design = plant_around_a_design(seed)
    found = verified(project, design)
    write_project(tmp_path / "site.wns", project, Result(project, "solved", (found,)))
    opened = read_project(tmp_path / "site.wns")
    assert (opened.project, opened.result.best, opened.starts) == (project, found, (design,))
    assert sum(work.investment for work in list_of_works(Site.of(project), found)) == approx(found.investment)
    treatments = [each.changed(existing_flow_t_h=1e6) for each in project.treatments]
    built = Site.of(project.changed(existing=standing_of(found), treatments=treatments))
    again = verify(built, today_design(built))
    assert (again.investment, again.running_cost) == (0, approx(found.running_cost))


def balanced(project, *rows):
    return [pipe.flow_t_h for pipe in nearest_balanced(Site.of(project), Design(pipes(*rows))).pipes]


def test_the_nearest_balanced_flows_by_hand():
    project = small_site(processes=[unit("P", 1, 0, 100)])
    assert balanced(project, ("FW", "P", 10), ("P", "WW", 12)) == [11, 11]
    lossy = changed(project, {"processes.P.water_loss_t_h": 4})
    assert balanced(lossy, ("FW", "P", 10), ("P", "WW", 12)) == [13, 9]
    assert balanced(changed(lossy, {"processes.P.flow_t_h": 10}), ("FW", "P", 9), ("P", "WW", 12)) == [10, 6]
    # Least squares alone would take 3 t/h from the pipe to Wash, which has only 1.
    rows = [("FW", "Rinse", 10), ("Rinse", "WW", 20), ("Rinse", "Wash", 1), ("Wash", "WW", 1)]
    assert balanced(small_site(), *rows) == [15, 15, 0, 0]


def test_a_recovery_and_a_fixed_demand_settle_the_flows_of_a_membrane():
    project, design = salty()
    metered = with_amounts(design, {("FW", "RO"): 17, ("RO", "Boiler"): 11, ("RO.reject", "Tanker"): 5})
    assert nearest_balanced(Site.of(project), metered) == design


def test_flows_that_cannot_balance_say_where():
    lossy = small_site(processes=[unit("P", 1, 0, 100, water_loss_t_h=4)])
    with pytest.raises(CannotBalance, match="balance at P"):
        balanced(lossy, ("P", "WW", 3))


def test_the_shares_of_a_heat_stream_are_balanced_too():
    project, design = warm()
    metered = replace(
        design, stream_pipes=(StreamPipe("Oil", "Oil", "C1", 0.7), StreamPipe("Oil", "C1", "Oil", 0.9))
    )
    assert [pipe.share for pipe in nearest_balanced(Site.of(project), metered).stream_pipes] == [1, 1]


@pytest.mark.parametrize("seed", range(25))
def test_no_balanced_flows_lie_nearer_to_the_metered_ones(seed):
    rng, (project, design) = Random(seed), plant_around_a_design(seed, ("losses", "rejects", "discharges"))
    site = Site.of(project)

    def metered():
        return with_amounts(
            design, {ends: flow * rng.choice((0, 0.9, 1.1, 3)) for ends, flow in flows_of(design).items()}
        )

    def vector(network):
        return np.array([*flows_of(network).values()])

    readings = [metered(), metered()]
    nearest = [nearest_balanced(site, each) for each in readings]
    assert all(assess(site, each).is_balanced and vector(each).min() >= 0 for each in nearest)
    # A projection on a convex set: from it, no other point of the set lies towards the reading.
    for (reading, found), other in product(zip(readings, nearest, strict=True), (design, *nearest)):
        assert (vector(reading) - vector(found)) @ (vector(other) - vector(found)) <= 1e-6


def test_a_unit_that_gets_less_than_it_loses_owes_no_negative_flow():
    project = dairy.project(existing={"pipes": [{"from": "Well", "to": "Washer", "flow_t_h": 3}]})
    faults = [fault.sentence for fault in assess_today(Site.of(project)).faults]
    assert "water does not balance at Washer: 3 t/h in, 0 t/h out, and it loses 4 t/h" in faults

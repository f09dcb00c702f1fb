"""Flows and duties for a structure that is given."""

from dataclasses import replace

import pytest

from tests.drawing import dairy
from tests.random_plants import plant_around_a_design
from tests.support import example, kilowatts, saved_result, simple_design, small_site, unit
from wnstudio.network.design import Design, Junction, Pipe, UtilityExchanger
from wnstudio.network.tuning import Held, flows_of, resized
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site
from wnstudio.solver.search.keep_structure import KeepStructure

APART = {("FW", "Rinse"): 20, ("Rinse", "WW"): 20, ("FW", "Wash"): 15, ("Wash", "WW"): 15}


def drawing(flows, **equipment):
    return Design(tuple(Pipe(*ends, flow) for ends, flow in flows.items()), **equipment)


def tuned(project, design, flows=(), duties=()):
    answer = KeepStructure(Site.of(project), design, Held(frozenset(flows), frozenset(duties))).run()
    assert resized(answer.design, {}, {}) == resized(design, {}, {})
    assert (answer.verified is None) == bool(answer.faults)
    if answer.verified:
        kept = answer.verified.design
        assert flows_of(kept) == {ends: flow for ends, flow in flows_of(answer.design).items() if flow}
        assert {(n.name, n.at) for n in kept.equipment_nodes()} <= {
            (n.name, n.at) for n in design.equipment_nodes()
        }
    return answer


def test_unbalanced_flows_become_the_least_that_the_limits_allow():
    answer = tuned(small_site(), drawing(dict(zip(APART, (90, 3, 0, 70), strict=True))))
    assert flows_of(answer.design) == pytest.approx(APART)


def test_a_new_pipe_is_used_and_others_fall_idle():
    answer = tuned(small_site(), drawing(APART | {("Rinse", "Wash"): 0}))
    assert answer.verified.freshwater_t_h == pytest.approx(20)
    assert flows_of(answer.design)["FW", "Wash"] == 0


def test_a_typed_flow_is_held_while_the_rest_adjusts():
    answer = tuned(small_site(), drawing(APART | {("Rinse", "Wash"): 8}), flows=[("Rinse", "Wash")])
    # 8 t/h at 100 ppm take up 2.4 kg/h on their way to 400 ppm. Freshwater takes the other 3.6.
    assert flows_of(answer.design)["Rinse", "Wash"] == 8
    assert answer.verified.freshwater_t_h == pytest.approx(20 + 9)


def test_a_pipe_held_at_nothing_stays_shut():
    answer = tuned(small_site(), drawing(APART | {("Rinse", "Wash"): 0}), flows=[("Rinse", "Wash")])
    assert answer.verified.freshwater_t_h == pytest.approx(35)


def test_a_typed_duty_is_held():
    design = simple_design()
    design = replace(design, exchangers=(replace(design.exchangers[0], duty_kw=6000.0),))
    answer = tuned(example("1"), design, duties=["E1"])
    assert answer.verified.design.exchangers[0].duty_kw == 6000


def test_a_forbidden_pipe_falls_idle():
    project = small_site(rules={"forbidden": [("Rinse", "Wash")]})
    answer = tuned(project, drawing(APART | {("Rinse", "Wash"): 5}))
    assert answer.verified.freshwater_t_h == pytest.approx(35)


def test_what_leads_nowhere_or_to_a_unit_that_has_gone_falls_idle():
    extra = {("Rinse", "J"): 4, ("FW", "Gone"): 9, ("Gone", "WW"): 9, ("FW", "K"): 1, ("K", "Wash"): 1}
    design = drawing(APART | extra, junctions=(Junction("J", "Rinse"), Junction("K", "Gone")))
    assert flows_of(tuned(small_site(), design).verified.design) == pytest.approx(APART)


@pytest.mark.parametrize("junctions", [True, False])
def test_a_needless_heater_falls_idle_and_moves_no_pipe(junctions):
    flows = {("FW", "H"): 15, ("H", "Wash"): 15} | {k: v for k, v in APART.items() if k != ("FW", "Wash")}
    design = drawing(flows, heaters=(UtilityExchanger("H", 50.0, "Wash"),))
    answer = tuned(small_site(rules={"junctions": junctions}), design)
    assert answer.design.heaters[0].duty_kw == 0
    assert len(answer.verified.design.junctions) == junctions


def test_a_new_heater_gets_its_duty():
    project = small_site(processes=[unit("Wash", 6, 100, 400, temperature_c=50)])
    flows = {("FW", "H"): 0, ("H", "Wash"): 0, ("Wash", "WW"): 0}
    answer = tuned(project, drawing(flows, heaters=(UtilityExchanger("H", 0.0, "Wash"),)))
    assert answer.verified.hot_utility_kw == pytest.approx(kilowatts(15, 30), rel=1e-5)


def test_a_structure_that_cannot_work_says_where_and_by_how_much():
    project = small_site(processes=[unit("Rinse", 2, 0, 100), unit("Wash", 6, 100, 400, temperature_c=50)])
    (fault,) = tuned(project, drawing(APART)).faults
    assert fault.elements == ("Wash",)
    assert "20.0" in fault.sentence and "50 °C" in fault.sentence


def test_a_unit_with_no_pipe_is_named():
    assert any("Wash" in f.elements for f in tuned(small_site(), drawing({("FW", "Rinse"): 1})).faults)
    assert tuned(small_site(), drawing({})).faults


@pytest.mark.parametrize("name", ["1", "2b"])
def test_a_solved_design_is_found_again_from_its_bare_structure(name):
    result = saved_result(name)
    answer = tuned(result.project, resized(result.best.design, {}, {}))
    assert answer.verified.total_annual_cost <= result.best.total_annual_cost * 1.0001


@pytest.mark.parametrize("seed", range(12))
def test_a_design_with_any_feature_gets_no_dearer(seed):
    project, design = plant_around_a_design(seed)
    answer = KeepStructure(site := Site.of(project), design).run()
    assert answer.verified.total_annual_cost <= verify(site, design).total_annual_cost * (1 + 1e-9)
    assert flows_of(answer.verified.design).keys() <= flows_of(design).keys()


def test_heat_streams_and_rejects_get_their_flows_from_nothing():
    answer = tuned(dairy.project(), resized(dairy.design(), {}, {}))
    assert answer.verified.total_annual_cost <= dairy.on_an_empty_field().best.total_annual_cost

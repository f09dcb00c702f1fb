"""Bad values of real units, heat streams, utilities and today's network are problems at their field."""

import pytest

from tests.real_plants import changed, salty, standing, warm
from tests.support import small_site
from wnstudio.project.checks import broken_references, find_problems
from wnstudio.project.warnings import find_warnings


def fields(problems):
    return [(problem.place, problem.key) for problem in problems]


@pytest.mark.parametrize("case", [salty, warm, standing])
def test_sound_sites_have_no_problem_and_no_warning(case):
    assert find_problems(case()[0]) == find_warnings(case()[0]) == []


@pytest.mark.parametrize(
    ("case", "change", "field"),
    [
        (salty, {"processes.Tower.max_flow_t_h": 30}, ("Tower", "water_loss_t_h")),
        (salty, {"processes.Tower.flow_t_h": 12}, ("Tower", "water_loss_t_h")),
        (salty, {"processes.Tower.max_outlet_ppm.A": None}, ("Tower", "max_outlet_ppm")),
        (salty, {"processes.Press.load_kg_h.A": None}, ("Press", "load_kg_h")),
        (salty, {"demands.Boiler.min_temperature_c": 0}, ("Boiler", "min_temperature_c")),
        (salty, {"treatments.RO.max_temperature_c": 40}, ("RO", "max_temperature_c")),
        (
            salty,
            {"discharge.Tanker.temperature_c": 20, "discharge.Tanker.max_temperature_c": 30},
            ("Tanker", "max_temperature_c"),
        ),
        (
            salty,
            {"rules.max_investment": 5, "economics.annualisation_factor": 0},
            ("rules", "max_investment"),
        ),
        (warm, {"processes.Washer.min_temperature_c": 71}, ("Washer", "min_temperature_c")),
        (warm, {"heat_streams.Oil.outlet_c": 151}, ("Oil", "outlet_c")),
        (warm, {"heat_streams.Oil.kind": "cold"}, ("Oil", "outlet_c")),
        (warm, {"heat_streams.Oil.inlet_c": None}, ("Oil", "inlet_c")),
        (warm, {"economics.more_utilities.LP.outlet_c": 106}, ("economics", "more_utilities.LP.outlet_c")),
    ],
)
def test_a_bad_value_is_a_problem_at_its_field(case, change, field):
    assert fields(find_problems(changed(case()[0], change))) == [field]


def test_a_loss_with_an_outlet_limit_sets_the_flow():
    assert find_problems(changed(salty()[0], {"processes.Tower.load_kg_h.A": None})) == []


def test_names_must_not_clash_with_a_reject_or_another_utility():
    project = salty()[0]
    clashing = project.changed(more_discharges=[{"name": "RO.reject"}])
    assert fields(find_problems(clashing)) == [("RO.reject", "name")]
    assert find_problems(changed(clashing, {"treatments.RO.recovery": None})) == []
    project = warm()[0]
    twice = project.changed(
        economics=project.economics.changed(more_utilities=project.economics.more_utilities * 2)
    )
    assert fields(broken_references(twice)) == [("economics", "more_utilities.LP.name")]


@pytest.mark.parametrize(
    ("case", "pair", "cause"),
    [
        (salty, ("FW", "RO.reject"), "no water enters RO.reject"),
        (salty, ("Tower.reject", "Sewer"), 'no element is named "Tower.reject"'),
        (warm, ("FW", "Oil"), "Oil is a heat stream"),
    ],
)
def test_a_ban_names_an_outlet_and_an_inlet_of_water(case, pair, cause):
    project = case()[0]
    (problem,) = find_problems(project.changed(rules=project.rules.changed(forbidden=[pair])))
    assert cause in problem.cause


def test_streams_that_cannot_meet_are_pointed_out():
    hot = warm()[0].heat_streams[0]
    cold = hot.changed(name="Feed", kind="cold", inlet_c=20, outlet_c=60)
    project = small_site(contaminants=[], sources=[], processes=[], discharge=None, heat_streams=[hot, cold])
    assert find_problems(changed(project, {"rules.piping_cost": True})) == []
    assert fields(find_warnings(project)) == [("rules", "heat_exchange")]
    project = changed(project, {"rules.heat_exchange": "same_plant"})
    assert find_warnings(project) == []
    apart = project.changed(plants=[{"name": "North"}], heat_streams=[hot, cold.changed(plant="North")])
    assert fields(find_warnings(apart)) == [("rules", "heat_exchange")]


@pytest.mark.parametrize(
    ("case", "change", "field"),
    [
        (salty, {"treatments.RO.removal.A": None}, ("RO", "removal")),
        (standing, {"treatments.Filter.existing_flow_t_h": None}, ("Filter", "existing_flow_t_h")),
        (
            warm,
            {"processes.Washer.min_temperature_c": 141, "processes.Washer.max_temperature_c": None},
            ("Washer", "min_temperature_c"),
        ),
    ],
)
def test_a_likely_slip_gets_a_warning(case, change, field):
    assert fields(find_warnings(changed(case()[0], change))) == [field]


def pipe(source, target):
    return {"from": source, "to": target, "flow_t_h": 1}


def heater(name, at="Washer", **more):
    return {"name": name, "at": at, "duty_kw": 1} | more


def branch(stream, source, target):
    return {"stream": stream, "from": source, "to": target, "share": 1}


@pytest.mark.parametrize(
    ("existing", "text"),
    [
        ({"pipes": [pipe("FW", "Dryer")]}, 'FW to Dryer: nothing is named "Dryer"'),
        ({"pipes": [pipe("WW", "Washer")]}, "WW to Washer: no water leaves WW"),
        ({"pipes": [pipe("Washer", "FW")]}, "Washer to FW: no water enters FW"),
        ({"pipes": [pipe("FW", "Oil")]}, "FW to Oil: Oil is a heat stream"),
        ({"pipes": [pipe("FW", "WW")] * 2}, "FW to WW: this pipe is listed more than once"),
        ({"heaters": [heater("H1", "FW")]}, 'H1.at: "FW" is no process unit'),
        ({"coolers": [heater("C1", utility="LP")]}, 'C1.utility: "LP" is no cold utility'),
        ({"heaters": [heater("Oil")]}, "Oil: this piece of equipment has the name of an element"),
        ({"heaters": [heater("X")], "coolers": [heater("X")]}, "X: more than one piece"),
        (
            {"exchangers": [{"name": "E", "duty_kw": 1, "hot_at": "Oil", "cold_at": "Oil"}] * 2},
            "E: more than one piece",
        ),
        ({"stream_pipes": [branch("Gas", "Gas", "Gas")]}, 'Gas to Gas: "Gas" is no heat stream'),
        (
            {"heaters": [heater("H1")], "stream_pipes": [branch("Oil", "Oil", "H1")]},
            "Oil to H1: H1 is no equipment at Oil",
        ),
    ],
)
def test_what_today_names_must_exist_but_the_file_still_opens(existing, text):
    project = warm()[0].changed(existing=existing)
    (problem,) = find_problems(project)
    assert str(problem).startswith(f"existing: {text}")
    assert broken_references(project) == []

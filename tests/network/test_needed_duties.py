import pytest

from tests.random_plants import plant_around_a_design
from tests.support import example, kilowatts, small_site, unit
from wnstudio.network.assessment import assess_today
from wnstudio.network.needed_duties import with_needed_duties
from wnstudio.network.once_through import freshwater_to_every_unit
from wnstudio.project import network_edits
from wnstudio.project.networks import StandingNetwork
from wnstudio.project.site import Site


def network_of(*pipes):
    return StandingNetwork(pipes=[{"from": a, "to": b, "flow_t_h": flow} for a, b, flow in pipes])


def duties(project, network):
    tempered = with_needed_duties(project, Site.of(project), network)
    return {piece.name: piece.duty_kw for piece in tempered.heaters + tempered.coolers}


def test_a_mixture_is_heated_on_its_coldest_feed():
    units = [unit("Rinse", 2, 0, 100, outlet_temperature_c=80), unit("Wash", 6, 100, 400, temperature_c=60)]
    network = network_of(("FW", "Rinse", 20), ("Rinse", "Wash", 20), ("FW", "Wash", 20), ("Wash", "WW", 40))
    project = small_site(processes=units)
    tempered = with_needed_duties(project, Site.of(project), network)
    assert ("FW", "H1") in tempered.links()
    assert duties(project, network) == pytest.approx({"H1": kilowatts(40, 10)})


def test_a_units_own_pieces_are_set_before_any_is_added():
    project = small_site(processes=[unit("Rinse", 2, 0, 100, temperature_c=50)])
    network = network_of(("FW", "Rinse", 20), ("Rinse", "WW", 20))
    network = network_edits.insert(project, network, "heater", [("FW", "Rinse")])
    network = network_edits.hold(network_edits.insert(project, network, "cooler", [("FW", "H1")]), "C1", 100)
    assert duties(project, network) == pytest.approx({"H1": kilowatts(20, 30), "C1": 0})


def test_heat_that_a_unit_passes_on_is_not_added_twice():
    def ranged(name, minimum_c):
        return unit(name, 1, 100, 400, temperature_c=None, min_temperature_c=minimum_c)

    network = network_of(("FW", "First", 20), ("First", "Second", 20), ("Second", "WW", 20))
    found = duties(small_site(processes=[ranged("Second", 55), ranged("First", 50)]), network)
    assert found == pytest.approx({"H1": kilowatts(20, 30), "H2": kilowatts(20, 5)})


@pytest.mark.parametrize("seed", range(25))
def test_freshwater_to_every_unit_balances_and_meets_the_temperatures_of_any_site(seed):
    project = plant_around_a_design(seed)[0].changed(existing=None)
    today = assess_today(Site.of(project.changed(existing=freshwater_to_every_unit(project))))
    assert today.is_balanced
    assert not [fault for fault in today.faults if fault.kind == "form" or "instead of" in fault.sentence]


def test_freshwater_to_every_unit_of_example_1():
    network = freshwater_to_every_unit(example("1"))
    by_hand = {"PU1": (20, 40), "PU2": (50, 100), "PU3": (37.5, 75), "PU4": (5, 50)}
    assert {h.at: h.duty_kw for h in network.heaters} == pytest.approx(
        {name: kilowatts(flow, celsius - 20) for name, (flow, celsius) in by_hand.items()}
    )
    assert {c.at: c.duty_kw for c in network.coolers} == pytest.approx(
        {name: kilowatts(flow, celsius - 30) for name, (flow, celsius) in by_hand.items()}
    )
    assert sum(pipe.flow_t_h for pipe in network.pipes if pipe.target == "WW") == pytest.approx(112.5)

import pytest

from tests.support import example, simple_design, small_site, unit, with_piping
from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import judge
from wnstudio.solver.drafts.draft import Draft, Spot
from wnstudio.solver.local.optimiser import Optimiser


def test_tidying_away_a_closed_ring_leaves_no_dry_equipment():
    site, draft = Site.of(example("1")), Draft.of(simple_design())
    heater, junction = draft.add(Spot("heater", "PU1", 5.0)), draft.add(Spot("junction", "PU2"))
    draft.send(heater, junction, 1.0)
    draft.send(junction, heater, 1.0)
    Optimiser(site).layout.tidy(draft)
    assert len(draft.nodes("heater")) == len(simple_design().heaters)
    assert judge(site, draft).holds


def two_far_units(connection_cost):
    """Both stand 1,000 m from the freshwater, and 10 m apart. The discharge is at the first."""
    units = [unit(name, 2, 0, 100, position_m=(x, 0)) for name, x in (("One", 1000), ("Two", 1010))]
    project = small_site(
        sources=[{"name": "FW", "temperature_c": 20, "position_m": (0, 0)}],
        processes=units,
        discharge={"name": "WW", "position_m": (1000, 0)},
        rules={"piping_cost": True},
    )
    draft = Draft(dict.fromkeys([("FW", "One"), ("FW", "Two"), ("One", "WW"), ("Two", "WW")], 20.0))
    return Site.of(with_piping(project, connection_cost_per_y=connection_cost)), draft


def per_metre(flow_t_h):
    return 27.89 * (flow_t_h / 3.6) ** 0.284


@pytest.mark.parametrize(("margin", "junctions"), [(-10, ["One"]), (10, [])])
def test_a_main_is_shared_if_it_pays_for_its_connection(margin, junctions):
    saving = 2000 * per_metre(20) - 1001 * per_metre(40)
    site, draft = two_far_units(saving + margin)
    Optimiser(site).layout.tidy(draft)
    assert [spot.at for spot in draft.spots.values()] == junctions
    assert judge(site, draft).holds


def test_equipment_moves_to_where_its_pipes_are_shortest():
    site, draft = two_far_units(0)
    junction = draft.add(Spot("junction", "Two"))
    draft.detour(draft.out_of("FW"), junction)
    assert Optimiser(site).layout.relocate(draft)
    assert draft.at(junction) == "One"

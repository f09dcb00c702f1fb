import pytest

from tests.support import small_site, treatment, unit
from wnstudio.files.project_file import read_project, write_project
from wnstudio.project import edits
from wnstudio.project import network_edits as net
from wnstudio.project.digest import inputs_digest
from wnstudio.project.edits import EditRefused
from wnstudio.project.elements import Process
from wnstudio.project.fragments import copy_fragment
from wnstudio.project.network_following import networks_following_elements, networks_following_utilities
from wnstudio.project.networks import StandingNetwork, amount_of

FLUE = {"name": "Flue", "kind": "hot", "inlet_c": 150, "outlet_c": 90, "duty_kw": 500, "film_kw_m2_k": 0.1}


def flows(network):
    return {f"{a}>{b}": pytest.approx(amount_of(link)) for (a, b), link in network.links().items()}


def piped(**fields):
    pipes = [("FW", "Rinse", 20), ("Rinse", "Wash", 20), ("Wash", "WW", 20)]
    existing = {"pipes": [{"from": a, "to": b, "flow_t_h": flow} for a, b, flow in pipes]}
    return small_site(existing=existing, **fields)


def with_both(project, network):
    """As today's network, and as a design that holds the flow into Wash."""
    project = net.with_network(project, network)
    held = next(ends for ends in network.links() if ends[1] == "Wash")
    return net.with_network(project, net.hold(net.new_design(project, network), held, 20))


def test_a_new_pipe_takes_the_water_that_has_no_pipe_yet():
    osmosis = treatment("RO", 0.9, 0, recovery=0.75)
    project = small_site(processes=[unit("Tower", 1, 0, 900, water_loss_t_h=8)], treatments=[osmosis])
    network = net.connect(project, StandingNetwork(), ("FW", "Tower"))
    assert flows(network) == {"FW>Tower": 0}
    network = net.hold(network, ("FW", "Tower"), 20)
    for ends in (("Tower", "RO"), ("RO.reject", "WW"), ("RO", "WW")):
        network = net.connect(project, network, ends)
    assert flows(network) == {"FW>Tower": 20, "Tower>RO": 12, "RO.reject>WW": 3, "RO>WW": 9}


@pytest.mark.parametrize(
    ("ends", "cause"),
    [
        (("WW", "Wash"), "WW has no outlet"),
        (("Wash", "FW"), "FW has no inlet"),
        (("Wash.reject", "WW"), "no outlet"),
        (("FW", "Rinse"), "already runs"),
        (("Flue", "Wash"), "mix the heat stream Flue and water"),
    ],
)
def test_a_pipe_that_means_nothing_is_refused(ends, cause):
    project = piped(heat_streams=[FLUE])
    with pytest.raises(EditRefused, match=cause):
        net.connect(project, project.existing, ends)


def test_deleting_a_piece_gives_back_the_pipes_that_it_was_dropped_on():
    project = piped(heat_streams=[FLUE])
    for kind, onto in {
        "heater": [("FW", "Rinse")],
        "cooler": [("Flue", "Flue")],
        "exchanger": [("Wash", "WW"), ("FW", "Rinse")],
    }.items():
        network = net.insert(project, project.existing, kind, onto)
        assert list(network.kinds().values()) == [kind]
        assert flows(net.delete(network, network.pieces())) == flows(project.existing)


def test_a_deleted_junction_shares_its_feeds_among_what_it_fed():
    project = piped()
    network = net.insert(project, project.existing, "junction", [("Rinse", "Wash")])
    for ends, flow in {("FW", "J1"): 10, ("J1", "WW"): 10}.items():
        network = net.hold(net.connect(project, network, ends), ends, flow)
    after = flows(net.delete(network, ["J1"]))
    assert after == {"FW>Rinse": 20, "Wash>WW": 20} | {
        "Rinse>Wash": 40 / 3,
        "Rinse>WW": 20 / 3,
        "FW>Wash": 20 / 3,
        "FW>WW": 10 / 3,
    }


@pytest.mark.parametrize(("rule", "apart"), [("same_site", False), ("any_plant", True)])
def test_an_exchanger_stands_where_the_rule_allows(rule, apart):
    project = piped(rules={"heat_exchange": rule})
    (piece,) = net.insert(
        project, project.existing, "exchanger", [("Wash", "WW"), ("FW", "Rinse")]
    ).exchangers
    assert (piece.hot_at != piece.cold_at) is apart


def test_a_heat_stream_keeps_its_equipment_and_its_direction():
    project = piped(heat_streams=[FLUE], rules={"heat_exchange": "any_plant"})
    network = net.insert(project, project.existing, "exchanger", [("Flue", "Flue"), ("FW", "Rinse")])
    assert [(p.source, p.target, p.share) for p in network.stream_pipes] == [
        ("Flue", "E1.hot", 1),
        ("E1.hot", "Flue", 1),
    ]
    (moved,) = net.move(project, network, "E1", "Wash").exchangers
    assert (moved.hot_at, moved.cold_at) == ("Flue", "Wash")
    with pytest.raises(EditRefused, match="never leaves"):
        net.move(project, network, "E1.hot", "Wash")
    with pytest.raises(EditRefused, match="can only be cooled"):
        net.swap_sides(project, network, "E1")
    with pytest.raises(EditRefused, match="can only be cooled"):
        net.insert(project, network, "heater", [("E1.hot", "Flue")])
    assert len(net.connect(project, network, ("Flue", "Flue")).stream_pipes) == 3


def test_a_held_flow_survives_a_piece_on_its_pipe_but_not_reconnection():
    project = with_both(piped(), piped().existing)
    (design,) = project.my_designs
    heated = net.insert(project, design, "heater", [("Rinse", "Wash")])
    assert heated.held_flows == (("Rinse", "H1"),)
    assert net.delete(heated, ["H1"]).held_flows == (("Rinse", "Wash"),)
    moved = net.reconnect(project, design, ("Rinse", "Wash"), ("FW", "Wash"))
    assert (moved.held_flows, flows(moved)["FW>Wash"]) == ((), 20)
    assert net.hold(design, ("Rinse", "Wash"), None) == design.changed(held_flows=())


def test_an_installed_piece_that_a_design_moves_is_a_new_one():
    project = piped()
    project = with_both(project, net.insert(project, project.existing, "heater", [("FW", "Rinse")]))
    moved = net.with_network(project, net.move(project, project.my_designs[0], "H1", "Wash"))
    assert (list(moved.existing.pieces()), list(moved.my_designs[0].pieces())) == (["H1"], ["H2"])


def test_a_new_name_reaches_every_pipe_place_and_held_flow():
    project = piped(treatments=[treatment("RO", 0.9, 0, recovery=0.75)])
    network = net.insert(project, project.existing, "exchanger", [("Wash", "WW"), ("FW", "Rinse")])
    project = with_both(project, net.connect(project, network, ("RO.reject", "WW")))
    renamed = project
    for old in ("Rinse", "Wash", "RO"):
        renamed = edits.rename_element(renamed, old, f"<{old}>")
    for before, after in zip(
        (project.existing, *project.my_designs), (renamed.existing, *renamed.my_designs), strict=True
    ):
        wanted = before.model_dump_json()
        for old in ("Rinse", "Wash", "RO"):
            wanted = wanted.replace(f'"{old}', f'"<{old}>')
        assert after.model_dump_json() == wanted


def test_equipment_gives_way_to_a_unit_that_takes_its_name():
    project = piped()
    project = with_both(project, net.insert(project, project.existing, "heater", [("FW", "Rinse")]))
    for after in (
        edits.rename_element(project, "Wash", "H1"),
        edits.add_element(project, Process(name="H1")),
    ):
        for network in (after.existing, *after.my_designs):
            assert list(network.pieces()) == ["H2"]
            assert {("FW", "H2"), ("H2", "Rinse")} <= network.links().keys()


def test_a_deleted_unit_takes_its_pipes_and_leaves_equipment_that_still_serves():
    project = piped()
    network = net.insert(project, project.existing, "heater", [("Rinse", "Wash")])
    network = net.insert(project, network, "cooler", [("Wash", "WW")])
    after = edits.remove_elements(with_both(project, network), {"Wash"})
    for network in (after.existing, *after.my_designs):
        assert flows(network) == {"FW>Rinse": 20, "Rinse>H1": 20}
        assert [(piece.name, piece.at) for piece in network.pieces().values()] == [("H1", "Rinse")]
    assert after.my_designs[0].held_flows == ()
    assert copy_fragment(after, {"Rinse", "FW"}, ()).existing is None


def test_equipment_follows_its_heat_stream():
    project = piped(heat_streams=[FLUE])
    network = net.insert(project, project.existing, "exchanger", [("Flue", "Flue"), ("FW", "Rinse")])
    project = net.with_network(project, network)
    renamed = networks_following_elements(project, {"Flue": "Stack"}).existing
    assert renamed.model_dump_json() == network.model_dump_json().replace("Flue", "Stack")
    removed = networks_following_elements(project, {"Flue": None}).existing
    assert (removed.pieces(), flows(removed)) == ({}, flows(piped().existing))


def test_heaters_follow_their_utility():
    project = piped()
    network = net.change(
        net.insert(project, project.existing, "heater", [("FW", "Rinse")]), "H1", utility="LP"
    )
    for new in ("MP", None):
        after = networks_following_utilities(with_both(project, network), {"LP": new})
        assert [each.heaters[0].utility for each in (after.existing, *after.my_designs)] == [new, new]


def test_designs_are_saved_with_the_project_and_leave_its_result_current(tmp_path):
    project = with_both(piped(), piped().existing)
    write_project(tmp_path / "site.wns", project)
    assert read_project(tmp_path / "site.wns").project == project
    assert inputs_digest(project) == inputs_digest(piped())
    second = net.with_network(project, net.new_design(project, project.my_designs[0]))
    with pytest.raises(EditRefused, match="already named"):
        net.rename_design(second, "My design 2", "My design 1")

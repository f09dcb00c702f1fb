import pytest

from tests.support import example
from wnstudio.assets import RESOURCES
from wnstudio.files.project_file import read_project
from wnstudio.project import edits, plan_edits
from wnstudio.project.checks import broken_references
from wnstudio.project.elements import Discharge, Process
from wnstudio.project.fragments import copy_fragment, paste_fragment
from wnstudio.project.project import new_project
from wnstudio.project.warnings import find_warnings


@pytest.fixture
def project():
    return example("2b", forbidden=[("PU1", "PU3")])


@pytest.fixture
def drawn():
    project = plan_edits.draw_plant(new_project(), (0, 0, 100, 100))
    project = plan_edits.draw_plant(project, (200, 0, 100, 100))
    for position in ((50, 50), (150, 60)):
        project = plan_edits.drop_element(project, Process, position)
    return project


def test_renaming_an_element_carries_through_distances_and_rules(project):
    renamed = edits.rename_element(project, "PU1", "Washer")
    assert renamed.rules.forbidden == (("Washer", "PU3"),)
    assert renamed.distances()[frozenset(("FW", "Washer"))] == 360
    assert edits.rename_element(renamed, "Washer", "PU1") == project


def test_renaming_carries_through_what_was_dragged(project):
    items = {"symbol:PU1\nin": (1, 2), "pipe:FW\nPU1": (3, 4), "label:PU10": (5, 6), "plant:Plant 1": (7, 8)}
    project = project.changed(arrangement={"flowsheet:Plant 1": items | {"symbol:in\nin": (0, 0)}})
    renamed = edits.rename_plant(edits.rename_element(project, "PU1", "in"), "Plant 1", "East")
    renamed = edits.rename_element(renamed, "in", "A: B")
    keys = ("symbol:A: B\nin", "pipe:FW\nA: B", "label:PU10", "plant:East")
    assert renamed.arrangement == {"flowsheet:East": dict(zip(keys, items.values(), strict=True))}


def test_removing_an_element_removes_its_distances_and_rules(project):
    smaller = edits.remove_elements(project, {"PU3"})
    assert (len(smaller.distances_m), smaller.rules.forbidden) == (10, ())


def test_contaminants_are_renamed_and_removed_in_every_map(project):
    changed = edits.remove_contaminants(edits.rename_contaminant(project, "A", "COD"), {"B"})
    assert changed.element("PU1").load_kg_h == {"COD": 2, "C": 3}
    assert not broken_references(changed)


@pytest.mark.parametrize(
    "edit",
    [
        lambda p: edits.rename_element(p, "PU1", "FW"),
        lambda p: edits.rename_plant(p, "Plant 1", "Plant 2"),
        lambda p: edits.rename_contaminant(p, "A", "B"),
        lambda p: edits.add_element(p, Discharge(name="WW")),
        lambda p: edits.set_forbidden(p, "WW", "PU1", True),
        lambda p: edits.set_distance(p, "PU1", "PU1", 5),
    ],
)
def test_edits_that_would_break_the_project_are_refused(project, edit):
    with pytest.raises(edits.EditRefused):
        edit(project)


def test_an_element_changes_plant_by_crossing_a_zone(drawn):
    assert [unit.plant for unit in drawn.processes] == ["Plant 1", None]
    moved = plan_edits.move(drawn, {"PU1", "PU2"}, (), (100, 0))
    assert [unit.plant for unit in moved.processes] == [None, "Plant 2"]


def test_a_plant_chosen_in_a_form_survives_a_move_that_crosses_no_zone(drawn):
    chosen = edits.set_plant(drawn, "PU1", "Plant 2")
    assert plan_edits.move(chosen, {"PU1"}, (), (5, 0)).element("PU1").plant == "Plant 2"


def test_a_zone_carries_its_units_and_takes_in_shared_ones(drawn):
    moved = plan_edits.move(drawn, {"PU1"}, {"Plant 1"}, (0, 500))
    assert (moved.plants[0].zone_m, moved.element("PU1").position_m) == ((0, 500, 100, 100), (50, 550))
    assert plan_edits.set_zone(drawn, "Plant 1", (0, 0, 160, 100)).element("PU2").plant == "Plant 1"


def test_a_pasted_plant_brings_its_units_and_their_typed_distance(project):
    pasted = paste_fragment(project, copy_fragment(project, (), {"Plant 1"}), (10, 10))
    assert [(unit.name, unit.plant) for unit in pasted.processes[4:]] == [
        ("PU5", "Plant 3"),
        ("PU6", "Plant 3"),
    ]
    assert pasted.typed_distances()[frozenset(("PU5", "PU6"))] == 130


def test_pasting_into_another_project_brings_the_contaminants(project):
    pasted = paste_fragment(new_project(), copy_fragment(project, {"PU1", "PU3"}, ()), (0, 0))
    assert (pasted.contaminants, pasted.rules.forbidden) == (("A", "B", "C"), (("PU1", "PU3"),))


def test_freshwater_without_a_price_is_warned_of_until_it_is_said_to_be_free(project):
    assert len(find_warnings(edits.change_element(project, "FW", cost_per_t=None))) == 1
    assert find_warnings(edits.change_element(project, "FW", cost_per_t=0)) == []


@pytest.mark.parametrize(
    "name", ["example-1", "example-2a", "example-2b", "example-3", "kraft-mill", "salty-works"]
)
def test_the_examples_raise_no_warning(name):
    assert find_warnings(read_project(RESOURCES / "examples" / f"{name}.wns").project) == []


@pytest.mark.parametrize(
    ("slip", "key"),
    [
        ({"load_kg_h": {"A": 2000}}, "load_kg_h.A"),
        ({"max_inlet_ppm": {"A": 100}}, "max_outlet_ppm.A"),
        ({"temperature_c": 130}, "temperature_c"),
        ({"plant": None}, "plant"),
    ],
)
def test_a_likely_slip_is_warned_of_in_its_place(project, slip, key):
    warnings = find_warnings(edits.change_element(project, "PU1", **slip))
    assert [(warning.place, warning.key) for warning in warnings] == [("PU1", key)]

"""What lights up, and what stays where it was."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF

from tests.drawing import cases, dairy
from tests.drawing.test_views import parts
from tests.drawing.tidiness import overlaps
from tests.support import example, simple_design
from wnstudio.drawing.flowsheet import flowsheet_scene, flowsheet_view
from wnstudio.drawing.items import PipeItem, SymbolItem
from wnstudio.drawing.layout.annealing import Edge, Piece, Puzzle, solved
from wnstudio.drawing.layout.grid import Box
from wnstudio.drawing.network_scene import view_rect
from wnstudio.drawing.options import ViewOptions
from wnstudio.drawing.sheets import fits, flowsheet_sheets
from wnstudio.drawing.site_plan import site_plan_scene
from wnstudio.drawing.tracing import FAR, NEAR, UNRELATED
from wnstudio.network.design import Pipe, UtilityExchanger

pytestmark = pytest.mark.usefixtures("qapp")


def lit(scene, brightness):
    return {item.block.id for item in parts(scene, SymbolItem) if item.brightness == brightness}


def test_a_unit_lights_up_its_own_water_and_dims_the_rest():
    result = cases.simple()
    scene = flowsheet_scene(result.project, result.best)
    scene.choose("PU4")
    assert lit(scene, NEAR) == {"PU1", "H3", "PU4", "J1", "C1", "WW"}
    assert lit(scene, FAR) == {"FW", "H1"}
    assert lit(scene, UNRELATED) == {"E1.cold", "E1.hot", "H2", "PU2", "PU3"}
    scene.choose(None)
    assert {item.brightness for item in scene.parts} == {NEAR}


@pytest.mark.parametrize("make", [flowsheet_scene, site_plan_scene])
def test_water_is_not_followed_through_the_wall_of_an_exchanger(make):
    result = cases.simple()
    scene = make(result.project, result.best)
    scene.choose(("E1.cold", "PU3"))
    pipes = {pipe.key: pipe.brightness for pipe in parts(scene, PipeItem)}
    assert {key for key in pipes if pipes[key] == NEAR} == {("FW", "E1.cold"), ("E1.cold", "PU3")}
    assert (pipes["PU3", "E1.hot"], pipes["PU2", "E1.hot"]) == (FAR, UNRELATED)


def test_a_reject_is_followed_back_through_its_unit_but_not_to_the_product():
    result = dairy.on_an_empty_field()
    scene = flowsheet_scene(result.project, result.best)
    scene.choose("Tanker")
    assert (lit(scene, NEAR), lit(scene, FAR)) == ({"RO", "Tanker"}, {"Well", "E1.cold", "H1", "Washer"})


def test_an_edit_moves_no_symbol():
    design = simple_design()
    before = flowsheet_view(example("1"), design)
    pipes = (*(x for x in design.pipes if x.source != "PU3"), Pipe("PU3", "C2", 50), Pipe("C2", "E1.hot", 50))
    edited = replace(design, pipes=pipes, coolers=(*design.coolers, UtilityExchanger("C2", 10, "PU3")))
    after = flowsheet_view(example("1"), edited, previous=before)
    assert {name: after.sheet.symbols[name] for name in before.spots} == before.sheet.symbols
    assert {name: flowsheet_view(example("1"), edited).spots[name] for name in before.spots} != before.spots
    assert overlaps(after.sheet) == []


def test_another_design_leaves_the_units_in_place_and_equipment_too_under_a_new_name():
    project, design = example("1"), simple_design()
    before = flowsheet_view(project, cases.with_baseline().baseline.design)
    better = flowsheet_view(project, design, previous=before)
    for element in project.elements:
        assert better.sheet.symbols[element.name] == before.sheet.symbols[element.name]
    assert overlaps(better.sheet) == []
    names = {"H1": "H2", "H2": "H3", "H3": "H1", "C1": "C7", "J1": "J2"}
    renumbered = flowsheet_view(
        project, cases.renamed_design(design, lambda x: names.get(x, x)), previous=better
    )
    assert renumbered.spots == {names.get(name, name): spot for name, spot in better.spots.items()}


def test_a_drawing_that_was_arranged_by_hand_is_the_same_in_any_room():
    view = flowsheet_view(example("1"), simple_design(), ViewOptions(room=(700, 900)))
    moved = view.with_dragged(
        view.after_dropping("PU2", view.sheet.symbols["PU2"].center() + QPointF(0, 300))
    )
    assert {name for name in view.spots if moved.shown_spots[name] != view.shown_spots[name]} == {"PU2"}
    assert flowsheet_view(moved.project, simple_design()).sheet.symbols == moved.sheet.symbols
    assert flowsheet_view(example("1"), simple_design()).spots != view.spots


def test_paper_closes_up_an_arrangement_that_is_a_little_too_wide_and_drops_one_that_is_far_too_wide():
    view = flowsheet_view(example("1"), simple_design(), ViewOptions(room=(1400, 600)))
    room, centre = (view_rect(view).width() - 30, 900), view.sheet.symbols["WW"].center()
    for shift, is_kept in ((QPointF(0, 300), True), (QPointF(2500, 300), False)):
        project = view.with_dragged(view.after_dropping("WW", centre + shift)).project
        [(_, sheet)] = flowsheet_sheets(project, simple_design(), room)
        is_below = sheet.sheet.symbols["WW"].top() > sheet.sheet.symbols["C1"].top() + 200
        assert fits(sheet) and is_below == is_kept


def test_a_piece_that_is_moved_to_another_plant_goes_into_that_plants_frame():
    result = cases.park(2)
    design = result.best.design
    before = flowsheet_view(result.project, design)
    for heater in design.heaters[:3]:
        heaters = tuple(replace(x, at="S1PU2") if x is heater else x for x in design.heaters)
        after = flowsheet_view(result.project, replace(design, heaters=heaters), previous=before)
        assert not after.sheet.frames["Plant 1"].intersects(after.sheet.frames["Plant 2"])
        assert {name for name in before.spots if after.spots[name] != before.spots[name]} == {heater.name}


def test_a_new_piece_stays_out_of_a_frame_that_its_own_already_touches():
    def piece(plant, spot, is_pinned=True):
        return Piece(Box(-3, -3, 3, 3), Box(-1, -1, 1, 1), plant, (0, 60), spot, is_pinned)

    pieces = (piece(0, (0, 0)), piece(0, (60, 0)), piece(1, (30, 7)), piece(0, (30, 0), is_pinned=False))
    *_, (_, y) = solved(Puzzle(pieces, (Edge(2, 3, (3, 0), (-3, 0), 1.6),), 0))
    assert y <= 0

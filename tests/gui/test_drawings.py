import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt

from tests.drawing import cases
from tests.drawing.tidiness import backward, crossings, overlaps
from tests.gui.draughtsman import Draughtsman
from wnstudio.drawing import view as views
from wnstudio.drawing.items import LabelItem


def at_the_flowsheet(user, result):
    user.open(result.project, result)
    user.turn_to(user.area.tabs.tabBar(), "Flowsheet")
    panel = user.area.flowsheet
    user.wait(lambda: panel.scene and not panel.view.is_drawing)
    return panel


def figures_in_sight(panel):
    labels = (item for item in panel.scene.parts if isinstance(item, LabelItem))
    return sum(label.isVisible() for label in labels if isinstance(label.key, tuple))


def centre_of(panel, block):
    return panel.view.mapFromScene(panel.scene.view.sheet.symbols[block].center())


@pytest.fixture
def panel(user):
    return at_the_flowsheet(user, cases.simple())


def test_flows_appear_on_zooming_in_and_on_the_switch(user):
    panel = at_the_flowsheet(user, cases.solved("3"))
    assert figures_in_sight(panel) == 0
    user.turn_wheel(panel.view.viewport(), centre_of(panel, "FW"), 12)
    assert figures_in_sight(panel) > 40
    panel.view.fit()
    assert figures_in_sight(panel) == 0
    user.click(user.area.choices.figures, QPoint(8, user.area.choices.figures.height() // 2))
    assert figures_in_sight(panel) > 40


def test_a_large_site_opens_on_its_plants_and_a_double_click_goes_into_one(user):
    panel = at_the_flowsheet(user, cases.park(4))
    plants = [block.name for block in panel.scene.view.graph.blocks.values() if block.kind == "plant"]
    assert plants == ["Plant 1", "Plant 2", "Plant 3", "Plant 4"]
    point = centre_of(panel, "plant\nPlant 3")
    user.qtbot.mouseDClick(panel.view.viewport(), Qt.MouseButton.LeftButton, pos=point)
    user.wait(lambda: panel.scene.view.options.plant == "Plant 3")
    units = {block.name for block in panel.scene.view.graph.blocks.values() if block.kind == "process"}
    assert units == {"S2PU1", "S2PU2", "S2PU3", "S2PU4"}
    assert user.area.choices.part.currentText() == "Plant 3"


def test_a_drop_is_rerouted_off_the_windows_thread_and_tidy_undoes_it(user, panel, monkeypatch):
    threads, lay_out = [], views.lay_out
    monkeypatch.setattr(
        views, "lay_out", lambda *given: threads.append(threading.get_ident()) or lay_out(*given)
    )
    before, start = panel.scene.view.sheet.symbols, centre_of(panel, "WW")
    user.drag(panel.view.viewport(), start, start + QPoint(0, 90))
    user.wait(lambda: panel.scene.view.dragged and not panel.view.is_drawing)
    symbols = panel.scene.view.sheet.symbols
    assert {name for name in before if symbols[name] != before[name]} == {"WW"}
    assert panel.scene.pipe_points(("C1", "WW"))[-1].y() == symbols["WW"].center().y()
    assert threads and threading.get_ident() not in threads
    user.click(user.area.choices.tidy)
    user.wait(lambda: not panel.scene.view.dragged)
    assert not user.project.arrangement and panel.scene.view.sheet.symbols == before


def test_the_drawing_is_laid_out_again_for_a_pane_of_quite_another_shape(user, panel):
    panel.view.setFixedSize(300, 420)
    user.wait(lambda: panel.scene.view.options.room == (400, 560))
    assert panel.scene.sceneRect().width() < 1.2 * panel.scene.sceneRect().height()


def test_an_exported_picture_has_the_flows_of_a_dense_drawing_if_they_are_switched_on(user):
    at_the_flowsheet(user, cases.solved("3"))
    user.area.choices.figures.setChecked(True)
    assert user.export("This view as SVG", "all.svg").read_text().count("t/h") > 40


def knots(panel):
    sheet = panel.scene.view.sheet
    return crossings(sheet.pipes.values()), len(backward(sheet))


def test_units_stay_for_a_better_design_and_one_click_then_untangles_it(user):
    better = cases.solved("1")
    panel = at_the_flowsheet(user, replace(better, designs=(cases.with_baseline().baseline.design,)))
    rough = panel.scene.view.spots
    user.document.set_result(better)
    user.wait(panel.view.advice.isVisible)
    assert all(panel.scene.view.spots[unit.name] == rough[unit.name] for unit in better.project.elements)
    tangled, offer = knots(panel), panel.view.advice.label.text()
    user.click_button(panel.view.advice, "Tidy")
    user.wait(lambda: not panel.view.is_drawing)
    assert f"{tangled[1] - knots(panel)[1]} leftward pipes" in offer
    assert sum(knots(panel)) < sum(tangled) and not panel.view.advice.isVisible()


def test_nothing_is_offered_for_a_drawing_that_tidying_would_not_improve(user, panel):
    found = []
    panel.view.found_tidy.connect(lambda: found.append(panel.scene.view.options.colour_by))
    user.area.choices.colour_by.setFocus()
    user.press("Down")
    user.wait(lambda: "A" in found)
    assert not panel.view.advice.isVisible()


def test_a_drawing_that_is_too_small_to_read_offers_the_whole_window(user):
    view = at_the_flowsheet(user, cases.stored("kraft-mill")).view
    user.wait(view.advice.isVisible)
    small = view.transform().m11()
    user.click_button(view.advice, "Hide the panels")
    user.wait(lambda: view.transform().m11() > 1.25 * small)
    assert not view.advice.isVisible()


def test_a_design_that_is_taken_for_editing_keeps_its_arrangement(user):
    def order(view, axis):
        return sorted(seen.spots, key=lambda name: view.shown_spots[name][axis])

    seen = at_the_flowsheet(user, cases.solved("2b")).scene.view
    user.press("Ctrl+E")
    hand = Draughtsman(user, user.area.designs)
    user.qtbot.wait(600)  # for the pane to settle
    hand.look()
    edited = hand.view.network_scene.view
    assert [order(edited, axis) for axis in (0, 1)] == [order(seen, axis) for axis in (0, 1)]
    assert overlaps(edited.sheet) == []


def test_a_larger_pane_is_filled_after_a_drop_but_not_after_zooming(user, panel):
    start, fitted = centre_of(panel, "WW"), panel.view.transform().m11()
    user.drag(panel.view.viewport(), start, start + QPoint(0, 30))
    user.wait(lambda: panel.scene.view.dragged and not panel.view.is_drawing)
    user.press("F11")
    assert panel.view.transform().m11() > 1.2 * fitted
    user.turn_wheel(panel.view.viewport(), start, 2)
    zoomed = panel.view.transform().m11()
    user.press("F11")
    assert panel.view.transform().m11() == zoomed


def test_a_large_site_is_edited_plant_by_plant(user):
    seen = at_the_flowsheet(user, cases.park(4)).scene.view.sheet.symbols
    user.press("Ctrl+E")
    hand = Draughtsman(user, user.area.designs)
    symbols, pipes = hand.view.network_scene.view.sheet.symbols, len(hand.flows)
    assert symbols == seen and "Double-click a plant" in hand.page.hint.full_text
    point = hand.view.mapFromScene(symbols["plant\nPlant 3"].center())
    user.qtbot.mouseDClick(hand.surface, Qt.MouseButton.LeftButton, pos=point)
    hand.look()
    hand.lay("S2PU1", "S2PU3")
    assert len(hand.flows) == pipes + 1


def test_the_first_pipes_of_a_large_site_are_drawn_with_all_its_units_in_sight(user):
    user.open(cases.park(4).project)
    hand = Draughtsman(user, user.area.today)
    hand.lay("S0FW", "S0PU1", 20)
    hand.lay("S0PU1", "S3PU2", 20)
    assert user.area.choices.part.currentText() == "Whole site" and len(hand.flows) == 2

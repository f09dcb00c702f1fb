"""Rejects, losses, heat streams, utilities, a retrofit's works, and networks that do not hold."""

from dataclasses import replace
from itertools import combinations

import pytest
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter

from tests import real_plants
from tests.drawing import cases, dairy
from tests.drawing.test_network_scene import part
from tests.drawing.test_views import assert_tidy, both_views, label_lines, parts
from tests.support import example, simple_design
from wnstudio.drawing.flowsheet import flowsheet_scene
from wnstudio.drawing.items import PipeItem, SymbolItem
from wnstudio.drawing.legend import LegendItem
from wnstudio.drawing.options import ViewOptions
from wnstudio.drawing.style import LIGHT
from wnstudio.network.assessment import assess
from wnstudio.network.design import Design, Pipe, UtilityExchanger
from wnstudio.project.site import Site

pytestmark = pytest.mark.usefixtures("qapp")


def scene_of(make, case):
    result = cases.result_of(*case())
    scene = make(result.project, result.best)
    assert_tidy(scene)
    return scene


def legend(scene):
    return [entry.after for _, entry in parts(scene, LegendItem)[0].entries]


def figures(scene, key):
    return ", ".join(label_lines(scene, key))


@both_views
def test_a_reject_leaves_by_an_outlet_of_its_own_and_losses_and_gains_are_written(make):
    scene = scene_of(make, real_plants.salty)
    ports = scene.port_points()
    assert scene.pipe_points(("RO.reject", "Tanker"))[0] == ports["RO.reject", "out"] != ports["RO", "out"]
    assert label_lines(scene, "RO") == ["reject"]
    assert figures(scene, ("RO.reject", "Tanker")) == "4.00 t/h"
    assert (figures(scene, "Tower"), figures(scene, "Press")) == ("↑ 30.0 t/h lost", "↓ 2.00 t/h gained")
    assert {x.key for x in parts(scene, SymbolItem) if x.block.kind == "discharge"} == {"Sewer", "Tanker"}
    scene.choose("RO.reject")
    assert scene.chosen_key == "RO"


@both_views
def test_a_heat_stream_shows_its_branches_and_a_heater_its_utility(make):
    scene = scene_of(make, real_plants.warm)
    media = {pipe.key: pipe.link.medium for pipe in parts(scene, PipeItem)}
    assert (media["Oil", "C1"], media["E2.hot", "Vapour"], media["H1", "Washer"]) == ("hot", "hot", "water")
    assert (figures(scene, ("E1.hot", "C1")), figures(scene, ("Oil", "C1"))) == (
        "50%, 80.0 °C",
        "50%, 150.0 °C",
    )
    assert "LP" in label_lines(scene, "H1") and "150.0 °C" in label_lines(scene, "Oil")
    assert {"Hot stream", "Heat stream, not water"} <= set(legend(scene))


@both_views
def test_a_site_of_heat_streams_alone_has_no_water_in_its_legend(make):
    result = dairy.heat_alone()
    scene = make(result.project, result.best)
    assert_tidy(scene)
    assert len(parts(scene, PipeItem)) == 6
    assert not any("t/h" in text or "Water" in text for text in legend(scene))


def test_a_heat_stream_runs_on_one_line_from_its_supply_to_the_temperature_that_it_reaches():
    result = dairy.heat_alone()
    scene = flowsheet_scene(result.project, result.best)
    start, end = (scene.port_points()["Exhaust", end] for end in ("out", "in"))
    assert start.y() == scene.symbol_rects()["E2.hot"].center().y() == end.y() and start.x() < end.x()
    # 300 kW of the 2,000 that would take it from 100 to 60 °C.
    assert set(label_lines(scene, "Exhaust")) == {"100.0 °C", "94.0 °C"}


@both_views
def test_a_retrofit_shows_what_is_kept_enlarged_new_and_idle(make):
    scene = scene_of(make, real_plants.standing)
    pipes = {pipe.key: pipe.link for pipe in parts(scene, PipeItem)}
    expected = {
        ("FW", "H1"): "kept",
        ("H1", "Rinse"): "enlarged",
        ("C1", "Wash"): "new",
        ("H2", "Wash"): "idle",
    }
    assert {key: pipes[key].status for key in expected} == expected
    assert pipes["H2", "Wash"].number is None
    assert [label_lines(scene, key)[-1] for key in ("Filter", "C1", "H2")] == ["enlarged", "new", "idle"]
    assert {"Kept", "Enlarged", "New", "Idle"} <= set(legend(scene))
    assert "Kept" not in legend(scene_of(make, real_plants.salty))


def test_the_four_kinds_of_work_differ_in_black_and_white():
    link = part(scene_of(flowsheet_scene, real_plants.standing), PipeItem, ("FW", "H1")).link

    def black_dots(status):
        image = QImage(120, 30, QImage.Format.Format_Grayscale8)
        image.fill(255)
        drawn = replace(link, status=status, is_idle=status == "idle")
        number = None if status == "idle" else QRectF(45, 8, 26, 13)
        with QPainter(image) as painter:
            PipeItem(LIGHT, drawn, [QPointF(0, 15), QPointF(120, 15)], 2, LIGHT.ink, number).draw(painter)
        return {(x, y) for x in range(120) for y in range(30) if image.pixelColor(x, y).lightness() < 180}

    for a, b in combinations(map(black_dots, ("kept", "enlarged", "new", "idle")), 2):
        assert len(a ^ b) > 100


@both_views
def test_a_network_that_does_not_hold_is_drawn_with_its_failures(make):
    design = Design((Pipe("FW", "PU1", 5), Pipe("PU1", "H1", 0)), heaters=(UtilityExchanger("H1", 0, "PU1"),))
    failing = (("PU1", "<b>5 t/h</b> too little"), (("FW", "PU1"), "Forbidden"))
    options = ViewOptions(shows_unused=True, failing=failing)
    assessed = replace(assess(Site.of(example("1")), design), design=design)
    for network in (design, assessed):
        scene = make(example("1"), network, options)
        assert_tidy(scene)
        assert " ".join(label_lines(scene, "PU1")) == "⚠ <b>5 t/h</b> too little"
        assert "&lt;b&gt;5 t/h" in part(scene, SymbolItem, "PU1").toolTip()
        assert "⚠ Forbidden" in label_lines(scene, ("FW", "PU1")) and "nan" not in figures(
            scene, ("FW", "PU1")
        )
        assert part(scene, PipeItem, ("PU1", "H1")).link.is_idle
        assert {("PU4", "in"), ("PU4", "out"), ("H1", "out"), ("WW", "in")} <= set(scene.port_points())


@both_views
def test_an_empty_network_draws(make):
    assert not parts(make(example("1"), Design(())), PipeItem)


def test_a_point_tells_its_node_and_its_pipe():
    scene = flowsheet_scene(example("1"), simple_design())
    centre, (start, *_) = scene.symbol_rects()["E1.cold"].center(), scene.pipe_points(("C1", "WW"))
    assert (scene.node_at(centre), scene.key_at(centre), scene.pipe_at(centre)) == ("E1.cold", "E1", None)
    assert scene.pipe_at(start + QPointF(5, 0)) == ("C1", "WW")

import base64

import pytest
from PySide6.QtCore import QBuffer, QPoint, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QGraphicsView

from tests.drawing import cases
from tests.drawing.test_views import assert_tidy, both_views, parts
from wnstudio.drawing.flowsheet import flowsheet_scene
from wnstudio.drawing.items import FrameItem, LabelItem, PipeItem, SymbolItem, UnderlayItem
from wnstudio.drawing.network_scene import NetworkScene
from wnstudio.drawing.site_plan import site_plan_scene
from wnstudio.drawing.style import LIGHT
from wnstudio.project import edits
from wnstudio.project.digest import inputs_digest

LEFT = Qt.MouseButton.LeftButton


def shown(qtbot, scene):
    view = QGraphicsView(scene)
    qtbot.addWidget(view)
    view.resize(1500, 1100)
    view.show()
    return view


def part(scene, kind, key):
    return next(item for item in parts(scene, kind) if item.key == key)


def drag(qtbot, view, start, by):
    point = view.mapFromScene(start)
    qtbot.mousePress(view.viewport(), LEFT, pos=point)
    qtbot.mouseMove(view.viewport(), point + by / 2)
    qtbot.mouseMove(view.viewport(), point + by)
    with qtbot.waitSignal(view.scene().rearranged) as signal:
        qtbot.mouseRelease(view.viewport(), LEFT, pos=point + by)
    return signal.args


@both_views
def test_a_click_chooses_a_symbol_a_pipe_or_nothing(qtbot, make):
    result = cases.simple()
    scene = make(result.project, result.best)
    view, pipe = shown(qtbot, scene), part(scene, PipeItem, ("C1", "WW"))
    points = {
        "E1": part(scene, SymbolItem, "E1").rect.center(),
        ("C1", "WW"): (pipe.points[0] + pipe.points[1]) / 2,
        None: scene.sceneRect().topLeft(),
    }
    for key, point in points.items():
        with qtbot.assertNotEmitted(scene.rearranged), qtbot.waitSignal(scene.chosen) as signal:
            qtbot.mouseClick(view.viewport(), LEFT, pos=view.mapFromScene(point))
        assert signal.args == [key] == [scene.key_at(point)]
        assert {item.key for item in scene.parts if item.is_chosen} == {key} - {None}


def test_choosing_from_outside_highlights_without_a_signal(qtbot):
    result = cases.simple()
    scene = flowsheet_scene(result.project, result.best)
    with qtbot.assertNotEmitted(scene.chosen):
        scene.choose("E1.cold")
    assert part(scene, SymbolItem, "E1").is_chosen


@both_views
@pytest.mark.parametrize(("kind", "key"), [(SymbolItem, "WW"), (LabelItem, "H2"), (LabelItem, ("FW", "H1"))])
def test_what_is_dragged_stays_where_it_was_put(qtbot, make, kind, key):
    result = cases.simple()
    scene = make(result.project, result.best)
    start = part(scene, kind, key).rect.center()
    by = QPoint(0, 120) if kind is SymbolItem else QPoint(0, round(scene.sceneRect().top() - 40 - start.y()))
    name, content = drag(qtbot, shown(qtbot, scene), start, by)
    project = result.project.changed(arrangement={name: content})
    assert inputs_digest(project) == inputs_digest(result.project)
    for each in (NetworkScene(scene.view.with_dragged(content)), make(project, result.best)):
        assert (part(each, kind, key).rect.center() - start).toTuple() == pytest.approx(by.toTuple(), abs=0.1)
        assert_tidy(each)


@both_views
def test_a_symbol_dropped_on_another_lands_beside_it(qtbot, make):
    result = cases.simple()
    scene = make(result.project, result.best)
    start, target = (part(scene, SymbolItem, key).rect.center() for key in ("H1", "PU2"))
    _, content = drag(qtbot, shown(qtbot, scene), start, (target - start).toPoint())
    scene = NetworkScene(scene.view.with_dragged(content))
    assert part(scene, SymbolItem, "PU2").rect.center() == target
    assert_tidy(scene)


def test_a_wild_arrangement_from_a_file_still_draws(qapp):
    result = cases.simple(
        arrangement={"flowsheet": {"symbol:PU1": (1e9, -1e9), "label:E1": (-1e9, 0), "gone": (1, 1)}}
    )
    scene = flowsheet_scene(result.project, result.best)
    assert scene.sceneRect().width() < 10_000
    assert_tidy(scene)


def test_the_site_drawing_lies_under_the_plan_to_scale(qapp):
    image, buffer = QImage(100, 50, QImage.Format.Format_RGB32), QBuffer()
    image.fill("green")
    image.save(buffer, "PNG")
    drawing = {"image_base64": base64.b64encode(buffer.data().data()).decode(), "metres_per_pixel": 2.2}
    result = cases.mill()
    scene = site_plan_scene(result.project.changed(site_drawing=drawing), result.best)
    [underlay] = parts(scene, UnderlayItem)
    assert underlay.rect.left() == pytest.approx(part(scene, SymbolItem, "River").rect.center().x(), abs=6)
    assert underlay.rect.right() == pytest.approx(part(scene, SymbolItem, "Washer").rect.center().x(), abs=6)


@both_views
@pytest.mark.parametrize(("kind", "key"), [(SymbolItem, "WW"), (LabelItem, ("C1", "WW"))])
def test_what_is_dragged_stays_when_its_element_is_renamed(qtbot, make, kind, key):
    result = cases.simple()
    scene = make(result.project, result.best)
    name, content = drag(qtbot, shown(qtbot, scene), part(scene, kind, key).rect.center(), QPoint(0, 120))
    project = edits.rename_element(result.project.changed(arrangement={name: content}), "WW", "WX")
    design = cases.renamed_design(result.best.design, lambda name: name.replace("WW", "WX"))
    renamed = make(project, cases.result_of(project, design).best)
    after = part(renamed, kind, "WX" if kind is SymbolItem else ("C1", "WX"))
    assert (
        after.rect.topLeft() == part(NetworkScene(scene.view.with_dragged(content)), kind, key).rect.topLeft()
    )


def test_the_edge_of_a_plant_does_not_strike_a_label_out(qapp):
    image = QImage(100, 100, QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    with QPainter(image) as painter:
        FrameItem(LIGHT, QRectF(10, 20, 80, 60), QColor("black"), [QRectF(40, 10, 20, 20)]).draw(painter)
    assert image.pixelColor(50, 20).lightness() > 230 > image.pixelColor(30, 20).lightness()


@both_views
def test_the_figures_of_a_pipe_lie_right_beside_it_and_need_no_leader(qapp, make):
    result = cases.solved("2b")
    for label in parts(make(result.project, result.best), LabelItem):
        if isinstance(label.key, tuple):
            assert not label.has_leader and label.leader.length() < 13

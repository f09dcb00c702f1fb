import math

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest

from tests.gui.user import LEFT, PLAIN
from tests.support import example
from wnstudio.files.project_file import read_project
from wnstudio.project import edits

CTRL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def site(user):
    """Plant 1 holds PU1 and PU2; PU3 stands outside."""
    user.draw_plant((100, 50), (300, 250))
    for position in ((150, 100), (240, 200), (450, 150)):
        user.drop("Process unit", *position)
    return user


def positions(user):
    return [element.position_m for element in user.project.elements]


def is_one_undo_step(user, gesture):
    before = user.project
    gesture()
    after = user.project
    user.press("Ctrl+Z")
    undone = user.project
    user.press("Ctrl+Y")
    return after != before and undone == before and user.project == after


def test_a_unit_snaps_to_the_grid_and_joins_the_zone_it_is_dropped_in(site):
    site.click(site.area.tools.buttons["Treatment unit"])
    site.click(site.canvas, site.pixel(252, 97))
    assert site.project.element("TU1").position_m == (250, 100)
    assert [element.plant for element in site.project.elements] == ["Plant 1", "Plant 1", None, "Plant 1"]
    assert site.canvas.tool is None


def test_dragging_a_unit_across_a_zones_edge_changes_its_plant(site):
    assert is_one_undo_step(site, lambda: site.drag(site.canvas, site.place_of("PU3"), site.pixel(250, 100)))
    site.drag(site.canvas, site.place_of("PU1"), site.pixel(500, 100))
    assert [unit.plant for unit in site.project.processes] == [None, "Plant 1", "Plant 1"]


def test_a_zone_moves_with_its_units_and_resizes(site):
    title = site.canvas.scene().title_of("Plant 1").center().toPoint()
    assert is_one_undo_step(site, lambda: site.drag(site.canvas, title, title + QPoint(50, 20)))
    assert positions(site) == [(200, 120), (290, 220), (450, 150)]
    assert is_one_undo_step(site, lambda: site.drag(site.canvas, site.pixel(350, 270), site.pixel(500, 300)))
    assert site.project.plants[0].zone_m == (150, 70, 350, 230)
    assert site.project.element("PU3").plant == "Plant 1"


def test_escape_gives_a_drag_up(site):
    before = site.project
    QTest.mousePress(site.canvas, LEFT, PLAIN, site.place_of("PU3"))
    QTest.mouseMove(site.canvas, site.pixel(600, 300))
    site.press("Esc")
    QTest.mouseRelease(site.canvas, LEFT, PLAIN, site.pixel(600, 300))
    assert site.project is before


def test_rubber_band_align_and_nudge(site):
    site.drag(site.canvas, site.pixel(550, 20), site.pixel(200, 230))
    assert site.document.selection.keys == ("PU2", "PU3")
    assert is_one_undo_step(site, lambda: site.choose("Edit", "Align", "Top"))
    assert is_one_undo_step(site, lambda: site.press("Right"))
    assert positions(site) == [(150, 100), (250, 150), (460, 150)]


def test_copy_paste_duplicate_cut_and_delete(site):
    site.select("PU1")
    site.enter("PU1", "temperature_c", "55\n")
    site.select("PU1")
    site.select("PU3", CTRL)
    site.press("Ctrl+C")
    assert is_one_undo_step(site, lambda: site.press("Ctrl+V"))
    assert (site.project.element("PU4").temperature_c, len(set(positions(site)))) == (55, 5)
    site.select("PU2")
    site.press("Ctrl+D")
    assert site.document.selection.keys == ("PU6",)
    assert is_one_undo_step(site, lambda: site.press("Ctrl+X"))
    assert is_one_undo_step(site, lambda: site.press("Ctrl+A", "Del"))
    assert (site.project.elements, site.project.plants) == ((), ())


def test_rename_in_place(site):
    QTest.mouseDClick(site.canvas, LEFT, PLAIN, site.place_of("PU1"))
    site.type("<b>Rinse</b>\n")
    assert site.document.selection.keys == ("<b>Rinse</b>",)
    site.press("F2")
    site.type("PU2\n")
    assert "already named" in site.message
    assert edits.element_names(site.project) == ["<b>Rinse</b>", "PU2", "PU3"]


def test_the_context_menu_acts_on_what_was_clicked(site):
    site.choose("Delete", menu=site.right_click(site.canvas, site.place_of("PU2")))
    assert edits.element_names(site.project) == ["PU1", "PU3"]


def test_zoom_keeps_the_point_under_the_cursor_and_fit_shows_everything(site):
    cursor = site.place_of("PU2")
    site.turn_wheel(site.canvas, cursor, 4)
    assert site.canvas.viewport.scale > 2
    assert site.place_of("PU2") == cursor
    site.drag(site.canvas, cursor, cursor + QPoint(-900, 0), Qt.MouseButton.MiddleButton)
    assert site.place_of("PU2") == cursor + QPoint(-900, 0)
    site.press("Ctrl+0")
    assert all(site.canvas.rect().contains(site.place_of(name)) for name in ("PU1", "PU2", "PU3"))


def test_a_connection_is_forbidden_by_a_drag_and_allowed_by_delete(site):
    site.click(site.area.tools.buttons["Forbid"])
    site.drag(site.canvas, site.place_of("PU2"), site.place_of("PU3"))
    assert site.project.rules.forbidden == (("PU2", "PU3"),)
    site.click(site.canvas, site.canvas.scene().bans["PU2", "PU3"].center().toPoint())
    site.press("Del")
    assert site.project.rules.forbidden == ()


def test_a_site_is_drawn_by_keyboard_alone(user):
    user.press("Alt+6", "Alt+2", "Alt+1", "Alt+5", "Alt+5")
    assert [discharge.name for discharge in user.project.discharges] == ["WW", "WW2"]
    assert len(set(positions(user))) == 4
    user.press("Esc", "PgDown", "PgDown", "Return")
    user.type("15\n")
    assert (user.project.element("FW").temperature_c, user.project.element("PU1").plant) == (15, "Plant 1")


def test_showing_a_file_without_positions_changes_nothing(user):
    unfinished = edits.set_distance(example("1"), "FW", "WW", None)
    user.open(unfinished)
    assert len({user.place_of(name).toTuple() for name in edits.element_names(unfinished)}) == 6
    assert not user.document.is_modified
    assert user.canvas.hasFocus()
    user.drag(user.canvas, user.place_of("PU1"), user.place_of("PU1") + QPoint(30, 30))
    assert frozenset(("FW", "WW")) not in user.project.distances()
    user.choose("Edit", "Keep suggested")
    assert frozenset(("FW", "WW")) in user.project.distances()


def test_moving_a_unit_whose_distances_are_typed_changes_no_input(user, solved):
    user.open(solved.project, solved)
    others = user.place_of("PU2")
    user.drag(user.canvas, user.place_of("PU1"), QPoint(30, 30))
    assert user.document.is_modified
    assert not user.document.is_stale
    assert user.project.distances() == solved.project.distances()
    assert user.place_of("PU2") == others


def test_a_site_drawing_is_scaled_by_two_points_and_saved(user):
    picture = QImage(400, 200, QImage.Format.Format_RGB32)
    picture.fill(QColor("red"))
    picture.save(str(user.folder / "plan.png"))
    user.will_answer(user.folder / "plan.png")
    user.choose("Site", "Site drawing", "Load")
    old = user.project.site_drawing
    ends = QPoint(200, 100), QPoint(500, 100)
    pixels = math.dist(*(user.canvas.viewport.position(QPointF(end)) for end in ends)) / old.metres_per_pixel
    user.will_answer(lambda dialog: user.fill_dialog(dialog, "1.2 km"))
    for end in ends:
        user.click(user.canvas, end)
    assert user.project.site_drawing.metres_per_pixel == pytest.approx(1200 / pixels)
    shown = user.canvas.grab().toImage().pixelColor(user.canvas.width() // 2, user.canvas.height() // 2)
    assert shown.red() > shown.blue() + 30
    user.will_answer(user.folder / "drawn.wns")
    user.press("Ctrl+S")
    assert read_project(user.folder / "drawn.wns").project.site_drawing == user.project.site_drawing


def test_a_file_that_is_no_picture_is_refused(user):
    (user.folder / "plan.png").write_bytes(b"\x89PNG and nothing more")
    user.will_answer(user.folder / "plan.png")
    user.choose("Site", "Site drawing", "Load")
    assert "not a PNG or JPEG" in user.message
    assert user.project.site_drawing is None

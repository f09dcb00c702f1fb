from PySide6.QtGui import QColor

from tests.studies import site
from tests.support import small_site
from wnstudio.drawing.tables import input_tables, limit_table
from wnstudio.files.spreadsheets import read_spreadsheet
from wnstudio.project import edits
from wnstudio.project.project import new_project


def solve(user):
    user.press("F5")
    user.wait(lambda: not user.solver.is_running)
    user.panels.summary.bring_up_to_date()
    user.settle()


def is_marked(user, name):
    corner = user.canvas.scene().symbols[name].topRight().toPoint()
    picture, hot = user.canvas.grab().toImage(), QColor(user.window.workspace.looks.theme.hot)
    return any(picture.pixelColor(corner.x() + dx, corner.y()) == hot for dx in range(-6, 7))


def test_a_conflict_is_marked_and_one_click_mends_it_undoably(user):
    dirty = edits.change_element(site(), "FW", concentration_ppm={"A": 10})
    user.open(dirty)
    solve(user)
    page = user.panels.summary.page
    assert "Wash accepts 0 ppm of A" in page.toPlainText()
    assert [is_marked(user, name) for name in ("FW", "Wash", "Rinse")] == [True, True, False]
    inside_link = page.document().find("Apply this")
    inside_link.clearSelection()
    user.click(page.viewport(), page.cursorRect(inside_link).center())
    assert user.project.element("Wash").max_inlet_ppm == {"A": 10}
    assert not is_marked(user, "Wash")
    user.wait(lambda: "Applied" in page.toPlainText())
    user.press("Ctrl+Z")
    assert user.project == dirty


def test_the_cap_on_freshwater_shows_among_the_rules_and_the_limits_that_bind(user):
    user.open(site())
    user.enter("rules", "max_freshwater_t_h", "35\n")
    solve(user)
    rules = next(table for table in input_tables(user.project) if table.title == "Rules")
    assert ("Maximum freshwater", 35) in [row[:2] for row in rules.rows]
    assert any("Freshwater" in row for row in limit_table(user.project, user.document.design).rows)


def test_the_empty_workbook_imports_as_a_new_project(user):
    assert read_spreadsheet(user.export("An empty workbook", "template.xlsx")).project == new_project()


def test_units_that_need_no_water_are_pointed_out_among_the_problems_and_with_the_result(user):
    units = [{"name": name, "temperature_c": 20, "flow_t_h": 25} for name in ("Quench", "Rinse")]
    user.open(small_site(processes=units))
    user.press("Ctrl+9")
    listed = user.panels.problems.list
    user.wait(lambda: listed.count() == 2)
    assert "nothing makes Quench, Rinse need freshwater" in listed.item(0).text()
    assert listed.item(1).text().startswith("No source carries A")
    user.click(listed.viewport(), listed.visualItemRect(listed.item(1)).center())
    solve(user)
    assert "Nothing makes Quench, Rinse need freshwater" in user.panels.summary.page.toPlainText()

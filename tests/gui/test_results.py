from dataclasses import replace

import openpyxl
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from tests.drawing import cases
from tests.support import small_site
from wnstudio.drawing.named_views import PLOTS
from wnstudio.drawing.tables.table import Column, Table
from wnstudio.gui.results.table_view import FigureTable
from wnstudio.gui.results.tables import TABLES
from wnstudio.network.design import Design, UtilityExchanger
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site


@pytest.fixture
def result(solved):
    design = solved.best.design
    dearer = replace(design, coolers=(UtilityExchanger("C1", design.coolers[0].duty_kw, "PU1"),))
    designs = (solved.best, verify(Site.of(solved.project), dearer))
    return replace(solved, designs=designs, lower_bound=0.75 * solved.best.total_annual_cost)


@pytest.fixture
def viewer(user, result):
    """At the flowsheet."""
    user.open(result.project, result)
    user.press("Ctrl+2")
    user.wait(lambda: user.area.flowsheet.scene and user.panels.tables.view.figures.order)
    return user


def point_on(user, key):
    panel = user.area.flowsheet
    area = panel.view.mapFromScene(panel.scene.rect_of(key)).boundingRect()
    points = (
        QPoint(x, y) for x in range(area.left(), area.right(), 2) for y in range(area.top(), area.bottom(), 2)
    )
    hits = [point for point in points if panel.scene.key_at(panel.view.mapToScene(point)) == key]
    return hits[len(hits) // 2]


def current_key(user):
    table = user.panels.tables.view
    return table.figures.table.keys[table.figures.order[table.currentIndex().row()]]


def test_the_drawing_and_the_sorted_tables_share_one_selection(viewer):
    table, drawing = viewer.panels.tables.view, viewer.area.flowsheet
    header = table.horizontalHeader()
    viewer.click(header.viewport(), QPoint(header.sectionViewportPosition(3) + 20, 10))
    flows = [float(table.model().index(row, 3).data()) for row in range(table.model().rowCount())]
    assert flows == sorted(flows) != sorted(flows, key=str)
    viewer.click(table.viewport(), table.visualRect(table.model().index(1, 0)).center())
    assert drawing.scene.chosen_key == current_key(viewer)
    viewer.press("Ctrl+C")
    assert QApplication.clipboard().text().split("\t")[1:4] == [*current_key(viewer), "20"]
    viewer.click(drawing.view.viewport(), point_on(viewer, "E1"))
    assert (viewer.panels.tables.title, current_key(viewer)) == ("Exchangers", "E1")
    viewer.wait(lambda: "Balance around E1.hot" in viewer.panels.details.page.toPlainText())


def test_the_details_need_no_scrolling_sideways(viewer):
    viewer.click(viewer.area.flowsheet.view.viewport(), point_on(viewer, "PU2"))
    viewer.press("Ctrl+6")
    page = viewer.panels.details.page
    viewer.wait(lambda: "Limits that bind" in page.toPlainText())
    for width in range(300, 310):
        page.setFixedWidth(width)
        viewer.settle()
        assert page.horizontalScrollBar().maximum() == 0


def test_a_right_click_on_a_pipe_forbids_the_units_that_it_joins(viewer):
    menu = viewer.right_click(viewer.area.flowsheet.view.viewport(), point_on(viewer, ("H3", "PU4")))
    viewer.choose("Forbid PU1 → PU4", menu=menu)
    assert viewer.project.rules.forbidden == (("PU1", "PU4"),)


def test_a_dragged_symbol_is_kept_undoably_and_leaves_the_result_current(viewer):
    drawing, start = viewer.area.flowsheet, point_on(viewer, "WW")
    before = drawing.scene.rect_of("WW")
    viewer.drag(drawing.view.viewport(), start, start + QPoint(0, 90))
    assert viewer.project.arrangement and not viewer.document.is_stale
    assert drawing.scene.rect_of("WW") != before
    viewer.press("Ctrl+Z")
    viewer.wait(lambda: drawing.scene.rect_of("WW") == before)


def test_colour_by_a_contaminant_reaches_both_drawings(viewer):
    viewer.area.choices.colour_by.setFocus()
    viewer.press("Down")
    viewer.wait(lambda: viewer.area.flowsheet.scene.view.options.colour_by == "A")
    viewer.press("Ctrl+3")
    viewer.wait(lambda: viewer.area.pipe_plan.scene)
    assert viewer.area.pipe_plan.scene.view.options.colour_by == "A"


def test_a_stale_result_is_marked_everywhere_and_cannot_be_exported(viewer):
    viewer.press("Ctrl+1")
    viewer.select("PU1")
    viewer.press("Del")
    panels, exports = viewer.panels, viewer.window.menus.exports
    for keys, text in (
        ("Ctrl+5", panels.summary.page.toPlainText),
        ("Ctrl+6", panels.details.page.toPlainText),
        ("Ctrl+8", panels.tables.note.text),
        ("Ctrl+2", viewer.area.stale_notice.label.text),
        ("Ctrl+4", viewer.window.status.label.text),
    ):
        viewer.press(keys)
        viewer.wait(lambda text=text: "Out of date" in text())
    assert not any(action.isEnabled() for action in (exports.pdf, exports.workbook, exports.svg, exports.png))


def test_every_table_and_plot_shows(viewer):
    tabs = viewer.panels.tables.tabs
    offered = [title for index, title in enumerate(TABLES) if tabs.isTabVisible(index)]
    assert {"Streams", "Works", "Targets"} < set(offered) and "Heat streams" not in offered
    tabs.setFocus()
    for title in offered:
        assert viewer.panels.tables.title == title
        assert viewer.panels.tables.view.figures.order or viewer.panels.tables.note.text()
        viewer.press("Right")
    viewer.press("Ctrl+4")
    viewer.area.plots.tabs.setFocus()
    for name in PLOTS:
        plots = viewer.area.plots.plots
        viewer.wait(lambda name=name, plots=plots: name in plots and plots[name].isVisible())
        picture = plots[name].grab().toImage()
        assert len({picture.pixel(x, x * 7 % picture.height()) for x in range(picture.width())}) > 3, name
        viewer.press("Right")


def test_the_chosen_alternative_is_shown_and_exported(viewer, result):
    viewer.wait(lambda: "Gap 25.0%" in viewer.panels.summary.page.toPlainText())
    viewer.choose("Solve", "Compare")
    viewer.press("Down")
    cost = result.designs[1].total_annual_cost
    viewer.wait(
        lambda: viewer.area.flowsheet.scene.view.subject.figures.total_annual_cost == pytest.approx(cost)
    )
    summary = openpyxl.load_workbook(viewer.export("Workbook", "second.xlsx")).worksheets[0]
    (total,) = (row[1] for row in summary.values if row[0] == "Total annual cost")
    assert total == pytest.approx(cost)
    viewer.press("Ctrl+[")
    assert viewer.document.design_index == 0


def test_the_view_in_front_is_exported_as_a_picture(viewer):
    assert ">PU3<" in viewer.export("This view as SVG", "sheet.svg").read_text("utf-8")
    viewer.press("Ctrl+4")
    assert QImage(str(viewer.export("This view as PNG", "v1.2").with_name("v1.2.png"))).width() > 800


def test_a_large_drawing_that_is_painted_in_slices_looks_the_same(viewer):
    view, scene = viewer.area.flowsheet.view, viewer.area.flowsheet.scene
    at_once = view.viewport().grab().toImage()
    for _ in range(200):
        scene.addRect(0, 0, 1, 1).hide()
    view.show_scene(scene)
    assert view.viewport().grab().toImage() != at_once
    viewer.wait(lambda: view.viewport().grab().toImage() == at_once)


def test_a_failed_export_says_why_and_leaves_nothing(viewer):
    (viewer.folder / "sheet.1.svg").mkdir()
    viewer.will_answer(viewer.folder / "sheet.1", "Replace")
    viewer.choose("File", "Export", "This view as SVG")
    viewer.wait(lambda: "was not written" in viewer.message)
    assert "directory" in viewer.message
    assert not list(viewer.folder.glob(".*.tmp"))


def test_an_export_that_is_open_elsewhere_can_be_tried_again(viewer, open_elsewhere):
    path = viewer.folder / "tables.xlsx"
    open_elsewhere.add(path.name)
    viewer.export("Workbook", path.name)
    assert "open in another program" in viewer.message and not path.exists()
    open_elsewhere.clear()
    viewer.click_button(viewer.area.message, "Try again")
    viewer.wait(lambda: viewer.message.startswith("Wrote"))
    assert "Streams" in openpyxl.load_workbook(path).sheetnames


def test_the_data_go_to_a_workbook_and_come_back(viewer):
    project = viewer.project
    viewer.will_answer(viewer.export("Data as a workbook", "data.xlsx"))
    viewer.choose("File", "Import")
    assert (viewer.project, viewer.document.path, viewer.document.is_modified) == (project, None, True)


def test_a_long_remark_is_wrapped_in_the_width_that_is_left(qtbot):
    remark = "FW → Rinse needs 45 t/h, but has 40 t/h; " * 9
    view = FigureTable()
    qtbot.addWidget(view)
    view.present(
        Table("", (Column("Case"), Column("Remark")), (("Base", None), ("Busy", remark)), ("0", "1"))
    )
    view.show()
    for width in (1300, 600):
        view.resize(width, 400)
        qtbot.waitUntil(lambda: view.horizontalHeader().length() == view.viewport().width())
        lines = view.fontMetrics().horizontalAdvance(remark) / view.columnWidth(1)
        assert view.rowHeight(1) > lines * view.fontMetrics().height() > view.rowHeight(0)
    view.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    assert view.rowHeight(0) > view.rowHeight(1)


def test_the_result_of_a_site_with_no_heat_has_no_rows_of_zeros_for_it(user, solved):
    flows = {("FW", "Rinse"): 20, ("Rinse", "WW"): 20, ("FW", "Wash"): 15, ("Wash", "WW"): 15}
    for result in (solved, cases.result_of(small_site(), Design(cases.pipes(flows)))):
        user.open(result.project, result, f"{result is solved}.wns")
        user.panels.summary.bring_up_to_date()
        text = user.panels.summary.page.toPlainText()
        assert "Freshwater, t/h" in text and ("Cold utility, kW" in text) == (result is solved)

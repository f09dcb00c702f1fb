import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QApplication

from tests.support import example
from wnstudio.files.project_file import read_project
from wnstudio.gui.fields.field import Field
from wnstudio.gui.tables.delegate import revert_mark
from wnstudio.gui.tables.sheets import SHEETS
from wnstudio.project import edits
from wnstudio.project.elements import Demand, HeatStream

SHIFT = Qt.KeyboardModifier.ShiftModifier


def test_every_field_of_the_format_is_in_a_table_with_its_help():
    project = edits.add_element(example("3"), Demand(name="D1"))
    project = edits.add_utility(edits.add_element(project, HeatStream(name="HS1")))
    fields = [
        cell
        for grid in (sheet(project) for sheet in SHEETS.values())
        for row in range(len(grid.rows))
        for column in range(len(grid.columns))
        if isinstance(cell := grid.cell(row, column), Field)
    ]
    offered = {(field.place, field.key.split(".")[0]) for field in fields}
    records = {e.name: e for e in project.elements} | {"rules": project.rules, "economics": project.economics}
    keys = {(place, key) for place, record in records.items() for key in type(record).model_fields}
    assert {key for _, key in keys - offered} == {"typical"}
    assert all(field.help for field in fields)


@pytest.mark.parametrize(
    ("locale", "typed", "stored", "shown"),
    [
        ("en_US", "15,000", 15000, "15000"),
        ("de_DE", "15,000", 15, "15"),
        ("de_DE", "15.000", 15000, "15000"),
        ("de_DE", "1.5", 1.5, "1,5"),
        ("en_US", "1,5", 1.5, "1.5"),
        ("en_US", "25 kg/s", 90, "90"),
    ],
)
def test_forms_cells_and_paste_read_numbers_alike(user, locale, typed, stored, shown):
    QLocale.setDefault(QLocale(locale))
    user.press("Alt+3")
    user.enter("D1", "flow_t_h", f"{typed}\n")
    user.click_cell("Demands", 1, 3)
    user.type(f"{typed}\n")
    user.paste(typed)
    assert [demand.flow_t_h for demand in user.project.demands] == [stored] * 3
    assert user.click_cell("Demands", 0, 3).currentIndex().data() == shown


@pytest.mark.parametrize(
    ("typed", "words"),
    [("15,000", "15 or 15000"), ("-3", "above 0"), ("3 kW", "not a unit"), ("x", "not a number")],
)
def test_a_refused_entry_stays_with_its_reason_and_blocks_the_solve(user, typed, words):
    QLocale.setDefault(QLocale.c())
    user.open(example("1"))
    user.select("PU1")
    user.enter("PU1", "flow_t_h", f"{typed}\n")
    user.press("F5")
    row = user.panels.inspector.row("PU1", "flow_t_h")
    assert (row.editor.text(), row.error.isVisible(), user.solver.is_running) == (typed, True, False)
    assert words in row.error.text()
    user.select("PU2")
    assert "keeps its old value" in user.message
    assert user.project == example("1")


def test_what_is_being_typed_is_saved(user):
    path = user.open(example("1"))
    user.select("PU1")
    user.enter("PU1", "temperature_c", "41")
    user.press("Ctrl+S")
    user.click_cell("Process units", 1, 2)
    user.type("99")
    user.press("Ctrl+S")
    assert [unit.temperature_c for unit in read_project(path).project.processes] == [41, 99, 75, 50]


def test_undo_in_a_form_undoes_the_last_edit(user):
    user.open(example("1"))
    user.select("PU1")
    user.enter("PU1", "name", "Washer\t")
    assert user.editor("Washer", "plant").hasFocus()
    user.press("Ctrl+Z")
    assert user.project == example("1")
    assert user.editor("PU1", "name").text() == "PU1"


def test_display_units_change_what_is_read_and_typed_but_no_stored_value(user, solved):
    user.open(solved.project, solved)
    user.choose("Site", "Display units")
    user.press("Down", "Tab", "End", "Tab", "End", "Tab", "End")
    units = user.project.display_units
    assert (units.flow, units.temperature, units.load, units.length) == ("kg/s", "°F", "lb/h", "ft")
    user.select("PU1")
    assert user.editor("PU1", "temperature_c").text() == "104"
    user.press("Return", *["Tab"] * 10)
    user.click_cell("Process units", 0, 0)
    user.press("Ctrl+A", "Ctrl+C", "Ctrl+V")
    assert user.project == solved.project.changed(display_units=units)
    assert not user.document.is_stale
    user.click_cell("Process units", 0, 2)
    user.type("68\n")
    assert user.project.element("PU1").temperature_c == 20


def test_a_block_from_a_spreadsheet_adds_units_and_plants_in_one_step(user):
    start = user.project
    user.click_cell("Process units", 0, 0)
    user.paste('Rinse\tNorth\t40\t2\t0\t100\r\n"=1+1"\tSouth\t100\t5,5\t\t100\r\n')
    rinse, other = user.project.processes
    assert (rinse.plant, other.name, other.load_kg_h, other.max_inlet_ppm) == (
        "North",
        "=1+1",
        {"A": 5.5},
        {},
    )
    user.click_cell("Process units", 0, 0)
    user.click_cell("Process units", 1, 3, SHIFT)
    user.press("Ctrl+C")
    assert QApplication.clipboard().text() == "Rinse\tNorth\t40\t2\n=1+1\tSouth\t100\t5.5\n"
    user.press("Ctrl+Z")
    assert user.project == start


def test_a_block_with_faults_enters_nothing_and_names_each(user):
    user.open(example("1"))
    user.click_cell("Process units", 0, 2)
    user.paste("41\thot\n42\t-1\n")
    assert user.project == example("1")
    assert "PU1, Load A kg/h: “hot” is not a number" in user.message
    assert "PU2, Load A kg/h: It must be at least 0" in user.message


def test_a_distance_matrix_is_pasted_by_its_names(user):
    user.open(example("1"))
    user.click_cell("Distances", 0, 1)
    user.paste("\tWW\tPU1\nWW\t-\t11\nPU1\t\t0\n")
    assert user.project == edits.set_distance(example("1"), "PU1", "WW", 11)
    before = user.project
    user.paste("\tWW\tPU1\nWW\t\t12\nPU1\t13\t\n")
    assert user.project == before
    assert "opposite direction" in user.message


def test_only_a_table_that_takes_more_rows_invites_them():
    for grid in (sheet(example("1")) for sheet in SHEETS.values()):
        assert grid.add_row or "last row" not in grid.help


def test_a_triangle_of_distances_is_typed_row_after_row(user):
    user.open(example("1").changed(distances_m=()))
    user.click_cell("Distances", 0, 1)
    user.type("360\t330\t270\t280\t300\n130\t190\t280\t620\n60\t150\t470\n90\t420\n330\n")
    assert user.project.distances() == example("1").distances()


def test_typing_on_the_diagonal_changes_no_distance(user):
    user.open(example("1"))
    user.click_cell("Distances", 5, 5)
    user.type("345\n")
    assert user.project == example("1")


def test_enter_returns_to_where_the_tabs_began_even_if_that_cell_was_skipped(user):
    user.open(example("1"))
    view = user.click_cell("Process units", 0, 2)
    user.type("\t3\n")
    assert (view.currentIndex().row(), view.currentIndex().column()) == (1, 2)


def test_a_typed_distance_outlasts_a_move_until_one_click_returns_it(user):
    user.drop("Source", 100, 100)
    user.drop("Discharge", 200, 150)
    view = user.click_cell("Distances", 0, 1)
    cell = view.currentIndex()
    user.press("F2", "Return")
    assert (cell.data(), cell.data(Qt.ItemDataRole.FontRole).bold()) == ("150", False)
    user.click_cell("Distances", 1, 0)
    user.type("400\n")
    user.drag(user.canvas, user.place_of("WW"), user.pixel(300, 150))
    assert (cell.data(), cell.data(Qt.ItemDataRole.FontRole).bold()) == ("400", True)
    user.click(view.viewport(), revert_mark(view.visualRect(cell)).center())
    assert (cell.data(), user.project.distances_m) == ("250", ())


def test_contaminants_are_added_renamed_and_removed_in_their_table(user):
    user.open(example("1"))
    user.click_cell("Contaminants", 0, 0)
    user.type("COD\nSalt\n")
    assert (user.project.contaminants, user.project.element("PU1").load_kg_h) == (("COD", "Salt"), {"COD": 2})
    user.click_cell("Contaminants", 0, 0)
    user.press("Del")
    assert (user.project.contaminants, user.project.element("PU1").load_kg_h) == (("Salt",), {})


def test_rules_economics_and_forbidden_pairs_are_edited_in_tables(user):
    user.open(example("1"))
    user.click_cell("Forbidden", 1, 1)
    user.press("Space")
    user.click_cell("Rules", 8, 0)
    user.type("4\n")
    user.click_cell("Economics", 0, 0)
    user.type("7000\n")
    assert user.project.rules == example("1", forbidden=[("PU1", "PU2")], max_exchangers=4).rules
    assert user.project.economics.hours_per_year == 7000


def click_problem(user, words):
    problems = user.panels.problems.list
    user.wait(lambda: problems.findItems(words, Qt.MatchFlag.MatchContains))
    (item,) = problems.findItems(words, Qt.MatchFlag.MatchContains)
    problems.scrollToItem(item)
    user.click(problems.viewport(), problems.visualItemRect(item).center())


def test_a_click_on_a_problem_goes_to_where_it_is_mended(user):
    project = edits.change_element(example("1"), "PU3", temperature_c=None)
    project = edits.change_element(project, "PU2", max_inlet_ppm={"A": 100})
    user.open(edits.remove_elements(edits.set_distance(project, "PU1", "PU4", None), {"WW"}))
    click_problem(user, "temperature is missing")
    user.type("75\n")
    click_problem(user, "not above the inlet limit")
    user.type("200\n")
    click_problem(user, "PU1 to PU4")
    user.type("280\n")
    click_problem(user, "needs a discharge")
    user.click(user.canvas)
    diagnosis = user.window.workspace.diagnosis
    assert diagnosis.problems + diagnosis.warnings == []


def test_the_pipe_cost_law_follows_the_prices_and_is_one_undo_step(user):
    start = user.project

    def double_the_price(dialog):
        user.press("Ctrl+A")
        user.type("2953.34\n")
        user.click_button(dialog, "Apply")

    user.will_answer(double_the_price)
    user.choose("Site", "Pipe cost law")
    assert user.project.pipe_economics.pipe_price_per_m == 2953.34
    assert 1.7 < user.project.economics.piping.cost_per_m_y / start.economics.piping.cost_per_m_y < 2
    user.press("Ctrl+Z")
    assert user.project == start

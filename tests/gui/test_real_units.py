"""Entering units, heat and utilities as plants have them."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QScrollArea

from tests.support import RO, example, salty_works
from wnstudio.project import edits
from wnstudio.project.digest import inputs_digest
from wnstudio.project.elements import HeatStream


def drop_ready(user, title, x, y):
    user.click(user.area.tools.ready)
    user.choose(title, menu=QApplication.activePopupWidget())
    user.click(user.canvas, user.pixel(x, y))


def fill(user, name, /, **texts):
    for key, text in texts.items():
        user.enter(name, key, f"{text}\n")


def keys_in_sight(user):
    return [row.field.key for row in user.panels.inspector.rows if row.editor.isVisible()]


def columns_in_sight(user, sheet):
    user.turn_to(user.panels.data.tabs, sheet)
    view = user.panels.data.view
    return [title for n, title in enumerate(view.sheet.grid.columns) if not view.isColumnHidden(n)]


def enter_the_salty_works(user, look=lambda step: None):
    inspector = user.panels.inspector
    user.enter("contaminants", "1", "COD\n")
    user.draw_plant((100, 40), (400, 300))
    user.press("F2")
    user.type("Works\n")

    drop_ready(user, "Cooling tower", 170, 100)
    assert "TDS" in user.message
    look("ready")
    fill(user, "Cooling tower", temperature_c="20", load_kg_h="0.2\t1", max_inlet_ppm="60\t900")
    fill(user, "Cooling tower", max_flow_t_h="120", water_loss_t_h="30")
    user.click(inspector.confirm)

    user.drop("Source", 30, 170)
    fill(user, "FW", name="Well")
    fill(user, "Well", temperature_c="20\t1.2\t5\t450\t200")
    user.drop("Process unit", 320, 100)
    fill(user, "PU1", name="Washer")
    fill(user, "Washer", temperature_c="20\t30\t12\t100\t800\t1200\t1500", max_flow_t_h="60")
    user.click(inspector.more)
    fill(user, "Washer", water_loss_t_h="70")
    look("more")
    fill(user, "Washer", water_loss_t_h="2")
    user.click(inspector.more)
    user.drop("Process unit", 320, 240)
    fill(user, "PU1", name="Press")
    user.click_cell("Process units", 2, 2)
    user.paste("20\t18\t6\t400\t1500\t2500\t2000\t\t\t30\t-3")

    drop_ready(user, "Boiler feed", 170, 240)
    fill(user, "Boiler feed", temperature_c="20", flow_t_h="12\t5\t60")
    user.click(inspector.confirm)
    drop_ready(user, "Biological stage", 480, 100)
    fill(user, "Biological stage", name="Bioreactor")
    fill(user, "Bioreactor", temperature_c="20", removal="95%", capital_cost="22000", max_flow_t_h="150")
    user.click(inspector.confirm)
    drop_ready(user, RO, 480, 240)
    fill(user, RO, temperature_c="20", capital_cost="18000", max_inlet_ppm="120\t3000", max_flow_t_h="150")
    look("osmosis")
    user.click(inspector.confirm)

    user.drop("Discharge", 620, 100)
    fill(user, "WW", name="Sewer")
    user.click(inspector.more)
    fill(user, "Sewer", max_inlet_ppm="1500\t3000\t0.8\t40", cost_per_kg="0.3")
    user.click_cell("Discharge", 1, 0)
    user.type("Tanker\t\t\t\t\t20000\t9\n")
    look("discharges")

    user.click(user.canvas, user.pixel(20, 20))
    user.enter("rules", "min_approach_k", "10\n")
    user.press("Space", "Tab", "Tab", "Down", "Tab", "Space", "Tab", "Space")
    fill(user, "economics", **{"piping.connection_cost_per_y": "0"})
    look("site")


def test_the_salty_works_from_an_empty_canvas(user):
    enter_the_salty_works(user)
    assert inputs_digest(user.project) == inputs_digest(salty_works())
    diagnosis = user.window.workspace.diagnosis
    assert (diagnosis.problems, diagnosis.warnings) == ([], [])


def test_example_1_shows_no_field_that_it_does_not_need_until_more_is_pressed(user):
    assert "piping.connection_cost_per_y" in keys_in_sight(user)  # a new site has one
    user.open(example("1"))
    assert not any(row.editor.isVisible() for row in user.panels.inspector.rows if row.field.more)
    assert len(keys_in_sight(user)) == 41  # as in the first release
    assert not user.panels.inspector.findChild(QScrollArea).horizontalScrollBar().isVisible()
    user.select("PU1")
    plain = ["name", "plant", "temperature_c", "load_kg_h.A", "max_inlet_ppm.A", "max_outlet_ppm.A"]
    plain += ["outlet_temperature_c", "flow_t_h", "max_flow_t_h", "position_m.0", "position_m.1"]
    assert keys_in_sight(user) == plain
    assert len(columns_in_sight(user, "Process units")) == len(plain)
    user.click(user.panels.inspector.more)
    assert set(keys_in_sight(user)) - set(plain) == {
        "min_temperature_c",
        "max_temperature_c",
        "water_loss_t_h",
    }
    user.enter("PU1", "water_loss_t_h", "0\n")
    user.click(user.panels.inspector.more)
    assert set(keys_in_sight(user)) - set(plain) == {"water_loss_t_h"}
    assert "Water lost\nt/h" in columns_in_sight(user, "Process units")
    user.select("PU2")
    assert keys_in_sight(user) == plain
    user.click(user.panels.data.more)
    assert len(columns_in_sight(user, "Process units")) == len(plain) + 3


def test_a_block_is_pasted_into_the_cells_in_sight_unless_its_headers_name_others(user):
    user.click_cell("Process units", 0, 0)
    user.paste("Washer\t\t60\t2")
    user.click_cell("Process units", 1, 0)
    user.paste("Name\tWater lost t/h\tTemperature °C\nTower\t30\t10 to 35")
    washer, tower = user.project.processes
    assert (washer.load_kg_h, washer.min_temperature_c) == ({"A": 2}, None)
    assert (tower.water_loss_t_h, tower.min_temperature_c, tower.max_temperature_c) == (30, 10, 35)


def test_new_figures_are_shown_and_typed_in_the_display_units(user):
    units = {"flow": "kg/s", "temperature": "°F", "power": "MW", "currency": "€"}
    stream = HeatStream(name="Flue", inlet_c=150, outlet_c=50)
    user.open(edits.add_element(salty_works(), stream).changed(display_units=units))
    user.select("Cooling tower")
    fill(user, "Cooling tower", temperature_c="50-95", water_loss_t_h="5")
    tower = user.project.element("Cooling tower")
    assert (tower.temperature_c, tower.min_temperature_c, tower.max_temperature_c) == (None, 10, 35)
    assert tower.water_loss_t_h == 18
    fill(user, "Cooling tower", min_temperature_c="104")
    fault = user.panels.inspector.row("Cooling tower", "min_temperature_c").fault
    assert fault.text() == "104 °F is above the maximum temperature, 95 °F."
    assert "Load fee COD\n€/kg" in columns_in_sight(user, "Discharge")
    user.select("Flue")
    user.click(user.panels.inspector.more)
    fill(user, "Flue", cp="0.01", film_kw_m2_k="50 W/m2K")
    flue = user.project.element("Flue")
    assert (flue.duty_kw, flue.film_kw_m2_k, flue.kind) == (pytest.approx(0.01e3 * 180), 0.05, "hot")


@pytest.mark.parametrize(
    ("name", "sheet", "typed", "key", "words"),
    [
        ("Washer", "Process units", {"water_loss_t_h": "70"}, "water_loss_t_h", "not below the maximum flow"),
        ("Washer", "Process units", {"temperature_c": "70-50"}, "min_temperature_c", "above the maximum"),
        ("Waste heat", "Heat streams", {"outlet_c": "120"}, "outlet_c", "cannot warm up"),
    ],
)
def test_a_value_that_does_not_fit_gets_its_message_at_the_field(user, name, sheet, typed, key, words):
    user.open(salty_works())
    user.choose("Insert", "Ready unit", "Waste heat")
    user.select(name)
    fill(user, name, **typed)
    row = user.panels.inspector.row(name, key)
    assert row.fault.isVisible() and words in row.fault.text()
    user.turn_to(user.panels.data.tabs, sheet)
    model = user.panels.data.view.sheet
    cells = (model.index(r, c) for r in range(model.rowCount()) for c in range(model.columnCount()))
    (cell,) = (cell for cell in cells if words in (cell.data(Qt.ItemDataRole.ToolTipRole) or ""))
    assert model.field(cell).key == key and cell.data(Qt.ItemDataRole.BackgroundRole)
    user.press("Ctrl+Z")
    assert not row.fault.isVisible()


def test_typical_figures_are_marked_until_they_are_changed_or_confirmed(user):
    def in_italics():
        return {row.field.key for row in user.panels.inspector.rows if row.editor.font().italic()}

    drop_ready(user, "Boiler feed", 100, 100)
    assert in_italics() == {"max_temperature_c", "flow_t_h", "max_inlet_ppm.TDS"}
    fill(user, "Boiler feed", flow_t_h="12")
    assert in_italics() == {"max_temperature_c", "max_inlet_ppm.TDS"}
    user.click(user.panels.inspector.confirm)
    assert not in_italics() and not user.panels.inspector.confirm.isVisible()
    user.choose("Edit", "Undo")
    assert len(in_italics()) == 2


def test_a_reject_is_forbidden_by_a_drag_a_menu_or_a_tick_and_copied_with_its_unit(user):
    user.open(salty_works())
    user.click(user.area.tools.buttons["Forbid"])
    tag = user.canvas.scene().rejects[f"{RO}.reject"].center().toPoint()
    user.drag(user.canvas, tag, user.place_of("Sewer"))
    menu = user.right_click(user.canvas, user.place_of(RO))
    user.choose("Forbid or allow its reject", f"Forbid {RO}.reject → Washer", menu=menu)
    user.click_cell("Forbidden", list(user.project.outlets).index(f"{RO}.reject"), 2)
    user.press("Space")
    assert user.project.rules.forbidden == tuple((f"{RO}.reject", to) for to in ("Sewer", "Washer", "Press"))
    user.select(RO)
    user.select("Sewer", Qt.KeyboardModifier.ControlModifier)
    user.press("Ctrl+C", "Ctrl+V")
    assert user.project.rules.forbidden[3:] == ((f"{RO}2.reject", "Sewer2"),)


def test_a_utility_is_added_limited_priced_and_removed_in_its_table(user):
    assert len(columns_in_sight(user, "Utilities")) == 6
    user.click(user.panels.data.more)
    user.click_cell("Utilities", 2, 0)
    user.paste("Brine\tcold\t-10\t-5\t400\t0.8\t2 MW\t0.1\t\t1500")
    (brine,) = user.project.economics.more_utilities
    assert (brine.kind, brine.inlet_c, brine.max_kw, brine.co2_kg_per_kwh) == ("cold", -10, 2000, 0.1)
    assert brine.exchanger == user.project.economics.exchanger.changed(area_cost_per_y=1500)
    user.click_cell("Utilities", 2, 9)
    user.press("Del")
    assert user.project.economics.more_utilities[0].exchanger is None
    user.click_cell("Utilities", 0, 0)
    user.press("Del")
    assert "maximum duty to 0" in user.message
    user.click_cell("Utilities", 2, 0)
    user.press("Del")
    assert user.project.economics.more_utilities == ()


def test_a_utility_is_added_in_the_sites_form_and_its_fault_leads_there(user):
    user.click(user.panels.inspector.more)
    user.enter("economics", "add_utility", "Low steam\n")
    user.enter("economics", "more_utilities.Low steam.outlet_c", "150\n")
    user.press("Alt+1")
    (problem,) = (p for p in user.window.workspace.diagnosis.problems if p.place == "economics")
    user.panels.reveal(problem)
    row = user.panels.inspector.row(problem.place, problem.key)
    assert row.editor.hasFocus() and "cannot warm up" in row.fault.text()


def test_the_kraft_mill_opens_with_every_element_named_and_every_table_in_reach(launch):
    user = launch()
    user.click_button(user.window.start_screen, "Kraft mill")
    user.settle()
    assert "doi:10.1016/j.compchemeng.2016.11.043" in user.project.notes
    assert set(user.canvas.scene().names) == set(edits.element_names(user.project))
    tabs = user.panels.data.tabs
    assert tabs.rect().contains(tabs.tabRect(tabs.count() - 1))


def test_a_pinch_table_adds_its_streams_to_the_open_site(user):
    user.open(example("1", heat_exchange="same_site"))
    table = user.folder / "streams.csv"
    for rows, changes_the_rule in (("Flue,140,70,500\nPU1,20,60,80", True), ("Flue,140,70,700", False)):
        table.write_text(f"Stream,Ts (°C),Tt (°C),Duty (kW)\n{rows}\n", "utf-8")
        user.will_answer(table, "Import", "Add")
        user.choose("File", "Import")
        assert ("same_plant" in user.message) == changes_the_rule
    assert [(s.name, s.duty_kw) for s in user.project.heat_streams] == [("Flue", 700), ("PU5", 80)]
    assert user.project.rules.heat_exchange == "same_plant"
    assert user.project.processes == example("1").processes

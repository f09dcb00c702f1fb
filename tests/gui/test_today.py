import re

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from tests.gui.draughtsman import Draughtsman
from tests.support import example, kilowatts, retrofit_example, small_site, unit
from wnstudio.files.project_file import read_project
from wnstudio.network.once_through import freshwater_to_every_unit

FLUE = {"name": "Flue", "kind": "hot", "inlet_c": 150, "outlet_c": 90, "duty_kw": 500, "film_kw_m2_k": 0.1}
TODAY_T_H = {"Rinse": 30, "Washer": 40, "Scrubber": 40, "Floor wash": 10}
# Water at 0.4 and a fee of 0.2 for 8,000 h; pumping at 0.3 for each metre and kg/s, there and back.
TODAY_RUNNING = 120 * 0.6 * 8000 + 0.3 / 3.6 * (30 * 480 + 40 * 600 + 40 * 1000 + 10 * 760)


def at_today(user, project):
    user.open(project)
    return Draughtsman(user, user.area.today)


def test_todays_network_is_drawn_and_solved_and_the_report_gives_the_payback(user):
    hand = at_today(user, retrofit_example().changed(existing=None))
    for name, flow in TODAY_T_H.items():
        hand.lay("FW", name, flow)
        hand.lay(name, "WW")
    assert hand.flows == {pipe.ends: pipe.flow_t_h for pipe in retrofit_example().existing.pipes}
    assert f"{TODAY_RUNNING:,.0f}" in hand.verdict

    user.press("F5")
    user.wait(lambda: user.document.design and user.document.design.running_cost < 0.7 * TODAY_RUNNING)
    user.press("Esc")
    user.wait(lambda: not user.solver.is_running)
    design = user.document.design
    years = design.investment / (TODAY_RUNNING - design.running_cost)
    front_page = PdfReader(user.export("PDF", "report.pdf")).pages[0].extract_text()
    stated = re.search(r"Payback\s+([0-9.]+)\s+years", front_page)
    assert float(stated[1]) == pytest.approx(years, abs=0.005 if years < 0.95 else 0.05)

    user.will_answer(user.folder / "mine.wns")
    user.press("Ctrl+Shift+S")
    assert read_project(user.folder / "mine.wns").project.existing == hand.network


def test_pasted_flows_show_their_imbalance_and_are_balanced_in_one_step(user):
    hand = at_today(user, small_site())
    user.click(hand.surface, hand.surface.rect().bottomRight() * 0.98)
    user.paste("From\tTo\tFlow (t/h)\nFW\tRinse\t24\nRinse\tWash\t21\nWash\tWW\t21\n")
    metered = dict(hand.flows)
    assert re.search(r"Rinse\s+3.00 t/h missing", hand.verdict)
    assert "Rinse" in hand.marked()
    assert "$" not in hand.verdict

    user.click_button(hand.page, "Use the nearest balanced flows")
    assert list(hand.flows.values()) == pytest.approx([22, 22, 22])
    assert f"{22 * 8000:,}" in hand.verdict
    assert not hand.marked()
    hand.press("Ctrl+Z")
    assert hand.flows == metered


def test_a_faulty_table_is_refused_by_its_cells_and_a_good_file_is_imported(user):
    hand = at_today(user, retrofit_example())
    (path := user.folder / "flows.csv").write_text("From;To;Flow\nFW;Rinze;30\nRinse;WW;x\n")
    user.will_answer(path, "OK")
    user.click_button(hand.page, "Import flows")
    assert all(part in user.dialogs_read[-1] for part in ("cell B2", "“Rinse”", "cell C3"))
    assert user.project == retrofit_example()

    path.write_text("From;To;Flow\nFW;Rinse;30,5\nRinse;WW;30,5\n")
    user.will_answer(path)
    user.choose("Network", "Today's network", "Import flows")
    assert hand.flows == {("FW", "Rinse"): 30.5, ("Rinse", "WW"): 30.5}
    assert "Washer gets no water" in hand.verdict


def test_one_click_gives_freshwater_to_every_unit_with_areas_that_follow_until_typed(user):
    hand = at_today(user, example("1"))
    QTimer.singleShot(0, lambda: user.choose("Freshwater", menu=QApplication.activePopupWidget()))
    user.click_button(hand.page, "Start from")
    user.settle()  # the menu may open without blocking
    heat_kw = sum(kilowatts(*each) for each in ((20, 20), (50, 80), (37.5, 55), (5, 30)))
    cooling_kw = heat_kw - kilowatts(112.5, 10)
    assert f"{112.5 * 0.375 * 8000 + 377 * heat_kw + 189 * cooling_kw:,.0f}" in hand.verdict
    assert "meets every limit" in hand.verdict

    area = hand.cell(hand.page.tables.equipment, "H1", "Area")
    needed = kilowatts(20, 20) / (0.5 * (100 * 80 * 90) ** (1 / 3))
    assert float(area.data()) == pytest.approx(needed, rel=1e-3)
    hand.type(8)
    assert hand.network.pieces()["H1"].area_m2 == 8
    assert "H1" in hand.marked()

    hand.cell(hand.page.tables.pipes, ("FW", "H1"), "Capacity")
    hand.type(15)
    assert "5.00 t/h" in hand.marked()["FW", "H1"]


def test_metered_flows_get_the_duties_that_their_temperatures_need(user):
    hand = at_today(user, small_site(processes=[unit("Rinse", 2, 0, 100, temperature_c=60)]))
    hand.lay("FW", "Rinse", 20)
    hand.lay("Rinse", "WW")
    assert re.search(r"A heater at Rinse\s+none\s+933.3 kW", hand.verdict)
    user.click_button(hand.page, "Use the duties that the temperatures need")
    assert f"{20 * 8000 + 377 * kilowatts(20, 40):,.0f}" in hand.verdict
    assert not hand.marked()


def test_a_pipe_to_nowhere_in_a_file_is_named_and_can_be_deleted(user):
    pipes = [{"from": "FW", "to": target, "flow_t_h": 0} for target in ("Rinse", "Dryer")]
    user.open(small_site(existing={"pipes": pipes}))
    user.press("F5")
    assert user.area.tabs.currentWidget() is user.area.today
    hand = Draughtsman(user, user.area.today)
    assert 'nothing is named "Dryer"' in hand.verdict
    hand.cell(hand.page.tables.pipes, ("FW", "Dryer"), "No.")
    hand.press("Del")
    assert not user.window.workspace.diagnosis.problems


def test_a_broken_limit_is_listed_with_its_size(user):
    project = small_site()
    hand = at_today(user, project.changed(existing=freshwater_to_every_unit(project)))
    for ends in (("FW", "Rinse"), ("Rinse", "WW")):
        hand.click(hand.on_pipe(*ends))
        hand.press("Return")
        hand.type(16)
    assert re.search(r"Rinse outlet has 125.* ppm of A.* 25.0 ppm", hand.verdict)
    assert hand.page.tables.pipes.sheet.index(1, 6).data() == "125.0"


def test_an_exchanger_is_dropped_on_a_heat_stream_and_on_water(user):
    project = small_site(heat_streams=[FLUE])
    hand = at_today(user, project.changed(existing=freshwater_to_every_unit(small_site())))
    hand.drop("exchanger", hand.on_pipe("FW", "Rinse"))
    assert not hand.network.exchangers
    hand.click(hand.symbol("Flue"))
    hand.type(200)
    assert {("Flue", "E1.hot"), ("E1.hot", "Flue"), ("FW", "E1.cold")} <= hand.network.links().keys()
    hand.drop("cooler", hand.on_pipe("E1.hot", "Flue"))
    hand.type(300)
    assert hand.page.appraisal.figures.stream_states["C1"].inlet_c == pytest.approx(126)
    hand.drop("heater", hand.on_pipe("Flue", "E1.hot"))
    assert "can only be cooled" in user.message


def test_a_design_becomes_todays_network_with_its_areas(user, solved):
    user.open(solved.project, solved)
    user.choose("Network", "Today's network", "Start from", "The solver's design")
    hand = Draughtsman(user, user.area.today)
    assert f"{solved.best.running_cost:,.0f}" in hand.verdict
    areas = {transfer.name: transfer.area_m2 for transfer in solved.best.heat_transfers}
    assert hand.network.exchangers[0].area_m2 == pytest.approx(areas["E1"])
    user.choose("Network", "Today's network", "Remove")
    assert user.project == solved.project

import threading

import pytest
from pypdf import PdfReader

from tests.gui.draughtsman import Draughtsman
from tests.support import kilowatts, small_site, unit
from wnstudio.files.project_file import read_project
from wnstudio.network.design import Design, Pipe
from wnstudio.network.once_through import freshwater_to_every_unit
from wnstudio.network.result import Result
from wnstudio.network.verifier import verify
from wnstudio.project import edits, network_edits
from wnstudio.project.site import Site
from wnstudio.solver.local.descent import Descent

PER_T_H = 8000
"""What a t/h of freshwater costs a year on the small site."""


@pytest.fixture
def hand(user):
    """At a copy of a solved design with no reuse: Rinse takes 20 t/h of freshwater, and Wash 15."""
    flows = {("FW", "Rinse"): 20, ("Rinse", "WW"): 20, ("FW", "Wash"): 15, ("Wash", "WW"): 15}
    design = Design(tuple(Pipe(*ends, flow) for ends, flow in flows.items()))
    project = small_site()
    user.open(project, Result(project, "solved", (verify(Site.of(project), design),)))
    user.press("Ctrl+2")
    user.click_button(user.area, "Edit this design")
    return Draughtsman(user, user.area.designs)


def at_a_design_of(user, project):
    design = network_edits.new_design(project, freshwater_to_every_unit(project))
    user.open(network_edits.with_network(project, design))
    return Draughtsman(user, user.area.designs)


def test_a_new_pipe_is_optimised_and_is_one_undo_step(user, hand):
    before, steps, solvers = user.project, user.document.history.count(), user.document.result
    hand.lay("Rinse", "Wash")
    assert f"{20 * PER_T_H:,}" in hand.verdict
    assert f"After the last change: {15 * PER_T_H:,} $/yr less" in hand.verdict
    assert hand.flows["Rinse", "Wash"] == pytest.approx(20)
    assert "at no cost" in hand.verdict
    assert user.document.history.count() == steps + 1
    assert (user.document.result, user.document.is_stale) == (solvers, False)

    after = user.project
    hand.press("Ctrl+Z")
    assert user.project == before
    assert f"{15 * PER_T_H:,} $/yr more" in hand.verdict
    hand.press("Ctrl+Y")
    assert user.project == after


def test_a_typed_flow_is_held_until_it_is_let_go(hand):
    hand.lay("Rinse", "Wash")
    hand.cell(hand.page.tables.pipes, ("Rinse", "Wash"), "Flow")
    hand.type(8)
    # Wash then passes 6,000 g/h and 8 t/h of 100 ppm at 400 ppm.
    assert hand.flows["Rinse", "Wash"] == 8
    assert hand.flows["FW", "Wash"] == pytest.approx((6000 + 8 * 100) / 400 - 8, rel=1e-4)
    hand.cell(hand.page.tables.pipes, ("Rinse", "Wash"), "Flow")
    hand.press("Del")
    assert hand.flows["Rinse", "Wash"] == pytest.approx(20)


def test_a_structure_that_fails_stays_marked_and_is_not_exported(user, hand):
    hand.lay("Wash", "Rinse")
    hand.click(hand.on_pipe("FW", "Rinse"))
    hand.press("Del")
    assert ("FW", "Rinse") not in hand.flows
    assert "does not work" in hand.verdict
    assert "$" not in hand.verdict
    assert "off by" in hand.marked()["Rinse"]
    assert "Not verified" in hand.view.network_scene.view.options.remark
    exports = user.window.menus.exports
    assert not any(action.isEnabled() for action in (exports.pdf, exports.workbook, exports.svg, exports.png))

    user.press("Ctrl+S")
    saved = read_project(user.folder / "site.wns")
    assert saved.project.my_designs == (hand.network,)
    assert [design.total_annual_cost for design in saved.result.designs] == [35 * PER_T_H]


def test_a_pipe_is_reconnected_by_either_end(hand):
    for pipe, end, to in ((("Rinse", "WW"), "in", "Wash"), (("FW", "Wash"), "out", "Wash")):
        hand.click(hand.on_pipe(*pipe))
        hand.drag(hand.view.ports().grips(pipe)[end].toPoint(), hand.symbol(to))
    assert hand.flows.keys() == {("FW", "Rinse"), ("Rinse", "Wash"), ("Wash", "Wash"), ("Wash", "WW")}
    assert f"{20 * PER_T_H:,}" in hand.verdict


def test_an_exchanger_recovers_heat_keeps_a_typed_duty_and_moves_to_another_unit(user):
    units = [unit("Rinse", 2, 0, 100, temperature_c=80), unit("Wash", 6, 100, 400)]
    hand = at_a_design_of(user, small_site(processes=units))
    hand.drop("exchanger", hand.on_pipe("FW", "H1"))
    hand.click(hand.on_pipe("Rinse", "WW"))
    assert ("Rinse", "E1.hot") in hand.flows
    assert "less" in hand.verdict

    hand.cell(hand.page.tables.equipment, "E1", "Duty")
    hand.type(500)
    duties = {name: piece.duty_kw for name, piece in hand.network.pieces().items()}
    assert duties == pytest.approx({"E1": 500, "H1": kilowatts(20, 60) - 500}, rel=1e-4)

    steps = user.document.history.count()
    hand.drag(hand.symbol("H1"), hand.symbol("Wash"))
    assert (hand.network.heaters[0].at, user.document.history.count()) == ("Wash", steps + 1)
    user.choose("Delete", menu=user.right_click(hand.surface, hand.symbol("E1.cold")))
    hand.look()
    assert hand.network.heaters[0].duty_kw == pytest.approx(kilowatts(20, 60), rel=1e-4)


def test_designs_are_named_compared_and_exported(user, hand):
    hand.lay("Rinse", "Wash")
    user.will_answer(lambda dialog: user.fill_dialog(dialog, "<b>Reuse & save"))
    user.choose("Network", "Rename this design")
    user.press("Ctrl+E")
    hand.look()
    user.turn_to(hand.page.tables.tabBar(), "Comparison")
    wanted = {"<b>Reuse & save": 20 * PER_T_H, "My design 1": 35 * PER_T_H, "Solver's design 1": 35 * PER_T_H}
    table = hand.page.comparison
    user.wait(lambda: {row[0]: row[2] for row in table.figures.table.rows} == pytest.approx(wanted))

    user.click(table.viewport(), table.visualRect(table.figures.index(0, 0)).center())
    hand.look()
    text = " ".join(PdfReader(user.export("PDF", "mine.pdf")).pages[0].extract_text().split())
    for part in (f"{20 * PER_T_H:,}", "<b>Reuse & save", "drawn by hand"):
        assert part in text


@pytest.mark.parametrize("works", [True, False])
def test_solve_starts_from_a_design_and_leaves_it_as_it_is(user, hand, works):
    if not works:
        hand.click(hand.on_pipe("FW", "Rinse"))
        hand.press("Del")
    designs = user.project.my_designs
    user.click_button(hand.page, "Solve from this")
    user.wait(lambda: user.document.design.total_annual_cost < 20.01 * PER_T_H)
    user.press("Esc")
    user.wait(lambda: not user.solver.is_running)
    assert user.project.my_designs == designs


def test_a_design_is_run_under_each_scenario_with_the_pipes_that_it_has(user):
    loads = {"Lighter": 1, "Heavier": 3}
    path = ("processes", "Rinse", "load_kg_h", "A")
    scenarios = [{"name": name, "changes": [{"path": path, "value": kg_h}]} for name, kg_h in loads.items()]
    hand = at_a_design_of(user, small_site(scenarios=scenarios))
    user.click_button(hand.page, "Does it still work?")
    user.wait(lambda: user.document.studies and user.document.studies[0].is_finished)
    base, lighter, heavier = user.area.studies.study.cases
    assert [case.best.running_cost for case in (base, lighter)] == pytest.approx(
        [35 * PER_T_H, 25 * PER_T_H], rel=1e-4
    )
    assert heavier.best is None
    assert "Rinse" in " ".join(heavier.result.reasons)
    assert "My design 1" in user.area.studies.chooser.currentText()


def test_an_outdated_design_is_copied_without_the_units_that_are_gone(user, solved):
    user.open(edits.remove_elements(solved.project, {"PU4"}), solved)
    user.press("Ctrl+E")
    hand = Draughtsman(user, user.area.designs)
    assert "PU4" not in hand.network.model_dump_json()
    assert {"H1", "H2", "E1"} <= hand.network.pieces().keys()


def test_a_design_follows_the_data_without_a_step_of_its_own(user):
    hand = at_a_design_of(user, small_site())
    user.press("Ctrl+1")
    user.click_cell("Process units", 0, 0)
    user.type("Cold rinse\n")
    user.select("Cold rinse")
    user.enter("Cold rinse", "load_kg_h.A", "3\n")
    user.press("Ctrl+Shift+E")
    assert f"{45 * PER_T_H:,}" in hand.verdict
    assert (hand.flows["FW", "Cold rinse"], user.document.history.count()) == (pytest.approx(30), 2)


@pytest.fixture
def slow_descents(monkeypatch):
    """While `slow` is set, a descent ends only by being stopped. `stopped` counts those that were."""
    slow, stopped, run = threading.Event(), [], Descent.run

    def held_up(descent, effort):
        if slow.is_set():
            slow.clear()
            stopped.append(effort.stop.wait(60))
        return run(descent, effort)

    monkeypatch.setattr(Descent, "run", held_up)
    return slow, stopped


def begin_a_slow_optimisation(user, hand, slow):
    hand.lay("Rinse", "Wash")
    slow.set()
    user.document.try_edit("double a load", lambda p: edits.change_element(p, "Rinse", load_kg_h={"A": 4}))
    user.wait(lambda: not slow.is_set())


def test_stop_ends_an_optimisation_and_a_button_takes_it_up_again(user, hand, slow_descents):
    slow, stopped = slow_descents
    begin_a_slow_optimisation(user, hand, slow)
    user.press("Esc")
    user.wait(lambda: stopped and "Stopped" in hand.page.verdict.toPlainText())
    assert stopped == [True] and hand.page.verified() is None
    assert not user.window.menus.solving.stop.isEnabled()
    user.click_button(hand.page, "Optimise the flows and duties")
    # Rinse now needs 4 kg/h over 100 ppm, and Wash runs on its water.
    assert f"{40 * PER_T_H:,}" in hand.verdict


def test_an_undo_does_not_wait_for_the_optimisation_that_it_overtakes(user, hand, slow_descents):
    slow, stopped = slow_descents
    begin_a_slow_optimisation(user, hand, slow)
    hand.press("Ctrl+Z")
    user.wait(lambda: stopped)
    assert stopped == [True] and f"{20 * PER_T_H:,}" in hand.verdict

from pypdf import PdfReader

from tests.report.test_pdf import all_words
from tests.support import example
from wnstudio.files.project_file import read_project

LEAST_FRESHWATER_T_H = 90


def test_example_1_from_an_empty_canvas_to_the_pdf(user):
    user.draw_plant((150, 40), (500, 300))
    user.drop("Source", 50, 150)
    user.enter("FW", "temperature_c", "20\n0.375\n")
    units = {
        (200, 100): "40 2 0 100",
        (350, 100): "100 5 50 100",
        (200, 250): "75 30 50 800",
        (400, 250): "50 4 400 800",
    }
    for position, data in units.items():
        user.drop("Process unit", *position)
        user.press("Return")
        user.type(data.replace(" ", "\t") + "\n")
    user.drop("Discharge", 600, 150)
    user.enter("WW", "temperature_c", "30\n")

    rows = ("360 330 270 280 300", "130 190 280 620", "60 150 470", "90 420", "330")
    for row, metres in enumerate(rows):
        user.click_cell("Distances", row, row + 1)
        user.type(metres.replace(" ", "\t") + "\n")
    user.click(user.canvas, user.pixel(20, 20))
    user.enter("rules", "min_approach_k", "1\n")
    user.press("Tab", "Tab", "Down", "Tab", "Tab", "Tab", "Space")
    user.enter("economics", "piping.connection_cost_per_y", "0\n")

    user.select("PU1")
    user.press("F5")
    assert user.solver.is_running and not user.document.selection.keys
    user.wait(lambda: user.document.design and user.document.design.total_annual_cost < 1.1e6)
    assert "Best so far" in user.window.status.label.text()
    user.press("Esc")
    user.wait(lambda: not user.solver.is_running)

    result = user.document.result
    assert result.is_current_for(example("1"))
    assert result.best.freshwater_t_h > LEAST_FRESHWATER_T_H - 0.01
    cost = f"{result.best.total_annual_cost:,.0f}"
    flowsheet = user.area.flowsheet
    user.wait(lambda: flowsheet.scene and flowsheet.scene.view.subject.figures is result.best)
    user.wait(lambda: cost in user.panels.summary.page.toPlainText())

    assert f"Total annual cost {cost} " in all_words(PdfReader(user.export("PDF", "report.pdf")))

    user.will_answer(user.folder / "mine.wns")
    user.press("Ctrl+S")
    saved = read_project(user.folder / "mine.wns")
    assert saved.project == user.project
    assert f"{saved.result.best.total_annual_cost:,.0f}" == cost

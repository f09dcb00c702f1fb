import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialog, QPushButton, QVBoxLayout

from tests.drawing import dairy
from tests.report.test_pdf import bookmarks, words
from wnstudio.gui.studies.scenario_dialog import ScenarioDialog
from wnstudio.gui.widgets.banner import Banner
from wnstudio.network.result import ProvenTargets


def tick(user, box):
    user.click(box, QPoint(8, box.height() // 2))


@pytest.mark.slow
def test_the_dialog_sets_sections_paper_and_title_block_and_remembers_them(user, solved):
    user.open(solved.project, solved)
    logo = QImage(60, 20, QImage.Format.Format_RGB32)
    logo.fill("green")
    logo.save(str(user.folder / "logo.png"))

    def choose(dialog):
        assert not dialog.boxes["studies"].isEnabled()
        for box in dialog.boxes.values():
            if box.isChecked():
                tick(user, box)
        user.click_button(dialog, "Export…")
        assert "at least one section" in dialog.complaint.label.text()
        tick(user, dialog.boxes["summary"])
        tick(user, dialog.boxes["costs"])
        user.click(dialog.entries["client"])
        user.type("Acme\tA. Smith\t1 May\tB\tnowhere.png\n")
        assert "nowhere.png cannot be read" in dialog.complaint.label.text()
        user.will_answer(user.folder / "logo.png", user.folder / "report.pdf")
        user.click_button(dialog, "Choose…")
        dialog.activateWindow()
        user.wait(dialog.isActiveWindow)
        dialog.paper.setFocus()
        user.press("Home", "Down")
        user.click_button(dialog, "Export…")

    user.will_answer(choose)
    user.choose("File", "Export", "PDF")
    user.wait(lambda: user.message.startswith("Wrote"))
    pdf = PdfReader(user.folder / "report.pdf")
    assert list(bookmarks(pdf)) == ["Summary", "Costs and savings"]
    assert all(text in words(pdf.pages[0]) for text in ("Acme", "A. Smith", "1 May"))
    assert (round(pdf.pages[0].mediabox.width), len(pdf.pages[0].images)) == (1191, 1)

    seen = []

    def look(dialog):
        seen.append((dialog.sections, dialog.title_block.client, dialog.title_block.author))
        user.press("Esc")

    for name in ("site.wns", "another.wns"):
        user.open(solved.project, solved, name)
        user.will_answer(look)
        user.choose("File", "Export", "PDF")
    assert seen == [(("summary", "costs"), client, "A. Smith") for client in ("Acme", "")]


def test_the_result_panel_sets_a_retrofit_beside_today_and_the_targets(user):
    result = dairy.retrofit(
        proven=ProvenTargets(39, 100, 0), lower_bound=9e5, history=((12, 1e6),), seconds_since_improvement=48
    )
    user.open(result.project, result)
    user.press("Ctrl+5")
    page = user.panels.summary.page
    user.wait(lambda: "Payback" in page.toPlainText())
    text = " ".join(page.toPlainText().split())
    for words_ in (
        "Saving on today 434,400 $/yr",
        f"Payback {result.best.investment / 434_400:.2f} years",
        "Design Today Target",
        "Hot utility, kW 467 2,167 100",
        "CO₂, t/yr 747 3,467",
        "last improved 48 s before its end",
        "Today's faults",
    ):
        assert words_ in text
    assert page.horizontalScrollBar().maximum() == 0


def test_a_site_without_water_opens_on_a_plot_that_it_has(user):
    result = dairy.heat_alone()
    user.open(result.project, result)
    plots = user.area.plots
    user.area.show_page(plots)
    user.wait(lambda: plots.plots)
    assert list(plots.plots) == ["Grid diagram"] and not plots.tabs.isTabVisible(0)


def test_a_banner_leaves_enter_to_its_dialog(qtbot):
    qtbot.addWidget(dialog := QDialog())
    layout, pressed = QVBoxLayout(dialog), QPushButton("OK")
    for widget in (Banner(), pressed):
        layout.addWidget(widget)
    dialog.show()
    assert [button for button in dialog.findChildren(QPushButton) if button.isDefault()] == [pressed]


def test_enter_does_not_discard_the_scenarios(user):
    dialog = ScenarioDialog(user.document, user.window)
    dialog.show()
    assert not any(button.isDefault() for button in dialog.findChildren(QPushButton))
    dialog.hide()

from dataclasses import replace

import openpyxl
import pytest
from pypdf import PdfReader

from tests import studies
from tests.report.test_pdf import all_words, smallest_text_pt
from tests.report.test_workbook import column
from tests.studies import ODD_NAME, solved
from wnstudio.project.units import DisplayUnits
from wnstudio.report.pdf import write_pdf, write_studies_pdf
from wnstudio.report.workbook import write_studies_workbook

pytestmark = pytest.mark.usefixtures("qapp")
KINDS = ("scenarios", "interplant", "sweep", "water")


def test_the_report_holds_each_current_study_and_no_stale_one(tmp_path):
    result = replace(solved("scenarios").cases[0].result, project=studies.with_scenarios())
    write_pdf(tmp_path / "report.pdf", result, studies=[solved(kind) for kind in KINDS])
    pdf = PdfReader(tmp_path / "report.pdf")
    text = all_words(pdf)
    for kind in KINDS[:3]:
        assert all(f"{case.cost:,.0f}" in text for case in solved(kind).cases if case.best)
    for words in (ODD_NAME, "8,000 $/yr (22.2%) less", "Wash accepts 0 ppm", "Marked in green"):
        assert words in text
    assert "Water against cost" not in text
    assert smallest_text_pt(pdf.pages) >= 7


def test_a_project_with_no_result_has_a_report_of_its_studies(tmp_path):
    write_studies_pdf(tmp_path / "report.pdf", studies.with_treatment(), [solved("water")])
    assert "from 35.00 t/h to the minimum found, 20.00 t/h" in all_words(PdfReader(tmp_path / "report.pdf"))


def test_the_workbook_has_the_figures_in_the_users_units(tmp_path):
    project = studies.with_scenarios().changed(display_units=DisplayUnits(flow="kg/s"))
    write_studies_workbook(tmp_path / "book.xlsx", project, [solved(kind) for kind in KINDS])
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    cases, water = book["Study 1 Cases"], book["Study 2 Water given and taken"]
    assert column(cases, "Total cost ($/yr)") == pytest.approx([c.cost for c in solved("scenarios").cases])
    assert (cases["A7"].value, cases["A7"].data_type) == (ODD_NAME, "s")
    assert column(water, "Plant")[2:4] == ["North", "South"]
    passed = solved("interplant").cases[1].best.states["Wash"].flow_t_h / 3.6
    assert column(water, "Gives to other plants (kg/s)")[:4] == pytest.approx([0, 0, passed, 0], abs=1e-3)
    assert column(water, "Takes from other plants (kg/s)")[:4] == pytest.approx([0, 0, 0, passed], abs=1e-3)
    assert column(book["Study 3 Cases"], "Network")[:4] == ["N1", None, "N2", None]


def test_simplicity_against_cost_has_its_finding_table_and_flowsheets(tmp_path):
    project, study = studies.three_units(), solved("simplicity")
    write_studies_pdf(tmp_path / "report.pdf", project, [study])
    text = all_words(PdfReader(tmp_path / "report.pdf"))
    assert "The simplest found, with 4 pipes and 0 exchangers, costs 40,000 $/yr (55.6%) more." in text
    assert "Network N2: 4 pipes and 0 exchangers" in text
    write_studies_workbook(tmp_path / "book.xlsx", project, [study])
    cases = openpyxl.load_workbook(tmp_path / "book.xlsx")["Study 1 Cases"]
    assert column(cases, "Cost of a part saved ($/yr)") == [None, pytest.approx(40_000, rel=1e-4)]

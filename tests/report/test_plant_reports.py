"""Reports of real plants and of retrofits, and how full their pages are."""

import re
from functools import partial

import pytest
from PySide6.QtCore import QSizeF

from tests.drawing import cases, dairy
from tests.random_plants import plant_around_a_design
from tests.report.test_pdf import all_words, bookmarks, report, section_words, smallest_text_pt, words
from tests.report.test_site_plans import many_small_plants, shipped_mill
from tests.report.test_workbook import column, workbook
from wnstudio.drawing.sheets import flowsheet_sheets
from wnstudio.drawing.tables import Column, Table
from wnstudio.drawing.tables.pipes import key_table
from wnstudio.files.project_file import read_project
from wnstudio.network.result import ProvenTargets
from wnstudio.network.stream_numbers import stream_numbers
from wnstudio.report.drawing_pages import drawing_part
from wnstudio.report.pages import Flow, paginated
from wnstudio.report.table_pages import tables_part

pytestmark = pytest.mark.usefixtures("qapp")


def stored(name):
    return read_project(cases.SOLVED / f"{name}.wns").result


def written_share(page):
    """Of twelve bands across the body of an A4 page, the share that hold any text."""
    bands = set()

    def visit(text, matrix, text_matrix, font, size):
        if text.strip():
            bands.add((matrix[3] * text_matrix[5] + matrix[5] - 31) // 43.2)

    page.extract_text(visitor_text=visit)
    return len(bands & set(range(12))) / 12


def test_page_1_of_a_retrofit_is_against_today(tmp_path):
    pdf = report(tmp_path, dairy.retrofit(proven=ProvenTargets(39, 100, 0)))
    front = words(pdf.pages[0])
    for expected in (
        "Investment 388,000 $",
        "Yearly saving 434,000 $/yr",
        "Payback 0.89 years Against today",
        "Hot utility 467 kW Saves 1,700 kW (78%) Today: 2,170 kW",
        "CO₂ 747 t/yr Saves 2,720 t/yr (78%) Today: 3,470 t/yr",
        "It has 1 fault",
        "New exchanger E1",
        "Total annual cost",
    ):
        assert expected in front
    assert "Sewer gets 9 kg/h" in section_words(pdf, "costs") and "Proven targets" in all_words(pdf)
    assert "Idle Heater H2" in section_words(pdf, "works")
    assert "Site plan" not in bookmarks(pdf), "with no distances, it would be the flowsheet again"


def test_a_site_of_heat_streams_has_its_curves_on_page_1_and_nowhere_else(tmp_path):
    pages = list(map(words, report(tmp_path, dairy.heat_alone()).pages))
    assert ["Grand composite curve" in page for page in pages] == [True] + [False] * (len(pages) - 1)
    assert "Freshwater" not in pages[0]


def test_the_workbook_of_a_retrofit(tmp_path):
    book = workbook(tmp_path, dairy.retrofit())
    assert column(book["Utilities"], "CO₂ (t/yr)")[-1] == pytest.approx(dairy.STEAM_KW * 8000 * 0.2 / 1000)
    assert column(book["Discharges"], "Fee ($/yr)")[-1] == pytest.approx(334_800)
    assert sum(column(book["Heat streams"], "Exchanged (kW)")) == pytest.approx(2500)
    assert {"List of works", "Today's faults", "Today's pipes", "Heat stream branches"} < set(book.sheetnames)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["works-7-valves", "example-2b", "kraft-mill", "kraft-mill as shipped"])
def test_a_report_is_short_and_no_page_is_mostly_empty(tmp_path, name):
    pdf = report(tmp_path, shipped_mill() if name.endswith("shipped") else stored(name))
    assert len(pdf.pages) <= (22 if name.startswith("kraft-mill") else 14)
    assert len({tuple(page.mediabox) for page in pdf.pages}) == 1
    assert min(map(written_share, pdf.pages)) >= 0.5
    assert smallest_text_pt(pdf.pages) >= 7


def test_a_site_at_one_temperature_says_so_once_and_has_no_figures_of_heat(tmp_path):
    result = many_small_plants()
    pdf = report(tmp_path, result, sections=["summary", "streams"])
    front, *tables = map(words, pdf.pages)
    assert "utility" not in front
    assert " ".join(tables).count("30.0") == 1 and "All water is at 30.0 °C." in " ".join(tables)


def test_page_1_says_why_it_has_no_co2_and_rounds_the_sankey(tmp_path):
    front = words(report(tmp_path, stored("kraft-mill"), sections=["summary"]).pages[0])
    assert "No CO₂ is stated, as no utility has a figure for it." in front
    assert "Pulp machine 2,400" in front and "2,398" not in front


def test_a_narrow_grand_composite_cuts_off_no_duty(tmp_path):
    text = all_words(report(tmp_path, dairy.retrofit(), sections=["curves"], paper="Letter"))
    assert all(label in text for label in ("Low steam 467 kW", "Cold utility 500 kW", "Hot utility not used"))


def test_a_short_table_is_not_divided():
    blank = Flow(QSizeF(1123, 794))
    for count in range(40, 80, 3):
        tables = [Table("Names", (Column("Name"),), (("x",),) * n, (None,) * n) for n in (count, 11)]
        flow = Flow(blank.size, kept_whole=0.2)
        tables_part(blank, tables[:1])(flow)
        before = sum(len(page.blocks) for page in flow.pages)
        tables_part(blank, tables[1:])(flow)
        assert sum(len(page.blocks) for page in flow.pages) == before + 1


def test_a_mostly_empty_last_page_takes_a_block_from_the_one_before():
    def block(share):
        def add(flow):
            room = flow.room(True, height := share * flow.body.height())
            flow.fill(room, room.top() + height)

        return add

    pages = paginated(QSizeF(1123, 794), [[block(0.6), block(0.3), block(0.3)]])
    assert [page.used for page in pages] == pytest.approx([0.6, 0.6])


def test_a_small_flowsheet_that_shares_its_page_with_nothing_takes_more_of_it():
    result, flow = cases.result_of(*plant_around_a_design(24)), Flow(QSizeF(1123, 794))
    cut = partial(flowsheet_sheets, result.project, result.best)
    part = drawing_part(flow, cut, key_table(result.project, result.best))
    part(flow)
    [alone] = paginated(flow.size, [[part]])
    assert flow.page.used < 0.5 < alone.used and alone.size == flow.size


def test_a_dense_flowsheet_has_its_stream_table_on_the_same_page(tmp_path):
    result = stored("works-7-valves")
    numbers, drawn = (
        stream_numbers(result.best.design),
        all_words(report(tmp_path, result, sections=["flowsheet"])),
    )
    tabled = {}
    for heads, flows in re.findall(r"Stream ([\d ]+) Flow \(t/h\) ([\d,. ]+)", drawn):
        tabled |= zip(map(int, heads.split()), flows.replace(",", "").split(), strict=True)
    expected = {numbers[s.source, s.target]: s.flow_t_h for s in result.best.streams}
    assert {n: float(flow) for n, flow in tabled.items()} == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_any_plant_has_a_report_and_a_workbook(tmp_path, seed):
    result = cases.result_of(*plant_around_a_design(seed))
    text = all_words(report(tmp_path, result))
    assert not re.search(r"\b(nan|inf)\b", text)
    assert all(element.name in text for element in result.project.elements)
    assert "Summary" in workbook(tmp_path, result).sheetnames

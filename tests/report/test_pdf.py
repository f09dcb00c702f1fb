import math
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace

import pytest
from pypdf import PdfReader
from PySide6.QtGui import QColor, QImage, QPalette

from tests.drawing import cases
from wnstudio.drawing.tables import Column, Table
from wnstudio.network.result import Baseline, Result
from wnstudio.network.stream_numbers import stream_numbers
from wnstudio.report.options import SECTIONS, USUAL_SECTIONS, TitleBlock
from wnstudio.report.pdf import write_pdf

pytestmark = pytest.mark.usefixtures("qapp")


def report(folder, result, **options):
    write_pdf(folder / "report.pdf", result, **options)
    return PdfReader(folder / "report.pdf")


def words(page):
    return " ".join(page.extract_text().split())


def all_words(pdf):
    return " ".join(map(words, pdf.pages))


def rounded(value):
    return f"{round(value, 2 - int(math.log10(value))):,.0f}"


def smallest_text_pt(pages):
    sizes = []

    def visit(text, matrix, text_matrix, font, size):
        if text.strip():
            sizes.append(size * math.hypot(*matrix[:2]) * math.hypot(*text_matrix[:2]))

    for page in pages:
        page.extract_text(visitor_text=visit)
    return min(sizes)


def bookmarks(pdf):
    return {
        item.title: pdf.get_destination_page_number(item)
        for item in pdf.outline
        if not isinstance(item, list)
    }


def section_words(pdf, key):
    """Of the pages that it touches."""
    starts = bookmarks(pdf)
    last = [*starts.values(), len(pdf.pages)][list(starts).index(SECTIONS[key]) + 1]
    return " ".join(map(words, pdf.pages[starts[SECTIONS[key]] : last + 1]))


@pytest.fixture(scope="module")
def example_3(qapp, tmp_path_factory):
    return report(tmp_path_factory.mktemp("pdf"), cases.solved("3"))


def test_the_figures_are_the_results(example_3):
    design, front, text = cases.solved("3").best, words(example_3.pages[0]), all_words(example_3)
    assert f"Investment {rounded(design.investment)} $" in front
    assert f"Freshwater {rounded(design.freshwater_t_h)} t/h" in front
    assert f"Hot utility {rounded(design.hot_utility_kw)} kW" in front
    for exact in (f"{design.total_annual_cost:,.0f}", f"{design.investment:,.0f}"):
        assert exact in text and exact not in front
    numbers = stream_numbers(design.design)
    assert "Best found" in front and "optimal" not in text
    assert all(f" {cost:,.0f} " in text for cost in asdict(design.costs).values() if cost)
    for stream in design.streams:
        figures = f"{stream.flow_t_h:,.1f} {stream.temperature_c:.1f} {stream.concentration_ppm['A']:,.1f}"
        assert f" {numbers[stream.source, stream.target]} {stream.source} {stream.target} {figures}" in text
    for item in design.heat_transfers:
        assert f"{item.duty_kw:,.1f} {item.hot_inlet_c:.1f} {item.hot_outlet_c:.1f}" in text
        assert f"{item.mean_difference_k:.1f} {item.area_m2:,.1f}" in text


def test_it_is_vectors_with_embedded_fonts_page_numbers_and_bookmarks(example_3):
    for number, page in enumerate(example_3.pages, 1):
        assert f"Page {number} of {len(example_3.pages)}" in words(page)
        assert not page.images
        assert (round(page.mediabox.width), round(page.mediabox.height)) == (842, 595)
        for font in page["/Resources"]["/Font"].values():
            assert "DejaVuSans" in font["/BaseFont"]
            assert "/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"]
    sections = bookmarks(example_3)
    assert list(sections) == [SECTIONS[key] for key in USUAL_SECTIONS if key != "studies"]
    assert all(title in words(example_3.pages[page]) for title, page in list(sections.items())[1:])
    assert "Largest imbalance" in section_words(example_3, "verification")
    assert smallest_text_pt(example_3.pages) >= 7
    assert "Film coefficient" in all_words(example_3), "ligatures would hide this"


@pytest.mark.parametrize("has_plants", [True, False])
def test_a_large_network_is_divided_and_its_table_headers_repeat(tmp_path, has_plants):
    result = cases.park(8, has_plants=has_plants)
    pdf = report(tmp_path, result, paper="Letter")
    pages = list(map(words, pdf.pages))
    assert {(page.mediabox.width, page.mediabox.height) for page in pdf.pages} == {(792, 612)}
    assert smallest_text_pt(pdf.pages) >= 7
    for view in ("Flowsheet", "Site plan"):
        drawn = [page for page in pages if page.startswith(view)]
        assert len(drawn) > 1 and all(unit.name in " ".join(drawn) for unit in result.project.processes)
    assert any("Streams (continued) No. From To Flow" in page for page in pages)


def test_a_drawing_that_cannot_be_divided_gets_a_larger_sheet(tmp_path, monkeypatch):
    """A postcard, which the program does not offer, stands in for a unit with very much equipment."""
    monkeypatch.setattr("wnstudio.report.options.PAPERS", ("A6",))
    pdf = report(tmp_path, cases.simple(), paper="A6", sections=["flowsheet", "costs"])
    sizes = [(page.mediabox.width, page.mediabox.height) for page in pdf.pages]
    assert max(sizes) > sizes[-1] == (420, 297)
    assert smallest_text_pt(pdf.pages[: bookmarks(pdf)["Costs and savings"]]) >= 7


def test_page_1_states_savings_and_the_bound(tmp_path):
    result = cases.with_baseline()
    cost = result.best.total_annual_cost
    front = words(report(tmp_path, replace(result, lower_bound=0.8 * cost)).pages[0])
    before, after = result.baseline.design, result.best
    saving = 377 * (before.hot_utility_kw - after.hot_utility_kw) - 7.5 * 8000 * 0.375
    saving += 189 * (before.cold_utility_kw - after.cold_utility_kw)
    investment = (after.costs.exchangers + after.costs.piping) / 0.1
    assert f"Yearly saving {rounded(saving)} $/yr" in front
    assert f"Payback {investment / saving:.2f} years Against the baseline" in front
    assert "7.50 t/h more" in front and "get freshwater only" in front
    assert (
        "Best found" in front
        and f"Gap 20.0%: it is proven that no design can save more than a further {rounded(0.2 * cost)} $/yr"
        in front
    )
    front = words(
        report(tmp_path, replace(result, lower_bound=cost, baseline=Baseline("infeasible"))).pages[0]
    )
    assert "Proven optimal" in front and "the baseline is infeasible" in front


def test_an_alternative_is_not_called_optimal(tmp_path):
    best, other = cases.simple().best, cases.with_baseline().baseline.design
    result = replace(cases.simple(), designs=(best, other), lower_bound=best.total_annual_cost)
    pdf = report(tmp_path, result, design=1)
    assert f"together: {rounded(other.total_annual_cost)} $/yr" in words(pdf.pages[0])
    assert "Proven optimal" not in all_words(pdf) and "Alternatives" in all_words(pdf)


def test_names_appear_as_typed(tmp_path):
    pdf = report(tmp_path, cases.awkward())
    for section in ("flowsheet", "site_plan", "inputs"):
        text = section_words(pdf, section)
        assert all(name in text for key, name in cases.AWKWARD.items() if key != "A"), section
    assert cases.AWKWARD["A"] in section_words(pdf, "curves")
    assert cases.AWKWARD["PU1"] in words(pdf.pages[0])


def test_only_the_chosen_sections_are_printed_in_their_usual_order(tmp_path):
    pdf = report(tmp_path, cases.simple(), sections=["profiles", "costs", "summary"], paper="a3")
    assert list(bookmarks(pdf)) == ["Summary", "Temperature profiles", "Costs and savings"]
    assert {(round(page.mediabox.width), round(page.mediabox.height)) for page in pdf.pages} == {(1191, 842)}
    assert "E1, approach 12.5 K" in all_words(pdf) and "Assumptions" not in all_words(pdf)


def test_the_title_block_and_its_logo_are_on_every_page(tmp_path):
    logo = QImage(4000, 1000, QImage.Format.Format_RGB32)
    logo.fill("red")
    logo.save(str(tmp_path / "logo.png"))
    given = {"client": "<b>Acme</b> & Co", "author": "Ibrić " * 80, "date": "1 May", "revision": 2}
    block = TitleBlock.of(given | {"logo": tmp_path / "logo.png"})
    for page in report(tmp_path, cases.simple(), sections=["summary", "costs"], title_block=block).pages:
        text = words(page).replace(": ", ":")
        assert all(each in text for each in ("Client:<b>Acme</b> & Co", "…", "Date:1 May", "Revision:2"))
        assert len(page.images) == 1
    with pytest.raises(OSError, match=r"the logo .*report\.pdf cannot be read"):
        report(tmp_path, cases.simple(), title_block=TitleBlock(logo=str(tmp_path / "report.pdf")))
    with pytest.raises(ValueError, match="no 'customer'"):
        TitleBlock.of({"customer": "Acme"})


def test_a_table_too_wide_for_the_page_loses_no_column(tmp_path, monkeypatch):
    columns = (Column("Name"), *(Column(f"Contaminant{number}", "ppm", 0) for number in range(30)))
    wide = Table("Wide", columns, (("PU1", *range(9000, 9030)),), (None,))
    monkeypatch.setattr("wnstudio.report.pdf.input_tables", lambda project: [wide])
    text = all_words(report(tmp_path, Result(cases.mill().project, "not_found")))
    assert "Wide, part 2 of" in text and all(f"{number:,}" in text for number in range(9000, 9030))


def test_a_result_with_no_design_gives_its_reasons(tmp_path):
    pdf = report(tmp_path, Result(cases.mill().project, "infeasible", reasons=("River is too small.",)))
    assert "River is too small." in words(pdf.pages[0])
    project = cases.mill().project.changed(display_units={"flow": "kg/s"})
    pdf = report(tmp_path, Result(project, "infeasible", reasons=("River gives only 36 t/h.",)))
    assert "River gives only 10 kg/s." in words(pdf.pages[0])


def test_it_is_the_same_in_a_process_with_no_display_or_fonts_and_under_a_dark_palette(qapp, tmp_path):
    result, palette = cases.awkward(), qapp.palette()
    qapp.setPalette(QPalette(QColor("black")))
    try:
        here = report(tmp_path, result)
    finally:
        qapp.setPalette(palette)
    (tmp_path / "fonts.conf").write_text("<fontconfig></fontconfig>")
    bare = {key: value for key, value in os.environ.items() if not key.endswith(("DISPLAY", "QPA_PLATFORM"))}
    script = (
        "import pathlib, pickle, sys; from wnstudio.report.pdf import write_pdf;"
        "write_pdf(pathlib.Path(sys.argv[1]), pickle.load(sys.stdin.buffer))"
    )
    subprocess.run(
        [sys.executable, "-c", script, tmp_path / "bare.pdf"],
        input=pickle.dumps(result),
        env=bare | {"FONTCONFIG_FILE": str(tmp_path / "fonts.conf")},
        check=True,
    )
    there = PdfReader(tmp_path / "bare.pdf")
    assert list(map(words, there.pages)) == list(map(words, here.pages))
    for a, b in zip(here.pages, there.pages, strict=True):
        colours = [
            {line for line in page.get_contents().get_data().splitlines() if line.lower().endswith(b"scn")}
            for page in (a, b)
        ]
        assert colours[0] == colours[1] != set()


def test_a_failure_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "report.pdf"
    path.write_bytes(b"old")
    for options in (
        {"paper": "A9"},
        {"design": 1},
        {"design": -1},
        {"sections": []},
        {"sections": ["cover"]},
    ):
        with pytest.raises(ValueError):
            write_pdf(path, cases.mill(), **options)
    with ThreadPoolExecutor() as pool, pytest.raises(RuntimeError, match="process of its own"):
        pool.submit(write_pdf, path, cases.mill()).result()

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="No space"):
        write_pdf(path, cases.mill())
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]

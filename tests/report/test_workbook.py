from dataclasses import astuple

import openpyxl
import pytest

from tests.drawing import cases
from wnstudio.network.result import Result
from wnstudio.network.stream_numbers import stream_numbers
from wnstudio.project.units import DisplayUnits
from wnstudio.report.workbook import write_workbook


def workbook(folder, result, **options):
    write_workbook(folder / "tables.xlsx", result, **options)
    return openpyxl.load_workbook(folder / "tables.xlsx")


def column(sheet, heading):
    headings, *rows = sheet.iter_rows(min_row=4, values_only=True)
    return [row[headings.index(heading)] for row in rows]


@pytest.mark.parametrize("number", [0, 1])
def test_the_figures_are_the_results_unrounded(tmp_path, number):
    result = cases.solved("3")
    book, design = workbook(tmp_path, result, design=number), result.designs[number]
    numbers = stream_numbers(design.design)
    streams = sorted(design.streams, key=lambda stream: numbers[stream.source, stream.target])
    expected = {
        ("Streams", "No."): list(range(1, len(streams) + 1)),
        ("Streams", "Flow (t/h)"): [stream.flow_t_h for stream in streams],
        ("Streams", "Temperature (°C)"): [stream.temperature_c for stream in streams],
        ("Streams", "A (ppm)"): [stream.concentration_ppm["A"] for stream in streams],
        ("Streams", "Cost ($/yr)"): [stream.cost_per_y for stream in streams],
        ("Exchangers", "Duty (kW)"): [item.duty_kw for item in design.heat_transfers],
        ("Exchangers", "Area (m²)"): [item.area_m2 for item in design.heat_transfers],
        ("Costs", "Cost ($/yr)"): [*filter(None, astuple(design.costs)), design.total_annual_cost],
        ("Alternatives", "Total annual cost ($/yr)"): [each.total_annual_cost for each in result.designs],
    }
    for (sheet, heading), figures in expected.items():
        assert column(book[sheet], heading) == pytest.approx(figures, rel=1e-12)
    assert {"Units", "Water between plants", "Savings", "Economics", "Distances", "Balances"} < set(
        book.sheetnames
    )


def test_it_follows_the_display_units(tmp_path):
    book = workbook(tmp_path, cases.simple(display_units=DisplayUnits(flow="m³/d")))
    assert max(column(book["Streams"], "Flow (m³/d)")) == pytest.approx(120 * 24)


def test_names_stay_text(tmp_path):
    book = workbook(tmp_path, cases.awkward())
    assert set(column(book["Units"], "Name")) == {
        name for key, name in cases.AWKWARD.items() if key not in ("A", "Plant 1")
    }
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_a_result_with_no_design_gives_its_reasons(tmp_path):
    book = workbook(tmp_path, Result(cases.mill().project, "not_found", reasons=("Time ran out.",)))
    assert book["No design"]["A6"].value == "Time ran out."

"""Survey tables in .xlsx, .xls and .ods files."""

import datetime
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from wnstudio.files.spreadsheets import read_spreadsheet
from wnstudio.project.problems import InputError

TABLES = Path(__file__).parents[2] / "data" / "tables"
HEADER = ["Unit", "Load A (kg/h)", "Max inlet A (ppm)", "Max outlet A (ppm)", "T (°C)"]
each_format = pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])


def saved(folder, edit=lambda workbook: None, **sheets):
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title.replace("_", " "))
        for row in rows:
            sheet.append(row)
    edit(workbook)
    workbook.save(folder / "survey.xlsx")
    return folder / "survey.xlsx"


@each_format
def test_merged_cells_several_sheets_and_percentages(suffix):
    imported = read_spreadsheet(TABLES / f"example-2b{suffix}")
    assert imported.project.processes == read_spreadsheet(TABLES / "example-2b.csv").project.processes
    assert imported.project.treatments[0].removal == {"A": 0.95}
    assert imported.notices[0].startswith("Sheet “Notes” is left out")


@each_format
def test_error_values_and_formulas_without_a_value_are_not_taken_for_empty(suffix):
    with pytest.raises(InputError) as caught:
        read_spreadsheet(TABLES / f"broken-cells{suffix}")
    error, formula = str(caught.value).splitlines()
    assert error.endswith(
        f"{suffix}: sheet “Units”, cell C2: Max inlet A (ppm): holds the error value #DIV/0!"
    )
    assert "cell C3: Max inlet A (ppm): the formula has no stored value" in formula


@each_format
@pytest.mark.parametrize("kept", [10, 700, 1500])
def test_a_file_that_was_cut_short_is_refused(faults, suffix, kept):
    (fault,) = faults((TABLES / f"example-2b{suffix}").read_bytes()[:kept])
    assert "damaged" in fault or "no workbook" in fault


def test_a_formula_gives_its_stored_value_but_no_placeholder(tmp_path):
    def with_stored(value):
        with xlsxwriter.Workbook(tmp_path / "survey.xlsx") as workbook:
            sheet = workbook.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            sheet.write_row(1, 0, [7, 2, None, 100, 40])
            sheet.write_formula(1, 2, "=D2/2", None, value)
        return read_spreadsheet(tmp_path / "survey.xlsx").project.processes[0]

    assert (with_stored(50).name, with_stored(50).max_inlet_ppm) == ("7", {"A": 50})
    with pytest.raises(InputError, match=r"cell C2.*no stored value"):
        with_stored(0)


def test_a_figure_that_became_a_date_or_is_ambiguous_text_is_refused(tmp_path):
    path = saved(tmp_path, Units=[HEADER, ["P", datetime.date(2020, 5, 2), "1,500", 100, 40]])
    with pytest.raises(InputError, match=r"cell B2.*holds a date(.|\n)*cell C2.*could mean 1.5 or 1500"):
        read_spreadsheet(path)


def test_a_sheet_for_each_plant_and_a_hidden_one(tmp_path):
    def edit(workbook):
        workbook["Old"].sheet_state = "hidden"
        workbook["Plant 2"].merge_cells("E2:E3")

    path = saved(
        tmp_path,
        edit,
        Plant_1=[HEADER, ["P", 1.125, 0, 100, 40]],
        Plant_2=[HEADER, ["Q", 2, 0, 100, 60], ["R", 2, 0, 100]],
        Old=[HEADER, ["P", 9, 0, 100, 40]],
    )
    imported = read_spreadsheet(path)
    assert [(unit.plant, unit.load_kg_h["A"], unit.temperature_c) for unit in imported.project.processes] == [
        ("Plant 1", 1.125, 40),
        ("Plant 2", 2, 60),
        ("Plant 2", 2, 60),
    ]
    assert "Sheet “Old” is hidden and is left out." in imported.notices


def test_a_sheet_about_other_things_is_left_out_and_one_about_the_same_units_adds_to_them(tmp_path):
    path = saved(
        tmp_path,
        Utilities=[["Name", "Temperature (°C)", "Price"], ["Steam", 140, 30]],
        Units=[HEADER[:4], ["P", 1, 0, 100]],
        Heat=[["Unit", "T (°C)"], ["P", 55]],
    )
    imported = read_spreadsheet(path)
    assert [(unit.name, unit.temperature_c) for unit in imported.project.processes] == [("P", 55)]
    assert imported.notices[0].startswith("Sheet “Utilities” is left out")


def test_sheets_that_disagree_are_refused(tmp_path):
    path = saved(tmp_path, New=[HEADER, ["P", 1, 0, 100, 40]], Old=[HEADER, ["P", 9, 0, 100, 40]])
    with pytest.raises(InputError, match="gives 9 for P, but sheet “New”, cell B2 gives 1"):
        read_spreadsheet(path)


def test_a_stray_cell_in_the_far_corner_is_refused_before_the_sheet_is_loaded(tmp_path):
    path = saved(tmp_path, lambda workbook: workbook["Units"].cell(1_048_576, 16_384, 1), Units=[HEADER])
    with pytest.raises(InputError, match="more than 1,000,000 cells"):
        read_spreadsheet(path)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.xlsx: cannot be read"):
        read_spreadsheet(tmp_path / "gone.xlsx")

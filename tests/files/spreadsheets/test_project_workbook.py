from itertools import chain
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

import openpyxl
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from pydantic import BaseModel, TypeAdapter, ValidationError

from tests.support import example
from wnstudio.assets import example_files
from wnstudio.files.project_file import read_project
from wnstudio.files.spreadsheets import read_spreadsheet, write_project_workbook
from wnstudio.files.spreadsheets.workbook import reader
from wnstudio.network.once_through import freshwater_to_every_unit
from wnstudio.project.economics import PAPER_ECONOMICS
from wnstudio.project.edits import with_elements
from wnstudio.project.elements import Process
from wnstudio.project.problems import InputError
from wnstudio.project.project import Project, new_project

AWKWARD = ["=1+1", "007", "<b>", "<r>&</r>", " a ", "TRUE", "1e3", "_x0041_x0042_", "a: (b)", "A", "a", "😀"]
SCALARS = {
    str: st.sampled_from(AWKWARD) | st.text(max_size=6),
    float: st.floats(0, 1) | st.floats(-1e4, 1e4),
    int: st.integers(0, 2**70),
    bool: st.booleans(),
    NoneType: st.none(),
}


def values_of(annotation):
    """Follows the models, so that a new field is tried as soon as it exists."""
    origin, members = get_origin(annotation), get_args(annotation)
    if origin is Annotated and members[0] is float:
        return floats_within(TypeAdapter(annotation).json_schema())
    if origin is Annotated:
        return values_of(members[0]).filter(accepted_by(TypeAdapter(annotation)))
    if origin is Literal:
        return st.sampled_from(members)
    if origin in (Union, UnionType):
        return st.one_of(map(values_of, members))
    if origin is dict:
        return st.dictionaries(*map(values_of, members), max_size=2)
    if origin is tuple and members[-1] is ...:
        return st.lists(values_of(members[0]), max_size=2).map(tuple)
    if origin is tuple:
        return st.tuples(*map(values_of, members))
    if issubclass(annotation, BaseModel):
        fields = annotation.model_fields.items()
        values = {info.alias or key: values_of(info.rebuild_annotation()) for key, info in fields}
        return st.fixed_dictionaries(values).map(annotation.model_validate)
    return SCALARS[annotation]


def floats_within(schema):
    """Filtering a hundred fields by their ranges would leave hardly a project."""
    low = max(schema.get("minimum", schema.get("exclusiveMinimum", -1e4)), -1e4)
    high = min(schema.get("maximum", schema.get("exclusiveMaximum", 1e4)), 1e4)
    return st.floats(
        low, high, exclude_min="exclusiveMinimum" in schema, exclude_max="exclusiveMaximum" in schema
    )


def accepted_by(adapter):
    def accepted(value):
        try:
            adapter.validate_python(value)
        except ValidationError:
            return False
        return True

    return accepted


@pytest.fixture
def path(tmp_path):
    return tmp_path / "site.xlsx"


def edited(path, project, **sheets):
    write_project_workbook(path, project)
    workbook = openpyxl.load_workbook(path)
    for title, cells in sheets.items():
        for address, value in cells.items():
            workbook[title.replace("_", " ")][address] = value
    workbook.save(path)
    return read_spreadsheet(path)


@settings(suppress_health_check=list(HealthCheck), max_examples=25, phases=[Phase.generate])
@given(project=values_of(Project))
def test_every_field_comes_back_equal(path, monkeypatch, project):
    # Random names do not refer to each other, and that is not the point here.
    monkeypatch.setattr(reader, "broken_references", lambda project: [])
    maps = (getattr(e, s.key) for e in project.elements for s in e.specs() if s.kind == "by_contaminant")
    project = project.changed(contaminants=list(dict.fromkeys(chain(project.contaminants, *maps))))
    write_project_workbook(path, project)
    # The first discharge on the sheet is the project's `discharge`, also where it had only further ones.
    assert read_spreadsheet(path).project == with_elements(project, project.elements)


def test_a_released_workbook_with_its_old_headings_opens_without_a_notice():
    """Both files were written by commit 0da657f."""
    path = Path(__file__).parents[2] / "data" / "tables" / "released-workbook.xlsx"
    assert "Least flow (t/h)" in [cell.value for cell in openpyxl.load_workbook(path)["Treatment units"][1]]
    imported = read_spreadsheet(path)
    assert (imported.project, imported.notices) == (read_project(path.with_suffix(".wns")).project, ())


def test_todays_pipes_and_further_discharges_are_rows_that_people_can_edit(path):
    project = example("1", max_investment=5e5)
    project = project.changed(existing=freshwater_to_every_unit(project), display_units={"currency": "€"})
    cells = {"Existing_pipes": {"D1": "Capacity (kg/s)", "D2": 10}, "Discharge": {"A3": "Sea"}}
    back = edited(path, project, Sources={"F1": "Price (£/t)"}, **cells).project
    assert back.existing.pipes == (
        project.existing.pipes[0].changed(max_flow_t_h=36),
        *project.existing.pipes[1:],
    )
    assert [each.name for each in back.discharges] == ["WW", "Sea"]
    assert (back.sources, back.rules) == (project.sources, project.rules)


@pytest.mark.parametrize("file", example_files(), ids=lambda file: file.stem)
def test_the_examples_come_back_equal_without_a_notice(path, file):
    project = read_project(file).project
    write_project_workbook(path, project)
    imported = read_spreadsheet(path)
    assert (imported.project, imported.notices) == (project, ())


def test_text_beyond_the_size_of_a_cell_comes_back(path):
    drawing = {"image_base64": "QUJD" * 30_000, "metres_per_pixel": 0.1 + 0.2}
    project = new_project().changed(notes="😀 _x000D_\r\n" * 9000 + " " * 40_000, site_drawing=drawing)
    write_project_workbook(path, project)
    assert read_spreadsheet(path).project == project


def test_names_are_text_and_figures_are_numbers_to_other_programs(path):
    units = [Process(name=name, temperature_c=40) for name in ("=1+1", "007", "<b>")]
    write_project_workbook(path, new_project().changed(processes=units))
    header, *rows = openpyxl.load_workbook(path)["Process units"].rows
    assert [(row[0].value, row[0].data_type) for row in rows] == [(unit.name, "s") for unit in units]
    assert (header[4].value, rows[0][4].value) == ("Temperature (°C)", 40)


def test_the_template_is_filled_in_with_a_new_contaminant_and_other_units(path):
    cells = {
        "A2": 101,
        "E1": "temperature (K)",
        "E2": 313.15,
        "F2": "2,5",
        "T1": "Load (g/h): oil ",
        "T2": 500,
    }
    imported = edited(
        path, new_project(), Contaminants={"A3": "Oil"}, Process_units=cells | {"U1": "Seen", "U2": "May"}
    )
    assert imported.project.processes == (
        Process(name="101", temperature_c=40, load_kg_h={"A": 2.5, "Oil": 0.5}),
    )
    assert imported.notices == (
        "Column U of sheet “Process units” (“Seen”) is left out: its heading is not one that is known.",
    )


def test_all_faults_come_with_their_cells(path):
    with pytest.raises(InputError) as caught:
        edited(
            path,
            example("1"),
            Process_units={"E2": 900, "F3": "=1+1", "F4": "1,500", "A5": None},
            Economics={"B2": None},
            Rules={"B3": "perhaps", "E20": "colour"},
        )
    faults = {problem.place: problem.cause for problem in caught.value.problems}
    expected = {
        "sheet “Process units”, cell E2": "must be at most 374",
        "sheet “Process units”, cell F3": "no stored value",
        "sheet “Process units”, cell F4": "could mean 1.5 or 1500",
        "sheet “Process units”, cell A5": "is missing",
        "sheet “Economics”, cell B2": "is missing",
        "sheet “Rules”, cell B3": "must be yes or no",
        "sheet “Rules”, cell E20": "unknown key",
    }
    assert faults.keys() == expected.keys() and caught.value.file == str(path)
    assert all(cause in faults[place] for place, cause in expected.items())


@pytest.mark.parametrize(
    ("sheets", "fault"),
    [
        ({"Process_units": {"B3": "Plant 9"}}, "cell B3: Plant: .*is not among the plants"),
        ({"Process_units": {"A3": "PU1"}}, "cell A3: Name: is used by more than one"),
        ({"Process_units": {"F1": "Load (stones): A"}}, "unknown unit “stones”"),
        ({"Process_units": {"G1": "Load (kg/h): A"}}, "cell G1.*more than once"),
        ({"Process_units": {"A1": "Who"}}, "the heading “Name” is missing"),
        ({"Discharge": {"A3": "Sea", "B3": "Plant 9"}}, "Discharge”, cell B3: Plant: .*is not among"),
        ({"Sources": {"F1": "Price (M$/t)"}}, "unknown unit"),
        ({"Project": {"B5": 2}}, "update wnstudio"),
    ],
)
def test_a_damaged_workbook_is_refused(path, sheets, fault):
    with pytest.raises(InputError, match=fault):
        edited(path, example("1"), **sheets)


def test_a_workbook_that_lost_its_format_row_keeps_its_economics(path):
    assert edited(path, example("3"), Project={"B4": None}).project == example("3")


def test_a_failed_write_leaves_the_old_file(path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path.write_bytes(b"old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match="No space"):
        write_project_workbook(path, new_project())
    assert [file.read_bytes() for file in path.parent.iterdir()] == [b"old"]


def test_a_workbook_from_before_connection_costs_has_none(path):
    write_project_workbook(path, new_project())
    book = openpyxl.load_workbook(path)
    sheet = book["Economics"]
    (row,) = (row for row in sheet.iter_rows() if row[4].value == "economics.piping.connection_cost_per_y")
    assert row[1].value == 3000
    sheet.delete_rows(row[0].row)
    book.save(path)
    assert read_spreadsheet(path).project.economics == PAPER_ECONOMICS

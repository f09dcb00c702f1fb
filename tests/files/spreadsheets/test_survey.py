"""Rows, figures, defaults and refusals of survey tables."""

import csv
import io
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.support import example
from wnstudio.files.spreadsheets import read_spreadsheet
from wnstudio.project.checks import find_problems
from wnstudio.project.problems import InputError

TABLES = Path(__file__).parents[2] / "data" / "tables"
HEADER = "Unit,Plant,Load A (kg/h),Max inlet A (ppm),Max outlet A (ppm),Temperature (°C)\n"
CLEAN = HEADER + "Wäsche,Süd,2.5,0,100,40\nRinse,Süd,5,50,1500,75\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
with_one_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def test_a_table_gives_its_units_and_stated_defaults_that_solve():
    imported = read_spreadsheet(TABLES / "example-2b.csv")
    project, notices = imported.project, "\n".join(imported.notices)
    assert tuple(unit.changed(position_m=None) for unit in project.processes) == tuple(
        unit.changed(position_m=None) for unit in example("2b").processes
    )
    assert find_problems(project) == []
    assert len({element.position_m for element in project.elements}) == 6
    for default in ("FW is added", "WW is added", "set out 50 m apart", "those of a new project"):
        assert default in notices and default in project.notes
    assert "read as grouping thousands: C3, E4, C5" in notices


@pytest.mark.parametrize(
    "saved",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")),
        CLEAN.encode("mac_roman").replace(b"\n", b"\r"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", " ,\u00a0"),
        CLEAN.replace("\n", ",,\r\n"),
        CLEAN.replace("\n", ",\n").replace("),\n", ")\n"),
        CLEAN.replace(",", ",,"),
        CLEAN.replace("ä", "a\u0308").replace("Rinse,Süd", '"Rinse" ,SÜD'),
        CLEAN.replace("Rinse,Süd", "Rinse,"),
        CLEAN.replace("1500", '"1,500"').replace("2.5", "2.500"),
        CLEAN.replace("2.5", "2500 g/h").replace(",50,", ",≤ 50,"),
        CLEAN.replace("Load A (kg/h)", '"Load A\n(kg/h)"'),
        CLEAN.replace("Rinse", HEADER + "Rinse"),
        CLEAN.replace("Rinse,Süd", "Rinse,ditto") + "Süd total,,7.5,50,1600,115\n\nChecked by,me,on,Monday",
        CLEAN.replace("Wäsche", ",,kg/h,-,mg/L,°C\nWäsche"),
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        EUROPEAN.replace("1500", "1.500"),
        EUROPEAN.replace("1500", "1\u202f500"),
        "Water survey, 2nd draft\nYear,2020\n\n"
        + CLEAN
        + "Total,,7.5,,,\n\nChecked:,yes,Page,1\n* estimates\n",
    ],
)
def test_however_it_is_saved_it_reads_the_same(read, saved):
    assert read(saved).project == read(CLEAN).project


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Промывка сырья", "cp1251"), ("清洗车间", "gbk"), ("洗浄ライン", "cp932"), ("세척 공정", "cp949")],
)
def test_other_code_pages_are_inferred_and_named(read, name, encoding):
    imported = read(f"{HEADER}{name},,2,0,100,40\n".encode(encoding))
    assert imported.project.processes[0].name == name
    assert "does not state its encoding" in imported.notices[0]


@with_one_folder
@given(
    order=st.permutations(range(13)),
    separator=st.sampled_from(",;\t"),
    case=st.sampled_from([str.upper, str.lower]),
)
def test_column_order_and_letter_case_do_not_matter(read, order, separator, case):
    text = (TABLES / "mixed-kinds.csv").read_text("utf-8")
    header, *rows = csv.reader(text.splitlines())
    saved = io.StringIO()
    csv.writer(saved, delimiter=separator).writerows(
        [row[index] for index in order] for row in [list(map(case, header)), *rows]
    )
    assert read(saved.getvalue()).project == read(text).project


def test_a_type_column_gives_every_kind_of_element():
    imported = read_spreadsheet(TABLES / "mixed-kinds.csv")
    project = imported.project
    river, condensate = project.sources
    assert (river.max_flow_t_h, river.flow_t_h, river.cost_per_t) == (200, None, 0.2)
    assert (condensate.flow_t_h, condensate.concentration_ppm) == (8, {"COD": 60})
    assert [(unit.plant, unit.flow_t_h) for unit in project.processes] == [("East", None), ("West", 10)]
    assert (project.demands[0].flow_t_h, project.demands[0].position_m) == (6, (200, 60))
    assert (project.treatments[0].removal, project.treatments[0].plant) == ({"COD": 0.9}, None)
    assert (project.discharge.name, project.discharge.max_inlet_ppm) == ("Sewer", {"COD": 250})
    assert find_problems(project) == []
    assert "No capital cost is given, so 16800 is assumed: Filter." in imported.notices
    assert not any("is added" in notice for notice in imported.notices)


def test_titles_give_the_kind_and_the_plant(read):
    table = """Plant 1
    Unit,Load A (kg/h),Max outlet A (ppm)
    FW,2,100
    Plant 2
    Rinse,5,100

    Demands
    Name,Flow (t/h),Concentration A (ppm)
    Boiler,3,1"""
    imported = read(table)
    homes = [(element.name, element.plant) for element in imported.project.elements]
    assert homes == [("FW2", None), ("FW", "Plant 1"), ("Rinse", "Plant 2"), ("Boiler", None), ("WW", None)]
    assert imported.project.demands[0].max_inlet_ppm == {"A": 1}
    assert "No temperature is given, so 20 °C is assumed: FW, Rinse, Boiler." in imported.notices


@pytest.mark.parametrize(
    ("table", "notice"),
    [
        (CLEAN + "Total,,7.5,,,", "Row 4 (“Total, 7.5”) is a total"),
        (CLEAN + "Dryer,Süd,,,,", "Row 4 (“Dryer, Süd”) holds no figures"),
        ("All in one shift\n" + CLEAN, "Row 1 (“All in one shift”) lies above"),
        (CLEAN.replace(",50,", ",n/a,").replace(",0,", ",-,"), "Empty, so read as no limit: D2, D3."),
        (CLEAN.replace(" (kg/h)", ""), "states no unit; bare figures are read as kg/h"),
        (CLEAN.replace("inlet A", "inlet B"), "Nothing adds these contaminants; check their spelling: B."),
    ],
)
def test_nothing_is_passed_over_in_silence(read, table, notice):
    assert notice in "\n".join(read(table).notices)


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        (CLEAN.replace("kg/h", "stones"), "cell C1: Load A (stones): unknown unit “stones”; use kg/h, g/h"),
        (CLEAN.replace("(kg/h)", "stones/h"), "unknown unit “stones/h”"),
        (EUROPEAN.replace(" (kg/h)", ", stones"), "unknown unit “stones”"),
        (CLEAN.replace("kg/h", "t/batch"), "unknown unit “t/batch”"),
        (CLEAN.replace("kg/h", "ppm"), "unknown unit “ppm”"),
        (CLEAN.replace("Max inlet A (ppm)", "Inlet A (grains)"), "unknown unit “grains”"),
        (CLEAN.replace("Wäsche", ",,g/h,ppm,ppm,°C\nWäsche"), "cell A2"),
        (CLEAN.replace("°C", "°R"), "unknown unit “°R”"),
        (
            "Loads in g/h\n" + CLEAN.replace(" (kg/h)", ""),
            "cell C2: Load A: states no unit, while A1 speaks of g/h",
        ),
        (CLEAN.replace(" (°C)", "").replace("75", "348"), "348 could be °C, K or °F"),
        (EUROPEAN.replace("2,5", "2,500"), "cell C2: Load A (kg/h): “2,500” could mean 2.5 or 2500"),
        (CLEAN.replace("1500", "1,500"), "cell G3: the row has 7 cells under 6 headings"),
        *(
            (CLEAN.replace("2.5", text), "cell C2")
            for text in ("n/a", "about 2", "2-3", "NaN", "1e999", "=1+1")
        ),
        (CLEAN.replace("2.5", "-2"), "cell C2: Load A (kg/h): must be at least 0"),
        (CLEAN.replace(",75", ","), "cell F3: Rinse: the temperature is missing"),
        (CLEAN.replace("1500", ""), "cell E3: Rinse: nothing sets the flow"),
        (CLEAN.replace("Rinse", ""), "cell A3: Unit: the row has figures but no name"),
        (CLEAN.replace("Rinse", "Wäsche"), "cell A3: Unit: “Wäsche” is already the name in A2"),
        (CLEAN.replace("Max inlet", "Max outlet"), "gives the outlet limit of A, as does D1"),
        (CLEAN.replace("Max inlet", "Max concentration").replace(",0,", ",1,"), "inlet or the outlet limit"),
        (CLEAN.replace("Rinse", '"Rinse'), "row 3: a quotation mark"),
        (CLEAN.encode().replace("ä".encode(), b"\xe4"), "line 2: the text is not valid UTF-8"),
        ("Name,Type,Flow (t/h)\nTower,Demand,3\nPond,Lake,4", "cell B3: Type: “Lake” is no kind of element"),
        ("Unit,Removal A\nFilter,95", "95 is no share from 0 to 1"),
        ("Unit,Load A (kg/h),Load B (kg/h),Cout (ppm)\nP,1,2,9", "does not say which contaminant"),
        ("Left,Right\n1,2", "no column is headed as the names"),
        (HEADER, "no table was found"),
        ("", "the file is empty"),
        ("<html><table>", "this is a web page"),
        pytest.param("1,2\n" * 600_000, "at most 2 MB", id="large"),
        pytest.param("Load,T\n1,2\n" * 1001, "2,000 cells could be headings", id="many tables"),
        pytest.param("1,2\n" * 6000, "at most 5,000 rows", id="long"),
        pytest.param(HEADER + "".join(f"P{n},,1,0,9,20\n" for n in range(501)), "holds 500", id="many"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_place_and_cause(faults, table, fault):
    assert fault in faults(table)[0]


def test_all_faults_come_at_once(faults):
    table = CLEAN.replace("°C", "°R").replace("2.5", "much").replace(",50,", ",-50,")
    assert [fault.partition(":")[0] for fault in faults(table)] == ["cell F1", "cell C2", "cell D3"]


def test_names_stay_text(read):
    names = ["=1+1", "007", "<b>", "1.10"]
    project = read(HEADER + "".join(f"{name},,1,0,9,20\n" for name in names)).project
    assert [unit.name for unit in project.processes] == names


PIECES = [
    *HEADER.strip().split(","),
    "Type",
    "Contaminant",
    "Source",
    "Discharge",
    "Flow",
    "X (m)",
    "Removal",
]
PIECES += ["", "", "1", "2", "1,500", "-1", "A", "B", "kg/h", "-", "Total", "\x1b", "(", "Plant 1"]


@settings(with_one_folder, max_examples=150)
@given(headed=st.booleans(), rows=st.lists(st.lists(st.sampled_from(PIECES), max_size=7), max_size=6))
def test_any_table_gives_a_project_that_solves_or_faults(read, headed, rows):
    try:
        imported = read(EUROPEAN * headed + "\n".join(map(";".join, rows)))
    except InputError as error:
        assert error.file.endswith("survey.csv") and error.problems
    else:
        assert find_problems(imported.project) == []

"""Tables as books and papers print them: flows in place of loads, totals, and sinks beside sources."""

import pytest
import xlsxwriter

from tests.support import solved
from wnstudio.files.spreadsheets import read_spreadsheet

FLOWS = "Operation,{} (t/h),Cin (ppm),Cout (ppm)\nWasher,12.5,0,120\nRinse,60,40,140\n"
UNITS = "Unit,Plant,Load A (kg/h),Cin A (ppm),Cout A (ppm)\nWasher,East,2,0,100\nRinse,East,3,50,300\n"
SINKS = ["Sinks,,", "Name,Flow (t/h),Concentration (ppm)", "SK1,30,10", "SK2,70,60"]
SOURCES = ["Sources,,", "Name,Flow (t/h),Concentration (ppm)", "SR1,30,90", "SR2,60,200"]


def loads(imported):
    return [unit.load_kg_h for unit in imported.project.processes]


@pytest.mark.parametrize(
    ("heading", "fixed", "highest"),
    [
        ("Water flowrate", [12.5, 60], [None, None]),
        ("Water demand", [12.5, 60], [None, None]),
        ("Consumption", [12.5, 60], [None, None]),
        ("Water", [12.5, 60], [None, None]),
        ("Limiting flow", [None, None], [None, None]),
        ("Limiting water flowrate", [None, None], [None, None]),
        ("Flim", [None, None], [None, None]),
        ("Max flow", [None, None], [12.5, 60]),
    ],
)
def test_loads_are_derived_from_a_flow_and_that_is_said(read, heading, fixed, highest):
    imported = read(FLOWS.format(heading))
    units = imported.project.processes
    assert loads(imported) == [{"A": 1.5}, {"A": 6}]
    assert ([unit.flow_t_h for unit in units], [unit.max_flow_t_h for unit in units]) == (fixed, highest)
    for text in ("\n".join(imported.notices), imported.project.notes):
        assert "× (outlet − inlet): Washer 1.5 kg/h, Rinse 6 kg/h." in text


def test_beside_loads_the_water_used_is_an_observation(read):
    imported = read("Unit,Water use (m³/d),Load (kg/h),Cout (ppm)\nWasher,900,2,100")
    assert imported.project.processes[0].flow_t_h is None


@pytest.mark.parametrize(
    "flows", ["Flow in (t/h),Flow out (t/h)", "Fin (t/h),Fout (t/h)", "Flow,Outlet flow"]
)
def test_an_outlet_flow_gives_the_water_lost_and_bears_on_the_load(read, flows):
    """The reactor's load is 20 × 1000 − 80 × 100 g/h, and the filter's is 40 × 100."""
    rows = "Reactor,80,20,100,1000\nCyclone,50,50,200,700\nFilter,10,40,0,100"
    imported = read(f"Process,{flows},Cin (ppm),Cout (ppm)\n{rows}")
    assert [unit.water_loss_t_h for unit in imported.project.processes] == [60, None, -30]
    assert loads(imported) == [{"A": 12}, {"A": 25}, {"A": 4}]
    assert "inlet flow − outlet flow: Reactor 60 t/h, Filter -30 t/h." in imported.project.notes


def test_an_outlet_flow_that_gives_no_loss_is_accounted_for(read):
    imported = read(
        """Name,Type,Flow in (t/h),Flow out (t/h),Water loss (t/h),Load (kg/h),Cout (ppm)
        Tower,Process,40,20,30,1,900
        Rinse,Process,,20,,2,100
        Boiler,Demand,5,0,,,
        Condensate,By-product,,3,,,"""
    )
    assert [unit.water_loss_t_h for unit in imported.project.processes] == [30, None]
    assert imported.project.element("Condensate").flow_t_h == 3
    for words in ("which is kept: Tower.", "no inlet flow: Rinse.", "does not apply to a demand: D4."):
        assert words in "\n".join(imported.notices)


def test_the_limiting_flows_solve_to_the_pinch_target(read):
    """Below the pinch at 140 ppm lie all 7.5 kg/h. At 120 ppm lie 1.5 + 4.8, which need only 52.5 t/h."""
    project = read(FLOWS.format("Limiting flow")).project
    project = project.changed(rules=project.rules.changed(piping_cost=False))
    assert solved(project).best.freshwater_t_h == pytest.approx(7500 / 140, rel=1e-4)


def test_each_contaminant_gets_its_load_in_any_unit_and_from_joined_tables(read):
    table = """Unit,Limiting flow (m³/d)
    Washer,240

    Unit,Cin COD (g/L),Cout COD (g/L),Cin TSS (ppm),Cout TSS (ppm),Cin Oil (ppm),Cout Oil (ppm)
    Washer,0.1,0.5,20,70,5,5"""
    assert loads(read(table)) == [{"COD": 4, "TSS": 0.5}]


def test_a_stated_load_is_kept_and_a_row_without_one_is_derived(read):
    table = """Unit,Limiting flow (t/h),Load A (kg/h),Load B (kg/h),Cin A,Cout A,Cin B,Cout B
    Agrees,20,2,-,0,100,0,50
    Differs,20,3,1,0,100,0,50
    Lacks,20,,,0,100,0,50"""
    imported = read(table)
    assert loads(imported) == [{"A": 2}, {"A": 3, "B": 1}, {"A": 2, "B": 1}]
    assert "another load of A than the stated one, which is kept: Differs." in "\n".join(imported.notices)


def test_where_no_load_follows_the_user_is_told(read, faults):
    notices = read(FLOWS.format("Flow").replace(",40,", ",,")).notices
    assert "No load of A follows without an inlet concentration: Rinse." in notices
    (fault,) = faults(FLOWS.format("Flow").replace("140", "30"))
    assert fault.startswith("cell D3") and "is below the inlet's 40 ppm" in fault
    (fault,) = faults(FLOWS.format("Limiting flow").replace("60", "0"))
    assert fault.startswith("cell B3") and "above 0" in fault


@pytest.mark.parametrize(
    "name",
    ["Total organics stripper", "Sum tank", "Total removal", "Total P removal", "Gesamt-Spüle", "Wash total"],
)
def test_a_unit_may_be_named_like_a_total_even_with_the_load_of_all_others(read, name):
    header, *rows = UNITS.splitlines()
    for place in range(3):
        lines = [*rows[:place], f"{name},East,5,50,100", *rows[place:], "Total of the three,,10,,"]
        units = read("\n".join([header, *lines])).project.processes
        assert [unit.name for unit in units] == [line.split(",")[0] for line in lines[:3]]


def test_or_with_their_limits_too(read):
    table = "Unit,Flow (t/h),Cin (ppm),Cout (ppm)\nWasher,10,0,100\nRinse,10,0,100\nTotal loss rinse,20,0,100"
    assert len(read(table).project.processes) == 3


def test_so_may_a_plant_a_contaminant_and_a_unit_that_has_only_a_flow(read):
    table = "Plant,Unit,Load A (kg/h),Max outlet A (ppm)\nTotal,Desalter,2,100\nTotal,Stripper,2,100"
    assert [unit.plant for unit in read(table).project.processes] == ["Total", "Total"]
    table = "Unit,Contaminant,Load (kg/h),Cout (ppm)\nWasher,COD,2,100\n,Total N,2,40\n,Total,4,"
    assert loads(read(table)) == [{"COD": 2, "Total N": 2}]
    table = "Unit,Flow (t/h)\nQuench,25\nTotal wash,25\nSum tank,30\nTotal for the year,80"
    assert [unit.name for unit in read(table).project.processes] == ["Quench", "Total wash", "Sum tank"]


@pytest.mark.parametrize(
    "row",
    [
        "Total,,5,30,220",
        "TOTAL LOAD (kg/h),,99,,",
        "Total load,,5,30,220",
        "Total East,,6,,",
        "Total Plant 1,,6,,",
        "Sum of all units,,6,,",
        "Average,,2.5,25,200",
        "Total for the two lines,,5,,",
        "Total for the two lines,,5,50,400",
        "Wet end subtotal,East,5.0,,",
        ",Total,5,,",
    ],
)
def test_a_total_is_still_left_out(read, row):
    imported = read(UNITS + row)
    assert imported.project == read(UNITS).project
    assert "is a total and is left out" in "\n".join(imported.notices)


def beside(*tables, gap=",,"):
    height = max(map(len, tables))
    padded = [[*table, *["," * table[0].count(",")] * (height - len(table))] for table in tables]
    return "\n".join(map(gap.join, zip(*padded, strict=True)))


def streams(project):
    return (
        [(sink.name, sink.flow_t_h, *sink.max_inlet_ppm.values()) for sink in project.demands],
        [(s.name, s.flow_t_h, *s.concentration_ppm.values()) for s in project.sources if s.flow_t_h],
    )


BOTH = ([("SK1", 30, 10), ("SK2", 70, 60)], [("SR1", 30, 90), ("SR2", 60, 200)])


@pytest.mark.parametrize(
    "table",
    [
        beside(SINKS, SOURCES),
        beside(SOURCES, SINKS),
        beside(SINKS, SOURCES, gap=","),
        beside(SINKS, SOURCES, gap=",,,"),
        beside([*SINKS, "Total,100,"], [*SOURCES, "Total,90,"]),
        beside([*SINKS, "Total,100,"], [*SOURCES, ",90,"]),
        beside(SINKS, [",,", *SOURCES]),
        beside(
            ["Sink,Sink flow (t/h),Sink concentration (ppm)", *SINKS[2:]],
            ["Source,Source flow (t/h),Source concentration (ppm)", *SOURCES[2:]],
        ),
        beside(SINKS, SOURCES).replace("\n", "\n# Source: the survey\n", 1),
        beside([",Water sinks,", *SINKS[1:]], [",Water sources,", *SOURCES[1:]]),
        beside(["Table 1: Sink data,,", *SINKS[1:]], ["Table 2: Source data,,", *SOURCES[1:]]),
        beside(
            ["Sinks SKj,Flowrate FSKj (t/h),Concentration CSKj (ppm)", *SINKS[2:]],
            ["SRi,FSRi (t/h),CSRi (ppm)", *SOURCES[2:]],
            gap=",",
        ),
        "Limiting data\n\n" + beside(SINKS, SOURCES).replace(",", ";"),
        beside(
            ["Sink,F (t/h),Cin max (ppm)", *SINKS[2:]], ["Source,F (t/h),Cout (ppm)", *SOURCES[2:]], gap=","
        ),
        beside(
            ["No.,Sink,Flow (t/h),C (ppm)", "1,SK1,30,10", "2,SK2,70,60"],
            ["No.,Source,Flow (t/h),C (ppm)", "1,SR1,30,90", "2,SR2,60,200"],
            gap=",",
        ),
    ],
)
def test_sinks_beside_sources(read, table):
    assert streams(read(table).project) == BOTH


def test_they_may_differ_in_length_have_a_third_beside_them_and_another_table_below(read):
    treatment = ["Treatment,", "Name,Removal (%)", "Filter,90"]
    below = "\n\nUnit,Load (kg/h),Cout (ppm)\nWasher,2,100"
    project = read(beside(SINKS[:-1], SOURCES, treatment) + below).project
    assert streams(project) == (BOTH[0][:1], BOTH[1])
    assert (project.treatments[0].removal, project.processes[0].name) == ({"A": 0.9}, "Washer")


def test_under_merged_titles(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "both.xlsx", {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for left, (title, *rows) in ((0, SINKS), (3, SOURCES)):
            sheet.merge_range(0, left, 0, left + 2, title.strip(","))
            for number, row in enumerate(rows, 1):
                sheet.write_row(number, left, row.split(","))
    assert streams(read_spreadsheet(tmp_path / "both.xlsx").project) == BOTH


def test_a_unit_that_is_both_a_sink_and_a_source_becomes_two_elements(read):
    imported = read(beside(SINKS, SOURCES).replace("SR1", "SK1"))
    assert streams(imported.project) == (BOTH[0], [("SK1 (source)", 30, 90), BOTH[1][1]])
    assert "Both a demand and a source, so one is renamed: “SK1 (source)”." in imported.notices


def test_a_fault_in_the_right_table_keeps_its_address(faults):
    assert faults(beside(SINKS, SOURCES).replace("200", "lots"))[0].startswith("cell G4")


def test_a_column_of_descriptions_begins_no_table(read):
    table = (
        "Unit,Load A (kg/h),,Description,Max outlet A (ppm),T (°C)\nP1,2,,Washer,100,40\nP2,3,,Rinse,50,30"
    )
    assert [(u.name, u.temperature_c) for u in read(table).project.processes] == [("P1", 40), ("P2", 30)]

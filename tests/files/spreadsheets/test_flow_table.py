import openpyxl
import pytest

from tests.support import small_site, treatment
from wnstudio.files.spreadsheets.flow_table import pasted_flow_table, read_flow_table
from wnstudio.project import network_edits
from wnstudio.project.problems import InputError

FLOWS = {("FW", "Rinse"): 36, ("Rinse", "Wash"): 4.5, ("Rinse", "WW"): 31.5}


def flows(imported):
    return {pipe.ends: pipe.flow_t_h for pipe in imported.project.existing.pipes}


def faults(text, project=None):
    with pytest.raises(InputError) as refusal:
        pasted_flow_table(text, project or small_site(), None)
    return list(map(str, refusal.value.problems))


@pytest.mark.parametrize(
    "text",
    [
        "From\tTo\tFlow (t/h)\nFW\tRinse\t36\nRinse\tWash\t4.5\nRinse\tWW\t31.5\n",
        "FW\tRinse\t36\nRinse\tWash\t4,5\nRinse\tWW\t31,5",
        "Survey 3\n\nNo.;Flow rate [kg/s];To;From\n1;10;rinse ;fw\n2;1,25;WASH;Rinse\n\n3;8,750;WW;Rinse\n",
        "from,to,flow_t_h,note\nFW,Rinse,36,\nRinse,Wash,4.5,old meter\nRinse,WW,31.5,\nTotal,,72,\n",
        "Source\tSink\tFlow\n\t\tm³/d\nFW\tRinse\t864\nRinse\tWash\t108\nRinse\tWW\t756\nFrom the log\n",
        "\tRinse\tWash\tWW\nFW\t36\t\t-\nRinse\t0\t4.5\t31.5\n",
        "In L/s\nFrom / To\tFW\tRinse\tWash\tWW\tTotal\nFW\t0\t10\t\t\t10\nRinse\t0\t\t1.25\t8.75\t10\n",
        "WW\tRinse\tFrom\tWash\tNote\nt/d\tt/d\t\tt/d\n\t864\tFW\t\tchecked\n756\t\tRinse\t108\n",
        "To \\ From\tFW\tRinse\nRinse\t36\t\nWash\t\t4.5\nWW\t\t31.5\n",
    ],
)
def test_lists_and_matrices_give_the_same_pipes(text):
    assert flows(pasted_flow_table(text, small_site(), None)) == pytest.approx(FLOWS)


def test_every_fault_is_named_by_its_cell():
    rows = (
        "From,To,Flow\nFW,Rinze,36\nWW,Wash,4\nRinse,WW,-3\nWash,WW,n/a\nFW,Wash,1\nFW,Wash,2\n,WW,2\nFW,WW,"
    )
    assert faults(rows) == [
        "cell B2: the site has nothing named “Rinze”; did you mean “Rinse”?",
        "cell A3: WW has no outlet; are From and To the wrong way round?",
        "cell C4: a flow cannot be negative",
        "cell C5: “n/a” is not a number.",
        "cell C7: FW → Wash has a flow in C6 too",
        "cell A8: a name is needed",
        "cell C9: A number is needed.",
    ]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("From\tTo\tFlow (kW)\nFW\tRinse\t3", "cell C1: unknown unit “kW”"),
        ("From\tTo\tFlow\nFW\tRinse\t1,500", "cell C2: “1,500” could mean"),
        ("From\tTo\tFlow 2024\tFlow 2025\nFW\tRinse\t3\t4", "could both be the flow"),
        ("From\tTo\tTemperature\nFW\tRinse\t20", "no column is headed “Flow”"),
        ("FW\tRinse\t3\t20", "cell D1: the row has several figures"),
        ("\tRinse\tWahs\nFW\t1\t2", "cell C1: the site has nothing named “Wahs”"),
        ("Dear Sir", "no table of flows"),
        (" ", "the clipboard is empty"),
    ],
)
def test_nothing_is_guessed(text, fault):
    (found,) = faults(text)
    assert fault in found


def test_a_table_without_a_unit_is_in_the_users_and_says_so():
    imported = pasted_flow_table("FW\tRinse\t10", small_site(display_units={"flow": "kg/s"}), ".")
    assert flows(imported) == {("FW", "Rinse"): 36}
    assert "kg/s" in imported.notices[0]


def test_yearly_flows_are_spread_over_the_sites_own_hours():
    project = small_site(economics=small_site().economics.changed(hours_per_year=4000))
    imported = pasted_flow_table("From\tTo\tFlow (m³/y)\nFW\tRinse\t80000", project, None)
    assert flows(imported) == pytest.approx({("FW", "Rinse"): 20})


def test_a_workbook_names_equipment_and_rejects_and_keeps_what_was_typed(tmp_path):
    project = small_site(treatments=[treatment("RO", 0.9, 0, recovery=0.8)])
    project = pasted_flow_table(
        "From,To,Flow,Capacity\nFW,Rinse,9,\nFW,Wash,9,\nRinse,RO,9,12", project, None
    ).project
    for ends in (("FW", "Rinse"), ("FW", "Wash")):
        project = network_edits.with_network(
            project, network_edits.insert(project, project.existing, "heater", [ends])
        )
    book = openpyxl.Workbook()
    rows = [("FW", "H1", 10), ("H1", "Rinse", 10), ("Rinse", "RO", 10), ("RO reject", "WW", 2)]
    for row in [("From", "To", "t/h"), *rows]:
        book.active.append(row)
    book.save(tmp_path / "flows.xlsx")
    imported = read_flow_table(tmp_path / "flows.xlsx", project)
    today = imported.project.existing
    assert list(today.links()) == [("FW", "H1"), ("H1", "Rinse"), ("Rinse", "RO"), ("RO.reject", "WW")]
    assert today.links()["Rinse", "RO"].max_flow_t_h == 12
    assert (list(today.pieces()), imported.notices) == (
        ["H1"],
        ("The table has no pipe at H2, now removed.",),
    )


@pytest.mark.parametrize(
    ("title", "t_h"),
    [
        ("Flows in 1000 m³/d, March", 1000 / 24),
        ("In UK gpm", 0.2727654),
        ("Million gallons per day", 157.72549),
    ],
)
def test_a_unit_of_several_words_in_a_title_is_read_whole(title, t_h):
    for table in ("FW\tRinse\t1", "\tRinse\tWash\nFW\t1\t"):
        imported = pasted_flow_table(f"{title}\n{table}", small_site(), None)
        assert flows(imported) == {("FW", "Rinse"): pytest.approx(t_h)}

import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from pypdf import PdfReader

import wnstudio
from tests import studies
from tests.real_plants import salty, warm
from tests.support import BROKEN_PERMIT, example, saved_result, small_site
from wnstudio.cli.common import stop_on_interrupt
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site


@pytest.fixture
def run(tmp_path):
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "WNSTUDIO_HOME": str(tmp_path)}
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        environment.pop(name, None)

    def start(*arguments):
        command = [sys.executable, "-m", "wnstudio", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=tmp_path, env=environment, start_new_session=True, **pipes)

    def run(*arguments, status=0):
        process = start(*arguments)
        out, err = process.communicate()
        assert process.returncode == status, err
        assert "Traceback" not in err
        assert "Warning" not in err
        return out, err

    run.start = start
    wnstudio.save(tmp_path / "one.wns", example("1"))
    wnstudio.save(tmp_path / "small.wns", small_site())
    return run


def test_solve_writes_a_summary_and_all_exports_with_no_display(run, tmp_path):
    before = (tmp_path / "one.wns").read_bytes()
    out, err = run(
        "solve", "one.wns", "--tries", 60, "--json", "r.json", "--pdf", "r.pdf", "--xlsx", "r.xlsx"
    )
    result = json.loads((tmp_path / "r.json").read_text())
    cost = result["designs"][0]["total_annual_cost"]
    assert 665_850 < result["lower_bound"] < cost < 916_836
    assert f"{cost:,.0f}" in out
    assert any(f"{cost:,.0f}" in page.extract_text() for page in PdfReader(tmp_path / "r.pdf").pages)
    assert "Step 2" in err
    assert (tmp_path / "r.xlsx").read_bytes().startswith(b"PK")
    assert (tmp_path / "one.wns").read_bytes() == before


def test_no_design_is_exit_1_with_reasons(run, tmp_path):
    dirty = [{"name": "FW", "temperature_c": 20, "concentration_ppm": {"A": 10}}]
    wnstudio.save(tmp_path / "dirty.wns", small_site(sources=dirty))
    out, _ = run("solve", "dirty.wns", "--json", "r.json", status=1)
    result = json.loads((tmp_path / "r.json").read_text())
    assert (result["status"], result["designs"]) == ("infeasible", [])
    assert result["reasons"][0] in out


def test_ctrl_c_keeps_the_best_design(run):
    process = run.start("solve", "one.wns", "--time-limit", 600)
    next(line for line in process.stderr if "Step 2" in line)
    os.killpg(process.pid, signal.SIGINT)
    out, err = process.communicate()
    assert process.returncode == 0
    assert "Total annual cost" in out
    assert "Traceback" not in err


@pytest.mark.parametrize("command", ["check", "solve"])
def test_bad_input_names_the_file_the_place_and_the_cause(run, tmp_path, command):
    text = (tmp_path / "one.wns").read_text()
    (tmp_path / "bad.wns").write_text(text.replace('{"A": 5.0}', '{"A": -5}'))
    assert "bad.wns: PU2: load_kg_h.A: must be at least 0, but is -5" in run(command, "bad.wns", status=2)[1]
    wnstudio.save(tmp_path / "half.wns", example("1").changed(discharge=None, distances_m=()))
    assert "half.wns: discharge: the site needs a discharge" in run(command, "half.wns", status=2)[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "one.wns", "--time-limit", "nan"], "above 0"),
        (["solve", "one.wns", "--json", "one.wns"], "it is the input file"),
        (["solve", "one.wns", "--pdf", "no/r.pdf"], "there is no folder no"),
        (["convert", "one.wns", "one.docx"], "cannot be converted"),
        (
            ["sweep", "one.wns", "--vary", "processes.PU2.load.A=1"],
            'did you mean "processes.PU2.load_kg_h.A"',
        ),
        (["sweep", "one.wns", "--vary", "processes.PU2.load_kg_h.A=1,-2"], "must be at least 0"),
        (["one.wns"], "There is no display"),
        (["gone.wns"], "gone.wns: cannot be read"),
        (["solv"], "No such command"),
    ],
)
def test_bad_arguments_are_exit_2(run, arguments, message):
    assert message in run(*arguments, status=2)[1]


def test_convert_to_a_workbook_and_back_and_to_the_minlp(run, tmp_path):
    wnstudio.save(tmp_path / "solved.wns", saved_result("1").project, saved_result("1"))
    for source, target in (("one.wns", "one.xlsx"), ("one.xlsx", "back.wns"), ("solved.wns", "one.gms")):
        run("convert", source, target)
    assert wnstudio.load(tmp_path / "back.wns") == example("1")
    assert "throughput_FW.l = " in (tmp_path / "one.gms").read_text()
    assert "ready to solve" in run("check", "back.wns")[0]


def test_a_killed_sweep_resumes_and_an_infeasible_point_shows_its_reason(run, tmp_path):
    arguments = [
        "sweep",
        "small.wns",
        "--vary",
        "sources.FW.max_flow_t_h=40,10,20,30",
        "--tries",
        200,
        "--csv",
        "s.csv",
    ]
    with run.start(*arguments) as killed:
        next(line for line in killed.stderr if line.startswith("Point 1 "))
        killed.kill()
    _, err = run(*arguments)
    assert "Resuming" in err
    assert "Point 1 " not in err
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text("utf-8-sig").splitlines()))
    assert [row["sources.FW.max_flow_t_h"] for row in rows] == ["40", "10", "20", "30"]
    assert [float(row["total_annual_cost"] or 0) for row in rows] == pytest.approx(
        [160_000, 0, 160_000, 160_000]
    )
    assert (rows[1]["status"], "10 t/h" in rows[1]["reason"]) == ("infeasible", True)


def test_the_api_is_light_until_it_is_used():
    script = "import sys, wnstudio; wnstudio.load; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "pydantic" in loaded
    assert not {"PySide6", "pyomo", "highspy", "pyscipopt"} & set(loaded.split())
    assert all(callable(getattr(wnstudio, name)) for name in wnstudio.__all__ if name != "__version__")


def test_a_stored_file_of_format_1_opens_whole():
    path = Path(__file__).parent.parent / "data" / "solved" / "example-2b.wns"
    assert wnstudio.load(path).processes == example("2b").processes
    assert wnstudio.load_result(path).best.total_annual_cost == pytest.approx(960_932, abs=1)


def test_a_saved_design_above_its_permit_gets_a_warning(run):
    for command in (["check"], ["solve", "--tries", 20, "--workers", 1]):
        out, err = run(*command, BROKEN_PERMIT)
        assert "0.0005 ppm of PFOS, above 0.00007" in err
        assert "39,320" not in out


def test_units_that_need_no_water_are_pointed_out_by_check_solve_and_the_report(run, tmp_path):
    units = [{"name": name, "temperature_c": 20, "flow_t_h": 25} for name in ("Quench", "Rinse")]
    wnstudio.save(tmp_path / "idle.wns", small_site(processes=units))
    checked = run("check", "idle.wns")[1]
    solved = run("solve", "idle.wns", "--tries", 10, "--workers", 1, "--pdf", "idle.pdf")[0]
    for text in (checked, solved, PdfReader(tmp_path / "idle.pdf").pages[0].extract_text()):
        words = " ".join(text.split()).lower()
        assert "nothing makes quench, rinse need freshwater" in words
        assert "no source carries a and no unit adds it" in words


def test_the_first_ctrl_c_stops_and_the_second_aborts():
    with stop_on_interrupt() as (stop, abort):
        signal.raise_signal(signal.SIGINT)
        assert (stop.is_set(), abort.is_set()) == (True, False)
        signal.raise_signal(signal.SIGINT)
        assert abort.is_set()


def _edited_by_hand(tmp_path, edit):
    result = saved_result("1")
    wnstudio.save(tmp_path / "kept.wns", result.project, result)
    content = json.loads((tmp_path / "kept.wns").read_text())
    edit(content)
    (tmp_path / "kept.wns").write_text(json.dumps(content))
    return content["result"]["designs"][0]


def test_keep_structure_adapts_the_saved_design_to_new_data(run, tmp_path):
    old = _edited_by_hand(tmp_path, lambda content: content["processes"][1]["load_kg_h"].update(A=5.5))
    _, err = run("solve", "kept.wns", "--keep-structure", "--workers", 1, "--json", "r.json")
    (new,) = json.loads((tmp_path / "r.json").read_text())["designs"]
    assert "Solve again" not in err
    assert new["total_annual_cost"] > old["total_annual_cost"]
    assert {(p["from"], p["to"]) for p in new["pipes"]} <= {(p["from"], p["to"]) for p in old["pipes"]}
    again = wnstudio.solve(
        wnstudio.load(tmp_path / "kept.wns"), start_from=tmp_path / "kept.wns", keep_structure=True, workers=1
    )
    assert again.best.total_annual_cost == pytest.approx(new["total_annual_cost"])


def test_keep_structure_says_where_it_fails_or_that_there_is_none(run, tmp_path):
    _edited_by_hand(tmp_path, lambda content: content["sources"][0].update(concentration_ppm={"A": 7}))
    out, _ = run("solve", "kept.wns", "--keep-structure", "--workers", 1, status=1)
    assert "PU1 inlet has 7.0000 ppm of A" in out
    assert "no saved design" in run("solve", "one.wns", "--keep-structure", "--workers", 1, status=2)[1]
    with pytest.raises(wnstudio.InputError, match="no saved design"):
        wnstudio.solve(example("1"), keep_structure=True)


def test_check_describes_todays_network(run, tmp_path):
    project = studies.standing()
    wnstudio.save(tmp_path / "today.wns", project)
    out = " ".join(run("check", "today.wns")[0].split())
    assert "Running cost 40,000 $/yr" in out
    assert "Rinse 30 20 20 0 166.67" in out
    assert "It meets every limit" in out
    metered = [
        pipe.changed(flow_t_h=16) if pipe.ends == ("FW", "Wash") else pipe for pipe in project.existing.pipes
    ]
    wnstudio.save(tmp_path / "today.wns", project.changed(existing={"pipes": metered}))
    out = " ".join(run("check", "today.wns")[0].split())
    assert "Unaccounted (t/h) Wash 16 20 -4" in out.replace("−", "-")
    assert "water does not balance at Wash" in out


def test_solve_prints_investment_payback_and_co2(run, tmp_path):
    project = studies.standing()
    steam = project.economics.hot_utility.changed(co2_kg_per_kwh=0.2)
    wnstudio.save(
        tmp_path / "today.wns", project.changed(economics=project.economics.changed(hot_utility=steam))
    )
    out = " ".join(run("solve", "today.wns", "--tries", 30, "--workers", 1)[0].split())
    assert "Investment 10,000 $ Running cost 28,000 $/yr Running cost today 40,000 $/yr" in out
    assert "Saving 12,000 $/yr (against today) Payback 0.83 yr" in out
    assert "CO2 from utilities 0.0 t/yr" in out


def test_a_sweep_closes_a_further_discharge_and_raises_a_load_fee(run, tmp_path):
    """20 t/h of freshwater carry off 8 kg/h: to WW at 2 a tonne, or to the river for a fee on the load."""
    river = {"name": "River", "cost_per_kg": {"A": 1}}
    wnstudio.save(
        tmp_path / "two.wns", small_site(discharge={"name": "WW", "cost_per_t": 2}, more_discharges=[river])
    )
    axes = [
        "--vary",
        "more_discharges.River.max_flow_t_h=0,100",
        "--vary",
        "more_discharges.River.cost_per_kg.A=1,3",
    ]
    run("sweep", "two.wns", *axes, "--tries", 10, "--workers", 1, "--csv", "two.csv")
    rows = csv.DictReader((tmp_path / "two.csv").read_text("utf-8-sig").splitlines())
    assert [float(row["total_annual_cost"]) / 8000 for row in rows] == pytest.approx(
        [60, 60, 28, 44], rel=1e-4
    )


@pytest.mark.parametrize("case", [salty, warm])
def test_real_units_and_heat_streams_go_through_the_api_and_every_command(run, tmp_path, case):
    project, design = case()
    result = wnstudio.solve(project, tries=15, workers=1)
    assert result.best.total_annual_cost <= verify(Site.of(project), design).total_annual_cost * (1 + 1e-6)
    wnstudio.save(tmp_path / "plant.wns", project, result)
    assert wnstudio.load_result(tmp_path / "plant.wns").best.design == result.best.design
    run("convert", "plant.wns", "plant.xlsx")
    run("convert", "plant.xlsx", "back.wns")
    assert wnstudio.load(tmp_path / "back.wns") == project
    run("solve", "plant.wns", "--keep-structure", "--workers", 1, "--json", "kept.json")
    (kept,) = json.loads((tmp_path / "kept.json").read_text())["designs"]
    assert kept["total_annual_cost"] == pytest.approx(result.best.total_annual_cost, rel=1e-3)


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
@pytest.mark.parametrize(
    "command", [("solve", "--json"), ("sweep", "--vary", "sources.FW.cost_per_t=1,2", "--csv")]
)
def test_a_reader_that_leaves_early_costs_no_output(run, tmp_path, command, stream):
    with run.start(command[0], "small.wns", "--tries", 10, "--workers", 1, *command[1:], "out") as process:
        getattr(process, stream).close()  # as `head` does
        assert process.wait() == 0
    assert "solved" in (tmp_path / "out").read_text("utf-8")

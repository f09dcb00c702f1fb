"""An output that cannot be written costs neither the others nor the solve."""

import codecs
import json
import os
import tempfile
import time
from pathlib import Path

import pytest
from pypdf import PdfReader

import wnstudio
from tests.drawing import cases, dairy
from tests.support import small_site
from wnstudio.atomic import write_atomically
from wnstudio.cli.commands import run_command
from wnstudio.cli.summary import result_summary

BUDGET = ["--tries", "10", "--workers", "1"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    wnstudio.save("site.wns", small_site())

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            run_command([*arguments, *BUDGET])
        return ended.value.code, capsys.readouterr().err

    return run


def test_a_file_that_is_soon_let_go_is_written(tmp_path, open_elsewhere, monkeypatch):
    open_elsewhere.add("r.pdf")
    monkeypatch.setattr(time, "sleep", lambda seconds: seconds > 0.1 and open_elsewhere.clear())
    write_atomically(tmp_path / "r.pdf", b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"new"]


def test_outputs_that_are_open_are_written_beside_and_the_others_as_asked(run, open_elsewhere):
    for name in ("r.json", "r.pdf", "r (2).pdf"):
        Path(name).write_text("old")
    open_elsewhere.update({"r.json", "r.pdf"})
    status, err = run("solve", "site.wns", "--json", "r.json", "--pdf", "r.pdf", "--xlsx", "r.xlsx")
    assert status == 2
    assert "r.pdf: cannot be written: It is probably open in another program, such as Excel" in err
    assert "It is written as r (3).pdf" in err
    assert {Path(name).read_text() for name in ("r.json", "r.pdf", "r (2).pdf")} == {"old"}
    assert json.loads(Path("r (2).json").read_text("utf-8"))["status"] == "solved"
    assert "160,000" in PdfReader("r (3).pdf").pages[0].extract_text()
    assert Path("r.xlsx").read_bytes().startswith(b"PK")
    assert not list(Path().glob(".*.tmp"))


def test_the_result_is_kept_when_its_only_output_fails_for_good(run, monkeypatch):
    replace = os.replace

    def replace_on_another_disk(source, target):
        if Path(target).suffix == ".xlsx":
            raise OSError(28, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_on_another_disk)
    status, err = run("solve", "site.wns", "--xlsx", "r.xlsx")
    assert status == 2 and "r.xlsx: cannot be written: No space left on device" in err
    kept = err.partition("are kept as ")[2].splitlines()[0]
    assert wnstudio.load_result(kept).best.total_annual_cost == pytest.approx(160_000)


def test_a_sweep_keeps_its_points_and_its_csv_has_a_byte_order_mark(run, open_elsewhere):
    sweep = ["sweep", "site.wns", "--vary", "sources.FW.cost_per_t=1,2", "--csv", "s.csv"]
    open_elsewhere.add("s.csv")
    status, err = run(*sweep)
    assert status == 2 and "open in another program" in err
    open_elsewhere.clear()
    status, err = run(*sweep)
    assert status == 0 and "2 of 2 points are done" in err
    assert Path("s.csv").read_bytes() == Path("s (2).csv").read_bytes()
    assert Path("s.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"sources.FW.cost_per_t,")


def test_the_summary_leaves_out_what_a_site_does_not_have():
    assert not {"Freshwater", "Pipes"} & set(result_summary(dairy.heat_alone()).split())
    empty = cases.result_of(dairy.project(existing={}), dairy.design())
    assert result_summary(empty) == result_summary(dairy.on_an_empty_field())

"""What went wrong in a solve is said wherever its designs are shown."""

import csv
from dataclasses import replace

import openpyxl
import pytest
from pypdf import PdfReader

from tests import studies
from tests.real_plants import pipes
from tests.report.test_pdf import all_words, report, words
from tests.report.test_workbook import column, workbook
from tests.support import saved_result, small_site, unit
from wnstudio.cli.solve import ProgressLines
from wnstudio.cli.summary import result_summary
from wnstudio.drawing.studies.words import caution
from wnstudio.files.checkpoint import Checkpoint
from wnstudio.files.sweep_csv import write_sweep_csv
from wnstudio.network.design import Design
from wnstudio.network.result import CUT_SHORT, Progress, Result
from wnstudio.network.verifier import verify
from wnstudio.project import edits
from wnstudio.project.site import Site
from wnstudio.report.pdf import write_studies_pdf
from wnstudio.report.workbook import write_studies_workbook

pytestmark = pytest.mark.usefixtures("qapp")
NOTICE = "=All <b>workers</b> were lost."


def troubled(result):
    return replace(result, notices=(NOTICE,), cut_short=True)


@pytest.mark.parametrize("has_design", [True, False])
def test_notices_lead_the_summary_the_report_and_the_workbook(tmp_path, has_design):
    sound = saved_result("1") if has_design else Result(saved_result("1").project, "not_found")
    result = troubled(sound)
    first_sheet = " ".join(str(row[0]) for row in workbook(tmp_path, result).worksheets[0].values)
    for text in (result_summary(result), words(report(tmp_path, result).pages[0]), first_sheet):
        assert NOTICE in text
        assert CUT_SHORT in text
    assert "Notice" not in result_summary(sound)


@pytest.mark.parametrize(("load_kg_h", "is_said"), [(1000, False), (2500, True)])
def test_a_design_whose_water_holds_more_than_its_own_weight_says_so(load_kg_h, is_said):
    project = small_site(processes=[unit("Leach", load_kg_h, 0, 0, max_outlet_ppm={}, flow_t_h=1)])
    design = verify(Site.of(project), Design(pipes(("FW", "Leach", 1), ("Leach", "WW", 1))))
    summary = result_summary(Result(project, "solved", (design,)))
    assert ("Notice" in summary) == ("Water leaves Leach with 2,500,000 ppm of A" in summary) == is_said


def test_typical_figures_are_named_on_page_1_and_are_no_trouble_of_a_study(tmp_path):
    def marked(result):
        source = result.project.sources[0]
        project = edits.change_element(result.project, source.name, typical={"cost_per_t": source.cost_per_t})
        return replace(result, project=project)

    assert "Typical figures" in words(report(tmp_path, marked(saved_result("1"))).pages[0])
    study = studies.solved("sweep")
    study = study.with_case(2, replace(study.cases[2], result=marked(study.cases[2].result)))
    assert caution(study).startswith("Typical figures")


def test_a_case_that_was_cut_short_says_so_and_is_not_taken_as_done(tmp_path):
    study = studies.solved("sweep")
    study = study.with_case(2, replace(study.cases[2], result=troubled(study.cases[2].result)))
    write_studies_pdf(tmp_path / "study.pdf", studies.site(), [study])
    assert "1 of the 6 cases had trouble" in all_words(PdfReader(tmp_path / "study.pdf"))
    write_studies_workbook(tmp_path / "study.xlsx", studies.site(), [study])
    assert NOTICE in column(openpyxl.load_workbook(tmp_path / "study.xlsx")["Study 1 Cases"], "Remark")[2]
    write_sweep_csv(tmp_path / "study.csv", study)
    rows = csv.DictReader((tmp_path / "study.csv").read_text("utf-8-sig").splitlines())
    assert [number for number, row in enumerate(rows) if NOTICE in row["reason"]] == [2]
    checkpoint, planned = Checkpoint(study, within=tmp_path), studies.planned("sweep")
    checkpoint.keep(study)
    for resumed in (checkpoint.resumed(planned), planned.with_results_of(study)):
        assert [number for number, case in enumerate(resumed.cases) if case.result is None] == [2]


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (None, ""),
        (0, "a few seconds left"),
        (8, "about 10 s left"),
        (43, "about 40 s left"),
        (56, "about 1 min left"),
        (400, "about 7 min left"),
        (7000, "about 2 h left"),
    ],
)
def test_the_time_left_is_rounded(seconds, text):
    assert Progress("Searching", 1, None, seconds_left=seconds).time_left == text


def test_each_improvement_gets_a_line_and_a_new_estimate_does_not(capsys):
    cheap, dear = saved_result("1").designs[:2]
    tell = ProgressLines()
    for seconds, best, left in ((1.0, dear, 60), (1.1, dear, 20), (1.2, cheap, 20)):
        tell(Progress("Searching", seconds, best, cheap.total_annual_cost / 2, seconds_left=left))
    first, second = capsys.readouterr().err.splitlines()
    assert first.endswith("(about 1 min left)")
    assert second == f"   1.2 s  Searching, best {cheap.total_annual_cost:,.0f}, gap 50.0% (about 20 s left)"

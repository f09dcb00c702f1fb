import json
from pathlib import Path

import pytest

from tests import studies
from tests.studies import costs, solved
from wnstudio.files.project_file import read_project, write_project
from wnstudio.files.spreadsheets import read_spreadsheet, write_project_workbook
from wnstudio.network.study_plans import with_caps
from wnstudio.project import edits

KINDS = ("scenarios", "interplant", "sweep", "water", "simplicity", "investment", "stress")


def reopened(folder, project, *kept, edit=lambda content: None):
    path = folder / "site.wns"
    write_project(path, project, None, kept)
    content = json.loads(path.read_text(encoding="utf-8"))
    edit(content)
    path.write_text(json.dumps(content))
    return read_project(path)


@pytest.mark.parametrize("kind", KINDS)
def test_a_study_comes_back_solved_or_not(tmp_path, kind):
    for study in (solved(kind), studies.planned(kind)):
        opened = reopened(tmp_path, study.base, study)
        (back,) = opened.studies
        assert (opened.project, opened.notices, back.axes) == (study.base, (), study.axes)
        assert [(c.project, c.best) for c in back.cases] == [(c.project, c.best) for c in study.cases]
        assert back.is_current_for(opened.project)
        assert back.is_finished == study.is_finished


def test_a_water_curve_of_one_point_comes_back(tmp_path):
    study = with_caps(solved("water"), ())
    assert costs(reopened(tmp_path, study.base, study).studies[0]) == [28_000]


def test_a_stale_study_comes_back_stale(tmp_path):
    project = edits.remove_elements(studies.with_scenarios(), ["Rinse"])
    (back,) = reopened(tmp_path, project, solved("scenarios")).studies
    assert costs(back) == costs(solved("scenarios"))
    assert not back.is_current_for(project)


@pytest.mark.parametrize(
    "edit", [list.clear, lambda cases: cases.insert(0, {}), lambda cases: cases.extend([{}] * 7)]
)
def test_points_and_searches_that_cannot_be_are_left_out(tmp_path, edit):
    study = solved("simplicity")
    opened = reopened(tmp_path, study.base, study, edit=lambda content: edit(content["studies"][0]["cases"]))
    assert (opened.studies, "other cases" in opened.notices[0]) == ((), True)


def test_studies_saved_by_the_first_release_open_whole():
    opened = read_project(Path(__file__).parent.parent / "data" / "solved" / "studies.wns")
    assert opened.notices == ()
    assert {study.kind: costs(study) for study in opened.studies} == {
        "scenarios": [28_000, 56_000, 36_000, None],
        "interplant": [36_000, 28_000, 28_000, 16_000, 20_000],
        "sweep": [28_000, None, 36_000, None, 33_780, None],
        "water": [28_000, 68_440, 108_890, 149_330],
    }


def design_in(content):
    return content["studies"][0]["cases"][0]["result"]["designs"][0]


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda content: design_in(content).update(total_annual_cost=1), "is stated as 1"),
        (lambda content: design_in(content)["pipes"].pop(), "Base: designs"),
        (lambda content: content["studies"][0]["cases"].pop(), "other cases"),
        (lambda content: content["studies"][0].update(kind="guess"), "kind"),
        (lambda content: content["studies"][0].pop("inputs"), "left out"),
        (lambda content: content["studies"][0]["inputs"]["sources"][0].update(cost_per_t=9), "other data"),
    ],
)
def test_a_damaged_study_is_left_out_and_the_rest_opens(tmp_path, edit, cause):
    opened = reopened(tmp_path, studies.with_scenarios(), solved("scenarios"), solved("sweep"), edit=edit)
    assert [study.kind for study in opened.studies] == ["sweep"]
    assert opened.project == studies.with_scenarios()
    assert cause in opened.notices[0]


def test_a_project_with_scenarios_comes_back_equal_from_a_workbook(tmp_path):
    write_project_workbook(tmp_path / "site.xlsx", studies.with_scenarios())
    assert read_spreadsheet(tmp_path / "site.xlsx").project == studies.with_scenarios()

import json
import math
from dataclasses import replace

import pytest

import wnstudio
from tests.support import BROKEN_PERMIT, example, simple_design
from wnstudio.files.project_file import read_project, write_project
from wnstudio.files.result_file import parse_result, result_content, write_result
from wnstudio.network.design import UtilityExchanger
from wnstudio.network.result import Baseline, Result, Target
from wnstudio.network.verifier import verify
from wnstudio.project.problems import InputError
from wnstudio.project.site import Site


@pytest.fixture(scope="module")
def result():
    project = example("1")
    design = simple_design()
    moved = replace(design, coolers=(UtilityExchanger("C1", design.coolers[0].duty_kw, "PU1"),))
    cheap, dear = verify(Site.of(project), design), verify(Site.of(project), moved)
    return Result(
        project,
        "solved",
        (cheap, dear),
        history=((0.5, dear.total_annual_cost), (1.5, cheap.total_annual_cost)),
        targets=(Target(10, 90, 1050, 0, 665_850),),
        seed=7,
        seconds=2.5,
        tries=11,
        lower_bound=665_850,
        baseline=Baseline("solved", dear),
    )


@pytest.fixture
def content(result):
    return json.loads(json.dumps(result_content(result)))


def test_the_file_has_the_keys_of_the_format(result, tmp_path):
    write_result(tmp_path / "result.json", result)
    content = json.loads((tmp_path / "result.json").read_text("utf-8"))
    assert [content[key] for key in ("format", "version", "status")] == ["wnstudio-result", 1, "solved"]
    assert content["lower_bound"] == 665_850
    design = content["designs"][0]
    assert sum(design["costs"].values()) == pytest.approx(design["total_annual_cost"])
    assert design["pipes"][0].items() >= {"from": "FW", "to": "H1", "flow_t_h": 20, "length_m": 360}.items()
    assert design["exchangers"][0].items() >= {"name": "E1", "hot_at": "PU3", "cold_at": "PU3"}.items()
    assert design["exchangers"][0]["area_m2"] == pytest.approx(1026.667)
    assert design["heaters"][0].keys() >= {"name", "duty_kw", "at"}
    assert design["junctions"] == [{"name": "J1", "at": "PU4"}]


def test_a_result_comes_back_equal_and_cheapest_first(result, content):
    content["designs"].reverse()
    assert parse_result(content, result.project) == result


@pytest.mark.parametrize("status", ["infeasible", "not_found"])
def test_a_result_without_designs_keeps_its_reasons_and_has_no_bound(result, status):
    failed = Result(result.project, status, reasons=("PU1 accepts 0 ppm of A.",))
    content = result_content(failed)
    assert content["designs"] == [] and "lower_bound" not in content
    assert parse_result(content, result.project) == failed


def test_derived_figures_are_recomputed(result, content):
    content["designs"][0]["exchangers"][0]["area_m2"] = 1
    content["designs"][0]["pipes"][0]["temperature_c"] = 99
    assert parse_result(content, result.project) == result


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        (["format"], "wnstudio-project", "another kind of file"),
        (["version"], 2, "update wnstudio"),
        (["status"], "infeasible", "is infeasible, with 2 designs"),
        (["status"], "fine", "status: must be"),
        (["designs"], [], "is solved, with 0 designs"),
        (["designs", 0, "total_annual_cost"], 1000, "total cost is stated as 1,000"),
        (["designs", 0, "total_annual_cost"], math.nan, "must be a finite number"),
        (["designs", 0, "costs", "piping"], 0, "piping cost is stated as 0"),
        (["designs", 1, "pipes", 0, "flow_t_h"], 19, "does not balance at H1"),
        (["designs", 0, "pipes", 0, "flow_t_h"], "much", "pipes.entry 1.flow_t_h"),
        (["designs", 0, "pipes", 0, "to"], "H9", "no pipe can run FW → H9"),
        (["designs", 0, "heaters", 0, "duty_kw"], 400, "PU1 gets water at"),
        (["designs", 0, "heaters", 0, "duty_kw"], 1e308, "H1"),
        (["designs", 0, "heaters", 0, "at"], "PU2", "cost is stated as"),
        (["baseline", "design", "total_annual_cost"], 9e6, "total cost is stated as 9,000,000"),
    ],
)
def test_a_damaged_result_is_refused(result, content, path, value, fault):
    holder = content
    for step in path[:-1]:
        holder = holder[step]
    holder[path[-1]] = value
    with pytest.raises(InputError, match=fault):
        parse_result(content, result.project)


def test_a_result_is_saved_with_its_project_and_goes_stale_when_the_data_change(result, tmp_path):
    path = tmp_path / "site.wns"
    write_project(path, result.project, result)
    assert read_project(path).result == result
    write_project(path, example("1", junctions=False), result)
    opened = read_project(path)
    assert opened.result == result and not opened.result.is_current_for(opened.project)


def test_a_result_is_left_out_after_the_file_was_edited_elsewhere(result, tmp_path):
    path = tmp_path / "site.wns"
    write_project(path, result.project, result)
    content = json.loads(path.read_text("utf-8"))
    content["sources"][0]["cost_per_t"] = 9
    path.write_text(json.dumps(content), "utf-8")
    opened = read_project(path)
    assert opened.result is None and "solved for other data" in opened.notices[0]


def test_notices_are_optional_keys_that_come_back(result, content):
    assert not {"notices", "cut_short"} & content.keys()
    troubled = replace(result, notices=("Most tries failed.",), cut_short=True)
    read = parse_result(json.loads(json.dumps(result_content(troubled))), result.project)
    assert (read.notices, read.cut_short) == (("Most tries failed.",), True)


def test_a_design_that_an_earlier_release_passed_above_its_permit_is_only_a_start():
    opened = read_project(BROKEN_PERMIT)
    assert opened.result is None
    assert "WW inlet has 0.0005 ppm of PFOS, above 0.00007" in opened.notices[0]
    assert len(opened.starts) == 1
    with pytest.warns(UserWarning, match="above 0.00007"):
        assert wnstudio.load_result(BROKEN_PERMIT) is None
    result = wnstudio.solve(opened.project, tries=60, workers=1, start_from=BROKEN_PERMIT)
    assert result.best.total_annual_cost == pytest.approx(119_669, rel=1e-3)


def test_a_broken_alternative_or_baseline_does_not_take_the_sound_design_with_it(result, tmp_path):
    path = tmp_path / "site.wns"
    write_project(path, result.project, result)
    content = json.loads(path.read_text("utf-8"))
    for design in (content["result"]["designs"][1], content["result"]["baseline"]["design"]):
        design["heaters"][0]["duty_kw"] = 400
    path.write_text(json.dumps(content), "utf-8")
    opened = read_project(path)
    assert opened.result == replace(result, designs=result.designs[:1], baseline=None)
    assert [notice.split(" is left out")[0] for notice in opened.notices] == [
        "A saved alternative",
        "The saved baseline",
    ]
    assert len(opened.starts) == 2


def test_a_cheaper_design_from_elsewhere_leads_and_cannot_hide_a_false_bound(result):
    cheap, dear = result.designs
    own = replace(result, designs=(dear,), limit_prices=(), lower_bound=dear.total_annual_cost)
    wider = own.with_design(cheap).taking(dear)
    read = parse_result(json.loads(json.dumps(result_content(wider))), result.project)
    assert (read.designs, read.taken, read.lower_bound, read.limit_prices) == ((cheap, dear), 1, None, None)
    assert "less than the lower bound" in read.notices[0]

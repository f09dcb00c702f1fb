import pytest

from tests.support import example, salty_works
from wnstudio.files.project_file import read_project, write_project
from wnstudio.files.spreadsheets import read_spreadsheet, write_project_workbook
from wnstudio.network.result import Result
from wnstudio.project import edits
from wnstudio.project.checks import find_problems
from wnstudio.project.digest import inputs_digest
from wnstudio.project.project import new_project
from wnstudio.project.ready_units import READY_UNITS
from wnstudio.project.typical import typical_figures
from wnstudio.project.warnings import find_warnings

READY = {unit.title: unit for unit in READY_UNITS}


@pytest.mark.parametrize("title", READY)
def test_a_ready_unit_can_be_solved_as_it_is_and_is_warned_of_until_confirmed(tmp_path, title):
    project = READY[title].added_to(example("1", piping_cost=False))
    confirmed = edits.change_element(project, title, typical={})
    assert find_problems(project) == []
    assert inputs_digest(confirmed) == inputs_digest(project)
    for each, is_marked in ((project, True), (confirmed, False)):
        assert any((w.place, w.key) == (title, "typical") for w in find_warnings(each)) == is_marked
        assert any(title in c and "Typical" in c for c in Result(each, "not_found", ()).cautions) == is_marked
    write_project(tmp_path / "site.wns", project)
    write_project_workbook(tmp_path / "site.xlsx", project)
    assert read_project(tmp_path / "site.wns").project == project
    assert read_spreadsheet(tmp_path / "site.xlsx").project == project


def test_it_brings_the_contaminant_that_it_needs_unless_the_project_has_it_by_another_name():
    assert READY["Filter"].added_to(new_project()).contaminants == ("TSS",)
    assert READY["Filter"].added_to(example("1")).contaminants == ("A", "TSS")
    project = READY["Evaporator"].added_to(edits.rename_contaminant(salty_works(), "TDS", "Salt"))
    assert project.element("Evaporator").removal == {"Salt": 0.999, "COD": 0.95}


def test_a_mark_follows_its_contaminant_and_goes_with_any_change_of_its_figure():
    project = edits.rename_contaminant(READY["Boiler feed"].added_to(new_project()), "TDS", "Na.Cl")
    (feed,) = project.demands
    assert set(typical_figures(feed)) == {"max_temperature_c", "flow_t_h", "max_inlet_ppm.Na.Cl"}
    as_if_edited_in_the_file = feed.changed(flow_t_h=12, max_inlet_ppm={})
    assert set(typical_figures(as_if_edited_in_the_file)) == {"max_temperature_c"}
    for flow in (12, feed.flow_t_h):
        project = edits.change_element(project, feed.name, flow_t_h=flow)
    assert "flow_t_h" not in typical_figures(project.demands[0])

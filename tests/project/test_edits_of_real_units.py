import pytest

from tests.support import CHANGES, RO, salty_works, works_with_everything
from wnstudio.network.study import Axis
from wnstudio.network.study_plans import plan_sweep, scenario_project
from wnstudio.project import edits
from wnstudio.project.digest import inputs_digest
from wnstudio.project.elements import Process
from wnstudio.project.paths import Setting, parameter_at, parameters, settings_between, with_settings


@pytest.fixture
def project():
    return works_with_everything()


def variant(project):
    return scenario_project(project, project.scenarios[0])


def lost_changes(project):
    values = [change.value for change in project.scenarios[0].changes]
    return {what for what, (_, value) in CHANGES.items() if value not in values}


@pytest.mark.parametrize(
    "rename",
    [
        *(
            lambda p, old=old: edits.rename_element(p, old, "New")
            for old in (RO, "Sewer", "Tanker", "Waste heat")
        ),
        lambda p: edits.rename_utility(p, "Low steam", "exchanger"),
        lambda p: edits.rename_contaminant(edits.rename_contaminant(p, "TDS", "Salt"), "COD", "TDS"),
    ],
)
def test_renaming_carries_through_bans_and_scenarios(project, rename):
    assert variant(rename(project)) == rename(variant(project))
    assert [source in rename(project).outlets for source, _ in rename(project).rules.forbidden] == [True]


@pytest.mark.parametrize(
    ("edit", "lost", "bans"),
    [
        (lambda p: edits.remove_elements(p, [RO]), {"reject"}, 0),
        (lambda p: edits.change_element(p, RO, recovery=None), {"reject"}, 0),
        (lambda p: edits.change_element(p, RO, recovery=0.5), set(), 1),
        (lambda p: edits.remove_elements(p, ["Sewer"]), {"first discharge"}, 0),
        (lambda p: edits.remove_elements(p, ["Tanker", "Waste heat"]), {"further discharge", "stream"}, 1),
        (lambda p: edits.remove_contaminants(p, ["TDS"]), {"further discharge"}, 1),
        (lambda p: edits.remove_utilities(p, ["Low steam"]), {"utility"}, 1),
    ],
)
def test_deleting_takes_only_its_own_along(project, edit, lost, bans):
    assert (lost_changes(edit(project)), len(edit(project).rules.forbidden)) == (lost, bans)


def test_the_next_discharge_takes_the_place_of_the_first_with_its_own_changes(project):
    outfall = variant(edits.remove_elements(project, ["Sewer"])).discharge
    assert (outfall.name, outfall.max_load_kg_h, outfall.cost_per_kg) == ("Tanker", {"TDS": 90}, {})


def test_todays_pipe_from_a_reject_follows_its_unit(project):
    project = project.changed(existing={"pipes": [{"from": f"{RO}.reject", "to": "Tanker", "flow_t_h": 4}]})
    assert edits.rename_element(project, RO, "RO").existing.pipes[0].source == "RO.reject"
    assert edits.change_element(project, RO, recovery=1).existing is None


@pytest.mark.parametrize(
    "edit",
    [
        lambda p: edits.add_element(p, Process(name=f"{RO}.reject")),
        lambda p: edits.change_element(
            edits.rename_element(p, "Press", "Bioreactor.reject"), "Bioreactor", recovery=0.9
        ),
        lambda p: edits.set_forbidden(p, "Bioreactor.reject", "Sewer", True),
        lambda p: edits.set_forbidden(p, "Washer", "Waste heat", True),
        lambda p: edits.add_utility(p, "Low steam"),
        lambda p: edits.rename_utility(p, "Low steam", "Cold utility"),
    ],
)
def test_edits_that_would_break_the_project_are_refused(project, edit):
    with pytest.raises(edits.EditRefused):
        edit(project)


def test_every_figure_is_a_parameter_with_a_label_of_its_own(project):
    offered = list(parameters(project))
    assert len({each.label for each in offered}) == len(offered)
    keys = {step for each in offered for step in each.path}
    records = (*project.elements, *project.economics.more_utilities, project.rules)
    not_figures = {"name", "plant", "position_m", "typical"}
    assert {key for record in records for key in type(record).model_fields} - keys == not_figures
    for each in (each for each in offered if each.spec.kind in ("number", "by_contaminant")):
        if each.path[0] != "distances_m" and "TDS" not in each.path:
            assert parameter_at(with_settings(project, [Setting(each.path, 0.25)]), each.path).value == 0.25


def test_the_settings_between_two_projects_cover_a_utilitys_own_exchanger_cost(project):
    assert with_settings(project, settings_between(project, variant(project))) == variant(project)
    assert with_settings(variant(project), settings_between(variant(project), project)) == project


def test_a_recovery_is_swept_up_to_1_although_its_reject_is_forbidden(project):
    study = plan_sweep(project, [Axis(parameter_at(project, f"treatments.{RO}.recovery").path, (0.5, 1.0))])
    assert [case.project.element(RO).reject for case in study.cases] == [f"{RO}.reject", None]


def test_the_order_of_discharges_is_no_input():
    project = salty_works()
    assert inputs_digest(edits.with_elements(project, reversed(project.elements))) == inputs_digest(project)

import pytest

from tests.studies import PRICE, site
from wnstudio.network.study_plans import plan_scenarios
from wnstudio.project import edits
from wnstudio.project.paths import settings_between, with_settings
from wnstudio.project.problems import InputError
from wnstudio.project.scenarios import Change, Scenario

LOAD, PERMIT = ("processes", "Wash", "load_kg_h", "A"), ("discharge", "max_inlet_ppm", "A")
BAN, DISTANCE = ("rules", "forbidden", "Wash", "WW"), ("distances_m", "FW", "Wash")


def changing(*paths, name="Variant"):
    changes = [Change(path=path, value=True if path == BAN else 3) for path in paths]
    return site().changed(scenarios=[Scenario(name=name, changes=changes)])


@pytest.fixture
def project():
    return changing(PRICE, LOAD, PERMIT, BAN, DISTANCE)


def paths(project):
    return [change.path for change in project.scenarios[0].changes]


@pytest.mark.parametrize("new", ["A", "load_kg_h", "discharge"])
def test_renaming_carries_through_scenarios(project, new):
    def renamed(each):
        return edits.rename_contaminant(edits.rename_element(each, "Wash", new), "A", "Wash")

    before, after = (plan_scenarios(each).cases[1].project for each in (project, renamed(project)))
    assert after == renamed(before)


def test_deleting_takes_only_its_own_changes_along(project):
    assert paths(edits.remove_elements(project, ["Wash"])) == [PRICE, PERMIT]
    assert paths(edits.remove_elements(project, ["WW"])) == [PRICE, LOAD, DISTANCE]
    assert paths(edits.remove_contaminants(project, ["A"])) == [PRICE, BAN, DISTANCE]


def test_a_change_to_the_base_reaches_the_scenarios_and_makes_them_stale(project):
    study, changed = plan_scenarios(project), edits.change_element(project, "Rinse", temperature_c=30)
    assert plan_scenarios(changed).cases[1].project.element("Rinse").temperature_c == 30
    assert study.is_current_for(project.changed(notes="Seen"))
    assert not study.is_current_for(changed)
    assert not study.is_current_for(changing(PRICE))


def test_the_settings_between_two_projects_turn_one_into_the_other(project):
    base, variant = (case.project for case in plan_scenarios(project).cases)
    assert with_settings(base, settings_between(base, variant)) == variant
    assert with_settings(variant, settings_between(variant, base)) == base


def test_a_scenario_that_does_not_fit_is_named():
    with pytest.raises(InputError, match=r"Variant: sources\.FW\.cost_per_ton: .*did you mean"):
        plan_scenarios(changing(("sources", "FW", "cost_per_ton")))
    with pytest.raises(InputError, match="Base: name: is taken"):
        plan_scenarios(changing(PRICE, name="Base"))

"""A verdict of "infeasible" is never taken on trust."""

import math
from dataclasses import replace
from random import Random

import pytest

from tests.benchmark.robustness import case
from tests.random_sites import odd_site, scaled, site_around_a_design, unlike_park
from tests.support import solved
from wnstudio.network.verifier import verify
from wnstudio.project.limits import limits_of, with_limits
from wnstudio.project.paths import with_settings
from wnstudio.project.site import Site
from wnstudio.solver.analysis.baseline import baseline_site
from wnstudio.solver.analysis.bound import lower_bound
from wnstudio.solver.analysis.obstacles import find_obstacles


def test_no_direct_check_condemns_a_site_that_has_a_design():
    for seed in range(300):
        project = scaled(site_around_a_design(seed)[0], contaminant=Random(seed).choice((1e-6, 1, 1e6)))
        assert find_obstacles(Site.of(project)) == [], seed


@pytest.mark.parametrize("seed", range(12))
def test_a_site_that_has_a_design_is_never_called_infeasible(seed):
    result = solved(site_around_a_design(seed)[0], 30, side_jobs=True)
    assert result.status != "infeasible"
    assert result.best or result.reasons


def test_each_cure_of_a_direct_check_removes_its_conflict():
    cured = 0
    for seed in range(600):
        project = odd_site(seed)
        for remedy in find_obstacles(Site.of(project)):
            if remedy.settings:
                left = find_obstacles(Site.of(with_settings(project, remedy.settings)))
                assert remedy.conflict.split(",")[0] not in [
                    other.conflict.split(",")[0] for other in left
                ], seed
                cured += 1
    assert cured > 50


def test_the_remedies_of_infeasible_sites_lead_to_designs():
    """A remedy removes one conflict, and the next solve may show another."""
    outcomes = []
    for seed in range(100, 124):
        project = odd_site(seed)
        result, changes = solved(project, 30, side_jobs=True), 0
        while changes < 4 and (remedy := next((r for r in result.remedies if r.settings), None)):
            project, changes = with_settings(project, remedy.settings), changes + 1
            result = solved(project, 30, side_jobs=True)
        assert result.best or result.reasons, seed
        outcomes += [result.status] * bool(changes)
    assert outcomes.count("solved") >= 0.75 * len(outcomes) > 3


def test_the_one_ban_that_cuts_a_unit_off_is_found_among_thousands():
    project = unlike_park(1, plants=33)
    name = project.processes[-1].name
    site = Site.of(project.changed(rules=project.rules.changed(forbidden=[("FW", name)])))
    assert find_obstacles(site) == []
    (remedy,) = find_obstacles(baseline_site(site))
    assert str(remedy) == f"No water may reach {name}, because FW to {name} is forbidden. Allow FW to {name}."


@pytest.mark.parametrize("seed", [507, 509])
def test_limits_with_nothing_to_spare_are_not_called_infeasible(seed):
    project, design = site_around_a_design(seed)
    site = Site.of(project)
    assert lower_bound(site, math.inf, 20, 5) <= verify(site, design).total_annual_cost * (1 + 1e-6)


def test_a_bound_with_no_known_cost_stays_below_a_design_that_meets_a_limit_exactly():
    """Whether a solver's rounding cuts it off turns on the last digits of the limits."""
    project = case(800)[0]
    site, cost = Site.of(project), solved(project, 20).best.total_annual_cost
    for spare in (0, 1e-6, 1e-5, 1e-4):
        limits = [replace(k, value=k.value * (1 + spare)) for k in limits_of(site) if k.unit == "ppm"]
        assert lower_bound(with_limits(site, limits), math.inf, 20, 0.5) < cost, spare

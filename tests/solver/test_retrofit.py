"""The search where a network stands already, or the investment is capped."""

from random import Random

import numpy as np
import pytest

from tests import studies
from tests.support import (
    benchmark_case,
    example,
    kilowatts,
    simple_design,
    small_site,
    solved,
    treatment,
    unit,
    with_piping,
)
from wnstudio.network.design import Design, Junction, Pipe
from wnstudio.network.reuse import taking_over
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import judge
from wnstudio.solver.drafts.change import Change, Survey
from wnstudio.solver.drafts.draft import Spot, prune
from wnstudio.solver.drafts.numbering import numbered
from wnstudio.solver.drafts.standing import at_capacity, design_on, draft_of
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.local.retrofit_descent import RetrofitEquations
from wnstudio.solver.search import retrofit_moves
from wnstudio.solver.search.chain import changed
from wnstudio.solver.search.keep_structure import KeepStructure
from wnstudio.solver.search.park_search import ParkSearch
from wnstudio.solver.search.subsite import Subsite
from wnstudio.solver.search.windows import window_around
from wnstudio.solver.starts.earlier import doing_nothing


def pipes(*rows):
    return [dict(zip(("from", "to", "flow_t_h", "max_flow_t_h"), row, strict=False)) for row in rows]


def with_rules(project, **rules):
    return project.changed(rules=project.rules.changed(**rules))


def walked(site, seed, steps=6):
    """Networks that hold, a few tries away from today's."""
    optimiser, rng = Optimiser(site), Random(seed)
    current = judge(site, doing_nothing(site)[0])
    for _ in range(steps):
        change = changed(optimiser, current, Survey(site, current.draft, {}), rng, 2)
        found = optimiser.improve(change.draft, rng, change.closed)
        if found and found.holds:
            yield optimiser, (current := found)


@pytest.mark.parametrize(("name", "optimum"), [("retrofit-4", 390_433), ("retrofit-4-budget", 545_010)])
def test_the_proven_optimum_is_reached(name, optimum):
    assert solved(benchmark_case(name), 300).best.total_annual_cost == pytest.approx(optimum, rel=1e-4)


def test_linking_two_plants_beats_doing_nothing_and_keeps_equipment():
    result = solved(benchmark_case("retrofit-2"), 150)
    assert result.history[0][1] == pytest.approx(955_697, abs=1)
    assert result.best.total_annual_cost < 0.92 * 955_697
    assert sum(bool(each.installed_m2) for each in result.best.heat_transfers) >= 3


def test_with_no_budget_only_flows_change():
    best = solved(studies.standing(max_investment=0), 40).best
    assert (best.investment, best.freshwater_t_h) == (0, pytest.approx(45))
    assert all(pipe.reuses == (pipe.source, pipe.target) for pipe in best.design.pipes)


def test_a_pipe_is_held_at_its_capacity_where_a_second_does_not_pay():
    project = studies.standing()
    project = project.changed(existing={"pipes": [*project.existing.pipes, *pipes(("Wash", "Rinse", 0, 18))]})
    best = solved(project, 60).best  # 2 t/h more would save 1 t/h, or 800 a year, for a connection at 1,000
    assert (best.investment, best.freshwater_t_h) == (0, pytest.approx(25 - 18 / 2 + 20))


def test_a_pipe_is_enlarged_where_that_pays():
    project = studies.standing()
    project = project.changed(existing={"pipes": [*project.existing.pipes, *pipes(("Wash", "Rinse", 0, 5))]})
    assert solved(project, 60).best.total_annual_cost == pytest.approx(29_000)


def test_a_budget_on_an_empty_field_holds_and_costs_more():
    free = solved(example("1", piping_cost=False), 100).best
    capped = solved(example("1", piping_cost=False, max_investment=0.7 * free.investment), 200).best
    assert capped.investment == pytest.approx(0.7 * free.investment, rel=1e-3)
    assert capped.total_annual_cost > free.total_annual_cost


def test_treatment_is_paid_for_beyond_its_existing_flow_alone():
    # The discharge takes 3 kg/h of the 6, so half of the 15 t/h is treated.
    project = small_site(
        processes=[unit("Wash", 6, 0, 400, flow_t_h=15)],
        treatments=[treatment("T", 1, 0.01, capital_cost=1000, capital_exponent=0.5, existing_flow_t_h=3.5)],
        discharge={"name": "WW", "max_inlet_ppm": {"A": 200}},
        rules={"dilution": False, "forbidden": [("T", "Wash")]},
    )
    assert solved(project, 40).best.investment == pytest.approx(1000 * 4**0.5, rel=1e-4)


def hot_wash(area_m2):
    """Today a heater does all, and an exchanger stands idle beside it."""
    existing = {
        "pipes": pipes(("FW", "H1", 15), ("H1", "Wash", 15), ("Wash", "WW", 15)),
        "heaters": [{"name": "H1", "duty_kw": kilowatts(15, 60), "at": "Wash", "area_m2": 100}],
        "exchangers": [{"name": "E1", "duty_kw": 0, "hot_at": "Wash", "cold_at": "Wash", "area_m2": area_m2}],
    }
    processes = [unit("Wash", 6, 100, 400, temperature_c=80, flow_t_h=15)]
    return small_site(processes=processes, existing=existing, rules={"max_investment": 0})


def test_an_idle_exchanger_comes_back_and_works_to_its_area():
    best = solved(hot_wash(35), 100).best
    # With 17.5 kW/K on both sides and U·A = 17.5 kW/K, it passes half of the 60 K.
    assert best.recovered_kw == pytest.approx(kilowatts(15, 30), rel=2e-4)
    assert {each.name for each in best.heat_transfers} == {"E1", "H1"}


def test_unbalanced_flows_of_today_are_still_a_start():
    project = studies.standing(max_investment=0)
    metered = [pipe.changed(flow_t_h=pipe.flow_t_h + k) for k, pipe in enumerate(project.existing.pipes)]
    assert solved(project.changed(existing={"pipes": metered}), 20).best.freshwater_t_h == pytest.approx(45)


def test_pipes_are_matched_with_old_ones_to_save_most():
    project = benchmark_case("retrofit-2")
    old = project.existing.changed(pipes=pipes(("FW", "PU4", 0, 10), ("FW", "J6", 0, 60)))
    design = Design(
        (Pipe("FW", "PU4", 55), Pipe("FW", "J6", 8), Pipe("J6", "PU4", 8)), junctions=(Junction("J6", "PU4"),)
    )
    reuses = [pipe.reuses for pipe in taking_over(Site.of(project.changed(existing=old)), design).pipes]
    assert reuses == [("FW", "J6"), ("FW", "PU4"), None]


def test_new_and_moved_equipment_never_takes_an_existing_name():
    site = Site.of(benchmark_case("retrofit-2"))
    (draft,) = doing_nothing(site)
    draft.move("H4", "PU3")
    draft.detour(draft.into("PU1"), draft.add(Spot("junction", "PU1")))
    design = numbered(site, draft)
    assert {heater.name: heater.at for heater in design.heaters} == {"H1": "PU3", "H5": "PU2"}
    assert sorted(junction.name for junction in design.junctions) == ["J1", "J6", "J7", "J8"]
    assert verify(site, design).investment > 0


def test_a_kept_structure_whose_names_clash_with_todays_is_new_equipment():
    existing = {"heaters": [{"name": "H1", "duty_kw": 0, "at": "PU4", "area_m2": 1e4}]}
    plain, clashing = (
        KeepStructure(Site.of(project), simple_design()).run().verified
        for project in (example("1"), example("1").changed(existing=existing))
    )
    assert clashing.total_annual_cost == pytest.approx(plain.total_annual_cost)


@pytest.mark.parametrize("seed", range(4))
def test_the_local_solver_prices_a_retrofit_as_the_verifier_does(seed):
    site = Site.of(with_piping(benchmark_case("retrofit-2"), pumping_cost_per_m_y=0.3, fixed_cost_per_m_y=5))
    found = [candidate for _, candidate in walked(site, seed)]
    assert found
    for candidate in found:
        assert judge(site, candidate.draft).cost == pytest.approx(candidate.cost, rel=1e-4)


def test_the_slopes_of_the_capacities_are_their_derivatives():
    project = with_piping(benchmark_case("retrofit-2"), pumping_cost_per_m_y=0.3)
    site = Site.of(with_rules(project, max_investment=1e7))
    areas_checked = 0
    for optimiser, found in (step for seed in range(3) for step in walked(site, seed, 3)):
        draft = found.draft
        equations = RetrofitEquations(optimiser.tables, optimiser.terrain.standing, draft, (), False)
        sources, targets = np.array([[equations.number[node] for node in arc] for arc in draft.flows]).T
        flows = np.array(list(draft.flows.values()))
        point = equations.at(sources, targets, flows, equations.start_duties.copy())
        columns = equations.pipe_slopes(equations.slopes(point), sources, targets)
        # The row of an area is exact where the area is at its capacity; the others always are.
        rows = np.arange(equations.first, len(point.rows) - 1)
        is_linear = rows - equations.first < equations.capacities.areas.start
        rows = rows[(is_linear | (np.abs(point.rows[rows]) < 1e-5)) & (equations.costs.excess(point) == 0)]
        areas_checked += np.count_nonzero(rows - equations.first >= equations.capacities.areas.start)
        for k in range(len(flows)):
            step = 1e-6 * flows[k] * (np.arange(len(flows)) == k)
            moved = equations.at(sources, targets, flows + step, point.duties.copy())
            assert (moved.rows - point.rows)[rows] / step[k] == pytest.approx(
                columns[k, rows], rel=1e-3, abs=1e-6
            )
    assert areas_checked


def test_an_enlargement_can_be_closed_like_a_pipe():
    project = studies.standing()
    old = [*project.existing.pipes, *pipes(("Wash", "Rinse", 0, 5))]
    optimiser = Optimiser(site := Site.of(project.changed(existing={"pipes": old})))
    draft = draft_of(site, studies.with_reuse())
    draft.flows |= {("Wash", "Rinse"): 19, ("Wash", "WW"): 1, ("FW", "Rinse"): 16}
    assert optimiser.enlarged(draft) == {("Wash", "Rinse"): pytest.approx(14)}
    held = optimiser.settle(draft, closed=[at_capacity(("Wash", "Rinse"))])
    assert held.draft.flows["Wash", "Rinse"] == pytest.approx(5)


@pytest.mark.parametrize(
    "move",
    [
        retrofit_moves.revive_piece,
        retrofit_moves.use_idle_piece,
        retrofit_moves.repipe_piece,
        retrofit_moves.reopen_pipe,
        retrofit_moves.tap_old_pipes,
        retrofit_moves.join_old_pipe,
    ],
)
def test_a_move_applies_and_keeps_the_water_balanced(move):
    site, applied = Site.of(benchmark_case("retrofit-2")), 0
    for seed in range(6):
        for optimiser, found in walked(site, seed, 3):
            change = Change(
                optimiser.terrain, found.draft.copy(), Survey(site, found.draft, {}), Random(seed)
            )
            if move(change):
                draft, applied = change.draft, applied + 1
                prune(site, draft)
                assert draft.flows != found.draft.flows
                for node in (*draft.spots, "PU1", "PU2", "PU3", "PU4"):
                    assert sum(draft.into(node).values()) == pytest.approx(
                        sum(draft.out_of(node).values()), abs=1e-3
                    )
    assert applied


@pytest.mark.parametrize("members", [("PU1", "PU2"), ("PU3",), ("PU4",), ("PU1", "PU3", "PU4")])
def test_a_window_has_what_stands_in_it_and_what_is_left_of_the_budget(members):
    site = Site.of(with_rules(benchmark_case("retrofit-2"), max_investment=2e6))
    *_, (_, whole) = walked(site, 2, 4)
    rng = Random(0)
    subsite = Subsite(site, whole.draft, window_around(site, whole.draft, members, 4, rng))

    def investments(part):
        drafts = ((subsite.site, part), (site, subsite.spliced(part)))
        return [verify(where, design_on(where, draft)).investment for where, draft in drafts]

    own, total = investments(subsite.part)
    assert subsite.site.rules.max_investment - own == pytest.approx(2e6 - total)
    # Its pipes are priced as in the whole, apart from the one that stands for the other effluents.
    outside = [
        s for s in verify(site, design_on(site, whole.draft)).streams if (s.source, s.target) in subsite._cut
    ]
    inside = verify(subsite.site, design_on(subsite.site, subsite.part)).streams
    capital = {(s.source, s.target): s.capital_per_y for s in inside}
    assert [capital[subsite._cut[s.source, s.target]] for s in outside] == pytest.approx(
        [s.capital_per_y for s in outside]
    )


def test_a_park_is_retrofitted_within_its_budget():
    project = with_rules(benchmark_case("works-15-retrofit"), max_investment=1e6)
    result = solved(project, 60)
    assert result.best.investment <= 1e6 * (1 + 1e-5)
    assert result.best.total_annual_cost < 0.9 * result.today.running_cost


def test_a_park_whose_metered_flows_miss_its_limits_is_mended_at_little_cost():
    project, rng = benchmark_case("works-15-retrofit"), Random(1)
    metered = [p.changed(flow_t_h=p.flow_t_h * rng.uniform(0.95, 1.05)) for p in project.existing.pipes]
    site = Site.of(project.changed(existing=project.existing.changed(pipes=metered)))
    search = ParkSearch(site, 0, doing_nothing(site))
    assert not search.best.holds
    task = search.next_task()
    (mended,) = search.absorb(task, task.run()).designs
    assert verify(site, design_on(site, mended)).investment < 100_000

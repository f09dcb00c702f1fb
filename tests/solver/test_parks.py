"""Sites that are searched by districts and windows."""

from concurrent.futures import Future
from random import Random
from threading import Event

import pytest

from tests.random_sites import unlike_works
from tests.support import InProcess, benchmark_case, small_site, solved, unit
from wnstudio.network.verifier import verify
from wnstudio.project.edits import remove_elements
from wnstudio.project.paths import Setting, with_settings
from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import judge
from wnstudio.solver.drafts.draft import Draft, Spot
from wnstudio.solver.drafts.traits import is_park
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.local.polish import part_sizes, polish
from wnstudio.solver.runtime.run import Budget, Run
from wnstudio.solver.search.district_search import JoinDistricts, PolishJoined, SolveDistrict
from wnstudio.solver.search.neighbourhoods import Neighbourhoods
from wnstudio.solver.search.park_search import ParkSearch
from wnstudio.solver.search.patches import ApplyPatches, SearchWindow
from wnstudio.solver.search.subsite import Subsite
from wnstudio.solver.search.sweep import swept
from wnstudio.solver.search.windows import claimed_by, window_around
from wnstudio.solver.starts.districts import served


@pytest.fixture(scope="module")
def park():
    result = solved(unlike_works(0, 18), 5)
    assert is_park(Site.of(result.project))
    return result


def members(site, plant):
    return [unit.name for unit in site.of_kind("process") if unit.plant == f"Plant {plant}"]


def test_a_park_starts_with_reuse_and_heat_recovery(park):
    assert park.best.recovered_kw > park.best.hot_utility_kw
    assert park.best.freshwater_t_h < sum(unit.least_flow_t_h for unit in Site.of(park.project).hosts)


@pytest.mark.parametrize("name", ["kraft-water", "kraft-mill"])
def test_a_mill_of_demands_and_heat_streams_starts_with_reuse(name):
    """Cut into pieces by distance, its sources were apart from its demands, and it began at the baseline."""
    result = solved(benchmark_case(name), 1, side_jobs=True)
    assert result.history[0][1] < 0.5 * result.baseline.design.total_annual_cost


def test_a_plant_too_large_for_one_district_has_hot_and_cold_streams_in_each():
    streams = [
        {"name": f"{kind} {k}", "kind": kind, "inlet_c": inlet_c, "outlet_c": 160 - inlet_c, "duty_kw": 100}
        | {"film_kw_m2_k": 1}
        for kind, inlet_c in (("hot", 110), ("cold", 40))
        for k in range(80)
    ]
    site = Site.of(small_site(heat_streams=streams))
    districts = Neighbourhoods(site, Random(0)).districts(list(site.heat_streams), 1)
    assert [{name.split()[0] for name in district} for district in districts] == [{"hot", "cold"}] * 2


def test_savings_across_plants_are_found():
    """Each Wash could run on one Rinse's water, but all Rinses are in one plant and all Washes in another."""
    units = [unit(f"Rinse {k}", 2, 0, 100, plant="P", position_m=(k, 0)) for k in range(8)]
    units += [unit(f"Wash {k}", 6, 100, 400, plant="Q", position_m=(k, 50)) for k in range(8)]
    project = small_site(
        plants=[{"name": "P"}, {"name": "Q"}],
        sources=[{"name": "FW", "temperature_c": 20, "cost_per_t": 1, "position_m": (0, 25)}],
        processes=units,
        discharge={"name": "WW", "position_m": (10, 25)},
        rules={"piping_cost": True},
    )
    assert is_park(Site.of(project))
    assert solved(project, 40).best.freshwater_t_h == pytest.approx(8 * 20, rel=1e-3)


@pytest.mark.parametrize("size", [1, 40])
def test_districts_hold_each_unit_once_and_keep_plants_whole(size):
    site = Site.of(unlike_works(0, 100))
    districts = Neighbourhoods(site, Random(0)).districts(served(site), size)
    assert sorted(name for district in districts for name in district) == sorted(served(site))
    assert max(map(len, districts)) <= max(size * 1.2, 12)
    plants = [plant for district in districts for plant in {site.units[name].plant for name in district}]
    assert len(plants) <= len(set(plants)) + 2


@pytest.mark.parametrize("plant", [1, 2, 3])
def test_a_window_holds_alone_and_fits_back(park, plant):
    site, whole = Site.of(park.project), Draft.of(park.best.design)
    window = window_around(site, whole, members(site, plant), 15, Random(0))
    subsite = Subsite(site, whole, window)
    assert len(subsite.part.spots) <= 16
    verify(subsite.site, subsite.part.design())
    again = subsite.spliced(subsite.part)
    assert (again.spots, again.flows) == (whole.spots, pytest.approx(whole.flows))


def test_a_sweep_takes_out_what_could_go_for_nothing(park):
    site, whole = Site.of(park.project), Draft.of(park.best.design)
    tested = part_sizes(site, whole)
    for plant in (1, 3):
        pipe, flow = max(whole.out_of(members(site, plant)[0]).items(), key=lambda entry: entry[1])
        whole.detour({pipe: 0.01 * flow}, whole.add(Spot("junction", members(site, 2)[0])))
    found = swept(site, judge(site, whole), tested)
    assert len(found.draft.flows) <= len(park.best.design.pipes) < len(whole.flows)
    assert found.cost <= park.best.total_annual_cost * (1 + 1e-5)


def test_patches_made_side_by_side_add_up(park):
    site, whole = Site.of(park.project), Draft.of(park.best.design)
    for plant in (2, 3):  # a needless detour, so that each window has something to gain
        for name in members(site, plant):
            whole.detour(whole.into(name), whole.add(Spot("junction", site.hosts[0].name)))
    before, patches, barred = judge(site, whole), [], set()
    for plant in (2, 3):
        window = window_around(
            site, whole, [n for n in members(site, plant) if n not in barred], 12, Random(0), barred
        )
        barred |= claimed_by(site, whole, window)
        patches.append(SearchWindow(site, whole, window, 0, 3, False).run())
    gains = [before.cost - patch.whole.cost for patch in patches]
    assert min(gains) > 0
    assert before.cost - ApplyPatches(site, before, patches).run().cost == pytest.approx(sum(gains), rel=0.01)


@pytest.mark.parametrize("edit", ["warmer", "dirtier", "gone"])
def test_an_edited_park_is_mended_and_not_solved_anew(park, edit):
    process = park.project.processes[7]
    if edit == "gone":
        edited = remove_elements(park.project, [process.name])
    else:
        path, value = (
            (("temperature_c",), process.temperature_c + 2)
            if edit == "warmer"
            else (("load_kg_h", "COD"), 1.1 * process.load_kg_h["COD"])
        )
        edited = with_settings(park.project, [Setting(("processes", process.name, *path), value)])
    warm = solved(edited, 60, starts=[park.best.design])
    assert warm.best.total_annual_cost < 1.03 * park.best.total_annual_cost


@pytest.mark.parametrize(
    "rules",
    [
        {"interplant_water": False},
        {"junctions": False},
        {"max_treatment_units": 1},
        {"max_exchangers": 16},
        {"min_pipe_flow_t_h": 1},
    ],
    ids=str,
)
def test_a_park_keeps_the_rules_that_span_its_districts(rules, caplog):
    project = unlike_works(4, 15)
    assert solved(project.changed(rules=project.rules.changed(**rules)), 30).best
    assert not caplog.records


def test_the_earliest_design_of_many_plants_is_polished_part_by_part():
    """A second polish of each plant's network finds no pipe to take out."""
    site, plants = Site.of(unlike_works(2, 66)), []
    search = ParkSearch(site, 0)
    while not isinstance(task := search.next_task(), JoinDistricts):
        search.absorb(task, plant := task.run())
        plants.append((task.site, plant))
    assert len(plants) > 10
    for own, plant in plants:
        assert len(polish(Optimiser(own), plant).draft.flows) == len(plant.draft.flows)
    assert not search.absorb(task, task.run()).designs
    task = search.next_task()
    assert search.absorb(task, task.run()).designs


def test_a_solve_stopped_before_the_join_is_polished_returns_it_with_a_notice():
    stop = Event()

    class StoppedAtThePolish(InProcess):
        def submit(self, task):
            if isinstance(task, PolishJoined):
                stop.set()
                return Future()
            return super().submit(task)

    result = Run(unlike_works(0, 18), StoppedAtThePolish(), Budget(stop=stop)).result()
    assert result.best
    assert result.baseline.design
    assert result.lower_bound
    assert "may be needless" in result.notices[0]


def test_neighbouring_plants_are_solved_together_before_the_districts():
    search, costs, sizes = ParkSearch(Site.of(unlike_works(1, 28)), 0), [], []
    while len(costs) < 2:
        task = search.next_task()
        sizes += [len(served(task.site))] * isinstance(task, SolveDistrict)
        costs += [search.best.cost for _ in search.absorb(task, task.run()).designs]
    assert 10 < max(sizes) < 22
    assert costs[1] < 0.97 * costs[0]

"""States, areas and costs against calculations on paper."""

from dataclasses import asdict
from pathlib import Path

import pytest
from pytest import approx

from tests.random_sites import scaled, scaled_design
from tests.support import example, saved_result, simple_design, with_piping
from wnstudio.files.spreadsheets import read_spreadsheet
from wnstudio.network.design import Design, Junction, Pipe, UtilityExchanger
from wnstudio.network.verifier import verify
from wnstudio.project.elements import Demand, Discharge, Process, Source, Treatment
from wnstudio.project.project import new_project
from wnstudio.project.site import Site


@pytest.fixture(scope="module")
def simple():
    return verify(Site.of(example("1")), simple_design())


def test_states_of_example_1(simple):
    outlets = {name: simple.states[name].outlet_ppm["A"] for name in ("PU1", "PU2", "PU3", "PU4", "WW")}
    assert outlets == approx({"PU1": 100, "PU2": 100, "PU3": 600, "PU4": 300, "WW": 41_000 / 120})
    hot = simple.states["E1.hot"]
    assert (hot.flow_t_h, hot.inlet_c, hot.outlet_c, hot.inlet_ppm["A"]) == approx((100, 87.5, 32.5, 350))
    assert simple.freshwater_t_h == 120
    duties = simple.hot_utility_kw, simple.cold_utility_kw, simple.recovered_kw
    assert duties == approx((2158.333, 758.333, 6416.667))


# Duty / (0.5 · Chen's mean). H1, with ends of 80 and 100 K: 466.667 / (0.5 · ∛(80 · 100 · 90)).
AREAS = {"E1": 1026.667, "H1": 10.4134, "H2": 94.6625, "H3": 6.23145, "C1": 86.1306}


def test_areas_of_example_1(simple):
    assert {item.name: item.area_m2 for item in simple.heat_transfers} == approx(AREAS, rel=1e-5)


def test_costs_of_example_1(simple):
    # Metres at each flow in t/h: the pipes between sites, then 1 m for each equipment node.
    metres = {20: 360 + 280 + 2, 50: 60 + 60 + 1, 100: 270 + 90 + 2, 120: 330 + 2}
    expected = {
        "water": 360_000,
        "discharge": 0,
        "hot_utility": 813_691.7,
        "cold_utility": 143_325,
        "treatment_operating": 0,
        "treatment_capital": 0,
        "exchangers": sum(8000 + 1200 * area**0.6 for area in AREAS.values()),
        "piping": sum(length * 27.89 * (flow / 3.6) ** 0.284 for flow, length in metres.items()),
    }
    assert asdict(simple.costs) == approx(expected, rel=1e-5)
    assert simple.total_annual_cost == approx(sum(expected.values()), rel=1e-5)


def test_free_pipes_cost_nothing_and_need_no_distances(simple):
    free = verify(Site.of(example("1", piping_cost=False).changed(distances_m=())), simple_design())
    assert free.total_annual_cost == approx(simple.total_annual_cost - simple.costs.piping)
    assert free.streams[0].length_m is None


@pytest.fixture(scope="module")
def recycling():
    """A washer with a treated recycle, in round figures: 3.6 t/h is 1 kg/s, and 1 kg/s takes 4 kW/K."""
    paper = new_project().economics
    project = new_project().changed(
        sources=(
            Source(name="Well", temperature_c=20, cost_per_t=2, position_m=(0, 0)),
            Source(
                name="Drip",
                temperature_c=60,
                cost_per_t=0.5,
                flow_t_h=3.6,
                concentration_ppm={"A": 100},
                position_m=(10, 5),
            ),
        ),
        processes=(
            Process(
                name="Washer",
                temperature_c=50,
                outlet_temperature_c=45,
                load_kg_h={"A": 1.8},
                flow_t_h=14.4,
                position_m=(30, -40),
            ),
        ),
        demands=(Demand(name="Tower", temperature_c=20, flow_t_h=3.6, position_m=(0, 20)),),
        treatments=tuple(
            Treatment(
                name=name,
                temperature_c=45,
                outlet_temperature_c=40,
                removal={"A": 0.5},
                cost_per_t=0.25,
                capital_cost=1000,
                capital_exponent=0.5,
                position_m=(30, -50),
            )
            for name in ("Filter", "Spare")
        ),
        discharge=Discharge(name="River", cost_per_t=3, temperature_c=35, position_m=(0, 0)),
        distances_m=(("River", "Washer", 100),),
        economics=paper.changed(
            hours_per_year=1000,
            annualisation_factor=0.2,
            heat_capacity_kj_kg_k=4,
            water_film_kw_m2_k=2,
            hot_utility={"inlet_c": 130, "outlet_c": 120, "cost_per_kw_y": 100, "film_kw_m2_k": 6},
            cold_utility={"inlet_c": 15, "outlet_c": 25, "cost_per_kw_y": 10, "film_kw_m2_k": 0.5},
            exchanger={"fixed_cost_per_y": 500, "area_cost_per_y": 70, "area_exponent": 1},
            piping={
                "cost_per_m_y": 10,
                "exponent": 2,
                "equipment_length_m": 2,
                "fixed_cost_per_m_y": 3,
                "pumping_cost_per_m_y": 1,
            },
        ),
    )
    pipes = [
        ("Well", "Tower", 3.6),
        ("Well", "J", 3.6),
        ("Drip", "J", 3.6),
        ("Filter", "J", 7.2),
        ("J", "H", 14.4),
        ("H", "Washer", 14.4),
        ("Washer", "Filter", 7.2),
        ("Washer", "C", 7.2),
        ("C", "River", 7.2),
    ]
    design = Design(
        tuple(Pipe(*pipe) for pipe in pipes),
        heaters=(UtilityExchanger("H", 160, "Washer"),),
        coolers=(UtilityExchanger("C", 80, "Washer"),),
        junctions=(Junction("J", "Washer"),),
    )
    return verify(Site.of(project), design)


def test_a_recycle_settles(recycling):
    # The washer's outlet c solves c = (100 + 2 · 0.5 c) / 4 + 1800 / 14.4.
    washer = recycling.states["Washer"]
    assert (washer.inlet_ppm["A"], washer.outlet_ppm["A"]) == approx((75, 200))
    assert recycling.states["Filter"].outlet_ppm["A"] == approx(100)
    assert recycling.states["J"].outlet_c == approx((20 + 60 + 2 * 40) / 4)
    assert "Spare" not in recycling.states
    assert recycling.freshwater_t_h == approx(7.2)


def test_lengths_are_typed_or_else_rectilinear(recycling):
    assert [stream.length_m for stream in recycling.streams] == [20, 70, 65, 10, 0, 0, 10, 0, 100]


def test_every_kind_of_cost(recycling):
    per_metre = {1: 10 + 1 + 3, 2: 40 + 2 + 3, 4: 160 + 4 + 3}
    heater_m2, cooler_m2 = 160 / (1.5 * 80), 80 / (0.4 * 20)
    assert asdict(recycling.costs) == approx(
        {
            "water": 1000 * (7.2 * 2 + 3.6 * 0.5),
            "discharge": 1000 * 7.2 * 3,
            "hot_utility": 16_000,
            "cold_utility": 800,
            "treatment_operating": 1000 * 7.2 * 0.25,
            "treatment_capital": 0.2 * 1000 * 7.2**0.5,
            "exchangers": 2 * 500 + 70 * (heater_m2 + cooler_m2),
            "piping": per_metre[1] * (20 + 70 + 65) + per_metre[2] * (120 + 2) + per_metre[4] * (2 + 2),
        }
    )


def test_each_pipe_pays_for_its_connection_within_a_site_too(simple):
    project = with_piping(example("1"), connection_cost_per_y=3000)
    dearer = verify(Site.of(project), simple_design())
    assert dearer.costs.piping - simple.costs.piping == approx(14 * 3000)
    assert dearer.total_annual_cost - simple.total_annual_cost == approx(14 * 3000)
    assert {stream.cost_per_y for stream in dearer.streams if stream.length_m == 0} == {3000}
    free = project.changed(rules=project.rules.changed(piping_cost=False))
    assert verify(Site.of(free), simple_design()).costs.piping == 0


def test_only_new_projects_start_with_a_connection_cost():
    assert new_project().economics.piping.connection_cost_per_y == 3000
    survey = read_spreadsheet(Path(__file__).parents[1] / "data" / "tables" / "example-2b.csv")
    assert survey.project.economics.piping.connection_cost_per_y == 3000
    # A saved result opens only if the digest of its inputs is what it was.
    assert saved_result("1").project.economics.piping.connection_cost_per_y == 0


@pytest.mark.parametrize("factors", [(1e-6, 1e6, 1e3), (1e6, 1e-6, 1e-3)])
def test_a_scaled_design_costs_the_same_scaled(factors):
    result = saved_result("3")
    project = with_piping(
        result.project, connection_cost_per_y=3000, fixed_cost_per_m_y=5, pumping_cost_per_m_y=1
    )
    plain = verify(Site.of(project), result.best.design)
    _, prices, flows = factors
    other = verify(Site.of(scaled(project, *factors)), scaled_design(plain.design, flows))
    assert asdict(other.costs) == approx({k: v * prices * flows for k, v in asdict(plain.costs).items()})

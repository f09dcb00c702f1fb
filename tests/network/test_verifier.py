"""Each test damages a good design, or tightens its site, in one way that the verifier must catch."""

import math
import pickle
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from tests.random_sites import scaled, scaled_design
from tests.support import example, kilowatts, simple_design, small_site, unit
from wnstudio.network.design import Design, Exchanger, Junction, Pipe, UtilityExchanger
from wnstudio.network.mixing import steady_outlets
from wnstudio.network.verifier import DesignRejected, verify
from wnstudio.project.elements import Demand, Discharge, Plant, Process, Source, Treatment
from wnstudio.project.project import new_project
from wnstudio.project.site import Site

GOOD = simple_design()
SECTIONS = ("sources", "processes", "demands", "treatments")


def faults(project, design):
    try:
        verify(Site.of(project), design)
    except DesignRejected as error:
        return str(error)
    return ""


def edited(project, name, **changes):
    def edit(element):
        return element.changed(**changes) if element.name == name else element

    sections = {key: tuple(map(edit, getattr(project, key))) for key in SECTIONS}
    return project.changed(discharge=edit(project.discharge), **sections)


def ruled(project, **rules):
    return project.changed(rules=project.rules.changed(**rules))


def flowing(*routes, **equipment):
    """A design from routes such as ("FW", "P", "WW", 10), which add up where they overlap."""
    flows = {}
    for *nodes, flow in routes:
        for ends in pairwise(nodes):
            flows[ends] = flows.get(ends, 0) + flow
    return Design(tuple(Pipe(*ends, flow) for ends, flow in flows.items()), **equipment)


def with_pipes(*pipes):
    return replace(GOOD, pipes=GOOD.pipes + pipes)


def with_first_flow(flow):
    return replace(GOOD, pipes=(Pipe("FW", "H1", flow), *GOOD.pipes[1:]))


def works(**rules):
    """Two plants at 40 °C throughout, with every kind of element."""
    project = new_project().changed(
        plants=(Plant(name="East"), Plant(name="West")),
        sources=(
            Source(name="FW", temperature_c=40, concentration_ppm={"A": 10}),
            Source(name="Drip", temperature_c=40, concentration_ppm={"A": 40}, flow_t_h=5),
        ),
        processes=tuple(
            Process(name=name, plant=plant, temperature_c=40, load_kg_h={"A": 1}, max_outlet_ppm={"A": 500})
            for name, plant in (("P", "East"), ("Q", "West"))
        ),
        demands=(Demand(name="Tower", temperature_c=40, flow_t_h=5),),
        treatments=tuple(
            Treatment(
                name=name,
                temperature_c=40,
                removal={"A": 0.9},
                cost_per_t=1,
                capital_cost=1,
                capital_exponent=1,
            )
            for name in ("T", "Spare")
        ),
        discharge=Discharge(name="WW"),
    )
    return ruled(project, piping_cost=False, **rules)


DRIP = ("Drip", "Tower", 5)
APART = [("FW", "P", "WW", 10), ("FW", "Q", "WW", 10), DRIP]
# P gets 10 ppm and gives 110, Q gives 210, and T gives 21.
CHAIN = flowing(("FW", "P", "Q", "T", "WW", 10), DRIP)


def test_good_designs_hold():
    assert faults(example("1"), GOOD) == ""
    assert faults(works(), CHAIN) == ""


@pytest.mark.parametrize(
    ("design", "fault"),
    [
        (with_pipes(Pipe("FW", "Nowhere", 1)), "no pipe can run FW → Nowhere"),
        (with_pipes(Pipe("WW", "PU1", 1)), "no pipe can run WW → PU1"),
        (with_pipes(Pipe("PU1", "FW", 1)), "no pipe can run PU1 → FW"),
        (with_pipes(Pipe("FW", "E1", 1)), "no pipe can run FW → E1"),
        (with_pipes(GOOD.pipes[0]), "FW → H1 is listed 2 times"),
        *[(with_first_flow(flow), "FW → H1 has a flow of") for flow in (0, -20, math.nan, math.inf)],
        (with_first_flow(20.001), "water does not balance at H1"),
        (replace(GOOD, pipes=GOOD.pipes[:-1]), "water does not balance over the site"),
        (with_pipes(Pipe("PU1", "WW", 1)), "water does not balance at PU1"),
        (with_pipes(Pipe("FW", "E1.hot", 1)), "water does not balance at E1.hot"),
        (with_pipes(Pipe("FW", "J1", 1)), "water does not balance at J1"),
        (replace(GOOD, junctions=()), "no pipe can run J1 → C1"),
        (Design(()), "PU1 gets no water"),
        *[
            (replace(GOOD, junctions=(*GOOD.junctions, Junction(name, at))), fault)
            for name, at, fault in [
                ("J2", "PU1", "J2 gets no water"),
                ("PU1", "PU1", "the name PU1 is used 2 times"),
                ("H1", "PU1", "the name H1 is used 2 times"),
                ("E1", "PU1", "the name E1 is used 2 times"),
                ("E1.hot", "PU1", "the name E1.hot is used 2 times"),
                ("J2", "FW", "J2 stands at FW"),
                ("J2", "WW", "J2 stands at WW"),
                ("J2", "Nowhere", "J2 stands at Nowhere"),
            ]
        ],
        *[
            (replace(GOOD, exchangers=(Exchanger("E1", duty, "PU3", "PU3"),)), fault)
            for duty, fault in [
                (0, "E1 has a duty of 0"),
                (-1, "E1 has a duty of -1"),
                (math.nan, "E1 has a duty of nan"),
                (kilowatts(100, 54.998), "PU3 gets water at 74.9980 °C instead of 75"),
                (kilowatts(100, 70), "E1 has an approach of -2.5000 K"),
            ]
        ],
        (replace(GOOD, coolers=(UtilityExchanger("C1", -1, "PU4"),)), "C1 has a duty of -1"),
        (replace(GOOD, coolers=(UtilityExchanger("C1", 1, "PU4"),)), "WW gets water at 35.4"),
        (replace(GOOD, heaters=GOOD.heaters + GOOD.coolers, coolers=()), "WW gets water at 40.8"),
    ],
)
def test_a_damaged_design_is_rejected(design, fault):
    assert fault in faults(example("1"), design)


@pytest.mark.parametrize(
    ("name", "key", "holds", "breaks", "fault"),
    [
        ("FW", "max_flow_t_h", 10, 9.999, "FW carries 10 t/h, above"),
        ("FW", "temperature_c", 40.0009, 40.002, "P gets water at 40.0020"),
        ("FW", "concentration_ppm", {"A": 300}, {"A": 301}, "Q outlet has 501.0000 ppm of A"),
        ("Drip", "flow_t_h", 5.0001, 5.001, "Drip carries 5 t/h, below"),
        ("Drip", "flow_t_h", 4.9999, 4.999, "Drip carries 5 t/h, above"),
        ("P", "flow_t_h", 10, 11, "P carries 10 t/h, below"),
        ("P", "flow_t_h", 10, 9, "P carries 10 t/h, above"),
        ("P", "max_flow_t_h", 10, 9, "P carries 10 t/h, above"),
        ("P", "load_kg_h", {"A": 3.9}, {"A": 4}, "Q outlet has 510.0000 ppm"),
        ("P", "outlet_temperature_c", 40, 41, "Q gets water at 41.0000"),
        ("Q", "max_inlet_ppm", {"A": 109.998}, {"A": 109.997}, "Q inlet has 110.0000 ppm"),
        ("Q", "max_outlet_ppm", {"A": 210}, {"A": 209.99}, "Q outlet has 210.0000 ppm"),
        ("Tower", "flow_t_h", 5, 6, "Tower carries 5 t/h, below"),
        ("Tower", "flow_t_h", 5, 4, "Tower carries 5 t/h, above"),
        ("Tower", "temperature_c", 40, 39, "Tower gets water at 40.0000"),
        ("Tower", "max_inlet_ppm", {"A": 40}, {"A": 0}, "Tower inlet has 40.0000 ppm"),
        ("T", "temperature_c", 40, 41, "T gets water at 40.0000"),
        ("T", "max_inlet_ppm", {"A": 210}, {"A": 209}, "T inlet has 210.0000 ppm"),
        ("T", "min_flow_t_h", 10, 11, "T carries 10 t/h, below"),
        ("T", "max_flow_t_h", 10, 9, "T carries 10 t/h, above"),
        ("WW", "max_inlet_ppm", {"A": 21}, {"A": 20.99}, "WW inlet has 21.0000 ppm"),
        ("WW", "temperature_c", 40, 41, "WW gets water at 40.0000 °C instead of 41"),
        ("WW", "max_temperature_c", 45, 39.99, "WW gets water at 40.0000 °C instead of 39.99"),
    ],
)
def test_each_field_binds(name, key, holds, breaks, fault):
    assert faults(edited(works(), name, **{key: holds}), CHAIN) == ""
    assert fault in faults(edited(works(), name, **{key: breaks}), CHAIN)


def test_treatment_sets_what_reaches_the_discharge():
    project = edited(works(), "WW", max_inlet_ppm={"A": 21}, max_temperature_c=40)
    assert "WW inlet has 210.0000" in faults(edited(project, "T", removal={}), CHAIN)
    assert "WW gets water at 45.0000" in faults(edited(project, "T", outlet_temperature_c=45), CHAIN)


def test_a_least_flow_binds_no_unused_treatment_unit_but_a_by_product_must_go_somewhere():
    assert faults(edited(works(), "Spare", min_flow_t_h=50), CHAIN) == ""
    assert "Drip carries 0 t/h" in faults(works(), flowing(*APART[:2], ("FW", "Tower", 5)))


def test_no_water_leaves_a_demand_or_springs_from_treatment():
    assert "no pipe can run Tower → WW" in faults(works(), flowing(*APART, ("Tower", "WW", 1)))
    assert "does not balance at T" in faults(works(), flowing(*APART, ("T", "WW", 1e-5)))


def test_every_contaminant_is_checked():
    project = works().changed(contaminants=("A", "B"))
    project = edited(edited(project, "P", load_kg_h={"A": 1, "B": 2}), "WW", max_inlet_ppm={"B": 199})
    assert faults(project, CHAIN) == "WW inlet has 200.0000 ppm of B, above 199"


def test_closed_loops_need_a_feed_and_a_steady_state():
    junctions = (Junction("J1", "P"), Junction("J2", "P"))
    assert "no unit feeds" in faults(works(), flowing(*APART, ("J1", "J2", "J1", 1), junctions=junctions))
    assert "A builds up" in faults(works(), flowing(("P", "Q", "P", 10), DRIP))
    assert faults(works(), flowing(("P", "Q", "T", "P", 10), DRIP)) == ""


@pytest.mark.parametrize("flow", [1e-300, 1e308])
def test_absurd_flows_are_rejected_without_a_crash(flow):
    assert faults(works(), flowing(("FW", "P", "WW", flow), ("FW", "Q", "WW", flow), DRIP))


def test_a_trickle_of_brine_does_not_blur_the_clean_streams():
    project = edited(works(), "P", flow_t_h=1e-6, load_kg_h={"A": 0.001}, max_outlet_ppm={})
    design = flowing(("FW", "P", "WW", 1e-6), ("FW", "Q", "T", "WW", 10), DRIP)
    assert verify(Site.of(project), design).states["T"].outlet_ppm["A"] == pytest.approx(11, abs=1e-6)


@pytest.mark.parametrize(
    ("utility", "change", "fault"),
    [
        ("hot_utility", {"inlet_c": 109, "outlet_c": 109}, "H2 has an approach of 9.0000"),
        ("hot_utility", {"outlet_c": 84}, "H2 has an approach of 9.0000"),
        ("cold_utility", {"outlet_c": 26}, "C1 has an approach of 9.4167"),
        ("cold_utility", {"inlet_c": 21, "outlet_c": 21}, "C1 has an approach of 9.0000"),
    ],
)
def test_the_approach_holds_at_both_ends_of_heaters_and_coolers(utility, change, fault):
    project = example("1", min_approach_k=10)
    economics = project.economics.changed(**{utility: getattr(project.economics, utility).changed(**change)})
    assert faults(project.changed(economics=economics), GOOD) == f"{fault} K, below 10 K"


@pytest.mark.parametrize(("hot_flow", "cold_flow"), [(10, 20), (20, 10)])
def test_the_approach_holds_at_both_ends_of_an_exchanger(hot_flow, cold_flow):
    # Between inlets at 80 and 40 °C the small stream changes by 30 K, which leaves 10 K at its outlet.
    project = edited(works(dilution=True), "P", outlet_temperature_c=80)
    routes = [("FW", "P", "E.hot", "WW", hot_flow), ("FW", "E.cold", "WW", cold_flow), *APART[1:]]
    design = flowing(*routes, exchangers=(Exchanger("E", kilowatts(10, 30), "P", "P"),))
    assert faults(ruled(project, min_approach_k=10.0009), design) == ""
    assert "E has an approach of 10.0000" in faults(ruled(project, min_approach_k=10.002), design)


@pytest.mark.parametrize(
    ("holds", "breaks", "fault"),
    [
        ({"max_exchangers": 5}, {"max_exchangers": 4}, "5 exchangers are used"),
        ({"max_exchangers": None}, {"max_exchangers": 0}, "5 exchangers are used"),
        ({"junctions": True}, {"junctions": False}, "J1 is a junction"),
        ({"min_pipe_flow_t_h": 20}, {"min_pipe_flow_t_h": 20.001}, "FW → H1 carries 20 t/h"),
        ({"forbidden": [("PU4", "PU1")]}, {"forbidden": [("PU1", "PU4")]}, "from PU1 reaches PU4"),
        ({"forbidden": [("FW", "PU4")]}, {"forbidden": [("FW", "PU2")]}, "from FW reaches PU2"),
        ({"forbidden": [("PU1", "WW")]}, {"forbidden": [("PU2", "WW")]}, "from PU2 reaches WW"),
        # No water crosses from one side of an exchanger to the other.
        ({"forbidden": [("PU2", "PU3")]}, {"forbidden": [("FW", "PU3")]}, "from FW reaches PU3"),
    ],
)
def test_each_rule_binds(holds, breaks, fault):
    assert faults(example("1", **holds), GOOD) == ""
    assert fault in faults(example("1", **breaks), GOOD)


@pytest.mark.parametrize(("most", "fault"), [(1, ""), (0, "1 treatment units are used; the maximum is 0")])
def test_only_treatment_units_in_use_count(most, fault):
    assert faults(works(max_treatment_units=most), CHAIN) == fault


@pytest.fixture(params=["pipe", "junction", "exchanger", "heater and cooler"])
def passage(request):
    """The nodes of a way that returns water as warm as it came, and their equipment at a shared unit."""
    heater, cooler = UtilityExchanger("H", 100, "T"), UtilityExchanger("C", 100, "T")
    return {
        "pipe": ((), {}),
        "junction": (("J",), {"junctions": (Junction("J", "T"),)}),
        "exchanger": (
            ("E.cold", "H", "E.hot", "C"),
            {"exchangers": (Exchanger("E", 10, "T", "T"),), "heaters": (heater,), "coolers": (cooler,)},
        ),
        "heater and cooler": (("H", "C"), {"heaters": (heater,), "coolers": (cooler,)}),
    }[request.param]


@pytest.mark.parametrize(
    ("before", "after", "rule", "fault"),
    [
        (("FW", "P"), ("Q", "WW"), {"forbidden": [("P", "Q")]}, "from P reaches Q, which is forbidden"),
        (("FW", "P"), ("Q", "WW"), {"interplant_water": False}, "from P reaches Q in another plant"),
        (("P",), ("P",), {"local_recycle": False}, "from P returns to it"),
        (("FW", "P", "T"), ("T", "WW"), {"local_recycle": False}, "from T returns to it"),
        (("FW",), ("WW",), {"dilution": False}, "freshwater from FW reaches WW"),
        (("FW",), ("T", "WW"), {"dilution": False}, "freshwater from FW reaches T"),
    ],
)
def test_rules_hold_through_equipment(passage, before, after, rule, fault):
    nodes, equipment = passage
    design = flowing(*APART, (*before, *nodes, *after, 5), **equipment)
    assert faults(works(dilution=True), design) == ""
    assert fault in faults(ruled(works(dilution=True), **rule), design)


def test_a_by_product_is_no_dilution():
    design = flowing(*APART[:2], ("FW", "Tower", 5), ("Drip", "WW", 2), ("Drip", "T", "WW", 3))
    assert faults(works(dilution=False), design) == ""


def test_only_shared_treatment_carries_water_between_plants():
    project = works(interplant_water=False, forbidden=[("P", "Q")])
    design = flowing(("FW", "P", "T", "Q", "WW", 10), DRIP)
    assert faults(project, design) == ""
    assert "from T reaches Q in another plant" in faults(edited(project, "T", plant="East"), design)
    assert "from Drip reaches Tower" in faults(
        edited(edited(project, "Drip", plant="East"), "Tower", plant="West"), design
    )


def test_equipment_belongs_to_the_plant_where_it_stands():
    design = flowing(("FW", "J", "Q", "WW", 10), APART[0], DRIP, junctions=(Junction("J", "P"),))
    assert "from J reaches Q in another plant" in faults(works(interplant_water=False), design)


@pytest.mark.parametrize(
    ("hot_at", "cold_at", "allowed"),
    [
        ("P", "P", {"same_site", "same_plant", "any_plant"}),
        ("T", "Tower", {"same_plant", "any_plant"}),
        ("P", "T", {"any_plant"}),
        ("P", "Q", {"any_plant"}),
    ],
)
@pytest.mark.parametrize("rule", ["same_site", "same_plant", "any_plant"])
def test_where_the_sides_of_an_exchanger_may_stand(hot_at, cold_at, allowed, rule):
    project = edited(edited(works(heat_exchange=rule), "P", outlet_temperature_c=80), "Q", temperature_c=50)
    routes = [("FW", "P", "E.hot", "WW", 10), ("FW", "E.cold", "Q", "WW", 10), DRIP]
    design = flowing(*routes, exchangers=(Exchanger("E", kilowatts(10, 10), hot_at, cold_at),))
    where = "at one site" if rule == "same_site" else "within a plant"
    broken = f"E spans {hot_at} and {cold_at}, but its sides must stand {where}"
    assert faults(project, design) == ("" if rule in allowed else broken)


def test_a_fault_names_its_elements_apart_from_its_sentence():
    project = edited(works(forbidden=[("P", "Q")]), "T", max_inlet_ppm={"A": 200})
    with pytest.raises(DesignRejected) as rejection:
        verify(Site.of(project), CHAIN)
    found = pickle.loads(pickle.dumps(rejection.value)).faults
    assert [(fault.kind, fault.elements) for fault in found] == [
        ("concentration", ("T",)),
        ("rule", ("P", "Q")),
    ]
    assert str(found[1]) == "water from P reaches Q, which is forbidden"


@pytest.mark.parametrize("factor", [1e-12, 1e-6, 1e-3, 1, 1e6])
def test_a_limit_binds_however_faint_its_contaminant(factor):
    def permit(ppm):
        return faults(scaled(edited(works(), "WW", max_inlet_ppm={"A": ppm}), contaminant=factor), CHAIN)

    assert permit(21) == ""
    assert "WW inlet has" in permit(21 / 1.0011)
    assert "WW inlet has" in permit(0)


def test_a_trace_reads_in_full_and_is_not_lost_beside_a_brine():
    project = edited(works(), "FW", concentration_ppm={"A": 5e-7})
    project = edited(edited(project, "P", max_inlet_ppm={"A": 7e-8}), "Drip", concentration_ppm={"A": 1e9})
    assert faults(project, CHAIN) == "P inlet has 0.0000005 ppm of A, above 0.00000007"


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [("FW", "max_flow_t_h", 9.98), ("Tower", "flow_t_h", 5.01), ("T", "min_flow_t_h", 10.02)],
)
def test_flow_limits_bind_on_a_tiny_site(name, key, value):
    tiny = scaled_design(CHAIN, 1e-3)
    assert faults(scaled(works(), flows=1e-3), tiny) == ""
    assert f"{name} carries" in faults(scaled(edited(works(), name, **{key: value}), flows=1e-3), tiny)
    assert "below the minimum" in faults(scaled(works(min_pipe_flow_t_h=5.01), flows=1e-3), tiny)


@pytest.mark.parametrize("recycle", [1.3e6, 1e9, 1e14])
@pytest.mark.parametrize("dilution", [0, 1e8])
def test_a_huge_recycle_hides_no_heat(recycle, dilution):
    project = small_site(
        processes=[unit("Rinse", 2, 100, 100, temperature_c=80)],
        rules={"local_recycle": True, "dilution": True},
    )
    routes = [("Rinse", "Rinse", recycle), *[("FW", "WW", dilution)] * bool(dilution)]
    assert "heat does not balance at Rinse" in faults(project, flowing(("FW", "Rinse", "WW", 20), *routes))
    heater = UtilityExchanger("H", kilowatts(20, 60), "Rinse")
    heated = flowing(("FW", "H", "Rinse", "WW", 20), *routes, heaters=(heater,))
    assert verify(Site.of(project), heated).states["WW"].inlet_ppm["A"] == approx(2000 / (20 + dilution))


def test_a_huge_recycle_hides_no_water():
    """P's water vanishes, and as much springs up at Q."""
    loops = [("P", "P", 2e6), ("Q", "Q", 2e6)]
    design = flowing(("FW", "P", 10), ("FW", "Q", "WW", 10), ("Q", "WW", 10), *loops, DRIP)
    assert "water does not balance at P: 2000010 t/h in, 2000000 t/h out" in faults(works(), design)


def test_a_drip_within_the_tolerance_carries_off_no_load():
    project = edited(works(), "P", flow_t_h=60, max_outlet_ppm={})
    design = flowing(("FW", "P", 1e-4), ("P", "P", 60), *APART[1:])
    assert faults(project, design) == "A does not balance at P, by 1 kg/h"


@pytest.mark.parametrize("seed", range(20))
def test_the_steady_state_is_that_of_a_dense_solve(seed):
    rng, size = np.random.default_rng(seed), 40
    flows = rng.random((size, size)) * (rng.random((size, size)) < 0.07)
    flows[np.arange(1, size), np.arange(size - 1)] += 0.1
    flows[0] = 0
    shares = flows / np.maximum(flows.sum(axis=1, keepdims=True), 1e-300)
    kept, added = rng.choice([0, 0.3, 1, 1, 1, 1, 1, 1], size), rng.normal(size=size)
    rows = [{j: share for j, share in enumerate(row) if share} for row in shares.tolist()]
    expected = np.linalg.solve(np.eye(size) - kept[:, None] * shares, added)
    assert steady_outlets(rows, kept.tolist(), added.tolist()) == approx(expected, rel=1e-8)

"""Each field and rule changes the design as a calculation on paper says it must."""

import pytest

from tests.support import example, small_site, solved, treatment, unit

FW = {"name": "FW", "temperature_c": 20, "cost_per_t": 1}
PERMIT = {"name": "WW", "max_inlet_ppm": {"A": 200}}
HOT_UNITS = [unit("Rinse", 2, 0, 100, temperature_c=80), unit("Wash", 6, 100, 400, temperature_c=80)]


def best(project, tries=60):
    return solved(project, tries).best


def flow(design, name):
    return design.states[name].flow_t_h if name in design.states else 0.0


def near(value):
    return pytest.approx(value, rel=1e-4, abs=1e-4)


def test_a_site_at_one_temperature_gets_no_equipment():
    design = best(small_site())
    assert design.freshwater_t_h == near(20)
    assert not list(design.design.equipment_nodes())
    assert len(design.design.pipes) == 3


@pytest.mark.parametrize(
    ("changes", "freshwater"),
    [
        ({"rules": {"forbidden": [("Rinse", "Wash")]}}, 20 + 15),
        ({"processes": [unit("Rinse", 2, 0, 100, flow_t_h=50), unit("Wash", 6, 100, 400)]}, 50),
        # 16 t/h may bring 25 ppm: 4 t/h of Rinse's and 12 of freshwater.
        ({"processes": [unit("Rinse", 2, 0, 100), unit("Wash", 6, 100, 400, max_flow_t_h=16)]}, 32),
        ({"demands": [{"name": "D", "temperature_c": 20, "flow_t_h": 9, "max_inlet_ppm": {"A": 0}}]}, 29),
        ({"demands": [{"name": "D", "temperature_c": 20, "flow_t_h": 9}]}, 20),
        ({"sources": [FW, {"name": "Condensate", "temperature_c": 20, "flow_t_h": 14}]}, 6),
        ({"discharge": PERMIT}, 8000 / 200),
        ({"rules": {"min_pipe_flow_t_h": 26}}, 26),
        (
            {
                "plants": [{"name": "P"}, {"name": "Q"}],
                "processes": [unit("Rinse", 2, 0, 100, plant="P"), unit("Wash", 6, 100, 400, plant="Q")],
                "rules": {"interplant_water": False},
            },
            35,
        ),
    ],
)
def test_freshwater(changes, freshwater):
    assert best(small_site(**changes)).freshwater_t_h == near(freshwater)


def test_a_cheap_dirty_source_serves_where_it_may_and_up_to_its_limit():
    river = {"name": "River", "temperature_c": 20, "concentration_ppm": {"A": 100}, "max_flow_t_h": 8}
    design = best(small_site(sources=[FW, river], rules={"forbidden": [("Rinse", "Wash")]}))
    # The river's 8 t/h carry off 2.4 kg/h, and freshwater the other 3.6 kg/h.
    assert (flow(design, "River"), flow(design, "FW")) == (near(8), near(20 + 9))


def test_dilution():
    units = [unit("Rinse", 2, 0, 100, max_flow_t_h=20), unit("Wash", 6, 100, 400, max_flow_t_h=20)]
    fields = {"processes": units, "treatments": [treatment("T", 1, 50)]}
    strict = {"name": "WW", "max_inlet_ppm": {"A": 100}}
    assert flow(best(small_site(discharge=strict, rules={"dilution": True}, **fields)), "T") == 0
    assert flow(best(small_site(discharge=strict, **fields)), "T") > 10


def test_local_recycle():
    units = [unit("Wash", 6, 300, 400, flow_t_h=60)]
    assert best(small_site(processes=units)).freshwater_t_h == near(60)
    assert best(small_site(processes=units, rules={"local_recycle": True})).freshwater_t_h == near(15)


def effluent_site(treatments, **rules):
    """No process unit and no freshwater: 100 t/h at 400 ppm must get down to 200 ppm."""
    effluent = {"name": "S", "temperature_c": 20, "flow_t_h": 100, "concentration_ppm": {"A": 400}}
    return small_site(sources=[effluent], processes=[], treatments=treatments, discharge=PERMIT, rules=rules)


@pytest.mark.parametrize(
    ("cheap", "rules", "flows"),
    [
        ({}, {}, (50, 0)),
        ({"max_flow_t_h": 30}, {}, (30, 20)),
        ({"max_flow_t_h": 30}, {"max_treatment_units": 1}, (0, 50)),
        ({"min_flow_t_h": 70}, {}, (70, 0)),
        ({"max_inlet_ppm": {"A": 100}}, {}, (0, 50)),
    ],
)
def test_treatment(cheap, rules, flows):
    design = best(effluent_site([treatment("Cheap", 1, 1, **cheap), treatment("Dear", 1, 2)], **rules))
    assert (flow(design, "Cheap"), flow(design, "Dear")) == tuple(map(near, flows))
    assert not list(design.design.equipment_nodes())


@pytest.mark.parametrize(("fee", "cap", "freshwater"), [(0, None, 20), (9, None, 0), (0, 12, 12)])
def test_a_discharge_fee_or_a_cap_on_freshwater_closes_the_loop(fee, cap, freshwater):
    changes = {"treatments": [treatment("T", 1, 3)], "discharge": {"name": "WW", "cost_per_t": fee}}
    assert best(small_site(rules={"max_freshwater_t_h": cap}, **changes)).freshwater_t_h == near(freshwater)


def test_a_site_with_no_contaminant():
    units = [{"name": name, "temperature_c": 20, "flow_t_h": 10} for name in ("One", "Two")]
    demand = {"name": "D", "temperature_c": 20, "flow_t_h": 4}
    design = best(small_site(contaminants=[], processes=units, demands=[demand]))
    assert design.freshwater_t_h == near(4)
    assert not list(design.design.equipment_nodes())


def test_outlet_and_highest_discharge_temperature():
    units = [unit("Wash", 6, 0, 300, outlet_temperature_c=60, flow_t_h=20)]
    assert best(small_site(processes=units)).cold_utility_kw == 0
    design = best(small_site(processes=units, discharge={"name": "WW", "max_temperature_c": 35}))
    assert design.cold_utility_kw == near(20 / 3.6 * 4.2 * 25)


def test_the_number_of_exchangers_and_the_approach():
    kw_per_k = 20 / 3.6 * 4.2
    assert best(small_site(processes=HOT_UNITS)).hot_utility_kw == near(10 * kw_per_k)
    assert best(small_site(processes=HOT_UNITS, rules={"min_approach_k": 25})).hot_utility_kw == near(
        25 * kw_per_k
    )
    assert best(small_site(processes=HOT_UNITS, rules={"max_exchangers": 1})).hot_utility_kw == near(
        60 * kw_per_k
    )


def test_junctions_and_where_exchangers_stand():
    assert best(example("2b"), 80).design.junctions
    design = best(example("2b", junctions=False, heat_exchange="same_site"), 80).design
    assert not design.junctions
    assert design.exchangers
    assert all(item.hot_at == item.cold_at for item in design.exchangers)


@pytest.mark.parametrize(
    ("piping", "freshwater"),
    [({}, 20), ({"fixed_cost_per_m_y": 200}, 35), ({"pumping_cost_per_m_y": 40}, 35)],
)
def test_dear_pipes_stop_a_distant_reuse(piping, freshwater):
    """Reuse saves 120,000 a year in water, and needs 1,000 m of pipe that cost 45,400 by the usual law."""
    metres = [(a, b, 1) for a in ("Rinse", "Wash") for b in ("FW", "WW")] + [
        ("Rinse", "Wash", 1000),
        ("FW", "WW", 1),
    ]
    project = small_site(distances_m=metres, rules={"piping_cost": True})
    economics = project.economics.changed(piping=project.economics.piping.changed(**piping))
    assert best(project.changed(economics=economics)).freshwater_t_h == near(freshwater)

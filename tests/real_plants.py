"""Small sites with real units, heat streams and a network that stands, and designs worked out by hand."""

from dataclasses import replace
from itertools import pairwise

from tests.support import kilowatts, small_site, treatment, unit, with_piping
from wnstudio.network.design import Design, Exchanger, Pipe, StreamPipe, UtilityExchanger
from wnstudio.project.paths import Setting, with_settings


def changed(project, values):
    """`values` by dotted path."""
    return with_settings(project, [Setting(tuple(path.split(".")), value) for path, value in values.items()])


def pipes(*rows):
    return tuple(Pipe(*row) for row in rows)


def salty():
    """Freshwater has 200 ppm.

    Tower: 40 t/h in, 30 lost, 1 kg/h added: 10 t/h leave with (8000 + 1000) / 10 = 900 ppm.
    Press: takes those, gains 2 t/h and 3 kg/h: 12 t/h leave with 12000 / 12 = 1000 ppm.
    RO: 16 t/h in, 12 leave with 20 ppm; the other 4 with (3200 − 240) / 4 = 740 ppm.
    """
    project = small_site(
        sources=[{"name": "FW", "temperature_c": 20, "cost_per_t": 1, "concentration_ppm": {"A": 200}}],
        processes=[
            unit("Tower", 1, 300, 900, water_loss_t_h=30),
            unit("Press", 3, 900, 1000, water_loss_t_h=-2),
        ],
        demands=[{"name": "Boiler", "temperature_c": 20, "flow_t_h": 12, "max_inlet_ppm": {"A": 20}}],
        treatments=[treatment("RO", 0.9, 0.5, recovery=0.75, takes_freshwater=True)],
        discharge={
            "name": "Sewer",
            "cost_per_t": 0.5,
            "cost_per_kg": {"A": 0.25},
            "max_load_kg_h": {"A": 12},
        },
        more_discharges=[{"name": "Tanker", "cost_per_t": 9, "max_flow_t_h": 4}],
    )
    rows = [("FW", "Tower", 40), ("Tower", "Press", 10), ("Press", "Sewer", 12)]
    rows += [("FW", "RO", 16), ("RO", "Boiler", 12), ("RO.reject", "Tanker", 4)]
    return project, Design(pipes(*rows))


def warm():
    """Washer takes 20 t/h at 50 to 70 °C, and passes them on as warm as they came: 55 °C.

    Oil must fall from 150 to 50 °C, by 10 kW/K. Half of it warms the water from 20 to 35 °C in E1 (350 kW),
    and leaves at 80 °C. The other half bypasses, so C1 cools all from 115 °C (650 kW). Vapour condenses at
    90 °C, and gives 350 of its 2000 kW in E2: 35 to 50 °C. H1 does the last 5 K with LP steam.
    """
    oil = {
        "name": "Oil",
        "kind": "hot",
        "inlet_c": 150,
        "outlet_c": 50,
        "duty_kw": 1000,
        "film_kw_m2_k": 0.25,
    }
    vapour = {
        "name": "Vapour",
        "kind": "hot",
        "inlet_c": 90,
        "outlet_c": 90,
        "duty_kw": 2000,
        "film_kw_m2_k": 4,
    }
    project = small_site(
        processes=[unit("Washer", 2, 0, 100, temperature_c=None, min_temperature_c=50, max_temperature_c=70)],
        heat_streams=[oil, vapour | {"optional": True}],
    )
    law = {"fixed_cost_per_y": 1000, "area_cost_per_y": 100, "area_exponent": 1}
    steam = {
        "name": "LP",
        "kind": "hot",
        "inlet_c": 105,
        "outlet_c": 100,
        "cost_per_kw_y": 120,
        "film_kw_m2_k": 4,
    }
    steam |= {"max_kw": 120, "co2_kg_per_kwh": 0.25, "exchanger": law}
    way = ("FW", "E1.cold", "E2.cold", "H1", "Washer", "WW")
    branches = [("Oil", "E1.hot", 0.5), ("E1.hot", "C1", 0.5), ("Oil", "C1", 0.5), ("C1", "Oil", 1)]
    return project.changed(economics=project.economics.changed(more_utilities=[steam])), Design(
        tuple(Pipe(a, b, 20) for a, b in pairwise(way)),
        (Exchanger("E1", 350, "Oil", "Oil"), Exchanger("E2", 350, "Vapour", "Vapour")),
        (UtilityExchanger("H1", kilowatts(20, 5), "Washer", "LP"),),
        (UtilityExchanger("C1", 650, "Oil"),),
        stream_pipes=(
            *(StreamPipe("Oil", *branch) for branch in branches),
            StreamPipe("Vapour", "Vapour", "E2.hot", 1),
            StreamPipe("Vapour", "E2.hot", "Vapour", 1),
        ),
    )


def standing():
    """Today Rinse and Wash each take 18 t/h of freshwater, and Rinse's is too little for its outlet limit.

    The design gives Rinse 36 t/h, heated to 30 °C by the same H1, and Wash all that Rinse lets go. A new C1
    at Wash cools it on the way, and Filter takes it to the discharge. Any two places are 100 m apart. A metre
    of pipe costs 1, and 2 for each kg/s; pumping costs 0.5 for each metre and kg/s, and a connection 500.
    """
    today = [("FW", "H1", 18, 40), ("H1", "Rinse", 18, None), ("Rinse", "WW", 18, None)]
    today += [("FW", "H2", 18, None), ("H2", "Wash", 18, None)]
    today += [("Wash", "Filter", 18, None), ("Filter", "WW", 18, 36), ("Rinse", "Wash", 0, 36)]
    names = ("FW", "Rinse", "Wash", "Filter", "WW")
    project = small_site(
        processes=[
            unit("Rinse", 3.6, 0, 100, temperature_c=30),
            unit("Wash", 7.2, 100, 400, temperature_c=25),
        ],
        treatments=[treatment("Filter", 0.5, 0.1, temperature_c=25, capital_cost=1000, existing_flow_t_h=20)],
        rules={"piping_cost": True, "min_approach_k": 5},
        distances_m=[(a, b, 100) for k, a in enumerate(names) for b in names[:k]],
    )
    heaters = [
        {"name": "H1", "at": "Rinse", "duty_kw": 210, "area_m2": 5},
        {"name": "H2", "at": "Wash", "duty_kw": 105},
    ]
    keys = ("from", "to", "flow_t_h", "max_flow_t_h")
    project = project.changed(
        existing={"pipes": [dict(zip(keys, row, strict=True)) for row in today], "heaters": heaters}
    )
    law = {"cost_per_m_y": 2, "exponent": 1, "fixed_cost_per_m_y": 1, "pumping_cost_per_m_y": 0.5}
    way = ("FW", "H1", "Rinse", "C1", "Wash", "Filter", "WW")
    laid = [Pipe(a, b, 36, (a, b)) for a, b in pairwise(way)]
    laid[2:4] = replace(laid[2], reuses=("Rinse", "Wash")), replace(laid[3], reuses=None)
    return with_piping(project, **law, connection_cost_per_y=500, equipment_length_m=2), Design(
        tuple(laid),
        heaters=(UtilityExchanger("H1", 420, "Rinse"),),
        coolers=(UtilityExchanger("C1", 210, "Wash"),),
    )

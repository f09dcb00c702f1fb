"""An invented site with ranges, a loss, a reject, two discharges, heat streams and a further utility.

40 t/h of well water at 20 °C is warmed to 50 °C by the exhaust and to 60 °C by low steam. The washer loses
4 t/h and adds 5 kg/h, so 36 t/h leave at (40 × 100 + 5,000) / 36 = 250 ppm. Reverse osmosis makes of that
27 t/h at 25 ppm for the sewer, and 9 t/h at 925 ppm for the tanker.
"""

from tests.drawing.cases import result_of
from tests.support import kilowatts
from wnstudio.network.design import Design, Exchanger, Pipe, StreamPipe, UtilityExchanger
from wnstudio.project.economics import PAPER_ECONOMICS
from wnstudio.project.project import Project
from wnstudio.project.rules import DEFAULT_RULES

STEAM_KW, TODAYS_STEAM_KW = kilowatts(40, 10), kilowatts(40, 40)


def _stream(name, kind, inlet_c, outlet_c, duty_kw, **more):
    ends = {"inlet_c": inlet_c, "outlet_c": outlet_c}
    return {"name": name, "kind": kind, **ends, "duty_kw": duty_kw, "film_kw_m2_k": 1, **more}


def course(stream, *nodes, share=1.0):
    return [StreamPipe(stream, a, b, share) for a, b in zip((stream, *nodes), (*nodes, stream), strict=True)]


def project(**changes):
    low_steam = PAPER_ECONOMICS.hot_utility.model_dump() | {"inlet_c": 110, "outlet_c": 110}
    low_steam |= {
        "name": "Low steam",
        "kind": "hot",
        "cost_per_kw_y": 300,
        "co2_kg_per_kwh": 0.2,
        "max_kw": 2500,
    }
    washer = {"name": "Washer", "min_temperature_c": 55, "max_temperature_c": 70, "water_loss_t_h": 4}
    osmosis = {"name": "RO", "max_temperature_c": 70, "recovery": 0.75, "removal": {"TDS": 0.9}}
    return Project(
        name="Dairy",
        contaminants=["TDS"],
        sources=[{"name": "Well", "temperature_c": 20, "cost_per_t": 1, "concentration_ppm": {"TDS": 100}}],
        processes=[washer | {"load_kg_h": {"TDS": 5}, "max_outlet_ppm": {"TDS": 250}}],
        treatments=[osmosis | {"cost_per_t": 0.1, "capital_cost": 1000, "capital_exponent": 1}],
        discharge={
            "name": "Sewer",
            "cost_per_t": 0.5,
            "cost_per_kg": {"TDS": 2},
            "max_load_kg_h": {"TDS": 1},
        },
        more_discharges=[{"name": "Tanker", "cost_per_t": 3, "max_flow_t_h": 10}],
        heat_streams=[
            _stream("Exhaust", "hot", 100, 60, 2000, optional=True),
            _stream("Condenser", "hot", 80, 80, 500),
            _stream("Air", "cold", 20, 50, 300),
        ],
        economics=PAPER_ECONOMICS.changed(more_utilities=[low_steam]),
        rules=DEFAULT_RULES.changed(piping_cost=False, heat_exchange="any_plant", min_approach_k=10),
    ).changed(**changes)


def design(*kept):
    """`kept` are the pipes that it takes over."""
    flows = {("Well", "E1.cold"): 40, ("E1.cold", "H1"): 40, ("H1", "Washer"): 40, ("Washer", "RO"): 36}
    flows |= {("RO", "Sewer"): 27, ("RO.reject", "Tanker"): 9}
    return Design(
        tuple(Pipe(*ends, flow, ends if ends in kept else None) for ends, flow in flows.items()),
        (Exchanger("E1", kilowatts(40, 30), "Exhaust", "Washer"), Exchanger("E2", 300, "Exhaust", "Air")),
        (UtilityExchanger("H1", STEAM_KW, "Washer", "Low steam"),),
        (UtilityExchanger("C1", 500, "Condenser"),),
        stream_pipes=(
            *course("Exhaust", "E1.hot", share=0.75),
            *course("Exhaust", "E2.hot", share=0.25),
            *course("Air", "E2.cold"),
            *course("Condenser", "C1"),
        ),
    )


def on_an_empty_field():
    return result_of(project(), design())


def retrofit(washer_t_h=36, **more):
    """Today steam does all the heating, and the washer's 9 kg/h go straight to the sewer, which allows 1."""
    flows = {("Well", "H1"): 40, ("H1", "Washer"): 40, ("Washer", "Sewer"): washer_t_h}
    today = {
        "pipes": [{"from": a, "to": b, "flow_t_h": flow} for (a, b), flow in flows.items()],
        "stream_pipes": [vars(each) for each in (*course("Air", "H2"), *course("Condenser", "C1"))],
        "heaters": [
            {"name": "H1", "duty_kw": TODAYS_STEAM_KW, "at": "Washer", "utility": "Low steam", "area_m2": 60},
            {"name": "H2", "duty_kw": 300, "at": "Air", "utility": "Low steam", "area_m2": 9},
        ],
        "coolers": [{"name": "C1", "duty_kw": 500, "at": "Condenser", "area_m2": 16}],
    }
    return result_of(project(existing=today), design(("H1", "Washer")), **more)


def heat_alone():
    water = {"sources": (), "processes": (), "treatments": (), "more_discharges": (), "contaminants": ()}
    whole = design()
    streams = (*course("Exhaust", "E2.hot"), *course("Air", "E2.cold"), *course("Condenser", "C1"))
    alone = Design((), whole.exchangers[1:], coolers=whole.coolers, stream_pipes=streams)
    return result_of(project(discharge=None, **water), alone)

"""Invented sites from a seed."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from random import Random

from wnstudio.network.design import Design, Pipe, UtilityExchanger
from wnstudio.network.states import node_states
from wnstudio.network.verifier import DesignRejected, verify
from wnstudio.project.economics import PAPER_ECONOMICS
from wnstudio.project.project import Project, new_project
from wnstudio.project.site import Site


def _some(rng, chance, **fields):
    return {key: value for key, value in fields.items() if rng.random() < chance}


def _process(rng, contaminants, name, plant, position):
    flow = rng.uniform(5, 60)
    inlet = {c: rng.choice((0, 25, 50, 100, 200, 400)) for c in contaminants}
    outlet = {c: ppm + rng.choice((50, 100, 300, 600)) for c, ppm in inlet.items()}
    loads = {c: round(flow * (outlet[c] - inlet[c]) * rng.uniform(0.4, 1) / 1000, 2) for c in contaminants}
    return {
        "name": name,
        "plant": plant,
        "position_m": position,
        "temperature_c": rng.choice((30, 40, 50, 60, 75, 85, 100)),
        "load_kg_h": loads,
        "max_inlet_ppm": inlet,
        "max_outlet_ppm": outlet,
    }


def unlike_park(seed, plants=6):
    """Adjacent plants of two to four units, no two alike."""
    rng, contaminants, processes = Random(seed), ("A", "B"), []
    for plant in range(plants):
        for unit in range(rng.randint(2, 4)):
            position = (
                180 * (plant % 3) + rng.randrange(10, 150),
                160 * (plant // 3) + rng.randrange(10, 130),
            )
            processes.append(
                _process(rng, contaminants, f"U{plant + 1}{unit + 1}", f"Plant {plant + 1}", position)
            )
    return new_project().changed(
        name="Invented park of unlike plants",
        economics=PAPER_ECONOMICS,
        contaminants=contaminants,
        plants=[{"name": f"Plant {plant + 1}"} for plant in range(plants)],
        sources=[{"name": "FW", "temperature_c": 20, "cost_per_t": 0.375, "position_m": (-40, 150)}],
        processes=processes,
        discharge={"name": "WW", "temperature_c": 30, "position_m": (560, 150)},
    )


# Kind: inlet °C, change in °C, flow in t/h, inlet limits and rises of COD, TSS and TDS in ppm.
_OPERATIONS = {
    "Crate wash": (55, -6, 14, (350, 90, 1200), (900, 350, 400)),
    "Last rinse": (35, 0, 20, (25, 10, 380), (110, 35, 90)),
    "Leaching": (80, -3, 17, (60, 20, 500), (1800, 70, 700)),
    "Gas cooler": (25, 30, 16, (400, 150, 1500), (120, 160, 250)),
    "Seal water": (18, 10, 9, (90, 30, 800), (80, 20, 30)),
    "Floor wash": (30, 0, 11, (900, 400, 1800), (1000, 900, 300)),
    "Salt wash": (90, 0, 8, (380, 110, 650), (700, 170, 2800)),
    "Blanching": (70, -8, 25, (220, 50, 900), (1300, 220, 450)),
}


def unlike_works(seed, units):
    """A works in plants of four to seven units, no two alike, with two waters, treatment and a permit."""
    rng, names = Random(seed), ("COD", "TSS", "TDS")
    plants, fields = [], {"sources": [], "processes": [], "demands": [], "treatments": []}

    def ppm(values, factor=1.0):
        return {name: round(value * factor, 1) for name, value in zip(names, values, strict=True)}

    while (left := units - len(fields["processes"])) > 0:
        number, plant = len(plants), f"Plant {len(plants) + 1}"
        plants.append({"name": plant})
        grid = [
            (80 + 280 * (number % 4) + 50 * x, 230 * (number // 4) + 50 * y)
            for x in range(4)
            for y in range(3)
        ]
        rng.shuffle(grid)

        def placed(name, plant=plant, grid=grid):
            return {"name": f"{name} {plant[6:]}", "plant": plant, "position_m": grid.pop()}

        for kind in rng.sample(list(_OPERATIONS), left if left <= 7 else rng.randint(4, min(7, left - 3))):
            celsius, change, flow, inlet, rise = _OPERATIONS[kind]
            celsius, flow, factor = (
                celsius + rng.randint(-2, 6),
                flow * rng.uniform(0.5, 1.8),
                rng.uniform(0.8, 1.3),
            )
            loads = {
                c: round(flow * more * rng.uniform(0.6, 1) / 1000, 3) for c, more in ppm(rise, factor).items()
            }
            fields["processes"].append(
                placed(kind)
                | {"temperature_c": celsius, "outlet_temperature_c": celsius + change, "load_kg_h": loads}
                | {
                    "max_inlet_ppm": ppm(inlet, factor),
                    "max_outlet_ppm": ppm(map(sum, zip(inlet, rise, strict=True)), factor),
                }
            )
        if rng.random() < 0.4:
            stream = {"temperature_c": rng.randint(60, 90), "flow_t_h": rng.randint(4, 12)}
            fields["sources"].append(placed("Condensate") | stream | {"concentration_ppm": ppm((200, 2, 20))})
        if rng.random() < 0.4:
            need = {"temperature_c": 22, "flow_t_h": rng.randint(8, 20), "max_inlet_ppm": ppm((100, 40, 750))}
            fields["demands"].append(placed("Make-up") | need)
        if number % 3 == 0:
            costs = {"cost_per_t": 0.08, "capital_cost": 7000, "capital_exponent": 0.7, "min_flow_t_h": 4}
            fields["treatments"].append(
                placed("Filter") | {"temperature_c": 40, "removal": {"COD": 0.2, "TSS": 0.9}} | costs
            )
    south = 230 * ((len(plants) + 3) // 4)
    fields["sources"] += [
        {
            "name": "Lake",
            "position_m": (0, 40),
            "temperature_c": 11,
            "cost_per_t": 0.3,
            "concentration_ppm": ppm((12, 15, 190)),
        },
        {
            "name": "Mains",
            "position_m": (300, -80),
            "temperature_c": 14,
            "cost_per_t": 1.2,
            "concentration_ppm": ppm((2, 1, 150)),
        },
    ]
    fields["treatments"].append(
        {"name": "Biology", "position_m": (200, south), "temperature_c": 32, "outlet_temperature_c": 29}
        | {
            "removal": {"COD": 0.93, "TSS": 0.88},
            "cost_per_t": 0.28,
            "capital_cost": 28000,
            "capital_exponent": 0.7,
        }
    )
    permit = {"max_temperature_c": 30, "cost_per_t": 0.35, "max_inlet_ppm": {"COD": 220, "TSS": 70}}
    base = new_project()
    coolant = base.economics.cold_utility.changed(inlet_c=6, outlet_c=12, cost_per_kw_y=70)
    return base.changed(
        name=f"Invented works of {units} units",
        contaminants=names,
        plants=plants,
        discharge={"name": "Outfall", "position_m": (0, south)} | permit,
        economics=base.economics.changed(cold_utility=coolant, water_film_kw_m2_k=2),
        rules=base.rules.changed(min_approach_k=5, local_recycle=False),
        **fields,
    )


def odd_site(seed) -> Project:
    """A small site with any mix of fields and rules. Many have no design."""
    rng, plants = Random(seed), ("North", "South", None)
    contaminants = ("A", "B")[: rng.choice((0, 1, 1, 2))]

    def placed(name):
        return {
            "name": name,
            "plant": rng.choice(plants),
            "position_m": (rng.randrange(300), rng.randrange(300)),
        }

    def ppm(*levels):
        return {c: rng.choice(levels) for c in contaminants}

    sources = [
        placed(f"S{k}")
        | {
            "temperature_c": rng.choice((12, 20, 70)),
            "concentration_ppm": ppm(0, 0, 0, 10),
            "cost_per_t": 0.4,
        }
        | rng.choice(
            ({}, {}, {}, {"max_flow_t_h": rng.choice((20, 200))}, {"flow_t_h": rng.choice((10, 80))})
        )
        for k in range(rng.randint(1, 2))
    ]
    processes = [
        _process(rng, contaminants, *placed(f"P{k}").values())
        | _some(rng, 0.2, outlet_temperature_c=45)
        | rng.choice(
            ({}, {}, {"max_flow_t_h": 70}, {"flow_t_h": 60}) if contaminants else ({"flow_t_h": 30},)
        )
        for k in range(rng.randint(0, 3))
    ]
    demands = [
        placed("D") | {"temperature_c": rng.choice((20, 90)), "flow_t_h": 15, "max_inlet_ppm": ppm(10, 300)}
        for _ in range(not processes or rng.random() < 0.3)
    ]
    treatments = [
        placed(f"T{k}")
        | {"temperature_c": 30, "removal": ppm(0, 0.8, 0.95, 1), "cost_per_t": 0.3}
        | {"capital_cost": 12000, "capital_exponent": 0.7}
        | _some(rng, 0.3, min_flow_t_h=10, max_flow_t_h=90, max_inlet_ppm=ppm(500), outlet_temperature_c=35)
        for k in range(rng.choice((0, 0, 1, 2)))
    ]
    discharge = placed("WW") | {"plant": None} | _some(rng, 0.3, max_inlet_ppm=ppm(30, 300), cost_per_t=0.2)
    discharge |= rng.choice(({}, {"temperature_c": 30}, {"max_temperature_c": 35}))
    origins = [element["name"] for element in sources + processes + treatments]
    targets = [element["name"] for element in [*processes, *demands, *treatments, discharge]]
    base = new_project()
    rules = base.rules.changed(
        heat_exchange=rng.choice(("same_site", "same_plant", "any_plant")),
        forbidden={
            (rng.choice(origins), rng.choice(targets)): 0 for _ in range(rng.choice((0, 0, 2)))
        }.keys(),
        **{
            key: rng.random() < 0.65
            for key in ("piping_cost", "interplant_water", "junctions", "local_recycle", "dilution")
        },
        **_some(rng, 0.15, max_exchangers=rng.randint(0, 4), max_treatment_units=1, min_pipe_flow_t_h=4),
        **_some(rng, 0.1, max_freshwater_t_h=60),
    )
    extras = _some(rng, 0.3, fixed_cost_per_m_y=5, pumping_cost_per_m_y=0.3, connection_cost_per_y=3000)
    piping = PAPER_ECONOMICS.piping.changed(**extras)
    return base.changed(
        contaminants=contaminants,
        plants=[{"name": name} for name in plants if name],
        sources=sources,
        processes=processes,
        demands=demands,
        treatments=treatments,
        discharge=discharge,
        rules=rules,
        economics=base.economics.changed(piping=piping),
    )


def scaled(project, contaminant=1.0, prices=1.0, flows=1.0) -> Project:
    """The same problem in other magnitudes: each design costs `prices` × `flows` times as much.

    `contaminant` multiplies the first contaminant's concentrations, limits and loads. `flows` multiplies
    flows, loads, duties and areas, and the cost laws are rescaled to match.
    """
    fields, money = project.model_dump(), prices * flows

    def multiply(record, **factors):
        record |= {key: record[key] * factor for key, factor in factors.items() if record.get(key)}

    elements = [e for key in ("sources", "processes", "demands", "treatments") for e in fields[key]]
    for element in [*elements, *filter(None, [fields["discharge"]]), *fields["more_discharges"]]:
        multiply(element, water_loss_t_h=flows, existing_flow_t_h=flows)
        multiply(element.get("max_load_kg_h", {}), **dict.fromkeys(project.contaminants, flows))
        multiply(element.get("cost_per_kg", {}), **dict.fromkeys(project.contaminants, prices))
        multiply(element.get("cost_per_kg", {}), **dict.fromkeys(project.contaminants[:1], 1 / contaminant))
        multiply(element, cost_per_t=prices, flow_t_h=flows, min_flow_t_h=flows, max_flow_t_h=flows)
        multiply(element, capital_cost=money / flows ** element.get("capital_exponent", 1))
        multiply(element.get("load_kg_h", {}), **dict.fromkeys(project.contaminants, flows))
        for key in ("concentration_ppm", "load_kg_h", "max_inlet_ppm", "max_outlet_ppm", "max_load_kg_h"):
            multiply(element.get(key, {}), **dict.fromkeys(project.contaminants[:1], contaminant))
    multiply(fields["rules"], min_pipe_flow_t_h=flows, max_freshwater_t_h=flows, max_investment=money)
    for part in [
        *fields["heat_streams"],
        *(p for parts in (fields["existing"] or {}).values() for p in parts),
    ]:
        multiply(part, duty_kw=flows, area_m2=flows, flow_t_h=flows, max_flow_t_h=flows)
    economics = fields["economics"]
    utilities = [economics["hot_utility"], economics["cold_utility"], *economics["more_utilities"]]
    for utility in utilities:
        multiply(utility, cost_per_kw_y=prices, max_kw=flows)
    for law in filter(None, (each["exchanger"] for each in [economics, *utilities])):
        multiply(law, fixed_cost_per_y=money, area_cost_per_y=money / flows ** law["area_exponent"])
    piping = economics["piping"]
    multiply(piping, cost_per_m_y=money / flows ** piping["exponent"], pumping_cost_per_m_y=prices)
    multiply(piping, fixed_cost_per_m_y=money, connection_cost_per_y=money)
    return Project.model_validate(fields)


def scaled_design(design, flows) -> Design:
    """What a design becomes in `scaled(project, flows=flows)`."""

    def sized(pieces):
        return tuple(replace(piece, duty_kw=piece.duty_kw * flows) for piece in pieces)

    pipes = tuple(replace(pipe, flow_t_h=pipe.flow_t_h * flows) for pipe in design.pipes)
    pieces = {key: sized(getattr(design, key)) for key in ("exchangers", "heaters", "coolers")}
    return replace(design, pipes=pipes, **pieces)


def _random_flows(rng, project):
    """Routes from a source through some units to a sink, and a few loops."""
    passed = [unit.name for unit in project.processes + project.treatments]
    sinks = [*(demand.name for demand in project.demands), project.discharge.name]
    sources = [source.name for source in project.sources]

    def route(source=None, through=None, sink=None):
        units = rng.sample(passed, rng.randint(0, len(passed)))
        units += [through] * (through not in (*units, None))
        return [source or rng.choice(sources), *units, sink or rng.choice(sinks)]

    routes = [route(source=source.name) for source in project.sources if source.flow_t_h] or [route()]
    for name in [unit.name for unit in project.processes + project.demands]:
        if not any(name in nodes for nodes in routes):
            routes.append(route(through=name) if name in passed else route(sink=name))
    wet = [name for name in passed if any(name in nodes for nodes in routes)]
    if wet and rng.random() < 0.3:
        loop = rng.sample(wet, rng.randint(1, len(wet)))
        routes.append([*loop, loop[0]])
    flows = Counter()
    for nodes in routes:
        flows.update(dict.fromkeys(pairwise(nodes), rng.choice((0.5, 5, 20, 20, 60))))
    return flows


def _with_utilities(project, flows):
    """A heater or a cooler before each inlet whose water does not suit it."""
    site, pieces = Site.of(project), {"heaters": [], "coolers": []}
    for name, unit in site.units.items():
        arriving = {a: flow for (a, b), flow in flows.items() if b == name}
        total = sum(arriving.values())
        mixed = sum(flow * site.units[a].outlet_c for a, flow in arriving.items()) / (total or 1)
        rise = min(max(mixed, unit.min_inlet_c), unit.max_inlet_c) - mixed
        if total and abs(rise) > 1e-9:
            duty, at = (
                total * abs(rise) * site.economics.kw_per_t_h_k,
                unit if unit.hosts_equipment else site.hosts[0],
            )
            pieces["heaters" if rise > 0 else "coolers"].append(UtilityExchanger(f"to {name}", duty, at.name))
            flows = {(a, f"to {name}" if b == name else b): flow for (a, b), flow in flows.items()}
            flows[f"to {name}", name] = total
    pipes = tuple(Pipe(*ends, flow) for ends, flow in flows.items())
    return Design(pipes, **{kind: tuple(found) for kind, found in pieces.items()})


def site_around_a_design(seed):
    """A site that is feasible by construction, and its design. No solver has a part in either.

    The design comes first. Limits and rules are then drawn around it, many of them with nothing to spare.
    """
    rng, project = Random(seed), odd_site(seed)
    flows, fields = _random_flows(rng, project), project.model_dump()
    elements = [e for key in ("sources", "processes", "demands", "treatments") for e in fields[key]]
    elements.append(fields["discharge"])
    fields["economics"]["cold_utility"] |= {"inlet_c": 0, "outlet_c": 2}
    if rng.random() < 0.4:
        for element in elements:
            element |= {key: 30 for key in ("temperature_c", "outlet_temperature_c") if element.get(key)}
    design = _with_utilities(Project.model_validate(fields), flows)
    states = node_states(Site.of(Project.model_validate(fields)), design)
    spare = rng.choice(((1,), (1,), (1, 1, 1.3), (1, 2, 10)))
    for element in elements:
        if state := states.get(element["name"]):
            for key, ppm in (("max_inlet_ppm", state.inlet_ppm), ("max_outlet_ppm", state.outlet_ppm)):
                element |= {key: {c: ppm[c] * rng.choice(spare) for c in ppm}} if key in element else {}
            for key in ("flow_t_h", "min_flow_t_h", "max_flow_t_h"):
                element |= {key: state.flow_t_h} if element.get(key) else {}
    unused = [(a, b) for a, b in project.rules.forbidden if (a, b) not in flows]
    fields["rules"] |= {"forbidden": unused}
    fresh = sum(
        flow for (a, _), flow in flows.items() if a in {s.name for s in project.sources if not s.flow_t_h}
    )
    lifted = {"interplant_water": True, "local_recycle": True, "dilution": True, "max_freshwater_t_h": fresh}
    lifted |= dict.fromkeys(("max_exchangers", "max_treatment_units", "min_pipe_flow_t_h"))
    strict, fields["rules"] = fields["rules"], fields["rules"] | lifted
    for key in lifted:
        with suppress(DesignRejected):
            stricter = fields | {"rules": fields["rules"] | {key: strict[key]}}
            if rng.random() < 0.8:
                verify(Site.of(Project.model_validate(stricter)), design)
                fields = stricter
    return Project.model_validate(fields), design

"""Solved projects for the tests of drawings and reports."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from tests.support import example, kilowatts, simple_design
from wnstudio.files.project_file import read_project
from wnstudio.network.design import Design, Pipe, UtilityExchanger
from wnstudio.network.result import Baseline, Result
from wnstudio.network.verifier import verify
from wnstudio.project.economics import PAPER_ECONOMICS
from wnstudio.project.elements import Demand, Discharge, Plant, Process, Source, Treatment
from wnstudio.project.project import Project
from wnstudio.project.rules import DEFAULT_RULES
from wnstudio.project.site import Site

SOLVED = Path(__file__).parents[1] / "data" / "solved"
EXAMPLES = ("1", "2a", "2b", "3")
AWKWARD = {
    "PU1": "<b>Rinse</b>",
    "PU2": "=1+1",
    "PU3": "Wäscher Ω",
    "PU4": 'Мойка "4"',
    "FW": "Raw water from the upper reservoir, after the sand filter #2",
    "WW": "<r>R&D</r>",
    "Plant 1": "<i>North</i> & co",
    "A": "<u>TSS",
}


@cache
def stored(name):
    return read_project(SOLVED / f"{name}.wns").result


def solved(name):
    return stored(f"example-{name}")


def result_of(project, design, **more):
    return Result(project, "solved", (verify(Site.of(project), design),), **more)


def pipes(flows):
    return tuple(Pipe(source, target, flow) for (source, target), flow in flows.items())


def simple(**changes):
    return result_of(example("1").changed(**changes), simple_design())


def with_baseline():
    """Example 1 on freshwater alone: 20 + 50 + 37.5 + 5 t/h, each heated from 20 °C, all cooled in C1."""
    needs = {"PU1": (20, 40), "PU2": (50, 100), "PU3": (37.5, 75), "PU4": (5, 50)}
    flows, heaters = {("C1", "WW"): 112.5}, []
    for number, (unit, (flow, celsius)) in enumerate(needs.items(), 1):
        flows |= {("FW", f"H{number}"): flow, (f"H{number}", unit): flow, (unit, "C1"): flow}
        heaters.append(UtilityExchanger(f"H{number}", kilowatts(flow, celsius - 20), unit))
    cooling = sum(kilowatts(flow, celsius - 30) for flow, celsius in needs.values())
    design = Design(pipes(flows), heaters=tuple(heaters), coolers=(UtilityExchanger("C1", cooling, "PU4"),))
    return replace(simple(), baseline=Baseline("solved", verify(Site.of(example("1")), design)))


def renamed(value, names):
    if isinstance(value, dict):
        return {names.get(key, key): renamed(item, names) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [renamed(item, names) for item in value]
    return names.get(value, value) if isinstance(value, str) else value


def renamed_design(design, name_of):
    def each(items, *keys):
        return tuple(replace(item, **{key: name_of(getattr(item, key)) for key in keys}) for item in items)

    return Design(
        each(design.pipes, "source", "target"),
        each(design.exchangers, "name", "hot_at", "cold_at"),
        *(each(items, "name", "at") for items in (design.heaters, design.coolers, design.junctions)),
    )


def awkward():
    project = Project.model_validate(renamed(example("1").model_dump(), AWKWARD))
    return result_of(project, renamed_design(simple_design(), lambda name: AWKWARD.get(name, name)))


def park(copies, *, has_plants=True):
    """Copies of Example 1's simple design, 1 km apart, with one discharge."""
    base, parts = example("1"), []
    sources, processes = [], []
    for number in range(copies):
        plant = f"Plant {number + 1}" if has_plants else None
        sources.append(base.sources[0].changed(name=f"S{number}FW", position_m=(1000 * number, 0)))
        processes += [
            unit.changed(
                name=f"S{number}{unit.name}",
                plant=plant,
                position_m=(1000 * number + 100 * step, 80 * (step % 2)),
            )
            for step, unit in enumerate(base.processes, 1)
        ]
        parts.append(
            renamed_design(simple_design(), lambda name, n=number: name if name == "WW" else f"S{n}{name}")
        )
    project = base.changed(
        plants=[Plant(name=f"Plant {number + 1}") for number in range(copies * has_plants)],
        sources=sources,
        processes=processes,
        discharge=base.discharge.changed(position_m=(500, 400)),
        distances_m=(),
    )
    return result_of(
        project,
        Design(*(sum(items, ()) for items in zip(*(vars(part).values() for part in parts), strict=True))),
    )


def mill():
    """An invented site with the optional fields and rules that the paper's examples lack."""
    project = Project(
        name="Invented mill",
        contaminants=["COD"],
        plants=[
            Plant(name="Wet end", zone_m=(60, -40, 240, 130)),
            Plant(name="Power house", zone_m=(60, 130, 200, 90)),
        ],
        sources=[
            Source(name="River", temperature_c=15, cost_per_t=0.3, max_flow_t_h=30, position_m=(0, 0)),
            Source(name="Well", temperature_c=11, cost_per_t=0.9, position_m=(0, 90)),
            Source(
                name="Condensate",
                temperature_c=90,
                flow_t_h=10,
                concentration_ppm={"COD": 20},
                position_m=(0, 180),
            ),
        ],
        processes=[
            Process(
                name="Washer",
                plant="Wet end",
                temperature_c=60,
                outlet_temperature_c=50,
                flow_t_h=30,
                load_kg_h={"COD": 3},
                max_inlet_ppm={"COD": 50},
                position_m=(220, 20),
            )
        ],
        demands=[
            Demand(
                name="Boiler",
                plant="Power house",
                temperature_c=105,
                flow_t_h=10,
                max_inlet_ppm={"COD": 25},
                position_m=(200, 180),
            )
        ],
        treatments=[
            Treatment(
                name="Filter",
                temperature_c=50,
                removal={"COD": 0.9},
                cost_per_t=0.2,
                capital_cost=9100,
                capital_exponent=0.7,
                min_flow_t_h=5,
                max_flow_t_h=77,
                position_m=(380, 20),
            )
        ],
        discharge=Discharge(
            name="Outfall",
            max_temperature_c=35,
            max_inlet_ppm={"COD": 15},
            cost_per_t=0.11,
            position_m=(440, 180),
        ),
        economics=PAPER_ECONOMICS.changed(
            piping=PAPER_ECONOMICS.piping.changed(fixed_cost_per_m_y=3.25, pumping_cost_per_m_y=0.45)
        ),
        rules=DEFAULT_RULES.changed(
            forbidden=[("Washer", "Boiler")], max_exchangers=3, max_treatment_units=2, min_pipe_flow_t_h=10
        ),
        display_units={"currency": "€"},
    )
    flows = {
        ("Condensate", "H1"): 10,
        ("H1", "Boiler"): 10,
        ("River", "H2"): 30,
        ("H2", "Washer"): 30,
        ("Washer", "Filter"): 30,
        ("Filter", "C1"): 30,
        ("C1", "Outfall"): 30,
    }
    heaters = (
        UtilityExchanger("H1", kilowatts(10, 15), "Boiler"),
        UtilityExchanger("H2", kilowatts(30, 45), "Washer"),
    )
    coolers = (UtilityExchanger("C1", kilowatts(30, 15), "Filter"),)
    return result_of(project, Design(pipes(flows), heaters=heaters, coolers=coolers))

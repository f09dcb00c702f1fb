"""A site small enough to work out on paper, and its studies, each solved once.

All is at one temperature and pipes are free, so a t/h of freshwater is the whole cost: 800 a year.
Wash needs 20 t/h of it. Rinse needs 25 t/h alone, or 15 t/h beside Wash's effluent.
"""

from functools import cache

from tests import support
from tests.support import example
from wnstudio.network import study_plans
from wnstudio.network.as_built import AsBuilt
from wnstudio.network.design import Design, Pipe
from wnstudio.network.study import Axis
from wnstudio.project.elements import Discharge, Plant, Process, Source, Treatment
from wnstudio.project.scenarios import Change, Scenario

PRICE = ("sources", "FW", "cost_per_t")
DIRT = ("sources", "FW", "concentration_ppm", "A")
ODD_NAME = "=1+1 <b>Ω</b>"
BUDGET = {"tries": 30, "workers": 1}
CHAIN_BUDGET = {"tries": 300, "workers": 1}
"""The chain of `three_units` differs from the cheapest design in most of its pipes."""


def site():
    def unit(name, plant, load, inlet, outlet):
        limits = {"max_inlet_ppm": {"A": inlet}, "max_outlet_ppm": {"A": outlet}}
        return Process(name=name, plant=plant, temperature_c=20, load_kg_h={"A": load}, **limits)

    return example("1", piping_cost=False, local_recycle=False).changed(
        name="Two plants",
        contaminants=["A"],
        plants=[Plant(name="North"), Plant(name="South")],
        sources=[Source(name="FW", temperature_c=20, cost_per_t=0.1)],
        processes=[unit("Wash", "North", 2, 0, 100), unit("Rinse", "South", 5, 100, 200)],
        discharge=Discharge(name="WW"),
        distances_m=[],
    )


def with_treatment():
    """Treating is dearer than freshwater, and brings it down to Wash's 20 t/h."""
    costs = {"cost_per_t": 1, "capital_cost": 0, "capital_exponent": 1}
    return site().changed(treatments=[Treatment(name="TU", temperature_c=20, removal={"A": 0.9}, **costs)])


def with_scenarios():
    changes = {
        "Dear water": Change(path=PRICE, value=0.2),
        ODD_NAME: Change(path=("rules", "forbidden", "Wash", "Rinse"), value=True),
        "Dirty river": Change(path=DIRT, value=10),
    }
    return site().changed(scenarios=[Scenario(name=name, changes=[each]) for name, each in changes.items()])


def three_units(**rules):
    """Five pipes do with 90 t/h: 40 through A and on to C, and 50 through B. Four make a chain, A to B to C,
    which needs 140 t/h to bring C no more than 50 ppm.
    """
    units = [support.unit("A", 2, 0, 100), support.unit("B", 5, 50, 100), support.unit("C", 30, 50, 800)]
    return site().changed(plants=[], processes=units, rules=site().rules.changed(**rules))


def standing(**rules):
    """Today Wash takes 20 t/h and Rinse 30, which is 5 too many, and each pipe can carry 40.

    A new pipe costs 1,000 a year, or 10,000 once. The one from Wash to Rinse saves 10 t/h more.
    """
    flows = {("FW", "Wash"): 20, ("Wash", "WW"): 20, ("FW", "Rinse"): 30, ("Rinse", "WW"): 30}
    pipes = [{"from": a, "to": b, "flow_t_h": flow, "max_flow_t_h": 40} for (a, b), flow in flows.items()]
    project = support.with_piping(site(), cost_per_m_y=0, connection_cost_per_y=1000)
    return project.changed(
        rules=project.rules.changed(piping_cost=True, **rules),
        distances_m=[(*route, 10) for route in project.pipe_routes()],
        existing={"pipes": pipes},
    )


def with_hard_times():
    changes = {
        "Dear water": Change(path=PRICE, value=0.2),
        "Higher load": Change(path=("processes", "Rinse", "load_kg_h", "A"), value=6),
        "Dirty river": Change(path=DIRT, value=10),
    }
    return site().changed(scenarios=[Scenario(name=name, changes=[each]) for name, each in changes.items()])


def with_reuse():
    flows = {("FW", "Wash"): 20, ("Wash", "Rinse"): 20, ("FW", "Rinse"): 15, ("Rinse", "WW"): 35}
    return Design(tuple(Pipe(*ends, flow) for ends, flow in flows.items()))


def planned(kind):
    if kind == "investment":
        return study_plans.plan_investment(standing())
    if kind == "stress":
        return study_plans.plan_stress(with_hard_times(), AsBuilt.of(site(), with_reuse(), "Design 1"))
    if kind == "simplicity":
        return study_plans.plan_simplicity(three_units())
    if kind == "sweep":
        cap = ("processes", "Rinse", "max_inlet_ppm", "A")
        return study_plans.plan_sweep(site(), [Axis(cap, (100, 0, 20)), Axis(DIRT, (0, 10))])
    if kind == "water":
        return study_plans.plan_water_curve(with_treatment(), 4)
    plan = study_plans.plan_scenarios if kind == "scenarios" else study_plans.plan_interplant
    return plan(with_scenarios())


@cache
def solved(kind):
    from wnstudio.solver.runtime.studies import solve_study

    return solve_study(planned(kind), **CHAIN_BUDGET if kind == "simplicity" else BUDGET)


def costs(study):
    return [None if case.cost is None else round(case.cost, -1) for case in study.cases]

"""Networks for tests of the solver's parts."""

from functools import cache
from random import Random

from tests.random_sites import site_around_a_design, unlike_works
from tests.support import example
from wnstudio.project.site import Site
from wnstudio.solver.drafts.change import Survey
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.search.chain import changed
from wnstudio.solver.starts.starts import fresh_start


def mill():
    """The invented works with heat streams that need utilities, waste heat, and a second level of steam."""
    project, plant = unlike_works(3, 5), {"position_m": (40, 40), "film_kw_m2_k": 1}
    plant["plant"] = project.plants[0].name
    streams = [
        {"name": "Vapour", "kind": "hot", "inlet_c": 95, "outlet_c": 95, "duty_kw": 900},
        {"name": "Oil", "kind": "hot", "inlet_c": 140, "outlet_c": 60, "duty_kw": 1600},
        {"name": "Flue", "kind": "hot", "inlet_c": 120, "outlet_c": 70, "duty_kw": 300, "optional": True},
        {"name": "Air", "kind": "cold", "inlet_c": 20, "outlet_c": 105, "duty_kw": 2400},
        {"name": "Liquor", "kind": "cold", "inlet_c": 70, "outlet_c": 108, "duty_kw": 1500},
    ]
    steam = {"name": "Low steam", "kind": "hot", "inlet_c": 105, "outlet_c": 105, "cost_per_kw_y": 200}
    return project.changed(
        heat_streams=[stream | plant for stream in streams],
        economics=project.economics.changed(more_utilities=[steam | {"film_kw_m2_k": 5}]),
        rules=project.rules.changed(heat_exchange="same_plant", min_approach_k=5),
    )


@cache
def started(name):
    """An optimiser and a network that holds, for an example, an invented site, or a seed's odd site."""
    invented = {"works": lambda: unlike_works(3, 5), "mill": mill}
    project = (
        site_around_a_design(name)[0]
        if isinstance(name, int)
        else invented[name]()
        if name in invented
        else example(name)
    )
    optimiser = Optimiser(Site.of(project))
    starts = (fresh_start(optimiser, Random(seed), None, 3, 1) for seed in range(20))
    return optimiser, next(start for start in starts if start and start.holds)


def shaken(name, seed):
    """After random moves and no solve: its water balances, but it misses limits and approaches."""
    optimiser, start = started(name)
    survey = Survey(optimiser.site, start.draft, start.heat_prices)
    return optimiser, changed(optimiser, start, survey, Random(seed), 3).draft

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


@cache
def started(name):
    """An optimiser and a network that holds, for an example, an invented works, or a seed's odd site."""
    project = (
        site_around_a_design(name)[0]
        if isinstance(name, int)
        else unlike_works(3, 5)
        if name == "works"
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

from random import Random

import pytest

from tests.support import example
from wnstudio.project.site import Site
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.starts.starts import Starts


def targets(name, seed):
    site = Site.of(example(name))
    return [target for target, _ in Starts(site, Optimiser(site)).targets(Random(seed))]


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(("name", "kg_s"), [("1", 25.0), ("2a", 35.883), ("2b", 26.535)])
def test_step_one_alone_gives_the_papers_freshwater(name, kg_s, seed):
    first = targets(name, seed)[0]
    assert first.hrat_k == 1
    assert first.freshwater_t_h / 3.6 == pytest.approx(kg_s, abs=5e-4)
    # The water comes at 20 °C and leaves at 30 °C, and all other heat is recovered.
    assert first.hot_utility_kw == pytest.approx(kg_s * 4.2 * 10, rel=1e-4)


def test_a_wide_approach_needs_more_heat():
    found = targets("1", 0)
    assert [target.hrat_k for target in found] == [1, 5, 10, 20]
    assert found[-1].hot_utility_kw > 1.3 * found[0].hot_utility_kw

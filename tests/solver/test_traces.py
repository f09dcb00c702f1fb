from pathlib import Path

from pytest import approx

import wnstudio
from tests.support import solved
from wnstudio.project.paths import Setting, with_settings


def test_tightening_a_trace_limit_after_a_solve_costs_water():
    project = wnstudio.load(Path(__file__).parents[1] / "data" / "trace-outlet.wns")
    before = solved(project).best
    tighter = with_settings(project, [Setting(("processes", "Scrubber", "max_outlet_ppm", "Hg"), 0.0011)])
    after = solved(tighter, starts=[before.design]).best
    assert after.states["Scrubber"].flow_t_h > 0.02 / 0.0011 * (1 - 1e-3)
    assert (before.total_annual_cost, after.total_annual_cost) == approx((61_488, 80_694), rel=1e-3)

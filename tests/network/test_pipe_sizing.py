import math

import pytest

from tests.drawing import cases
from tests.support import example
from wnstudio.files.result_file import result_content
from wnstudio.network.pipe_sizing import (
    derive_pipe_law,
    pipe_size,
    regression_pressure_drop_pa_m,
    with_pipe_law,
)
from wnstudio.project.digest import inputs_digest
from wnstudio.project.economics import PAPER_ECONOMICS
from wnstudio.project.pipe_economics import PipeEconomics


def test_the_papers_inputs_give_the_law_of_its_equations_44_to_47():
    law = derive_pipe_law(PipeEconomics(), PAPER_ECONOMICS)
    assert (law.diameter_m, law.diameter_exponent) == pytest.approx((0.02294, 0.5164), rel=3e-4)
    assert (round(law.cost_per_m_y, 2), round(law.exponent, 3)) == (27.78, 0.284)


def test_the_pressure_drops_span_the_papers_range():
    assert int(regression_pressure_drop_pa_m(0.5, 0.25, 0.045e-3)) == 8
    assert regression_pressure_drop_pa_m(4, 0.0125, 0.045e-3) == pytest.approx(19_040, rel=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"electricity_per_kwh": 0.3},
        {"pipe_price_per_m": 400, "roughness_mm": 0},
        {"pump_efficiency": 0.85, "roughness_mm": 1},
    ],
)
def test_the_economic_bore_is_the_cheapest_by_direct_search(changes):
    prices, flow = PipeEconomics(**changes), 2.0

    def yearly_cost(bore):
        drop = regression_pressure_drop_pa_m(
            flow / 1000 / (math.pi * bore**2 / 4), bore, prices.roughness_mm / 1000
        )
        pump_kw = drop * flow / 1000 / 1000 / prices.pump_efficiency
        return 0.15 * prices.pipe_price_per_m * bore**0.55 + 8000 * prices.electricity_per_kwh * pump_kw

    cheapest = min((step / 10_000 for step in range(100, 1500)), key=yearly_cost)
    law = derive_pipe_law(prices, PAPER_ECONOMICS)
    assert law.economic_diameter_m(3.6 * flow) == pytest.approx(cheapest, rel=0.03)
    with_pumping = law.cost_per_m_y * flow**law.exponent * (1 + law.pumping_share)
    assert with_pumping == pytest.approx(yearly_cost(cheapest), rel=0.02)


def test_a_pipe_gets_the_next_standard_size():
    """25 kg/s wants 121 mm. DN 100 has a bore of 102 mm, and DN 125 one of 128.2 mm."""
    size = pipe_size(example("1"), 90)
    assert (size.nominal_mm, size.nominal_inches) == (125, 5)
    assert size.velocity_m_s == pytest.approx(0.025 / (math.pi * 0.1282**2 / 4))
    # The Moody chart gives 0.0176 at Re = 2.5e5 and a relative roughness of 0.00035.
    assert size.pressure_drop_pa_m == pytest.approx(0.0176 / 0.1282 * 500 * 1.937**2, rel=0.01)


def test_flows_beyond_the_standard_sizes():
    assert pipe_size(example("1"), 1e-6).nominal_mm == 15
    huge = pipe_size(example("1"), 1e5)
    assert huge.nominal_mm is None and huge.bore_m == huge.economic_diameter_m


def test_prices_bear_on_a_result_only_once_their_law_is_applied():
    project, prices = example("1"), PipeEconomics(electricity_per_kwh=0.2)
    assert inputs_digest(project.changed(pipe_economics=prices)) == inputs_digest(project)
    applied = with_pipe_law(project, prices)
    assert applied.pipe_economics == prices and inputs_digest(applied) != inputs_digest(project)
    assert with_pipe_law(project, PipeEconomics()).economics.piping.cost_per_m_y == 27.78
    piping = with_pipe_law(cases.mill().project, PipeEconomics(), with_pumping=True).economics.piping
    assert piping.cost_per_m_y == pytest.approx(27.78 * (1 + 0.55 / 5.097), rel=1e-3)
    assert (piping.pumping_cost_per_m_y, piping.fixed_cost_per_m_y) == (0, 3.25)


def test_the_result_file_holds_the_sizes():
    assert result_content(cases.simple())["designs"][0]["pipes"][0]["size"]["nominal_mm"] == 65

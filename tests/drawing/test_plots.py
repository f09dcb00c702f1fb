import pytest

from tests.drawing import cases
from tests.support import kilowatts
from wnstudio.drawing.plots import CompositeCurves, CostChart, CostHistory, ExchangerProfiles, WaterComposites
from wnstudio.drawing.style import DARK
from wnstudio.project.units import DisplayUnits


def shown(qtbot, kind, result=None):
    plot = kind()
    qtbot.addWidget(plot)
    plot.resize(800, 400)
    plot.show()
    if result:
        plot.show_design(result.project, result.best)
    return plot


def lines(panel):
    return [[list(values) for values in curve.getData()] for curve in panel.item.listDataItems()]


def test_each_exchanger_has_its_profile_in_the_users_units(qtbot):
    plot = shown(
        qtbot, ExchangerProfiles, cases.simple(display_units=DisplayUnits(temperature="K", power="MW"))
    )
    assert len(plot.panels) == 5
    (heat, hot), (_, cold) = lines(plot.panels[0])
    assert heat + hot + cold == pytest.approx([0, kilowatts(100, 55) / 1000, 305.65, 360.65, 293.15, 348.15])


def test_the_composite_curves_name_their_pinch(qtbot):
    plot = shown(qtbot, CompositeCurves, cases.solved("3"))
    [panel] = plot.panels
    assert panel.item.legend.items[-1][1].item.toPlainText().startswith("Pinch at")


def test_the_bars_add_up_to_the_total(qtbot):
    result = cases.mill()
    plot = shown(qtbot, CostChart, result)
    [panel] = plot.panels
    assert sum(panel.item.items[0].opts["width"]) == pytest.approx(result.best.total_annual_cost)


def test_a_contaminants_name_is_no_markup(qtbot):
    plot = shown(qtbot, WaterComposites, cases.awkward())
    [panel] = plot.panels
    assert panel.item.titleLabel.item.toPlainText() == "<u>TSS"


def test_the_history_steps_down_and_follows_the_theme(qtbot):
    plot = shown(qtbot, CostHistory)
    plot.show_history((), None)
    assert not plot.panels
    plot.show_history(((1, 900), (2, 800)), 700, seconds=5)
    plot.set_theme(DARK)
    assert lines(plot.panels[0]) == [[[1, 2, 2, 5], [900, 900, 800, 800]], [[0, 5], [700, 700]]]
    assert plot.grab().toImage().pixelColor(1, 1).name() == DARK.background


def test_a_plot_that_is_shown_again_keeps_nothing_of_the_last_design(qtbot):
    plot = shown(qtbot, CompositeCurves, cases.solved("3"))
    plot.show_design(cases.mill().project, cases.mill().best)
    [panel] = plot.panels
    assert len(lines(panel)) == len(panel.item.legend.items) == 2


@pytest.mark.parametrize(("found_at", "is_shown"), [(2, False), (20, True)])
def test_a_high_cost_is_on_the_scale_only_if_it_stood_for_long(qtbot, found_at, is_shown):
    plot = shown(qtbot, CostHistory)
    plot.show_history(((1, 5000), (found_at, 800)), None, seconds=25)
    assert (plot.panels[0].item.viewRange()[1][1] > 5000) == is_shown

"""The Sankey diagram, the grid diagram, and composite curves with heat streams."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations, pairwise

import pytest

from tests.drawing import cases, dairy
from tests.drawing.test_plots import lines, shown
from tests.random_plants import plant_around_a_design
from tests.report.test_pictures import svg_text
from wnstudio.drawing.named_views import PLOTS, fill_plot, new_plot
from wnstudio.drawing.plots import GrandComposite
from wnstudio.drawing.plots.grid_layout import GridMaker
from wnstudio.drawing.plots.water_routes import RETURNED, SENT_BACK, water_routes
from wnstudio.network.composites import grand_composite, heat_composites
from wnstudio.network.design import Exchanger, StreamPipe, UtilityExchanger
from wnstudio.network.interplant import node_plants
from wnstudio.report.pictures import write_picture


def flat(curve):
    return [number for point in curve for number in point]


def bands(routes):
    return {(a.label, b.label): flow for (a, b), flow in routes.bands.items()}


def test_the_sankey_has_todays_water_and_the_designs_with_losses_and_rejects():
    result = dairy.retrofit()
    today, design = map(bands, water_routes(result.project, [result.today, result.best], 8, 3))
    both = {("Well", "Washer"): 40, ("Washer", "Lost"): 4}
    assert today == pytest.approx(both | {("Washer", "Sewer"): 36})
    assert design == pytest.approx(both | {("Washer", "RO"): 36, ("RO", "Sewer"): 27, ("RO", "Tanker"): 9})


def test_reuse_runs_forward_where_there_is_room_and_round_the_loop_where_not():
    result = cases.simple()
    roomy, narrow = (bands(water_routes(result.project, [result.best], 8, count)[0]) for count in (2, 1))
    assert roomy["PU1", "PU4"] == narrow["PU1", "Sent back"] == narrow["Returned", "PU4"] == pytest.approx(20)


@pytest.mark.parametrize(("has_plants", "label"), [(True, "Plant 1"), (False, "11 other units")])
def test_many_units_are_gathered(has_plants, label):
    result = cases.park(4, has_plants=has_plants)
    [routes] = water_routes(result.project, [result.best], 6, 2)
    users = [node for node in routes.columns if node.role == "user"]
    assert len(users) <= 6 and label in [node.label for node in users]
    assert sum(map(routes.flow_t_h, users)) == pytest.approx(4 * 140)


def test_composite_curves_hold_the_heat_streams_and_a_step_for_one_that_condenses():
    curves = heat_composites(dairy.on_an_empty_field().best)
    # The exhaust gives 50 kW/K from 100 to 66 °C. The water takes 46.67 kW/K, and the air 10.
    assert flat(curves.hot) == pytest.approx([0, 66, 700, 80, 1200, 80, 2200, 100])
    assert flat(curves.cold) == pytest.approx([500, 20, 2200, 50, 2666.667, 60])


def test_the_grand_composite_is_the_problem_table(qtbot):
    result = dairy.on_an_empty_field()
    cascade = [(0, 95), (1000, 75), (1500, 75), (2000, 65), (2013.333, 61), (1733.333, 55), (33.333, 25)]
    assert flat(grand_composite(result.best, 10)) == pytest.approx(flat(cascade[::-1]), abs=1e-3)
    drawn = [heat + levels for heat, levels in lines(shown(qtbot, GrandComposite, result).panels[0])]
    assert pytest.approx([0, dairy.STEAM_KW, 105, 105]) in drawn
    assert pytest.approx([0, 500, 25, 15]) in drawn


def test_the_grid_has_a_row_for_each_branch_and_water_in_series_on_one_line():
    grid = GridMaker(dairy.on_an_empty_field().best).grid()
    assert [(line.ends, [[side.node for side in row] for row in line.rows]) for line in grid.lines] == [
        (("Exhaust", "Exhaust"), [["E1.hot"], ["E2.hot"]]),
        (("Condenser", "Condenser"), [["C1"]]),
        (("Well", "Washer"), [["E1.cold", "H1"]]),
        (("Air", "Air"), [["E2.cold"]]),
    ]
    assert sorted(grid.columns, key=grid.columns.get) == ["H1", "E1", "E2", "C1"]


@pytest.mark.parametrize("seed", range(40))
def test_the_diagrams_of_any_plant_lose_nothing(seed):
    result = cases.result_of(*plant_around_a_design(seed))
    best = result.best
    for routes in water_routes(result.project, [best], 3, 2) if best.streams else ():
        net = Counter()
        for (source, target), flow in routes.bands.items():
            assert routes.columns[source] < routes.columns[target]
            net[source] -= flow
            net[target] += flow
        inner = [net[node] for node in net if node.role in ("user", "treatment")]
        assert max(map(abs, (*inner, net[RETURNED] + net[SENT_BACK]))) < 1e-6 * max(routes.bands.values())
    sheets = GridMaker(best).sheets(3, 5, node_plants(result.project, best)) if best.heat_transfers else []
    assert sorted(name for grid in sheets for name in grid.columns) == sorted(
        t.name for t in best.heat_transfers
    )
    for grid in sheets:
        rows = [row for line in grid.lines for row in line.rows]
        assert grid.shape[0] <= 3 and len(rows) <= grid.shape[1] <= 5
        for a, b in (pair for row in rows for pair in pairwise(row)):
            assert (grid.columns[a.transfer.name] < grid.columns[b.transfer.name]) == a.is_hot
        spans = {
            n: [y for y, row in enumerate(rows) for s in row if s.transfer.name == n] for n in grid.columns
        }
        for a, b in combinations(spans, 2):
            apart = max(spans[a]) < min(spans[b]) or max(spans[b]) < min(spans[a])
            assert apart or grid.columns[a] != grid.columns[b]


def test_a_branch_of_the_grid_parts_before_the_side_that_it_runs_beside():
    """Air passes H1, and then E1 and H2 side by side."""
    alone = dairy.heat_alone()
    shares = {
        ("Air", "H1"): 1,
        ("H1", "E1.cold"): 0.5,
        ("H1", "H2"): 0.5,
        ("E1.cold", "Air"): 0.5,
        ("H2", "Air"): 0.5,
    }
    design = replace(
        alone.best.design,
        exchangers=(Exchanger("E1", 100, "Exhaust", "Air"),),
        heaters=(UtilityExchanger("H1", 100, "Air"), UtilityExchanger("H2", 100, "Air")),
        stream_pipes=(
            *dairy.course("Exhaust", "E1.hot"),
            *(StreamPipe("Air", *ends, share) for ends, share in shares.items()),
            *dairy.course("Condenser", "C1"),
        ),
    )
    grid = GridMaker(cases.result_of(alone.project, design).best).grid()
    [course] = (
        course for course in grid.courses[-1] if course[0] == (grid.columns["H1"], 0) and course[-1][1]
    )
    assert course[1:3] == [(grid.columns["H1"] - 0.5, 0), (grid.columns["H1"] - 0.5, 1)]


@pytest.mark.parametrize("seed", [None, *range(12)])
def test_no_link_of_the_grid_runs_through_a_side_that_it_does_not_feed(seed):
    best = (
        cases.stored("kraft-mill") if seed is None else cases.result_of(*plant_around_a_design(seed))
    ).best
    maker, plants = GridMaker(best), defaultdict(str)
    for grid in [maker.grid(), *maker.sheets(12, 18, plants)] if best.heat_transfers else []:
        for line, courses in zip(grid.lines, grid.courses, strict=True):
            places = {(grid.columns[s.transfer.name], y): s for y, row in enumerate(line.rows) for s in row}
            for link, course in zip(line.links, courses, strict=True):
                assert (places.get(course[0]), places.get(course[-1])) == link
                for (x0, y0), (x1, y1) in pairwise(course):
                    assert x0 == x1 or y0 == y1
                    assert not any(y == y0 and min(x0, x1) < x < max(x0, x1) for x, y in places)


@pytest.mark.usefixtures("qapp")
def test_each_plot_is_exported_with_its_figures(tmp_path):
    def text(name, result):
        plot = new_plot(name)
        plot.resize(900, 540)
        fill_plot(plot, result, result.best)
        write_picture(tmp_path / "plot.svg", plot)
        return svg_text(tmp_path / "plot.svg")

    mixed, alone = (
        {name: text(name, each) for name in PLOTS} for each in (dairy.retrofit(), dairy.heat_alone())
    )
    assert all(words in mixed["Sankey"] for words in ("Today", "This design", "Tanker 9.0", "Lost 4.0"))
    assert all(words in mixed["Grid diagram"] for words in ("branch, 25%", "1,400", "Low steam: H1"))
    assert "Low steam, 467 kW" in mixed["Grand composite"]
    assert alone["Sankey"] == "The site uses no water." and "Condenser" in alone["Grid diagram"]

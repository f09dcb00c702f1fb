"""The flowsheets of real sites can be read: on stored designs, and on invented plants with every feature."""

from collections import Counter
from functools import cache

import pytest
from PySide6.QtCore import QPointF, QRectF

from tests.drawing import cases
from tests.drawing.test_views import parts
from tests.drawing.tidiness import backward, crossings, overlaps, pieces
from tests.random_plants import plant_around_a_design
from tests.support import small_site
from wnstudio.drawing.flowsheet import flowsheet_view
from wnstudio.drawing.items import LabelItem
from wnstudio.drawing.legend import LegendItem
from wnstudio.drawing.network_scene import NetworkScene, view_rect
from wnstudio.drawing.options import ViewOptions
from wnstudio.drawing.sheets import flowsheet_sheets, site_plan_sheets
from wnstudio.drawing.site_plan import site_plan_view
from wnstudio.drawing.water_overview import key_plan_view, plants_view
from wnstudio.network.design import Design
from wnstudio.network.stream_numbers import stream_numbers

pytestmark = pytest.mark.usefixtures("qapp")
# Three quarters of what the first release drew; it could not draw the mill. See benchmark/crossings.py.
MOST_CROSSINGS = {"example-3": 35, "works-7": 87, "works-15": 237, "kraft-mill": 60}
stored_designs = pytest.mark.parametrize("name", MOST_CROSSINGS)
A4 = (1244, 636)


@cache
def drawn(name, **options):
    result = cases.stored(name)
    return flowsheet_view(result.project, result.best, ViewOptions(**options))


def test_the_counts_find_what_they_are_meant_to():
    lines = [[(0, 5), (10, 5)], [(5, 0), (5, 9), (8, 9), (8, 0)], [(10, 0), (10, 9)]]
    assert crossings([[QPointF(*point) for point in line] for line in lines]) == 2
    result = cases.simple()
    sheet = flowsheet_view(result.project, result.best).sheet
    on_a_pipe = pieces(next(iter(sheet.pipes.values())))[0].center()
    for point, kind in ((on_a_pipe, "pipe"), (sheet.symbols["PU1"].center(), "symbol")):
        sheet.labels[0].rect.moveCenter(point)
        assert kind in {first for (first, _), _ in overlaps(sheet)}


@stored_designs
def test_nothing_overlaps_and_few_pipes_cross(name):
    view = drawn(name)
    assert overlaps(view.sheet) == []
    assert crossings(view.sheet.pipes.values()) <= MOST_CROSSINGS[name]
    assert not any(label.has_leader for label in parts(NetworkScene(view), LabelItem))


@stored_designs
def test_the_site_plan_has_no_overlap_either(name):
    result = cases.stored(name)
    assert overlaps(site_plan_view(result.project, result.best).sheet) == []


@stored_designs
def test_every_pipe_bears_its_number_and_a_dense_drawing_nothing_more(name):
    view = drawn(name)
    numbers = {link.key: link.number for link in view.sheet.numbers}
    assert numbers == stream_numbers(cases.stored(name).best.design)
    for link, rect in view.sheet.numbers.items():
        assert any(x.adjusted(-4, -4, 4, 4).intersects(rect) for x in pieces(view.sheet.pipes[link])), (
            link.key
        )
    scene, wanted = NetworkScene(view), {link.key for link in view.graph.links if link.facts}
    figures = [label for label in parts(scene, LabelItem) if label.key in numbers]
    assert not any(label.isVisible() for label in figures)
    scene.show_figures(2.5)
    assert len({label.key for label in figures if label.isVisible()}) >= 0.97 * len(wanted)


@stored_designs
def test_water_runs_from_left_to_right_and_a_chain_stays_on_one_line(name):
    sheet, graph = drawn(name).sheet, drawn(name).graph
    assert len(backward(sheet)) <= len(sheet.pipes) / 5
    chained = 0
    for link, points in sheet.pipes.items():
        source, target = graph.blocks[link.source.block], graph.blocks[link.target.block]
        if graph.leaving[link.source] == graph.arriving[link.target] == 1 and source.plant == target.plant:
            a, b = (sheet.symbols[block.id].center() for block in (source, target))
            assert a.y() == b.y() and a.x() < b.x() and len(points) == 2, link.key
            chained += 1
    assert chained >= 5


def test_a_junction_with_many_branches_is_a_header_bar():
    result, sheet = cases.stored("works-15"), drawn("works-15").sheet
    pipes = Counter(node for pipe in result.best.design.pipes for node in (pipe.source, pipe.target))
    shapes = {(pipes[x.name] > 3, sheet.symbols[x.name].height() > 40) for x in result.best.design.junctions}
    assert shapes == {(True, True), (False, False)}


@pytest.mark.parametrize("room", [(1400, 500), (900, 900), (700, 1000)])
def test_the_drawing_takes_the_shape_of_its_room(room):
    size = view_rect(drawn("example-3", room=room)).size()
    assert size.width() / size.height() == pytest.approx(room[0] / room[1], rel=0.25)


def test_water_and_heat_streams_together_take_the_shape_of_a_low_pane():
    view = drawn("kraft-mill", room=(1400, 600))
    water, heat = (view.sheet.frames[name].width() for name in ("Mill", "Mill\nheat streams"))
    assert heat > 0.85 * water
    assert view_rect(view).width() / view_rect(view).height() == pytest.approx(1400 / 600, rel=0.15)


@pytest.mark.parametrize("colour_by", [None, "A"])
def test_a_temperature_that_all_the_water_shares_is_in_the_legend_and_on_no_pipe(colour_by):
    flows = {("FW", "Rinse"): 20, ("Rinse", "WW"): 20, ("FW", "Wash"): 15, ("Wash", "WW"): 15}
    result = cases.result_of(small_site(), Design(cases.pipes(flows)))
    view = flowsheet_view(result.project, result.best, ViewOptions(colour_by=colour_by))
    assert [fact for link in view.graph.links for fact in link.facts if "°C" in fact] == []
    [legend] = parts(NetworkScene(view), LegendItem)
    assert [entry.after for _, entry in legend.entries].count("Water: 20.0 °C") == 1
    assert all("°C" in link.facts[1] for link in drawn("example-3").graph.links)


@pytest.mark.parametrize("name", ["works-7", "kraft-mill"])
def test_on_paper_each_sheet_fits_and_each_tag_names_the_sheet_where_its_pipe_goes_on(name):
    result = cases.stored(name)
    views = [view for _, view in flowsheet_sheets(result.project, result.best, A4)]
    assert (len(views) == 1) == (name == "works-7")
    assert {key for view in views for key in view.pipe_keys} == set(stream_numbers(result.best.design))
    own = Counter(x.id for view in views for x in view.graph.blocks.values() if x.kind != "tag")
    assert own == Counter(list(drawn(name).graph.blocks))
    for view in views:
        assert QRectF(0, 0, *A4).contains(QRectF(QPointF(), view_rect(view).size()))
        assert overlaps(view.sheet) == []
        for link in view.graph.links:
            for tag in (view.graph.blocks[end.block] for end in (link.source, link.target)):
                if tag.kind == "tag":
                    other = views[int(tag.facts[0].removeprefix("sheet ")) - 1]
                    assert other is not view and link.key in other.pipe_keys


def test_sheets_come_in_the_order_of_the_plants_and_those_of_a_divided_plant_name_their_units():
    result = cases.stored("works-15")
    sheets = flowsheet_sheets(result.project, result.best, A4)
    firsts = [title.split(": ")[1][: len("Plant A")] for title, _ in sheets]
    assert firsts == sorted(firsts) and firsts.count("Plant A") > 1
    [title] = (title for title, view in sheets if "Extraction A" in view.graph.blocks)
    assert "Extraction A" in title


def test_large_paper_does_not_take_a_thicket():
    result = cases.stored("works-15")
    views = [view for _, view in flowsheet_sheets(result.project, result.best, (1790, 1190))]
    assert len(result.best.streams) > 100 > max(len(view.pipe_keys) for view in views)


def test_the_site_plan_of_a_works_is_one_sheet_of_the_pipes_between_places():
    result = cases.stored("works-7")
    [(_, view)] = site_plan_sheets(result.project, result.best, A4)
    assert set(view.pipe_keys) == {(x.source, x.target) for x in result.best.streams if x.length_m}
    assert " ".join(view.graph.blocks["Filter wash A"].holds) == "E1, E2, E3, E4, E5, H1"


@pytest.mark.parametrize("seed", range(8))
def test_invented_plants_are_drawn_whole_and_without_overlap(seed):
    project, design = plant_around_a_design(seed)
    verified = cases.result_of(project, design).best
    flowsheet = flowsheet_view(project, verified)
    assert flowsheet.pipe_keys == list(stream_numbers(design))
    for view in (
        flowsheet,
        *(make(project, verified) for make in (site_plan_view, plants_view, key_plan_view)),
    ):
        assert overlaps(NetworkScene(view).view.sheet) == []


def test_one_plants_frame_does_not_lie_in_anothers_where_the_room_is_low():
    one, other = drawn("works-7", room=(1390, 578), shows_places=True).sheet.frames.values()
    assert not one.intersects(other)

"""The site plan on paper, for sites of awkward shapes: few sheets of the paper's size, each with pipes."""

from itertools import combinations
from random import Random

import pytest

from tests.drawing import cases
from tests.drawing.test_legibility import A4
from tests.drawing.tidiness import overlaps
from tests.random_plants import plant_around_a_design
from tests.report.test_pdf import all_words, bookmarks, report
from tests.support import example, simple_design
from wnstudio.drawing.sheets import fits, site_plan_sheets
from wnstudio.files.project_file import read_project
from wnstudio.network.design import Design
from wnstudio.network.stream_numbers import stream_numbers
from wnstudio.project.edits import with_elements
from wnstudio.project.elements import Plant, Process, Source

pytestmark = pytest.mark.usefixtures("qapp")


def moved(result, positions):
    project = result.project
    elements = (x.changed(position_m=positions.get(x.name, x.position_m)) for x in project.elements)
    return cases.result_of(with_elements(project, elements), result.best.design)


def shipped_mill():
    """With positions, and 27 heat streams to which no water is piped."""
    project = read_project(cases.SOLVED.parents[2] / "resources" / "examples" / "kraft-mill.wns").project
    return cases.result_of(project, cases.stored("kraft-mill").best.design)


def mill_with_unplaced_heat():
    result = shipped_mill()
    return moved(result, {stream.name: None for stream in result.project.heat_streams[::2]})


def far_outfall():
    return moved(cases.stored("works-7"), {"Outfall": (40_000, -25_000)})


def wide_zones():
    result = cases.mill()
    plants = [result.project.plants[0].changed(zone_m=(-3000, -4000, 9000, 4090)), result.project.plants[1]]
    return cases.result_of(result.project.changed(plants=plants), result.best.design)


def many_idle_wells():
    result = cases.mill()
    wells = [
        Source(
            name=f"Well {n}", temperature_c=11, cost_per_t=2, position_m=(40 * (n % 9), 300 + 40 * (n // 9))
        )
        for n in range(60)
    ]
    project = result.project.changed(sources=[*result.project.sources, *wells])
    return cases.result_of(project, result.best.design)


def many_small_plants():
    """Each has a well and a washer. No pipe joins two of them."""
    base, numbers = example("1"), range(24)
    spots = [(400 * (n % 6), 300 * (n // 6)) for n in numbers]
    plants = [Plant(name=f"Plant {n}", zone_m=(x - 40, y - 40, 240, 120)) for n, (x, y) in enumerate(spots)]
    project = base.changed(
        plants=plants,
        sources=[
            Source(name=f"Well {n}", plant=f"Plant {n}", temperature_c=30, cost_per_t=1, position_m=spots[n])
            for n in numbers
        ],
        processes=[
            Process(
                name=f"Washer {n}",
                plant=f"Plant {n}",
                temperature_c=30,
                load_kg_h={"A": 1},
                max_outlet_ppm={"A": 100},
                position_m=(x + 150, y),
            )
            for n, (x, y) in enumerate(spots)
        ],
        discharge=base.discharge.changed(position_m=(1000, 1300)),
        distances_m=(),
    )
    flows = {ends: 10 for n in numbers for ends in ((f"Well {n}", f"Washer {n}"), (f"Washer {n}", "WW"))}
    return cases.result_of(project, Design(cases.pipes(flows)))


MOST_SHEETS = {
    shipped_mill: 1,
    mill_with_unplaced_heat: 1,
    far_outfall: 1,
    wide_zones: 1,
    many_idle_wells: 1,
    many_small_plants: 4,
}


@pytest.mark.parametrize("site", MOST_SHEETS)
def test_an_awkward_site_takes_few_sheets_which_fit_and_lose_no_pipe(site):
    result = site()
    views = [view for title, view in site_plan_sheets(result.project, result.best, A4) if title != "key plan"]
    assert len(views) <= MOST_SHEETS[site]
    assert all(fits(view) and view.pipe_keys and not overlaps(view.sheet) for view in views)
    drawn = {key for view in views for key in view.pipe_keys}
    assert drawn >= {(stream.source, stream.target) for stream in result.best.streams if stream.length_m}


@pytest.mark.parametrize("seed", [11, 13])
def test_a_plan_that_is_divided_after_heat_streams_are_left_out_loses_no_pipe(seed):
    result, lot = cases.result_of(*plant_around_a_design(seed)), Random(seed)
    result = moved(
        result, {x.name: (lot.randrange(300), lot.randrange(300)) for x in result.project.elements}
    )
    views = [view for _, view in site_plan_sheets(result.project, result.best, (760, 420))]
    drawn = {key for view in views for key in view.pipe_keys}
    assert drawn >= {(stream.source, stream.target) for stream in result.best.streams if stream.length_m}


def test_a_works_of_three_plants_has_a_plan_of_one_page(tmp_path):
    assert len(report(tmp_path, cases.stored("works-15"), sections=["site_plan"]).pages) == 1


def test_one_far_unit_leaves_the_others_in_their_order():
    result = far_outfall()
    [(_, view)] = site_plan_sheets(result.project, result.best, A4)
    places = {element.name: element.position_m for element in result.project.elements}
    for a, b in combinations(view.shown_spots, 2):
        if (east := places[a][0] - places[b][0]) and abs(east) >= 120:
            assert east * (view.shown_spots[a][0] - view.shown_spots[b][0]) > 0, (a, b)


def test_the_plan_says_what_it_leaves_out_and_gives_each_pipes_length_and_size(tmp_path):
    result = many_idle_wells()
    text = all_words(report(tmp_path, result, sections=["site_plan"]))
    assert "Left out, having no water pipe: 61 elements." in text
    streams = {(stream.source, stream.target): stream for stream in result.best.streams}
    lengths = " ".join(f"{streams[key].length_m:.0f}" for key in stream_numbers(result.best.design))
    assert f"Length (m) {lengths} Size (DN)" in text
    assert "30.0 t/h" not in text, "the table has the flows, so the pipes do not"


def test_there_is_no_plan_where_no_pipe_has_a_length(tmp_path):
    project = example("1")
    project = project.changed(distances_m=(), rules=project.rules.changed(piping_cost=False))
    result = moved(cases.result_of(project, simple_design()), {"FW": (0, 0)})
    assert list(bookmarks(report(tmp_path, result, sections=["flowsheet", "site_plan"]))) == ["Flowsheet"]

from itertools import combinations, pairwise, product

import pytest

from tests.drawing import cases
from tests.drawing.tidiness import overlaps
from wnstudio.drawing.flowsheet import flowsheet_scene
from wnstudio.drawing.items import LabelItem, PipeItem, SymbolItem
from wnstudio.drawing.options import SHARED, ViewOptions
from wnstudio.drawing.site_plan import site_plan_scene
from wnstudio.drawing.style import DARK, LIGHT, ramp_colour
from wnstudio.drawing.symbols import SYMBOL_KINDS, symbol_icon
from wnstudio.network.stream_numbers import stream_numbers
from wnstudio.project.units import DisplayUnits

pytestmark = pytest.mark.usefixtures("qapp")
both_views = pytest.mark.parametrize("make", [flowsheet_scene, site_plan_scene])
RESULTS = {name: lambda name=name: cases.solved(name) for name in cases.EXAMPLES} | {
    "awkward": cases.awkward,
    "mill": cases.mill,
    "baseline": lambda: cases.result_of(cases.simple().project, cases.with_baseline().baseline.design.design),
    "park": lambda: cases.park(3),
}


def parts(scene, kind):
    return [item for item in scene.items() if isinstance(item, kind)]


def label_lines(scene, key):
    return [text for item in parts(scene, LabelItem) if item.key == key for text, _ in item.label.lines]


def assert_tidy(scene):
    assert overlaps(scene.view.sheet) == []


@both_views
@pytest.mark.parametrize("name", RESULTS)
def test_no_label_lies_on_a_label_or_symbol_and_no_pipe_runs_through_a_symbol(make, name):
    result = RESULTS[name]()
    scene = make(result.project, result.best)
    assert_tidy(scene)
    pipes = parts(scene, PipeItem)
    numbers, states = stream_numbers(result.best.design), result.best.states
    if make is site_plan_scene and len(numbers) > 30:
        numbers = {(a, b): number for (a, b), number in numbers.items() if states[a].at != states[b].at}
    assert {pipe.key: pipe.link.number for pipe in pipes} == numbers
    symbols = {item.block.id: item for item in parts(scene, SymbolItem)}
    for pipe in pipes:
        assert pipe.arrows and pipe.number and label_lines(scene, pipe.key)
        for node, end, point in zip(
            pipe.key, (pipe.link.source, pipe.link.target), (pipe.points[0], pipe.points[-1]), strict=True
        ):
            block = symbols[end.block].block
            assert block.at == states[node].at
            assert block.rim_pipes or node in [nozzle.node for nozzle in block.nozzles]
            assert symbols[end.block].bounds.contains(point)


@both_views
def test_the_plants_views_are_tidy_and_together_show_every_pipe(make):
    result, seen = cases.solved("3"), set()
    for plant in ("Plant 1", "Plant 2", SHARED):
        scene = make(result.project, result.best, ViewOptions(plant=plant, colour_by="A"))
        assert_tidy(scene)
        units = {item.key for item in parts(scene, SymbolItem) if item.block.kind == "process"}
        assert units == {unit.name for unit in result.project.processes if unit.plant == plant}
        seen |= {pipe.key for pipe in parts(scene, PipeItem)}
    streams = [s for s in result.best.streams if make is flowsheet_scene or s.length_m]
    assert seen == {(stream.source, stream.target) for stream in streams}


@pytest.mark.parametrize("name", cases.EXAMPLES)
def test_the_flowsheet_runs_from_freshwater_to_discharge_with_one_symbol_for_each_node(name):
    result = cases.solved(name)
    scene = flowsheet_scene(result.project, result.best)
    keys = [item.key for item in sorted(parts(scene, SymbolItem), key=lambda item: item.rect.x())]
    assert (keys[0], keys[-1]) == ("FW", "WW")
    assert sorted(item.block.id for item in parts(scene, SymbolItem)) == sorted(result.best.states)
    for item, (plant, frame) in product(parts(scene, SymbolItem), scene.view.sheet.frames.items()):
        assert frame.contains(item.rect) == (item.block.plant == plant)


def test_the_site_plan_is_to_scale_and_shows_what_is_not_used():
    result = cases.mill()
    scene = site_plan_scene(result.project, result.best)
    centres = {item.key: item.rect.center() for item in parts(scene, SymbolItem)}
    scale = scene.view.scale.pixels_per_m
    for element in result.project.elements:
        offset = centres[element.name] - centres["River"]
        assert offset.toTuple() == pytest.approx([scale * metres for metres in element.position_m], abs=12)
    assert (
        min(
            ("Washer", "Boiler", "Filter"), key=lambda unit: (centres[unit] - centres["H1"]).manhattanLength()
        )
        == "Boiler"
    )
    assert label_lines(scene, "Well") == ["not used"]
    assert "by-product" in label_lines(scene, "Condensate")
    assert "Forbidden: Washer → Boiler." in scene.view.notes()


@both_views
def test_only_pipes_between_plants_are_marked(make):
    result = cases.solved("2b")
    plant = {node: result.project.element(state.at).plant for node, state in result.best.states.items()}
    pipes = parts(make(result.project, result.best), PipeItem)
    crossing = {pipe.key for pipe in pipes if {plant[node] for node in pipe.key} == {"Plant 1", "Plant 2"}}
    assert crossing and crossing == {pipe.key for pipe in pipes if pipe.link.is_interplant}


def test_labels_are_in_the_users_units():
    result = cases.simple(display_units=DisplayUnits(flow="kg/s", temperature="°F", power="MW", length="ft"))
    scene = flowsheet_scene(result.project, result.best, ViewOptions(colour_by="A"))
    assert ", ".join(label_lines(scene, ("PU2", "E1.hot"))) == "13.9 kg/s, 212.0 °F, 100 ppm"
    # 6,417 kW / (0.5 kW/(m²·K) × 12.5 K) = 1,026.7 m²
    assert set(label_lines(scene, "E1")) == {"E1 hot", "E1 cold", "6.42 MW", "11,051 ft²"}


def test_width_follows_flow_and_colour_follows_the_chosen_quantity():
    result = cases.simple()

    def pipes(colour_by):
        scene = flowsheet_scene(result.project, result.best, ViewOptions(colour_by=colour_by))
        return {pipe.key: (pipe.width, pipe.colour.name()) for pipe in parts(scene, PipeItem)}

    by_heat, by_dirt = pipes(None), pipes("A")
    assert by_heat["FW", "H1"][0] < by_heat["H2", "PU2"][0] < by_heat["C1", "WW"][0]
    assert (by_heat["FW", "H1"][1], by_heat["H2", "PU2"][1]) == (LIGHT.ramp[0], LIGHT.ramp[-1])
    assert by_dirt["H2", "PU2"][1] == LIGHT.ramp[0]


@pytest.mark.parametrize("theme", [LIGHT, DARK])
def test_the_colour_scale_reads_in_grey(theme):
    colours = [ramp_colour(theme, step / 12) for step in range(13)]
    greys = [
        0.2126 * c.redF() ** 2.2 + 0.7152 * c.greenF() ** 2.2 + 0.0722 * c.blueF() ** 2.2 for c in colours
    ]
    assert all(darker < lighter for darker, lighter in pairwise(greys))


def test_every_kind_has_a_symbol_of_its_own():
    images = [symbol_icon(kind).pixmap(48).toImage() for kind in SYMBOL_KINDS]
    assert all(a != b for a, b in combinations(images, 2))
    outlines = [image.createAlphaMask() for image in images[:5]]
    assert all(a != b for a, b in combinations(outlines, 2))

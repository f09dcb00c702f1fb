from xml.etree import ElementTree

import pytest
from PySide6.QtGui import QImage

from tests.drawing import cases
from wnstudio.drawing.flowsheet import flowsheet_scene
from wnstudio.drawing.plots import CostChart
from wnstudio.drawing.site_plan import site_plan_scene
from wnstudio.report.pictures import write_picture

pytestmark = pytest.mark.usefixtures("qapp")


def svg_text(path):
    root = ElementTree.parse(path).getroot()
    assert not root.findall(".//{*}image")
    return " ".join(word for element in root.findall(".//{*}text") for word in (element.text or "").split())


@pytest.mark.parametrize("make", [flowsheet_scene, site_plan_scene])
def test_a_view_goes_to_svg_with_its_names_as_text(tmp_path, make):
    result = cases.awkward()
    write_picture(tmp_path / "view.svg", make(result.project, result.best))
    assert all(name in svg_text(tmp_path / "view.svg") for key, name in cases.AWKWARD.items() if key != "A")


def test_an_svg_asks_for_fonts_that_every_system_has(tmp_path):
    result, plot = cases.simple(), CostChart()
    plot.show_design(result.project, result.best)
    for picture in (plot, flowsheet_scene(result.project, result.best)):
        write_picture(tmp_path / "view.svg", picture)
        families = {each.get("font-family") for each in ElementTree.parse(tmp_path / "view.svg").iter()}
        assert families == {None, "Verdana, 'DejaVu Sans', sans-serif"}


def test_a_png_is_twice_the_scene_and_leaves_out_the_highlight(tmp_path):
    result = cases.simple()
    scene = flowsheet_scene(result.project, result.best)
    write_picture(tmp_path / "plain.png", scene)
    scene.choose("E1")
    write_picture(tmp_path / "chosen.PNG", scene)
    plain, chosen = (QImage(str(tmp_path / name)) for name in ("plain.png", "chosen.PNG"))
    assert plain == chosen and plain.size() == (scene.sceneRect().size() * 2).toSize()
    assert scene.chosen_key == "E1"


def test_a_plot_that_was_never_shown_is_exported(tmp_path):
    result, plot = cases.simple(), CostChart()
    plot.show_design(result.project, result.best)
    write_picture(tmp_path / "plot.svg", plot)
    assert "360,000" in svg_text(tmp_path / "plot.svg")
    with pytest.raises(ValueError, match=r"\.svg or \.png"):
        write_picture(tmp_path / "plot.gif", plot)

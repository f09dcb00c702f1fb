import math
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QRectF

from tests.drawing import cases
from tests.support import example
from wnstudio.drawing.placement import placed
from wnstudio.project.edits import with_elements
from wnstudio.project.elements import Plant
from wnstudio.project.project import new_project


@pytest.mark.parametrize("name", cases.EXAMPLES)
def test_positions_follow_the_distances_and_zones_hold_their_units(name):
    project = placed(example(name))
    drawn = [
        math.dist(project.element(a).position_m, project.element(b).position_m)
        for a, b, _ in project.distances_m
    ]
    assert np.corrcoef(drawn, [metres for *_, metres in project.distances_m])[0, 1] > 0.95
    for plant in project.plants:
        x, y, width, height = plant.zone_m
        inside = {
            e.name
            for e in project.elements
            if 0 < e.position_m[0] - x < width and 0 < e.position_m[1] - y < height
        }
        assert inside == {e.name for e in project.elements if e.plant == plant.name}


@pytest.mark.parametrize("name", ("2b", "3"))
def test_suggested_zones_do_not_overlap(name):
    one, other = (plant.zone_m for plant in placed(example(name)).plants)
    assert any(a[k] + a[k + 2] < b[k] for a, b in ((one, other), (other, one)) for k in (0, 1))


def test_given_positions_stay_and_the_others_fit_around_them():
    project = example("1")
    project = placed(project.changed(sources=[project.sources[0].changed(position_m=(5000, 5000))]))
    assert project.element("FW").position_m == (5000, 5000)
    assert math.dist(project.element("PU1").position_m, (5000, 5000)) == pytest.approx(360, rel=0.2)
    assert placed(cases.mill().project) == cases.mill().project


def test_without_distances_every_element_still_has_its_own_place():
    project = placed(example("3").changed(distances_m=()))
    assert min(math.dist(a.position_m, b.position_m) for a, b in combinations(project.elements, 2)) > 40


def test_an_empty_plant_gets_a_zone():
    assert placed(new_project().changed(plants=[Plant(name="Empty")])).plants[0].zone_m


@pytest.mark.parametrize("name", ("example-3", "works-15", "kraft-mill"))
def test_a_site_with_no_positions_or_distances_stands_in_rows_and_each_zone_holds_its_own(name):
    project = cases.stored(name).project
    project = with_elements(project, (element.changed(position_m=None) for element in project.elements))
    project = placed(project.changed(distances_m=(), plants=[x.changed(zone_m=None) for x in project.plants]))
    assert min(math.dist(a.position_m, b.position_m) for a, b in combinations(project.elements, 2)) >= 80
    assert len({element.position_m[1] for element in project.elements}) <= len(project.elements) / 2
    for plant in project.plants:
        zone = QRectF(*plant.zone_m)
        assert all(zone.contains(*e.position_m) == (e.plant == plant.name) for e in project.elements)
        assert sum(zone.intersects(QRectF(*other.zone_m)) for other in project.plants) == 1

import pytest

from tests.support import small_site, treatment, unit
from wnstudio.project.project import new_project
from wnstudio.project.warnings import find_warnings

QUENCH = {"name": "Quench", "temperature_c": 20, "flow_t_h": 25}
UNLIMITED = QUENCH | {"load_kg_h": {"A": 1}}
COOLER = QUENCH | {"outlet_temperature_c": 35}
RINSE = unit("Rinse", 2, 0, 100)
RECYCLE = {"rules": {"local_recycle": True}}


@pytest.mark.parametrize(
    ("processes", "others", "is_warned"),
    [
        ([QUENCH], RECYCLE, True),
        ([QUENCH], {}, False),
        ([QUENCH], {"treatments": [treatment("Filter", 0.5, 0)]}, True),
        ([QUENCH, QUENCH | {"name": "Seal"}], {}, True),
        ([QUENCH | {"max_inlet_ppm": {"A": 5}}], RECYCLE, True),
        ([UNLIMITED], RECYCLE, True),
        ([UNLIMITED | {"max_inlet_ppm": {"A": 5}}], RECYCLE, False),
        ([UNLIMITED], RECYCLE | {"discharge": {"name": "WW", "max_inlet_ppm": {"A": 50}}}, False),
        ([QUENCH, RINSE], RECYCLE, True),
        ([COOLER, RINSE], RECYCLE, False),
    ],
)
def test_a_unit_whose_water_can_circle_for_ever_is_pointed_out(processes, others, is_warned):
    warnings = find_warnings(small_site(processes=processes, **others))
    assert any(w.place == "Quench" and "need freshwater" in w.cause for w in warnings) == is_warned


def test_a_contaminant_that_nobody_adds_is_pointed_out():
    project = small_site(contaminants=("A", "Oil"))
    assert [(warning.place, warning.key) for warning in find_warnings(project)] == [("contaminants", "Oil")]
    oily = project.sources[0].changed(concentration_ppm={"Oil": 1e-9})
    assert find_warnings(project.changed(sources=[oily])) == []


def test_a_site_that_is_still_being_entered_is_left_in_peace():
    assert find_warnings(new_project()) == []
    assert find_warnings(small_site(processes=[{"name": "PU1"}])) == []


def test_a_concentration_above_a_million_ppm_is_pointed_out():
    assert find_warnings(small_site(processes=[unit("Rinse", 2, 0, 1e6)])) == []
    brine = {"name": "Brine", "temperature_c": 20, "flow_t_h": 1, "concentration_ppm": {"A": 3e6}}
    project = small_site(processes=[unit("Rinse", 2, 0, 2e6)])
    warnings = find_warnings(project.changed(sources=[*project.sources, brine]))
    assert [(w.place, w.key) for w in warnings] == [
        ("Brine", "concentration_ppm.A"),
        ("Rinse", "max_outlet_ppm.A"),
    ]

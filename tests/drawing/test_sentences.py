"""Faults and reasons in the user's units. 1 kg/s is 3.6 t/h, and 1 m² is 10.76 ft²."""

import re
from dataclasses import replace
from random import Random

import pytest

from tests.random_plants import plant_around_a_design
from tests.support import small_site
from wnstudio.drawing.tables.sentences import restated, restated_reasons
from wnstudio.network.advice import Remedy
from wnstudio.network.assessment import assess
from wnstudio.network.result import Result
from wnstudio.project import edits
from wnstudio.project.site import Site
from wnstudio.project.units import DisplayUnits

OTHER = DisplayUnits(flow="kg/s", temperature="°F", load="g/h", length="ft", power="MW")
PROJECT = small_site().changed(display_units=OTHER)


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("FW → PU1 needs 45.12346 t/h, but has 36.", "FW → PU1 needs 12.5 kg/s, but has 10 kg/s."),
        ("E1 needs 10 m², but has 1", "E1 needs 108 ft², but has 10.8 ft²"),
        ("PU1 gets water at 37.7778 °C instead of 40 °C", "PU1 gets water at 100 °F instead of 104 °F"),
        ("E2 has an approach of -5.0000 K, below 10 K", "E2 has an approach of −9 °F, below 18 °F"),
        ("at -10.0000 °C, outside 0 to 200 °C", "at 14 °F, outside 32 °F to 392 °F"),
        ("WW gets 0.00007 kg/h of A, above 0.00005", "WW gets 0.07 g/h of A, above 0.05 g/h"),
        ("Gas gives 1234.567 kW, but its duty is 2000 kW", "Gas gives 1.23 MW, but its duty is 2 MW"),
        ("inlet has 100.0040 ppm of A, above 100", "inlet has 100.004 ppm of A, above 100 ppm"),
        ("72 t/h is drawn; the maximum is 36", "20 kg/s is drawn; the maximum is 10 kg/s"),
        ("36 t/h out; 3 are used; the maximum is 2", "10 kg/s out; 3 are used; the maximum is 2"),
    ],
)
def test_figures_are_rounded_and_in_the_display_units(stored, shown):
    assert restated(PROJECT, stored) == shown


def test_a_name_that_looks_like_a_figure_stays():
    project = edits.rename_element(PROJECT, "Rinse", "Rinse at 80 °C")
    assert restated(project, "Rinse at 80 °C carries 36 t/h") == "Rinse at 80 °C carries 10 kg/s"


def test_a_remedy_keeps_the_digits_that_it_needs():
    remedy = Remedy("Too little.", "Raise it to 44.44 t/h.")
    result = Result(PROJECT, "infeasible", reasons=("It needs 44.44 t/h.", str(remedy)), remedies=(remedy,))
    shown = list(restated_reasons(PROJECT, result).values())
    assert shown == ["It needs 12.3 kg/s.", "Too little. Raise it to 12.3444 kg/s."]


def test_no_fault_of_a_spoilt_design_keeps_a_stored_unit_or_a_figure_without_one():
    kinds = set()
    for seed in range(40):
        (project, design), rng = plant_around_a_design(seed), Random(seed)
        pipes = tuple(replace(x, flow_t_h=x.flow_t_h * rng.uniform(0.3, 3)) for x in design.pipes)
        heaters = tuple(replace(x, duty_kw=x.duty_kw * rng.uniform(0.1, 9)) for x in design.heaters)
        for fault in assess(Site.of(project), replace(design, pipes=pipes, heaters=heaters)).faults:
            text = restated(project.changed(display_units=OTHER), fault.sentence)
            assert not re.search(r"t/h|°C|kW|kg/h|\d K", text), text
            if fault.unit not in ("", "%", "money"):
                assert not re.search(r" −?[\d.,]*\d(?![\d.,]* (kg/s|°F|MW|g/h|ppm|ft²))", text), text
            kinds.add(fault.unit)
    assert kinds >= {"t/h", "K", "ppm"}

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wnstudio.project.numbers import AmbiguousNumber, NumberError, format_number, parse_number
from wnstudio.project.units import MEASURES, DisplayUnits


@pytest.mark.parametrize("mark", [None, ".", ","])
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5", 1.5),
        ("1.5", 1.5),
        ("0,375", 0.375),
        ("15 000", 15000),
        ("15\u202f000,5", 15000.5),
        ("15'000", 15000),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1,234,567", 1234567),
        ("1234,567", 1234.567),
        ("2e3", 2000),
        ("−2,5E-1", -0.25),
        (" .5 ", 0.5),
    ],
)
def test_spellings_that_mean_one_thing_everywhere(text, value, mark):
    assert parse_number(text, decimal_mark=mark) == value


def test_only_the_decimal_mark_settles_three_digits_after_a_mark():
    assert [parse_number("15,000", decimal_mark=mark) for mark in ".,"] == [15000, 15]
    assert [parse_number("15.000", decimal_mark=mark) for mark in ".,"] == [15, 15000]
    with pytest.raises(AmbiguousNumber, match="15 or 15000"):
        parse_number("15,000")


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("25 kg/s", "t/h", 90),
        ("48m3/day", "t/h", 2),
        ("68 °F", "°C", 20),
        ("293.15 K", "°C", 20),
        ("18 °F", "K", 10),
        ("500 g/h", "kg/h", 0.5),
        ("12 mg/L", "ppm", 12),
        ("95 %", "", 0.95),
    ],
)
def test_a_typed_unit_is_converted(text, unit, value):
    assert parse_number(text, stored_unit=unit) == value


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1,2,3", "1 5", "--1", "1-2", "5 kg/s", "5 mW"])
def test_what_is_no_power_is_refused(text):
    with pytest.raises(NumberError):
        parse_number(text, stored_unit="kW")


@given(st.floats(-1e9, 1e9), st.sampled_from(".,"), st.sampled_from(list(MEASURES["flow"].values())))
def test_what_is_shown_reads_back(value, mark, shown):
    text = format_number(value, decimal_mark=mark, shown=shown)
    read = parse_number(text, decimal_mark=mark, stored_unit="t/h", shown=shown)
    assert read == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize(
    ("stored", "label"),
    [
        ("per y", "€/yr"),
        ("per t", "€/t"),
        ("per kW·y", "€/(kW·yr)"),
        ("at 1 t/h", "€ at 1 t/h"),
        ("money", "€"),
        ("h/y", "h/yr"),
        ("1/y", "1/yr"),
    ],
)
def test_prices_are_worded_in_the_projects_currency(stored, label):
    assert DisplayUnits(currency="€").measure(stored).label == label
    assert DisplayUnits().measure(stored).label == label.replace("€", "$")


def test_money_is_worded_whole_or_as_an_estimate():
    assert DisplayUnits().money(1234567.6) == "1,234,568 $"
    assert DisplayUnits(currency="EUR").money(-1234567.6, "per y", figures=3) == "−1,230,000 EUR/yr"
    assert DisplayUnits().money(-0.2) == "0 $"

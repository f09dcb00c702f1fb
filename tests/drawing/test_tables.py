from dataclasses import replace

import pytest

from tests.drawing import cases
from tests.support import kilowatts
from wnstudio.drawing import tables
from wnstudio.drawing.tables.table import format_number
from wnstudio.network.advice import LimitPrice
from wnstudio.network.result import Baseline
from wnstudio.project.limits import Limit
from wnstudio.project.units import DisplayUnits


def row_of(table, key):
    return dict(
        zip((column.heading for column in table.columns), table.rows[table.keys.index(key)], strict=True)
    )


def texts(table):
    return [
        [table.text(row, column) for column in range(len(table.columns))] for row in range(len(table.rows))
    ]


def test_a_stream_is_in_the_users_units():
    result = cases.simple(
        display_units=DisplayUnits(flow="kg/s", temperature="°F", length="ft", currency="€")
    )
    row = row_of(tables.stream_table(result.project, result.best), ("FW", "H1"))
    assert row["Flow (kg/s)"] == pytest.approx(20 / 3.6)
    assert row["Temperature (°F)"] == pytest.approx(68)
    assert row["Length (ft)"] == pytest.approx(360 / 0.3048)
    assert row["Economic diameter (in)"] == pytest.approx(0.02294 * (20 / 3.6) ** 0.5164 / 0.0254, rel=1e-3)
    assert row["Size (NPS)"] == 2.5
    assert row["Cost (€/yr)"] == pytest.approx(360 * 27.89 * (20 / 3.6) ** 0.284)


def test_an_exchanger_shows_its_four_temperatures_and_its_size():
    result = cases.simple()
    row = row_of(tables.exchanger_table(result.project, result.best), "E1")
    area = kilowatts(100, 55) / (0.5 * 12.5)
    expected = [kilowatts(100, 55), 87.5, 32.5, 20, 75, 12.5, 12.5, area, 8000 + 1200 * area**0.6]
    assert list(row.values())[3:] == pytest.approx(expected)


def test_units_stand_against_their_limits():
    result = cases.mill()
    table = tables.unit_table(result.project, result.best)
    washer = row_of(table, "Washer")
    assert (washer["COD in (ppm)"], washer["COD in, limit (ppm)"]) == (0, 50)
    assert (washer["COD out (ppm)"], washer["Outlet (°C)"]) == pytest.approx((100, 50))
    assert row_of(table, "Condensate")["Kind"] == "By-product"
    assert [row_of(table, name)["At its limit"] for name in ("River", "Well", "Outfall")] == [
        "Flow",
        "(not used)",
        "Temperature",
    ]


def test_water_above_boiling_is_flagged():
    result = cases.mill()
    table = tables.stream_table(result.project, result.best)
    assert [key for key in table.keys if row_of(table, key)["Remark"]] == [("H1", "Boiler")]
    assert "under pressure" in table.note


def test_costs_add_up():
    result = cases.mill()
    *items, total = tables.cost_table(result.project, result.best).rows
    assert len(items) == 8
    assert sum(cost for _, cost, _ in items) == pytest.approx(total[1]) == result.best.total_annual_cost


def test_each_plant_gives_as_much_as_it_takes():
    result = cases.solved("3")
    rows = tables.interplant_table(result.project, result.best).rows
    for plant in ("Plant 1", "Plant 2"):
        given, taken = (sum(row[2] for row in rows if row[end] == plant) for end in (0, 1))
        assert given == pytest.approx(taken) and given > 0


def test_reuse_between_plants_leaves_out_water_that_only_passes_through():
    project = cases.simple().project
    moved = project.processes[3].changed(plant="Plant 2")
    result = cases.simple(
        plants=[*project.plants, {"name": "Plant 2"}], processes=[*project.processes[:3], moved]
    )
    # The effluent of PU2 and PU3 also crosses over, on its way to the cooler at PU4.
    assert tables.interplant_table(result.project, result.best).rows[0][:3] == ("Plant 1", "Plant 2", 120)
    [row] = tables.reuse_table(result.project, result.best).rows
    assert row == ("PU1", "Plant 1", "PU4", "Plant 2", pytest.approx(20))


def test_savings_may_be_negative():
    result = cases.with_baseline()
    rows = {row[0]: row[2:] for row in tables.savings_table(result, result.best).rows}
    assert rows["Freshwater"] == pytest.approx((112.5, 120, -7.5, -100 * 7.5 / 112.5))
    assert rows["Hot utility"][2] == pytest.approx(
        kilowatts(37.5, 55) + kilowatts(50, 55) + kilowatts(5, 30) - kilowatts(20, 10)
    )


@pytest.mark.parametrize(
    ("baseline", "words"),
    [
        (None, "ended before"),
        (Baseline("infeasible", reasons=("FW is too small.",)), "is infeasible.*FW is too small"),
        (Baseline("not_found"), "no baseline design was found"),
    ],
)
def test_without_a_baseline_the_savings_say_why(baseline, words):
    result = replace(cases.simple(), baseline=baseline)
    table = tables.savings_table(result, result.best)
    assert not table.rows and all(part in table.note for part in words.split(".*"))


def test_details_show_the_balance_and_the_limits_that_bind():
    result = cases.simple()
    _, balance, limits = tables.details(result.project, result.best, "PU2")
    assert [row[1:4] for row in balance.rows][::2] == [pytest.approx((50, 0, 50)), pytest.approx((0, 5, 5))]
    assert [row[1] for row in limits.rows] == ["Outlet A"]
    titles = [table.title for table in tables.details(result.project, result.best, "E1")]
    assert {"Balance around E1.hot", "Balance around E1.cold"} < set(titles)
    assert ["Flow", "20.0", "t/h"] in texts(tables.details(result.project, result.best, ("FW", "H1"))[0])
    assert [tables.details(result.project, result.best, key) for key in (None, "gone", ("PU1", "WW"))] == [
        []
    ] * 3


def test_the_price_of_a_limit_is_for_one_of_the_users_units():
    prices = (
        LimitPrice(Limit("", "max_freshwater_t_h", "", 90), 100, 1),
        LimitPrice(Limit("WW", "max_temperature_c", "", 30), 9, 1),
    )
    result = replace(
        cases.simple(display_units=DisplayUnits(flow="kg/s", temperature="°F")), limit_prices=prices
    )
    assert texts(tables.limit_price_table(result, result.best)) == [
        ["Site", "Maximum freshwater", "25", "kg/s", "360"],
        ["WW", "Maximum temperature", "86", "°F", "5"],
    ]
    assert not tables.limit_price_table(result, cases.with_baseline().baseline.design).rows


def test_every_input_is_listed():
    rows = [row for table in tables.input_tables(cases.mill().project) for row in texts(table)]
    for expected in (
        {"Condensate", "By-product", "90", "10"},
        {"Boiler", "Power house", "105", "10"},
        {"Filter", "9,100", "5", "77"},
        {"Outfall", "35", "0.11"},
        {"Filter", "COD", "0.9"},
        {"Washer", "Boiler"},
        {"Piping: fixed cost", "3.25", "€/(m·yr)"},
        {"Maximum exchangers", "3"},
        {"Exchanger sides", "At one site"},
    ):
        assert any(expected <= set(row) for row in rows), expected


def test_numbers_are_written_for_reading():
    assert tables.format_money(1234567.6) == "1,234,568"
    assert [format_number(value) for value in (0.375, 1200.0, -2.5, 3e-7)] == [
        "0.375",
        "1,200",
        "−2.5",
        "3e−7",
    ]
    assert format_number(-1e-9, 1) == "0.0"
    assert tables.Table("", (tables.Column("Flow", "t/h", 1),), ((0.02,),), (None,)).text(0, 0) == "0.02"


def test_an_empty_table_of_limit_prices_says_why():
    stopped, other = cases.simple(), cases.with_baseline().baseline.design
    assert "end of a solve" in tables.limit_price_table(stopped, stopped.best).note
    assert "cheapest design only" in tables.limit_price_table(stopped, other).note
    assert "saves nothing" in tables.limit_price_table(replace(stopped, limit_prices=()), stopped.best).note

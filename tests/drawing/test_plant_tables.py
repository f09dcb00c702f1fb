"""The tables of real units, heat streams, utilities and a retrofit, against the sums in `dairy`."""

import re
from dataclasses import replace

import pytest

from tests.drawing import cases, dairy
from tests.drawing.test_tables import row_of, texts
from tests.random_plants import plant_around_a_design
from wnstudio.drawing import tables
from wnstudio.drawing.tables.changes import largest_changes
from wnstudio.drawing.tables.heat import co2_note
from wnstudio.drawing.tables.overview import gap_meaning, last_improvement, payback_text
from wnstudio.drawing.tables.table import estimate
from wnstudio.network.design import Exchanger, UtilityExchanger
from wnstudio.network.result import ProvenTargets
from wnstudio.network.stream_numbers import stream_numbers
from wnstudio.project.units import DisplayUnits
from wnstudio.report import contents

approx = pytest.approx


def of(make, result=None):
    result = result or dairy.on_an_empty_field()
    return make(result.project, result.best)


def test_a_unit_shows_its_range_its_loss_and_its_reject():
    washer, osmosis = (row_of(of(tables.unit_table), name) for name in ("Washer", "RO"))
    headings = ("Lost (t/h)", "Outflow (t/h)", "Inlet minimum (°C)", "Inlet maximum (°C)", "Outlet (°C)")
    assert [washer[heading] for heading in headings] == approx([4, 36, 55, 70, 60])
    headings = ("Outflow (t/h)", "Reject (t/h)", "TDS out (ppm)", "TDS reject (ppm)")
    assert [osmosis[heading] for heading in headings] == approx([27, 9, 25, 925])
    assert row_of(of(tables.quality_table), "RO")["Reject (ppm)"] == approx(925)


def test_each_discharge_has_its_loads_permits_and_fees():
    assert list(of(tables.discharge_table).rows) == [
        approx(row)
        for row in (
            ("Sewer", "Water", 27, None, "t/h", 108_000),
            ("Sewer", "TDS", 0.675, 1, "kg/h", 10_800),
            ("Tanker", "Water", 9, 10, "t/h", 216_000),
            ("Tanker", "TDS", 8.325, None, "kg/h", None),
            ("Total", None, None, None, None, 334_800),
        )
    ]


def test_heat_streams_their_branches_and_their_exchangers():
    exhaust = list(row_of(of(tables.heat_stream_table), "Exhaust").values())
    assert exhaust == approx(["Exhaust", "Hot, optional", 100, 60, 2000, 1700, 66, "E1, E2"])
    number = stream_numbers(dairy.design())["E2.hot", "Exhaust"]
    branch = list(row_of(of(tables.branch_table), ("E2.hot", "Exhaust")).values())
    assert branch == approx([number, "Exhaust", "E2.hot", "Target", 25, 76])
    assert [row[2:4] for row in of(tables.exchanger_table).rows] == [
        ("Exhaust", "Water at Washer"),
        ("Exhaust", "Air"),
        ("Low steam", "Water at Washer"),
        ("Condenser", "Cold utility"),
    ]


def test_utilities_have_their_duty_cost_and_co2():
    hot, low, cold, total = (row[3:] for row in of(tables.utility_table).rows)
    assert hot == (0, None, 0, None, "(not used)")
    assert low == approx((466.667, 2500, 140_000, 746.667, "H1"))
    assert cold == approx((500, None, 94_500, None, "C1"))
    assert total == approx((None, None, 234_500, 746.667, None))


def test_details_cover_a_reject_a_heat_stream_and_a_branch():
    result = dairy.on_an_empty_field()
    for key in ("RO", "RO.reject"):
        pipes = tables.details(result.project, result.best, key)[0]
        assert [row[0][2:] for row in pipes.rows] == ["from Washer", "to Sewer", "reject to Tanker"]
    _, branches, balance, _ = tables.details(result.project, result.best, "Exhaust")
    assert len(branches.rows) == 4 and balance.rows[0][1:4] == approx((2000, -1700, 300))
    branch = tables.details(result.project, result.best, ("Exhaust", "E1.hot"))[0]
    assert ["Share", "75.0", "%"] in texts(branch)


def test_every_new_input_is_listed():
    rows = [set(row) for table in tables.input_tables(dairy.retrofit().project) for row in texts(table)]
    for expected in (
        {"Washer", "55", "70", "4"},
        {"RO", "0.75"},
        {"Tanker", "3", "10"},
        {"Sewer", "TDS", "1", "2"},
        {"Exhaust", "Hot", "100", "60", "2,000", "Yes"},
        {"Low steam", "110", "300", "2,500", "0.2"},
        {"Washer", "Sewer", "36.00"},
        {"H2", "Heater", "Air", "Low steam", "9.00"},
    ):
        assert any(expected <= row for row in rows), expected


def test_savings_are_stated_against_today():
    result = dairy.retrofit()
    table = tables.savings_table(result, result.best)
    rows = {row[0]: row[2:5] for row in table.rows}
    today = 8000 * (40 + 36 * 0.5 + 9 * 2) + 300 * (dairy.TODAYS_STEAM_KW + 300) + 94_500
    after = 8000 * (40 + 36 * 0.1) + 334_800 + 234_500
    assert table.columns[2].title == "Today"
    assert rows["Running cost"] == approx((today, after, today - after))
    assert rows["CO₂"] == approx((3466.667, 746.667, 2720))
    assert rows["Payback"][1] == approx(result.best.investment / (today - after))
    [[fault]] = tables.fault_table(result).rows
    assert "Sewer" in fault and "9 kg/h" in fault


def test_no_saving_is_claimed_against_a_today_that_does_not_balance():
    result = dairy.retrofit(washer_t_h=30)
    table = tables.savings_table(result, result.best)
    assert not table.rows and "do not balance" in table.note
    assert payback_text(result, result.best) == ""


def test_the_list_of_works_has_each_change_with_its_size_and_price():
    table = of(tables.works_table, dairy.retrofit())
    # E2 has ends of 50 and 56 K, and U = 0.5.
    area = 300 / (0.5 * (50 * 56 * 53) ** (1 / 3))
    price = 10 * (8000 + 1200 * area**0.6)
    assert list(row_of(table, "E2").values()) == approx(
        ["New", "Exchanger", "E2", area, None, area, "m²", price]
    )
    assert row_of(table, "RO")["Investment ($)"] == approx(36_000)
    assert {row[2] for row in table.rows if row[0] == "Idle"} == {"H2", "Well → H1", "Washer → Sewer"}
    assert "Kept as they stand: 1 heater, 1 cooler, 1 pipe." in table.note


def test_the_largest_changes_are_told_in_sentences():
    result = dairy.retrofit()
    told = largest_changes(result, result.best, 9)
    assert told[0].startswith("New exchanger E1 (") and "recovers 1,400 kW from Exhaust" in told[0]
    assert {
        "The duty of heater H1 falls from 1,900 kW to 470 kW.",
        "RO is built for 36 t/h, for 36,000 $.",
        "The discharge to Tanker rises from nothing to 9.0 t/h.",
        "No longer needed: H2.",
    } < set(told)
    simple = cases.with_baseline()
    assert "PU4 reuses 20 t/h of water, from PU1." in largest_changes(simple, simple.best, 5)


def test_targets_stand_beside_the_design_and_today():
    result = dairy.retrofit(proven=ProvenTargets(39, 100, 0))
    table = tables.target_table(result, result.best)
    assert [column.title for column in table.columns[2:]] == ["Target", "This design", "Today"]
    assert table.rows[1] == approx(("Hot utility", "kW", 100, dairy.STEAM_KW, dairy.TODAYS_STEAM_KW + 300))
    assert not tables.target_table(replace(result, proven=None), result.best).rows


def test_the_gap_and_the_last_improvement_in_words():
    result = cases.simple()
    assert "No lower bound" in gap_meaning(replace(result, lower_bound=0.0), result.best)
    timed = replace(result, history=((12, 1e6),), seconds=99, seconds_since_improvement=48)
    assert last_improvement(timed) == "The search took 60 s, and last improved 48 s before its end."
    assert last_improvement(timed, is_running=True) == "The search last improved 48 s ago."
    hasty, unsearched = (replace(timed, seconds_since_improvement=quiet_s) for quiet_s in (2.5, None))
    assert last_improvement(hasty).endswith("2.5 s before its end. Searching longer may pay.")
    assert last_improvement(unsearched) == ""


def test_an_estimate_keeps_three_figures():
    units = DisplayUnits(power="MW", currency="€")
    given = ((1_234_567, "money"), (-999_600, "per y"), (4727, "kW"), (1e-12, "t/h"))
    assert [estimate(units, *each) for each in given] == [
        "1,230,000 €",
        "−1,000,000 €/yr",
        "4.73 MW",
        "0 t/h",
    ]


def test_a_site_of_heat_streams_has_no_table_of_water():
    result = dairy.heat_alone()
    titles = [table.title for table in contents.stream_tables(result.project, result.best)]
    assert titles == ["Heat streams", "Heat stream branches"]
    assert not {"Freshwater", "Pipes"} & {row[0] for row in tables.summary_table(result, result.best).rows}


@pytest.mark.parametrize("seed", range(25))
def test_the_tables_of_any_plant_add_up(seed):
    result = cases.result_of(*plant_around_a_design(seed))
    project, best = result.project, result.best
    found = [
        *contents.works_tables(project, best),
        *contents.cost_tables(result, best),
        *contents.stream_tables(project, best),
        *contents.verification_tables(result, best),
        *tables.input_tables(project),
    ]
    assert len({table.title for table in found}) == len(found), "each names a sheet"
    assert not {"nan", "inf"} & {text for table in found for row in texts(table) for text in row}
    totals = {"List of works": best.investment, "Discharges": best.costs.discharge}
    for table in found:
        if table.title in totals and table.has_total:
            *prices, total = (row[-1] or 0.0 for row in table.rows)
            assert (sum(prices), total) == approx((totals[table.title],) * 2)
    numbered = [t for t in found if t.columns[0].title == "No."]
    numbers = {key: row[0] for table in numbered for key, row in zip(table.keys, table.rows, strict=True)}
    assert numbers == stream_numbers(best.design)
    assert all(tables.details(project, best, key) for key in (*numbers, *best.states, *best.stream_states))


def test_what_is_built_is_told_before_a_duty_that_falls():
    result = dairy.retrofit()
    assert "RO is built for 36 t/h, for 36,000 $." in largest_changes(result, result.best, 3)


def test_a_large_design_is_told_in_totals_and_not_by_its_smallest_filter():
    result = cases.stored("works-15")
    best, told = result.best, largest_changes(result, result.best, 5)
    exchangers = [item for item in best.heat_transfers if item.kind == "exchanger"]
    duty = float(f"{sum(item.duty_kw for item in exchangers):.2g}")
    assert re.fullmatch(
        rf"{len(exchangers)} new exchangers, for [\d,]+ \$, recover {duty:,.0f} kW in all.", told[0]
    )
    assert any(re.fullmatch(r"\d+ units reuse \d+ t/h of water in all.", each) for each in told)
    assert "Biological stage is built" in " ".join(told) and "Filter A is built" not in " ".join(told)


def test_the_piping_takes_its_place_by_price_in_the_list_of_works():
    *parts, _ = of(tables.works_table, cases.stored("works-7-valves")).rows
    assert parts[0][0] == "Piping" and parts == sorted(parts, key=lambda row: -row[-1])


def test_a_heat_stream_passes_its_equipment_in_the_order_of_its_flow():
    alone = dairy.heat_alone()
    design = replace(
        alone.best.design,
        exchangers=(Exchanger("E1", 200, "Exhaust", "Air"),),
        heaters=(UtilityExchanger("H1", 100, "Air"),),
        stream_pipes=(
            *dairy.course("Exhaust", "E1.hot"),
            *dairy.course("Air", "H1", "E1.cold"),
            *dairy.course("Condenser", "C1"),
        ),
    )
    result = cases.result_of(alone.project, design)
    assert row_of(of(tables.heat_stream_table, result), "Air")["Passes"] == "H1, E1"
    assert "leaves out the main hot utility" in co2_note(None, result.best)
    assert co2_note(dairy.retrofit().best) == ""


def test_a_todays_network_without_pipes_marks_nothing_as_new():
    result = cases.result_of(dairy.project(existing={}), dairy.design())
    assert of(tables.stream_table, result) == of(tables.stream_table)
    assert contents.assumptions(result.project) == contents.assumptions(dairy.project())

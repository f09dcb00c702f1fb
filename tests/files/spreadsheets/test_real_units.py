import pytest

from tests.support import salty_works
from wnstudio.project.digest import inputs_digest

LOAD = "Unit,Load A (kg/h),Max outlet A (ppm)"


def test_the_salty_works_from_a_survey_of_five_tables(read):
    limits = "Max inlet COD (ppm),Max inlet TDS (ppm)"
    imported = read(
        "Source,Concentration COD (ppm),Concentration TDS (ppm),Max flow (t/h),Price ($/t)\n"
        "Well,5,450,200,1.2\n\n"
        f"Unit,Plant,Load COD (kg/h),Load TDS (kg/h),{limits},Max outlet COD (ppm),Max outlet TDS (ppm),"
        "Evaporation (t/h),Water gain (t/h),Max flow (t/h)\n"
        "Cooling tower,Works,0.2,1,60,900,200,2500,30,,120\n"
        "Washer,Works,30,12,100,800,1200,1500,2,,60\n"
        "Press,Works,18,6,400,1500,2500,2000,,3,30\n\n"
        f"Demand,Plant,Flow (t/h),{limits}\nBoiler feed,Works,12,5,60\n\n"
        "Treatment,COD removal (%),TDS rejection (%),Recovery (%),Takes freshwater,Operating cost ($/t),"
        f"Capital cost,Exponent,Max flow (t/h),{limits}\n"
        "Bioreactor,95,,,no,0.25,22000,0.7,150,,\n"
        "Reverse osmosis,95,97,75,yes,0.45,18000,0.7,150,120,3000\n\n"
        "Outfall,COD limit (mg/L),TDS limit (mg/L),Fee ($/m3),COD fee ($/t),Max flow (m3/h)\n"
        "Sewer,1500,3000,0.8,300,40\nTanker,,20000,9,,\n"
    ).project
    case = salty_works()
    assert inputs_digest(imported.changed(rules=case.rules, economics=case.economics)) == inputs_digest(case)


@pytest.mark.parametrize(
    ("headings", "cells", "ends"),
    [
        ("Min temperature (°C),Max temperature (°C)", "50,70", (50, 70)),
        ("Tmin (°F),Tmax (°F)", "122,158", (50, 70)),
        ("Max inlet temperature (°C)", "70", (None, 70)),
        ("Temperature (°C)", "50-70", (50, 70)),
        ("Temperature range", "50 – 70", (50, 70)),
        ("Temperature (°C)", "122 to 158 °F", (50, 70)),
        ("Temperature (°F)", "≤ 158", (None, 70)),
        ("Temperature (°C)", "> 50", (50, None)),
    ],
)
def test_a_range_of_temperatures(read, headings, cells, ends):
    (unit,) = read(f"{LOAD},{headings}\nWasher,2,100,{cells}\n").project.processes
    assert (unit.temperature_c, unit.min_temperature_c, unit.max_temperature_c) == (None, *ends)


def test_a_load_that_follows_from_a_flow_allows_for_the_water_lost(read):
    table = "Unit,Limiting flow (t/h),Cin max (ppm),Cout max (ppm),Water loss (t/h)\nWasher,50,100,400,10\n"
    (unit,) = read(table).project.processes
    assert unit.load_kg_h == {"A": pytest.approx((40 * 400 - 50 * 100) / 1000)}


def test_a_permit_on_a_load_a_fee_on_it_and_an_installed_capacity(read):
    project = read(
        f"{LOAD}\nWasher,2,100\n\nDischarge,Max load A (kg/d),Fee ($/kg A),Temperature (°C)\n"
        "River,48,0.3,< 35\n\n"
        "Treatment,Removal A (%),Installed capacity (m3/d)\nFilter,90,240\n"
    ).project
    river = project.discharge
    assert (river.max_load_kg_h, river.cost_per_kg, river.max_temperature_c) == ({"A": 2}, {"A": 0.3}, 35)
    assert project.treatments[0].existing_flow_t_h == 10


@pytest.mark.parametrize(
    "heading",
    [
        "Head loss (m)",
        "Heat loss (kW)",
        "Fibre loss (kg/h)",
        "Temperature loss (K)",
        "Heat recovery (%)",
        "Min approach (K)",
    ],
)
def test_other_losses_and_minima_are_left_out(read, heading):
    imported = read(f"{LOAD},{heading}\nWasher,2,100,5\n")
    assert imported.project.processes == read(f"{LOAD}\nWasher,2,100\n").project.processes
    assert any(heading in notice and "left out" in notice for notice in imported.notices)


@pytest.mark.parametrize(
    ("headings", "cells", "fault"),
    [
        ("Temperature (°C)", "70-50", "cell D2: Temperature (°C): 70 °C is above the maximum"),
        ("Temperature", "320-340", "could be °C, K or °F"),
        ("Water loss (t/h),Max flow (t/h)", "30,20", "cell D2: Water loss (t/h): 30 t/h is not below"),
        ("Water loss (%)", "3", "unknown unit “%”"),
        ("Recovery (%)", "75", "Washer is a process unit, which has no recovery"),
    ],
)
def test_a_bad_value_is_named_with_its_cell(faults, headings, cells, fault):
    assert any(fault in found for found in faults(f"{LOAD},{headings}\nWasher,2,100,{cells}\n"))


def test_a_towers_cycles_of_concentration_are_no_concentration(read):
    imported = read(f"{LOAD},Evaporation (t/h),Cycles of concentration\nTower,1,2500,30,5")
    assert imported.project.processes[0].water_loss_t_h == 30
    assert "(“Cycles of concentration”) is left out" in "\n".join(imported.notices)

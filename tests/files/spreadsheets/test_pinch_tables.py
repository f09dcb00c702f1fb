import pytest

from wnstudio.project.checks import find_problems

# The four streams of Linnhoff's textbook problem: kind, supply, target, and CP × ΔT.
FOUR = [("cold", 20, 135, 230), ("hot", 170, 60, 330), ("cold", 80, 140, 240), ("hot", 150, 30, 180)]
ROWS = "1,20,135,2\n2,170,60,3\n3,80,140,4\n4,150,30,1.5\n"


def streams(imported):
    return [(s.kind, s.inlet_c, s.outlet_c, pytest.approx(s.duty_kw)) for s in imported.project.heat_streams]


@pytest.mark.parametrize(
    "heading",
    [
        "Stream,Supply temperature (°C),Target temperature (°C),CP (kW/K)",
        "Stream no.,Ts [°C],Tt [°C],mCp [kW/°C]",
        "Name,T_in °C,T_out °C,FCp kW K-1",
        "Stream,Supply temp. (TS) (°C),Target temp. (TT) (°C),Heat capacity flowrate (CP) (kW/K)",
        "Stream,T_s / °C,T_t / °C,CP / kW/K",
        "Stream,Supply,Target,Heat capacity flow rate\n,°C,°C,kW/K",
        "Stream data\n\nStream,TS,TT,CP\n-,(°C),(°C),(kW/K)",
        "Stream,Temperature (°C),,CP (kW/K)\n,Supply,Target,",
        "Stream,Temperature,,CP\n,In,Out,\n,°C,°C,kW/K",
        "Nr.,Eintrittstemperatur (°C),Zieltemperatur (°C),Wärmekapazitätsstrom (kW/K)",
    ],
)
def test_the_textbook_table_is_read_under_its_usual_headings(read, heading):
    imported = read(f"{heading}\n{ROWS}")
    assert streams(imported) == FOUR
    assert imported.project.elements == imported.project.heat_streams
    assert find_problems(imported.project) == []


def test_hot_and_cold_streams_are_let_meet_with_a_notice(read):
    both = read(f"Stream,Ts (°C),Tt (°C),CP (kW/K)\n{ROWS}")
    assert both.project.rules.heat_exchange == "same_plant"
    assert any("same_plant" in notice for notice in both.notices)
    assert read("Stream,Ts,Tt,CP\nFlue,140,60,3\n").project.rules.heat_exchange == "same_site"


@pytest.mark.parametrize(
    ("heading", "kilowatts"),
    [
        ("Duty (kW)", 1),
        ("Heat load (MW)", 1000),
        ("Q (W)", 0.001),
        ("ΔH (GJ/h)", 277.778),
        ("Enthalpy change (MJ/hr)", 0.277778),
        ("Heat duty (kcal/h)", 0.001163),
        ("Duty (Gcal/h)", 1163),
        ("Duty (MMBtu/hr)", 293.071),
        ("Duty (10^6 Btu/h)", 293.071),
        ("Duty (Btu/h)", 0.000293071),
        ("CP (MW/K)", 50_000),
        ("CP (kJ/h·K)", 50 / 3600),
        ("MCp (kcal/(h °C))", 50 * 0.001163),
        ("CP (Btu/hr-°F)", 90 * 0.000293071),
        ("CP (MMBtu/h/F)", 90 * 293.071),
    ],
)
def test_a_duty_or_cp_is_read_in_the_units_of_plants(read, heading, kilowatts):
    (stream,) = read(f"Stream,Ts (°F),Tt (K),{heading}\nFlue,212,323.15,2\n").project.heat_streams
    assert (stream.inlet_c, stream.outlet_c) == (100, 50)
    assert stream.duty_kw == pytest.approx(2 * kilowatts, rel=1e-5)


@pytest.mark.parametrize(
    ("heading", "film"),
    [("h (kW/m²K)", 1), ("HTC (W/(m2·K))", 0.001), ("Film coefficient (Btu/hr ft2 °F)", 0.00567826)],
)
def test_a_film_coefficient_is_read_and_one_that_is_assumed_is_marked(read, heading, film):
    given, assumed = read(f"Stream,Ts,Tt,Duty,{heading}\nA,90,40,5,2\nB,80,40,5,\n").project.heat_streams
    assert (given.film_kw_m2_k, given.typical) == (pytest.approx(2 * film, rel=1e-5), {})
    assert assumed.typical == {"film_kw_m2_k": 1}


def test_a_plants_own_list(read):
    imported = read(
        "Stream name;Hot/Cold;Tin (°C);Tout (°C);Mass flow (kg/s);Cp (kJ/kg K);Duty (kW);ΔT cont (K);"
        "Optional\n"
        "Flash;Hot;128;128;;;-5350;5;\n"
        "Effluent;H;82;35;10;4,2;;5;yes\n"
        "Air;cold;-5;25;2;1;70;10;no\n"
        "Steam;Hot utility;185;184;;;;5;\n"
        "Total;;;;;;7394;;\n"
    )
    assert streams(imported) == [("hot", 128, 128, 5350), ("hot", 82, 35, 1974), ("cold", -5, 25, 70)]
    assert [stream.optional for stream in imported.project.heat_streams] == [False, True, False]
    for words in (
        "ΔT cont",
        "is a utility",
        "is a total",
        "sign of a duty",
        "stated one, which is kept: Air",
    ):
        assert any(words in notice for notice in imported.notices)


def test_a_stream_at_one_temperature_takes_its_side_from_its_title_or_name(read):
    imported = read("Stream,Ts,Tt,Duty\nHot streams\nFlash,99,99,5\nC1,60,60,4\nCold streams\nPan,70,70,3\n")
    assert [stream.kind for stream in imported.project.heat_streams] == ["hot", "cold", "cold"]


def test_hot_and_cold_streams_stand_side_by_side(read):
    heading = "Ts (°C),Tt (°C),Duty (kW)"
    imported = read(f"Hot stream,{heading},,Cold stream,{heading}\nFlash,99,99,5,,Pan,70,70,3\n")
    assert streams(imported) == [("hot", 99, 99, 5), ("cold", 70, 70, 3)]


def test_streams_stand_below_or_among_the_units(read):
    water = "Load A (kg/h),Max outlet A (ppm),Temperature (°C)"
    below = read(f"Unit,{water}\nWasher,2,100,60\n\nStream,Ts (°C),Tt (°C),Duty (MW)\nFlue,140,70,1\n")
    among = read(
        f"Name,Type,{water},Outlet temperature (°C),Duty (MW)\nWasher,Process,2,100,60,,\n"
        "Flue,Hot stream,,,140,70,1\n"
    )
    assert streams(below) == [("hot", 140, 70, 1000)]
    assert among.project.elements == below.project.elements
    assert [element.name for element in below.project.elements] == ["FW", "Washer", "WW", "Flue"]


def test_a_list_of_coolers_stays_one_of_water(read):
    project = read("Unit,Flow (t/h),Tin (°C),Tout (°C),Duty (kW)\nCooler,10,20,30,117\n").project
    assert (len(project.processes), project.heat_streams) == (1, ())


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ("Stream,Type,Ts,Tt,Duty\nA,hot,40,90,5\n", "cell D2: Tt: 90 °C is above the supply"),
        ("Stream,Type,Ts,Tt,Duty\nA,hot,90,40,5\nB,tepid,90,40,5\n", "cell B3: Type: “tepid” is neither"),
        ("Stream,Ts,Tt,Duty\nA,90,90,5\n", "whether it is hot or cold"),
        ("Stream,Ts,Tt,CP\nH1,90,90,5\n", "cell D2: CP: gives no duty at one temperature"),
        ("Stream,Ts,Tt,CP\nA,90,40,0\n", "cell D2: CP: must be above 0"),
        ("Stream,Ts,Tt,Duty\nA,90,,5\n", "cell C2: A: give a supply and a target"),
        ("Stream,Ts,Tt,Duty\nA,90,40,\n", "cell D2: A: the duty is missing"),
        ("Stream,Ts,Tt,Duty\nA,420,340,5\n", "could be °C, K or °F"),
        *(
            (f"Stream,Ts,Tt,Duty ({unit})\nA,90,40,5\n", f"unknown unit “{unit}”")
            for unit in ("MBtu/h", "mW", "kWh")
        ),
    ],
)
def test_a_fault_is_named_with_its_cell(faults, table, fault):
    assert any(fault in found for found in faults(table))


@pytest.mark.parametrize(
    "rows",
    [
        "HU,,177,177,-\nCU,,20,40,-",
        "S1,steam,177,177,\nW1,water,20,40,",
        "LP steam,hot,140,139,\nCooling water,,15,25,",
    ],
)
def test_the_utilities_below_a_papers_streams_are_left_out(read, rows):
    imported = read(f"Stream,Type,Tin (°C),Tout (°C),CP (kW/K)\nHot water,Ｈｏｔ,90,60,3\n{rows}")
    assert streams(imported) == [("hot", 90, 60, 90)]
    assert "\n".join(imported.notices).count("is a utility and is left out") == 2

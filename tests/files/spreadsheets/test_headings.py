"""One survey under the many headings that people give it."""

import pytest

ONE = ["Washer|2|10|100|40", "Rinse|5|50|300|75"]
TWO = ["Washer,2,1,10,15,100,120,40", "Rinse,5,3,50,60,300,250,75"]


def figures(project):
    return [
        (
            unit.name,
            *(tuple(values.values()) for values in (unit.load_kg_h, unit.max_inlet_ppm, unit.max_outlet_ppm)),
            unit.temperature_c,
        )
        for unit in project.processes
    ]


@pytest.mark.parametrize(
    ("header", "contaminant"),
    [
        ("unit|load a (kg/h)|max inlet a (ppm)|max outlet a (ppm)|temperature (°c)", "A"),
        ("name|load_kg_h.A|max_inlet_ppm.A|max_outlet_ppm.A|temperature_c", "A"),
        ("Unit_name|Load_A_kg_h|Cin_max_A_ppm|Cout_max_A_ppm|T_degC", "A"),
        ("UnitName|MassLoadCOD|MaxInletCOD|MaxOutletCOD|Temp", "COD"),
        ("Operation|Mass load (kg/hr)|Cin (ppm)|Cout (ppm)|T (ºC)", "A"),
        ("Process|m [kg h⁻¹]|C_in,max [mg L-1]|C_out,max [g/m³]|θ [℃]", "A"),
        ("Process|Δm / kg/h|C in max / ppm|C out max / ppm|T / °C", "A"),
        ("Process|Load C (kg/h)|C in max (ppm)|C out max (ppm)|T (C)", "C"),
        ("Process|Load (C) kg/h|Max inlet (C) ppm|Max outlet (C) ppm|Temp. (deg C)", "C"),
        ("Equipment|TSS load, kg/h|TSS inlet limit, mg/l|TSS outlet limit, mg/l|Operating temp., °C", "TSS"),
        ("Tag|COD (kg/h)|COD in (mg/L)|COD out (mg/L)|Water temperature (Celsius)", "COD"),
        ("Tag|Load (kg COD/h)|Max in (mg COD/L)|Max out (mg COD/L)|Inlet temperature", "COD"),
        ("Unit|Load (COD) [kg/h]|Max. inlet conc. (COD) [ppm]|Max. outlet conc. (COD) [ppm]|T", "COD"),
        ("Unit|Load (A, kg/h)|Max inlet (A, ppm)|Max outlet (A, ppm)|Temperature (inlet, °C)", "A"),
        ("Unit|Load of A in kg/h|Max inlet A in ppm|Max outlet A in ppm|Temperature in °C", "A"),
        ("Unit|Pick-up NH4-N (kg per hour)|NH4-N max in (ppmw)|NH4-N max out (ppmw)|T (°C)", "NH4-N"),
        ("Unit|Cr(VI) load (kg/h)|Max inlet Cr(VI) (ppm)|Max outlet Cr(VI) (ppm)|T (°C)", "Cr(VI)"),
        ("Unit|Load F (kg/h)|F inlet max (ppm)|F outlet max (ppm)|T (°C)", "F"),
        (
            "Unit|Oil and grease load (kg/h)|Limiting inlet concentration|Limiting outlet conc|T",
            "Oil and grease",
        ),
        ("Unit|Contaminant 1 load (kg/h)|Contaminant 1 Cin (ppm)|Contaminant 1 Cout (ppm)|T", "1"),
        ("Unit|Contaminant mass flow (kg/h)|Max C in (ppm wt)|Max C out (ppm wt)|Temperature T (°C)", "A"),
        ("Unit|Load A (kg/h)|Max. C in A (ppm)|A tolerated at outlet (ppm)|T (°C)", "A"),
        ("Wash step|Load A（kg/h）|Max inlet A（ppm）|Max outlet A（ppm）|Temperature（°C）", "A"),
        ("|Load A (kg/h)|Max inlet A (ppm)|Max outlet A (ppm)|Temperature required at nozzle (°C)", "A"),
        (
            "Prozess|CSB-Fracht [kg/h]|max. Eintrittskonzentration CSB|max. Austrittskonz. CSB|Temperatur",
            "CSB",
        ),
        (
            "Anlage|Schmutzfracht in kg/h|Grenzwert Zulauf (mg/l)|Grenzwert Ablauf (mg/l)|Wassertemperatur",
            "A",
        ),
        ("Unit|Load A|Max inlet A|Max outlet A|Temperature\n|kg/h|ppm|ppm|C", "A"),
        ("Unit|Load A|Max inlet A|Max outlet A|Temperature\n[-]|[kg/h]|[ppm]|[ppm]|[°C]", "A"),
        (
            "Process|Mass|Max inlet|Max outlet|Water\nunit|load (kg/h)|conc. (ppm)|conc. (ppm)|temperature",
            "A",
        ),
        ("Unit|Load|Max concentration (ppm)||Temperature\n|(kg/h)|Inlet|Outlet|(°C)", "A"),
        ("|COD|||\nUnit|Load (kg/h)|C in max (ppm)|C out max (ppm)|T (°C)", "COD"),
        ("Details|Values|||\nUnit|Load A (kg/h)|Max inlet A (ppm)|Max outlet A (ppm)|T (°C)", "A"),
    ],
)
def test_one_contaminant(read, header, contaminant):
    project = read("\n".join([header, *ONE]).replace("|", "\t")).project
    assert project.contaminants == (contaminant,)
    assert figures(project) == [("Washer", (2,), (10,), (100,), 40), ("Rinse", (5,), (50,), (300,), 75)]


BOTH = [("Washer", (2, 1), (10, 15), (100, 120), 40), ("Rinse", (5, 3), (50, 60), (300, 250), 75)]


@pytest.mark.parametrize(
    "header",
    [
        "Unit,Load A (kg/h),Load C (kg/h),A in max,C in max,A out max,C out max,T (°C)",
        "Unit,Load (kg/h),,Max inlet (ppm),,Max outlet (ppm),,T (°C)\n,A,C,A,C,A,C,",
        ",Load (kg/h),,Max inlet (ppm),,Max outlet (ppm),,\nUnit,A,C,A,C,A,C,Temperature (°C)",
        "Unit,,Load (kg/h),,Max inlet (ppm),,Max outlet (ppm),T (°C)\n,A,C,A,C,A,C,",
        "Unit,Load,,Max inlet,,Max outlet,,T\n,A (kg/h),C (kg/h),A (ppm),C (ppm),A (ppm),C (ppm),(°C)",
        "Unit,Load,,Max inlet,,Max outlet,,T\n,A,C,A,C,A,C,\n,kg/h,kg/h,ppm,ppm,ppm,ppm,°C",
        "Unit,Load,,Max inlet,,Max outlet,,T\n,kg/h,,ppm,,ppm,,°C\n,A,C,A,C,A,C,",
        "Unit,Load (kg/h),,Max concentration (ppm),,,,T (°C)\n,,,Inlet,,Outlet,,\n,A,C,A,C,A,C,",
        "Survey of loads\nUnit,Load,Load,Cin,Cin,Cout,Cout,T\nUnit,A,C,A,C,A,C,T\n\nPlant 1",
    ],
)
def test_several_contaminants(read, header):
    project = read("\n".join([header, *TWO])).project
    assert project.contaminants == ("A", "C")
    assert figures(project) == BOTH


@pytest.mark.parametrize(
    "table",
    [
        "Unit,Load (kg/h),,Cin (ppm),,Cout (ppm),,T\n,1,2,1,2,1,2,\n" + "\n".join(TWO),
        """Unit,Contaminant A,,,Contaminant B,,,T (°C)
        ,Load (kg/h),Cin (ppm),Cout (ppm),Load (kg/h),Cin (ppm),Cout (ppm),
        Washer,2,10,100,1,15,120,40
        Rinse,5,50,300,3,60,250,75""",
        """Unit,Contaminant,Load (kg/h),Cin max (ppm),Cout max (ppm),T (°C)
        Washer,A,2,10,100,40
        ,B,1,15,120,
        Rinse,a,5,50,300,75
        Rinse,B,3,60,250,75""",
        """Parameter,Unit,Washer,Rinse
        Load A,kg/h,2,5
        Load B,g/h,1000,3000
        Max inlet A,ppm,10,50
        Max inlet B,ppm,15,60
        Max outlet A,ppm,100,300
        Max outlet B,ppm,120,250
        Temperature,F,104,167""",
        """Loads
        Unit,Load A (kg/h),Load B (kg/h),T (°C)
        Washer,2,1,40
        Rinse,5,3,75

        Limits
        Unit,Max inlet A (ppm),Max inlet B (ppm),Max outlet A (ppm),Max outlet B (ppm)
        Rinse,50,60,300,250
        Washer,10,15,100,120""",
    ],
)
def test_other_arrangements(read, table):
    assert figures(read(table).project) == BOTH


def test_a_column_after_a_group_does_not_join_it_and_words_are_no_figures(read):
    header = "Unit,T,Cost,Load (kg/h),,Cin (ppm),,Cout (ppm),,\n,,,A,B,A,B,A,B,Year\n"
    imported = read(header + "Washer,40,low,2,1,10,15,100,120,1999")
    assert figures(imported.project) == BOTH[:1]
    assert [notice[:8] for notice in imported.notices if "is left out" in notice] == ["Column C", "Column J"]


def test_groups_of_inlet_and_outlet(read):
    table = """Unit,Load A (kg/h),Inlet,,Outlet,
    ,,Max A (ppm),Temperature (°C),Max A (ppm),Temperature (°C)
    Washer,2,10,40,100,35"""
    (unit,) = read(table).project.processes
    assert (unit.max_inlet_ppm, unit.max_outlet_ppm) == ({"A": 10}, {"A": 100})
    assert (unit.temperature_c, unit.outlet_temperature_c) == (40, 35)


@pytest.mark.parametrize(
    "heading",
    [
        "Year built",
        "Last inspection",
        "In service",
        "Capacity (t/d)",
        "No.",
        "Type",
        "Heat load (kW)",
        "Max inlet pressure (bar)",
        "Inlet height (m)",
        "Measured inlet A (ppm)",
        "Min inlet A (ppm)",
        "Gas flow (Nm³/h)",
        "Steam price ($/t)",
        "Power price (€/kWh)",
        "Flow meter",
        "Annual flow",
        "Annual cost (€)",
        "Current flow (m³/h)",
        "Ambient temperature (°C)",
        "Maintenance cost (€/y)",
        "",
    ],
)
def test_a_column_that_is_not_known_is_reported_and_left_out(read, heading):
    header = "Load A (kg/h),Max inlet A (ppm),Max outlet A (ppm),T (°C)"
    clean = read(f"Unit,{header}\nWasher,2,10,100,40")
    imported = read(f"Unit,{heading},{header}\nWasher,7,2,10,100,40")
    assert imported.project == clean.project
    (notice,) = set(imported.notices) - set(clean.notices)
    assert notice.startswith("Column B") and heading in notice and "is left out" in notice


@pytest.mark.parametrize(
    ("heading", "figure", "key", "stored"),
    [
        ("Load B (g/s)", 1, "load_kg_h", {"A": 2, "B": 3.6}),
        ("Load B (t/d)", 0.24, "load_kg_h", {"A": 2, "B": 10}),
        ("Load B (lb/hr)", 1, "load_kg_h", {"A": 2, "B": 0.45359237}),
        ("Max inlet A (g/L)", 0.5, "max_inlet_ppm", {"A": 500}),
        ("Max inlet A (µg/l)", 500, "max_inlet_ppm", {"A": 0.5}),
        ("Flow (kg/s)", 10, "flow_t_h", 36),
        ("Max. Durchfluss [m3/d]", 480, "max_flow_t_h", 20),
        ("Outlet temperature (°F)", 104, "outlet_temperature_c", 40),
        ("Tout [K]", 313.15, "outlet_temperature_c", 40),
    ],
)
def test_units_are_converted(read, heading, figure, key, stored):
    table = f"Unit,Load A (kg/h),Max outlet A (ppm),T (°C),{heading}\nWasher,2,100,40,{figure}"
    assert getattr(read(table).project.processes[0], key) == stored

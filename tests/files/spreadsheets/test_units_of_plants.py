"""Flows, prices and qualities in the units that plants use. The factors are from NIST SP 811."""

import pytest

US_GALLON_M3, UK_GALLON_M3, CUBIC_FOOT_M3 = 3.785412e-3, 4.54609e-3, 2.831685e-2
HOURS = 8000
UNIT = "Unit;Load A (kg/h);Max outlet A (ppm);{}\nWasher;2;100;{}"
SOURCE = "Name;Type;{};Load A (kg/h);Max outlet A (ppm)\nCity;Freshwater;{};;\nWasher;Process;;2;100"
WRITTEN = ["{} ({})", "{} [{}]", "{}, {}", "{} in {}", "{} {}"]


@pytest.mark.parametrize(
    ("units", "t_h"),
    [
        ("MGD|mgd|M.G.D.|MG/d|Mgal/d|million gal/day|million gallons per day", 1e6 * US_GALLON_M3 / 24),
        ("gal/day|GPD|gallons per day|US gal/d", US_GALLON_M3 / 24),
        ("gal/min|GPM|USGPM|US gpm", 60 * US_GALLON_M3),
        ("kgal/d|1000 gal/day|1,000 gal/d", 1000 * US_GALLON_M3 / 24),
        ("imp gal/min|IGPM|UK gal/min|UK gpm|gal/min (UK)|gal (imp)/min|gpm imperial", 60 * UK_GALLON_M3),
        ("L/min|l/min|LPM|litres per minute", 0.06),
        ("kL/h|KL/hr|m³/h|m3/hr|CMH|cu.m/hr|te/h|TPH|MT/h", 1),
        ("KLD|kL/d|kL/day|CMD|m³ per day|TPD", 1 / 24),
        ("ML/d|Ml/d|MLD|ML/day|10³ m³/d|1000 m3/d|x1000 m3/d|'000 m3/d", 1000 / 24),
        ("m³/y|m3/a|m3/yr|m³/year|t/a|kL/annum", 1 / HOURS),
        ("m³/month|kL/mth", 12 / HOURS),
        ("kt/a|ML/y", 1000 / HOURS),
        ("GL/y", 1e6 / HOURS),
        ("m3/24h", 1 / 24),
        ("cfs|ft³/s", 3600 * CUBIC_FOOT_M3),
        ("bbl/d", 0.1589873 / 24),
    ],
)
def test_flows(read, units, t_h):
    headings = [form.format("Flow", unit) for unit in units.split("|") for form in WRITTEN]
    # In a row of units, one that begins with a number would be a figure.
    headings += [f"Flow\n;;;{unit}" for unit in units.split("|") if unit[0].isalpha()]
    for heading in headings:
        (washer,) = read(UNIT.format(heading, 6)).project.processes
        assert washer.flow_t_h == pytest.approx(6 * t_h, rel=1e-6), heading


@pytest.mark.parametrize(
    ("units", "per_t"),
    [
        ("$/1000 gal|$ per 1000 gal|per 1,000 gallons|USD/kgal|$/thousand gal", 1 / (1000 * US_GALLON_M3)),
        ("$/ccf|$/100 ft³", 1 / (100 * CUBIC_FOOT_M3)),
        (
            "Rp/m3|₹/kL|Rs./KL|INR per kL|R$/m³|R/kl|zł/m3|₩/t|元/t|kr/m³|RM/m3|AUD/kL|GH₵/m³|US$/t|€/1000 L",
            1,
        ),
        ("A$/ML|ct/m3", None),
    ],
)
def test_prices(read, units, per_t):
    for unit in units.split("|"):
        for heading in (form.format("Price", unit) for form in WRITTEN):
            expected = per_t or {"A$/ML": 0.001, "ct/m3": 0.01}[unit]
            (city,) = read(SOURCE.format(heading, 4)).project.sources
            assert city.cost_per_t == pytest.approx(4 * expected, rel=1e-6), heading


@pytest.mark.parametrize(
    ("heading", "per_t"),
    [
        ("Price per 1000 gal ($)", 1 / (1000 * US_GALLON_M3)),
        ("Cost/1000 gal", 1 / (1000 * US_GALLON_M3)),
        ("Price per 1000 gal (ct)", 0.01 / (1000 * US_GALLON_M3)),
        ("Price ($/1000 gal) UK", 1 / (1000 * UK_GALLON_M3)),
        ("Charge ($US/kL)", 1),
    ],
)
def test_prices_under_other_headings(read, heading, per_t):
    assert read(SOURCE.format(heading, 4)).project.sources[0].cost_per_t == pytest.approx(4 * per_t, rel=1e-6)


def test_a_price_may_show_its_sign_unless_the_heading_has_another(read, faults):
    for heading, cell in (
        ("Price ($/m3)", "$1.25"),
        ("Price", "1,25 €"),
        ("Rate ($/t)", "1.25"),
        ("Price (INR/kL)", "₹ 1.25"),
    ):
        assert read(SOURCE.format(heading, cell)).project.sources[0].cost_per_t == 1.25
    for heading in ("Price ($/m3)", "Price (ct/m3)"):
        assert faults(SOURCE.format(heading, "1,25 €"))[0].startswith("cell C2")


def test_the_mark_of_thousands_in_a_rupiah_price(read):
    table = SOURCE.format("Price (Rp/m3)", "12.500").replace(";2;", ";2,5;")
    assert read(table).project.sources[0].cost_per_t == 12500


@pytest.mark.parametrize(
    ("heading", "key", "stored"),
    [
        ("Annual load B (t/y)", "load_kg_h", {"A": 2, "B": 8000 / HOURS}),
        ("Load B (TPD)", "load_kg_h", {"A": 2, "B": 8000 / 24}),
        ("Load K g/h", "load_kg_h", {"A": 2, "K": 0.008}),
        ("Max inlet A (ng/L)", "max_inlet_ppm", {"A": 8e-6}),
        ("Max inlet A (MG/L)", "max_inlet_ppm", {"A": 8}),
        ("Max inlet A (mg/L as CaCO3)", "max_inlet_ppm", {"A": 8}),
        ("Max inlet A (gpg)", "max_inlet_ppm", {"A": 8 * 17.11806}),
        ("Max inlet A (wt%)", "max_inlet_ppm", {"A": 80_000}),
        ("Load TPH\n;;;g/h", "load_kg_h", {"A": 2, "TPH": 0.008}),
        ("Flow x1000 (m³/d)", "flow_t_h", 8000 / 24),
        ("Annual flow (m³/y)", "flow_t_h", 8 / HOURS),
        ("Max inlet A (ppm as CaCO3)", "max_inlet_ppm", {"A": 8}),
        ("Flow m3/h (note 1)", "flow_t_h", 8),
        ("Temperature °C (note 2)", "temperature_c", 8),
        ("Temperature in tank", "temperature_c", 8),
        ("Flow per day (m³)", "flow_t_h", 8 / 24),
        ("FlowKLD", "flow_t_h", 8 / 24),
        ("Flow cumecs", "flow_t_h", 8 * 3600),
        ("Design flow (t/h)", "flow_t_h", 8),
        ("Max flow (MGD)", "max_flow_t_h", 8e6 * US_GALLON_M3 / 24),
    ],
)
def test_other_quantities(read, heading, key, stored):
    assert getattr(read(UNIT.format(heading, 8)).project.processes[0], key) == pytest.approx(stored, rel=1e-6)


@pytest.mark.parametrize(
    ("table", "notice"),
    [
        (UNIT.format("Flow (MGD)", 1), "is read in US gallons"),
        (UNIT.format("Flow (m³/y)", 1), "is read for 8,000 operating hours a year"),
        (SOURCE.format("Price (Rp/m3)", 1), "give all other prices in Rp too"),
    ],
)
def test_what_a_unit_takes_for_granted_is_said(read, table, notice):
    assert notice in "\n".join(read(table).notices)


@pytest.mark.parametrize(
    "unit", ["BPH", "Buckets", "drums per shift", "lakh m3/d", "ton/h", "ml/d", "m3/batch", "kL"]
)
@pytest.mark.parametrize(
    "quantity", ["Flow", "Max flow", "Limiting flow", "Cooling water flow", "Daily flow"]
)
def test_a_flow_in_an_unknown_unit_is_refused_by_cell(faults, quantity, unit):
    for form in ("{} ({})", "{} [{}]", "{}, {}", "{} in {}"):
        (fault,) = faults(UNIT.format(form.format(quantity, unit), 6))
        assert fault.startswith("cell D1") and f"unknown unit “{unit}”" in fault


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Flow BPH", "D1"),
        ("Flow (mg/d)", "D1"),
        ("Flow lakh m3/d", "D1"),
        ("Flow\n;;;BPH", "D2"),
        ("Outlet temperature (Rankine)", "D1"),
        ("Temperature (Rankine)", "D1"),
        ("Load B (Mg/h)", "D1"),
        ("Max inlet A (ppt)", "D1"),
        ("Max inlet hardness (°dH)", "D1"),
        ("Max inlet hardness (°f)", "D1"),
        ("Flow kL", "D1"),
        ("Flow gallons", "D1"),
        ("Flow (UK ton/h)", "D1"),
        ("Inlet B (mol/m3)", "D1"),
        ("X (Chains)", "D1"),
        *((f"Price ({unit})", "D1") for unit in ("$ per truck", "$/Mgal", "M$/m3", "Shells per m3", "$/y")),
    ],
)
def test_so_is_any_other_quantity(faults, heading, cell):
    fault = faults(UNIT.format(heading, 6))[0]
    assert fault.startswith(f"cell {cell}") and "unknown unit" in fault


def test_a_load_in_an_unknown_time_is_refused_unless_another_column_gives_it(read, faults):
    table = "Unit,Flow (t/h),Cin COD (ppm),Cout COD (ppm),COD (kg/batch),{}\nWasher,30,0,100,7,2"
    assert "unknown unit “kg/batch”" in faults(table.format("Year"))[0]
    assert read(table.format("Load COD (kg/h)")).project.processes[0].load_kg_h == {"COD": 2}


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("Max inlet pH", "9"),
        ("pH", "6-9"),
        ("Max inlet conductivity (µS/cm)", "500"),
        ("Max outlet conductivity", "500"),
        ("EC in max (dS/m)", "2"),
        ("Max inlet EC, uS/cm", "<500"),
        ("Inlet turbidity (NTU)", "5"),
        ("Turbidity limit", "5"),
        ("Max inlet colour (Pt-Co)", "15"),
        ("Max. Leitfähigkeit Zulauf [mS/cm]", "1"),
        ("Max inlet E. coli (CFU/100 mL)", "0"),
        ("Max inlet SDI", "3"),
        ("Max inlet EC", "500"),
        ("Max inlet Langelier index", "0.5"),
        ("Max inlet UV transmittance (%)", "70"),
        ("Max inlet particle size (µm)", "50"),
        ("Max inlet viscosity (cP)", "2"),
        ("Max inlet TVC (count/mL)", "100"),
        ("Max inlet activity (Bq/L)", "1"),
    ],
)
def test_a_quality_that_is_no_concentration_is_left_out_with_a_notice(read, heading, value):
    imported = read(UNIT.format(heading, value))
    assert imported.project == read(UNIT.format("", "")).project
    assert f"Column D (“{heading}”) is left out: it is no concentration" in "\n".join(imported.notices)


@pytest.mark.parametrize(
    "table",
    [
        "Unit,Load (kg/h),Cin (ppm),,,Cout (ppm)\n,COD,COD,pH,Conductivity,COD\nWasher,2,5,9,500,100",
        "Unit,Contaminant,Load (kg/h),Cin max,Cout max\nWasher,pH,,9,9\n,COD,2,5,100\n,Turbidity (NTU),,1,4",
        "Parameter,Unit,Washer\nLoad COD,kg/h,2\nCin COD,ppm,5\nMax inlet EC,µS/cm,500\nCout COD,ppm,100",
    ],
)
def test_in_other_layouts_too(read, table):
    imported = read(table)
    (washer,) = imported.project.processes
    assert (washer.name, washer.max_inlet_ppm, washer.max_outlet_ppm) == ("Washer", {"COD": 5}, {"COD": 100})
    assert "it is no concentration" in "\n".join(imported.notices)


def test_colour_that_is_given_as_a_mass_is_a_contaminant(read):
    table = (
        "Unit,Type,Colour load (kg/h),Max outlet colour (mg/L),Colour removal (%)\nDyeing,Process,2,100,\n"
    )
    project = read(table + "Ozone,Treatment,,,80").project
    assert (project.processes[0].max_outlet_ppm, project.treatments[0].removal) == (
        {"Colour": 100},
        {"Colour": 0.8},
    )

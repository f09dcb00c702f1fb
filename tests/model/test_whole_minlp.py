"""The model that we state is the model that we solve."""

import locale
import re
from functools import partial

import pyomo.core as pyo
import pyscipopt
import pytest

from tests.random_plants import FEATURES, plant_around_a_design
from tests.random_sites import odd_site
from tests.real_plants import changed, salty, standing, warm
from tests.support import example, saved_result, simple_design, small_site, solved, unit, with_piping
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site
from wnstudio.solver.export.embedding import whole_minlp
from wnstudio.solver.export.minlp_files import write_minlp


def misses(model):
    """Each constraint and bound that fails by more than a millionth of its scale."""
    for row in model.component_data_objects(pyo.Constraint):
        if min(row.lslack(), row.uslack()) * model.scaling_factor[row] < -1e-6:
            yield row.name
    for variable in model.component_data_objects(pyo.Var):
        lower, upper = variable.bounds
        if variable.value < lower - 1e-4 or (upper is not None and variable.value > upper + 1e-4):
            yield variable.name


def assert_holds(project, verified):
    model = whole_minlp(Site.of(project), verified).model
    assert list(misses(model)) == []
    assert pyo.value(model.cost) == pytest.approx(verified.total_annual_cost, rel=1e-9)


@pytest.mark.parametrize("name", ["1", "2a", "2b", "3"])
def test_a_design_of_each_example_holds_at_its_cost(name):
    result = saved_result(name)
    assert_holds(result.project, result.best)


def test_the_model_pays_for_each_connection():
    project = with_piping(example("1"), connection_cost_per_y=3000)
    assert_holds(project, verify(Site.of(project), simple_design()))


@pytest.mark.parametrize("seed", [0, 4, 12, 17, 41, 58, 59])
def test_a_freshly_solved_design_holds_under_any_rules(seed):
    project = odd_site(seed)
    best = solved(project, 40).best or solved(project, 200).best
    assert best
    assert_holds(project, best)


@pytest.mark.parametrize("seed", range(25))
def test_a_design_with_any_features_holds_at_its_cost(seed):
    project, design = plant_around_a_design(seed)
    assert_holds(project, verify(Site.of(project), design))


def test_the_model_rejects_a_design_that_breaks_a_rule():
    verified = verify(Site.of(example("1")), simple_design())
    stricter = example("1", junctions=False, max_exchangers=4, min_approach_k=13, forbidden=[("PU1", "PU4")])
    broken = {name.split("[")[0] for name in misses(whole_minlp(Site.of(stricter), verified).model)}
    assert broken >= {"no_junction", "exchanger_count", "approach_k", "banned_water"}


@pytest.mark.parametrize(
    ("case", "change", "row"),
    [
        (salty, {"discharge.max_load_kg_h.A": 8}, "load_limit"),
        (salty, {"discharge.Tanker.max_flow_t_h": 3}, "throughput"),
        (salty, {"processes.Tower.water_loss_t_h": 20}, "splitter_water"),
        (salty, {"treatments.RO.recovery": 0.8}, "contaminant_balance"),
        (salty, {"treatments.RO.takes_freshwater": False}, "banned_water"),
        (warm, {"processes.Washer.min_temperature_c": 56}, "coldest_inlet"),
        (warm, {"processes.Washer.max_temperature_c": 54}, "warmest_inlet"),
        (warm, {"heat_streams.Oil.duty_kw": 1100}, "stream_duty"),
        (warm, {"economics.more_utilities.LP.max_kw": 100}, "utility_limit"),
        (standing, {"rules.max_investment": 1000}, "within_budget"),
    ],
)
def test_the_model_rejects_a_design_that_breaks_a_limit_of_a_real_plant(case, change, row):
    project, design = case()
    verified = verify(Site.of(project), design)
    assert_holds(project, verified)
    stricter = Site.of(changed(project, change))
    assert row in {name.split("[")[0] for name in misses(whole_minlp(stricter, verified).model)}


@pytest.mark.parametrize(
    ("variable", "row"),
    [
        ("enlarged_pipe", "pipe_suffices"),
        ("added_pipe_t_h", "pipe_addition"),
        ("enlarged_area", "area_suffices"),
        ("added_area_m2", "area_addition"),
        ("added_treatment_t_h", "treatment_addition"),
        ("reconnected", "connected_if_changed"),
        ("reconnected", "connected_if_enlarged"),
    ],
)
def test_the_model_gives_no_work_away(variable, row):
    project, design = standing()
    model = whole_minlp(Site.of(project), verify(Site.of(project), design)).model
    model.component(variable)[...].set_value(0)
    assert row in {name.split("[")[0] for name in misses(model)}


def with_connections(cost):
    result = saved_result("2b")
    return with_piping(result.project, connection_cost_per_y=cost), result.best.design


@pytest.mark.parametrize(
    "case", [partial(with_connections, 0), partial(with_connections, 3000), salty, warm, standing]
)
def test_scip_reads_the_nl_file_and_accepts_the_design_at_our_cost(tmp_path, case):
    project, design = case()
    site = Site.of(project)
    verified = verify(site, design)
    write_minlp(tmp_path / "model.nl", site, verified)
    names = (tmp_path / "model.col").read_text().split()
    start = re.search(r"^x\d+.*?\n((?:\d+ \S+.*\n)+)", (tmp_path / "model.nl").read_text(), re.MULTILINE)[1]
    values = {names[int(line.split()[0])]: float(line.split()[1]) for line in start.splitlines()}
    assert values["throughput_FW"] == pytest.approx(verified.freshwater_t_h)
    # Qt may have set C.UTF-8, which pyscipopt's reader tries to restore under another name.
    locale.setlocale(locale.LC_NUMERIC, "C")
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(tmp_path / "model.nl"))
    scip.setParam("numerics/feastol", 1e-4)
    ours = [variable for variable in scip.getVars() if variable.name in values]
    assert len(ours) == len(names)
    for variable in ours:
        scip.addCons(variable == values[variable.name])
    scip.optimize()
    assert scip.getStatus() == "optimal"
    assert scip.getObjVal() == pytest.approx(verified.total_annual_cost, rel=1e-6)


@pytest.mark.parametrize("case", [salty, warm, standing])
def test_the_gams_file_holds_at_its_starting_levels_and_has_our_cost(tmp_path, case):
    """GAMS is not free, but its equations are Python's arithmetic too."""
    project, design = case()
    verified = verify(Site.of(project), design)
    write_minlp(tmp_path / "model.gms", Site.of(project), verified)
    text = (tmp_path / "model.gms").read_text()
    levels = {name: float(value) for name, value in re.findall(r"^(\w+)\.l = (\S+);", text, re.MULTILINE)}
    levels |= {"GAMS_OBJECTIVE": verified.total_annual_cost, "power": pow}
    equations = re.findall(r"^(\w+)\.\. ([^;]+) =([elg])= ([^;]+);", text, re.MULTILINE)
    assert len(equations) == text.count(".. ") > 100
    for name, left, relation, right in equations:
        excess = eval(f"({left}) - ({right})", levels)
        assert {"e": abs(excess), "l": excess, "g": -excess}[relation] < 1e-4, name


@pytest.mark.parametrize("suffix", [".nl", ".gms"])
@pytest.mark.parametrize("seed", [0, 3, 6])
def test_any_site_is_written_with_no_design_to_start_from(tmp_path, seed, suffix):
    write_minlp(tmp_path / f"model{suffix}", Site.of(plant_around_a_design(seed, FEATURES)[0]), None)
    names = (tmp_path / ("model.row" if suffix == ".nl" else "model.gms")).read_text()
    assert "stream_duty_Q0" in names
    assert "within_budget" in names


def test_gams_names_are_readable_and_distinct_whatever_the_user_typed(tmp_path):
    names = ["Wäscher Ω", "wäscher ω", 'Мойка "4"', "$call rm", "x" * 90]
    write_minlp(
        tmp_path / "model.gms", Site.of(small_site(processes=[unit(n, 1, 0, 50) for n in names])), None
    )
    text = (tmp_path / "model.gms").read_text()
    declared = re.findall(r"^\t(\w+);?$", text, re.MULTILINE)
    assert "flow_FW_Wascher_" in declared
    assert len({name.lower() for name in declared}) == len(declared) > 100
    assert text.isascii()
    assert max(map(len, declared)) <= 63
    assert "$call" not in text
    assert re.search("USING minlp minimizing", text)

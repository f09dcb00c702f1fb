"""The model that we state is the model that we solve."""

import locale
import re

import pyomo.core as pyo
import pyscipopt
import pytest

from tests.random_sites import odd_site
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
    assert_holds(project, solved(project, 40).best)


def test_the_model_rejects_a_design_that_breaks_a_rule():
    verified = verify(Site.of(example("1")), simple_design())
    stricter = example("1", junctions=False, max_exchangers=4, min_approach_k=13, forbidden=[("PU1", "PU4")])
    broken = {name.split("[")[0] for name in misses(whole_minlp(Site.of(stricter), verified).model)}
    assert broken >= {"no_junction", "exchanger_count", "approach_k", "banned_water"}


@pytest.mark.parametrize("connection", [0, 3000])
def test_scip_reads_the_nl_file_and_accepts_the_design_at_our_cost(tmp_path, connection):
    result = saved_result("2b")
    site = Site.of(with_piping(result.project, connection_cost_per_y=connection))
    write_minlp(tmp_path / "model.nl", site, result.best)
    names = (tmp_path / "model.col").read_text().split()
    start = re.search(r"^x\d+.*?\n((?:\d+ \S+.*\n)+)", (tmp_path / "model.nl").read_text(), re.MULTILINE)[1]
    values = {names[int(line.split()[0])]: float(line.split()[1]) for line in start.splitlines()}
    assert values["throughput_FW"] == pytest.approx(result.best.freshwater_t_h)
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
    cost = result.best.total_annual_cost + connection * len(result.best.streams)
    assert scip.getObjVal() == pytest.approx(cost, rel=1e-6)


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

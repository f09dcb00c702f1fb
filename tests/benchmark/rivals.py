"""Sets the search beside SCIP and Bonmin on the four examples, with the same time and cores.

    python -m tests.benchmark.rivals [--seconds 30]

They get the whole MINLP as a .nl file, in two ways: cold, and from step 1 as in the paper, with its network
as the start and its targets as bounds (Eqs. A.42 to A.46). Each runs on one core, so the two ways of a solver
run side by side while the search has both cores. Their costs are their own figures.
"""

import argparse
import math
import multiprocessing
import os
import re
import tempfile
import time
from pathlib import Path
from random import Random

import numpy as np
import pyomo.core as pyo
from pyomo.repn.plugins.nl_writer import NLWriter

from tests.benchmark.search import print_head, print_row, timed_solve
from wnstudio.assets import example_files
from wnstudio.files.project_file import read_project
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site
from wnstudio.solver.drafts.numbering import numbered
from wnstudio.solver.export.embedding import whole_minlp
from wnstudio.solver.local.descent import Effort
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.starts.targeting import find_targets
from wnstudio.solver.starts.water_networks import optimised_water, water_network
from wnstudio.solver.starts.water_streams import with_utilities

SLACK = 1.2
"""On the targets of step 1."""


def after_step_one(site):
    """The start has heaters and coolers alone, so the solver must still bring it within the targets."""
    targets = find_targets(site, 0)
    optimiser, rng = Optimiser(site), Random(0)
    rough = water_network(optimiser, rng, 10, capital_share=1e-4).draft
    exact = optimised_water(optimiser, rough, rng, targets[0].hrat_k, 1e-4, Effort(30, 0.3, 1e-7)).draft
    water = with_utilities(site, exact, "all")
    network = whole_minlp(site, verify(site, numbered(site, water)))
    model = network.model
    fresh = sum(model.throughput[name] for name, unit in site.units.items() if unit.is_freshwater)
    heating = sum(model.duty_kw[transfer] for transfer in network.transfers if not transfer.hot)
    model.water_target = pyo.Constraint(expr=fresh <= SLACK * max(t.freshwater_t_h for t in targets))
    model.heating_target = pyo.Constraint(expr=heating <= SLACK * max(t.hot_utility_kw for t in targets))
    return model


def write_nl(path, model, smoothing):
    model.smoothing.set_value(smoothing)
    model.del_component(model.scaling_factor)
    with path.open("w") as stream:
        NLWriter().write(model, stream, scale_model=False, linear_presolve=False)


def run_scip(path, seconds):
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.setEmphasis(pyscipopt.SCIP_PARAMEMPHASIS.FEASIBILITY)
    scip.setParam("limits/time", seconds)
    scip.optimize()
    if scip.getNSols():
        print(f"Integer solution of {scip.getObjVal()}", flush=True)


def run_bonmin(path, seconds):
    import casadi

    problem = casadi.NlpBuilder()
    problem.import_nl(str(path))
    options = {"discrete": problem.discrete, "expand": True, "bonmin": {"time_limit": seconds}}
    solver = casadi.nlpsol("bonmin", "bonmin", problem, options)
    start = np.clip(problem.x_init, problem.x_lb, problem.x_ub)
    found = solver(x0=start, lbx=problem.x_lb, ubx=problem.x_ub, lbg=problem.g_lb, ubg=problem.g_ub)
    print(f"Integer solution of {float(found['f'])}", flush=True)


def logged(solver, path, seconds, log):
    stream = os.open(log, os.O_WRONLY | os.O_CREAT)
    os.dup2(stream, 1)
    os.dup2(stream, 2)
    solver(path, seconds)


def side_by_side(solver, paths, seconds):
    context, logs = multiprocessing.get_context("fork"), [path.with_suffix(".log") for path in paths]
    processes = [
        context.Process(target=logged, args=(solver, p, seconds, log))
        for p, log in zip(paths, logs, strict=True)
    ]
    for process in processes:
        process.start()
    deadline = time.monotonic() + seconds + 5
    for process, log in zip(processes, logs, strict=True):
        process.join(max(0, deadline - time.monotonic()))
        process.kill()
        text = log.read_text()
        costs = [float(cost) for cost in re.findall(r"Integer solution of (\S+)", text)]
        best = min((cost for cost in costs if 0 < cost < 1e30), default=math.inf)
        yield f"{best:,.0f}" if best < math.inf else "error" if "Traceback" in text else "none"


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seconds", type=float, default=30)
    seconds = parser.parse_args().seconds
    print_head(
        "Example", "wnstudio", "SCIP, cold", "SCIP, from step 1", "Bonmin, cold", "Bonmin, from step 1"
    )
    for example in (path for path in example_files() if path.stem.startswith("example-")):
        site = Site.of(read_project(example).project)
        ours, _ = timed_solve(example, ("--time-limit", seconds, "--fresh"))
        cells = [example.stem, f"{ours['designs'][0]['total_annual_cost']:,.0f}"]
        with tempfile.TemporaryDirectory() as folder:
            # Bonmin needs a finite slope at zero size, which makes its costs a little lower than they are.
            for solver, smoothing in ((run_scip, 0.0), (run_bonmin, 1e-6)):
                paths = [Path(folder) / f"{solver.__name__}-{way}.nl" for way in ("cold", "warm")]
                for path, model in zip(paths, (whole_minlp(site).model, after_step_one(site)), strict=True):
                    write_nl(path, model, smoothing)
                cells += side_by_side(solver, paths, seconds)
        print_row(cells)


if __name__ == "__main__":
    main()

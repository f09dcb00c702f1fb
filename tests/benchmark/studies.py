"""Times what the table of cases does not: a second worker, a warm start, a sweep and a curve of budgets.

python -m tests.benchmark.studies [workers] [warm] [sweep] [investment]
"""

import csv
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import wnstudio
from tests.benchmark.search import print_head, print_row, timed_solve
from tests.support import benchmark_case
from wnstudio.assets import RESOURCES
from wnstudio.network.study_investment import step_payback_y
from wnstudio.network.study_plans import plan_investment
from wnstudio.network.study_points import points_of
from wnstudio.project.paths import Setting, parameter_at, with_settings
from wnstudio.solver.runtime.studies import solve_study

EXAMPLE_2B = RESOURCES / "examples" / "example-2b.wns"
STEAM = ("economics", "hot_utility", "cost_per_kw_y")
LONG_RUN_S, CURVE_S = 15, 300


def long_run(project):
    return wnstudio.solve(project, time_limit=LONG_RUN_S, seed=1).best.total_annual_cost


def workers(_):
    """Tries a second from the tenth second on, when the baseline and the bound are done."""

    def rate(count):
        seen = []
        wnstudio.solve(wnstudio.load(EXAMPLE_2B), time_limit=35, workers=count, on_progress=seen.append)
        steady = [p for p in seen if p.seconds > 10 and p.stage != "Finishing"]
        return (steady[-1].tries - steady[0].tries) / (steady[-1].seconds - steady[0].seconds)

    one, two = rate(1), rate(2)
    print(
        f"Tries a second on Example 2b: {one:.0f} with one worker, {two:.0f} with two: {two / one:.2f} times"
    )


def warm(folder):
    project = wnstudio.load(EXAMPLE_2B)
    result, times = wnstudio.solve(project, time_limit=LONG_RUN_S), []
    for unit, contaminant, factor in (
        ("PU1", "C", 1.1),
        ("PU2", "A", 1.1),
        ("PU3", "A", 0.9),
        ("PU4", "B", 1.1),
    ):
        path = ("processes", unit, "load_kg_h", contaminant)
        edited = with_settings(project, [Setting(path, factor * parameter_at(project, path).value)])
        wnstudio.save(folder / "edited.wns", edited, result)
        _, figures = timed_solve(
            folder / "edited.wns", ("--time-limit", 5), {"near": 1.005 * long_run(edited)}
        )
        times.append(figures.get("near", float("inf")))
    print(f"Warm start to within 0.5%: median {statistics.median(times):.1f} s, slowest {max(times):.1f} s")


def sweep(folder):
    prices = [100, 150, 200, 280, 377, 450, 550, 650, 750, 900]
    vary = f"{'.'.join(STEAM)}={','.join(map(str, prices))}"
    command = ["sweep", EXAMPLE_2B, "--vary", vary, "--time-limit", "5", "--csv", folder / "sweep.csv"]
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "wnstudio", *command], check=True, capture_output=True)
    print(f"Ten steam prices on Example 2b: {time.perf_counter() - began:.1f} s\n")
    print_head("Steam price", "In the sweep", f"Alone, {LONG_RUN_S} s", "Difference")
    for price, row in zip(
        prices, csv.DictReader((folder / "sweep.csv").read_text().splitlines()), strict=True
    ):
        cost = float(row["total_annual_cost"])
        alone = long_run(with_settings(wnstudio.load(EXAMPLE_2B), [Setting(STEAM, price)]))
        print_row((str(price), f"{cost:,.0f}", f"{alone:,.0f}", f"{cost / alone - 1:+.2%}"))


def investment(_):
    """As the window runs it. It fails if it takes over 5 minutes, or a larger budget costs more."""
    began = time.perf_counter()
    study = solve_study(plan_investment(benchmark_case("works-15-retrofit")))
    seconds, points = time.perf_counter() - began, points_of(study)
    print(f"Saving against investment on works-15, from its baseline: {seconds:.0f} s\n")
    print_head("Investment", "Total cost", "Saving", "Payback, yr", "Payback of the step, yr")
    steps = [None, *(step_payback_y(*pair) for pair in pairwise(points))]
    for case, step in zip(study.cases, steps, strict=True):
        amounts = case.best.investment, case.cost, case.result.saving_per_y(case.best)
        years = case.result.payback_y(case.best), step
        print_row((*(f"{amount:,.0f}" for amount in amounts), *(f"{y:.2f}" if y else "" for y in years)))
    falls = all(
        a.investment < b.investment and a.total_annual_cost > b.total_annual_cost for a, b in pairwise(points)
    )
    if not (falls and len(points) > 2 and points[0].investment == 0 and seconds <= CURVE_S):
        sys.exit("The curve misses its goal.")


if __name__ == "__main__":
    for part in (workers, warm, sweep, investment):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch))

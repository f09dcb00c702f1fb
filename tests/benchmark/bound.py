"""Measures the lower bound alone: its gap and slack by term, or whether any random design contradicts it.

    python -m tests.benchmark.bound [CASE ...] [--cases FOLDER] [--designs FOLDER] [--seconds 12]
    python -m tests.benchmark.bound --random 1000 [--first 0]
    python -m tests.benchmark.bound [CASE ...] --solve

The bound gets the seconds of processor time that it has in a solve of 60 s on two workers. A case's design is
the first in the result file CASE.json in the folder of designs, or else comes from a short search.
With --solve, each case is really solved, for 60 s or until its gap is within the goal.
"""

import argparse
import json
import math
import sys
import time
from collections import Counter
from pathlib import Path
from threading import Event

from tests.relaxation import contradictions, random_design
from tests.support import solved
from wnstudio.files.project_file import read_project
from wnstudio.files.result_file import unverified_designs
from wnstudio.model.bypass import whole_problem
from wnstudio.model.relaxation import eased
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site
from wnstudio.solver.analysis.bound import heated_program, prove
from wnstudio.solver.analysis.capital import further_pieces_cost
from wnstudio.solver.runtime.driver import solve_project

GOALS = {
    "paper-1": 0.06,
    "pinched-3": 0.06,
    "paper-2a": 0.11,
    "paper-2b": 0.07,
    "paper-3": 0.05,
    "kraft-water": 0.02,
    "kraft-mill": 0.05,
    "works-7": 0.35,
    "works-15": 0.40,
}
TERMS = ("water", "utilities", "treatment", "exchangers", "piping")
ROUND_S = 3.0


def terms_of_design(verified):
    costs = verified.costs
    return Counter(
        water=costs.water + costs.discharge,
        utilities=costs.hot_utility + costs.cold_utility,
        treatment=costs.treatment_operating + costs.treatment_capital,
        exchangers=costs.exchangers,
        piping=costs.piping,
    )


def terms_of_bound(site, proof):
    """At the leaf that sets the bound. Only their sum is proven, so one of them may exceed the design's."""
    if not (proof.tree and proof.tree.leaves):
        return None
    relaxed = heated_program(whole_problem(eased(site)), proof.groundwork)
    relaxed.add_capital(math.inf, proof.groundwork.steps)
    relaxed.brancher().solve(min(proof.tree.leaves, key=lambda leaf: leaf.bound).spans)
    values, cascades = relaxed.program.solution()[0], relaxed.cascades
    kinds = dict.fromkeys(relaxed.running, "water") | dict.fromkeys(cascades.duties, "utilities")
    kinds |= {n: "treatment" for n, unit in enumerate(cascades.units) if unit.kind == "treatment"}
    kinds |= {each.cost: "treatment" for each in relaxed.treatments.values()}
    kinds |= {each.cost: "exchangers" for each in relaxed.areas.values()}
    terms = Counter(piping=proof.groundwork.piping, exchangers=further_pieces_cost(site))
    for column, price in relaxed.prices.items():
        terms[kinds.get(column, "piping")] += price * values[column]
    return terms


def measure(name, project, designs, seconds):
    """Prints a row. Returns whether the bound is below the cost."""
    site, stored = Site.of(project), designs and designs / f"{name}.json"
    if stored and stored.exists():
        best = verify(site, unverified_designs(json.loads(stored.read_text("utf-8")))[0])
    else:
        best = solved(project, 500).best
    cost, began = best.total_annual_cost, time.process_time()
    proof = prove(site, cost, 300, ROUND_S)
    while time.process_time() - began + (length := max(ROUND_S, 3 * proof.needs_s)) <= seconds:
        proof = prove(site, cost, 6000, length, proof)
        if proof.cost > cost * (1 - 1e-4):
            break
    taken, goal = time.process_time() - began, f"{GOALS[name]:.0%}" if name in GOALS else ""
    real, relaxed = terms_of_design(best), terms_of_bound(site, proof)
    slacks = [f"{100 * (real[term] - relaxed[term]) / cost:.1f}" if relaxed else "" for term in TERMS]
    figures = (f"{cost:,.0f}", f"{proof.cost:,.0f}", f"{1 - proof.cost / cost:.2%}", goal, *slacks)
    print("|", " | ".join((name, *figures, f"{taken:.1f}")), "|", flush=True)
    return proof.cost <= cost


def hold_against_random_designs(first, count):
    false, began = 0, time.process_time()
    for seed in range(first, first + count):
        if found := contradictions(*random_design(seed)):
            false += 1
            print(f"seed {seed}:", "; ".join(found), flush=True)
    print(f"{false} of {count} designs contradict the bound ({time.process_time() - began:.0f} s)")
    return not false


def gap_in_a_solve(name, project):
    stop, goal = Event(), GOALS.get(name, 0)

    def watch(progress):
        best, bound = progress.best, progress.lower_bound
        if best and bound and bound >= (1 - goal) * best.total_annual_cost:
            stop.set()

    result = solve_project(project, time_limit=60, on_progress=watch, stop=stop)
    cost = result.best.total_annual_cost
    print(f"| {name} | {cost:,.0f} | {result.gap:.2%} | {goal:.0%} | {result.seconds:.1f} s |", flush=True)
    return result.gap <= goal


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="CASE", default=list(GOALS))
    parser.add_argument("--cases", type=Path, default=Path(__file__).parent / "cases")
    parser.add_argument("--designs", type=Path)
    parser.add_argument("--seconds", type=float, default=12)
    parser.add_argument("--random", type=int, metavar="COUNT")
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--solve", action="store_true")
    options = parser.parse_args()
    if options.random:
        return int(not hold_against_random_designs(options.first, options.random))
    projects = {name: read_project(options.cases / f"{name}.wns").project for name in options.names}
    if options.solve:
        reached = [gap_in_a_solve(name, project) for name, project in projects.items()]
        return int(not all(reached))
    heads = ("Case", "Design", "Bound", "Gap", "Goal", *(term.capitalize() for term in TERMS), "Seconds")
    print("|", " | ".join(heads), "|\n" + "|---" * len(heads) + "|")
    hold = [measure(name, project, options.designs, options.seconds) for name, project in projects.items()]
    return int(not all(hold))


if __name__ == "__main__":
    sys.exit(main())

"""Solves seeded random sites, with traces and extreme scales, and counts all that should never happen.

    python -m tests.benchmark.robustness --first 0 --count 500 [--plants] [--referee SCRIPT]

Even seeds are odd sites, of which many have no design. Odd seeds are built around a design, so that a verdict
of "infeasible" is known to be false. With --plants, every site is built around a design, and
draws on ranges, losses, rejects, heat streams, utilities and today's network.
SCRIPT is an independent checker: a Python file whose
`main(project_file, result_file)` returns 0 if every design holds.
"""

import argparse
import io
import math
import runpy
import sys
import tempfile
import time
import traceback
from collections import Counter
from concurrent.futures import Future
from contextlib import redirect_stdout
from pathlib import Path
from random import Random

import wnstudio
from tests.random_plants import plant_around_a_design
from tests.random_sites import odd_site, scaled, scaled_design, site_around_a_design
from tests.support import InProcess
from wnstudio.network import tolerances
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site
from wnstudio.solver.analysis.bound import lower_bound
from wnstudio.solver.runtime.run import Budget, Run

TROUBLES = (
    "failed tries",
    "crashes",
    "rejected by the referee",
    "bounds above a cost",
    "false infeasibility",
)


class Watched(InProcess):
    """Keeps the error of each task that fails, whatever the run makes of it."""

    def __init__(self):
        super().__init__()
        self.failures = []

    def submit(self, task):
        try:
            answer = super().submit(task)
        except Exception as error:
            answer = Future()
            answer.set_exception(error)
        if answer.done() and (error := answer.exception()):
            self.failures.append(error)
        return answer


def case(seed, is_plant=False):
    """The project, its magnitudes, and the cost of a design that is known to hold."""
    rng = Random(f"magnitudes {seed}")
    magnitudes = [10 ** rng.choice((0, -most, most, rng.uniform(-most, most))) for most in (6, 6, 3)]
    if seed % 2 == 0 and not is_plant:
        return scaled(odd_site(seed), *magnitudes), magnitudes, math.inf
    project, design = (plant_around_a_design if is_plant else site_around_a_design)(seed)
    project = scaled(project, *magnitudes)
    return (
        project,
        magnitudes,
        verify(Site.of(project), scaled_design(design, magnitudes[2])).total_annual_cost,
    )


def last_line(error):
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{error!r} at {Path(place.filename).name}:{place.lineno}"


def rejection(referee, result):
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()) as said:
        project_file, result_file = Path(folder, "site.wns"), Path(folder, "result.json")
        wnstudio.save(project_file, result.project)
        wnstudio.export_json(result_file, result)
        return said.getvalue().strip() if referee(str(project_file), str(result_file)) else ""


def trial(seed, project, known_cost, tries, referee, with_side_jobs):
    """The status, and each trouble as its kind and a few words."""
    workers = Watched()
    try:
        result = Run(project, workers, Budget(tries=tries), seed, with_side_jobs=with_side_jobs).result()
        # With no known cost, as a run's own bound is held against its best design.
        bound = lower_bound(Site.of(project), math.inf, 20, 0.5)
    except Exception as error:
        return "crashed", [("crashes", last_line(error))]
    troubles = [("failed tries", last_line(error)) for error in workers.failures]
    cost = min(known_cost, result.best.total_annual_cost if result.best else math.inf)
    if max(bound, result.lower_bound or 0.0) > cost * (1 + tolerances.COST):
        troubles.append(("bounds above a cost", f"{bound:.8g} and {result.lower_bound} against {cost:.8g}"))
    if result.status == "infeasible" and cost < math.inf:
        troubles.append(("false infeasibility", " ".join(result.reasons)))
    if referee and result.best and (said := rejection(referee, result)):
        troubles.append(("rejected by the referee", said))
    is_missed = result.status == "not_found" and known_cost < math.inf
    return "not_found, though one exists" if is_missed else result.status, troubles


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--tries", type=int, default=20)
    parser.add_argument("--search-only", action="store_true", help="no baseline, step 1 or prices: faster")
    parser.add_argument("--plants", action="store_true", help="sites that use every feature")
    parser.add_argument("--referee", metavar="SCRIPT")
    options = parser.parse_args()
    referee = runpy.run_path(options.referee)["main"] if options.referee else None
    statuses, counts, started = Counter(), Counter(), time.monotonic()
    for seed in range(options.first, options.first + options.count):
        project, magnitudes, known_cost = case(seed, options.plants)
        status, troubles = trial(seed, project, known_cost, options.tries, referee, not options.search_only)
        statuses[status] += 1
        counts.update(kind for kind, _ in troubles)
        scales = "contaminant ×{:.2g}, prices ×{:.2g}, flows ×{:.2g}".format(*magnitudes)
        for kind, words in dict.fromkeys(troubles):
            print(f"seed {seed} ({scales}): {kind}: {words}", flush=True)
    print(f"{options.count} sites from seed {options.first} in {time.monotonic() - started:.0f} s")
    for label, count in [*sorted(statuses.items()), *((kind, counts[kind]) for kind in TROUBLES)]:
        print(f"{count if referee or 'referee' not in label else 'no run':>7}  {label}")
    return int(bool(counts))


if __name__ == "__main__":
    sys.exit(main())

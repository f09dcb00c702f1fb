"""Times the search on a folder of cases, as wall time from the start of `wnstudio solve`.

    python -m tests.benchmark.search FOLDER [--cases 'paper-*'] [--seeds 5] [--full] [--log runs.jsonl]

FOLDER may hold a targets.csv with the columns case, published and best_known; where no design is known, a
floor stands in. A seed stops once it has met its targets, unless --full is given. With --started, the clock
runs from the call of a solve on workers that are ready, as in the window. With --log, an interrupted run
resumes. Exit status 1 means that a run gave no design, or one that was rejected.
"""

import argparse
import csv
import json
import math
import os
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing
from fnmatch import fnmatch
from pathlib import Path

import psutil

from wnstudio.files.project_file import read_project
from wnstudio.files.result_file import parse_result, write_result
from wnstudio.solver.runtime.driver import solve_project
from wnstudio.solver.runtime.workers import LocalWorkers

# Case: seconds allowed, and the shares above best_known that count as near and as reached.
GOALS = {
    "paper-3*": (60, None, 0.002),
    "paper-*": (10, None, 0.002),
    "park-40": (300, None, 0.02),
    "park-*": (120, None, 0.01),
    "kraft-water": (10, None, 0.005),
    "works-7": (20, 0.1, 0.01),
    "works-7-valves": (30, None, 0.0),
    "works-15": (60, None, -0.05),
    "works-30": (120, None, -0.05),
    "works-100": (300, None, -0.05),
    "works-7-ranges": (30, None, 0.0),
    "salty-*": (20, None, 0.002),
    "heat-aromatics": (60, None, 0.01),
    "heat-*": (20, None, 0.002),
    "kraft-mill": (120, None, 0.1),
    "retrofit-2": (30, None, -0.08),
    "retrofit-4*": (15, None, 0.002),
    "wa*": (30, None, 0.002),
    "*": (60, None, 0.002),
}
PUBLISHED_MARGIN = 1e-4


def read_targets(folder):
    path = folder / "targets.csv"
    rows = csv.DictReader(path.read_text().splitlines()) if path.exists() else ()
    return {
        row["case"]: {
            "published": float(row["published"] or 0),
            "best_known": float(row["best_known"] or row.get("floor") or 0),
        }
        for row in rows
    }


class PeakMemory(threading.Thread):
    """Of the largest process."""

    def __init__(self, process):
        super().__init__(daemon=True)
        self.process, self.megabytes = process, 0.0

    def run(self):
        while self.process.poll() is None:
            try:
                parent = psutil.Process(self.process.pid)
                sizes = [member.memory_info().rss / 1e6 for member in (parent, *parent.children())]
                self.megabytes = max(self.megabytes, *sizes)
            except psutil.Error:
                pass
            time.sleep(0.5)


def timed_solve(path, options, levels=None, stop_early=False, checkout=None):
    """Returns the result file's content, and when the cost first fell to each of `levels`.

    `checkout` is the folder of another version of wnstudio, to be run in place of this one.
    """
    levels, reached = levels or {}, {}
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "result.json"
        command = [
            sys.executable,
            "-m",
            "wnstudio",
            "solve",
            str(path.resolve()),
            "--json",
            str(output),
            *map(str, options),
        ]
        began = time.perf_counter()
        environment = os.environ | {"PYTHONPATH": str(checkout)} if checkout else None
        streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
        process = subprocess.Popen(command, **streams, text=True, cwd=checkout, env=environment)
        memory = PeakMemory(process)
        memory.start()
        for line in process.stderr:
            if best := re.search(r"best ([\d,]*\d)", line):
                for name, level in levels.items():
                    if float(best[1].replace(",", "")) <= level:
                        reached.setdefault(name, time.perf_counter() - began)
                if stop_early and len(reached) == len(levels):
                    process.send_signal(signal.SIGINT)
                    stop_early = False
        process.wait()
        figures = {"wall": time.perf_counter() - began, "megabytes": memory.megabytes}
        return json.loads(output.read_text()), reached | figures


def started_solve(path, seconds, seed, levels, stop_early):
    """Like `timed_solve`, in this process and on workers that are ready."""
    project, stop, reached = read_project(path).project, threading.Event(), {}

    def note(progress):
        for name, level in levels.items():
            if progress.best and progress.best.total_annual_cost <= level:
                reached.setdefault(name, time.perf_counter() - began)
        if stop_early and len(reached) == len(levels):
            stop.set()

    with closing(LocalWorkers()) as pool, tempfile.TemporaryDirectory() as folder:
        pool.wait_until_ready()
        began = time.perf_counter()
        result = solve_project(project, time_limit=seconds, seed=seed, pool=pool, on_progress=note, stop=stop)
        megabytes = max(child.memory_info().rss for child in psutil.Process().children()) / 1e6
        write_result(output := Path(folder) / "result.json", result)
        return json.loads(output.read_text()), reached | {"megabytes": megabytes}


def run_case(path, seed, target, arguments):
    seconds, near, margin = next(goal for pattern, goal in GOALS.items() if fnmatch(path.stem, pattern))
    levels = {
        "first": math.inf,
        "published": target.get("published", 0) * (1 + PUBLISHED_MARGIN),
        "near": target.get("best_known", 0) * (1 + near) if near else 0,
        "best_known": target.get("best_known", 0) * (1 + margin),
    }
    levels = {name: level for name, level in levels.items() if level}
    budget = ("--tries", 60) if arguments.short else ("--time-limit", arguments.seconds or seconds)
    stop_early = len(levels) > 1 and not arguments.full
    if arguments.started:
        content, figures = started_solve(path, arguments.seconds or seconds, seed, levels, stop_early)
    else:
        content, figures = timed_solve(path, (*budget, "--seed", seed, "--fresh"), levels, stop_early)
    figures["goals"] = list(levels)
    result = parse_result(content, read_project(path).project)
    accepted = result.best is not None
    if arguments.referee:
        with tempfile.TemporaryDirectory() as folder:
            saved = Path(folder) / "result.json"
            saved.write_text(json.dumps(content))
            verdict = subprocess.run([sys.executable, arguments.referee, path, saved], capture_output=True)
            accepted = verdict.returncode == 0
    cost = result.best.total_annual_cost if result.best else math.inf
    return {"case": path.stem, "seed": seed, "cost": cost, "gap": result.gap, "accepted": accepted} | figures


def table_row(runs, target):
    def seconds(name):
        times = [run.get(name, math.inf) for run in runs]
        if name not in runs[0]["goals"]:
            return ""
        if missed := times.count(math.inf):
            return f"missed {missed} of {len(times)}"
        return f"{statistics.median(times):.1f} / {max(times):.1f}"

    worst, gaps = max(run["cost"] for run in runs), [run["gap"] for run in runs if run["gap"] is not None]
    return (
        runs[0]["case"],
        f"{worst:,.0f}",
        *(
            f"{worst / target[key] - 1:+.2%}" if target.get(key) else ""
            for key in ("published", "best_known")
        ),
        *map(seconds, ("first", "published", "near", "best_known")),
        f"{max(gaps):.1%}" if gaps else "",
        f"{max(run['megabytes'] for run in runs):.0f}",
        f"{sum(run['accepted'] for run in runs)} of {len(runs)}",
    )


def print_row(cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def print_head(*titles):
    print_row(titles)
    print("|---" + "|--:" * (len(titles) - 1) + "|")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cases", nargs="+", default=["*"], help="patterns of case names")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--seconds", type=float, help="in place of each case's own time limit")
    parser.add_argument("--full", action="store_true", help="use the whole time limit")
    parser.add_argument("--started", action="store_true", help="start the workers before the clock")
    parser.add_argument("--short", action="store_true", help="a few tries each, to see that it runs")
    parser.add_argument("--log", type=Path, help="keeps finished runs")
    parser.add_argument(
        "--referee", help="a Python script that takes a project and a result, and exits with 0"
    )
    arguments = parser.parse_args()
    targets, log = read_targets(arguments.folder), arguments.log
    logged = [json.loads(line) for line in log.read_text().splitlines()] if log and log.exists() else []
    mode = [arguments.seconds, arguments.full, arguments.short, arguments.started]
    done = {(run["case"], run["seed"]): run for run in logged if run["mode"] == mode}
    paths = [
        p for p in sorted(arguments.folder.glob("*.wns")) if any(fnmatch(p.stem, c) for c in arguments.cases)
    ]
    print("Cost and gap: the worst seed. Seconds: median / slowest seed.\n")
    times = ("First design, s", "To published, s", "To near, s", "To goal, s")
    print_head("Case", "Cost", "On published", "On best known", *times, "Gap", "Peak MB", "Accepted")
    all_accepted = bool(paths)
    for path in paths:
        target = targets.get(path.stem, {})
        for seed in range(arguments.seeds):
            if (path.stem, seed) not in done:
                done[path.stem, seed] = run_case(path, seed, target, arguments) | {"mode": mode}
                if log:
                    with log.open("a") as stream:
                        print(json.dumps(done[path.stem, seed]), file=stream)
        runs = [done[path.stem, seed] for seed in range(arguments.seeds)]
        all_accepted &= all(run["accepted"] for run in runs)
        print_row(table_row(runs, target))
    return 0 if all_accepted else 1


if __name__ == "__main__":
    sys.exit(main())

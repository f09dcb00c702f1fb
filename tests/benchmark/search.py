"""Times the search on a folder of cases, as wall time from the start of `wnstudio solve`.

    python -m tests.benchmark.search FOLDER [--cases 'paper-*'] [--seeds 5] [--full] [--log runs.jsonl]

FOLDER may hold a targets.csv with the columns case, published and best_known. A seed stops once it has met
its targets and has a bound, unless --full is given. With --log, an interrupted run resumes. Exit status 1
means that a run gave no design, or one that was rejected.
"""

import argparse
import csv
import json
import math
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from fnmatch import fnmatch
from pathlib import Path

import psutil

from wnstudio.files.project_file import read_project
from wnstudio.files.result_file import parse_result

# Case: seconds allowed, and the share above best_known that counts as reached.
GOALS = {
    "paper-3*": (180, 0.002),
    "park-40": (300, 0.02),
    "park-*": (120, 0.01),
    "wa*": (30, 0.002),
    "*": (60, 0.002),
}
PUBLISHED_MARGIN = 1e-4


def read_targets(folder):
    path = folder / "targets.csv"
    rows = csv.DictReader(path.read_text().splitlines()) if path.exists() else ()
    return {row["case"]: {key: float(row[key] or 0) for key in ("published", "best_known")} for row in rows}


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


def timed_solve(path, options, levels=None, stop_early=False):
    """Returns the result file's content, and when the cost first fell to each of `levels`."""
    levels, reached = levels or {}, {}
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "result.json"
        command = [
            sys.executable,
            "-m",
            "wnstudio",
            "solve",
            str(path),
            "--json",
            str(output),
            *map(str, options),
        ]
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        memory = PeakMemory(process)
        memory.start()
        for line in process.stderr:
            if best := re.search(r"best ([\d,]*\d)", line):
                for name, level in levels.items():
                    if float(best[1].replace(",", "")) <= level:
                        reached.setdefault(name, time.perf_counter() - began)
                if stop_early and len(reached) == len(levels) and "gap" in line:
                    process.send_signal(signal.SIGINT)
                    stop_early = False
        process.wait()
        figures = {"wall": time.perf_counter() - began, "megabytes": memory.megabytes}
        return json.loads(output.read_text()), reached | figures


def run_case(path, seed, target, arguments):
    seconds, margin = next(goal for pattern, goal in GOALS.items() if fnmatch(path.stem, pattern))
    levels = {
        "first": math.inf,
        "published": target.get("published", 0) * (1 + PUBLISHED_MARGIN),
        "best_known": target.get("best_known", 0) * (1 + margin),
    }
    levels = {name: level for name, level in levels.items() if level}
    budget = ("--tries", 60) if arguments.short else ("--time-limit", arguments.seconds or seconds)
    stop_early = len(levels) > 1 and not arguments.full
    content, figures = timed_solve(path, (*budget, "--seed", seed, "--fresh"), levels, stop_early)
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
        if name != "first" and not target.get(name):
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
        *map(seconds, ("first", "published", "best_known")),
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
    parser.add_argument("--short", action="store_true", help="a few tries each, to see that it runs")
    parser.add_argument("--log", type=Path, help="keeps finished runs")
    parser.add_argument(
        "--referee", help="a Python script that takes a project and a result, and exits with 0"
    )
    arguments = parser.parse_args()
    targets, log = read_targets(arguments.folder), arguments.log
    logged = [json.loads(line) for line in log.read_text().splitlines()] if log and log.exists() else []
    mode = [arguments.seconds, arguments.full, arguments.short]
    done = {(run["case"], run["seed"]): run for run in logged if run["mode"] == mode}
    paths = [
        p for p in sorted(arguments.folder.glob("*.wns")) if any(fnmatch(p.stem, c) for c in arguments.cases)
    ]
    print("Cost and gap: the worst seed. Seconds: median / slowest seed.\n")
    times = ("First design, s", "To published, s", "To best known, s")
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

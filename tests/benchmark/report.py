"""Times the PDF report: python -m tests.benchmark.report [FILE.wns ...] [--runs N] [--solve S]

Each run is a new process, so that no layout is cached. A file that holds no result is solved first.
The exit status is 1 if a case misses its target.
"""

import argparse
import math
import multiprocessing
import statistics
import sys
import tempfile
import time
from pathlib import Path

from pypdf import PdfReader

import wnstudio

SOLVED, CASES = Path(__file__).parents[1] / "data" / "solved", Path(__file__).parent / "cases"
USUAL = (SOLVED / "example-3.wns", SOLVED / "works-7-valves.wns", CASES / "works-100.wns")
TARGETS = {"example-3": (3, math.inf), "works-7-valves": (5, 14), "works-100": (60, math.inf)}
"""Seconds and pages."""


def timed_report(result):
    """Seconds on the clock and of the processor, with the loading of Qt and the report's code; and pages."""
    start, busy = time.perf_counter(), time.process_time()
    from wnstudio.report.pdf import write_pdf

    with tempfile.TemporaryDirectory() as folder:
        write_pdf(Path(folder) / "report.pdf", result)
        times = time.perf_counter() - start, time.process_time() - busy
        return *times, len(PdfReader(Path(folder) / "report.pdf").pages)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, default=USUAL)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument(
        "--solve", type=float, default=60, metavar="S", help="seconds for a file with no result"
    )
    arguments = parser.parse_args()
    print(
        f"Median of {arguments.runs}. Processor time well below the clock's means that the machine was busy."
    )
    print(f"{'case':<20}{'pipes':>6}{'pages':>6}{'clock s':>9}{'processor s':>13}  target")
    misses = 0
    for file in arguments.files:
        result = wnstudio.load_result(file) or wnstudio.solve(wnstudio.load(file), time_limit=arguments.solve)
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            runs = [pool.apply(timed_report, (result,)) for _ in range(arguments.runs)]
        clock, busy, pages = map(statistics.median, zip(*runs, strict=True))
        verdict = ""
        if file.stem in TARGETS:
            seconds, most = TARGETS[file.stem]
            is_met = clock < seconds and pages <= most
            misses += not is_met
            verdict = f"{seconds} s{f', {most} pages' * (most < math.inf)}: {'met' if is_met else 'MISSED'}"
        pipes = len(result.best.streams) if result.best else 0
        print(f"{file.stem:<20}{pipes:>6}{pages:>6.0f}{clock:>9.2f}{busy:>13.2f}  {verdict}", flush=True)
    sys.exit(misses > 0)


if __name__ == "__main__":
    main()

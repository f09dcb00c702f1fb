"""Times the PDF report: python -m tests.benchmark.report [SOLVED.wns] [--runs N]

Each run is a new process, so that no layout is cached.
"""

import argparse
import multiprocessing
import statistics
import sys
import tempfile
import time
from pathlib import Path

from wnstudio.files.project_file import read_project

EXAMPLE_3 = Path(__file__).parents[1] / "data" / "solved" / "example-3.wns"
TARGET_S = 3.0


def timed_report(result):
    """Seconds to load Qt and the report's code, to write the file, and of processor time for both."""
    start, busy = time.perf_counter(), time.process_time()
    from wnstudio.report.pdf import write_pdf

    loaded = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        write_pdf(Path(folder) / "report.pdf", result)
    return loaded - start, time.perf_counter() - loaded, time.process_time() - busy


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, default=EXAMPLE_3)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    result = read_project(arguments.file).result
    if result is None:
        parser.error(f"{arguments.file} holds no result")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        runs = [pool.apply(timed_report, (result,)) for _ in range(arguments.runs)]
    totals = [loading + writing for loading, writing, _ in runs]
    loading, writing, busy = map(statistics.median, zip(*runs, strict=True))
    print(f"{arguments.file.name}, median of {len(runs)}: loading {loading:.2f} s, writing {writing:.2f} s")
    print(f"together {statistics.median(totals):.2f} s, slowest {max(totals):.2f} s")
    print(f"processor time {busy:.2f} s; much less than the above means that the machine was busy")
    if arguments.file == EXAMPLE_3:
        print(f"target: under {TARGET_S:g} s")
        sys.exit(statistics.median(totals) >= TARGET_S)


if __name__ == "__main__":
    main()

"""Time and memory against size, on invented works, and beside another version of wnstudio.

    python -m tests.benchmark.sizes [--units 10 20 50 100] [--seconds 30] [--beside CHECKOUT]

CHECKOUT is a folder with another version's source. That runs for the same time, just before this one, and
this one is then timed to the cost at which the other ended.
"""

import argparse
import math
import tempfile
from pathlib import Path

import wnstudio
from tests.benchmark.search import print_head, print_row, timed_solve
from tests.random_sites import unlike_works
from tests.support import with_piping


def cost_of(content):
    return content["designs"][0]["total_annual_cost"] if content["designs"] else math.inf


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--units", type=int, nargs="+", default=[10, 20, 50, 100])
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seed", type=int, default=7, help="of the works")
    parser.add_argument("--beside", type=Path)
    arguments = parser.parse_args()
    theirs = ("Other's cost", "Other's MB", "To that cost, s") if arguments.beside else ()
    print_head("Units", "First design, s", "Cost", "Peak MB", *theirs)
    options = "--time-limit", arguments.seconds
    for units in arguments.units:
        with tempfile.TemporaryDirectory() as folder:
            # With no connection cost, which older versions do not know.
            path, levels = Path(folder) / "works.wns", {"first": math.inf}
            wnstudio.save(path, with_piping(unlike_works(arguments.seed, units), connection_cost_per_y=0))
            if arguments.beside:
                other, other_figures = timed_solve(path, options, checkout=arguments.beside.resolve())
                levels["equal"] = cost_of(other)
            content, figures = timed_solve(path, options, levels)
        seconds = {name: f"{figures[name]:.1f}" if name in figures else "missed" for name in levels}
        cells = [str(units), seconds["first"], f"{cost_of(content):,.0f}", f"{figures['megabytes']:.0f}"]
        if arguments.beside:
            cells += [f"{cost_of(other):,.0f}", f"{other_figures['megabytes']:.0f}", seconds["equal"]]
        print_row(cells)


if __name__ == "__main__":
    main()

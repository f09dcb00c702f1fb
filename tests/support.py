"""Projects and designs that many tests share."""

import os
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path

import psutil

from wnstudio.assets import RESOURCES
from wnstudio.files.project_file import read_project
from wnstudio.network.design import Design, Exchanger, Junction, Pipe, UtilityExchanger
from wnstudio.project import edits
from wnstudio.project.economics import PAPER_ECONOMICS
from wnstudio.project.project import new_project
from wnstudio.project.ready_units import READY_UNITS
from wnstudio.solver.runtime.run import Budget, Run

BROKEN_PERMIT = Path(__file__).parent / "data" / "solved" / "trace-permit-broken.wns"
"""Written by commit 0da657f, with a design that discharges seven times its permit."""


def example(name, **rules):
    project = read_project(RESOURCES / "examples" / f"example-{name}.wns").project
    return project.changed(rules=project.rules.changed(**rules))


def salty_works():
    return read_project(RESOURCES / "examples" / "salty-works.wns").project


RO = "Reverse osmosis"
CHANGES = {
    "first discharge": (("discharge", "cost_per_kg", "COD"), 0.5),
    "further discharge": (("more_discharges", "Tanker", "max_load_kg_h", "TDS"), 90.0),
    "reject": (("rules", "forbidden", f"{RO}.reject", "Washer"), True),
    "stream": (("heat_streams", "Waste heat", "duty_kw"), 50.0),
    "utility": (("economics", "more_utilities", "Low steam", "exchanger", "area_cost_per_y"), 900.0),
}


def works_with_everything():
    """The salty works with waste heat, a further utility, a ban on its reject, and a scenario about each."""
    project = READY_UNITS[-1].added_to(edits.add_utility(salty_works(), "Low steam"))
    changes = [{"path": path, "value": value} for path, value in CHANGES.values()]
    project = project.changed(scenarios=[{"name": "Variant", "changes": changes}])
    return edits.set_forbidden(project, f"{RO}.reject", "Sewer", True)


def retrofit_example():
    return read_project(RESOURCES / "examples" / "retrofit.wns").project


def with_piping(project, **law):
    economics = project.economics
    return project.changed(economics=economics.changed(piping=economics.piping.changed(**law)))


def benchmark_case(name):
    return read_project(Path(__file__).parent / "benchmark" / "cases" / f"{name}.wns").project


def kilowatts(flow_t_h, kelvin):
    return flow_t_h / 3.6 * 4.2 * kelvin


def simple_design():
    """A design for Example 1 that is worked out on paper: 120 t/h of freshwater and one reuse.

    PU1 takes 20 t/h, PU2 50 and PU3 50; PU4 reuses PU1's water. E1 warms 100 t/h from 20 to 75 °C
    with the 87.5 °C effluent of PU2 and PU3, which leaves at 32.5 °C. With PU4's 20 t/h at 50 °C that
    is 4250/120 °C, and C1 cools it to 30 °C.
    """
    flows = {
        ("FW", "H1"): 20,
        ("H1", "PU1"): 20,
        ("PU1", "H3"): 20,
        ("H3", "PU4"): 20,
        ("FW", "E1.cold"): 100,
        ("E1.cold", "PU3"): 50,
        ("E1.cold", "H2"): 50,
        ("H2", "PU2"): 50,
        ("PU2", "E1.hot"): 50,
        ("PU3", "E1.hot"): 50,
        ("E1.hot", "J1"): 100,
        ("PU4", "J1"): 20,
        ("J1", "C1"): 120,
        ("C1", "WW"): 120,
    }
    return Design(
        pipes=tuple(Pipe(source, target, flow) for (source, target), flow in flows.items()),
        exchangers=(Exchanger("E1", kilowatts(100, 55), "PU3", "PU3"),),
        heaters=(
            UtilityExchanger("H1", kilowatts(20, 20), "PU1"),
            UtilityExchanger("H2", kilowatts(50, 25), "PU2"),
            UtilityExchanger("H3", kilowatts(20, 10), "PU4"),
        ),
        coolers=(UtilityExchanger("C1", kilowatts(120, 4250 / 120 - 30), "PU4"),),
        junctions=(Junction("J1", "PU4"),),
    )


class InProcess:
    """Workers that do each task at once, here: the real solver, without the start of a process."""

    count = 1

    def submit(self, task):
        answer = Future()
        answer.set_result(task.run())
        return answer

    def wait(self, seconds):
        pass

    def abandon(self):
        pass

    def close(self):
        pass


def solved(project, tries=60, seed=0, *, side_jobs=False, starts=()):
    return Run(project, InProcess(), Budget(tries=tries), seed, starts, with_side_jobs=side_jobs).result()


def saved_result(name):
    return read_project(Path(__file__).parent / "data" / "solved" / f"example-{name}.wns").result


def small_site(**changes):
    """All at 20 °C with free pipes. With reuse it needs 20 t/h: Rinse takes them, and Wash takes Rinse's."""
    rules = {"piping_cost": False, "local_recycle": False} | changes.pop("rules", {})
    fields = {
        "sources": [{"name": "FW", "temperature_c": 20, "cost_per_t": 1}],
        "processes": [unit("Rinse", 2, 0, 100), unit("Wash", 6, 100, 400)],
        "discharge": {"name": "WW"},
        "economics": PAPER_ECONOMICS,
    }
    project = new_project()
    return project.changed(rules=project.rules.changed(**rules), **fields | changes)


def unit(name, load_kg_h, inlet_ppm, outlet_ppm, **fields):
    limits = {"max_inlet_ppm": {"A": inlet_ppm}, "max_outlet_ppm": {"A": outlet_ppm}}
    return {"name": name, "temperature_c": 20, "load_kg_h": {"A": load_kg_h}} | limits | fields


def treatment(name, removal, cost_per_t, **fields):
    costs = {"cost_per_t": cost_per_t, "capital_cost": 0, "capital_exponent": 1}
    return {"name": name, "temperature_c": 20, "removal": {"A": removal}} | costs | fields


def workers_of(pid):
    found = []
    for child in psutil.Process(pid).children():
        with suppress(psutil.Error):
            if "popen_loky" in " ".join(child.cmdline()):
                found.append(child)
    return found


def with_site_hook(folder, code):
    """Environment variables under which every new Python process first runs `code`."""
    (hooks := folder / "hooks").mkdir()
    (hooks / "sitecustomize.py").write_text(code)
    return {"PYTHONPATH": os.pathsep.join(filter(None, (str(hooks), os.environ.get("PYTHONPATH"))))}


def with_broken_library(folder, name, failure="raise ImportError('libfoo.so.9: cannot open')"):
    """Environment variables under which the library fails to load in a worker."""
    (broken := folder / "broken").mkdir()
    (broken / f"{name}.py").write_text(failure)
    hook = f"""
import importlib.machinery, sys
class Finder:
    def find_spec(name, *_):
        return importlib.machinery.PathFinder.find_spec(name, [{str(broken)!r}])
if "popen_loky" in " ".join(sys.orig_argv):
    sys.meta_path.insert(0, Finder)
"""
    return with_site_hook(folder, hook)

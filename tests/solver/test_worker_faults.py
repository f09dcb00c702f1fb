"""Workers that cannot start, have no console, grow, or are kept from one solve to the next."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import closing

import pytest

import wnstudio
from tests.support import small_site, with_broken_library, with_site_hook, workers_of
from wnstudio.solver.runtime import workers
from wnstudio.solver.runtime.driver import solve_project
from wnstudio.solver.runtime.keeper import WorkerKeeper
from wnstudio.solver.runtime.workers import LocalWorkers, WorkerLost

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or descriptors")
SMALL_SITE_COST = 20 * 8000


class Doing:
    """Stands for a task: the worker calls the function as it unpacks it."""

    def __init__(self, function, *arguments):
        self.call = function, arguments

    def __reduce__(self):
        return self.call


def ended(pool, future):
    while not future.done():
        pool.wait(1)
    return future


def pids():
    return {worker.pid for worker in workers_of(os.getpid())}


def cost_with(pool):
    return solve_project(small_site(), tries=10, pool=pool).best.total_annual_cost


@pytest.fixture
def pool():
    with closing(LocalWorkers(2)) as pool:
        yield pool
    assert not pids()


@pytest.fixture
def command(tmp_path):
    wnstudio.save(tmp_path / "site.wns", small_site())
    files = [str(tmp_path / "site.wns"), "--json", str(tmp_path / "result.json")]
    return [sys.executable, "-m", "wnstudio", "solve", *files, "--tries", "10", "--workers", "1"]


def written_cost(folder):
    return json.loads((folder / "result.json").read_text())["designs"][0]["total_annual_cost"]


@pytest.mark.parametrize(
    ("library", "failure", "cause"),
    [
        (
            "highspy",
            "raise ImportError('libfoo.so.9: cannot open')",
            "highspy fails to load (ImportError: libfoo",
        ),
        ("numpy", "raise OSError('[WinError 126]')", "numpy fails to load (OSError: [WinError 126])"),
        ("pyomo", "raise RuntimeError('wrong ABI')", "pyomo fails to load (RuntimeError: wrong ABI)"),
        pytest.param("highspy", "import os; os.kill(os.getpid(), 9)", "SIGKILL", marks=posix_only),
    ],
)
def test_a_library_that_fails_to_load_is_an_error_with_its_cause(command, tmp_path, library, failure, cause):
    environment = os.environ | with_broken_library(tmp_path, library, failure)
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "result.json").exists()


def test_the_api_raises_the_cause_and_works_once_it_is_mended(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", with_broken_library(tmp_path, "highspy")["PYTHONPATH"])
        with pytest.raises(wnstudio.SolverFailure, match=r"libfoo\.so\.9"):
            wnstudio.solve(small_site(), workers=1)
    assert not pids()
    assert wnstudio.solve(small_site(), tries=10, workers=1).best


def test_workers_work_with_no_console(command, tmp_path):
    hook = "import sys; sys.stdin = sys.stdout = sys.stderr = sys.__stdout__ = sys.__stderr__ = None"
    assert subprocess.run(command, env=os.environ | with_site_hook(tmp_path, hook)).returncode == 0
    assert written_cost(tmp_path) == pytest.approx(SMALL_SITE_COST)


@posix_only
def test_workers_work_with_the_standard_descriptors_closed(command, tmp_path):
    assert subprocess.run(["sh", "-c", 'exec "$@" <&- >&- 2>&-', "sh", *command]).returncode == 0
    assert written_cost(tmp_path) == pytest.approx(SMALL_SITE_COST)


@posix_only
def test_ctrl_c_does_not_reach_a_worker_that_is_just_starting(pool):
    pool.start()
    while len(started := workers_of(os.getpid())) < pool.count:
        time.sleep(0.001)
    for worker in started:
        worker.send_signal(signal.SIGINT)
    pool.wait_until_ready()
    assert pids() == {worker.pid for worker in started}


def test_a_caller_with_no_console_is_left_as_it_was(pool, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        assert cost_with(pool) == pytest.approx(SMALL_SITE_COST)
        assert (sys.stdout, sys.stderr) == (None, None)


@pytest.mark.parametrize(("most_bytes", "is_kept"), [(2e9, True), (3e8, False)])
def test_a_worker_that_grows_is_kept_or_replaced_without_a_warning(monkeypatch, recwarn, most_bytes, is_kept):
    monkeypatch.setattr(workers, "_MOST_BYTES", most_bytes)
    hoard = "import sys, time; sys.hoard = b'x' * 400_000_000; time.sleep(1.1)"  # loky looks once a second
    with closing(LocalWorkers(1)) as pool:
        pool.wait_until_ready()
        before = pids()
        ended(pool, pool.submit(Doing(exec, hoard, {})))
        assert cost_with(pool) == pytest.approx(SMALL_SITE_COST)
        assert (pids() == before) == is_kept
    assert not recwarn.list


@posix_only
def test_a_crash_costs_only_its_task_and_says_how_the_worker_ended(pool):
    with pytest.raises(WorkerLost, match="SIGKILL"):
        ended(pool, pool.submit(Doing(signal.raise_signal, signal.SIGKILL))).result()
    assert cost_with(pool) == pytest.approx(SMALL_SITE_COST)


def test_abandoning_replaces_only_the_busy_workers(pool):
    pool.wait_until_ready()
    before, endless = pids(), pool.submit(Doing(time.sleep, 3600))
    pool.abandon()
    pool.wait_until_ready()
    assert endless.cancelled()
    assert (len(before), len(pids()), len(before & pids())) == (2, 2, 1)
    assert cost_with(pool) == pytest.approx(SMALL_SITE_COST)


def test_cancelled_tasks_do_not_hold_the_workers_for_long(pool):
    pool.wait_until_ready()
    for _ in range(2):
        pool.submit(Doing(time.sleep, 3600)).cancel()
    assert cost_with(pool) == pytest.approx(SMALL_SITE_COST)


def test_workers_that_died_while_idle_are_replaced(pool):
    pool.wait_until_ready()
    for worker in workers_of(os.getpid()):
        worker.kill()
    assert cost_with(pool) == pytest.approx(SMALL_SITE_COST)


def test_the_keeper_lends_the_same_workers_again_and_others_meanwhile():
    with closing(WorkerKeeper()) as keeper:
        keeper.warm_up(1, None)
        with keeper.lend(1, None) as pool:
            pool.wait_until_ready()
            (kept,) = pids()
        with keeper.lend(1, None) as pool:
            assert pids() == {kept}
            with keeper.lend(1, None) as second:
                assert cost_with(second) == pytest.approx(SMALL_SITE_COST)
        second.wait_until_ready()
        assert len(pids()) == 1
    assert not pids()

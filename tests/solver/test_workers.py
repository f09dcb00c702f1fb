"""Real worker processes: repeatable, and safe to stop or kill."""

import io
import os
import pickle
import subprocess
import sys
import time
from threading import Event

import psutil
import pytest

import wnstudio
from tests.support import example, small_site, workers_of
from wnstudio.assets import example_files
from wnstudio.project.site import Site


def test_a_budget_of_tries_gives_the_same_design_with_any_number_of_workers():
    one, two = (wnstudio.solve(example("2b"), tries=150, seed=3, workers=count) for count in (1, 2))
    assert [d.design for d in one.designs] == [d.design for d in two.designs]
    assert not workers_of(os.getpid())


def test_a_killed_worker_costs_only_its_own_try(caplog):
    killed = []

    def kill_one(progress):
        if progress.best and not killed:
            killed.append(workers_of(os.getpid())[0])
            killed[0].kill()

    result = wnstudio.solve(example("1"), tries=150, workers=2, on_progress=kill_one)
    assert killed
    assert result.best.total_annual_cost < 916_836
    assert not caplog.records


def test_stop_keeps_the_best_design_and_searching_longer_goes_on_from_it():
    stop, seen = Event(), []

    def stop_at_first_design(progress):
        if progress.best:
            seen.append(progress.best.total_annual_cost)
            stop.set()

    stopped = wnstudio.solve(example("1"), on_progress=stop_at_first_design, stop=stop)
    assert stopped.best.total_annual_cost == seen[0]
    assert not workers_of(os.getpid())
    longer = wnstudio.solve(example("1"), tries=60, start_from=stopped)
    assert longer.history[: len(stopped.history)] == stopped.history
    assert longer.tries >= stopped.tries + 60
    assert longer.best.total_annual_cost <= stopped.best.total_annual_cost


def test_with_no_limit_the_search_ends_by_itself():
    hot = [process.changed(temperature_c=60) for process in small_site().processes]
    result = wnstudio.solve(small_site(processes=hot))
    assert not result.proven_optimal
    assert result.best.freshwater_t_h == pytest.approx(20, rel=1e-4)


def test_the_search_stops_once_the_design_is_proven_optimal():
    result = wnstudio.solve(small_site(), time_limit=3600)
    assert result.proven_optimal


def test_a_killed_parent_leaves_no_worker():
    command = [sys.executable, "-m", "wnstudio", "solve", example_files()[3], "--time-limit", "600"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as parent:
        next(line for line in parent.stderr if "best" in line)
        workers = workers_of(parent.pid)
        parent.kill()
    assert workers

    def alive():
        return [w for w in workers if w.is_running() and w.status() != psutil.STATUS_ZOMBIE]

    for _ in range(600):
        if not alive():
            break
        time.sleep(0.1)
    assert not alive()


def test_a_site_can_be_sent_while_another_thread_reads_it():
    site, packed = Site.of(example("1")), io.BytesIO()

    class Interrupted(pickle.Pickler):
        def persistent_id(self, part):
            if part is site.rules:
                assert site.hosts  # fills a cache, halfway through the site

    Interrupted(packed).dump(site)
    assert pickle.loads(packed.getvalue()).fingerprint == site.fingerprint

"""A real Dask scheduler and two workers, on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import closing

import distributed
import pytest

import wnstudio
from tests.solver.test_worker_faults import Doing, ended
from tests.support import example, small_site
from wnstudio.network.study import Axis
from wnstudio.network.study_plans import plan_sweep
from wnstudio.solver.runtime.cluster import ClusterWorkers
from wnstudio.solver.runtime.studies import solve_study
from wnstudio.solver.runtime.workers import WorkerLost


@pytest.fixture
def cluster(tmp_path):
    def start(command, *options):
        arguments = [sys.executable, "-m", "dask", command, "--host", "127.0.0.1", "--no-dashboard", *options]
        arguments += ["--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen(arguments, cwd=tmp_path, stderr=subprocess.DEVNULL))

    processes, address_file = [], tmp_path / "scheduler.json"
    try:
        start("scheduler", "--port", "0", "--scheduler-file", str(address_file))
        while not (address_file.exists() and address_file.read_text().rstrip().endswith("}")):
            assert processes[0].poll() is None
            time.sleep(0.1)
        address = json.loads(address_file.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path))
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:], processes[0]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_sweep_gets_every_point_though_a_worker_is_killed(cluster):
    address, workers, _ = cluster
    study = plan_sweep(example("1"), [Axis(("economics", "hot_utility", "cost_per_kw_y"), (200, 377, 600))])
    study = solve_study(study, tries=50, scheduler=address, on_case=lambda _: workers[0].kill())
    costs = [case.cost for case in study.cases]
    assert workers[0].poll() is not None
    assert costs == sorted(costs)
    assert costs[1] < 916_836


@pytest.mark.parametrize("lost", ["all its workers", "its scheduler"])
def test_tasks_fail_with_the_cause_when_the_cluster_is_lost(cluster, monkeypatch, lost):
    address, workers, scheduler = cluster
    monkeypatch.setattr("wnstudio.solver.runtime.cluster.GRACE_SECONDS", 1)
    with closing(ClusterWorkers(address)) as pool:
        pending = pool.submit(Doing(time.sleep, 3600))
        for process in workers if lost == "all its workers" else [scheduler]:
            process.kill()
        assert isinstance(ended(pool, pending).exception(), WorkerLost)
        assert f"has lost {lost}" in str(pending.exception())
        assert f"has lost {lost}" in str(pool.submit(Doing(time.sleep, 3600)).exception(timeout=0))


def test_no_answer_from_the_scheduler_says_what_to_do():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(wnstudio.InputError, match=r"no answer from .*dask scheduler"):
            wnstudio.solve(small_site(), scheduler=address)


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(wnstudio.InputError, match=r"pip install '\.\[dask\]'"):
        wnstudio.solve(small_site(), scheduler="tcp://127.0.0.1:0")


def test_a_solve_that_loses_its_cluster_keeps_its_design_and_says_so(cluster, monkeypatch):
    address, workers, _ = cluster
    monkeypatch.setattr("wnstudio.solver.runtime.cluster.GRACE_SECONDS", 1)

    def kill_all(progress):
        for worker in workers if progress.best else ():
            worker.kill()

    result = wnstudio.solve(example("3"), time_limit=3600, scheduler=address, on_progress=kill_all)
    assert (result.status, result.cut_short) == ("solved", True)
    assert "has lost all its workers" in " ".join(result.notices)

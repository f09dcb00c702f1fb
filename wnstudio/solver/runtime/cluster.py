"""Workers on a Dask cluster, behind the same interface as local ones."""

from __future__ import annotations

import pickle
import time
from concurrent.futures import Future
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from typing import TYPE_CHECKING, Any

from wnstudio.project.problems import InputError, Problem
from wnstudio.solver.runtime.worker_process import SolverFailure, work_on
from wnstudio.solver.runtime.workers import LocalWorkers, WorkerLost, Workers
from wnstudio.version import __version__

if TYPE_CHECKING:
    from wnstudio.solver.search.tasks import Task

CONNECT_SECONDS = 5
GRACE_SECONDS = 10.0
"""How long a cluster may be without workers, as when they are restarted."""
_POLL_S, _CHECK_S = 0.02, 1.0


def open_workers(
    count: int | None, scheduler: str | None, pool: Workers | None = None
) -> AbstractContextManager[Workers]:
    """A given `pool` belongs to the caller, and is left open."""
    if pool:
        return nullcontext(pool)
    return closing(ClusterWorkers(scheduler) if scheduler else LocalWorkers(count))


def _refusal(cause: str) -> InputError:
    return InputError([Problem("scheduler", "", cause)])


def _installed_version() -> str:
    return __version__


class ClusterWorkers:
    """Dask runs the task of a lost worker again on another."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise _refusal(
                "a cluster needs the Dask extra: run pip install '.[dask]' in wnstudio's folder"
            ) from None
        self._lost = (distributed.KilledWorker, distributed.client.FutureCancelledError)
        self._closed = distributed.client.ClosedClientError
        self._running: dict[Future[Any], Any] = {}
        self._address, self._loss = address, ""
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            advice = "start one with `dask scheduler`, and give the address that it prints"
            raise _refusal(f"no answer from {address} ({error}); {advice}") from None
        try:
            self.count = self._threads(address)
        except InputError:
            self.close()
            raise
        self._checked_at = self._healthy_at = time.monotonic()

    def _threads(self, address: str) -> int:
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise _refusal(f"{address} has no workers; start some with `dask worker {address}`") from None
        advice = f"install wnstudio {__version__} for every worker of {address}"
        try:
            versions = set(self._client.run(_installed_version).values())
        except Exception as error:
            raise _refusal(f"a worker cannot run wnstudio ({error}); {advice}") from None
        if versions != {__version__}:
            raise _refusal(f"the workers have wnstudio {', '.join(sorted(versions))}; {advice}")
        return int(sum(self._client.nthreads().values()))

    def submit(self, task: Task[Any]) -> Future[Any]:
        answer: Future[Any] = Future()
        self._check_health()
        if self._loss:
            answer.set_exception(WorkerLost(self._loss))
            return answer
        try:
            self._running[answer] = self._client.submit(work_on, pickle.dumps(task), pure=False)
        except self._closed as error:
            answer.set_exception(WorkerLost(str(error)))
        return answer

    def wait(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not any(remote.done() for remote in self._running.values()) and time.monotonic() < deadline:
            time.sleep(_POLL_S)
        self._check_health()
        for answer, remote in list(self._running.items()):
            if answer.cancelled():
                self._running.pop(answer).release()
            elif self._loss:
                self._running.pop(answer).release()
                answer.set_exception(WorkerLost(self._loss))
            elif remote.done():
                del self._running[answer]
                try:
                    answer.set_result(remote.result(timeout=CONNECT_SECONDS))
                except SolverFailure:
                    raise
                except (*self._lost, TimeoutError) as error:
                    answer.set_exception(WorkerLost(str(error)))
                except Exception as error:
                    answer.set_exception(error)

    def _check_health(self) -> None:
        """Dask itself would hold the tasks for ever, in the hope of new workers."""
        now, client = time.monotonic(), self._client
        if now < self._checked_at + _CHECK_S and client.status == "running":
            return
        self._checked_at, threads = now, None
        if client.status == "running":
            with suppress(OSError, self._closed):
                threads = client.sync(client.scheduler.ncores, callback_timeout=CONNECT_SECONDS)
        if threads:
            self._loss, self._healthy_at = "", now
        elif client.status != "running" or now > self._healthy_at + GRACE_SECONDS:
            lost = "its scheduler" if threads is None else "all its workers"
            self._loss = f"the cluster at {self._address} has lost {lost}"

    def abandon(self) -> None:
        """Dask cannot interrupt a task that has begun: that one runs to its end."""
        for answer, remote in self._running.items():
            answer.cancel()
            remote.release()
        self._running = {}

    def close(self) -> None:
        self._client.close()

"""Workers on a Dask cluster, behind the same interface as local ones."""

import time
from concurrent.futures import Future
from typing import Any

from wnstudio.project.problems import InputError, Problem
from wnstudio.solver.runtime.workers import LocalWorkers, WorkerLost, Workers
from wnstudio.solver.search.tasks import Task, perform
from wnstudio.version import __version__

CONNECT_SECONDS = 5
_POLL_S = 0.02


def open_workers(count: int | None, scheduler: str | None) -> Workers:
    return ClusterWorkers(scheduler) if scheduler else LocalWorkers(count)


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
        self._running: dict[Future[Any], Any] = {}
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

    def submit(self, task: Task) -> Future[Any]:
        answer: Future[Any] = Future()
        self._running[answer] = self._client.submit(_Sealed(task), pure=False)
        return answer

    def wait(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not any(remote.done() for remote in self._running.values()) and time.monotonic() < deadline:
            time.sleep(_POLL_S)
        if self._client.status != "running":
            raise _refusal("the connection to the scheduler is lost; start it again, and solve again")
        for answer, remote in list(self._running.items()):
            if answer.cancelled():
                self._running.pop(answer).release()
            elif remote.done():
                del self._running[answer]
                try:
                    answer.set_result(remote.result(timeout=CONNECT_SECONDS))
                except (*self._lost, TimeoutError) as error:
                    answer.set_exception(WorkerLost(str(error)))
                except Exception as error:
                    answer.set_exception(error)

    def close(self) -> None:
        self._client.close()


class _Sealed:
    """Keeps Dask from searching a task's arguments for keys of its own."""

    def __init__(self, task: Task) -> None:
        self._task = task

    def __call__(self) -> Any:
        return perform(self._task)

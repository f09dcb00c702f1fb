"""Worker processes. Numerics run there, so that Stop always works and a native crash harms nothing else."""

import gc
import importlib
import logging
import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Protocol

import loky
import psutil

from wnstudio.solver.search.tasks import Task, perform

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_MOST_BY_DEFAULT = 8
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


class WorkerLost(RuntimeError):
    """The process that held a task has died."""


class SolverFailure(RuntimeError):
    """The workers fail at every task."""


class Workers(Protocol):
    @property
    def count(self) -> int: ...

    def submit(self, task: Task) -> Future[Any]: ...

    def wait(self, seconds: float) -> None:
        """Returns when some task has ended, or the time has passed."""

    def close(self) -> None:
        """Abandons all tasks at once."""


def answer_of(future: Future[Any]) -> Any:
    """A finished task's answer, or None if it was lost. One bad try must not cost the user a whole solve."""
    error = future.exception()
    if error and not isinstance(error, WorkerLost):
        logging.getLogger("wnstudio").warning("A try failed and is left out: %r", error)
        logging.getLogger("wnstudio").debug("Its traceback", exc_info=error)
    return None if error else future.result()


def _watch(parent_pid: int) -> None:
    try:
        parent = psutil.Process(parent_pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    finally:
        os._exit(1)


def _prepare_worker(parent_pid: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the whole group; the parent decides
    threading.Thread(target=_watch, args=(parent_pid,), daemon=True).start()
    silent = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):
        os.dup2(silent, stream)  # native solvers print whatever they are told
    if "fork" in multiprocessing.get_all_start_methods():
        # Pyomo makes a lock on import. Under other start methods it is named, and outlives a killed worker.
        multiprocessing.set_start_method("fork", force=True)
    gc.disable()  # imports make no garbage, and looking for some takes a quarter of their time
    importlib.import_module("wnstudio.solver.runtime.jobs")
    gc.freeze()
    gc.enable()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


class LocalWorkers:
    """One executor for each process, because an executor fails all its tasks when one of its workers dies."""

    def __init__(self, count: int | None = None) -> None:
        self.count = count or min(loky.cpu_count(), _MOST_BY_DEFAULT)
        self._idle: list[Any] = []
        self._busy: dict[Future[Any], tuple[Any, Future[Any]]] = {}
        self._queue: deque[tuple[Task, Future[Any]]] = deque()

    def submit(self, task: Task) -> Future[Any]:
        answer: Future[Any] = Future()
        self._queue.append((task, answer))
        self._dispatch()
        return answer

    def _dispatch(self) -> None:
        while self._queue and len(self._busy) < self.count:
            task, answer = self._queue.popleft()
            if answer.cancelled():
                continue
            executor = self._idle.pop() if self._idle else _new_executor()
            try:
                self._busy[executor.submit(perform, task)] = executor, answer
            except loky.BrokenProcessPool:
                self._queue.appendleft((task, answer))

    def wait(self, seconds: float) -> None:
        for running in wait(self._busy, seconds, FIRST_COMPLETED).done:
            executor, answer = self._busy.pop(running)
            error = running.exception()
            if isinstance(error, loky.BrokenProcessPool):
                error = WorkerLost(str(error))
            else:
                self._idle.append(executor)
            if answer.cancelled():
                continue
            if error:
                answer.set_exception(error)
            else:
                answer.set_result(running.result())
        self._dispatch()

    def close(self) -> None:
        for executor in [*self._idle, *(executor for executor, _ in self._busy.values())]:
            executor.shutdown(kill_workers=True)
        self._idle, self._busy, self._queue = [], {}, deque()


def _new_executor() -> Any:
    return loky.ProcessPoolExecutor(1, initializer=_prepare_worker, initargs=(os.getpid(),), env=_ONE_THREAD)

"""Worker processes. Numerics run there, so that Stop always works and a native crash harms nothing else.

This module is light to import, so that workers can start while their parent is still loading.
"""

from __future__ import annotations

import logging
import os
import pickle
import re
import signal
import sys
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TYPE_CHECKING, Any, Protocol

import psutil

from wnstudio.solver.runtime import worker_process
from wnstudio.solver.runtime.worker_process import SolverFailure as SolverFailure

if TYPE_CHECKING:
    from wnstudio.solver.search.tasks import Task

_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    # loky would take a worker's caches for a leak, warn the user, and put an unloaded worker in its place.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",
}
_MOST_BY_DEFAULT = 8
_MOST_BYTES = 750e6
"""A worker that holds more after a task is replaced."""
_MOST_DEATHS_AT_START = 3
"""In a row, for each worker."""
_UNWANTED_S = 1.0
"""A cancelled task may go on for so long, because ending it costs the start of a process."""
_TICK_S = 0.1


class WorkerLost(RuntimeError):
    """The process that held a task has died."""


class Workers(Protocol):
    """For one thread at a time."""

    @property
    def count(self) -> int: ...

    def submit(self, task: Task[Any]) -> Future[Any]: ...

    def wait(self, seconds: float) -> None:
        """Returns when some task has ended, or the time has passed. Raises SolverFailure."""

    def abandon(self) -> None:
        """Cancels all tasks at once, and stays usable."""

    def close(self) -> None:
        """Abandons all tasks at once, for good."""


def answer_of(future: Future[Any]) -> Any:
    """A finished task's answer, or None if it was lost. One bad try must not cost the user a whole solve."""
    error = future.exception()
    if error and not isinstance(error, WorkerLost):
        logging.getLogger("wnstudio").warning("A try failed and is left out: %r", error)
        logging.getLogger("wnstudio").debug("Its traceback", exc_info=error)
    return None if error else future.result()


def worker_count(asked: int | None) -> int:
    import loky  # not at the launch of the window

    return asked or min(int(loky.cpu_count()), _MOST_BY_DEFAULT)


@contextmanager
def _standard_streams() -> Iterator[None]:
    """With no console there are none, but loky flushes them, and its pipes would take their numbers."""
    while (number := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(number, True)
    with os.fdopen(number, "w") as silent:
        if sys.stdout and sys.stderr:
            yield
        else:
            with redirect_stdout(sys.stdout or silent), redirect_stderr(sys.stderr or silent):
                yield


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """A new process inherits this, so Ctrl+C cannot reach it before it has learnt to ignore that."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # loky would, and that lifts the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _death(error: BaseException) -> str:
    """How a process ended, without loky's guesses at the cause."""
    codes = re.search(r"exit codes of the workers are \{(.+?)\}", str(error))
    return f"a worker process ended with {codes[1]}" if codes else "a worker process ended unexpectedly"


class _Worker:
    """It has an executor to itself, because an executor fails all its tasks when one of its workers dies."""

    def __init__(self, in_background: bool) -> None:
        import loky

        with _standard_streams():
            self._executor = loky.ProcessPoolExecutor(
                1, initializer=worker_process.prepare, initargs=(os.getpid(), in_background), env=_ENVIRONMENT
            )
            with _interrupts_blocked():
                self.running: Future[Any] | None = self._executor.submit(worker_process.load)
        self.answer: Future[Any] | None = None
        """Of the running task. None while the worker is loading or idle."""
        self.unwanted_since: float | None = None
        self.pid = 0

    def begin(self, pickled_task: bytes, answer: Future[Any]) -> None:
        self.running = self._executor.submit(worker_process.work_on, pickled_task)
        self.answer, self.unwanted_since = answer, None

    @property
    def is_bloated(self) -> bool:
        with suppress(psutil.Error):
            return psutil.Process(self.pid).memory_info().rss > _MOST_BYTES
        return False

    def kill(self) -> None:
        if self.answer:
            self.answer.cancel()
        self._executor.shutdown(kill_workers=True)


class LocalWorkers:
    """Tasks go only to workers that have loaded, so a start that fails is never blamed on a task."""

    def __init__(self, count: int | None = None, *, in_background: bool = False) -> None:
        """Workers `in_background` have a lower priority than their parent."""
        self.count, self._in_background = worker_count(count), in_background
        self._workers: list[_Worker] = []
        self._queue: deque[tuple[bytes, Future[Any]]] = deque()
        self._deaths_at_start = 0

    def start(self) -> None:
        """Launches all that are missing, without waiting for them. The first task does so too."""
        try:
            while len(self._workers) < self.count:
                self._workers.append(_Worker(self._in_background))
        except (OSError, NotImplementedError) as error:
            raise SolverFailure(f"The solver cannot start its worker processes: {error}") from None

    def wait_until_ready(self) -> None:
        """Until every worker has loaded, and is idle. Raises SolverFailure."""
        self.start()
        while any(worker.running for worker in self._workers):
            self._wait_for_any(_TICK_S)

    def submit(self, task: Task[Any]) -> Future[Any]:
        answer: Future[Any] = Future()
        self._queue.append((pickle.dumps(task), answer))
        self._dispatch()
        return answer

    def wait(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not self._wait_for_any(min(_TICK_S, deadline - time.monotonic())):
            if time.monotonic() >= deadline:
                return

    def abandon(self) -> None:
        """Kills the busy workers, and launches others."""
        self._cancel_queue()
        for worker in list(self._workers):
            if worker.answer and worker.running and worker.running.done():
                worker.answer.cancel()
            elif worker.answer:
                self._retire(worker)
        self.start()

    def close(self) -> None:
        self._cancel_queue()
        for worker in list(self._workers):
            self._retire(worker)
        self._deaths_at_start = 0

    def _cancel_queue(self) -> None:
        while self._queue:
            self._queue.popleft()[1].cancel()

    def _retire(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        worker.kill()

    def _dispatch(self) -> None:
        self.start()
        for worker in [worker for worker in self._workers if worker.running is None]:
            while self._queue and self._queue[0][1].cancelled():
                self._queue.popleft()
            if not self._queue:
                return
            try:
                worker.begin(*self._queue[0])
            except BrokenExecutor:  # it died while it was idle
                self._retire(worker)
            else:
                self._queue.popleft()

    def _wait_for_any(self, seconds: float) -> bool:
        """Whether a task has ended."""
        if running := [worker.running for worker in self._workers if worker.running]:
            wait(running, max(0.0, seconds), FIRST_COMPLETED)
        else:
            time.sleep(max(0.0, seconds))
        try:
            ended = [self._tend(worker) for worker in list(self._workers)]
        except SolverFailure:
            self.close()
            raise
        self._dispatch()
        return any(ended)

    def _tend(self, worker: _Worker) -> bool:
        """Whether its task has ended."""
        running, answer = worker.running, worker.answer
        if running is None or not running.done():
            if answer and answer.cancelled():
                worker.unwanted_since = worker.unwanted_since or time.monotonic()
                if time.monotonic() > worker.unwanted_since + _UNWANTED_S:
                    self._retire(worker)
            return False
        if isinstance(error := running.exception(), SolverFailure):
            raise error
        worker.running = worker.answer = None
        if answer is None:
            self._note_start(worker, running)
            return False
        has_died = isinstance(error, BrokenExecutor)
        if has_died or worker.is_bloated:
            self._retire(worker)
        if answer.cancelled():
            return False
        if error:
            answer.set_exception(WorkerLost(_death(error)) if has_died else error)
        else:
            answer.set_result(running.result())
        return True

    def _note_start(self, worker: _Worker, loading: Future[int]) -> None:
        if (error := loading.exception()) is None:
            worker.pid, self._deaths_at_start = loading.result(), 0
            return
        self._retire(worker)
        self._deaths_at_start += 1
        if self._deaths_at_start >= _MOST_DEATHS_AT_START * self.count:
            libraries = " and ".join(name for name in worker_process.PRELOADED if "." not in name)
            raise SolverFailure(
                f"The solver cannot run: time after time, {_death(error)} while it loaded {libraries}."
            )

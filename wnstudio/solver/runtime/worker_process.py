"""What runs inside a worker. It imports no solver by itself, so that it can report one that fails to load."""

import gc
import importlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil

PRELOADED = ("numpy", "highspy", "wnstudio.solver.search.site_search", "wnstudio.solver.search.park_search")
"""What every search needs. A task that needs more imports it."""
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_NICENESS = 7


class SolverFailure(RuntimeError):
    """The workers cannot work. The message gives the cause."""


def prepare(parent_pid: int, in_background: bool) -> None:
    """The first thing that a local worker does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the whole group; the parent decides
    threading.Thread(target=_end_with, args=(parent_pid,), daemon=True).start()
    # With no console the streams are None, which loky and Pyomo do not expect.
    sys.stdout = sys.stderr = silent = open(os.devnull, "w", encoding="utf-8")  # noqa: PTH123, SIM115
    for stream in (1, 2):
        with suppress(OSError):
            os.dup2(silent.fileno(), stream)  # native solvers print whatever they are told
    if in_background:
        with suppress(psutil.Error):
            this = psutil.Process()
            this.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", this.nice() + _NICENESS))
    if "fork" in multiprocessing.get_all_start_methods():
        # Pyomo makes a lock on import. Under other start methods it is named, and outlives a killed worker.
        multiprocessing.set_start_method("fork", force=True)


def _end_with(parent_pid: int) -> None:
    try:
        parent = psutil.Process(parent_pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    finally:
        os._exit(1)


@contextmanager
def _reporting_imports() -> Iterator[None]:
    """A library that fails to load is no bad luck of one task: the installation is broken."""
    try:
        yield
    except Exception as error:
        frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
        loading = [
            frame.f_globals.get("__name__", "") for frame in frames if frame.f_code.co_name == "<module>"
        ]
        if not loading and not isinstance(error, ImportError):
            raise
        names = [name.partition(".")[0] for name in loading]
        library = next((name for name in names if name != "wnstudio"), "a library")
        cause = f"{library} fails to load ({type(error).__name__}: {error})"
        raise SolverFailure(
            f"The solver cannot run: {cause}. Installing wnstudio again may mend it."
        ) from None


def load() -> int:
    """Returns the number of this process, once it is ready for tasks."""
    gc.disable()  # imports make no garbage, and looking for some takes a quarter of their time
    with _reporting_imports():
        for module in PRELOADED:
            importlib.import_module(module)
    gc.freeze()
    gc.enable()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    return os.getpid()


def work_on(pickled_task: bytes) -> Any:
    """The task is unpacked here, because that imports its module, which may fail too."""
    with _reporting_imports():
        return pickle.loads(pickled_task).run()

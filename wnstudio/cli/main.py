"""The `wnstudio` command. It imports nothing heavy before it knows what is wanted."""

import gc
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import pairwise
from pathlib import Path

_COMMANDS = ("solve", "check", "convert", "sweep", "open")


def _wants_window(arguments: list[str]) -> bool:
    """A misspelt command should get a hint, not a window."""
    if len(arguments) != 1:
        return not arguments
    word = arguments[0]
    return word not in _COMMANDS and not word.startswith("-") and ("." in word or Path(word).is_file())


@contextmanager
def _early_workers(arguments: list[str]) -> Iterator[object]:
    """A solve's workers load while this process does. None if the arguments leave any doubt about them."""
    words = [word for argument in arguments for word in argument.split("=", 1)]
    counts = [following for word, following in pairwise(words) if word == "--workers"]
    is_plain = counts == [] or (len(counts) == 1 and counts[0] in map(str, range(1, 33)))
    if words[0] not in ("solve", "sweep") or not is_plain or {"--scheduler", "--help", "-h"} & set(words):
        yield None
        return
    from wnstudio.solver.runtime.workers import LocalWorkers, SolverFailure

    with closing(LocalWorkers(int(counts[0]) if counts else None)) as pool:
        with suppress(SolverFailure):  # the solve will meet it again, and report it
            pool.start()
        yield pool


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on the workers' cores
    arguments = sys.argv[1:]
    gc.disable()  # imports make no garbage, and looking for some takes a quarter of their time
    if _wants_window(arguments):
        from wnstudio.cli.window import open_window

        sys.exit(open_window(Path(arguments[0]) if arguments else None))
    try:
        with _early_workers(arguments) as pool:
            from wnstudio.cli.commands import run_command

            gc.freeze()
            gc.enable()
            run_command(arguments, pool)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)

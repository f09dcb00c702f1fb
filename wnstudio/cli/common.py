"""What the commands share: options, exit codes, and the handling of files and of Ctrl+C."""

import errno
import math
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import Annotated, TextIO

import typer

from wnstudio.files.project_file import ProjectFile, read_project
from wnstudio.project.checks import find_problems
from wnstudio.project.problems import InputError, Problem

NO_DESIGN, BAD_INPUT, INTERRUPTED = 1, 2, 130


def _positive_seconds(seconds: float | None) -> float | None:
    if seconds is not None and not 0 < seconds < math.inf:
        raise typer.BadParameter("must be a number of seconds above 0")
    return seconds


ProjectPath = Annotated[Path, typer.Argument(metavar="FILE", help="A project (.wns). It is left unchanged.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        metavar="S",
        callback=_positive_seconds,
        help="Seconds by the clock; in a sweep, for each point. Default: until the search stalls.",
    ),
]
Tries = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="A budget of tries. The same seed then gives the same design."),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Another seed searches in another order.")]
WorkerCount = Annotated[
    int | None,
    typer.Option(min=1, max=256, metavar="N", help="Worker processes. Default: one a core, up to 8."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster, a trusted one.")
]


def show(answer: str) -> None:
    _print(answer, sys.stdout)


def tell(message: str) -> None:
    _print(message, sys.stderr)


def _print(text: str, stream: TextIO) -> None:
    """A reader that has left, as `head` does, must not cost a solve its output files."""
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the latter for a closed pipe
            raise
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())  # or the flush at exit would fail too


def refusal(path: Path, cause: str) -> InputError:
    return InputError([Problem("", "", cause)], str(path))


def read_finished(path: Path) -> ProjectFile:
    saved = read_project(path)
    if problems := find_problems(saved.project):
        raise InputError(problems, str(path))
    return saved


def require_writable(source: Path, *outputs: Path | None) -> None:
    """Before the work, so that a typing slip does not cost a long solve."""
    taken = {os.path.realpath(source): "it is the input file"}
    for path in filter(None, outputs):
        with writing(path):
            causes = (
                (os.path.realpath(path) in taken, taken.get(os.path.realpath(path))),
                (path.is_dir(), "it is a folder"),
                (not path.parent.is_dir(), f"there is no folder {path.parent}"),
                (not os.access(path if path.exists() else path.parent, os.W_OK), "there is no permission"),
            )
        if cause := next((cause for applies, cause in causes if applies), None):
            raise refusal(path, f"cannot be written: {cause}")
        taken[os.path.realpath(path)] = "it is given for two outputs"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise refusal(path, f"cannot be written: {error.strerror or error}") from None


@contextmanager
def stop_on_interrupt() -> Iterator[tuple[Event, Event]]:
    """The first Ctrl+C sets the first event, to stop the search; the next sets the second, to abort."""
    stop, abort = Event(), Event()
    previous = signal.signal(signal.SIGINT, lambda *_: (abort if stop.is_set() else stop).set())
    try:
        yield stop, abort
    finally:
        signal.signal(signal.SIGINT, previous)

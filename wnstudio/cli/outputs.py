"""Writes what a long run has found, so that one file that fails costs neither the others nor the run."""

import tempfile
from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path

from wnstudio.atomic import FileInUse
from wnstudio.cli.common import tell

Writer = Callable[[Path], None]


def write_outputs(writers: Mapping[Path, Writer]) -> bool:
    """Whether all were written under the names given. The user is told of each that was not."""
    failures = 0
    for path, write in writers.items():
        try:
            write(path)
        except OSError as error:
            failures += 1
            tell(f"{path}: cannot be written: {_cause(error)}")
            if isinstance(error, FileInUse):
                names = (path.with_stem(f"{path.stem} ({number})") for number in count(2))
                _write_instead(next(name for name in names if not name.exists()), write, "It is written as")
    return not failures


def keep_aside(name: str, write: Writer) -> None:
    """In the folder for temporary files, which is seldom on the disk or the share that has failed."""
    try:
        folder = Path(tempfile.mkdtemp(prefix="wnstudio-"))
    except OSError as error:
        tell(f"The result cannot be kept either: {_cause(error)}")
    else:
        _write_instead(folder / name, write, "The project and its result are kept as")


def _write_instead(path: Path, write: Writer, saying: str) -> None:
    try:
        write(path)
    except OSError as error:
        tell(f"{path}: cannot be written either: {_cause(error)}")
    else:
        tell(f"{saying} {path}")


def _cause(error: OSError) -> str:
    return error.strerror or str(error)

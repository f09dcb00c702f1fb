"""The `wnstudio` command. It imports nothing heavy before it knows what is wanted."""

import gc
import io
import os
import sys
from pathlib import Path

_COMMANDS = ("solve", "check", "convert", "sweep", "open")


def _wants_window(arguments: list[str]) -> bool:
    """A misspelt command should get a hint, not a window."""
    if len(arguments) != 1:
        return not arguments
    word = arguments[0]
    return word not in _COMMANDS and not word.startswith("-") and ("." in word or Path(word).is_file())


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
    from wnstudio.cli.commands import run_command

    gc.freeze()
    gc.enable()
    run_command(arguments)

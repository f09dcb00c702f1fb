"""The `wnstudio` command."""

import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from wnstudio.cli.check import check
from wnstudio.cli.common import BAD_INPUT, NO_DESIGN, tell
from wnstudio.cli.convert import convert
from wnstudio.cli.solve import solve
from wnstudio.cli.sweep import sweep
from wnstudio.project.problems import InputError
from wnstudio.solve.workers import SolverFailure
from wnstudio.version import __version__

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"wnstudio {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Design water reuse and heat recovery networks. With no command, `wnstudio [FILE]` opens the window."""


@app.command("open")
def open_window(file: Annotated[Path | None, typer.Argument(help="A project (.wns).")] = None) -> None:
    """Open the window. The word `open` may be left out."""
    from wnstudio.gui.app import run

    raise typer.Exit(run(file))


_COMMANDS: dict[str, Callable[..., None]] = {
    "solve": solve,
    "check": check,
    "convert": convert,
    "sweep": sweep,
}
for _name, _command in _COMMANDS.items():
    app.command(_name)(_command)


def _names_a_file(word: str) -> bool:
    """A misspelt command should get a hint, not a window."""
    return (
        word not in (*_COMMANDS, "open")
        and not word.startswith("-")
        and ("." in word or Path(word).is_file())
    )


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:]
    try:
        app(["open", *arguments] if not arguments or _names_a_file(arguments[0]) else arguments, "wnstudio")
    except InputError as error:
        tell(str(error))
        sys.exit(BAD_INPUT)
    except SolverFailure as error:
        tell(str(error))
        sys.exit(NO_DESIGN)

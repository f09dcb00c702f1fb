"""The commands, and their exit codes."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from wnstudio.cli.check import check
from wnstudio.cli.common import BAD_INPUT, NO_DESIGN, tell
from wnstudio.cli.convert import convert
from wnstudio.cli.solve import solve
from wnstudio.cli.sweep import sweep
from wnstudio.cli.window import open_window
from wnstudio.project.problems import InputError
from wnstudio.solver.runtime.workers import SolverFailure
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
def _open(file: Annotated[Path | None, typer.Argument(help="A project (.wns).")] = None) -> None:
    """Open the window. The word `open` may be left out."""
    raise typer.Exit(open_window(file))


app.command()(solve)
app.command()(check)
app.command()(convert)
app.command()(sweep)


def run_command(arguments: list[str], pool: object = None) -> None:
    """`pool` holds workers that were started for these arguments."""
    try:
        app(arguments, "wnstudio", obj=pool)
    except InputError as error:
        tell(str(error))
        sys.exit(BAD_INPUT)
    except SolverFailure as error:
        tell(str(error))
        sys.exit(NO_DESIGN)

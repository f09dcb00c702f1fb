"""`wnstudio convert`."""

from pathlib import Path
from typing import Annotated

import typer

from wnstudio.cli import common
from wnstudio.files.project_file import read_project, write_project
from wnstudio.project.checks import find_problems
from wnstudio.project.site import Site

_CHOICES = ".wns to and from .xlsx; .csv, .xls or .ods to .wns; .wns to .nl or .gms"


def convert(
    source: Annotated[Path, typer.Argument(metavar="IN")],
    target: Annotated[Path, typer.Argument(metavar="OUT")],
) -> None:
    """Convert by extension: .wns to and from .xlsx; .csv, .xls or .ods to .wns; .wns to .nl or .gms."""
    from wnstudio.files import spreadsheets

    kinds = source.suffix.lower(), target.suffix.lower()
    common.require_writable(source, target)
    with common.writing(target):
        if kinds[0] in spreadsheets.SUFFIXES and kinds[1] == ".wns":
            imported = spreadsheets.read_spreadsheet(source)
            for notice in (*imported.notices, *find_problems(imported.project)):
                common.tell(f"{source}: {notice}")
            write_project(target, imported.project)
        elif kinds == (".wns", ".xlsx"):
            spreadsheets.write_project_workbook(target, read_project(source).project)
        elif kinds in ((".wns", ".nl"), (".wns", ".gms")):
            _write_minlp(source, target)
        else:
            raise common.refusal(source, f"cannot be converted to {target.name}; these can: {_CHOICES}")
    common.show(f"Wrote {target}")


def _write_minlp(source: Path, target: Path) -> None:
    from wnstudio.solver.export.minlp_files import write_minlp

    saved = common.read_finished(source)
    current = saved.result if saved.result and saved.result.is_current_for(saved.project) else None
    if saved.starts and not current:
        common.tell(f"{source}: the saved design does not hold for these data, so the model has no start")
    write_minlp(target, Site.of(saved.project), current.best if current else None)

"""Entering a block of texts into a sheet: all of it, or none of it and every fault."""

from collections.abc import Iterable, Sequence

from wnstudio.gui.state.document import worded_refusals
from wnstudio.gui.tables.sheets import Grid, Sheet
from wnstudio.gui.widgets.dialogs import listed
from wnstudio.project.edits import EditRefused
from wnstudio.project.project import Project

Entry = tuple[int, int, str]
"""Row, column and text."""
_FAULTS_SHOWN = 6
_NOTHING = ("", "-", "–", "—")


def one_line(header: str) -> str:
    return header.replace("\n", " ")


def _matched(texts: Sequence[str], headers: Sequence[str]) -> list[int] | None:
    known = {one_line(header): index for index, header in enumerate(headers)}
    found = [known[text.strip()] for text in texts if text.strip() in known]
    return found if found and len(found) == len(texts) else None


def entries_of(grid: Grid, block: Sequence[Sequence[str]], top: int, left: int) -> list[Entry]:
    """A block that brings this table's own headers goes by them; any other goes in at `top` and `left`."""
    width = max(map(len, block))
    rows: Sequence[int] = range(top, top + len(block))
    columns: Sequence[int] = range(left, left + width)
    head, body = block[0], block[1:]
    if grid.has_row_headers:
        named = _matched([row[0] for row in body], grid.rows), _matched(head[1:], grid.columns)
        if named[0] and named[1]:
            rows, columns, block = named[0], named[1], [row[1:] for row in body]
    elif body and (named_columns := _matched(head, grid.columns)):
        columns, block = named_columns, body
    if any(len(row) > len(columns) for row in block):
        raise EditRefused("Nothing was entered: the block has more columns than headers.")
    entries = [(rows[r], columns[c], text) for r, row in enumerate(block) for c, text in enumerate(row)]
    if grid.is_symmetric and len(entries) > 1:
        # One triangle is enough: the blanks of the other must not undo it.
        return [entry for entry in entries if entry[2].strip() not in _NOTHING]
    return entries


def entered(project: Project, sheet: Sheet, entries: Iterable[Entry]) -> Project:
    """Rows past the last are added. Raises EditRefused."""
    entries = sorted(entries)
    faults: list[str] = []
    existing = len(sheet(project).rows)
    added: dict[int, int | None] = {}
    mirrored: dict[frozenset[int], object] = {}
    for row, column, text in entries:
        grid = sheet(project)
        if not text.strip() and (row >= existing or column >= len(grid.columns)):
            continue
        try:
            if column >= len(grid.columns):
                raise EditRefused("It lies past the last column.")
            if row >= existing and row not in added:
                added[row] = None
                project = _with_row(grid, text if column == 0 else "")
                added[row], grid = len(grid.rows), sheet(project)
            line = added.get(row, row)
            if line is not None and not isinstance(field := grid.cell(line, column), str):
                project = field.typed(project, text)
                value = field.read(project) if grid.is_symmetric else None
                if grid.is_symmetric and mirrored.setdefault(frozenset((row, column)), value) != value:
                    raise EditRefused("The block gives another value for the opposite direction.")
        except EditRefused as refusal:
            faults.append(f"{_address(grid, added.get(row) or row, column)}: {refusal}")
    if faults:
        raise EditRefused(
            ("Nothing was entered.\n" if len(entries) > 1 else "") + listed(faults, _FAULTS_SHOWN)
        )
    return project


def _with_row(grid: Grid, name: str) -> Project:
    if grid.add_row is None:
        raise EditRefused("It lies past the last row.")
    with worded_refusals():
        return grid.add_row(name.strip())


def _address(grid: Grid, row: int, column: int) -> str:
    across = one_line(grid.columns[column]) if column < len(grid.columns) else f"column {column + 1}"
    return f"{grid.rows[row] if row < len(grid.rows) else f'Row {row + 1}'}, {across}"

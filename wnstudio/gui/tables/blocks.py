"""Entering a block of texts into a sheet: all of it, or none of it and every fault."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import count, islice

from wnstudio.gui.state.document import worded_refusals
from wnstudio.gui.tables.sheets import Grid, Sheet
from wnstudio.gui.widgets.dialogs import listed
from wnstudio.project.edits import EditRefused
from wnstudio.project.project import Project

Entry = tuple[int, int, str]
"""Row, column and text."""
_FAULTS_SHOWN = 6
_NOTHING = ("", "-", "–", "—")
# A table may have been copied from an earlier release, with "Highest flow t/h" and "Price per t".
_REWORDINGS = (
    (r"^(highest|most) ", "maximum "),
    (r"^least ", "minimum "),
    (r" per t$| ?\$/t$", "/t"),
    (r" \$(?= at )| \(δtmin\)", ""),
)


def one_line(header: str) -> str:
    return header.replace("\n", " ")


def _key(text: str) -> str:
    return " ".join(text.casefold().split())


def _header_key(text: str) -> str:
    key = _key(text)
    for pattern, replacement in _REWORDINGS:
        key = re.sub(pattern, replacement, key)
    return key


def _positions(
    texts: Sequence[str], known: Sequence[str], key: Callable[[str], str] = _header_key
) -> list[int | None]:
    """As spelt, or else apart from letter case and spaces where that leaves no doubt."""
    exact = {one_line(name): index for index, name in enumerate(known)}
    counts = Counter(map(key, known))
    alike = {key(name): index for index, name in enumerate(known) if counts[key(name)] == 1}
    return [exact.get(text, exact.get(text.strip(), alike.get(key(text)))) for text in texts]


def _all_known(texts: Sequence[str], positions: Sequence[int | None]) -> list[int]:
    if unknown := [f"“{text}”" for text, found in zip(texts, positions, strict=True) if found is None]:
        raise EditRefused(f"Nothing was entered: this table has no {_few(unknown)}.")
    return _each_once(texts, [position for position in positions if position is not None])


def _each_once(texts: Sequence[str], positions: list[int]) -> list[int]:
    counts = Counter(positions)
    for text, position in zip(texts, positions, strict=True):
        if counts[position] > 1:
            raise EditRefused(f"Nothing was entered: the block has “{text}” twice.")
    return positions


def _are_headers(texts: Sequence[str], positions: Sequence[int | None]) -> bool:
    """Most are known. Figures are headers only if all are known, as elements may be named 1, 2, 3."""
    words = [at for text, at in zip(texts, positions, strict=True) if any(map(str.isalpha, text))]
    return bool(positions) and (None not in positions or 2 * words.count(None) < len(words))


def _in_sight(start: int, length: int, hidden: Collection[int]) -> list[int]:
    return list(islice((index for index in count(start) if index not in hidden), length))


def entries_of(
    grid: Grid, block: Sequence[Sequence[str]], top: int, left: int, shows_more: bool = False
) -> list[Entry]:
    """A block goes by the headers and the names that it brings, or else into the cells that are in sight."""
    rows = _in_sight(top, len(block), () if shows_more else grid.spare_rows)
    columns = _in_sight(left, max(map(len, block)), () if shows_more else grid.spare_columns)
    head, body = block[0][grid.has_row_headers :], block[1:]
    across = _positions(head, grid.columns)
    if grid.has_row_headers:
        names = [row[0] for row in body]
        down = _positions(names, grid.rows)
        has_corner = not any(map(str.isdigit, block[0][0]))
        if has_corner and _are_headers(head, across) and _are_headers(names, down):
            rows, columns = _all_known(names, down), _all_known(head, across)
            block = [row[1:] for row in body]
    elif body and _are_headers(head, across):
        columns, block = _all_known(head, across), body
    if any(len(row) > len(columns) for row in block):
        raise EditRefused("Nothing was entered: the block has more columns than headers.")
    if grid.add_row and 0 in columns:
        block = [row for row in block if any(map(str.strip, row))]
        rows = _rows_by_name(grid, block, columns.index(0), top)
    entries = [(rows[r], columns[c], text) for r, row in enumerate(block) for c, text in enumerate(row)]
    if grid.is_symmetric and len(entries) > 1:
        # One triangle is enough: the blanks of the other must not undo it.
        return [entry for entry in entries if entry[2].strip() not in _NOTHING]
    return entries


def _rows_by_name(grid: Grid, block: Sequence[Sequence[str]], name_column: int, top: int) -> list[int]:
    """A new name gets a new row: to rename one would hand its bans and distances to another unit."""
    names = [row[name_column] if name_column < len(row) else "" for row in block]
    found = _positions(names, grid.rows, _key)
    if all(len(row) == 1 for row in block) and set(found) <= {None}:
        return list(range(top, top + len(block)))  # new names and nothing else, as if they were typed
    if top < len(grid.rows) and not all(map(str.strip, names)):
        raise EditRefused("Nothing was entered: rows are matched by name, and one has no name.")
    fresh = count(len(grid.rows))
    return _each_once(names, [next(fresh) if row is None else row for row in found])


def additions(before: Grid, after: Grid, entries: Iterable[Entry], top: int) -> str:
    """A sentence if rows were pasted over others and added below them. One may have been meant as renamed."""
    added = after.rows[len(before.rows) :]
    if not added or top >= len(before.rows):
        return ""
    pasted = {row for row, _, _ in entries}
    absent = [name for row, name in enumerate(before.rows) if row not in pasted]
    kept = f" Not in the block, and kept: {_few(absent)}." if absent else ""
    return f"Rows are matched by name. Added: {_few(added)}.{kept}"


def _few(names: Sequence[str]) -> str:
    more = f" and {len(names) - _FAULTS_SHOWN} more" if len(names) > _FAULTS_SHOWN else ""
    return ", ".join(names[:_FAULTS_SHOWN]) + more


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

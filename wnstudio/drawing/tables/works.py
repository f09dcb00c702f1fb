"""The list of works: what is built, enlarged and left idle, with sizes and prices."""

import math
from collections import Counter

from wnstudio.drawing.tables.table import MONEY, Cell, Column, Row, Table, converted_table, counted, key_label
from wnstudio.network.stream_numbers import stream_numbers
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.network.works import Work, list_of_works
from wnstudio.project.project import Project
from wnstudio.project.site import Site
from wnstudio.project.units import MONEY_ONCE

_NOUNS = {"treatment": "treatment unit"}


def _change(work: Work) -> str:
    is_moved = work.status == "kept" and work.reuses not in (None, work.key)
    return "Reconnected" if is_moved else work.status.capitalize()


def works_table(project: Project, verified: VerifiedDesign) -> Table:
    """Dearest first. On an empty field the pipes, which have their own table, take one row."""
    works = list_of_works(Site.of(project), verified)
    is_retrofit = any(work.status != "new" for work in works)
    numbers = stream_numbers(verified.design)
    lengths = {(stream.source, stream.target): stream.length_m for stream in verified.streams}
    is_yearly = verified.investment is None

    def price(work: Work) -> float:
        return work.cost_per_y if work.investment is None else work.investment

    def row(work: Work) -> Row:
        measure, is_used = project.display_units.measure(work.unit), work.status != "idle"
        pipe = work.key if isinstance(work.key, tuple) and is_used else None
        sizes = (work.size, work.installed, work.added * is_retrofit)
        return work.key if is_used else None, (
            _change(work) if is_retrofit else None,
            f"Pipe {numbers[pipe]}" if pipe else work.kind.capitalize(),
            key_label(work.key),
            *(measure.shown(size) if size else None for size in sizes),
            measure.label or None,
            (lengths[pipe] or None) if pipe else None,
            price(work) if is_used else None,
        )

    kept = [work for work in works if _change(work) == "Kept"]
    small = [work for work in works if work.kind in ("pipe", "junction") and not is_retrofit]
    listed = [work for work in works if _change(work) != "Kept" and (is_retrofit or work not in small)]
    priced = [((work.status == "idle", -price(work)), row(work)) for work in listed]
    blanks: tuple[Cell, ...] = (None,) * 4
    if small:
        metres = math.fsum(length or 0.0 for length in lengths.values()) or None
        cost = math.fsum(map(price, small))
        priced.append(((False, -cost), (None, (None, "Piping", _tally(small), *blanks, metres, cost))))
    rows = [each for _, each in sorted(priced, key=lambda each: each[0])]
    if rows:
        label = ("Total", None) if is_retrofit else (None, "Total")
        rows.append((None, (*label, None, *blanks, None, math.fsum(map(price, works)))))
    columns = (
        *map(Column, ("Change", "Kind", "Name")),
        *(Column(title, "", 1) for title in ("Size", "Installed", "To add")),
        Column("Unit"),
        Column("Length", "m", 0),
        Column("Capital", MONEY, 0) if is_yearly else Column("Investment", MONEY_ONCE, 0),
    )
    notes = (
        "Nothing is built, and nothing falls idle." * (not rows),
        "Pipes are taken to be free." * bool(lengths and not project.rules.piping_cost),
        "The price of equipment includes its own short pipes."
        * bool(lengths and project.rules.piping_cost and verified.heat_transfers),
        f"Kept as they stand: {_tally(kept)}." * bool(kept),
        "What is added to a part is priced as a second one." * any(w.status == "enlarged" for w in works),
    )
    note = " ".join(filter(None, notes))
    return converted_table(project, "List of works", columns, rows, note, has_total=bool(rows))


def _tally(works: list[Work]) -> str:
    kinds = Counter(work.kind for work in works).most_common()
    return ", ".join(counted(number, _NOUNS.get(kind, kind)) for kind, number in kinds)

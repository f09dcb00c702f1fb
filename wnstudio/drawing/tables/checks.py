"""Tables with which a reader checks a design: balances, limits, and how it was found."""

import math
from collections.abc import Sequence
from dataclasses import replace

from wnstudio.drawing.tables.heat import branch_table, exchanger_table, heat_stream_table
from wnstudio.drawing.tables.overview import standing
from wnstudio.drawing.tables.pipes import stream_table
from wnstudio.drawing.tables.table import (
    MONEY,
    Cell,
    Column,
    Key,
    Row,
    Table,
    converted_table,
    decimals_for,
    format_number,
    key_label,
    without_column,
)
from wnstudio.network.balances import balances_at, largest_imbalances
from wnstudio.network.margins import Margin, margins_of
from wnstudio.network.result import Result
from wnstudio.network.stream_numbers import stream_numbers
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.digest import inputs_digest
from wnstudio.project.project import Project
from wnstudio.project.site import REJECT, Site
from wnstudio.project.units import MONEY_ONCE
from wnstudio.version import __version__

_NEAREST_SLACK_LIMITS = 5


def details(project: Project, verified: VerifiedDesign, key: Key) -> list[Table]:
    """The balance around a unit, a piece of equipment or a pipe, and the limits that bind there."""
    site = Site.of(project)
    sides = {item.name: [item.hot, item.cold] for item in verified.design.exchangers}
    owners = {node: name for name, nodes in sides.items() for node in nodes}
    owners |= {name: outlet.unit for name, outlet in site.outlets.items()}
    if isinstance(key, tuple):
        makers = (stream_table, branch_table)
        places: set[Key] = {key, *(owners.get(end, end) for end in key)}
    else:
        key = owners.get(key or "", key)
        makers, places = (exchanger_table, heat_stream_table), {key}
    tables = [table for make in makers for table in _as_list(make(project, verified), key)]
    ends = [key[1]] * bool(tables) if isinstance(key, tuple) else sides.get(key or "", [key or ""])
    nodes = [node for node in ends if node in verified.states or node in verified.stream_states]
    if not nodes:
        return tables
    for node in nodes:
        pipes = (
            _pipes_at(project, verified, node)
            if node in verified.states
            else _branches_at(project, verified, node)
        )
        tables += [pipes, _balance_table(project, site, verified, node)]
    binding = [limit for limit in margins_of(site, verified) if limit.place in places and limit.binds]
    limits = _limit_rows(project, "Limits that bind", binding, "" if binding else "No limit binds here.")
    # The panel is narrow, and for a limit that binds the design's value and the margin say nothing more.
    return [*tables, without_column(limits, "Design", "Margin")]


def _as_list(table: Table, key: Key) -> list[Table]:
    """The row with this key, if there is one, turned on its side to suit a narrow panel."""
    if key not in table.keys:
        return []
    number = table.keys.index(key)
    row = table.rows[number]
    filled = [(column, cell) for column, cell in zip(table.columns, row, strict=True) if cell is not None]
    rows = tuple((column.title, cell, column.unit) for column, cell in filled)
    turned = Table(
        key_label(key), (Column("Figure"), Column("Value"), Column("Unit")), rows, (key,) * len(rows)
    )
    return [
        replace(
            turned,
            row_decimals=tuple(table.decimals(number, n) for n, cell in enumerate(row) if cell is not None),
        )
    ]


def _branches_at(project: Project, verified: VerifiedDesign, node: str) -> Table:
    numbers = stream_numbers(verified.design)
    ends = [(f"from {branch.source}", branch) for branch in verified.branches if branch.target == node]
    ends += [(f"to {branch.target}", branch) for branch in verified.branches if branch.source == node]
    rows: list[Row] = [
        ((b.source, b.target), (f"{numbers[b.source, b.target]} {label}", 100 * b.share, b.temperature_c))
        for label, b in ends
    ]
    columns = (Column("Branch"), Column("Share", "%", 1), Column("Temperature", "°C", 1))
    return converted_table(project, f"Branches at {node}", columns, rows)


def _pipes_at(project: Project, verified: VerifiedDesign, node: str) -> Table:
    numbers = stream_numbers(verified.design)
    ends = [(f"from {stream.source}", stream) for stream in verified.streams if stream.target == node]
    for outlet, words in ((node, "to"), (node + REJECT, "reject to")):
        ends += [
            (f"{words} {stream.target}", stream) for stream in verified.streams if stream.source == outlet
        ]
    rows: list[Row] = [
        (
            (s.source, s.target),
            (
                f"{numbers[s.source, s.target]} {label}",
                s.flow_t_h,
                s.temperature_c,
                *map(s.concentration_ppm.get, project.contaminants),
            ),
        )
        for label, s in ends
    ]
    columns = [Column("Pipe"), Column("Flow", "t/h"), Column("Temperature", "°C", 1)]
    columns += [Column(name, "ppm") for name in project.contaminants]
    return converted_table(project, f"Pipes at {node}", columns, rows)


def _balance_table(project: Project, site: Site, verified: VerifiedDesign, node: str) -> Table:
    rows: list[tuple[Cell, ...]] = []
    decimals = []
    for balance in balances_at(site, verified, node):
        measure = project.display_units.measure(balance.unit)
        figures = [measure.shown(value) for value in (balance.entering, balance.gained, balance.leaving)]
        rows.append((balance.quantity, *figures, measure.label))
        decimals.append(decimals_for(max(map(abs, figures))))
    columns = tuple(map(Column, ("Quantity", "In", "Added here", "Out", "Unit")))
    note = f"Heat is counted from {'0 °C' if node in verified.states else 'the colder end of the stream'}."
    return Table(
        f"Balance around {node}", columns, tuple(rows), (node,) * len(rows), note, False, tuple(decimals)
    )


def _limit_rows(project: Project, title: str, limits: Sequence[Margin], note: str) -> Table:
    rows, decimals = [], []
    for limit in limits:
        measure = project.display_units.measure(limit.unit)
        value, bound = measure.shown(limit.value), measure.shown(limit.limit)
        decimals.append(max(2, decimals_for(bound, 3)) if limit.unit not in ("", MONEY_ONCE) else 0)
        room = "binds" if limit.binds else f"{format_number(abs(bound - value), decimals[-1])} to spare"
        rows.append((key_label(limit.place), limit.what, value, limit.sense, bound, measure.label, room))
    columns = tuple(map(Column, ("Where", "What", "Design", "Must be", "Limit", "Unit", "Margin")))
    keys = tuple(limit.place for limit in limits)
    return Table(title, columns, tuple(rows), keys, note, row_decimals=tuple(decimals))


def limit_table(project: Project, verified: VerifiedDesign) -> Table:
    limits = margins_of(Site.of(project), verified)
    shown = limits[: sum(limit.binds for limit in limits) + _NEAREST_SLACK_LIMITS]
    note = "The limits that bind, and the nearest of the others. Easing one that binds may lower the cost."
    return _limit_rows(project, "Tightest limits", shown, note)


def limit_price_table(result: Result, verified: VerifiedDesign) -> Table:
    """It has rows only for the cheapest design, and only if the solve got to pricing its limits."""
    units, rows = result.project.display_units, []
    for price in (result.limit_prices or ()) if verified is result.best else ():
        limit = price.limit
        measure, step = units.measure(limit.unit), units.measure("K" if limit.unit == "°C" else limit.unit)
        if price.saving_per_y > 0:
            what = limit.title[0].upper() + limit.title[1:]
            eased = step.size
            if limit.unit == "ppm" and 0 < price.step < 0.01:
                # A whole ppm would be far beyond a trace limit, and its saving absurd.
                eased = 10.0 ** math.floor(math.log10(price.step * 10.001))
                what += f", for each {format_number(eased)} ppm"
            elif limit.unit == MONEY_ONCE:
                eased = 1000.0
                what += f", for each {units.money(eased)}"
            figures = (measure.shown(limit.value), measure.label, price.saving_per_y * eased)
            rows.append((limit.element or None, (key_label(limit.element), what, *figures)))
    columns = (
        *map(Column, ("Where", "What", "Limit", "Unit")),
        Column("Saving", units.measure(MONEY).label, 0),
    )
    if verified is not result.best:
        note = "Limits are priced for the cheapest design only."
    elif result.limit_prices is None:
        note = "Limits are priced at the end of a solve. Let one run to its end to see them."
    elif not rows:
        note = "Easing a limit a little saves nothing with this equipment."
    else:
        note = (
            "For each ppm, degree, or unit of flow, load or duty that a limit is eased, with the same "
            "equipment. A limit with another step names it."
        )
    return Table(
        "What the limits cost", columns, tuple(row for _, row in rows), tuple(key for key, _ in rows), note
    )


def imbalance_table(project: Project, verified: VerifiedDesign) -> Table:
    rows = []
    for balance in largest_imbalances(Site.of(project), verified):
        measure = project.display_units.measure(balance.unit)
        # Below this, only the rounding of the arithmetic is left.
        is_real = abs(balance.imbalance) > 1e-11 * max(abs(balance.entering), abs(balance.leaving))
        size = float(f"{abs(measure.shown(balance.imbalance)):.2g}") if is_real else 0.0
        rows.append((balance.quantity, size, measure.label, balance.node if size else None))
    columns = tuple(map(Column, ("Quantity", "Largest imbalance", "Unit", "At")))
    note = (
        "Every temperature, concentration, area and cost was recomputed from the flows and duties alone, "
        "independently of the optimiser, and checked against every limit and rule."
    )
    return Table("Balances", columns, tuple(rows), tuple(row[3] for row in rows), note)


def run_table(result: Result, verified: VerifiedDesign) -> Table:
    units = result.project.display_units
    rows: tuple[tuple[Cell, ...], ...] = (
        ("Program", f"wnstudio {__version__}"),
        ("Standing", standing(result, verified)),
        ("Proven lower bound", units.money(result.lower_bound, MONEY) if result.lower_bound else "None"),
        ("Seed", str(result.seed)),
        ("Solve time", f"{result.seconds:,.1f} s"),
        *([("Last improvement", f"after {result.history[-1][0]:,.1f} s")] if result.history else []),
        ("Networks tried", f"{result.tries:,}"),
        ("Fingerprint of the inputs", inputs_digest(result.project)[:23]),
    )
    return Table("Solve", (Column("Item"), Column("Value")), rows, (None,) * len(rows))

"""Tables that sum a result up."""

import math
from collections.abc import Iterator
from dataclasses import asdict

from wnstudio.drawing.tables.table import (
    MONEY,
    Cell,
    Column,
    Row,
    Table,
    converted_table,
    decimals_for,
    shown_cell,
)
from wnstudio.network.costs import COST_LABELS, gap_to_bound
from wnstudio.network.result import Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project

TOTAL_COST = "Total annual cost"
BASELINE = (
    "The baseline is the same site under the same rules, but process units and demands get freshwater only, "
    "and heaters and coolers are the only exchangers."
)


def headline_figures(verified: VerifiedDesign) -> dict[str, tuple[float, str]]:
    """By label: the stored value and its unit."""
    return {
        TOTAL_COST: (verified.total_annual_cost, MONEY),
        "Freshwater": (verified.freshwater_t_h, "t/h"),
        "Hot utility": (verified.hot_utility_kw, "kW"),
        "Cold utility": (verified.cold_utility_kw, "kW"),
    }


def standing(result: Result, verified: VerifiedDesign) -> str:
    """How good the design is known to be, in a few words."""
    if result.best and verified.total_annual_cost > result.best.total_annual_cost:
        return "Alternative to the " + ("proven optimum" if result.proven_optimal else "best found")
    return "Proven optimal" if result.proven_optimal else "Best found"


def gap_of(result: Result, verified: VerifiedDesign) -> float | None:
    bound = result.lower_bound
    return None if bound is None else gap_to_bound(verified.total_annual_cost, bound)


def _decimals(stored_unit: str, *cells: Cell) -> int:
    largest = max((abs(cell) for cell in cells if isinstance(cell, int | float)), default=0.0)
    return {MONEY: 0, "": 0, "%": 1}.get(stored_unit, decimals_for(largest))


def _summary_figures(result: Result, verified: VerifiedDesign) -> Iterator[tuple[str, Cell, str]]:
    design, discharge = verified.design, result.project.discharge
    effluent = verified.states.get(discharge.name) if discharge else None
    yield from ((label, *figure) for label, figure in headline_figures(verified).items())
    yield "Heat recovered", verified.recovered_kw, "kW"
    yield "Discharge", effluent.flow_t_h if effluent else 0.0, "t/h"
    yield "Exchangers", len(design.exchangers), ""
    yield "Heaters and coolers", len(design.heaters) + len(design.coolers), ""
    yield "Heat transfer area", math.fsum(transfer.area_m2 for transfer in verified.heat_transfers), "m²"
    yield "Pipes", len(design.pipes), ""
    if all(stream.length_m is not None for stream in verified.streams):
        yield "Pipe length", math.fsum(stream.length_m or 0.0 for stream in verified.streams), "m"
    yield "Standing", standing(result, verified), ""
    if (gap := gap_of(result, verified)) is not None:
        yield "Proven lower bound", result.lower_bound, MONEY
        yield "Gap to the bound", 100 * gap, "%"


def summary_table(result: Result, verified: VerifiedDesign) -> Table:
    rows, decimals = [], []
    for label, stored, unit in _summary_figures(result, verified):
        measure = result.project.display_units.measure(unit)
        rows.append((label, shown_cell(measure, stored), measure.label))
        decimals.append(_decimals(unit, rows[-1][1]))
    columns = (Column("Figure"), Column("Value"), Column("Unit"))
    return Table("Summary", columns, tuple(rows), (None,) * len(rows), row_decimals=tuple(decimals))


def cost_table(project: Project, verified: VerifiedDesign) -> Table:
    total = verified.total_annual_cost
    items = [(COST_LABELS[key], cost) for key, cost in asdict(verified.costs).items() if cost]
    rows: list[Row] = [
        (None, (label, cost, 100 * cost / total if total else None))
        for label, cost in [*items, (TOTAL_COST, total)]
    ]
    at_equipment = verified.costs.piping - math.fsum(stream.cost_per_y for stream in verified.streams)
    money = project.display_units.money(at_equipment, MONEY)
    note = f"Piping includes {money} for the pipe at equipment." if at_equipment >= 0.5 else ""
    columns = (Column("Item"), Column("Cost", MONEY, 0), Column("Share", "%", 1))
    return converted_table(project, "Costs", columns, rows, note, has_total=True)


def missing_baseline(result: Result) -> str:
    """Why no savings can be stated; empty if they can."""
    if result.baseline is None:
        return "No savings are stated: the solve ended before the baseline was solved."
    if result.baseline.design:
        return ""
    if result.baseline.status == "infeasible":
        return "No savings are stated: the baseline is infeasible, so the site cannot run in that way."
    return "No savings are stated: no baseline design was found, though none is proven impossible."


def savings_table(result: Result, verified: VerifiedDesign) -> Table:
    """Without a baseline design it has no rows, and its note says why."""
    columns = (
        *map(Column, ("Figure", "Unit", "Baseline", "This design", "Saving")),
        Column("Saving", "%", 1),
    )
    baseline = result.baseline
    if baseline is None or baseline.design is None:
        reasons = baseline.reasons if baseline else ()
        return Table("Savings", columns, (), (), " ".join((missing_baseline(result), *reasons, BASELINE)))
    rows, decimals = [], []
    for label, (value, unit) in headline_figures(verified).items():
        measure = result.project.display_units.measure(unit)
        before, after = measure.shown(headline_figures(baseline.design)[label][0]), measure.shown(value)
        share = 100 * (1 - after / before) if before else None
        rows.append((label, measure.label, before, after, before - after, share))
        decimals.append(_decimals(unit, before, after))
    note = f"{BASELINE} It is the best such network found, and is verified like the design."
    return Table("Savings", columns, tuple(rows), (None,) * len(rows), note, row_decimals=tuple(decimals))


def alternatives_table(result: Result, verified: VerifiedDesign) -> Table:
    """One row for each of the result's designs, in their order."""
    cheapest = min(design.total_annual_cost for design in (*result.designs, verified))
    rows: list[Row] = []
    for number, design in enumerate(result.designs, 1):
        cost, *running = (value for value, _ in headline_figures(design).values())
        extra = 100 * (cost / cheapest - 1) if cheapest else None
        counts = (len(design.heat_transfers), len(design.streams))
        rows.append(
            (None, (number, cost, extra, *running, *counts, "this design" if design is verified else None))
        )
    columns = (
        Column("Design", "", 0),
        Column(TOTAL_COST, MONEY, 0),
        Column("Above the cheapest", "%", 2),
        Column("Freshwater", "t/h"),
        Column("Hot utility", "kW"),
        Column("Cold utility", "kW"),
        Column("Exchangers", "", 0),
        Column("Pipes", "", 0),
        Column("Remark"),
    )
    note = "Each is verified. Heaters and coolers count as exchangers."
    return converted_table(result.project, "Alternatives", columns, rows, note)

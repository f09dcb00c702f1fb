"""Tables that sum a result up."""

import math
from collections.abc import Iterator
from dataclasses import asdict, replace

from wnstudio.drawing.tables.comparison import INVESTMENT, RUNNING_COST, TOTAL_COST, consumption, uses_water
from wnstudio.drawing.tables.table import (
    MONEY,
    Cell,
    Column,
    Row,
    Table,
    converted_table,
    estimate,
    figure_decimals,
    shown_cell,
    without_column,
)
from wnstudio.network import tolerances
from wnstudio.network.costs import COST_LABELS, gap_to_bound
from wnstudio.network.result import Progress, Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project
from wnstudio.project.units import MONEY_ONCE


def standing(result: Result, verified: VerifiedDesign) -> str:
    """How good the design is known to be, in a few words."""
    if result.best and verified.total_annual_cost > result.best.total_annual_cost:
        return "Alternative to the " + ("proven optimum" if result.proven_optimal else "best found")
    return "Proven optimal" if result.proven_optimal else "Best found"


def gap_of(result: Result, verified: VerifiedDesign) -> float | None:
    bound = result.lower_bound
    return None if bound is None else gap_to_bound(verified.total_annual_cost, bound)


def gap_meaning(result: Result, verified: VerifiedDesign) -> str:
    """What is known of cheaper designs, in plain words."""
    gap, units = gap_of(result, verified), result.project.display_units
    if not result.lower_bound or gap is None:
        return "No lower bound was proven, so a cheaper design may exist."
    if gap <= tolerances.COST:
        return f"No design that the rules allow is cheaper by more than {tolerances.COST:.2%}."
    left = estimate(units, verified.total_annual_cost - result.lower_bound, MONEY)
    return (
        f"Gap {gap:.1%}: it is proven that no design can save more than a further {left}. "
        "That is a ceiling, and no sign that a cheaper design exists."
    )


def _duration(seconds: float) -> str:
    return f"{seconds:.{int(seconds < 10)}f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


def last_improvement(timed: Result | Progress, *, is_running: bool = False) -> str:
    if (quiet_s := timed.seconds_since_improvement) is None or not timed.history:
        return ""
    if is_running:
        return f"The search last improved {_duration(quiet_s)} ago."
    seconds = timed.history[-1][0] + quiet_s
    advice = " Searching longer may pay." * (quiet_s < seconds / 4)
    took, quiet = _duration(seconds), _duration(quiet_s)
    return f"The search took {took}, and last improved {quiet} before its end.{advice}"


def payback_text(result: Result, verified: VerifiedDesign) -> str:
    """Empty where there is nothing to compare with, or no investment is known."""
    if result.saving_per_y(verified) is None or verified.investment is None:
        return ""
    if (years := result.payback_y(verified)) is None:
        return "None"
    if years < 0.005:
        return "At once"
    return f"{years:.{2 if years < 0.95 else 1 if years < 19.95 else 0}f} years"


def _summary_figures(result: Result, verified: VerifiedDesign) -> Iterator[tuple[str, Cell, str]]:
    design = verified.design
    yield TOTAL_COST, verified.total_annual_cost, MONEY
    yield RUNNING_COST, verified.running_cost, MONEY
    yield INVESTMENT, verified.investment, MONEY_ONCE
    yield "Yearly saving", result.saving_per_y(verified), MONEY
    yield "Payback", result.payback_y(verified), "y"
    yield from ((label, *figure) for label, figure in consumption(result.project, verified).items())
    yield "Heat recovered", verified.recovered_kw, "kW"
    yield "Exchangers", len(design.exchangers), ""
    yield "Heaters and coolers", len(design.heaters) + len(design.coolers), ""
    yield "Heat transfer area", math.fsum(transfer.area_m2 for transfer in verified.heat_transfers), "m²"
    yield "Pipes", len(design.pipes) or None, ""
    if verified.streams and all(stream.length_m is not None for stream in verified.streams):
        yield "Pipe length", math.fsum(stream.length_m or 0.0 for stream in verified.streams), "m"
    yield "Standing", standing(result, verified), ""
    if (gap := gap_of(result, verified)) is not None:
        yield "Proven lower bound", result.lower_bound, MONEY
        yield "Gap to the bound", 100 * gap, "%"


def summary_table(result: Result, verified: VerifiedDesign) -> Table:
    rows, decimals = [], []
    for label, stored, unit in _summary_figures(result, verified):
        if stored is not None:
            measure = result.project.display_units.measure(unit)
            rows.append((label, shown_cell(measure, stored), measure.label))
            decimals.append(figure_decimals(unit, rows[-1][1]))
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


def alternatives_table(result: Result, verified: VerifiedDesign) -> Table:
    """One row for each of the result's designs, in their order."""
    cheapest = min(design.total_annual_cost for design in (*result.designs, verified))
    has_water = uses_water(result.project)
    rows: list[Row] = []
    for number, design in enumerate(result.designs, 1):
        cost = design.total_annual_cost
        extra = 100 * (cost / cheapest - 1) if cheapest else None
        money = (cost, extra, design.investment, design.running_cost, result.payback_y(design))
        use = (design.freshwater_t_h if has_water else None, design.hot_utility_kw, design.cold_utility_kw)
        counts = (len(design.heat_transfers), len(design.streams) or None)
        remark = "this design" if design is verified else None
        rows.append((None, (number, *money, *use, design.co2_t_per_y, *counts, remark)))
    columns = (
        Column("Design", "", 0),
        Column(TOTAL_COST, MONEY, 0),
        Column("Above the cheapest", "%", 2),
        Column(INVESTMENT, MONEY_ONCE, 0),
        Column(RUNNING_COST, MONEY, 0),
        Column("Payback", "y", 2),
        Column("Freshwater", "t/h"),
        Column("Hot utility", "kW"),
        Column("Cold utility", "kW"),
        Column("CO₂", "t/y"),
        Column("Exchangers", "", 0),
        Column("Pipes", "", 0),
        Column("Remark"),
    )
    note = "Each is verified. Heaters and coolers count as exchangers."
    table = converted_table(result.project, "Alternatives", columns, rows, note)
    if any(design.heat_transfers for design in result.designs):
        return table
    return replace(
        without_column(table, "Hot utility", "Cold utility", "Exchangers"), note="Each is verified."
    )

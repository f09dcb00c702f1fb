"""A result, and today's network, as plain text."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from wnstudio.network.assessment import Assessment
from wnstudio.network.costs import COST_LABELS, Costs
from wnstudio.network.figures import NetworkFigures
from wnstudio.network.result import Result
from wnstudio.network.states import flow_totals
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.numbers import in_a_sentence
from wnstudio.project.project import Project
from wnstudio.project.units import MONEY_ONCE, DisplayUnits

_YEARLY = "per y"


def _row(units: DisplayUnits, label: str, value: float, stored_unit: str, decimals: int = 0) -> str:
    measure = units.measure(stored_unit)
    decimals += 3 * (measure.size > 100)
    return f"{label:<26}{measure.shown(value):>z16,.{decimals}f} {measure.label}".rstrip()


def _cost_rows(units: DisplayUnits, costs: Costs) -> list[str]:
    return [
        _row(units, f"  {COST_LABELS[key]}", cost, _YEARLY) for key, cost in asdict(costs).items() if cost
    ]


def _consumption(units: DisplayUnits, figures: NetworkFigures) -> Iterator[str]:
    if figures.streams:
        yield _row(units, "Freshwater", figures.freshwater_t_h, "t/h", 3)
    for side, label, duty in (
        ("hot", "Hot utility", figures.hot_utility_kw),
        ("cold", "Cold utility", figures.cold_utility_kw),
    ):
        yield _row(units, label, duty, "kW", 1)
        uses = [use for use in figures.utilities if use.side == side]
        for use in uses if any(use.name for use in uses) else ():
            yield _row(units, f"  {use.name or 'Main'}", use.duty_kw, "kW", 1)
    yield _row(units, "Heat recovered", figures.recovered_kw, "kW", 1)
    if figures.co2_t_per_y is not None:
        yield _row(units, "CO2 from utilities", figures.co2_t_per_y, "t/y", 1)


def _return_on_it(result: Result, best: VerifiedDesign) -> Iterator[str]:
    units, against = (
        result.project.display_units,
        "today" if result.is_retrofit else "no reuse or recovery",
    )
    if best.investment is not None:
        yield _row(units, "Investment", best.investment, MONEY_ONCE)
    yield _row(units, "Running cost", best.running_cost, _YEARLY)
    if result.today and result.today.running_cost is not None:
        yield _row(units, "Running cost today", result.today.running_cost, _YEARLY)
    elif result.is_retrofit:
        yield "Today's flows do not balance, so no saving is stated. `wnstudio check` says where."
    if (saving := result.saving_per_y(best)) is not None:
        yield f"{_row(units, 'Saving', saving, _YEARLY)} (against {against})"
    if (payback := result.payback_y(best)) is not None:
        yield _row(units, "Payback", payback, "y", 2)


def result_summary(result: Result) -> str:
    best, units = result.best, result.project.display_units
    lines = [result.project.name] if result.project.name else []
    lines += [f"Notice: {caution}" for caution in result.cautions]
    if best is None:
        verdict = "Infeasible: no design exists." if result.status == "infeasible" else "No design found."
        return "\n".join([*lines, verdict, *(f"  {reason}" for reason in result.reasons)])
    claim = "proven optimal" if result.proven_optimal else "best found"
    lines.append(f"{_row(units, 'Total annual cost', best.total_annual_cost, _YEARLY)} ({claim})")
    lines += _cost_rows(units, best.costs)
    if result.lower_bound is not None:
        lines.append(f"{_row(units, 'Lower bound', result.lower_bound, _YEARLY)} (gap {result.gap:.1%})")
    if result.baseline and result.baseline.design:
        lines.append(
            _row(units, "With no reuse or recovery", result.baseline.design.total_annual_cost, _YEARLY)
        )
    lines += [*_return_on_it(result, best), *_consumption(units, best)]
    design = best.design
    counts = {
        "Exchangers": design.exchangers,
        "Heaters": design.heaters,
        "Coolers": design.coolers,
    } | ({"Pipes": design.pipes} if design.pipes else {})
    return "\n".join(lines + [_row(units, label, len(items), "") for label, items in counts.items()])


def _columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Under a row of headings. Nothing, if that is all."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
    return ["", *lines] if rows[1:] else []


def today_summary(project: Project, today: Assessment) -> str:
    units = project.display_units

    def heading(title: str, stored_unit: str) -> str:
        return f"{title} ({units.measure(stored_unit).label})"

    def cell(value: float, stored_unit: str) -> str:
        shown = units.measure(stored_unit).shown(value)
        return (
            in_a_sentence(shown if stored_unit == "ppm" else round(shown, 6), 5)
            if math.isfinite(shown)
            else "?"
        )

    lines = ["", "Today's network"]
    if today.running_cost is not None:
        lines += [_row(units, "Running cost", today.running_cost, _YEARLY), *_cost_rows(units, today.running)]
    lines += _consumption(units, today)
    inflow, outflow = flow_totals(today.design)
    imbalances = [["Imbalance at", *(heading(title, "t/h") for title in ("In", "Out", "Unaccounted"))]]
    for node, lost in today.imbalances.items():
        entering = inflow[node if node in inflow else node.removesuffix(".reject")]
        imbalances.append([node, *(cell(flow, "t/h") for flow in (entering, outflow[node], lost))])
    lines += _columns(imbalances)
    if not today.is_balanced:
        lines += ["", "The flows do not balance, so the figures are rough, and a solve will state no saving."]
    water = [["Water at", heading("Flow", "t/h"), heading("In", "°C"), heading("Out", "°C")]]
    water[0] += [heading(f"{c} {end}", "ppm") for c in project.contaminants for end in ("in", "out")]
    for node, state in today.states.items():
        ppm = [
            cell(end[c], "ppm") for c in project.contaminants for end in (state.inlet_ppm, state.outlet_ppm)
        ]
        water.append(
            [node, cell(state.flow_t_h, "t/h"), cell(state.inlet_c, "°C"), cell(state.outlet_c, "°C"), *ppm]
        )
    sizes = {"Duty": "kW", "Approach": "K", "Area needed": "m²", "Installed": "m²"}
    transfers = [["Exchanger", *map(heading, sizes, sizes.values())]]
    for each in today.heat_transfers:
        values = each.duty_kw, each.approach_k, each.area_m2, each.installed_m2
        transfers.append([each.name, *map(cell, values, sizes.values())])
    lines += [*_columns(water), *_columns(transfers), ""]
    lines += ["What does not hold today:" if today.faults else "It meets every limit."]
    return "\n".join(lines + [f"  {fault}" for fault in today.faults])

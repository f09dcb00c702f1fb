"""A design beside today's network or the baseline, and beside what any design could reach."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import NamedTuple

from wnstudio.drawing.tables.sentences import restated
from wnstudio.drawing.tables.table import (
    MONEY,
    Cell,
    Column,
    Table,
    figure_decimals,
    sentence_table,
    shown_cell,
)
from wnstudio.network.costs import COST_LABELS
from wnstudio.network.figures import NetworkFigures
from wnstudio.network.result import Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project
from wnstudio.project.units import MONEY_ONCE

RUNNING_COST, INVESTMENT, TOTAL_COST = "Running cost", "Investment", "Total annual cost"
FRESHWATER, HOT_UTILITY, COLD_UTILITY, CO2 = "Freshwater", "Hot utility", "Cold utility", "CO₂"
_BASELINE = (
    "The baseline is the same site under the same rules, but process units and demands get freshwater only, "
    "and heaters and coolers are the only exchangers."
)
_HEAT_BASELINE = "The baseline is the same site with no heat recovery: utilities do all heating and cooling."


class Figure(NamedTuple):
    value: float
    unit: str
    """The stored one."""


def reference_name(result: Result) -> str:
    return "Today" if result.is_retrofit else "Baseline"


def compared_networks(result: Result, verified: VerifiedDesign) -> list[tuple[str, NetworkFigures]]:
    """With their titles: what the savings are stated against, if anything, and the design."""
    before = [(reference_name(result), result.reference)] if result.reference else []
    return [*before, ("This design", verified)]


def reference_note(result: Result) -> str:
    """What the savings are stated against, or why none are."""
    if result.is_retrofit:
        if result.today is None:
            return "No savings are stated: the flows of today's network do not balance."
        return "Savings are stated against today's network, and what stands is taken as paid for."
    if result.baseline is None:
        return "No savings are stated: the solve ended before the baseline was solved."
    if result.baseline.design:
        return _BASELINE if uses_water(result.project) else _HEAT_BASELINE
    if result.baseline.status == "infeasible":
        return "No savings are stated: the baseline is infeasible, so the site cannot run without reuse."
    return "No savings are stated: no baseline design was found, though none is proven impossible."


def uses_water(project: Project) -> bool:
    return bool(project.sources or project.processes)


def consumption(project: Project, network: NetworkFigures) -> dict[str, Figure]:
    """What the site takes and gives off, by label."""
    found = {}
    if uses_water(project):
        states = [network.states.get(discharge.name) for discharge in project.discharges]
        found[FRESHWATER] = Figure(network.freshwater_t_h, "t/h")
        found["Discharge"] = Figure(math.fsum(state.flow_t_h for state in states if state), "t/h")
    found[HOT_UTILITY] = Figure(network.hot_utility_kw, "kW")
    found[COLD_UTILITY] = Figure(network.cold_utility_kw, "kW")
    return found | ({} if network.co2_t_per_y is None else {CO2: Figure(network.co2_t_per_y, "t/y")})


def proven_targets(result: Result) -> dict[str, float]:
    """By the labels of `consumption`: the least that any design could have."""
    if (proven := result.proven) is None:
        return {}
    water = {FRESHWATER: proven.freshwater_t_h} if uses_water(result.project) else {}
    return water | {HOT_UTILITY: proven.hot_utility_kw, COLD_UTILITY: proven.cold_utility_kw}


def _money(network: NetworkFigures) -> dict[str, Figure]:
    labels = COST_LABELS | {"piping": "Pumping"}
    found = {RUNNING_COST: Figure(network.running.total, MONEY)}
    found |= {
        f"– {labels[key].lower()}": Figure(cost, MONEY) for key, cost in asdict(network.running).items()
    }
    # Today's network is paid for.
    built = network if isinstance(network, VerifiedDesign) else None
    investment = built.investment if built else 0.0
    found[INVESTMENT] = Figure(math.nan if investment is None else investment, MONEY_ONCE)
    return found | {TOTAL_COST: Figure(built.total_annual_cost if built else network.running.total, MONEY)}


def _table(
    project: Project,
    title: str,
    heads: Sequence[Column],
    rows: Sequence[tuple[str, str, Sequence[Cell]]],
    note: str,
) -> Table:
    """Each row has a label, a stored unit, and its figures: in that unit, unless a column has its own."""
    body, decimals = [], []
    for label, unit, figures in rows:
        measure = project.display_units.measure(unit)
        cells = [x if head.unit else shown_cell(measure, x) for head, x in zip(heads, figures, strict=True)]
        body.append((label, measure.label, *cells))
        decimals.append(
            figure_decimals(unit, *(x for head, x in zip(heads, cells, strict=True) if not head.unit))
        )
    columns = (Column("Figure"), Column("Unit"), *heads)
    return Table(title, columns, tuple(body), (None,) * len(body), note, row_decimals=tuple(decimals))


def savings_table(result: Result, verified: VerifiedDesign) -> Table:
    """With nothing to compare with it has no rows, and its note says why."""
    project, reference, note = result.project, result.reference, reference_note(result)
    heads = (*map(Column, (reference_name(result), "This design", "Saving")), Column("Saving", "%", 1))
    if reference is None:
        reasons = result.baseline.reasons if result.baseline and not result.is_retrofit else ()
        return _table(
            project, "Savings", heads, (), " ".join((note, *(restated(project, x) for x in reasons)))
        )
    before, after = (_money(each) | consumption(project, each) for each in (reference, verified))
    rows: list[tuple[str, str, Sequence[Cell]]] = []
    for label, (new, unit) in after.items():
        old = before[label].value
        if (old or new or label == RUNNING_COST) and math.isfinite(new):
            rows.append((label, unit, (old, new, old - new, 100 * (1 - new / old) if old > 0 else None)))
    if (years := result.payback_y(verified)) is not None:
        rows.append(("Payback", "y", (None, years, None, None)))
    if not result.is_retrofit:
        note += " It is the best such network found, and is verified like the design."
    return _table(project, "Savings", heads, rows, note)


def target_table(result: Result, verified: VerifiedDesign) -> Table:
    networks = compared_networks(result, verified)[::-1]
    figures = [consumption(result.project, network) for _, network in networks]
    rows = [
        (label, figures[0][label].unit, (least, *(each[label].value for each in figures)))
        for label, least in proven_targets(result).items()
        if label == FRESHWATER or any(network.heat_transfers for _, network in networks)
    ]
    note = (
        "Each target is proven: no design that the rules allow needs less, whatever it costs. The targets "
        "hold one by one, and no design need reach them."
        if rows
        else "The solve ended before any target was proven."
    )
    heads = [Column("Target"), *(Column(title) for title, _ in networks)]
    return _table(result.project, "Proven targets", heads, rows, note)


def todays_faults(result: Result) -> list[str]:
    faults = result.today.faults if result.today else ()
    return [f"{restated(result.project, fault.sentence).rstrip('.')}." for fault in faults]


def fault_table(result: Result) -> Table:
    faults = todays_faults(result)
    note = "" if faults else "Today's network meets every limit." if result.today else reference_note(result)
    return sentence_table("Today's faults", faults, note)

"""The tables of figures under an edited network."""

from collections.abc import Mapping

from wnstudio.drawing.tables.table import MONEY, Cell, Column, Row, Table, converted_table
from wnstudio.gui.state.appraisals import Appraisal
from wnstudio.network.assessment import Assessment
from wnstudio.network.figures import NetworkFigures
from wnstudio.network.result import Result
from wnstudio.network.states import flow_totals
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project
from wnstudio.project.site import REJECT
from wnstudio.project.units import MONEY_ONCE


def units_table(project: Project, figures: Assessment) -> Table:
    """The water at each unit. Its imbalance allows for losses and rejects."""
    entering, leaving = flow_totals(figures.design)
    columns = [Column("Unit"), Column("In", "t/h"), Column("Out", "t/h"), Column("Imbalance", "t/h")]
    columns += [Column("Inlet", "°C", 1), Column("Outlet", "°C", 1)]
    columns += [Column(f"{c} {end}", "ppm") for c in project.contaminants for end in ("in", "out")]
    rows: list[Row] = []
    for name in (element.name for element in project.elements if element.name in figures.states):
        state, outlets = figures.states[name], (name, name + REJECT)
        inflow, outflow = entering.get(name) or None, sum(leaving.get(node, 0.0) for node in outlets) or None
        gaps = [figures.imbalances[node] for node in outlets if node in figures.imbalances]
        cells: list[Cell] = [name, inflow, outflow, sum(gaps) if gaps else None]
        pairs = [(state.inlet_c, state.outlet_c)]
        pairs += [(state.inlet_ppm[c], state.outlet_ppm[c]) for c in project.contaminants]
        rows.append(
            (name, cells + [x for inlet, outlet in pairs for x in (inflow and inlet, outflow and outlet)])
        )
    return converted_table(project, "Units", columns, rows)


def comparison_table(known: Result, appraisals: Mapping[str, Appraisal | None]) -> Table:
    """The user's designs, by name, beside today's network and the solver's designs in `known`."""
    best = known.best

    def use(figures: NetworkFigures) -> list[Cell]:
        return [figures.freshwater_t_h, figures.hot_utility_kw, figures.cold_utility_kw]

    def row(title: str, design: VerifiedDesign) -> list[Cell]:
        extra = design.total_annual_cost - best.total_annual_cost if best else None
        money = [
            design.total_annual_cost,
            extra,
            design.running_cost,
            design.investment,
            known.payback_y(design),
        ]
        return [title, "Verified", *money, *use(design), len(design.heat_transfers), len(design.streams)]

    columns = [
        Column("Design"),
        Column("State"),
        Column("Total cost", MONEY, 0),
        Column("Above the solver's", MONEY, 0),
    ]
    columns += [
        Column("Running cost", MONEY, 0),
        Column("Investment", MONEY_ONCE, 0),
        Column("Payback", "y", 1),
    ]
    columns += [Column("Freshwater", "t/h"), Column("Hot utility", "kW"), Column("Cold utility", "kW")]
    columns += [Column("Exchangers", "", 0), Column("Pipes", "", 0)]
    rows: list[Row] = []
    for name, appraisal in appraisals.items():
        if appraisal and appraisal.verified:
            rows.append((name, row(name, appraisal.verified)))
        else:
            rows.append(
                (
                    name,
                    [
                        name,
                        "Does not work" if appraisal else "Not yet optimised",
                        *[None] * (len(columns) - 2),
                    ],
                )
            )
    rows += [
        (None, row(f"Solver's design {number}", design)) for number, design in enumerate(known.designs, 1)
    ]
    if today := known.today:
        money: list[Cell] = [None, None, today.running_cost, None, None]
        state = "Breaks limits" if today.faults else "Meets the limits"
        rows.append(
            (None, ["Today", state, *money, *use(today), len(today.heat_transfers), len(today.streams)])
        )
    return converted_table(known.project, "Comparison", columns, rows)

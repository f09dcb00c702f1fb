"""Tables of units, discharges and junctions."""

import math

from wnstudio.drawing.tables.table import (
    MONEY,
    Cell,
    Column,
    Row,
    Table,
    converted_table,
    figure_decimals,
    shown_cell,
)
from wnstudio.network.margins import margins_of
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.elements import Element, Source
from wnstudio.project.project import Project
from wnstudio.project.site import GRAMS_PER_KG, REJECT, Site


def kind_title(element: Element) -> str:
    if isinstance(element, Source):
        return "By-product" if element.flow_t_h else "Freshwater"
    return element.title


def unit_table(project: Project, verified: VerifiedDesign, *, concentrations: bool = True) -> Table:
    """A row for each element that water passes. Without `concentrations` it suits a page."""
    site = Site.of(project)
    binding = [limit for limit in margins_of(site, verified) if limit.binds]
    contaminants = project.contaminants if concentrations else ()
    rows: list[Row] = []
    for element in project.elements:
        if (unit := site.units.get(element.name)) is None:
            continue
        state = verified.states.get(unit.name)
        reject = verified.states.get(unit.name + REJECT) if unit.recovery < 1 else None
        entering, leaving = state if unit.has_inlet else None, state if unit.has_outlet else None
        is_free = unit.min_flow_t_h < unit.max_flow_t_h or not unit.max_flow_t_h
        cells: list[Cell] = [unit.name, kind_title(element), unit.plant, state.flow_t_h if state else 0.0]
        cells += [unit.min_flow_t_h or None, unit.max_flow_t_h] if is_free else [None, None]
        cells += [unit.lost_t_h or None]
        cells += [
            reject.flow_t_h if reject else None,
            state.outflow_t_h if state and (reject or unit.lost_t_h) else None,
        ]
        has_range = unit.min_inlet_c < unit.max_inlet_c
        cells += [entering.inlet_c if entering else None]
        cells += [unit.min_inlet_c, unit.max_inlet_c] if has_range else [None, None]
        cells += [leaving.outlet_c if leaving else None]
        for name in contaminants:
            cells += [entering.inlet_ppm[name] if entering else None, unit.max_inlet_ppm[name]]
            cells += [leaving.outlet_ppm[name] if leaving else None, unit.max_outlet_ppm[name]]
            cells += [reject.outlet_ppm[name] if reject else None]
        at_limit = ", ".join(dict.fromkeys(limit.what for limit in binding if limit.place == unit.name))
        rows.append((unit.name, [*cells, (at_limit or None) if state else "(not used)"]))
    flows = ("Flow", "Minimum flow", "Maximum flow", "Lost", "Reject", "Outflow")
    ends = ("in", "in, limit", "out", "out, limit", "reject")
    columns = (
        *map(Column, ("Name", "Kind", "Plant")),
        *(Column(title, "t/h") for title in flows),
        *(Column(title, "°C", 1) for title in ("Inlet", "Inlet minimum", "Inlet maximum", "Outlet")),
        *(Column(f"{name} {end}", "ppm") for name in contaminants for end in ends),
        Column("At its limit"),
    )
    note = "A negative loss is a gain." * any(unit.lost_t_h < 0 for unit in site.units.values())
    return converted_table(project, "Units", columns, rows, note)


def quality_table(project: Project, verified: VerifiedDesign) -> Table:
    """The concentrations of `unit_table`, with a row for each unit and contaminant."""
    rows: list[Row] = []
    for unit in Site.of(project).units.values():
        if not unit.has_inlet or unit.name not in verified.states:
            continue
        state = verified.states[unit.name]
        reject = verified.states.get(unit.name + REJECT) if unit.recovery < 1 else None
        for name in project.contaminants:
            outlet = state.outlet_ppm[name] if unit.has_outlet else None
            figures = (state.inlet_ppm[name], unit.max_inlet_ppm[name], outlet, unit.max_outlet_ppm[name])
            rows.append((unit.name, (unit.name, name, *figures, reject.outlet_ppm[name] if reject else None)))
    titles = ("Inlet", "Inlet limit", "Outlet", "Outlet limit", "Reject")
    columns = (Column("Unit"), Column("Contaminant"), *(Column(title, "ppm") for title in titles))
    return converted_table(project, "Water quality", columns, rows, "An empty limit is no limit.")


def discharge_table(project: Project, verified: VerifiedDesign) -> Table:
    """The water and the loads that each discharge takes, with their permits and fees."""
    hours, keys = project.economics.hours_per_year, []
    rows: list[tuple[Cell, ...]] = []
    decimals = []
    for unit in Site.of(project).discharges:
        state = verified.states.get(unit.name)
        flow = state.flow_t_h if state else 0.0
        lines = [("Water", "t/h", flow, unit.max_flow_t_h, unit.cost_per_t * flow)]
        for name, ppm in state.inlet_ppm.items() if state else ():
            most, fee = unit.max_load_g_h.get(name, math.inf), unit.cost_per_g.get(name, 0.0) * flow * ppm
            lines.append((name, "kg/h", flow * ppm / GRAMS_PER_KG, most / GRAMS_PER_KG, fee))
        for what, stored_unit, amount, most, fee in lines:
            measure = project.display_units.measure(stored_unit)
            figures = (measure.shown(amount), shown_cell(measure, most))
            rows.append((unit.name, what, *figures, measure.label, hours * fee or None))
            decimals.append(figure_decimals(stored_unit, figures[0]))
            keys.append(unit.name)
    columns = (
        *map(Column, ("Discharge", "What", "Amount", "Maximum", "Unit")),
        Column("Fee", project.display_units.measure(MONEY).label, 0),
    )
    total = [("Total", None, None, None, None, verified.costs.discharge)] * bool(verified.costs.discharge)
    body = (*rows, *total)
    return Table("Discharges", columns, body, (*keys, *[None] * len(total)), "", bool(total), (*decimals, 0))


def junction_table(project: Project, verified: VerifiedDesign) -> Table:
    states = [
        (j.name, verified.states[j.name]) for j in verified.design.junctions if j.name in verified.states
    ]
    rows: list[Row] = [(name, (name, state.at, state.flow_t_h, state.outlet_c)) for name, state in states]
    columns = (Column("Name"), Column("At"), Column("Flow", "t/h"), Column("Temperature", "°C", 1))
    return converted_table(project, "Junctions", columns, rows, "Streams meet or part here, to share a pipe.")

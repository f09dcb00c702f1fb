"""Tables of exchangers and units."""

from wnstudio.drawing.tables.table import MONEY, Cell, Column, Row, Table, converted_table
from wnstudio.network.heat_transfer import HeatTransfer
from wnstudio.network.margins import margins_of
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.elements import Element, Source
from wnstudio.project.project import Project
from wnstudio.project.site import Site


def kind_title(element: Element) -> str:
    if isinstance(element, Source):
        return "By-product" if element.flow_t_h else "Freshwater"
    return element.title


def exchanger_table(project: Project, verified: VerifiedDesign) -> Table:
    design = verified.design
    places = {item.name: item.at for item in design.heaters + design.coolers} | {
        item.name: item.hot_at
        if item.hot_at == item.cold_at
        else f"{item.hot_at} (hot), {item.cold_at} (cold)"
        for item in design.exchangers
    }

    def row(item: HeatTransfer) -> Row:
        temperatures = (item.hot_inlet_c, item.hot_outlet_c, item.cold_inlet_c, item.cold_outlet_c)
        sizing = (item.approach_k, item.mean_difference_k, item.area_m2, item.cost_per_y)
        return item.name, (
            item.name,
            item.kind.capitalize(),
            places[item.name],
            item.duty_kw,
            *temperatures,
            *sizing,
        )

    columns = (
        Column("Name"),
        Column("Kind"),
        Column("At"),
        Column("Duty", "kW"),
        *(Column(title, "°C", 1) for title in ("Hot in", "Hot out", "Cold in", "Cold out")),
        Column("Approach", "K", 1),
        Column("Mean difference", "K", 1),
        Column("Area", "m²"),
        Column("Cost", MONEY, 0),
    )
    note = "Flow is counter-current. The cost is that of the equipment, without the utility."
    if any(item.hot_at != item.cold_at for item in design.exchangers):
        note += " Where the two sides stand apart, no pipe between them is costed."
    if not verified.heat_transfers:
        note = "The design needs no exchanger, heater or cooler."
    return converted_table(project, "Exchangers", columns, map(row, verified.heat_transfers), note)


def unit_table(project: Project, verified: VerifiedDesign, *, concentrations: bool = True) -> Table:
    """One row for each element. Without `concentrations` it suits a page, beside `quality_table`."""
    site = Site.of(project)
    binding = [limit for limit in margins_of(site, verified) if limit.binds]
    contaminants = project.contaminants if concentrations else ()
    rows: list[Row] = []
    for element in project.elements:
        unit, state = site.units[element.name], verified.states.get(element.name)
        entering, leaving = state if unit.has_inlet else None, state if unit.has_outlet else None
        cells: list[Cell] = [unit.name, kind_title(element), unit.plant, state.flow_t_h if state else 0.0]
        cells += [unit.min_flow_t_h or None, unit.max_flow_t_h, entering.inlet_c if entering else None]
        cells += [
            unit.max_inlet_c if unit.min_inlet_c < unit.max_inlet_c else None,
            leaving.outlet_c if leaving else None,
        ]
        for name in contaminants:
            cells += [entering.inlet_ppm[name] if entering else None, unit.max_inlet_ppm[name]]
            cells += [leaving.outlet_ppm[name] if leaving else None, unit.max_outlet_ppm[name]]
        at_limit = ", ".join(limit.what for limit in binding if limit.place == unit.name)
        rows.append((unit.name, [*cells, (at_limit or None) if state else "(not used)"]))
    ends = ("in", "in, limit", "out", "out, limit")
    columns = (
        Column("Name"),
        Column("Kind"),
        Column("Plant"),
        *(Column(title, "t/h") for title in ("Flow", "Least flow", "Highest flow")),
        *(Column(title, "°C", 1) for title in ("Inlet", "Inlet limit", "Outlet")),
        *(Column(f"{name} {end}", "ppm") for name in contaminants for end in ends),
        Column("At its limit"),
    )
    return converted_table(project, "Units", columns, rows)


def quality_table(project: Project, verified: VerifiedDesign) -> Table:
    """The concentrations of `unit_table`, with a row for each unit and contaminant."""
    rows: list[Row] = []
    for unit in Site.of(project).units.values():
        if not unit.has_inlet or unit.name not in verified.states:
            continue
        state = verified.states[unit.name]
        for name in project.contaminants:
            outlet = state.outlet_ppm[name] if unit.has_outlet else None
            figures = (state.inlet_ppm[name], unit.max_inlet_ppm[name], outlet, unit.max_outlet_ppm[name])
            rows.append((unit.name, (unit.name, name, *figures)))
    titles = ("Inlet", "Inlet limit", "Outlet", "Outlet limit")
    columns = (Column("Unit"), Column("Contaminant"), *(Column(title, "ppm") for title in titles))
    return converted_table(project, "Water quality", columns, rows, "An empty limit is no limit.")


def junction_table(project: Project, verified: VerifiedDesign) -> Table:
    states = [(item.name, verified.states[item.name]) for item in verified.design.junctions]
    rows: list[Row] = [(name, (name, state.at, state.flow_t_h, state.outlet_c)) for name, state in states]
    columns = (Column("Name"), Column("At"), Column("Flow", "t/h"), Column("Temperature", "°C", 1))
    return converted_table(project, "Junctions", columns, rows, "Streams meet or part here, to share a pipe.")

"""Tables of exchangers, heat streams and utilities."""

from wnstudio.drawing.tables.table import MONEY, Column, Row, Table, converted_table
from wnstudio.network.figures import NetworkFigures
from wnstudio.network.heat_transfer import HeatTransfer, TransferSide
from wnstudio.network.stream_numbers import stream_numbers
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project
from wnstudio.project.site import Site

_MOST_LISTED = 8


def utility_name(side: str, name: str | None) -> str:
    return name or f"{side.capitalize()} utility"


def co2_note(*networks: NetworkFigures | None) -> str:
    """Heat from a utility without a figure for CO₂ would pass for a saving of it. Empty if there is none."""
    counted = [each for each in networks if each and each.co2_t_per_y is not None]
    uses = (
        use for each in counted for use in each.utilities if use.side == "hot" and use.co2_t_per_y is None
    )
    names = _listed(list(dict.fromkeys(use.name or "the main hot utility" for use in uses)))
    return f"CO₂ leaves out {names}, for which no figure is given." if names else ""


def _listed(names: list[str]) -> str | None:
    shown = names if len(names) <= _MOST_LISTED else names[: _MOST_LISTED - 1]
    return ", ".join(shown) + f" and {len(names) - len(shown)} more" * (shown != names) or None


def exchanger_table(project: Project, verified: VerifiedDesign) -> Table:
    design = verified.design
    places = {item.name: (item.at, item.at) for item in design.heaters + design.coolers}
    places |= {item.name: (item.hot_at, item.cold_at) for item in design.exchangers}
    names_media = bool(project.heat_streams or project.economics.more_utilities)

    def medium(side: TransferSide, role: str, at: str) -> str:
        return f"Water at {at}" if side.medium == "water" else utility_name(role, side.name)

    def row(item: HeatTransfer) -> Row:
        hot_at, cold_at = places[item.name]
        at = hot_at if hot_at == cold_at else f"{hot_at} (hot), {cold_at} (cold)"
        media = (medium(item.hot, "hot", hot_at), medium(item.cold, "cold", cold_at))
        return item.name, (
            item.name,
            item.kind.capitalize(),
            *((None, *media) if names_media else (at, None, None)),
            item.duty_kw,
            *(item.hot_inlet_c, item.hot_outlet_c, item.cold_inlet_c, item.cold_outlet_c),
            *(item.approach_k, item.mean_difference_k, item.area_m2, item.installed_m2 or None),
            item.cost_per_y,
        )

    columns = (
        *map(Column, ("Name", "Kind", "At", "Hot side", "Cold side")),
        Column("Duty", "kW"),
        *(Column(title, "°C", 1) for title in ("Hot in", "Hot out", "Cold in", "Cold out")),
        Column("Approach", "K", 1),
        Column("Mean difference", "K", 1),
        Column("Area", "m²"),
        Column("Installed", "m²"),
        Column("Cost", MONEY, 0),
    )
    note = "Flow is counter-current. The cost is that of the equipment, without the utility."
    if project.is_retrofit:
        note += " What is installed costs nothing."
    if any(item.hot_at != item.cold_at for item in design.exchangers):
        note += " Where the two sides stand apart, no pipe between them is costed."
    if not verified.heat_transfers:
        note = "The design needs no exchanger, heater or cooler."
    return converted_table(project, "Exchangers", columns, map(row, verified.heat_transfers), note)


def heat_stream_table(project: Project, verified: VerifiedDesign) -> Table:
    rows: list[Row] = []
    for name, stream in Site.of(project).heat_streams.items():
        state = verified.stream_states.get(name)
        kind = stream.kind.capitalize() + ", optional" * stream.optional
        passed = [item for item in verified.heat_transfers if getattr(item, stream.kind).name == name]
        passed.sort(key=lambda item: -item.hot_inlet_c if stream.kind == "hot" else item.cold_inlet_c)
        passes = [item.name for item in passed]
        given = (name, kind, stream.inlet_c, stream.outlet_c, stream.duty_kw)
        reached = (state.duty_kw, state.outlet_c) if state else (0.0, stream.inlet_c)
        rows.append((name, (*given, *reached, _listed(passes) or "(not used)")))
    columns = (
        Column("Name"),
        Column("Kind"),
        *(Column(title, "°C", 1) for title in ("Supply", "Target")),
        *(Column(title, "kW") for title in ("Duty", "Exchanged")),
        Column("Leaves at", "°C", 1),
        Column("Passes"),
    )
    note = "An optional stream may keep any part of its duty." * any(s.optional for s in project.heat_streams)
    return converted_table(project, "Heat streams", columns, rows, note)


def branch_table(project: Project, verified: VerifiedDesign) -> Table:
    numbers = stream_numbers(verified.design)
    rows: list[Row] = []
    for branch in sorted(verified.branches, key=lambda branch: numbers[branch.source, branch.target]):
        ends = branch.source, branch.target
        start, end = (
            word if node == branch.stream else node
            for node, word in zip(ends, ("Supply", "Target"), strict=True)
        )
        rows.append(
            (ends, (numbers[ends], branch.stream, start, end, 100 * branch.share, branch.temperature_c))
        )
    columns = (
        Column("No.", "", 0),
        *map(Column, ("Heat stream", "From", "To")),
        Column("Share", "%", 1),
        Column("Temperature", "°C", 1),
    )
    note = "The numbers are those of the drawings." if rows else "The design uses no heat stream."
    return converted_table(project, "Heat stream branches", columns, rows, note)


def utility_table(project: Project, verified: VerifiedDesign) -> Table:
    uses = {(use.side, use.name): use for use in verified.utilities}
    utilities = sorted(Site.of(project).utilities.items(), key=lambda item: -item[1].inlet_c)
    rows: list[Row] = []
    for key, utility in utilities:
        use = uses.get(key)
        duty, cost, co2 = (use.duty_kw, use.cost_per_y, use.co2_t_per_y) if use else (0.0, 0.0, None)
        figures = (utility.inlet_c, utility.outlet_c, duty, utility.max_kw, cost, co2)
        rows.append((None, (utility_name(*key), *figures, _listed([*use.users]) if use else "(not used)")))
    cost = verified.costs.hot_utility + verified.costs.cold_utility
    rows.append((None, ("Total", None, None, None, None, cost, verified.co2_t_per_y, None)))
    columns = (
        Column("Utility"),
        *(Column(title, "°C", 1) for title in ("In", "Out")),
        *(Column(title, "kW") for title in ("Duty", "Maximum")),
        Column("Cost", MONEY, 0),
        Column("CO₂", "t/y"),
        Column("Serves"),
    )
    note = "CO₂ is counted for the utilities that have a figure for it." * (verified.co2_t_per_y is not None)
    return converted_table(project, "Utilities", columns, rows, note, has_total=True)

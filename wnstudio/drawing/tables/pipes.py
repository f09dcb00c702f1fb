"""Tables of pipes."""

import math
from collections.abc import Container

from wnstudio.drawing.tables.table import (
    MONEY,
    SHARED_LABEL,
    Cell,
    Column,
    Row,
    Table,
    converted_table,
    format_quantity,
)
from wnstudio.network.costs import Stream
from wnstudio.network.figures import NetworkFigures
from wnstudio.network.interplant import interplant_flows, node_plants, unit_to_unit_flows
from wnstudio.network.pipe_sizing import PipeSize, derive_pipe_law, pipe_size
from wnstudio.network.stream_numbers import Ends, stream_numbers
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project
from wnstudio.project.units import DisplayUnits

_BOILING_C = 100.001


def pressure_note(project: Project, verified: NetworkFigures, among: Container[Ends] | None = None) -> str:
    """A warning if the water of any of these pipes would boil in the open; otherwise empty."""
    streams = (each for each in verified.streams if among is None or (each.source, each.target) in among)
    hot = [stream for stream in streams if stream.temperature_c > _BOILING_C]
    if not hot:
        return ""
    boiling, hottest = (
        format_quantity(project.display_units, celsius, "°C")
        for celsius in (100, max(s.temperature_c for s in hot))
    )
    pipes = "1 pipe" if len(hot) == 1 else f"{len(hot)} pipes"
    return f"Water is above {boiling} in {pipes} (up to {hottest}) and must be kept under pressure."


def shared_temperature(units: DisplayUnits, figures: NetworkFigures) -> str:
    """As it is shown, if that is the same for all the water."""
    known = [stream.temperature_c for stream in figures.streams]
    if not known or not all(map(math.isfinite, known)):
        return ""
    low, high = (format_quantity(units, end(known), "°C") for end in (min, max))
    return low if low == high else ""


def _nominal(project: Project, size: PipeSize) -> float | None:
    return size.nominal_inches if project.display_units.length == "ft" else size.nominal_mm


def _size_column(project: Project) -> Column:
    return Column("Size", "NPS", 2) if project.display_units.length == "ft" else Column("Size", "DN", 0)


def stream_table(project: Project, verified: VerifiedDesign) -> Table:
    plants, numbers = node_plants(project, verified), stream_numbers(verified.design)
    in_inches = project.display_units.length == "ft"
    has_lengths = any(stream.length_m for stream in verified.streams)

    def row(stream: Stream) -> Row:
        size, ends = pipe_size(project, stream.flow_t_h), (stream.source, stream.target)
        length = stream.length_m if has_lengths else None
        source_plant, target_plant = plants[stream.source], plants[stream.target]
        remarks = {
            "new": project.is_retrofit and not stream.reuses,
            "enlarged": stream.reuses and stream.added_t_h,
            "kept": stream.reuses == ends and not stream.added_t_h,
            "reconnected": stream.reuses not in (None, ends) and not stream.added_t_h,
            "interplant": source_plant and target_plant and source_plant != target_plant,
            "pressurised": stream.temperature_c > _BOILING_C,
        }
        return ends, (
            numbers[ends],
            *ends,
            stream.flow_t_h,
            stream.temperature_c,
            *(stream.concentration_ppm[name] for name in project.contaminants),
            length,
            1000 * size.economic_diameter_m,
            _nominal(project, size),
            size.velocity_m_s,
            None if length is None else size.pressure_drop_pa_m * length / 1000,
            stream.cost_per_y if project.rules.piping_cost else None,
            ", ".join(remark for remark, applies in remarks.items() if applies) or None,
        )

    columns = (
        Column("No.", "", 0),
        Column("From"),
        Column("To"),
        Column("Flow", "t/h"),
        Column("Temperature", "°C", 1),
        *(Column(name, "ppm") for name in project.contaminants),
        Column("Length", "m", 0),
        Column("Economic diameter", "mm", 2 if in_inches else 0),
        _size_column(project),
        Column("Velocity", "m/s", 2),
        Column("Pressure drop", "kPa", 1),
        Column("Cost", MONEY, 0),
        Column("Remark"),
    )
    note = (
        "Size is the next standard steel pipe above the economic diameter. Velocity and pressure drop are "
        "for that size, from wall friction alone. "
        + "A pipe between parts that stand at one unit has no length. " * has_lengths
        + pressure_note(project, verified)
    )
    ordered = sorted(verified.streams, key=lambda stream: numbers[stream.source, stream.target])
    return converted_table(project, "Streams", columns, map(row, ordered), note.strip())


def key_table(project: Project, verified: VerifiedDesign) -> Table:
    """The few figures that a flowsheet would have on each numbered pipe, if it had the room."""
    is_even = shared_temperature(project.display_units, verified)
    figures: dict[Ends, tuple[Cell, ...]] = {
        (s.source, s.target): (s.flow_t_h, None, None if is_even else s.temperature_c)
        for s in verified.streams
    }
    figures |= {(b.source, b.target): (None, 100 * b.share, b.temperature_c) for b in verified.branches}
    rows: list[Row] = [
        (key, (number, *figures[key])) for key, number in stream_numbers(verified.design).items()
    ]
    columns = (
        Column("Stream", "", 0),
        Column("Flow", "t/h"),
        Column("Share", "%", 0),
        Column("Temp.", "°C", 1),
    )
    return converted_table(project, "Streams", columns, rows)


def route_table(project: Project, verified: VerifiedDesign) -> Table:
    """What the site plan says of each water pipe. One that stands today has a size of its own."""
    numbers, rows = stream_numbers(verified.design), list[Row]()
    for stream in verified.streams:
        ends, size = (stream.source, stream.target), _nominal(project, pipe_size(project, stream.flow_t_h))
        rows.append(
            (ends, (numbers[ends], stream.flow_t_h, stream.length_m, None if stream.reuses else size))
        )
    columns = (
        Column("Stream", "", 0),
        Column("Flow", "t/h"),
        Column("Length", "m", 0),
        _size_column(project),
    )
    return converted_table(project, "Streams", columns, rows)


def interplant_table(project: Project, verified: VerifiedDesign) -> Table:
    """One row for each pair of plants with a pipe between them, then those with the shared elements."""
    plants = node_plants(project, verified)
    order = [*(plant.name for plant in project.plants), None]
    flows = interplant_flows(project, verified)
    rows: list[Row] = []
    for pair in sorted(flows, key=lambda pair: (None in pair, order.index(pair[0]), order.index(pair[1]))):
        streams = [s for s in verified.streams if (plants[s.source], plants[s.target]) == pair]
        temperature = sum(s.flow_t_h * s.temperature_c for s in streams) / flows[pair]
        ppm = [
            sum(s.flow_t_h * s.concentration_ppm[name] for s in streams) / flows[pair]
            for name in project.contaminants
        ]
        largest = max(streams, key=lambda stream: stream.flow_t_h)
        cost = sum(s.cost_per_y for s in streams) if project.rules.piping_cost else None
        ends = (plant or SHARED_LABEL for plant in pair)
        rows.append(
            ((largest.source, largest.target), (*ends, flows[pair], temperature, *ppm, len(streams), cost))
        )
    columns = (
        Column("From"),
        Column("To"),
        Column("Flow", "t/h"),
        Column("Temperature", "°C", 1),
        *(Column(name, "ppm") for name in project.contaminants),
        Column("Pipes", "", 0),
        Column("Pipe cost", MONEY, 0),
    )
    direct = "" if any(None not in pair for pair in flows) else "No pipe runs from one plant to another. "
    note = f"{direct}As piped, with means by flow. {SHARED_LABEL} elements belong to no plant."
    return converted_table(project, "Water between plants", columns, rows, note)


def reuse_table(project: Project, verified: VerifiedDesign) -> Table:
    """Unlike the pipes between plants, this leaves out water that only passes through."""
    plants = node_plants(project, verified)
    flows = sorted(unit_to_unit_flows(verified).items())
    rows: list[Row] = [
        (target, (source, plants[source], target, plants[target], flow))
        for (source, target), flow in flows
        if len({plants[source], plants[target]} - {None}) == 2
    ]
    columns = (*map(Column, ("From", "From plant", "To", "To plant")), Column("Flow", "t/h"))
    note = "From a unit of one plant to a unit of another, directly or through equipment."
    return converted_table(project, "Reuse between plants", columns, rows, note)


def pipe_law_table(project: Project) -> Table:
    """What the project's pipe economics lead to, for a range of flows."""
    law = derive_pipe_law(project.pipe_economics, project.economics)
    rows: list[Row] = []
    for kg_s in (0.1, 0.3, 1, 3, 10, 30, 100, 300):
        size, cost = pipe_size(project, 3.6 * kg_s), law.cost_per_m_y * kg_s**law.exponent
        figures = (
            1000 * size.economic_diameter_m,
            size.nominal_mm,
            size.velocity_m_s,
            cost,
            cost * law.pumping_share,
        )
        rows.append((None, (3.6 * kg_s, *figures)))
    columns = (
        Column("Flow", "t/h"),
        Column("Economic diameter", "mm", 1),
        Column("Size", "DN", 0),
        Column("Velocity", "m/s", 2),
        Column("Pipe", "per m·y", 2),
        Column("Pumping", "per m·y", 2),
    )
    note = (
        f"With F in kg/s, the economic diameter is {law.diameter_m:.4g}·F^{law.diameter_exponent:.4g} m, "
        f"and a metre of pipe costs {law.cost_per_m_y:.4g}·F^{law.exponent:.3g} "
        f"{project.display_units.measure(MONEY).label}."
    )
    return converted_table(project, "Economic pipe sizes", columns, rows, note)

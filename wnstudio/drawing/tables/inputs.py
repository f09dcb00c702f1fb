"""All input data as tables. They follow the field definitions, so that a new field shows by itself."""

from collections.abc import Iterator, Sequence

from wnstudio.drawing.tables.comparison import uses_water
from wnstudio.drawing.tables.equipment import kind_title
from wnstudio.drawing.tables.heat import utility_name
from wnstudio.drawing.tables.table import Cell, Column, Row, Table, converted_table, shown_cell
from wnstudio.project.economics import OWN_LAW_SPECS, Utility
from wnstudio.project.elements import Element, Source
from wnstudio.project.fields import Record
from wnstudio.project.networks import places_of
from wnstudio.project.project import Project
from wnstudio.project.rules import HEAT_EXCHANGE_LABELS

_MOST_IN_A_MATRIX = 14
_PLAIN = ("number", "count", "choice", "switch")


def input_tables(project: Project) -> list[Table]:
    sections: dict[str, Sequence[Element]] = {
        "Sources": project.sources,
        "Process units": project.processes,
        "Demands": project.demands,
        "Treatment units": project.treatments,
        "Discharge data": project.discharges,
        "Heat stream data": project.heat_streams,
    }
    forbidden: list[Row] = [(None, pair) for pair in project.rules.forbidden]
    zones: list[Row] = [(None, (plant.name, *plant.zone_m)) for plant in project.plants if plant.zone_m]
    zone_columns = [Column("Plant"), *(Column(title, "m") for title in ("x", "y", "Width", "Height"))]
    tables = [
        *(_element_table(project, title, elements) for title, elements in sections.items() if elements),
        _contaminant_table(project),
        _utility_table(project),
        _record_table(project, "Economics", project.economics),
        *([_record_table(project, "Pipe sizing", project.pipe_economics)] if uses_water(project) else []),
        _record_table(project, "Rules", project.rules),
        converted_table(
            project,
            "Forbidden connections",
            (Column("From"), Column("To")),
            forbidden,
            "No water passes this way, directly or through any junction or exchanger.",
        ),
        converted_table(project, "Plant zones", zone_columns, zones, as_typed=True),
        _distance_table(project),
        *_standing_tables(project),
    ]
    return [table for table in tables if table.rows]


def _plain(value: Cell | bool) -> Cell:
    if isinstance(value, bool):
        return "Yes" if value else None
    return value.capitalize() if isinstance(value, str) else value


def _utility_table(project: Project) -> Table:
    economics = project.economics
    specs = [spec for spec in Utility.specs() if spec.kind in _PLAIN]
    named = [("hot", None, economics.hot_utility), ("cold", None, economics.cold_utility)]
    rows: list[Row] = []
    for side, name, utility in (*named, *((each.kind, each.name, each) for each in economics.more_utilities)):
        law = [getattr(utility.exchanger, spec.key, None) for spec in OWN_LAW_SPECS]
        figures = [getattr(utility, spec.key) for spec in specs]
        rows.append((None, (utility_name(side, name), side.capitalize(), *figures, *law)))
    columns = [Column("Name"), Column("Kind"), *(Column(spec.label, spec.unit) for spec in specs)]
    columns += [Column(spec.label, spec.unit) for spec in OWN_LAW_SPECS]
    return converted_table(project, "Utility data", columns, rows, as_typed=True)


def _standing_tables(project: Project) -> Iterator[Table]:
    """Their figures are often computed, and so are rounded like results."""
    if (today := project.existing) is None:
        return
    rows: list[Row] = [(None, (*pipe.ends, pipe.flow_t_h, pipe.max_flow_t_h)) for pipe in today.pipes]
    columns = (Column("From"), Column("To"), Column("Flow", "t/h"), Column("Capacity", "t/h"))
    yield converted_table(project, "Today's pipes", columns, rows)
    rows = [(None, (pipe.stream, *pipe.ends, 100 * pipe.share)) for pipe in today.stream_pipes]
    columns = (Column("Heat stream"), Column("From"), Column("To"), Column("Share", "%", 1))
    yield converted_table(project, "Today's heat stream branches", columns, rows)
    rows, kinds = [], today.kinds()
    for name, piece in today.pieces().items():
        places = " and ".join(dict.fromkeys(places_of(piece).values()))
        figures = (getattr(piece, key, None) for key in ("utility", "duty_kw", "area_m2"))
        rows.append((None, (name, kinds[name].capitalize(), places, *figures)))
    sizes = (Column("Duty", "kW"), Column("Area", "m²"))
    yield converted_table(
        project, "Today's equipment", (*map(Column, ("Name", "Kind", "At", "Utility")), *sizes), rows
    )


def _element_table(project: Project, title: str, elements: Sequence[Element]) -> Table:
    specs = [spec for spec in elements[0].specs() if spec.kind in _PLAIN]
    columns = [Column("Name"), Column("Kind"), Column("Plant")]
    columns += [*(Column(spec.label, spec.unit) for spec in specs), Column("x", "m"), Column("y", "m")]
    rows: list[Row] = []
    for element in elements:
        kind = kind_title(element) if isinstance(element, Source) else None
        values = [_plain(getattr(element, spec.key)) for spec in specs]
        rows.append(
            (
                element.name,
                (element.name, kind, element.plant, *values, *(element.position_m or (None, None))),
            )
        )
    return converted_table(project, title, columns, rows, as_typed=True)


def _contaminant_table(project: Project) -> Table:
    specs = {
        spec.key: spec
        for e in reversed(project.elements)
        for spec in e.specs()
        if spec.kind == "by_contaminant"
    }
    labels = {"max_inlet_ppm": "Inlet limit"}
    keys = list(dict.fromkeys(spec.key for e in project.elements for spec in e.specs() if spec.key in specs))
    rows: list[Row] = []
    for element in project.elements:
        for name in project.contaminants:
            values = [getattr(element, key, {}).get(name) for key in keys]
            if any(value is not None for value in values):
                rows.append((element.name, (element.name, name, *values)))
    columns = [Column("Element"), Column("Contaminant")]
    columns += [Column(labels.get(key, specs[key].label), specs[key].unit) for key in keys]
    note = "A load, concentration or removal that is not given is 0. A limit that is not given is no limit."
    return converted_table(project, "Contaminants", columns, rows, note, as_typed=True)


def _record_rows(project: Project, record: Record, group: str = "") -> Iterator[tuple[Cell, ...]]:
    for spec in record.specs():
        value = getattr(record, spec.key)
        if isinstance(value, Utility) or (spec.more and value is None):
            continue
        if spec.kind == "group":
            yield from _record_rows(project, value, spec.label)
            continue
        if spec.kind == "switch":
            value = "On" if value else "Off"
        elif spec.kind == "choice":
            value = HEAT_EXCHANGE_LABELS[value]
        measure = project.display_units.measure(spec.unit)
        label = f"{group}: {spec.label.lower()}" if group else spec.label
        shown = "No limit" if value is None else shown_cell(measure, value)
        yield (
            label,
            shown,
            measure.label,
            spec.help.removesuffix("Empty: no limit.").replace("Off: ", "When off, ").strip(),
        )


def _record_table(project: Project, title: str, record: Record) -> Table:
    rows = tuple(_record_rows(project, record))
    return Table(title, tuple(map(Column, ("Item", "Value", "Unit", "Meaning"))), rows, (None,) * len(rows))


def _distance_table(project: Project) -> Table:
    """A matrix for a small site with short names, otherwise a list."""
    typed = project.typed_distances()
    names = [element.name for element in project.elements if any(element.name in pair for pair in typed)]
    has_positions = any(element.position_m for element in project.elements)
    note = "A pair that is not given is |dx| + |dy| apart, by its positions." if has_positions else ""
    rows: list[Row]
    if len(names) > _MOST_IN_A_MATRIX or any(len(name) > 12 for name in names):
        columns = [Column("From"), Column("To"), Column("Distance", "m")]
        rows = [(None, distance) for distance in project.distances_m]
    else:
        columns = [Column("From"), *(Column(name, "m") for name in names)]
        rows = [(a, (a, *(typed.get(frozenset((a, b))) for b in names))) for a in names]
    return converted_table(project, "Distances", columns, rows, note, as_typed=True)

"""What each table holds. A sheet is a function from a project to a grid of fields."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from wnstudio.gui.fields import catalogue
from wnstudio.gui.fields.field import Field, is_given
from wnstudio.gui.state.selection import Key, PlantKey
from wnstudio.project import edits
from wnstudio.project.elements import (
    SIDE_LABELS,
    Demand,
    Discharge,
    Element,
    HeatStream,
    Plant,
    Process,
    Source,
    Treatment,
)
from wnstudio.project.project import Project


@dataclass(frozen=True)
class Grid:
    columns: Sequence[str]
    rows: Sequence[str]
    cell: Callable[[int, int], Field | str]
    """A text is fixed."""
    has_row_headers: bool = False
    is_symmetric: bool = False
    add_row: Callable[[str], Project] | None = None
    """Takes a name, or "" for the next free one."""
    remove_rows: Callable[[Collection[str]], Project] | None = None
    key: Callable[[str], Key] | None = None
    """What a row stands for in the selection."""
    help: str = ""
    spare_columns: Collection[int] = ()
    spare_rows: Collection[int] = ()
    """These stay out of sight until they are used or asked for."""


Sheet = Callable[[Project], Grid]
_ADDING = "Type a name in the last row to add one, or paste a block from a spreadsheet."


def _header(project: Project, field: Field) -> str:
    title = f"{field.group} {field.label}".strip()
    return f"{title}\n{field.measure(project).label}" if field.unit else title


def _elements(kind: type[Element], project: Project) -> Grid:
    elements = [element for element in project.elements if isinstance(element, kind)]
    names = [element.name for element in elements]
    fields = cache(partial(catalogue.element_fields, project, kind))

    def add(name: str) -> Project:
        return edits.add_element(project, kind(name=name or edits.next_element_name(project, kind)))

    def is_used(field: Field) -> bool:
        key, _, contaminant = field.key.partition(".")
        values = (getattr(element, key, None) for element in elements)
        return any(contaminant in value if isinstance(value, dict) else is_given(value) for value in values)

    return Grid(
        [_header(project, field) for field in fields("")],
        names,
        lambda row, column: fields(names[row])[column],
        add_row=add,
        remove_rows=partial(edits.remove_elements, project),
        key=str,
        help=_ADDING,
        spare_columns={n for n, field in enumerate(fields("")) if field.more and not is_used(field)},
    )


def _utilities(project: Project) -> Grid:
    rows: list[Sequence[Field | str]] = [
        [title, side, *catalogue.plain_utility_fields(project, key)]
        for (key, title), side in zip(edits.PLAIN_UTILITIES.items(), SIDE_LABELS.values(), strict=True)
    ]
    rows += [catalogue.named_utility_fields(project, each.name) for each in project.economics.more_utilities]
    return Grid(
        [_header(project, replace(field, group="")) for field in catalogue.named_utility_fields(project, "")],
        edits.utility_names(project),
        lambda row, column: rows[row][column],
        add_row=partial(edits.add_utility, project),
        remove_rows=partial(edits.remove_utilities, project),
        help="Type a name in the last row to add a steam level or a coolant. It starts like the hot utility.",
        spare_columns={
            n
            for n, column in enumerate(zip(*rows, strict=True))
            if all(isinstance(cell, Field) and cell.is_spare(project) for cell in column)
        },
    )


def _plants(project: Project) -> Grid:
    names = edits.plant_names(project)
    return Grid(
        [_header(project, field) for field in catalogue.plant_fields("")],
        names,
        lambda row, column: catalogue.plant_fields(names[row])[column],
        add_row=lambda name: edits.add_plant(project, Plant(name=name or edits.next_plant_name(project))),
        remove_rows=partial(edits.remove_plants, project),
        key=PlantKey,
        help=_ADDING,
    )


def _contaminants(project: Project) -> Grid:
    return Grid(
        ["Name"],
        project.contaminants,
        lambda row, _: catalogue.contaminant_field(project.contaminants[row]),
        add_row=partial(edits.add_contaminant, project),
        remove_rows=partial(edits.remove_contaminants, project),
        help=_ADDING,
    )


def _distances(project: Project) -> Grid:
    elements, unit = project.elements, project.display_units.length

    def cell(row: int, column: int) -> Field | str:
        a, b = (elements[index] for index in sorted((row, column)))
        needless = a is b or (isinstance(a, Source) and isinstance(b, Source))
        return "" if needless else catalogue.distance_field(a.name, b.name)

    names = edits.element_names(project)
    help = f"Pipe lengths in {unit}. Bold ones are typed; the others follow the drawing."
    return Grid(names, names, cell, has_row_headers=True, is_symmetric=True, help=help)


def _forbidden(project: Project) -> Grid:
    sources, targets = list(project.outlets), edits.inlet_names(project)
    return Grid(
        targets,
        sources,
        lambda row, column: catalogue.forbidden_field(sources[row], targets[column]),
        has_row_headers=True,
        help="Tick where no water of the row may reach the column.",
    )


def _settings(section: str, project: Project) -> Grid:
    fields = catalogue.section_fields(project, section)

    def cell(row: int, column: int) -> Field | str:
        return (fields[row], fields[row].measure(project).label, fields[row].help)[column]

    labels, spare = [f.full_label for f in fields], {n for n, f in enumerate(fields) if f.is_spare(project)}
    return Grid(["Value", "Unit", "Meaning"], labels, cell, has_row_headers=True, spare_rows=spare)


ELEMENT_SHEETS: dict[type[Element], str] = {
    Source: "Sources",
    Process: "Process units",
    Demand: "Demands",
    Treatment: "Treatment",
    Discharge: "Discharge",
    HeatStream: "Heat streams",
}
SHEETS: dict[str, Sheet] = {
    "Contaminants": _contaminants,
    **{title: partial(_elements, kind) for kind, title in ELEMENT_SHEETS.items()},
    "Utilities": _utilities,
    "Plants": _plants,
    "Distances": _distances,
    "Forbidden": _forbidden,
    "Economics": partial(_settings, "economics"),
    "Rules": partial(_settings, "rules"),
}

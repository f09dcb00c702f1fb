"""The fields of each part of a project, made from the records' own descriptions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from wnstudio.gui.fields.field import Field
from wnstudio.project import edits, plan_edits
from wnstudio.project.elements import Element, Plant
from wnstudio.project.fields import FieldSpec, Record
from wnstudio.project.project import Project
from wnstudio.project.rules import HEAT_EXCHANGE_LABELS
from wnstudio.project.units import MEASURES

_CHOICES: dict[str, Any] = {"heat_exchange": HEAT_EXCHANGE_LABELS}
Reader = Callable[[Project], Any]
Writer = Callable[[Project, Any], Project]


def _child(read: Reader, write: Writer, key: str) -> tuple[Reader, Writer]:
    return (
        lambda project: getattr(read(project), key),
        lambda project, value: write(
            project, read(project).changed(**{key: _or_default(read(project), key, value)})
        ),
    )


def _or_default(record: Record, key: str, value: Any) -> Any:
    info = type(record).model_fields[key]
    return info.default if value is None and not info.is_required() else value


def _section(key: str) -> tuple[Reader, Writer]:
    return _child(lambda project: project, lambda _, changed: changed, key)


def _entry(read: Reader, write: Writer, contaminant: str) -> tuple[Reader, Writer]:
    def write_entry(project: Project, value: float | None) -> Project:
        entries = read(project) | {contaminant: value}
        return write(project, {name: entry for name, entry in entries.items() if entry is not None})

    return lambda project: read(project).get(contaminant), write_entry


def _spec_fields(
    project: Project, place: str, spec: FieldSpec, read: Reader, write: Writer
) -> Iterator[Field]:
    if spec.kind == "group":
        for inner in _record_fields(project, place, type(read(project)), read, write):
            yield replace(inner, key=f"{spec.key}.{inner.key}", group=spec.label)
    elif spec.kind == "by_contaminant":
        for name in project.contaminants:
            entry = _entry(read, write, name)
            yield Field(
                place, f"{spec.key}.{name}", name, *entry, unit=spec.unit, help=spec.help, group=spec.label
            )
    else:
        described = (spec.kind, spec.unit, spec.help, spec.required)
        yield Field(place, spec.key, spec.label, read, write, *described, choices=_CHOICES.get(spec.key, {}))


def _record_fields(
    project: Project, place: str, kind: type[Record], read: Reader, write: Writer
) -> Iterator[Field]:
    for spec in kind.specs():
        yield from _spec_fields(project, place, spec, *_child(read, write, spec.key))


def _name_field(place: str, rename: Callable[[Project, str, str], Project]) -> Field:
    return Field(
        place,
        "name",
        "Name",
        lambda _: place,
        lambda project, new: rename(project, place, new),
        "text",
        help="A new name carries through everything that refers to it.",
        required=True,
    )


def element_fields(project: Project, kind: type[Element], name: str) -> list[Field]:
    def write(project: Project, element: Element) -> Project:
        return edits.with_elements(project, (element if e.name == name else e for e in project.elements))

    plant = Field(
        name,
        "plant",
        "Plant",
        lambda project: project.element(name).plant,
        lambda project, plant: edits.set_plant(project, name, plant or None),
        "text",
        help="A new name adds a plant. Empty: shared by all plants.",
        choices={plant: plant for plant in edits.plant_names(project)},
    )
    data = _record_fields(project, name, kind, lambda project: project.element(name), write)
    return [_name_field(name, edits.rename_element), plant, *data, *(_coordinate(name, n) for n in (0, 1))]


def _coordinate(name: str, axis: int) -> Field:
    def read(project: Project) -> float | None:
        position = project.element(name).position_m
        return position[axis] if position else None

    def write(project: Project, value: float | None) -> Project:
        if value is None:
            return edits.change_element(project, name, position_m=None)
        x, y = project.element(name).position_m or (0.0, 0.0)
        return plan_edits.place_elements(project, {name: (x, value) if axis else (value, y)})

    help = f"On the site plan, to the {('right', 'bottom')[axis]}. Empty: not placed."
    return Field(name, f"position_m.{axis}", "xy"[axis], read, write, unit="m", help=help, group="Position")


def plant_fields(name: str) -> list[Field]:
    return [_name_field(name, edits.rename_plant), *(_zone_field(name, index) for index in range(4))]


def _zone_field(name: str, index: int) -> Field:
    def zone(project: Project) -> plan_edits.Zone | None:
        plants: dict[str, Plant] = {plant.name: plant for plant in project.plants}
        return plants[name].zone_m

    def write(project: Project, value: float | None) -> Project:
        if value is None:
            return edits.change_plant(project, name, zone_m=None)
        sides = list(zone(project) or (0.0, 0.0, 100.0, 100.0))
        sides[index] = value
        x, y, width, height = sides
        return plan_edits.set_zone(project, name, (x, y, width, height))

    return Field(
        name,
        f"zone_m.{index}",
        ("Left", "Top", "Width", "Height")[index],
        lambda project: (zone(project) or (None,) * 4)[index],
        write,
        unit="m",
        help="The plant's zone on the site plan. Empty: around its units.",
        group="Zone",
    )


def contaminant_field(name: str) -> Field:
    return _name_field(name, edits.rename_contaminant)


def contaminant_fields(project: Project) -> list[Field]:
    named = [
        replace(contaminant_field(name), place="contaminants", key=str(number), label=str(number))
        for number, name in enumerate(project.contaminants, 1)
    ]
    add = Field(
        "contaminants",
        "add",
        "Add",
        lambda _: "",
        edits.add_contaminant,
        "text",
        help="Type a name, such as COD, and press Enter.",
    )
    return [replace(each, group="Contaminants") for each in (*named, add)]


def title_fields() -> list[Field]:
    return [
        Field("site", "name", "Name", *_section("name"), "text", help="The title of the report."),
        Field("site", "notes", "Notes", *_section("notes"), "notes", help="Printed in the report."),
    ]


def section_fields(project: Project, section: str) -> list[Field]:
    """Of "economics" or "rules"."""
    return list(_record_fields(project, section, type(getattr(project, section)), *_section(section)))


def display_unit_fields() -> list[Field]:
    def unit_field(key: str, help: str, **options: Any) -> Field:
        access = _child(*_section("display_units"), key)
        return Field(
            "display_units", key, key.capitalize(), *access, help=help, group="Display units", **options
        )

    help = "For reading and typing alone: no stored value changes."
    measures = [
        unit_field(key, help, kind="choice", choices={label: label for label in labels})
        for key, labels in MEASURES.items()
    ]
    return [
        *measures,
        unit_field("currency", "Such as € or EUR. Money is never converted. Empty: $.", kind="text"),
    ]


def distance_field(a: str, b: str) -> Field:
    def drawn(project: Project) -> float | None:
        start, end = project.element(a).position_m, project.element(b).position_m
        return abs(start[0] - end[0]) + abs(start[1] - end[1]) if start and end else None

    def typed(project: Project) -> float | None:
        return next(
            (m for x, y, m in project.distances_m if (x == a and y == b) or (x == b and y == a)), None
        )

    return Field(
        "distances_m",
        f"{a} to {b}",
        f"{a} to {b}",
        typed,
        lambda project, metres: edits.set_distance(project, a, b, metres),
        unit="m",
        help="Bold distances are typed; the others follow the drawing. Click ↺ to return one to the drawing.",
        fallback=drawn,
    )


def forbidden_field(source: str, target: str) -> Field:
    return Field(
        "rules",
        "forbidden",
        f"{source} → {target}",
        lambda project: (source, target) in project.rules.forbidden,
        lambda project, forbidden: edits.set_forbidden(project, source, target, forbidden),
        "switch",
        help="Ticked: no water of the row reaches the column, directly or through junctions and exchangers.",
    )

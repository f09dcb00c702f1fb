"""The fields of each part of a project, made from the records' own descriptions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from wnstudio.gui.fields.field import Field
from wnstudio.project import edits, plan_edits
from wnstudio.project.economics import OWN_LAW_SPECS, NamedUtility, Utility
from wnstudio.project.elements import SIDE_LABELS, Demand, Element, HeatStream, Plant, Process, Treatment
from wnstudio.project.fields import FieldSpec, Record
from wnstudio.project.project import Project
from wnstudio.project.typical import typical_figures
from wnstudio.project.units import MEASURES

_RANGE = ("min_temperature_c", "max_temperature_c")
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
            named = place, f"{spec.key}.{name}", name, *_entry(read, write, name)
            yield Field(*named, unit=spec.unit, help=spec.help, group=spec.label, more=spec.more)
    else:
        described = (spec.kind, spec.unit, spec.help, spec.required)
        yield Field(
            place, spec.key, spec.label, read, write, *described, choices=spec.choices, more=spec.more
        )


def _record_fields(
    project: Project, place: str, kind: type[Record], read: Reader, write: Writer
) -> Iterator[Field]:
    for spec in kind.specs():
        fields = _spec_fields(project, place, spec, *_child(read, write, spec.key))
        is_off_at_zero = spec.kind == "number" and kind.model_fields[spec.key].default == 0
        yield from (replace(field, is_off_at_zero=True) for field in fields) if is_off_at_zero else fields
    for spec in OWN_LAW_SPECS if issubclass(kind, Utility) else ():
        for field in _spec_fields(project, place, spec, *_own_law(read, write, spec.key)):
            yield replace(field, key=f"exchanger.{field.key}")


def _own_law(read: Reader, write: Writer, key: str) -> tuple[Reader, Writer]:
    def write_figure(project: Project, value: float | None) -> Project:
        utility = read(project)
        return write(project, utility.changed(exchanger=project.economics.own_law(utility, key, value)))

    return lambda project: getattr(read(project).exchanger, key, None), write_figure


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
    """With a name that no element has, they serve as headings."""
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
    element = next((e for e in project.elements if e.name == name), None)
    typical = typical_figures(element) if element else {}
    data = []
    for field in _record_fields(project, name, kind, lambda p: p.element(name), edits.replace_element):
        if field.key == "temperature_c" and kind in (Process, Demand, Treatment):
            field = _exact_or_range(field, element)
        data.append(replace(field, is_typical=True) if field.key in typical else field)
        if field.key == "duty_kw":
            data.append(_heat_capacity_flow(name))
    return [_name_field(name, edits.rename_element), plant, *data, *(_coordinate(name, n) for n in (0, 1))]


def _exact_or_range(field: Field, element: Element | None) -> Field:
    """Either, typed here, replaces the other."""

    def write(project: Project, value: float | None) -> Project:
        cleared = {} if value is None else dict.fromkeys(_RANGE)
        return edits.change_element(project, field.place, temperature_c=value, **cleared)

    def write_range(project: Project, *ends: float | None) -> Project:
        given = dict(zip(_RANGE, ends, strict=True))
        return edits.change_element(project, field.place, temperature_c=None, **given)

    field = replace(field, write=write, write_range=write_range)
    if all(getattr(element, key, None) is None for key in _RANGE):
        return field
    return replace(field, required=False, help=f"{field.help} Empty: a range.")


def _heat_capacity_flow(name: str) -> Field:
    def stream_and_span(project: Project) -> tuple[HeatStream, float]:
        stream = next(each for each in project.heat_streams if each.name == name)
        inlet, outlet = stream.inlet_c, stream.outlet_c
        return stream, 0.0 if inlet is None or outlet is None else abs(inlet - outlet)

    def read(project: Project) -> float | None:
        stream, span = stream_and_span(project)
        return stream.duty_kw / span if stream.duty_kw and span else None

    def write(project: Project, value: float | None) -> Project:
        if value is None:
            return project
        if not (span := stream_and_span(project)[1]):
            raise edits.EditRefused("A duty follows from CP only between two different temperatures.")
        return edits.change_element(project, name, duty_kw=float(f"{value * span:.13g}"))

    help = "The heat capacity flow rate. Typing it sets the duty, which is what is kept."
    return Field(name, "cp", "CP", read, write, unit="kW/K", help=help, more=True, is_derived=True)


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
    fields = list(_record_fields(project, section, type(getattr(project, section)), *_section(section)))
    for utility in project.economics.more_utilities if section == "economics" else ():
        fields += named_utility_fields(project, utility.name)
    return fields


def plain_utility_fields(project: Project, key: str) -> list[Field]:
    """Of "hot_utility" or "cold_utility"."""
    (spec,) = (spec for spec in project.economics.specs() if spec.key == key)
    return list(_spec_fields(project, "economics", spec, *_child(*_section("economics"), key)))


def named_utility_fields(project: Project, name: str) -> list[Field]:
    def read(project: Project) -> NamedUtility:
        return next(utility for utility in project.economics.more_utilities if utility.name == name)

    def write(project: Project, utility: NamedUtility) -> Project:
        return edits.change_utility(project, name, **dict(utility))

    help = "A hot utility feeds heaters; a cold one feeds coolers."
    fields = (
        _name_field(name, edits.rename_utility),
        Field(name, "kind", "Kind", *_child(read, write, "kind"), "choice", help=help, choices=SIDE_LABELS),
        *_record_fields(project, name, NamedUtility, read, write),
    )
    own = partial(replace, place="economics", group=f"Utility {name}")
    return [own(field, key=f"more_utilities.{name}.{field.key}") for field in fields]


def new_utility_field() -> Field:
    help = "Type a name, such as Low steam, and press Enter. The table Utilities also removes them."
    described = "economics", "add_utility", "Add", lambda _: None, edits.add_utility
    return Field(*described, "text", help=help, group="Further utilities", more=True)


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

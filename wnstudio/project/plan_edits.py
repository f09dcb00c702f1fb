"""Changes to where things stand. An element changes its plant only by crossing the edge of a zone."""

from collections.abc import Collection, Mapping
from typing import Literal

from wnstudio.project import edits
from wnstudio.project.elements import Element, Plant
from wnstudio.project.project import Project
from wnstudio.project.ready_units import ReadyUnit

Position = tuple[float, float]
Zone = tuple[float, float, float, float]
Alignment = Literal["left", "centre", "right", "top", "middle", "bottom"]


def _holds(zone: Zone | None, position: Position | None) -> bool:
    if zone is None or position is None:
        return False
    x, y, width, height = zone
    return x <= position[0] <= x + width and y <= position[1] <= y + height


def plant_at(project: Project, position: Position | None) -> str | None:
    """Where zones overlap, the smallest."""
    around = [
        (p.zone_m[2] * p.zone_m[3], p.name) for p in project.plants if p.zone_m and _holds(p.zone_m, position)
    ]
    return min(around)[1] if around else None


def shifted(position: Position, by: Position) -> Position:
    # Rounded, so that repeated moves leave no 0.30000000000000004 in tables and files.
    return round(position[0] + by[0], 6), round(position[1] + by[1], 6)


def drop_element(project: Project, kind: type[Element], position: Position) -> Project:
    name = edits.next_element_name(project, kind)
    return edits.add_element(project, kind(name=name, position_m=position, plant=plant_at(project, position)))


def drop_ready_unit(project: Project, unit: ReadyUnit, position: Position) -> Project:
    return unit.added_to(project, position_m=position, plant=plant_at(project, position))


def place_elements(project: Project, positions: Mapping[str, Position]) -> Project:
    zones = {plant.name: plant.zone_m for plant in project.plants}

    def placed(element: Element) -> Element:
        old, new = element.position_m, positions[element.name]
        own_zone = zones[element.plant] if element.plant else None
        crossed = plant_at(project, old) != plant_at(project, new)
        leaves = crossed and not _holds(own_zone, new) and (_holds(own_zone, old) or plant_at(project, new))
        return element.changed(position_m=new, plant=plant_at(project, new) if leaves else element.plant)

    return edits.with_elements(project, (placed(e) if e.name in positions else e for e in project.elements))


def move(project: Project, elements: Collection[str], plants: Collection[str], by: Position) -> Project:
    """A plant takes its zone and its elements along."""
    loose = {
        element.name: shifted(element.position_m, by)
        for element in project.elements
        if element.position_m and element.name in elements and element.plant not in plants
    }
    for plant in project.plants:
        if plant.zone_m and plant.name in plants:
            zone = (*shifted(plant.zone_m[:2], by), *plant.zone_m[2:])
            project = edits.change_plant(project, plant.name, zone_m=zone)
    carried = (
        e.changed(position_m=shifted(e.position_m, by)) if e.position_m and e.plant in plants else e
        for e in project.elements
    )
    return place_elements(edits.with_elements(project, carried), loose)


def draw_plant(project: Project, zone: Zone) -> Project:
    name = edits.next_plant_name(project)
    return set_zone(edits.add_plant(project, Plant(name=name)), name, zone)


def set_zone(project: Project, plant: str, zone: Zone) -> Project:
    """Shared elements that the zone now takes in join the plant, and members that it lets go leave."""
    old = next(each.zone_m for each in project.plants if each.name == plant)
    project = edits.change_plant(project, plant, zone_m=zone)

    def updated(element: Element) -> Element:
        crossed = _holds(old, element.position_m) != _holds(zone, element.position_m)
        if crossed and element.plant in (None, plant):
            return element.changed(plant=plant_at(project, element.position_m))
        return element

    return edits.with_elements(project, map(updated, project.elements))


def align(project: Project, names: Collection[str], alignment: Alignment) -> Project:
    positions = {e.name: e.position_m for e in project.elements if e.name in names and e.position_m}
    if not positions:
        return project
    upright = alignment in ("left", "centre", "right")
    values = [x if upright else y for x, y in positions.values()]
    low, high = min(values), max(values)
    line = {"left": low, "top": low, "right": high, "bottom": high}.get(alignment, (low + high) / 2)
    return place_elements(
        project, {n: (line, y) if upright else (x, line) for n, (x, y) in positions.items()}
    )


def lacking_distances(project: Project) -> set[str]:
    """The elements without a position for which one would decide a distance."""
    unplaced = {element.name for element in project.elements if element.position_m is None}
    if not unplaced:
        return set()
    typed = project.typed_distances()
    return unplaced & {
        name for route in project.pipe_routes() if frozenset(route) not in typed for name in route
    }


def adopt_layout(project: Project, layout: Project, except_for: Collection[str] = ()) -> Project:
    """Takes the positions and zones that `project` lacks from `layout`."""
    positions = {element.name: element.position_m for element in layout.elements}
    zones = {plant.name: plant.zone_m for plant in layout.plants}
    plants = [p if p.zone_m else p.changed(zone_m=zones.get(p.name)) for p in project.plants]
    elements = (
        e if e.position_m or e.name in except_for else e.changed(position_m=positions.get(e.name))
        for e in project.elements
    )
    return edits.with_elements(project.changed(plants=plants), elements)

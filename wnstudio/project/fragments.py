"""Copying part of a project, and pasting it into the same or another one."""

from collections.abc import Collection, Iterable

from wnstudio.project import edits
from wnstudio.project.elements import Element, HeatStream
from wnstudio.project.network_following import making_way_for
from wnstudio.project.plan_edits import Position, plant_at, shifted
from wnstudio.project.project import Project

STREAMS_MEET = (
    "There are hot and cold streams, so an exchanger's sides may stand anywhere within a plant "
    "(the rule same_plant). At one site, two streams could never meet."
)


def copy_fragment(project: Project, elements: Collection[str], plants: Collection[str]) -> Project:
    """The elements, the plants with their members, and the typed distances and bans among them."""
    others = {e.name for e in project.elements if e.name not in elements and e.plant not in plants}
    bare = project.changed(site_drawing=None, arrangement={}, notes="", existing=None, my_designs=())
    fragment = edits.remove_elements(bare, others)
    return edits.remove_plants(fragment, set(edits.plant_names(project)) - set(plants))


def _free_names(wanted: Iterable[str], taken: Iterable[str]) -> dict[str, str]:
    used, names = set(taken), {}
    for name in wanted:
        names[name] = edits.unused_name(name, used)
        used.add(names[name])
    return names


def paste_fragment(project: Project, fragment: Project, offset: Position) -> Project:
    """Names that are taken get the next free number."""
    names = _free_names(edits.element_names(fragment), edits.element_names(project))
    plants = _free_names(edits.plant_names(fragment), edits.plant_names(project))

    def pasted(element: Element) -> Element:
        position = element.position_m and shifted(element.position_m, offset)
        plant = plants[element.plant] if element.plant else plant_at(project, position)
        return element.changed(name=names[element.name], position_m=position, plant=plant)

    new_plants = [
        p.changed(name=plants[p.name], zone_m=p.zone_m and (*shifted(p.zone_m[:2], offset), *p.zone_m[2:]))
        for p in fragment.plants
    ]
    outlets = edits.with_rejects(fragment, names)
    bans = [(outlets[a], names[b]) for a, b in fragment.rules.forbidden]
    grown = making_way_for(project, names.values()).changed(
        contaminants=tuple(dict.fromkeys((*project.contaminants, *fragment.contaminants))),
        plants=(*project.plants, *new_plants),
        distances_m=(*project.distances_m, *((names[a], names[b], m) for a, b, m in fragment.distances_m)),
        rules=project.rules.changed(forbidden=(*project.rules.forbidden, *bans)),
    )
    return edits.with_elements(grown, (*project.elements, *map(pasted, fragment.elements)))


def letting_streams_meet(project: Project) -> Project:
    """The same object, unless the rule on exchangers keeps its hot streams from its cold ones."""
    sides = {stream.kind for stream in project.heat_streams}
    if project.rules.heat_exchange != "same_site" or not sides >= {"hot", "cold"}:
        return project
    return project.changed(rules=project.rules.changed(heat_exchange="same_plant"))


def with_heat_streams(project: Project, streams: Iterable[HeatStream]) -> Project:
    """One that the project has by name gets the new figures, and stays where it is."""
    known = {stream.name: stream for stream in project.heat_streams}
    for stream in streams:
        if old := known.get(stream.name):
            stream = stream.changed(
                position_m=stream.position_m or old.position_m, plant=stream.plant or old.plant
            )
            project = edits.replace_element(project, stream)
        else:
            stream = stream.changed(name=edits.unused_name(stream.name, edits.element_names(project)))
            project = edits.add_element(project, stream)
        project = edits.set_plant(project, stream.name, stream.plant)
    return project

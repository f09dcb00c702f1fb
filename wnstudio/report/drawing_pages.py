"""The two views on paper: whole if their text stays legible, otherwise plant by plant."""

from collections.abc import Callable, Iterator

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QPainter

from wnstudio.drawing.layout.grid import CELL, Spot, centred
from wnstudio.drawing.network_scene import NetworkScene, view_rect
from wnstudio.drawing.options import SHARED, ViewOptions
from wnstudio.drawing.text import LABEL_SIZE
from wnstudio.drawing.view import View
from wnstudio.network.interplant import node_plants
from wnstudio.report.pages import SMALLEST_TEXT, Flow, Page
from wnstudio.report.pictures import paint_picture

_LEAST_ZOOM = SMALLEST_TEXT / LABEL_SIZE
_MOST_ZOOM = 1.15

ViewMaker = Callable[[ViewOptions], View]


def _zoom(size: QSizeF, room: QRectF) -> float:
    return min(_MOST_ZOOM, room.width() / size.width(), room.height() / size.height())


def fits(view: View, room: QRectF) -> bool:
    # The symbols alone rule out a large network, and spare the routing of its pipes.
    xs, ys = zip(*view.spots.values(), strict=True)
    span = QSizeF(max(xs) - min(xs) + 1, max(ys) - min(ys) + 1) * CELL
    if not view.dragged and _zoom(span, room) < _LEAST_ZOOM:
        return False
    return _zoom(view_rect(view).size(), room) >= _LEAST_ZOOM


def put_drawing(page: Page, view: View, room: QRectF) -> None:
    """If the drawing would not be legible in the room, the sheet grows."""
    if not fits(view, room):
        lacking = (view_rect(view).size() * _LEAST_ZOOM - room.size()).expandedTo(QSizeF(0, 0))
        page.size, room = page.size + lacking, QRectF(room.topLeft(), room.size() + lacking)

    def paint(painter: QPainter) -> None:
        scene = NetworkScene(view)
        size = scene.sceneRect().size() * _zoom(scene.sceneRect().size(), room)
        paint_picture(painter, scene, centred(room.center(), size.width(), size.height()))

    page.paints.append(paint)


def add_drawings(
    flow: Flow,
    title: str,
    whole: View,
    make: ViewMaker,
    key_plan: Callable[[], View] | None = None,
    level: int = 0,
) -> None:
    """`level` is that of its bookmark."""
    parts = [("", whole)] if fits(whole, flow.body) else list(_by_plant(whole, make, flow.body))
    if len(parts) > 1 and key_plan and len(whole.project.plants) > 1 and fits(key := key_plan(), flow.body):
        parts.insert(0, ("key plan", key))
    for number, (name, view) in enumerate(parts):
        page = flow.new_page(f"{title}: {name}" if name else title)
        page.bookmarks += [(level, title)] * (number == 0) + [(1, name)] * bool(name)
        put_drawing(page, view, page.body)


def _site_spots(view: View) -> dict[str, Spot]:
    """By element. An unused one is drawn only through the equipment that stands at it."""
    states = view.verified.states
    ends = [
        (states[node].at, end.block)
        for link in view.graph.links
        for node, end in zip(link.key, (link.source, link.target), strict=True)
    ]
    return {at: view.spots[block] for at, block in ends} | dict(view.spots)


def _by_plant(whole: View, make: ViewMaker, room: QRectF) -> Iterator[tuple[str, View]]:
    project, plants = whole.project, node_plants(whole.project, whole.verified)
    sites = _site_spots(whole)
    drawn = [element for element in project.elements if element.name in sites]
    # Shared sources and the discharge show as tags beside the plants, and need no page for that.
    has_shared_pipes = any(not (plants[s.source] or plants[s.target]) for s in whole.verified.streams)
    has_shared_hosts = any(
        not element.plant
        for element in (*project.processes, *project.demands, *project.treatments)
        if element in drawn
    )
    for plant in [
        *(plant.name for plant in project.plants),
        *[SHARED] * (has_shared_pipes or has_shared_hosts),
    ]:
        members = [element.name for element in drawn if (element.plant or SHARED) == plant]
        if not members:
            continue
        name = plant or ("shared units" if project.plants else "site")
        views = list(_divided(make(ViewOptions(plant=plant)), members, make, room))
        for number, view in enumerate(views, 1):
            yield (f"{name}, part {number} of {len(views)}" if len(views) > 1 else name), view


def _divided(view: View, members: list[str], make: ViewMaker, room: QRectF) -> Iterator[View]:
    if len(members) == 1 or fits(view, room):
        yield view
        return
    # Across its longer side, so that neighbours stay together.
    spot_of = _site_spots(view)
    spots = [spot_of[name] for name in members]
    axis = max((0, 1), key=lambda n: (max(s[n] for s in spots) - min(s[n] for s in spots)) * (1 + 0.6 * n))
    ordered = sorted(members, key=lambda name: spot_of[name][axis])
    for half in (ordered[: len(ordered) // 2], ordered[len(ordered) // 2 :]):
        yield from _divided(make(ViewOptions(elements=frozenset(half))), half, make, room)

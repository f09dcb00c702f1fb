"""The two views on paper: whole if their text stays legible, otherwise plant by plant."""

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QPainter

from wnstudio.drawing.layout.grid import centred
from wnstudio.drawing.network_scene import NetworkScene, view_rect
from wnstudio.drawing.options import Room
from wnstudio.drawing.sheets import Sheets
from wnstudio.drawing.text import LABEL_SIZE
from wnstudio.drawing.view import View
from wnstudio.report.pages import SMALLEST_TEXT, Flow, Page
from wnstudio.report.pictures import paint_picture

_LEAST_ZOOM = SMALLEST_TEXT / LABEL_SIZE
_MOST_ZOOM = 1.15


def _zoom(size: QSizeF, room: QRectF) -> float:
    return min(_MOST_ZOOM, room.width() / size.width(), room.height() / size.height())


def fits(view: View, room: QRectF) -> bool:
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


def sheet_room(body: QRectF) -> Room:
    return body.width() / _LEAST_ZOOM, body.height() / _LEAST_ZOOM


def add_drawings(flow: Flow, title: str, sheets: Sheets, level: int = 0) -> None:
    """`level` is that of its bookmark."""
    for number, (name, view) in enumerate(sheets):
        page = flow.new_page(f"{title}: {name}" if name else title)
        page.bookmarks += [(level, title)] * (number == 0) + [(1, name)] * bool(name)
        put_drawing(page, view, page.body)

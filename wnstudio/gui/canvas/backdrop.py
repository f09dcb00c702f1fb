"""What lies under and around the site: its drawing, the grid and the scale bar."""

import base64
import binascii
import math
from functools import lru_cache
from pathlib import Path

from PySide6.QtCore import QLineF, QPointF, QRectF, QSize
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPixmap

from wnstudio.drawing.fonts import drawing_font
from wnstudio.drawing.style import Theme, faded
from wnstudio.gui.canvas.viewport import Viewport, round_step
from wnstudio.gui.fields.field import figure
from wnstudio.project.appearance import MAX_IMAGE_BYTES, SiteDrawing
from wnstudio.project.edits import EditRefused
from wnstudio.project.plan_edits import Position, Zone
from wnstudio.project.units import Measure

_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff")


@lru_cache(maxsize=1)
def decoded(image_base64: str) -> QImage:
    """A null image if this is no PNG or JPEG file: Qt's other decoders never see a project's bytes."""
    try:
        content = base64.b64decode(image_base64)
    except (binascii.Error, ValueError):
        return QImage()
    return QImage.fromData(content) if content.startswith(_SIGNATURES) else QImage()


def read_site_drawing(path: Path, corner: Position, width_m: float) -> SiteDrawing:
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_IMAGE_BYTES + 1)
    except OSError as error:
        raise EditRefused(f"{path.name} cannot be read: {error.strerror}.") from None
    if len(content) > MAX_IMAGE_BYTES:
        raise EditRefused(f"{path.name} is larger than {MAX_IMAGE_BYTES // 1_000_000} MB.")
    text = base64.b64encode(content).decode()
    if decoded(text).isNull():
        raise EditRefused(f"{path.name} is not a PNG or JPEG picture, is damaged, or has over 60 megapixels.")
    return SiteDrawing(image_base64=text, origin_m=corner, metres_per_pixel=width_m / decoded(text).width())


def extent_of(drawing: SiteDrawing) -> Zone:
    image = decoded(drawing.image_base64)
    return (
        *drawing.origin_m,
        image.width() * drawing.metres_per_pixel,
        image.height() * drawing.metres_per_pixel,
    )


def rescaled(drawing: SiteDrawing, first: Position, second: Position, metres: float) -> SiteDrawing:
    """So that the two points on it lie `metres` apart. The first stays where it is."""
    factor = metres / math.dist(first, second)
    origin = tuple(
        fixed + (corner - fixed) * factor for corner, fixed in zip(drawing.origin_m, first, strict=True)
    )
    return drawing.changed(origin_m=origin, metres_per_pixel=drawing.metres_per_pixel * factor)


class Backdrop:
    """Painted again only when it changes, so that a large picture does not slow a drag."""

    def __init__(self) -> None:
        self._painted_for: object = None
        self._pixmap = QPixmap()

    def paint(
        self,
        painter: QPainter,
        size: QSize,
        viewport: Viewport,
        theme: Theme,
        drawing: SiteDrawing | None,
        step_m: float | None,
    ) -> None:
        ratio = painter.device().devicePixelRatioF()
        if self._painted_for != (wanted := (size, ratio, viewport, theme, drawing, step_m)):
            self._painted_for, self._pixmap = wanted, QPixmap(size * ratio)
            self._pixmap.setDevicePixelRatio(ratio)
            self._pixmap.fill(QColor(theme.background))
            with QPainter(self._pixmap) as own:
                if drawing:
                    own.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                    own.setOpacity(0.55 if theme.name == "light" else 0.3)
                    own.drawImage(viewport.rect(extent_of(drawing)), decoded(drawing.image_base64))
                    own.setOpacity(1)
                if step_m:
                    _paint_grid(own, size, viewport, theme, step_m)
        painter.drawPixmap(0, 0, self._pixmap)


def _paint_grid(painter: QPainter, size: QSize, viewport: Viewport, theme: Theme, step_m: float) -> None:
    for spacing_m, opacity in ((step_m, 0.3), (5 * step_m, 0.6)):
        gap = spacing_m * viewport.scale
        left, top = (-edge % spacing_m * viewport.scale for edge in (viewport.left_m, viewport.top_m))
        xs = [round(left + n * gap) for n in range(int(size.width() / gap) + 1)]
        ys = [round(top + n * gap) for n in range(int(size.height() / gap) + 1)]
        painter.setPen(QPen(faded(theme.rule, opacity), 0))
        painter.drawLines(
            [*(QLineF(x, 0, x, size.height()) for x in xs), *(QLineF(0, y, size.width(), y) for y in ys)]
        )


def paint_scale_bar(painter: QPainter, size: QSize, viewport: Viewport, theme: Theme, unit: Measure) -> None:
    length = round_step(unit.shown(60 / viewport.scale))
    bar = QRectF(14, size.height() - 18, unit.stored(length) * viewport.scale, 5)
    painter.setPen(QPen(QColor(theme.muted), 1.5))
    painter.drawPolyline([bar.topLeft(), bar.bottomLeft(), bar.bottomRight(), bar.topRight()])
    painter.setFont(drawing_font(11))
    painter.drawText(bar.topLeft() + QPointF(5, 0), f"{figure(length, 0 if length >= 1 else 1)} {unit.label}")

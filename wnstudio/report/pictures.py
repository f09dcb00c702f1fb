"""SVG and PNG files of a drawing or a plot."""

import math
import re
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QRectF, QSize, QSizeF
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsScene

from wnstudio.atomic import write_atomically
from wnstudio.drawing.fonts import FAMILY
from wnstudio.drawing.network_scene import NetworkScene
from wnstudio.drawing.plots.plot import Plot

_PNG_ZOOM = 2.0
_MOST_PNG_PIXELS = 40e6
# Windows and macOS lack the font that we draw with. They have Verdana, which is about as wide.
_SVG_FONTS = f"Verdana, '{FAMILY}', sans-serif"


def paint_picture(painter: QPainter, picture: QGraphicsScene | Plot, target: QRectF) -> None:
    """As vectors, and without the highlight on what is chosen."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if isinstance(picture, Plot):
        picture.paint_into(painter, target)
    elif isinstance(picture, NetworkScene):
        chosen = picture.chosen_key
        picture.choose(None)
        picture.render(painter, target, picture.sceneRect())
        picture.choose(chosen)
    else:
        picture.render(painter, target, picture.sceneRect())


def write_picture(path: Path, scene_or_plot: QGraphicsScene | Plot) -> None:
    """By the extension, .svg or .png. Raises ValueError for another; OSError leaves any old file whole."""
    encoders = {".svg": _encode_svg, ".png": _encode_png}
    if path.suffix.lower() not in encoders:
        raise ValueError(f"{path.name}: a picture's name must end in .svg or .png")
    size = (
        QSizeF(scene_or_plot.picture_size())
        if isinstance(scene_or_plot, Plot)
        else scene_or_plot.sceneRect().size()
    )
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    encoders[path.suffix.lower()](buffer, scene_or_plot, size)
    content = bytes(buffer.data().data())
    write_atomically(path, _with_common_fonts(content) if path.suffix.lower() == ".svg" else content)


def _with_common_fonts(svg: bytes) -> bytes:
    """Qt names one family only. It escapes the quotation marks in text, so no name can match."""
    return re.sub(rb'font-family="[^"]*"', f'font-family="{_SVG_FONTS}"'.encode(), svg)


def _encode_svg(buffer: QBuffer, picture: QGraphicsScene | Plot, size: QSizeF) -> None:
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setResolution(96)
    generator.setSize(size.toSize())
    generator.setViewBox(QRectF(0, 0, size.width(), size.height()))
    generator.setTitle("wnstudio")
    with QPainter(generator) as painter:
        paint_picture(painter, picture, generator.viewBoxF())


def _encode_png(buffer: QBuffer, picture: QGraphicsScene | Plot, size: QSizeF) -> None:
    zoom = min(_PNG_ZOOM, math.sqrt(_MOST_PNG_PIXELS / max(1.0, size.width() * size.height())))
    image = QImage(QSize((size * zoom).toSize()), QImage.Format.Format_RGB32)
    image.fill("white")
    with QPainter(image) as painter:
        paint_picture(painter, picture, QRectF(image.rect()))
    writer = QImageWriter(buffer, b"png")
    if not writer.write(image):
        raise OSError(writer.errorString())

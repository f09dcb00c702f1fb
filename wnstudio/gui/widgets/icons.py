"""Material Design icons, from the font that qtawesome ships.

Importing qtawesome itself would load every Qt class and a dozen fonts, a quarter of a second at each launch.
"""

import json
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPixmap

_SIDES = (16, 20, 32, 40, 48, 64)


@cache
def _font() -> tuple[str, dict[str, str]]:
    """Its family, and each icon's code point in hexadecimal."""
    folder = Path(str(distribution("qtawesome").locate_file("qtawesome/fonts")))
    glyphs, codes = (next(folder.glob(f"materialdesignicons6-*.{kind}")) for kind in ("ttf", "json"))
    loaded = QFontDatabase.addApplicationFontFromData(glyphs.read_bytes())
    return QFontDatabase.applicationFontFamilies(loaded)[0], json.loads(codes.read_bytes())


def glyph_icon(name: str, colour: QColor, disabled: QColor) -> QIcon:
    family, codes = _font()
    icon, font = QIcon(), QFont(family)
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    for side in _SIDES:
        font.setPixelSize(side)
        for mode, ink in ((QIcon.Mode.Normal, colour), (QIcon.Mode.Disabled, disabled)):
            pixmap = QPixmap(side, side)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as painter:
                painter.setFont(font)
                painter.setPen(ink)
                painter.drawText(pixmap.rect(), Qt.AlignmentFlag.AlignCenter, chr(int(codes[name], 16)))
            icon.addPixmap(pixmap, mode)
    return icon

"""The shipped font, so that drawings come out alike on a machine with no fonts."""

from PySide6.QtGui import QFont, QFontDatabase

from wnstudio.assets import RESOURCES

FAMILY = "DejaVu Sans"
_loaded: list[int] = []


def load_fonts() -> None:
    """Needs a running Qt application. Calling it again costs nothing."""
    if _loaded and QFontDatabase.applicationFontFamilies(_loaded[0]):
        return
    files = sorted((RESOURCES / "fonts").glob("*.ttf"))
    _loaded[:] = [QFontDatabase.addApplicationFontFromData(file.read_bytes()) for file in files]


def drawing_font(pixel_size: int, bold: bool = False) -> QFont:
    load_fonts()
    font = QFont(FAMILY)
    font.setPixelSize(pixel_size)
    font.setBold(bold)
    # Unhinted text is as wide on paper as on the screen, at any zoom.
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    # A ligature would hide "effluent" from a search of the PDF.
    font.setFeature(QFont.Tag.fromString("liga") or QFont.Tag(), 0)
    return font

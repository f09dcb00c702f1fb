"""The head and foot of each page, which bear the title block."""

from PySide6.QtCore import QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QImageReader, QPainter

from wnstudio.drawing.style import LIGHT
from wnstudio.drawing.text import Style, elided, paint_text, text_width
from wnstudio.report.options import TitleBlock
from wnstudio.report.pages import MARGIN, SECTION, SMALL, Page
from wnstudio.version import __version__

_LOGO = QSizeF(170, 34)
_LOGO_PIXELS = QSize(1020, 204)
_STRONG = Style(SMALL.size, bold=True)
_SPACE = 18.0
_KEEP_SHAPE = Qt.AspectRatioMode.KeepAspectRatio


def read_logo(path: str) -> QImage:
    """No larger than print needs. Raises OSError."""
    reader = QImageReader(path)
    reader.setAutoTransform(True)
    if (image := reader.read()).isNull():
        raise OSError(f"the logo {path} cannot be read: {reader.errorString().lower()}")
    size = image.size().scaled(image.size().boundedTo(_LOGO_PIXELS), _KEEP_SHAPE).expandedTo(QSize(1, 1))
    return image.scaled(size, mode=Qt.TransformationMode.SmoothTransformation)


class Margins:
    def __init__(self, name: str, title_block: TitleBlock) -> None:
        self.name, self._entries = name, title_block.entries
        self._logo = read_logo(title_block.logo) if title_block.logo else None

    def paint(self, painter: QPainter, page: Page, number: int, count: int) -> None:
        body = page.body
        width = body.width()
        if self._logo:
            size = QSizeF(self._logo.size()).scaled(_LOGO, _KEEP_SHAPE)
            corner = (body.right() - size.width(), body.top() - 14 - size.height())
            painter.drawImage(QRectF(*corner, size.width(), size.height()), self._logo)
            width -= size.width() + _SPACE
        styles = [Style(size, bold=True) for size in range(SECTION.size, 11, -1)]
        style = next((each for each in styles if text_width(page.title, each) <= width), styles[-1])
        title = elided(page.title, width, style)
        paint_text(painter, MARGIN, body.top() - 15 - style.line_height, title, LIGHT.ink, style)
        painter.fillRect(QRectF(MARGIN, body.top() - 10, body.width(), 1.5), QColor(LIGHT.accent))
        foot = body.bottom() + (19 if self._entries else 10)
        self._paint_entries(painter, QRectF(MARGIN, body.bottom() + 4, body.width(), 14))
        paint_text(painter, MARGIN, foot, elided(self.name, body.width() - 220, SMALL), LIGHT.muted, SMALL)
        place = f"wnstudio {__version__}  ·  Page {number} of {count}"
        paint_text(painter, body.right(), foot, place, LIGHT.muted, SMALL, 1)

    def _paint_entries(self, painter: QPainter, strip: QRectF) -> None:
        """Each takes the width that it needs, or an equal share of what the shorter ones leave."""
        if not self._entries:
            return
        painter.fillRect(strip, QColor(LIGHT.panel))
        labels = {label: text_width(f"{label}: ", SMALL) for label in self._entries}
        left, texts = strip.width() - sum(labels.values()) - _SPACE * len(labels), {}
        for done, label in enumerate(sorted(labels, key=lambda label: len(self._entries[label]))):
            texts[label] = elided(self._entries[label], left / (len(labels) - done), _STRONG)
            left -= text_width(texts[label], _STRONG)
        x, top = strip.left() + 4, strip.top() + 1.2
        for label, width in labels.items():
            paint_text(painter, x, top, f"{label}:", LIGHT.muted, SMALL)
            paint_text(painter, x + width, top, texts[label], LIGHT.ink, _STRONG)
            x += width + text_width(texts[label], _STRONG) + _SPACE + left / len(labels)

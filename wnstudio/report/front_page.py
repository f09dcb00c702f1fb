"""Page 1, for a manager: cost, freshwater, utilities, savings and the drawing."""

import textwrap
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from wnstudio.drawing.options import ViewOptions
from wnstudio.drawing.style import LIGHT
from wnstudio.drawing.tables.overview import BASELINE, gap_of, headline_figures, missing_baseline, standing
from wnstudio.drawing.tables.table import MONEY, format_quantity
from wnstudio.drawing.text import Style, paint_text, text_width
from wnstudio.drawing.water_overview import plants_view
from wnstudio.network import tolerances
from wnstudio.network.result import Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.report.drawing_pages import put_drawing, sheet_room
from wnstudio.report.pages import BODY, SMALL, Page, text_height

_TILE_GAP = 12.0
_LONGEST_CAUTION = 1200
_AMBER = "#ffe2b0"


def _standing_sentence(result: Result, verified: VerifiedDesign) -> str:
    sentence = f"Water reuse and heat recovery network. {standing(result, verified)}"
    gap = gap_of(result, verified)
    if gap is None or result.lower_bound is None:
        return f"{sentence}; a cheaper design may exist."
    bound = format_quantity(result.project.display_units, result.lower_bound, MONEY)
    if standing(result, verified) == "Proven optimal":
        return f"{sentence}: no design that the rules allow is cheaper by more than {tolerances.COST:.2%}."
    return f"{sentence}. No design can cost less than {bound} (a gap of {gap:.1%})."


def _saving_lines(result: Result, label: str, value: float, unit: str) -> list[str]:
    if result.baseline is None or result.baseline.design is None:
        return []
    shown = partial(format_quantity, result.project.display_units, stored_unit=unit, figures=4)
    before = headline_figures(result.baseline.design)[label][0]
    if shown(before) == shown(value):
        return ["No change", f"Baseline: {shown(before)}"]
    share = f" ({abs(1 - value / before):.0%})" if before else ""
    change = f"Saves {shown(before - value)}" if value < before else f"Takes {shown(value - before)} more"
    return [change + share, f"Baseline: {shown(before)}"]


def _paint_tile(painter: QPainter, rect: QRectF, label: str, figure: str, savings: list[str]) -> None:
    def largest(text: str, size: int, bold: bool) -> Style:
        styles = [Style(each, bold) for each in range(size, SMALL.size - 1, -1)]
        return next((style for style in styles if text_width(text, style) <= rect.width() - 22), styles[-1])

    painter.fillRect(rect, QColor(LIGHT.panel))
    painter.fillRect(QRectF(rect.x(), rect.y(), 3, rect.height()), QColor(LIGHT.accent))
    x = rect.x() + 14
    paint_text(painter, x, rect.y() + 8, label, LIGHT.muted, Style(12))
    paint_text(painter, x, rect.y() + 24, figure, LIGHT.ink, largest(figure, 21, True))
    for number, line in enumerate(savings):
        colour = LIGHT.muted if number else LIGHT.accent
        paint_text(
            painter, x, rect.y() + 54 + 15 * number, line, colour, largest(line, BODY.size, not number)
        )


def _add_cautions(page: Page, top: float, cautions: Sequence[str]) -> float:
    """In an amber box, above the figures that they qualify. Returns where it ends."""
    if not cautions:
        return top
    body = page.body
    text, width = textwrap.shorten(" ".join(cautions), _LONGEST_CAUTION, placeholder=" …"), body.width() - 20
    box = QRectF(body.left(), top, body.width(), text_height(text, width, Style(12)) + 12)
    page.paints.append(lambda painter: painter.fillRect(box, QColor(_AMBER)))
    page.write(box.left() + 10, top + 7, width, text, Style(12))
    return box.bottom() + 8


def fill_front_page(page: Page, result: Result, verified: VerifiedDesign) -> None:
    body, units = page.body, result.project.display_units
    top = (
        page.write(body.left(), body.top(), body.width(), _standing_sentence(result, verified), Style(12)) + 8
    )
    top = _add_cautions(page, top, result.cautions)
    figures = headline_figures(verified)
    width = (body.width() + _TILE_GAP) / len(figures) - _TILE_GAP
    height = 57 if missing_baseline(result) else 90
    for number, (label, (value, unit)) in enumerate(figures.items()):
        rect = QRectF(body.left() + number * (width + _TILE_GAP), top, width, height)
        figure, savings = format_quantity(units, value, unit, 4), _saving_lines(result, label, value, unit)
        page.paints.append(partial(_paint_tile, rect=rect, label=label, figure=figure, savings=savings))
    note = missing_baseline(result) or BASELINE
    top = page.write(body.left(), top + height + 5, body.width(), note, SMALL, LIGHT.muted) + 8
    room = QRectF(body.left(), top, body.width(), body.bottom() - top)
    put_drawing(
        page,
        plants_view(result.project, verified, ViewOptions(room=sheet_room(room), is_for_paper=True)),
        room,
    )

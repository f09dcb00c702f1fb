"""Page 1, for the person who signs: what it costs, what it saves, and what changes."""

import textwrap
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSizeF

from wnstudio.drawing.plots.sankey import paint_sankeys
from wnstudio.drawing.style import LIGHT
from wnstudio.drawing.tables import comparison
from wnstudio.drawing.tables.changes import largest_changes
from wnstudio.drawing.tables.heat import co2_note
from wnstudio.drawing.tables.overview import gap_meaning, last_improvement, payback_text, standing
from wnstudio.drawing.tables.table import MONEY, counted, estimate
from wnstudio.drawing.text import Style, text_width, wrapped
from wnstudio.network.result import Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.units import MONEY_ONCE
from wnstudio.report.pages import BODY, HEADING, HEADING_HEIGHT, SMALL, Page, text_height
from wnstudio.report.plot_pages import heat_curves, paint_plot

_WIDEST_PAGE = 1130.0
"""On larger paper, the page is enlarged."""
_GAP, _INDENT, _PARAGRAPH_GAP = 10.0, 16.0, 3.0
_PAD = 7.0
_MOST_CHANGES = 5
_LONGEST_CAUTION = 900
_AMBER = "#ffe2b0"


class _Tile(NamedTuple):
    label: str
    figure: str
    remarks: Sequence[str] = ()
    is_money: bool = False


def _money_tiles(result: Result, verified: VerifiedDesign) -> Iterator[_Tile]:
    rounded = partial(estimate, result.project.display_units)
    if verified.investment is None:
        yield _Tile("Capital", rounded(verified.capital_per_y, MONEY), (), True)
    else:
        budget = result.project.rules.max_investment
        scope = "For what is added" if result.is_retrofit else "For the whole network"
        remarks = (scope, "" if budget is None else f"Budget: {rounded(budget, MONEY_ONCE)}")
        yield _Tile("Investment", rounded(verified.investment, MONEY_ONCE), remarks, True)
    saving, reference = result.saving_per_y(verified), result.reference
    if saving is None or reference is None:
        yield _Tile("Running cost", rounded(verified.running_cost, MONEY), (), True)
        return
    before = reference.running.total
    share = f"{abs(saving) / before:.0%} {'of' if saving >= 0 else 'more'} running cost" if before else ""
    remarks = (share, f"{comparison.reference_name(result)}: {rounded(before, MONEY)}")
    yield _Tile("Yearly saving", rounded(saving, MONEY), remarks, True)
    if payback := payback_text(result, verified):
        against = "Against today" if result.is_retrofit else "Against the baseline"
        yield _Tile(
            "Payback", payback, (against, "Investment ÷ saving" if saving > 0 else "It saves nothing"), True
        )


def _use_tiles(result: Result, verified: VerifiedDesign) -> Iterator[_Tile]:
    project = result.project
    after = comparison.consumption(project, verified)
    before = comparison.consumption(project, result.reference) if result.reference else {}
    labels = (
        comparison.FRESHWATER,
        comparison.HOT_UTILITY,
        comparison.CO2,
        comparison.COLD_UTILITY,
        "Discharge",
    )
    used = [label for label in labels if any(each[label].value for each in (before, after) if label in each)]
    for label in used[:3]:
        new, unit = after[label]
        rounded = partial(estimate, project.display_units, stored_unit=unit)
        if not before:
            yield _Tile(label, rounded(new))
            continue
        old = before[label].value
        share = f" ({abs(1 - new / old):.0%})" if old else ""
        change = f"Saves {rounded(old - new)}" if new < old else f"{rounded(new - old)} more"
        remark = "No change" if rounded(old) == rounded(new) else change + share
        yield _Tile(label, rounded(new), (remark, f"{comparison.reference_name(result)}: {rounded(old)}"))


def _largest(texts: Sequence[str], width: float, size: int, bold: bool) -> Style:
    styles = [Style(each, bold) for each in range(size, SMALL.size - 1, -1)]
    return next((style for style in styles if all(text_width(x, style) <= width for x in texts)), styles[-1])


def _tile_lines(tile: _Tile, width: float, figure_size: int) -> list[tuple[str, Style, str, float]]:
    """Each with its colour and the height that it takes. Text shrinks, and then wraps: no figure is cut."""
    ink, strong, muted = (LIGHT.background,) * 3 if tile.is_money else (LIGHT.ink, LIGHT.accent, LIGHT.muted)
    texts = [(tile.label, 12, False, muted), (tile.figure, figure_size, True, ink)]
    for number, remark in enumerate(filter(None, tile.remarks)):
        texts.append((remark, BODY.size, not (number or tile.is_money), muted if number else strong))
    lines = []
    for text, size, bold, colour in texts:
        style = _largest([text], width, size, bold)
        lines += [(line, style, colour, 1.3 * size) for line in wrapped(text, width, style)]
    return lines


def _add_tiles(page: Page, top: float, tiles: Sequence[_Tile]) -> float:
    width = (page.body.width() + _GAP) / len(tiles) - _GAP
    figure_size = _largest([tile.figure for tile in tiles], width - 2 * _PAD, 20, bold=True).size
    texts = [_tile_lines(tile, width - 2 * _PAD, figure_size) for tile in tiles]
    height = max(sum(line[-1] for line in lines) for lines in texts) + 2 * _PAD
    for number, (tile, lines) in enumerate(zip(tiles, texts, strict=True)):
        left, y = page.body.left() + number * (width + _GAP), top + _PAD
        page.shade(QRectF(left, top, width, height), LIGHT.accent if tile.is_money else LIGHT.panel)
        for text, style, colour, pitch in lines:
            page.write(left + _PAD, y + (pitch - style.line_height) / 2, width, text, style, colour)
            y += pitch
    return top + height + _GAP


def _add_cautions(page: Page, top: float, cautions: Sequence[str]) -> float:
    """In an amber box, above the figures that they qualify. Returns where it ends."""
    if not cautions:
        return top
    body = page.body
    text, width = textwrap.shorten(" ".join(cautions), _LONGEST_CAUTION, placeholder=" …"), body.width() - 20
    box = QRectF(body.left(), top, body.width(), text_height(text, width, BODY) + 12)
    page.shade(box, _AMBER)
    page.write(box.left() + 10, top + 7, width, text)
    return box.bottom() + _GAP


def _grounds(result: Result, verified: VerifiedDesign) -> list[str]:
    """What the figures rest on."""
    cost = estimate(result.project.display_units, verified.total_annual_cost, MONEY)
    quiet = "" if result.proven_optimal else last_improvement(result)
    faults = len(comparison.todays_faults(result))
    broken = f" It has {counted(faults, 'fault')}; this design has none." * bool(faults)
    co2 = co2_note(result.reference, verified)
    if verified.co2_t_per_y is None and any(x and x.hot_utility_kw for x in (result.reference, verified)):
        co2 = "No CO₂ is stated, as no utility has a figure for it."
    return [
        comparison.reference_note(result) + broken,
        f"Total annual cost, running and capital together: {cost}. {standing(result, verified)}. "
        f"{gap_meaning(result, verified)} {quiet}".strip(),
        "These are estimates from the project's prices, and rounded. The tables keep the digits. "
        f"{co2}".strip(),
    ]


def _add_texts(page: Page, bottom: float, columns: dict[str, list[str]]) -> float:
    """Side by side, upwards from `bottom`. Returns where they begin."""
    width = (page.body.width() + 2 * _GAP) / len(columns) - 2 * _GAP
    tallest = max(
        sum(text_height(text, width - _INDENT, BODY) + _PARAGRAPH_GAP for text in texts)
        for texts in columns.values()
    )
    start = bottom - tallest - HEADING_HEIGHT
    for number, (title, texts) in enumerate(columns.items()):
        left = page.body.left() + number * (width + 2 * _GAP)
        top = page.write(left, start, width, title, HEADING, LIGHT.accent) + 3
        for text in texts:
            page.write(left + 2, top, _INDENT, "•", BODY, LIGHT.accent)
            top = page.write(left + _INDENT, top, width - _INDENT, text) + _PARAGRAPH_GAP
    return start - _GAP


def front_page(size: QSizeF, title: str, result: Result, verified: VerifiedDesign) -> Page:
    zoom = max(1.0, size.width() / _WIDEST_PAGE)
    page = Page(size / zoom, title, bookmarks=[(0, "Summary")], zoom=zoom)
    body, project = page.body, result.project
    top = _add_cautions(page, body.top(), result.cautions)
    top = _add_tiles(page, top, [*_money_tiles(result, verified), *_use_tiles(result, verified)])
    changes = largest_changes(result, verified, _MOST_CHANGES) or ["The design changes nothing of note."]
    texts = {"The largest changes": changes, "What the figures rest on": _grounds(result, verified)}
    room = QRectF(body.left(), top + 2, body.width(), _add_texts(page, body.bottom(), texts) - top - 2)
    if verified.streams:
        networks = [each for each in comparison.compared_networks(result, verified) if each[1].streams]
        page.paints.append(partial(paint_sankeys, rect=room, project=project, networks=networks, theme=LIGHT))
    else:
        half = (room.width() - 2 * _GAP) / 2
        for left, curve in zip(
            (room.left(), room.right() - half), heat_curves(result, verified), strict=False
        ):
            below = page.write(left, room.top(), half, curve.title, HEADING, LIGHT.accent)
            rect = QRectF(left, below, half, room.bottom() - below)
            page.paints.append(partial(paint_plot, make=curve.make, rect=rect))
    return page

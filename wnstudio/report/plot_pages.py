"""The plots and the grid diagram on paper."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QPainter

from wnstudio.drawing.named_views import COST_HISTORY, fill_plot, new_plot
from wnstudio.drawing.plots import (
    CompositeCurves,
    DesignPlot,
    ExchangerProfiles,
    GrandComposite,
    Plot,
    WaterComposites,
)
from wnstudio.drawing.plots.grid import grid_sheets, grid_size, paint_grid
from wnstudio.drawing.plots.water import loaded_contaminants
from wnstudio.drawing.style import LIGHT
from wnstudio.network.result import Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.report.pages import HEADING_HEIGHT, SMALL, Flow, Part, text_height

_PLOT_HEIGHT, _LOWEST_PLOT, _PROFILE_HEIGHT = 290.0, 235.0, 195.0
_GUTTER = 20.0
_HEAT_NOTE = "What passes the exchangers, heaters and coolers. Heat that passes by mixing is not shown."
_GRAND_NOTE = "Of the same streams. A utility's line is as long as its duty in this design."
_WATER_NOTE = "The minimum supply is for each contaminant alone, with reuse but no treatment or by-products."


class Figure(NamedTuple):
    title: str
    make: Callable[[], Plot]
    note: str = ""


def _of_design(
    kind: type[DesignPlot], result: Result, verified: VerifiedDesign, only: Sequence[str] | None = None
) -> Plot:
    plot = kind()
    plot.only = only
    plot.show_design(result.project, verified)
    return plot


def heat_curves(result: Result, verified: VerifiedDesign) -> list[Figure]:
    curves = [
        Figure("Composite curves", partial(_of_design, CompositeCurves, result, verified), _HEAT_NOTE),
        Figure("Grand composite curve", partial(_of_design, GrandComposite, result, verified), _GRAND_NOTE),
    ]
    return curves if verified.heat_transfers else []


def water_curves(result: Result, verified: VerifiedDesign) -> list[Figure]:
    has_losses = any(unit.water_loss_t_h for unit in result.project.processes)
    note = "No minimum supply is drawn, as units lose or gain water." if has_losses else _WATER_NOTE
    return [
        Figure(
            "Limiting water composites",
            partial(_of_design, WaterComposites, result, verified, [name]),
            note,
        )
        for name in loaded_contaminants(result.project)
    ]


def profiles(result: Result, verified: VerifiedDesign) -> list[Figure]:
    return [
        Figure("", partial(_of_design, ExchangerProfiles, result, verified, [item.name]))
        for item in verified.heat_transfers
    ]


def history(result: Result, verified: VerifiedDesign) -> list[Figure]:
    def make() -> Plot:
        plot = new_plot(COST_HISTORY)
        fill_plot(plot, result, verified)
        return plot

    return [Figure("Best cost during the search", make)] if result.history else []


def paint_plot(painter: QPainter, make: Callable[[], Plot], rect: QRectF) -> None:
    plot = make()
    plot.resize(rect.size().toSize())
    plot.paint_into(painter, QRectF(rect.topLeft(), QSizeF(plot.size())))


def figures_part(figures: Sequence[Figure], *, height: float = _PLOT_HEIGHT, is_wide: bool = False) -> Part:
    """In rows of two or three. A figure alone takes one column, unless it `is_wide`."""
    rows = math.ceil(len(figures) / 3)
    cuts = [len(figures) * number // rows for number in range(rows + 1)] if figures else []

    def add(flow: Flow) -> None:
        for start, end in pairwise(cuts):
            _add_row(flow, figures[start:end], is_wide or end - start > 1, height)

    return add


def profiles_part(figures: Sequence[Figure]) -> Part:
    return figures_part(figures, height=_PROFILE_HEIGHT)


def _paint_cell(painter: QPainter, make: Callable[[], Plot], cell: QRectF, row: QRectF) -> None:
    """The row may have grown since the cell was cut from it."""
    paint_plot(
        painter, make, QRectF(cell.topLeft(), QSizeF(cell.width(), min(row.height(), 1.6 * cell.height())))
    )


def _add_row(flow: Flow, figures: Sequence[Figure], is_wide: bool, height: float) -> None:
    """Figures that have the same title share it."""
    span = (flow.body.width() if is_wide else flow.half_width) + _GUTTER
    step = span / len(figures)
    captions = [(each, step * len(list(run))) for each, run in groupby((f.title, f.note) for f in figures)]
    above = max(
        HEADING_HEIGHT * bool(title) + text_height(note, width - _GUTTER, SMALL)
        for (title, note), width in captions
    )
    lowest = min(height, max(_LOWEST_PLOT, 0.8 * height))
    room = flow.room(is_wide, above + lowest)
    row = room.adjusted(0, above, 0, 0)
    row.setHeight(min(row.height(), max(lowest, height * flow.air)))
    left = room.left()
    for (title, note), width in captions:
        top = flow.heading(QRectF(left, room.top(), width, above), title) if title else room.top()
        flow.page.write(left, top, width - _GUTTER, note, SMALL, LIGHT.muted)
        left += width
    for number, figure in enumerate(figures):
        cell = QRectF(row.left() + number * step, row.top(), step - _GUTTER, row.height())
        flow.page.paints.append(partial(_paint_cell, make=figure.make, cell=cell, row=row))
    flow.fill(room, row.bottom(), row)


def grid_part(blank: Flow, result: Result, verified: VerifiedDesign) -> Part:
    room = blank.body.size() - QSizeF(0, HEADING_HEIGHT)
    grids = grid_sheets(result.project, verified, room) if verified.heat_transfers else []

    def add(flow: Flow) -> None:
        for number, grid in enumerate(grids, 1):
            least = grid_size(grid).height()
            room = flow.room(True, HEADING_HEIGHT + least)
            top = flow.heading(room, "Grid diagram" + f", {number} of {len(grids)}" * (len(grids) > 1))
            rect = QRectF(
                room.left(), top, room.width(), min(room.bottom() - top, least * max(1, 1.25 * flow.air))
            )
            flow.page.paints.append(
                partial(paint_grid, rect=rect, project=result.project, grid=grid, theme=LIGHT)
            )
            flow.fill(room, rect.bottom(), rect)

    return add

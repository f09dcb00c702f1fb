"""The plots on paper."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from wnstudio.drawing.plots import (
    CompositeCurves,
    CostChart,
    CostHistory,
    DesignPlot,
    ExchangerProfiles,
    Plot,
    WaterComposites,
)
from wnstudio.drawing.plots.water import loaded_contaminants
from wnstudio.drawing.style import LIGHT
from wnstudio.network.result import Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.report.pages import HEADING, SMALL, Flow, leading, text_height

_PLOT_HEIGHT, _PROFILE_HEIGHT = 295, 205
_ROW_LENGTH = 3
_HEAT_NOTE = "The water in exchangers, heaters and coolers. Heat that passes by mixing is not shown."
_WATER_NOTE = "Least supply: for this contaminant alone, with reuse but no treatment or by-products."
_PROFILE_NOTE = "Solid: the hot side. Dashed: the cold side. In a heater or cooler, one side is the utility."


def add_plots(flow: Flow, result: Result, verified: VerifiedDesign) -> None:
    def of_design(kind: type[DesignPlot], only: Sequence[str] | None = None) -> Plot:
        plot = kind()
        plot.only = only
        plot.show_design(result.project, verified)
        return plot

    def history() -> Plot:
        plot = CostHistory()
        plot.show_history(
            result.history, result.lower_bound, result.seconds, result.project.display_units.currency
        )
        return plot

    flow.start_section("Plots")
    add_plot_rows(flow, "Cost breakdown", [partial(of_design, CostChart)])
    if result.history:
        add_plot_rows(flow, "Best cost during the solve", [history])
    if verified.heat_transfers:
        add_plot_rows(
            flow, "Hot and cold composite curves", [partial(of_design, CompositeCurves)], _HEAT_NOTE
        )
    contaminants = loaded_contaminants(result.project)
    rows = [partial(of_design, WaterComposites, names) for names in _rows(contaminants)]
    add_plot_rows(flow, "Limiting water composite curves", rows, _WATER_NOTE, is_wide=len(contaminants) > 1)
    exchangers = [transfer.name for transfer in verified.heat_transfers]
    rows = [partial(of_design, ExchangerProfiles, names) for names in _rows(exchangers)]
    add_plot_rows(flow, "Temperature profiles", rows, _PROFILE_NOTE, is_wide=True, height=_PROFILE_HEIGHT)


def _rows(names: list[str]) -> list[list[str]]:
    return [names[start : start + _ROW_LENGTH] for start in range(0, len(names), _ROW_LENGTH)]


def _paint(painter: QPainter, make: Callable[[], Plot], rect: QRectF) -> None:
    plot = make()
    if isinstance(plot, ExchangerProfiles) and plot.only and len(plot.only) < _ROW_LENGTH:
        # The panels of a short row are as wide as those above them.
        rect = QRectF(rect.x(), rect.y(), rect.width() * len(plot.only) // _ROW_LENGTH, rect.height())
    plot.resize(rect.size().toSize())
    plot.paint_into(painter, rect)


def add_plot_rows(
    flow: Flow,
    title: str,
    rows: Sequence[Callable[[], Plot]],
    note: str = "",
    *,
    is_wide: bool = False,
    height: int = _PLOT_HEIGHT,
) -> None:
    """The heading and the note stand above the first row of each page."""
    above = leading(HEADING) + 3 + text_height(note, flow.body.width() if is_wide else flow.half_width, SMALL)
    done = 0
    while done < len(rows):
        room = flow.room(is_wide, above + height)
        top = flow.heading(room, title, is_continued=done > 0)
        top = flow.page.write(room.left(), top, room.width(), note, SMALL, LIGHT.muted)
        for make in rows[done : done + max(1, int((room.bottom() - top) / height))]:
            flow.page.paints.append(
                partial(_paint, make=make, rect=QRectF(room.left(), top, int(room.width()), height))
            )
            top, done = top + height, done + 1
        flow.fill(room, top)

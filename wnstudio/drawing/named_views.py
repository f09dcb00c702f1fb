"""The drawings and plots that a result has, by name, for the window and for exports."""

from __future__ import annotations

from typing import TYPE_CHECKING

from wnstudio.drawing.options import ViewOptions
from wnstudio.drawing.tables.comparison import compared_networks
from wnstudio.network.result import Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project

if TYPE_CHECKING:
    from wnstudio.drawing.plots import Plot
    from wnstudio.drawing.view import View

# The layout and pyqtgraph are imported on first use, which keeps them out of the launch.
FLOWSHEET, PIPE_PLAN = "Flowsheet", "Pipe plan"
COST_HISTORY = "Cost history"
PLOTS = (
    "Sankey",
    "Grid diagram",
    "Composite curves",
    "Grand composite",
    "Profiles",
    "Water composites",
    "Cost breakdown",
    COST_HISTORY,
)


def laid_out_view(
    name: str,
    project: Project,
    design: VerifiedDesign,
    options: ViewOptions,
    previous: View | None = None,
    *,
    by_plant: bool = False,
) -> View:
    """Slow for a large network, and safe on any thread."""
    from wnstudio.drawing.flowsheet import flowsheet_view
    from wnstudio.drawing.site_plan import site_plan_view
    from wnstudio.drawing.water_overview import key_plan_view, plants_view

    makers = (flowsheet_view, plants_view) if name == FLOWSHEET else (site_plan_view, key_plan_view)
    view = makers[by_plant](project, design, options, previous)
    _ = view.sheet
    return view


def new_plot(name: str) -> Plot:
    from wnstudio.drawing import plots

    kinds = (
        plots.SankeyPlot,
        plots.GridDiagram,
        plots.CompositeCurves,
        plots.GrandComposite,
        plots.ExchangerProfiles,
        plots.WaterComposites,
        plots.CostChart,
        plots.CostHistory,
    )
    return kinds[PLOTS.index(name)]()


def fill_plot(plot: Plot, result: Result, design: VerifiedDesign) -> None:
    from wnstudio.drawing import plots

    if isinstance(plot, plots.CostHistory):
        plot.show_history(
            result.history, result.lower_bound, result.seconds, result.project.display_units.currency
        )
    elif isinstance(plot, plots.SankeyPlot):
        plot.show_networks(result.project, compared_networks(result, design))
    elif isinstance(plot, plots.DesignPlot):
        plot.show_design(result.project, design)

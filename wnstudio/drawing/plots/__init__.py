"""Plots of a design, as widgets that also paint themselves on paper."""

from wnstudio.drawing.plots.costs import CostChart, CostHistory
from wnstudio.drawing.plots.grid import GridDiagram
from wnstudio.drawing.plots.heat import CompositeCurves, ExchangerProfiles, GrandComposite
from wnstudio.drawing.plots.plot import DesignPlot, Plot
from wnstudio.drawing.plots.sankey import SankeyPlot
from wnstudio.drawing.plots.water import WaterComposites

__all__ = [
    "CompositeCurves",
    "CostChart",
    "CostHistory",
    "DesignPlot",
    "ExchangerProfiles",
    "GrandComposite",
    "GridDiagram",
    "Plot",
    "SankeyPlot",
    "WaterComposites",
]

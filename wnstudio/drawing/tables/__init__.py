"""Tables of a result, in the user's units, for the window, the PDF and the workbook."""

from wnstudio.drawing.tables.checks import details, imbalance_table, limit_price_table, limit_table, run_table
from wnstudio.drawing.tables.equipment import exchanger_table, junction_table, quality_table, unit_table
from wnstudio.drawing.tables.inputs import input_tables
from wnstudio.drawing.tables.overview import alternatives_table, cost_table, savings_table, summary_table
from wnstudio.drawing.tables.pipes import interplant_table, pipe_law_table, reuse_table, stream_table
from wnstudio.drawing.tables.table import Cell, Column, Key, Table, format_money

__all__ = [
    "Cell",
    "Column",
    "Key",
    "Table",
    "alternatives_table",
    "cost_table",
    "details",
    "exchanger_table",
    "format_money",
    "imbalance_table",
    "input_tables",
    "interplant_table",
    "junction_table",
    "limit_price_table",
    "limit_table",
    "pipe_law_table",
    "quality_table",
    "reuse_table",
    "run_table",
    "savings_table",
    "stream_table",
    "summary_table",
    "unit_table",
]

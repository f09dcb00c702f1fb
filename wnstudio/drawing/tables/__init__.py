"""Tables of a result, in the user's units, for the window, the PDF and the workbook."""

from wnstudio.drawing.tables.checks import details, imbalance_table, limit_price_table, limit_table, run_table
from wnstudio.drawing.tables.comparison import fault_table, savings_table, target_table
from wnstudio.drawing.tables.equipment import discharge_table, junction_table, quality_table, unit_table
from wnstudio.drawing.tables.heat import branch_table, exchanger_table, heat_stream_table, utility_table
from wnstudio.drawing.tables.inputs import input_tables
from wnstudio.drawing.tables.overview import alternatives_table, cost_table, summary_table
from wnstudio.drawing.tables.pipes import interplant_table, pipe_law_table, reuse_table, stream_table
from wnstudio.drawing.tables.table import Cell, Column, Key, Table, format_money
from wnstudio.drawing.tables.works import works_table

__all__ = [
    "Cell",
    "Column",
    "Key",
    "Table",
    "alternatives_table",
    "branch_table",
    "cost_table",
    "details",
    "discharge_table",
    "exchanger_table",
    "fault_table",
    "format_money",
    "heat_stream_table",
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
    "target_table",
    "unit_table",
    "utility_table",
    "works_table",
]

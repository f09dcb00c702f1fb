"""A trace keeps its digits wherever it is shown."""

import pytest

from tests.random_sites import scaled
from tests.support import example, simple_design
from wnstudio.drawing import tables
from wnstudio.drawing.tables.checks import details, limit_price_table
from wnstudio.drawing.tables.table import format_number, format_quantity
from wnstudio.network.advice import LimitPrice
from wnstudio.network.result import Result
from wnstudio.network.verifier import verify
from wnstudio.project.limits import Limit
from wnstudio.project.site import Site


@pytest.mark.parametrize("factor", [1e-3, 1e-6, 1e-12])
def test_each_concentration_and_load_reads_true_to_three_figures(factor):
    project = scaled(example("1"), contaminant=factor)
    verified = verify(Site.of(project), simple_design())
    makers = (tables.stream_table, tables.unit_table, tables.quality_table, tables.limit_table)
    shown = [*(make(project, verified) for make in makers), *tables.input_tables(project)]
    shown += [*details(project, verified, "PU4"), *details(project, verified, ("PU1", "H3"))]
    figures = [
        (cell, table.text(r, c))
        for table in shown
        for r, row in enumerate(table.rows)
        for c, cell in enumerate(row)
        if isinstance(cell, float) and {"ppm", "kg/h"} & {table.columns[c].unit, *row}
    ]
    assert len(figures) > 80
    for cell, text in figures:
        assert float(text.replace("−", "-")) == pytest.approx(cell, rel=5e-3, abs=0)


def test_a_trace_reads_as_it_was_typed():
    assert format_number(7.25e-5) == "0.0000725"
    assert format_number(7.25e-9) == "7.25e−9"
    assert format_quantity(example("1").display_units, 7.25e-9, "ppm") == "7.25e−9 ppm"


def test_a_trace_limit_is_priced_by_a_step_of_its_own_size():
    project = example("1")
    verified = verify(Site.of(project), simple_design())
    price = LimitPrice(Limit("WW", "max_inlet_ppm", "A", 7e-5), 2e8, 7e-7)
    (row,) = limit_price_table(Result(project, "solved", (verified,), limit_prices=(price,)), verified).rows
    assert (row[1], row[-1]) == ("Inlet limit of A, for each 0.000001 ppm", pytest.approx(200))

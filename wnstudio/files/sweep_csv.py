"""A sweep as a table: one row for each point, in the order given."""

import csv
import io
from pathlib import Path

from wnstudio.atomic import write_atomically
from wnstudio.network.study import Case, Study

_FIGURES = ("total_annual_cost", "freshwater_t_h", "hot_utility_kw", "cold_utility_kw")


def _as_text(text: str) -> str:
    """A spreadsheet would take these for formulas."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def _row(case: Case) -> list[object]:
    result = case.result
    best = result.best if result else None
    figures = [getattr(best, name) if best else "" for name in _FIGURES]
    counts = [len(best.heat_transfers), len(best.streams)] if best else ["", ""]
    values = [f"{value:.15g}" for value in case.values]
    reason = _as_text(" ".join((*result.reasons, *result.cautions))) if result else ""
    return [*values, result.status if result else "not_solved", *figures, *counts, reason]


def write_sweep_csv(path: Path, study: Study) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    paths = [".".join(axis.path) for axis in study.axes]
    writer.writerow([*paths, "status", *_FIGURES, "exchangers", "pipes", "reason"])
    writer.writerows(map(_row, study.cases))
    # Without the byte-order mark, Excel reads the file in the local code page.
    write_atomically(path, text.getvalue().encode("utf-8-sig"))

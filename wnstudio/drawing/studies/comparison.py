"""The flowsheet of a case, with what sets it apart from another marked."""

from dataclasses import replace

from wnstudio.drawing.flowsheet import flowsheet_view
from wnstudio.drawing.options import DEFAULT_OPTIONS, Room, ViewOptions
from wnstudio.drawing.sheets import Sheets, TableHeight, flowsheet_sheets
from wnstudio.drawing.studies.words import case_titles, counted, curves
from wnstudio.drawing.view import View
from wnstudio.network.differences import Differences, differences
from wnstudio.network.study import Study
from wnstudio.network.study_plans import SITE_CASES
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project


def usual_rival(study: Study, number: int) -> int | None:
    """The case that this one is best held against: the base, or the one before it that has a design."""
    if study.has_scenarios:
        before = [0][:number]
    elif study.kind == "sweep":
        curve = next(curve for curve in curves(study) if number in curve)
        before = curve[: curve.index(number)]
    else:
        before = [] if study.kind == "interplant" and number >= SITE_CASES else list(range(number))
    return next((other for other in reversed(before) if study.cases[other].best), None)


def _counted(found: Differences) -> str:
    counts = {"exchanger": len(found.equipment), "pipe": len(found.pipes)}
    return " and ".join(counted(count, what) for what, count in counts.items() if count)


def _drawing(
    study: Study, number: int, rival: int | None, options: ViewOptions
) -> tuple[Project, VerifiedDesign, ViewOptions]:
    case, other = study.cases[number], None if rival is None else study.cases[rival].best
    if case.best is None:
        raise ValueError(f"case {number} has no design")
    # What was dragged belongs to the project's own design.
    project = case.project.model_copy(update={"display_units": study.base.display_units, "arrangement": {}})
    if rival is None or other is None:
        return project, case.best, options
    own, lacking, name = (
        differences(case.best, other),
        differences(other, case.best),
        case_titles(study)[rival],
    )
    sentences = (
        _counted(own) and f"Marked in green: {_counted(own)} that “{name}” lacks or has elsewhere.",
        _counted(lacking) and f"“{name}” has {_counted(lacking)} that this design lacks or has elsewhere.",
    )
    remark = " ".join(filter(None, sentences)) or f"The same pipes and exchangers as in “{name}”."
    return project, case.best, replace(options, marked=own.pipes | own.equipment, remark=remark)


def case_view(
    study: Study,
    number: int,
    rival: int | None,
    options: ViewOptions = DEFAULT_OPTIONS,
    previous: View | None = None,
) -> View:
    """Raises ValueError for a case that has no design."""
    return flowsheet_view(*_drawing(study, number, rival, options), previous)


def case_sheets(
    study: Study, number: int, rival: int | None, room: Room, table_height: TableHeight
) -> Sheets:
    project, design, options = _drawing(study, number, rival, DEFAULT_OPTIONS)
    return flowsheet_sheets(project, design, room, options, table_height)

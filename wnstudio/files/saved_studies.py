"""Studies in a project file. Reading plans the cases anew from the inputs, and verifies each design again."""

from dataclasses import asdict, replace
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from wnstudio.files.result_file import bare_content, parse_result, result_content
from wnstudio.files.schema_errors import schema_problems
from wnstudio.network import study_plans
from wnstudio.network.as_built import AsBuilt
from wnstudio.network.result import Result
from wnstudio.network.study import Axis, Case, Study, StudyKind
from wnstudio.network.study_points import with_points
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.digest import inputs_digest
from wnstudio.project.problems import InputError, Problem
from wnstudio.project.project import Project

_OTHER_CASES = "it has other cases than the file's data call for"


def study_content(study: Study) -> dict[str, Any]:
    subject = (
        {"subject": study.subject.model_dump(mode="json", exclude_defaults=True)} if study.subject else {}
    )
    return {
        "kind": study.kind,
        **subject,
        "axes": [asdict(axis) for axis in study.axes],
        "cases": [
            {"label": case.label} | ({"result": _lean_result(case.result)} if case.result else {})
            for case in study.cases
        ],
    }


def _lean_result(result: Result) -> dict[str, Any]:
    """Without the figures that follow from flows and duties: a sweep has hundreds of designs."""
    content = result_content(replace(result, designs=(), history=(), targets=()))
    return content | {"designs": [_lean_design(verified) for verified in result.designs]}


def _lean_design(verified: VerifiedDesign) -> dict[str, Any]:
    return {"total_annual_cost": verified.total_annual_cost} | bare_content(verified.design)


class _StoredCase(BaseModel):
    result: dict[str, Any] | None = None


class _StoredStudy(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    kind: StudyKind
    axes: tuple[Axis, ...] = ()
    subject: AsBuilt | None = None
    cases: tuple[_StoredCase, ...]


def _planned(stored: _StoredStudy, base: Project) -> Study:
    if stored.kind == "stress":
        if stored.subject is None:
            raise InputError([Problem("", "subject", "is missing")])
        return study_plans.plan_stress(base, stored.subject)
    if stored.kind == "sweep":
        return study_plans.plan_sweep(base, stored.axes)
    if stored.kind != "water":
        study = study_plans.PLANS[stored.kind](base)
        return _planned_points(stored, study) if study.has_points else study
    study = study_plans.plan_water_curve(base, len(stored.cases))
    caps = stored.axes[0].values if stored.axes else ()
    return study_plans.with_caps(study, caps) if caps or len(stored.cases) == 1 else study


def _planned_points(stored: _StoredStudy, study: Study) -> Study:
    """The points are results, so only the file can say how many there are."""
    points = sum(case.result is not None for case in stored.cases)
    left = len(stored.cases) - points
    if (
        not stored.cases
        or left > len(study.cases)
        or any(case.result is None for case in stored.cases[:points])
    ):
        raise InputError([Problem("", "", _OTHER_CASES)])
    return with_points(study, [None] * points, left)


def _with_result(case: Case, content: dict[str, Any] | None) -> Case:
    if content is None or case.result:
        return case
    if content.get("inputs_digest") != inputs_digest(case.project):
        raise InputError([Problem(case.label, "", "it was solved for other data than the file holds")])
    try:
        return replace(case, result=parse_result(content, case.project))
    except InputError as error:
        raise InputError(Problem(case.label, "", str(problem)) for problem in error.problems) from None


def parse_study(content: Any, base: Project) -> Study:
    """Raises InputError unless every design holds for its case at its stated cost."""
    try:
        stored = _StoredStudy.model_validate(content)
    except ValidationError as error:
        raise InputError(schema_problems(error, content, _StoredStudy)) from None
    study = _planned(stored, base)
    if len(study.cases) != len(stored.cases):
        raise InputError([Problem("", "", _OTHER_CASES)])
    pairs = zip(study.cases, stored.cases, strict=True)
    return replace(study, cases=tuple(_with_result(case, saved.result) for case, saved in pairs))

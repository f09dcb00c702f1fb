"""The project format (.wns)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from wnstudio.files.derived_areas import with_derived_areas, without_derived_areas
from wnstudio.files.json_text import read_json_with_repeats, write_json
from wnstudio.files.result_file import parse_result, result_content, unverified_designs, without_broken_extras
from wnstudio.files.salvage import sound_part
from wnstudio.files.saved_studies import parse_study, study_content
from wnstudio.files.schema_errors import check_header, schema_problems
from wnstudio.network.design import Design
from wnstudio.network.result import Result
from wnstudio.network.study import Study
from wnstudio.project.checks import broken_references
from wnstudio.project.digest import inputs_digest
from wnstudio.project.problems import InputError, Problem
from wnstudio.project.project import Project

FORMAT = "wnstudio-project"
VERSION = 1
# Written even when empty, because other programs may count on these keys.
_ALWAYS = {"name": "", "contaminants": [], "plants": [], "sources": [], "processes": []}
_ALWAYS_WITHIN = {"processes": "load_kg_h", "treatments": "removal"}
_BESIDE_THE_INPUTS = ("format", "version", "result", "studies")


@dataclass(frozen=True)
class ProjectFile:
    project: Project
    result: Result | None = None
    """Verified again, but perhaps for earlier inputs: ask `result.is_current_for(project)`."""
    notices: tuple[str, ...] = ()
    """Why a saved result or study was left out."""
    starts: tuple[Design, ...] = ()
    """The saved designs, unverified. A search can start from them even after an edit by hand."""
    studies: tuple[Study, ...] = ()
    """Like the result, verified again but perhaps stale."""


def read_project(path: Path) -> ProjectFile:
    """Raises InputError for a damaged file. An unfinished project is read as it is."""
    try:
        content, repeats = read_json_with_repeats(path)
        project = _parse_project(content, repeats)
    except InputError as error:
        raise InputError(error.problems, str(path)) from None
    opened = _with_result(content, project)
    studies, notices = _saved_studies(content.get("studies", []))
    return replace(opened, studies=studies, notices=(*opened.notices, *notices))


def _with_result(content: dict[str, Any], project: Project) -> ProjectFile:
    if "result" not in content:
        return ProjectFile(project)
    starts = unverified_designs(content["result"])
    try:
        result, notices = _saved_result(content["result"], project)
    except InputError as error:
        notice = f"The saved result is left out ({error.problems[0]}). Solve again"
        notice += ": its designs serve only as a start." if starts else "."
        return ProjectFile(project, notices=(notice,), starts=starts)
    return ProjectFile(project, result, tuple(notices), starts)


def write_project(
    path: Path, project: Project, result: Result | None = None, studies: Sequence[Study] = ()
) -> None:
    """Raises OSError, and then leaves any old file as it was."""
    content = _project_content(project)
    if result is not None:
        content["result"] = result_content(result)
        if not result.is_current_for(project):
            # A stale result can be verified and drawn only against the inputs that it was solved for.
            content["result"]["inputs"] = _project_content(result.project.changed(site_drawing=None))
    if studies:
        content["studies"] = [
            study_content(each) | {"inputs": _project_content(each.base)} for each in studies
        ]
    write_json(path, content)


def _project_content(project: Project) -> dict[str, Any]:
    content = project.model_dump(mode="json", exclude_defaults=True)
    for section, key in _ALWAYS_WITHIN.items():
        for element in content.get(section, ()):
            element.setdefault(key, {})
    content = _ALWAYS | with_derived_areas(content, project)
    return {"format": FORMAT, "version": VERSION} | {
        k: content[k] for k in Project.model_fields if k in content
    }


def _parse_project(content: Any, earlier_faults: Sequence[Problem] = ()) -> Project:
    check_header(content, FORMAT, VERSION)
    fields = {
        key: value for key, value in without_derived_areas(content).items() if key not in _BESIDE_THE_INPUTS
    }
    try:
        project = Project.model_validate(fields)
    except ValidationError as error:
        faults = [*earlier_faults, *schema_problems(error, fields, Project)]
        sound = sound_part(fields, error)
        raise InputError(faults + (broken_references(sound) if sound else [])) from None
    if problems := [*earlier_faults, *broken_references(project)]:
        raise InputError(problems)
    return project


def _saved_result(content: Any, project: Project) -> tuple[Result, list[str]]:
    if not isinstance(content, dict):
        raise InputError([Problem("", "result", "must be an object with keys")])
    solved_for = _parse_project(content["inputs"]) if "inputs" in content else project
    if content.get("inputs_digest") != inputs_digest(solved_for):
        raise InputError([Problem("", "", "it was solved for other data than the file holds")])
    try:
        return parse_result(content, solved_for), []
    except InputError:
        sound, notices = without_broken_extras(content, solved_for)
        return parse_result(sound, solved_for), notices


def _saved_studies(contents: Any) -> tuple[tuple[Study, ...], list[str]]:
    """Those that hold, and why the others are left out."""
    if not isinstance(contents, list) or not all(isinstance(content, dict) for content in contents):
        return (), ["The saved studies are left out (they must be a list of objects). Run them again."]
    studies, notices = [], []
    for content in contents:
        try:
            studies.append(parse_study(content, _parse_project(content.get("inputs"))))
        except InputError as error:
            notices.append(f"A saved study is left out ({error.problems[0]}). Run it again.")
    return tuple(studies), notices

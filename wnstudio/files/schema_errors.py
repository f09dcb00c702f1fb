"""Turns a file's departures from its format into problems that name their place."""

import difflib
from collections.abc import Iterator, Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from wnstudio.project.problems import InputError, Problem, cause_of

Location = Sequence[str | int]


def check_header(content: Any, format_name: str, newest_version: int) -> None:
    if not isinstance(content, dict) or content.get("format") != format_name:
        raise InputError([Problem("", "format", f'must be "{format_name}"; this is another kind of file')])
    version = content.get("version")
    if type(version) is not int or version < 1:
        raise InputError([Problem("", "version", f"must be a whole number from 1 to {newest_version}")])
    if version > newest_version:
        cause = f"is {version}, but this program reads up to {newest_version}: update wnstudio"
        raise InputError([Problem("", "version", cause)])


def schema_problems(error: ValidationError, content: Any, model: type[BaseModel]) -> Iterator[Problem]:
    for details in error.errors():
        location = [step for step in details["loc"] if step != "[key]"]
        unknown = details["type"] == "extra_forbidden"
        yield Problem(
            *place_of(content, location), _unknown_key(model, location) if unknown else cause_of(details)
        )


def place_of(content: Any, location: Location) -> tuple[str, str]:
    """The nearest named thing on the way to the fault, and the key within it."""
    if not location:
        return "", ""
    place, key_start, value = str(location[0]), 1, content
    for depth, step in enumerate(location):
        try:
            value = value[step]
        except (LookupError, TypeError):
            break
        if isinstance(value, dict) and isinstance(value.get("name"), str) and value["name"].strip():
            place, key_start = value["name"], depth + 1
        elif location[0] == "distances_m" and depth == 1 and isinstance(value, list) and len(value) > 1:
            return place, f"{value[0]} to {value[1]}"
    steps = [f"entry {step + 1}" if isinstance(step, int) else step for step in location[key_start:]]
    return place, ".".join(steps)


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)


def _unknown_key(model: type[BaseModel], location: Location) -> str:
    for step in location[:-1]:
        if isinstance(step, str):
            model = _model_within(model.model_fields[step].annotation) or model
    similar = difflib.get_close_matches(str(location[-1]).lower(), model.model_fields, n=1)
    return "unknown key" + (f'; did you mean "{similar[0]}"?' if similar else "")

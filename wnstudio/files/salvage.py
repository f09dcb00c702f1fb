"""What is left of a faulty project file, so that its names can be checked in the same pass."""

import difflib
from copy import deepcopy
from typing import Any

from pydantic import ValidationError

from wnstudio.project.economics import PAPER_ECONOMICS
from wnstudio.project.elements import ELEMENT_KINDS
from wnstudio.project.project import Project
from wnstudio.project.rules import DEFAULT_RULES

_DEFINING_NAMES = ("contaminants", "plants", "more_discharges", *(kind.section for kind in ELEMENT_KINDS))


def sound_part(fields: dict[str, Any], error: ValidationError) -> Project | None:
    """None where a name itself is damaged: every reference to it would then seem faulty too."""
    sound = deepcopy(fields)
    for details in error.errors():
        section, *way = details["loc"] or ("",)
        if not section or (not way and difflib.get_close_matches(str(section).lower(), _DEFINING_NAMES)):
            return None
        if section in _DEFINING_NAMES:
            _drop_innermost_key(sound[str(section)], way)
        elif section == "distances_m" and way:
            sound["distances_m"][way[0]] = None
        elif section != "rules" or not way or way[0] == "forbidden":
            sound.pop(str(section), None)
    try:
        return Project.model_validate(
            sound
            | {
                "economics": PAPER_ECONOMICS,
                "rules": DEFAULT_RULES.changed(forbidden=sound.get("rules", {}).get("forbidden", ())),
                "distances_m": [row for row in sound.get("distances_m", ()) if row is not None],
            }
        )
    except ValidationError:
        return None


def _drop_innermost_key(value: Any, way: list[str | int]) -> None:
    innermost = None
    for step in way:
        try:
            holder, value = value, value[step]
        except (LookupError, TypeError):
            break
        if isinstance(holder, dict):
            innermost = holder, step
    if innermost:
        del innermost[0][innermost[1]]

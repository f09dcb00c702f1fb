"""A fingerprint of the inputs that decide a design."""

import hashlib
import json
from collections.abc import Iterable

from wnstudio.project.project import Project

_NO_INPUTS = {"position_m", "typical"}


def _in_order(entries: Iterable[object]) -> list[str]:
    return sorted(json.dumps(entry, sort_keys=True) for entry in entries)


def inputs_digest(project: Project) -> str:
    """Equal for projects that differ only in title, notes, order or drawing.

    Saved files hold this digest. Fields at their defaults are left out of it, so that a new optional
    field leaves old results current.
    """
    distances = project.distances() if project.rules.piping_cost else {}
    rules = project.rules.model_dump(exclude_defaults=True, exclude={"forbidden"})
    economics = project.economics.model_dump(exclude_defaults=True)
    if "more_utilities" in economics:
        economics["more_utilities"] = _in_order(economics["more_utilities"])
    inputs = {
        "contaminants": sorted(project.contaminants),
        "elements": {
            element.name: [element.section, element.model_dump(exclude_defaults=True, exclude=_NO_INPUTS)]
            for element in project.elements
        },
        "economics": economics,
        "rules": rules | {"forbidden": sorted(set(project.rules.forbidden))},
        # To a micrometre, so that shifting a whole drawing changes nothing.
        "distances": sorted(
            [*sorted(route), round(distances[frozenset(route)], 6)]
            for route in project.pipe_routes()
            if frozenset(route) in distances
        ),
    }
    if project.existing and (existing := project.existing.model_dump(exclude_defaults=True)):
        inputs["existing"] = {key: _in_order(parts) for key, parts in existing.items()}
    return "sha256:" + hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()

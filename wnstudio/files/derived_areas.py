"""Areas of today's equipment that follow from its duties, as a project file holds them.

The format gives each existing piece an `area_m2`, and other programs count on it. Where none was typed, the
file repeats the figure as `area_from_duty_m2`. While the two agree, the area goes on following the duty.
"""

from typing import Any

from wnstudio.network.standing import areas_from_duties
from wnstudio.project.problems import InputError
from wnstudio.project.project import Project
from wnstudio.project.site import Site

_MARK = "area_from_duty_m2"
_SIZED = ("exchangers", "heaters", "coolers")


def with_derived_areas(content: dict[str, Any], project: Project) -> dict[str, Any]:
    """An unfinished project has no temperatures yet, and so no areas."""
    pieces = [piece for key in _SIZED for piece in content.get("existing", {}).get(key, ())]
    if untyped := [piece for piece in pieces if "area_m2" not in piece]:
        try:
            areas = areas_from_duties(Site.of(project))
        except InputError:
            return content
        for piece in untyped:
            piece["area_m2"] = piece[_MARK] = areas[piece["name"]]
    return content


def without_derived_areas(content: dict[str, Any]) -> dict[str, Any]:
    """Whatever is not shaped as it should be passes unchanged, for the schema to name."""

    def typed(piece: Any) -> Any:
        if not isinstance(piece, dict) or _MARK not in piece:
            return piece
        derived = (_MARK, "area_m2") if piece[_MARK] == piece.get("area_m2") else (_MARK,)
        return {key: value for key, value in piece.items() if key not in derived}

    existing = content.get("existing")
    if not isinstance(existing, dict):
        return content
    pieces = {key: list(map(typed, existing[key])) for key in _SIZED if isinstance(existing.get(key), list)}
    return content | {"existing": existing | pieces}

"""Figures that came with a ready unit or an import, and that the user has neither changed nor confirmed.

An element records each such figure beside its key. It is typical while the field still holds that figure,
so a change made in a file or a workbook lifts the mark too.
"""

from collections.abc import Iterator, Mapping

from wnstudio.project.elements import Element
from wnstudio.project.problems import Problem
from wnstudio.project.project import Project


def figures_of(element: Element) -> dict[str, float]:
    """By a key like "cost_per_t" or "removal.COD"."""
    figures: dict[str, float] = {}
    for spec in element.specs():
        value = getattr(element, spec.key)
        if spec.kind == "by_contaminant":
            figures |= {f"{spec.key}.{name}": figure for name, figure in value.items()}
        elif spec.kind == "number" and value is not None:
            figures[spec.key] = value
    return figures


def typical_figures(element: Element) -> dict[str, float]:
    held = figures_of(element) if element.typical else {}
    return {key: figure for key, figure in held.items() if element.typical.get(key) == figure}


def typical_under_new_names(element: Element, contaminants: Mapping[str, str]) -> dict[str, float]:
    """`contaminants` holds the new name of each that stays."""
    marks = ((*key.partition("."), figure) for key, figure in element.typical.items())
    return {
        key + dot + contaminants.get(name, ""): figure
        for key, dot, name, figure in marks
        if not dot or name in contaminants
    }


def typical_warnings(project: Project) -> Iterator[Problem]:
    for element in project.elements:
        if keys := [key.partition(".")[0] for key in typical_figures(element)]:
            labels = ", ".join(spec.label.lower() for spec in element.specs() if spec.key in keys)
            cause = f"typical figures stand in for its own ({labels}): change or confirm them"
            yield Problem(element.name, "typical", cause)


def typical_notice(project: Project) -> tuple[str, ...]:
    """One sentence for whoever reads a result, or none."""
    names = ", ".join(element.name for element in project.elements if typical_figures(element))
    return (
        (f"Typical figures, not yet changed or confirmed, stand in for those of: {names}.",) if names else ()
    )

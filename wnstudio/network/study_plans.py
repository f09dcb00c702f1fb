"""The cases of each kind of study, before they are solved."""

from collections.abc import Sequence
from itertools import product

from wnstudio.network.study import Axis, Case, Study
from wnstudio.project.checks import find_problems
from wnstudio.project.edits import remove_elements
from wnstudio.project.elements import Demand, Element, Process, Source
from wnstudio.project.paths import Setting, parameter_at, with_settings
from wnstudio.project.problems import InputError, Problem
from wnstudio.project.project import Project

MOST_POINTS = 400
APART, LINKED, ANY_PLANT = "Plants apart", "Water shared", "Water and heat shared (upper limit)"
"""An interplant study's leading cases; the third's heat pays for no pipe. Each plant alone follows."""
SHARED_UNITS = "Units in no plant"
FRESHWATER_CAP = ("rules", "max_freshwater_t_h")


def _bare(project: Project) -> Project:
    """Without the picture, which every case would otherwise carry."""
    return project.changed(site_drawing=None)


def _checked(case: Case) -> Case:
    if problems := find_problems(case.project):
        raise InputError(Problem(case.label, "", str(problem)) for problem in problems)
    return case


def plan_variants(project: Project, variants: Sequence[tuple[str, Sequence[Setting]]]) -> Study:
    """Named changes to the project. Raises InputError, as all plans do, if a case is unfinished."""
    base = _bare(project)
    cases = (_checked(Case(name, with_settings(base, settings))) for name, settings in variants)
    return Study("scenarios", base, tuple(cases))


def plan_sweep(project: Project, axes: Sequence[Axis]) -> Study:
    """Every combination of values; the last axis changes fastest."""
    base, combinations = _bare(project), 1
    parameters = [parameter_at(base, axis.path) for axis in axes]
    for axis, parameter in zip(axes, parameters, strict=True):
        combinations *= len(axis.values)
        if parameter.spec.kind in ("switch", "choice"):
            raise InputError([Problem("", ".".join(axis.path), "is no number, and cannot be swept")])
    if not 1 <= len(axes) == len({parameter.path for parameter in parameters}) <= 2:
        raise InputError([Problem("sweep", "", "give one parameter, or two different ones")])
    if not 1 <= combinations <= MOST_POINTS:
        raise InputError([Problem("sweep", "", f"has {combinations} points; it may have 1 to {MOST_POINTS}")])
    cases = []
    for values in product(*(axis.values for axis in axes)):
        settings = [Setting(axis.path, value) for axis, value in zip(axes, values, strict=True)]
        label = ", ".join(f"{value:.10g}" for value in values)
        cases.append(_checked(Case(label, with_settings(base, settings), values)))
    return Study("sweep", base, tuple(cases), tuple(axes))


def _must_run(element: Element) -> bool:
    return isinstance(element, Process | Demand) or (isinstance(element, Source) and bool(element.flow_t_h))


def plan_interplant(project: Project) -> Study:
    base = _bare(project)
    owners = list(dict.fromkeys(element.plant for element in base.elements if _must_run(element)))
    if len([owner for owner in owners if owner]) < 2:
        raise InputError([Problem("plants", "", "an interplant study needs units in at least two plants")])
    within = "same_plant" if base.rules.heat_exchange == "any_plant" else base.rules.heat_exchange
    levels = ((APART, False, within), (LINKED, True, within), (ANY_PLANT, True, "any_plant"))
    cases = [
        _checked(
            Case(label, base.changed(rules=base.rules.changed(interplant_water=water, heat_exchange=heat)))
        )
        for label, water, heat in levels
    ]
    for owner in owners:
        others = [
            element.name
            for element in base.elements
            if element.plant != owner
            and element is not base.discharge
            and (element.plant or _must_run(element))
        ]
        # A plant that has no source to itself is no fault in the data: it just cannot run alone.
        cases.append(Case(owner or SHARED_UNITS, remove_elements(cases[0].project, others)))
    return Study("interplant", base, tuple(cases))


def plan_water_curve(project: Project, points: int = 6) -> Study:
    """Its caps depend on the cheapest design and the least water, so solving it sets them."""
    base = _bare(project)
    if not any(source.flow_t_h is None for source in base.sources):
        raise InputError([Problem("sources", "", "the site has no freshwater to save")])
    first = _checked(Case("Cheapest", base))
    return Study(
        "water", base, (first, *[Case("", base)] * (max(2, points) - 1)), (Axis(FRESHWATER_CAP, ()),)
    )

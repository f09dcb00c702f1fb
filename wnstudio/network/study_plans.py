"""The cases of each kind of study, before they are solved."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

from wnstudio.network.as_built import AsBuilt
from wnstudio.network.result import Result
from wnstudio.network.standing import with_areas
from wnstudio.network.study import Axis, Case, Study
from wnstudio.network.study_points import with_points
from wnstudio.project.checks import find_problems
from wnstudio.project.edits import remove_elements
from wnstudio.project.elements import Demand, Element, HeatStream, Process, Source
from wnstudio.project.paths import Setting, parameter_at, with_settings
from wnstudio.project.problems import InputError, Problem
from wnstudio.project.project import Project
from wnstudio.project.scenarios import BASE, Scenario
from wnstudio.project.site import Site

MOST_POINTS = 400
APART, LINKED, ANY_PLANT = "Plants apart", "Water shared", "Water and heat shared (upper limit)"
"""An interplant study's leading cases; the third's heat pays for no pipe. Each plant alone follows."""
SITE_CASES = 3
SHARED_UNITS = "Units in no plant"
FRESHWATER_CAP = ("rules", "max_freshwater_t_h")


def _bare(project: Project) -> Project:
    """Without the picture, the scenarios and the user's designs, which every case would otherwise carry."""
    return project.changed(site_drawing=None, scenarios=(), my_designs=())


def _with_areas(base: Project) -> Project:
    """An area that follows from today's duty must stay what it is, whatever a case changes."""
    if base.existing is None or find_problems(base):
        return base
    return base.changed(existing=with_areas(Site.of(base)).existing)


def _checked(case: Case) -> Case:
    if problems := find_problems(case.project):
        raise InputError(Problem(case.label, "", str(problem)) for problem in problems)
    return case


def scenario_project(base: Project, scenario: Scenario) -> Project:
    """Raises InputError for a change that does not fit."""
    try:
        return with_settings(base, [Setting(change.path, change.value) for change in scenario.changes])
    except InputError as error:
        raise InputError(Problem(scenario.name, p.key, p.cause) for p in error.problems) from None


def plan_scenarios(project: Project) -> Study:
    """The base, then each scenario. Raises InputError, as all plans do, if a case is unfinished."""
    base, names = _bare(project), [BASE, *(scenario.name for scenario in project.scenarios)]
    if not project.scenarios:
        raise InputError([Problem("scenarios", "", "the project has none yet")])
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(
            Problem(name, "name", "is taken by the base or another scenario") for name in repeated
        )
    typed = _with_areas(base)
    cases = [
        Case(BASE, base),
        *(Case(each.name, scenario_project(typed, each)) for each in project.scenarios),
    ]
    return Study("scenarios", base.changed(scenarios=project.scenarios), tuple(map(_checked, cases)))


def plan_stress(project: Project, subject: AsBuilt) -> Study:
    """Does it still work? The base and each scenario, with this design built and nothing more."""
    study = plan_scenarios(project)
    cases = [_checked(Case(case.label, subject.standing_in(case.project))) for case in study.cases]
    return replace(study, kind="stress", cases=tuple(cases), subject=subject)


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
    cases, typed = [], _with_areas(base)
    for values in product(*(axis.values for axis in axes)):
        settings = [Setting(axis.path, value) for axis, value in zip(axes, values, strict=True)]
        label = ", ".join(f"{value:.10g}" for value in values)
        cases.append(_checked(Case(label, with_settings(typed, settings), values)))
    return Study("sweep", base, tuple(cases), tuple(axes))


def _must_run(element: Element) -> bool:
    if isinstance(element, HeatStream):
        return not element.optional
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
            and element not in base.discharges
            and (element.plant or _must_run(element))
        ]
        cases.append(_alone(owner or SHARED_UNITS, remove_elements(_with_areas(cases[0].project), others)))
    return Study("interplant", base, tuple(cases))


def _alone(label: str, project: Project) -> Case:
    """A plant that has no source to itself is no fault in the data: it just cannot run alone."""
    if not any(_must_run(element) for element in project.elements if not isinstance(element, HeatStream)):
        water = [element.name for element in project.elements if not isinstance(element, HeatStream)]
        project = remove_elements(project, water)
    reasons = tuple(f"Alone, {problem.cause}." for problem in find_problems(project))
    if not reasons:
        return Case(label, project)
    project = project.changed(existing=None)  # nothing can be said of today on an unfinished site
    return Case(label, project, result=Result(project, "infeasible", reasons=reasons))


def plan_water_curve(project: Project, points: int = 6) -> Study:
    """Its caps depend on the cheapest design and the least water, so solving it sets them."""
    base = _bare(project)
    if not any(source.flow_t_h is None for source in base.sources):
        raise InputError([Problem("sources", "", "the site has no freshwater to save")])
    labels = [*(f"Cap {number}" for number in range(1, points - 1)), "Minimum water"]
    cases = (_checked(Case("Cheapest", base)), *(Case(label, base) for label in labels))
    return Study("water", base, cases, (Axis(FRESHWATER_CAP, ()),))


def with_caps(study: Study, caps: Sequence[float]) -> Study:
    """A water curve with a cap for each case after the cheapest. With none, that one is all of it."""
    capped = [
        Case(case.label, with_settings(study.base, [Setting(FRESHWATER_CAP, cap)]), (cap,))
        for case, cap in zip(study.cases[1:], caps, strict=False)
    ]
    return replace(study, cases=(study.cases[0], *capped), axes=(Axis(FRESHWATER_CAP, tuple(caps)),))


def plan_simplicity(project: Project) -> Study:
    """Its points are found by solving it."""
    base = _checked(Case(BASE, _bare(project))).project
    return with_points(Study("simplicity", base, ()), ())


def plan_investment(project: Project) -> Study:
    """Its points are found by solving it."""
    base = _checked(Case(BASE, _bare(project))).project
    if base.existing is None or not base.existing.all_links:
        cause = "saving against investment starts from today's network, and the project has none yet"
        raise InputError([Problem("existing", "", cause)])
    if not base.economics.annualisation_factor:
        raise InputError(
            [Problem("economics", "annualisation_factor", "must be above 0 to give an investment")]
        )
    return with_points(Study("investment", base, ()), ())


PLANS: dict[str, Callable[[Project], Study]] = {
    "scenarios": plan_scenarios,
    "interplant": plan_interplant,
    "water": plan_water_curve,
    "simplicity": plan_simplicity,
    "investment": plan_investment,
}
"""Of the studies that need nothing but the project."""


def planned_anew(study: Study, project: Project) -> Study:
    """The same question, asked of a project that may have changed."""
    if study.subject:
        return plan_stress(project, study.subject)
    return plan_sweep(project, study.axes) if study.kind == "sweep" else PLANS[study.kind](project)

"""What a study and its cases are called, and what it found."""

from dataclasses import replace
from itertools import pairwise

from wnstudio.drawing.tables.sentences import restated_reasons
from wnstudio.drawing.tables.table import MONEY, format_number, format_quantity
from wnstudio.drawing.tables.table import counted as counted
from wnstudio.network.structure import structure
from wnstudio.network.study import Case, Study
from wnstudio.network.study_investment import step_payback_y
from wnstudio.network.study_plans import SITE_CASES
from wnstudio.network.study_points import CURVES, points_of
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.paths import Parameter, parameter_at
from wnstudio.project.project import Project
from wnstudio.project.units import Measure

_TITLES = {
    "scenarios": "Scenarios",
    "interplant": "Interplant study",
    "water": "Water against cost",
    "simplicity": "Simplicity against cost",
    "investment": "Saving against investment",
}
_LITTLE_DEARER = 0.05
UNSOLVED = "Not solved yet"
_NO_DESIGN = {"infeasible": "Infeasible", "not_found": "No design found"}


def in_units_of(project: Project, study: Study) -> Study:
    """The study as it is shown: display units are no input, and may have changed since it ran."""
    return replace(study, base=study.base.model_copy(update={"display_units": project.display_units}))


def parameter_measure(project: Project, parameter: Parameter) -> Measure:
    return project.display_units.measure("" if parameter.spec.unit == "0 to 1" else parameter.spec.unit)


def swept(study: Study) -> list[tuple[Parameter, Measure]]:
    parameters = [parameter_at(study.base, axis.path) for axis in study.axes]
    return [(parameter, parameter_measure(study.base, parameter)) for parameter in parameters]


def value_text(measure: Measure, stored: float) -> str:
    return f"{format_number(measure.shown(stored))} {measure.label}".rstrip()


def study_title(study: Study) -> str:
    if study.subject:
        return f"Does it still work? {study.subject.title}"
    return _TITLES.get(study.kind) or "Sweep of " + " and ".join(f"“{p.label}”" for p, _ in swept(study))


def _parts(verified: VerifiedDesign) -> str:
    exchangers = counted(len(verified.heat_transfers), "exchanger")
    return f"{counted(len(verified.streams), 'pipe')} and {exchangers}" if verified.streams else exchangers


def _spending(study: Study, point: VerifiedDesign) -> str:
    return (
        f"{study.base.display_units.money(point.investment)} invested" if point.investment else "No spending"
    )


def cost_title(study: Study) -> str:
    return "Running cost" if study.kind == "stress" else "Total cost"


def savings_per_y(study: Study) -> list[float | None]:
    """The fall in running cost against today; where today's is not known, against the first point."""
    first = study.cases[0]
    today = first.result.today if first.result else None
    before = today or first.best
    if before is None or before.running_cost is None:
        return [None] * len(study.cases)
    return [before.running_cost - case.best.running_cost if case.best else None for case in study.cases]


def paybacks_y(study: Study) -> list[float | None]:
    today = study.cases[0].result.today if study.cases[0].result else None
    return [
        (case.best.investment or 0.0) / saving if today and case.best and saving and saving > 0 else None
        for case, saving in zip(study.cases, savings_per_y(study), strict=True)
    ]


def years(payback_y: float) -> str:
    return f"{format_number(payback_y, 2 if payback_y < 0.995 else 1)} years"


def case_titles(study: Study) -> list[str]:
    if study.kind == "sweep":
        measures = [measure for _, measure in swept(study)]
        return [", ".join(map(value_text, measures, case.values)) for case in study.cases]
    if study.kind == "simplicity":
        return [_parts(case.best) if case.best else case.label for case in study.cases]
    if study.kind == "investment":
        return [_spending(study, case.best) if case.best else case.label for case in study.cases]
    alone = SITE_CASES if study.kind == "interplant" else len(study.cases)
    return [case.label + " alone" * (number >= alone) for number, case in enumerate(study.cases)]


def outcome(study: Study, case: Case) -> str:
    """Why the case has no design. Empty if it has one."""
    if case.result is None:
        return UNSOLVED
    verdict = "Fails" if study.kind == "stress" else _NO_DESIGN.get(case.result.status)
    return "" if case.best else " ".join((f"{verdict}.", *restated_reasons(study.base, case.result).values()))


def remark(study: Study, case: Case) -> str:
    return " ".join((outcome(study, case), *(case.result.cautions if case.result else ()))).strip()


def caution(study: Study) -> str:
    """What went wrong in the solves of its cases, or else what is doubtful in their data. May be empty."""
    results = [case.result for case in study.cases if case.result and case.result.cautions]
    troubled = [result for result in results if result.notices or result.cut_short]
    if not troubled:
        return " ".join(results[0].cautions) if results else ""
    said = " ".join(troubled[0].cautions)
    if study.has_points:
        return said
    return f"{len(troubled)} of the {len(study.cases)} cases had trouble; the first says: {said}"


def left_to_do(study: Study) -> str:
    """Such as "2 of 6 cases"."""
    left = sum(case.result is None for case in study.cases)
    if study.has_points:
        return f"{left} of {CURVES[study.kind].searches} searches"
    return f"{left} of {len(study.cases)} cases"


def network_names(study: Study) -> list[str | None]:
    """Cases whose designs have the same structure share a name."""
    if study.has_points:  # here even a junction or a trickle makes another network
        return [f"N{number}" if case.best else None for number, case in enumerate(study.cases, 1)]
    names: dict[str, str] = {}
    return [
        names.setdefault(structure(case.best.design), f"N{len(names) + 1}") if case.best else None
        for case in study.cases
    ]


def curves(study: Study) -> list[list[int]]:
    """The cases of each line of a plot, from left to right."""
    numbers = range(len(study.cases))
    if study.kind != "sweep":
        return [list(numbers if study.kind == "investment" else reversed(numbers))]
    width = len(study.axes[1].values) if len(study.axes) == 2 else 1
    return [sorted(numbers[first::width], key=lambda n: study.cases[n].values) for first in range(width)]


def cost_alone(study: Study) -> float | None:
    """Of all plants of an interplant study. None unless each has a design."""
    costs = [case.cost for case in study.cases[SITE_CASES:]]
    return None if None in costs else sum(filter(None, costs))


def finding(study: Study) -> str:
    """The answer in a sentence or two, as far as it is known."""
    costs = [case.cost for case in study.cases if case.cost is not None]
    if study.kind == "stress":
        return _still_working(study)
    if not costs:
        return "No case has a design." if study.is_finished else ""
    if study.kind == "interplant":
        return _linking(study)
    if study.kind == "water":
        return _water_saving(study) if study.is_finished else ""
    if study.kind == "simplicity":
        return _simplifying(study)
    if study.kind == "investment":
        return _investing(study)
    span = f"The cost runs from {format_number(min(costs), 0)} to {_money(study, max(costs))}."
    failed = sum(bool(case.result) and not case.best for case in study.cases)
    lacking = f" No design for {failed} of the {len(study.cases)} cases." * bool(failed)
    return span + (_structure_changes(study) if study.kind == "sweep" else "") + lacking


def _money(study: Study, amount: float) -> str:
    return format_quantity(study.base.display_units, amount, MONEY)


def _structure_changes(study: Study) -> str:
    names = network_names(study)
    lines = [[names[number] for number in curve if names[number]] for curve in curves(study)]
    changes = sum(a != b for line in lines for a, b in pairwise(line))
    if len(set(filter(None, names))) == 1:
        return " One network serves throughout."
    return f" The structure changes at {counted(changes, 'step')}." * bool(changes)


def _linking(study: Study) -> str:
    def against(other: float, cost: float) -> str:
        share = f" ({abs(1 - cost / other):.1%})" if other else ""
        return f"{_money(study, abs(other - cost))}{share} {'less' if cost <= other else 'more'} than"

    apart, linked = (case.cost for case in study.cases[:2])
    if linked is None:
        return ""
    others = {"with the plants apart": apart, "the plants alone": cost_alone(study)}
    parts = [f"{against(cost, linked)} {what}" for what, cost in others.items() if cost is not None]
    comparison = f": {', and '.join(parts)}" if parts else ""
    return f"With water shared, the site costs {_money(study, linked)}{comparison}."


def _water_saving(study: Study) -> str:
    cheapest, least = study.cases[0].best, study.cases[-1].best
    if cheapest is None or least is None:
        return ""
    most, fewest = (
        format_quantity(study.base.display_units, d.freshwater_t_h, "t/h", 4) for d in (cheapest, least)
    )
    if most == fewest:
        return f"The cheapest design takes {most} of freshwater, and no design was found that takes less."
    extra = _money(study, least.total_annual_cost - cheapest.total_annual_cost)
    return f"Cutting freshwater from {most} to the minimum found, {fewest}, costs {extra} more."


def _simplifying(study: Study) -> str:
    cheapest, *simpler = points_of(study)
    opening = (
        f"The cheapest design found, at {_money(study, cheapest.total_annual_cost)}, has {_parts(cheapest)}."
    )
    if not simpler:
        return opening + " No simpler one was found." * study.is_finished

    def extra(point: VerifiedDesign) -> str:
        added, least = point.total_annual_cost - cheapest.total_annual_cost, cheapest.total_annual_cost
        return f"{_money(study, added)}{f' ({added / least:.1%})' if least else ''} more"

    near = [
        p for p in simpler[:-1] if p.total_annual_cost <= (1 + _LITTLE_DEARER) * cheapest.total_annual_cost
    ]
    middle = f" One with {_parts(near[-1])} costs {extra(near[-1])}." if near else ""
    return f"{opening}{middle} The simplest found, with {_parts(simpler[-1])}, costs {extra(simpler[-1])}."


def _investing(study: Study) -> str:
    points, money = points_of(study), study.base.display_units.money
    savings, paybacks = savings_per_y(study), paybacks_y(study)
    is_against_today = bool(study.cases[0].result and study.cases[0].result.today)

    def gain(number: int) -> str:
        saving, payback = savings[number] or 0.0, paybacks[number]
        said = f"{'saves' if saving > -0.5 else 'adds'} {_money(study, abs(saving))}"
        return said + (f", which pays back in {years(payback)}" if payback else "")

    first, last = points[0], points[-1]
    if not is_against_today:
        sentences = ["Today's flows do not balance, so savings are stated against the first point."]
    elif first.investment:
        sentences = [f"Nothing was found that meets the limits for less than {money(first.investment)}."]
    elif abs(savings[0] or 0.0) < 0.5:
        sentences = ["Changing only the flows saves nothing."]
    else:
        sentences = [f"Changing only the flows {gain(0)}."]
    if last.investment:
        sentences.append(f"The best design found needs {money(last.investment)} and {gain(len(points) - 1)}.")
    elif study.is_finished:
        sentences.append("No investment was found that pays.")
    if len(points) > 2 and (payback := step_payback_y(points[-2], last)):
        further = money((last.investment or 0.0) - (points[-2].investment or 0.0))
        sentences.append(f"The last {further} of that pays back in {years(payback)}.")
    return " ".join(sentences)


def _still_working(study: Study) -> str:
    costs = [case.cost for case in study.cases if case.cost is not None]
    failing = [f"“{case.label}”" for case in study.cases if case.result and not case.best]
    sentences = []
    if costs:
        least, most = format_number(min(costs), 0), _money(study, max(costs))
        span = most if most.startswith(f"{least} ") else f"{least} to {most}"
        sentences.append(
            f"It works in {len(costs)} of the {len(study.cases)} cases, and costs {span} to run."
        )
    if failing:
        more = f" and {len(failing) - 5} more" * (len(failing) > 5)
        sentences.append(f"It fails in {', '.join(failing[:5])}{more}.")
    return " ".join(sentences)

"""From the entries of all tables to a project that can be solved."""

from collections import defaultdict
from typing import Any

from pydantic import ValidationError

from wnstudio.files.spreadsheets.imported import listed, refusal
from wnstudio.files.spreadsheets.survey import defaults
from wnstudio.files.spreadsheets.survey.findings import Entry, Findings
from wnstudio.files.spreadsheets.survey.heat_streams import complete_stream
from wnstudio.files.spreadsheets.survey.loads import derive_loads, derive_loss
from wnstudio.files.spreadsheets.survey.table import LIMITING_FLOW, ROLES, UNNAMED_CONTAMINANT
from wnstudio.project.checks import find_problems
from wnstudio.project.edits import EditRefused, with_elements
from wnstudio.project.elements import Discharge, Element, HeatStream, Process, Source, Treatment
from wnstudio.project.fragments import STREAMS_MEET, letting_streams_meet
from wnstudio.project.problems import Problem, cause_of, explain
from wnstudio.project.project import Project, new_project


def assemble(name: str, findings: Findings) -> Project:
    """Adds to the findings. The project is whole only if they hold no problems."""
    contaminants = _contaminants(findings)
    assumed: dict[str, list[str]] = defaultdict(list)
    built = (_element(entry, contaminants, findings, assumed) for entry in findings.entries.values())
    elements, stated = defaults.completed([element for element in built if element])
    stated = [f"{what}: {listed(names)}." for what, names in assumed.items()] + stated
    try:
        project = new_project().changed(
            name=name,
            notes="\n".join(["Imported from a table, with these defaults:", *stated]),
            contaminants=contaminants,
            plants=[{"name": plant} for plant in dict.fromkeys(e.plant for e in elements) if plant],
        )
        project = with_elements(project, elements)
    except ValidationError as error:
        raise refusal(explain(error)) from None
    except EditRefused as error:
        raise refusal(str(error)) from None
    if project.heat_streams and len(project.heat_streams) == len(elements):
        # With no water there are no pipes, and so no distances to ask for.
        project = project.changed(rules=project.rules.changed(piping_cost=False))
    if (meeting := letting_streams_meet(project)) is not project:
        project, stated = meeting, [STREAMS_MEET, *stated]
    _note_surprises(project, findings)
    findings.notices += stated
    _place_problems(project, findings)
    return project


def _contaminants(findings: Findings) -> list[str]:
    """Sorted, so that the order of the columns does not matter."""
    used = {
        name: figure
        for entry in findings.entries.values()
        for (key, name), figure in entry.figures.items()
        if ROLES[key].by_contaminant
    }
    named = sorted(filter(None, used), key=str.casefold)
    if "" in used and len(named) > 1:
        cause = f"does not say which contaminant it is for: {listed(named)}"
        findings.problems.append(Problem(used[""].place, used[""].heading, cause))
    elif "" in used:
        named = named or [UNNAMED_CONTAMINANT]
        findings.notices.append(f"Columns that name no contaminant are read as {named[0]}.")
    return named


def _element(
    entry: Entry, contaminants: list[str], findings: Findings, assumed: dict[str, list[str]]
) -> Element | None:
    fields: dict[str, Any] = {"name": entry.name, "plant": entry.plant, **entry.answers}
    for (key, contaminant), figure in sorted(entry.figures.items()):
        if not ROLES[key].by_contaminant:
            fields[key] = figure.value
        elif (
            fields.setdefault(key, {}).setdefault(contaminant or contaminants[0], figure.value)
            != figure.value
        ):
            cause = f"differs from the column that names no contaminant, {entry.figures[key, ''].place}"
            findings.problems.append(Problem(figure.place, figure.heading, cause))
    if entry.kind is HeatStream:
        complete_stream(entry, fields, findings, assumed)
    if entry.kind is Process:
        derive_loss(entry, fields, assumed)
        derive_loads(entry, fields, findings, assumed)
        fields.pop(LIMITING_FLOW, None)
    position = [fields.pop(axis) for axis in "xy" if axis in fields]
    if len(position) == 2:
        fields["position_m"] = position
    elif position and not entry.refused:
        findings.problems.append(Problem(entry.place, entry.name, "a position needs both x and y"))
    # A gap in a column of temperatures is a slip; a table without that column is about water alone.
    is_given = {"temperature_c", "outlet_temperature_c"} & {*fields, *entry.gaps}
    has_range = {"min_temperature_c", "max_temperature_c"} & {*fields}
    if entry.kind not in (Discharge, HeatStream) and not (is_given or has_range):
        fields["temperature_c"] = defaults.TEMPERATURE_C
        assumed[f"No temperature is given, so {defaults.TEMPERATURE_C:g} °C is assumed"].append(entry.name)
    for key, value in defaults.TREATMENT_COSTS.items() if entry.kind is Treatment else ():
        if key not in fields:
            fields[key] = value
            label = Treatment.model_fields[key].title or key
            assumed[f"No {label.lower()} is given, so {value:g} is assumed"].append(entry.name)
    try:
        return entry.kind.model_validate(fields)
    except ValidationError as error:
        for details in error.errors():
            key, contaminant = (*map(str, details["loc"]), "")[:2]
            findings.problems.append(entry.problem_at(key, contaminant, cause_of(details)))
        return None


def _place_problems(project: Project, findings: Findings) -> None:
    """A fault that only follows from one already reported is not reported again."""
    sound = not findings.problems
    for problem in find_problems(project):
        entry = findings.entries.get(problem.place)
        key, _, contaminant = problem.key.partition(".")
        if entry and not entry.refused:
            findings.problems.append(entry.problem_at(key, contaminant, problem.cause))
        elif sound:
            findings.problems.append(problem)


def _note_surprises(project: Project, findings: Findings) -> None:
    """Readings that are lawful, but often come from a heading that was meant otherwise."""
    brought = {name for unit in project.processes for name in unit.load_kg_h}
    brought |= {name for source in project.sources for name in source.concentration_ppm}
    limited = {name for element in project.elements for name in getattr(element, "max_inlet_ppm", ())}
    limited |= {name for unit in project.processes for name in unit.max_outlet_ppm}
    fixed = [element for element in project.elements if getattr(element, "flow_t_h", None)]
    surprises = {
        "Nothing adds these contaminants; check their spelling": sorted(limited - brought),
        "These contaminants have no limit anywhere; check their spelling": sorted(brought - limited),
        "Read as heat streams, which carry no water": [stream.name for stream in project.heat_streams],
        "Their flow is read as fixed, not as a limit": [e.name for e in fixed if isinstance(e, Process)],
        "Read as by-products, whose whole flow must go somewhere": [
            e.name for e in fixed if isinstance(e, Source)
        ],
    }
    findings.notices += [f"{what}: {listed(names)}." for what, names in surprises.items() if names]

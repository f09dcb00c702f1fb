"""The tables of a study. A row's key is the number of its case, as text."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from itertools import pairwise

from wnstudio.drawing.studies import words
from wnstudio.drawing.tables.table import MONEY, Cell, Column, Row, Table, converted_table
from wnstudio.network.costs import COST_LABELS
from wnstudio.network.interplant import unit_to_unit_flows
from wnstudio.network.study import Case, Study
from wnstudio.network.study_investment import step_payback_y
from wnstudio.network.study_plans import SITE_CASES
from wnstudio.network.study_simplicity import part_count
from wnstudio.project.elements import Discharge, Source
from wnstudio.project.paths import Parameter, parameter_at
from wnstudio.project.project import Project
from wnstudio.project.units import MONEY_ONCE

_BEST_FOUND = "Each cost is the best found."
_SAME_NETWORK = "Cases with the same network differ only in sizes and routing."
_NOTES = {
    "interplant": "Apart, the plants share only the elements that are in no plant. The upper limit "
    "lets heat pass between any plants, and that heat pays for no pipe. Alone, a plant has the shared "
    "elements to itself.",
    "water": "The cost of water saved is that of each further tonne, against the row above.",
    "simplicity": "No design found is both simpler and cheaper than one of these. Heaters and coolers count "
    "as exchangers. A part is a pipe or an exchanger, and the cost of one saved is against the row above.",
    "investment": "No design found needs less investment and has a lower total cost than one of these. The "
    "saving is the fall in running cost. A step's payback is its further investment over its further saving, "
    "against the row above.",
    "stress": "Flows and duties are set anew in each case, within the installed areas and capacities. Where "
    "it fails, the remark says what is too small, or which limit is broken.",
}
_FIGURES = (
    Column("Freshwater", "t/h"),
    Column("Hot utility", "kW"),
    Column("Cold utility", "kW"),
    Column("CO₂", "t/y", 0),
    Column("Exchangers", "", 0),
    Column("Pipes", "", 0),
)
Columns = list[tuple[Column, Sequence[Cell]]]


def study_tables(study: Study) -> list[Table]:
    tables = [_case_table(study)]
    if study.has_scenarios:
        tables.append(_change_table(study.base))
    if study.kind == "interplant":
        tables.append(_exchange_table(study))
    return [table for table in (*tables, _cost_table(study)) if table.rows]


def _table(study: Study, title: str, columns: Columns, note: str = "") -> Table:
    """With a row for each case."""
    heads, cells = zip(*_naming(study), *columns, strict=True)
    rows = [(str(number), row) for number, row in enumerate(zip(*cells, strict=True))]
    table = converted_table(study.base, title, heads, rows, note)
    if study.kind != "sweep":
        return table
    swept = [Column(parameter.label, measure.label) for parameter, measure in words.swept(study)]
    return Table(title, (*swept, *table.columns[len(swept) :]), table.rows, table.keys, note)


def _naming(study: Study) -> Columns:
    if study.kind != "sweep":
        return [(Column("Case"), words.case_titles(study))]
    return [
        (Column(parameter.label, parameter.spec.unit), [case.values[axis] for case in study.cases])
        for axis, (parameter, _) in enumerate(words.swept(study))
    ]


def _figures(case: Case) -> Sequence[Cell]:
    if (best := case.best) is None:
        return [None] * len(_FIGURES)
    utilities = best.hot_utility_kw, best.cold_utility_kw, best.co2_t_per_y
    return best.freshwater_t_h, *utilities, len(best.heat_transfers), len(best.streams)


def _less(one: float | None, other: float | None) -> float | None:
    return None if one is None or other is None else one - other


def _price_of_saving(study: Study, before: Case, case: Case) -> float | None:
    if before.best is None or case.best is None:
        return None
    saved_t_h = before.best.freshwater_t_h - case.best.freshwater_t_h
    extra = case.best.total_annual_cost - before.best.total_annual_cost
    return extra / (saved_t_h * study.base.economics.hours_per_year) if saved_t_h > 1e-3 else None


def _price_of_part(before: Case, case: Case) -> float | None:
    if before.best is None or case.best is None:
        return None
    saved = part_count(before.best) - part_count(case.best)
    return (case.best.total_annual_cost - before.best.total_annual_cost) / saved if saved else None


def _comparisons(study: Study) -> Columns:
    cases, first = study.cases, study.cases[0].cost
    extras = [None, *(_less(case.cost, first) for case in cases[1:])]
    if study.has_scenarios:
        return [(Column("Against the base", MONEY, 0), extras)]
    if study.kind == "water":
        prices = [None, *(_price_of_saving(study, *pair) for pair in pairwise(cases))]
        return [
            (Column("Added cost", MONEY, 0), extras),
            (Column("Cost of water saved", "per t"), prices),
            (Column("Cap", "t/h"), [next(iter(case.values), None) for case in cases]),
        ]
    if study.kind == "simplicity":
        shares = [100 * extra / first if extra is not None and first else None for extra in extras]
        return [
            (Column("Added cost", MONEY, 0), extras),
            (Column("Added cost", "%", 1), shares),
            (
                Column("Cost of a part saved", MONEY, 0),
                [None, *(_price_of_part(*pair) for pair in pairwise(cases))],
            ),
        ]
    if study.kind == "interplant":
        joint = [case.cost if number < SITE_CASES else None for number, case in enumerate(cases)]
        alone = words.cost_alone(study)
        return [
            (Column("Saved against alone", MONEY, 0), [_less(alone, cost) for cost in joint]),
            (Column("Saved against apart", MONEY, 0), [None, *(_less(first, cost) for cost in joint[1:])]),
        ]
    return []


def _investments(study: Study) -> Columns:
    points = [case.best for case in study.cases]
    steps = [step_payback_y(a, b) if a and b else None for a, b in pairwise(points)]
    return [
        (Column("Investment", MONEY_ONCE, 0), [point.investment if point else None for point in points]),
        (Column("Saving", MONEY, 0), words.savings_per_y(study)),
        (Column("Payback", "y", 2), [payback or None for payback in words.paybacks_y(study)]),
        (Column("Payback of the step", "y", 2), [None, *steps]),
        (Column("Running cost", MONEY, 0), [point.running_cost if point else None for point in points]),
    ]


def _case_table(study: Study) -> Table:
    figures = list(zip(_FIGURES, zip(*map(_figures, study.cases), strict=True), strict=True))
    columns: Columns = [
        *(_investments(study) if study.kind == "investment" else ()),
        (Column(words.cost_title(study), MONEY, 0), [case.cost for case in study.cases]),
        *_comparisons(study),
    ]
    remarks = Column("Remark"), [words.remark(study, case) or None for case in study.cases]
    if study.kind == "stress":
        return _table(study, "Cases", [*columns, *figures[:-2], remarks], _NOTES[study.kind])
    columns += [*figures, (Column("Network"), words.network_names(study)), remarks]
    notes = (_NOTES.get(study.kind), _BEST_FOUND, _SAME_NETWORK * (not study.has_points))
    return _table(study, "Cases", columns, " ".join(filter(None, notes)))


def _cost_table(study: Study) -> Table:
    costs = [asdict(case.best.costs) if case.best else {} for case in study.cases]
    columns: Columns = [
        (Column(label, MONEY, 0), [each.get(key) for each in costs])
        for key, label in COST_LABELS.items()
        if any(each.get(key) for each in costs)
    ]
    total = Column(words.cost_title(study), MONEY, 0), [case.cost for case in study.cases]
    return _table(study, "Costs", [*columns, total])


def shown_value(project: Project, parameter: Parameter, value: float | bool | str | None) -> Cell:
    if value is None:
        return "Empty"
    if isinstance(value, bool):
        return "On" if value else "Off"
    if isinstance(value, str):
        return parameter.spec.choices.get(value, value)
    return words.parameter_measure(project, parameter).shown(value)


def _change_table(project: Project) -> Table:
    rows, keys = [], []
    for number, scenario in enumerate(project.scenarios, 1):
        for change in scenario.changes:
            parameter = parameter_at(project, change.path)
            values = [shown_value(project, parameter, value) for value in (parameter.value, change.value)]
            unit = words.parameter_measure(project, parameter).label
            rows.append((scenario.name, parameter.label, *values, unit))
            keys.append(str(number))
    columns = map(Column, ("Scenario", "Value", "In the base", "In the scenario", "Unit"))
    return Table("Changes", tuple(columns), tuple(rows), tuple(keys))


_TAKES = ("Freshwater", "Takes from other plants", "Takes from shared units")
_GIVES = ("Gives to other plants", "Gives to shared units", "Discharges")


def _exchanges(case: Case) -> dict[str, dict[str, float]]:
    """By plant, then by column."""
    flows: dict[str, dict[str, float]] = defaultdict(lambda: dict.fromkeys((*_TAKES, *_GIVES), 0.0))
    for (a, b), flow in unit_to_unit_flows(case.best).items() if case.best else ():
        source, target = case.project.element(a), case.project.element(b)
        is_fresh = isinstance(source, Source) and source.flow_t_h is None
        is_waste = isinstance(target, Discharge)
        crosses = source.plant != target.plant
        if target.plant and not is_waste and (is_fresh or crosses):
            flows[target.plant][_TAKES[0 if is_fresh else 1 if source.plant else 2]] += flow
        if source.plant and not is_fresh and (is_waste or crosses):
            flows[source.plant][_GIVES[2 if is_waste else 0 if target.plant else 1]] += flow
    return flows


def _exchange_table(study: Study) -> Table:
    found = [
        (number, case, plant.name, flows[plant.name])
        for number, case in enumerate(study.cases[:SITE_CASES])
        for flows in [_exchanges(case)]
        for plant in study.base.plants
        if plant.name in flows
    ]
    titles = [t for t in (*_TAKES, *_GIVES) if "shared" not in t or any(row[3][t] for row in found)]
    rows: list[Row] = [
        (str(number), (case.label, plant, *(flows[title] for title in titles)))
        for number, case, plant, flows in found
    ]
    columns = [Column("Case"), Column("Plant"), *(Column(title, "t/h") for title in titles)]
    note = "From unit to unit, directly or through junctions and exchangers."
    return converted_table(study.base, "Water given and taken", columns, rows, note)

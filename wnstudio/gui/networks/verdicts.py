"""What the panel beside the drawing says of today's network or of a design."""

from collections.abc import Sequence
from html import escape

from wnstudio.drawing.style import Theme
from wnstudio.drawing.tables.overview import payback_text
from wnstudio.drawing.tables.sentences import restated
from wnstudio.drawing.tables.table import MONEY, format_quantity, key_label
from wnstudio.gui.fields.field import figure, localised, quantity, yearly
from wnstudio.gui.results.markup import alert, cell, grid, heading, paragraph
from wnstudio.gui.state.appraisals import Appraisal
from wnstudio.gui.state.document import sentence
from wnstudio.network.faults import Fault
from wnstudio.network.figures import NetworkFigures
from wnstudio.network.result import Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.networks import MyDesign, StandingNetwork, amount_of
from wnstudio.project.problems import Problem
from wnstudio.project.project import Project

_MOST_LISTED = 12
_NO_TODAY = (
    "Enter the pipes and equipment that stand today, with their metered flows. Solve then treats them as "
    "paid for, and finds the changes that pay back.",
    "To begin, drag from the dot at an outlet to an inlet. Or paste a table with the columns From, To and "
    "Flow. Or choose Start from, and correct what it draws.",
    "For a plant that is not built yet, leave this tab empty.",
)


def _large(text: str) -> str:
    return f'<p style="margin-top: 4px; font-size: xx-large"><b>{escape(text)}</b></p>'


def _pairs(rows: Sequence[Sequence[str]], head: Sequence[str] = (), colour: str = "") -> str:
    def line(texts: Sequence[str], colour: str = "") -> str:
        return "".join(cell(text, right=number > 0, colour=colour) for number, text in enumerate(texts))

    return grid([line(head, colour)] * bool(head) + [line(row) for row in rows[:_MOST_LISTED]]) + _rest(rows)


def _rest(items: Sequence[object]) -> str:
    return paragraph(f"… and {len(items) - _MOST_LISTED} more." * (len(items) > _MOST_LISTED))


def _use(project: Project, figures: NetworkFigures) -> list[tuple[str, str]]:
    heat = {
        "Hot utility": figures.hot_utility_kw,
        "Cold utility": figures.cold_utility_kw,
        "Heat recovered": figures.recovered_kw,
    }
    rows = [(label, quantity(project, kw, "kW")) for label, kw in heat.items()] if any(heat.values()) else []
    return [("Freshwater", quantity(project, figures.freshwater_t_h, "t/h")), *rows]


def missed_by(project: Project, fault: Fault) -> str:
    if fault.excess is None:
        return ""
    return f"off by {localised(format_quantity(project.display_units, abs(fault.excess), fault.unit))}"


def _faults(project: Project, faults: Sequence[Fault], theme: Theme) -> str:
    """Each is a link, by its number, to where it lies."""
    lines = []
    for number, fault in enumerate(faults):
        said = sentence(restated(project, fault.sentence, localised))
        text = escape(": ".join(filter(None, (said, missed_by(project, fault)))) + ".")
        link = f'<a href="#{number}" style="color: {theme.warning}; text-decoration: none">{text}</a>'
        lines.append(f'<p style="margin-top: 4px; margin-bottom: 4px">{link}</p>')
    return "".join(lines)


def unfinished_verdict(problems: Sequence[Problem]) -> str:
    own = [f"{problem.key}: {problem.cause}." for problem in problems if problem.place == "existing"]
    if own:
        return alert("Mend or delete these parts of today's network first.") + "".join(map(paragraph, own))
    return alert("Nothing can be worked out while the site lacks data. The Site tab lists what it needs.")


def today_verdict(
    project: Project, appraisal: Appraisal | None, problems: Sequence[Problem], theme: Theme
) -> str:
    if project.existing is None:
        return heading("Draw the plant as it stands") + "".join(map(paragraph, _NO_TODAY))
    if appraisal is None:
        return unfinished_verdict(problems)
    today = appraisal.figures
    if today is None:
        return _faults(project, appraisal.faults, theme)
    if not today.is_balanced:
        return _imbalances(project, appraisal, theme)
    cost = "Not known" if today.running_cost is None else yearly(project, today.running_cost)
    parts = [_large(cost), paragraph("Today's running cost. The flows balance.", theme.muted)]
    parts.append(_pairs(_use(project, today)))
    if not today.faults:
        return "".join(parts) + paragraph("It meets every limit. Solve (F5) finds the changes that pay back.")
    if appraisal.tempered:
        parts.append(_needed_duties(project, appraisal.network, appraisal.tempered, theme))
    parts += [heading("Limits that it breaks"), _faults(project, today.faults, theme)]
    return "".join(parts) + paragraph("Every design from Solve (F5) will meet them.", theme.muted)


def _needed_duties(project: Project, now: StandingNetwork, tempered: StandingNetwork, theme: Theme) -> str:
    duties = {piece.name: piece.duty_kw for piece in now.heaters + now.coolers}
    kinds, rows = tempered.kinds(), []
    for piece in tempered.heaters + tempered.coolers:
        needed = quantity(project, piece.duty_kw, "kW")
        if piece.name not in duties:
            rows.append((f"A {kinds[piece.name]} at {piece.at}", "none", needed))
        elif piece.duty_kw != duties[piece.name]:
            rows.append((piece.name, quantity(project, duties[piece.name], "kW"), needed))
    return heading("The duties that the temperatures need") + _pairs(rows, ("", "Now", "Needed"), theme.muted)


def imbalance_words(project: Project, due_less_leaving: float) -> str:
    way = "missing" if due_less_leaving > 0 else "too much"
    return f"{quantity(project, abs(due_less_leaving), 't/h')} {way}"


def _imbalances(project: Project, appraisal: Appraisal, theme: Theme) -> str:
    def flow(t_h: float) -> str:
        return quantity(project, t_h, "t/h").removesuffix(f" {unit}")

    unit = project.display_units.measure("t/h").label
    gaps = appraisal.figures.imbalances if appraisal.figures else {}
    ranked = sorted(gaps, key=lambda node: -abs(gaps[node]))
    rows = [(node, imbalance_words(project, gaps[node])) for node in ranked]
    parts = [alert("The flows do not balance, so no running cost or payback is stated yet.")]
    parts.append(heading("Imbalance at each outlet") + _pairs(rows) if rows else "")
    if isinstance(appraisal.balanced, str):
        return "".join(parts) + paragraph(appraisal.balanced)
    if not rows:
        parts.append(_faults(project, appraisal.faults, theme))
    nearest = {pipe.ends: pipe.flow_t_h for pipe in appraisal.balanced.pipes}
    moved = [pipe for pipe in appraisal.network.pipes if abs(nearest[pipe.ends] - pipe.flow_t_h) > 1e-9]
    moved.sort(key=lambda pipe: -abs(nearest[pipe.ends] - pipe.flow_t_h))
    changes = [(key_label(pipe.ends), flow(pipe.flow_t_h), flow(nearest[pipe.ends])) for pipe in moved]
    if changes:
        parts += [
            heading("The nearest balanced flows"),
            _pairs(changes, (unit, "Now", "Balanced"), theme.muted),
        ]
    advice = "They are nearest by least squares. A large change points to a missing pipe or a wrong meter."
    return "".join(parts) + paragraph(advice, theme.muted)


def failure_verdict(project: Project, appraisal: Appraisal, theme: Theme) -> str:
    advice = "Add what it lacks, or undo (Ctrl+Z). Until it works it has no cost, and cannot be exported."
    return (
        alert("This structure does not work. No flows and duties were found that meet the limits.")
        + heading("Where the nearest attempt fails")
        + _faults(project, appraisal.faults, theme)
        + paragraph(advice, theme.muted)
        + _held(appraisal.network, theme)
    )


def _difference(project: Project, cost: float, other: float) -> str:
    if abs(cost - other) < 0.5:
        return "the same"
    share = f" ({figure(100 * abs(cost / other - 1), 1)}%)" if other else ""
    return f"{yearly(project, abs(cost - other))} {'more' if cost > other else 'less'}{share}"


def design_verdict(
    result: Result, design: VerifiedDesign, network: StandingNetwork, earlier: float | None, theme: Theme
) -> str:
    """`result` is the solver's. `earlier` is what the design cost when it last worked."""
    project, solvers = result.project, result.best
    cost, units = design.total_annual_cost, project.display_units
    parts = [
        _large(yearly(project, cost)),
        paragraph("Total annual cost. The design is verified.", theme.muted),
    ]
    if earlier is not None:
        parts.append(heading(f"After the last change: {_difference(project, cost, earlier)}"))
    if solvers:
        parts.append(
            paragraph(f"Against the solver's best: {_difference(project, cost, solvers.total_annual_cost)}.")
        )
    rows = [("Running cost", localised(units.money(design.running_cost, MONEY)))]
    if design.investment is not None:
        rows.append(("Investment", localised(units.money(design.investment))))
    if payback := payback_text(result, design):
        rows.append(("Payback", localised(payback)))
    if (saving := result.saving_per_y(design)) is not None and result.is_retrofit:
        rows.insert(1, ("Saving on today", localised(units.money(saving, MONEY))))
    parts.append(_pairs(rows + _use(project, design)))
    idle = [name for name, piece in network.pieces().items() if getattr(piece, "duty_kw", None) == 0]
    idle += [key_label(ends) for ends, link in network.links().items() if not amount_of(link)]
    if idle:
        parts.append(paragraph(f"Idle, and so at no cost: {'; '.join(idle)}."))
        parts.append(paragraph("To see what one would cost in use, type its flow or duty.", theme.muted))
    return "".join(parts) + _held(network, theme)


def _held(design: StandingNetwork, theme: Theme) -> str:
    held = [*design.held_duties, *map(key_label, design.held_flows)] if isinstance(design, MyDesign) else []
    return paragraph(f"Held as you typed them: {'; '.join(held)}." * bool(held), theme.muted)

"""The result at a glance, and the choice among its designs."""

from dataclasses import asdict
from html import escape

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from wnstudio.drawing.style import Theme
from wnstudio.drawing.tables import comparison
from wnstudio.drawing.tables.overview import gap_meaning, last_improvement, payback_text, standing
from wnstudio.drawing.tables.pipes import pressure_note
from wnstudio.drawing.tables.table import figure_decimals
from wnstudio.gui.fields.field import figure, localised, yearly
from wnstudio.gui.results.markup import Page, alert, bar, cell, grid, heading, paragraph, with_local_figures
from wnstudio.gui.results.panel import STALE, ResultPanel
from wnstudio.gui.results.remedies import apply_remedy, reasons_markup
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.widgets.dialogs import listed
from wnstudio.network.costs import COST_LABELS
from wnstudio.network.result import Progress, Result
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.units import MONEY_ONCE

_NO_DESIGN = {"infeasible": "No design can meet these limits", "not_found": "No design was found"}
_MOST_FAULTS = 4
_FINISHING = "The search has ended. The savings and the final gap follow in a few seconds."


def _headline(result: Result, design: VerifiedDesign, theme: Theme) -> str:
    cost = escape(yearly(result.project, design.total_annual_cost))
    known = paragraph(f"{comparison.TOTAL_COST}. {standing(result, design)}.", theme.muted)
    return f'<p style="margin-top: 4px; font-size: xx-large"><b>{cost}</b></p>{known}'


def _money(result: Result, design: VerifiedDesign) -> str:
    project, saving, investment = result.project, result.saving_per_y(design), design.investment
    against = "today" if result.is_retrofit else "baseline"
    figures = {
        "Investment": investment is not None
        and f"{figure(investment)} {project.display_units.measure(MONEY_ONCE).label}",
        "Running cost": yearly(project, design.running_cost),
        f"Saving on {against}": saving is not None and yearly(project, saving),
        "Payback": localised(payback_text(result, design)),
    }
    return grid([cell(label) + cell(text, right=True) for label, text in figures.items() if text])


def _consumption(result: Result, design: VerifiedDesign, theme: Theme) -> str:
    """The design's, beside today's or the baseline's, and the proven targets."""
    project = result.project
    figures = comparison.consumption(project, design)
    figures["Heat recovered"] = comparison.Figure(design.recovered_kw, "kW")
    columns = {"Design": {label: each.value for label, each in figures.items()}}
    if result.reference:
        before = comparison.consumption(project, result.reference)
        columns[comparison.reference_name(result)] = {label: each.value for label, each in before.items()}
    if targets := comparison.proven_targets(result):
        columns["Target"] = targets
    powers = [label for label, each in figures.items() if each.unit == "kW"]
    has_heat = any(values.get(label) for values in columns.values() for label in powers)
    rows = [cell("") + "".join(cell(title, right=True, colour=theme.muted) for title in columns)]
    for label, (_, unit) in figures.items():
        if unit == "kW" and not has_heat:
            continue
        measure = project.display_units.measure(unit)
        shown = [measure.shown(values[label]) if label in values else None for values in columns.values()]
        decimals = figure_decimals(unit, *shown)
        texts = ("" if value is None else figure(value, decimals) for value in shown)
        name = f"<td>{escape(label)}, {escape(measure.label)}</td>"
        rows.append(name + "".join(cell(text, right=True) for text in texts))
    meaning = "A target is the proven minimum for any design, whatever its cost." * bool(targets)
    return grid(rows) + paragraph(meaning, theme.muted)


def _todays_faults(result: Result, theme: Theme) -> str:
    faults = comparison.todays_faults(result)
    return (
        heading("Today's faults") + paragraph(listed(faults, _MOST_FAULTS), theme.warning) if faults else ""
    )


def _breakdown(design: VerifiedDesign, theme: Theme) -> str:
    costs = {COST_LABELS[key]: cost for key, cost in asdict(design.costs).items() if cost}
    rows = []
    for label, cost in costs.items():
        rows.append(
            cell(label) + cell(figure(cost), right=True) + bar(cost / max(costs.values()), theme.accent)
        )
    return heading("Annual costs") + grid(rows)


class SummaryPanel(ResultPanel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.page, self.designs = Page(), QComboBox()
        self.designs.setAccessibleName("Design")
        self.designs.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.designs.activated.connect(self.document.choose_design)
        self.page.anchorClicked.connect(lambda link: apply_remedy(self.document, int(link.fragment())))
        self.document.changed.connect(self._follow_remedies)
        self._progress: Progress | None = None
        workspace.solver.progressed.connect(self._follow_progress)
        self._chooser = QWidget()
        self._steps = QHBoxLayout(self._chooser)
        self._steps.setContentsMargins(4, 4, 4, 0)
        self._steps.addWidget(self.designs, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(self._chooser)
        layout.addWidget(self.page)

    def add_step_button(self, action: QAction) -> None:
        button = QToolButton()
        button.setDefaultAction(action)
        self._steps.addWidget(button)

    def _follow_progress(self, progress: Progress) -> None:
        earlier, self._progress = self._progress, progress
        if earlier is None or int(earlier.seconds) != int(progress.seconds):
            self.invalidate()

    def _follow_remedies(self) -> None:
        if self.document.result and self.document.result.remedies:
            self.invalidate()

    def refresh(self) -> None:
        result = self.document.shown_result()
        self._list_designs(result.designs if result else ())
        alerts = (STALE * self.document.is_stale, " ".join(result.cautions if result else ()))
        self.page.present("".join(map(alert, filter(None, alerts))) + self._markup(result))

    def _markup(self, result: Result | None) -> str:
        theme, design = self.workspace.looks.theme, self.document.design
        is_running = self.workspace.solver.is_running
        if result is None or (design is None and is_running):
            return paragraph(self.why_empty(), theme.muted)
        if design is None:
            return heading(_NO_DESIGN[result.status]) + reasons_markup(result, self.document.project, theme)
        project, live = result.project, self._progress if is_running else None
        quiet = last_improvement(live or result, is_running=is_running)
        under_way = _FINISHING if self.workspace.solver.is_finishing else "The search goes on."
        gap = f"{gap_meaning(result, design)} {quiet}" if result.lower_bound or not is_running else quiet
        parts = (
            _headline(result, design, theme),
            _money(result, design),
            paragraph(with_local_figures(gap), theme.muted),
            _consumption(result, design, theme),
            _todays_faults(result, theme),
            _breakdown(design, theme),
        )
        notes = (
            under_way if is_running else comparison.reference_note(result),
            pressure_note(project, design),
        )
        return "".join((*parts, *(paragraph(note, theme.muted) for note in notes)))

    def _list_designs(self, designs: tuple[VerifiedDesign, ...]) -> None:
        self._chooser.setVisible(len(designs) > 1)
        self.designs.clear()
        for number, design in enumerate(designs, 1):
            cheapest = designs[0].total_annual_cost
            extra = 100 * (design.total_annual_cost / cheapest - 1) if cheapest else 0.0
            price = f"+{figure(extra, 2)}%" if number > 1 else "cheapest"
            self.designs.addItem(f"Design {number} of {len(designs)}: {price}")
        self.designs.setCurrentIndex(self.document.design_index)

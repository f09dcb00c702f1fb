"""The result at a glance, and the choice among its designs."""

from dataclasses import asdict
from html import escape

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from wnstudio.drawing.style import Theme
from wnstudio.drawing.tables.overview import TOTAL_COST, gap_of, headline_figures, missing_baseline, standing
from wnstudio.drawing.tables.pipes import pressure_note
from wnstudio.gui.fields.field import figure, quantity, yearly
from wnstudio.gui.results.markup import Page, alert, bar, cell, grid, heading, paragraph
from wnstudio.gui.results.panel import STALE, ResultPanel
from wnstudio.gui.results.remedies import apply_remedy, reasons_markup
from wnstudio.gui.state.workspace import Workspace
from wnstudio.network.costs import COST_LABELS
from wnstudio.network.result import Result
from wnstudio.network.verifier import VerifiedDesign

_NO_DESIGN = {"infeasible": "No design can meet these limits", "not_found": "No design was found"}
_FINISHING = "The search has ended. The savings and the final gap follow in a few seconds."


def _headline(result: Result, design: VerifiedDesign, theme: Theme) -> str:
    known = f"{TOTAL_COST}. {standing(result, design)}."
    if (gap := gap_of(result, design)) is not None and not result.proven_optimal:
        bound = figure(result.lower_bound or 0.0)
        known += f"\nGap {figure(100 * gap, 1)}%: none can cost under {bound}."
    cost = escape(yearly(result.project, design.total_annual_cost))
    return f'<p style="margin-top: 4px; font-size: xx-large"><b>{cost}</b></p>' + paragraph(
        known, theme.muted
    )


def _figures(result: Result, design: VerifiedDesign, theme: Theme) -> str:
    baseline = result.baseline.design if result.baseline else None
    before = headline_figures(baseline) if baseline else {}
    rows = [cell("") * 2 + cell("Saving", right=True, colour=theme.muted)] if baseline else []
    for label, (value, unit) in headline_figures(design).items():
        if baseline or label != TOTAL_COST:
            old = before[label][0] if baseline else 0.0
            saving = cell(f"{figure(100 * (1 - value / old))}%", right=True) if old else ""
            rows.append(cell(label) + cell(quantity(result.project, value, unit), right=True) + saving)
    rows.append(
        cell("Heat recovered") + cell(quantity(result.project, design.recovered_kw, "kW"), right=True)
    )
    return grid(rows)


def _breakdown(design: VerifiedDesign, theme: Theme) -> str:
    costs = {COST_LABELS[key]: cost for key, cost in asdict(design.costs).items() if cost}
    rows = []
    for label, cost in costs.items():
        rows.append(
            cell(label) + cell(figure(cost), right=True) + bar(cost / max(costs.values()), theme.accent)
        )
    return heading("Costs a year") + grid(rows)


class SummaryPanel(ResultPanel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.page, self.designs = Page(), QComboBox()
        self.designs.setAccessibleName("Design")
        self.designs.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.designs.activated.connect(self.document.choose_design)
        self.page.anchorClicked.connect(lambda link: apply_remedy(self.document, int(link.fragment())))
        self.document.changed.connect(self._follow_remedies)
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
        savings = (
            missing_baseline(result)
            or "Savings are against the same site with no reuse and no heat recovery."
        )
        under_way = _FINISHING if self.workspace.solver.is_finishing else "The search goes on."
        notes = (under_way if is_running else savings, pressure_note(result.project, design))
        parts = (_headline(result, design, theme), _figures(result, design, theme), _breakdown(design, theme))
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

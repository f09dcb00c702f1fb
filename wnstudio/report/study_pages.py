"""Studies on paper: the finding, the plot, the tables, and the flowsheets that differ."""

from wnstudio.drawing.plots import Plot
from wnstudio.drawing.studies import words
from wnstudio.drawing.studies.comparison import case_sheets, usual_rival
from wnstudio.drawing.studies.plot import StudyPlot
from wnstudio.drawing.studies.tables import study_tables
from wnstudio.network.study import Study
from wnstudio.network.study_plans import SITE_CASES
from wnstudio.report.drawing_pages import add_drawings, sheet_room
from wnstudio.report.pages import Flow
from wnstudio.report.plot_pages import add_plot_rows
from wnstudio.report.table_pages import add_table, add_text

_MOST_SWEPT_NETWORKS = 6
_CURVE_HEIGHT, _BAR_HEIGHT, _TALLEST_PLOT = 260, 26, 560


def add_study(flow: Flow, study: Study) -> None:
    def plot() -> Plot:
        made = StudyPlot()
        made.show_study(study)
        return made

    flow.start_section(words.study_title(study))
    drawn, undrawn = _cases_to_draw(study)
    sentences = (
        words.finding(study),
        words.caution(study),
        f"The study was stopped with {words.left_to_do(study)} to go." * (not study.is_finished),
        f"Of its {len(drawn) + undrawn} networks, {len(drawn)} are drawn." * bool(undrawn),
    )
    add_text(flow, "Finding", " ".join(filter(None, sentences)), is_wide=True)
    bars = min(_TALLEST_PLOT, max(170, 60 + _BAR_HEIGHT * (len(study.cases) + 1)))
    add_plot_rows(
        flow,
        "Saving" if study.kind == "investment" else words.cost_title(study),
        [plot],
        is_wide=True,
        height=_CURVE_HEIGHT if study.is_curve else bars,
    )
    for table in study_tables(study):
        add_table(flow, table)
    titles, networks = words.case_titles(study), words.network_names(study)
    for number in drawn:
        sheets = case_sheets(study, number, usual_rival(study, number), sheet_room(flow.body))
        add_drawings(flow, f"Network {networks[number]}: {titles[number]}", sheets, level=1)


def _cases_to_draw(study: Study) -> tuple[list[int], int]:
    """Those with a new design, or on a curve a new network; and how many networks are left out."""
    names = words.network_names(study)
    solved = [number for number, name in enumerate(names) if name]
    if study.kind == "stress":
        return solved[:1], 0
    if not study.is_curve:
        designs = [case.best and case.best.design for case in study.cases]
        named = [number for number in solved if study.kind != "interplant" or number < SITE_CASES]
        return [number for number in named if designs.index(designs[number]) == number], 0
    firsts = [number for number in solved if names.index(names[number]) == number]
    steps = _MOST_SWEPT_NETWORKS - 1
    spread = (
        sorted({firsts[round(k * (len(firsts) - 1) / steps)] for k in range(steps + 1)}) if firsts else []
    )
    return spread, len(firsts) - len(spread)

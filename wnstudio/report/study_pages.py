"""Studies on paper: the finding, the plot, the tables, and the flowsheets that differ."""

from functools import partial

from wnstudio.drawing.plots import Plot
from wnstudio.drawing.studies import words
from wnstudio.drawing.studies.comparison import case_sheets, usual_rival
from wnstudio.drawing.studies.plot import StudyPlot
from wnstudio.drawing.studies.tables import study_tables
from wnstudio.drawing.tables.pipes import key_table
from wnstudio.network.study import Study
from wnstudio.network.study_plans import SITE_CASES
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.report.drawing_pages import drawing_part
from wnstudio.report.pages import Flow, Part
from wnstudio.report.plot_pages import Figure, figures_part
from wnstudio.report.table_pages import tables_part, text_part

_MOST_SWEPT_NETWORKS = 6
_CURVE_HEIGHT, _BAR_HEIGHT, _TALLEST_PLOT = 260, 26, 560


def study_parts(blank: Flow, study: Study) -> list[Part]:
    def plot() -> Plot:
        made = StudyPlot()
        made.show_study(study)
        return made

    drawn, undrawn = _cases_to_draw(study)
    sentences = (
        words.finding(study),
        words.caution(study),
        f"The study was stopped with {words.left_to_do(study)} to go." * (not study.is_finished),
        f"Of its {len(drawn) + undrawn} networks, {len(drawn)} are drawn." * bool(undrawn),
    )
    bars = min(_TALLEST_PLOT, max(170, 60 + _BAR_HEIGHT * (len(study.cases) + 1)))
    subject = "Saving" if study.kind == "investment" else words.cost_title(study)
    titles, networks = words.case_titles(study), words.network_names(study)

    def flowsheet(number: int, best: VerifiedDesign) -> Part:
        project = study.cases[number].project.model_copy(update={"display_units": study.base.display_units})
        cut = partial(case_sheets, study, number, usual_rival(study, number))
        return drawing_part(
            blank, cut, key_table(project, best), f"Network {networks[number]}: {titles[number]}"
        )

    return [
        lambda flow: flow.start_section(words.study_title(study)),
        text_part("Finding", " ".join(filter(None, sentences)), is_wide=True),
        figures_part([Figure(subject, plot)], height=_CURVE_HEIGHT if study.is_curve else bars, is_wide=True),
        tables_part(blank, study_tables(study)),
        *(flowsheet(number, best) for number in drawn if (best := study.cases[number].best)),
    ]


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

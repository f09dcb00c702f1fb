"""What the PDF and the workbook both hold."""

from collections.abc import Sequence

from wnstudio.drawing import tables
from wnstudio.drawing.studies.words import in_units_of
from wnstudio.drawing.tables import Column, Table
from wnstudio.drawing.tables.table import format_quantity
from wnstudio.network.result import Result
from wnstudio.network.study import Study
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project

PAPERS = ("A4", "Letter")
NO_DESIGN = {
    "infeasible": "No network can meet these data. This is proven.",
    "not_found": "No network was found in the time given. None is proven impossible.",
}


def paper_named(paper: str) -> str:
    if paper.capitalize() not in PAPERS:
        raise ValueError(f"the paper must be {' or '.join(PAPERS)}, not {paper!r}")
    return paper.capitalize()


def chosen_design(result: Result, design: int) -> VerifiedDesign | None:
    """None for a result that has no designs."""
    if not 0 <= design < max(1, len(result.designs)):
        raise ValueError(f"there is no design {design}: the result has {len(result.designs)}, counted from 0")
    return result.designs[design] if result.designs else None


def current_studies(project: Project, studies: Sequence[Study]) -> list[Study]:
    return [in_units_of(project, study) for study in studies if study.is_current_for(project)]


def sentence_table(title: str, sentences: list[str]) -> Table:
    return Table(title, (Column(""),), tuple((text,) for text in sentences), (None,) * len(sentences))


def overview_tables(result: Result, verified: VerifiedDesign) -> list[Table]:
    prices = tables.limit_price_table(result, verified)
    return [
        tables.summary_table(result, verified),
        tables.cost_table(result.project, verified),
        tables.savings_table(result, verified),
        *([prices] if prices.rows else []),
        *([tables.alternatives_table(result, verified)] if len(result.designs) > 1 else []),
    ]


def network_tables(project: Project, verified: VerifiedDesign) -> list[Table]:
    """Those that have something to say about this design."""
    found = [
        tables.stream_table(project, verified),
        tables.exchanger_table(project, verified),
        tables.unit_table(project, verified, concentrations=False),
        tables.quality_table(project, verified),
        tables.junction_table(project, verified),
        *([tables.interplant_table(project, verified)] if len(project.plants) > 1 else []),
        tables.reuse_table(project, verified),
    ]
    return [table for table in found if table.rows]


def verification_tables(result: Result, verified: VerifiedDesign) -> list[Table]:
    project = result.project
    found = [
        tables.imbalance_table(project, verified),
        tables.limit_table(project, verified),
        tables.run_table(result, verified),
    ]
    return [table for table in found if table.rows]


def assumptions(project: Project) -> Table:
    boiling = format_quantity(project.display_units, 100, "°C")
    pipes = (
        "A pipe costs its connection, and its length times the piping cost law with the flow in kg/s. "
        "Pipe sizes are given for "
        "guidance and do not change that cost."
        if project.rules.piping_cost
        else "Pipes are taken to be free. Their sizes are given for guidance."
    )
    return sentence_table(
        "Assumptions",
        [
            "The site runs steadily. Contaminant loads and removal ratios are fixed, and 1 ppm is 1 g/t.",
            "Water has a constant heat capacity and a density of 1,000 kg/m³. No heat is lost.",
            "All that enters a unit, a junction or one side of an exchanger is mixed.",
            "Exchangers are counter-current. Areas use Chen's mean temperature difference.",
            f"Lines are under pressure, so water stays liquid above {boiling}.",
            pipes,
            "The method follows Ibrić, Ahmetović, Kravanja, Maréchal and Kermani, Synthesis of single and "
            "interplant non-isothermal water networks.",
        ],
    )

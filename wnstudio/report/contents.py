"""What the PDF and the workbook both hold."""

from collections.abc import Sequence
from dataclasses import replace

from wnstudio.drawing import tables
from wnstudio.drawing.studies.words import in_units_of
from wnstudio.drawing.tables import Table
from wnstudio.drawing.tables.comparison import uses_water
from wnstudio.drawing.tables.pipes import shared_temperature
from wnstudio.drawing.tables.sentences import restated_reasons
from wnstudio.drawing.tables.table import format_quantity, sentence_table, with_columns
from wnstudio.files.project_file import ProjectFile
from wnstudio.network.result import Result
from wnstudio.network.study import Study
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project
from wnstudio.report.options import SECTIONS

_NO_DESIGN = {
    "infeasible": "No network can meet these data. This is proven.",
    "not_found": "No network was found in the time given. None is proven impossible.",
}


def no_design_sentences(result: Result) -> list[str]:
    return [_NO_DESIGN[result.status], *restated_reasons(result.project, result).values()]


def chosen_design(result: Result, design: int) -> VerifiedDesign | None:
    """None for a result that has no designs."""
    if not 0 <= design < max(1, len(result.designs)):
        raise ValueError(f"there is no design {design}: the result has {len(result.designs)}, counted from 0")
    return result.designs[design] if result.designs else None


def has_site_plan(verified: VerifiedDesign) -> bool:
    """Where no pipe has a length, the plan would only be the flowsheet again."""
    return any(stream.length_m for stream in verified.streams)


def offered_sections(work: ProjectFile) -> list[str]:
    """Those of the PDF that have something to show."""
    best = work.result and work.result.best
    applies = {
        "site_plan": best and has_site_plan(best),
        "profiles": best and best.heat_transfers,
        "studies": work.studies,
        "inputs": True,
    }
    return [key for key in SECTIONS if applies.get(key, best)]


def current_studies(project: Project, studies: Sequence[Study]) -> list[Study]:
    return [in_units_of(project, study) for study in studies if study.is_current_for(project)]


def _filled(*found: Table) -> list[Table]:
    """Those that have something to say."""
    return [table for table in found if table.rows]


def works_tables(project: Project, verified: VerifiedDesign) -> list[Table]:
    heat = (tables.utility_table(project, verified), tables.exchanger_table(project, verified))
    return _filled(tables.works_table(project, verified), *(heat if verified.heat_transfers else ()))


def cost_tables(result: Result, verified: VerifiedDesign) -> list[Table]:
    return _filled(
        tables.savings_table(result, verified),
        tables.cost_table(result.project, verified),
        tables.target_table(result, verified),
        tables.fault_table(result),
        tables.limit_price_table(result, verified),
    )


def stream_tables(project: Project, verified: VerifiedDesign) -> list[Table]:
    return _filled(
        tables.stream_table(project, verified),
        tables.heat_stream_table(project, verified),
        tables.branch_table(project, verified),
        tables.unit_table(project, verified, concentrations=False),
        tables.quality_table(project, verified),
        tables.discharge_table(project, verified),
        tables.junction_table(project, verified),
        *([tables.interplant_table(project, verified)] if len(project.plants) > 1 else []),
        tables.reuse_table(project, verified),
    )


def printed_stream_tables(project: Project, verified: VerifiedDesign) -> list[Table]:
    """Where all water has one temperature, a note stands for the columns that would repeat it."""
    found, shared = stream_tables(project, verified), shared_temperature(project.display_units, verified)
    if not shared or project.heat_streams:
        return found
    unit, titles = project.display_units.temperature, ("Temperature", "Inlet", "Outlet")
    streams, *others = (
        with_columns(
            table, [n for n, x in enumerate(table.columns) if x.unit != unit or x.title not in titles]
        )
        for table in found
    )
    note = f"All water is at {shared}. {streams.note}"
    return [replace(streams, note=note), *others]


def verification_tables(result: Result, verified: VerifiedDesign) -> list[Table]:
    return _filled(
        tables.imbalance_table(result.project, verified), tables.limit_table(result.project, verified)
    )


def alternatives(result: Result, verified: VerifiedDesign) -> list[Table]:
    return [tables.alternatives_table(result, verified)] if len(result.designs) > 1 else []


def assumptions(project: Project) -> Table:
    boiling = format_quantity(project.display_units, 100, "°C")
    pipes = (
        "A pipe costs its connection, and its length times the piping cost law with the flow in kg/s. "
        "Pipe sizes are given for "
        "guidance and do not change that cost."
        if project.rules.piping_cost
        else "Pipes are taken to be free. Their sizes are given for guidance."
    )
    water = [
        "Contaminant loads and removal ratios are fixed, and 1 ppm is 1 g/t.",
        "Water has a constant heat capacity and a density of 1,000 kg/m³.",
        "All that enters a unit, a junction or one side of an exchanger is mixed.",
        f"Lines are under pressure, so water stays liquid above {boiling}.",
        pipes,
    ]
    applying = {
        "Water that a unit loses takes no contaminant along.": any(
            p.water_loss_t_h for p in project.processes
        ),
        "A reject is as warm as the product, and carries all that is removed.": any(
            (unit.recovery or 1) < 1 for unit in project.treatments
        ),
        "A heat stream's temperature is linear in the heat that it passes. It stays where it is, and costs "
        "no pipe.": project.heat_streams,
        "What stands today is paid for, and costs nothing if it is left idle.": project.is_retrofit,
    }
    sentences = [
        "The site runs steadily, and no heat is lost.",
        *(water if uses_water(project) else ()),
        "Exchangers are counter-current. Areas use Chen's mean temperature difference.",
        *(sentence for sentence, applies in applying.items() if applies),
        "The investment is the yearly capital over the annualisation factor. Payback is not discounted.",
        "The method follows Ibrić, Ahmetović, Kravanja, Maréchal and Kermani, Synthesis of single and "
        "interplant non-isothermal water networks.",
    ]
    return sentence_table("Assumptions", sentences)

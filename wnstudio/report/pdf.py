"""The PDF report: its sections in order, and the file."""

import io
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from pypdf import PdfWriter
from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QSizeF
from PySide6.QtGui import QPageLayout, QPageSize, QPainter, QPdfWriter

from wnstudio.atomic import write_atomically
from wnstudio.drawing.sheets import flowsheet_sheets, site_plan_sheets
from wnstudio.drawing.tables import input_tables, run_table
from wnstudio.drawing.tables.pipes import key_table, route_table
from wnstudio.drawing.tables.table import without_column
from wnstudio.network.result import Result
from wnstudio.network.study import Study
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project
from wnstudio.report import contents, plot_pages
from wnstudio.report.drawing_pages import drawing_part
from wnstudio.report.front_page import front_page
from wnstudio.report.headless import start_qt
from wnstudio.report.margins import Margins
from wnstudio.report.options import NO_TITLE_BLOCK, SECTIONS, TitleBlock, paper_named, sections_named
from wnstudio.report.pages import DPI, Flow, Page, Part, paginated
from wnstudio.report.study_pages import study_parts
from wnstudio.report.table_pages import tables_part, text_part
from wnstudio.version import __version__

_POINTS_PER_PIXEL = 72 / DPI
_UNTITLED = "Water network"

Makers = dict[str, Callable[[], list[Part]]]
"""By section. Only those that are chosen are called."""


def write_pdf(
    path: Path,
    result: Result,
    *,
    design: int = 0,
    paper: str = "A4",
    studies: Sequence[Study] = (),
    sections: Iterable[str] | None = None,
    title_block: TitleBlock = NO_TITLE_BLOCK,
) -> None:
    """Loads Qt for good, and needs its main thread: see `export_job`. OSError leaves any old file whole.

    Studies that are stale for the result's project are left out.
    """
    verified, chosen = contents.chosen_design(result, design), sections_named(sections)
    blank, name = _blank_flow(paper), _name(result.project)
    margins = Margins(
        name + f", design {design + 1} of {len(result.designs)}" * (len(result.designs) > 1), title_block
    )
    makers = _project_makers(blank, result.project, studies)
    if verified:
        makers |= _design_makers(blank, result, verified, "summary" in chosen)
    else:
        sentences = (*contents.no_design_sentences(result), *result.cautions)
        makers["summary"] = lambda: [
            _heading(name),
            text_part("No design", "\n\n".join(sentences), is_wide=True),
        ]
    _write(path, blank, makers, chosen, margins)


def write_studies_pdf(
    path: Path,
    project: Project,
    studies: Sequence[Study],
    *,
    paper: str = "A4",
    sections: Iterable[str] | None = None,
    title_block: TitleBlock = NO_TITLE_BLOCK,
) -> None:
    """As `write_pdf`, for a project that has studies but no result of its own."""
    chosen, blank = sections_named(sections), _blank_flow(paper)
    _write(
        path, blank, _project_makers(blank, project, studies), chosen, Margins(_name(project), title_block)
    )


def _name(project: Project) -> str:
    return " ".join(project.name.splitlines()).strip() or _UNTITLED


def _blank_flow(paper: str) -> Flow:
    size = QPageSize.PageSizeId[paper_named(paper)]
    start_qt()
    return Flow(QSizeF(QPageSize(size).sizePoints()).transposed() / _POINTS_PER_PIXEL)


def _heading(title: str) -> Part:
    return lambda flow: flow.start_section(title)


def _project_makers(blank: Flow, project: Project, studies: Sequence[Study]) -> Makers:
    def inputs() -> list[Part]:
        tables = [
            contents.assumptions(project),
            *(without_column(t, "Meaning") for t in input_tables(project)),
        ]
        return [text_part("Notes", project.notes.strip(), is_wide=True), tables_part(blank, tables)]

    current = contents.current_studies(project, studies)
    return {
        "studies": lambda: [part for study in current for part in study_parts(blank, study)],
        "inputs": inputs,
    }


def _design_makers(blank: Flow, result: Result, verified: VerifiedDesign, has_summary: bool) -> Makers:
    project = result.project

    def summary() -> list[Part]:
        page = front_page(blank.size, _name(project), result, verified)
        return [lambda flow: flow.add_full_page(page)]

    def drawing(*, on_site: bool) -> list[Part]:
        if on_site and not contents.has_site_plan(verified):
            return []
        cut, table = (site_plan_sheets, route_table) if on_site else (flowsheet_sheets, key_table)
        return [drawing_part(blank, partial(cut, project, verified), table(project, verified))]

    def curves() -> list[Part]:
        # With no water to draw, page 1 shows the curves of heat.
        heat = plot_pages.heat_curves(result, verified) if verified.streams or not has_summary else []
        figures = [*heat, *plot_pages.water_curves(result, verified)]
        return [plot_pages.grid_part(blank, result, verified), plot_pages.figures_part(figures)]

    def verification() -> list[Part]:
        search = [*contents.alternatives(result, verified), run_table(result, verified)]
        return [
            tables_part(blank, [*contents.verification_tables(result, verified), *search]),
            plot_pages.figures_part(plot_pages.history(result, verified)),
        ]

    return {
        "summary": summary,
        "flowsheet": partial(drawing, on_site=False),
        "site_plan": partial(drawing, on_site=True),
        "curves": curves,
        "profiles": lambda: [plot_pages.profiles_part(plot_pages.profiles(result, verified))],
        "works": lambda: [tables_part(blank, contents.works_tables(project, verified), keeps_order=True)],
        "costs": lambda: [tables_part(blank, contents.cost_tables(result, verified))],
        "streams": lambda: [tables_part(blank, contents.printed_stream_tables(project, verified))],
        "verification": verification,
    }


def _write(path: Path, blank: Flow, makers: Makers, chosen: Sequence[str], margins: Margins) -> None:
    sections = {key: [_heading(SECTIONS[key]), *makers[key]()] for key in chosen if key in makers}
    orders = [list(sections)]
    if len(sections.get("site_plan", ())) > 1 and "flowsheet" in sections:
        # A low flowsheet may follow a tall site plan, and so share its page with what comes next.
        swaps = {"flowsheet": "site_plan", "site_plan": "flowsheet"}
        orders.append([swaps.get(key, key) for key in sections])
    pages = paginated(blank.size, [[part for key in order for part in sections[key]] for order in orders])
    if not pages:
        raise ValueError("the chosen sections have nothing to show for this project")
    write_atomically(path, _with_bookmarks(_painted(pages, margins), pages))


def _painted(pages: list[Page], margins: Margins) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(DPI)
    writer.setTitle(margins.name)
    writer.setCreator(f"wnstudio {__version__}")
    writer.setPageLayout(_layout(pages[0]))
    with QPainter(writer) as painter:
        for number, page in enumerate(pages, 1):
            if number > 1:
                writer.setPageLayout(_layout(page))
                writer.newPage()
            painter.resetTransform()
            painter.scale(page.zoom, page.zoom)
            margins.paint(painter, page, number, len(pages))
            for paint in page.paints:
                paint(painter)
    return bytes(buffer.data().data())


def _layout(page: Page) -> QPageLayout:
    size = QPageSize(page.size.transposed() * page.zoom * _POINTS_PER_PIXEL, QPageSize.Unit.Point)
    return QPageLayout(size, QPageLayout.Orientation.Landscape, QMarginsF())


def _with_bookmarks(content: bytes, pages: list[Page]) -> bytes:
    """Qt cannot write them."""
    writer, section = PdfWriter(clone_from=io.BytesIO(content)), None
    for number, page in enumerate(pages):
        for level, title in dict.fromkeys(page.bookmarks):
            if level:
                writer.add_outline_item(title=title, page_number=number, parent=section)
            else:
                section = writer.add_outline_item(title=title, page_number=number)
    writer.page_mode = "/UseOutlines"
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()

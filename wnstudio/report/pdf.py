"""The PDF report."""

import io
from collections.abc import Sequence
from pathlib import Path

from pypdf import PdfWriter
from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QColor, QPageLayout, QPageSize, QPainter, QPdfWriter

from wnstudio.atomic import write_atomically
from wnstudio.drawing.sheets import flowsheet_sheets, site_plan_sheets
from wnstudio.drawing.style import LIGHT
from wnstudio.drawing.tables import Table, input_tables
from wnstudio.drawing.text import Style, elided, paint_text, text_width
from wnstudio.network.result import Result
from wnstudio.network.study import Study
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project
from wnstudio.report import contents
from wnstudio.report.drawing_pages import add_drawings, sheet_room
from wnstudio.report.front_page import fill_front_page
from wnstudio.report.headless import start_qt
from wnstudio.report.pages import DPI, MARGIN, SMALL, Flow, Page
from wnstudio.report.plot_pages import add_plots
from wnstudio.report.study_pages import add_study
from wnstudio.report.table_pages import add_table, add_text
from wnstudio.version import __version__

_POINTS_PER_PIXEL = 72 / DPI
_UNTITLED = "Water network"


def write_pdf(
    path: Path, result: Result, *, design: int = 0, paper: str = "A4", studies: Sequence[Study] = ()
) -> None:
    """Loads Qt for good, and needs its main thread: see `export_job`. OSError leaves any old file whole.

    Studies that are stale for the result's project are left out.
    """
    verified, flow, name = contents.chosen_design(result, design), _blank_flow(paper), _name(result.project)
    _compose(flow, result, verified, studies)
    flow.pages[0].title = name
    if len(result.designs) > 1:
        name += f", design {design + 1} of {len(result.designs)}"
    write_atomically(path, _with_bookmarks(_painted(flow.pages, name), flow.pages))


def write_studies_pdf(path: Path, project: Project, studies: Sequence[Study], *, paper: str = "A4") -> None:
    """As `write_pdf`, for a project that has studies but no result of its own."""
    flow = _blank_flow(paper)
    _add_studies_and_inputs(flow, project, studies)
    write_atomically(path, _with_bookmarks(_painted(flow.pages, _name(project)), flow.pages))


def _name(project: Project) -> str:
    return " ".join(project.name.splitlines()).strip() or _UNTITLED


def _blank_flow(paper: str) -> Flow:
    size = QPageSize.PageSizeId[contents.paper_named(paper)]
    start_qt()
    return Flow(QSizeF(QPageSize(size).sizePoints()).transposed() / _POINTS_PER_PIXEL)


def _add_section(flow: Flow, title: str, tables: list[Table], notes: str = "") -> None:
    flow.start_section(title)
    if notes:
        add_text(flow, "Notes", notes, is_wide=True)
    for table in tables:
        add_table(flow, table)


def _add_studies_and_inputs(flow: Flow, project: Project, studies: Sequence[Study]) -> None:
    for study in contents.current_studies(project, studies):
        add_study(flow, study)
    inputs = [contents.assumptions(project), *input_tables(project)]
    _add_section(flow, "Input data and assumptions", inputs, project.notes.strip())


def _compose(flow: Flow, result: Result, verified: VerifiedDesign | None, studies: Sequence[Study]) -> None:
    project, front = result.project, flow.start_section("Summary")
    if verified:
        fill_front_page(front, result, verified)
        add_drawings(flow, "Flowsheet", flowsheet_sheets(project, verified, sheet_room(flow.body)))
        add_drawings(flow, "Site plan", site_plan_sheets(project, verified, sheet_room(flow.body)))
        add_plots(flow, result, verified)
        _add_section(flow, "Costs and savings", contents.overview_tables(result, verified))
        _add_section(flow, "Streams and equipment", contents.network_tables(project, verified))
    else:
        sentences = (contents.NO_DESIGN[result.status], *result.reasons, *result.cautions)
        add_text(flow, "No design", "\n\n".join(sentences), is_wide=True)
    _add_studies_and_inputs(flow, project, studies)
    if verified:
        _add_section(flow, "Verification", contents.verification_tables(result, verified))


def _painted(pages: list[Page], name: str) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(DPI)
    writer.setTitle(name)
    writer.setCreator(f"wnstudio {__version__}")
    writer.setPageLayout(_layout(pages[0]))
    with QPainter(writer) as painter:
        for number, page in enumerate(pages, 1):
            if number > 1:
                writer.setPageLayout(_layout(page))
                writer.newPage()
            _paint_margins(painter, page, name, f"Page {number} of {len(pages)}")
            for paint in page.paints:
                paint(painter)
    return bytes(buffer.data().data())


def _layout(page: Page) -> QPageLayout:
    size = QPageSize(page.size.transposed() * _POINTS_PER_PIXEL, QPageSize.Unit.Point)
    return QPageLayout(size, QPageLayout.Orientation.Landscape, QMarginsF())


def _paint_margins(painter: QPainter, page: Page, name: str, number: str) -> None:
    body = page.body
    styles = [Style(size, bold=True) for size in range(19, 11, -1)]
    style = next((each for each in styles if text_width(page.title, each) < body.width() - 20), styles[-1])
    paint_text(
        painter,
        MARGIN,
        body.top() - 15 - style.line_height,
        elided(page.title, body.width(), style),
        LIGHT.ink,
        style,
    )
    painter.fillRect(QRectF(MARGIN, body.top() - 10, body.width(), 1.5), QColor(LIGHT.accent))
    foot = body.bottom() + 10
    paint_text(painter, MARGIN, foot, elided(name, body.width() - 220, SMALL), LIGHT.muted, SMALL)
    paint_text(painter, body.right(), foot, f"wnstudio {__version__}  ·  {number}", LIGHT.muted, SMALL, 1)


def _with_bookmarks(content: bytes, pages: list[Page]) -> bytes:
    """Qt cannot write them."""
    writer, section = PdfWriter(clone_from=io.BytesIO(content)), None
    for number, page in enumerate(pages):
        for level, title in page.bookmarks:
            if level:
                writer.add_outline_item(title=title, page_number=number, parent=section)
            else:
                section = writer.add_outline_item(title=title, page_number=number)
    writer.page_mode = "/UseOutlines"
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()

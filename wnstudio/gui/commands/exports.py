"""Reports, workbooks and pictures of the chosen design and of the studies."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from wnstudio.atomic import FileInUse
from wnstudio.files.project_file import ProjectFile
from wnstudio.gui.commands.base import Commands, Standard
from wnstudio.gui.commands.files import suggested_path
from wnstudio.gui.results.network_panel import NetworkPanel
from wnstudio.gui.results.report_dialog import ReportDialog
from wnstudio.gui.widgets import dialogs
from wnstudio.network.result import Result
from wnstudio.network.study import Study
from wnstudio.project.problems import InputError
from wnstudio.project.project import Project, new_project
from wnstudio.report.contents import offered_sections
from wnstudio.report.export_job import Export, ExportFailed, run_export


def _write_inputs(path: Path, project: Project) -> None:
    from wnstudio.files.spreadsheets import write_project_workbook  # slow to import, so not at launch

    try:
        write_project_workbook(path, project)
    except InputError as error:
        raise ExportFailed(str(error)) from None


class ExportCommands(Commands):
    def define(self) -> None:
        self.pdf = self.action(
            "&PDF report…", partial(self._export, ".pdf", "PDF report"), [Standard.Print], "file-pdf-box"
        )
        self.pdf.setIconText("Report")
        self.workbook = self.action("&Workbook of tables…", partial(self._export, ".xlsx", "Workbook"))
        self.svg = self.action("This view as &SVG…", partial(self._export, ".svg", "SVG picture"))
        self.png = self.action("This view as PN&G…", partial(self._export, ".png", "PNG picture"))
        self.inputs = self.action("&Data as a workbook to edit and import…", self._export_inputs)
        self.template = self.action("An &empty workbook to fill in…", self._export_template)
        document, studies = self.document, self.area.studies
        for signal in (
            document.changed,
            document.result_changed,
            document.studies_changed,
            studies.shown_changed,
            self.area.designs.refreshed,
        ):
            signal.connect(self._enable)
        for tabs in (self.area.tabs, studies.tabs):
            tabs.currentChanged.connect(self._enable)
        self._enable()

    def _is_of_own_design(self) -> bool:
        return self.area.tabs.currentWidget() is self.area.designs and bool(self.document.project.my_designs)

    def _has_design(self) -> bool:
        if self._is_of_own_design():
            return self.area.designs.verified() is not None
        return self.document.design is not None and not self.document.is_stale

    def _result(self) -> Result | None:
        """With the design that is exported taken."""
        if self._is_of_own_design():
            return self.area.designs.result()
        result = self.document.shown_result() if self._has_design() else None
        return result and replace(result, taken=self.document.design_index)

    def _studies(self) -> tuple[Study, ...]:
        return self.document.current_studies() if self._has_design() or not self._is_of_own_design() else ()

    def _enable(self) -> None:
        on_studies = self.area.tabs.currentWidget() is self.area.studies
        has_picture = self._has_design() and self.area.tabs.currentWidget() is not self.area.today
        for action in (self.pdf, self.workbook):
            action.setEnabled(self._has_design() or bool(self._studies()))
        for action in (self.svg, self.png):
            action.setEnabled(bool(self._shown_study()) if on_studies else has_picture)

    def _request(self, result: Result | None) -> Export:
        """On the Site tab, the view is the pipe plan."""
        page = self.area.tabs.currentWidget()
        drawing = page if isinstance(page, NetworkPanel) else self.area.pipe_plan
        drawing = self.area.flowsheet if page is self.area.designs else drawing
        view = self.area.plots.name if page is self.area.plots else drawing.name
        if result:
            self.area.choices.offer_for(result.project)
        options, choices = drawing.options(), self.area.choices
        return Export(
            "",
            result.taken if result else 0,
            view=view,
            colour_by=options.colour_by,
            plant=options.plant,
            by_plant=choices.shows_plants,
            all_figures=choices.figures.isChecked(),
        )

    def _shown_study(self) -> tuple[Export, ProjectFile] | None:
        page, project = self.area.studies, self.document.project
        if page.study is None or not page.study.is_current_for(project):
            return None
        case = page.case.number if page.tabs.currentWidget() is page.case else None
        if case is not None and not (case < len(page.study.cases) and page.study.cases[case].best):
            return None
        return Export("", 0, case=case, rival=page.case.rival), ProjectFile(project, studies=(page.study,))

    def _picture(self) -> tuple[Export, ProjectFile] | None:
        if self.area.tabs.currentWidget() is self.area.studies:
            return self._shown_study()
        result = self._result()
        return (self._request(result), ProjectFile(result.project, result)) if result else None

    def _report_of_all(self) -> tuple[Export, ProjectFile] | None:
        work = ProjectFile(self.document.project, self._result(), studies=self._studies())
        return (self._request(work.result), work) if work.result or work.studies else None

    def _project_id(self) -> str:
        return f"{self.document.path or ''}\n{self.document.project.name}"

    def _export(self, suffix: str, kind: str) -> None:
        is_picture = suffix in (".svg", ".png")
        # Taken before the dialog: a running solve may bring another design meanwhile.
        taken = self.panels.commit_typing() and (self._picture() if is_picture else self._report_of_all())
        if not taken:
            return
        request, work = taken
        if suffix == ".pdf":
            dialog = ReportDialog(self.window, self.preferences, self._project_id(), offered_sections(work))
            is_accepted = dialog.exec()
            paper, sections = dialog.paper.currentText(), dialog.sections
            request = replace(request, paper=paper, sections=sections, title_block=dialog.title_block)
            dialog.deleteLater()
            if not is_accepted:
                return
        lacks = len(work.studies) < len(self.document.studies) or (self.document.is_stale and not work.result)
        remark = ", without what is out of date" if lacks and not is_picture else ""
        suggestion = suggested_path(self.document, self.preferences.last_folder(), suffix)
        if path := dialogs.file_to_write(self.window, "Export", suggestion, kind):
            self._write(path, partial(run_export, replace(request, path=str(path.absolute())), work), remark)

    def _export_template(self) -> None:
        suggestion = self.preferences.last_folder() / "wnstudio template.xlsx"
        if path := dialogs.file_to_write(self.window, "Export", suggestion, "Workbook"):
            self._write(path, partial(_write_inputs, path, new_project()))

    def _export_inputs(self) -> None:
        if not self.panels.commit_typing():
            return
        suggestion = suggested_path(self.document, self.preferences.last_folder(), ".xlsx")
        if path := dialogs.file_to_write(
            self.window, "Export", suggestion.with_stem(f"{suggestion.stem} data"), "Workbook"
        ):
            self._write(path, partial(_write_inputs, path, self.document.project))

    def _write(self, path: Path, job: Callable[[], None], remark: str = "") -> None:
        self.area.message.tell(f"Writing {path.name}…")
        self.workspace.export_thread.run(job, partial(self._report, path, job, remark))

    def _report(self, path: Path, job: Callable[[], None], remark: str, done: Future[None]) -> None:
        try:
            done.result()
        except FileInUse as failure:
            again = ("Try again", partial(self._write, path, job, remark))
            self.area.message.tell(f"{path} was not written. {failure.strerror}.", again, warning=True)
        except OSError as failure:
            self.area.message.warn(f"{path} was not written: {failure.strerror or failure}.")
        else:
            opening = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(path))
            self.area.message.tell(f"Wrote {path}{remark}", ("Open", opening))

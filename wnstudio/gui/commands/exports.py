"""Reports, workbooks and pictures of the chosen design."""

from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLocale, QUrl
from PySide6.QtGui import QDesktopServices

from wnstudio.gui.commands.base import Commands, Standard
from wnstudio.gui.commands.files import suggested_path
from wnstudio.gui.results.export_job import Export, ExportFailed, run_export
from wnstudio.gui.results.network_panel import NetworkPanel
from wnstudio.gui.widgets import dialogs
from wnstudio.project.problems import InputError
from wnstudio.project.project import Project

_LETTER_COUNTRIES = (QLocale.Country.UnitedStates, QLocale.Country.Canada, QLocale.Country.Mexico)


def _write_inputs(path: Path, project: Project) -> None:
    from wnstudio.files.spreadsheets import write_project_workbook  # slow to import, so not at launch

    try:
        write_project_workbook(path, project)
    except OSError as error:
        raise ExportFailed(error.strerror) from None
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
        self.letter = self.action(
            "US &Letter paper, not A4", lambda: self.preferences.put("letter", int(self.letter.isChecked()))
        )
        self.letter.setCheckable(True)
        self.letter.setChecked(
            bool(self.preferences.count("letter", QLocale().territory() in _LETTER_COUNTRIES))
        )
        self.document.changed.connect(self._enable)
        self.document.result_changed.connect(self._enable)
        self._enable()

    def _can_export(self) -> bool:
        return self.document.design is not None and not self.document.is_stale

    def _enable(self) -> None:
        for action in (self.pdf, self.workbook, self.svg, self.png):
            action.setEnabled(self._can_export())

    def _request(self) -> Export:
        """On the Site tab, the view is the pipe plan."""
        page = self.area.tabs.currentWidget()
        drawing = page if isinstance(page, NetworkPanel) else self.area.pipe_plan
        view = self.area.plots.name if page is self.area.plots else drawing.name
        if result := self.document.shown_result():
            self.area.choices.offer_for(result.project)
        options, paper = drawing.options(), "Letter" if self.letter.isChecked() else "A4"
        return Export("", self.document.design_index, paper, view, options.colour_by, options.plant)

    def _export(self, suffix: str, kind: str) -> None:
        if not (self.panels.commit_typing() and self._can_export()):
            return
        # Taken before the dialog: a running solve may bring another design meanwhile.
        request, result = self._request(), self.document.shown_result()
        suggestion = suggested_path(self.document, self.preferences.last_folder(), suffix)
        path = dialogs.file_to_write(self.window, "Export", suggestion, kind)
        if path and result:
            self.area.message.tell(f"Writing {path.name}…")
            job = partial(run_export, replace(request, path=str(path.absolute())), result)
            self.workspace.export_thread.run(job, partial(self._report, path))

    def _export_inputs(self) -> None:
        if not self.panels.commit_typing():
            return
        suggestion = suggested_path(self.document, self.preferences.last_folder(), ".xlsx")
        if path := dialogs.file_to_write(
            self.window, "Export", suggestion.with_stem(f"{suggestion.stem} data"), "Workbook"
        ):
            job = partial(_write_inputs, path, self.document.project)
            self.workspace.export_thread.run(job, partial(self._report, path))

    def _report(self, path: Path, done: Future[None]) -> None:
        try:
            done.result()
        except ExportFailed as failure:
            self.area.message.warn(f"{path} was not written: {failure}.")
        else:
            opening = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(path))
            self.area.message.tell(f"Wrote {path}", ("Open", opening))

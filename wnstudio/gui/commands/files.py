"""New, open, save and recover. Nothing here drops work without asking."""

import re
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMenu

from wnstudio.assets import example_files
from wnstudio.files.project_file import read_project
from wnstudio.gui.commands.base import Commands, Standard
from wnstudio.gui.shell.start_screen import example_title
from wnstudio.gui.state.document import Document, file_fingerprint
from wnstudio.gui.state.recovery import Orphan, claim_orphans
from wnstudio.gui.widgets import dialogs
from wnstudio.gui.widgets.dialogs import CANCEL, ask, tell_failure
from wnstudio.gui.widgets.text import menu_text
from wnstudio.project.fragments import STREAMS_MEET, letting_streams_meet, with_heat_streams
from wnstudio.project.problems import InputError
from wnstudio.project.project import Project, new_project

PROJECT_FILES = "wnstudio projects"


def spreadsheet_suffixes() -> tuple[str, ...]:
    from wnstudio.files.spreadsheets import SUFFIXES  # slow to import, so not at launch

    return SUFFIXES


def suggested_path(document: Document, folder: Path, suffix: str) -> Path:
    if document.path:
        return document.path.with_suffix(suffix)
    return folder / (re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", document.title)[:60] + suffix)


class FileCommands(Commands):
    def define(self) -> None:
        self.new = self.action("&New", self.start_new, [Standard.New], "file-outline")
        self.open = self.action("&Open…", self.choose_and_open, [Standard.Open], "folder-open-outline")
        self.save = self.action("&Save", self.save_work, [Standard.Save], "content-save-outline")
        self.save_as = self.action("Save &as…", self.save_work_as, [Standard.SaveAs, "Ctrl+Shift+S"])
        self.recover = self.action("Reco&ver unsaved work…", self._recover_on_request)
        self.import_table = self.action("&Import a spreadsheet…", self.choose_and_import)
        self.quit = self.action("&Quit", self.window.close, [Standard.Quit, "Ctrl+Q"])
        self.examples = QMenu("Open e&xample", self.window)
        for path in example_files():
            self.examples.addAction(self.action(example_title(path), partial(self.open_example, path)))
        self.recent = QMenu("Open &recent", self.window)
        self.recent.aboutToShow.connect(self._list_recent)

    def _list_recent(self) -> None:
        self.recent.clear()
        for number, path in enumerate(self.preferences.recent_files(), 1):
            self.recent.addAction(f"&{number}  {menu_text(str(path))}", partial(self.open_file, path))
        if self.recent.isEmpty():
            self.recent.addAction("No recent files").setEnabled(False)

    def may_leave(self) -> bool:
        """Whether the open work is safe, or the user gives it up."""
        self.panels.commit_typing()
        if not self.document.is_modified:
            return True
        answer = ask(self.window, f"Save the changes to {self.document.title}?", "&Save", "&Discard", CANCEL)
        return self.save_work() if answer == "Save" else answer == "Discard"

    def start_new(self) -> None:
        if self.may_leave():
            self.document.load(new_project())

    def choose_and_open(self) -> None:
        if path := dialogs.file_to_open(
            self.window, "Open", self.preferences.last_folder(), f"{PROJECT_FILES} (*.wns)"
        ):
            self.open_file(path)

    def choose_and_import(self) -> None:
        kinds = f"Spreadsheets ({' '.join(f'*{suffix}' for suffix in spreadsheet_suffixes())})"
        if path := dialogs.file_to_open(self.window, "Import", self.preferences.last_folder(), kinds):
            self._import(path)

    def _import(self, path: Path) -> None:
        from wnstudio.gui.importing import import_spreadsheet

        project = import_spreadsheet(self.window, path)
        if project and self.document.project.elements and project.elements == project.heat_streams != ():
            question = f"Add the heat streams of {path.name} to {self.document.title}?"
            answer = ask(self.window, question, "&Add", "&Open as a new site", CANCEL)
            if answer == "Add":
                self._add_heat_streams(project)
            if answer != "Open as a new site":
                return
        if project and self.may_leave():
            self.document.load(project, unsaved=True)

    def _add_heat_streams(self, imported: Project) -> None:
        def added(project: Project) -> Project:
            return letting_streams_meet(with_heat_streams(project, imported.heat_streams))

        rule = self.document.project.rules.heat_exchange
        if self.document.try_edit("import heat streams", added):
            self.panels.show_sheet("Heat streams")
            if self.document.project.rules.heat_exchange != rule:
                self.area.message.tell(STREAMS_MEET)

    def open_example(self, path: Path) -> None:
        """Without its path, so that Save asks for one."""
        if self.may_leave():
            opened = read_project(path)
            self.document.load(opened.project, opened.result, studies=opened.studies)

    def open_file(self, path: Path) -> None:
        if path.suffix != ".wns" and path.suffix.lower() in spreadsheet_suffixes():
            self._import(path)
        elif path.resolve() in example_files():
            self.open_example(path)
        elif self.may_leave():
            self._read(path.absolute())

    def _read(self, path: Path) -> None:
        try:
            fingerprint, opened = file_fingerprint(path), read_project(path)
        except InputError as error:
            tell_failure(self.window, f"{path} cannot be opened.", list(map(str, error.problems)))
            return
        self.document.load(
            opened.project,
            opened.result,
            path,
            fingerprint=fingerprint,
            studies=opened.studies,
            starts=opened.starts,
        )
        self.preferences.remember_file(path)
        if opened.notices:
            self.area.message.warn(" ".join(opened.notices))

    def save_work(self) -> bool:
        path = self.document.path
        if path is None:
            return self.save_work_as()
        if not self.panels.commit_typing():
            return False
        if self.document.is_changed_on_disk:
            question = f"{path.name} has been changed on disk since you opened or saved it."
            answer = ask(self.window, question, "Save &as…", "&Overwrite", CANCEL)
            if answer != "Overwrite":
                return answer != CANCEL and self.save_work_as()
        return self._write(path)

    def save_work_as(self) -> bool:
        if not self.panels.commit_typing():
            return False
        suggestion = suggested_path(self.document, self.preferences.last_folder(), ".wns")
        path = dialogs.file_to_write(self.window, "Save as", suggestion, PROJECT_FILES)
        return path is not None and self._write(path)

    def _write(self, path: Path) -> bool:
        try:
            self.document.save(path)
        except OSError as error:
            kept = "Your work is still open, and any earlier file is as it was. Try Save as."
            tell_failure(self.window, f"{path} was not saved.", [f"{error.strerror or error}.", kept])
            return False
        self.preferences.remember_file(path)
        self.window.statusBar().showMessage(f"Saved {path}", 5000)
        return True

    def offer_recovery(self) -> bool:
        """Returns whether there was anything to offer. One window takes one piece of work."""
        orphans, is_taken = claim_orphans(self.workspace.recovery_folder), False
        for orphan in orphans:
            is_taken = is_taken or self._offer(orphan)
            orphan.release()
        return bool(orphans)

    def _offer(self, orphan: Orphan) -> bool:
        when = f"{orphan.written:%Y-%m-%d %H:%M}"
        question = f"wnstudio ended with unsaved work on {orphan.title}, last changed {when}."
        answer = ask(self.window, question, "&Recover", "&Discard", "&Later")
        if answer == "Discard":
            orphan.discard()
        if answer != "Recover" or not self.may_leave():
            return False
        try:
            orphan.load_into(self.document)
        except InputError as error:
            what = f"The recovery copy cannot be read. It is kept as {error.file}."
            tell_failure(self.window, what, list(map(str, error.problems)))
            return False
        # The old copy goes only once this window has its own.
        if self.workspace.autosave.update().result():
            orphan.discard()
        return True

    def _recover_on_request(self) -> None:
        if not self.offer_recovery():
            ask(self.window, "There is no unsaved work to recover.", "OK")

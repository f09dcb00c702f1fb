"""Start, fill, name and use today's network and the user's designs."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QInputDialog, QMenu

from wnstudio.drawing.options import DEFAULT_OPTIONS
from wnstudio.gui.commands.base import Commands
from wnstudio.gui.commands.files import spreadsheet_suffixes
from wnstudio.gui.fields.field import decimal_mark_for
from wnstudio.gui.networks.layout import spread_for_editing
from wnstudio.gui.widgets import dialogs
from wnstudio.gui.widgets.buttons import tool_button
from wnstudio.gui.widgets.text import menu_text
from wnstudio.network.figures import standing_of
from wnstudio.network.once_through import freshwater_to_every_unit
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project import network_edits as net
from wnstudio.project.network_following import carried_over
from wnstudio.project.networks import StandingNetwork
from wnstudio.project.problems import InputError
from wnstudio.project.project import Project

if TYPE_CHECKING:
    from wnstudio.files.spreadsheets import Imported


class NetworkCommands(Commands):
    def define(self) -> None:
        self._today, self._designs = self.area.today, self.area.designs
        self._define_for_today()
        self._define_for_designs()
        for signal in (
            self.document.changed,
            self.document.result_changed,
            self._today.refreshed,
            self._designs.refreshed,
            self.area.tabs.currentChanged,
        ):
            signal.connect(self._enable)
        self._enable()

    def _define_for_today(self) -> None:
        self.freshwater = self.action("&Freshwater to every unit", self._start_from_freshwater)
        self.start_from = QMenu("&Start from", self.window)
        self.start_from.addAction(self.freshwater)
        self.start_from.aboutToShow.connect(self._list_starts)
        self.paste = self.action("&Paste flows", self._paste, icon="content-paste")
        self.paste.setToolTip(
            "Replaces today's pipes with a copied table that has the columns From, To and Flow"
        )
        self.import_flows = self.action("&Import flows…", self._import, icon="table-arrow-left")
        self.balance = self.action("Use the nearest &balanced flows", self._today.balance)
        self.temper = self.action("Use the &duties that the temperatures need", self._today.temper)
        for action in (self.balance, self.temper):
            self._today.offer(action)
        self.clear = self.action(
            "&Remove today's network", partial(self._set_today, "remove", StandingNetwork)
        )
        for action in (self.start_from.menuAction(), self.paste, self.import_flows):
            self._today.bar.addWidget(tool_button(action))
        self._today.view.paste_requested.connect(self._paste)
        self._today.tables.pipes.paste_table = self._paste

    def _define_for_designs(self) -> None:
        self.edit_design = self.action(
            "&Edit the solver's design", self._edit_solvers, ["Ctrl+E"], "pencil-outline"
        )
        self.edit_design.setIconText("Edit this design")
        self.edit_today = self.action("Edit a copy of &today's network", self._edit_todays)
        self.duplicate = self.action(
            "&Duplicate this design", lambda: self._add(self._designs.editing.network)
        )
        self.rename = self.action("Re&name this design…", self._rename)
        self.remove = self.action("De&lete this design", self._remove)
        menu = QMenu("Designs", self.window)
        menu.addActions([self.rename, self.duplicate, self.remove])
        menu.addSeparator()
        menu.addActions([self.edit_design, self.edit_today])
        self._designs.bar.addWidget(tool_button(menu.menuAction()))
        for action in (self.edit_design, self.edit_today):
            self._designs.offer_at_first(action)
        self.optimise = self.action("Optimise the &flows and duties", self.workspace.appraiser.resume)
        self._designs.offer(self.optimise)
        self.area.edit_button.setDefaultAction(self.edit_design)

    def _enable(self) -> None:
        project, page = self.document.project, self.area.tabs.currentWidget()
        self.edit_design.setEnabled(self.document.design is not None)
        for action in (self.clear, self.edit_today):
            action.setEnabled(project.existing is not None)
        self.optimise.setEnabled(self.workspace.appraiser.is_stopped and self._designs.is_waiting)
        self.balance.setEnabled(page is self._today and self._today.balanced() is not None)
        self.temper.setEnabled(page is self._today and self._today.tempered() is not None)
        for action in (self.duplicate, self.rename, self.remove):
            action.setEnabled(page is self._designs and bool(project.my_designs))

    def _list_starts(self) -> None:
        menu, project = self.start_from, self.document.project
        menu.clear()
        menu.addAction(self.freshwater)
        result = None if self.document.is_stale else self.document.result
        offers: dict[str, VerifiedDesign] = {}
        if result and self.document.design:
            offers["The solver's design"] = self.document.design
        if result and result.baseline and result.baseline.design:
            offers["The baseline, with no reuse"] = result.baseline.design
        for title, design in offers.items():
            menu.addAction(title, partial(self._set_today, "start", partial(standing_of, design)))
        for own in project.my_designs:
            menu.addAction(menu_text(own.name), partial(self._set_today, "start", partial(net.as_built, own)))

    def _set_today(self, verb: str, make: Callable[[], StandingNetwork]) -> None:
        had_one = self.document.project.existing is not None
        if self.panels.commit_typing():
            self.area.show_page(self._today)
            if self._today.editing.edit(f"{verb} today's network", lambda *_: make()) and had_one:
                self.area.message.tell("Undo (Ctrl+Z) brings back the network that was here.")

    def _start_from_freshwater(self) -> None:
        if self.workspace.diagnosis.problems:
            self.area.message.warn(
                "The flows follow from the site's data, so complete them on the Site tab first."
            )
        else:
            self._set_today("start", lambda: freshwater_to_every_unit(self.document.project))

    def _paste(self) -> None:
        from wnstudio.files.spreadsheets.flow_table import (
            pasted_flow_table,  # slow to import, so not at launch
        )

        text = QGuiApplication.clipboard().text()
        self._enter("paste", lambda project: pasted_flow_table(text, project, decimal_mark_for(text)))

    def _import(self) -> None:
        from wnstudio.files.spreadsheets.flow_table import read_flow_table

        kinds = f"Spreadsheets ({' '.join(f'*{suffix}' for suffix in spreadsheet_suffixes())})"
        if path := dialogs.file_to_open(self.window, "Import flows", self.preferences.last_folder(), kinds):
            self._enter("import", partial(read_flow_table, path))

    def _enter(self, verb: str, read: Callable[[Project], "Imported"]) -> None:
        if not self.panels.commit_typing():
            return
        try:
            imported = read(self.document.project)
        except InputError as error:
            dialogs.tell_failure(self.window, "No flows were entered.", list(map(str, error.problems)))
            return
        self.area.show_page(self._today)
        if self.document.try_edit(f"{verb} today's flows", lambda _: imported.project):
            count = len(self._today.editing.network.pipes)
            entered = f"Today's network now has {count} pipe{'s' * (count != 1)}."
            self.area.message.tell(dialogs.listed([entered, *imported.notices], 5))

    def _edit_solvers(self) -> None:
        """As the Flowsheet tab draws it: what a retrofit leaves idle is there to fall back on."""
        from wnstudio.drawing.subject import subject_of  # slow to import, so not at launch

        if self.document.result and (design := self.document.design):
            subject = subject_of(self.document.result.project, design, DEFAULT_OPTIONS)
            network = standing_of(replace(design, design=subject.design))
            pipes = sorted(network.pipes, key=lambda pipe: subject.numbers.get(pipe.ends, math.inf))
            if scene := self.area.flowsheet.scene:
                self._designs.view.go_on_from(spread_for_editing(scene.view, self._designs.name))
            self._add(
                carried_over(
                    network.changed(pipes=pipes), self.document.result.project, self.document.project
                )
            )

    def _edit_todays(self) -> None:
        self._add(self._today.editing.network)

    def _add(self, network: StandingNetwork) -> None:
        if self.panels.commit_typing() and self.document.try_edit(
            "add a design", lambda project: net.with_network(project, net.new_design(project, network))
        ):
            self.area.show_page(self._designs)

    def _rename(self) -> None:
        old = self._designs.editing.which or ""
        new, accepted = QInputDialog.getText(self.window, "Rename this design", "Name", text=old)
        if accepted:
            self.document.try_edit(
                "rename a design", lambda project: net.rename_design(project, old, new.strip())
            )

    def _remove(self) -> None:
        name = self._designs.editing.which or ""
        if self.document.try_edit("delete a design", lambda project: net.remove_design(project, name)):
            self.area.message.tell(f"“{name}” is deleted. Undo (Ctrl+Z) brings it back.")

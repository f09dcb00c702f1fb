"""Where each command stands in the menus, the tool bar and the context menus."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar, QToolButton

from wnstudio.gui.commands.editing import EditCommands
from wnstudio.gui.commands.exports import ExportCommands
from wnstudio.gui.commands.files import FileCommands
from wnstudio.gui.commands.forbidding import add_forbidding
from wnstudio.gui.commands.site import SiteCommands
from wnstudio.gui.commands.solving import SolveCommands
from wnstudio.gui.commands.viewing import ViewCommands
from wnstudio.gui.networks.commands import NetworkCommands
from wnstudio.gui.networks.page import NetworkPage
from wnstudio.gui.networks.part_menu import add_part_entries
from wnstudio.gui.shell.panels import Panels
from wnstudio.gui.shell.work_area import WorkArea
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.studies.commands import StudyCommands

Entry = QAction | QMenu | None
"""None is a separator."""


def _fill(holder: QMenu | QToolBar, entries: Iterable[Entry]) -> None:
    for entry in entries:
        if entry is None:
            holder.addSeparator()
        else:
            holder.addAction(entry.menuAction() if isinstance(entry, QMenu) else entry)


class Menus:
    def __init__(self, window: QMainWindow, workspace: Workspace, area: WorkArea, panels: Panels) -> None:
        self._window, self._document = window, workspace.document
        parts = window, workspace, area, panels
        self.files, self.exports = FileCommands(*parts), ExportCommands(*parts)
        self.editing, self.site = EditCommands(*parts), SiteCommands(*parts)
        self.networks = NetworkCommands(*parts)
        self.solving, self.viewing = SolveCommands(*parts), ViewCommands(*parts)
        self.studying = StudyCommands(*parts)
        self._align = self._menu("Ali&gn", *self.editing.align)
        ready = self._menu("&Ready unit", *self.editing.insert_ready)
        self._insert = self._menu("&Insert", *self.editing.insert, ready)
        self._project_menus = [
            self._edit_menu(),
            self._insert,
            self._site_menu(),
            self._network_menu(),
            self._solve_menu(),
            self._studies_menu(),
            self._view_menu(),
        ]
        help_menu = self._menu("&Help", self.viewing.keys, self.viewing.about)
        for menu in (self._file_menu(), *self._project_menus, help_menu):
            window.menuBar().addMenu(menu)
        self.tool_bar = self._tool_bar()
        area.canvas.menu_requested.connect(self._show_canvas_menu)
        area.flowsheet.view.menu_requested.connect(self._show_drawing_menu)
        area.pipe_plan.view.menu_requested.connect(self._show_drawing_menu)
        for page in (area.today, area.designs):
            page.view.menu_requested.connect(partial(self._show_network_menu, page))

    def set_project_open(self, is_open: bool) -> None:
        for menu in self._project_menus:
            menu.menuAction().setVisible(is_open)
            menu.setEnabled(is_open)
        for action in (self.files.save, self.files.save_as):
            action.setEnabled(is_open)

    def _menu(self, title: str, *entries: Entry) -> QMenu:
        menu = QMenu(title, self._window)
        _fill(menu, entries)
        return menu

    def _file_menu(self) -> QMenu:
        files, exports = self.files, self.exports
        export = self._menu(
            "&Export",
            exports.pdf,
            exports.workbook,
            exports.svg,
            exports.png,
            exports.inputs,
            exports.template,
        )
        opening = (files.new, files.open, files.recent, files.examples, files.recover)
        return self._menu(
            "&File",
            *opening,
            None,
            files.save,
            files.save_as,
            None,
            files.import_table,
            export,
            None,
            files.quit,
        )

    def _edit_menu(self) -> QMenu:
        edit = self.editing
        clipboard = (edit.cut, edit.copy, edit.paste, edit.duplicate, edit.delete, edit.select_all)
        return self._menu(
            "&Edit",
            edit.undo,
            edit.redo,
            None,
            *clipboard,
            None,
            edit.rename,
            self._align,
            edit.keep_positions,
        )

    def _site_menu(self) -> QMenu:
        site = self.site
        drawing = self._menu("Site dra&wing", site.load_drawing, *site.drawing_edits)
        return self._menu("Si&te", site.title, *site.sheets, site.units, None, site.pipe_law, drawing)

    def _network_menu(self) -> QMenu:
        net = self.networks
        today = self._menu(
            "T&oday's network",
            net.start_from,
            net.paste,
            net.import_flows,
            net.balance,
            net.temper,
            None,
            net.clear,
        )
        designs = (net.edit_design, net.edit_today, net.optimise, None, net.rename, net.duplicate, net.remove)
        return self._menu("&Network", today, None, *designs)

    def _solve_menu(self) -> QMenu:
        solve = self.solving
        running = (solve.solve, solve.stop, solve.search_longer, solve.afresh, solve.from_design)
        return self._menu(
            "&Solve", *running, None, solve.previous, solve.next, solve.compare, None, solve.options
        )

    def _studies_menu(self) -> QMenu:
        study = self.studying
        on_shown = (study.resume, study.edit, study.longer, study.use, study.remove)
        return self._menu("St&udies", *study.beginnings, None, study.show, *on_shown)

    def _view_menu(self) -> QMenu:
        view = self.viewing
        go_to = self._menu("Go to pan&el", *view.go_to_panels, None, view.next_table, view.previous_table)
        theme = self._menu("&Theme", *view.themes.actions())
        zoom = (view.zoom_in, view.zoom_out, view.fit)
        return self._menu(
            "&View",
            *view.pages,
            go_to,
            None,
            *zoom,
            None,
            *view.switches,
            view.untouch,
            None,
            theme,
            view.toggle_panels,
            view.reset_layout,
        )

    def _tool_bar(self) -> QToolBar:
        bar = self._window.addToolBar("Tool bar")
        bar.setObjectName("Tool bar")
        bar.setMovable(False)
        bar.setIconSize(QSize(20, 20))
        files, edit, view, solve = self.files, self.editing, self.viewing, self.solving
        _fill(bar, (files.new, files.open, files.save, None, edit.undo, edit.redo, None))
        _fill(bar, (view.zoom_out, view.zoom_in, view.fit, view.toggle_panels, None))
        for action in (solve.solve, solve.stop, solve.search_longer, self.exports.pdf):
            bar.addAction(action)
            if isinstance(button := bar.widgetForAction(action), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        return bar

    def _pop_up(self, point: QPoint, *entries: Entry, page: NetworkPage | None = None) -> None:
        menu = self._menu("")
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if page:
            add_part_entries(menu, page)
        else:
            add_forbidding(menu, self._document)
        _fill(menu, (None, *entries))
        menu.popup(point)

    def _show_canvas_menu(self, point: QPoint) -> None:
        edit, selection = self.editing, self._document.selection
        if selection.plants or selection.elements_in(self._document.project):
            naming = edit.rename if selection.only else self._align
            self._pop_up(point, naming, None, edit.cut, edit.copy, edit.paste, edit.duplicate, edit.delete)
        else:
            self._pop_up(
                point, self._insert, edit.paste, edit.select_all, edit.keep_positions, None, self.viewing.fit
            )

    def _show_drawing_menu(self, point: QPoint) -> None:
        looks = (self.viewing.fit, self.viewing.untouch)
        self._pop_up(point, self.networks.edit_design, None, *looks, None, self.exports.svg, self.exports.png)

    def _show_network_menu(self, page: NetworkPage, point: QPoint) -> None:
        self._pop_up(point, self.viewing.fit, self.viewing.untouch, page=page)

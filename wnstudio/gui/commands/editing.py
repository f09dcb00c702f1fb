"""Undo, the clipboard, and drawing by menu or keyboard."""

from functools import partial
from typing import get_args

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QLineEdit

from wnstudio.gui.canvas.editing import CanvasEditing
from wnstudio.gui.canvas.tools import ELEMENT_TOOLS, PLANT_TOOL, READY_TOOLS, Tool
from wnstudio.gui.commands.base import Commands, Standard
from wnstudio.gui.tables.sheet_view import SheetView
from wnstudio.project.plan_edits import Alignment

_INSERT_TEXTS = (
    "&Source",
    "&Process unit",
    "&Demand",
    "&Treatment unit",
    "Dis&charge",
    "P&lant",
    "&Heat stream",
)


class EditCommands(Commands):
    def define(self) -> None:
        history, canvas = self.document.history, self.area.canvas
        self._canvas_editing = editing = CanvasEditing(canvas)
        self.undo = self.action("&Undo", history.undo, [Standard.Undo], "undo")
        self.redo = self.action("&Redo", history.redo, [Standard.Redo, "Ctrl+Y", "Ctrl+Shift+Z"], "redo")
        self.cut = self.action("Cu&t", partial(self._to_focus, "cut"), [Standard.Cut])
        self.copy = self.action("&Copy", partial(self._to_focus, "copy"), [Standard.Copy])
        self.paste = self.action("&Paste", partial(self._to_focus, "paste"), [Standard.Paste])
        self.delete = self.action("&Delete", partial(self._to_focus, "delete"), ["Del", "Backspace"])
        self.select_all = self.action(
            "Select &all", partial(self._to_focus, "selectAll"), [Standard.SelectAll]
        )
        self.duplicate = self.action("Dup&licate", self._duplicate, ["Ctrl+D"])
        self.rename = self.action("Re&name", self._rename, ["F2"])
        self.align = [
            self.action(f"&{side.capitalize()}", partial(editing.align, side)) for side in get_args(Alignment)
        ]
        self.keep_positions = self.action("&Keep suggested positions", editing.keep_positions)
        *of_water, heat_stream = ELEMENT_TOOLS.values()
        tools = (*of_water, PLANT_TOOL, heat_stream)
        self.insert: list[QAction] = [
            self.action(text, partial(self._insert, tool), [f"Alt+{number}"])
            for number, (text, tool) in enumerate(zip(_INSERT_TEXTS, tools, strict=True), 1)
        ]
        self.insert_ready = [self.action(t.title, partial(self._insert, t)) for t in READY_TOOLS.values()]
        for signal in (history.indexChanged, self.document.changed, self.document.selection.changed):
            signal.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        history, selection = self.document.history, self.document.selection
        self.undo.setEnabled(history.canUndo())
        self.undo.setText(f"&Undo {history.undoText()}".strip())
        self.redo.setEnabled(history.canRedo())
        self.redo.setText(f"&Redo {history.redoText()}".strip())
        elements = selection.elements_in(self.document.project)
        self.duplicate.setEnabled(bool(elements or selection.plants))
        self.keep_positions.setEnabled(bool(self.area.canvas.layout_now.undecided))
        for action in self.align:
            action.setEnabled(len(elements) > 1)

    def _to_focus(self, method: str) -> None:
        focus = QApplication.focusWidget()
        if isinstance(focus, QLineEdit) and method == "delete":
            focus.del_()
        elif act := getattr(self._canvas_editing if focus is self.area.canvas else focus, method, None):
            act()

    def _duplicate(self) -> None:
        if self.panels.commit_typing():
            self._canvas_editing.duplicate()

    def _rename(self) -> None:
        if isinstance(table := QApplication.focusWidget(), SheetView):
            table.edit(table.currentIndex())
        elif self.area.stands_alone and not self.document.selection.elements_in(self.document.project):
            return
        elif self.document.selection.keys:
            self.area.show_page(self.area.site)
            self.area.canvas.rename()

    def _insert(self, tool: Tool) -> None:
        self.area.show_page(self.area.site)
        self._canvas_editing.insert(tool)

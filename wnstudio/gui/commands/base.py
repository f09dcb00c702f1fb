"""What each group of commands starts from."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow

from wnstudio.gui.shell.panels import Panels
from wnstudio.gui.shell.work_area import WorkArea
from wnstudio.gui.state.workspace import Workspace

Standard = QKeySequence.StandardKey


class Commands(QObject):
    def __init__(self, window: QMainWindow, workspace: Workspace, area: WorkArea, panels: Panels) -> None:
        super().__init__(window)
        self.window, self.workspace, self.area, self.panels = window, workspace, area, panels
        self.document, self.preferences = workspace.document, workspace.preferences
        self._icons: dict[QAction, str] = {}
        workspace.looks.changed.connect(self._paint_icons)
        self.define()

    def define(self) -> None:
        """Makes the actions."""
        raise NotImplementedError

    def action(
        self, text: str, run: Callable[[], object], keys: Sequence[str | Standard] = (), icon: str = ""
    ) -> QAction:
        action = QAction(text, self)
        action.triggered.connect(lambda: run())
        bound = [QKeySequence.keyBindings(k) if isinstance(k, Standard) else [QKeySequence(k)] for k in keys]
        # A key that is bound twice is ambiguous to Qt, and then does nothing.
        action.setShortcuts(list({each.toString(): each for group in bound for each in group}.values()))
        if keys:
            shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip(f"{action.toolTip().rstrip('…')} ({shortcut})")
        if icon:
            self._icons[action] = icon
            action.setIcon(self.workspace.looks.icon(icon))
        return action

    def switch(self, text: str, apply: Callable[[bool], object], setting: str) -> QAction:
        """On unless the user has switched it off, in this session or an earlier one."""

        def toggle() -> None:
            self.preferences.put(setting, int(action.isChecked()))
            apply(action.isChecked())

        action = self.action(text, toggle)
        action.setCheckable(True)
        action.setChecked(bool(self.preferences.count(setting, 1)))
        apply(action.isChecked())
        return action

    def _paint_icons(self) -> None:
        for action, icon in self._icons.items():
            action.setIcon(self.workspace.looks.icon(icon))

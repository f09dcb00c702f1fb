"""What the window shows until a project is open."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QPalette, QShowEvent
from PySide6.QtWidgets import QCommandLinkButton, QGridLayout, QVBoxLayout, QWidget

from wnstudio.assets import example_files
from wnstudio.files.project_file import read_project
from wnstudio.gui.state.workspace import Workspace
from wnstudio.gui.widgets.text import menu_text, plain_label, tooltip
from wnstudio.project.project import Project

_RECENT_SHOWN = 6
_COLUMN_WIDTH = 300
Entry = tuple[str, str, str, Callable[[], object]]
"""An icon's name, a title, a description, and what a click does."""


@cache
def _example(path: Path) -> Project:
    return read_project(path).project


def example_title(path: Path) -> str:
    return _example(path).name


def _about(example: Path) -> str:
    project = _example(example)
    counts = {
        "plant": len(project.plants),
        "process unit": len(project.processes),
        "treatment unit": len(project.treatments),
        "heat stream": len(project.heat_streams),
        "contaminant": len(project.contaminants),
    }
    words = [f"{count}\N{NO-BREAK SPACE}{noun}{'s' * (count > 1)}" for noun, count in counts.items() if count]
    words += ["a retrofit of today's network"] * (project.existing is not None)
    return ", ".join(words + ["no water between plants"] * (not project.rules.interplant_water))


class StartScreen(QWidget):
    example_chosen = Signal(object)
    file_chosen = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.beginnings: list[Entry] = []
        self.buttons: list[QCommandLinkButton] = []
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        grid = QGridLayout(self)
        grid.setHorizontalSpacing(24)
        grid.addWidget(plain_label("wnstudio", bold=True, scale=2.4), 1, 1, 1, 3)
        purpose = (
            "Design the cheapest network for reusing water and recovering heat, within and between plants."
        )
        grid.addWidget(plain_label(purpose, muted=True, scale=1.15, wrap=True), 2, 1, 1, 3)
        grid.setRowMinimumHeight(3, 24)
        self._columns = [QVBoxLayout() for _ in range(3)]
        for number, (title, column) in enumerate(
            zip(("Start", "Examples", "Recent"), self._columns, strict=True), 1
        ):
            grid.addWidget(plain_label(title, bold=True, scale=1.2), 4, number)
            grid.addLayout(column, 5, number)
            grid.setColumnMinimumWidth(number, _COLUMN_WIDTH * 2 // 3)
            grid.setColumnStretch(number, 3)
            column.addStretch()
        self._no_recent = plain_label("Projects that you open or save appear here.", muted=True, wrap=True)
        self._columns[-1].insertWidget(0, self._no_recent)
        for line in (0, 4):
            grid.setColumnStretch(line, 1)
        grid.setRowStretch(0, 1)
        grid.setRowStretch(6, 2)
        workspace.looks.changed.connect(self._fill)

    def showEvent(self, event: QShowEvent) -> None:
        self._fill()

    def _fill(self) -> None:
        if not self.isVisible():
            return
        for button in self.buttons:
            button.hide()
            button.deleteLater()
        examples: list[Entry] = [
            ("factory", example_title(path), _about(path), partial(self.example_chosen.emit, path))
            for path in example_files()
        ]
        recent: list[Entry] = [
            ("file-outline", path.stem, str(path.parent), partial(self.file_chosen.emit, path))
            for path in self._workspace.preferences.recent_files()[:_RECENT_SHOWN]
        ]
        self.buttons = []
        for column, entries in zip(self._columns, (self.beginnings, examples, recent), strict=True):
            for entry in entries:
                self.buttons.append(self._button(*entry))
                column.insertWidget(column.count() - 1, self.buttons[-1])
        self._no_recent.setVisible(not recent)
        self.buttons[0].setFocus()

    def _button(
        self, icon: str, title: str, description: str, act: Callable[[], object]
    ) -> QCommandLinkButton:
        button = QCommandLinkButton(menu_text(title), menu_text(description))
        button.setIcon(self._workspace.looks.icon(icon))
        button.setIconSize(QSize(22, 22))
        button.setToolTip(tooltip(f"{title}\n{description}"))
        button.setAutoDefault(True)
        button.clicked.connect(lambda: act())
        return button

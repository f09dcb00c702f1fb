"""The window that previews a survey table."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from wnstudio.files.spreadsheets.opening import open_spreadsheet
from wnstudio.files.spreadsheets.reading.encodings import ENCODINGS
from wnstudio.files.spreadsheets.survey.survey import Survey
from wnstudio.files.spreadsheets.survey.table import Table
from wnstudio.gui.importing.column_list import ColumnList
from wnstudio.gui.importing.outcome import Outcome
from wnstudio.gui.widgets.dialogs import CANCEL, ask, listed, tell_failure
from wnstudio.gui.widgets.text import plain_label
from wnstudio.project.elements import ELEMENT_KINDS
from wnstudio.project.problems import InputError
from wnstudio.project.project import Project

_DECIMAL_MARKS = {None: "Not stated", ".": "Point: 1,500.25", ",": "Comma: 1.500,25"}


def import_spreadsheet(parent: QWidget, path: Path) -> Project | None:
    """The project in a workbook or a survey table; None if it is refused or the user cancels."""
    try:
        opened = open_spreadsheet(path)
    except InputError as error:
        _tell_refusal(parent, path, error)
        return None
    if not isinstance(opened, Survey):
        question = f"{path.name} holds a whole project.\n\n{listed(opened.notices)}"
        return (
            None if opened.notices and ask(parent, question, "&Import", CANCEL) == CANCEL else opened.project
        )
    dialog = ImportDialog(parent, opened)
    project = dialog.project if dialog.exec() else None
    dialog.deleteLater()
    return project


def _tell_refusal(parent: QWidget, path: Path, error: InputError) -> None:
    tell_failure(parent, f"{path.name} cannot be imported.", [str(problem) for problem in error.problems])


def _choice(labels: Iterable[str]) -> QComboBox:
    box = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
    box.addItems(list(labels))
    return box


def _title(table: Table) -> str:
    sheet = table.sheet
    return f"{sheet.name or 'Table'}, from {sheet.address(table.header[0], table.columns[0].index)}"


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, survey: Survey) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {survey.path.name}")
        self.project: Project | None = None
        """None while there are faults."""
        self.table_choice, self.included = _choice([]), QCheckBox("I&nclude")
        self.kind = _choice(kind.title for kind in ELEMENT_KINDS)
        self.decimal_mark = _choice(_DECIMAL_MARKS.values())
        self.encoding = _choice(ENCODINGS.values())
        self.column_list, self.outcome, self.verdict = ColumnList(), Outcome(), plain_label(wrap=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.reload_button = self.buttons.addButton(
            "&Read the file again", QDialogButtonBox.ButtonRole.ActionRole
        )
        self.reload_button.setToolTip("After you have mended it. Your choices here start afresh.")
        self.import_button = self.buttons.addButton("&Import", QDialogButtonBox.ButtonRole.AcceptRole)
        for button in self.buttons.findChildren(QPushButton):
            button.setAutoDefault(False)
        self._labels: dict[QWidget, QLabel] = {}
        self._lay_out()
        self.import_button.setDefault(True)

        self.table_choice.activated.connect(self._show_table)
        for signal in (self.included.clicked, self.kind.activated, self.decimal_mark.activated):
            signal.connect(self._correct)
        self.column_list.corrected.connect(self._correct)
        self.encoding.activated.connect(lambda index: self._reopen(list(ENCODINGS)[index]))
        self.reload_button.clicked.connect(lambda: self._reopen(None))
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._start(survey)

    def _lay_out(self) -> None:
        options = QHBoxLayout()
        for text, box in (
            ("&Table:", self.table_choice),
            ("&Kind of element:", self.kind),
            ("&Decimal mark:", self.decimal_mark),
            ("&Encoding:", self.encoding),
        ):
            self._labels[box] = QLabel(text)
            self._labels[box].setBuddy(box)
            self._labels[box].setContentsMargins(0 if box is self.table_choice else 8, 0, 0, 0)
            options.addWidget(self._labels[box])
            options.addWidget(box)
            if box is self.table_choice:
                options.addWidget(self.included)
        options.addStretch()
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(self.column_list)
        splitter.addWidget(self.outcome)
        splitter.setSizes([330, 230])
        footer = QHBoxLayout()
        footer.addWidget(self.verdict, 1)
        footer.addWidget(self.buttons)
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label("Check how each column is read, and correct what is wrong.", bold=True))
        layout.addLayout(options)
        layout.addWidget(splitter, 1)
        layout.addLayout(footer)
        self.resize(self.screen().availableSize().boundedTo(QSize(1080, 680)))

    def _offer(self, box: QComboBox, offered: bool) -> None:
        box.setVisible(offered)
        self._labels[box].setVisible(offered)

    def _start(self, survey: Survey) -> None:
        self._survey, self._tables, self._left_out = survey, list(survey.tables), set[int]()
        self.table_choice.clear()
        self.table_choice.addItems([_title(table) for table in survey.tables])
        self._offer(self.table_choice, len(survey.tables) > 1)
        self.included.setVisible(len(survey.tables) > 1)
        self._offer(self.encoding, bool(survey.book.encoding))
        self._show_encoding()
        self._show_table()

    def _show_encoding(self) -> None:
        known = (n for n, name in enumerate(ENCODINGS) if self._survey.book.encoding.startswith(name))
        self.encoding.setCurrentIndex(next(known, -1))

    def _reopen(self, encoding: str | None) -> None:
        try:
            opened = open_spreadsheet(self._survey.path, encoding)
        except InputError as error:
            self._show_encoding()
            _tell_refusal(self, self._survey.path, error)
            return
        if isinstance(opened, Survey):
            self._start(opened)
        else:
            tell_failure(self, "The file now holds a whole project.", ["Cancel, and import it again."])

    def _show_table(self) -> None:
        number = self.table_choice.currentIndex()
        table = self._tables[number]
        self.included.setChecked(number not in self._left_out)
        self.kind.setCurrentIndex(ELEMENT_KINDS.index(table.kind))
        self.decimal_mark.setCurrentIndex(list(_DECIMAL_MARKS).index(table.decimal_mark))
        self.column_list.show_table(table)
        self._correct()

    def _correct(self) -> None:
        number = self.table_choice.currentIndex()
        table = self._tables[number] = replace(
            self._tables[number],
            columns=self.column_list.columns(),
            kind=ELEMENT_KINDS[self.kind.currentIndex()],
            decimal_mark=list(_DECIMAL_MARKS)[self.decimal_mark.currentIndex()],
        )
        (self._left_out.discard if self.included.isChecked() else self._left_out.add)(number)
        self.column_list.setEnabled(self.included.isChecked())
        self.column_list.show_samples(table)
        self._offer(self.kind, table.column("type") is None)
        self._preview(tuple(each for n, each in enumerate(self._tables) if n not in self._left_out))

    def _preview(self, tables: tuple[Table, ...]) -> None:
        try:
            imported = replace(self._survey, tables=tables).imported()
        except InputError as error:
            self.project = None
            self.outcome.show_faults(error)
            self.verdict.setText("Correct the faults above, or mend the file and read it again.")
        else:
            self.project = imported.project
            self.outcome.show_import(imported)
            self.verdict.setText("Ready. The notes say what is left out and which defaults are used.")
        self.import_button.setEnabled(self.project is not None)

"""Rows of label, editor and unit for a list of fields."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from wnstudio.gui.fields.field import Field
from wnstudio.gui.forms.editors import editor_for
from wnstudio.gui.state.document import Document
from wnstudio.gui.widgets.text import plain_label, tooltip
from wnstudio.project.edits import EditRefused

_LONGEST_UNWRAPPED = 20


def note_label() -> QLabel:
    label = plain_label(wrap=True)
    label.setStyleSheet("background: #ffe2b0; color: #1c2733; padding: 3px")
    label.hide()
    return label


class Row:
    def __init__(self, document: Document, field: Field) -> None:
        self._document, self.field = document, field
        self.label, self.unit = (
            plain_label(field.label, wrap=len(field.label) > _LONGEST_UNWRAPPED),
            plain_label(muted=True),
        )
        self.error = note_label()
        """Why what was typed is refused."""
        self.fault = note_label()
        """Why the value that the project holds does not fit with the others."""
        self.editor = editor_for(field, self.commit, self.revert)
        self.editor.setAccessibleName(field.full_label)
        self.editor.setMinimumWidth(70)
        for widget in (self.label, self.editor):
            widget.setToolTip(tooltip(field.help))
        self._presented: tuple[object, ...] = ()
        self._is_retired = False

    def bind(self, field: Field) -> None:
        """What is being typed stays, unless the value under it has changed."""
        self.field, project = field, self._document.project
        text, unit = field.text(project), field.measure(project).label
        if (field.place, text, unit, field.choices) != self._presented:
            self._presented = field.place, text, unit, field.choices
            self.editor.present(field, text)
            self.unit.setText(unit)
            self.error.hide()
        if (font := self.editor.font()).italic() != field.is_typical:
            font.setItalic(field.is_typical)
            self.editor.setFont(font)

    def set_shown(self, shown: bool) -> None:
        for widget in (self.label, self.editor, *([self.unit] if self.field.unit else [])):
            widget.setVisible(shown)

    def revert(self) -> None:
        self._presented = ()
        self.bind(self.field)

    def retire(self) -> None:
        """The field may no longer exist, so losing the focus must not enter anything."""
        self._is_retired = True

    def commit(self) -> bool:
        text, field = self.editor.entry(), self.field
        if text is None or self._is_retired:
            self.error.hide()
            return True
        self.error.hide()
        try:
            self._document.edit(f"change {field.full_label}", lambda project: field.typed(project, text))
        except EditRefused as refusal:
            self.error.setText(str(refusal))
            self.error.show()
            return False
        if not self._is_retired:
            self.revert()
        return True


def shape_of(fields: Sequence[Field]) -> list[tuple[str, str]]:
    """Forms of one shape differ only in their values."""
    return [(field.key, field.full_label) for field in fields]


class Form(QWidget):
    attended = Signal(object)
    """The Field that got the focus."""

    def __init__(self, document: Document, fields: Sequence[Field]) -> None:
        super().__init__()
        self.rows = [Row(document, field) for field in fields]
        grid = QGridLayout(self)
        grid.setContentsMargins(10, 4, 10, 8)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(1, 1)
        self._document, self._headings = document, dict[QLabel, list[Row]]()
        group, members = "", list[Row]()
        for row in self.rows:
            line = grid.rowCount()
            if row.field.group != group:
                group, members = row.field.group, []
                grid.setRowMinimumHeight(line, 4)
                if group:
                    grid.addWidget(heading := plain_label(group, bold=True), line + 1, 0, 1, 3)
                    self._headings[heading] = members
            members.append(row)
            row.label.setIndent(10 if group else 0)
            grid.addWidget(row.label, line + 2, 0)
            if row.field.unit:
                grid.addWidget(row.unit, line + 2, 2)
            grid.addWidget(row.editor, line + 2, 1, 1, 1 if row.field.kind in ("number", "count") else 2)
            grid.addWidget(row.error, line + 3, 0, 1, 3)
            grid.addWidget(row.fault, line + 4, 0, 1, 3)
            row.editor.installEventFilter(self)
        grid.setRowStretch(grid.rowCount(), 1)
        self.bind(fields)

    def bind(self, fields: Sequence[Field]) -> None:
        for row, field in zip(self.rows, fields, strict=True):
            row.bind(field)

    def arrange(self, shows_more: bool, fault_of: Callable[[Field], str]) -> None:
        """Puts away the spare rows, and says under each field what is wrong with it."""
        project, shown = self._document.project, set()
        for row in self.rows:
            row.fault.setText(fault := fault_of(row.field))
            row.fault.setVisible(bool(fault))
            is_in_hand = row.editor.hasFocus() or not row.error.isHidden()
            if shows_more or is_in_hand or not row.field.is_spare(project):
                shown.add(row)
            row.set_shown(row in shown)
        for heading, members in self._headings.items():
            heading.setVisible(not shown.isdisjoint(members))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            self.attended.emit(next(row.field for row in self.rows if row.editor is watched))
        return False

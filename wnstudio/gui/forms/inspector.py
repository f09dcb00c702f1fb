"""The data of what is selected; with nothing selected, those of the whole site."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from wnstudio.gui.fields import catalogue
from wnstudio.gui.fields.field import Field
from wnstudio.gui.forms.form import Form, Row, shape_of
from wnstudio.gui.state.diagnosis import Diagnosis
from wnstudio.gui.state.document import Document
from wnstudio.gui.widgets.more_button import MoreButton
from wnstudio.gui.widgets.text import plain_label
from wnstudio.project import edits
from wnstudio.project.project import Project

_GENERAL_HELP = "A number may be typed with a unit, such as 68 °F or 25 kg/s."


def _site_fields(project: Project) -> list[Field]:
    def section(key: str) -> list[Field]:
        return [replace(f, group=f.group or key.capitalize()) for f in catalogue.section_fields(project, key)]

    named = [*catalogue.title_fields(), *catalogue.contaminant_fields(project)]
    economics = [*section("economics"), catalogue.new_utility_field()]
    return [*named, *section("rules"), *economics, *catalogue.display_unit_fields()]


def _line(text: QWidget, button: QWidget) -> QWidget:
    line = QWidget()
    layout = QHBoxLayout(line)
    layout.setContentsMargins(10, 2, 10, 0)
    layout.addWidget(text, 1)
    layout.addWidget(button)
    return line


class Inspector(QWidget):
    def __init__(self, document: Document, diagnosis: Diagnosis) -> None:
        super().__init__()
        self._document, self._diagnosis = document, diagnosis
        self.heading = plain_label(bold=True, scale=1.15)
        self.more = MoreButton()
        self.more.toggled.connect(self._arrange)
        self.confirm = QPushButton("Confirm")
        self.confirm.setToolTip("Take the typical figures as your own.")
        self.confirm.clicked.connect(self._confirm_typical_figures)
        title = _line(self.heading, self.more)
        self._typical = _line(plain_label("Figures in italics are typical ones.", wrap=True), self.confirm)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.help = plain_label(_GENERAL_HELP, wrap=True, muted=True)
        self.help.setContentsMargins(10, 2, 10, 2)
        self.help.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.help.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 6)
        self._form = Form(document, [])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for widget in (title, self._typical, self._scroll, self.help):
            layout.addWidget(widget)
        document.changed.connect(self._refresh)
        document.selection.changed.connect(self._refresh)
        self._refresh()

    @property
    def rows(self) -> list[Row]:
        return self._form.rows

    def row(self, place: str, key: str) -> Row | None:
        """The row of that field, or else the first one within it."""
        rows = [row for row in self._form.rows if row.field.place == place]
        if key == "typical":
            return next((row for row in rows if row.field.is_typical), None)
        exact = (row for row in rows if row.field.key == key)
        return next(exact, None) or next((row for row in rows if row.field.key.startswith(key)), None)

    def focus_on(self, row: Row) -> None:
        if row.editor.isHidden():
            self.more.setChecked(True)
        row.editor.setFocus()
        if isinstance(row.editor, QLineEdit):
            row.editor.selectAll()
        if layout := self._form.layout():
            layout.activate()
        self._scroll.ensureWidgetVisible(row.editor, 0, self._scroll.height() // 3)

    def focus_on_first_gap(self) -> None:
        gaps = (
            r for r in self._form.rows if r.field.required and r.field.read(self._document.project) is None
        )
        if row := next(gaps, next(iter(self._form.rows), None)):
            self.focus_on(row)

    def commit_typing(self) -> bool:
        """False, with the focus on the field, if something typed here is refused."""
        refused = next((row for row in self._form.rows if not row.commit()), None)
        if refused:
            self.focus_on(refused)
        return refused is None

    def _subject(self) -> tuple[str, list[Field]]:
        project, selection = self._document.project, self._document.selection
        elements, plants = selection.elements_in(project), selection.plants
        if len(elements) + len(plants) > 1:
            return f"{len(elements) + len(plants)} selected", []
        if elements:
            element = project.element(*elements)
            return element.title, catalogue.element_fields(project, type(element), element.name)
        return ("Plant", catalogue.plant_fields(*plants)) if plants else ("Site", _site_fields(project))

    def _refresh(self) -> None:
        heading, fields = self._subject()
        old = self._form
        if not old.isAncestorOf(QApplication.focusWidget() or self):
            self.help.setText(_GENERAL_HELP)
        self._report_dropped_typing(fields)
        if shape_of(fields) == shape_of([row.field for row in old.rows]):
            old.bind(fields)
            self._arrange()
            return
        focused = next((row.field for row in old.rows if row.editor.hasFocus()), None)
        self.heading.setText(heading)
        self.help.setText(_GENERAL_HELP if fields else "Edit several at once in the Data tables.")
        self._form = Form(self._document, fields)
        self._form.attended.connect(self._explain)
        for row in old.rows:
            row.retire()
        # Not deleted at once: one of its editors may be the caller.
        old.hide()
        self._scroll.takeWidget()
        old.setParent(self)
        old.deleteLater()
        self._arrange()
        self._scroll.setWidget(self._form)
        if focused and (same := self.row(focused.place, focused.key)):
            self.focus_on(same)

    def _arrange(self) -> None:
        project, fields = self._document.project, [row.field for row in self._form.rows]
        self._form.arrange(self.more.isChecked(), lambda field: field.fault(project, self._diagnosis))
        self.more.setVisible(any(field.more for field in fields))
        self._typical.setVisible(any(field.is_typical for field in fields))

    def _confirm_typical_figures(self) -> None:
        if self.commit_typing():
            name = self._form.rows[0].field.place
            self._document.try_edit(
                "confirm the figures", lambda p: edits.change_element(p, name, typical={})
            )

    def _report_dropped_typing(self, fields: list[Field]) -> None:
        staying = {(field.place, field.key) for field in fields}
        for row in self._form.rows:
            if not row.error.isHidden() and (row.field.place, row.field.key) not in staying:
                where = f"{row.field.place}, {row.field.full_label}"
                self._document.refused.emit(f"{where} keeps its old value. {row.error.text()}")

    def _explain(self, field: Field) -> None:
        self.help.setText(field.help)
